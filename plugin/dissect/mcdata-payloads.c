/* Opens protected MCData payloads, and tells the tap of them.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/dissect/mcdata-payloads.h"

#include "keys/open/mcdata.h"
#include "plugin/dissect/protection.h"
#include "plugin/ws/objects.h"

GBytes *mcx_show_sealed(const mcx_view *view, const mcx_sealed *sealed, proto_item *item,
                        mcx_data_carrier *carrier)
{
    packet_info *pinfo = view->pinfo;
    uint32_t id = (uint32_t)mcx_uint(sealed->payload.key_id);
    const mcx_content content = { mcx_fingerprint(sealed->payload.sealed),
                                  .is_of_this_hop =
                                      mcx_purpose_of(id) != MCX_GMK && mcx_purpose_of(id) != MCX_PCK };
    const mcx_key *key;

    mcx_session_catch_up(mcx_current_session());

    GBytes *plaintext = mcx_free_with_packet(
        pinfo, mcx_open_payload(mcx_current_session()->store, sealed, &key), (GDestroyNotify)g_bytes_unref);

    mcx_show_key_use(view->tvb, pinfo, mcx_tree_below(item),
                     (int)mcx_offset_in(view->octets, sealed->payload.key_id), id, key);
    mcx_tap(pinfo, MCX_TAP_BODY,
            &(mcx_body_tap){ MCX_BODY_MCDATA, mcx_origin_of(pinfo), view->tvb, true, id,
                             .key = plaintext ? key : NULL });
    if (!plaintext)
        mcx_explain_closed_payload(sealed, key, mcx_raising_on_content(pinfo, item, &content));
    carrier->has_closed |= !plaintext;
    return plaintext;
}

void mcx_tap_mcdata(tvbuff_t *tvb, packet_info *pinfo, bool is_cut)
{
    mcx_tap(pinfo, MCX_TAP_BODY,
            &(mcx_body_tap){ MCX_BODY_MCDATA, mcx_origin_of(pinfo), tvb, .is_cut = is_cut });
}

void mcx_tap_piece(packet_info *pinfo, const mcx_piece *piece, const mcx_data_carrier *carrier)
{
    const mcx_piece_tap tapped = { *piece, carrier->transport, carrier->locator, false };

    if (g_hash_table_contains(mcx_current_session()->copied_frames, GUINT_TO_POINTER(pinfo->num)))
        return;
    mcx_tap(pinfo, MCX_TAP_PIECE, &tapped);
    mcx_offer_object(pinfo, &tapped);
}

void mcx_add_mcdata_to_columns(packet_info *pinfo, const char *summary)
{
    const char *protocols = col_get_text(pinfo->cinfo, COL_PROTOCOL);

    if (!protocols || !strstr(protocols, "MCData"))
        col_append_str(pinfo->cinfo, COL_PROTOCOL, "/MCData");

    /* SIP ends its own summary with this separator. */
    const char *info = col_get_text(pinfo->cinfo, COL_INFO);

    col_append_sep_str(pinfo->cinfo, COL_INFO, info && g_str_has_suffix(info, " | ") ? "" : " | ", summary);
}
