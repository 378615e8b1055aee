/* The order in which deviations are tried.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/streams/search.h"

#include "keys/streams/trial.h"

/* Keys are tried blind only when the packet names none that is known. */
static bool is_blind(const mcx_deviation *deviation)
{
    return deviation->step == MCX_STEP_MKI && deviation->choice != MCX_MKI_REVERSED;
}

/* Adds each deviation from first on to the choices in base. */
static bool try_one_more(mcx_trial *t, const mcx_choices *base, size_t first, mcx_reach how_far)
{
    for (size_t i = first; i < mcx_deviation_count; i++) {
        const mcx_deviation *added = &mcx_deviations[i];
        mcx_choices choices = *base;

        if (choices.of[added->step] || (is_blind(added) && t->request->names_known_key))
            continue;
        choices.of[added->step] = added->choice;
        if (mcx_try_choices(t, &choices, how_far))
            return true;
    }
    return false;
}

static bool try_pairs(mcx_trial *t, mcx_reach how_far)
{
    for (size_t i = 0; i < mcx_deviation_count; i++) {
        mcx_choices first = { { 0 } };

        first.of[mcx_deviations[i].step] = mcx_deviations[i].choice;
        if (!(is_blind(&mcx_deviations[i]) && t->request->names_known_key) &&
            try_one_more(t, &first, i + 1, how_far))
            return true;
    }
    return false;
}

/* Of a sender's last deviations, those that can show in this kind of packet. */
static mcx_choices deviations_for(const mcx_search_request *request)
{
    mcx_choices last_deviations = *request->last_deviations;

    for (size_t i = 0; i < mcx_deviation_count; i++) {
        const mcx_deviation *deviation = &mcx_deviations[i];

        if (last_deviations.of[deviation->step] == deviation->choice &&
            deviation->only & (request->packet->is_rtcp ? MCX_ONLY_RTP | MCX_ONLY_GMK : MCX_ONLY_RTCP))
            last_deviations.of[deviation->step] = 0;
    }
    return last_deviations;
}

static bool try_all(mcx_trial *t)
{
    static const struct {
        mcx_reach standard, single, pair;
    } reaches[] = {
        [MCX_SEARCH_QUICK] = { { MCX_LIKELY_USERS, 4, true, true, true },
                               { 2, 1, false, false, true },
                               { 0 } },
        [MCX_SEARCH_SINGLES] = { { MCX_LIKELY_USERS, 16, true, true, true },
                                 { 2, 1, false, false, true },
                                 { 0 } },
        [MCX_SEARCH_FULL] = { { MCX_LIKELY_USERS, 16, true, true, true },
                              { 2, 1, false, false, true },
                              { 1, 1, false, false, false } },
        [MCX_SEARCH_THOROUGH] = { { MCX_LIKELY_USERS, 256, true, true, true },
                                  { MCX_LIKELY_USERS, 4, false, true, true },
                                  { 4, 3, false, false, false } },
    };
    const mcx_search_request *request = t->request;
    const mcx_choices standard = { { 0 } };
    const mcx_choices last_deviations = request->last_deviations ? deviations_for(request) : standard;
    bool has_deviated = !mcx_choices_are_standard(&last_deviations);
    mcx_reach single = reaches[request->effort].single;

    if (mcx_try_choices(t, &standard, reaches[request->effort].standard) ||
        (has_deviated && mcx_try_choices(t, &last_deviations, single)))
        return true;
    return request->effort != MCX_SEARCH_QUICK &&
           (try_one_more(t, &standard, 0, single) ||
            (request->effort != MCX_SEARCH_SINGLES && try_pairs(t, reaches[request->effort].pair)) ||
            (has_deviated && try_one_more(t, &last_deviations, 0, single)));
}

bool mcx_search(const mcx_search_request *request, mcx_recipe *recipe, uint32_t *counter)
{
    mcx_trial t;

    memset(&t, 0, sizeof t);
    t.request = request;
    t.reading.recipe.is_rtcp = request->packet->is_rtcp;
    bool found = try_all(&t);
    mcx_wipe(&t.masters, sizeof t.masters);
    if (!found)
        return false;
    *recipe = t.reading.recipe;
    *counter = t.counter;
    /* An MKI with the GMK-ID twice opens in the standard way, and still has no User Salt. */
    if (!recipe->is_rtcp && recipe->rand && recipe->key->kind == MCX_GMK && recipe->csb_id == recipe->key_id)
        recipe->choices.of[MCX_STEP_CSB_ID] = MCX_CSB_GMK_ID;
    return true;
}
