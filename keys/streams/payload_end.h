/* The end of a stream's last payload. Two packets with one MKI end alike, and ciphertext alone does not.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_STREAMS_PAYLOAD_END_H
#define MCX_KEYS_STREAMS_PAYLOAD_END_H

#include "keys/srtp/trailer.h"

enum {
    MCX_PAYLOAD_END_LEN = 32, /* the longest trailer, rounded up */
};

typedef struct {
    uint8_t octets[MCX_PAYLOAD_END_LEN];
} mcx_payload_end;

/* Whether the payload shares as much as a short MKI with the last one. Every field of a trailer is an even
 * number of octets from the end. */
static inline bool mcx_payload_end_repeats(const mcx_payload_end *payload_end, mcx_bytes payload)
{

    for (size_t back = MCX_SHORT_MKI_LEN; back <= MIN(payload.len, MCX_PAYLOAD_END_LEN); back += 2) {
        if (memcmp(payload.data + payload.len - back, payload_end->octets + MCX_PAYLOAD_END_LEN - back,
                   MCX_SHORT_MKI_LEN) == 0)
            return true;
    }
    return false;
}

static inline void mcx_payload_end_remember(mcx_payload_end *payload_end, mcx_bytes payload)
{
    size_t len = MIN(payload.len, MCX_PAYLOAD_END_LEN);

    if (len > 0)
        memcpy(payload_end->octets + MCX_PAYLOAD_END_LEN - len, payload.data + payload.len - len, len);
}

#endif
