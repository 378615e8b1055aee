/* Hints to the processor, which change no result.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_HINTS_H
#define MCX_KEYS_HINTS_H

#include <glib.h>

/* Keeps the usual way through a function in one piece. GCC 12 loses G_LIKELY in functions that it inlines. */
#ifdef __GNUC__
#define MCX_LIKELY(condition) __builtin_expect(!!(condition), 1)
#else
#define MCX_LIKELY(condition) (condition)
#endif
#define MCX_UNLIKELY(condition) (!MCX_LIKELY(!(condition)))

static inline void mcx_prefetch_line(const void *memory G_GNUC_UNUSED)
{
#ifdef __GNUC__
    __asm__ volatile(""); /* or GCC takes a function that only prefetches for pure, and drops its calls */
    __builtin_prefetch(memory);
#endif
}

/* Starts to load memory that is needed soon. It may be NULL. */
static inline void mcx_prefetch(const void *memory, size_t len)
{
    for (size_t line = 0; memory && line < len + 63; line += 64)
        mcx_prefetch_line((const char *)memory + MIN(line, len - 1));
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
