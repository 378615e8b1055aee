/* Stands in front of the dissectors of the media types that carry keys, SDP and protected XML.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_BODIES_H
#define MCX_PLUGIN_BODIES_H

void mcx_install_body_hooks(void);

/* Lua scripts load after the handoff and may have taken some of the types, so this runs for each capture. */
void mcx_take_media_types(void);

#endif
