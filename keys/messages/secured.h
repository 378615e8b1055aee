/* Protected and authenticated MCData payloads (TS 33.180 8.5.4, 8.5.5).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_MESSAGES_SECURED_H
#define MCX_KEYS_MESSAGES_SECURED_H

#include "keys/messages/items.h"
#include "keys/mikey/payload.h"

typedef enum {
    MCX_SEALED_MESSAGE,  /* the whole message is a protected payload */
    MCX_SEALED_ELEMENT,  /* the element "Security parameters and Payload" is one */
    MCX_SEALED_DETACHED, /* a Payload element, with its header in the element "Security parameters" */
} mcx_sealed_kind;

/* The detail of MCX_F_DATA_CIPHERTEXT. */
typedef struct {
    mcx_sealed_kind kind;
    mcx_payload payload;
} mcx_sealed;

/* NULL unless the tag verifies. */
GBytes *mcx_sealed_open(const mcx_sealed *sealed, mcx_bytes key);

/* Whether the standard leaves no doubt about its IV and associated data, so that a failure proves a fault. */
bool mcx_sealed_is_certain(const mcx_sealed *sealed);

/* The detail of MCX_F_DATA_SIGNATURE. */
typedef struct {
    mcx_bytes kms_uri, uid;
    mcx_bytes covered[2]; /* what is signed: with the type octet, and without it if there is one */
} mcx_signing;

/* --- For the parser. Each gives false, and adds nothing, if the octets are not of its kind. --- */

bool mcx_read_protected(mcx_items *items, mcx_bytes octets, mcx_sealed_kind kind);
bool mcx_read_security_parameters(mcx_items *items, mcx_bytes *value, mcx_field field);
bool mcx_read_detached_ciphertext(mcx_items *items, mcx_bytes value);

/* type_len is 1 if the message starts with a type octet, else 0. */
bool mcx_read_authenticated(mcx_items *items, mcx_bytes message, size_t type_len);

#endif
