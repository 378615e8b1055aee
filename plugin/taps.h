/* The taps of the plugin. They are queued on every pass, and their data lives as long as the packet.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_TAPS_H
#define MCX_PLUGIN_TAPS_H

#include "plugin/mcx.h"

#include "keys/sip/sdp.h"

#define MCX_TAP_FINDING "mcx.finding" /* mcx_finding_tap */
#define MCX_TAP_PACKET "mcx.packet"   /* mcx_packet_tap */
#define MCX_TAP_BODY "mcx.body"       /* mcx_body_tap */

typedef struct {
    mcx_finding finding;
    const char *text;
    mcx_origin origin;
    const char *talker; /* who protected the packet, when its GUK-ID tells; else NULL */
} mcx_finding_tap;

typedef enum {
    MCX_PACKET_CLEAR,  /* sent without protection */
    MCX_PACKET_OPENED, /* its tag verified */
    MCX_PACKET_FAILED, /* the key is there, and nothing verifies */
    MCX_PACKET_CLOSED, /* the key, its RAND or the talker is missing */
    MCX_PACKET_CUT,    /* cut short by the capture */
} mcx_packet_state;

/* One RTP or RTCP datagram of Mission Critical traffic. */
typedef struct {
    mcx_origin origin;
    mcx_packet_state state;
    bool is_rtcp;
    bool is_copy;    /* captured a second time */
    bool is_relayed; /* the same protected packet was seen on another flow */
    bool is_replay;
    uint32_t ssrc;
    tvbuff_t *wire;      /* the UDP payload */
    mcx_bytes plaintext; /* CLEAR and OPENED: the RTP or RTCP packet */
    mcx_bytes mki;       /* empty if there is none, or it cannot be placed */
    bool has_key_id;
    uint32_t key_id;
    const mcx_key *key;           /* OPENED and FAILED, and CLOSED for want of a RAND or talker; else NULL */
    const char *talker;           /* or NULL */
    const mcx_rtp_format *format; /* RTP: what the SDP says of its payload type, or NULL */
    /* OPENED only. rand is empty under a MASTER row. */
    mcx_bytes rand, master_key, master_salt;
    uint32_t roc;
} mcx_packet_tap;

typedef enum {
    MCX_BODY_MIKEY,  /* an I_MESSAGE: key if it is known, key_id (its CSB ID), rand */
    MCX_BODY_SDP,    /* Mission Critical SDP: tvb */
    MCX_BODY_XML,    /* one encrypted part: key_id; if it opened, key, user, and text without access tokens */
    MCX_BODY_MCDATA, /* an MCData message: key_id if it is protected, key if it opened */
    MCX_BODY_KMS,    /* a KMS response, which holds long-term secrets: tvb */
} mcx_body_kind;

/* A piece of Mission Critical signalling. */
typedef struct {
    mcx_body_kind kind;
    mcx_origin origin;
    tvbuff_t *tvb;
    bool has_key_id;
    uint32_t key_id;
    const mcx_key *key;
    mcx_bytes rand;
    const char *user, *text;
} mcx_body_tap;

void mcx_tap_body(packet_info *pinfo, const mcx_body_tap *body);

#endif
