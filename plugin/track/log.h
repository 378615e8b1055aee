/* The log of events: each as it was reported, with the latest conclusions about it.
 * Equal strings are one pointer.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_TRACK_LOG_H
#define MCX_PLUGIN_TRACK_LOG_H

#include "keys/base/each.h"
#include "keys/base/pool.h"
#include "keys/base/purpose.h"
#include "keys/base/timeline.h"
#include "plugin/track/calls.h"

typedef struct mcx_leg mcx_leg;
typedef struct mcx_side mcx_side;

typedef struct {
    mcx_media_kind kind;
    mcx_endpoint endpoint; /* port 0 if the stream is refused */
    uint16_t rtcp_port;
    bool is_secure, sends, receives;
    uint64_t payload_types[2];
    bool tunnels_ip;
    uint64_t path;
} mcx_media_line;

/* One side's SDP. */
typedef struct {
    mcx_service service;
    const mcx_media_line *control; /* its accepted control line, or NULL */
    mcx_floor_options floor;
    size_t count;
    mcx_media_line lines[];
} mcx_description;

/* Here and below, the first member is what the public header shows. */
typedef struct mcx_sip_event {
    mcx_event is;
    mcx_sip_message said; /* its sdp is NULL */
    const mcx_description *description;
    const mcx_leg *leg;
    const struct mcx_sip_event *first; /* the same message between the same ends, if this one repeats it */
    bool is_copy;                      /* of that one, from another tap */
} mcx_sip_event;

typedef struct {
    mcx_event is;
    mcx_monp_message said; /* its sdp is NULL */
    const mcx_description *description;
} mcx_monp_event;

typedef struct {
    mcx_event is;
    mcx_control_message said;
    mcx_purpose purpose; /* of its key; MCX_PURPOSE_COUNT if there is none */
    const struct mcx_meaning *meaning;
    mcx_side *from;
} mcx_control_event;

typedef struct {
    mcx_event is;
    mcx_msrp_message said;
} mcx_msrp_event;

/* Compared and hashed as memory. */
typedef struct {
    mcx_endpoint src, dst;
    uint32_t ssrc;
} mcx_stream_key;

#define MCX_CHANGE_UNIT_US 50

/* One RTP packet. */
typedef struct {
    uint32_t frame;
    int32_t after_us; /* the start of its segment */
    uint16_t sequence;
    uint16_t has_marker : 1;
    uint16_t
        change : 15; /* 1 + how much its transit time differs from that of the one before, in units; or 0 */
} mcx_logged_packet;

/* Packets of one stream that follow each other in the capture, and are alike. */
typedef struct {
    mcx_media_packet said; /* its first packet. The time is corrected for the clock of its tap */
    int64_t captured_us;
    struct mcx_media_stream *stream;
    uint32_t first, count; /* among the packets of the stream */
} mcx_segment;

/* A run: packets of one segment, close together, between which nothing that concerns them happened. Runs are
 * conclusions, and live as long as the model. */
typedef struct mcx_media_event {
    mcx_event is;
    const mcx_media_packet *said; /* of its segment */
    const mcx_segment *segment;
    struct mcx_media_stream *stream;
    mcx_moment last;
    uint32_t first, packets;
    struct mcx_carriage *carriage;
    struct mcx_media_event *next_in_carriage;
} mcx_media_event;

/* What lets the next packet join a stream's last run without a new look at the model. */
typedef struct {
    mcx_media_event *run; /* NULL when it may not */
    mcx_leg *leg;
    unsigned epoch; /* of the leg */
    int64_t until_us;
    bool counts, was_over;
} mcx_run_context;

typedef struct mcx_media_stream {
    mcx_stream_key key;
    mcx_segment *segment; /* the last */
    const char *talker;   /* of that, as the caller spelled it */
    uint32_t timestamp;   /* of the last packet, as is the next */
    int32_t after_us;
    mcx_run_context context;
    GArray *packets; /* of mcx_logged_packet */
    GPtrArray *runs; /* in frame order */
} mcx_media_stream;

typedef struct {
    GPtrArray *events, *segments; /* the messages, and the media */
    GHashTable
        *by_frame; /* the first message of each; one that came late is missing until the log is tidied */
    GHashTable *streams;  /* the set of mcx_media_stream */
    GHashTable *sip_seen; /* the set of mcx_sip_event that repeat none */
    GStringChunk *strings;
    mcx_pool pool;
} mcx_log;

void mcx_log_init(mcx_log *log);
void mcx_log_clear(mcx_log *log);

/* The log's own copy of a string. NULL for an empty one. */
const char *mcx_log_text(mcx_log *log, const char *text);

/* Each appends an event. */
mcx_event *mcx_log_sip(mcx_log *log, const mcx_sip_message *message);
mcx_event *mcx_log_monp(mcx_log *log, const mcx_monp_message *message);
mcx_event *mcx_log_control(mcx_log *log, const mcx_control_message *message);
mcx_event *mcx_log_msrp(mcx_log *log, const mcx_msrp_message *message);

/* Returns the segment that it is now the last packet of. */
const mcx_segment *mcx_log_packet(mcx_log *log, mcx_media_stream *stream, const mcx_media_packet *packet);

static inline const mcx_logged_packet *mcx_packet_at(const mcx_media_stream *stream, uint32_t index)
{
    return &g_array_index(stream->packets, mcx_logged_packet, index);
}

static inline mcx_moment mcx_packet_moment(const mcx_segment *segment, uint32_t index)
{
    const mcx_logged_packet *packet = mcx_packet_at(segment->stream, index);

    return (mcx_moment){ packet->frame, segment->said.origin.time_us + packet->after_us };
}

/* Moves a message to another time. */
void mcx_set_time(mcx_event *message, int64_t time_us);

/* Fills in what the event's XML did not say when it was logged. */
void mcx_log_complete_sip(mcx_log *log, mcx_sip_event *event, const mcx_call_info *info, const mcx_sdp *sdp);

/* Made if it is new. */
mcx_media_stream *mcx_log_stream(mcx_log *log, const mcx_stream_key *key);

void mcx_log_index(mcx_log *log, mcx_event *event);

/* Puts the events in frame order, and drops the control messages that a later report replaced. */
void mcx_log_tidy(mcx_log *log);

/* Before an event is applied. */
void mcx_forget_conclusions(mcx_event *event);

guint mcx_stream_key_hash(gconstpointer key);
gboolean mcx_stream_key_equal(gconstpointer a, gconstpointer b);

/* Keeps a time in a range where no sum or difference of a few of them overflows. */
static inline int64_t mcx_sane_time(int64_t time_us)
{
    return CLAMP(time_us, 0, INT64_C(1) << 60);
}

static inline bool mcx_same_flow(const mcx_origin *a, const mcx_origin *b)
{
    return mcx_endpoint_equal(&a->src, &b->src) && mcx_endpoint_equal(&a->dst, &b->dst);
}

#endif
