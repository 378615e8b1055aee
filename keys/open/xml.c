/* The search over keys and users.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/open/xml.h"
#include "keys/base/each.h"
#include "keys/keyfile/encoding.h"
#include "keys/mikey/message.h"
#include "keys/sip/mime.h"

enum {
    UNNAMED_KEYS = 16, /* the newest CSKs and SPKs, for XML that does not name its key */
    FULL_SCANS = 4     /* of all users, for one key, before only new and likely users are tried */
};

/* Whom a key was found to belong to. */
typedef struct {
    GPtrArray *users; /* an SPK has one for each direction; NULL stands for the key as it is */
    /* Apart for XML that names the key and XML that does not, as the latter is mostly other keys'. */
    unsigned scans[2];
    size_t users_tried[2];
} ownership;

struct mcx_xml_opener {
    mcx_store *store;
    GHashTable *by_key;
    GPtrArray *xpks;
    guint keys_listed;
};

/* Something that a key either fits or not: sealed data, or a signature. */
typedef struct {
    mcx_kdf_use use;
    const mcx_xml_sealed *sealed;
    const mcx_xml_signature *signature;
    bool names_key;
    GBytes *plaintext;
} lock;

static void ownership_free(void *data)
{
    g_ptr_array_unref(((ownership *)data)->users);
    g_free(data);
}

mcx_xml_opener *mcx_xml_opener_new(mcx_store *store)
{
    mcx_xml_opener *opener = g_new0(mcx_xml_opener, 1);

    opener->store = store;
    opener->by_key = g_hash_table_new_full(NULL, NULL, NULL, ownership_free);
    opener->xpks = g_ptr_array_new();
    return opener;
}

void mcx_xml_opener_free(mcx_xml_opener *opener)
{
    g_ptr_array_unref(opener->xpks);
    g_hash_table_unref(opener->by_key);
    g_free(opener);
}

static ownership *ownership_of(mcx_xml_opener *opener, const mcx_key *key)
{
    ownership *known = g_hash_table_lookup(opener->by_key, key);

    if (!known) {
        known = g_new0(ownership, 1);
        known->users = g_ptr_array_new();
        g_hash_table_insert(opener->by_key, (void *)key, known);
    }
    return known;
}

static bool fits(lock *tried, const mcx_key *key, const char *user)
{
    mcx_secret derived =
        user ? mcx_xml_derive(mcx_secret_view(&key->secret), key->id, mcx_bytes_of_text(user), tried->use)
             : key->secret;
    bool opened;

    if (tried->sealed) {
        tried->plaintext = mcx_xml_unseal(tried->sealed, mcx_secret_view(&derived));
        opened = tried->plaintext != NULL;
    } else {
        opened = mcx_xml_signature_verifies(tried->signature, mcx_secret_view(&derived));
    }
    mcx_wipe(&derived, sizeof derived);
    return opened;
}

static bool find_new_user(mcx_xml_opener *opener, lock *tried, const mcx_key *key, const char **user)
{
    const mcx_users *users = mcx_store_users(opener->store);
    ownership *known = ownership_of(opener, key);
    unsigned *scans = &known->scans[tried->names_key];

    if (key->owner && fits(tried, key, *user = key->owner))
        return true;
    for (size_t rank = 0; (*user = mcx_users_likely(users, rank)); rank++) {
        if (fits(tried, key, *user))
            return true;
    }
    if (fits(tried, key, NULL))
        return true;
    if (!tried->names_key && known->users->len > 0)
        return false;
    for (size_t i = *scans < FULL_SCANS ? 0 : known->users_tried[tried->names_key];
         i < mcx_users_count(users); i++) {
        if (fits(tried, key, *user = mcx_users_at(users, i)))
            return true;
    }
    ++*scans;
    known->users_tried[tried->names_key] = mcx_users_count(users);
    return false;
}

static bool try_key(mcx_xml_opener *opener, lock *tried, const mcx_key *key, mcx_xml_key *used)
{
    ownership *known = ownership_of(opener, key);
    const char *user = NULL;
    bool found = false;

    for (guint i = 0; i < known->users->len && !found; i++)
        found = fits(tried, key, user = known->users->pdata[i]);
    if (!found && !find_new_user(opener, tried, key, &user))
        return false;
    if (!found)
        g_ptr_array_add(known->users, (void *)user);
    mcx_store_confirm_key(opener->store, key);
    *used = (mcx_xml_key){ key, user };
    return true;
}

static const GPtrArray *all_xpks(mcx_xml_opener *opener)
{
    const GPtrArray *keys = mcx_store_keys(opener->store);

    for (; opener->keys_listed < keys->len; opener->keys_listed++) {
        mcx_key *key = keys->pdata[opener->keys_listed];

        if (!key->is_master && (key->kind == MCX_CSK || key->kind == MCX_SPK))
            g_ptr_array_add(opener->xpks, key);
    }
    return opener->xpks;
}

/* The users whose key it may be: those of its I_MESSAGE, else those of this message. */
typedef struct {
    lock *tried;
    uint32_t key_id;
    const char *users[2];
} logged_lock;

static bool clue_fits(void *context, const mcx_clue *clue, const mcx_clue *partner G_GNUC_UNUSED)
{
    logged_lock *wanted = context;
    mcx_key key = { .id = wanted->key_id };

    mcx_secret_set(&key.secret, mcx_clue_view(clue));

    bool opens = fits(wanted->tried, &key, wanted->users[0]) || fits(wanted->tried, &key, wanted->users[1]) ||
                 fits(wanted->tried, &key, NULL);

    g_clear_pointer(&wanted->tried->plaintext, g_bytes_unref);
    mcx_wipe(&key.secret, sizeof key.secret);
    return opens;
}

static void search_logs(mcx_store *store, lock *tried, uint32_t key_id)
{
    const mcx_sighting *sighting = mcx_store_sighting(store, key_id);
    logged_lock wanted = { tried,
                           key_id,
                           { mcx_users_likely(mcx_store_users(store), 0),
                             mcx_users_likely(mcx_store_users(store), 1) } };

    if (sighting && !sighting->message->initiator.hidden) {
        wanted.users[0] = mcx_store_text(store, sighting->message->initiator.uri);
        wanted.users[1] = mcx_store_text(store, sighting->message->responder.uri);
    }

    const mcx_clue *clue = mcx_hunt_for(
        mcx_store_clues(store), &(mcx_hunt){ clue_fits, &wanted, .key_id = key_id, 3 * MCX_COST_OF_PAYLOAD });

    if (clue)
        mcx_store_add_found_key(store, &(mcx_key){ mcx_purpose_of(key_id), true, .id = key_id }, clue);
}

static bool try_keys(mcx_xml_opener *opener, lock *tried, bool has_key_id, uint32_t key_id, mcx_xml_key *used)
{
    if (has_key_id && tried->sealed && mcx_all_clues(mcx_store_clues(opener->store))->len > 0 &&
        !mcx_store_keys_with_id(opener->store, key_id))
        search_logs(opener->store, tried, key_id);

    const GPtrArray *keys = has_key_id ? mcx_store_keys_with_id(opener->store, key_id) : all_xpks(opener);

    tried->names_key = has_key_id;
    for (guint i = 0; keys && i < MIN(keys->len, UNNAMED_KEYS); i++) {
        const mcx_key *key = keys->pdata[keys->len - 1 - i];

        if (!key->is_master && try_key(opener, tried, key, used))
            return true;
    }
    return false;
}

GBytes *mcx_xml_open(mcx_xml_opener *opener, const mcx_xml_sealed *sealed, mcx_xml_key *used)
{
    lock tried = { .use = MCX_KDF_XML_CIPHER, .sealed = sealed };

    *used = (mcx_xml_key){ NULL, NULL };
    if (!sealed->data || !try_keys(opener, &tried, sealed->has_key_id, sealed->key_id, used))
        return NULL;

    GBytes *text = mcx_to_utf8(mcx_bytes_of(tried.plaintext));

    g_bytes_unref(tried.plaintext);
    return text;
}

void mcx_xml_explain_closed(const mcx_xml_opener *opener, const mcx_xml_sealed *sealed,
                            const mcx_finding_sink *sink)
{
    if (!sealed->data)
        mcx_note_finding(sink, MCX_XML_UNREADABLE,
                         "The encrypted text is not base64 of an IV, ciphertext and a tag");
    else if (!sealed->has_key_id)
        mcx_note_finding(sink, MCX_XML_CLOSED, "It names no key, and no known CSK or SPK opens it");
    else if (!mcx_store_keys_with_id(opener->store, sealed->key_id))
        mcx_note_finding(sink, MCX_XML_CLOSED, "Needs the %s with ID %08x",
                         mcx_purpose_name(mcx_purpose_of(sealed->key_id)), sealed->key_id);
    else
        mcx_note_finding(
            sink, MCX_XML_CLOSED,
            "The key %08x opens it for none of the known users: the user is unknown, or the key or the "
            "text is wrong",
            sealed->key_id);
}

/* A failure is the signer's only when we are sure of both the key and the user. A URI that is kept with
 * escapes is not what was hashed. */
static bool is_certain(mcx_xml_opener *opener, const mcx_key *key)
{
    return key->kind == MCX_CSK && !key->is_master &&
           (ownership_of(opener, key)->users->len > 0 ||
            (key->verified && key->owner && !strchr(key->owner, '\\')));
}

static mcx_proof check_hmac(mcx_xml_opener *opener, const mcx_xml_signature *signature, mcx_xml_key *used)
{
    lock tried = { .use = MCX_KDF_XML_INTEGRITY, .signature = signature };
    const GPtrArray *keys =
        signature->has_key_id ? mcx_store_keys_with_id(opener->store, signature->key_id) : NULL;

    *used = (mcx_xml_key){ NULL, NULL };
    if (!signature->signed_info || !signature->value)
        return MCX_UNTRIED;
    if (try_keys(opener, &tried, signature->has_key_id, signature->key_id, used))
        return MCX_VERIFIES;
    for (guint i = 0; keys && i < keys->len; i++) {
        const mcx_key *key = keys->pdata[i];

        if (is_certain(opener, key) || (key->kind == MCX_SPK && ownership_of(opener, key)->users->len > 1))
            used->key = key;
    }
    return used->key ? MCX_DOES_NOT_VERIFY : MCX_UNTRIED;
}

void mcx_xml_learn_signer(mcx_xml_opener *opener, const mcx_xml_signature *signature)
{
    mcx_xml_key used;

    check_hmac(opener, signature, &used);
}

/* Sets *fault if the part that a reference names is wrong. The standard does not say whether a digest is over
 * a part's base64. */
static mcx_proof check_digest(const GArray *parts, const mcx_xml_reference *reference, const char **fault)
{
    mcx_bytes wanted = mcx_bytes_of_text(reference->content_id);
    const char *cause = "The signed part is not in this message";

    if (!reference->digest || mcx_mime_is_over_limit(parts))
        return MCX_UNTRIED;
    MCX_EACH (const mcx_mime_part, part, parts) {
        if (wanted.len > 0 && !mcx_bytes_equal(part->content_id, wanted))
            continue;

        mcx_proof proof = mcx_xml_reference_matches(reference, part->content);

        if (part->decoded && mcx_xml_reference_matches(reference, part->as_sent) == MCX_VERIFIES)
            return MCX_VERIFIES;
        if (proof == MCX_VERIFIES || (proof == MCX_UNTRIED && wanted.len > 0))
            return proof;
        cause = reference->transform ? "The digest is not that of the signed part's canonical form"
                                     : "The digest is not that of the signed part, as it was sent";
    }
    *fault = *fault ? *fault : cause;
    return MCX_DOES_NOT_VERIFY;
}

mcx_xml_verification mcx_xml_verify(mcx_xml_opener *opener, const mcx_xml_signature *signature,
                                    const GArray *parts)
{
    mcx_xml_verification result = { .fault = NULL };
    bool digests_checked = signature->references->len > 0;

    result.hmac = check_hmac(opener, signature, &result.used);
    MCX_EACH_POINTER (const mcx_xml_reference, reference, signature->references)
        digests_checked &= check_digest(parts, reference, &result.fault) == MCX_VERIFIES;
    if (result.hmac == MCX_DOES_NOT_VERIFY && !result.fault)
        result.fault = "The HMAC does not verify under the user's integrity key";
    result.whole = result.fault ? MCX_DOES_NOT_VERIFY : digests_checked ? result.hmac : MCX_UNTRIED;
    return result;
}

static bool is_utf8(mcx_bytes text)
{
    while (text.len > 0 && text.data[text.len - 1] == '\0')
        text.len--;
    return text.len == 0 || g_utf8_validate_len((const char *)text.data, text.len, NULL);
}

mcx_xml_body *mcx_xml_read_body(mcx_bytes sent, char **cause)
{
    GBytes *converted = is_utf8(sent) ? NULL : mcx_to_utf8(sent);
    mcx_xml_body *body = mcx_xml_body_parse(converted ? mcx_bytes_of(converted) : sent, !converted, cause);

    g_bytes_unref(converted);
    return body;
}
