/* Takes in a control message: what it is, who sent it, and which call it belongs to.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

#include "keys/purpose.h"

enum {
    BROADCAST_CALL = 0x4000 /* TS 24.380 8.2.3.15 */
};

static bool is_waiting(const mcx_wait *wait)
{
    return wait && !wait->met;
}

static mcx_guess guess_from(const mcx_side *from)
{
    const mcx_leg *leg = from->leg;
    const mcx_side *peer = from->peer;
    mcx_guess guess = {
        .service = leg->service,
        .sender = leg->off_network ? MCX_ROLE_UNKNOWN : from->role,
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

static mcx_exchange *message_new(mcx_model *model, const mcx_control_entry *entry, const mcx_meaning *meaning)
{
    mcx_exchange *message = mcx_pool_new(&model->pool, mcx_exchange);
    mcx_exchange *first = g_hash_table_lookup(model->messages, GUINT_TO_POINTER(entry->head.frame));
    const char *title = entry->title ? entry->title : meaning->title;

    message->entry = entry;
    message->meaning = meaning;
    message->is = (mcx_message){
        .origin = entry->origin,
        .position = entry->position,
        .title = title ? title : "Control message",
        .authenticated = entry->protection != MCX_SENT_CLOSED,
        .wants_ack = meaning->may_want_ack && (entry->subtype & MCX_ACK_BIT),
        .is_floor = mcx_is_floor_control(meaning->kind),
        .response_us = MCX_NO_TIME,
    };
    model->here = (mcx_call_finding){ .origin = entry->origin, .message = &message->is };
    if (first) {
        message->next = first->next;
        first->next = message;
    } else {
        g_hash_table_insert(model->messages, GUINT_TO_POINTER(entry->head.frame), message);
    }
    return message;
}

/* Off-network, floor control goes under the key of the media, requests go to the whole group, and a client
 * whose requests nobody answers takes the floor itself (TS 24.380 7.2.3 and 13.1). */
static bool shows_off_network(const mcx_exchange *message)
{
    const mcx_side *from = message->from;
    mcx_kind kind = message->meaning->kind;

    if (from->leg->signalled)
        return false;
    return message->entry->purpose == MCX_GMK || message->entry->purpose == MCX_PCK ||
           (from->leg->multicast && message->meaning->sender == MCX_PARTICIPANT) ||
           (kind == MCX_TAKEN && from->last_sent && from->last_sent->meaning->kind == MCX_REQUEST);
}

static void learn_role(mcx_model *model, const mcx_exchange *message)
{
    mcx_side *from = message->from;
    mcx_leg *leg = from->leg;

    if (!leg->off_network && shows_off_network(message)) {
        leg->off_network = true;
        leg->doubtful = false;
    }
    if (leg->off_network) {
        from->role = MCX_PARTICIPANT;
        if (from->peer)
            from->peer->role = MCX_PARTICIPANT;
    } else if (message->meaning->sender && message->is.authenticated) {
        mcx_prove_role(model, from, message->meaning->sender);
    } else if (message->meaning->sender && !from->role) {
        mcx_assume_role(from, message->meaning->sender);
    }
}

/* A new port alone may be NAT's doing. With a new SSRC too, it is another sender. */
static void check_sender(const mcx_exchange *message)
{
    const mcx_exchange *first = message->from->first_sent;

    if (first && message->from->peer && !mcx_endpoint_equal(&first->is.origin.src, &message->is.origin.src) &&
        (first->entry->ssrc != message->entry->ssrc ||
         !mcx_same_host(&first->is.origin.src, &message->is.origin.src)))
        message->from->leg->doubtful = true;
}

/* Keep-alives, and the end of a call that was never seen, start no call. */
static mcx_talk *call_of(mcx_model *model, const mcx_exchange *message)
{
    mcx_leg *leg = message->from->leg;
    mcx_moment at = mcx_moment_of(&message->is.origin);

    if (message->is.is_floor && message->meaning->kind != MCX_ACK)
        return mcx_call_for_traffic(model, message->from, at);
    return leg->left && at.time_us - leg->left_us > MCX_LINGER_US ? NULL : leg->call;
}

static void learn_about_call(mcx_model *model, mcx_talk *call, const mcx_exchange *message)
{
    mcx_leg *leg = message->from->leg;
    mcx_call names = { .off_network = leg->off_network };

    if (message->is.authenticated)
        names.service = mcx_service_of(message->meaning);
    if (!leg->service)
        leg->service = names.service;
    if (message->entry->indicator & BROADCAST_CALL)
        names.kind = MCX_CALL_BROADCAST;
    mcx_name_call(model, call, &names);
}

static void list_message(mcx_exchange *message)
{
    mcx_talk *call = (mcx_talk *)message->is.call;

    if (call) {
        g_ptr_array_add(call->is.messages, message);
        mcx_extend_call(call, mcx_moment_of(&message->is.origin));
    }
}

static void note_protection(mcx_model *model, const mcx_exchange *message)
{
    mcx_leg *leg = message->from->leg;
    bool keep_alive = message->meaning->kind == MCX_ACK && message->is.acknowledges == 0;

    if (!message->is.call || keep_alive)
        return;

    mcx_call_finding mixed = mcx_finding_on_message(MCX_SRTP_MIXED_PROTECTION, message);
    mcx_call_finding closed = mcx_finding_on_message(MCX_FLOOR_UNAUTHENTICATED, message);

    mcx_note_protection(model, message->from, message->entry->protection, &mixed);
    if (!message->is.authenticated && !leg->noted_closed) {
        leg->noted_closed = true;
        mcx_accuse(
            model, &closed,
            "Closed control messages of this call are named by their subtypes alone, and are not checked");
    }
}

static void apply_on_leg(mcx_model *model, mcx_exchange *message)
{
    mcx_side *from = message->from;

    learn_role(model, message);
    check_sender(message);
    if (!message->is.is_floor)
        mcx_apply_session_control(model, message);

    mcx_talk *call = call_of(model, message);
    mcx_side *addressee = mcx_addressee(model, message);

    if (call) {
        message->is.call = &call->is;
        learn_about_call(model, call, message);
    }
    mcx_link_message(model, message, addressee);
    if (call && message->is.is_floor)
        mcx_apply_floor(model, message, addressee);
    if (!message->is.user && from->role == MCX_PARTICIPANT)
        message->is.user = from->user;
    else if (!message->is.user && addressee && from->role == MCX_SERVER &&
             message->meaning->kind != MCX_TAKEN)
        message->is.user = addressee->user;
    note_protection(model, message);
    if (!from->first_sent)
        from->first_sent = message;
    from->last_sent = message;
}

void mcx_apply_control(mcx_model *model, const mcx_control_entry *entry)
{
    bool closed = entry->protection == MCX_SENT_CLOSED;
    const mcx_meaning *meaning = closed ? mcx_guess_meaning(entry, &(mcx_guess){ 0 }) : mcx_meaning_of(entry);
    mcx_exchange *message;

    if (mcx_is_bearer_control(meaning->kind)) {
        message = message_new(model, entry, meaning);
        mcx_apply_bearer_control(model, message);
    } else {
        mcx_route route = mcx_route_control(model, &entry->origin, entry->ssrc);
        mcx_guess guess = guess_from(route.from);

        if (!guess.sender && route.from->peer && mcx_is_client(model->witness, &entry->origin.dst) &&
            !route.leg->off_network && route.leg->signalled)
            guess.sender = MCX_SERVER;
        message = message_new(model, entry, closed ? mcx_guess_meaning(entry, &guess) : meaning);
        message->from = route.from;
        apply_on_leg(model, message);
    }
    list_message(message);
}
