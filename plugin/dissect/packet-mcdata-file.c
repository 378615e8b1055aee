/* Shows a file of MCData. A protected payload holds less than 64 KiB, so a protected file is a series of
 * them.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/messages/mcdata.h"
#include "plugin/dissect/mcdata-payloads.h"

enum {
    MAX_PAYLOADS = 4096,
    LENGTH_LEN = 8,
};

typedef struct {
    mcx_data_carrier *carrier;
    GByteArray *plaintext;
    bool is_whole;
} series;

static void expand(const mcx_view *view, const mcx_item *item, proto_item *shown)
{
    series *file = view->context;

    if (item->field != MCX_F_DATA_CIPHERTEXT)
        return;

    GBytes *part = mcx_show_sealed(view, item->detail, shown, file->carrier);

    file->is_whole = part != NULL;
    if (part)
        g_byte_array_append(file->plaintext, mcx_bytes_of(part).data, (guint)mcx_bytes_of(part).len);
}

static void give_up(const mcx_view *view, series *file)
{
    file->is_whole = false;
    file->carrier->has_closed = true;
    mcx_tap_mcdata(view->tvb, view->pinfo, true);
}

static void open_series(const mcx_view *view, proto_item *heading, series *file)
{
    mcx_items *items = mcx_packet_items(view->pinfo);
    mcx_bytes reader = view->octets;
    mcx_payload next;
    uint8_t before = 0;

    for (unsigned count = 0; reader.len > 0 && file->is_whole; count++) {
        if (count == MAX_PAYLOADS) {
            mcx_raise(view->pinfo, heading, MCX_CAPTURE_OVER_LIMIT,
                      "The file has more than %d protected payloads", MAX_PAYLOADS);
            give_up(view, file);
        } else if (!mcx_payload_parse(reader, &next) ||
                   (count > 0 && (uint8_t)(next.sequence.data[0] - before) > 1)) {
            mcx_raise(view->pinfo, heading, MCX_DATA_UNKNOWN,
                      "What follows payload %u of the file is not the next of its series", count);
            give_up(view, file);
        } else {
            mcx_drop_items(items, 0);
            mcx_read_protected(items, mcx_slice(reader, 0, reader.len - next.rest.len), MCX_SEALED_MESSAGE);
            mcx_show_items(view, heading, items);
            before = next.sequence.data[0];
            reader = next.rest;
        }
    }
}

/* OpenMCX puts the length before the file, so that a series that ends early shows. */
static mcx_bytes without_length(mcx_bytes plaintext)
{
    mcx_bytes rest = plaintext, length;

    return mcx_take(&rest, LENGTH_LEN, &length) && mcx_uint(length) == rest.len ? rest : plaintext;
}

/* NULL unless all of it opens. */
static tvbuff_t *open_file(const mcx_view *view, proto_item *heading)
{
    series *file = view->context;

    if (mcx_mcdata_is_protected_file(view->octets)) {
        file->plaintext =
            mcx_free_with_packet(view->pinfo, g_byte_array_new(), (GDestroyNotify)g_byte_array_unref);
        open_series(view, heading, file);
        return file->is_whole ? mcx_add_source(view->tvb, view->pinfo,
                                               without_length((mcx_bytes){ file->plaintext->data,
                                                                           file->plaintext->len }),
                                               "Decrypted file")
                              : NULL;
    }
    mcx_tap_mcdata(view->tvb, view->pinfo, mcx_is_cut(view->tvb, view->pinfo));
    return mcx_is_cut(view->tvb, view->pinfo) ? NULL : view->tvb;
}

void mcx_dissect_file(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, mcx_data_carrier *carrier)
{
    series file = { carrier, NULL, true };
    const mcx_view view = { tvb, pinfo, mcx_tvb_bytes(tvb), expand, &file };
    proto_item *heading = mcx_show_heading(&view, tree, view.octets, "MCData", "");
    tvbuff_t *opened = open_file(&view, heading);
    const mcx_view inside = { opened, pinfo, opened ? mcx_tvb_bytes(opened) : view.octets, NULL, NULL };
    const char *summary = opened ? wmem_strdup_printf(pinfo->pool, "File of %zu octets", inside.octets.len)
                                 : "File that stays closed";

    if (opened)
        mcx_show_item(&inside, heading, &(mcx_item){ .field = MCX_F_DATA_FILE, .octets = inside.octets });
    mcx_tap_piece(pinfo, &(mcx_piece){ MCX_PIECE_FILE, !opened, .content = inside.octets }, carrier);
    proto_item_append_text(heading, "%s", summary);
    mcx_add_mcdata_to_columns(pinfo, summary);
}
