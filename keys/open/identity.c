/* Tries the identifiers that a party may have.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/open/identity.h"

#include "keys/base/text.h"
#include "keys/open/identifiers.h"
#include "keys/sakke/eccsi.h"

enum {
    SIGNATURE_ECCSI = 2,
    SIGN_HEADER_LEN = 2,
    MAX_MONTHLY_SETS = 8,
    /* A key set that only suggests itself, and has opened nothing, is tried on so many messages. */
    MAX_BLIND_FAILURES = 4,
};

/* On one SAKKE payload. */
typedef struct {
    mcx_candidates list;
    mcx_bytes data;
    const mcx_sakke_trial *done_before; /* or NULL */
} attempt;

/* Z, when there is no doubt which. Without it the final check is an equivalent one. */
static mcx_bytes public_key_of(const mcx_kms *kms)
{
    if (!kms || kms->certificates->len != 1)
        return MCX_NO_BYTES;
    return mcx_bytes_of(((const mcx_certificate *)kms->certificates->pdata[0])->public_key);
}

static mcx_sakke_trial trial_of_key_set(const mcx_candidates *list, const mcx_identifier *identifier,
                                        const mcx_user_keys *set)
{
    mcx_sakke_trial trial = { .rsk = mcx_bytes_of(set->rsk), .public_key = public_key_of(set->kms) };

    while (trial.count < MCX_UID_FORM_COUNT &&
           (trial.identifiers[trial.count] = mcx_identifier_octets(list, identifier, trial.count)))
        trial.count++;
    return trial;
}

static mcx_sakke_trial trial_of_secret(const mcx_candidates *list, const mcx_identifier *identifier,
                                       GBytes *secret)
{
    GBytes *octets = mcx_identifier_octets(list, identifier, identifier->form);

    return (mcx_sakke_trial){ .master_secret = mcx_bytes_of(secret), { octets }, .count = octets != NULL };
}

/* Returns the index of the identifier that passed, or -1. Clears the trial. */
static int run(const attempt *on, mcx_sakke_trial trial, mcx_decapsulation *result)
{
    const mcx_sakke_trial *done = on->done_before;

    trial.data = on->data;
    if (!done || !mcx_sakke_trials_are_alike(done, &trial)) {
        mcx_receivers_try(mcx_keyring_receivers(on->list.keyring), &trial);
        done = &trial;
    }

    int found = done->found;

    if (found >= 0) {
        result->key = done->key;
        result->quirks = done->quirks;
    }
    mcx_sakke_trial_clear(&trial);
    return found;
}

static bool try_key_set(const attempt *on, const mcx_user_keys *set, mcx_decapsulation *result)
{
    int form = run(on, trial_of_key_set(&on->list, &result->identifier, set), result);

    result->identifier.form = form < 0 ? MCX_UID_RAW : (mcx_uid_form)form;
    result->key_set = form < 0 ? NULL : set;
    return form >= 0;
}

static const GPtrArray *sets_of(const mcx_candidates *list, const mcx_candidate *candidate)
{
    return candidate->identifier.has_uid
               ? mcx_keyring_sets_with_uid(list->keyring, &candidate->identifier.uid)
               : mcx_keyring_sets_of_user(list->keyring, list->party->uri);
}

static bool try_candidate(const attempt *on, const mcx_candidate *tried, mcx_decapsulation *result)
{
    const GPtrArray *sets = sets_of(&on->list, tried);
    bool is_blind = tried->source == MCX_BY_KEY_SET;

    for (guint i = 0; sets && i < MIN(sets->len, MAX_MONTHLY_SETS); i++) {
        mcx_user_keys *set = sets->pdata[sets->len - 1 - i];

        if (is_blind && !set->has_opened && set->blind_failures >= MAX_BLIND_FAILURES)
            continue;
        result->identifier = tried->identifier;
        if (try_key_set(on, set, result))
            return set->has_opened = true;
        set->blind_failures += is_blind;
        /* Only a set that is surely the right one counts as a failure. */
        if (tried->source == MCX_BY_THE_STANDARD)
            result->proof = MCX_DOES_NOT_VERIFY;
    }
    return false;
}

static bool try_key_sets(const attempt *on, mcx_decapsulation *result)
{
    for (size_t i = 0; i < on->list.count; i++) {
        if (try_candidate(on, &on->list.all[i], result))
            return true;
    }
    return false;
}

/* Each form has an RSK of its own here, so the form that worked last goes first. */
static bool try_master_secrets(const attempt *on, mcx_decapsulation *result)
{
    const mcx_candidates *list = &on->list;
    mcx_kms *kms = list->kms;

    for (size_t trial = 0; kms && trial < list->count * MCX_UID_FORM_COUNT * kms->master_secrets->len;
         trial++) {
        const mcx_candidate *tried = &list->all[trial % list->count];
        size_t round = trial / list->count;

        if (tried->source == MCX_BY_KEY_SET)
            continue;
        result->identifier = tried->identifier;
        if (tried->identifier.has_uid)
            result->identifier.form = (kms->usual_form + round) % MCX_UID_FORM_COUNT;
        else if (round % MCX_UID_FORM_COUNT != 0)
            continue;
        if (run(on,
                trial_of_secret(list, &result->identifier,
                                kms->master_secrets->pdata[round / MCX_UID_FORM_COUNT]),
                result) == 0) {
            kms->usual_form = result->identifier.form;
            mcx_keyring_add_periods(list->keyring, kms, tried->guessed_periods);
            return true;
        }
        if (tried->guessed_periods.length == 0)
            result->proof = MCX_DOES_NOT_VERIFY;
    }
    return false;
}

/* False if the message has no payload for that party. */
static bool prepare(attempt *on, mcx_keyring *keyring, const mcx_mikey *message, int64_t seen_us,
                    bool to_self)
{
    on->data = to_self ? message->to_self.data : message->to_responder.data;
    if (on->data.len > 0)
        mcx_list_candidates(&on->list, keyring, message, to_self ? &message->initiator : &message->responder,
                            seen_us, NULL);
    return on->data.len > 0;
}

void mcx_decapsulate(mcx_keyring *keyring, const mcx_mikey *message, int64_t seen_us,
                     const mcx_sakke_trial *done_before, mcx_decapsulation *result)
{
    attempt on = { .done_before = done_before };

    *result = (mcx_decapsulation){ .proof = MCX_UNTRIED };
    for (int to_self = 0; to_self <= 1 && result->proof != MCX_VERIFIES; to_self++) {
        if (!prepare(&on, keyring, message, seen_us, to_self))
            continue;
        result->to_self = to_self;
        if (try_key_sets(&on, result) || try_master_secrets(&on, result)) {
            mcx_describe_identifier(&on.list, &result->identifier);
            result->proof = MCX_VERIFIES;
        }
    }
}

static mcx_sakke_trial first_trial_of(const mcx_candidates *list)
{
    for (size_t i = 0; i < list->count; i++) {
        const GPtrArray *sets = sets_of(list, &list->all[i]);

        if (sets && list->all[i].source != MCX_BY_KEY_SET)
            return trial_of_key_set(list, &list->all[i].identifier, sets->pdata[sets->len - 1]);
    }
    if (list->count == 0 || !list->kms || list->kms->master_secrets->len == 0)
        return (mcx_sakke_trial){ .count = 0 };

    mcx_identifier usual = list->all[0].identifier;

    usual.form = usual.has_uid ? list->kms->usual_form : MCX_UID_RAW;
    return trial_of_secret(list, &usual, list->kms->master_secrets->pdata[0]);
}

mcx_sakke_trial mcx_first_trial(mcx_keyring *keyring, const mcx_mikey *message, int64_t seen_us)
{
    mcx_sakke_trial trial = { .count = 0 };
    attempt on;

    for (int to_self = 0; to_self <= 1 && trial.count == 0; to_self++) {
        if (prepare(&on, keyring, message, seen_us, to_self))
            trial = first_trial_of(&on.list);
        trial.data = on.data;
    }
    return trial;
}

/* Tries one identifier in each form and under each KPAK. */
static void verify_as(const mcx_candidates *list, mcx_bytes octets, mcx_bytes signature,
                      mcx_verification *result)
{
    for (size_t form = 0; form < MCX_UID_FORM_COUNT && result->proof != MCX_VERIFIES; form++) {
        GBytes *signer = mcx_identifier_octets(list, &result->identifier, form);

        for (guint i = 0; signer && i < list->kms->certificates->len && result->proof != MCX_VERIFIES; i++) {
            mcx_bytes kpak = mcx_bytes_of(((const mcx_certificate *)list->kms->certificates->pdata[i])->kpak);

            if (kpak.len > 0)
                result->proof = mcx_eccsi_verify(kpak, mcx_bytes_of(signer), octets, signature)
                                    ? MCX_VERIFIES
                                    : MCX_DOES_NOT_VERIFY;
        }
        result->identifier.form = form;
        g_clear_pointer(&signer, g_bytes_unref);
    }
}

void mcx_verify(mcx_keyring *keyring, const mcx_mikey *message, int64_t seen_us,
                const mcx_decapsulation *opened, mcx_verification *result)
{
    mcx_candidates list;

    *result = (mcx_verification){ .proof = MCX_UNTRIED };
    if (message->signature_type != SIGNATURE_ECCSI)
        return;
    mcx_list_candidates(&list, keyring, message, &message->initiator, seen_us,
                        opened->proof == MCX_VERIFIES ? &opened->identifier : NULL);
    if (!list.kms)
        return;
    for (size_t i = 0; i < 2 * list.count && result->proof != MCX_VERIFIES; i++) {
        mcx_bytes octets = message->signed_part;

        result->identifier = list.all[i / 2].identifier;
        result->without_sign_header = i % 2;
        mcx_take_last(&octets, result->without_sign_header ? SIGN_HEADER_LEN : 0, NULL);
        verify_as(&list, octets, message->signature, result);
    }
    if (result->proof == MCX_VERIFIES)
        mcx_describe_identifier(&list, &result->identifier);
    else if (!mcx_candidates_are_complete(&list))
        result->proof = MCX_UNTRIED;
}

mcx_proof mcx_verify_by_uid(mcx_keyring *keyring, mcx_bytes kms_uri, const mcx_uid *signer, mcx_bytes octets,
                            mcx_bytes signature)
{
    mcx_candidates list = { .kms = mcx_keyring_kms(keyring, kms_uri) };
    mcx_verification result = { .identifier = { .has_uid = true, .uid = *signer } };

    if (list.kms)
        verify_as(&list, octets, signature, &result);
    return result.proof;
}

mcx_bytes mcx_party_uri(mcx_keyring *keyring, const mcx_mikey *message, const mcx_mikey_party *party)
{
    if (party->uri.len > 0 || !party->hidden)
        return mcx_kms_name(party->uri);
    return mcx_bytes_of_text(
        mcx_keyring_user_with_uid(keyring, &party->uid, party->kms_uri, message->ntp_seconds));
}

static void append_printable(GString *text, const char *before, mcx_bytes value)
{
    char *printable = mcx_printable(value);

    g_string_append_printf(text, "%s%s", before, printable);
    g_free(printable);
}

static void append_loaded_period(GString *text, const GPtrArray *sets, const mcx_kms *kms)
{
    const mcx_user_keys *set = sets ? sets->pdata[sets->len - 1] : NULL;

    if (set && set->kms != kms)
        append_printable(text, "; the one loaded is from KMS ", mcx_bytes_of_text(set->kms->uri));
    else if (set && set->has_period)
        g_string_append_printf(text, "; the one loaded is for key period %" G_GUINT64_FORMAT, set->period);
}

char *mcx_needed_key_set(mcx_keyring *keyring, const mcx_mikey *message)
{
    const mcx_mikey_party *party = &message->responder;
    const mcx_kms *kms = mcx_keyring_kms(keyring, party->kms_uri);
    mcx_bytes uri = mcx_party_uri(keyring, message, party);
    GString *text = g_string_new("the key set of");

    if (uri.len == 0 && party->hidden) {
        char *user_id = g_base64_encode(party->uid.octets, sizeof party->uid.octets);

        g_string_append_printf(text, " the user with UserID %s", user_id);
        g_free(user_id);
    } else {
        append_printable(text, " ", uri.len > 0 ? uri : mcx_bytes_of_text("the responder"));
    }
    if (kms && kms->periods->len > 0) {
        g_string_append_printf(
            text, " for key period %" G_GUINT64_FORMAT,
            mcx_key_period_at(g_array_index(kms->periods, mcx_key_periods, 0), message->ntp_seconds));
    } else if (message->has_time) {
        GDate date;

        g_date_clear(&date, 1);
        g_date_set_dmy(&date, 1, G_DATE_JANUARY, 1900);
        g_date_add_days(&date, (guint)(message->ntp_seconds / 86400));
        g_string_append_printf(text, " for the key period of %d-%02d-%02d", g_date_get_year(&date),
                               g_date_get_month(&date), g_date_get_day(&date));
    }
    if (party->kms_uri.len > 0)
        append_printable(text, " from KMS ", mcx_kms_name(party->kms_uri));
    append_loaded_period(text, mcx_keyring_sets_of_user(keyring, uri), kms);
    return g_string_free(text, FALSE);
}
