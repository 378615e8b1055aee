/* What all parts of the plugin share: the protocol, the state of the capture, and findings.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_MCX_H
#define MCX_PLUGIN_MCX_H

#include "plugin/compat.h"

#include "keys/findings.h"
#include "keys/origin.h"
#include "keys/store.h"

extern int proto_mcx;

/* The preference mcx.show_keys. */
bool mcx_show_keys(void);

/* The store of the open capture. It lives from Wireshark's init routine to its cleanup routine. */
mcx_store *mcx_capture_store(void);

/* Frame, time, and the addresses and ports of the innermost layer so far. */
mcx_origin mcx_origin_of(const packet_info *pinfo);

/* The captured octets of tvb. */
mcx_bytes mcx_tvb_bytes(tvbuff_t *tvb);

/* Gives octets a tab of their own in the bytes pane. The copy lives as long as the packet. */
tvbuff_t *mcx_add_source(tvbuff_t *parent, packet_info *pinfo, mcx_bytes octets, const char *title);

/* Makes the filter "mcx" match this frame. For dissectors that show themselves under another protocol. */
void mcx_mark_frame(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree);

/* Makes an export of this frame include an earlier or later one. Frame 0 is ignored. */
void mcx_depend_on(packet_info *pinfo, uint32_t frame);

/* Raises a finding on item: expert info, the field mcx.finding, and the tap. Call it on every pass, with or
 * without a tree. The text says what happened here, and holds no secret. On a frame that is a copy of an
 * earlier one it does nothing. */
void mcx_raise(packet_info *pinfo, proto_item *item, mcx_finding finding, const char *format, ...)
    G_GNUC_PRINTF(4, 5);

#endif
