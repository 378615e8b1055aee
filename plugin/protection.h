/* The fields that describe how a packet is protected.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_PROTECTION_H
#define MCX_PLUGIN_PROTECTION_H

#include "plugin/mcx.h"

#include "keys/srtp/streams.h"

void mcx_register_protection(void);

/* plain holds the plaintext of a packet that opened, and is NULL otherwise. */
void mcx_show_protection(tvbuff_t *tvb, tvbuff_t *plain, proto_tree *tree, const mcx_verdict *verdict);

/* The frame that delivered the key of a packet, or 0. */
uint32_t mcx_key_frame_of(const mcx_verdict *verdict);

/* What the SDP says of the packet's payload type, or NULL. */
const mcx_rtp_format *mcx_format_of(const mcx_verdict *verdict);

extern const value_string mcx_purpose_names[];

#endif
