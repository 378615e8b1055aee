/* The plugin's one tap. It is queued once for a frame, on every pass, and its data lives as long as the
 * packet.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_WS_TAP_H
#define MCX_PLUGIN_WS_TAP_H

#include "keys/messages/pieces.h"
#include "keys/streams/streams.h"
#include "plugin/track/calls.h"
#include "plugin/ws/compat.h"

#define MCX_TAP "mcx"

typedef enum {
    MCX_TAP_LOCATOR, /* mcx_locator, for each thing that may belong to a call */
    MCX_TAP_PACKET,  /* mcx_packet_tap */
    MCX_TAP_BODY,    /* mcx_body_tap */
    MCX_TAP_FINDING, /* mcx_finding_tap */
    MCX_TAP_PIECE,   /* mcx_piece_tap */
    MCX_TAP_PDU,     /* mcx_pdu_tap */
    MCX_TAP_KINDS,
} mcx_tap_kind;

/* What the tap gives. */
typedef struct {
    GPtrArray *of[MCX_TAP_KINDS];
} mcx_tapped;

/* Something that a server passes on unchanged, so that a fault in it is its author's. */
typedef struct mcx_content {
    uint64_t fingerprint;           /* 0 for none */
    const char *author, *addressee; /* users, where the content names them; else NULL */
    bool is_from_client;            /* whoever sends the frame */
    bool is_of_this_hop;            /* its key is the sender's and receiver's alone */
    const void *delivery;           /* the mcx_delivery of an I_MESSAGE, or NULL */
} mcx_content;

typedef struct {
    mcx_finding finding;
    const char *text, *clause;
    mcx_origin origin;
    const char *talker;              /* who protected the packet, when its GUK-ID tells; else NULL */
    const mcx_call_finding *tracked; /* NULL unless it is the tracker's */
    mcx_content content;
} mcx_finding_tap;

/* One RTP or RTCP datagram of Mission Critical traffic. */
typedef struct {
    mcx_origin origin;
    mcx_judgement judgement;
    tvbuff_t *wire; /* the UDP payload */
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
    bool is_cut; /* MCData that could not be put together */
} mcx_body_tap;

/* A piece of an MCData message. */
typedef struct {
    mcx_piece is;
    mcx_transport transport;
    mcx_locator carrier;
    bool is_in_doubt; /* a body of HTTP that is MCData only if its URL is */
} mcx_piece_tap;

/* A whole SIP or MSRP message, or a plain RTP or RTCP packet that was in TLS or ESP. */
typedef struct {
    mcx_locator locator;
    mcx_bytes octets;
    const char *dissector; /* Wireshark's name for it */
    bool is_hidden;        /* in TLS or ESP */
    bool is_in_tcp;
} mcx_pdu_tap;

void mcx_register_tap(void);
bool mcx_is_tapped(void);

/* Whether a tree, a column or any tap gets what is said of this frame now. */
bool mcx_is_watched(packet_info *pinfo, const proto_tree *tree);

/* Adds a copy of the item, if anybody listens. */
void mcx_tap(packet_info *pinfo, mcx_tap_kind kind, const void *item);

/* What has been added for this frame, or NULL. */
const mcx_tapped *mcx_tapped_in(packet_info *pinfo);

#endif
