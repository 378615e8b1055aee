/* The parts of an SRTP or SRTCP packet (RFC 3711 section 3, RFC 7714 8.2 and 9.2, RFC 4771).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_SRTP_TRAILER_H
#define MCX_KEYS_SRTP_TRAILER_H

#include "keys/base/bytes.h"

enum {
    MCX_RTP_HEADER_LEN = 12,
    MCX_RTCP_HEADER_LEN = 8,
    MCX_RTCP_APP = 204,
    MCX_SHORT_MKI_LEN = 4,
    MCX_LONG_MKI_LEN = 8,
    MCX_COUNTER_LEN = 4,
};

#define MCX_SRTCP_E_FLAG UINT32_C(0x80000000)

/* An RTP or RTCP datagram, protected or not, with what is always in clear. */
typedef struct {
    mcx_bytes octets;
    bool is_rtcp;
    uint8_t type; /* the payload type, or the type of the first RTCP packet */
    bool has_marker;
    uint16_t sequence;
    uint32_t timestamp, ssrc;
    size_t header_len; /* RTP: with CSRCs and extension */
} mcx_packet;

/* Of the second octet, where RTP has its marker and payload type (RFC 5761 section 4). */
static inline bool mcx_is_rtcp_type(uint8_t second)
{
    return second >= 192 && second <= 223;
}

/* False unless it starts like RTP or RTCP of version 2. A header that is longer than the octets passes only
 * if they are cut. */
bool mcx_packet_parse(mcx_bytes octets, bool cut, mcx_packet *packet);

typedef enum {
    MCX_AES_GCM,
    MCX_AES_CM_HMAC_SHA1,
} mcx_suite;

/* The order of tag, MKI and counter. The counter is the ROC of SRTP, or the E flag and index of SRTCP. */
typedef enum {
    MCX_TAG_MKI_COUNTER,
    MCX_TAG_COUNTER_MKI,
    MCX_MKI_TAG_COUNTER,
    MCX_MKI_COUNTER_TAG,
    MCX_COUNTER_TAG_MKI,
    MCX_COUNTER_MKI_TAG,
} mcx_trailer_order;

typedef struct {
    uint8_t suite; /* mcx_suite */
    uint8_t order; /* mcx_trailer_order */
    uint8_t tag_len, mki_len, counter_len;
} mcx_layout;

/* Views into the packet. */
typedef struct {
    mcx_bytes body; /* all before the trailer, header included */
    mcx_bytes tag, mki, counter;
} mcx_trailer;

/* False if the packet is too short for this layout. */
bool mcx_trailer_split(const mcx_packet *packet, const mcx_layout *layout, mcx_trailer *trailer);

/* TS 24.380 8.1.1 lets a datagram hold several SRTCP packets, each with its own trailer. The length of the
 * first, which for any other datagram is all of it. */
size_t mcx_first_srtcp_len(mcx_bytes datagram);

/* The layouts that the standards allow, likeliest first. */
const mcx_layout *mcx_standard_layouts(bool is_rtcp, size_t *count);

static inline bool mcx_has_rtp_version(uint8_t first_octet)
{
    return first_octet >> 6 == 2;
}

#endif
