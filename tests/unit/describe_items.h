/* Writes parsed items as one line, so that a test states a whole result at once.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TESTS_DESCRIBE_ITEMS_H
#define MCX_TESTS_DESCRIBE_ITEMS_H

#include "keys/base/text.h"
#include "keys/messages/items.h"

static inline void describe_value(GString *line, const mcx_item *item)
{
    mcx_form form = mcx_fields[item->field].form;
    bool is_text = form == MCX_FORM_TEXT || form == MCX_FORM_USER;
    char *text = is_text ? mcx_printable(mcx_item_text(item)) : mcx_hex_encode(item->octets);

    if (form == MCX_FORM_NUMBER || form == MCX_FORM_TIME)
        g_string_append_printf(line, "=%" G_GUINT64_FORMAT, (guint64)item->number);
    else if (form == MCX_FORM_DEGREES)
        g_string_append_printf(line, "=%.3f", mcx_item_degrees(item));
    else if (form != MCX_FORM_GROUP && form != MCX_FORM_FLAG)
        g_string_append_printf(line, "=%s", text);
    g_free(text);
}

/* Each value is the last part of its filter name with "=value", a flag is there only when set, and a fault
 * is "!" and its finding. The framing of control messages (mcx.app.*) is left out. */
static inline void assert_items(const mcx_items *items, const char *expected)
{
    GString *line = g_string_new(NULL);

    for (size_t i = 0; i < mcx_item_count(items); i++) {
        const mcx_item *item = mcx_item_at(items, i);
        const mcx_field_info *info = &mcx_fields[item->field];

        if (g_str_has_prefix(info->filter, "mcx.app.") || (info->form == MCX_FORM_FLAG && !item->number))
            continue;
        if (item->field == MCX_F_FAULT) {
            g_string_append_printf(line, " !%s", mcx_findings[item->number].id);
        } else {
            g_string_append_printf(line, " %s", strrchr(info->filter, '.') + 1);
            describe_value(line, item);
        }
    }
    g_assert_cmpstr(g_strchug(line->str), ==, expected);
    g_string_free(line, TRUE);
}

#endif
