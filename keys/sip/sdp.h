/* The parts of a session description (RFC 8866) that Mission Critical calls use.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_SIP_SDP_H
#define MCX_KEYS_SIP_SDP_H

#include "keys/base/origin.h"

enum {
    MCX_SDP_MAX_MEDIA = 16,
    MCX_SDP_MAX_FORMATS = 8,
    MCX_SDP_MAX_KEYS = 8,
};

typedef enum {
    MCX_MEDIA_OTHER,
    MCX_MEDIA_AUDIO,
    MCX_MEDIA_VIDEO,
    MCX_MEDIA_CONTROL, /* m=application ... udp MCPTT, MCVideo or MCData */
} mcx_media_kind;

typedef enum {
    MCX_SERVICE_UNKNOWN,
    MCX_SERVICE_MCPTT,
    MCX_SERVICE_MCVIDEO,
    MCX_SERVICE_MCDATA,
    MCX_SERVICE_COUNT,
} mcx_service;

/* RFC 4867 8.2 and 8.3. */
typedef enum {
    MCX_AMR_USUAL,
    MCX_AMR_CRC,
    MCX_AMR_INTERLEAVING,
    MCX_AMR_ROBUST_SORTING,
    MCX_AMR_CHANNELS,
} mcx_amr_layout;

/* An a=rtpmap line with its a=fmtp. */
typedef struct {
    uint8_t payload_type;
    char encoding[32]; /* says so if the payload has a layout that the usual decoders cannot read */
    uint32_t clock_rate;
    bool octet_aligned;
    uint8_t rare_layout; /* mcx_amr_layout */
} mcx_rtp_format;

/* The a=fmtp parameters of a control section (TS 24.380 12.1.2). */
typedef struct {
    bool queueing, implicit_request, granted, no_floor_control;
    bool has_ssrc, has_floor_ssrc;
    uint32_t ssrc;       /* mc_ssrc */
    uint32_t floor_ssrc; /* mc_floor_ssrc or mc_transmission_ssrc */
} mcx_floor_options;

typedef struct {
    mcx_media_kind kind;
    mcx_endpoint endpoint; /* port 0 if the stream is refused */
    uint16_t rtcp_port;    /* of RTP media: from a=rtcp, else the next port */
    bool secure_profile;   /* RTP/SAVP or RTP/SAVPF */
    bool other_keying;     /* a=crypto, a=fingerprint or an a=key-mgmt that is not MIKEY-SAKKE applies */
    mcx_floor_options floor;
    uint64_t payload_types[2]; /* a bit for each that the m-line lists */
    bool sends, receives;      /* by a=sendonly and its like */
    bool tunnels_ip;           /* MCData's IP connectivity (TS 24.282 clause 20) */
    uint64_t path;             /* of MSRP, by mcx_msrp_path; or 0 */
    size_t format_count;
    mcx_rtp_format formats[MCX_SDP_MAX_FORMATS];
} mcx_sdp_media;

/* Holds no pointers, so it may be copied. media[i] is the m-line with number i + 1. */
typedef struct {
    mcx_service service; /* as its control section says */
    bool over_limit;     /* it has more sections or keys than are kept */
    size_t media_count;
    mcx_sdp_media media[MCX_SDP_MAX_MEDIA];
} mcx_sdp;

/* The base64 of each a=key-mgmt:mikey line, as views into the text. */
typedef struct {
    size_t count;
    mcx_bytes messages[MCX_SDP_MAX_KEYS];
} mcx_sdp_keys;

/* For a GHashTable keyed by the content of a mcx_rtp_format. */
guint mcx_rtp_format_hash(gconstpointer format);
gboolean mcx_rtp_format_equal(gconstpointer a, gconstpointer b);

/* Takes any text; lines that make no sense, and what is over the limits above, are passed over. */
void mcx_sdp_parse(mcx_bytes text, mcx_sdp *sdp, mcx_sdp_keys *keys);

#endif
