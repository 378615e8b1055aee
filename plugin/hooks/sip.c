/* Takes the headers of SIP messages from the record that SIP leaves on each packet. Its tap is silent on the
 * first of two passes.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/hooks/hooks.h"

#include "keys/base/text.h"

#include <epan/dissectors/packet-sip.h>

typedef struct {
    const sip_info_value_t *headers;
    mcx_sip_body body;
} message_with_body;

static int sip_protocol(void)
{
    return proto_get_id_by_filter_name("sip");
}

static const char *printable(packet_info *pinfo, mcx_bytes text)
{
    if (text.len == 0)
        return NULL;
    char *made = mcx_printable(text);
    const char *kept = wmem_strdup(pinfo->pool, made);
    g_free(made);
    return kept;
}

static void read_headers(packet_info *pinfo, const sip_info_value_t *headers, mcx_sip_message *message)
{
    message->call_id = printable(pinfo, mcx_trim(mcx_bytes_of_text(headers->tap_call_id)));
    message->method = printable(pinfo, mcx_bytes_of_text((const char *)headers->request_method));
    message->status = headers->response_code;
    message->cseq = headers->tap_cseq_number;
    message->from = printable(pinfo, mcx_sip_uri_of(mcx_bytes_of_text(headers->tap_from_addr)));
    message->to = printable(pinfo, mcx_sip_uri_of(mcx_bytes_of_text(headers->tap_to_addr)));
}

static wmem_list_t *messages_with_bodies(packet_info *pinfo)
{
    return p_get_proto_data(pinfo->pool, pinfo, proto_mcx, MCX_DATA_MESSAGES);
}

mcx_sip_body *mcx_current_sip_body(packet_info *pinfo)
{
    message_with_body *current = wmem_new0(pinfo->pool, message_with_body);

    for (unsigned layer = pinfo->curr_layer_num; layer > 0 && !current->headers; layer--)
        current->headers = p_get_proto_data(pinfo->pool, pinfo, sip_protocol(), layer);
    current->body.message.origin = mcx_origin_of(pinfo);
    if (current->headers)
        read_headers(pinfo, current->headers, &current->body.message);
    if (!messages_with_bodies(pinfo))
        p_add_proto_data(pinfo->pool, pinfo, proto_mcx, MCX_DATA_MESSAGES, wmem_list_new(pinfo->pool));
    wmem_list_append(messages_with_bodies(pinfo), current);
    return &current->body;
}

static mcx_sip_message message_of(packet_info *pinfo, const sip_info_value_t *headers)
{
    wmem_list_t *bodies = messages_with_bodies(pinfo);
    mcx_sip_message message = { .origin = mcx_origin_of(pinfo) };

    for (wmem_list_frame_t *at = bodies ? wmem_list_head(bodies) : NULL; at; at = wmem_list_frame_next(at)) {
        const message_with_body *candidate = wmem_list_frame_data(at);

        if (candidate->headers == headers)
            return candidate->body.message;
    }
    read_headers(pinfo, headers, &message);
    return message;
}

/* One segment may hold several messages, whose records hide one another until they are taken off. */
static wmem_list_t *take_sip_records(packet_info *pinfo)
{
    wmem_list_t *records = wmem_list_new(pinfo->pool);
    void *headers;

    for (unsigned layer = pinfo->curr_layer_num; layer > 0; layer--) {
        while ((headers = p_get_proto_data(pinfo->pool, pinfo, sip_protocol(), layer))) {
            wmem_list_prepend(records, headers);
            p_remove_proto_data(pinfo->pool, pinfo, sip_protocol(), layer);
        }
    }
    return records;
}

static void track_messages(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree)
{
    wmem_list_t *records = take_sip_records(pinfo);

    for (wmem_list_frame_t *at = wmem_list_head(records); at; at = wmem_list_frame_next(at)) {
        mcx_sip_message message = message_of(pinfo, wmem_list_frame_data(at));

        if (!message.call_id)
            continue;
        if (!PINFO_FD_VISITED(pinfo))
            mcx_tracker_add_sip(mcx_current_session()->tracker, &message);
        mcx_show_sip(tvb, pinfo, tree, message.call_id);
    }
}

void mcx_follow_sip(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree)
{
    tvbuff_t *dropped = messages_with_bodies(pinfo) ? NULL : mcx_find_dropped_sdp(pinfo);

    if (dropped)
        mcx_dissect_sdp_body(dropped, pinfo, tree);
    if (g_hash_table_size(mcx_current_session()->dialogs) > 0)
        track_messages(tvb, pinfo, tree);
}
