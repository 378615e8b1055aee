/* Keys, RANDs and users of one capture, each with its source.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_STORE_STORE_H
#define MCX_KEYS_STORE_STORE_H

#include "keys/store/clues.h"
#include "keys/store/key.h"
#include "keys/store/talkers.h"
#include "keys/store/waiting.h"

enum {
    MCX_MAX_KEYS = 1000000,
    MCX_MAX_KEYS_FOR_ID = 16, /* MASTER rows aside */
    MCX_LIKELY_KEYS = 16,
    MCX_MAX_RANDS = 64, /* of one key */
};

struct mcx_keyring;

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

mcx_users *mcx_store_users(const mcx_store *store);
mcx_clues *mcx_store_clues(const mcx_store *store);
mcx_waiting *mcx_store_waiting(const mcx_store *store);
struct mcx_keyring *mcx_store_keyring(const mcx_store *store);

/* A printable copy that lives as long as the store; NULL for empty text. */
const char *mcx_store_text(mcx_store *store, mcx_bytes text);

/* The same for text that is printable and will not come again. */
const char *mcx_store_copy(mcx_store *store, const char *text);

/* Adds the key that model describes (kind, ID, secret, MASTER parts and strings), or returns the one that is
 * there already. NULL over a limit. */
mcx_key *mcx_store_add_key(mcx_store *store, const mcx_key *model);

/* As mcx_store_add_key, for a key that a tag has picked from a log. It takes its secret and source from the
 * clue. */
mcx_key *mcx_store_add_found_key(mcx_store *store, const mcx_key *model, const mcx_clue *clue);

/* Returns the entry, which may have been there already; NULL for an empty RAND or over the limit. */
const mcx_rand *mcx_store_add_rand(mcx_store *store, mcx_key *key, mcx_bytes rand, uint32_t frame,
                                   const struct mcx_mikey *message);

/* Makes the key known under an ID: its own if it had none, else a further one that packets may carry. */
void mcx_store_give_id(mcx_store *store, mcx_key *key, uint32_t id);

/* Makes a key the likeliest of its sort, as it was just delivered or used. */
void mcx_store_mention_key(mcx_store *store, mcx_key *key);

/* By their last mention, from rank 0: GMKs and PCKs if for_media, else the others. NULL past the end. */
mcx_key *mcx_store_likely_key(const mcx_store *store, bool for_media, size_t rank);

/* The GMKs whose ID is not known yet, in order of arrival. */
const GPtrArray *mcx_store_keys_without_id(const mcx_store *store);

/* GMKs in order of arrival, without MASTER rows. */
const GPtrArray *mcx_store_gmks(const mcx_store *store);

/* The GMK that has this RAND, or NULL. */
mcx_key *mcx_store_gmk_with_rand(const mcx_store *store, mcx_bytes rand);

/* Notes an I_MESSAGE whose key is not known for sure, by its CSB ID. message must outlive the store's use. */
void mcx_store_add_sighting(mcx_store *store, const struct mcx_mikey *message, uint32_t frame);

typedef struct {
    const struct mcx_mikey *message;
    uint32_t frame;
} mcx_sighting;

const mcx_sighting *mcx_store_sighting(const mcx_store *store, uint32_t csb_id);

/* Of mcx_sighting: one for each RAND whose GMK is not known, in order of arrival. */
const GPtrArray *mcx_store_unplaced_rands(const mcx_store *store);

/* Whether a key or an I_MESSAGE has this ID. */
bool mcx_store_knows_id(const mcx_store *store, uint32_t id);

/* Who has this GUK-ID under a GMK that goes by gmk_id. */
mcx_talker mcx_store_talker(mcx_store *store, mcx_key *gmk, uint32_t gmk_id, uint32_t guk_id);

#endif
