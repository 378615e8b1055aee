/* Takes in a control message: what it is, who sent it, and which call it belongs to.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

enum {
    BROADCAST_CALL = 0x4000, /* TS 24.380 8.2.3.15 */
    TEMPORARY_GROUP = 0x0100,
    UNICAST_MEDIA_FLOW_CONTROL = 11,
};

static bool is_waiting(const mcx_wait *wait)
{
    return wait && !wait->met;
}

static mcx_flow_past guess_from(const mcx_side *from)
{
    const mcx_leg *leg = from->leg;
    const mcx_side *peer = from->peer;
    mcx_flow_past guess = {
        .service = leg->service,
        .sender = leg->off_network ? MCX_ROLE_UNKNOWN : from->is.role,
        .sender_holds_floor = from->floor.state == MCX_HOLDING,
        .has_sessions = leg->connected,
    };

    if (peer) {
        guess.peer_wants_floor = peer->floor.state > MCX_NO_PERMISSION;
        guess.owes_session_ack =
            is_waiting(peer->asked[MCX_CONNECT]) || is_waiting(peer->asked[MCX_DISCONNECT]);
    }
    return guess;
}

static void interpret(mcx_control_event *message, const mcx_meaning *meaning)
{
    const char *title = message->said.title ? message->said.title : meaning->title;

    message->meaning = meaning;
    message->is.title = title ? title : "Control message";
    message->is.authenticated = message->said.protection != MCX_SENT_CLOSED;
    message->is.wants_ack = meaning->may_want_ack && (message->said.subtype & MCX_ACK_FLAG);
    message->is.is_floor = mcx_is_floor_control(meaning->kind);
}

/* Off-network, floor control goes under the key of the media, requests go to the whole group, and a client
 * whose requests nobody answers takes the floor itself (TS 24.380 7.2.3 and 13.1). */
static bool shows_off_network(const mcx_control_event *message)
{
    const mcx_side *from = message->from;
    mcx_control_kind kind = message->meaning->kind;

    if (from->leg->signalled)
        return false;
    return message->purpose == MCX_GMK || message->purpose == MCX_PCK ||
           (from->leg->multicast && message->meaning->sender == MCX_PARTICIPANT) ||
           (kind == MCX_TAKEN && from->last_sent && from->last_sent->meaning->kind == MCX_REQUEST);
}

static void learn_role(mcx_model *model, const mcx_control_event *message)
{
    mcx_side *from = message->from;
    mcx_leg *leg = from->leg;

    if (!leg->off_network && shows_off_network(message)) {
        leg->off_network = true;
        leg->doubtful = false;
    }
    if (leg->off_network) {
        from->is.role = MCX_PARTICIPANT;
        if (from->peer)
            from->peer->is.role = MCX_PARTICIPANT;
    } else if (message->meaning->sender && message->is.authenticated) {
        mcx_prove_role(model, from, message->meaning->sender);
    } else if (message->meaning->sender && !from->is.role) {
        mcx_assume_role(from, message->meaning->sender);
    }
}

/* A new port alone may be NAT's doing. With a new SSRC too, it is another sender. */
static void check_sender(const mcx_control_event *message)
{
    const mcx_control_event *first = message->from->first_sent;

    if (first && message->from->peer && !mcx_endpoint_equal(&first->is.origin.src, &message->is.origin.src) &&
        (first->said.ssrc != message->said.ssrc ||
         !mcx_same_host(&first->is.origin.src, &message->is.origin.src)))
        message->from->leg->doubtful = true;
}

/* Keep-alives, and the end of a call that was never seen, start no call. */
static mcx_call_state *call_of(mcx_model *model, const mcx_control_event *message)
{
    mcx_leg *leg = message->from->leg;
    mcx_moment at = mcx_moment_of(&message->is.origin);

    if (message->is.is_floor && message->meaning->kind != MCX_ACK)
        return mcx_call_for_traffic(model, message->from, at);
    return leg->left && at.time_us - leg->left_us > MCX_LINGER_US ? NULL : leg->call;
}

static void learn_about_call(mcx_model *model, mcx_call_state *call, const mcx_control_event *message)
{
    mcx_leg *leg = message->from->leg;
    mcx_call names = { .off_network = leg->off_network };

    if (message->is.authenticated)
        names.service = mcx_service_of(message->meaning);
    if (!leg->service)
        leg->service = names.service;
    if (message->said.indicator & BROADCAST_CALL)
        names.kind = MCX_CALL_BROADCAST;
    call->may_be_regrouped |= (message->said.indicator & TEMPORARY_GROUP) != 0;
    mcx_name_call(model, call, &names);
}

static void note_protection(mcx_model *model, const mcx_control_event *message)
{
    mcx_leg *leg = message->from->leg;
    bool keep_alive = message->meaning->kind == MCX_ACK && message->is.acknowledges == 0;

    if (!message->is.call || keep_alive)
        return;

    mcx_note_protection(model, message->from, message->said.protection, &message->is);
    if (!message->is.authenticated && !leg->noted_closed) {
        leg->noted_closed = true;
        mcx_add_finding(
            model, MCX_FLOOR_UNAUTHENTICATED, &message->is,
            "Closed control messages of this call are named by their subtypes alone, and are not checked");
    }
}

static void apply_on_leg(mcx_model *model, mcx_control_event *message)
{
    mcx_side *from = message->from;

    learn_role(model, message);
    check_sender(message);
    if (!message->is.is_floor)
        mcx_apply_session_control(model, message);

    mcx_call_state *call = call_of(model, message);
    mcx_side *addressee = mcx_addressee(model, message);

    if (call) {
        message->is.call = &call->is;
        learn_about_call(model, call, message);
    }
    mcx_link_message(model, message, addressee);
    if (call && message->is.is_floor)
        mcx_apply_floor(model, message, addressee);
    if (!message->is.user && from->is.role == MCX_PARTICIPANT)
        message->is.user = from->is.user;
    else if (!message->is.user && addressee && from->is.role == MCX_SERVER &&
             message->meaning->kind != MCX_TAKEN)
        message->is.user = addressee->is.user;
    note_protection(model, message);
    if (!from->first_sent)
        from->first_sent = message;
    from->last_sent = message;
    from->sent_closed |= !message->is.authenticated;
    from->has_stopped_flow |= message->meaning->subtype == UNICAST_MEDIA_FLOW_CONTROL &&
                              strcmp(message->meaning->name, "MCPT") == 0;
    if (call && message->is.is_floor && message->meaning->kind != MCX_ACK)
        g_ptr_array_add(from->floor_sent, message);
}

void mcx_apply_control(mcx_model *model, mcx_control_event *message)
{
    const mcx_origin *origin = &message->is.origin;
    bool closed = message->said.protection == MCX_SENT_CLOSED;

    interpret(message, closed ? mcx_guess_meaning(message, &(mcx_flow_past){ 0 }) : mcx_meaning_of(message));
    message->from = NULL;
    if (mcx_is_bearer_control(message->meaning->kind)) {
        mcx_apply_bearer_control(model, message);
    } else {
        mcx_route route = mcx_route_control(model, origin, message->said.ssrc);
        mcx_flow_past guess = guess_from(route.from);

        if (!guess.sender && route.from->peer && mcx_is_client(model->facts, &origin->dst) &&
            !route.leg->off_network && route.leg->signalled)
            guess.sender = MCX_SERVER;
        if (closed)
            interpret(message, mcx_guess_meaning(message, &guess));
        message->from = route.from;
        mcx_sent_by(&message->is, route.from);
        apply_on_leg(model, message);
    }
    if (message->is.call)
        mcx_extend_call((mcx_call_state *)message->is.call, mcx_moment_of(origin));
}

const mcx_control_event *mcx_floor_message_between(const mcx_side *side, mcx_control_kind kind,
                                                   int64_t from_us, int64_t to_us)
{
    guint low = 0, high = side->floor_sent->len;
    const mcx_control_event *message;

    while (low < high) {
        guint middle = low + (high - low) / 2;

        if (mcx_time_of_event(side->floor_sent->pdata[middle]) < from_us)
            low = middle + 1;
        else
            high = middle;
    }
    while ((message = mcx_pointer_at(side->floor_sent, low++)) && mcx_time_of_event(message) <= to_us) {
        if (message->meaning->kind == kind)
            return message;
    }
    return NULL;
}
