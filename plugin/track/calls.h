/* What the call tracker has found: events, calls and talk bursts. All of it is read-only.
 *
 * Strings are printable UTF-8, or NULL when unknown. Arrays are never NULL. A pointer is valid until the
 * tracker next gets an event or is settled; numbers are what to keep for longer.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_TRACK_CALLS_H
#define MCX_PLUGIN_TRACK_CALLS_H

#include "keys/base/findings.h"
#include "plugin/track/input.h"

typedef struct mcx_tracker mcx_tracker;
typedef struct mcx_call mcx_call;

/* Frame 0 means that the capture does not show it. */
typedef struct {
    uint32_t frame;
    int64_t time_us; /* since the Unix epoch */
} mcx_moment;

/* Stands for a duration that cannot be measured. */
#define MCX_NO_TIME INT64_C(-1)

typedef enum {
    MCX_CALL_UNKNOWN,
    MCX_CALL_GROUP,
    MCX_CALL_BROADCAST,
    MCX_CALL_PRIVATE,
    MCX_CALL_KINDS,
} mcx_call_kind;

typedef enum {
    MCX_ROLE_UNKNOWN,
    MCX_PARTICIPANT,
    MCX_SERVER,
    MCX_ROLES,
} mcx_role;

/* A user, an address, or both. A user who is only named has an address_len of 0. The port is 0. */
typedef struct {
    const char *user;
    mcx_endpoint address;
    mcx_role role;
} mcx_party;

/* The first media packet of a call under a key other than the one before. */
typedef struct {
    mcx_moment at;
    uint32_t old_key_id, key_id;
} mcx_key_change;

/* One user's turn to talk. */
typedef struct {
    const mcx_call *call;
    const char *talker;
    unsigned number;     /* in its call, from 1 */
    mcx_endpoint sender; /* of its first media packet, else of its request; it may be a server that relays */
    uint32_t ssrc;       /* of its media */
    bool has_ssrc;

    /* grant is the Floor Granted, the SIP answer with mc_granted, or else the Floor Taken that tells of it.
     * release is whatever ended it: a Release, a Revoke, an Idle, the next grant, or the end of the call. */
    mcx_moment request, grant, first_media, last_media, release;
    int64_t access_us;  /* request to grant (KPI 1 of TS 22.179), or MCX_NO_TIME */
    uint32_t packets;   /* relayed ones count once */
    bool queued;        /* it waited in the queue, so access_us is left out of the statistics */
    bool revoked;       /* the server took the floor away */
    bool without_grant; /* floor.media_without_grant stands on one of its packets */
    bool authenticated; /* false when its request or grant is known only from a closed message */
} mcx_burst;

typedef enum {
    MCX_EVENT_SIP,
    MCX_EVENT_MONP,
    MCX_EVENT_CONTROL, /* floor, transmission, session or bearer control */
    MCX_EVENT_MEDIA,   /* a run of RTP packets of one stream */
    MCX_EVENT_KINDS,
} mcx_event_kind;

/* One entry of the log. The members after next are conclusions, which settling may change. */
typedef struct mcx_event {
    mcx_origin origin; /* of media: its first packet */
    mcx_event_kind kind;
    unsigned position;      /* of a control message in its datagram */
    struct mcx_event *next; /* in the same frame */

    const mcx_party *sender, *receiver; /* never NULL, but they may be empty */
    const mcx_call *call;               /* NULL if it belongs to none */
    const mcx_burst *burst;
    const char *title;  /* "Floor Request"; never NULL */
    const char *user;   /* the participant that it comes from or, from a server, is about */
    bool authenticated; /* false when it stayed closed, and only its subtype is known */
    bool wants_ack;
    bool is_floor; /* false for all but floor and transmission control */

    /* Frame numbers, or 0. */
    uint32_t repeats;      /* the message that this one sends again */
    uint32_t request_in;   /* the request that this one answers */
    uint32_t answer_in;    /* the first answer to this one */
    uint32_t acknowledges; /* the message that this one acknowledges */
    uint32_t ack_in;       /* the acknowledgement of this one */
    int64_t response_us;   /* since request_in, else since acknowledges; or MCX_NO_TIME */
} mcx_event;

struct mcx_call {
    unsigned number; /* from 1: the field mcx.call */
    mcx_service service;
    mcx_call_kind kind;
    bool off_network;
    const char *group, *caller, *callee;
    GArray *parties;     /* of mcx_party; filled when the tracker is settled */
    GPtrArray *call_ids; /* of const char: SIP Call-IDs */
    unsigned sip_status; /* final response to its first INVITE or REFER, or 0 */

    mcx_moment start, end; /* its first and last frame */
    bool start_seen;       /* its setup is in the capture */
    bool end_seen;         /* so is its release or refusal */

    GArray *key_changes; /* of mcx_key_change */
    GPtrArray *bursts;   /* of mcx_burst, in order of their start */
    GPtrArray *events;   /* of mcx_event, in order; filled when the tracker is settled */
};

/* Names a thing in a frame. It holds no result, as settling may change those. */
typedef struct {
    mcx_origin origin;
    mcx_event_kind kind; /* MCX_EVENT_MEDIA stands for any RTP or RTCP datagram, copies included */
    unsigned position;   /* of a control message */
    uint32_t ssrc;       /* of a datagram */
    const char *call_id; /* of a SIP message; NULL for the first in its frame */
} mcx_locator;

/* Where such a thing belongs. Any member may be NULL. */
typedef struct {
    const mcx_event *event;
    const mcx_call *call;
    const mcx_burst *burst;
    const char *user; /* its sender; for relayed media, the talker */
} mcx_place;

/* A finding of the tracker. On media it stands on the first packet of the event. */
typedef struct mcx_call_finding {
    mcx_finding finding;
    const char *text;
    const mcx_event *event;
    bool unauthenticated;                /* it rests on closed messages, so it is never an error */
    const struct mcx_call_finding *next; /* on the same frame */
} mcx_call_finding;

/* Access times, by the nearest-rank method. All are MCX_NO_TIME when count is 0. */
typedef struct {
    unsigned count;
    int64_t median_us, p95_us, max_us;
} mcx_access_times;

/* Of mcx_call; the call with number n is at n - 1. */
const GPtrArray *mcx_tracker_calls(const mcx_tracker *tracker);

/* The first event that starts in a frame, or NULL. */
const mcx_event *mcx_tracker_events_of(const mcx_tracker *tracker, uint32_t frame);
mcx_place mcx_tracker_locate(const mcx_tracker *tracker, const mcx_locator *wanted);

/* The first finding of a frame, or NULL. Until the tracker is settled, it may yet be withdrawn. */
const mcx_call_finding *mcx_tracker_findings_of(const mcx_tracker *tracker, uint32_t frame);

/* Every mcx_call_finding, in frame order. Filled when the tracker is settled. */
const GPtrArray *mcx_tracker_findings(const mcx_tracker *tracker);

/* Over an array of mcx_burst, such as a call's. Queued bursts are left out: they waited for other talkers. */
mcx_access_times mcx_access_times_of(const GPtrArray *bursts);

/* "MCPTT", "MCVideo", "MCData" or "unknown"; "group", "broadcast", "private" or "unknown". */
const char *mcx_service_name(mcx_service service);
const char *mcx_call_kind_name(mcx_call_kind kind);

#endif
