/* The kinds of MCData content.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/messages/content.h"

static bool read_timestamp(mcx_items *items, mcx_bytes *reader, mcx_field field)
{
    return mcx_read_counted(items, reader, 1, field);
}

static bool read_coded_text(mcx_items *items, mcx_bytes *reader, mcx_field field)
{
    /* By MIBenum, from IANA's registry of character sets. */
    static const mcx_value_name charsets[] = {
        { 3, "US-ASCII" },    { 4, "ISO-8859-1" },  { 106, "UTF-8" },
        { 1013, "UTF-16BE" }, { 1014, "UTF-16LE" }, { 0, NULL },
    };
    mcx_bytes number;

    if (!mcx_take(reader, 2, &number))
        return false;

    const char *charset = mcx_name_of(charsets, mcx_uint(number));
    gsize len = 0;
    char *text = charset && reader->len > 0 ? g_convert((const char *)reader->data, (gssize)reader->len,
                                                        "UTF-8", charset, NULL, &len, NULL)
                                            : NULL;

    mcx_add(items, MCX_F_DATA_CHARSET, number)->meaning = charset;
    if (text && strlen(text) == len) {
        mcx_add_text(items, field, *reader, text);
        mcx_take(reader, reader->len, NULL);
    }
    g_free(text);
    return mcx_read(items, reader, MCX_F_DATA_CONTENT);
}

bool mcx_read_content(mcx_items *items, mcx_bytes value)
{
    static const struct {
        mcx_decoder decoder;
        mcx_field field;
    } kinds[] = {
        [1] = { mcx_read, MCX_F_DATA_TEXT },         [3] = { mcx_read, MCX_F_DATA_URL },
        [4] = { mcx_read, MCX_F_DATA_URL },          [5] = { mcx_read_coordinates, MCX_NO_FIELD },
        [8] = { mcx_read_altitude, MCX_NO_FIELD },   [9] = { read_timestamp, MCX_F_DATA_TIMESTAMP },
        [10] = { read_coded_text, MCX_F_DATA_TEXT },
    };
    uint64_t type;

    if (!mcx_read_number(items, &value, MCX_F_DATA_CONTENT_TYPE, &type))
        return false;

    size_t start = mcx_item_count(items);
    mcx_bytes data = value;

    if (type < G_N_ELEMENTS(kinds) && kinds[type].decoder &&
        kinds[type].decoder(items, &data, kinds[type].field) && data.len == 0)
        return true;
    mcx_drop_items(items, start);
    return mcx_read(items, &value, MCX_F_DATA_CONTENT);
}
