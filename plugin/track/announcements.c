/* What all participants are told: who has the floor, and that it is free (TS 24.380 6.2.4 and 6.3.4).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/floor.h"

/* The burst that another leg was granted just now, if this is its Taken whatever user it names. */
static mcx_burst_state *just_granted(const mcx_floor_input *s, const mcx_talker_id *who)
{
    const mcx_side *holder = s->leg->call->holder;
    mcx_burst_state *burst = holder && holder->floor.state == MCX_HOLDING ? holder->floor.burst : NULL;

    if (!burst || s->shared || s->leg->off_network || holder->leg == s->leg)
        return NULL;
    if (who->has_ssrc && burst->is.has_ssrc)
        return who->ssrc == burst->is.ssrc ? burst : NULL;

    const mcx_burst *before = mcx_pointer_at(burst->is.call->bursts, burst->is.number - 2);

    return s->at.time_us - burst->is.grant.time_us <= MCX_IN_FLIGHT_US &&
                   !(before && before->talker == who->user)
               ? burst
               : NULL;
}

/* A Taken for the SSRC that was just granted elsewhere makes two calls one, unless each has a name. */
static void join_granting_call(const mcx_floor_input *s, const mcx_talker_id *who)
{
    const mcx_burst_state *granted =
        who->has_ssrc ? mcx_look_up(s->model, MCX_GRANT_BY_SSRC, NULL, who->ssrc) : NULL;
    const mcx_call *own = &s->leg->call->is, *other = granted ? granted->is.call : own;

    if (other != own && s->at.time_us - granted->is.grant.time_us <= MCX_IN_FLIGHT_US &&
        mcx_burst_fits(granted, who) &&
        mcx_same_host(&granted->granted_by->is.origin.src, &s->message->is.origin.src) &&
        !((own->group || own->callee) && (other->group || other->callee)))
        mcx_same_call(s->model, (const mcx_call_state *)other, s->leg->call);
}

/* Tells the leg of another's burst. */
mcx_burst_state *mcx_announce(const mcx_floor_input *s, const mcx_talker_id *who)
{
    mcx_burst_state *burst = mcx_find_burst(s->model, s->leg->call, who, s->at.time_us);

    join_granting_call(s, who);
    burst = burst ? burst : just_granted(s, who);
    if (!burst || (burst->holder && burst->holder->leg == s->leg))
        burst = mcx_burst_new(s->model, s->leg->call);
    if (burst->is.grant.frame == 0 && !burst->holder) {
        burst->is.grant = s->at;
        burst->is.authenticated = s->message->is.authenticated;
        burst->told_on = s->leg;
        burst->told_us = s->at.time_us;
    }
    /* The GUK-ID of the talker's own media goes before this. */
    if (burst->holder && !s->shared)
        mcx_bind_side(s->model, burst->holder, who->user, UINT32_MAX, MCX_BY_MEDIA);
    if (who->user && !burst->announcement && !s->shared && !s->leg->off_network && mcx_is_proof(s->message))
        burst->announcement = s->message;
    mcx_identify_burst(s->model, burst, who);
    if (!s->shared)
        mcx_end_heard_bursts(s->leg, burst, s->at);
    mcx_hear_burst(s->leg, burst);
    s->leg->announced = burst;
    if (who->has_ssrc && !s->leg->off_network)
        mcx_route_ssrc(s->model, s->from, who->ssrc, s->at);
    s->leg->epoch++;
    return burst;
}

/* Whether the number shows a message from before the last one. Notes the numbers that were skipped. */
static bool is_out_of_date(const mcx_floor_input *s)
{
    int number = s->message->said.sequence;
    uint16_t ahead = (uint16_t)(number - s->leg->sequence);

    if (number < 0 || s->leg->off_network)
        return false;
    if (s->leg->sequence >= 0 && ahead > 1 && ahead <= INT16_MAX && !s->leg->doubtful &&
        mcx_loss_between(s->model->facts->counters, &s->from->host, &s->message->is.origin.dst,
                         s->leg->sequence_us, s->at.time_us)
                .lost == 0) {
        mcx_add_finding(s->model, MCX_FLOOR_SEQUENCE_GAP, &s->message->is,
                        "The sequence number goes from %d to %d", s->leg->sequence, number);
    }

    bool old = s->leg->newest_sequence >= 0 && (uint16_t)(s->leg->newest_sequence - number) <= INT16_MAX;

    s->leg->sequence = s->leg->newest_sequence = number;
    s->leg->sequence_us = s->at.time_us;
    return old;
}

/* An Idle or Taken that was sent before the grant may arrive just after it. */
static bool crossed_grant(const mcx_floor_input *s, bool out_of_date)
{
    const mcx_floor *floor = &s->to->floor;

    return floor->state == MCX_HOLDING && s->at.time_us - floor->since.time_us <= mcx_in_flight_us(s->leg) &&
           (out_of_date || floor->burst->is.packets == 0);
}

/* Idle or Taken has come, and still no grant. It was lost only if the participant behaved as one that had it,
 * and the server's packets do not show that none is missing. */
static void settle_doubt(const mcx_floor_input *s)
{
    mcx_burst_state *burst = s->to->floor.burst;
    const mcx_control_event *first = s->from->first_sent;

    if (!burst || burst->permission != MCX_DOUBTFUL || !mcx_is_proof(s->message) ||
        s->at.time_us - burst->is.first_media.time_us <= mcx_in_flight_us(s->leg))
        return;
    if (!mcx_is_over(burst) || (first && first->is.origin.time_us <= burst->cause_us &&
                                mcx_loss_from(s->model, s->from, 0, 0).is_counted))
        mcx_report_ungranted(s->model, burst);
}

static bool is_about(const mcx_side *side, const mcx_talker_id *who)
{
    const mcx_burst_state *burst = side->floor.burst;

    if (who->user && who->user == side->is.user)
        return true;
    if (who->has_ssrc && burst && burst->holder == side && burst->is.has_ssrc && burst->is.ssrc == who->ssrc)
        return !who->user || !side->named;
    return false;
}

static void another_has_floor(const mcx_floor_input *s)
{
    mcx_floor *floor = &s->to->floor;
    bool was_holding = floor->state == MCX_HOLDING && floor->proven;

    if (s->shared) {
        floor->shared = true;
        floor->rival = NULL;
        return;
    }
    settle_doubt(s);
    if (floor->state == MCX_QUEUED) {
        floor->chance.grant_from_us = s->at.time_us;
        return;
    }
    mcx_lose_floor(s, s->to, MCX_NO_PERMISSION, MCX_IN_FLIGHT_US);
    /* A talker ignores such a Taken, so it is the server that is at fault if the talk goes on. */
    if (was_holding && mcx_is_proof(s->message)) {
        floor->proven = false;
        floor->rival = s->message;
    }
}

static void announce_all(const mcx_floor_input *s)
{
    const mcx_control_message *said = &s->message->said;
    mcx_talker_id who = mcx_talker_in(s->message);
    mcx_burst_state *newest = NULL;

    if (said->ssrc_count <= 1)
        newest = mcx_announce(s, &who);
    for (size_t i = 0; said->ssrc_count > 1 && i < said->ssrc_count; i++) {
        mcx_talker_id one = { NULL, true, said->ssrcs[i] };
        bool own =
            s->to && (is_about(s->to, &one) || (s->to->last_sent && s->to->last_sent->said.ssrc == one.ssrc));
        mcx_burst_state *burst = own ? NULL : mcx_announce(s, &one);

        if (burst && (!newest || burst->is.number > newest->is.number))
            newest = burst;
    }
    if (newest) {
        s->message->is.burst = &newest->is;
        if (!(s->to && is_about(s->to, &who)))
            mcx_identify_burst(s->model, newest, &(mcx_talker_id){ .user = who.user });
    }
    s->message->is.user = who.user;
}

void mcx_on_taken(const mcx_floor_input *s)
{
    mcx_talker_id who = mcx_talker_in(s->message);
    bool out_of_date = is_out_of_date(s);

    if (s->leg->off_network) {
        mcx_name_side(s->model, s->from, who.user, MCX_BY_CLIENT);
        mcx_grant(s, s->from);
    } else if (s->to && s->message->said.ssrc_count <= 1 && is_about(s->to, &who)) {
        /* Some servers tell the talker too. */
        s->to->floor.proven &= s->to->floor.state == MCX_HOLDING;
        s->to->floor.shared |= s->shared;
        mcx_link_to_burst(s, s->to);
    } else if (!s->to || s->shared || !crossed_grant(s, out_of_date)) {
        if (s->to)
            another_has_floor(s);
        announce_all(s);
    }
}

void mcx_on_idle(const mcx_floor_input *s)
{
    bool out_of_date = is_out_of_date(s);
    bool dual = s->message->said.indicator & MCX_DUAL_FLOOR;
    mcx_leg *leg = s->leg;

    if (leg->heard_count > 0)
        s->message->is.burst = &leg->heard[leg->heard_count - 1]->is;
    /* Under dual floor it is the overriding talker, the later one, who has finished. */
    mcx_end_heard_bursts(leg, dual && leg->heard_count > 1 ? leg->heard[0] : NULL, s->at);
    leg->epoch++;
    if (!out_of_date && !dual) {
        leg->idle_us = s->at.time_us;
        leg->announced = NULL;
    }
    if (!s->to || crossed_grant(s, out_of_date))
        return;

    mcx_floor *floor = &s->to->floor;

    if (dual || (floor->state == MCX_HOLDING && (s->shared || floor->shared)))
        return;
    settle_doubt(s);
    if (!s->message->is.burst)
        mcx_link_to_burst(s, s->to);
    /* It may have crossed a request. */
    if (floor->state != MCX_PENDING || s->at.time_us - floor->since.time_us > MCX_RETRY_US)
        mcx_lose_floor(s, s->to, MCX_NO_PERMISSION, MCX_IN_FLIGHT_US);
}

void mcx_on_talker_ended(const mcx_floor_input *s)
{
    mcx_talker_id who = mcx_talker_in(s->message);
    mcx_burst_state *burst =
        who.user || who.has_ssrc ? mcx_find_burst(s->model, s->leg->call, &who, s->at.time_us) : NULL;

    if (burst && !burst->holder)
        mcx_end_burst(burst, s->at);
    s->message->is.burst = burst ? &burst->is : NULL;
    s->message->is.user = who.user;
}
