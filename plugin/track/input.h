/* What the call tracker is told. It copies what it keeps. Strings are printable UTF-8, or NULL.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_TRACK_INPUT_H
#define MCX_PLUGIN_TRACK_INPUT_H

#include "keys/base/origin.h"
#include "keys/sip/sdp.h"

/* What the bodies of a SIP message say, decrypted where possible. Flags are text, as absent is not false. */
#define MCX_BODY_FACTS(X) \
    X(session_type) \
    X(request_uri) \
    X(calling_user) \
    X(calling_group) \
    X(called_party) \
    X(request_type) \
    X(response_type) \
    X(emergency) \
    X(imminent_peril) \
    X(alert) \
    X(alert_received) \
    X(broadcast) \
    X(regroup_action) \
    X(regroup_uri) \
    X(listening_status) \
    X(location)                                      /* "Report", "Request" or "Configuration" */ \
    X(bearer)                                        /* the element under the root of an MBMS document */ \
    X(presence)                                      /* "groups" or "aliases" */ \
    X(presentity)                                    /* whose they are */ \
    X(token)                                         /* any text if there is an access token */ \
    X(token_owner) X(key_kind) X(key_from) X(key_to) /* of its first I_MESSAGE */

/* A group or a functional alias in a presence document. */
typedef struct {
    const char *uri, *status;
} mcx_presence_entry;

typedef struct {
#define AS_MEMBER(name) const char *name;
    MCX_BODY_FACTS(AS_MEMBER)
#undef AS_MEMBER
    const mcx_presence_entry *entries;
    size_t entry_count;
    bool is_incomplete; /* some of the XML stayed closed, or could not be read */
} mcx_call_info;

/* One SIP message. Retransmissions and copies are reported too. */
typedef struct {
    mcx_origin origin;
    const char *call_id;
    const char *method; /* NULL in a response */
    unsigned status;    /* 0 in a request */
    uint32_t cseq;
    const char *from, *to; /* URIs */
    bool mission_critical; /* it says so itself; later messages of the dialog often do not */
    const mcx_sdp *sdp;    /* or NULL. In a REFER, the SDP inside its resource list */
    mcx_call_info info;
    mcx_service service, contact_service;
    const char *cseq_method, *event, *subscription_state;
    unsigned warning; /* the code of TS 24.379 4.4.2, or 0 */
    bool in_dialog, expires_now;
    bool is_over_udp; /* so its sender repeats it until it is answered */
} mcx_sip_message;

/* One off-network call control message (TS 24.379 15.1). */
typedef struct {
    mcx_origin origin;
    uint8_t type;
    mcx_service service;
    bool has_call_id;
    uint16_t call_id;
    uint8_t call_type; /* 0 if the message has none */
    const char *group, *caller, *callee;
    const mcx_sdp *sdp; /* or NULL */
} mcx_monp_message;

typedef enum {
    MCX_SENT_CLEAR,
    MCX_SENT_OPENED,
    MCX_SENT_CLOSED, /* protected and not opened: only what is in clear is known, and it proves nothing */
} mcx_protection;

enum {
    MCX_EVENT_MAX_SSRCS = 16,
    MCX_MAX_CONTROL_MESSAGES = 256, /* of one datagram, that are shown and followed */
};

/* One RTCP APP control message; copies and replays are left out. A closed datagram gives one, with an
 * empty name. If a late key opens it, its messages are reported again, out of frame order, with the same
 * origin, and take its place. */
typedef struct {
    mcx_origin origin;
    unsigned position; /* in its datagram, from 0 */
    mcx_protection protection;
    bool has_key_id;
    uint32_t key_id;
    char name[5];      /* "MCPT", "MCPC", "MCV0", ... */
    uint8_t subtype;   /* all five bits, as sent */
    const char *title; /* "Floor Request", a static string; NULL if unknown or closed */
    uint32_t ssrc;     /* of the header */

    /* Fields, each -1 or NULL when absent. */
    int priority, duration, cause, sequence, queue_position, acknowledged_type;
    unsigned indicator;            /* 0 when absent */
    int session_type, reason_code; /* MCPC */
    const char *granted_party, *user_id, *group, *inviting_user, *session;
    size_t ssrc_count; /* field 14 outside a queue entry, or field 16 */
    uint32_t ssrcs[MCX_EVENT_MAX_SSRCS];
    size_t stream_count; /* Map Group To Bearer: the multicast streams */
    mcx_endpoint streams[4];
} mcx_control_message;

/* Starts a mcx_control_message that has no fields. */
#define MCX_NO_CONTROL_FIELDS \
    .priority = -1, .duration = -1, .cause = -1, .sequence = -1, .queue_position = -1, \
    .acknowledged_type = -1, .session_type = -1, .reason_code = -1

/* One RTP packet with a payload; copies, replays and keep-alives are left out. */
typedef struct {
    mcx_origin origin;
    uint32_t ssrc;
    mcx_protection protection;
    bool has_key_id;
    uint32_t key_id;    /* 0 without one */
    bool relayed;       /* the same protected packet was seen on another flow */
    const char *talker; /* from the GUK-ID; lives as long as the capture */
    bool has_marker;
    uint8_t payload_type;
    uint16_t sequence;
    uint32_t timestamp, clock_rate; /* the rate is 0 if no SDP tells it */
} mcx_media_packet;

typedef enum {
    MCX_MSRP_SEND,
    MCX_MSRP_REPORT,
    MCX_MSRP_RESPONSE,
} mcx_msrp_role;

/* One MSRP request or response. Its identifiers are fingerprints. */
typedef struct {
    mcx_origin origin;
    mcx_msrp_role role;
    uint32_t transaction, message_id;
    uint64_t to_path, from_path;
    unsigned status; /* of a response or REPORT */
    uint32_t size;   /* of the message that this chunk makes whole, else 0 */
    bool is_closed;  /* a payload of that message did not open */
    bool is_empty, is_aborted;
} mcx_msrp_message;

/* The index of one SRTCP packet, which its sender counts for each key and SSRC (RFC 3711 3.4). */
typedef struct {
    mcx_origin origin;
    uint32_t ssrc, key_id, index;
    bool is_control; /* and no report */
} mcx_srtcp_sighting;

/* An I_MESSAGE with a GMK, as far as it is known. */
typedef struct {
    mcx_origin origin;
    bool has_key_id;
    uint32_t key_id;
    const char *recipient;
} mcx_gmk_delivery;

#endif
