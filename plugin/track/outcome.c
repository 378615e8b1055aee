/* Runs the checks that need the whole capture, and decides whether each call worked.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/verdict.h"

/* The setup of a pre-established session goes with the first call on it. */
static void list_in_call(mcx_event *event)
{
    const mcx_leg *leg = event->kind == MCX_EVENT_SIP ? ((const mcx_sip_event *)event)->leg : NULL;
    mcx_carriage *carriage = event->kind == MCX_EVENT_MEDIA ? ((mcx_media_event *)event)->carriage : NULL;
    const mcx_membership *first = leg ? mcx_pointer_at(leg->calls, 0) : NULL;

    if (!event->call && first && event->origin.frame < first->frame)
        event->call = &first->call->is;
    if (event->is_routine || (carriage && carriage->first != (void *)event))
        return;
    if (carriage) {
        event->packets = mcx_packets_in(carriage);
        event->last = carriage->last->last;
        carriage->is_certain &= !carriage->from->leg->doubtful;
    }
    if (event->call)
        g_ptr_array_add(event->call->events, event);
}

static void measure_loss(const mcx_model *model, mcx_call_state *call)
{
    MCX_EACH_POINTER (const mcx_side, side, call->sides) {
        const mcx_link *link =
            side->peer ? mcx_link_between(model->facts->links, &side->host, &side->peer->host) : NULL;

        if (link && link->lost > 0)
            call->loss_permille =
                MAX(call->loss_permille,
                    1 + (unsigned)(UINT64_C(1000) * link->lost / ((uint64_t)link->packets + link->lost)));
    }
}

/* KPI 2 of TS 22.179: the call's own request to its grant, if somebody had answered by then. */
static void time_setup(mcx_call_state *call)
{
    const mcx_burst *first = mcx_pointer_at(call->is.bursts, 0);

    if (!first || !call->is.start_seen || first->request.frame != call->is.start.frame)
        return;
    MCX_EACH_POINTER (const mcx_side, side, call->sides) {
        const mcx_dialog *dialog = &side->leg->dialog;

        if (side->leg != call->first_leg && !side->leg->pre_established && dialog->established &&
            dialog->final && mcx_time_of_event(dialog->final) <= first->grant.time_us)
            call->is.end_to_end_us = first->access_us;
    }
}

static void time_speech(mcx_call_state *call)
{
    GArray *delays = g_array_new(FALSE, FALSE, sizeof(int64_t));

    MCX_EACH_POINTER (const mcx_burst, burst, call->is.bursts) {
        MCX_EACH (const mcx_listener, listener, burst->listeners) {
            if (listener->delay_us != MCX_NO_TIME)
                g_array_append_vals(delays, &listener->delay_us, 1);
        }
    }
    call->is.mouth_to_ear_us = mcx_percentile(delays, 95);
    g_array_unref(delays);
}

/* The bursts of a call, by their fate. One may count as both heard and harmed. */
typedef struct {
    unsigned heard, harmed, in_doubt, closed;
} fates;

static fates fates_in(const mcx_call *call)
{
    fates count = { 0 };

    MCX_EACH_POINTER (const mcx_burst_state, burst, call->bursts) {
        bool is_lost =
            burst->is_spoilt || (burst->left_out > 0 && burst->reached == 0 && !burst->is_in_doubt);

        count.harmed += is_lost || burst->is_lossy || burst->left_out > 0;
        if (is_lost)
            continue;
        count.closed += burst->is_closed;
        count.in_doubt += burst->is_in_doubt;
        count.heard += burst->carriages && !burst->is_closed;
    }
    return count;
}

static void decide(mcx_call_state *call)
{
    mcx_call *is = &call->is;
    fates count = fates_in(is);
    bool has_speech = count.heard + count.closed > 0,
         was_harmed = count.harmed > 0 || call->has_futile_request;

    if (!has_speech && (call->is_barred || is->sip_status == 487)) {
        is->outcome = MCX_CALL_FAILED;
        is->outcome_text = call->is_barred ? NULL : "it was cancelled before it was set up";
    } else if (was_harmed || (has_speech && call->lacks_member)) {
        is->outcome = has_speech || count.in_doubt > 0 ? MCX_DEGRADED : MCX_CALL_FAILED;
    } else if (count.closed > 0) {
        is->outcome_text = "its media stayed closed";
    } else if (count.in_doubt > 0) {
        is->outcome_text = "the capture does not show what became of a turn to talk";
    } else if (has_speech) {
        is->outcome = MCX_WORKED;
    } else if (is->start_seen && !is->off_network && is->sip_status / 100 != 2) {
        is->outcome_text =
            is->sip_status / 100 == 3 ? "it was redirected" : "the capture does not show how its setup ended";
    } else {
        is->outcome_text =
            is->service == MCX_SERVICE_MCDATA ? "the capture shows no data in it" : "nobody talked";
    }
}

static bool bears_on_outcome(const mcx_call_finding *finding)
{
    static const mcx_finding causes[] = { MCX_CALL_REFUSED,        MCX_CALL_UNANSWERED,
                                          MCX_FLOOR_NEVER_GRANTED, MCX_MEDIA_SILENT,
                                          MCX_MEDIA_NOT_RELAYED,   MCX_MEDIA_LOSS,
                                          MCX_MEDIA_SDP_MISMATCH,  MCX_KEY_NOT_DELIVERED,
                                          MCX_DATA_REFUSED };

    for (size_t i = 0; i < G_N_ELEMENTS(causes); i++) {
        if (causes[i] == finding->finding)
            return finding->blame != MCX_BLAME_CAPTURE;
    }
    return false;
}

static void list_cause(mcx_model *model, const mcx_call_finding *finding)
{
    mcx_call *call = (mcx_call *)finding->event->call;

    if (call && (call->outcome == MCX_CALL_FAILED || call->outcome == MCX_DEGRADED) &&
        bears_on_outcome(finding) && mcx_is_first_in_call(model, call, finding->finding, call)) {
        call->first_cause = call->first_cause ? call->first_cause : finding;
        g_array_append_vals(call->causes, &finding->finding, 1);
    }
}

static void conclude_call(mcx_model *model, mcx_call_state *call)
{
    MCX_EACH_POINTER (mcx_burst_state, burst, call->is.bursts) {
        mcx_check_floor_duties(model, burst);
        mcx_check_talker(model, burst);
        mcx_measure_reception(model, burst);
    }
    mcx_check_relay(model, call);
    time_setup(call);
    time_speech(call);
    if (!mcx_decide_data_call(call))
        decide(call);
    if (!call->is.group && call->is.kind != MCX_CALL_PRIVATE && call->has_key_id)
        call->is.group = mcx_facts_of_key(model->facts, call->key_id)->group;
    mcx_list_parties(model, call);
}

void mcx_conclude(mcx_model *model)
{
    MCX_EACH_POINTER (mcx_event, event, model->events)
        list_in_call(event);
    MCX_EACH_POINTER (mcx_call_state, call, model->calls)
        measure_loss(model, call);
    mcx_report_unanswered(model);
    mcx_check_setups(model);
    mcx_conclude_procedures(model);
    mcx_check_requests(model);
    mcx_check_agreements(model);
    mcx_check_group_keys(model);
    MCX_EACH_POINTER (mcx_call_state, call, model->calls)
        conclude_call(model, call);
    mcx_list_findings(model);
    MCX_EACH_POINTER (const mcx_call_finding, finding, model->findings)
        list_cause(model, finding);
    g_array_unref(model->identities);
    model->identities = mcx_list_identities(model->facts->names);
}
