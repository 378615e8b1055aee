/* Shows off-network call control, and learns its calls.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/packet-monp.h"

#include "keys/messages/monp.h"
#include "keys/text.h"
#include "plugin/calls.h"
#include "plugin/elements.h"
#include "plugin/packet-mcdata.h"
#include "plugin/signalling.h"

/* Any program may be given the port as its source port, so a message with a fault needs more evidence. */
bool mcx_monp_claims(mcx_bytes payload, uint16_t src_port, uint16_t dst_port)
{
    if (payload.len == 0 || (src_port != MCX_MONP_PORT && dst_port != MCX_MONP_PORT))
        return false;

    uint8_t type = payload.data[0];
    bool is_known = mcx_name_of(mcx_fields[MCX_F_MONP_TYPE].names, type) != NULL;

    if (is_known && (src_port == dst_port || mcx_monp_is_valid(payload)))
        return true;
    /* It names a user or a group, and is not the text of SIP itself. */
    return type < ' ' && type != '\r' && mcx_find(payload, mcx_bytes_of_text("sip:"), NULL);
}

static void learn(packet_info *pinfo, const mcx_items *items, uint8_t type)
{
    const mcx_item *call_id = mcx_find_item(items, MCX_F_MONP_CALL_ID);
    const mcx_item *call_type = mcx_find_item(items, MCX_F_MONP_CALL_TYPE);
    const mcx_item *description = mcx_find_item(items, MCX_F_MONP_SDP);
    GPtrArray *texts = g_ptr_array_new_with_free_func(g_free);
    mcx_sdp sdp;
    mcx_monp_event event = {
        .origin = mcx_origin_of(pinfo),
        .type = type,
        .service = mcx_find_item(items, MCX_F_MONP_VIDEO_TYPE) ? MCX_SERVICE_MCVIDEO : MCX_SERVICE_MCPTT,
        .has_call_id = call_id != NULL,
        .call_id = call_id ? (uint16_t)call_id->number : 0,
        .call_type = call_type ? (uint8_t)call_type->number : 0,
        .group = mcx_text_of(items, MCX_F_MONP_GROUP, texts),
        .caller = mcx_text_of(items, MCX_F_MONP_CALLER, texts),
        .callee = mcx_text_of(items, MCX_F_MONP_CALLEE, texts),
    };

    if (!event.caller)
        event.caller = mcx_text_of(items, MCX_F_MONP_ORIGINATOR, texts);
    mcx_learn_users(items);
    if (description) {
        mcx_learn_off_network_sdp(&event.origin, description->octets, type != MCX_MONP_PRIVATE_CALL_ACCEPT,
                                  &sdp);
        event.sdp = &sdp;
    }
    mcx_calls_add_monp(&event);
    g_ptr_array_unref(texts);
}

static void show_sdp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree)
{
    call_dissector(find_dissector("sdp"), tvb, pinfo, tree);
}

static void expand(const mcx_view *view, const mcx_item *item, proto_item *shown)
{
    if (item->field == MCX_F_MONP_SDP && item->octets.len > 0)
        mcx_show_aside(show_sdp, mcx_part_of(view, item->octets), view->pinfo, mcx_tree_below(shown));
    else if (item->field == MCX_F_MONP_MCDATA)
        mcx_dissect_mcdata(tvb_new_subset_remaining(view->tvb, 1), view->pinfo, mcx_tree_below(shown), NULL);
}

int mcx_dissect_monp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data _U_)
{
    const mcx_view view = { tvb, pinfo, mcx_tvb_bytes(tvb), expand, NULL };
    mcx_items *items = mcx_packet_items(pinfo);
    GString *story = mcx_packet_string(pinfo);
    uint8_t type = mcx_monp_parse(view.octets, mcx_is_cut(tvb, pinfo), items);

    if (type != 0 && !PINFO_FD_VISITED(pinfo) && !pinfo->flags.in_error_pkt)
        learn(pinfo, items, type);
    mcx_monp_tell(items, story);
    col_set_str(pinfo->cinfo, COL_PROTOCOL, "MONP");
    col_add_str(pinfo->cinfo, COL_INFO, story->str);

    proto_item *heading =
        mcx_show_heading(&view, tree, view.octets, "MCPTT off-network protocol", story->str);

    mcx_show_items(&view, heading, items);
    mcx_calls_show_monp(tvb, pinfo, heading);
    return (int)tvb_captured_length(tvb);
}

void mcx_register_monp(void)
{
    dissector_handle_t handle =
        register_dissector_with_description("mcx.monp", "MONP", mcx_dissect_monp, proto_mcx);

    mcx_register_elements();
    /* Plugins are registered after the built-in dissectors, so the table exists. */
    dissector_add_for_decode_as("udp.port", handle);
}
