/* Paged arrays by frame number.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/srtp/records.h"

#include "keys/origin.h"

enum {
    PAGE_FRAMES = 256
};

/* A second packet in one frame, which only some tunnels have. */
typedef struct {
    uint64_t key; /* first, as it is the key of the table */
    mcx_record record;
} further_record;

struct mcx_records {
    GPtrArray *pages;
    GHashTable *further;
};

mcx_records *mcx_records_new(void)
{
    mcx_records *records = g_new(mcx_records, 1);

    records->pages = g_ptr_array_new_with_free_func(g_free);
    records->further = g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL);
    return records;
}

void mcx_records_free(mcx_records *records)
{
    g_hash_table_unref(records->further);
    g_ptr_array_unref(records->pages);
    g_free(records);
}

static uint16_t check_of(mcx_bytes packet)
{
    return (uint16_t)(mcx_fingerprint(mcx_slice(packet, 0, 16)) + 2 * packet.len) | 1;
}

const mcx_record *mcx_records_find(const mcx_records *records, uint32_t frame, mcx_bytes packet)
{
    const mcx_record *page =
        frame / PAGE_FRAMES < records->pages->len ? records->pages->pdata[frame / PAGE_FRAMES] : NULL;

    if (!page || !page[frame % PAGE_FRAMES].check)
        return NULL;
    uint16_t check = check_of(packet);
    if (page[frame % PAGE_FRAMES].check == check)
        return &page[frame % PAGE_FRAMES];
    uint64_t key = (uint64_t)check << 32 | frame;
    const further_record *further = g_hash_table_lookup(records->further, &key);
    return further ? &further->record : NULL;
}

void mcx_records_add(mcx_records *records, uint32_t frame, mcx_bytes packet, mcx_record record)
{
    guint number = frame / PAGE_FRAMES;

    if (number >= records->pages->len)
        g_ptr_array_set_size(records->pages, (gint)number + 1);
    if (!records->pages->pdata[number])
        records->pages->pdata[number] = g_new0(mcx_record, PAGE_FRAMES);

    mcx_record *slot = (mcx_record *)records->pages->pdata[number] + frame % PAGE_FRAMES;
    record.check = check_of(packet);
    if (slot->check) {
        further_record further = { (uint64_t)record.check << 32 | frame, record };

        g_hash_table_add(records->further, g_memdup2(&further, sizeof further));
    } else {
        *slot = record;
    }
}
