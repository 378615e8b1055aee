/* Arrays of structs that start with a uint32_t frame number, and are in its order.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_BASE_TIMELINE_H
#define MCX_KEYS_BASE_TIMELINE_H

#include <glib.h>
#include <stdint.h>

/* How many entries are not after frame. timeline may be NULL. */
static inline guint mcx_count_up_to(const GPtrArray *timeline, uint32_t frame)
{
    guint low = 0, high = timeline ? timeline->len : 0;

    while (low < high) {
        guint middle = low + (high - low) / 2;

        if (*(const uint32_t *)timeline->pdata[middle] <= frame)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The last of those, or NULL. */
static inline gpointer mcx_latest_at(const GPtrArray *timeline, uint32_t frame)
{
    guint count = mcx_count_up_to(timeline, frame);

    return timeline && count > 0 ? timeline->pdata[count - 1] : NULL;
}

#endif
