/* Working sets.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/hints.h"

#include <stdint.h>

static void add_line(mcx_working_set *set, const void *memory)
{
    for (size_t i = 0; i < set->count; i++) {
        if ((uintptr_t)set->lines[i] / MCX_CACHE_LINE == (uintptr_t)memory / MCX_CACHE_LINE)
            return;
    }
    if (set->count < G_N_ELEMENTS(set->lines))
        set->lines[set->count++] = memory;
}

void mcx_working_set_add(mcx_working_set *set, const void *memory, size_t len)
{
    if (!memory || len == 0)
        return;
    for (size_t offset = 0; offset < len; offset += MCX_CACHE_LINE)
        add_line(set, (const char *)memory + offset);
    add_line(set, (const char *)memory + len - 1);
}
