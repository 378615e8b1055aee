/* Wireshark's conversations of a stream. Finding one costs as much as decrypting a packet, so on the first
 * pass they are kept until new SDP may have made others. host_data is that of the verdict, or NULL.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_CONVERSATIONS_H
#define MCX_PLUGIN_CONVERSATIONS_H

#include "plugin/mcx.h"

#include <epan/conversation.h>

/* The one that UDP will use, made if there is none. For the hook, where pinfo has no ports yet. */
conversation_t *mcx_udp_conversation(const packet_info *pinfo, const mcx_origin *origin, void **host_data);

/* What RTP would copy into its record of this frame. NULL if it has that record already, has no conversation
 * yet, or keeps the type private in this release. */
ws_rtp_packet_info *mcx_rtp_conversation_info(const packet_info *pinfo, void **host_data, int proto_rtp);

/* The memo of mcx_media_event, which is kept with them. */
void **mcx_tracker_memo(void **host_data);

#endif
