/* Opens and verifies MCData payloads with the store (TS 33.180 8.5).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_OPEN_MCDATA_H
#define MCX_KEYS_OPEN_MCDATA_H

#include "keys/messages/secured.h"
#include "keys/open/identity.h"
#include "keys/store/store.h"

/* NULL unless the tag verifies. *key is the key that opened it, else one with its ID, else NULL. */
GBytes *mcx_open_payload(mcx_store *store, const mcx_sealed *sealed, const mcx_key **key);

void mcx_explain_closed_payload(const mcx_sealed *sealed, const mcx_key *key, const mcx_finding_sink *sink);

/* MCX_UNTRIED without a certificate of the signer's KMS. */
mcx_proof mcx_verify_payload(mcx_keyring *keyring, const mcx_signing *signing, mcx_bytes signature);

#endif
