/* Looks in the logs for what opens a packet: a key, a RAND, both, or a master key with its salt.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/streams/stream.h"

#include "keys/base/each.h"
#include "keys/mikey/message.h"
#include "keys/mikey/parameters.h"

enum {
    MAX_SIGHTINGS = 64, /* of GMKs, for one packet */
    MAX_KEPT_IDS = 16 << 20,
};

typedef struct {
    mcx_streams *streams;
    const mcx_packet *packet;
    const mcx_mki_guess *guess;
    mcx_service service;
    mcx_key key;             /* all but its secret, unless the RAND is what is missing */
    mcx_rand rand;           /* from the capture */
    const mcx_clue *partner; /* of the last trial */
} search;

static bool recipe_opens(const search *s, mcx_recipe recipe)
{
    mcx_reading reading = { .recipe = recipe };
    uint32_t roc = 0;
    bool opened = mcx_reading_start(&reading, NULL) &&
                  mcx_reading_open(&reading, s->packet, &s->guess->trailer, 1, &roc, s->streams->plaintext);

    mcx_reading_clear(&reading);
    return opened;
}

static uint32_t guk_id_of(const search *s)
{
    return (uint32_t)mcx_uint(mcx_slice(s->guess->trailer.mki, 4, 4));
}

/* In the standard way alone, as it is tried on a whole log. */
static bool derives(search *s)
{
    unsigned cs_ids = mcx_allowed_cs_ids(&s->key, s->service);
    mcx_recipe recipe = { &s->key,
                          &s->rand,
                          .csb_id = guk_id_of(s) ? guk_id_of(s) : s->key.id,
                          .layout = s->guess->layout,
                          .key_len = (uint8_t)s->key.secret.len,
                          .is_rtcp = s->packet->is_rtcp };

    for (; cs_ids >> recipe.cs_id; recipe.cs_id++) {
        if (cs_ids >> recipe.cs_id & 1 && recipe_opens(s, recipe))
            return true;
    }
    return false;
}

static bool fits_as_key(void *context, const mcx_clue *clue, const mcx_clue *rand)
{
    search *s = context;

    mcx_secret_set(&s->key.secret, mcx_clue_view(clue));
    s->partner = rand;
    if (rand)
        s->rand = (mcx_rand){ .octets = mcx_clue_view(rand) };
    return derives(s);
}

static bool fits_as_rand(void *context, const mcx_clue *clue, const mcx_clue *none G_GNUC_UNUSED)
{
    search *s = context;

    s->rand = (mcx_rand){ .octets = mcx_clue_view(clue) };
    return derives(s);
}

static bool fits_as_master(void *context, const mcx_clue *clue, const mcx_clue *salt)
{
    search *s = context;

    mcx_secret_set(&s->key.secret, mcx_clue_view(clue));
    mcx_secret_set(&s->key.master_salt, mcx_clue_view(s->partner = salt));
    return recipe_opens(s,
                        (mcx_recipe){ &s->key, .layout = s->guess->layout, .is_rtcp = s->packet->is_rtcp });
}

/* With talkers and deviations, for the few clues that something else speaks for. A store of its own keeps a
 * wrong one out of the real store. */
static bool fits_in_any_way(void *context, const mcx_clue *clue, const mcx_clue *none G_GNUC_UNUSED)
{
    search *s = context;
    mcx_store *store = mcx_store_new();
    const mcx_users *users = mcx_store_users(s->streams->store);
    mcx_recipe recipe;
    uint32_t counter;

    mcx_secret_set(&s->key.secret, mcx_clue_view(clue));
    mcx_store_add_rand(store, mcx_store_add_key(store, &s->key), s->rand.octets, s->rand.frame,
                       s->rand.message);
    for (size_t rank = MCX_LIKELY_USERS; rank-- > 0;)
        mcx_store_add_user(store, mcx_bytes_of_text(mcx_users_likely(users, rank)));

    bool opened =
        mcx_search(&(mcx_search_request){ store, s->packet, MCX_SEARCH_SINGLES, s->service,
                                          .names_known_key = true, .scratch = s->streams->plaintext },
                   &recipe, &counter);

    mcx_store_free(store);
    return opened;
}

static mcx_hunt hunt_with(search *s, bool (*fits)(void *, const mcx_clue *, const mcx_clue *),
                          mcx_partner_kind partner)
{
    unsigned derivations = s->service || s->key.kind == MCX_GMK ? 1 : 2;

    return (mcx_hunt){ fits,
                       s,
                       fits == fits_as_master ? guk_id_of(s) : partner,
                       s->key.id,
                       fits == fits_as_master ? MCX_COST_OF_MASTER_KEY : derivations * MCX_COST_OF_DERIVATION,
                       partner };
}

static bool keep_key(search *s, const mcx_clue *clue)
{
    mcx_key *key = clue ? mcx_store_add_found_key(s->streams->store, &s->key, clue) : NULL;

    if (key && !key->is_master)
        mcx_store_add_rand(s->streams->store, key, s->rand.octets, s->rand.frame, s->rand.message);
    if (key && !key->frame)
        key->frame = s->rand.frame;
    return key != NULL;
}

static const mcx_clue *hunt(search *s, mcx_hunt how, bool everywhere)
{
    return (everywhere ? mcx_hunt_everywhere : mcx_hunt_nearby)(mcx_store_clues(s->streams->store), &how);
}

/* For each clue, the GMK-ID that the message would have if that were its key. NULL without the budget for it.
 */
static const uint32_t *ids_by_clue(search *s, const mcx_mikey *message)
{
    mcx_clues *clues = mcx_store_clues(s->streams->store);
    const GArray *all = mcx_all_clues(clues);
    uint32_t *ids = g_hash_table_lookup(s->streams->gmk_ids, message);
    const char *recipient = mcx_store_text(s->streams->store, message->responder.uri);

    if (ids || !recipient || (uint64_t)g_hash_table_size(s->streams->gmk_ids) * all->len > MAX_KEPT_IDS ||
        !mcx_clues_spend(clues, all->len))
        return ids;
    g_hash_table_insert(s->streams->gmk_ids, (gpointer)message, ids = g_new0(uint32_t, all->len));
    for (guint i = 0; i < all->len; i++) {
        const mcx_clue *clue = &g_array_index(all, mcx_clue, i);

        if (mcx_clue_may_be_key(clue) && !clue->is_repeat)
            ids[i] = message->csb_id ^ mcx_user_salt(mcx_clue_view(clue), recipient, MCX_SALT_STANDARD);
    }
    return ids;
}

/* The recipient's User Salt picks a few clues, and the tag decides among them. */
static bool find_by_user_salt(search *s, const mcx_sighting *sighting)
{
    const GArray *all = mcx_all_clues(mcx_store_clues(s->streams->store));
    const uint32_t *ids = ids_by_clue(s, sighting->message);

    s->rand = (mcx_rand){ sighting->message->rand, sighting->frame, sighting->message };
    for (guint i = 0; ids && i < all->len; i++) {
        if (ids[i] == s->key.id && fits_in_any_way(s, &g_array_index(all, mcx_clue, i), NULL))
            return keep_key(s, &g_array_index(all, mcx_clue, i));
    }
    return false;
}

static bool find_with_rand_of(search *s, const mcx_sighting *sighting, bool everywhere)
{
    const mcx_mikey *message = sighting->message;
    mcx_hunt how = hunt_with(s, everywhere ? fits_as_key : fits_in_any_way, MCX_NO_PARTNER);

    /* Its key parameters would have picked the key already. */
    if (message->rand.len == 0 || (everywhere && mcx_parameters_are_protected(message->key_parameters)))
        return false;
    if (everywhere && s->key.kind == MCX_GMK && !message->responder.hidden)
        return find_by_user_salt(s, sighting);
    s->rand = (mcx_rand){ message->rand, sighting->frame, message };
    how.subject = (uintptr_t)message;
    return keep_key(s, hunt(s, how, everywhere));
}

static bool find_key(search *s, bool everywhere)
{
    const mcx_sighting *own =
        mcx_store_sighting(s->streams->store, s->key.kind == MCX_GMK ? guk_id_of(s) : s->key.id);
    const GPtrArray *unplaced = mcx_store_unplaced_rands(s->streams->store);

    if (own)
        return find_with_rand_of(s, own, everywhere);
    for (guint i = 1; s->key.kind == MCX_GMK && i <= MIN(unplaced->len, everywhere ? MAX_SIGHTINGS : 2);
         i++) {
        if (find_with_rand_of(s, unplaced->pdata[unplaced->len - i], everywhere))
            return true;
    }
    return keep_key(s, hunt(s, hunt_with(s, fits_as_key, MCX_WITH_RAND), everywhere));
}

static bool find_master_key(search *s, bool everywhere)
{
    s->key.is_master = true;
    s->rand.frame = 0;
    mcx_secret_set(&s->key.mki, s->guess->trailer.mki);

    bool is_found = keep_key(s, hunt(s, hunt_with(s, fits_as_master, MCX_WITH_SALT), everywhere));

    s->key.is_master = false;
    s->key.mki = s->key.master_salt = (mcx_secret){ .len = 0 };
    return is_found;
}

static bool find_rand(search *s, mcx_key *key)
{
    mcx_store *store = s->streams->store;
    mcx_hunt how = hunt_with(s, fits_as_rand, MCX_NO_PARTNER);

    s->key.secret = key->secret;

    const mcx_clue *clue = mcx_hunt_for(mcx_store_clues(store), &how);
    char *source = clue ? mcx_clue_source(mcx_store_clues(store), clue) : NULL;

    key->rand_source = source ? mcx_store_copy(store, source) : NULL;
    g_free(source);
    return clue && mcx_store_add_rand(store, key, mcx_clue_view(clue), 0, NULL);
}

static bool find_anything(search *s, bool is_sure_of_id)
{
    MCX_EACH_POINTER (mcx_key, key, mcx_store_keys_with_id(s->streams->store, s->key.id)) {
        if (!key->is_master && key->rands->len == 0 && find_rand(s, key))
            return true;
        if (!key->is_master && key->verified && key->rands->len > 0)
            return false;
    }
    return find_key(s, false) || find_master_key(s, false) ||
           (is_sure_of_id && (find_key(s, true) || find_master_key(s, true)));
}

/* The end of a packet without an MKI looks like a new ID each time. */
bool mcx_stream_search_logs(mcx_stream *stream, const mcx_mki_guess *guess, const mcx_packet *packet)
{
    mcx_streams *streams = stream->owner;
    uint32_t count = ++stream->log_searches;

    if (!guess->found || mcx_all_clues(mcx_store_clues(streams->store))->len == 0 ||
        (count > 4 && (count & (count - 1)) != 0 && stream->hunted_id == guess->key_id))
        return false;

    search s = { streams, packet, guess,
                 stream->signalled.setup ? stream->signalled.setup->service : MCX_SERVICE_UNKNOWN,
                 .key = { mcx_purpose_of(guess->key_id), true, .id = guess->key_id } };
    bool is_sure_of_id = guess->known || stream->hunted_id == guess->key_id || stream->flow->guess_run >= 2;

    stream->log_searches = stream->hunted_id == guess->key_id ? count : 0;
    stream->hunted_id = guess->key_id;

    bool is_found = (is_sure_of_id || stream->packets == 1) && find_anything(&s, is_sure_of_id);

    mcx_wipe(&s, sizeof s);
    return is_found;
}
