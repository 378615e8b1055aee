/* Keys, RANDs and users of one capture, each with its source.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_STORE_H
#define MCX_KEYS_STORE_H

#include "keys/key.h"

typedef struct mcx_store mcx_store;

mcx_store *mcx_store_new(void);

/* Wipes all secrets. */
void mcx_store_free(mcx_store *store);

/* Every mcx_key, in order of arrival. */
const GPtrArray *mcx_store_keys(const mcx_store *store);

/* The keys with this ID, or NULL. There is more than one only when an ID is used twice. */
const GPtrArray *mcx_store_keys_with_id(const mcx_store *store, uint32_t id);

/* Notes that a tag verified under this key. */
void mcx_store_confirm_key(mcx_store *store, const mcx_key *key);

/* Makes a URI a candidate for talkers, hidden identities and XML keys. */
void mcx_store_add_user(mcx_store *store, mcx_bytes uri);

#endif
