/* Whether a participant may have had the floor for its media, by what the capture holds and what it lacks.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

/* A loss shows when the sender's next message does, unless that is the first of a count that may start at 0
 * or at 1. One that does not show is believed only of a link that has others. */
static bool may_be_lost(const mcx_loss *loss, const mcx_link *link, int64_t by_us)
{
    return loss->lost > 0 || (link->lost > 0 && (loss->proven_us < by_us || loss->may_lack_first));
}

/* One lost message is one grant at most. */
static bool use_excuse(mcx_side *side, const mcx_loss *grants)
{
    if (side->excuses.gap_us != grants->gap_us)
        side->excuses.used = 0;
    side->excuses.gap_us = grants->gap_us;
    return grants->lost == 0 || side->excuses.used++ < grants->lost;
}

/* The floor is given unasked at the start of a call, and in ambient listening, which only signalling shows.
 */
static bool may_be_unasked(const mcx_burst_state *burst)
{
    const mcx_side *side = burst->holder;

    return !burst->cause || ((const mcx_call_state *)burst->is.call)->is_ambient ||
           (!side->leg->dialog.is_new && !side->asked[MCX_REQUEST] && !side->asked[MCX_RELEASE]);
}

/* Both the request and the grant must have had their chance. */
static bool has_excuse(const mcx_model *model, const mcx_burst_state *burst)
{
    mcx_side *side = burst->holder;
    const mcx_endpoint *other = side->peer ? &side->peer->host : &burst->stream->key.dst;
    const mcx_link *link = mcx_link_between(model->facts->links, &side->host, other);
    int64_t talk_us = burst->is.first_media.time_us, by_us = talk_us + side->leg->slack_us;
    mcx_loss grants =
        mcx_loss_between(model->facts->counters, other, &side->host, burst->chance.grant_from_us, by_us);
    mcx_loss requests =
        mcx_loss_between(model->facts->counters, &side->host, other, burst->chance.request_from_us, by_us);

    if (side->leg->doubtful)
        return true;
    if (!side->peer || !side->peer->first_sent || side->leg->off_network)
        return grants.lost > 0 || may_be_lost(&requests, link, talk_us) ||
               (link->lost > 0 && burst->chance.was_asked);
    return may_be_lost(&grants, link, talk_us) &&
           (burst->chance.was_asked || requests.may_lack_first || may_be_lost(&requests, link, talk_us) ||
            (may_be_unasked(burst) && grants.lost > 0)) &&
           use_excuse(side, &grants);
}

static const char *describe(mcx_model *model, const mcx_burst_state *burst)
{
    const char *since = burst->cause
                            ? mcx_model_text(model, "the %s in frame %u", burst->cause, burst->cause_frame)
                            : "the call began";

    return mcx_model_text(model, "%s sends media from frame %u on, with no grant since %s",
                          burst->is.talker ? burst->is.talker : "A participant", burst->is.first_media.frame,
                          since);
}

void mcx_report_ungranted(mcx_model *model, mcx_burst_state *burst)
{
    if (burst->permission == MCX_UNJUDGED || burst->permission == MCX_EXCUSED || burst->finding)
        return;
    burst->permission = MCX_UNGRANTED;
    if (!burst->evidence)
        return;
    if (!has_excuse(model, burst)) {
        burst->finding = mcx_add_finding(model, MCX_FLOOR_MEDIA_WITHOUT_GRANT, &burst->evidence->is, "%s",
                                         describe(model, burst));
        burst->is.without_grant = true;
        mcx_blame_side(burst->finding, burst->holder);
        return;
    }
    burst->permission = MCX_EXCUSED;
    if (model->is_settling && !burst->chance.was_asked && !burst->holder->leg->doubtful)
        burst->finding =
            mcx_add_finding(model, MCX_CAPTURE_INCONCLUSIVE, &burst->evidence->is,
                            "%s, but the capture may lack the request and the grant", describe(model, burst));
}

void mcx_excuse_ungranted(mcx_burst_state *burst)
{
    burst->permission = MCX_UNJUDGED;
    burst->is.without_grant = false;
    if (burst->finding)
        burst->finding->withdrawn = true;
}

/* The sender itself showed that it had no answer, and then it stopped asking. */
static bool gave_up_asking(const mcx_side *from, int64_t now_us)
{
    const mcx_wait *request = from->asked[MCX_REQUEST];

    return request && request->tries > 1 && now_us - request->last_us > MCX_RETRY_US && from->peer &&
           from->peer->heard && !from->leg->off_network;
}

/* Whether the talker ahead in the queue was heard and has finished, so that a grant was due. */
static bool queue_has_moved(const mcx_leg *leg, int64_t now_us)
{
    const mcx_burst_state *ahead = leg->heard_count > 0 ? leg->heard[leg->heard_count - 1] : NULL;

    if (leg->off_network)
        return !leg->arbitrator || leg->arbitrator->floor.state != MCX_HOLDING;
    return ahead && (mcx_is_over(ahead) ||
                     (ahead->is.packets > 0 && now_us - ahead->is.last_media.time_us > MCX_MS(100)));
}

/* Off-network a newcomer has no state. But it knows that another talks, if that has been going on. */
static const mcx_side *arbitrator_talking(const mcx_side *from, int64_t now_us)
{
    const mcx_side *other = from->leg->arbitrator;

    if (!other || other == from || other->floor.state != MCX_HOLDING || !other->floor.proven ||
        other->floor.shared || other->floor.burst->is.packets == 0)
        return NULL;
    return now_us - other->floor.since.time_us > MCX_IN_FLIGHT_US &&
                   now_us - other->floor.burst->is.last_media.time_us <= MCX_IN_FLIGHT_US
               ? other
               : NULL;
}

/* For the start of a burst that has no grant. */
void mcx_judge_permission(mcx_side *from, mcx_burst_state *burst, int64_t now_us, bool may_be_judged)
{
    const mcx_side *arbitrator =
        from->floor.state == MCX_FLOOR_UNKNOWN ? arbitrator_talking(from, now_us) : NULL;
    const mcx_floor *floor = arbitrator ? &arbitrator->floor : &from->floor;
    mcx_wait *request = from->asked[MCX_REQUEST];
    bool may_have_grant = (floor->state == MCX_PENDING && !gave_up_asking(from, now_us)) ||
                          (floor->state == MCX_QUEUED && queue_has_moved(from->leg, now_us));

    if (may_have_grant) {
        burst->is.request = floor->request;
        burst->is.queued = floor->waited_in_queue;
        if (request)
            request->excused = true;
    }
    if (!may_be_judged || !floor->proven || floor->state == MCX_FLOOR_UNKNOWN)
        return;
    burst->permission = may_have_grant ? MCX_DOUBTFUL : MCX_UNGRANTED;
    burst->cause = floor->cause;
    burst->cause_frame = floor->since.frame;
    burst->cause_us = floor->since.time_us;
    burst->chance =
        arbitrator ? (mcx_chance){ floor->since.time_us, floor->since.time_us, false } : floor->chance;
}
