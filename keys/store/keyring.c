/* Key material, indexed by KMS, user and UID.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/store/keyring.h"

enum {
    MAX_INDEXED_PERIODS = 48,
};

/* A key period of a KMS for which the UIDs of the known users are computed. */
typedef struct {
    const mcx_kms *kms;
    mcx_key_periods periods;
    uint64_t number;
    size_t users_done;
} indexed_period;

struct mcx_keyring {
    mcx_users *users;
    mcx_waiting *waiting;
    GPtrArray *sets, *transport_keys;
    GHashTable *kms_by_uri, *sets_by_uid, *sets_by_user, *user_by_uid; /* keyed by GBytes */
    mcx_receivers *receivers;
    GArray *indexed_periods;
    uint32_t frame;
};

static void certificate_free(void *data)
{
    mcx_certificate *certificate = data;

    g_bytes_unref(certificate->public_key);
    g_bytes_unref(certificate->kpak);
    g_free(certificate);
}

static void kms_free(void *data)
{
    mcx_kms *kms = data;

    g_ptr_array_unref(kms->certificates);
    g_ptr_array_unref(kms->master_secrets);
    g_array_unref(kms->periods);
    g_free(kms->uri);
    g_free(kms);
}

static void set_free(void *data)
{
    g_bytes_unref(((mcx_user_keys *)data)->rsk);
    g_free(data);
}

static void transport_key_free(void *data)
{
    mcx_transport_key *key = data;

    g_free(key->name);
    mcx_wipe(key, sizeof *key);
    g_free(key);
}

mcx_keyring *mcx_keyring_new(mcx_users *users, mcx_waiting *waiting)
{
    mcx_keyring *keyring = g_new0(mcx_keyring, 1);

    keyring->users = users;
    keyring->waiting = waiting;
    keyring->sets = g_ptr_array_new_with_free_func(set_free);
    keyring->transport_keys = g_ptr_array_new_with_free_func(transport_key_free);
    keyring->kms_by_uri = mcx_bytes_table_new(kms_free);
    keyring->sets_by_uid = mcx_bytes_table_new((GDestroyNotify)g_ptr_array_unref);
    keyring->sets_by_user = mcx_bytes_table_new((GDestroyNotify)g_ptr_array_unref);
    keyring->user_by_uid = mcx_bytes_table_new(NULL);
    keyring->receivers = mcx_receivers_new();
    keyring->indexed_periods = g_array_new(FALSE, FALSE, sizeof(indexed_period));
    return keyring;
}

void mcx_keyring_free(mcx_keyring *keyring)
{
    g_array_unref(keyring->indexed_periods);
    mcx_receivers_free(keyring->receivers);
    g_hash_table_unref(keyring->user_by_uid);
    g_hash_table_unref(keyring->sets_by_user);
    g_hash_table_unref(keyring->sets_by_uid);
    g_hash_table_unref(keyring->kms_by_uri);
    g_ptr_array_unref(keyring->transport_keys);
    g_ptr_array_unref(keyring->sets);
    g_free(keyring);
}

void mcx_keyring_set_frame(mcx_keyring *keyring, uint32_t frame)
{
    keyring->frame = frame;
}

mcx_bytes mcx_kms_name(mcx_bytes uri)
{
    if (uri.len > 0 && uri.data[uri.len - 1] == '\0')
        uri.len--;
    return uri;
}

mcx_kms *mcx_keyring_kms(const mcx_keyring *keyring, mcx_bytes uri)
{
    GHashTableIter iterator;
    void *only = NULL;

    if (uri.len > 0 || g_hash_table_size(keyring->kms_by_uri) != 1)
        return mcx_bytes_table_find(keyring->kms_by_uri, mcx_kms_name(uri));
    g_hash_table_iter_init(&iterator, keyring->kms_by_uri);
    g_hash_table_iter_next(&iterator, NULL, &only);
    return only;
}

static mcx_kms *claim_kms(mcx_keyring *keyring, const char *uri)
{
    mcx_kms *kms = mcx_bytes_table_find(keyring->kms_by_uri, mcx_bytes_of_text(uri));

    if (!kms) {
        kms = g_new0(mcx_kms, 1);
        kms->uri = g_strdup(uri ? uri : "");
        kms->certificates = g_ptr_array_new_with_free_func(certificate_free);
        kms->master_secrets = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
        kms->periods = g_array_new(FALSE, FALSE, sizeof(mcx_key_periods));
        g_hash_table_insert(keyring->kms_by_uri, mcx_secret_bytes_copy(mcx_bytes_of_text(uri)), kms);
    }
    return kms;
}

static void announce_name(mcx_keyring *keyring, const char *name)
{
    mcx_announce_fact(keyring->waiting, mcx_topic_of(mcx_bytes_of_text(name)));
}

static void list_set(GHashTable *table, mcx_bytes key, mcx_user_keys *set)
{
    GPtrArray *sets = mcx_bytes_table_find(table, key);

    if (!sets) {
        sets = g_ptr_array_sized_new(1);
        g_hash_table_insert(table, g_bytes_new(key.data, key.len), sets);
    }
    g_ptr_array_add(sets, set);
}

static void name_uid(mcx_keyring *keyring, const mcx_uid *uid, const char *user)
{
    if (g_hash_table_insert(keyring->user_by_uid, g_bytes_new(uid->octets, sizeof uid->octets), (void *)user))
        mcx_announce_fact(keyring->waiting, mcx_topic_of(MCX_BYTES(uid->octets)));
}

/* A key set without a UserID gets it from the periods of its KMS. */
static void list_by_uid(mcx_keyring *keyring, mcx_user_keys *set)
{
    if (!set->has_uid && set->has_period && set->user && set->kms->periods->len > 0) {
        set->uid = mcx_uid_of(mcx_bytes_of_text(set->user), mcx_bytes_of_text(set->kms->uri),
                              g_array_index(set->kms->periods, mcx_key_periods, 0), set->period);
        set->has_uid = true;
    }
    if (!set->has_uid)
        return;
    list_set(keyring->sets_by_uid, MCX_BYTES(set->uid.octets), set);
    if (set->user)
        name_uid(keyring, &set->uid, set->user);
    mcx_announce_fact(keyring->waiting, mcx_topic_of(MCX_BYTES(set->uid.octets)));
}

void mcx_keyring_add_periods(mcx_keyring *keyring, mcx_kms *kms, mcx_key_periods periods)
{
    for (guint i = 0; i < kms->periods->len; i++) {
        if (memcmp(&g_array_index(kms->periods, mcx_key_periods, i), &periods, sizeof periods) == 0)
            return;
    }
    if (periods.length == 0)
        return;
    g_array_append_val(kms->periods, periods);
    for (guint i = 0; i < keyring->sets->len; i++) {
        mcx_user_keys *set = keyring->sets->pdata[i];

        if (set->kms == kms && !set->has_uid)
            list_by_uid(keyring, set);
    }
    announce_name(keyring, kms->uri);
}

bool mcx_keyring_add_certificate(mcx_keyring *keyring, const mcx_kms_certificate *certificate)
{
    mcx_kms *kms = claim_kms(keyring, certificate->kms_uri);

    for (guint i = 0; i < kms->certificates->len; i++) {
        const mcx_certificate *known = kms->certificates->pdata[i];

        if (mcx_bytes_equal(mcx_bytes_of(known->public_key), certificate->public_key) &&
            mcx_bytes_equal(mcx_bytes_of(known->kpak), certificate->kpak) &&
            memcmp(&known->periods, &certificate->periods, sizeof known->periods) == 0)
            return true;
    }
    if (kms->certificates->len >= MCX_MAX_KMS_VERSIONS)
        return false;
    if (kms->certificates->len == 0)
        kms->frame = keyring->frame;
    mcx_certificate kept = { certificate->periods, mcx_secret_bytes_copy(certificate->public_key),
                             mcx_secret_bytes_copy(certificate->kpak) };
    g_ptr_array_add(kms->certificates, g_memdup2(&kept, sizeof kept));
    mcx_keyring_add_periods(keyring, kms, certificate->periods);
    announce_name(keyring, kms->uri);
    return true;
}

bool mcx_keyring_add_master_secret(mcx_keyring *keyring, const char *kms_uri, mcx_bytes secret,
                                   mcx_key_periods periods)
{
    mcx_kms *kms = claim_kms(keyring, kms_uri);
    bool known = false;

    for (guint i = 0; i < kms->master_secrets->len; i++)
        known = known || mcx_bytes_equal(mcx_bytes_of(kms->master_secrets->pdata[i]), secret);
    if ((!known && kms->master_secrets->len >= MCX_MAX_KMS_VERSIONS) ||
        kms->periods->len >= 2 * MCX_MAX_KMS_VERSIONS)
        return false;
    mcx_keyring_add_periods(keyring, kms, periods);
    if (!known) {
        g_ptr_array_add(kms->master_secrets, mcx_secret_bytes_copy(secret));
        announce_name(keyring, kms->uri);
    }
    return true;
}

static bool holds_rsk(const GPtrArray *sets, mcx_bytes rsk)
{
    for (guint i = 0; sets && i < sets->len; i++) {
        if (mcx_bytes_equal(mcx_bytes_of(((const mcx_user_keys *)sets->pdata[i])->rsk), rsk))
            return true;
    }
    return false;
}

bool mcx_keyring_add_key_set(mcx_keyring *keyring, const mcx_key_set *key_set, const char *log_source)
{
    mcx_bytes user = mcx_bytes_of_text(key_set->user_uri);
    const GPtrArray *peers = key_set->has_uid ? mcx_keyring_sets_with_uid(keyring, &key_set->uid)
                                              : mcx_keyring_sets_of_user(keyring, user);

    if (holds_rsk(peers, key_set->rsk))
        return true;
    if (keyring->sets->len >= MCX_MAX_KEY_SETS ||
        (key_set->has_uid && peers && peers->len >= MCX_MAX_KMS_VERSIONS))
        return false;

    mcx_user_keys *set = g_new(mcx_user_keys, 1);
    mcx_kms *kms = claim_kms(keyring, key_set->kms_uri);

    *set = (mcx_user_keys){ .kms = kms,
                            .user = mcx_users_mention(keyring->users, user),
                            .has_uid = key_set->has_uid,
                            .has_period = key_set->has_period && key_set->identifier.len == 0,
                            .uid = key_set->uid,
                            .period = key_set->period,
                            .rsk = mcx_secret_bytes_copy(key_set->rsk),
                            .frame = keyring->frame,
                            .log_source = log_source };
    g_ptr_array_add(keyring->sets, set);
    kms->newest_set = set;
    list_by_uid(keyring, set);
    if (set->user) {
        list_set(keyring->sets_by_user, user, set);
        announce_name(keyring, set->user);
    }
    mcx_keyring_index_users(keyring);
    return true;
}

bool mcx_keyring_add_transport_key(mcx_keyring *keyring, const mcx_transport_key *key)
{
    for (guint i = 0; i < keyring->transport_keys->len; i++) {
        const mcx_transport_key *known = keyring->transport_keys->pdata[i];

        if (mcx_bytes_equal(mcx_secret_view(&known->key), mcx_secret_view(&key->key)) &&
            known->has_id == key->has_id && known->id == key->id && g_strcmp0(known->name, key->name) == 0)
            return true;
    }
    if (keyring->transport_keys->len >= MCX_MAX_TRANSPORT_KEYS)
        return false;
    mcx_transport_key *kept = g_memdup2(key, sizeof *key);
    kept->name = g_strdup(key->name);
    g_ptr_array_add(keyring->transport_keys, kept);
    return true;
}

const GPtrArray *mcx_keyring_transport_keys(const mcx_keyring *keyring)
{
    return keyring->transport_keys;
}

const GPtrArray *mcx_keyring_sets_with_uid(const mcx_keyring *keyring, const mcx_uid *uid)
{
    return mcx_bytes_table_find(keyring->sets_by_uid, MCX_BYTES(uid->octets));
}

const GPtrArray *mcx_keyring_sets_of_user(const mcx_keyring *keyring, mcx_bytes uri)
{
    return mcx_bytes_table_find(keyring->sets_by_user, uri);
}

mcx_receivers *mcx_keyring_receivers(const mcx_keyring *keyring)
{
    return keyring->receivers;
}

void mcx_keyring_index_users(mcx_keyring *keyring)
{
    for (guint i = 0; i < keyring->indexed_periods->len; i++) {
        indexed_period *period = &g_array_index(keyring->indexed_periods, indexed_period, i);

        for (; period->users_done < mcx_users_count(keyring->users); period->users_done++) {
            const char *user = mcx_users_at(keyring->users, period->users_done);
            mcx_uid uid = mcx_uid_of(mcx_bytes_of_text(user), mcx_bytes_of_text(period->kms->uri),
                                     period->periods, period->number);

            name_uid(keyring, &uid, user);
        }
    }
}

static void index_period(mcx_keyring *keyring, const mcx_kms *kms, mcx_key_periods periods, uint64_t number)
{
    indexed_period added = { kms, periods, number, 0 };

    for (guint i = 0; i < keyring->indexed_periods->len; i++) {
        const indexed_period *known = &g_array_index(keyring->indexed_periods, indexed_period, i);

        if (known->kms == kms && known->number == number &&
            memcmp(&known->periods, &periods, sizeof periods) == 0)
            return;
    }
    if (keyring->indexed_periods->len < MAX_INDEXED_PERIODS)
        g_array_append_val(keyring->indexed_periods, added);
}

const char *mcx_keyring_user_with_uid(mcx_keyring *keyring, const mcx_uid *uid, mcx_bytes kms_uri,
                                      uint64_t ntp_seconds)
{
    const mcx_kms *kms = mcx_keyring_kms(keyring, kms_uri);

    for (guint i = 0; kms && i < kms->periods->len; i++) {
        mcx_key_periods periods = g_array_index(kms->periods, mcx_key_periods, i);
        uint64_t now = mcx_key_period_at(periods, ntp_seconds);

        for (uint64_t number = now > 0 ? now - 1 : 0; number <= now + 1; number++)
            index_period(keyring, kms, periods, number);
    }
    mcx_keyring_index_users(keyring);
    return mcx_bytes_table_find(keyring->user_by_uid, MCX_BYTES(uid->octets));
}
