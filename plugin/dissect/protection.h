/* The fields that describe how a packet is protected.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_DISSECT_PROTECTION_H
#define MCX_PLUGIN_DISSECT_PROTECTION_H

#include "plugin/ws/frame.h"

#include "keys/streams/streams.h"

void mcx_register_protection(void);

/* plain holds the plaintext of a packet that opened, and is NULL otherwise. */
void mcx_show_protection(tvbuff_t *tvb, tvbuff_t *plain, proto_tree *tree, const mcx_judgement *judgement);

/* Shows the key ID at offset with its purpose, and links to the frame that delivered key, which may be NULL.
 */
void mcx_show_key_use(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, int offset, uint32_t key_id,
                      const mcx_key *key);

extern const value_string mcx_purpose_names[];

#endif
