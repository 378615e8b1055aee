/* Wireshark's flow graph: an arrow for each message with its key, and one for each burst's media on each
 * flow.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/stats/sequence_analysis.h"
#include "plugin/stats/table.h"

static char *comment_on(const mcx_event *event)
{
    GString *text = g_string_new(NULL);
    const char *user = event->kind == MCX_EVENT_MEDIA ? event->burst->talker
                       : event->kind == MCX_EVENT_SIP ? NULL
                                                      : event->user;
    char *response = mcx_duration_cell(event->response_us, 1000);

    if (event->call)
        g_string_append_printf(text, "Call %u", event->call->number);
    else
        g_string_append(text, event->procedure_kind ? event->procedure_kind : "No call");
    if (event->summary || user)
        g_string_append_printf(text, ", %s", event->summary ? event->summary : user);
    if (event->packets > 0)
        g_string_append_printf(text, ", %u packets", event->packets);
    if (response)
        g_string_append_printf(text, ", after %s ms", response);
    if (event->repeats)
        g_string_append(text, ", repeated");
    if (!event->authenticated)
        g_string_append(text, ", unauthenticated");
    g_free(response);
    return g_string_free(text, FALSE);
}

static void add_arrow(seq_analysis_info_t *graph, packet_info *pinfo, const mcx_event *event)
{
    seq_analysis_item_t *arrow = sequence_analysis_create_sai_with_addresses(pinfo, graph);

    if (!arrow)
        return;
    arrow->frame_number = pinfo->num;
    arrow->port_src = event->origin.src.port;
    arrow->port_dst = event->origin.dst.port;
    arrow->frame_label = g_strconcat(event->title, event->key_kind ? " with " : NULL, event->key_kind, NULL);
    arrow->comment = comment_on(event);
    arrow->conv_num = event->call ? (uint16_t)event->call->number : 0;
    arrow->line_style = event->kind == MCX_EVENT_MEDIA ? 2 : 1;
    arrow->display = true;
    sequence_analysis_use_color_filter(pinfo, arrow);
    g_queue_push_tail(graph->items, arrow);
}

static tap_packet_status add_arrows(void *graph, packet_info *pinfo, epan_dissect_t *edt _U_,
                                    const void *tapped _U_, tap_flags_t flags _U_)
{
    const mcx_event *event = mcx_tracker_events_of(mcx_current_session()->tracker, pinfo->num);

    for (; event; event = event->next) {
        if (event->kind != MCX_EVENT_MEDIA || event->packets > 0 ||
            event->burst->first_media.frame == pinfo->num)
            add_arrow(graph, pinfo, event);
    }
    return TAP_PACKET_REDRAW;
}

void mcx_register_flow_graph(void)
{
    register_seq_analysis("mcx", "MCX Flows", proto_mcx, MCX_TAP, TL_REQUIRES_COLUMNS, add_arrows);
}
