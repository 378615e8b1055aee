/* SAKKE and ECCSI for the parties of an I_MESSAGE: which identifier and key material fit each.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_OPEN_IDENTITY_H
#define MCX_KEYS_OPEN_IDENTITY_H

#include "keys/mikey/message.h"
#include "keys/store/keyring.h"

/* The identifier that verified. */
typedef struct {
    bool has_uid; /* false for a monthly identifier of RFC 6509 */
    mcx_uid uid;
    mcx_uid_form form;
    int period_shift; /* from the period of the timestamp */
} mcx_identifier;

typedef enum {
    MCX_UNTRIED, /* no key material fits */
    MCX_VERIFIES,
    MCX_DOES_NOT_VERIFY,
} mcx_proof;

typedef struct {
    mcx_proof proof;
    mcx_identifier identifier;
    mcx_secret key;
    unsigned quirks; /* mcx_sakke_quirk */
    bool to_self;
    const mcx_user_keys *key_set; /* NULL under a master secret */
} mcx_decapsulation;

typedef struct {
    mcx_proof proof;
    mcx_identifier identifier;
    bool without_sign_header;
} mcx_verification;

/* Tries the responder's SAKKE payload, then SAKKE-to-self, with the key sets and master secrets that fit. */
void mcx_decapsulate(mcx_keyring *keyring, const mcx_mikey *message, mcx_decapsulation *result);

void mcx_verify(mcx_keyring *keyring, const mcx_mikey *message, mcx_verification *result);

/* The same for any signed octets whose signer is named by a UID. */
mcx_proof mcx_verify_by_uid(mcx_keyring *keyring, mcx_bytes kms_uri, const mcx_uid *signer, mcx_bytes octets,
                            mcx_bytes signature);

/* The URI of a party, as sent or resolved from its UID; empty if it is not known. */
mcx_bytes mcx_party_uri(mcx_keyring *keyring, const mcx_mikey *message, const mcx_mikey_party *party);

/* Says whose key set would open the message, for which period and KMS. Free with g_free. */
char *mcx_needed_key_set(mcx_keyring *keyring, const mcx_mikey *message);

#endif
