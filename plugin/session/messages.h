/* What RTP, control, MONP and MCData messages teach: users, keys, streams, and events for the tracker.
 * Each is learnt once, before it is shown.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_SESSION_MESSAGES_H
#define MCX_PLUGIN_SESSION_MESSAGES_H

#include "keys/messages/items.h"
#include "plugin/session/session.h"

void mcx_learn_datagram(mcx_session *session, const mcx_origin *origin, const mcx_judgement *judgement);

/* rtcp is any plain compound packet. model has its origin and protection, and no fields. */
void mcx_learn_control(mcx_session *session, const mcx_control_message *model, mcx_bytes rtcp);

/* type is what mcx_monp_parse returned. */
void mcx_learn_monp(mcx_session *session, const mcx_origin *origin, const mcx_items *items, uint8_t type);
void mcx_learn_mcdata(mcx_session *session, const mcx_origin *origin, const mcx_items *items);

#endif
