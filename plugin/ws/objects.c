/* File > Export Objects.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/ws/objects.h"

#include "keys/base/text.h"
#include "plugin/ws/capture.h"

#include <epan/export_object.h>

static int tap;

/* By call, the name that its signalling gave to the file that is to come. */
static wmem_map_t *names;

static mcx_bytes name_of(const mcx_piece_tap *piece, const mcx_place *place)
{
    void *call = GUINT_TO_POINTER(place->call ? place->call->number : 0);
    mcx_bytes given = piece->is.file_name;

    if (call && given.len > 0)
        wmem_map_insert(names, call, wmem_strndup(wmem_file_scope(), (const char *)given.data, given.len));
    return piece->is.kind == MCX_PIECE_FILE ? mcx_bytes_of_text(wmem_map_lookup(names, call)) : MCX_NO_BYTES;
}

static tap_packet_status list_object(void *context, packet_info *pinfo, epan_dissect_t *edt _U_,
                                     const void *data, tap_flags_t flags _U_)
{
    export_object_list_t *list = context;
    const mcx_piece_tap *tapped = data;
    const mcx_piece *piece = &tapped->is;
    mcx_place place = mcx_tracker_locate(mcx_current_session()->tracker, &tapped->carrier);
    mcx_bytes name = name_of(tapped, &place);
    const char *sender = mcx_party_name(place.sender);
    char address[MCX_ADDRESS_SIZE];

    if (piece->is_closed || piece->kind == MCX_PIECE_FACTS || piece->kind == MCX_PIECE_OFFER)
        return TAP_PACKET_DONT_REDRAW;

    export_object_entry_t *entry = g_new(export_object_entry_t, 1);

    *entry = (export_object_entry_t){
        .pkt_num = pinfo->num,
        .hostname = g_strdup(sender ? sender : mcx_spell_address(&tapped->carrier.origin.src, address)),
        .content_type = g_strdup(piece->kind == MCX_PIECE_TEXT ? "text/plain" : "application/octet-stream"),
        .filename =
            mcx_safe_file_name(wmem_strdup_printf(pinfo->pool, "frame-%u", pinfo->num), piece->kind, name),
        .payload_len = piece->content.len,
        .payload_data = g_memdup2(piece->content.data, piece->content.len),
    };
    list->add_entry(list->gui_data, entry);
    return TAP_PACKET_REDRAW;
}

void mcx_offer_object(packet_info *pinfo, const mcx_piece_tap *piece)
{
    if (have_tap_listener(tap))
        tap_queue_packet(tap, pinfo, wmem_memdup(pinfo->pool, piece, sizeof *piece));
}

void mcx_register_objects(void)
{
    tap = register_export_object(proto_mcx, list_object, NULL);
    names = wmem_map_new_autoreset(wmem_epan_scope(), wmem_file_scope(), g_direct_hash, g_direct_equal);
}
