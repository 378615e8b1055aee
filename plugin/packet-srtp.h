/* Mission Critical RTP and RTCP, protected or not.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_PACKET_SRTP_H
#define MCX_PLUGIN_PACKET_SRTP_H

#include "plugin/mcx.h"

#include "keys/srtp/streams.h"

void mcx_register_srtp(void);

/* tvb holds the payload of the datagram. The verdict's plaintext is moved to a data source. */
void mcx_dissect_srtp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, const mcx_datagram *datagram,
                      mcx_verdict *verdict);

#endif
