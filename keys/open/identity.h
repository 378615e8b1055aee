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
    int month_shift; /* of a monthly identifier, from the month of the timestamp */

    bool has_period, counts_from_1970;
    uint64_t period, timed_period; /* the key period that it is for, and that of the timestamp */
    bool is_of_own_making;         /* the UserID of its key set is not the hash of F.2.1.1 */
    const char *other_kms;         /* of its key set, if the message names another */
} mcx_identifier;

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

/* Tries the responder's SAKKE payload, then SAKKE-to-self, with the key sets and master secrets that fit.
 * seen_us is the time at which the message was captured. done_before is a trial that need not be made again,
 * or NULL. */
void mcx_decapsulate(mcx_keyring *keyring, const mcx_mikey *message, int64_t seen_us,
                     const mcx_sakke_trial *done_before, mcx_decapsulation *result);

/* The trial that mcx_decapsulate is likely to start with, not yet made. Its count is 0 if there is none. */
mcx_sakke_trial mcx_first_trial(mcx_keyring *keyring, const mcx_mikey *message, int64_t seen_us);

/* It only reads the keyring, so threads may call it at once. */
void mcx_verify(mcx_keyring *keyring, const mcx_mikey *message, int64_t seen_us,
                const mcx_decapsulation *opened, mcx_verification *result);

/* The same for any signed octets whose signer is named by a UID. */
mcx_proof mcx_verify_by_uid(mcx_keyring *keyring, mcx_bytes kms_uri, const mcx_uid *signer, mcx_bytes octets,
                            mcx_bytes signature);

/* The URI of a party, as sent or resolved from its UID; empty if it is not known. */
mcx_bytes mcx_party_uri(mcx_keyring *keyring, const mcx_mikey *message, const mcx_mikey_party *party);

/* Says whose key set would open the message, for which period and KMS. Free with g_free. */
char *mcx_needed_key_set(mcx_keyring *keyring, const mcx_mikey *message);

#endif
