/* From the items of an MCData message to its pieces.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/messages/pieces.h"

#include "keys/base/text.h"

#define F(name) MCX_F_DATA_##name

enum {

    FILE_URL = 4,
    MAX_NAME_LEN = 80,
};

mcx_bytes mcx_file_name_in(mcx_bytes text)
{
    const mcx_bytes label = mcx_bytes_of_text("name:\"");
    mcx_bytes name = MCX_NO_BYTES;
    size_t at;

    if (mcx_find(text, label, &at) && mcx_take(&text, at + label.len, NULL))
        mcx_take_until(&text, '"', &name);
    return name;
}

mcx_bytes mcx_path_of_url(mcx_bytes url)
{
    mcx_bytes host;

    url = mcx_trim(url);
    if (mcx_take_prefix(&url, "http://") || mcx_take_prefix(&url, "https://"))
        mcx_take_until(&url, '/', &host);
    else
        mcx_take_prefix(&url, "/");
    return url;
}

/* TS 24.282 15.2.5 and 15.2.6 */
static void add_notice(mcx_piece *piece, const mcx_item *item)
{
    static const mcx_receipt of_text[] = { [1] = MCX_RECEIPT_UNDELIVERED,
                                           MCX_RECEIPT_DELIVERED,
                                           MCX_RECEIPT_DELIVERED,
                                           MCX_RECEIPT_DELIVERED,
                                           MCX_RECEIPT_UNDELIVERED };
    static const mcx_receipt of_file[G_N_ELEMENTS(of_text)] = {
        [1] = MCX_RECEIPT_ACCEPTED, MCX_RECEIPT_UNDELIVERED, MCX_RECEIPT_DELIVERED, MCX_RECEIPT_ACCEPTED
    };

    piece->notice = item->meaning ? item->meaning : "Unknown notification";
    if (item->field != F(NOTIFICATION) && item->number < G_N_ELEMENTS(of_text))
        piece->receipt = (item->field == F(SDS_DISPOSITION) ? of_text : of_file)[item->number];
}

void mcx_piece_add_facts(mcx_piece *piece, const mcx_items *items)
{
    for (size_t i = 0; i < mcx_item_count(items); i++) {
        const mcx_item *item = mcx_item_at(items, i);
        mcx_field field = item->field;

        if (field == F(CONVERSATION))
            piece->conversation = item->octets;
        else if (field == F(MESSAGE_ID))
            piece->message_id = item->octets;
        else if (field == F(SENDER))
            piece->sender = item->octets;
        else if (field == F(RECIPIENT) || (field == F(GROUP) && piece->target.len == 0))
            piece->target = item->octets;
        else if (field == F(METADATA))
            piece->file_name = mcx_file_name_in(item->octets);
        else if (field == F(SDS_DISPOSITION) || field == F(FD_DISPOSITION) || field == F(NOTIFICATION))
            add_notice(piece, item);
    }
}

bool mcx_piece_take_content(mcx_piece *piece, const mcx_items *items, size_t *index)
{
    size_t count = mcx_item_count(items);

    while (*index < count && mcx_item_at(items, *index)->field != F(CONTENT_TYPE))
        ++*index;
    if (*index == count)
        return false;

    const mcx_item *type = mcx_item_at(items, *index);

    piece->kind = MCX_PIECE_BINARY;
    piece->content = (mcx_bytes){ type->octets.data + 1, 0 };
    while (++*index < count && mcx_item_at(items, *index)->depth >= type->depth) {
        const mcx_item *item = mcx_item_at(items, *index);

        if (item->field == F(TEXT) || item->field == F(URL)) {
            piece->kind = type->number == FILE_URL ? MCX_PIECE_OFFER : MCX_PIECE_TEXT;
            piece->content = mcx_item_text(item);
            break;
        }
        if (item->octets.len > 0)
            piece->content.len = mcx_offset_in(piece->content, item->octets) + item->octets.len;
    }
    return true;
}

char *mcx_safe_file_name(const char *prefix, mcx_piece_kind kind, mcx_bytes name)
{
    GString *safe = g_string_new(prefix);

    /* The end of a name tells its type. */
    name = mcx_slice(name, name.len - MIN(name.len, MAX_NAME_LEN), name.len);
    if (name.len > 0)
        g_string_append_c(safe, '-');
    for (size_t i = 0; i < name.len; i++) {
        bool is_lone_point = name.data[i] == '.' && i + 1 < name.len && name.data[i + 1] != '.';

        g_string_append_c(safe, g_ascii_isalnum(name.data[i]) || name.data[i] == '-' || is_lone_point
                                    ? (char)name.data[i]
                                    : '_');
    }
    if (name.len == 0)
        g_string_append(safe, kind == MCX_PIECE_TEXT ? ".txt" : ".bin");
    return g_string_free(safe, FALSE);
}
