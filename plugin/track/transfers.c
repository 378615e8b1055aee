/* MCData sessions (TS 24.582 clauses 6, 7 and 13): whose each MSRP message is, and whether it arrived.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/verdict.h"

enum {
    MSRP_OK = 200
};

/* One MSRP message on one leg. */
typedef struct mcx_transfer {
    mcx_msrp_event *whole; /* the chunk that completes it, or NULL */
    const mcx_event *refusal;
    bool has_data, is_aborted;
    struct mcx_transfer *next; /* of its call */
} transfer;

void mcx_note_data_session(mcx_model *model, mcx_side *side, const mcx_sip_event *event)
{
    mcx_call_state *call = side->leg->call;

    for (size_t i = 0; i < event->description->count; i++) {
        const mcx_media_line *line = &event->description->lines[i];

        if (line->path)
            mcx_enter(model, MCX_SIDE_BY_PATH, NULL, line->path, side);
        if (!line->tunnels_ip || !call || call->tunnels_ip)
            continue;
        call->tunnels_ip = true;
        mcx_add_finding(model, MCX_DATA_IP_CONNECTIVITY, &event->is,
                        "This session tunnels IP packets. They are not opened or checked");
    }
}

static mcx_side *sender_of(const mcx_model *model, const mcx_msrp_message *said)
{
    mcx_side *from = mcx_look_up(model, MCX_SIDE_BY_PATH, NULL, said->from_path);
    const mcx_side *to = mcx_look_up(model, MCX_SIDE_BY_PATH, NULL, said->to_path);

    /* A server may have one path for all its sessions. */
    return to && (!from || from->is.role == MCX_SERVER) ? to->peer : from;
}

static void list_in_call(mcx_event *event, const mcx_side *from)
{
    event->is_routine = false;
    if (from && from->leg->call)
        mcx_extend_call(from->leg->call, mcx_moment_of(&event->origin));
}

static transfer *transfer_of(mcx_model *model, const mcx_msrp_message *said, const mcx_side *from)
{
    uint64_t key = said->from_path + 3 * said->to_path + said->message_id;
    transfer *found = mcx_look_up(model, MCX_TRANSFER_BY_ID, NULL, key);

    if (found && !found->whole)
        return found;
    found = mcx_pool_new(&model->pool, transfer);
    mcx_enter(model, MCX_TRANSFER_BY_ID, NULL, key, found);
    if (from && from->leg->call) {
        found->next = from->leg->call->transfers;
        from->leg->call->transfers = found;
    }
    return found;
}

static void apply_chunk(mcx_model *model, mcx_msrp_event *event, const mcx_side *from)
{
    const mcx_msrp_message *said = &event->said;
    transfer *message = transfer_of(model, said, from);
    const mcx_call *call = event->is.call;
    const mcx_sip_event *invite = from ? from->leg->dialog.invite : NULL;
    const char *type = invite ? invite->said.info.request_type : NULL;

    mcx_enter(model, MCX_TRANSFER_BY_CHUNK, NULL, said->from_path + 3 * said->to_path + said->transaction,
              message);
    message->has_data |= !said->is_empty;
    message->is_aborted |= said->is_aborted;
    event->is.title = said->is_aborted ? "SEND, aborted" : "SEND";
    /* In a session of short data, any member may be the author. */
    if (call && from && from->peer && from->is.role == MCX_SERVER &&
        (call->kind == MCX_CALL_PRIVATE || (type && !strstr(type, "session"))))
        event->is.author = from->peer->is.user == call->caller ? call->callee : call->caller;
    if (said->size > 0)
        message->whole = event;
    if (said->size > 0 || said->is_aborted)
        list_in_call(&event->is, from);
}

/* A status other than 200 may stand for a fault of either side, or for a policy (RFC 4975 10). */
static void refuse(mcx_model *model, transfer *message, mcx_msrp_event *answer)
{
    mcx_finding_state *finding =
        mcx_add_finding(model, MCX_DATA_REFUSED, &answer->is, "An MSRP message is refused with the status %u",
                        answer->said.status);

    finding->is.blame = MCX_BLAME_OPEN;
    finding->is.victim = answer->is.receiver->user;
    message->refusal = &answer->is;
}

static void apply_answer(mcx_model *model, mcx_msrp_event *answer, const mcx_side *from)
{
    const mcx_msrp_message *said = &answer->said;
    bool is_report = said->role == MCX_MSRP_REPORT;
    transfer *message =
        mcx_look_up(model, is_report ? MCX_TRANSFER_BY_ID : MCX_TRANSFER_BY_CHUNK, NULL,
                    said->to_path + 3 * said->from_path + (is_report ? said->message_id : said->transaction));
    mcx_event *whole = message && message->whole ? &message->whole->is : NULL;

    answer->is.title = mcx_model_text(model, is_report ? "REPORT %u" : "%u to SEND", said->status);
    if (!message || message->refusal || said->status == 0)
        return;
    if (said->status != MSRP_OK)
        refuse(model, message, answer);
    else if (!whole || !(is_report || whole->position == said->transaction))
        return;
    list_in_call(&answer->is, from);
    if (whole) {
        whole->status = said->status;
        answer->is.response_us = MAX(mcx_time_of_event(answer) - mcx_time_of_event(whole), 0);
    }
}

void mcx_apply_msrp(mcx_model *model, mcx_msrp_event *event)
{
    const mcx_side *from = sender_of(model, &event->said);

    event->is.is_routine = true;
    if (from) {
        mcx_sent_by(&event->is, from);
        event->is.user = from->is.user;
        event->is.call = from->leg->call ? &from->leg->call->is : NULL;
        from->leg->last_us = MAX(from->leg->last_us, mcx_time_of_event(event));
    }
    if (event->said.role == MCX_MSRP_SEND)
        apply_chunk(model, event, from);
    else
        apply_answer(model, event, from);
}

bool mcx_decide_data_call(mcx_call_state *call)
{
    unsigned accepted = 0, failed = 0, aborted = 0, closed = 0, in_doubt = 0;
    mcx_call *is = &call->is;

    for (const transfer *each = call->transfers; each; each = each->next) {
        bool is_accepted = each->whole && each->whole->is.status == MSRP_OK;

        failed += each->refusal || each->is_aborted;
        aborted += each->is_aborted && !each->refusal;
        accepted += is_accepted && !each->refusal;
        closed += each->whole && each->whole->said.is_closed;
        in_doubt += each->has_data && !is_accepted;
    }
    if (is->bursts->len > 0 || accepted + failed + in_doubt + (call->tunnels_ip && !call->is_barred) == 0)
        return false;
    if (failed > 0 || (accepted > 0 && call->lacks_member)) {
        is->outcome = accepted > 0 ? MCX_DEGRADED : MCX_CALL_FAILED;
        is->outcome_text = aborted > 0 ? "a message was aborted by its sender" : NULL;
    } else if (closed > 0) {
        is->outcome_text = "its data stayed closed";
    } else if (in_doubt > 0) {
        is->outcome_text = "the capture does not show that each message was accepted";
    } else if (accepted > 0) {
        is->outcome = MCX_WORKED;
    } else {
        is->outcome_text = "it tunnels IP packets, which are not checked";
    }
    return true;
}
