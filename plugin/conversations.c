/* Finds and keeps conversations.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/conversations.h"

#include "plugin/capture.h"

enum {
    /* wmem hands memory out in order, so the private nodes of a table or tree follow what is public. */
    PRIVATE_NODES_LEN = 128,
    UDP_DATA_LEN = 96,
    USUAL_MEMO_LEN = 96, /* the tracker fills only a part of its working set */
};

typedef struct {
    unsigned sdp_count;
    conversation_t *udp, *rtp;
    ws_rtp_packet_info *rtp_info;
    const conversation_t *in_working_set;
    mcx_memos memos;
} kept_conversations;

static kept_conversations *kept_in(mcx_host_data *host_data)
{
    if (!host_data->data)
        host_data->data = wmem_new0(wmem_file_scope(), kept_conversations);

    kept_conversations *kept = host_data->data;
    if (MCX_UNLIKELY(kept->sdp_count != mcx_open_capture->sdp_count)) {
        kept->sdp_count = mcx_open_capture->sdp_count;
        kept->udp = kept->rtp = NULL;
    }
    return kept;
}

mcx_memos *mcx_memos_in(mcx_host_data *host_data)
{
    return MCX_LIKELY(host_data) ? &kept_in(host_data)->memos : NULL;
}

/* A later conversation between the same ends is chained behind the earlier. */
static bool is_current(const conversation_t *conversation)
{
    return conversation && !conversation->next;
}

MCX_ASIDE static conversation_t *find_or_make(const packet_info *pinfo, const mcx_origin *origin)
{
    conversation_t *found = find_conversation(pinfo->num, &pinfo->dst, &pinfo->src, CONVERSATION_UDP,
                                              origin->dst.port, origin->src.port, 0);

    return found ? found
                 : conversation_new(pinfo->num, &pinfo->src, &pinfo->dst, CONVERSATION_UDP, origin->src.port,
                                    origin->dst.port, 0);
}

/* What Wireshark reads to find it. */
static void add_conversation(mcx_working_set *set, const conversation_t *conversation)
{
    const conversation_element_t *key = conversation->key_ptr;

    mcx_working_set_add(set, conversation, sizeof *conversation + PRIVATE_NODES_LEN);
    mcx_working_set_add(set, key, 3 * sizeof *key);
    if (key->type == CE_ADDRESS)
        mcx_working_set_add(set, key->addr_val.data, (size_t)key->addr_val.len);
}

/* SDP makes a conversation for each end. UDP keeps its data with the sender's, and asks the receiver's for a
 * dissector. Both are loaded while the packet is decrypted. */
MCX_RARE static void fill_working_set(const packet_info *pinfo, const mcx_origin *origin,
                                      mcx_host_data *host_data)
{
    mcx_working_set *set = &host_data->working_set;
    kept_conversations *kept = host_data->data;
    const conversation_t *of_sender = find_conversation(
        pinfo->num, &pinfo->src, &pinfo->dst, CONVERSATION_UDP, origin->src.port, origin->dst.port, 0);

    kept->in_working_set = kept->udp;
    set->count = 0;
    mcx_working_set_add(set, kept, offsetof(kept_conversations, memos.tracker) + USUAL_MEMO_LEN);
    add_conversation(set, kept->udp);
    if (!of_sender)
        return;
    add_conversation(set, of_sender);
    mcx_working_set_add(set, of_sender->data_list, PRIVATE_NODES_LEN);
    mcx_working_set_add(set, conversation_get_proto_data(of_sender, proto_get_id_by_filter_name("udp")),
                        UDP_DATA_LEN);
}

conversation_t *mcx_udp_conversation(const packet_info *pinfo, const mcx_origin *origin,
                                     const mcx_verdict *verdict)
{
    if (!verdict || !verdict->host_data)
        return find_or_make(pinfo, origin);

    kept_conversations *kept = kept_in(verdict->host_data);

    /* UDP's own work comes first, and gives these time to arrive. */
    mcx_prefetch_set(&kept->memos.tracker.working_set);
    mcx_prefetch(kept->rtp_info, sizeof *kept->rtp_info);
    mcx_prefetch(verdict->setup ? &verdict->setup->media.format_count : NULL, MCX_CACHE_LINE);
    if (MCX_UNLIKELY(!is_current(kept->udp)))
        kept->udp = find_or_make(pinfo, origin);
    else if (kept->in_working_set != kept->udp)
        fill_working_set(pinfo, origin, verdict->host_data);
    return kept->udp;
}

ws_rtp_packet_info *mcx_rtp_conversation_info(const packet_info *pinfo, mcx_host_data *host_data,
                                              int proto_rtp)
{
    if (!WS_RTP_CONVERSATION_IS_PUBLIC || !host_data)
        return NULL;

    kept_conversations *kept = kept_in(host_data);
    if (MCX_LIKELY(kept->rtp_info && is_current(kept->rtp)))
        return kept->rtp_info;
    kept->rtp = find_conversation(pinfo->num, &pinfo->net_dst, &pinfo->net_src, CONVERSATION_UDP,
                                  pinfo->destport, pinfo->srcport, NO_ADDR_B);
    kept->rtp_info = kept->rtp ? conversation_get_proto_data(kept->rtp, proto_rtp) : NULL;
    return kept->rtp_info;
}
