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

/* A user is an MC service ID wherever the capture shows one.
 * A party is a user, an address, or both. A user who is only named has an address_len of 0. The port is 0. */
typedef struct {
    const char *user;
    mcx_endpoint address;
    mcx_role role;
    const char *sip_name; /* its From or To, where that is not its MC service ID */
} mcx_party;

/* The first media packet of a call under a key other than the one before. */
typedef struct {
    mcx_moment at;
    uint32_t old_key_id, key_id;
} mcx_key_change;

/* What one listener was sent of a talk burst. Durations may be MCX_NO_TIME. */
typedef struct {
    const char *user;
    mcx_endpoint address;
    uint32_t packets, lost;
    int64_t jitter_us;
    int64_t delay_us; /* the median, from the talker's leg */
} mcx_listener;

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
    uint32_t lost;      /* on the way from its sender */
    int64_t jitter_us;
    GArray *listeners; /* of mcx_listener; filled when the tracker is settled */
} mcx_burst;

typedef enum {
    MCX_EVENT_SIP,
    MCX_EVENT_MONP,
    MCX_EVENT_CONTROL, /* floor, transmission, session or bearer control */
    MCX_EVENT_MEDIA,   /* a run of RTP packets of one stream */
    MCX_EVENT_MSRP,
    MCX_EVENT_KINDS,
} mcx_event_kind;

/* One entry of the log. The members after next are conclusions, which settling may change. */
typedef struct mcx_event {
    mcx_origin origin;   /* of media: its first packet. The time is corrected for the clock of its tap */
    int64_t captured_us; /* as the capture has it */
    mcx_event_kind kind;
    unsigned position;      /* of a control message in its datagram; of MSRP, its transaction */
    struct mcx_event *next; /* in the same frame */

    const mcx_party *sender, *receiver; /* never NULL, but they may be empty */
    const mcx_call *call;               /* NULL if it belongs to none */
    const mcx_burst *burst;
    const char *title;  /* "Floor Request"; never NULL */
    const char *user;   /* the participant that it comes from or, from a server, is about */
    bool authenticated; /* false when it stayed closed, and only its subtype is known */
    bool wants_ack;
    bool is_routine; /* an MSRP chunk or answer that its call does not list */
    bool is_floor;   /* false for all but floor and transmission control */

    const struct mcx_procedure *procedure; /* of a SIP message, or NULL */
    const char *procedure_kind;            /* "call" too */
    const char *summary;                   /* what it means: "sip:a@b affiliates to sip:g@b"; or NULL */
    unsigned warning;                      /* its 3GPP code, or 0 */
    unsigned status;                       /* of the final answer to this SIP request or MSRP message, or 0 */
    const char *key_kind;                  /* of the I_MESSAGE in it, or NULL */
    const char *author;                    /* the user whose request a server passes on, or NULL */
    /* The first run of a burst on a flow stands for all of them. Else packets is 0. */
    uint32_t packets;
    mcx_moment last;

    /* Frame numbers, or 0. */
    uint32_t repeats;      /* the message that this one sends again */
    uint32_t request_in;   /* the request that this one answers */
    uint32_t answer_in;    /* the first answer to this one */
    uint32_t acknowledges; /* the message that this one acknowledges */
    uint32_t ack_in;       /* the acknowledgement of this one */
    int64_t response_us;   /* since request_in, else since acknowledges; or MCX_NO_TIME */
} mcx_event;

/* Whether people were heard. docs/outcomes.md has the rules. */
typedef enum {
    MCX_OUTCOME_UNKNOWN,
    MCX_WORKED,
    MCX_DEGRADED,
    MCX_CALL_FAILED,
    MCX_OUTCOMES,
} mcx_outcome;

struct mcx_call {
    unsigned number; /* from 1: the field mcx.call */
    mcx_service service;
    mcx_call_kind kind;
    bool off_network;
    const char *group, *caller, *callee;
    GArray *parties;     /* of mcx_party; filled when the tracker is settled */
    GPtrArray *call_ids; /* of const char: SIP Call-IDs */
    unsigned sip_status; /* final response to its first INVITE or REFER, or 0 */

    unsigned warning; /* the 3GPP code in that response, or 0 */

    mcx_moment start, end; /* its first and last frame */
    bool start_seen;       /* its setup is in the capture */
    bool end_seen;         /* so is its release or refusal */

    GArray *key_changes; /* of mcx_key_change */
    GPtrArray *bursts;   /* of mcx_burst, in order of their start */
    GPtrArray *events;   /* of mcx_event, in order; filled when the tracker is settled */

    /* When it is settled. */
    mcx_outcome outcome;
    const char *outcome_text;                   /* why, where no finding says it; a static string or NULL */
    GArray *causes;                             /* of mcx_finding, each once */
    const struct mcx_call_finding *first_cause; /* or NULL */
    int64_t end_to_end_us;                      /* KPI 2 of TS 22.179, or MCX_NO_TIME */
    int64_t mouth_to_ear_us; /* the part of KPI 3 between two legs: its 95th percentile, or MCX_NO_TIME */
};

typedef enum {
    MCX_RESULT_UNKNOWN, /* the capture ends too soon, or lacks the answer */
    MCX_SUCCEEDED,
    MCX_REFUSED,
    MCX_UNANSWERED,
    MCX_RESULTS,
} mcx_result;

/* A request other than a call, from its first message to its result. */
typedef struct mcx_procedure {
    unsigned number; /* from 1 */
    const char *kind, *user, *subject;
    const char *summary;
    const char *remark; /* what the result does not prove; or NULL */
    mcx_result result;
    unsigned sip_status, warning;
    mcx_moment start, end;
    mcx_endpoint src, dst; /* of its request */
    unsigned call;         /* the number of the call that it is made in, or 0 */
    GPtrArray *events;     /* of mcx_event */
} mcx_procedure;

/* Whose turn it is to act on a finding. */
typedef enum {
    MCX_BLAME_UNKNOWN,
    MCX_BLAME_CLIENT,
    MCX_BLAME_SERVER,
    MCX_BLAME_NETWORK,
    MCX_BLAME_CAPTURE,
    MCX_BLAME_KEYS,
    MCX_BLAME_OPEN, /* the capture does not show which side it is */
    MCX_BLAMES,
} mcx_blame;

/* Names a thing in a frame. It holds no result, as settling may change those. */
typedef struct {
    mcx_origin origin;
    mcx_event_kind kind; /* MCX_EVENT_MEDIA stands for any RTP or RTCP datagram, copies included */
    unsigned position;   /* as in mcx_event */
    uint32_t ssrc;       /* of a datagram */
    const char *call_id; /* of a SIP message; NULL for the first in its frame */
} mcx_locator;

/* Where such a thing belongs. Any member may be NULL. */
typedef struct {
    const mcx_event *event;
    const mcx_call *call;
    const mcx_burst *burst;
    const char *user; /* its sender; for relayed media, the talker */
    const mcx_party *sender, *receiver;
} mcx_place;

/* A finding of the tracker. On media it stands on the first packet of the event. */
typedef struct mcx_call_finding {
    mcx_finding finding;
    const char *text;
    const mcx_event *event;
    bool unauthenticated;                /* it rests on closed messages, so it is never an error */
    const struct mcx_call_finding *next; /* on the same frame */
    mcx_blame blame;                     /* MCX_BLAME_UNKNOWN leaves it to the event's sender */
    const char *culprit;                 /* the user, if a client is blamed */
    const char *victim;                  /* a user whom it concerns although the event does not; or NULL */
} mcx_call_finding;

/* Access times, by the nearest-rank method. All are MCX_NO_TIME when count is 0. */
typedef struct {
    unsigned count;
    int64_t median_us, p95_us, max_us;
} mcx_access_times;

bool mcx_tracker_is_settled(const mcx_tracker *tracker);

/* Of mcx_call; the call with number n is at n - 1. */
const GPtrArray *mcx_tracker_calls(const mcx_tracker *tracker);

/* Of mcx_procedure, in order. */
const GPtrArray *mcx_tracker_procedures(const mcx_tracker *tracker);

/* Of mcx_party: each SIP name that stands for another MC service ID, and each user's device. When settled. */
const GArray *mcx_tracker_identities(const mcx_tracker *tracker);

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

const char *mcx_outcome_name(mcx_outcome outcome);
const char *mcx_result_name(mcx_result result);
const char *mcx_blame_name(mcx_blame blame); /* NULL if it is unknown or open */

/* The user, "server", or NULL. Takes NULL. */
const char *mcx_party_name(const mcx_party *party);

/* What the code of a Warning header means in a service, or NULL. */
const char *mcx_warning_text(unsigned code, mcx_service service);

#endif
