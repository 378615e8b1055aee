/* Gives plain RTP and RTCP to Wireshark's own dissectors, whatever the SDP said about SRTP.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_HANDOVER_H
#define MCX_PLUGIN_HANDOVER_H

#include "plugin/mcx.h"

#include "keys/srtp/streams.h"

void mcx_install_handover(void);

typedef struct {
    const mcx_rtp_format *format; /* from our own reading of the SDP, which holds behind NAT too; or NULL */
    bool encrypted;               /* the payload is ciphertext */
    bool uncounted;               /* keep it out of RTP Streams and the player */
    mcx_host_data *host_data;     /* of the verdict */
} mcx_rtp_options;

void mcx_hand_over_rtp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, mcx_rtp_options options);
void mcx_hand_over_rtcp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree);

#endif
