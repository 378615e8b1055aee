/* Sparse arrays by packet index.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/streams/history.h"

#include "keys/base/origin.h"

enum {
    PAGE_ENTRIES = 64,
    MAX_PATHS = 8,
    TICK_US = 100,
    COPY_TICKS = MCX_COPY_WITHIN_US / TICK_US,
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
    uint16_t ip_id;
    uint8_t paths; /* a bit for each path that it came by; 0 in an unused entry */
    uint8_t first_path : 7, trusted : 1;
} sighting;

struct mcx_history {
    sparse_array sightings;
    uint16_t last_ip_id;
    bool ip_id_is_fixed; /* two different packets had the same one, so it tells nothing */
    uint8_t path_count;
    struct {
        uint32_t path, tap;
    } paths[MAX_PATHS];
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

/* A path too many passes as the last. */
static uint8_t number_of(mcx_history *history, uint32_t path, uint32_t tap)
{
    uint8_t i = 0;

    while (i < history->path_count && history->paths[i].path != path)
        i++;
    if (i == history->path_count && i < MAX_PATHS) {
        history->paths[i].path = path;
        history->paths[i].tap = tap;
        history->path_count++;
    }
    return MIN(i, MAX_PATHS - 1);
}

mcx_seen mcx_history_note(mcx_history *history, uint64_t index, mcx_bytes packet, const mcx_origin *origin,
                          mcx_passage passage, bool trusted, mcx_original *original)
{
    sighting *earlier = entry_at(&history->sightings, index, sizeof *earlier);
    uint8_t path = number_of(history, passage.path, origin->tap);
    sighting now = { (uint32_t)mcx_fingerprint(packet),
                     (uint32_t)(origin->time_us / TICK_US),
                     passage.ip_id,
                     (uint8_t)(1 << path),
                     path & 0x7f,
                     trusted };
    int32_t ticks_since = (int32_t)(now.ticks - earlier->ticks);

    if (!earlier->paths || earlier->fingerprint != now.fingerprint) {
        history->ip_id_is_fixed = now.ip_id == history->last_ip_id;
        history->last_ip_id = now.ip_id;
        if (trusted || !earlier->trusted)
            *earlier = now;
        return MCX_SEEN_NEW;
    }
    if (!(earlier->paths & now.paths) || (ticks_since >= -COPY_TICKS && ticks_since <= COPY_TICKS) ||
        (now.ip_id != 0 && now.ip_id == earlier->ip_id && !history->ip_id_is_fixed)) {
        earlier->paths |= now.paths;
        *original = (mcx_original){ history->paths[earlier->first_path].tap, (int64_t)ticks_since * TICK_US };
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
