/* From an I_MESSAGE to keys, RANDs and key states in the store.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/open/delivery.h"

#include "keys/base/each.h"
#include "keys/open/batch.h"

enum {
    KEPT_RECIPIENTS = 4,
    LONG_SPI_LEN = 8,
};

struct mcx_deliveries {
    mcx_store *store;
    GHashTable *by_octets;
    GPtrArray *in_order;
    GArray *put_off; /* of mcx_batch_job */
    bool may_wait;
};

static void delivery_free(void *data)
{
    mcx_delivery *delivery = data;

    mcx_mikey_clear(&delivery->message);
    g_clear_pointer(&delivery->parameters_plaintext, g_bytes_unref);
    mcx_wipe(delivery, sizeof *delivery);
    g_free(delivery);
}

static void job_clear(void *job)
{
    mcx_sakke_trial_clear(&((mcx_batch_job *)job)->trial);
}

mcx_deliveries *mcx_deliveries_new(mcx_store *store)
{
    mcx_deliveries *deliveries = g_new(mcx_deliveries, 1);

    *deliveries = (mcx_deliveries){ store, mcx_bytes_table_new(delivery_free), g_ptr_array_new(),
                                    g_array_new(FALSE, FALSE, sizeof(mcx_batch_job)), false };
    g_array_set_clear_func(deliveries->put_off, job_clear);
    return deliveries;
}

void mcx_deliveries_free(mcx_deliveries *deliveries)
{
    g_array_unref(deliveries->put_off);
    g_ptr_array_unref(deliveries->in_order);
    g_hash_table_unref(deliveries->by_octets);
    g_free(deliveries);
}

const GPtrArray *mcx_all_deliveries(const mcx_deliveries *deliveries)
{
    return deliveries->in_order;
}

const mcx_delivery *mcx_delivery_of(const mcx_mikey *message)
{
    return (const mcx_delivery *)message;
}

mcx_purpose mcx_delivery_kind(const mcx_delivery *delivery)
{
    return delivery->key ? delivery->key->kind : mcx_purpose_of(delivery->message.csb_id);
}

static const char *uri_of(const mcx_delivery *delivery, const mcx_mikey_party *party)
{
    mcx_store *store = delivery->owner->store;

    return mcx_store_text(store, mcx_party_uri(mcx_store_keyring(store), &delivery->message, party));
}

/* TS 33.180 E.2.2: the SPI may be the MKI, which starts with the GMK-ID. */
static bool gmk_id_in_spi(const mcx_mikey *message, uint32_t *id)
{
    for (guint i = 0; i < message->sessions->len; i++) {
        mcx_bytes spi = g_array_index(message->sessions, mcx_crypto_session, i).spi;

        if (spi.len == LONG_SPI_LEN && (uint32_t)mcx_uint(spi) == message->csb_id)
            return mcx_take_u32(&spi, id);
    }
    return false;
}

static uint32_t gmk_id_by_salt(const mcx_delivery *delivery, const mcx_secret *gmk, const char *recipient,
                               mcx_salt_form form)
{
    return delivery->message.csb_id ^ mcx_user_salt(mcx_secret_view(gmk), recipient, form);
}

static void read_parameters(mcx_delivery *delivery)
{
    mcx_bytes data = delivery->message.key_parameters;
    mcx_purpose kind = mcx_delivery_kind(delivery);

    if (mcx_parameters_are_protected(data)) {
        if (delivery->key && !delivery->parameters_plaintext)
            delivery->parameters_plaintext =
                mcx_parameters_open(data, mcx_secret_view(&delivery->key->secret));
        data = mcx_bytes_of(delivery->parameters_plaintext);
    }
    delivery->has_parameters = mcx_parameters_parse(
        data, kind == MCX_GMK || kind == MCX_MKFC || kind == MCX_MUSIK, &delivery->parameters);
}

/* A state is kept only where it changes something, as a GMK goes to each member of its group. */
static void add_state(mcx_key *key, const mcx_delivery *delivery)
{
    const mcx_key_parameters *parameters = &delivery->parameters;
    mcx_key_state state = { .frame = delivery->origin.frame,
                            .time_us = delivery->origin.time_us,
                            .revoked = !(mcx_uint(parameters->status) & MCX_STATUS_NOT_REVOKED),
                            .activation = mcx_uint(parameters->activation),
                            .expiry = mcx_uint(parameters->expiry) };

    if (!key->states)
        key->states = g_array_new(FALSE, FALSE, sizeof state);

    guint place = key->states->len;
    while (place > 0 && g_array_index(key->states, mcx_key_state, place - 1).frame > state.frame)
        place--;
    if (place > 0) {
        const mcx_key_state *before = &g_array_index(key->states, mcx_key_state, place - 1);

        if (before->revoked == state.revoked && before->activation == state.activation &&
            before->expiry == state.expiry)
            return;
    }
    g_array_insert_val(key->states, place, state);
}

static void describe_key(mcx_key *key, const mcx_delivery *delivery)
{
    mcx_store *store = delivery->owner->store;
    mcx_bytes groups = delivery->parameters.groups, group;

    if (!key->frame || delivery->origin.frame < key->frame)
        key->frame = delivery->origin.frame;
    if (!key->owner)
        key->owner = uri_of(delivery, &delivery->message.initiator);
    if (!key->name && delivery->has_parameters)
        key->name = mcx_store_text(store, delivery->parameters.text);
    if (!key->group && delivery->has_parameters && mcx_parameters_take_group(&groups, &group))
        key->group = mcx_store_text(store, group);
    if (!key->group)
        key->group = delivery->group;
    if (key->recipients && key->recipients->len < KEPT_RECIPIENTS)
        g_array_append_val(key->recipients, delivery->message.csb_id);
}

static void attach(mcx_delivery *delivery, mcx_key *key, bool confirmed)
{
    const mcx_mikey *message = &delivery->message;

    delivery->key = key;
    read_parameters(delivery);
    delivery->key_confirmed = confirmed || delivery->parameters_plaintext;
    key->verified = key->verified || delivery->key_confirmed;
    describe_key(key, delivery);
    mcx_store_mention_key(delivery->owner->store, key);
    if (delivery->parameters_plaintext && delivery->has_parameters)
        add_state(key, delivery);

    const mcx_rand *rand =
        mcx_store_add_rand(delivery->owner->store, key, message->rand, delivery->origin.frame, message);
    delivery->rand_differs = rand && rand->message == message && rand != key->rands->pdata[0];
}

static bool has_older_rival(const mcx_store *store, const mcx_key *key)
{
    const GPtrArray *keys = key->has_id ? mcx_store_keys_with_id(store, key->id) : NULL;

    for (guint i = 0; keys && keys->pdata[i] != key; i++) {
        const mcx_key *other = keys->pdata[i];

        if (!other->is_master && other->id == key->id)
            return true;
    }
    return false;
}

/* The CSB ID of a GMK is the recipient's GUK-ID, so its own ID takes the SPI or the recipient's URI. */
static void identify_gmk(mcx_delivery *delivery, mcx_key *model)
{
    const char *recipient = uri_of(delivery, &delivery->message.responder);

    if (model->kind != MCX_GMK && delivery->carrier == MCX_CARRIER_GMK_GKTP && recipient &&
        mcx_purpose_of(gmk_id_by_salt(delivery, &model->secret, recipient, MCX_SALT_UNMASKED)) == MCX_GMK) {
        model->kind = MCX_GMK;
        delivery->salt_form = MCX_SALT_UNMASKED;
    }
    if (model->kind != MCX_GMK)
        return;
    model->has_id = gmk_id_in_spi(&delivery->message, &model->id);
    if (!model->has_id && recipient) {
        model->has_id = true;
        model->id = gmk_id_by_salt(delivery, &model->secret, recipient, delivery->salt_form);
    }
}

/* A group server with a wrong User Salt makes the ID that was computed differ from the one in the packets. */
static void add_deviant_ids(mcx_delivery *delivery, mcx_key *gmk)
{
    const char *recipient = uri_of(delivery, &delivery->message.responder);

    for (int form = MCX_SALT_TRAILING_NUL; recipient && form < MCX_SALT_FORM_COUNT; form++)
        mcx_store_give_id(delivery->owner->store, gmk,
                          gmk_id_by_salt(delivery, &gmk->secret, recipient, form));
}

static bool clue_opens_parameters(void *delivery, const mcx_clue *clue, const mcx_clue *partner G_GNUC_UNUSED)
{
    GBytes *plaintext =
        mcx_parameters_open(((const mcx_delivery *)delivery)->message.key_parameters, mcx_clue_view(clue));

    g_bytes_unref(plaintext);
    return plaintext != NULL;
}

/* The members of a group get one RAND, so one search serves them all. */
static void search_logs(mcx_delivery *delivery)
{
    const mcx_mikey *message = &delivery->message;
    mcx_store *store = delivery->owner->store;
    const mcx_hunt hunt = { clue_opens_parameters, delivery, mcx_fingerprint(message->rand),
                            .cost = MCX_COST_OF_PAYLOAD,
                            .key_id = mcx_purpose_of(message->csb_id) == MCX_GMK ? 0 : message->csb_id };
    const mcx_clue *clue = mcx_parameters_are_protected(message->key_parameters)
                               ? mcx_hunt_for(mcx_store_clues(store), &hunt)
                               : NULL;
    mcx_key model = { .kind = mcx_purpose_of(message->csb_id), .has_id = true, .id = message->csb_id };

    if (!clue)
        return;
    mcx_secret_set(&model.secret, mcx_clue_view(clue));
    identify_gmk(delivery, &model);

    mcx_key *key = mcx_store_add_found_key(store, &model, clue);

    mcx_wipe(&model, sizeof model);
    if (key)
        attach(delivery, key, true);
}

static void store_decapsulated_key(mcx_delivery *delivery)
{
    mcx_store *store = delivery->owner->store;
    uint32_t csb_id = delivery->message.csb_id;
    mcx_key model = {
        .kind = mcx_purpose_of(csb_id), .has_id = true, .id = csb_id, .secret = delivery->sakke.key
    };

    identify_gmk(delivery, &model);
    mcx_key *key = mcx_store_add_key(store, &model);
    mcx_wipe(&model, sizeof model);
    if (!key)
        return;
    bool is_first = !key->frame || key->frame == delivery->origin.frame;
    if (key != delivery->key)
        attach(delivery, key, true);
    delivery->key_confirmed = key->verified = true;
    if (!key->key_set_source && !key->source && delivery->sakke.key_set)
        key->key_set_source = delivery->sakke.key_set->log_source;
    delivery->duplicate_id = is_first && has_older_rival(store, key);
    if (key->kind == MCX_GMK && is_first && !key->source)
        add_deviant_ids(delivery, key);
}

static bool opens_parameters(const mcx_delivery *delivery, const mcx_key *key)
{
    GBytes *plaintext = mcx_parameters_open(delivery->message.key_parameters, mcx_secret_view(&key->secret));

    if (!plaintext)
        return false;
    g_bytes_unref(plaintext);
    return true;
}

/* Proves that the message holds this GMK, by the recipient's GUK-ID or else by the key parameters. */
static bool holds_gmk(const mcx_delivery *delivery, const mcx_key *gmk, const char *recipient)
{
    if (recipient && gmk->has_id)
        return gmk_id_by_salt(delivery, &gmk->secret, recipient, MCX_SALT_STANDARD) == gmk->id;
    return opens_parameters(delivery, gmk);
}

static bool match_by_id(mcx_delivery *delivery, uint32_t id)
{
    const GPtrArray *keys = mcx_store_keys_with_id(delivery->owner->store, id);
    mcx_key *chosen = NULL;

    for (guint i = 0; keys && i < keys->len; i++) {
        mcx_key *key = keys->pdata[i];

        if (!key->is_master && (!chosen || opens_parameters(delivery, key)))
            chosen = key;
    }
    if (!chosen)
        return false;
    attach(delivery, chosen, false);
    /* With nothing to tell two keys apart, the RAND may be either's. */
    for (guint i = 0; !delivery->key_confirmed && i < keys->len; i++) {
        mcx_key *key = keys->pdata[i];

        if (!key->is_master)
            mcx_store_add_rand(delivery->owner->store, key, delivery->message.rand, delivery->origin.frame,
                               &delivery->message);
    }
    return true;
}

/* The GUK-ID hides the GMK-ID. A RAND that was seen before tells the key; a new one has to try them all. */
static void match_gmk(mcx_delivery *delivery)
{
    const mcx_store *store = delivery->owner->store;
    const GPtrArray *gmks = mcx_store_gmks(store);
    const char *recipient = uri_of(delivery, &delivery->message.responder);
    mcx_key *gmk = mcx_store_gmk_with_rand(store, delivery->message.rand);

    if (gmk && (holds_gmk(delivery, gmk, recipient) || opens_parameters(delivery, gmk))) {
        attach(delivery, gmk, true);
        return;
    }
    for (guint i = 0; i < gmks->len && !delivery->key; i++) {
        mcx_key *tried = gmks->pdata[i];

        if (tried->source && holds_gmk(delivery, tried, recipient))
            attach(delivery, tried, true);
    }
    if (!delivery->key && gmk)
        attach(delivery, gmk, false);
}

/* A tester may have copied the CSB ID into a GMK's row. Packets then show which of the two IDs is the key's.
 */
static void offer_true_gmk_id(mcx_delivery *delivery)
{
    mcx_key *key = delivery->key;
    const char *recipient = uri_of(delivery, &delivery->message.responder);
    uint32_t id;

    if (key->kind != MCX_GMK || !key->source || key->first_opened)
        return;
    if (gmk_id_in_spi(&delivery->message, &id))
        mcx_store_give_id(delivery->owner->store, key, id);
    else if (recipient)
        mcx_store_give_id(delivery->owner->store, key,
                          gmk_id_by_salt(delivery, &key->secret, recipient, MCX_SALT_STANDARD));
}

static void match_known_key(mcx_delivery *delivery)
{
    const mcx_mikey *message = &delivery->message;
    uint32_t id;

    if (delivery->key)
        return;
    if (match_by_id(delivery, message->csb_id))
        offer_true_gmk_id(delivery);
    else if (gmk_id_in_spi(message, &id))
        match_by_id(delivery, id);
    else if (mcx_purpose_of(message->csb_id) == MCX_GMK)
        match_gmk(delivery);
}

static void retry_match(void *data)
{
    match_known_key(data);
}

static void try_cryptography(mcx_delivery *delivery, const mcx_sakke_trial *done_before)
{
    mcx_keyring *keyring = mcx_store_keyring(delivery->owner->store);
    bool was_open = delivery->sakke.proof == MCX_VERIFIES;

    if (!was_open)
        mcx_decapsulate(keyring, &delivery->message, delivery->origin.time_us, done_before, &delivery->sakke);
    if (delivery->signature.proof != MCX_VERIFIES)
        mcx_verify(keyring, &delivery->message, delivery->origin.time_us, &delivery->sakke,
                   &delivery->signature);
    if (delivery->sakke.proof == MCX_VERIFIES && !(was_open && delivery->key && delivery->key->has_id))
        store_decapsulated_key(delivery);
}

static void retry_cryptography(void *delivery)
{
    try_cryptography(delivery, NULL);
}

static void wait_for_party(mcx_delivery *delivery, const mcx_mikey_party *party)
{
    mcx_waiting *waiting = mcx_store_waiting(delivery->owner->store);

    mcx_wait_for(waiting, mcx_topic_of(mcx_kms_name(party->kms_uri)), retry_cryptography, delivery);
    mcx_wait_for(waiting, mcx_topic_of(party->hidden ? MCX_BYTES(party->uid.octets) : party->uri),
                 retry_cryptography, delivery);
}

static void open_delivery(mcx_delivery *delivery, const mcx_sakke_trial *done_before)
{
    mcx_store *store = delivery->owner->store;
    const mcx_mikey *message = &delivery->message;

    delivery->is_put_off = false;
    read_parameters(delivery);
    try_cryptography(delivery, done_before);
    match_known_key(delivery);
    if (!delivery->key)
        search_logs(delivery);
    if (!delivery->key) {
        mcx_store_add_sighting(store, message, delivery->origin.frame);
        mcx_wait_for(mcx_store_waiting(store), message->csb_id, retry_match, delivery);
    }
    if (delivery->sakke.proof != MCX_VERIFIES || delivery->signature.proof != MCX_VERIFIES ||
        !delivery->key || !delivery->key->has_id) {
        wait_for_party(delivery, &message->initiator);
        wait_for_party(delivery, &message->responder);
    }
}

void mcx_deliveries_let_wait(mcx_deliveries *deliveries, bool may_wait)
{
    deliveries->may_wait = may_wait;
}

size_t mcx_deliveries_put_off(const mcx_deliveries *deliveries)
{
    return deliveries->put_off->len;
}

void mcx_deliveries_catch_up(mcx_deliveries *deliveries)
{
    bool is_batch = deliveries->put_off->len > 1;

    if (is_batch)
        mcx_run_batch(mcx_store_keyring(deliveries->store), deliveries->put_off);
    MCX_EACH (mcx_batch_job, job, deliveries->put_off)
        open_delivery(job->delivery, is_batch ? &job->trial : NULL);
    g_array_set_size(deliveries->put_off, 0);
}

static void open_or_put_off(mcx_deliveries *deliveries, mcx_delivery *delivery)
{
    mcx_store *store = deliveries->store;
    mcx_batch_job job = { delivery, { .count = 0 } };

    mcx_store_add_user(store, delivery->message.initiator.uri);
    mcx_store_add_user(store, delivery->message.responder.uri);
    if (deliveries->may_wait)
        job.trial = mcx_first_trial(mcx_store_keyring(store), &delivery->message, delivery->origin.time_us);
    delivery->is_put_off = true;
    g_array_append_val(deliveries->put_off, job);
    if (!deliveries->may_wait || (deliveries->put_off->len == 1 && job.trial.count == 0))
        mcx_deliveries_catch_up(deliveries);
}

const mcx_delivery *mcx_deliveries_add(mcx_deliveries *deliveries, GBytes *octets, const mcx_origin *origin,
                                       mcx_carrier carrier, const char *group)
{
    mcx_delivery *delivery = g_hash_table_lookup(deliveries->by_octets, octets);

    if (delivery)
        return delivery;
    delivery = g_new0(mcx_delivery, 1);
    delivery->owner = deliveries;
    delivery->origin = *origin;
    delivery->carrier = carrier;
    delivery->group = mcx_store_text(deliveries->store, mcx_bytes_of_text(group));
    g_hash_table_insert(deliveries->by_octets, g_bytes_ref(octets), delivery);
    g_ptr_array_add(deliveries->in_order, delivery);
    mcx_mikey_parse(mcx_bytes_of(octets), &delivery->message);
    if (delivery->message.has_header)
        open_or_put_off(deliveries, delivery);
    return delivery;
}

void mcx_deliveries_match_again(mcx_deliveries *deliveries)
{
    for (guint i = 0; i < deliveries->in_order->len; i++) {
        mcx_delivery *delivery = deliveries->in_order->pdata[i];

        if (delivery->message.has_header && !delivery->is_put_off)
            match_known_key(delivery);
    }
}
