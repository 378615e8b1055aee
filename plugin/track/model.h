/* The tracker's conclusions, which are rebuilt from its log. Private to plugin/track/.
 *
 * A call has legs. A leg is one session between two hosts, or one multicast channel. It has a side for each
 * sender, and a side has a state of the floor.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_TRACK_MODEL_H
#define MCX_PLUGIN_TRACK_MODEL_H

#include "plugin/track/capture_facts.h"
#include "plugin/track/meanings.h"

/* The tolerances. docs/calls.md gives the reasons. */
#define MCX_IN_FLIGHT_US MCX_MS(500)     /* packets may cross for so long */
#define MCX_REVOKE_GRACE_US MCX_MS(1250) /* one lost Revoke, repeated after T8 */
#define MCX_RETRY_US MCX_MS(4000)        /* the longest wait before a message is sent again (T55, T101) */
#define MCX_LAST_RETRY_US MCX_MS(1000)   /* the wait after the last try */
#define MCX_SILENCE_US MCX_MS(4000)      /* ends a talk burst (T1, T203) */
#define MCX_LINGER_US MCX_MS(5000)       /* packets after the end of a call still belong to it */
#define MCX_INACTIVITY_US MCX_MS(600000) /* ends a call whose release is not seen (T230) */
#define MCX_SIP_TIMEOUT_US MCX_MS(32000) /* timers B and F of RFC 3261 */
#define MCX_NEVER INT64_MAX

enum {
    MCX_TRIES = 3,         /* C100, C101 */
    MCX_STRAY_PACKETS = 3, /* fewer packets without a grant are not talk */

    MCX_MAX_TALKERS = 16, /* at once on one leg */
};

typedef struct {
    mcx_call_finding is;
    bool withdrawn;

} mcx_finding_state;

/* How protected and clear packets have mixed so far, in one class of packets. */
typedef struct {
    bool has_protected;
    mcx_side *clear_sender; /* of the first clear packet that came before any protected one, or NULL */
    const mcx_event *first_clear;
} mcx_protection_mix;

/* A call. */
typedef struct {
    mcx_call is;
    uint32_t seed; /* names it in hindsight */
    unsigned open_legs;
    uint32_t refer_cseq;
    mcx_moment implicit_request; /* in its REFER */
    GPtrArray *sides;
    struct mcx_burst_state *latest;
    mcx_side *holder; /* the last to be granted the floor */
    bool has_key_id;
    uint32_t key_id;
    mcx_protection_mix media;

    mcx_leg *first_leg;           /* of its first INVITE, or NULL */
    const mcx_sip_event *refusal; /* of its REFER */
    bool has_bearer, is_ambient, may_be_regrouped;
    unsigned loss_permille;  /* on the worst of its links; any loss gives 1 or more. Set when concluding */
    bool has_futile_request; /* somebody asked to talk, and never could */
    bool lacks_member;       /* a user whom the server called did not join */
    bool is_barred;          /* it was refused, or not answered */
    struct mcx_transfer *transfers; /* its MSRP messages, the latest first */
    bool tunnels_ip;
} mcx_call_state;

typedef enum {
    MCX_UNJUDGED,
    MCX_DOUBTFUL, /* a request was open, so the capture may have lost the grant */
    MCX_UNGRANTED,
    MCX_EXCUSED, /* by a packet that the capture lacks */
} mcx_permission;

/* The packets of one burst on one stream. */
typedef struct mcx_carriage {
    struct mcx_burst_state *burst;
    mcx_side *from;
    mcx_media_event *first, *last; /* a list of runs */
    struct mcx_carriage *next;     /* of the burst */
    int64_t idle_us;               /* the last Idle before it on its leg, or 0 */
    bool is_certain;               /* it cannot be another leg's */
    bool was_announced;            /* the last word on its leg was a Taken for its talker */
    bool has_wrong_type;
    bool is_useless; /* the receiver cannot play it. Set when concluding */
} mcx_carriage;

/* When the request and the grant that would allow media can have been sent. */
typedef struct {
    int64_t request_from_us, grant_from_us;
    bool was_asked; /* a request is known that may still be granted */
} mcx_chance;

/* A talk burst. */
typedef struct mcx_burst_state {
    mcx_burst is;
    mcx_side *holder;       /* NULL if the talker's own leg is not known */
    mcx_side *source;       /* whose packets are counted */
    const mcx_leg *told_on; /* the leg whose Taken started it */
    int64_t told_us;
    const mcx_media_stream *stream;
    bool named; /* its talker comes from floor control or a GUK-ID, and is no mere SIP address */
    mcx_permission permission;
    const char *cause; /* why its sender had no permission */
    uint32_t cause_frame;
    int64_t cause_us;
    uint32_t strays;                 /* packets that count against it */
    const mcx_media_event *evidence; /* starts with the third of them */
    mcx_finding_state *finding;
    mcx_chance chance;

    mcx_carriage *carriages, *last_carriage;
    const mcx_control_event *granted_by;   /* or NULL */
    const mcx_event *grant_event;          /* that, or the SIP answer */
    bool was_asked_again;                  /* after the grant, which may not have arrived */
    const mcx_control_event *announcement; /* the first Taken that names a user for it, or NULL */
    const mcx_media_event *proof;          /* the first run whose GUK-ID tells the talker, or NULL */
    unsigned reached, left_out;            /* listeners. Set when concluding, as is the next */
    bool is_spoilt;                        /* none of it can be played */
    bool is_closed, is_lossy, is_in_doubt;
} mcx_burst_state;

/* A message that is owed an answer or an acknowledgement. */
typedef struct {
    mcx_control_event *first;
    unsigned tries;
    int64_t last_us, until_us; /* its last transmission; when its sender stopped waiting */
    bool for_ack, met, excused;
    bool ends_talk;  /* a Release from the talker */
    bool is_ignored; /* beyond doubt. Set when concluding */
    const mcx_control_event *reply;
    unsigned bursts_before; /* in its call */
} mcx_wait;

/* TS 24.380 6.2.4. Pending release counts as no permission. */
typedef enum {
    MCX_FLOOR_UNKNOWN,
    MCX_NO_PERMISSION,
    MCX_PENDING,
    MCX_QUEUED,
    MCX_HOLDING,
} mcx_floor_state;

typedef struct {
    mcx_floor_state state;
    bool proven; /* the state follows from messages that could be read */
    bool shared; /* dual floor or multi-talker */
    const char *cause;
    mcx_moment since;
    int64_t grace_us;   /* until then, media belongs to the burst that ended */
    int64_t revoked_us; /* the last repeat of a Revoke */
    mcx_moment request;
    mcx_control_event *requested_by; /* NULL for an implicit request */
    bool waited_in_queue;
    mcx_chance chance;
    mcx_burst_state *burst;   /* its latest */
    mcx_control_event *rival; /* gave the floor to another while this side held it */
} mcx_floor;

struct mcx_side {
    mcx_party is; /* without its address */
    mcx_leg *leg;
    mcx_side *peer; /* NULL on a multicast channel */
    mcx_call_state *listed_in;
    bool role_proven;
    bool named;         /* as in mcx_burst_state */
    bool is_identified; /* by signalling, which floor control and media do not overrule */
    const char *sip_name;
    const mcx_description *description;
    mcx_endpoint signalling, host; /* where its SIP, and its other packets, come from */
    bool heard;                    /* the capture has its direction */
    bool sent_media;
    const mcx_call *blamed_for_clear[2]; /* media, and control */
    mcx_control_event *first_sent, *last_sent, *last_floor_sent;
    const mcx_control_event *stray_ack; /* the last that no message was waiting for */
    mcx_wait *asked[MCX_ASKING_KINDS], *unacknowledged[MCX_SUBTYPE_BITS + 1];
    mcx_floor floor;
    const mcx_media_stream *granted_stream; /* the last that it sent with permission */
    struct {
        int64_t gap_us;
        unsigned used;
    } excuses; /* how many of its bursts the peer's last gap has covered */
    struct {
        unsigned met, ignored;
    } tries[3]; /* for an acknowledgement, for the answer to a Release, and for any other */

    GPtrArray *descriptions; /* all of its SDP */
    GPtrArray *carriages;    /* that it sent */
    GPtrArray *floor_sent;   /* of mcx_control_event */
    bool has_stopped_flow, sent_closed, was_on_hold;
    const mcx_burst_state *listed_for; /* while listeners are listed: the burst, and its place among them */
    unsigned listed_at;
};

/* The offer and answer of a SIP dialog. */
typedef struct {
    const char *call_id, *from;
    unsigned offerer;
    uint32_t cseq, invite_cseq; /* of the last offer; of the INVITE that sets it up */
    bool has_offer, answered, established;
    bool is_new; /* its first INVITE is in the capture */
    bool is_cancelled, is_acknowledged;
    const mcx_sip_event *invite, *last_invite; /* the first and last transmission of its latest try */
    const mcx_sip_event *final;                /* the response to that, or NULL */
} mcx_dialog;

struct mcx_leg {
    uint32_t seed;
    unsigned epoch; /* rises with each change that bears on media */
    mcx_side *sides[2];
    GPtrArray *calls;     /* a timeline of mcx_membership */
    mcx_call_state *call; /* the last of them */
    mcx_call_state *referred;
    const char *session; /* the identity in the last Connect */
    mcx_service service;
    mcx_dialog dialog;
    bool signalled, multicast, bearer, off_network, pre_established;
    bool connected, noted_closed;
    uint32_t first_control; /* without signalling: the frame of its first control message, or 0 */
    bool crowded;           /* other legs share its hosts, so its media cannot be told from theirs */
    bool doubtful;          /* it holds more than one participant's traffic */
    bool left, ended;
    int64_t left_us, last_us, media_us;
    int64_t slack_us;              /* of its link */
    int sequence, newest_sequence; /* of Idle and Taken, or -1: to follow on from, and the last seen */
    int64_t sequence_us, idle_us;
    const mcx_burst_state *announced;        /* by its last Taken, until an Idle */
    mcx_burst_state *heard[MCX_MAX_TALKERS]; /* bursts of others that it was told of */
    unsigned heard_count;
    mcx_side *arbitrator, *requester; /* off-network */
    mcx_protection_mix control;
};

/* A leg's time in a call. */
typedef struct {
    uint32_t frame;
    mcx_call_state *call;
    int64_t joined_us, left_us;
} mcx_membership;

/* What one pass over the log found too late, for the next pass. Calls and legs are named by their seeds. */
typedef struct {
    GHashTable *joins;    /* call to a call that is the same */
    GHashTable *servers;  /* leg to 1 + the index of the side that is the server */
    GHashTable *sessions; /* the set of legs that are pre-established sessions */
    bool grew;
} mcx_hindsight;

typedef struct {
    const mcx_capture_facts *facts;
    mcx_hindsight *hindsight;
    uint32_t seed;     /* names the event at hand, the same on each pass */
    int64_t newest_us; /* of all events */
    int64_t access_limit_us;
    /* Before settling, earlier frames have been shown already. A finding about one of them goes here
     * instead. */
    bool is_settling;
    const mcx_event *here;
    GPtrArray *events; /* in the order in which they took effect */
    GPtrArray *calls, *legs, *sides, *bursts, *waits, *procedures, *raised, *findings;
    GArray *identities;
    bool has_regroup;
    mcx_pool pool;
    GStringChunk *texts;
    GTree *routes;
    GHashTable *index;
    GHashTable *findings_by_frame, *runs_by_frame;
} mcx_model;

/* Where a packet travels. */
typedef struct {
    mcx_leg *leg;
    mcx_side *from;
    bool certain; /* it cannot be another leg's */
} mcx_route;

/* The tables inside the model's one index, with what their two keys are. */
typedef enum {
    MCX_CALL_BY_SEED,        /* none, seed */
    MCX_CALL_BY_GROUP,       /* group, service */
    MCX_CALL_BY_USERS,       /* caller, callee */
    MCX_CALL_BY_REFER,       /* Call-ID, none */
    MCX_CALL_BY_REFERRER,    /* none, host */
    MCX_LEG_BY_CALL_ID,      /* Call-ID, none */
    MCX_LEG_BY_USER,         /* user, none */
    MCX_LEG_BY_MONP,         /* group or caller, call identifier */
    MCX_LEG_BY_BEARER,       /* group, service */
    MCX_SIDE_BY_HOST,        /* leg, host */
    MCX_SIDE_BY_USER,        /* leg, user */
    MCX_SIDE_BY_PATH,        /* none, MSRP path */
    MCX_TRANSFER_BY_ID,      /* none; From-Path and Message-ID */
    MCX_TRANSFER_BY_CHUNK,   /* none; From-Path and transaction */
    MCX_BURST_BY_SSRC,       /* call or none, SSRC */
    MCX_GRANT_BY_SSRC,       /* none, SSRC */
    MCX_BURST_BY_USER,       /* call, user */
    MCX_CARRIAGE,            /* burst, stream */
    MCX_UPLINK,              /* burst, SSRC */
    MCX_ORPHANS,             /* link, none */
    MCX_TRANSACTION,         /* Call-ID; CSeq, method and From */
    MCX_LAST_REQUEST,        /* From, method */
    MCX_PROCEDURE_BY_DIALOG, /* Call-ID, none */
    MCX_PROCEDURE_BY_USER,   /* user, kind */
    MCX_PRESENCE_BY_USER,    /* user, service and whether of aliases */
    MCX_CALL_HAS_FINDING,    /* call, finding and whom it is about */
    MCX_CALL_HAS_ASKER,      /* call, side */
    MCX_CALL_HAS_SRTP,       /* call, side */
    MCX_SIGN_IN_BY_USER,     /* user, none */
    MCX_USER_HAS_KEY,        /* user, key ID */
    MCX_CALL_HAS_KEY,        /* call, key ID */
    MCX_CALL_HAS_CALL_ID,    /* call, Call-ID */
    MCX_CALL_HAS_USER,       /* call, user */
    MCX_CALL_HAS_ADDRESSES   /* call, host and user */
} mcx_index;

static inline mcx_moment mcx_moment_of(const mcx_origin *origin)
{
    return (mcx_moment){ origin->frame, origin->time_us };
}

static inline bool mcx_is_over(const mcx_burst_state *burst)
{
    return burst->is.release.frame != 0;
}

static inline int64_t mcx_time_of_event(const void *event)
{
    return ((const mcx_event *)event)->origin.time_us;
}

/* For so long, packets on a leg may cross or overtake each other. */
static inline int64_t mcx_in_flight_us(const mcx_leg *leg)
{
    return MCX_IN_FLIGHT_US + leg->slack_us;
}

/* Of the control messages that a side sent. */
static inline mcx_loss mcx_loss_from(const mcx_model *model, const mcx_side *side, int64_t from_us,
                                     int64_t to_us)
{
    return mcx_loss_between(model->facts->counters, &side->host, &side->peer->host, from_us, to_us);
}

/* Whether a link is known to lose packets. */
static inline bool mcx_is_lossy(const mcx_model *model, const mcx_side *side)
{
    return side->peer && mcx_link_between(model->facts->links, &side->host, &side->peer->host)->lost > 0;
}

/* model.c */
mcx_model *mcx_model_new(const mcx_capture_facts *facts, mcx_hindsight *hindsight);
void mcx_model_free(mcx_model *model);
gpointer mcx_look_up(const mcx_model *model, mcx_index table, const void *owner, uint64_t value);
bool mcx_enter(mcx_model *model, mcx_index table, const void *owner, uint64_t value,
               gpointer found); /* new? */
uint64_t mcx_host_number(const mcx_endpoint *endpoint);
mcx_finding_state *mcx_add_finding(mcx_model *model, mcx_finding finding, const mcx_event *event,
                                   const char *format, ...) G_GNUC_PRINTF(4, 5);
/* Lays it on a side: on its user, unless it is a server. */
void mcx_blame_side(mcx_finding_state *finding, const mcx_side *side);
/* True the first time that it is asked. */
bool mcx_is_first_in_call(mcx_model *model, const mcx_call *call, mcx_finding finding, const void *about);
void mcx_list_findings(mcx_model *model);
const char *mcx_model_text(mcx_model *model, const char *format, ...) G_GNUC_PRINTF(2, 3);
const char *mcx_side_name(const mcx_side *side); /* for a sentence */
void mcx_sent_by(mcx_event *event, const mcx_side *from);

/* legs.c */
mcx_leg *mcx_leg_new(mcx_model *model, bool multicast, int64_t now_us);
mcx_side *mcx_side_of_host(mcx_model *model, mcx_leg *leg, const mcx_endpoint *host);
bool mcx_leg_is_live(const mcx_leg *leg, int64_t now_us);
void mcx_name_side(mcx_model *model, mcx_side *side, const char *user, mcx_name_source source);
void mcx_identify_side(mcx_model *model, mcx_side *side, const char *sip_name, const char *user);
void mcx_bind_side(mcx_model *model, const mcx_side *side, const char *user, uint32_t frame,
                   mcx_name_source source);
void mcx_assume_role(mcx_side *side, mcx_role role);
void mcx_prove_role(mcx_model *model, mcx_side *side, mcx_role role);
mcx_call_state *mcx_call_new(mcx_model *model, mcx_moment at);
mcx_call_state *mcx_call_named(const mcx_model *model, const mcx_call *names, int64_t now_us);
void mcx_name_call(mcx_model *model, mcx_call_state *call, const mcx_call *names);
void mcx_add_call_id(mcx_model *model, mcx_call_state *call, const char *call_id);
void mcx_same_call(mcx_model *model, const mcx_call_state *a, const mcx_call_state *b);
void mcx_join_call(mcx_model *model, mcx_leg *leg, mcx_call_state *call, mcx_moment at);
void mcx_leave_call(mcx_leg *leg, mcx_moment at);
void mcx_end_leg(mcx_leg *leg, mcx_moment at);
void mcx_extend_call(mcx_call_state *call, mcx_moment at);
mcx_call_state *mcx_call_for_traffic(mcx_model *model, mcx_side *from, mcx_moment at);
void mcx_list_parties(mcx_model *model, mcx_call_state *call);

/* routes.c */
GTree *mcx_routes_new(void);
void mcx_route_session(mcx_model *model, mcx_leg *leg, mcx_moment at);
void mcx_route_channel(mcx_model *model, mcx_leg *leg, const mcx_endpoint *channel, mcx_moment at);
void mcx_route_ssrc(mcx_model *model, mcx_side *from, uint32_t ssrc, mcx_moment at);
mcx_route mcx_route_control(mcx_model *model, const mcx_origin *origin, uint32_t ssrc);
mcx_route mcx_route_media(mcx_model *model, const mcx_origin *origin, uint32_t ssrc);
mcx_route mcx_find_route(const mcx_model *model, const mcx_origin *origin, uint32_t ssrc);
mcx_leg *mcx_unsignalled_leg(const mcx_model *model, const mcx_origin *origin);

/* dialogs.c, pre_established.c, bearers.c and off_network.c */
void mcx_apply_sip(mcx_model *model, mcx_sip_event *event);
/* The MC service ID behind a From or To of the message, else that name itself. */
const char *mcx_user_named(const mcx_model *model, const mcx_sip_message *said, const char *sip_name);
void mcx_apply_monp(mcx_model *model, mcx_monp_event *event);
void mcx_refer(mcx_model *model, mcx_sip_event *event, const mcx_call *names);
void mcx_apply_session_control(mcx_model *model, mcx_control_event *message);
void mcx_apply_bearer_control(mcx_model *model, mcx_control_event *message);

/* transfers.c */
void mcx_note_data_session(mcx_model *model, mcx_side *side, const mcx_sip_event *event);
void mcx_apply_msrp(mcx_model *model, mcx_msrp_event *event);

/* control.c and answers.c */
void mcx_apply_control(mcx_model *model, mcx_control_event *message);
/* The first of this kind that a side sent in that time, or NULL. */
const mcx_control_event *mcx_floor_message_between(const mcx_side *side, mcx_control_kind kind,
                                                   int64_t from_us, int64_t to_us);
void mcx_link_message(mcx_model *model, mcx_control_event *message, mcx_side *addressee);
void mcx_stop_waiting(mcx_side *side, int64_t now_us);

/* Of RFC 3261 22 and RFC 4028 6: the request is to be sent again. */
static inline bool mcx_is_challenge(unsigned status)
{
    return status == 401 || status == 407 || status == 422 || status == 423;
}

/* silence.c */
void mcx_report_unanswered(mcx_model *model);

/* floor.c */
void mcx_reset_floor(mcx_side *side, mcx_floor_state state, mcx_moment at);
void mcx_request_floor(mcx_side *side, mcx_control_event *message, mcx_moment at);
mcx_burst_state *mcx_grant_floor(mcx_model *model, mcx_side *side, const mcx_control_event *message,
                                 mcx_moment at);
mcx_side *mcx_addressee(const mcx_model *model, const mcx_control_event *message);
void mcx_apply_floor(mcx_model *model, mcx_control_event *message, mcx_side *addressee);

/* bursts.c */
typedef struct {
    const char *user;
    bool has_ssrc;
    uint32_t ssrc;
} mcx_talker_id;

mcx_burst_state *mcx_burst_new(mcx_model *model, mcx_call_state *call);
bool mcx_burst_fits(const mcx_burst_state *burst, const mcx_talker_id *who);
bool mcx_burst_goes_on(const mcx_burst_state *burst, int64_t now_us);
mcx_burst_state *mcx_find_burst(const mcx_model *model, const mcx_call_state *call, const mcx_talker_id *who,
                                int64_t now_us);
void mcx_identify_burst(mcx_model *model, mcx_burst_state *burst, const mcx_talker_id *who);
void mcx_give_burst(mcx_side *side, mcx_burst_state *burst);
void mcx_end_burst(mcx_burst_state *burst, mcx_moment at);
void mcx_hear_burst(mcx_leg *leg, mcx_burst_state *burst);
void mcx_end_heard_bursts(mcx_leg *leg, const mcx_burst_state *except, mcx_moment at);

/* media.c, permission.c and mixed_protection.c */
void mcx_apply_run(mcx_model *model, mcx_media_event *run);
void mcx_count_packet(const mcx_media_event *run);
void mcx_judge_permission(mcx_side *from, mcx_burst_state *burst, int64_t now_us, bool may_be_judged);
void mcx_report_ungranted(mcx_model *model, mcx_burst_state *burst);
void mcx_excuse_ungranted(mcx_burst_state *burst);
void mcx_note_protection(mcx_model *model, mcx_side *from, mcx_protection protection, const mcx_event *event);

/* access_time.c */
void mcx_check_access_time(mcx_model *model, const mcx_event *event);
/* Of an array of int64_t, which it sorts. By the nearest rank; MCX_NO_TIME if it is empty. */
int64_t mcx_percentile(GArray *durations, unsigned percent);

/* carriages.c */
void mcx_add_to_carriage(mcx_model *model, mcx_burst_state *burst, mcx_side *from, mcx_media_event *run,
                         bool is_certain);

/* procedures.c and procedure_results.c */
void mcx_follow_procedures(mcx_model *model, mcx_sip_event *event);
void mcx_conclude_procedures(mcx_model *model);

/* replay.c */
void mcx_apply_message(mcx_model *model, mcx_event *message, uint32_t place_in_log);
void mcx_apply_packet(mcx_model *model, const mcx_segment *segment, uint32_t index);
/* Applies all of the log to a new model. by_time: its events are no longer in the order of their frames. */
void mcx_replay(mcx_model *model, const mcx_log *log, bool by_time);

/* tracker.c; results.c reads it. */
struct mcx_tracker {
    mcx_log log;
    GHashTable *dialogs; /* the set of Call-IDs that are Mission Critical */
    GQueue strangers;    /* the latest SIP messages of other dialogs, which may yet turn out to be ours */
    mcx_capture_facts *facts;
    mcx_hindsight hindsight;
    mcx_model *model;
    uint32_t newest_frame;
    bool settled, untidy;
};

#endif
