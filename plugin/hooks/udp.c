/* Sees every UDP datagram before the UDP dissector chooses who gets it, and claims ours.
 *
 * A heuristic would lose to SDP and to registered ports, and a post-dissector would come after the stock
 * dissectors have shown and counted ciphertext. So this takes the place of UDP in the table ip.proto, and
 * calls the real one. All that is not ours is dissected exactly as without it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/messages/monp.h"
#include "plugin/hooks/hooks.h"

#include <epan/conversation.h>
#include <epan/dissectors/packet-ip.h>
#include <epan/exceptions.h>
#include <epan/ipproto.h>
#include <epan/proto_data.h>
#include <wsutil/report_message.h>

enum {
    UDP_HEADER_LEN = 8,
    GTP_U_PORT = 2152,
    VXLAN_PORT = 4789,
};

typedef enum {
    NOT_OURS,

    MEDIA, /* RTP or RTCP */
    MONP,
    TUNNEL, /* MB2-U: an IP packet of ours, with no header before it (TS 29.468 7.2) */
} claim_kind;

typedef struct {
    claim_kind kind;
    mcx_datagram datagram;
    mcx_judgement judgement;
} claim;

static dissector_handle_t hook_handle, ip_handle, udp_handle;
/* A conversation's list of dissectors, with ours for all frames. For RTP it adds no layer: nearly all frames
 * are RTP, which has its own, and each layer slows a frame. */
static wmem_tree_t *claiming_tree, *claiming_tree_for_rtp;
static int proto_udp;

/* UDP passes no data to the dissector of a conversation. */
static claim *current_claim;

/* Leaves the payload in the reader. reported_len is the length of the datagram on the wire. */
static bool take_udp_header(mcx_bytes *reader, size_t reported_len, mcx_datagram *datagram)
{
    uint16_t len;

    if (!(mcx_take_u16(reader, &datagram->origin.src.port) &&
          mcx_take_u16(reader, &datagram->origin.dst.port) && mcx_take_u16(reader, &len) &&
          mcx_take(reader, 2, NULL) && len >= UDP_HEADER_LEN))
        return false;
    datagram->payload = mcx_slice(*reader, 0, MIN(len, reported_len) - UDP_HEADER_LEN);
    datagram->cut = datagram->payload.len < (size_t)len - UDP_HEADER_LEN;
    return true;
}

static bool take_ip_header(mcx_bytes *reader, mcx_origin *origin)
{
    mcx_bytes packet = *reader;
    uint64_t first = mcx_uint(mcx_slice(packet, 0, 1));
    bool v6 = first >> 4 == 6;
    size_t header_len = v6 ? 40 : 4 * (first & 0x0f), address_len = v6 ? 16 : 4, addresses = v6 ? 8 : 12;

    if ((!v6 && (first >> 4 != 4 || header_len < 20)) ||
        mcx_uint(mcx_slice(packet, v6 ? 6 : 9, 1)) != IP_PROTO_UDP ||
        mcx_uint(mcx_slice(packet, v6 ? 4 : 2, 2)) + (v6 ? header_len : 0) != packet.len)
        return false;
    if (!v6 && mcx_uint(mcx_slice(packet, 6, 2)) & 0x3fff) /* a fragment */
        return false;
    origin->src = mcx_endpoint_of(mcx_slice(packet, addresses, address_len), 0);
    origin->dst = mcx_endpoint_of(mcx_slice(packet, addresses + address_len, address_len), 0);
    return mcx_take(reader, header_len, NULL);
}

static mcx_passage passage_of(const packet_info *pinfo, const mcx_origin *origin, void *ip_header)
{
    const ws_ip4 *v4 = WS_IP4_PTR(ip_header);
    const ws_ip6 *v6 = WS_IP6_PTR(ip_header);
    uint32_t hop_limit = v4 ? v4->ip_ttl : v6 ? v6->ip6_hop : 0;
    uint32_t tunnel_id = mcx_open_capture->tunnel.frame == pinfo->num ? mcx_open_capture->tunnel.id : 0;

    return (mcx_passage){ origin->tap + tunnel_id + (hop_limit << 8 | pinfo->curr_layer_num),
                          v4 ? v4->ip_id : 0 };
}

static void note_as_tunnel(const packet_info *pinfo, const mcx_datagram *datagram)
{
    const mcx_origin *origin = &datagram->origin;
    mcx_endpoint src = mcx_host_of(&origin->src), dst = mcx_host_of(&origin->dst);

    mcx_open_capture->tunnel.frame = pinfo->num;
    mcx_open_capture->tunnel.hosts = mcx_endpoint_hash(&src) + mcx_endpoint_hash(&dst);
    mcx_open_capture->tunnel.id =
        origin->dst.port == GTP_U_PORT ? (uint32_t)mcx_uint(mcx_slice(datagram->payload, 4, 4)) : 0;
}

static bool judge(const mcx_datagram *datagram, mcx_judgement *judgement)
{
    if (!mcx_has_rtp_version((uint8_t)mcx_uint(mcx_slice(datagram->payload, 0, 1))))
        return false;
    if (datagram->first_pass)
        mcx_capture_refresh(datagram->origin.time_us);

    mcx_session *session = mcx_current_session();

    if (session->is_behind && mcx_streams_need_key(session->streams, datagram))
        mcx_session_catch_up(session);
    return mcx_streams_judge(session->streams, datagram, judgement);
}

static bool is_our_tunnel(const packet_info *pinfo, const mcx_datagram *around)
{
    mcx_bytes reader = around->payload;
    mcx_datagram inner = *around;
    mcx_judgement judgement;

    if (!take_ip_header(&reader, &inner.origin) || !take_udp_header(&reader, reader.len, &inner))
        return false;
    note_as_tunnel(pinfo, around);
    inner.origin.tap = mcx_origin_of(pinfo).tap;
    inner.passage = (mcx_passage){ .path = inner.origin.tap + around->passage.path };
    inner.payload.len = mcx_first_srtcp_len(inner.payload);
    return judge(&inner, &judgement);
}

static claim_kind classify_other(const packet_info *pinfo, const mcx_datagram *datagram)
{
    const mcx_origin *origin = &datagram->origin;

    if (mcx_monp_claims(datagram->payload, origin->src.port, origin->dst.port))
        return MONP;
    if (origin->dst.port == GTP_U_PORT || origin->dst.port == VXLAN_PORT)
        note_as_tunnel(pinfo, datagram);
    return is_our_tunnel(pinfo, datagram) ? TUNNEL : NOT_OURS;
}

static claim_kind classify(mcx_bytes udp, size_t reported_len, const packet_info *pinfo, void *ip_header,
                           claim *candidate)
{
    mcx_datagram *datagram = &candidate->datagram;

    datagram->origin = mcx_origin_of(pinfo);
    datagram->passage = mcx_open_capture->passage = passage_of(pinfo, &datagram->origin, ip_header);
    datagram->first_pass = !PINFO_FD_VISITED(pinfo);
    if (!take_udp_header(&udp, reported_len, datagram))
        return NOT_OURS;

    mcx_datagram whole = *datagram;

    datagram->payload.len = mcx_first_srtcp_len(whole.payload);
    return judge(datagram, &candidate->judgement) ? MEDIA : classify_other(pinfo, &whole);
}

/* The first has been judged. A later one is judged only now, as the one before it may hold its key. */
static void dissect_in_a_row(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, claim *claimed)
{
    mcx_bytes whole = mcx_tvb_bytes(tvb), rest = whole;
    mcx_datagram *part = &claimed->datagram;

    for (; rest.len > 0 && mcx_take(&rest, mcx_first_srtcp_len(rest), &part->payload); part->origin.part++) {
        tvbuff_t *packet =
            tvb_new_subset_length(tvb, (int)mcx_offset_in(whole, part->payload), (int)part->payload.len);

        if (part->origin.part > 0) {
            col_append_str(pinfo->cinfo, COL_INFO, "; ");
            col_set_fence(pinfo->cinfo, COL_INFO);
        }
        if (part->origin.part == 0 || judge(part, &claimed->judgement))
            mcx_dissect_rtp_or_rtcp(packet, pinfo, tree, part, &claimed->judgement);
    }
}

static int dissect_claimed(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data G_GNUC_UNUSED)
{
    claim *claimed = g_steal_pointer(&current_claim);

    if (!claimed)
        return 0;
    pinfo->current_proto = "MCX";
    if (claimed->kind == MEDIA && claimed->datagram.payload.len < tvb_captured_length(tvb))
        dissect_in_a_row(tvb, pinfo, tree, claimed);
    else if (claimed->kind == MEDIA)
        mcx_dissect_rtp_or_rtcp(tvb, pinfo, tree, &claimed->datagram, &claimed->judgement);
    else if (claimed->kind == MONP)
        mcx_dissect_monp(tvb, pinfo, tree, NULL);
    else
        call_dissector(ip_handle, tvb, pinfo, tree);
    return (int)tvb_captured_length(tvb);
}

static int call_udp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    pinfo->can_desegment = pinfo->saved_can_desegment;
    return call_dissector_only(udp_handle, tvb, pinfo, tree, data);
}

/* UDP asks the conversation first. Its dissector is ours for this one call: setting it for good would hide
 * what later SDP says about the same ports. */
static int call_udp_claiming(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data, claim *claimed,
                             conversation_t *volatile conversation)
{
    wmem_tree_t *volatile usual = conversation->dissector_tree;
    volatile int len = 0;

    /* A heuristic that won before the key was known would go first. UDP notes it under its own layer, the
     * next. */
    if (PINFO_FD_VISITED(pinfo))
        p_remove_proto_data(wmem_file_scope(), pinfo, proto_udp, pinfo->curr_layer_num + 1U);
    conversation->dissector_tree =
        claimed->kind == MEDIA && !claimed->judgement.packet.is_rtcp ? claiming_tree_for_rtp : claiming_tree;
    current_claim = claimed;
    TRY
    {
        len = call_udp(tvb, pinfo, tree, data);
    }
    FINALLY
    {
        current_claim = NULL;
        conversation->dissector_tree = usual;
    }
    ENDTRY;
    return len;
}

static conversation_t *find_or_make_conversation(const packet_info *pinfo, const mcx_origin *origin)
{
    conversation_t *found = find_conversation(pinfo->num, &pinfo->dst, &pinfo->src, CONVERSATION_UDP,
                                              origin->dst.port, origin->src.port, 0);

    return found ? found
                 : conversation_new(pinfo->num, &pinfo->src, &pinfo->dst, CONVERSATION_UDP, origin->src.port,
                                    origin->dst.port, 0);
}

/* The one that UDP will use. */
static conversation_t *conversation_of(const packet_info *pinfo, const claim *claimed)
{
    mcx_stream_memo *memo = claimed->kind == MEDIA ? claimed->judgement.memo : NULL;
    unsigned sdp_count = mcx_current_session()->sdp_count;
    conversation_t *kept = memo ? memo->conversation : NULL;

    /* A later conversation between the same ends is chained behind the earlier. */
    if (kept && !kept->next && memo->sdp_count == sdp_count)
        return kept;
    kept = find_or_make_conversation(pinfo, &claimed->datagram.origin);
    if (memo)
        *memo = (mcx_stream_memo){ kept, memo->in_log, sdp_count };
    return kept;
}

static int dissect_udp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    claim candidate = { .kind = NOT_OURS };

    if (!mcx_is_active(pinfo))
        return call_udp(tvb, pinfo, tree, data);
    mcx_open_capture->hooked_frame = pinfo->num;
    candidate.kind = classify(mcx_tvb_bytes(tvb), tvb_reported_length(tvb), pinfo, data, &candidate);
    if (candidate.kind == NOT_OURS)
        return call_udp(tvb, pinfo, tree, data);
    return call_udp_claiming(tvb, pinfo, tree, data, &candidate, conversation_of(pinfo, &candidate));
}

void mcx_keep_udp_hooked(void)
{
    dissector_handle_t present = dissector_get_uint_handle(find_dissector_table("ip.proto"), IP_PROTO_UDP);

    if (present == udp_handle) {
        dissector_change_uint("ip.proto", IP_PROTO_UDP, hook_handle);
    } else if (present != hook_handle) {
        const char *name = present ? dissector_handle_get_description(present) : NULL;

        mcx_open_capture->in_place_of_udp = g_intern_string(name ? name : "nothing");
        report_warning("mcx: IP protocol 17 is decoded as %s, so mcx sees no media",
                       mcx_open_capture->in_place_of_udp);
    }
}

void mcx_install_udp_hook(void)
{
    proto_udp = proto_get_id_by_filter_name("udp");
    ip_handle = find_dissector("ip");
    udp_handle = find_dissector("udp");
    claiming_tree = wmem_tree_new(wmem_epan_scope());
    wmem_tree_insert32(claiming_tree, 0, create_dissector_handle(dissect_claimed, proto_mcx));
    claiming_tree_for_rtp = wmem_tree_new(wmem_epan_scope());
    wmem_tree_insert32(claiming_tree_for_rtp, 0,
                       register_dissector_with_description("mcx.srtp", "MCX SRTP", dissect_claimed, -1));
    /* With no protocol on the handle, frame.protocols stays as it is. Wireshark then needs the description.
     */
    hook_handle = register_dissector_with_description("mcx.udp", "UDP, MCX aware", dissect_udp, -1);
    dissector_add_uint("ip.proto", IP_PROTO_UDP, hook_handle);
}
