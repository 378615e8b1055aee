/* Memory for small objects that are freed together.
 *
 * The heap would scatter what one packet needs between the remains of signalling. A pool keeps it on few
 * pages, which counts with hundreds of streams.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_BASE_POOL_H
#define MCX_KEYS_BASE_POOL_H

#include <glib.h>
#include <stdint.h>

/* Starts zeroed. */
typedef struct {
    GSList *blocks;
    uint8_t *unused;
    size_t unused_len;
} mcx_pool;

/* Zeroed, aligned for any type, and valid until the pool is cleared. */
void *mcx_pool_alloc(mcx_pool *pool, size_t size);
#define mcx_pool_new(pool, type) ((type *)mcx_pool_alloc(pool, sizeof(type)))

/* Frees all objects. It does not wipe them. */
void mcx_pool_clear(mcx_pool *pool);

#endif
