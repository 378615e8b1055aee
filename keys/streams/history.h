/* What a stream or a sender has sent before: copies, replays and reused nonces.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_STREAMS_HISTORY_H
#define MCX_KEYS_STREAMS_HISTORY_H

#include "keys/base/origin.h"
#include "keys/base/pool.h"

typedef enum {
    MCX_SEEN_NEW,
    MCX_SEEN_COPY,  /* the capture holds it twice: on another path, with the same IP ID, or within 5 ms */
    MCX_SEEN_AGAIN, /* it was sent twice */
} mcx_seen;

/* About 12 octets for each packet of one stream. Clear it, and nonces too, before their pool. */
typedef struct mcx_history mcx_history;

mcx_history *mcx_history_new(mcx_pool *pool);
void mcx_history_clear(mcx_history *history);

/* Where and when the original of a copy was seen. */
typedef struct {
    uint32_t tap;
    int64_t earlier_us;
} mcx_original;

/* index orders the stream's packets. A packet that is not trusted never displaces one that is. For a copy it
 * sets *original. */
mcx_seen mcx_history_note(mcx_history *history, uint64_t index, mcx_bytes packet, const mcx_origin *origin,
                          mcx_passage passage, bool trusted, mcx_original *original);

typedef enum {
    MCX_NONCE_FRESH,
    MCX_NONCE_SAME_PACKET,
    MCX_NONCE_REUSED,
} mcx_nonce_use;

/* Four tag octets for each index of one session key and SSRC, on whatever flow. */
typedef struct mcx_nonces mcx_nonces;

mcx_nonces *mcx_nonces_new(mcx_pool *pool);
void mcx_nonces_clear(mcx_nonces *nonces);

/* For a packet whose tag verified. */
mcx_nonce_use mcx_nonces_note(mcx_nonces *nonces, uint64_t index, mcx_bytes tag);

#endif
