/* Adds fields.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/ws/fields.h"

#include "keys/base/text.h"

proto_item *mcx_add_part(proto_tree *tree, int field, tvbuff_t *tvb, mcx_bytes whole, mcx_bytes part)
{
    if (part.len == 0)
        return NULL;
    return proto_tree_add_item(tree, field, tvb, (int)mcx_offset_in(whole, part), (int)part.len,
                               ENC_BIG_ENDIAN);
}

proto_item *mcx_add_text_part(proto_tree *tree, int field, tvbuff_t *tvb, mcx_bytes whole, mcx_bytes part)
{
    if (part.len == 0 || !tree)
        return NULL;
    char *printable = mcx_printable(part);
    const char *text = wmem_strdup(PNODE_POOL(tree), printable);

    g_free(printable);
    return proto_tree_add_string(tree, field, tvb, (int)mcx_offset_in(whole, part), (int)part.len, text);
}

proto_item *mcx_add_octets(proto_tree *tree, int field, tvbuff_t *tvb, mcx_bytes octets)
{
    if (octets.len == 0)
        return NULL;
    return mcx_generated(
        proto_tree_add_bytes_with_length(tree, field, tvb, 0, 0, octets.data, (int)octets.len));
}

proto_item *mcx_add_string(proto_tree *tree, int field, tvbuff_t *tvb, const char *text)
{
    return text ? mcx_generated(proto_tree_add_string(tree, field, tvb, 0, 0, text)) : NULL;
}

proto_item *mcx_add_link(proto_tree *tree, int field, tvbuff_t *tvb, uint32_t frame)
{
    return frame ? mcx_generated(proto_tree_add_uint(tree, field, tvb, 0, 0, frame)) : NULL;
}
