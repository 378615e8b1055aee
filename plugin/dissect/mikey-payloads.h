/* The tree of the header and payloads of an I_MESSAGE, as they are on the wire.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_DISSECT_MIKEY_PAYLOADS_H
#define MCX_PLUGIN_DISSECT_MIKEY_PAYLOADS_H

#include "plugin/ws/frame.h"

#include "keys/open/delivery.h"

void mcx_register_mikey_payloads(void);

/* tvb holds the binary message. */
void mcx_show_mikey_payloads(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree,
                             const mcx_delivery *delivery);

#endif
