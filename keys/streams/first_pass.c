/* Paged arrays by frame number.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/streams/first_pass.h"

#include "keys/base/origin.h"

enum {
    PAGE_FRAMES = 256
};

/* A second packet in one frame, which only some tunnels have. */
typedef struct {
    uint64_t key; /* first, as it is the key of the table */
    mcx_packet_note note;
} further_note;

struct mcx_packet_notes {
    GPtrArray *pages;
    GHashTable *further;
};

mcx_packet_notes *mcx_packet_notes_new(void)
{
    mcx_packet_notes *notes = g_new(mcx_packet_notes, 1);

    notes->pages = g_ptr_array_new_with_free_func(g_free);
    notes->further = g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL);
    return notes;
}

void mcx_packet_notes_free(mcx_packet_notes *notes)
{
    g_hash_table_unref(notes->further);
    g_ptr_array_unref(notes->pages);
    g_free(notes);
}

static uint16_t check_of(mcx_bytes packet)
{
    return (uint16_t)(mcx_fingerprint(mcx_slice(packet, 0, 16)) + 2 * packet.len) | 1;
}

const mcx_packet_note *mcx_packet_notes_find(const mcx_packet_notes *notes, uint32_t frame, mcx_bytes packet)
{
    const mcx_packet_note *page =
        frame / PAGE_FRAMES < notes->pages->len ? notes->pages->pdata[frame / PAGE_FRAMES] : NULL;

    if (!page || !page[frame % PAGE_FRAMES].check)
        return NULL;
    uint16_t check = check_of(packet);
    if (page[frame % PAGE_FRAMES].check == check)
        return &page[frame % PAGE_FRAMES];
    uint64_t key = (uint64_t)check << 32 | frame;
    const further_note *further = g_hash_table_lookup(notes->further, &key);
    return further ? &further->note : NULL;
}

void mcx_packet_notes_add(mcx_packet_notes *notes, uint32_t frame, mcx_bytes packet, mcx_packet_note note)
{
    guint number = frame / PAGE_FRAMES;

    if (number >= notes->pages->len)
        g_ptr_array_set_size(notes->pages, (gint)number + 1);
    if (!notes->pages->pdata[number])
        notes->pages->pdata[number] = g_new0(mcx_packet_note, PAGE_FRAMES);

    mcx_packet_note *slot = (mcx_packet_note *)notes->pages->pdata[number] + frame % PAGE_FRAMES;
    note.check = check_of(packet);
    if (slot->check) {
        further_note further = { (uint64_t)note.check << 32 | frame, note };

        g_hash_table_add(notes->further, g_memdup2(&further, sizeof further));
    } else {
        *slot = note;
    }
}
