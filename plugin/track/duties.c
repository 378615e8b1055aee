/* What must follow a grant: media, a Taken to each listener, and a Revoke in time (TS 24.380 6.3.4).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/verdict.h"

#include "keys/base/text.h"
#include "plugin/track/floor.h"

#define SILENT_US MCX_MS(1000)
#define OVERRUN_US MCX_MS(2000)

/* A stream whose numbers jump over the burst had packets in it. */
static bool skips_sequence(const mcx_side *side, int64_t time_us)
{
    guint count = mcx_carriages_by(side, time_us);
    const mcx_carriage *before = mcx_pointer_at(side->carriages, count - 1),
                       *after = mcx_pointer_at(side->carriages, count);

    return before && after && before->last->stream == after->first->stream &&
           (uint16_t)(mcx_first_sequence(after) -
                      mcx_packet_at(before->last->stream, before->last->first + before->last->packets - 1)
                          ->sequence) > MCX_SPEECH_PACKETS;
}

static bool would_show_media(const mcx_side *side)
{
    return side->sent_media || (side->leg->signalled && side->heard && !side->was_on_hold);
}

static void report_wrong_ports(mcx_model *model, mcx_burst_state *burst, const mcx_carriage *stray)
{
    mcx_finding_state *finding = mcx_add_finding(
        model, MCX_MEDIA_SDP_MISMATCH, burst->grant_event,
        "%s has the floor, and sends media from frame %u on to port %u, which the SDP does not have",
        mcx_side_name(burst->holder), stray->first->is.origin.frame, stray->first->stream->key.dst.port);

    mcx_blame_side(finding, burst->holder);
    burst->is_spoilt = true;
}

/* Else the capture may have stopped for a while. */
static bool control_goes_on(const mcx_side *side, int64_t until_us)
{
    return (side->last_sent && mcx_time_of_event(side->last_sent) >= until_us) ||
           (side->peer && side->peer->last_sent && mcx_time_of_event(side->peer->last_sent) >= until_us);
}

/* A grant from the queue comes when the user may no longer want it. A Taken alone does not tell whether the
 * talker is silent or the server. */
static void check_silence(mcx_model *model, mcx_burst_state *burst)
{
    const mcx_side *holder = burst->holder;
    const mcx_leg *leg = holder ? holder->leg : burst->told_on;
    int64_t from_us = burst->is.grant.time_us,
            to_us = mcx_is_over(burst) ? burst->is.release.time_us : leg->last_us;
    char held[MCX_DURATION_SIZE];

    if (to_us - from_us < SILENT_US + leg->slack_us || burst->is.queued ||
        (holder && mcx_media_between(holder, from_us, to_us)))
        return;
    burst->is_in_doubt = true;
    if (!holder || !burst->is.authenticated || burst->is.request.frame == 0 || leg->doubtful ||
        !would_show_media(holder))
        return;

    const mcx_carriage *stray = mcx_stray_media_between(model, holder, from_us, to_us);
    const char *text = mcx_model_text(model, "%s holds the floor for %s, and no media follows",
                                      mcx_side_name(holder), mcx_spell_duration(to_us - from_us, held));

    if (stray) {
        if (mcx_is_first_in_call(model, burst->is.call, MCX_MEDIA_SDP_MISMATCH, holder))
            report_wrong_ports(model, burst, stray);
    } else if (!control_goes_on(holder, from_us + SILENT_US) ||
               mcx_may_lack_control(model, holder, burst->is.request.time_us + 1, to_us) ||
               skips_sequence(holder, from_us) || burst->was_asked_again) {
        mcx_add_finding(model, MCX_CAPTURE_INCONCLUSIVE, burst->grant_event,
                        "%s, but the grant or the media may have been lost", text);
    } else {
        mcx_blame_side(mcx_add_finding(model, MCX_MEDIA_SILENT, burst->grant_event, "%s", text), holder);
        burst->is_spoilt = true;
    }
}

/* The duration counts from the first packet (T2). */
static void check_duration(mcx_model *model, const mcx_burst_state *burst)
{
    const mcx_control_event *grant = burst->granted_by;
    const mcx_side *server = grant->from;
    int64_t due_us = burst->is.first_media.time_us + (int64_t)grant->said.duration * G_USEC_PER_SEC;
    int64_t end_us =
        MIN(burst->is.last_media.time_us, mcx_is_over(burst) ? burst->is.release.time_us : MCX_NEVER);
    char talked[MCX_DURATION_SIZE];

    if (grant->said.duration <= 0 || burst->source != burst->holder ||
        end_us - due_us <= OVERRUN_US + server->leg->slack_us ||
        mcx_floor_message_between(server, MCX_REVOKE, burst->is.grant.time_us,
                                  due_us + OVERRUN_US + server->leg->slack_us) ||
        mcx_floor_message_between(server, MCX_GRANTED, burst->is.first_media.time_us + MCX_RETRY_US,
                                  end_us) ||
        burst->is.revoked)
        return;

    bool is_proven = !mcx_may_lack_control(model, server, burst->is.first_media.time_us + 1, end_us);
    mcx_finding_state *finding = mcx_add_finding(
        model, is_proven ? MCX_FLOOR_OVERRUN : MCX_CAPTURE_INCONCLUSIVE, &grant->is,
        "%s talks for %s on a grant of %d s, and %s", mcx_side_name(burst->holder),
        mcx_spell_duration(end_us - burst->is.first_media.time_us, talked), grant->said.duration,
        is_proven ? "no Revoke comes" : "the capture may lack the Revoke");

    if (is_proven)
        mcx_blame_side(finding, server);
}

/* From when on the Taken for this media must have been sent, or MCX_NEVER if that is before the capture. */
static int64_t taken_due_from(const mcx_carriage *carriage)
{
    const mcx_burst_state *burst = carriage->burst;
    const mcx_leg *leg = carriage->from->leg;
    const mcx_membership *membership = mcx_latest_at(leg->calls, carriage->first->is.origin.frame);
    int64_t from_us = burst->is.grant.frame != 0 ? burst->is.grant.time_us : carriage->idle_us;

    /* The grant in the capture may be a repeat. */
    if (burst->told_on)
        from_us = MIN(from_us, burst->told_us);
    if (burst->is.request.frame != 0 && !burst->is.queued)
        from_us = MIN(from_us, burst->is.request.time_us);

    if (from_us == 0 && membership && leg->dialog.is_new && leg->dialog.established)
        from_us = membership->joined_us;
    return from_us != 0 && membership && (membership->joined_us <= from_us || leg->dialog.is_new)
               ? from_us - mcx_in_flight_us(leg)
               : MCX_NEVER;
}

static bool has_floor_control(const mcx_side *server)
{
    const mcx_description *own = server->description, *other = server->peer->description;

    return server->floor_sent->len > 0 || (own && other && own->control && other->control &&
                                           !own->floor.no_floor_control && !other->floor.no_floor_control);
}

static void check_taken(mcx_model *model, const mcx_carriage *carriage)
{
    const mcx_side *server = carriage->from;
    const mcx_burst_state *burst = carriage->burst;
    int64_t starts_us = mcx_time_of_event(carriage->first), ends_us = carriage->last->last.time_us;

    if (server->is.role != MCX_SERVER || !server->peer || server->leg->service != MCX_SERVICE_MCPTT ||
        !carriage->is_certain || carriage->was_announced || !has_floor_control(server) ||
        mcx_packets_in(carriage) < MCX_SPEECH_PACKETS || (burst->holder && burst->is.grant.frame == 0))
        return;

    int64_t from_us = taken_due_from(carriage), to_us = ends_us + mcx_in_flight_us(server->leg);
    bool has_later_control = server->last_sent && mcx_time_of_event(server->last_sent) >= starts_us;

    if (from_us == MCX_NEVER || mcx_floor_message_between(server, MCX_TAKEN, from_us, to_us) ||
        !(has_later_control || (burst->granted_by && model->newest_us >= to_us)) ||
        mcx_may_lack_control(model, server, from_us, ends_us))
        return;

    mcx_finding_state *finding = mcx_add_finding(
        model, MCX_FLOOR_NO_TAKEN, &carriage->first->is, "%s gets the media of %s, and no Floor Taken",
        mcx_side_name(server->peer), burst->is.talker ? burst->is.talker : "a talker");

    mcx_blame_side(finding, server);
    finding->is.victim = server->peer->is.user;
}

/* Nothing is known for sure of the Takens under dual floor. */
void mcx_check_floor_duties(mcx_model *model, mcx_burst_state *burst)
{
    const mcx_call_state *call = (const mcx_call_state *)burst->is.call;
    const mcx_control_event *grant = burst->granted_by;

    if (call->is_ambient)
        return;
    if (!burst->carriages && burst->is.grant.frame != 0 && (burst->holder || burst->told_on))
        check_silence(model, burst);
    if (call->is.off_network)
        return;
    if (burst->carriages && grant && mcx_is_proof(grant))
        check_duration(model, burst);
    if (call->has_bearer || (grant && (grant->said.indicator & MCX_DUAL_FLOOR)))
        return;
    MCX_EACH_CARRIAGE (carriage, burst)
        check_taken(model, carriage);
}
