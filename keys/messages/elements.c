/* Mandatory and optional information elements.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/messages/elements.h"

void mcx_ran_out(mcx_element_reader *reader, const char *what)
{
    mcx_add_rest(reader->items, &reader->rest);
    if (reader->is_cut)
        mcx_add_fault(reader->items, MCX_CAPTURE_TRUNCATED, "The capture ends inside the element \"%s\"",
                      what);
    else
        mcx_add_fault(reader->items, reader->grammar->malformed, "The message ends inside the element \"%s\"",
                      what);
}

static void check_reserved(const mcx_element_reader *reader, size_t start)
{
    for (size_t i = start; i < mcx_item_count(reader->items); i++) {
        const mcx_item *item = mcx_item_at(reader->items, i);

        if (mcx_fields[item->field].names && !item->meaning)
            mcx_add_fault(reader->items, reader->grammar->unknown, "%s has the reserved value %u",
                          mcx_fields[item->field].label, (unsigned)item->number);
    }
}

static bool read_mandatory(mcx_element_reader *reader, mcx_field field)
{
    size_t start = mcx_item_count(reader->items);
    bool fits = mcx_fields[field].width > 0 ? mcx_read(reader->items, &reader->rest, field)
                                            : mcx_read_counted(reader->items, &reader->rest, 2, field);

    if (fits)
        check_reserved(reader, start);
    else
        mcx_ran_out(reader, mcx_fields[field].label);
    return fits;
}

static const mcx_element *element_with(const mcx_element *element, uint8_t iei)
{
    for (; element->field != MCX_NO_FIELD; element++)
        if (element->iei == (element->format == MCX_ELEMENT_HALF ? iei & 0xf0 : iei))
            return element;
    return NULL;
}

static bool take_value(mcx_bytes *reader, mcx_element_format format, size_t width, mcx_bytes *value)
{
    mcx_bytes rest = *reader;

    if (!mcx_take(&rest, 1, value) || (format == MCX_ELEMENT_TV && !mcx_take(&rest, width, value)) ||
        (format == MCX_ELEMENT_TLV && !mcx_take_counted(&rest, 2, value)))
        return false;
    *reader = rest;
    return true;
}

/* The identifier tells the format of some unknown elements. Nothing after the others can be found. */
static void skip_unknown(mcx_element_reader *reader, uint8_t iei)
{
    mcx_bytes element = reader->rest, value;

    if (iei >= 0x70 && take_value(&reader->rest, iei >= 0x80 ? MCX_ELEMENT_T : MCX_ELEMENT_TLV, 0, &value))
        mcx_add(reader->items, MCX_F_UNDECODED, mcx_slice(element, 0, element.len - reader->rest.len));
    else
        mcx_add_rest(reader->items, &reader->rest);
    mcx_add_fault(reader->items, reader->grammar->unknown, "Unknown element 0x%02x", iei);
}

static void read_optional(mcx_element_reader *reader, const mcx_element *element)
{
    const mcx_field_info *info = &mcx_fields[element->field];
    size_t start = mcx_item_count(reader->items);
    mcx_bytes value;

    if (!take_value(&reader->rest, element->format, info->width, &value)) {
        mcx_ran_out(reader, info->label);
        return;
    }
    if (!element->decoder) {
        mcx_add(reader->items, element->field, value);
    } else if (!element->decoder(reader->items, &value, element->field)) {
        mcx_drop_items(reader->items, start);
        mcx_add_fault(reader->items, reader->grammar->malformed, "The element \"%s\" is too short",
                      info->label);
    }
    check_reserved(reader, start);
}

void mcx_read_optional_elements(mcx_element_reader *reader)
{
    for (size_t count = 0; reader->rest.len > 0 && count < MCX_MAX_OPTIONAL_ELEMENTS; count++) {
        const mcx_element *element = element_with(reader->grammar->optional, reader->rest.data[0]);

        if (element)
            read_optional(reader, element);
        else
            skip_unknown(reader, reader->rest.data[0]);
    }
    if (reader->rest.len > 0) {
        mcx_add_rest(reader->items, &reader->rest);
        mcx_add_fault(reader->items, reader->grammar->unknown, "Only the first %d optional elements are read",
                      MCX_MAX_OPTIONAL_ELEMENTS);
    }
}

void mcx_read_message(mcx_element_reader *reader, uint8_t type)
{
    const mcx_message_layout *layout = reader->grammar->layouts;

    while (layout->type != 0 && layout->type != type)
        layout++;
    if (layout->type == 0) {
        mcx_add_fault(reader->items, reader->grammar->unknown, "Unknown message type %u", type);
        mcx_add_rest(reader->items, &reader->rest);
        return;
    }
    for (const mcx_field *field = layout->mandatory; *field != MCX_NO_FIELD; field++)
        if (!read_mandatory(reader, *field))
            return;
    mcx_read_optional_elements(reader);
}
