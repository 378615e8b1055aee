/* Tries the identifiers that a party may have.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/open/identity.h"

#include "keys/base/text.h"
#include "keys/sakke/eccsi.h"

enum {
    ID_SCHEME_MONTHLY = 1,
    SIGNATURE_ECCSI = 2,
    SIGN_HEADER_LEN = 2,
    MAX_CANDIDATES = 24,
    MAX_BLIND_SETS = 8,
};

typedef struct {
    mcx_identifier identifier;
    mcx_key_periods guessed_periods; /* to remember if this one verifies */
} candidate;

/* Likeliest first. Only forms are left to try. */
typedef struct {
    const mcx_mikey *message;
    const mcx_mikey_party *party;
    mcx_kms *kms;
    size_t count;
    candidate all[MAX_CANDIDATES];
} candidates;

/* A sender near the end of a period may use the one next to it. */
static const int period_shifts[] = { 0, -1, 1 };

static void add_candidate(candidates *list, candidate added)
{
    for (size_t i = 0; i < list->count && added.identifier.has_uid; i++) {
        if (memcmp(&list->all[i].identifier.uid, &added.identifier.uid, sizeof(mcx_uid)) == 0)
            return;
    }
    if (list->count < MAX_CANDIDATES)
        list->all[list->count++] = added;
}

static mcx_identifier identifier_at(const candidates *list, mcx_key_periods periods, int shift)
{
    uint64_t number = mcx_key_period_at(periods, list->message->ntp_seconds) + (uint64_t)shift;
    mcx_bytes kms_uri =
        list->party->kms_uri.len > 0 ? list->party->kms_uri : mcx_bytes_of_text(list->kms->uri);

    return (mcx_identifier){ true, mcx_uid_of(list->party->uri, kms_uri, periods, number), MCX_UID_RAW,
                             shift };
}

static void add_known_periods(candidates *list)
{
    for (size_t s = 0; s < G_N_ELEMENTS(period_shifts); s++) {
        for (guint i = 0; i < list->kms->periods->len; i++) {
            mcx_key_periods periods = g_array_index(list->kms->periods, mcx_key_periods, i);

            add_candidate(list, (candidate){ .identifier = identifier_at(list, periods, period_shifts[s]) });
        }
    }
}

/* Without a certificate the period cannot be computed, so the user's newest key sets stand in. */
static void add_users_key_sets(candidates *list, mcx_keyring *keyring)
{
    const GPtrArray *sets = mcx_keyring_sets_of_user(keyring, list->party->uri);

    for (guint i = 0; sets && i < MIN(sets->len, MAX_BLIND_SETS); i++) {
        const mcx_user_keys *set = sets->pdata[sets->len - 1 - i];

        if (set->has_uid && set->kms == list->kms)
            add_candidate(list, (candidate){ .identifier = { .has_uid = true, .uid = set->uid } });
    }
}

/* A master secret alone does not give the length of a period. The final check tells a right guess. */
static void add_usual_periods(candidates *list)
{
    static const uint64_t lengths[] = { 2592000, 16777215, 2419200, 604800, 86400, 31536000 };

    for (size_t i = 0; i < G_N_ELEMENTS(lengths); i++) {
        mcx_key_periods periods = { lengths[i], 0 };

        add_candidate(list, (candidate){ identifier_at(list, periods, 0), periods });
    }
}

static void list_candidates(candidates *list, mcx_keyring *keyring, const mcx_mikey *message,
                            const mcx_mikey_party *party)
{
    *list =
        (candidates){ .message = message, .party = party, .kms = mcx_keyring_kms(keyring, party->kms_uri) };
    if (party->hidden) {
        add_candidate(list, (candidate){ .identifier = { .has_uid = true, .uid = party->uid } });
    } else if (party->uri.len == 0 || !message->has_time) {
        return;
    } else if (message->to_responder.id_scheme == ID_SCHEME_MONTHLY) {
        for (size_t s = 0; s < G_N_ELEMENTS(period_shifts); s++)
            add_candidate(list, (candidate){ .identifier = { .period_shift = period_shifts[s] } });
    } else if (list->kms && list->kms->periods->len > 0) {
        add_known_periods(list);
    } else if (list->kms) {
        add_users_key_sets(list, keyring);
        if (list->kms->master_secrets->len > 0)
            add_usual_periods(list);
    }
}

/* NULL if the identifier has no such form. */
static GBytes *octets_of(const candidates *list, const mcx_identifier *identifier, mcx_uid_form form)
{
    if (identifier->has_uid)
        return mcx_uid_in_form(&identifier->uid, form);
    if (form != MCX_UID_RAW)
        return NULL;
    return mcx_monthly_identifier(list->party->uri, list->message->ntp_seconds, identifier->period_shift);
}

/* Z, when there is no doubt which. Without it the final check is an equivalent one. */
static mcx_bytes public_key_of(const mcx_kms *kms)
{
    if (!kms || kms->certificates->len != 1)
        return MCX_NO_BYTES;
    return mcx_bytes_of(((const mcx_certificate *)kms->certificates->pdata[0])->public_key);
}

static bool try_key_set(mcx_keyring *keyring, const candidates *list, const mcx_user_keys *set,
                        mcx_bytes data, mcx_decapsulation *result)
{
    GBytes *owners[MCX_UID_FORM_COUNT];
    mcx_bytes forms[MCX_UID_FORM_COUNT];
    mcx_sakke_receiver *receiver = mcx_keyring_receiver(keyring, set);
    size_t count = 0;

    while (count < MCX_UID_FORM_COUNT && (owners[count] = octets_of(list, &result->identifier, count))) {
        forms[count] = mcx_bytes_of(owners[count]);
        count++;
    }
    int form = receiver ? mcx_sakke_decapsulate(receiver, data, forms, count, public_key_of(set->kms),
                                                &result->key, &result->quirks)
                        : -1;
    while (count > 0)
        g_bytes_unref(owners[--count]);
    result->identifier.form = form < 0 ? MCX_UID_RAW : (mcx_uid_form)form;
    result->key_set = form < 0 ? NULL : set;
    return form >= 0;
}

static bool try_key_sets(mcx_keyring *keyring, const candidates *list, mcx_bytes data,
                         mcx_decapsulation *result)
{
    for (size_t i = 0; i < list->count; i++) {
        const mcx_identifier *identifier = &list->all[i].identifier;
        const GPtrArray *sets = identifier->has_uid ? mcx_keyring_sets_with_uid(keyring, &identifier->uid)
                                                    : mcx_keyring_sets_of_user(keyring, list->party->uri);

        for (guint s = 0; sets && s < MIN(sets->len, MAX_BLIND_SETS); s++) {
            result->identifier = *identifier;
            if (try_key_set(keyring, list, sets->pdata[sets->len - 1 - s], data, result))
                return true;
            /* Only a set that is surely the right one counts as a failure. */
            if (list->party->hidden || (i == 0 && identifier->has_uid && list->kms->periods->len > 0))
                result->proof = MCX_DOES_NOT_VERIFY;
        }
    }
    return false;
}

static bool try_derived(mcx_keyring *keyring, const candidates *list, GBytes *secret, mcx_bytes data,
                        mcx_decapsulation *result)
{
    GBytes *owner = octets_of(list, &result->identifier, result->identifier.form);
    mcx_bytes identifier = mcx_bytes_of(owner);
    mcx_sakke_receiver *receiver = owner ? mcx_keyring_derived_receiver(keyring, secret, identifier) : NULL;
    bool passed = receiver && mcx_sakke_decapsulate(receiver, data, &identifier, 1, MCX_NO_BYTES,
                                                    &result->key, &result->quirks) == 0;

    g_clear_pointer(&owner, g_bytes_unref);
    return passed;
}

/* Each form has an RSK of its own here, so the form that worked last goes first. */
static bool try_master_secrets(mcx_keyring *keyring, const candidates *list, mcx_bytes data,
                               mcx_decapsulation *result)
{
    mcx_kms *kms = list->kms;

    for (size_t trial = 0; kms && trial < list->count * MCX_UID_FORM_COUNT * kms->master_secrets->len;
         trial++) {
        const candidate *tried = &list->all[trial % list->count];
        size_t round = trial / list->count;

        result->identifier = tried->identifier;
        if (tried->identifier.has_uid)
            result->identifier.form = (kms->usual_form + round) % MCX_UID_FORM_COUNT;
        else if (round % MCX_UID_FORM_COUNT != 0)
            continue;
        if (try_derived(keyring, list, kms->master_secrets->pdata[round / MCX_UID_FORM_COUNT], data,
                        result)) {
            kms->usual_form = result->identifier.form;
            mcx_keyring_add_periods(keyring, kms, tried->guessed_periods);
            return true;
        }
        if (tried->guessed_periods.length == 0)
            result->proof = MCX_DOES_NOT_VERIFY;
    }
    return false;
}

static bool try_party(mcx_keyring *keyring, const mcx_mikey *message, bool to_self, mcx_decapsulation *result)
{
    mcx_bytes data = to_self ? message->to_self.data : message->to_responder.data;
    candidates list;

    if (data.len == 0)
        return false;
    list_candidates(&list, keyring, message, to_self ? &message->initiator : &message->responder);
    result->to_self = to_self;
    return try_key_sets(keyring, &list, data, result) || try_master_secrets(keyring, &list, data, result);
}

void mcx_decapsulate(mcx_keyring *keyring, const mcx_mikey *message, mcx_decapsulation *result)
{
    *result = (mcx_decapsulation){ .proof = MCX_UNTRIED };
    if (try_party(keyring, message, false, result) || try_party(keyring, message, true, result))
        result->proof = MCX_VERIFIES;
}

/* Tries one identifier in each form and under each KPAK. */
static void verify_as(const candidates *list, mcx_bytes octets, mcx_bytes signature, mcx_verification *result)
{
    for (size_t form = 0; form < MCX_UID_FORM_COUNT && result->proof != MCX_VERIFIES; form++) {
        GBytes *signer = octets_of(list, &result->identifier, form);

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

void mcx_verify(mcx_keyring *keyring, const mcx_mikey *message, mcx_verification *result)
{
    candidates list;

    *result = (mcx_verification){ .proof = MCX_UNTRIED };
    if (message->signature_type != SIGNATURE_ECCSI)
        return;
    list_candidates(&list, keyring, message, &message->initiator);
    if (!list.kms)
        return;
    for (size_t i = 0; i < 2 * list.count && result->proof != MCX_VERIFIES; i++) {
        mcx_bytes octets = message->signed_part;

        result->identifier = list.all[i / 2].identifier;
        result->without_sign_header = i % 2;
        mcx_take_last(&octets, result->without_sign_header ? SIGN_HEADER_LEN : 0, NULL);
        verify_as(&list, octets, message->signature, result);
    }
    /* With the periods unknown, a failure may be ours. */
    if (result->proof == MCX_DOES_NOT_VERIFY && result->identifier.has_uid && !message->initiator.hidden &&
        list.kms->periods->len == 0)
        result->proof = MCX_UNTRIED;
}

mcx_proof mcx_verify_by_uid(mcx_keyring *keyring, mcx_bytes kms_uri, const mcx_uid *signer, mcx_bytes octets,
                            mcx_bytes signature)
{
    candidates list = { .kms = mcx_keyring_kms(keyring, kms_uri) };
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
