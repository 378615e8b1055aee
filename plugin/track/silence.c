/* Reports the control messages that got no answer or acknowledgement, where the network cannot be the cause.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/verdict.h"

/* A loss shows only when the sender's next message does, and that of its first may never show. */
bool mcx_may_lack_control(const mcx_model *model, const mcx_side *side, int64_t from_us, int64_t to_us)
{
    mcx_loss loss = mcx_loss_from(model, side, from_us - side->leg->slack_us, to_us + side->leg->slack_us);

    return side->sent_closed || side->leg->doubtful || loss.lost > 0 ||
           (mcx_is_lossy(model, side) && (!loss.is_counted || loss.proven_us < to_us || loss.may_lack_first));
}

/* Whether the capture went on long enough to show a reply. One transmission proves little, so then the leg
 * itself must be seen to go on: captures that were joined have gaps. */
static bool is_overdue(const mcx_model *model, const mcx_wait *wait)
{
    const mcx_leg *leg = wait->first->from->leg;
    int64_t seen_us = MIN(wait->tries > 1 ? model->newest_us : leg->last_us, wait->until_us) - leg->slack_us;

    /* A client that gives up does not wait out its last try, but it has waited out the others. */
    if (wait->tries > 1 && wait->until_us != MCX_NEVER && !wait->for_ack &&
        !(leg->left && wait->until_us == leg->left_us))
        return seen_us - mcx_time_of_event(wait->first) >= MCX_LAST_RETRY_US;
    return seen_us - wait->last_us >= (wait->tries >= MCX_TRIES ? MCX_LAST_RETRY_US : MCX_RETRY_US);
}

/* RTP from the next talker also ends the wait after a Release, and so does an Idle on a bearer. */
static bool is_owed_idle(const mcx_wait *wait)
{
    const mcx_control_event *release = wait->first;
    const mcx_side *server = release->from->peer;
    const mcx_call_state *call = (const mcx_call_state *)release->is.call;
    int64_t time_us = mcx_time_of_event(release);

    return wait->ends_talk && !wait->for_ack && release->meaning->kind == MCX_RELEASE && call &&
           !call->has_bearer && mcx_service_of(release->meaning) == MCX_SERVICE_MCPTT &&
           !mcx_floor_message_between(server, MCX_GRANTED, time_us, wait->last_us + MCX_RETRY_US) &&
           !mcx_floor_message_between(server, MCX_IDLE, time_us - mcx_in_flight_us(server->leg), time_us) &&
           !mcx_media_between(server, time_us, wait->last_us + MCX_RETRY_US);
}

static bool stays_open(const mcx_model *model, const mcx_wait *wait)
{
    const mcx_side *from = wait->first->from;

    if (wait->met || wait->excused || from->leg->doubtful || !from->peer->heard || !is_overdue(model, wait))
        return false;
    return wait->for_ack || wait->first->meaning->kind != MCX_RELEASE || wait->tries > 1 ||
           is_owed_idle(wait);
}

static unsigned loss_permille(const mcx_wait *wait)
{
    return wait->first->is.call ? ((const mcx_call_state *)wait->first->is.call)->loss_permille : 0;
}

static bool is_idle_missed_by_others(const mcx_wait *wait)
{
    const mcx_burst_state *burst = (const mcx_burst_state *)wait->first->is.burst;
    int64_t from_us = mcx_time_of_event(wait->first), to_us = from_us + MCX_RETRY_US;
    bool has_listener = false;

    for (const mcx_carriage *each = burst ? burst->carriages : NULL; each; each = each->next) {
        if (mcx_is_uplink(each) || each->from->floor_sent->len == 0)
            continue;
        if (mcx_floor_message_between(each->from, MCX_IDLE, from_us - mcx_in_flight_us(each->from->leg),
                                      to_us) ||
            mcx_floor_message_between(each->from, MCX_TAKEN, from_us, to_us) ||
            mcx_floor_message_between(each->from, MCX_GRANTED, from_us, to_us))
            return false;
        has_listener = true;
    }
    return has_listener;
}

/* The tries that no missing reply can stand for. */
static unsigned ignored_tries(const mcx_model *model, const mcx_wait *wait)
{
    const mcx_control_event *message = wait->first;
    const mcx_origin *origin = &message->is.origin;
    int64_t to_us = wait->last_us + MCX_RETRY_US, from_us = origin->time_us - message->from->leg->slack_us;
    mcx_loss replies = mcx_loss_between(model->facts->counters, &origin->dst, &origin->src, from_us, to_us);
    unsigned missing = replies.lost + (loss_permille(wait) > 0 && replies.proven_us <= wait->last_us);

    /* A client sends its Release again unless it is answered, and a server tells all listeners. */
    if (message->meaning->kind == MCX_RELEASE && wait->tries == 1 && !wait->for_ack &&
        replies.proven_us <= wait->last_us && !is_idle_missed_by_others(wait))
        return 0;
    /* The capture may have lost the Release that withdrew a request. */
    if (message->meaning->kind == MCX_REQUEST && wait->tries == 1)
        missing +=
            mcx_loss_between(model->facts->counters, &origin->src, &origin->dst, origin->time_us, to_us).lost;
    return wait->tries - MIN(missing, wait->tries);
}

static unsigned class_of(const mcx_wait *wait)
{
    return wait->for_ack ? 0 : wait->first->meaning->kind == MCX_RELEASE ? 1 : 2;
}

/* A message that is lost behind the tap leaves no trace. On a path that loses packets it takes several to
 * rule that out: of one message, or of a side that never gets a reply. Talking shows that a grant has come.
 */
static bool is_beyond_doubt(const mcx_model *model, const mcx_wait *wait)
{
    const mcx_control_event *message = wait->first;
    unsigned permille = loss_permille(wait), needed = permille == 0 ? 1 : permille <= 150 ? 3 : 5;
    unsigned own = ignored_tries(model, wait);
    bool was_used =
        message->meaning->kind == MCX_GRANTED && message->is.burst && message->is.burst->packets > 0;

    return own >= needed || (own > 0 && ((was_used && own == wait->tries) ||
                                         (message->from->tries[class_of(wait)].met == 0 &&
                                          message->from->tries[class_of(wait)].ignored >= needed)));
}

static void report(mcx_model *model, mcx_wait *wait)
{
    const mcx_event *message = &wait->first->is;
    const char *what =
        mcx_model_text(model, "%s %s%s", message->title,
                       wait->for_ack ? "asked for an acknowledgement and got none" : "got no answer",
                       wait->tries > 1 ? mcx_model_text(model, " in %u tries", wait->tries) : "");
    const mcx_side *silent = wait->first->from->peer;

    wait->is_ignored = is_beyond_doubt(model, wait);
    if (!wait->is_ignored) {
        if (ignored_tries(model, wait) > 0 || wait->tries >= MCX_TRIES)
            mcx_add_finding(model, MCX_CAPTURE_INCONCLUSIVE, message, "%s, but packets are lost on this call",
                            what);
        return;
    }
    if (wait->for_ack || wait->first->meaning->kind != MCX_RELEASE || wait->tries > 1)
        mcx_blame_side(mcx_add_finding(model, wait->for_ack ? MCX_FLOOR_MISSING_ACK : MCX_FLOOR_NO_ANSWER,
                                       message, "%s", what),
                       silent);
    if (is_owed_idle(wait))
        mcx_blame_side(
            mcx_add_finding(
                model, MCX_FLOOR_NO_IDLE, message, "The Floor Release of %s gets no Idle, Taken or Granted%s",
                mcx_side_name(wait->first->from),
                wait->tries > 1 ? "" : "; it was sent once, so a gap in the capture would look the same"),
            silent);
}

void mcx_report_unanswered(mcx_model *model)
{
    MCX_EACH_POINTER (const mcx_wait, wait, model->waits) {
        mcx_side *from = wait->first->from;

        if (wait->met && (wait->for_ack || wait->first->meaning->kind <= MCX_RELEASE))

            from->tries[class_of(wait)].met++;
        else if (stays_open(model, wait))
            from->tries[class_of(wait)].ignored += ignored_tries(model, wait);
    }
    MCX_EACH_POINTER (mcx_wait, wait, model->waits) {
        if (stays_open(model, wait))
            report(model, wait);
    }
}
