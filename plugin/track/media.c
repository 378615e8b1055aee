/* Gives runs of media to talk bursts, and judges whether their senders held the floor.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

#include "keys/purpose.h"

/* One run, as the model sees it. */
typedef struct {
    mcx_model *model;
    mcx_run *run;
    mcx_side *from;
    mcx_talk *call;
    mcx_identity who;
    mcx_moment at;
    bool may_be_judged;
    int64_t until_us; /* how long what was decided here holds */
} arrival;

/* A packet that the capture lost may have been the grant or, when only the participant is heard, the request.
 */
static bool has_excuse(const mcx_model *model, const mcx_turn *turn)
{
    const mcx_side *side = turn->holder, *peer = side->peer;
    const mcx_endpoint *other = peer ? &peer->host : &turn->stream->key.dst;
    int64_t from_us = turn->cause_us, to_us = turn->is.first_media.time_us;

    if (side->leg->doubtful || mcx_lost_packet(model->witness, other, &side->host, from_us, to_us))
        return true;
    return (!peer || !peer->first_sent || side->leg->off_network) &&
           mcx_lost_packet(model->witness, &side->host, other, from_us, to_us);
}

void mcx_convict(mcx_model *model, mcx_turn *turn)
{
    if (turn->verdict == MCX_UNJUDGED || turn->charge || has_excuse(model, turn))
        return;
    turn->verdict = MCX_GUILTY;
    if (!turn->evidence)
        return;

    mcx_call_finding finding = mcx_finding_on_run(MCX_FLOOR_MEDIA_WITHOUT_GRANT, turn->evidence);
    const char *talker = turn->is.talker ? turn->is.talker : "A participant";

    if (turn->cause)
        turn->charge = mcx_accuse(model, &finding,
                                  "%s sends media from frame %u on, with no grant since the %s in frame %u",
                                  talker, turn->is.first_media.frame, turn->cause, turn->cause_frame);
    else
        turn->charge =
            mcx_accuse(model, &finding, "%s sends media from frame %u on, with no grant since the call began",
                       talker, turn->is.first_media.frame);
    turn->charge->turn = turn;
    turn->is.without_grant = true;
}

void mcx_acquit(mcx_turn *turn)
{
    turn->verdict = MCX_UNJUDGED;
    turn->is.without_grant = false;
    if (turn->charge)
        turn->charge->withdrawn = true;
}

/* The loss of a packet shows only when the next one comes. */
void mcx_excuse_lost_grants(mcx_model *model)
{
    for (guint i = 0; i < model->charges->len; i++) {
        mcx_turn *turn = ((mcx_charge *)model->charges->pdata[i])->turn;

        if (turn && has_excuse(model, turn))
            mcx_acquit(turn);
    }
}

/* The sender itself showed that it had no answer, and then it stopped asking. */
static bool gave_up_asking(const arrival *a)
{
    const mcx_wait *request = a->from->asked[MCX_REQUEST];

    return request && request->tries > 1 && a->at.time_us - request->last_us > MCX_RETRY_US &&
           a->from->peer && a->from->peer->heard && !a->from->leg->off_network;
}

/* Whether the talker ahead in the queue was heard and has finished, so that a grant was due. */
static bool queue_has_moved(const arrival *a)
{
    const mcx_leg *leg = a->from->leg;
    const mcx_turn *ahead = leg->heard_count > 0 ? leg->heard[leg->heard_count - 1] : NULL;

    if (leg->off_network)
        return !leg->arbitrator || leg->arbitrator->floor.state != MCX_HOLDING;
    return ahead && (mcx_is_over(ahead) || ahead->is.packets > 0) &&
           (mcx_is_over(ahead) || a->at.time_us - ahead->is.last_media.time_us > MCX_MS(100));
}

/* Off-network a newcomer has no state. But it knows that another talks, if that has been going on. */
static const mcx_side *arbitrator_talking(const arrival *a)
{
    const mcx_side *other = a->from->leg->arbitrator;

    if (!other || other == a->from || other->floor.state != MCX_HOLDING || !other->floor.proven ||
        other->floor.shared || other->floor.turn->is.packets == 0)
        return NULL;
    return a->at.time_us - other->floor.since.time_us > MCX_IN_FLIGHT_US &&
                   a->at.time_us - other->floor.turn->is.last_media.time_us <= MCX_IN_FLIGHT_US
               ? other
               : NULL;
}

static void judge(const arrival *a, mcx_turn *turn)
{
    const mcx_side *arbitrator = a->from->floor.state == MCX_FLOOR_UNKNOWN ? arbitrator_talking(a) : NULL;
    const mcx_floor *floor = arbitrator ? &arbitrator->floor : &a->from->floor;
    mcx_wait *request = a->from->asked[MCX_REQUEST];
    bool may_have_grant = (floor->state == MCX_PENDING && !gave_up_asking(a)) ||
                          (floor->state == MCX_QUEUED && queue_has_moved(a));

    if (may_have_grant) {
        turn->is.request = floor->request;
        turn->is.queued = floor->waited_in_queue;
        if (request)
            request->excused = true;
    }
    if (!a->may_be_judged || !floor->proven || floor->state == MCX_FLOOR_UNKNOWN)
        return;
    turn->verdict = may_have_grant ? MCX_DOUBTFUL : MCX_GUILTY;
    turn->cause = floor->cause;
    turn->cause_frame = floor->since.frame;
    turn->cause_us = floor->since.time_us;
}

/* The turn that this leg was told of, and that the run may belong to. */
static mcx_turn *heard_turn(const arrival *a)
{
    const mcx_leg *leg = a->from->leg;
    mcx_turn *silent = NULL;

    for (unsigned i = leg->heard_count; i-- > 0;) {
        mcx_turn *turn = leg->heard[i];

        if (!mcx_turn_goes_on(turn, a->at.time_us))
            continue;
        if (mcx_turn_fits(turn, &a->who))
            return turn;
        /* Floor control may have announced its own SSRC, or only one of video's two. */
        if (!(turn->named && a->who.user) && (turn->is.packets == 0 || leg->service == MCX_SERVICE_MCVIDEO))
            silent = turn;
    }
    return silent;
}

/* Media from a server, or from a sender whose role is not known. */
static mcx_turn *turn_of_another(arrival *a)
{
    mcx_leg *leg = a->from->leg;
    mcx_turn *turn = mcx_look_up(a->model, MCX_TURN_BY_SSRC, a->call, a->who.ssrc);

    if (!mcx_turn_goes_on(turn, a->at.time_us) || !mcx_turn_fits(turn, &a->who)) {
        mcx_turn *heard = heard_turn(a);

        if (!heard && turn && mcx_is_over(turn) &&
            a->at.time_us - turn->is.release.time_us <= MCX_REVOKE_GRACE_US) {
            a->until_us = turn->is.release.time_us + MCX_REVOKE_GRACE_US;
            return turn;
        }
        turn = heard ? heard : mcx_turn_new(a->model, a->call);
    }
    mcx_hear_turn(leg, turn);
    if (a->from->role == MCX_ROLE_UNKNOWN)
        a->from->floor.turn = turn;
    return turn;
}

/* Off-network, a grant may have named a user whose address only the media now shows. */
static bool claims_grant(const arrival *a)
{
    mcx_leg *leg = a->from->leg;
    mcx_turn *turn = leg->off_network && !leg->arbitrator ? heard_turn(a) : NULL;

    if (!turn || turn->holder || turn->is.grant.frame == 0 || turn->is.packets > 0)
        return false;
    mcx_name_side(a->model, a->from, turn->is.talker);
    mcx_give_turn(a->from, turn);
    a->from->floor = (mcx_floor){ .state = MCX_HOLDING, .since = turn->is.grant, .turn = turn };
    leg->arbitrator = a->from;
    return true;
}

/* The talker goes on although the server has given the floor to another. */
static void check_rival(arrival *a)
{
    mcx_exchange *rival = a->from->floor.rival;

    if (!rival || !a->may_be_judged)
        return;
    if (a->at.time_us - rival->is.origin.time_us <= MCX_REVOKE_GRACE_US) {
        a->until_us = rival->is.origin.time_us + MCX_REVOKE_GRACE_US;
        return;
    }

    mcx_call_finding finding = mcx_finding_on_message(MCX_FLOOR_TWO_TALKERS, rival);

    mcx_accuse(a->model, &finding,
               "Frame %u gives the floor to another, while %s got no Revoke and still talks in frame %u",
               rival->is.origin.frame, a->from->user ? a->from->user : "its holder", a->at.frame);
    a->from->floor.rival = NULL;
}

static mcx_turn *turn_of_participant(arrival *a)
{
    mcx_floor *floor = &a->from->floor;

    if (!a->run->relayed)
        mcx_name_side(a->model, a->from, a->who.user);
    check_rival(a);
    if (floor->state == MCX_HOLDING || claims_grant(a)) {
        a->from->granted_stream = a->run->stream;
        return floor->turn;
    }

    mcx_turn *turn = floor->turn && floor->turn->is.call == &a->call->is ? floor->turn : NULL;
    bool in_grace = a->at.time_us <= floor->grace_us;

    if (in_grace && turn && mcx_is_over(turn)) {
        a->until_us = MIN(a->until_us, floor->grace_us);
        return turn;
    }
    if (!turn || !mcx_turn_goes_on(turn, a->at.time_us))
        turn = mcx_turn_new(a->model, a->call);
    mcx_give_turn(a->from, turn);
    /* When the capture began in the middle of a turn, the packets in flight are its first. */
    if (in_grace && floor->cause)
        a->until_us = MIN(a->until_us, floor->grace_us);
    else if (turn->verdict == MCX_UNJUDGED && !turn->charge && turn->is.grant.frame == 0)
        judge(a, turn);
    return turn;
}

/* The finding stands on the third packet, so each of the first three starts a run. That holds even for a turn
 * that cannot be judged yet: a late key may change that. */
static void collect_evidence(arrival *a, mcx_turn *turn)
{
    if (turn->is.grant.frame == 0 && turn->is.packets + a->run->packets < MCX_STRAY_PACKETS &&
        turn->source == a->from && turn->stream == a->run->stream)
        a->until_us = -1;
    if (turn->verdict == MCX_UNJUDGED || turn->evidence || !a->may_be_judged || turn->holder != a->from ||
        mcx_is_over(turn))
        return;
    turn->strays += a->run->packets;
    if (turn->strays < MCX_STRAY_PACKETS) {
        a->until_us = -1;
        return;
    }
    turn->evidence = a->run;
    if (turn->verdict == MCX_GUILTY)
        mcx_convict(a->model, turn);
}

/* A packet counts where it is first seen: a server sends it on to every listener. */
static bool counts_for(const arrival *a, mcx_turn *turn)
{
    if (!turn->source) {
        turn->source = a->from;
        turn->stream = a->run->stream;
        turn->is.first_media = a->at;
        turn->is.sender = a->run->stream->key.src;
        turn->is.has_ssrc = true;
        turn->is.ssrc = a->who.ssrc;
    }
    return turn->source == a->from && (!a->run->relayed || turn->stream == a->run->stream);
}

/* The same protected packets on two legs make them one call. */
static void follow_relay(const arrival *a, mcx_turn *turn)
{
    const mcx_turn *original = mcx_look_up(a->model, MCX_TURN_BY_SSRC, NULL, a->who.ssrc);

    if (!a->run->relayed) {
        if (original != turn)
            mcx_enter(a->model, MCX_TURN_BY_SSRC, NULL, a->who.ssrc, turn);
    } else if (original && original->is.call != &a->call->is && !a->from->leg->left &&
               a->at.time_us - original->is.last_media.time_us <= MCX_IN_FLIGHT_US &&
               (a->from->leg->signalled || !a->from->leg->crowded)) {
        mcx_same_call(a->model, (const mcx_talk *)original->is.call, a->call);
    }
}

static void note_key(const arrival *a)
{
    mcx_talk *call = a->call;
    uint32_t key_id = a->run->key_id;
    mcx_purpose purpose = mcx_purpose_of(key_id);

    if (!a->run->has_key_id || (call->has_key_id && call->key_id == key_id))
        return;
    if (!call->is.kind && purpose <= MCX_PCK)
        call->is.kind = purpose == MCX_GMK ? MCX_CALL_GROUP : MCX_CALL_PRIVATE;
    /* Talkers change over one by one, so the old key may come back for a while. */
    if (!mcx_enter(a->model, MCX_CALL_HAS_KEY, call, key_id, call))
        return;
    if (call->has_key_id)
        g_array_append_vals(call->is.key_changes, &(mcx_key_change){ a->at, call->key_id, key_id }, 1);
    call->has_key_id = true;
    call->key_id = key_id;
}

void mcx_count_packets(const mcx_lease *lease, mcx_turn *turn, uint32_t packets, mcx_moment last)
{
    mcx_leg *leg = lease->leg;

    if (lease->counts) {
        turn->is.packets += packets;
        if (last.frame > turn->is.last_media.frame)
            turn->is.last_media = last;
    }
    leg->last_us = MAX(leg->last_us, last.time_us);
    leg->media_us = last.time_us;
    mcx_extend_call((mcx_talk *)turn->is.call, last);
}

static bool is_genuine(const mcx_model *model, const mcx_run *run)
{
    return run->protection != MCX_SENT_CLOSED ||
           (run->has_key_id && mcx_opened_later(model->witness, run->key_id, run->head.frame));
}

/* Without signalling, a stream that is older than the floor control may belong to another call of the same
 * hosts. */
static bool belongs_to_floor(const mcx_route *route, const mcx_run *run)
{
    const mcx_exchange *first = route->from->first_sent;
    const mcx_run *oldest = run->stream->runs->pdata[0];

    if (route->leg->signalled || route->from->granted_stream == run->stream ||
        (first && first->entry->ssrc == run->stream->key.ssrc))
        return true;
    return oldest->head.frame > route->leg->first_control;
}

mcx_lease mcx_apply_run(mcx_model *model, mcx_run *run)
{
    const mcx_stream_key *key = &run->stream->key;
    mcx_origin origin = { run->head.frame, run->first_us, key->src, key->dst };
    mcx_route route = mcx_route_media(model, &origin, key->ssrc);
    mcx_leg *leg = route.leg;
    arrival a = {
        .model = model,
        .run = run,
        .from = route.from,
        .call = mcx_call_for_traffic(model, route.from, mcx_moment_of(&origin)),
        .who = { run->talker, true, key->ssrc },
        .at = mcx_moment_of(&origin),
        .may_be_judged = route.certain && !leg->doubtful && !leg->left && !run->relayed &&
                         is_genuine(model, run) && belongs_to_floor(&route, run),
        .until_us = leg->left ? leg->left_us + MCX_LINGER_US : MCX_NEVER,
    };

    model->here = (mcx_call_finding){ .origin = origin, .ssrc = key->ssrc };
    if (leg->off_network)
        a.from->role = MCX_PARTICIPANT;
    else if (!a.from->role && leg->dialog.call_id && mcx_is_client(model->witness, &key->src))
        mcx_assume_role(a.from, MCX_PARTICIPANT);
    a.from->sent_media = true;
    run->turn = a.from->role == MCX_PARTICIPANT ? turn_of_participant(&a) : turn_of_another(&a);
    mcx_identify_turn(model, run->turn, &a.who);

    bool counts = counts_for(&a, run->turn);

    collect_evidence(&a, run->turn);
    follow_relay(&a, run->turn);
    note_key(&a);
    if (!run->relayed && (leg->signalled || !leg->crowded)) {
        mcx_call_finding mixed = mcx_finding_on_run(MCX_SRTP_MIXED_PROTECTION, run);

        mcx_note_protection(model, a.from, run->protection, &mixed);
    }

    mcx_lease lease = { leg, leg->epoch, a.until_us, counts, mcx_is_over(run->turn), NULL };

    mcx_count_packets(&lease, run->turn, run->packets, run->last);
    return lease;
}
