/* The store and its indexes.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/store/store.h"

#include "keys/base/text.h"
#include "keys/mikey/message.h"
#include "keys/store/keyring.h"

/* All that is known under one key ID. */
typedef struct {
    GPtrArray *keys; /* or NULL */
    mcx_sighting sighting;
} id_entry;

struct mcx_store {
    GPtrArray *keys, *gmks, *without_id, *unplaced_rands;
    GHashTable *by_id;
    GPtrArray *ids; /* owns the entries of by_id, as freeing them in the order of a hash is slow */
    const void *likely[2][MCX_LIKELY_KEYS];
    GHashTable *gmk_by_secret, *gmk_by_rand, *seen_rands; /* keyed by GBytes */
    GStringChunk *strings;
    mcx_users *users;
    mcx_waiting *waiting;
    mcx_keyring *keyring;
    mcx_clues *clues;
};

static void key_free(void *data)
{
    mcx_key *key = data;

    g_ptr_array_unref(key->rands);
    g_clear_pointer(&key->states, g_array_unref);
    g_clear_pointer(&key->recipients, g_array_unref);
    g_clear_pointer(&key->talkers, mcx_talkers_free);
    mcx_wipe(key, sizeof *key);
    g_free(key);
}

static void id_entry_free(void *data)
{
    g_clear_pointer(&((id_entry *)data)->keys, g_ptr_array_unref);
    g_free(data);
}

mcx_store *mcx_store_new(void)
{
    mcx_store *store = g_new0(mcx_store, 1);

    store->keys = g_ptr_array_new_with_free_func(key_free);
    store->gmks = g_ptr_array_new();
    store->without_id = g_ptr_array_new();
    store->unplaced_rands = g_ptr_array_new_with_free_func(g_free);
    store->by_id = g_hash_table_new(NULL, NULL);
    store->ids = g_ptr_array_new_with_free_func(id_entry_free);
    store->gmk_by_secret = mcx_bytes_table_new(NULL);
    store->gmk_by_rand = mcx_bytes_table_new(NULL);
    store->seen_rands = mcx_bytes_table_new(NULL);
    store->strings = g_string_chunk_new(4096);
    store->clues = mcx_clues_new();
    store->users = mcx_users_new();
    store->waiting = mcx_waiting_new();
    store->keyring = mcx_keyring_new(store->users, store->waiting);
    return store;
}

void mcx_store_free(mcx_store *store)
{
    mcx_clues_free(store->clues);
    mcx_keyring_free(store->keyring);
    mcx_waiting_free(store->waiting);
    mcx_users_free(store->users);
    g_string_chunk_free(store->strings);
    g_hash_table_unref(store->seen_rands);
    g_hash_table_unref(store->gmk_by_rand);
    g_hash_table_unref(store->gmk_by_secret);
    g_hash_table_unref(store->by_id);
    g_ptr_array_unref(store->ids);
    g_ptr_array_unref(store->unplaced_rands);
    g_ptr_array_unref(store->without_id);
    g_ptr_array_unref(store->gmks);
    g_ptr_array_unref(store->keys);
    g_free(store);
}

const GPtrArray *mcx_store_keys(const mcx_store *store)
{
    return store->keys;
}

const GPtrArray *mcx_store_keys_without_id(const mcx_store *store)
{
    return store->without_id;
}

const GPtrArray *mcx_store_gmks(const mcx_store *store)
{
    return store->gmks;
}

const GPtrArray *mcx_store_unplaced_rands(const mcx_store *store)
{
    return store->unplaced_rands;
}

mcx_users *mcx_store_users(const mcx_store *store)
{
    return store->users;
}

mcx_clues *mcx_store_clues(const mcx_store *store)
{
    return store->clues;
}

mcx_waiting *mcx_store_waiting(const mcx_store *store)
{
    return store->waiting;
}

mcx_keyring *mcx_store_keyring(const mcx_store *store)
{
    return store->keyring;
}

const char *mcx_store_text(mcx_store *store, mcx_bytes text)
{
    if (text.len == 0)
        return NULL;
    char *printable = mcx_printable(text);
    const char *kept = g_string_chunk_insert_const(store->strings, printable);
    g_free(printable);
    return kept;
}

const char *mcx_store_copy(mcx_store *store, const char *text)
{
    return g_string_chunk_insert(store->strings, text);
}

void mcx_store_add_user(mcx_store *store, mcx_bytes uri)
{
    size_t before = mcx_users_count(store->users);

    mcx_users_mention(store->users, uri);
    if (mcx_users_count(store->users) > before)
        mcx_keyring_index_users(store->keyring);
}

void mcx_store_mention_key(mcx_store *store, mcx_key *key)
{
    mcx_move_to_front(store->likely[key->kind == MCX_GMK || key->kind == MCX_PCK], MCX_LIKELY_KEYS, key);
}

mcx_key *mcx_store_likely_key(const mcx_store *store, bool for_media, size_t rank)
{
    return rank < MCX_LIKELY_KEYS ? (mcx_key *)store->likely[for_media][rank] : NULL;
}

static id_entry *find_id(const mcx_store *store, uint32_t id)
{
    return g_hash_table_lookup(store->by_id, GUINT_TO_POINTER(id));
}

static id_entry *claim_id(mcx_store *store, uint32_t id)
{
    id_entry *entry = find_id(store, id);

    if (!entry) {
        entry = g_new0(id_entry, 1);
        g_ptr_array_add(store->ids, entry);
        g_hash_table_insert(store->by_id, GUINT_TO_POINTER(id), entry);
    }
    return entry;
}

bool mcx_store_knows_id(const mcx_store *store, uint32_t id)
{
    return find_id(store, id) != NULL;
}

const GPtrArray *mcx_store_keys_with_id(const mcx_store *store, uint32_t id)
{
    const id_entry *entry = find_id(store, id);

    return entry ? entry->keys : NULL;
}

void mcx_store_confirm_key(mcx_store *store G_GNUC_UNUSED, const mcx_key *key)
{
    ((mcx_key *)key)->verified = true; /* the store owns its keys, and hands them out read-only */
}

void mcx_store_give_id(mcx_store *store, mcx_key *key, uint32_t id)
{
    id_entry *entry = claim_id(store, id);

    if (!entry->keys)
        entry->keys = g_ptr_array_sized_new(1);
    if (!key->has_id) {
        key->has_id = true;
        key->id = id;
        g_ptr_array_remove(store->without_id, key);
    } else if (entry->keys->len >= MCX_MAX_KEYS_FOR_ID || g_ptr_array_find(entry->keys, key, NULL)) {
        return;
    }
    g_ptr_array_add(entry->keys, key);
    mcx_announce_fact(store->waiting, id);
}

static bool same_secret(const mcx_secret *a, const mcx_secret *b)
{
    return mcx_bytes_equal(mcx_secret_view(a), mcx_secret_view(b));
}

static bool same_key(const mcx_key *a, const mcx_key *b)
{
    return same_secret(&a->secret, &b->secret) && same_secret(&a->mki, &b->mki) &&
           same_secret(&a->master_salt, &b->master_salt);
}

/* Counts the keys under the model's ID that a packet could not tell from it. */
static mcx_key *find_twin(const mcx_store *store, const mcx_key *model, unsigned *rivals)
{
    const GPtrArray *keys = model->has_id ? mcx_store_keys_with_id(store, model->id) : NULL;

    for (guint i = 0; keys && i < keys->len; i++) {
        mcx_key *key = keys->pdata[i];

        if (same_key(key, model))
            return key;
        *rivals += same_secret(&key->mki, &model->mki);
    }
    if (model->kind != MCX_GMK || model->is_master)
        return NULL;
    mcx_key *gmk = mcx_bytes_table_find(store->gmk_by_secret, mcx_secret_view(&model->secret));
    return gmk && !(gmk->has_id && model->has_id) ? gmk : NULL;
}

static mcx_key *insert_key(mcx_store *store, const mcx_key *model)
{
    mcx_key *key = g_memdup2(model, sizeof *model);

    key->has_id = false;
    key->rands = g_ptr_array_new_full(1, g_free);
    g_ptr_array_add(store->keys, key);
    mcx_store_mention_key(store, key);
    if (!model->has_id)
        g_ptr_array_add(store->without_id, key);
    if (key->kind == MCX_GMK && !key->is_master) {
        key->recipients = g_array_new(FALSE, FALSE, sizeof(uint32_t));
        g_ptr_array_add(store->gmks, key);
        g_hash_table_insert(store->gmk_by_secret, g_bytes_new_static(key->secret.octets, key->secret.len),
                            key);
    }
    return key;
}

mcx_key *mcx_store_add_key(mcx_store *store, const mcx_key *model)
{
    unsigned rivals = 0;
    mcx_key *key = find_twin(store, model, &rivals);

    if (!key && (rivals >= MCX_MAX_KEYS_FOR_ID || store->keys->len >= MCX_MAX_KEYS))
        return NULL;
    key = key ? key : insert_key(store, model);
    if (model->has_id && !key->has_id)
        mcx_store_give_id(store, key, model->id);
    return key;
}

mcx_key *mcx_store_add_found_key(mcx_store *store, const mcx_key *model, const mcx_clue *clue)
{
    char *source = mcx_clue_source(store->clues, clue);
    mcx_key found = *model;

    mcx_secret_set(&found.secret, mcx_clue_view(clue));
    found.source = mcx_store_copy(store, source);
    found.is_from_log = found.verified = true;

    mcx_key *key = mcx_store_add_key(store, &found);

    mcx_wipe(&found, sizeof found);
    g_free(source);
    return key;
}

static mcx_rand *find_rand(const mcx_key *key, mcx_bytes rand)
{
    for (guint i = 0; i < key->rands->len; i++) {
        mcx_rand *known = key->rands->pdata[i];

        if (mcx_bytes_equal(known->octets, rand))
            return known;
    }
    return NULL;
}

const mcx_rand *mcx_store_add_rand(mcx_store *store, mcx_key *key, mcx_bytes rand, uint32_t frame,
                                   const mcx_mikey *message)
{
    mcx_rand *entry = find_rand(key, rand);

    if (entry && (entry->message || !message))
        return entry;
    if (!entry) {
        if (rand.len == 0 || key->rands->len >= MCX_MAX_RANDS)
            return NULL;
        entry = g_malloc(sizeof *entry + rand.len);
        entry->octets = (mcx_bytes){ memcpy(entry + 1, rand.data, rand.len), rand.len };
        g_ptr_array_add(key->rands, entry);
        if (key->kind == MCX_GMK)
            g_hash_table_insert(store->gmk_by_rand, g_bytes_new_static(entry->octets.data, rand.len), key);
    }
    entry->frame = frame;
    entry->message = message;
    mcx_announce_fact(store->waiting, key->has_id ? key->id : MCX_TOPIC_UNPLACED);
    return entry;
}

mcx_key *mcx_store_gmk_with_rand(const mcx_store *store, mcx_bytes rand)
{
    return mcx_bytes_table_find(store->gmk_by_rand, rand);
}

void mcx_store_add_sighting(mcx_store *store, const mcx_mikey *message, uint32_t frame)
{
    id_entry *entry = claim_id(store, message->csb_id);
    mcx_sighting sighting = { message, frame };

    if (!entry->sighting.message)
        entry->sighting = sighting;
    if (mcx_purpose_of(message->csb_id) != MCX_GMK || message->rand.len == 0)
        return;
    if (g_hash_table_add(store->seen_rands, g_bytes_new(message->rand.data, message->rand.len))) {
        g_ptr_array_add(store->unplaced_rands, g_memdup2(&sighting, sizeof sighting));
        mcx_announce_fact(store->waiting, MCX_TOPIC_UNPLACED);
    }
}

const mcx_sighting *mcx_store_sighting(const mcx_store *store, uint32_t csb_id)
{
    const id_entry *entry = find_id(store, csb_id);

    return entry && entry->sighting.message ? &entry->sighting : NULL;
}

mcx_talker mcx_store_talker(mcx_store *store, mcx_key *gmk, uint32_t gmk_id, uint32_t guk_id)
{
    if (!gmk->talkers)
        gmk->talkers = mcx_talkers_new();
    return mcx_talkers_find(gmk->talkers, mcx_secret_view(&gmk->secret), store->users, gmk_id ^ guk_id);
}
