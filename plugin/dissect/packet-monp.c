/* Shows off-network call control, and learns its calls.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/dissect/dissectors.h"

#include "keys/messages/monp.h"
#include "plugin/session/messages.h"
#include "plugin/ws/items.h"

static void show_sdp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree)
{
    call_dissector(find_dissector("sdp"), tvb, pinfo, tree);
}

static void expand(const mcx_view *view, const mcx_item *item, proto_item *shown)
{
    if (item->field == MCX_F_MONP_SDP && item->octets.len > 0)
        mcx_show_aside(show_sdp, mcx_part_of(view, item->octets), view->pinfo, mcx_tree_below(shown));
    else if (item->field == MCX_F_MONP_MCDATA)
        mcx_dissect_mcdata(tvb_new_subset_remaining(view->tvb, 1), view->pinfo, mcx_tree_below(shown),
                           &(mcx_data_carrier){ MCX_OVER_MONP,
                                                { mcx_origin_of(view->pinfo), .kind = MCX_EVENT_MONP },
                                                false });
}

int mcx_dissect_monp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data _U_)
{
    const mcx_view view = { tvb, pinfo, mcx_tvb_bytes(tvb), expand, NULL };
    const mcx_locator shown = { mcx_origin_of(pinfo), .kind = MCX_EVENT_MONP };
    mcx_items *items = mcx_packet_items(pinfo);
    GString *summary = mcx_packet_string(pinfo);
    uint8_t type = mcx_monp_parse(view.octets, mcx_is_cut(tvb, pinfo), items);

    if (type != 0 && !PINFO_FD_VISITED(pinfo) && !pinfo->flags.in_error_pkt)
        mcx_learn_monp(mcx_current_session(), &shown.origin, items, type);
    mcx_monp_summarise(items, summary);
    col_set_str(pinfo->cinfo, COL_PROTOCOL, "MONP");
    col_add_str(pinfo->cinfo, COL_INFO, summary->str);

    proto_item *heading =
        mcx_show_heading(&view, tree, view.octets, "MCPTT off-network protocol", summary->str);

    mcx_show_items(&view, heading, items);
    mcx_show_place(tvb, pinfo, heading, &shown);
    return (int)tvb_captured_length(tvb);
}

void mcx_register_monp(void)
{
    dissector_handle_t handle =
        register_dissector_with_description("mcx.monp", "MONP", mcx_dissect_monp, proto_mcx);

    /* Plugins are registered after the built-in dissectors, so the table exists. */
    dissector_add_for_decode_as("udp.port", handle);
}
