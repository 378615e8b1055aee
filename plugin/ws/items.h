/* Shows the items that the parsers of keys/messages make.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_WS_ITEMS_H
#define MCX_PLUGIN_WS_ITEMS_H

#include "plugin/ws/frame.h"

#include "keys/messages/items.h"

/* Registers the fields of keys/messages/fields.def. */
void mcx_register_items(void);

/* These two live as long as the packet, so an exception leaks nothing. */
mcx_items *mcx_packet_items(packet_info *pinfo);
GString *mcx_packet_string(packet_info *pinfo);

typedef struct mcx_view mcx_view;

/* The buffer that items were parsed from. */
struct mcx_view {
    tvbuff_t *tvb;
    packet_info *pinfo;
    mcx_bytes octets; /* of tvb */
    /* Called for each item after it is shown, with or without a tree, to add what lies inside. May be NULL.
     */
    void (*expand)(const mcx_view *view, const mcx_item *item, proto_item *shown);
    void *context; /* for expand */
};

/* Adds an item of the protocol mcx that covers part, with the label "title: summary". */
proto_item *mcx_show_heading(const mcx_view *view, proto_tree *tree, mcx_bytes part, const char *title,
                             const char *summary);

/* Adds the items below parent, and raises their faults. */
void mcx_show_items(const mcx_view *view, proto_item *parent, const mcx_items *items);

proto_item *mcx_show_item(const mcx_view *view, proto_item *parent, const mcx_item *item);

proto_tree *mcx_tree_below(proto_item *item);
tvbuff_t *mcx_part_of(const mcx_view *view, mcx_bytes part);

/* Whether the end of tvb is missing through no fault of its sender. */
bool mcx_is_cut(tvbuff_t *tvb, const packet_info *pinfo);

/* Lets another dissector show tvb. The columns stay ours, and its fault does not hide what follows. */
void mcx_show_aside(void (*show)(tvbuff_t *, packet_info *, proto_tree *), tvbuff_t *tvb, packet_info *pinfo,
                    proto_tree *tree);

#endif
