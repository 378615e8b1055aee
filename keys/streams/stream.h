/* One stream: a flow, an SSRC, and RTP or RTCP. Private to keys/streams.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_STREAMS_STREAM_H
#define MCX_KEYS_STREAMS_STREAM_H

#include "keys/streams/mki_guess.h"
#include "keys/streams/payload_end.h"
#include "keys/streams/search.h"
#include "keys/streams/streams.h"

/* Two endpoints, in both directions. */
typedef struct {
    mcx_endpoint ends[2]; /* first, as they are the key of the table */
    uint32_t recognised_frame;
    unsigned stream_count;
    uint32_t guessed_id; /* the key ID that the latest packets seem to end with */
    unsigned guess_run;
    uint64_t guessed_tag;
    struct {
        const mcx_reading *reading;
        uint32_t ssrc;
    } private_call[2];
} mcx_flow;

typedef struct {
    mcx_endpoint src, dst;
    uint32_t ssrc, is_rtcp;
} mcx_stream_id;

/* An RTP stream in which nothing has opened, and whose last packet was not worth a look. */
typedef struct mcx_bystander mcx_bystander;

/* What the setups of its two ends make of a flow. */
typedef struct {
    const mcx_setup *setup, *peer_setup; /* as in mcx_judgement */
    uint32_t frame;                      /* of the newest setup of any kind, or 0 */
} mcx_signalled;

/* How much was known of a key ID at the last search. */
typedef struct {
    uint32_t key_id;
    uint64_t mki;
    unsigned about_key, about_unplaced;
    size_t users;
} mcx_knowledge;

typedef struct mcx_stream {
    mcx_stream_id id; /* first, as it is the key of the table */
    unsigned changes; /* mcx_count_changes when signalled and ours were found */
    bool ours;
    bool is_dismissed; /* to the bystanders, who then keep its payload's end */
    mcx_payload_end payload_end;
    /* The sequence number with a count of its wraps, from 1. It trusts packets that did not verify. */
    uint64_t position;
    GPtrArray *verified; /* latest last; or NULL */

    uint64_t next_checkpoint;
    uint32_t packets;
    bool known_id_last, was_protected, sends_roc;
    mcx_signalled signalled;
    mcx_history *history;
    mcx_streams *owner;
    uint32_t failures;
    bool is_relaying;

    mcx_flow *flow;
    mcx_stream_memo memo;
    uint32_t first_frame;
    uint64_t first_position;
    GPtrArray *checkpoints; /* a timeline of positions; or NULL */
    uint32_t fruitless_searches;
    size_t users_tried;
    mcx_knowledge searched_with;
    GPtrArray *expected;              /* the standard mcx_reading objects of the MKI that fails; or NULL */
    uint32_t hunted_id, log_searches; /* the last key ID that the logs were wanted for, and how often */
    uint64_t probed_mki;
    bool has_probed_mki;                /* that MKI has all the probes it needs */
    GPtrArray *probes, *closed_control; /* kept for a late key; both NULL until there is one */
} mcx_stream;

struct mcx_streams {
    const mcx_setups *setups;
    unsigned recognitions;
    mcx_bystander *bystanders; /* NULL until there is one */

    mcx_pool pool; /* streams, and all that each of their packets needs */
    mcx_store *store;
    mcx_late_control_fn late_control;
    void *context; /* for late_control */
    GHashTable *flows, *streams, *readings, *nonces, *last_deviations;
    GHashTable *gmk_ids; /* logged_keys.c */

    GPtrArray *verified, *with_samples;
    struct mcx_packet_notes *notes;
    struct mcx_relay_entry *recently_closed;
    size_t sample_octets;
    uint8_t *plaintext;
};

/* Opening, in stream.c. Each fills judgement->verified, counter, trailer and plaintext on success. */

void mcx_stream_clear(void *stream);

/* Moves the position on, and returns that of this packet. First pass only. */
uint64_t mcx_stream_advance(mcx_stream *stream, uint32_t frame, uint16_t sequence);

/* Tries so many ROCs from roc on, unless the packet has its counter. */
bool mcx_verified_open(const mcx_verified_reading *verified, uint32_t roc, unsigned tries, uint8_t *out,
                       mcx_judgement *judgement);

bool mcx_stream_open_known(mcx_stream *stream, mcx_judgement *judgement);

/* Counts a failure, and searches if one is due. */
bool mcx_stream_search(mcx_stream *stream, const mcx_origin *origin, const mcx_mki_guess *guess,
                       bool recognised, mcx_judgement *judgement);

/* request has its effort, recognised, first_user and scratch set. */
bool mcx_stream_search_now(mcx_stream *stream, const mcx_origin *origin, const mcx_mki_guess *guess,
                           mcx_search_request *request, mcx_judgement *judgement);

/* With the known readings, for a packet of an earlier frame. Changes nothing. */
bool mcx_stream_open_earlier(const mcx_stream *stream, uint32_t frame, uint8_t *out,
                             mcx_judgement *judgement);

mcx_knowledge mcx_knowledge_of(const mcx_streams *streams, const mcx_mki_guess *guess);

/* The latest verified reading whose MKI the packet has, or NULL. */
const mcx_verified_reading *mcx_stream_fitting_reading(const mcx_stream *stream, const mcx_packet *packet);

/* In logged_keys.c, for a packet that stays closed. True if the store has learnt something. */
bool mcx_stream_search_logs(mcx_stream *stream, const mcx_mki_guess *guess, const mcx_packet *packet);

/* Late keys, in late_keys.c. */

/* Keeps a closed packet for a later key: a few of each MKI, and all that may be control messages. */
void mcx_stream_keep(mcx_stream *stream, const mcx_origin *origin, const mcx_packet *packet,
                     const mcx_mki_guess *guess);

/* Tries the kept packets again if something new is known. */
void mcx_stream_catch_up(void *stream);

/* In verified_readings.c: the stream's reading for a recipe that verified, made if it is new. NULL if
 * libgcrypt fails. */
mcx_verified_reading *mcx_keep_verified(mcx_stream *stream, const mcx_recipe *recipe,
                                        const mcx_origin *origin);
void mcx_name_talker(mcx_streams *streams, mcx_verified_reading *verified);
void mcx_verified_readings_start(mcx_streams *streams);
void mcx_verified_readings_clear(mcx_streams *streams);

/* The deviations that this host showed last, or NULL. */
const mcx_choices *mcx_deviations_of(const mcx_streams *streams, const mcx_endpoint *sender);

/* In bystanders.c. The packets of a stream may take the short way from its dismissal to its recall. */
void mcx_stream_dismiss(mcx_stream *stream);
void mcx_stream_recall(mcx_stream *stream);

/* First pass. True: the packet is none of ours, and has been dealt with. False: nothing has changed. */
bool mcx_bystander_passes(mcx_streams *streams, const mcx_stream_id *id, const mcx_packet *packet);

/* In recognise.c. */
void mcx_recognise_flow(mcx_stream *stream, uint32_t frame);
mcx_signalled mcx_signalled_at(const mcx_streams *streams, const mcx_origin *origin);

#endif
