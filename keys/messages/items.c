/* The values and faults of a parsed message.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/messages/items.h"

static void clear_item(gpointer data)
{
    mcx_item *item = data;

    g_free(item->text);
    g_free(item->detail);
}

mcx_items *mcx_items_new(void)
{
    mcx_items *items = g_new0(mcx_items, 1);

    items->list = g_array_sized_new(FALSE, FALSE, sizeof(mcx_item), 32);
    g_array_set_clear_func(items->list, clear_item);
    return items;
}

void mcx_items_free(mcx_items *items)
{
    g_array_unref(items->list);
    g_free(items);
}

mcx_item *mcx_find_item(const mcx_items *items, mcx_field field)
{
    for (size_t i = 0; i < mcx_item_count(items); i++)
        if (mcx_item_at(items, i)->field == field)
            return mcx_item_at(items, i);
    return NULL;
}

bool mcx_has_fault(const mcx_items *items, size_t from)
{
    for (size_t i = from; i < mcx_item_count(items); i++)
        if (mcx_item_at(items, i)->field == MCX_F_FAULT)
            return true;
    return false;
}

mcx_bytes mcx_item_text(const mcx_item *item)
{
    return item->text ? mcx_bytes_of_text(item->text) : item->octets;
}

/* TS 23.032 6.1: latitude has a sign and a magnitude, longitude is in two's complement. */
double mcx_item_degrees(const mcx_item *item)
{
    const double scale = 0x800000;
    double low = (double)(item->number & 0x7fffff);
    bool negative = item->number & 0x800000;

    if (item->field == MCX_F_LATITUDE)
        return (negative ? -low : low) * 90 / scale;
    return (negative ? low - scale : low) * 180 / scale;
}

mcx_item *mcx_add(mcx_items *items, mcx_field field, mcx_bytes octets)
{
    const mcx_field_info *info = &mcx_fields[field];
    mcx_item item = { .field = field, .depth = MIN(items->depth, MCX_MAX_ITEM_DEPTH), .octets = octets };

    if (info->width > 0 && octets.len <= sizeof item.number)
        item.number = mcx_uint(octets);
    if (info->mask)
        item.number = (item.number & info->mask) >> g_bit_nth_lsf(info->mask, -1);
    item.meaning = mcx_name_of(info->names, item.number);
    g_array_append_val(items->list, item);
    return mcx_item_at(items, mcx_item_count(items) - 1);
}

void mcx_add_text(mcx_items *items, mcx_field field, mcx_bytes octets, const char *text)
{
    mcx_add(items, field, octets)->text = g_strdup(text);
}

void mcx_add_fault(mcx_items *items, mcx_finding finding, const char *format, ...)
{
    mcx_item *item = mcx_add(items, MCX_F_FAULT, MCX_NO_BYTES);
    va_list arguments;

    item->number = finding;
    va_start(arguments, format);
    item->text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
}

void mcx_add_rest(mcx_items *items, mcx_bytes *reader)
{
    mcx_read(items, reader, MCX_F_UNDECODED);
}

void mcx_drop_items(mcx_items *items, size_t count)
{
    g_array_set_size(items->list, (guint)count);
}

bool mcx_read(mcx_items *items, mcx_bytes *reader, mcx_field field)
{
    size_t width = mcx_fields[field].width;
    mcx_bytes octets;

    if (!mcx_take(reader, width ? width : reader->len, &octets))
        return false;
    if (octets.len > 0)
        mcx_add(items, field, octets);
    return true;
}

bool mcx_read_number(mcx_items *items, mcx_bytes *reader, mcx_field field, uint64_t *number)
{
    mcx_bytes octets;

    if (!mcx_take(reader, mcx_fields[field].width, &octets))
        return false;
    *number = mcx_add(items, field, octets)->number;
    return true;
}

bool mcx_read_counted(mcx_items *items, mcx_bytes *reader, size_t width, mcx_field field)
{
    mcx_bytes octets;

    if (!mcx_take_counted(reader, width, &octets))
        return false;
    mcx_add(items, field, octets);
    return true;
}

bool mcx_read_coordinates(mcx_items *items, mcx_bytes *reader, mcx_field field G_GNUC_UNUSED)
{
    return mcx_read(items, reader, MCX_F_LATITUDE) && mcx_read(items, reader, MCX_F_LONGITUDE);
}

bool mcx_read_altitude(mcx_items *items, mcx_bytes *reader, mcx_field field G_GNUC_UNUSED)
{
    mcx_bytes again = *reader;

    return mcx_read(items, &again, MCX_F_IS_DEPTH) && mcx_read(items, reader, MCX_F_ALTITUDE);
}
