/* Sparse arrays by packet index.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/streams/history.h"

#include "keys/base/origin.h"

enum {
    PAGE_ENTRIES = 64,
    MAX_PATHS = 8,
    TICK_US = 100,
    COPY_TICKS = 5000 / TICK_US,
};

typedef struct {
    uint64_t number; /* first, as it is the key of the table */
    uint32_t entries[];
} page;

typedef struct {
    GHashTable *pages;
    page *latest;
} sparse_array;

typedef struct {
    uint32_t fingerprint, ticks;
    uint8_t paths; /* a bit for each path that it came by; 0 in an unused entry */
    bool trusted;
} sighting;

struct mcx_history {
    sparse_array sightings;
    uint32_t paths[MAX_PATHS];
    size_t path_count;
};

struct mcx_nonces {
    sparse_array tags;
};

static sparse_array sparse_array_new(void)
{
    return (sparse_array){ .pages = g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL) };
}

/* Zeroed when first used. */
static void *entry_at(sparse_array *array, uint64_t index, size_t entry_size)
{
    uint64_t number = index / PAGE_ENTRIES;

    if (!array->latest || array->latest->number != number)
        array->latest = g_hash_table_lookup(array->pages, &number);
    if (!array->latest) {
        array->latest = g_malloc0(sizeof(page) + PAGE_ENTRIES * entry_size);
        array->latest->number = number;
        g_hash_table_add(array->pages, array->latest);
    }
    return (uint8_t *)array->latest->entries + index % PAGE_ENTRIES * entry_size;
}

mcx_history *mcx_history_new(mcx_pool *pool)
{
    mcx_history *history = mcx_pool_new(pool, mcx_history);

    history->sightings = sparse_array_new();
    return history;
}

void mcx_history_clear(mcx_history *history)
{
    g_hash_table_unref(history->sightings.pages);
}

/* 0 for a path too many. */
static uint8_t path_bit(mcx_history *history, uint32_t path)
{
    size_t i = 0;

    while (i < history->path_count && history->paths[i] != path)
        i++;
    if (i == MAX_PATHS)
        return 0;
    history->paths[i] = path;
    history->path_count = MAX(history->path_count, i + 1);
    return (uint8_t)(1 << i);
}

mcx_seen mcx_history_note(mcx_history *history, uint64_t index, mcx_bytes packet, int64_t time_us,
                          uint32_t path, bool trusted)
{
    sighting *earlier = entry_at(&history->sightings, index, sizeof *earlier);
    uint8_t bit = path_bit(history, path);
    sighting now = { (uint32_t)mcx_fingerprint(packet), (uint32_t)(time_us / TICK_US), bit ? bit : UINT8_MAX,
                     trusted };

    if (!earlier->paths || earlier->fingerprint != now.fingerprint) {
        if (trusted || !earlier->trusted)
            *earlier = now;
        return MCX_SEEN_NEW;
    }
    if (!(earlier->paths & bit) ||
        MIN(now.ticks - earlier->ticks, earlier->ticks - now.ticks) <= COPY_TICKS) {
        earlier->paths |= bit;
        return MCX_SEEN_COPY;
    }
    *earlier = now;
    return MCX_SEEN_AGAIN;
}

mcx_nonces *mcx_nonces_new(mcx_pool *pool)
{
    mcx_nonces *nonces = mcx_pool_new(pool, mcx_nonces);

    nonces->tags = sparse_array_new();
    return nonces;
}

void mcx_nonces_clear(mcx_nonces *nonces)
{
    g_hash_table_unref(nonces->tags.pages);
}

mcx_nonce_use mcx_nonces_note(mcx_nonces *nonces, uint64_t index, mcx_bytes tag)
{
    uint32_t *entry = entry_at(&nonces->tags, index, sizeof *entry);
    uint32_t earlier = *entry;

    *entry = MAX((uint32_t)mcx_uint(mcx_slice(tag, 0, 4)), 1); /* 0 marks an unused entry */
    return earlier == 0 ? MCX_NONCE_FRESH : earlier == *entry ? MCX_NONCE_SAME_PACKET : MCX_NONCE_REUSED;
}
