/* Finds the SIP messages of a frame by the record that SIP leaves on each packet, as its tap is silent on the
 * first of two passes. The record lacks most headers, so they are read from the frame's data.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/hooks/hooks.h"

#include "keys/base/text.h"
#include "keys/sip/headers.h"
#include "plugin/ws/pdus.h"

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

/* The last data source is the one that was reassembled or decrypted furthest. */
static tvbuff_t *find_headers(packet_info *pinfo, const sip_info_value_t *record, mcx_sip_headers *found)
{
    mcx_bytes call_id = mcx_trim(mcx_bytes_of_text(record->tap_call_id));
    tvbuff_t *holder = NULL;

    *found = (mcx_sip_headers){ .status = 0 };
    for (const GSList *source = pinfo->data_src; source; source = source->next) {
        tvbuff_t *tvb = get_data_source_tvb(source->data);
        mcx_bytes reader = mcx_tvb_bytes(tvb);
        mcx_sip_headers headers;

        while (holder != tvb && mcx_sip_take_message(&reader, &headers)) {
            if (mcx_bytes_equal(headers.call_id, call_id) && headers.cseq == record->tap_cseq_number &&
                headers.status == record->response_code &&
                (!record->request_method ||
                 mcx_text_is(headers.cseq_method, (const char *)record->request_method))) {
                *found = headers;
                holder = tvb;
            }
        }
    }
    return holder;
}

static const char *call_id_of(packet_info *pinfo, const sip_info_value_t *record)
{
    return printable(pinfo, mcx_trim(mcx_bytes_of_text(record->tap_call_id)));
}

static void read_headers(packet_info *pinfo, const sip_info_value_t *record, mcx_sip_body *body)
{
    mcx_sip_message *message = &body->message;
    mcx_sip_headers headers;

    message->call_id = call_id_of(pinfo, record);
    message->method = printable(pinfo, mcx_bytes_of_text((const char *)record->request_method));
    message->status = record->response_code;
    message->cseq = record->tap_cseq_number;
    message->is_over_udp = pinfo->ptype == PT_UDP;
    message->from = printable(pinfo, mcx_sip_uri_of(mcx_bytes_of_text(record->tap_from_addr)));
    message->to = printable(pinfo, mcx_sip_uri_of(mcx_bytes_of_text(record->tap_to_addr)));
    if (!find_headers(pinfo, record, &headers))
        return;
    message->cseq_method = printable(pinfo, headers.cseq_method);
    message->event = printable(pinfo, headers.event);
    message->subscription_state = printable(pinfo, headers.subscription_state);
    message->warning = headers.warning;
    message->in_dialog = headers.in_dialog;
    message->expires_now = headers.expires_now;
    body->is_base64 = headers.body.is_base64;
    /* A device offers all its services in Contact, in its ordinary calls too. */
    message->mission_critical = headers.asked_service != MCX_SERVICE_UNKNOWN;
    message->service = headers.asked_service;
    message->contact_service = headers.contact_service;
}

static wmem_list_t *messages_with_bodies(packet_info *pinfo)
{
    return p_get_proto_data(pinfo->pool, pinfo, proto_mcx, MCX_DATA_MESSAGES);
}

static const sip_info_value_t *current_record(packet_info *pinfo)
{
    const sip_info_value_t *record = NULL;

    for (unsigned layer = pinfo->curr_layer_num; layer > 0 && !record; layer--)
        record = p_get_proto_data(pinfo->pool, pinfo, sip_protocol(), layer);
    return record;
}

mcx_sip_body *mcx_current_sip_body(packet_info *pinfo)
{
    message_with_body *current = wmem_new0(pinfo->pool, message_with_body);

    current->headers = current_record(pinfo);
    current->body.message.origin = mcx_origin_of(pinfo);
    if (current->headers)
        read_headers(pinfo, current->headers, &current->body);
    if (!messages_with_bodies(pinfo))
        p_add_proto_data(pinfo->pool, pinfo, proto_mcx, MCX_DATA_MESSAGES, wmem_list_new(pinfo->pool));
    wmem_list_append(messages_with_bodies(pinfo), current);
    return &current->body;
}

static mcx_sip_message message_of(packet_info *pinfo, const sip_info_value_t *headers)
{
    wmem_list_t *bodies = messages_with_bodies(pinfo);
    for (wmem_list_frame_t *at = bodies ? wmem_list_head(bodies) : NULL; at; at = wmem_list_frame_next(at)) {
        const message_with_body *candidate = wmem_list_frame_data(at);

        if (candidate->headers == headers)
            return candidate->body.message;
    }
    mcx_sip_body none = { .message.origin = mcx_origin_of(pinfo) };

    read_headers(pinfo, headers, &none);
    return none.message;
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

static void offer(packet_info *pinfo, const sip_info_value_t *record, const char *call_id)
{
    mcx_sip_headers headers;

    if (find_headers(pinfo, record, &headers))
        mcx_offer_sip(pinfo, &(mcx_locator){ mcx_origin_of(pinfo), MCX_EVENT_SIP, .call_id = call_id },
                      headers.whole, g_hash_table_contains(mcx_current_session()->dialogs, call_id));
}

static void track_messages(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree)
{
    wmem_list_t *records = take_sip_records(pinfo);

    for (wmem_list_frame_t *at = wmem_list_head(records); at; at = wmem_list_frame_next(at)) {
        const sip_info_value_t *record = wmem_list_frame_data(at);
        const char *call_id = call_id_of(pinfo, record);

        if (!call_id)
            continue;
        if (!PINFO_FD_VISITED(pinfo)) {
            mcx_sip_message message = message_of(pinfo, record);

            mcx_learn_dialog(mcx_current_session(), &message);
            mcx_tracker_add_sip(mcx_current_session()->tracker, &message);
        }
        mcx_show_sip(tvb, pinfo, tree, call_id);
        if (mcx_wants_pdus())
            offer(pinfo, record, call_id);
    }
}

/* A media type of a later release has no entry that we could stand in front of. */
static void dissect_unknown_body(packet_info *pinfo, proto_tree *tree)
{
    const sip_info_value_t *record = current_record(pinfo);
    mcx_sip_headers headers;
    tvbuff_t *source = record ? find_headers(pinfo, record, &headers) : NULL;

    if (source && headers.body.content.len > 0 && mcx_service_of_part(&headers.body) &&
        mcx_part_is_xml(&headers.body))
        mcx_dissect_missed_body(
            &headers.body,
            tvb_new_subset_length(source, (int)mcx_offset_in(mcx_tvb_bytes(source), headers.body.content),
                                  (int)headers.body.content.len),
            pinfo, tree);
}

void mcx_follow_sip(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree)
{
    tvbuff_t *dropped = messages_with_bodies(pinfo) ? NULL : mcx_find_dropped_sdp(pinfo);

    if (dropped)
        mcx_dissect_missed_body(&(mcx_mime_part){ .type = mcx_bytes_of_text("application/sdp") }, dropped,
                                pinfo, tree);
    else if (!messages_with_bodies(pinfo))
        dissect_unknown_body(pinfo, tree);
    track_messages(tvb, pinfo, tree);
}
