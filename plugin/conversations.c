/* Finds and keeps conversations.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/conversations.h"

#include "plugin/capture.h"

#include "keys/hints.h"

typedef struct {
    unsigned sdp_count;
    conversation_t *udp, *rtp;
    ws_rtp_packet_info *rtp_info;
    void *tracker_memo;
} kept_conversations;

static kept_conversations *kept_in(void **host_data)
{
    if (!*host_data)
        *host_data = wmem_new0(wmem_file_scope(), kept_conversations);

    kept_conversations *kept = *host_data;
    if (kept->sdp_count != mcx_open_capture->sdp_count)
        *kept = (kept_conversations){ .sdp_count = mcx_open_capture->sdp_count,
                                      .tracker_memo = kept->tracker_memo };
    return kept;
}

void **mcx_tracker_memo(void **host_data)
{
    return host_data ? &kept_in(host_data)->tracker_memo : NULL;
}

/* A later conversation between the same ends is chained behind the earlier. */
static bool is_current(const conversation_t *conversation)
{
    return conversation && !conversation->next;
}

conversation_t *mcx_udp_conversation(const packet_info *pinfo, const mcx_origin *origin, void **host_data)
{
    kept_conversations unkept = { 0 }, *kept = host_data ? kept_in(host_data) : &unkept;

    /* UDP's own work comes first, and gives these time to arrive. */
    mcx_prefetch(kept->tracker_memo, 192);
    mcx_prefetch(kept->rtp, sizeof *kept->rtp);
    mcx_prefetch(kept->rtp_info, sizeof *kept->rtp_info);
    if (!is_current(kept->udp))
        kept->udp = find_conversation(pinfo->num, &pinfo->dst, &pinfo->src, CONVERSATION_UDP,
                                      origin->dst.port, origin->src.port, 0);
    if (!kept->udp)
        kept->udp = conversation_new(pinfo->num, &pinfo->src, &pinfo->dst, CONVERSATION_UDP, origin->src.port,
                                     origin->dst.port, 0);
    return kept->udp;
}

ws_rtp_packet_info *mcx_rtp_conversation_info(const packet_info *pinfo, void **host_data, int proto_rtp)
{
    if (!WS_RTP_CONVERSATION_IS_PUBLIC || !host_data)
        return NULL;

    kept_conversations *kept = kept_in(host_data);
    if (kept->rtp_info && is_current(kept->rtp))
        return kept->rtp_info;
    kept->rtp = find_conversation(pinfo->num, &pinfo->net_dst, &pinfo->net_src, CONVERSATION_UDP,
                                  pinfo->destport, pinfo->srcport, NO_ADDR_B);
    kept->rtp_info = kept->rtp ? conversation_get_proto_data(kept->rtp, proto_rtp) : NULL;
    return kept->rtp_info;
}
