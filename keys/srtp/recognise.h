/* Whether a datagram that did not open is Mission Critical, and protected. Private to keys/srtp.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_SRTP_RECOGNISE_H
#define MCX_KEYS_SRTP_RECOGNISE_H

#include "keys/srtp/stream.h"

/* First pass: whether signalling or earlier packets make the flow Mission Critical. */
bool mcx_flow_is_ours(const mcx_flow *flow, const mcx_signalled *signalled);

/* Grows whenever mcx_flow_is_ours may have another answer for some flow. */
static inline unsigned mcx_count_changes(const mcx_streams *streams)
{
    return mcx_setups_count(streams->setups) + streams->recognitions;
}

/* In a form that compilers turn into a few vector instructions. */
static inline bool mcx_tails_share_a_pair(const uint8_t a[MCX_TAIL_LEN], const uint8_t b[MCX_TAIL_LEN])
{
    uint16_t pairs[2][MCX_TAIL_LEN / 2], shared = 0;

    memcpy(pairs[0], a, MCX_TAIL_LEN);
    memcpy(pairs[1], b, MCX_TAIL_LEN);
    for (size_t i = 0; i < MCX_TAIL_LEN / 2; i++)
        shared |= pairs[0][i] == pairs[1][i];
    return shared;
}

/* Whether the payload ends like the one last remembered, as two packets with one MKI do. Every field of a
 * trailer is an even number of octets from the end. */
static inline bool mcx_tail_repeats(const mcx_stream *stream, mcx_bytes payload)
{
    if (payload.len >= MCX_TAIL_LEN &&
        !mcx_tails_share_a_pair(payload.data + payload.len - MCX_TAIL_LEN, stream->tail))
        return false;
    for (size_t back = MCX_SHORT_MKI_LEN; back <= MIN(payload.len, MCX_TAIL_LEN); back += 2) {
        if (memcmp(payload.data + payload.len - back, stream->tail + MCX_TAIL_LEN - back,
                   MCX_SHORT_MKI_LEN) == 0)
            return true;
    }
    return false;
}

static inline void mcx_remember_tail(mcx_stream *stream, mcx_bytes payload)
{
    if (payload.len >= MCX_TAIL_LEN)
        memcpy(stream->tail, payload.data + payload.len - MCX_TAIL_LEN, MCX_TAIL_LEN);
    else if (payload.len > 0)
        memcpy(stream->tail + MCX_TAIL_LEN - payload.len, payload.data, payload.len);
}

/* Follows the MKIs of a flow. True once enough packets in a row have had this one. */
bool mcx_shape_convinces(const mcx_streams *streams, mcx_flow *flow, const mcx_origin *origin,
                         const mcx_mki_guess *guess);

/* RTCP whose lengths fill it, or that has a clear control name and no trailer. */
bool mcx_is_clear_rtcp(const mcx_packet *packet, const mcx_mki_guess *guess);

/* For a packet of a Mission Critical flow that no key opens. */
bool mcx_is_protected(const mcx_stream *stream, const mcx_mki_guess *guess, const mcx_verdict *verdict);

/* Sets the status, trailer and key of a protected packet that stays closed. */
void mcx_explain_closed(const mcx_store *store, const mcx_stream *stream, const mcx_mki_guess *guess,
                        mcx_verdict *verdict);

void mcx_verdict_name_key(mcx_verdict *verdict, const mcx_use *use);

#endif
