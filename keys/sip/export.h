/* Prepares a SIP message for a file without keys. Each change keeps the length.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_SIP_EXPORT_H
#define MCX_KEYS_SIP_EXPORT_H

#include "keys/base/bytes.h"

/* Overwrites the secrets that TLS or ESP was hiding: access tokens, and the keys of SDES and AKA. */
void mcx_sip_hide_secrets(uint8_t *message, size_t len);

/* "m=audio 5004 RTP/SAVP" becomes "m=audio 05004 RTP/AVP", so that Wireshark takes the media as plain. */
void mcx_sip_say_plain_rtp(uint8_t *message, size_t len);

#endif
