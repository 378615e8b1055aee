/* The end of a stream's last payload. Two packets with one MKI end alike, and ciphertext alone does not.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_SRTP_TAIL_H
#define MCX_KEYS_SRTP_TAIL_H

#include "keys/hints.h"
#include "keys/srtp/trailer.h"

enum {
    MCX_TAIL_LEN = 32, /* the longest trailer, rounded up */
};

typedef struct {
    uint8_t octets[MCX_TAIL_LEN];
} mcx_tail;

/* A quick test that settles most payloads, in a form that compilers turn into a few vector instructions. */
static inline bool mcx_tail_differs_throughout(const mcx_tail *tail, mcx_bytes payload)
{
    uint16_t pairs[2][MCX_TAIL_LEN / 2], shared = 0;

    if (MCX_UNLIKELY(payload.len < MCX_TAIL_LEN))
        return false;
    memcpy(pairs[0], payload.data + payload.len - MCX_TAIL_LEN, MCX_TAIL_LEN);
    memcpy(pairs[1], tail->octets, MCX_TAIL_LEN);
    for (size_t i = 0; i < MCX_TAIL_LEN / 2; i++)
        shared |= pairs[0][i] == pairs[1][i];
    return !shared;
}

/* Whether the payload shares as much as a short MKI with the tail. Every field of a trailer is an even number
 * of octets from the end. */
static inline bool mcx_tail_repeats(const mcx_tail *tail, mcx_bytes payload)
{
    if (MCX_LIKELY(mcx_tail_differs_throughout(tail, payload)))
        return false;
    for (size_t back = MCX_SHORT_MKI_LEN; back <= MIN(payload.len, MCX_TAIL_LEN); back += 2) {
        if (memcmp(payload.data + payload.len - back, tail->octets + MCX_TAIL_LEN - back,
                   MCX_SHORT_MKI_LEN) == 0)
            return true;
    }
    return false;
}

static inline void mcx_tail_remember(mcx_tail *tail, mcx_bytes payload)
{
    if (MCX_LIKELY(payload.len >= MCX_TAIL_LEN))
        memcpy(tail->octets, payload.data + payload.len - MCX_TAIL_LEN, MCX_TAIL_LEN);
    else if (payload.len > 0)
        memcpy(tail->octets + MCX_TAIL_LEN - payload.len, payload.data, payload.len);
}

#endif
