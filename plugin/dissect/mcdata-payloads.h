/* What MCData messages and files share.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_DISSECT_MCDATA_PAYLOADS_H
#define MCX_PLUGIN_DISSECT_MCDATA_PAYLOADS_H

#include "keys/messages/secured.h"
#include "plugin/dissect/dissectors.h"
#include "plugin/ws/items.h"

/* Shows the key of a payload under item, or why there is none. The plaintext lives as long as the packet, and
 * is NULL unless it opens. */
GBytes *mcx_show_sealed(const mcx_view *view, const mcx_sealed *sealed, proto_item *item,
                        mcx_data_carrier *carrier);

/* For a body that has no protected payload. */
void mcx_tap_mcdata(tvbuff_t *tvb, packet_info *pinfo, bool is_cut);

void mcx_tap_piece(packet_info *pinfo, const mcx_piece *piece, const mcx_data_carrier *carrier);
void mcx_add_mcdata_to_columns(packet_info *pinfo, const char *summary);

#endif
