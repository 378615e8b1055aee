/* Calls the stock RTP and RTCP dissectors.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/handover.h"

#include "plugin/capture.h"
#include "plugin/conversations.h"

#include <epan/conversation.h>
#include <epan/dissectors/packet-rtcp.h>
#include <epan/exceptions.h>
#include <epan/proto_data.h>

static dissector_handle_t rtp_handle, rtcp_handle;
static dissector_table_t rtp_table;
static int proto_rtp, proto_rtcp;

/* RTP keeps packets that an ICMP error quotes away from its tap. */
MCX_ASIDE static void call_rtp_quietly(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, bool shown)
{
    bool was_in_error = pinfo->flags.in_error_pkt, was_writable = col_get_writable(pinfo->cinfo, -1);

    pinfo->flags.in_error_pkt = true;
    col_set_writable(pinfo->cinfo, -1, was_writable && shown);
    TRY
    {
        if (shown)
            call_dissector(rtp_handle, tvb, pinfo, tree);
        else
            ws_call_without_layer(rtp_table, 0, tvb, pinfo, NULL, NULL);
    }
    FINALLY
    {
        pinfo->flags.in_error_pkt = was_in_error;
        col_set_writable(pinfo->cinfo, -1, was_writable);
    }
    ENDTRY;
}

static ws_rtp_packet_info *find_rtp_record(packet_info *pinfo)
{
    return p_get_proto_data(wmem_file_scope(), pinfo, proto_rtp, 0);
}

/* RTP makes its record of a frame when it first sees it, so it is shown the bare header. The first packet of
 * a flow without SDP takes two calls. */
MCX_ASIDE static ws_rtp_packet_info *rtp_record(tvbuff_t *tvb, packet_info *pinfo)
{
    ws_rtp_packet_info *record = find_rtp_record(pinfo);

    if (record)
        return record;
    uint8_t *header = tvb_memdup(pinfo->pool, tvb, 0, MCX_RTP_HEADER_LEN);
    header[0] = 0x80;
    tvbuff_t *bare = tvb_new_child_real_data(tvb, header, MCX_RTP_HEADER_LEN, MCX_RTP_HEADER_LEN);
    for (int call = 0; call < 2 && !record; call++) {
        call_rtp_quietly(bare, pinfo, NULL, false);
        record = find_rtp_record(pinfo);
    }
    return record;
}

/* Calls with the same format share one, which then stays in the cache. */
MCX_ASIDE static rtp_dyn_payload_t *payload_types_for(const mcx_rtp_format *format)
{
    rtp_dyn_payload_t *types = g_hash_table_lookup(mcx_open_capture->rtp_formats, format);

    if (!types) {
        types = rtp_dyn_payload_new();
        ws_add_rtp_format(types, format->payload_type, format->encoding, (int)format->clock_rate,
                          format->octet_aligned);
        g_hash_table_insert(mcx_open_capture->rtp_formats, g_memdup2(format, sizeof *format), types);
    }
    return types;
}

static rtp_dyn_payload_t *kept_payload_types(const mcx_rtp_format *format, mcx_host_data *host_data)
{
    mcx_memos *memos = mcx_memos_in(host_data);

    if (MCX_UNLIKELY(!memos))
        return payload_types_for(format);
    if (MCX_UNLIKELY(memos->format != format)) {
        memos->format = format;
        memos->payload_types = payload_types_for(format);
    }
    return memos->payload_types;
}

/* The value nearest to a known one that has these low bits. */
static uint64_t extend(uint64_t known, uint64_t low, unsigned bits)
{
    uint64_t range = UINT64_C(1) << bits, ahead = (low - known) % range;

    return ahead <= range / 2 ? known + ahead : known + ahead - range;
}

/* Makes the record as RTP would, from its data of the conversation, which saves it a search and a call. */
static ws_rtp_packet_info *copy_rtp_record(mcx_bytes header, packet_info *pinfo, ws_rtp_packet_info *model)
{
    wmem_allocator_t *scope = wmem_file_scope();

    model->extended_seqno = (uint32_t)extend(model->extended_seqno, mcx_uint(mcx_slice(header, 2, 2)), 16);
    model->extended_timestamp = extend(model->extended_timestamp, mcx_uint(mcx_slice(header, 4, 4)), 32);
    ws_rtp_packet_info *record = wmem_memdup(scope, model, sizeof *model);
    p_add_proto_data(scope, pinfo, proto_rtp, 0, record);
    return record;
}

static void describe_payload(ws_rtp_packet_info *record, mcx_rtp_options options)
{
    /* The trailer is shown already, and is not in the tvb. */
    static struct srtp_info ciphertext = { .encryption_algorithm = SRTP_ENC_ALG_AES_CM,
                                           .auth_algorithm = SRTP_AUTH_ALG_NONE };

    record->srtp_info = options.encrypted ? &ciphertext : NULL;
    if (options.format)
        record->rtp_dyn_payload = kept_payload_types(options.format, options.host_data);
}

void mcx_hand_over_rtp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, mcx_rtp_options options)
{
    ws_rtp_packet_info *model = mcx_rtp_conversation_info(pinfo, options.host_data, proto_rtp);
    mcx_bytes octets = mcx_tvb_bytes(tvb);

    if (MCX_LIKELY(octets.len >= MCX_RTP_HEADER_LEN)) {
        ws_rtp_packet_info *record =
            MCX_LIKELY(model) ? copy_rtp_record(octets, pinfo, model) : rtp_record(tvb, pinfo);

        if (record)
            describe_payload(record, options);
    }
    if (MCX_UNLIKELY(options.uncounted))
        call_rtp_quietly(tvb, pinfo, tree, true);
    else
        call_dissector(rtp_handle, tvb, pinfo, tree);
}

void mcx_hand_over_rtcp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree)
{
    conversation_t *conversation =
        find_conversation(pinfo->num, &pinfo->net_src, &pinfo->net_dst, CONVERSATION_UDP, pinfo->srcport,
                          pinfo->destport, NO_ADDR_B);
    struct _rtcp_conversation_info *volatile info =
        conversation ? conversation_get_proto_data(conversation, proto_rtcp) : NULL;
    struct srtp_info *volatile announced = info ? g_steal_pointer(&info->srtcp_info) : NULL;

    TRY
    {
        call_dissector(rtcp_handle, tvb, pinfo, tree);
    }
    FINALLY
    {
        if (info)
            info->srtcp_info = announced;
    }
    ENDTRY;
}

void mcx_install_handover(void)
{
    rtp_handle = find_dissector_add_dependency("rtp", proto_mcx);
    rtcp_handle = find_dissector_add_dependency("rtcp", proto_mcx);
    proto_rtp = dissector_handle_get_protocol_index(rtp_handle);
    proto_rtcp = dissector_handle_get_protocol_index(rtcp_handle);
    rtp_table = register_dissector_table("mcx.rtp", "RTP behind MCX", proto_mcx, FT_UINT8, BASE_DEC);
    dissector_add_uint("mcx.rtp", 0, rtp_handle);
}
