/* Control messages in RTCP APP packets: floor, transmission, session and bearer control.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_PACKET_CONTROL_H
#define MCX_PLUGIN_PACKET_CONTROL_H

#include "plugin/mcx.h"
#include "plugin/track/event.h"

void mcx_register_control(void);

/* How a datagram of control messages arrived. */
typedef struct {
    mcx_origin origin;
    mcx_protection protection; /* clear or opened */
    bool has_key_id;
    uint32_t key_id;
} mcx_control_context;

/* Once for each datagram that is no copy or replay. rtcp is any plain compound packet. Its control messages
 * give their users to the store, their I_MESSAGEs and bearers to signalling.h, and events to calls.h. */
void mcx_learn_control(const mcx_control_context *context, mcx_bytes rtcp);

/* On every pass. tvb is a plain compound packet that holds control messages, and may be cut short by the
 * capture. Sets the columns. Other RTCP packets in it go to mcx_hand_over_rtcp. */
void mcx_show_control(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree);

/* On every pass, for a protected APP packet that stays closed: shows its subtype, marked unauthenticated.
 * name is what the flow's signalling suggests, such as "MCPT", or NULL. Sets the Info column. */
void mcx_show_closed_control(tvbuff_t *tvb, packet_info *pinfo, proto_item *item, const char *name);

#endif
