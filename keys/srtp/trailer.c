/* Splits packets.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/srtp/trailer.h"

static bool take_rtp_header(mcx_bytes *reader, uint8_t first)
{
    uint16_t words;

    if (!mcx_take(reader, 4 * (size_t)(first & 0x0f), NULL))
        return false;
    return !(first & 0x10) || (mcx_take(reader, 2, NULL) && mcx_take_u16(reader, &words) &&
                               mcx_take(reader, 4 * (size_t)words, NULL));
}

bool mcx_packet_parse(mcx_bytes octets, bool cut, mcx_packet *packet)
{
    mcx_bytes reader = octets;
    uint8_t first, second;

    if (!mcx_take_u8(&reader, &first) || !mcx_has_rtp_version(first) || !mcx_take_u8(&reader, &second))
        return false;
    *packet = (mcx_packet){ .octets = octets, .is_rtcp = mcx_is_rtcp_type(second) };
    packet->type = packet->is_rtcp ? second : second & 0x7f;
    if (packet->is_rtcp) {
        packet->header_len = MCX_RTCP_HEADER_LEN;
        return (mcx_take(&reader, 2, NULL) && mcx_take_u32(&reader, &packet->ssrc)) || cut;
    }
    packet->has_marker = second & 0x80;

    bool whole = mcx_take_u16(&reader, &packet->sequence) && mcx_take_u32(&reader, &packet->timestamp) &&
                 mcx_take_u32(&reader, &packet->ssrc) && take_rtp_header(&reader, first);
    packet->header_len = whole ? octets.len - reader.len : octets.len;
    return whole || cut;
}

bool mcx_trailer_split(const mcx_packet *packet, const mcx_layout *layout, mcx_trailer *trailer)
{
    enum {
        TAG,
        MKI,
        COUNTER
    };
    static const uint8_t orders[][3] = {
        [MCX_TAG_MKI_COUNTER] = { TAG, MKI, COUNTER }, [MCX_TAG_COUNTER_MKI] = { TAG, COUNTER, MKI },
        [MCX_MKI_TAG_COUNTER] = { MKI, TAG, COUNTER }, [MCX_MKI_COUNTER_TAG] = { MKI, COUNTER, TAG },
        [MCX_COUNTER_TAG_MKI] = { COUNTER, TAG, MKI }, [MCX_COUNTER_MKI_TAG] = { COUNTER, MKI, TAG },
    };
    mcx_bytes *const parts[] = { &trailer->tag, &trailer->mki, &trailer->counter };
    const size_t lengths[] = { layout->tag_len, layout->mki_len, layout->counter_len };

    trailer->body = packet->octets;
    for (int i = 2; i >= 0; i--) {
        uint8_t part = orders[layout->order][i];

        if (!mcx_take_last(&trailer->body, lengths[part], parts[part]))
            return false;
    }
    return trailer->body.len >= packet->header_len;
}

/* 0 unless the datagram is filled by APP packets that each have a trailer of this length. */
static size_t first_in_row(mcx_bytes datagram, size_t trailer_len)
{
    size_t first_len = 0;

    while (datagram.len > 0) {
        uint64_t header = mcx_uint(mcx_slice(datagram, 0, 4));
        size_t len = 4 * ((header & 0xffff) + 1) + trailer_len;

        if (!mcx_has_rtp_version((uint8_t)(header >> 24)) || (uint8_t)(header >> 16) != MCX_RTCP_APP ||
            !mcx_take(&datagram, len, NULL))
            return 0;
        first_len = first_len ? first_len : len;
    }
    return first_len;
}

size_t mcx_first_srtcp_len(mcx_bytes datagram)
{
    /* AES-GCM and AES-CM with each length of MKI, then tags that are cut short and a missing MKI. */
    static const uint8_t trailer_lens[] = { 24, 28, 18, 22, 20, 16 };

    for (size_t i = 0; i < G_N_ELEMENTS(trailer_lens); i++) {
        size_t len = first_in_row(datagram, trailer_lens[i]);

        /* Clear messages in a row may have just these lengths. */
        if (len > 0 && first_in_row(datagram, 0) == 0)
            return len;
    }
    return datagram.len;
}

const mcx_layout *mcx_standard_layouts(bool is_rtcp, size_t *count)
{
    static const mcx_layout rtp[] = {
        { MCX_AES_GCM, MCX_TAG_MKI_COUNTER, 16, MCX_LONG_MKI_LEN, MCX_COUNTER_LEN },
        { MCX_AES_GCM, MCX_TAG_MKI_COUNTER, 16, MCX_SHORT_MKI_LEN, 0 },
        { MCX_AES_GCM, MCX_TAG_MKI_COUNTER, 16, MCX_SHORT_MKI_LEN, MCX_COUNTER_LEN },
        { MCX_AES_GCM, MCX_TAG_MKI_COUNTER, 16, MCX_LONG_MKI_LEN, 0 },
        { MCX_AES_CM_HMAC_SHA1, MCX_MKI_COUNTER_TAG, 10, MCX_LONG_MKI_LEN, 0 },
        { MCX_AES_CM_HMAC_SHA1, MCX_MKI_COUNTER_TAG, 10, MCX_SHORT_MKI_LEN, 0 },
        { MCX_AES_CM_HMAC_SHA1, MCX_MKI_COUNTER_TAG, 4, MCX_LONG_MKI_LEN, 0 },
        { MCX_AES_CM_HMAC_SHA1, MCX_MKI_COUNTER_TAG, 4, MCX_SHORT_MKI_LEN, 0 },
        /* RCCm1 and RCCm2, where the ROC counts towards a tag length of 14 or 10 */
        { MCX_AES_CM_HMAC_SHA1, MCX_MKI_COUNTER_TAG, 10, MCX_LONG_MKI_LEN, MCX_COUNTER_LEN },
        { MCX_AES_CM_HMAC_SHA1, MCX_MKI_COUNTER_TAG, 10, MCX_SHORT_MKI_LEN, MCX_COUNTER_LEN },
        { MCX_AES_CM_HMAC_SHA1, MCX_MKI_COUNTER_TAG, 6, MCX_LONG_MKI_LEN, MCX_COUNTER_LEN },
        { MCX_AES_CM_HMAC_SHA1, MCX_MKI_COUNTER_TAG, 6, MCX_SHORT_MKI_LEN, MCX_COUNTER_LEN },
    };
    static const mcx_layout rtcp[] = {
        { MCX_AES_GCM, MCX_TAG_COUNTER_MKI, 16, MCX_LONG_MKI_LEN, MCX_COUNTER_LEN },
        { MCX_AES_GCM, MCX_TAG_COUNTER_MKI, 16, MCX_SHORT_MKI_LEN, MCX_COUNTER_LEN },
        { MCX_AES_CM_HMAC_SHA1, MCX_COUNTER_MKI_TAG, 10, MCX_LONG_MKI_LEN, MCX_COUNTER_LEN },
        { MCX_AES_CM_HMAC_SHA1, MCX_COUNTER_MKI_TAG, 10, MCX_SHORT_MKI_LEN, MCX_COUNTER_LEN },
    };

    *count = is_rtcp ? G_N_ELEMENTS(rtcp) : G_N_ELEMENTS(rtp);
    return is_rtcp ? rtcp : rtp;
}
