/* Hints to the processor, which change no result.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_PREFETCH_H
#define MCX_KEYS_PREFETCH_H

#include <glib.h>

/* Starts to load memory that is needed soon. It may be NULL. */
static inline void mcx_prefetch(const void *memory G_GNUC_UNUSED, size_t len G_GNUC_UNUSED)
{
#ifdef __GNUC__
    __asm__ volatile(""); /* or GCC takes a function that only prefetches for pure, and drops its calls */
    for (size_t line = 0; memory && line < len + 63; line += 64)
        __builtin_prefetch((const char *)memory + MIN(line, len - 1));
#endif
}

/* Where the last packet of a stream went in memory. With hundreds of streams all of it has left the cache by
 * the next packet, and loading it at once is several times quicker than following pointer after pointer.
 * The places are never read, so they may be stale or NULL. */
typedef struct {
    const void *places[9];
} mcx_working_set;

static inline void mcx_prefetch_set(const mcx_working_set *set)
{
    for (size_t i = 0; i < G_N_ELEMENTS(set->places); i++)
        mcx_prefetch(set->places[i], 65);
}

#endif
