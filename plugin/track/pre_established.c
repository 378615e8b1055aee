/* Calls on a pre-established session (TS 24.380 clause 9).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

/* The INVITE of a pre-established session looks like that of a call, and was taken for one; and floor control
 * may overtake a Connect. Returns the call that either has started, if it may be the one that is now set up.
 */
static mcx_call_state *recognise_session(mcx_model *model, mcx_leg *leg, bool may_have_begun)
{
    mcx_call_state *call = leg->call;
    bool was_known = leg->pre_established;

    leg->pre_established = true;
    if (!call || leg->left || leg->connected || call->is.group || call->is.caller)
        return NULL;
    if (call->is.bursts->len > 0)
        return may_have_begun ? call : NULL;
    if (!was_known && leg->dialog.call_id)
        model->hindsight->grew |= g_hash_table_add(model->hindsight->sessions, GUINT_TO_POINTER(leg->seed));
    return call;
}

static mcx_call_state *find_or_start_call(mcx_model *model, mcx_call_state *begun, const mcx_call *names,
                                          mcx_moment at)
{
    mcx_call_state *call = mcx_call_named(model, names, at.time_us);

    if (call && begun && begun->is.bursts->len > 0)
        mcx_same_call(model, call, begun);
    if (!call) {
        call = begun ? begun : mcx_call_new(model, at);
        call->is.start_seen |= call->is.start.frame == at.frame;
    }
    mcx_name_call(model, call, names);
    return call;
}

void mcx_refer(mcx_model *model, mcx_sip_event *event, const mcx_call *names)
{
    const mcx_sip_message *said = &event->said;
    mcx_moment at = mcx_moment_of(&said->origin);
    mcx_leg *leg = mcx_look_up(model, MCX_LEG_BY_CALL_ID, said->call_id, 0);
    mcx_call_state *call = mcx_look_up(model, MCX_CALL_BY_REFER, said->call_id, 0);
    mcx_call named = *names;

    if (!leg)
        leg = mcx_look_up(model, MCX_LEG_BY_USER, said->from, 0);
    if (leg && leg->ended)
        leg = NULL;
    if (!named.service)
        named.service = leg ? leg->service : MCX_SERVICE_MCPTT;
    named.caller = mcx_id_of(model->facts->names, said->from, named.service, at.frame);
    named.caller = named.caller ? named.caller : said->from;
    if (!call || call->refer_cseq != said->cseq) {
        call = find_or_start_call(model, leg ? recognise_session(model, leg, false) : NULL, &named, at);
        call->refer_cseq = said->cseq;
        if (event->description && event->description->floor.implicit_request)
            call->implicit_request = at;
        if (leg)
            leg->referred = call;
        else
            mcx_enter(model, MCX_CALL_BY_REFERRER, NULL, mcx_host_number(&said->origin.src), call);
        mcx_enter(model, MCX_CALL_BY_REFER, said->call_id, 0, call);
    }
    mcx_add_call_id(model, call, said->call_id);
    event->is.call = &call->is;
    event->is.procedure_kind = "call";
}

/* The call that this client's REFER asked for, if it still waits for its Connect. */
static mcx_call_state *take_referred_call(mcx_model *model, mcx_leg *leg, const mcx_origin *origin)
{
    uint64_t client = mcx_host_number(&origin->dst);
    mcx_call_state *call =
        leg->referred ? leg->referred : mcx_look_up(model, MCX_CALL_BY_REFERRER, NULL, client);

    if (call && !leg->referred)
        mcx_enter(model, MCX_CALL_BY_REFERRER, NULL, client, NULL);
    leg->referred = NULL;
    return call && !call->is.end_seen ? call : NULL;
}

static mcx_call names_in_connect(const mcx_control_event *message)
{
    enum {
        PRIVATE = 1,
        PREARRANGED = 3,
        CHAT = 4,
    };
    const mcx_control_message *fields = &message->said;
    mcx_call names = { .service = MCX_SERVICE_MCPTT,
                       .group = fields->group,
                       .caller = fields->inviting_user };

    if (fields->group || fields->session_type == PREARRANGED || fields->session_type == CHAT) {
        names.kind = MCX_CALL_GROUP;
    } else if (fields->session_type == PRIVATE) {
        names.kind = MCX_CALL_PRIVATE;
        names.callee = fields->inviting_user ? message->from->peer->is.user : NULL;
    }
    return names;
}

static void connect_call(mcx_model *model, mcx_control_event *message)
{
    mcx_leg *leg = message->from->leg;
    mcx_side *client = message->from->peer;
    mcx_moment at = mcx_moment_of(&message->is.origin);
    mcx_call names = names_in_connect(message);
    mcx_call_state *referred = take_referred_call(model, leg, &message->is.origin);

    if (!referred && leg->connected && leg->session == message->said.session)
        return;

    mcx_call_state *call =
        referred ? referred : find_or_start_call(model, recognise_session(model, leg, true), &names, at);
    bool overtaken = call == leg->call && !leg->left && call->is.bursts->len > 0;
    bool has_floor_control = names.kind == MCX_CALL_GROUP || call->is.kind == MCX_CALL_GROUP;

    mcx_name_call(model, call, &names);
    if (!overtaken) {
        mcx_join_call(model, leg, call, at);
        /* A private call may have no floor control. */
        mcx_reset_floor(
            client, has_floor_control && message->is.authenticated ? MCX_NO_PERMISSION : MCX_FLOOR_UNKNOWN,
            at);
        if (referred && call->implicit_request.frame != 0)
            mcx_request_floor(client, NULL, call->implicit_request);
    }
    leg->pre_established = leg->connected = true;
    leg->session = message->said.session;
}

void mcx_apply_session_control(mcx_model *model, mcx_control_event *message)
{
    mcx_leg *leg = message->from->leg;
    mcx_moment at = mcx_moment_of(&message->is.origin);

    if (leg->multicast || leg->ended)
        return;
    if (message->meaning->kind == MCX_CONNECT) {
        connect_call(model, message);
    } else if (message->meaning->kind == MCX_DISCONNECT) {
        leg->pre_established = true;
        mcx_leave_call(leg, at);
    } else if (message->said.reason_code > 0) {
        mcx_leave_call(leg, at); /* busy, or not accepted */
    } else if (!leg->connected) {
        mcx_reset_floor(message->from, MCX_FLOOR_UNKNOWN, at); /* the capture lacks the Connect */
    }
}
