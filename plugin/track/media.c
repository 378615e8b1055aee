/* Gives runs of media to talk bursts.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

/* One run, as the model sees it. */
typedef struct {
    mcx_model *model;
    mcx_media_event *run;
    mcx_side *from;
    mcx_call_state *call;
    mcx_talker_id who;
    mcx_moment at;
    bool may_be_judged;
    int64_t until_us; /* how long what was decided here holds */
} arrival;

/* The burst that this leg was told of, and that the run may belong to. */
static mcx_burst_state *heard_burst(const arrival *a)
{
    const mcx_leg *leg = a->from->leg;
    mcx_burst_state *silent = NULL;

    for (unsigned i = leg->heard_count; i-- > 0;) {
        mcx_burst_state *burst = leg->heard[i];

        if (!mcx_burst_goes_on(burst, a->at.time_us))
            continue;
        if (mcx_burst_fits(burst, &a->who))
            return burst;
        /* Floor control may have announced its own SSRC, or only one of video's two. */
        if (!(burst->named && a->who.user) && (burst->is.packets == 0 || leg->service == MCX_SERVICE_MCVIDEO))
            silent = burst;
    }
    return silent;
}

/* The burst whose Taken names another user than this media proves, if no message in between can be missing.
 * earlier is the last burst with this SSRC, whose media a server may still forward. */
static mcx_burst_state *misnamed_burst(const arrival *a, const mcx_burst_state *earlier)
{
    const mcx_leg *leg = a->from->leg;
    mcx_burst_state *last = leg->heard_count > 0 ? leg->heard[leg->heard_count - 1] : NULL;

    if (!last || !last->announcement || last->is.packets > 0 || mcx_is_over(last) || !a->from->peer ||
        !a->who.user)
        return NULL;
    if (last == earlier)
        return last;

    mcx_loss loss = mcx_loss_from(a->model, a->from, mcx_time_of_event(last->announcement),
                                  a->at.time_us + leg->slack_us);
    bool is_forwarded = earlier && a->at.time_us - earlier->is.last_media.time_us <= MCX_SILENCE_US;

    return !last->is.has_ssrc && !is_forwarded && loss.lost == 0 && loss.proven_us >= a->at.time_us ? last
                                                                                                    : NULL;
}

/* Media from a server, or from a sender whose role is not known. */
static mcx_burst_state *burst_of_another(arrival *a)
{
    mcx_leg *leg = a->from->leg;
    mcx_burst_state *burst = mcx_look_up(a->model, MCX_BURST_BY_SSRC, a->call, a->who.ssrc);

    if (!mcx_burst_goes_on(burst, a->at.time_us) || !mcx_burst_fits(burst, &a->who)) {
        mcx_burst_state *heard = heard_burst(a);

        if (!heard && burst && mcx_is_over(burst) &&
            a->at.time_us - burst->is.release.time_us <= MCX_REVOKE_GRACE_US + leg->slack_us) {
            a->until_us = burst->is.release.time_us + MCX_REVOKE_GRACE_US + leg->slack_us;
            return burst;
        }
        heard = heard ? heard : misnamed_burst(a, burst);
        burst = heard ? heard : mcx_burst_new(a->model, a->call);
    }
    mcx_hear_burst(leg, burst);
    if (a->from->is.role == MCX_ROLE_UNKNOWN) {
        a->from->floor.burst = burst;
        if (!burst->is.talker && leg->sides[0] && leg->sides[0]->named && leg->sides[1]->named)
            burst->is.talker = a->from->is.user; /* a call without a server */
    }
    return burst;
}

/* Off-network, a grant may have named a user whose address only the media now shows. */
static bool claims_grant(const arrival *a)
{
    mcx_leg *leg = a->from->leg;
    mcx_burst_state *burst = leg->off_network && !leg->arbitrator ? heard_burst(a) : NULL;

    if (!burst || burst->holder || burst->is.grant.frame == 0 || burst->is.packets > 0)
        return false;
    mcx_name_side(a->model, a->from, burst->is.talker, MCX_BY_CLIENT);
    mcx_give_burst(a->from, burst);
    a->from->floor = (mcx_floor){ .state = MCX_HOLDING, .since = burst->is.grant, .burst = burst };
    leg->arbitrator = a->from;
    return true;
}

/* The others were told that this user has the floor, so the grant is what the capture may lack. */
static bool claims_announcement(const arrival *a)
{
    mcx_side *from = a->from;
    mcx_burst_state *burst = from->peer && !from->leg->off_network
                                 ? mcx_find_burst(a->model, a->call, &a->who, a->at.time_us)
                                 : NULL;

    if (!burst || burst->holder || !burst->told_on || burst->told_on == from->leg || !burst->announcement ||
        burst->announcement->is.user != from->is.user ||
        (burst->source && a->at.time_us - burst->is.first_media.time_us > mcx_in_flight_us(from->leg)))
        return false;

    mcx_loss loss =
        mcx_loss_from(a->model, from->peer, burst->told_us - mcx_in_flight_us(from->leg), a->at.time_us);

    if (loss.lost == 0 && !loss.may_lack_first && loss.proven_us >= burst->told_us)
        return false;
    if (from->asked[MCX_REQUEST])
        from->asked[MCX_REQUEST]->excused = true;
    mcx_end_burst(from->floor.burst && from->floor.burst->holder == from ? from->floor.burst : NULL, a->at);
    mcx_give_burst(from, burst);
    from->floor = (mcx_floor){ .state = MCX_HOLDING, .since = burst->is.grant, .burst = burst };
    return true;
}

/* The talker goes on although the server has given the floor to another. A Revoke may have been lost. */
static void check_rival(arrival *a)
{
    mcx_control_event *rival = a->from->floor.rival;
    const mcx_burst_state *own = a->from->floor.burst;

    if (!rival || !a->may_be_judged)
        return;

    int64_t grace_ends_us = mcx_time_of_event(rival) + MCX_REVOKE_GRACE_US + a->from->leg->slack_us;

    if (a->at.time_us <= grace_ends_us) {
        a->until_us = grace_ends_us;
        return;
    }
    a->from->floor.rival = NULL;
    if (own && a->from->peer &&
        mcx_loss_from(a->model, a->from->peer, own->is.grant.time_us, a->at.time_us).lost > 0)
        return;
    mcx_add_finding(a->model, MCX_FLOOR_TWO_TALKERS, &rival->is,
                    "Frame %u gives the floor to another, while %s got no Revoke and still talks in frame %u",
                    rival->is.origin.frame, a->from->is.user ? a->from->is.user : "its holder", a->at.frame);
}

static mcx_burst_state *burst_of_participant(arrival *a)
{
    mcx_floor *floor = &a->from->floor;

    if (!a->run->said->relayed)
        mcx_name_side(a->model, a->from, a->who.user, MCX_BY_MEDIA);
    check_rival(a);
    if (floor->state == MCX_HOLDING || claims_grant(a) || claims_announcement(a)) {
        a->from->granted_stream = a->run->stream;
        return floor->burst;
    }

    mcx_burst_state *burst = floor->burst && floor->burst->is.call == &a->call->is ? floor->burst : NULL;
    bool in_grace = a->at.time_us <= floor->grace_us;

    if (in_grace && burst && mcx_is_over(burst)) {
        a->until_us = MIN(a->until_us, floor->grace_us);
        return burst;
    }
    if (!burst || !mcx_burst_goes_on(burst, a->at.time_us))
        burst = mcx_burst_new(a->model, a->call);
    mcx_give_burst(a->from, burst);
    /* When the capture began in the middle of a burst, the packets in flight are its first. */
    if (in_grace && floor->cause)
        a->until_us = MIN(a->until_us, floor->grace_us);
    else if (burst->permission == MCX_UNJUDGED && !burst->finding && burst->is.grant.frame == 0)
        mcx_judge_permission(a->from, burst, a->at.time_us, a->may_be_judged);
    return burst;
}

/* The finding stands on the third packet, so each of the first three starts a run. That holds even for a
 * burst that cannot be judged yet: a late key may change that. */
static void collect_evidence(arrival *a, mcx_burst_state *burst)
{
    if (burst->is.grant.frame == 0 && burst->is.packets + a->run->packets < MCX_STRAY_PACKETS &&
        burst->source == a->from && burst->stream == a->run->stream)
        a->until_us = -1;
    if (burst->permission == MCX_UNJUDGED || burst->permission == MCX_EXCUSED || burst->evidence ||
        !a->may_be_judged || burst->holder != a->from || mcx_is_over(burst))
        return;
    burst->strays += a->run->packets;
    if (burst->strays < MCX_STRAY_PACKETS) {
        a->until_us = -1;
        return;
    }
    burst->evidence = a->run;
    if (burst->permission == MCX_UNGRANTED)
        mcx_report_ungranted(a->model, burst);
}

/* A packet counts where it is first seen: a server sends it on to every listener. */
static bool counts_for(const arrival *a, mcx_burst_state *burst)
{
    if (!burst->source) {
        burst->source = a->from;
        burst->stream = a->run->stream;
        burst->is.first_media = a->at;
        burst->is.sender = a->run->stream->key.src;
        burst->is.has_ssrc = true;
        burst->is.ssrc = a->who.ssrc;
    }
    return burst->source == a->from && (!a->run->said->relayed || burst->stream == a->run->stream);
}

/* The same protected packets on two legs make them one call. */
static void follow_relay(const arrival *a, mcx_burst_state *burst)
{
    const mcx_burst_state *original = mcx_look_up(a->model, MCX_BURST_BY_SSRC, NULL, a->who.ssrc);

    if (!a->run->said->relayed) {
        if (original != burst)
            mcx_enter(a->model, MCX_BURST_BY_SSRC, NULL, a->who.ssrc, burst);
    } else if (original && original->is.call != &a->call->is && !a->from->leg->left &&
               a->at.time_us - original->is.last_media.time_us <= MCX_IN_FLIGHT_US &&
               (a->from->leg->signalled || !a->from->leg->crowded)) {
        mcx_same_call(a->model, (const mcx_call_state *)original->is.call, a->call);
    }
}

static void note_key(const arrival *a)
{
    mcx_call_state *call = a->call;
    uint32_t key_id = a->run->said->key_id;
    mcx_purpose purpose = mcx_purpose_of(key_id);

    if (!a->run->said->has_key_id || (call->has_key_id && call->key_id == key_id))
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

/* The last packet of a run. */
void mcx_count_packet(const mcx_media_event *run)
{
    const mcx_run_context *context = &run->stream->context;
    mcx_burst *burst = (mcx_burst *)run->is.burst;

    if (context->counts) {
        burst->packets++;
        if (run->last.frame > burst->last_media.frame)
            burst->last_media = run->last;
    }
    context->leg->last_us = MAX(context->leg->last_us, run->last.time_us);
    context->leg->media_us = run->last.time_us;
    mcx_extend_call((mcx_call_state *)burst->call, run->last);
}

/* The burst belongs to the user whom its GUK-ID proves, whoever was named. */
static void note_proof(const arrival *a, mcx_burst_state *burst)
{
    if (a->who.user && !burst->proof && a->run->said->protection == MCX_SENT_OPENED &&
        burst->is.packets == 0) {
        burst->proof = a->run;
        burst->is.talker = a->who.user;
    }
}

/* A relayed packet comes first where the capture lacks the talker's own, or has it on another clock. */
static void prefer_uplink(const arrival *a, mcx_burst_state *burst)
{
    if (burst->holder != a->from || !burst->source || burst->source->is.role != MCX_SERVER)
        return;
    burst->source->leg->epoch++;
    burst->source = NULL;
    burst->proof = NULL;
    burst->is.packets = 0;
}

static bool is_genuine(const mcx_model *model, const mcx_media_event *run)
{
    return run->said->protection != MCX_SENT_CLOSED ||
           (run->said->has_key_id &&
            run->is.origin.frame < mcx_facts_of_key(model->facts, run->said->key_id)->frame);
}

/* Without signalling, a stream that is older than the floor control may belong to another call of the same
 * hosts. */
static bool belongs_to_floor(const mcx_route *route, const mcx_media_event *run)
{
    const mcx_control_event *first = route->from->first_sent;

    if (route->leg->signalled || route->from->granted_stream == run->stream ||
        (first && first->said.ssrc == run->stream->key.ssrc))
        return true;
    return mcx_packet_at(run->stream, 0)->frame > route->leg->first_control;
}

void mcx_apply_run(mcx_model *model, mcx_media_event *run)
{
    const mcx_stream_key *key = &run->stream->key;
    mcx_origin origin = run->is.origin;
    mcx_route route = mcx_route_media(model, &origin, key->ssrc);
    mcx_leg *leg = route.leg;
    arrival a = {
        .model = model,
        .run = run,
        .from = route.from,
        .call = mcx_call_for_traffic(model, route.from, mcx_moment_of(&origin)),
        .who = { run->said->talker, true, key->ssrc },
        .at = mcx_moment_of(&origin),
        .may_be_judged = route.certain && !leg->doubtful && !leg->left && !run->said->relayed &&
                         is_genuine(model, run) && belongs_to_floor(&route, run),
        .until_us = leg->left ? leg->left_us + MCX_LINGER_US : MCX_NEVER,
    };

    if (leg->off_network)
        a.from->is.role = MCX_PARTICIPANT;
    else if (!a.from->is.role && leg->dialog.call_id && mcx_is_client(model->facts, &key->src))
        mcx_assume_role(a.from, MCX_PARTICIPANT);
    a.from->sent_media = true;

    mcx_burst_state *burst =
        a.from->is.role == MCX_PARTICIPANT ? burst_of_participant(&a) : burst_of_another(&a);

    prefer_uplink(&a, burst);
    mcx_identify_burst(model, burst, &a.who);
    note_proof(&a, burst);
    mcx_add_to_carriage(model, burst, a.from, run, route.certain && !leg->doubtful);
    mcx_sent_by(&run->is, a.from);
    run->is.title = "Media";
    run->is.call = burst->is.call;
    run->is.burst = &burst->is;

    bool counts = counts_for(&a, burst);

    collect_evidence(&a, burst);
    follow_relay(&a, burst);
    note_key(&a);
    if (!run->said->relayed && (leg->signalled || !leg->crowded))
        mcx_note_protection(model, a.from, run->said->protection, &run->is);
    run->stream->context = (mcx_run_context){ run, leg, leg->epoch, a.until_us, counts, mcx_is_over(burst) };
    mcx_count_packet(run);
}
