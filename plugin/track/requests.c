/* Finds the users who asked for a free floor and never got it (TS 24.380 6.3.4.3.3).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/verdict.h"

typedef struct {
    const mcx_wait *first;
    unsigned denied, ignored, undecided;
    bool has_other_fate;
} asker;

static int64_t start_of(const mcx_burst *burst)
{
    return burst->grant.frame != 0 ? burst->grant.time_us : burst->first_media.time_us;
}

static int64_t end_of(const mcx_burst *burst)
{
    if (burst->release.frame != 0)
        return burst->release.time_us;
    return burst->grant.frame != 0 ? MCX_NEVER : burst->last_media.time_us;
}

/* Where the capture lacks a Taken, it has that talker's media. */
static bool was_floor_free(const mcx_wait *wait)
{
    const mcx_side *from = wait->first->from;
    const GPtrArray *bursts = wait->first->is.call->bursts;
    int64_t margin_us = mcx_in_flight_us(from->leg);
    int64_t from_us = mcx_time_of_event(wait->first) - margin_us,
            to_us = (wait->reply ? mcx_time_of_event(wait->reply) : wait->last_us) + margin_us;

    for (guint i = wait->bursts_before - MIN(wait->bursts_before, MCX_MAX_TALKERS);
         i <= wait->bursts_before && i < bursts->len; i++) {
        if (start_of(bursts->pdata[i]) <= to_us && end_of(bursts->pdata[i]) >= from_us)
            return false;
    }
    return !from->peer->sent_closed;
}

static void count_request(mcx_model *model, const mcx_wait *wait, GPtrArray *askers)
{
    const mcx_control_event *request = wait->first;
    asker *known = mcx_look_up(model, MCX_CALL_HAS_ASKER, request->is.call, (uintptr_t)request->from);
    bool is_denied = wait->reply && wait->reply->meaning->kind == MCX_DENY && wait->reply->is.authenticated;

    if (!known) {
        known = mcx_pool_new(&model->pool, asker);
        known->first = wait;
        mcx_enter(model, MCX_CALL_HAS_ASKER, request->is.call, (uintptr_t)request->from, known);
        g_ptr_array_add(askers, known);
    }
    known->denied += is_denied;
    known->ignored += wait->is_ignored;
    known->undecided += !wait->reply && !wait->is_ignored;
    known->has_other_fate |=
        (wait->reply && !is_denied) || !request->is.authenticated || !was_floor_free(wait);
}

static void report(mcx_model *model, const asker *who)
{
    const mcx_control_event *request = who->first->first, *deny = who->first->reply;
    const char *cause = deny && deny->said.cause >= 0
                            ? mcx_model_text(model, ". The first Deny has cause %d", deny->said.cause)
                            : "";
    mcx_finding_state *finding = mcx_add_finding(
        model, MCX_FLOOR_NEVER_GRANTED, &request->is,
        "%s never gets the floor, although nobody holds it (requests denied: %u, ignored: %u)%s",
        mcx_side_name(request->from), who->denied, who->ignored, cause);

    mcx_blame_side(finding, request->from->peer);
    ((mcx_call_state *)request->is.call)->has_futile_request = true;
}

void mcx_check_requests(mcx_model *model)
{
    GPtrArray *askers = g_ptr_array_new();

    MCX_EACH_POINTER (const mcx_wait, wait, model->waits) {
        const mcx_control_event *message = wait->first;

        if (message->meaning->kind == MCX_REQUEST && !wait->for_ack && message->is.call &&
            message->from->peer && message->from->peer->is.role == MCX_SERVER &&
            !message->from->leg->doubtful && message->purpose != MCX_SPK)
            count_request(model, wait, askers);
    }
    MCX_EACH_POINTER (const mcx_burst_state, burst, model->bursts) {
        asker *known = mcx_look_up(model, MCX_CALL_HAS_ASKER, burst->is.call, (uintptr_t)burst->holder);

        if (known && !burst->is.without_grant)
            known->has_other_fate = true;
    }
    MCX_EACH_POINTER (const asker, each, askers) {
        if (!each->has_other_fate && each->denied + each->ignored > each->undecided)
            report(model, each);
    }
    g_ptr_array_unref(askers);
}
