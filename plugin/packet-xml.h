/* What the XML of Mission Critical signalling hides: encrypted parts, signatures and I_MESSAGEs.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_PACKET_XML_H
#define MCX_PLUGIN_PACKET_XML_H

#include "plugin/mcx.h"

void mcx_register_xml(void);

/* siblings holds the mcx_mime_part leaves of the whole body, which a signature may refer to. */
void mcx_show_xml(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, mcx_bytes type,
                  const GArray *siblings);

#endif
