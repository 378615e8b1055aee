/* Shows control messages.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/dissect/dissectors.h"

#include "keys/messages/control.h"
#include "plugin/ws/items.h"

void mcx_show_rtcp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree)
{
    call_dissector(find_dissector("rtcp"), tvb, pinfo, tree);
}

static void expand(const mcx_view *view, const mcx_item *item, proto_item *shown)
{
    if (item->field == MCX_F_SESSION_MIKEY && !mcx_show_mikey(mcx_part_of(view, item->octets), view->pinfo,
                                                              mcx_tree_below(shown), MCX_CARRIER_CONNECT))
        mcx_raise(view->pinfo, shown, MCX_CONTROL_BAD_FIELD, "The PCK field holds no MIKEY-SAKKE message");
}

static void hand_over(const mcx_view *view, proto_tree *tree, const mcx_rtcp_packet *packet)
{
    tvbuff_t *tvb = tvb_new_subset_length(view->tvb, (int)mcx_offset_in(view->octets, packet->octets),
                                          (int)MIN(packet->stated_len, packet->room));

    mcx_show_aside(mcx_show_rtcp, tvb, view->pinfo, tree);
}

static proto_item *show_message(const mcx_view *view, proto_tree *tree, const mcx_rtcp_packet *packet,
                                const mcx_locator *place)
{
    packet_info *pinfo = view->pinfo;
    mcx_items *items = mcx_packet_items(pinfo);
    GString *summary = mcx_packet_string(pinfo);

    mcx_control_parse(packet, items);
    mcx_control_summarise(packet, items, summary);
    if (place->position == 0) {
        col_set_str(pinfo->cinfo, COL_PROTOCOL, packet->protocol->service);
        col_clear(pinfo->cinfo, COL_INFO);
    }
    col_append_sep_str(pinfo->cinfo, COL_INFO, place->position > 0 ? "; " : "", summary->str);
    mcx_describe_service(strcmp(packet->protocol->service, "MCVideo") == 0);

    proto_item *heading = mcx_show_heading(view, tree, packet->octets, packet->protocol->title, summary->str);

    mcx_show_items(view, heading, items);
    mcx_show_place(view->tvb, pinfo, heading, place);
    return heading;
}

/* A fault still counts, wherever it hides. */
static void check_rest(packet_info *pinfo, proto_item *heading, mcx_bytes reader, size_t missing)
{
    mcx_items *items = mcx_packet_items(pinfo);
    mcx_rtcp_packet packet;

    mcx_raise(pinfo, heading, MCX_CAPTURE_OVER_LIMIT,
              "The datagram has more than %d messages; the rest are not shown or followed",
              MCX_MAX_CONTROL_MESSAGES);
    while (mcx_rtcp_next(&reader, missing, &packet)) {
        mcx_drop_items(items, 0);
        if (packet.protocol)
            mcx_control_parse(&packet, items);

        const mcx_item *fault = mcx_find_item(items, MCX_F_FAULT);

        if (fault && mcx_findings[fault->number].severity == MCX_ERROR) {
            mcx_raise(pinfo, heading, (mcx_finding)fault->number, "%s", fault->text);
            return;
        }
    }
}

void mcx_show_control(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, const mcx_origin *origin)
{
    const mcx_view view = { tvb, pinfo, mcx_tvb_bytes(tvb), expand, NULL };
    const size_t missing = tvb_reported_length(tvb) - tvb_captured_length(tvb);
    mcx_bytes reader = view.octets;
    mcx_rtcp_packet packet;
    proto_item *heading = NULL;
    unsigned position = 0;

    while (position < MCX_MAX_CONTROL_MESSAGES &&
           mcx_rtcp_next(&reader, missing,
                         &packet)) { /* A header that the capture cut in two says nothing yet. */
        bool is_cut_header = missing > 0 && reader.len == 0 && packet.octets.len < 12;

        if (packet.protocol)
            heading = show_message(&view, tree, &packet,
                                   &(mcx_locator){ *origin, MCX_EVENT_CONTROL, .position = position++ });
        if (packet.protocol ? !packet.protocol->fields[0] : packet.stated_len > 0 && !is_cut_header)
            hand_over(&view, tree, &packet);
        else if (!packet.protocol && !is_cut_header)
            mcx_raise(pinfo, heading, MCX_CONTROL_MALFORMED, "%zu octets after the last message are not RTCP",
                      packet.room);
    }
    if (reader.len > 0 && position == MCX_MAX_CONTROL_MESSAGES)
        check_rest(pinfo, heading, reader, missing);
}

void mcx_show_closed_control(tvbuff_t *tvb, packet_info *pinfo, proto_item *item, const char *name)
{
    const mcx_view view = { tvb, pinfo, mcx_tvb_bytes(tvb), NULL, NULL };
    const mcx_control_protocol *protocol = mcx_control_protocol_named(mcx_bytes_of_text(name));
    mcx_item subtype = { .field = MCX_F_APP_SUBTYPE, .octets = mcx_slice(view.octets, 0, 1) };
    uint8_t sent = mcx_uint(subtype.octets) & MCX_SUBTYPE_MASK;
    const mcx_control_type *type = protocol ? mcx_control_type_of(protocol, sent) : NULL;

    if (subtype.octets.len == 0)
        return;
    subtype.number = type ? type->subtype : sent;
    subtype.meaning = type ? type->title : NULL;
    proto_item_append_text(mcx_show_item(&view, item, &subtype), " [unauthenticated]");
    if (type)
        col_add_fstr(pinfo->cinfo, COL_INFO, "Protected control, probably %s (unauthenticated)", type->title);
    else
        col_add_fstr(pinfo->cinfo, COL_INFO, "Protected control, subtype %u (unauthenticated)", sent);
}
