/* Links requests to answers, and messages to acknowledgements.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

static int64_t time_of(const mcx_control_event *message)
{
    return message->is.origin.time_us;
}

static bool is_recent(const mcx_wait *wait, const mcx_control_event *message)
{
    return wait && time_of(message) - wait->last_us <= MCX_RETRY_US;
}

static bool is_open(const mcx_wait *wait)
{
    return wait && !wait->met && wait->until_us == MCX_NEVER;
}

static void give_up(mcx_wait *wait, int64_t now_us)
{
    if (is_open(wait))
        wait->until_us = now_us;
}

void mcx_stop_waiting(mcx_side *side, int64_t now_us)
{
    for (size_t i = 0; i < G_N_ELEMENTS(side->asked); i++)
        give_up(side->asked[i], now_us);
    for (size_t i = 0; i < G_N_ELEMENTS(side->unacknowledged); i++)
        give_up(side->unacknowledged[i], now_us);
}

/* Whether a device may be blamed if this message gets nothing back. The rules of PoC are not confirmed. */
static bool is_binding(const mcx_control_event *message)
{
    const mcx_leg *leg = message->from->leg;

    return message->is.authenticated && message->from->peer && !leg->off_network && !leg->ended &&
           !(leg->left && message->is.is_floor) && mcx_service_of(message->meaning) != MCX_SERVICE_UNKNOWN;
}

static bool says_the_same(const mcx_control_event *a, const mcx_control_event *b)
{
    const mcx_control_message *first = &a->said, *second = &b->said;

    return a->meaning == b->meaning && a->is.call == b->is.call && first->sequence == second->sequence &&
           first->user_id == second->user_id && first->granted_party == second->granted_party &&
           first->ssrc_count == second->ssrc_count &&
           memcmp(first->ssrcs, second->ssrcs, first->ssrc_count * sizeof(uint32_t)) == 0;
}

/* Starts a wait in the slot, or counts another try of the one that is there. */
static mcx_wait *wait_for(mcx_model *model, mcx_wait **slot, mcx_control_event *message)
{
    mcx_wait *wait = *slot;

    if (is_open(wait) && is_recent(wait, message) && says_the_same(wait->first, message)) {
        message->is.repeats = wait->first->is.origin.frame;
        wait->tries++;
        wait->last_us = time_of(message);
        return wait;
    }

    mcx_wait new = { message,
                     1,
                     time_of(message),
                     MCX_NEVER,
                     .excused = !is_binding(message),
                     .bursts_before = message->is.call ? message->is.call->bursts->len : 0 };

    /* What comes back next may be meant for either, and a try that crossed its answer needs no second one. */
    if (is_open(wait) && is_recent(wait, message))
        wait->excused = true;
    if (wait && wait->met && time_of(message) - wait->until_us <= mcx_in_flight_us(message->from->leg))
        new.excused = true;
    give_up(wait, time_of(message));
    *slot = g_memdup2(&new, sizeof new);
    g_ptr_array_add(model->waits, *slot);
    return *slot;
}

static void meet(mcx_wait *wait, mcx_control_event *reply)
{
    int64_t elapsed = time_of(reply) - time_of(wait->first);

    wait->met = true;
    wait->reply = reply;
    wait->until_us = time_of(reply);
    if (reply->is.response_us == MCX_NO_TIME && elapsed >= 0)
        reply->is.response_us = elapsed;
}

/* Idle and Taken go to everyone all the time, so they answer only what was just asked. */
static bool may_answer(const mcx_control_event *reply, const mcx_wait *wait, mcx_control_kind asked)
{
    mcx_control_kind kind = reply->meaning->kind;

    if (!wait || wait->met || !mcx_answers(kind, asked))
        return false;
    if (kind == MCX_TAKEN && mcx_service_of(reply->meaning) == MCX_SERVICE_MCVIDEO &&
        !reply->from->leg->off_network)
        return false; /* another's transmission does not stand in the way */
    if (kind == MCX_TAKEN && asked == MCX_REQUEST && wait->tries > 1 && !is_open(wait))
        return false; /* it answers the Release with which the client gave up */
    return is_recent(wait, reply) || (is_open(wait) && kind != MCX_TAKEN && kind != MCX_IDLE);
}

static void link_answer(mcx_control_event *reply, mcx_side *asker)
{
    for (mcx_control_kind asked = 0; asked < MCX_ASKING_KINDS; asked++) {
        mcx_wait *wait = asker->asked[asked];

        if (!may_answer(reply, wait, asked))
            continue;
        meet(wait, reply);
        if (wait->for_ack)
            wait->first->is.ack_in = reply->is.origin.frame;
        wait->first->is.answer_in = reply->is.origin.frame;
        if (reply->is.request_in == 0)
            reply->is.request_in = wait->first->is.origin.frame;
    }
}

/* An Ack that does not say what it is for is taken for the latest message that wants one. */
static mcx_wait *wait_for_ack(const mcx_side *sender, const mcx_control_event *ack)
{
    mcx_wait *latest = NULL;

    if (ack->said.acknowledged_type >= 0)
        return sender->unacknowledged[ack->said.acknowledged_type & MCX_SUBTYPE_BITS];
    for (size_t i = 0; i < G_N_ELEMENTS(sender->unacknowledged); i++) {
        mcx_wait *wait = sender->unacknowledged[i];

        if (wait && !wait->met && (!latest || wait->last_us > latest->last_us))
            latest = wait;
    }
    return latest;
}

/* An Ack long after the message is a keep-alive. */
static void link_ack(mcx_control_event *ack)
{
    mcx_wait *wait = ack->from->peer ? wait_for_ack(ack->from->peer, ack) : NULL;

    if (!wait || wait->met || !is_recent(wait, ack)) {
        ack->from->stray_ack = ack;
        return;
    }
    meet(wait, ack);
    wait->first->is.ack_in = ack->is.origin.frame;
    ack->is.acknowledges = wait->first->is.origin.frame;
    ack->is.burst = wait->first->is.burst;
}

/* The tap may have missed the message and seen the network's duplicate, which can come after the Ack. */
static void await_ack(mcx_model *model, mcx_control_event *message)
{
    mcx_side *from = message->from;
    int type = message->said.subtype & MCX_SUBTYPE_BITS;
    mcx_wait *wait = wait_for(model, &from->unacknowledged[type], message);
    const mcx_control_event *early = from->peer ? from->peer->stray_ack : NULL;

    wait->for_ack = true;
    wait->excused |=
        early && time_of(message) - time_of(early) < from->leg->slack_us &&
        (early->said.acknowledged_type < 0 || (early->said.acknowledged_type & MCX_SUBTYPE_BITS) == type);
}

/* A closed message may be anything, so it may be what the other side was waiting for. */
static void excuse_waits(mcx_side *side, const mcx_control_event *closed)
{
    for (size_t i = 0; i < G_N_ELEMENTS(side->asked); i++)
        if (side->asked[i])
            side->asked[i]->excused |= is_recent(side->asked[i], closed);
    for (size_t i = 0; i < G_N_ELEMENTS(side->unacknowledged); i++)
        if (side->unacknowledged[i])
            side->unacknowledged[i]->excused |= is_recent(side->unacknowledged[i], closed);
}

/* Idle, Taken, Granted and Revoke are sent again on timers of the server. */
static void link_repeat(mcx_control_event *message)
{
    const mcx_control_event *before = message->from->last_floor_sent;
    const mcx_side *peer = message->from->peer;

    if (before && says_the_same(before, message) && message->is.request_in == 0 &&
        message->is.authenticated && message->meaning->kind >= MCX_ASKING_KINDS &&
        (time_of(message) - time_of(before) <= MCX_RETRY_US || message->said.sequence >= 0) &&
        !(message->meaning->kind == MCX_GRANTED && peer && peer->floor.state != MCX_HOLDING))
        message->is.repeats = before->is.repeats ? before->is.repeats : before->is.origin.frame;
    message->from->last_floor_sent = message;
}

static void ask(mcx_model *model, mcx_control_event *message)
{
    mcx_side *from = message->from;
    mcx_control_kind kind = message->meaning->kind;
    mcx_wait *wait = wait_for(model, &from->asked[kind], message);

    if (kind == MCX_RELEASE || kind == MCX_END_REQUEST) {
        wait->ends_talk |= from->floor.state == MCX_HOLDING && !from->floor.shared;
        give_up(from->asked[MCX_REQUEST], time_of(message));
        give_up(from->asked[MCX_QUEUE_REQUEST], time_of(message));
    } else if (kind == MCX_REQUEST) {
        give_up(from->asked[MCX_RELEASE], time_of(message));
    } else if (!message->is.is_floor) {
        /* TS 24.380 9.2.2: without the ack bit, only the Connect that starts a call is answered. */
        const mcx_membership *membership = mcx_latest_at(from->leg->calls, message->is.origin.frame);

        wait->for_ack = message->is.wants_ack;
        wait->excused |= !wait->for_ack && !(kind == MCX_CONNECT && membership &&
                                             membership->frame == wait->first->is.origin.frame);
    }
}

/* A talker's Release is what brings an Idle about. Any other message may have crossed one, and finds its
 * receiver in a state that drops it (TS 24.380 6.2.4.1). */
static bool may_cross_idle(const mcx_wait *wait, const mcx_control_event *idle)
{
    const mcx_side *sender = wait->first->from;
    const mcx_wait *release = sender->asked[MCX_RELEASE];
    const mcx_burst *burst = wait->first->is.burst;
    mcx_control_kind kind = wait->first->meaning->kind;
    bool has_talked = burst && burst->packets > 0 &&
                      time_of(wait->first) - burst->last_media.time_us < MCX_SILENCE_US - MCX_MS(1000);

    if (ABS(time_of(idle) - wait->last_us) > mcx_in_flight_us(sender->leg))
        return false;
    if (sender != idle->from)
        return time_of(idle) <= wait->last_us ||
               !(kind == MCX_RELEASE && release && release->ends_talk && has_talked);
    return time_of(idle) >= wait->last_us && kind != MCX_IDLE && kind != MCX_TAKEN &&
           !(kind == MCX_GRANTED && burst && burst->packets > 0);
}

static void excuse_crossing(mcx_side *side, const mcx_control_event *idle)
{
    for (size_t i = 0;
         side && idle && idle->meaning->kind == MCX_IDLE && i < G_N_ELEMENTS(side->unacknowledged); i++) {
        if (side->unacknowledged[i] && !side->unacknowledged[i]->met)
            side->unacknowledged[i]->excused |= may_cross_idle(side->unacknowledged[i], idle);
    }
}

void mcx_link_message(mcx_model *model, mcx_control_event *message, mcx_side *addressee)
{
    mcx_side *from = message->from;
    mcx_control_kind kind = message->meaning->kind;

    if (!message->is.authenticated && from->peer)
        excuse_waits(from->peer, message);
    if (kind == MCX_ACK) {
        link_ack(message);
        return;
    }
    if (addressee)
        link_answer(message, addressee);
    link_repeat(message);
    if (kind < MCX_ASKING_KINDS)
        ask(model, message);
    if (message->is.wants_ack && message->is.is_floor)
        await_ack(model, message);
    excuse_crossing(from, message);
    excuse_crossing(from->peer, message);
    if (from->peer && message->is.wants_ack)
        excuse_crossing(from, from->peer->last_floor_sent);
}
