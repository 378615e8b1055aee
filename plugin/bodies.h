/* Stands in front of the dissectors of the media types that carry keys, SDP and protected XML.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_BODIES_H
#define MCX_PLUGIN_BODIES_H

#include "plugin/mcx.h"

void mcx_install_body_hooks(void);

/* For the SDP of the current SIP message, when SIP did not get as far as passing it on. */
void mcx_dissect_sdp_body(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree);

/* Lua scripts load after the handoff and may have taken some of the types, so this runs for each capture. */
void mcx_take_media_types(void);

#endif
