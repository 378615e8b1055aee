/* The short way for RTP streams that have shown no sign of being ours, which may be most of a capture.
 * It makes no decision of its own: it passes only what the full judgement would pass as well.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/srtp/recognise.h"

enum {
    UDP_HEADER_LEN = 8,
    /* A packet this far ahead goes the long way, which keeps the count of wraps right. */
    MAX_UNCOUNTED_PACKETS = 1024,
};

static uint16_t u16_at(mcx_bytes octets, size_t offset)
{
    return (uint16_t)mcx_uint(mcx_slice(octets, offset, 2));
}

static bool is_whole_rtp(mcx_bytes udp)
{
    return udp.len >= UDP_HEADER_LEN + MCX_RTP_HEADER_LEN && u16_at(udp, 4) == udp.len &&
           udp.data[UDP_HEADER_LEN] >> 6 == 2 && !mcx_is_rtcp_type(udp.data[UDP_HEADER_LEN + 1]);
}

bool mcx_streams_pass_by(mcx_streams *streams, mcx_bytes src, mcx_bytes dst, mcx_bytes udp)
{
    /* Where our own streams prevail, looking each up twice would cost more than this saves. */
    if (!streams->among_bystanders || !is_whole_rtp(udp))
        return false;

    mcx_bytes rtp = mcx_slice(udp, UDP_HEADER_LEN, SIZE_MAX);
    mcx_bytes payload = mcx_slice(rtp, MCX_RTP_HEADER_LEN, SIZE_MAX);
    mcx_stream_id id;

    mcx_endpoint_set(&id.src, src, u16_at(udp, 0));
    mcx_endpoint_set(&id.dst, dst, u16_at(udp, 2));
    id.ssrc = (uint32_t)u16_at(rtp, 8) << 16 | u16_at(rtp, 10);
    id.is_rtcp = false;

    mcx_stream *stream = mcx_stream_with_id(streams, &id);
    if (!stream || !stream->is_bystander || stream->changes != mcx_count_changes(streams) ||
        (uint16_t)(u16_at(rtp, 2) - stream->position) >= MAX_UNCOUNTED_PACKETS ||
        mcx_tail_repeats(stream, payload))
        return false;
    mcx_remember_tail(stream, payload);
    mcx_turn_to_stream(streams, stream, offsetof(mcx_stream, uses));
    return true;
}
