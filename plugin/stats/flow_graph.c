/* Floor control in Wireshark's flow graph: an arrow for each control message, and one for each burst's media.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/stats/sequence_analysis.h"
#include "plugin/stats/table.h"

static char *comment_on(mcx_place place, const mcx_message *message)
{
    GString *text = g_string_new(NULL);
    char *response = message ? mcx_duration_cell(message->response_us, 1000) : NULL;

    if (place.call)
        g_string_append_printf(text, "Call %u", place.call->number);
    else
        g_string_append(text, "No call");
    if (place.user)
        g_string_append_printf(text, ", %s", place.user);
    if (response)
        g_string_append_printf(text, ", after %s ms", response);
    if (message && message->repeats)
        g_string_append(text, ", repeated");
    if (message && !message->authenticated)
        g_string_append(text, ", unauthenticated");
    g_free(response);
    return g_string_free(text, FALSE);
}

static tap_packet_status add_arrow(void *data, packet_info *pinfo, epan_dissect_t *edt, const void *tapped,
                                   tap_flags_t flags)
{
    seq_analysis_info_t *graph = data;
    const mcx_call_tap *shown = tapped;
    mcx_place place = mcx_calls_place_of(shown);
    const mcx_message *message =
        shown->kind == MCX_SHOWN_CONTROL
            ? mcx_tracker_message(mcx_calls_tracker(), &shown->origin, shown->position)
            : NULL;
    bool starts_talk =
        shown->kind == MCX_SHOWN_STREAM && place.burst && place.burst->first_media.frame == pinfo->num;
    seq_analysis_item_t *arrow =
        message || starts_talk ? sequence_analysis_create_sai_with_addresses(pinfo, graph) : NULL;

    (void)edt, (void)flags;
    if (!arrow)
        return TAP_PACKET_DONT_REDRAW;
    arrow->frame_number = pinfo->num;
    arrow->port_src = shown->origin.src.port;
    arrow->port_dst = shown->origin.dst.port;
    arrow->frame_label = g_strdup(message ? message->title : "Media");
    arrow->comment = comment_on(place, message);
    arrow->conv_num = place.call ? (uint16_t)place.call->number : 0;
    arrow->line_style = message ? 1 : 2;
    arrow->display = true;
    sequence_analysis_use_color_filter(pinfo, arrow);
    g_queue_push_tail(graph->items, arrow);
    return TAP_PACKET_REDRAW;
}

void mcx_register_flow_graph(void)
{
    register_seq_analysis("mcx", "MCX Floor Control", proto_mcx, MCX_TAP_CALL, TL_REQUIRES_COLUMNS,
                          add_arrow);
}
