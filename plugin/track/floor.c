/* Who may talk: the states of a floor participant (TS 24.380 6.2.4 and 7.2.3, TS 24.581 9.2).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/floor.h"

#include "keys/purpose.h"

enum {
    NO_PERMISSION_TO_SEND = 3 /* a cause of Floor Revoke */
};

static void set_state(mcx_side *side, mcx_floor_state state, const mcx_exchange *message, mcx_moment at)
{
    side->floor.state = state;
    side->floor.since = at;
    side->floor.cause = message ? message->is.title : NULL;
    side->floor.proven = message && mcx_is_proof(message);
    side->leg->epoch++;
}

static bool is_stray(const mcx_turn *turn)
{
    return turn && !mcx_is_over(turn) && turn->is.grant.frame == 0;
}

/* Whether media may be held against a state that follows from this message. A link between servers carries
 * the media of many users. For PoC, and for MCVideo off-network, the rules are not confirmed. */
bool mcx_is_proof(const mcx_exchange *message)
{
    mcx_service service = mcx_service_of(message->meaning);

    return message->is.authenticated && message->entry->purpose != MCX_SPK &&
           (service == MCX_SERVICE_MCPTT ||
            (service == MCX_SERVICE_MCVIDEO && !message->from->leg->off_network));
}

mcx_identity mcx_identity_in(const mcx_exchange *message)
{
    const mcx_control_entry *entry = message->entry;

    return (mcx_identity){ entry->granted_party ? entry->granted_party : entry->user_id,
                           entry->ssrc_count == 1, entry->ssrc_count == 1 ? entry->ssrcs[0] : 0 };
}

/* At the start or the end of a call. */
void mcx_reset_floor(mcx_side *side, mcx_floor_state state, mcx_moment at)
{
    mcx_turn *turn = side->floor.turn;
    bool talks = turn && turn->holder == side && !mcx_is_over(turn);

    if (talks)
        mcx_end_turn(turn, at);
    side->floor =
        (mcx_floor){ .turn = turn, .grace_us = talks ? at.time_us + MCX_IN_FLIGHT_US : side->floor.grace_us };
    set_state(side, state, NULL, at);
    side->floor.proven = state == MCX_NO_PERMISSION;
}

/* message is NULL for an implicit request. */
void mcx_request_floor(mcx_side *side, mcx_exchange *message, mcx_moment at)
{
    mcx_floor *floor = &side->floor;

    if (floor->state == MCX_QUEUED || (floor->state == MCX_HOLDING && !message))
        return;
    floor->request = at;
    floor->requested_by = message;
    floor->waited_in_queue = false;
    if (floor->state != MCX_HOLDING)
        set_state(side, MCX_PENDING, message, at);
}

/* Media that ran ahead of the server's answer was sent without a grant after all. */
static void convict_if_early(const mcx_step *s, const mcx_side *side)
{
    mcx_turn *turn = side->floor.turn;

    if (is_stray(turn) && mcx_is_proof(s->message) &&
        s->at.time_us - turn->is.first_media.time_us > MCX_IN_FLIGHT_US)
        mcx_convict(s->model, turn);
}

/* The turn that a grant starts. The Takens to the others, or the first media, may have come before it. */
static mcx_turn *turn_for_grant(mcx_model *model, mcx_side *side, const mcx_identity *who, mcx_moment at)
{
    mcx_turn *turn = side->floor.turn;

    if (is_stray(turn) && turn->holder == side && turn->verdict != MCX_GUILTY &&
        mcx_turn_goes_on(turn, at.time_us)) {
        turn->verdict = MCX_UNJUDGED;
        return turn;
    }
    if (turn && turn->holder == side)
        mcx_end_turn(turn, at);
    turn = mcx_find_turn(model, side->leg->call, who, at.time_us);
    if (turn && !turn->holder && turn->told_on != side->leg && turn->is.grant.frame != 0 &&
        at.time_us - turn->is.grant.time_us <= MCX_IN_FLIGHT_US)
        return turn;
    return mcx_turn_new(model, side->leg->call);
}

static void time_access(mcx_turn *turn, const mcx_floor *floor)
{
    if (floor->request.frame == 0)
        return;
    turn->is.request = floor->request;
    turn->is.queued = floor->waited_in_queue;
    if (turn->is.grant.time_us >= floor->request.time_us)
        turn->is.access_us = turn->is.grant.time_us - floor->request.time_us;
    if (floor->requested_by) {
        floor->requested_by->is.burst = &turn->is;
        turn->is.authenticated &= floor->requested_by->is.authenticated;
    }
}

/* message is NULL for mc_granted. */
mcx_turn *mcx_grant_floor(mcx_model *model, mcx_side *side, const mcx_exchange *message, mcx_moment at)
{
    mcx_floor *floor = &side->floor;
    mcx_identity who = message ? mcx_identity_in(message) : (mcx_identity){ 0 };

    if (!who.user && side->named)
        who.user = side->user;

    mcx_turn *turn = turn_for_grant(model, side, &who, at);

    mcx_give_turn(side, turn);
    mcx_identify_turn(model, turn, &who);
    turn->is.grant = at;
    turn->is.authenticated = !message || message->is.authenticated;
    time_access(turn, floor);
    *floor = (mcx_floor){ .turn = turn };
    set_state(side, MCX_HOLDING, message, at);
    floor->proven |= !message;
    side->leg->call->holder = side;
    side->leg->sequence = -1; /* the talker gets no Taken, which may use up a number */
    return turn;
}

/* Media that was under way when permission ended is allowed for grace_us. */
void mcx_lose_floor(const mcx_step *s, mcx_side *side, mcx_floor_state state, int64_t grace_us)
{
    mcx_floor *floor = &side->floor;
    mcx_turn *turn = floor->turn;
    bool was_allowed = floor->state == MCX_HOLDING || floor->state == MCX_FLOOR_UNKNOWN ||
                       (is_stray(turn) && turn->verdict != MCX_GUILTY);

    if (turn && was_allowed && !mcx_is_over(turn) && (turn->holder == side || !turn->holder)) {
        mcx_end_turn(turn, s->at);
        turn->is.revoked = s->message->meaning->kind == MCX_REVOKE;
    }
    if (was_allowed)
        floor->grace_us = s->at.time_us + grace_us;
    floor->rival = NULL;
    floor->shared = false;
    /* The first reason is the one to name. */
    if (floor->state != state || !floor->proven || !floor->cause)
        set_state(side, state, s->message, s->at);
}

void mcx_tell_of_turn(const mcx_step *s, const mcx_side *side)
{
    const mcx_turn *turn = side->floor.turn;

    if (turn && turn->is.call == s->message->is.call &&
        (!mcx_is_over(turn) || s->at.time_us - turn->is.release.time_us <= MCX_RETRY_US))
        s->message->is.burst = &turn->is;
}

static void on_request(const mcx_step *s)
{
    mcx_side *side = s->from;
    const mcx_turn *turn = side->floor.turn;

    mcx_name_side(s->model, side, s->message->entry->user_id);
    mcx_route_ssrc(s->model, side, s->message->entry->ssrc, s->at);
    s->leg->requester = side;
    if (s->message->is.repeats) {
        convict_if_early(s, side);
    } else if (side->floor.state == MCX_HOLDING && turn->is.packets == 0 &&
               s->at.time_us - turn->is.grant.time_us <= MCX_RETRY_US) {
        /* It crossed the grant, or the grant did not arrive. */
        s->message->is.repeats = turn->is.request.frame;
        s->message->is.burst = &turn->is;
        side->asked[MCX_REQUEST]->excused = true;
    } else {
        mcx_request_floor(side, s->message, s->at);
    }
}

static void on_release(const mcx_step *s)
{
    mcx_side *side = s->from;
    mcx_turn *turn = side->floor.turn;

    mcx_name_side(s->model, side, s->message->entry->user_id);
    /* It stopped as soon as a Revoke got through. */
    if (is_stray(turn) && side->floor.revoked_us != 0 &&
        s->at.time_us - side->floor.revoked_us <= MCX_IN_FLIGHT_US)
        mcx_acquit(turn);
    mcx_tell_of_turn(s, side);
    mcx_lose_floor(s, side, MCX_NO_PERMISSION, MCX_IN_FLIGHT_US);
    side->floor.grace_us = MIN(side->floor.grace_us, s->at.time_us + MCX_IN_FLIGHT_US);
}

static void on_revoke(const mcx_step *s)
{
    if (!s->to)
        return;
    if (s->message->entry->cause == NO_PERMISSION_TO_SEND && is_stray(s->to->floor.turn) &&
        mcx_is_proof(s->message))
        mcx_convict(s->model, s->to->floor.turn);
    else if (s->message->is.repeats && is_stray(s->to->floor.turn))
        s->to->floor.revoked_us = s->at.time_us;
    mcx_tell_of_turn(s, s->to);
    mcx_lose_floor(s, s->to, MCX_NO_PERMISSION, MCX_REVOKE_GRACE_US);
}

/* Either side may end an MCVideo transmission. */
static void on_end_request(const mcx_step *s)
{
    if (s->from->role == MCX_SERVER)
        on_revoke(s);
    else
        on_release(s);
}

/* Off-network, the one who grants the floor to another gives it up, and one who takes it ends all other
 * turns. */
static void hand_over(const mcx_step *s, mcx_side *next)
{
    mcx_side *before = s->leg->arbitrator;

    if (before && before != next && before->floor.state == MCX_HOLDING) {
        mcx_lose_floor(s, before, MCX_NO_PERMISSION, MCX_IN_FLIGHT_US);
        before->floor.proven &= before == s->from; /* else it may be out of range of the new talker */
    }
    s->leg->arbitrator = next;
}

/* The floor was given to a second participant. That is reported only if the first goes on talking. */
static void note_rival(const mcx_step *s)
{
    mcx_side *holder = s->leg->call->holder;

    if (holder && holder != s->to && holder->floor.state == MCX_HOLDING && holder->floor.proven &&
        !holder->floor.shared && !holder->floor.rival && !s->shared && mcx_is_proof(s->message) &&
        !s->leg->off_network) {
        holder->floor.rival = s->message;
        holder->leg->epoch++;
    }
}

void mcx_grant(const mcx_step *s, mcx_side *side)
{
    mcx_floor *floor = &side->floor;
    mcx_identity who = mcx_identity_in(s->message);
    bool crossed_release = floor->state == MCX_NO_PERMISSION && floor->request.frame == 0 && floor->turn &&
                           mcx_is_over(floor->turn) && floor->turn->is.grant.frame != 0 &&
                           s->at.time_us - floor->turn->is.grant.time_us <= MCX_RETRY_US && side->last_sent &&
                           side->last_sent->meaning->kind == MCX_RELEASE &&
                           s->at.time_us - side->last_sent->is.origin.time_us <= MCX_IN_FLIGHT_US;

    if (s->leg->off_network)
        hand_over(s, side);
    if (crossed_release || (floor->state == MCX_HOLDING && floor->request.frame == 0)) {
        /* Whether the participant acts on a grant that crosses its Release is not for a trace to judge. */
        floor->proven &= !crossed_release;
        mcx_identify_turn(s->model, floor->turn, &who);
    } else {
        if (floor->requested_by)
            convict_if_early(s, side);
        else if (is_stray(floor->turn) &&
                 s->at.time_us - floor->turn->is.first_media.time_us <= MCX_IN_FLIGHT_US)
            mcx_acquit(floor->turn); /* the capture lacks the request, and the media overtook the grant */
        note_rival(s);
        if (!s->shared)
            mcx_end_heard_turns(s->leg, NULL, s->at);
        mcx_grant_floor(s->model, side, s->message, s->at);
    }
    floor->shared |= s->shared;
    if (who.has_ssrc)
        mcx_route_ssrc(s->model, side, who.ssrc, s->at);
    s->message->is.burst = &floor->turn->is;
}

static void on_granted(const mcx_step *s)
{
    mcx_identity who = mcx_identity_in(s->message);

    if (s->to) {
        if (s->leg->off_network)
            mcx_name_side(s->model, s->to, who.user);
        mcx_grant(s, s->to);
    } else if (s->leg->off_network) {
        hand_over(s, NULL);
        s->message->is.burst = &mcx_announce(s, &who)->is;
    }
}

static void on_deny(const mcx_step *s)
{
    if (!s->to || s->to->floor.state == MCX_HOLDING)
        return;
    convict_if_early(s, s->to);
    mcx_lose_floor(s, s->to, MCX_NO_PERMISSION, s->to->floor.state == MCX_PENDING ? 0 : MCX_IN_FLIGHT_US);
    s->to->floor.request.frame = 0;
    s->to->floor.requested_by = NULL;
}

static void on_queue_info(const mcx_step *s)
{
    if (!s->to || s->to->floor.state == MCX_HOLDING)
        return;
    convict_if_early(s, s->to);
    mcx_lose_floor(s, s->to, MCX_QUEUED, MCX_IN_FLIGHT_US);
    s->to->floor.waited_in_queue = true;
}

/* An Ack for an answer that the capture lacks shows that the answer came. */
static void on_ack(const mcx_step *s)
{
    enum {
        GRANTED = 1,
        DENY = 3,
        QUEUE_POSITION_INFO = 9,
    };
    int type = s->message->entry->acknowledged_type & MCX_SUBTYPE_BITS;
    mcx_floor *floor = &s->from->floor;
    mcx_wait *request = s->from->asked[MCX_REQUEST];
    bool just_asked = request && !request->met && s->at.time_us - request->last_us <= MCX_RETRY_US;

    if (s->message->is.acknowledges != 0 || s->leg->service != MCX_SERVICE_MCPTT ||
        (type != GRANTED && type != DENY && type != QUEUE_POSITION_INFO))
        return;
    if (just_asked)
        request->excused = true;
    if (type == GRANTED && (just_asked || floor->state == MCX_QUEUED)) {
        floor->proven = false;
        s->leg->epoch++;
    }
}

/* The side that a message is for. Off-network its User ID tells (TS 24.380 7.2.3); the caller grants itself.
 */
mcx_side *mcx_addressee(const mcx_model *model, const mcx_exchange *message)
{
    mcx_side *from = message->from, *requester = from->leg->requester;
    const char *user = message->entry->user_id;
    mcx_kind kind = message->meaning->kind;

    if (!from->leg->off_network)
        return from->peer;
    if (kind == MCX_TAKEN)
        return from;
    if (kind != MCX_GRANTED && kind != MCX_DENY && kind != MCX_QUEUE_INFO)
        return from->peer;

    mcx_side *named = user ? mcx_look_up(model, MCX_SIDE_BY_USER, from->leg, (uintptr_t)user) : NULL;

    if (named && (named != from || kind == MCX_GRANTED))
        return named;
    if (requester && requester != from && requester->floor.state >= MCX_PENDING &&
        !(user && requester->named))
        return requester;
    return kind == MCX_GRANTED && !user ? from : NULL;
}

void mcx_apply_floor(mcx_model *model, mcx_exchange *message, mcx_side *addressee)
{
    static void (*const handlers[MCX_OTHER_FLOOR + 1])(const mcx_step *) = {
        [MCX_REQUEST] = on_request,
        [MCX_RELEASE] = on_release,
        [MCX_END_REQUEST] = on_end_request,
        [MCX_GRANTED] = on_granted,
        [MCX_TAKEN] = mcx_on_taken,
        [MCX_DENY] = on_deny,
        [MCX_IDLE] = mcx_on_idle,
        [MCX_REVOKE] = on_revoke,
        [MCX_QUEUE_INFO] = on_queue_info,
        [MCX_ACK] = on_ack,
        [MCX_TALKER_ENDED] = mcx_on_talker_ended,
    };
    mcx_step s = {
        .model = model,
        .message = message,
        .leg = message->from->leg,
        .from = message->from,
        .to = addressee,
        .at = mcx_moment_of(&message->is.origin),
        .shared = (message->entry->indicator & (MCX_DUAL_FLOOR | MCX_MULTI_TALKER)) ||
                  message->entry->ssrc_count > 1 || mcx_service_of(message->meaning) == MCX_SERVICE_MCVIDEO,
    };

    if (!s.leg->left && handlers[message->meaning->kind])
        handlers[message->meaning->kind](&s);
    /* A closed message may have been a grant, whatever its subtype says. */
    if (!message->is.authenticated && s.from->peer && s.from->role != MCX_PARTICIPANT) {
        s.from->peer->floor.proven = false;
        s.leg->epoch++;
    }
}
