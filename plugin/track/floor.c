/* Who may talk: the states of a floor participant (TS 24.380 6.2.4 and 7.2.3, TS 24.581 9.2).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/floor.h"

enum {
    NO_PERMISSION_TO_SEND = 3, /* a cause of Floor Revoke */
    NOT_QUEUED = 254,          /* a queue position */
};

static void set_state(mcx_side *side, mcx_floor_state state, const mcx_control_event *message, mcx_moment at)
{
    side->floor.state = state;
    side->floor.since = at;
    side->floor.cause = message ? message->is.title : NULL;
    side->floor.proven = message && mcx_is_proof(message);
    side->leg->epoch++;
}

static bool is_stray(const mcx_burst_state *burst)
{
    return burst && !mcx_is_over(burst) && burst->is.grant.frame == 0;
}

/* Whether media may be held against a state that follows from this message. A link between servers carries
 * the media of many users. For PoC, and for MCVideo off-network, the rules are not confirmed. */
bool mcx_is_proof(const mcx_control_event *message)
{
    mcx_service service = mcx_service_of(message->meaning);

    return message->is.authenticated && message->purpose != MCX_SPK &&
           (service == MCX_SERVICE_MCPTT ||
            (service == MCX_SERVICE_MCVIDEO && !message->from->leg->off_network));
}

mcx_talker_id mcx_talker_in(const mcx_control_event *message)
{
    const mcx_control_message *said = &message->said;

    return (mcx_talker_id){ said->granted_party ? said->granted_party : said->user_id, said->ssrc_count == 1,
                            said->ssrc_count == 1 ? said->ssrcs[0] : 0 };
}

/* At the start or the end of a call. */
void mcx_reset_floor(mcx_side *side, mcx_floor_state state, mcx_moment at)
{
    mcx_burst_state *burst = side->floor.burst;
    bool talks = burst && burst->holder == side && !mcx_is_over(burst);

    if (talks)
        mcx_end_burst(burst, at);
    side->floor =
        (mcx_floor){ .burst = burst,
                     .grace_us = talks ? at.time_us + mcx_in_flight_us(side->leg) : side->floor.grace_us,
                     .chance = { at.time_us - MCX_IN_FLIGHT_US, at.time_us - MCX_IN_FLIGHT_US, false } };
    set_state(side, state, NULL, at);
    side->floor.proven = state == MCX_NO_PERMISSION;
}

/* message is NULL for an implicit request. */
void mcx_request_floor(mcx_side *side, mcx_control_event *message, mcx_moment at)
{
    mcx_floor *floor = &side->floor;

    if (floor->state == MCX_QUEUED || (floor->state == MCX_HOLDING && !message))
        return;
    floor->request = at;
    floor->requested_by = message;
    floor->waited_in_queue = false;
    floor->chance = (mcx_chance){ at.time_us, at.time_us, true };
    floor->rival = floor->state == MCX_HOLDING ? floor->rival : NULL;
    if (floor->state != MCX_HOLDING)
        set_state(side, MCX_PENDING, message, at);
}

/* Media that ran ahead of the server's answer was sent without a grant after all. */
static void report_if_early(const mcx_floor_input *s, const mcx_side *side)
{
    mcx_burst_state *burst = side->floor.burst;

    if (is_stray(burst) && mcx_is_proof(s->message) &&
        s->at.time_us - burst->is.first_media.time_us > mcx_in_flight_us(s->leg))
        mcx_report_ungranted(s->model, burst);
}

/* The burst that a grant starts. The Takens to the others, or the first media, may have come before it. */
static mcx_burst_state *burst_for_grant(mcx_model *model, mcx_side *side, const mcx_talker_id *who,
                                        mcx_moment at)
{
    mcx_burst_state *burst = side->floor.burst;

    if (is_stray(burst) && burst->holder == side && burst->permission != MCX_UNGRANTED &&
        mcx_burst_goes_on(burst, at.time_us)) {
        burst->permission = MCX_UNJUDGED;
        return burst;
    }
    if (burst && burst->holder == side)
        mcx_end_burst(burst, at);
    burst = mcx_find_burst(model, side->leg->call, who, at.time_us);
    if (burst && !burst->holder && burst->told_on != side->leg && burst->is.grant.frame != 0 &&
        at.time_us - burst->is.grant.time_us <=
            (burst->is.packets == 0 ? MCX_RETRY_US : mcx_in_flight_us(side->leg)))
        return burst;
    return mcx_burst_new(model, side->leg->call);
}

static void time_access(mcx_burst_state *burst, const mcx_floor *floor)
{
    if (floor->request.frame == 0)
        return;
    burst->is.request = floor->request;
    burst->is.queued = floor->waited_in_queue;
    if (burst->is.grant.time_us >= floor->request.time_us)
        burst->is.access_us = burst->is.grant.time_us - floor->request.time_us;
    if (floor->requested_by) {
        floor->requested_by->is.burst = &burst->is;
        burst->is.authenticated &= floor->requested_by->is.authenticated;
    }
}

/* message is NULL for mc_granted. */
mcx_burst_state *mcx_grant_floor(mcx_model *model, mcx_side *side, const mcx_control_event *message,
                                 mcx_moment at)
{
    mcx_floor *floor = &side->floor;
    mcx_talker_id who = message ? mcx_talker_in(message) : (mcx_talker_id){ 0 };

    if (!who.user && side->named)
        who.user = side->is.user;

    mcx_burst_state *burst = burst_for_grant(model, side, &who, at);

    mcx_give_burst(side, burst);
    mcx_identify_burst(model, burst, &who);
    burst->is.grant = at;
    burst->granted_by = message;
    if (who.has_ssrc && !side->leg->off_network)
        mcx_enter(model, MCX_GRANT_BY_SSRC, NULL, who.ssrc, burst);
    burst->grant_event = model->here;
    burst->is.authenticated = !message || message->is.authenticated;
    time_access(burst, floor);
    *floor = (mcx_floor){ .burst = burst };
    set_state(side, MCX_HOLDING, message, at);
    floor->proven |= !message;
    side->leg->call->holder = side;
    side->leg->sequence = -1; /* the talker gets no Taken, which may use up a number */
    return burst;
}

/* A grant that the capture lacks must follow this message. So must its request, unless that may be queued, or
 * has crossed the message. */
static void narrow_chance(const mcx_floor_input *s, mcx_side *side)
{
    mcx_chance *chance = &side->floor.chance;
    mcx_control_kind kind = s->message->meaning->kind;
    const mcx_wait *request = side->asked[MCX_REQUEST];

    chance->grant_from_us = s->at.time_us;
    if (s->from == side) {
        *chance = (mcx_chance){ s->at.time_us, s->at.time_us, false };
    } else if (side->floor.state == MCX_HOLDING || kind == MCX_IDLE || kind == MCX_DENY) {
        chance->request_from_us = MAX(chance->request_from_us, s->at.time_us - mcx_in_flight_us(s->leg));
        chance->was_asked =
            request && request->tries > 1 && s->at.time_us - request->last_us <= mcx_in_flight_us(s->leg);
    }
}

/* Media that was under way when permission ended is allowed for grace_us. */
void mcx_lose_floor(const mcx_floor_input *s, mcx_side *side, mcx_floor_state state, int64_t grace_us)
{
    mcx_floor *floor = &side->floor;
    mcx_burst_state *burst = floor->burst;
    bool was_allowed = floor->state == MCX_HOLDING || floor->state == MCX_FLOOR_UNKNOWN ||
                       (is_stray(burst) && burst->permission != MCX_UNGRANTED);

    if (burst && was_allowed && !mcx_is_over(burst) && (burst->holder == side || !burst->holder)) {
        mcx_end_burst(burst, s->at);
        burst->is.revoked = s->message->meaning->kind == MCX_REVOKE;
    }
    if (was_allowed)
        floor->grace_us = s->at.time_us + grace_us + (grace_us > 0 ? s->leg->slack_us : 0);
    narrow_chance(s, side);
    floor->rival = NULL;
    floor->shared = false;
    /* The first reason is the one to name. */
    if (floor->state != state || !floor->proven || !floor->cause)
        set_state(side, state, s->message, s->at);
}

void mcx_link_to_burst(const mcx_floor_input *s, const mcx_side *side)
{
    const mcx_burst_state *burst = side->floor.burst;

    if (burst && burst->is.call == s->message->is.call &&
        (!mcx_is_over(burst) || s->at.time_us - burst->is.release.time_us <= MCX_RETRY_US))
        s->message->is.burst = &burst->is;
}

static void on_request(const mcx_floor_input *s)
{
    mcx_side *side = s->from;
    const mcx_burst_state *burst = side->floor.burst;

    mcx_name_side(s->model, side, s->message->said.user_id, MCX_BY_CLIENT);
    mcx_route_ssrc(s->model, side, s->message->said.ssrc, s->at);
    /* The capture lacks the end of that burst too. Its excuse must not cover the next. */
    if (is_stray(burst) && burst->permission == MCX_EXCUSED)
        mcx_end_burst(side->floor.burst, s->at);
    s->leg->requester = side;
    if (s->message->is.repeats) {
        report_if_early(s, side);
    } else if (side->floor.state == MCX_HOLDING && burst->is.packets == 0 &&
               s->at.time_us - burst->is.grant.time_us <= MCX_RETRY_US) {
        /* It crossed the grant, or the grant did not arrive. */
        s->message->is.repeats = burst->is.request.frame;
        s->message->is.burst = &burst->is;
        side->asked[MCX_REQUEST]->excused = true;
        side->floor.burst->was_asked_again = true;
    } else {
        mcx_request_floor(side, s->message, s->at);
    }
}

static void on_release(const mcx_floor_input *s)
{
    mcx_side *side = s->from;
    mcx_burst_state *burst = side->floor.burst;

    mcx_name_side(s->model, side, s->message->said.user_id, MCX_BY_CLIENT);
    /* It stopped as soon as a Revoke got through. */
    if (is_stray(burst) && side->floor.revoked_us != 0 &&
        s->at.time_us - side->floor.revoked_us <= mcx_in_flight_us(s->leg))
        mcx_excuse_ungranted(burst);
    mcx_link_to_burst(s, side);
    mcx_lose_floor(s, side, MCX_NO_PERMISSION, MCX_IN_FLIGHT_US);
    side->floor.grace_us = MIN(side->floor.grace_us, s->at.time_us + mcx_in_flight_us(s->leg));
}

static void on_revoke(const mcx_floor_input *s)
{
    if (!s->to)
        return;
    if (s->message->said.cause == NO_PERMISSION_TO_SEND && is_stray(s->to->floor.burst) &&
        mcx_is_proof(s->message))
        mcx_report_ungranted(s->model, s->to->floor.burst);
    else if (s->message->is.repeats && is_stray(s->to->floor.burst))
        s->to->floor.revoked_us = s->at.time_us;
    mcx_link_to_burst(s, s->to);
    mcx_lose_floor(s, s->to, MCX_NO_PERMISSION, MCX_REVOKE_GRACE_US);
}

/* Either side may end an MCVideo transmission. */
static void on_end_request(const mcx_floor_input *s)
{
    if (s->from->is.role == MCX_SERVER)
        on_revoke(s);
    else
        on_release(s);
}

/* Off-network, the one who grants the floor to another gives it up, and one who takes it ends all other
 * bursts. */
static void hand_over(const mcx_floor_input *s, mcx_side *next)
{
    mcx_side *before = s->leg->arbitrator;

    if (before && before != next && before->floor.state == MCX_HOLDING) {
        mcx_lose_floor(s, before, MCX_NO_PERMISSION, MCX_IN_FLIGHT_US);
        before->floor.proven &= before == s->from; /* else it may be out of range of the new talker */
    }
    s->leg->arbitrator = next;
}

/* The floor was given to a second participant. That is reported only if the first goes on talking. */
static void note_rival(const mcx_floor_input *s)
{
    mcx_side *holder = s->leg->call->holder;

    if (holder && holder != s->to && holder->floor.state == MCX_HOLDING && holder->floor.proven &&
        !holder->floor.shared && !holder->floor.rival && !s->shared && mcx_is_proof(s->message) &&
        !s->leg->off_network) {
        holder->floor.rival = s->message;
        holder->leg->epoch++;
    }
}

void mcx_grant(const mcx_floor_input *s, mcx_side *side)
{
    mcx_floor *floor = &side->floor;
    mcx_talker_id who = mcx_talker_in(s->message);
    bool crossed_release = floor->state == MCX_NO_PERMISSION && floor->request.frame == 0 && floor->burst &&
                           mcx_is_over(floor->burst) && floor->burst->is.grant.frame != 0 &&
                           s->at.time_us - floor->burst->is.grant.time_us <= MCX_RETRY_US &&
                           side->last_sent && side->last_sent->meaning->kind == MCX_RELEASE &&
                           s->at.time_us - side->last_sent->is.origin.time_us <= mcx_in_flight_us(s->leg);

    if (s->leg->off_network)
        hand_over(s, side);
    if (crossed_release || (floor->state == MCX_HOLDING && floor->request.frame == 0)) {
        /* Whether the participant acts on a grant that crosses its Release is not for a trace to judge. */
        floor->proven &= !crossed_release;
        mcx_identify_burst(s->model, floor->burst, &who);
    } else {
        if (floor->requested_by)
            report_if_early(s, side);
        else if (is_stray(floor->burst) &&
                 s->at.time_us - floor->burst->is.first_media.time_us <= mcx_in_flight_us(s->leg))
            mcx_excuse_ungranted(
                floor->burst); /* the capture lacks the request, and the media overtook the grant */
        note_rival(s);
        if (!s->shared)
            mcx_end_heard_bursts(s->leg, NULL, s->at);
        mcx_grant_floor(s->model, side, s->message, s->at);
    }
    floor->shared |= s->shared;
    if (who.has_ssrc)
        mcx_route_ssrc(s->model, side, who.ssrc, s->at);
    s->message->is.burst = &floor->burst->is;
}

static void on_granted(const mcx_floor_input *s)
{
    mcx_talker_id who = mcx_talker_in(s->message);

    if (s->to) {
        if (s->leg->off_network)
            mcx_name_side(s->model, s->to, who.user, MCX_BY_CLIENT);
        mcx_grant(s, s->to);
    } else if (s->leg->off_network) {
        hand_over(s, NULL);
        s->message->is.burst = &mcx_announce(s, &who)->is;
    }
}

static void on_deny(const mcx_floor_input *s)
{
    if (!s->to || s->to->floor.state == MCX_HOLDING)
        return;
    report_if_early(s, s->to);
    mcx_lose_floor(s, s->to, MCX_NO_PERMISSION, s->to->floor.state == MCX_PENDING ? 0 : MCX_IN_FLIGHT_US);
    s->to->floor.request.frame = 0;
    s->to->floor.requested_by = NULL;
}

static void on_queue_info(const mcx_floor_input *s)
{
    if (!s->to || s->to->floor.state == MCX_HOLDING)
        return;
    bool is_queued = s->message->said.queue_position != NOT_QUEUED;

    /* The request keeps its time, so a grant that comes all the same is timed from it. */
    report_if_early(s, s->to);
    mcx_lose_floor(s, s->to, is_queued ? MCX_QUEUED : MCX_NO_PERMISSION, MCX_IN_FLIGHT_US);
    s->to->floor.waited_in_queue |= is_queued;
    s->to->floor.chance.was_asked = true;
}

/* An Ack for an answer that the capture lacks shows that the answer came. */
static void on_ack(const mcx_floor_input *s)
{
    enum {
        GRANTED = 1,
        DENY = 3,
        QUEUE_POSITION_INFO = 9,
    };
    int type = s->message->said.acknowledged_type & MCX_SUBTYPE_BITS;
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
mcx_side *mcx_addressee(const mcx_model *model, const mcx_control_event *message)
{
    mcx_side *from = message->from, *requester = from->leg->requester;
    const char *user = message->said.user_id;
    mcx_control_kind kind = message->meaning->kind;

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

void mcx_apply_floor(mcx_model *model, mcx_control_event *message, mcx_side *addressee)
{
    static void (*const handlers[MCX_OTHER_FLOOR + 1])(const mcx_floor_input *) = {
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
    mcx_floor_input s = {
        .model = model,
        .message = message,
        .leg = message->from->leg,
        .from = message->from,
        .to = addressee,
        .at = mcx_moment_of(&message->is.origin),
        .shared = (message->said.indicator & (MCX_DUAL_FLOOR | MCX_MULTI_TALKER)) ||
                  message->said.ssrc_count > 1 || mcx_service_of(message->meaning) == MCX_SERVICE_MCVIDEO,
    };

    if (!s.leg->left && handlers[message->meaning->kind])
        handlers[message->meaning->kind](&s);
    /* A closed message may have been a grant, whatever its subtype says. */
    if (!message->is.authenticated && s.from->peer && s.from->is.role != MCX_PARTICIPANT) {
        s.from->peer->floor.proven = false;
        s.leg->epoch++;
    }
}
