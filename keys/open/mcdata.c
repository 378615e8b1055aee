/* The search for the key of an MCData payload.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/open/mcdata.h"

enum {
    MAX_KEY_TRIALS = 64 /* for one payload, among keys with its ID and again among keys without an ID */
};

/* Tries keys, which may be NULL. *tried is the last one tried, and so the right one on success. */
static GBytes *open_with(const GPtrArray *keys, const mcx_sealed *sealed, const mcx_key **tried)
{
    for (unsigned i = 0; keys && i < MIN(keys->len, MAX_KEY_TRIALS); i++) {
        const mcx_key *key = g_ptr_array_index(keys, i);

        if (key->is_master)
            continue;
        *tried = key;

        GBytes *plaintext = mcx_sealed_open(sealed, mcx_secret_view(&key->secret));

        if (plaintext)
            return plaintext;
    }
    return NULL;
}

static bool clue_opens(void *sealed, const mcx_clue *clue, const mcx_clue *partner G_GNUC_UNUSED)
{
    GBytes *plaintext = mcx_sealed_open(sealed, mcx_clue_view(clue));

    g_bytes_unref(plaintext);
    return plaintext != NULL;
}

static void search_logs(mcx_store *store, const mcx_sealed *sealed, uint32_t id)
{
    const mcx_clue *clue = mcx_hunt_for(
        mcx_store_clues(store), &(mcx_hunt){ clue_opens, (void *)sealed, .key_id = id, MCX_COST_OF_PAYLOAD });

    if (clue)
        mcx_store_add_found_key(store, &(mcx_key){ mcx_purpose_of(id), true, .id = id }, clue);
}

GBytes *mcx_open_payload(mcx_store *store, const mcx_sealed *sealed, const mcx_key **key)
{
    uint32_t id = (uint32_t)mcx_uint(sealed->payload.key_id);
    const mcx_key *unnamed = *key = NULL;

    if (!mcx_store_keys_with_id(store, id))
        search_logs(store, sealed, id);

    GBytes *plaintext = open_with(mcx_store_keys_with_id(store, id), sealed, key);

    if (!plaintext && mcx_purpose_of(id) == MCX_GMK) {
        plaintext = open_with(mcx_store_keys_without_id(store), sealed, &unnamed);
        *key = plaintext ? unnamed : *key;
    }
    if (plaintext)
        mcx_store_confirm_key(store, *key);
    return plaintext;
}

void mcx_explain_closed_payload(const mcx_sealed *sealed, const mcx_key *key, const mcx_finding_sink *sink)
{
    uint32_t id = (uint32_t)mcx_uint(sealed->payload.key_id);
    const char *kind = mcx_purpose_name(mcx_purpose_of(id));

    if (!key)
        mcx_note_finding(sink, MCX_KEY_MISSING, "This MCData payload needs the %s %08x", kind, id);
    else if (mcx_sealed_is_certain(sealed))
        mcx_note_finding(sink, MCX_DATA_AUTH_FAILED, "The tag does not verify under the %s %08x", kind, id);
    else
        mcx_note_finding(
            sink, MCX_DATA_UNKNOWN,
            "The tag does not verify under the %s %08x, but the standard leaves this layout open", kind, id);
}

mcx_proof mcx_verify_payload(mcx_keyring *keyring, const mcx_signing *signing, mcx_bytes signature)
{
    mcx_uid signer;
    mcx_proof proof = mcx_uid_parse(signing->uid, &signer) ? MCX_DOES_NOT_VERIFY : MCX_UNTRIED;

    for (size_t i = 0; i < G_N_ELEMENTS(signing->covered) && proof == MCX_DOES_NOT_VERIFY; i++) {
        if (signing->covered[i].len > 0)
            proof = mcx_verify_by_uid(keyring, signing->kms_uri, &signer, signing->covered[i], signature);
    }
    return proof;
}
