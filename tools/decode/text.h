/* From what a user pastes to the octets of a message.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_DECODE_TEXT_H
#define MCX_TOOLS_DECODE_TEXT_H

#include "keys/base/bytes.h"

/* Of hex, a hex dump or base64, in any character encoding. SDP stays text. NULL if it is none of these. */
GBytes *mcx_pasted_octets(mcx_bytes pasted);

#endif
