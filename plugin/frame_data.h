/* The keys under which the plugin attaches data to the packet that is being dissected.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_FRAME_DATA_H
#define MCX_PLUGIN_FRAME_DATA_H

#include <epan/proto_data.h>

enum {
    MCX_DATA_BODY = 0x4d430000, /* the outermost body, while it is dissected */
    MCX_DATA_MESSAGES,          /* what the bodies of the frame's SIP messages said */
};

#endif
