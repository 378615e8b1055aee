/* The checks that need the whole capture. Private to plugin/track/.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_TRACK_VERDICT_H
#define MCX_PLUGIN_TRACK_VERDICT_H

#include "plugin/track/model.h"

enum {
    MCX_SPEECH_PACKETS = 5,  /* fewer may all be lost, or be stragglers */
    MCX_MAX_LISTENERS = 256, /* of one burst that got none of it */
};

/* outcome.c runs the others, in this order. */
void mcx_conclude(mcx_model *model);
void mcx_check_setups(mcx_model *model);
void mcx_check_requests(mcx_model *model);
void mcx_check_floor_duties(mcx_model *model, mcx_burst_state *burst);
void mcx_check_talker(mcx_model *model, const mcx_burst_state *burst);
void mcx_check_agreements(mcx_model *model);
void mcx_check_group_keys(mcx_model *model);
void mcx_measure_reception(mcx_model *model, mcx_burst_state *burst);
void mcx_check_relay(mcx_model *model, mcx_call_state *call);

/* transfers.c: the outcome of a call that carries data and no talk. False for any other. */
bool mcx_decide_data_call(mcx_call_state *call);

/* silence.c: whether a control message that a side sent in this time can be missing, or cannot be read. */
bool mcx_may_lack_control(const mcx_model *model, const mcx_side *side, int64_t from_us, int64_t to_us);

/* refusals.c */
/* A response whose request the capture lacks shows that it loses SIP. */
void mcx_note_orphan(mcx_model *model, const mcx_sip_event *response);
bool mcx_has_orphans(const mcx_model *model, const mcx_link *link, int64_t from_us, int64_t to_us);
bool mcx_may_lack_sip(const mcx_model *model, const mcx_endpoint *a, const mcx_endpoint *b, int64_t from_us,
                      int64_t to_us);

/* Whether it ends its request for good. A challenge does when the capture goes on without another try. */
bool mcx_is_refusal(const mcx_model *model, const mcx_sip_event *response);
void mcx_report_refusal(mcx_model *model, mcx_finding finding, const char *request,
                        const mcx_sip_event *response);
/* Reports that nothing came back, if the capture proves it. first and last are transmissions of a request. */
mcx_finding_state *mcx_report_silence(mcx_model *model, mcx_finding finding, const char *text,
                                      const mcx_sip_event *first, const mcx_sip_event *last);

/* carriages.c */
typedef struct {
    int64_t position; /* the sequence number, counted on over its wraps */
    int64_t time_us;
} mcx_arrival;

typedef struct {
    uint32_t packets, closed, lost;
    int64_t jitter_us;
    GArray *arrivals; /* of mcx_arrival, by position */
} mcx_survey;

/* NOLINTBEGIN(bugprone-macro-parentheses): item is declared */
#define MCX_EACH_CARRIAGE(item, burst) \
    for (mcx_carriage *item = (burst)->carriages; (item); (item) = (item)->next)

#define MCX_EACH_RUN(item, carriage) \
    for (const mcx_media_event *item = (carriage)->first; (item); (item) = (item)->next_in_carriage)
/* NOLINTEND(bugprone-macro-parentheses) */

uint32_t mcx_packets_in(const mcx_carriage *carriage);
uint16_t mcx_first_sequence(const mcx_carriage *carriage);

/* How many of a side's carriages start no later than this. */
guint mcx_carriages_by(const mcx_side *side, int64_t time_us);

/* Some media of a side in this time, or NULL. */
mcx_carriage *mcx_media_between(const mcx_side *side, int64_t from_us, int64_t to_us);

/* The same between the hosts of its leg, on ports that no SDP names. */
mcx_carriage *mcx_stray_media_between(const mcx_model *model, const mcx_side *side, int64_t from_us,
                                      int64_t to_us);

bool mcx_is_uplink(const mcx_carriage *carriage);

/* The carriage from the talker's own device that this one relays, or NULL. */
mcx_carriage *mcx_uplink_for(const mcx_model *model, const mcx_carriage *carriage);

/* Free the arrivals with g_array_unref. near is a sequence number that the positions start close to. */
mcx_survey mcx_survey_of(const mcx_carriage *carriage, uint16_t near);

/* When a listener's leg was ready for the media of a burst, with a margin for packets under way. */
typedef struct {
    int64_t from_us, to_us;
} mcx_span;

mcx_span mcx_span_of_listener(const mcx_model *model, const mcx_burst_state *burst, const mcx_side *listener);

#endif
