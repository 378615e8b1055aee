/* The part of Wireshark's flow graph interface that the plugin uses.
 *
 * libwireshark exports these functions, but its packages leave their header out. Wireshark allocates both
 * structs, so only their leading members, up to the last one used here, have to match.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_STATS_SEQUENCE_ANALYSIS_H
#define MCX_PLUGIN_STATS_SEQUENCE_ANALYSIS_H

#include "plugin/ws/compat.h"

#include <epan/tap.h>

/* One arrow. Wireshark frees its texts with g_free. */
typedef struct {
    uint32_t frame_number;
    address src_addr;
    uint16_t port_src;
    address dst_addr;
    uint16_t port_dst;
    char *frame_label, *time_str, *comment;
    uint16_t conv_num;
    unsigned fg_color, bg_color;
    ws_bool has_color_filter, display;
    unsigned src_node, dst_node;
    uint16_t line_style;
} seq_analysis_item_t;

typedef struct {
    const char *name;
    ws_bool any_addr;
    int nconv;
    GQueue *items;
} seq_analysis_info_t;

WS_DLL_PUBLIC void register_seq_analysis(const char *name, const char *title, int protocol, const char *tap,
                                         unsigned tap_flags, tap_packet_cb add_packet);
WS_DLL_PUBLIC seq_analysis_item_t *sequence_analysis_create_sai_with_addresses(packet_info *pinfo,
                                                                               seq_analysis_info_t *graph);
WS_DLL_PUBLIC void sequence_analysis_use_color_filter(packet_info *pinfo, seq_analysis_item_t *item);

#endif
