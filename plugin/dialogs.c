/* Takes the headers from the record that SIP leaves on each packet: after UDP for a datagram of SIP, and else
 * in a post-dissector. That asks for no fields, so Wireshark builds no tree for its sake.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/dialogs.h"

#include "plugin/bodies.h"
#include "plugin/calls.h"
#include "plugin/capture.h"
#include "plugin/frame_data.h"
#include "plugin/spaced_key.h"

#include "keys/text.h"

#include <epan/dissectors/packet-sip.h>
#include <epan/exceptions.h>

typedef struct {
    const sip_info_value_t *headers;
    mcx_sip_message message;
} message_with_body;

static dissector_handle_t after_frame_handle; /* until it is registered */
static bool in_sip_datagram;
static int proto_dialogs, proto_sip, proto_icmp, proto_icmpv6;

static const char *printable(packet_info *pinfo, mcx_bytes text)
{
    if (text.len == 0)
        return NULL;
    char *made = mcx_printable(text);
    const char *kept = wmem_strdup(pinfo->pool, made);
    g_free(made);
    return kept;
}

static void read_headers(packet_info *pinfo, const sip_info_value_t *headers, mcx_sip_event *event)
{
    event->call_id = printable(pinfo, mcx_trim(mcx_bytes_of_text(headers->tap_call_id)));
    event->method = printable(pinfo, mcx_bytes_of_text((const char *)headers->request_method));
    event->status = headers->response_code;
    event->cseq = headers->tap_cseq_number;
    event->from = printable(pinfo, mcx_sip_uri_of(mcx_bytes_of_text(headers->tap_from_addr)));
    event->to = printable(pinfo, mcx_sip_uri_of(mcx_bytes_of_text(headers->tap_to_addr)));
}

static wmem_list_t *messages_with_bodies(packet_info *pinfo)
{
    return p_get_proto_data(pinfo->pool, pinfo, proto_mcx, MCX_DATA_MESSAGES);
}

mcx_sip_message *mcx_current_sip_message(packet_info *pinfo)
{
    message_with_body *current = wmem_new0(pinfo->pool, message_with_body);

    for (unsigned layer = pinfo->curr_layer_num; layer > 0 && !current->headers; layer--)
        current->headers = p_get_proto_data(pinfo->pool, pinfo, proto_sip, layer);
    current->message.event.origin = mcx_origin_of(pinfo);
    if (current->headers)
        read_headers(pinfo, current->headers, &current->message.event);
    if (!messages_with_bodies(pinfo))
        p_add_proto_data(pinfo->pool, pinfo, proto_mcx, MCX_DATA_MESSAGES, wmem_list_new(pinfo->pool));
    wmem_list_append(messages_with_bodies(pinfo), current);
    return &current->message;
}

static mcx_sip_event event_of(packet_info *pinfo, const sip_info_value_t *headers)
{
    wmem_list_t *bodies = messages_with_bodies(pinfo);
    mcx_sip_event event = { .origin = mcx_origin_of(pinfo) };

    for (wmem_list_frame_t *at = bodies ? wmem_list_head(bodies) : NULL; at; at = wmem_list_frame_next(at)) {
        const message_with_body *candidate = wmem_list_frame_data(at);

        if (candidate->headers == headers)
            return candidate->message.event;
    }
    read_headers(pinfo, headers, &event);
    return event;
}

/* One segment may hold several messages, whose records hide one another until they are taken off. */
static wmem_list_t *take_sip_records(packet_info *pinfo)
{
    wmem_list_t *records = wmem_list_new(pinfo->pool);
    void *headers;

    for (unsigned layer = pinfo->curr_layer_num; layer > 0; layer--) {
        while ((headers = p_get_proto_data(pinfo->pool, pinfo, proto_sip, layer))) {
            wmem_list_prepend(records, headers);
            p_remove_proto_data(pinfo->pool, pinfo, proto_sip, layer);
        }
    }
    return records;
}

static void track_messages(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree)
{
    wmem_list_t *records = take_sip_records(pinfo);

    for (wmem_list_frame_t *at = wmem_list_head(records); at; at = wmem_list_frame_next(at)) {
        mcx_sip_event event = event_of(pinfo, wmem_list_frame_data(at));

        if (!event.call_id)
            continue;
        if (!PINFO_FD_VISITED(pinfo))
            mcx_calls_add_sip(&event);
        mcx_calls_show_sip(tvb, pinfo, tree, event.call_id);
    }
}

static bool holds_sip(const packet_info *pinfo)
{
    for (wmem_list_frame_t *at = wmem_list_head(pinfo->layers); at; at = wmem_list_frame_next(at)) {
        int protocol = GPOINTER_TO_INT(wmem_list_frame_data(at));

        if (protocol == proto_sip || protocol == proto_icmp || protocol == proto_icmpv6)
            return protocol == proto_sip;
    }
    return false;
}

static int after_frame(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data G_GNUC_UNUSED)
{
    if (!mcx_open_capture)
        return 0;
    if (holds_sip(pinfo)) {
        tvbuff_t *dropped = messages_with_bodies(pinfo) ? NULL : mcx_find_sdp_with_spaced_key(pinfo);

        if (dropped)
            mcx_dissect_sdp_body(dropped, pinfo, tree);
        if (g_hash_table_size(mcx_open_capture->dialogs) > 0)
            track_messages(tvb, pinfo, tree);
    }
    if (!PINFO_FD_VISITED(pinfo) && ws_dependencies_to_pass_on(pinfo) && messages_with_bodies(pinfo))
        mcx_remember_dependencies(pinfo);
    return 0;
}

/* A protocol in name only adds no layer to the frame, which would be the larger part of the cost. */
void mcx_register_dialogs(void)
{
    proto_dialogs = proto_register_protocol_in_name_only("MCX dialogs", "MCX dialogs", "mcx.dialogs",
                                                         proto_mcx, FT_PROTOCOL);
}

void mcx_install_dialog_hook(void)
{
    proto_sip = proto_get_id_by_filter_name("sip");
    proto_icmp = proto_get_id_by_filter_name("icmp");
    proto_icmpv6 = proto_get_id_by_filter_name("icmpv6");
    after_frame_handle = create_dissector_handle(after_frame, proto_dialogs);
}

bool mcx_looks_like_sip(mcx_bytes datagram)
{
    return datagram.len > 3 && g_ascii_isupper(datagram.data[0]) && g_ascii_isupper(datagram.data[1]) &&
           g_ascii_isupper(datagram.data[2]);
}

int mcx_dissect_following_dialogs(dissector_t udp, tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree,
                                  void *data)
{
    volatile int len = 0;

    in_sip_datagram = true;
    TRY
    {
        len = udp(tvb, pinfo, tree, data);
    }
    FINALLY
    {
        after_frame(tvb, pinfo, tree, NULL);
        in_sip_datagram = false;
    }
    ENDTRY;
    return len;
}

void mcx_follow_dialogs(void)
{
    if (after_frame_handle && !in_sip_datagram)
        register_postdissector(g_steal_pointer(&after_frame_handle));
}
