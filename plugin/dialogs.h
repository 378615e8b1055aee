/* SIP messages as events of the call tracker, those without a body too.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_DIALOGS_H
#define MCX_PLUGIN_DIALOGS_H

#include "plugin/learn.h"

void mcx_register_dialogs(void);
void mcx_install_dialog_hook(void);

/* Whether a UDP payload starts like a SIP method or status line. */
bool mcx_looks_like_sip(mcx_bytes datagram);

/* Calls udp on such a datagram, and then tells the tracker of its messages. */
MCX_ASIDE int mcx_dissect_following_dialogs(dissector_t udp, tvbuff_t *tvb, packet_info *pinfo,
                                            proto_tree *tree, void *data);

/* Called for each Mission Critical body. A post-dissector slows every frame, so there is none until a body
 * comes by another way than that, such as TCP. */
void mcx_follow_dialogs(void);

/* The SIP message whose body is being dissected, with its headers; without them if no SIP message is.
 * The tracker gets it at the end of the frame. Lives as long as the packet. */
mcx_sip_message *mcx_current_sip_message(packet_info *pinfo);

#endif
