/* A trial, as nested choices: layout, key, RAND, CSB ID, CS-ID, ROC.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/streams/trial.h"

#include "keys/mikey/policy.h"

enum {
    FEW_KEYS = 2,
    FEW_ROCS = 4,
    SHORTEST_STRONG_TAG = 8,
    KEPT_STANDARD_READINGS = 4,
    UNPLACED_TRIES = 64, /* the newest GMKs without an ID, and RANDs without a GMK */
    CS_ID_OF_MESSAGE_KEYS = 0xff,
};

static uint8_t choice(const mcx_trial *t, mcx_protection_step step)
{
    return t->reading.recipe.choices.of[step];
}

unsigned mcx_allowed_cs_ids(const mcx_key *key, mcx_service service)
{
    return mcx_table_cs_ids(key->kind, service != MCX_SERVICE_MCVIDEO, service != MCX_SERVICE_MCPTT);
}

/* The ROC that the I_MESSAGE gives for this SSRC counts wraps from before the capture. */
static uint32_t announced_roc(const mcx_recipe *recipe, uint32_t ssrc)
{
    const mcx_mikey *message = recipe->rand ? recipe->rand->message : NULL;

    for (guint i = 0; message && i < message->sessions->len; i++) {
        const mcx_crypto_session *session = &g_array_index(message->sessions, mcx_crypto_session, i);

        if (mcx_uint(session->ssrc) == ssrc)
            return (uint32_t)mcx_uint(session->roc);
    }
    return 0;
}

/* Only what the MKI names outright, in the first layout that has it: not talkers or RANDs that are guesses.
 */
static void keep_if_standard(const mcx_trial *t)
{
    const mcx_recipe *recipe = &t->reading.recipe;
    GPtrArray *kept = t->request->standard;
    const mcx_reading *first = kept && kept->len > 0 ? kept->pdata[0] : NULL;
    bool guessed =
        recipe->rand &&
        (t->borrowed_rand || (recipe->key->kind == MCX_GMK && recipe->layout.mki_len != MCX_LONG_MKI_LEN));

    if (!kept || kept->len == KEPT_STANDARD_READINGS || guessed || !recipe->key->has_id ||
        !mcx_choices_are_standard(&recipe->choices) ||
        (first && memcmp(&first->recipe.layout, &recipe->layout, sizeof recipe->layout) != 0))
        return;
    mcx_reading *reading = g_new0(mcx_reading, 1);
    reading->recipe = *recipe;
    if (mcx_reading_start(reading, NULL))
        g_ptr_array_add(kept, reading);
    else
        mcx_reading_free(reading);
}

static bool try_recipe(mcx_trial *t)
{
    const mcx_packet *packet = t->request->packet;
    uint32_t announced = announced_roc(&t->reading.recipe, packet->ssrc);
    const uint32_t firsts[] = { t->request->roc, announced, 0 };
    bool opened = false, started = mcx_reading_start(&t->reading, t->borrowed_rand ? NULL : &t->masters);

    /* A sender may also start again at ROC 0 with a new key. */
    for (size_t i = 0; started && !opened && i < G_N_ELEMENTS(firsts); i++) {
        if (i > 0 && (t->trailer.counter.len > 0 || firsts[i] == firsts[0] || firsts[i] == firsts[i - 1]))
            continue;
        t->counter = firsts[i] - (t->reach.rocs >= 3 && firsts[i] > 0); /* the estimate may be one too high */
        opened = mcx_reading_open(&t->reading, packet, &t->trailer, t->reach.rocs, &t->counter,
                                  t->request->scratch);
    }
    mcx_reading_clear(&t->reading);
    if (!opened)
        keep_if_standard(t);
    return opened;
}

/* RFC 3830 6.10.1: the policy sets the master key's length. Some senders take that of their key instead. */
static bool try_cs_id(mcx_trial *t, uint8_t cs_id)
{
    mcx_recipe *recipe = &t->reading.recipe;
    uint8_t asked =
        mcx_policy_of(recipe->rand->message, recipe->key->kind, cs_id).values[MCX_SP_KEY_LEN] == 32 ? 32 : 16;

    recipe->cs_id = cs_id;
    recipe->key_len = asked;
    if (try_recipe(t))
        return true;
    recipe->key_len = (uint8_t)recipe->key->secret.len;
    return recipe->key_len != asked && try_recipe(t);
}

/* Release 13 has no table, and names the CS-ID in the header instead. */
static bool try_announced_cs_ids(mcx_trial *t, unsigned tried)
{
    const mcx_mikey *message = t->reading.recipe.rand->message;

    for (guint i = 0;
         message && message->map_type == MCX_MAP_GENERIC_ID && i < MIN(message->sessions->len, 4); i++) {
        uint8_t cs_id = g_array_index(message->sessions, mcx_crypto_session, i).cs_id;

        if (!(cs_id < 32 && tried >> cs_id & 1) && try_cs_id(t, cs_id))
            return true;
    }
    return false;
}

static bool try_cs_ids(mcx_trial *t)
{
    /* For the SPK, MKFC and MSCCK, what vendors are known to use, and its neighbours in the table. */
    const unsigned open_cs_ids = 1 << 0 | 1 << 4 | 1 << 6 | 1 << 7 | 1 << 8 | 1 << 9;
    unsigned allowed = mcx_allowed_cs_ids(t->reading.recipe.key, t->request->service);
    unsigned usual = allowed ? allowed : open_cs_ids;
    unsigned deviant = choice(t, MCX_STEP_CS_ID);

    if (choice(t, MCX_STEP_CONSTANTS) == MCX_CONSTANTS_OF_MESSAGE_KEYS && !deviant &&
        try_cs_id(t, CS_ID_OF_MESSAGE_KEYS))
        return true;
    if (deviant)
        return !(usual >> (deviant - 1) & 1) && try_cs_id(t, (uint8_t)(deviant - 1));
    for (uint8_t cs_id = 0; usual >> cs_id; cs_id++) {
        if (usual >> cs_id & 1 && try_cs_id(t, cs_id))
            return true;
    }
    return try_announced_cs_ids(t, usual);
}

static bool try_csb_id(mcx_trial *t, uint32_t csb_id)
{
    t->reading.recipe.csb_id = csb_id;
    return try_cs_ids(t);
}

static uint32_t guk_id_of(const mcx_trial *t, const char *user, mcx_salt_form form)
{
    const mcx_recipe *recipe = &t->reading.recipe;

    return recipe->key_id ^ mcx_user_salt(mcx_secret_view(&recipe->key->secret), user, form);
}

static bool try_talker(mcx_trial *t, uint32_t guk_id)
{
    t->reading.recipe.has_guk_id = true;
    t->reading.recipe.guk_id = guk_id;
    bool opened = try_csb_id(t, guk_id);
    t->reading.recipe.has_guk_id = opened;
    t->reading.recipe.guk_id = opened ? guk_id : 0;
    return opened;
}

static bool try_all_users(mcx_trial *t)
{
    const mcx_users *users = mcx_store_users(t->request->store);
    unsigned rocs = t->reach.rocs;
    bool opened = false;

    t->reach.rocs = MIN(rocs, FEW_ROCS);
    for (size_t i = t->request->first_user; !opened && i < mcx_users_count(users); i++)
        opened = try_talker(t, guk_id_of(t, mcx_users_at(users, i), MCX_SALT_STANDARD));
    t->reach.rocs = rocs;
    return opened;
}

/* A short MKI does not say who talks. Members whom the GMK was sent to may be hidden, but their GUK-IDs are
 * not. */
static bool try_talkers(mcx_trial *t)
{
    const mcx_users *users = mcx_store_users(t->request->store);
    const GArray *recipients = t->reading.recipe.key->recipients;
    int forms = t->reach.all_users ? MCX_SALT_FORM_COUNT : 1;

    for (size_t rank = 0; rank < t->reach.likely_users && mcx_users_likely(users, rank); rank++) {
        for (int form = 0; form < forms; form++) {
            if (try_talker(t, guk_id_of(t, mcx_users_likely(users, rank), form)))
                return true;
        }
    }
    for (guint i = 0; i < MIN(recipients->len, t->reach.likely_users); i++) {
        if (try_talker(t, g_array_index(recipients, uint32_t, i)))
            return true;
    }
    return t->reach.all_users && try_all_users(t);
}

/* The MKI is not authenticated. One that is close to a listener's was damaged, and is no deviation. */
static bool try_listener(mcx_trial *t, uint32_t listener)
{
    uint32_t difference = listener ^ t->reading.recipe.guk_id;
    int octets = 0;

    for (; difference; difference >>= 8)
        octets += (difference & 0xff) != 0;
    return octets >= 3 && try_csb_id(t, listener);
}

static bool try_listeners(mcx_trial *t)
{
    const mcx_users *users = mcx_store_users(t->request->store);
    const GArray *recipients = t->reading.recipe.key->recipients;

    for (guint i = 0; i < recipients->len; i++) {
        if (try_listener(t, g_array_index(recipients, uint32_t, i)))
            return true;
    }
    for (size_t rank = 0; rank < t->reach.likely_users && mcx_users_likely(users, rank); rank++) {
        if (try_listener(t, guk_id_of(t, mcx_users_likely(users, rank), MCX_SALT_STANDARD)))
            return true;
    }
    return false;
}

static bool try_csb_ids(mcx_trial *t)
{
    const mcx_recipe *recipe = &t->reading.recipe;

    if (recipe->key->kind != MCX_GMK || choice(t, MCX_STEP_CSB_ID) == MCX_CSB_GMK_ID)
        return try_csb_id(t, recipe->key_id);
    if (choice(t, MCX_STEP_CSB_ID) == MCX_CSB_LISTENER)
        return recipe->has_guk_id && try_listeners(t);
    /* TS 33.180 gives off-network SRTCP the GUK-ID in 7.4.2, and the GMK-ID in 9.4.6. */
    if (recipe->is_rtcp && try_csb_id(t, recipe->key_id))
        return true;
    return recipe->has_guk_id ? try_csb_id(t, recipe->guk_id) : try_talkers(t);
}

static bool try_sighted_rand(mcx_trial *t, const mcx_sighting *sighting)
{
    const mcx_mikey *message = sighting->message;
    mcx_recipe *recipe = &t->reading.recipe;
    mcx_rand borrowed = { message->rand, sighting->frame, message };

    recipe->rand = &borrowed;
    t->borrowed_rand = true;
    bool opened = try_csb_ids(t);
    t->borrowed_rand = false;
    recipe->rand =
        opened ? mcx_store_add_rand(t->request->store, recipe->key, message->rand, sighting->frame, message)
               : NULL;
    if (recipe->rand && !recipe->key->frame)
        recipe->key->frame = sighting->frame;
    return recipe->rand != NULL;
}

/* An I_MESSAGE with a hidden recipient and no key parameters does not tell which GMK it holds. */
static bool try_unplaced_rands(mcx_trial *t)
{
    const mcx_store *store = t->request->store;
    const GPtrArray *unplaced = mcx_store_unplaced_rands(store);
    const mcx_sighting *to_talker = mcx_store_sighting(store, t->reading.recipe.guk_id);
    bool needed = t->reach.unplaced || t->reading.recipe.key->rands->len == 0;
    guint tries = !needed ? 0 : t->reach.unplaced ? UNPLACED_TRIES : 1;

    if (needed && to_talker && t->reading.recipe.has_guk_id && try_sighted_rand(t, to_talker))
        return true;
    for (guint i = 0; i < MIN(unplaced->len, tries); i++) {
        if (unplaced->pdata[unplaced->len - 1 - i] != to_talker &&
            try_sighted_rand(t, unplaced->pdata[unplaced->len - 1 - i]))
            return true;
    }
    return false;
}

static bool try_master_key(mcx_trial *t)
{
    mcx_recipe *recipe = &t->reading.recipe;
    size_t salt_len = recipe->key->master_salt.len;

    if (t->needs & MCX_ONLY_DERIVED || (recipe->layout.suite != MCX_AES_GCM && salt_len != 14))
        return false;
    if (t->trailer.mki.len > 0 && !mcx_bytes_equal(t->trailer.mki, mcx_secret_view(&recipe->key->mki)))
        return false;
    recipe->rand = NULL;
    recipe->csb_id = recipe->cs_id = recipe->key_len = 0;
    return try_recipe(t);
}

static bool try_key(mcx_trial *t, mcx_key *key)
{
    mcx_recipe *recipe = &t->reading.recipe;

    recipe->key = key;
    if (key->is_master)
        return try_master_key(t);
    if (key->kind != MCX_GMK && (t->needs & MCX_ONLY_GMK || recipe->has_guk_id))
        return false;
    for (guint i = 0; i < key->rands->len; i++) {
        recipe->rand = key->rands->pdata[i];
        if (try_csb_ids(t))
            return true;
    }
    return key->kind == MCX_GMK && try_unplaced_rands(t);
}

static bool try_keys_without_id(mcx_trial *t)
{
    const GPtrArray *keys = mcx_store_keys_without_id(t->request->store);

    for (guint i = 0; i < MIN(keys->len, t->reach.unplaced ? UNPLACED_TRIES : FEW_KEYS); i++) {
        if (try_key(t, keys->pdata[keys->len - 1 - i]))
            return true;
    }
    return false;
}

/* For a packet that does not name its key. */
static bool try_likely_keys(mcx_trial *t, bool for_media)
{
    size_t count = !t->request->recognised ? 0 : t->reach.unplaced ? MCX_LIKELY_KEYS : FEW_KEYS;

    for (size_t rank = 0; rank < count && mcx_store_likely_key(t->request->store, for_media, rank); rank++) {
        mcx_key *key = mcx_store_likely_key(t->request->store, for_media, rank);

        t->reading.recipe.key_id = key->id;
        if (key->has_id && try_key(t, key))
            return true;
    }
    return false;
}

/* Only with proof that the row's ID is some member's GUK-ID: any other ID would hide a sender's wrong MKI. */
static bool row_has_guk_id(const mcx_trial *t, mcx_key *key)
{
    const mcx_recipe *recipe = &t->reading.recipe;

    if (key->kind != MCX_GMK || key->is_master || !key->source || key->first_opened)
        return false;
    if (key->recipients->len > 0)
        return g_array_index(key->recipients, uint32_t, 0) == key->id;
    return (recipe->has_guk_id && recipe->guk_id == key->id) ||
           mcx_store_talker(t->request->store, key, recipe->key_id, key->id).uri;
}

/* With the MKI's first half as the CSB ID, it is the sender who has the two the wrong way round. */
static bool try_row(mcx_trial *t, mcx_key *key)
{
    return row_has_guk_id(t, key) && try_key(t, key) && t->reading.recipe.csb_id != t->reading.recipe.key_id;
}

static bool try_rows_with_guk_id(mcx_trial *t)
{
    mcx_store *store = t->request->store;
    const GPtrArray *of_talker =
        t->reading.recipe.has_guk_id ? mcx_store_keys_with_id(store, t->reading.recipe.guk_id) : NULL;
    mcx_key *key = of_talker ? of_talker->pdata[0] : NULL;

    if (key && try_row(t, key))
        return true;
    for (size_t rank = 0; t->reach.unplaced && (key = mcx_store_likely_key(store, true, rank)); rank++) {
        if (try_row(t, key))
            return true;
    }
    return false;
}

static bool try_named_keys(mcx_trial *t)
{
    mcx_store *store = t->request->store;
    mcx_recipe *recipe = &t->reading.recipe;
    const GPtrArray *keys = mcx_store_keys_with_id(store, recipe->key_id);

    for (guint i = 0; keys && i < keys->len; i++) {
        if (try_key(t, keys->pdata[i]))
            return true;
    }
    if (keys || mcx_purpose_of(recipe->key_id) != MCX_GMK ||
        (recipe->has_guk_id && mcx_purpose_of(recipe->guk_id) != MCX_GMK) || recipe->key_id >> 16 == 0)
        return false;
    if (!try_keys_without_id(t) && !try_rows_with_guk_id(t))
        return false;
    mcx_store_give_id(store, recipe->key, recipe->key_id);
    return true;
}

static bool try_keys(mcx_trial *t)
{
    mcx_recipe *recipe = &t->reading.recipe;
    uint32_t first = (uint32_t)mcx_uint(mcx_slice(t->trailer.mki, 0, 4));
    uint32_t second = (uint32_t)mcx_uint(mcx_slice(t->trailer.mki, 4, 4));
    mcx_mki_form form = choice(t, MCX_STEP_MKI);
    bool guk_id_first = form == MCX_MKI_REVERSED || form == MCX_MKI_GUK_ID_ALONE;

    memset(recipe->mki, 0, sizeof recipe->mki);
    memcpy(recipe->mki, t->trailer.mki.data, t->trailer.mki.len);
    recipe->has_guk_id = guk_id_first || t->trailer.mki.len == MCX_LONG_MKI_LEN;
    recipe->key_id = guk_id_first ? second : first;
    recipe->guk_id = guk_id_first ? first : second;
    if (form == MCX_MKI_ABSENT)
        return (recipe->is_rtcp && try_likely_keys(t, false)) || try_likely_keys(t, true);
    if (form == MCX_MKI_GUK_ID_ALONE)
        return mcx_purpose_of(first) == MCX_GMK && first >> 16 && try_likely_keys(t, true);
    return try_named_keys(t);
}

/* Each try is a chance that a tag verifies by luck, so a short tag gets few. */
static bool try_layout(mcx_trial *t, mcx_reach how_far)
{
    t->reach = how_far;
    if (t->trailer.tag.len >= SHORTEST_STRONG_TAG)
        return try_keys(t);
    t->reach.rocs = MIN(how_far.rocs, FEW_ROCS);
    t->reach.all_users = t->reach.unplaced = false;
    /* What starts with two zero octets is the ROC of another layout. */
    return mcx_uint(mcx_slice(t->trailer.tag, 0, 2)) != 0 && try_keys(t);
}

bool mcx_try_choices(mcx_trial *t, const mcx_choices *choices, mcx_reach how_far)
{
    const mcx_packet *packet = t->request->packet;
    mcx_recipe *recipe = &t->reading.recipe;
    size_t count;
    const mcx_layout *layouts = mcx_standard_layouts(packet->is_rtcp, &count);

    t->needs = mcx_choices_need(choices);
    if (t->needs & (packet->is_rtcp ? MCX_ONLY_RTP : MCX_ONLY_RTCP))
        return false;
    recipe->choices = *choices;
    for (size_t i = 0; i < count; i++) {
        if (layouts[i].suite != MCX_AES_GCM && (t->needs & MCX_ONLY_GCM || !how_far.counter_mode))
            continue;
        if (mcx_choices_layout(choices, &layouts[i], &recipe->layout) &&
            mcx_trailer_split(packet, &recipe->layout, &t->trailer) && try_layout(t, how_far))
            return true;
    }
    return false;
}
