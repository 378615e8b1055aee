/* What the user loaded outranks the arithmetic of TS 33.180 F.2.1, so key sets suggest identifiers too.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/open/identifiers.h"
#include "keys/base/each.h"

enum {
    ID_SCHEME_MONTHLY = 1,
    SUGGESTING_SETS = 32, /* the newest of one user */
};

/* A sender near the end of a period may use the one next to it. */
static const int neighbours[] = { 0, -1, 1 };

static bool same_uid(const mcx_uid *a, const mcx_uid *b)
{
    return memcmp(a, b, sizeof *a) == 0;
}

static void add(mcx_candidates *list, mcx_candidate added)
{
    for (size_t i = 0; i < list->count && added.identifier.has_uid; i++) {
        if (same_uid(&list->all[i].identifier.uid, &added.identifier.uid))
            return;
    }
    if (list->count < MCX_MAX_CANDIDATES)
        list->all[list->count++] = added;
}

static uint64_t period_from_1970(const mcx_mikey *message, mcx_key_periods periods)
{
    return mcx_key_period_at(periods, message->ntp_seconds - MIN(message->ntp_seconds, MCX_NTP_TO_UNIX));
}

static void set_period(mcx_identifier *identifier, const mcx_mikey *message, mcx_key_periods periods,
                       uint64_t number)
{
    identifier->has_period = true;
    identifier->period = number;
    identifier->timed_period = message->has_time ? mcx_key_period_at(periods, message->ntp_seconds) : number;
    identifier->counts_from_1970 = number == period_from_1970(message, periods);
}

static mcx_identifier computed(const mcx_candidates *list, mcx_key_periods periods, uint64_t number)
{
    mcx_bytes kms_uri =
        list->party->kms_uri.len > 0 ? list->party->kms_uri : mcx_bytes_of_text(list->kms->uri);
    mcx_identifier identifier = { .has_uid = true,
                                  .uid = mcx_uid_of(list->party->uri, kms_uri, periods, number) };

    set_period(&identifier, list->message, periods, number);
    return identifier;
}

static void add_period(mcx_candidates *list, mcx_key_periods periods, uint64_t number)
{
    bool is_timed =
        list->message->has_time && number == mcx_key_period_at(periods, list->message->ntp_seconds);

    add(list, (mcx_candidate){ .identifier = computed(list, periods, number),
                               .source = is_timed ? MCX_BY_THE_STANDARD : MCX_BY_ARITHMETIC });
}

static void add_known_periods(mcx_candidates *list, int64_t seen_us, const mcx_identifier *hint)
{
    const mcx_user_keys *newest = list->kms->newest_set;
    uint64_t seen = (uint64_t)(MAX(seen_us, 0) / G_USEC_PER_SEC + MCX_NTP_TO_UNIX);

    for (size_t i = 0; i < G_N_ELEMENTS(neighbours); i++) {
        MCX_EACH (const mcx_key_periods, periods, list->kms->periods)
            add_period(list, *periods,
                       mcx_key_period_at(*periods, list->message->ntp_seconds) + (uint64_t)neighbours[i]);
    }
    MCX_EACH (const mcx_key_periods, periods, list->kms->periods) {
        if (hint && hint->has_period)
            add_period(list, *periods, hint->period);
        add_period(list, *periods, period_from_1970(list->message, *periods));
        add_period(list, *periods, mcx_key_period_at(*periods, seen));
        if (newest && newest->has_period)
            add_period(list, *periods, newest->period);
    }
}

/* A master secret alone does not give the length of a period. The final check tells a right guess. */
static void add_usual_periods(mcx_candidates *list)
{
    static const uint64_t lengths[] = { 2592000, 16777215, 2419200, 604800, 86400, 31536000 };

    for (size_t i = 0; i < G_N_ELEMENTS(lengths); i++) {
        mcx_key_periods periods = { lengths[i], 0 };

        add(list,
            (mcx_candidate){ computed(list, periods, mcx_key_period_at(periods, list->message->ntp_seconds)),
                             MCX_BY_ARITHMETIC, periods });
    }
}

static void add_months(mcx_candidates *list)
{
    for (size_t i = 0; i < G_N_ELEMENTS(neighbours) && list->message->has_time; i++)
        add(list, (mcx_candidate){ .identifier.month_shift = neighbours[i], .source = MCX_BY_ARITHMETIC });
}

/* Returns whether some are for identifiers of RFC 6509. */
static bool add_key_sets(mcx_candidates *list)
{
    const GPtrArray *sets = mcx_keyring_sets_of_user(list->keyring, mcx_kms_name(list->party->uri));
    bool has_monthly = false;

    for (guint i = 0; sets && i < MIN(sets->len, SUGGESTING_SETS); i++) {
        const mcx_user_keys *set = sets->pdata[sets->len - 1 - i];

        has_monthly |= !set->has_uid && !set->has_period;
        if (set->has_uid)
            add(list, (mcx_candidate){ .identifier = { .has_uid = true, .uid = set->uid },
                                       .source = MCX_BY_KEY_SET });
    }
    return has_monthly;
}

void mcx_list_candidates(mcx_candidates *list, mcx_keyring *keyring, const mcx_mikey *message,
                         const mcx_mikey_party *party, int64_t seen_us, const mcx_identifier *hint)
{
    bool says_monthly = message->to_responder.id_scheme == ID_SCHEME_MONTHLY;

    *list = (mcx_candidates){ keyring, message, party, mcx_keyring_kms(keyring, party->kms_uri), .count = 0 };
    if (party->hidden)
        add(list, (mcx_candidate){ .identifier = { .has_uid = true, .uid = party->uid } });
    if (party->hidden || party->uri.len == 0)
        return;
    if (says_monthly)
        add_months(list);
    if (list->kms && list->kms->periods->len > 0)
        add_known_periods(list, seen_us, hint);
    else if (list->kms && list->kms->master_secrets->len > 0)
        add_usual_periods(list);
    if (add_key_sets(list) && !says_monthly)
        add_months(list);
}

GBytes *mcx_identifier_octets(const mcx_candidates *list, const mcx_identifier *identifier, mcx_uid_form form)
{
    if (identifier->has_uid)
        return mcx_uid_in_form(&identifier->uid, form);
    if (form != MCX_UID_RAW)
        return NULL;
    return mcx_monthly_identifier(list->party->uri, list->message->ntp_seconds, identifier->month_shift);
}

static bool is_hash_for(const mcx_user_keys *set, mcx_key_periods periods, uint64_t number)
{
    mcx_uid uid = mcx_uid_of(mcx_bytes_of_text(set->user), mcx_bytes_of_text(set->kms->uri), periods, number);

    return same_uid(&uid, &set->uid);
}

/* The hash proves a period. Where it fits none, the key set's own word is taken. */
static void describe_by_set(const mcx_mikey *message, const mcx_user_keys *set, mcx_identifier *identifier)
{
    MCX_EACH (const mcx_key_periods, periods, set->kms->periods) {
        uint64_t timed = mcx_key_period_at(*periods, message->ntp_seconds);
        const uint64_t numbers[] = { set->period, timed, timed - 1, timed + 1,
                                     period_from_1970(message, *periods) };

        for (size_t i = 0; set->user && i < G_N_ELEMENTS(numbers); i++) {
            if (is_hash_for(set, *periods, numbers[i])) {
                set_period(identifier, message, *periods, numbers[i]);
                return;
            }
        }
    }
    if (set->has_period && set->kms->periods->len > 0) {
        set_period(identifier, message, g_array_index(set->kms->periods, mcx_key_periods, 0), set->period);
        identifier->is_of_own_making = set->user != NULL;
    }
}

void mcx_describe_identifier(const mcx_candidates *list, mcx_identifier *identifier)
{
    const GPtrArray *sets =
        identifier->has_uid ? mcx_keyring_sets_with_uid(list->keyring, &identifier->uid) : NULL;
    const mcx_user_keys *set = sets ? sets->pdata[0] : NULL;

    if (!set || identifier->has_period)
        return;
    describe_by_set(list->message, set, identifier);
    if (set->kms != list->kms && list->party->kms_uri.len > 0)
        identifier->other_kms = set->kms->uri;
}

static bool has_set_of_timed_period(const mcx_candidates *list)
{
    const GPtrArray *sets = mcx_keyring_sets_of_user(list->keyring, list->party->uri);
    uint64_t timed =
        mcx_key_period_at(g_array_index(list->kms->periods, mcx_key_periods, 0), list->message->ntp_seconds);

    for (guint i = 0; sets && i < MIN(sets->len, SUGGESTING_SETS); i++) {
        if (((const mcx_user_keys *)sets->pdata[sets->len - 1 - i])->period == timed)
            return true;
    }
    return false;
}

bool mcx_candidates_are_complete(const mcx_candidates *list)
{
    mcx_identifier sample = { .has_uid = false };

    if (list->party->hidden || (list->count > 0 && !list->all[0].identifier.has_uid))
        return true;
    if (!list->kms || list->kms->periods->len == 0 || !list->message->has_time)
        return false;
    if (list->kms->newest_set && list->kms->newest_set->has_uid)
        describe_by_set(list->message, list->kms->newest_set, &sample);
    return !sample.is_of_own_making || has_set_of_timed_period(list);
}
