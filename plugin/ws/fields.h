/* Declaring fields from a list, and adding them from views and plain values.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_WS_FIELDS_H
#define MCX_PLUGIN_WS_FIELDS_H

#include "plugin/ws/compat.h"

#include "keys/base/bytes.h"

/* A file lists its fields as X(name, label, filter name without "mcx.", type, display, strings, mask). */
#define MCX_DECLARE_HF(name, ...) static int hf_##name = -1;
#define MCX_DEFINE_HF(name, label, filter, type, display, strings, mask) \
    { &hf_##name, { label, "mcx." filter, type, display, strings, mask, NULL, HFILL } },

/* Marks an item as not being in the packet. */
static inline proto_item *mcx_generated(proto_item *item)
{
    proto_item_set_generated(item);
    return item;
}

/* These add nothing, and return NULL, for an empty view, a NULL text or frame 0. */

/* part is a view into whole, which is the content of tvb. */
proto_item *mcx_add_part(proto_tree *tree, int field, tvbuff_t *tvb, mcx_bytes whole, mcx_bytes part);

/* The same for untrusted text, which is made printable. */
proto_item *mcx_add_text_part(proto_tree *tree, int field, tvbuff_t *tvb, mcx_bytes whole, mcx_bytes part);

/* Generated fields. */
proto_item *mcx_add_octets(proto_tree *tree, int field, tvbuff_t *tvb, mcx_bytes octets);
proto_item *mcx_add_string(proto_tree *tree, int field, tvbuff_t *tvb, const char *text);
proto_item *mcx_add_link(proto_tree *tree, int field, tvbuff_t *tvb, uint32_t frame);

#endif
