/* Wireshark's conversations of a stream. Finding one costs as much as decrypting a packet, so on the first
 * pass they are kept until new SDP may have made others. host_data is that of the verdict, or NULL.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_CONVERSATIONS_H
#define MCX_PLUGIN_CONVERSATIONS_H

#include "plugin/mcx.h"
#include "plugin/track/event.h"

#include "keys/srtp/streams.h"

#include <epan/conversation.h>

/* The one that UDP will use, made if there is none. For the hook, where pinfo has no ports yet. verdict
 * is NULL for what is not RTP or RTCP. */
conversation_t *mcx_udp_conversation(const packet_info *pinfo, const mcx_origin *origin,
                                     const mcx_verdict *verdict);

/* What RTP would copy into its record of this frame. NULL if it has that record already, has no conversation
 * yet, or keeps the type private in this release. */
ws_rtp_packet_info *mcx_rtp_conversation_info(const packet_info *pinfo, mcx_host_data *host_data,
                                              int proto_rtp);

/* What others keep with them from packet to packet. Starts zeroed. */
typedef struct {
    const mcx_rtp_format *format;     /* of the last packet */
    rtp_dyn_payload_t *payload_types; /* for that format */
    mcx_media_memo tracker;
} mcx_memos;

/* NULL if host_data is. */
mcx_memos *mcx_memos_in(mcx_host_data *host_data);

#endif
