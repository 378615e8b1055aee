/* File > Export Objects, for the texts and files of MCData.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_WS_OBJECTS_H
#define MCX_PLUGIN_WS_OBJECTS_H

#include "plugin/ws/tap.h"

void mcx_register_objects(void);

/* Call it for each piece of a frame, in order. */
void mcx_offer_object(packet_info *pinfo, const mcx_piece_tap *piece);

#endif
