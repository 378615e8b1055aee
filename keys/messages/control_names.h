/* Recognises control messages by the name of their RTCP APP packet (TS 24.380 8.1.2).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_MESSAGES_CONTROL_NAMES_H
#define MCX_KEYS_MESSAGES_CONTROL_NAMES_H

#include "keys/base/bytes.h"

bool mcx_is_control_name(mcx_bytes name);

/* The MBMS and MBS subchannel and notification protocols. */
bool mcx_is_bearer_control_name(mcx_bytes name);

/* Whether the first packet is a control message. Its length field is not checked. This includes the Bearer
 * Announcement that has its name in place of the SSRC, as TS 24.380 8.4 draws it. */
bool mcx_starts_with_control(mcx_bytes rtcp);

/* Whether any packet of a plain compound packet is one. */
bool mcx_holds_control(mcx_bytes rtcp);

#endif
