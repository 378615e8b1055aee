/* MCData messages (TS 24.282 clause 15), in SIP, MSRP and MONP.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_PACKET_MCDATA_H
#define MCX_PLUGIN_PACKET_MCDATA_H

#include "plugin/mcx.h"

void mcx_register_mcdata(void);

/* Learns on the first pass, and shows on every pass. */
int mcx_dissect_mcdata(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data);

#endif
