/* Gives plain RTP and RTCP to Wireshark's own dissectors, whatever the SDP said about SRTP.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_HANDOVER_H
#define MCX_PLUGIN_HANDOVER_H

#include "plugin/mcx.h"

void mcx_hand_over_rtcp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree);

#endif
