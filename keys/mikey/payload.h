/* The protected payload of TS 33.180 8.5.4, which holds key parameters or an MCData message.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_MIKEY_PAYLOAD_H
#define MCX_KEYS_MIKEY_PAYLOAD_H

#include "keys/base/crypto.h"

/* Views into the parsed octets. */
typedef struct {
    mcx_bytes header; /* message type to DPPK-ID, which is the AAD */
    mcx_bytes message_type, time, payload_id, sequence, algorithm;
    mcx_bytes signalling_algorithm; /* usually empty */
    mcx_bytes iv, key_id;
    mcx_bytes sealed; /* ciphertext and tag */
    mcx_bytes rest;   /* what follows, such as an I_MESSAGE */
} mcx_payload;

/* No flag tells whether the signalling algorithm octet is there, or a 32-octet IV, so the first layout
 * whose length field fits is taken; one that fills the octets exactly goes before all others. */
bool mcx_payload_parse(mcx_bytes octets, mcx_payload *payload);

/* Opens it with the DPCK (F.1.5) of this key. NULL unless the tag verifies. */
GBytes *mcx_payload_open(const mcx_payload *payload, mcx_bytes key);

#endif
