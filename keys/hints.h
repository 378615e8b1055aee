/* Hints to the processor, which change no result.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_HINTS_H
#define MCX_KEYS_HINTS_H

#include <glib.h>

/* Wireshark runs so much code for each packet that the processor has forgotten our jumps by the next one. So
 * the way of an ordinary media packet is laid out in one piece:
 *
 * MCX_LIKELY      marks the usual side of a test. GCC 12 loses G_LIKELY in functions that it inlines.
 * MCX_PER_PACKET  starts the way. All that this function calls becomes part of it, up to:
 * MCX_ASIDE       a function that many packets need, but not the ordinary one, and
 * MCX_RARE        a function that few packets need. Any branch that leads to it is unlikely.
 * MCX_UNROLLED    makes straight code of a short loop. */
#ifdef __GNUC__
#define MCX_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define MCX_PER_PACKET __attribute__((hot, flatten))
#define MCX_RARE __attribute__((noinline, cold))
#define MCX_UNROLLED _Pragma("GCC unroll 8")
#else
#define MCX_LIKELY(condition) (condition)
#define MCX_PER_PACKET
#define MCX_RARE
#define MCX_UNROLLED
#endif
#define MCX_ASIDE G_GNUC_NO_INLINE
#define MCX_UNLIKELY(condition) (!MCX_LIKELY(!(condition)))

enum {
    MCX_CACHE_LINE = 64
};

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
    if (MCX_UNLIKELY(!memory))
        return;
    MCX_UNROLLED
    for (size_t line = 0; line < len + MCX_CACHE_LINE - 1; line += MCX_CACHE_LINE)
        mcx_prefetch_line((const char *)memory + MIN(line, len - 1));
}

/* The cache lines that a stream's next packet will need. They are never read, so they may be stale. */
typedef struct {
    size_t count;
    const void *lines[23];
} mcx_working_set;

/* memory may be NULL, and len may reach past its end. What does not fit is left out. */
void mcx_working_set_add(mcx_working_set *set, const void *memory, size_t len);

static inline void mcx_prefetch_set(const mcx_working_set *set)
{
    for (size_t i = 0; i < set->count; i++)
        mcx_prefetch_line(set->lines[i]);
}

#endif
