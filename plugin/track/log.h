/* The tracker's own record of events: what it needs of each, and nothing that it concluded.
 * Equal strings are one pointer.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_TRACK_LOG_H
#define MCX_PLUGIN_TRACK_LOG_H

#include "keys/pool.h"
#include "keys/timeline.h"
#include "plugin/track/calls.h"

typedef enum {
    MCX_ENTRY_SIP,
    MCX_ENTRY_MONP,
    MCX_ENTRY_CONTROL,
    MCX_ENTRY_RUN,
} mcx_entry_kind;

/* The first member of every entry. */
typedef struct {
    uint32_t frame;
    mcx_entry_kind kind;
} mcx_entry;

typedef struct {
    mcx_media_kind kind;
    mcx_endpoint endpoint; /* port 0 if the stream is refused */
    uint16_t rtcp_port;
} mcx_line;

/* One side's SDP. */
typedef struct {
    mcx_service service;
    const mcx_line *control; /* its accepted control line, or NULL */
    mcx_floor_options floor;
    size_t count;
    mcx_line lines[];
} mcx_description;

typedef struct {
    mcx_entry head;
    mcx_sip_event event; /* its sdp is NULL */
    mcx_description *description;
} mcx_sip_entry;

typedef struct {
    mcx_entry head;
    mcx_monp_event event; /* its sdp is NULL */
    mcx_description *description;
} mcx_monp_entry;

/* The fields that only session and bearer control have. */
typedef struct {
    const char *group, *inviting_user, *session;
    int session_type, reason_code;
    size_t stream_count;
    mcx_endpoint streams[4];
} mcx_session_fields;

typedef struct {
    mcx_entry head;
    mcx_origin origin;
    const char *title, *granted_party, *user_id;
    mcx_session_fields *session; /* or NULL */
    int sequence, cause, acknowledged_type;
    unsigned position, indicator;
    mcx_protection protection;
    char name[5];
    uint8_t subtype, purpose; /* of its key; MCX_PURPOSE_COUNT if there is none */
    uint8_t ssrc_count;
    uint32_t ssrc, ssrcs[];
} mcx_control_entry;

/* Compared and hashed as memory. */
typedef struct {
    mcx_endpoint src, dst;
    uint32_t ssrc;
} mcx_stream_key;

/* Packets of one stream, close together, that are alike and between which nothing that concerns them
 * happened. */
typedef struct {
    mcx_entry head;
    struct mcx_media_stream *stream;
    int64_t first_us;
    mcx_moment last;
    uint32_t packets;
    mcx_protection protection;
    uint32_t key_id;
    bool has_key_id, relayed;
    const char *talker;
    struct mcx_turn *turn; /* where the model put it: the one conclusion kept here, to spare a look-up */
} mcx_run;

/* What lets the next packet join a stream's last run without a new look at the model. */
typedef struct {
    struct mcx_leg *leg; /* NULL when it may not */
    unsigned epoch;      /* of the leg */
    int64_t until_us;
    bool counts, was_over;
    const char *talker; /* as the caller spelled it */
} mcx_lease;

typedef struct mcx_media_stream {
    mcx_stream_key key;
    GPtrArray *runs;
    mcx_run *run; /* the last of them */
    mcx_lease lease;
} mcx_media_stream;

guint mcx_stream_key_hash(gconstpointer key);
gboolean mcx_stream_key_equal(gconstpointer a, gconstpointer b);

/* Each is freed by mcx_entry_free, which leaves a run to its pool. */
mcx_entry *mcx_copy_sip(GStringChunk *strings, const mcx_sip_event *event);
mcx_entry *mcx_copy_monp(GStringChunk *strings, const mcx_monp_event *event);
mcx_entry *mcx_copy_control(GStringChunk *strings, const mcx_control_event *event);
mcx_run *mcx_start_run(mcx_pool *pool, GStringChunk *strings, mcx_media_stream *stream,
                       const mcx_media_event *event);
void mcx_entry_free(gpointer entry);

/* Puts the entries in frame order, and drops the control messages that a later report replaced. */
void mcx_tidy_log(GPtrArray *log);

/* Keeps a time in a range where no sum or difference of a few of them overflows. */
static inline int64_t mcx_sane_time(int64_t time_us)
{
    return CLAMP(time_us, 0, INT64_C(1) << 60);
}

static inline mcx_endpoint mcx_host_of(const mcx_endpoint *endpoint)
{
    mcx_endpoint host = *endpoint;

    host.port = 0;
    return host;
}

static inline bool mcx_same_flow(const mcx_origin *a, const mcx_origin *b)
{
    return mcx_endpoint_equal(&a->src, &b->src) && mcx_endpoint_equal(&a->dst, &b->dst);
}

#endif
