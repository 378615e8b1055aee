/* What the plugin takes for granted about parsed items when it shows them.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TESTS_CHECK_ITEMS_H
#define MCX_TESTS_CHECK_ITEMS_H

#include "keys/messages/items.h"

#include <stdlib.h>

static inline void require(bool condition)
{
    if (!condition)
        abort();
}

/* Frees items and summary. */
static inline void check_items(mcx_bytes input, mcx_items *items, GString *summary)
{
    unsigned deepest = 0;

    for (size_t i = 0; i < mcx_item_count(items); i++) {
        const mcx_item *item = mcx_item_at(items, i);
        const mcx_field_info *info = &mcx_fields[item->field];
        size_t offset = mcx_offset_in(input, item->octets);

        require(item->field != MCX_NO_FIELD && item->depth <= deepest);
        require(offset <= input.len && item->octets.len <= input.len - offset);
        require(info->width == 0 || item->octets.len == info->width || item->field == MCX_F_APP_FIELD_LENGTH);
        if (item->field != MCX_F_FAULT)
            deepest = item->depth + 1;
    }
    require(g_utf8_validate_len(summary->str, summary->len, NULL) && !strchr(summary->str, '\n'));
    g_string_free(summary, TRUE);
    mcx_items_free(items);
}

#endif
