/* The MCPTT off-network protocol (TS 24.379 clause 15).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_PACKET_MONP_H
#define MCX_PLUGIN_PACKET_MONP_H

#include "plugin/mcx.h"

enum {
    MCX_MONP_PORT = 8809
};

void mcx_register_monp(void);

/* Whether a UDP payload, to or from the MONP port, is to be taken as MONP. */
bool mcx_monp_claims(mcx_bytes payload, uint16_t src_port, uint16_t dst_port);

/* Learns on the first pass, and shows on every pass. */
int mcx_dissect_monp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data);

#endif
