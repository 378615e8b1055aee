/* Summaries of messages.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/messages/summary.h"

#include "keys/base/text.h"

enum {
    MAX_TOLD_OCTETS = 100
};

static void tell_text(GString *summary, mcx_bytes text)
{
    size_t len = MIN(text.len, MAX_TOLD_OCTETS);

    while (len > 0 && len < text.len && (text.data[len] & 0xc0) == 0x80)
        len--; /* not inside a UTF-8 sequence */

    char *printable = mcx_printable(mcx_slice(text, 0, len));

    g_string_append(summary, printable);
    if (len < text.len)
        g_string_append(summary, "...");
    g_free(printable);
}

void mcx_summarise_value(GString *summary, const mcx_item *item)
{
    mcx_form form = mcx_fields[item->field].form;

    if (item->meaning)
        g_string_append(summary, item->meaning);
    else if (form == MCX_FORM_TEXT || form == MCX_FORM_USER)
        tell_text(summary, mcx_item_text(item));
    else if (form == MCX_FORM_NUMBER)
        g_string_append_printf(summary, "%" G_GUINT64_FORMAT, (guint64)item->number);
    else if (form == MCX_FORM_HEX)
        g_string_append_printf(summary, "0x%0*x", (int)item->octets.len * 2, (unsigned)item->number);
}

void mcx_summarise(GString *summary, const mcx_items *items, const mcx_phrase *phrases)
{
    for (; phrases->field != MCX_NO_FIELD; phrases++) {
        const mcx_item *item = mcx_find_item(items, phrases->field);

        if (!item || (mcx_fields[item->field].form == MCX_FORM_FLAG && item->number == 0))
            continue;
        g_string_append(summary, phrases->before);
        mcx_summarise_value(summary, item);
        g_string_append(summary, phrases->after);
    }
}
