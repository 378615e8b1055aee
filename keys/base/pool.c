/* Hands out blocks piece by piece.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/pool.h"

enum {
#ifdef MCX_SANITIZE
    BLOCK_LEN = 0, /* each object gets a block, whose bounds AddressSanitizer knows */
#else
    BLOCK_LEN = 64 << 10,
#endif
    ALIGNMENT = 16,
};

static void *new_block(mcx_pool *pool, size_t len)
{
    pool->blocks = g_slist_prepend(pool->blocks, g_malloc0(len));
    return pool->blocks->data;
}

void *mcx_pool_alloc(mcx_pool *pool, size_t size)
{
    if (size > BLOCK_LEN / 4)
        return new_block(pool, size);

    size_t len = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;

    if (len > pool->unused_len) {
        pool->unused = new_block(pool, BLOCK_LEN);
        pool->unused_len = BLOCK_LEN;
    }
    pool->unused += len;
    pool->unused_len -= len;
    return pool->unused - len;
}

void mcx_pool_clear(mcx_pool *pool)
{
    g_slist_free_full(pool->blocks, g_free);
    *pool = (mcx_pool){ .blocks = NULL };
}
