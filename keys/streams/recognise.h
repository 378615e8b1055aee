/* Whether a datagram that did not open is Mission Critical, and protected. Private to keys/streams.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_STREAMS_RECOGNISE_H
#define MCX_KEYS_STREAMS_RECOGNISE_H

#include "keys/streams/stream.h"

/* First pass: whether signalling or earlier packets make the flow Mission Critical. */
bool mcx_flow_is_ours(const mcx_flow *flow, const mcx_signalled *signalled);

/* Grows whenever mcx_flow_is_ours may have another answer for some flow. */
static inline unsigned mcx_count_changes(const mcx_streams *streams)
{
    return mcx_setups_count(streams->setups) + streams->recognitions;
}

/* The same without the calls of others, which never make a flow ours. */
static inline unsigned mcx_count_claims(const mcx_streams *streams)
{
    return mcx_setups_count_ours(streams->setups) + streams->recognitions;
}

/* Counts the packets of a flow that have had one MKI in a row. The second tells whether they are enough. */
void mcx_follow_mki(mcx_flow *flow, const mcx_mki_guess *guess);
bool mcx_mki_run_convinces(const mcx_streams *streams, const mcx_flow *flow, const mcx_origin *origin);

/* RTCP whose lengths fill it, or that has a clear control name and no trailer. */
bool mcx_is_clear_rtcp(const mcx_packet *packet, const mcx_mki_guess *guess);

/* For a packet of a Mission Critical flow that no key opens. */
bool mcx_is_protected(const mcx_stream *stream, const mcx_mki_guess *guess, const mcx_judgement *judgement);

/* Sets the status, trailer and key of a protected packet that stays closed. */
void mcx_explain_closed(const mcx_store *store, const mcx_stream *stream, const mcx_mki_guess *guess,
                        mcx_judgement *judgement);

void mcx_judgement_name_key(mcx_judgement *judgement, const mcx_verified_reading *verified);

#endif
