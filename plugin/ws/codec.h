/* AMR-WB for Wireshark's RTP Player.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_WS_CODEC_H
#define MCX_PLUGIN_WS_CODEC_H

/* Called from plugin_register. Does nothing in a build without libopencore-amrwb. */
void mcx_register_codec(void);

#endif
