/* RFC 4567 3.1 allows a space after "a=key-mgmt:". The stock SDP dissector throws on it, and on the first
 * pass does so inside SIP, before the body is passed on. These get the key read all the same.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_SPACED_KEY_H
#define MCX_PLUGIN_SPACED_KEY_H

#include "plugin/mcx.h"

/* Such SDP in any of the frame's data, or NULL. */
tvbuff_t *mcx_find_sdp_with_spaced_key(packet_info *pinfo);

/* tvb, or a copy of it with the space moved to where it does no harm. */
tvbuff_t *mcx_without_spaced_key(tvbuff_t *tvb, packet_info *pinfo);

#endif
