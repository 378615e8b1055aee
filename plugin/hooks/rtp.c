/* Gives plain RTP and RTCP to Wireshark's own dissectors. Under RTP/SAVP they would skip the payload, so what
 * they believe about SRTP is changed for this frame.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/hooks/hooks.h"

#include <epan/conversation.h>
#include <epan/dissectors/packet-rtcp.h>
#include <epan/exceptions.h>
#include <epan/proto_data.h>

static dissector_handle_t rtp_handle;
static dissector_table_t rtp_table;
static int proto_rtp, proto_rtcp;

/* RTP keeps packets that an ICMP error quotes away from its tap. */
static void call_rtp_quietly(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, bool shown)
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
static ws_rtp_packet_info *rtp_record(tvbuff_t *tvb, packet_info *pinfo)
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

static rtp_dyn_payload_t *payload_types_for(const mcx_rtp_format *format)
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

static void dissect_rtp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, const mcx_datagram *datagram,
                        mcx_judgement *judgement)
{
    /* The trailer is shown already, and is not in the tvb. */
    static struct srtp_info ciphertext = { .encryption_algorithm = SRTP_ENC_ALG_AES_CM,
                                           .auth_algorithm = SRTP_AUTH_ALG_NONE };
    tvbuff_t *rtp = mcx_dissect_srtp(tvb, pinfo, tree, datagram, judgement);
    ws_rtp_packet_info *record =
        tvb_captured_length(rtp) >= MCX_RTP_HEADER_LEN ? rtp_record(rtp, pinfo) : NULL;
    /* From our own reading of the SDP, which holds behind NAT too. */
    const mcx_rtp_format *format = mcx_format_of(judgement);

    if (record)
        record->srtp_info = mcx_is_readable(judgement) ? NULL : &ciphertext;
    if (record && format)
        record->rtp_dyn_payload = payload_types_for(format);
    /* A copy stays out of RTP Streams and the player. */
    if (judgement->copy)
        call_rtp_quietly(rtp, pinfo, tree, true);
    else
        call_dissector(rtp_handle, rtp, pinfo, tree);
    mcx_append_srtp_info(pinfo, judgement);
}

static void dissect_rtcp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, const mcx_datagram *datagram,
                         mcx_judgement *judgement)
{
    conversation_t *conversation =
        find_conversation(pinfo->num, &pinfo->net_src, &pinfo->net_dst, CONVERSATION_UDP, pinfo->srcport,
                          pinfo->destport, NO_ADDR_B);
    struct _rtcp_conversation_info *volatile info =
        conversation ? conversation_get_proto_data(conversation, proto_rtcp) : NULL;
    struct srtp_info *volatile announced = info ? g_steal_pointer(&info->srtcp_info) : NULL;

    TRY
    {
        mcx_dissect_srtcp(tvb, pinfo, tree, datagram, judgement);
    }
    FINALLY
    {
        if (info)
            info->srtcp_info = announced;
    }
    ENDTRY;
}

void mcx_dissect_rtp_or_rtcp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree,
                             const mcx_datagram *datagram, mcx_judgement *judgement)
{
    (judgement->packet.is_rtcp ? dissect_rtcp : dissect_rtp)(tvb, pinfo, tree, datagram, judgement);
}

void mcx_install_rtp_hook(void)
{
    rtp_handle = find_dissector_add_dependency("rtp", proto_mcx);

    proto_rtp = dissector_handle_get_protocol_index(rtp_handle);
    proto_rtcp = dissector_handle_get_protocol_index(find_dissector_add_dependency("rtcp", proto_mcx));
    rtp_table = register_dissector_table("mcx.rtp", "RTP behind MCX", proto_mcx, FT_UINT8, BASE_DEC);
    dissector_add_uint("mcx.rtp", 0, rtp_handle);
}
