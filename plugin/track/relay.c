/* A server sends the talker's media on to every other participant (TS 24.380 6.3.4.4.5).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/verdict.h"

#define LEAST_OWED_US MCX_MS(100)

/* An MCVideo client asks for each transmission, and a listener on a bearer gets nothing by unicast. */
static bool must_be_relayed(const mcx_call_state *call, const mcx_burst_state *burst)
{
    const mcx_side *talker = burst->holder;
    bool has_floor_control = talker && talker->peer && talker->peer->floor_sent->len > 0;

    return talker && talker == burst->source && talker->peer && talker->peer->is.role == MCX_SERVER &&
           call->is.service == MCX_SERVICE_MCPTT && !call->has_bearer && !call->is.off_network &&
           !call->is_ambient && burst->is.packets >= MCX_SPEECH_PACKETS && burst->carriages->is_certain &&
           !burst->is_spoilt && !burst->is_closed &&
           (has_floor_control ? burst->is.grant.frame != 0 : call->is.kind == MCX_CALL_PRIVATE);
}

static bool wants_media(const mcx_side *listener)
{
    const mcx_description *description = listener->description;

    for (size_t i = 0; description && i < description->count; i++) {
        const mcx_media_line *line = &description->lines[i];

        if (line->kind == MCX_MEDIA_AUDIO && line->endpoint.port != 0 && line->receives)
            return !listener->has_stopped_flow && !listener->sent_closed && !listener->was_on_hold &&
                   !listener->peer->was_on_hold;
    }
    return !description && !listener->peer->was_on_hold && listener->leg->signalled &&
           listener->peer->floor_sent->len > 0 && !listener->has_stopped_flow && !listener->sent_closed;
}

/* SIP alone does not show that: media may take another way. */
static bool is_in_capture(const mcx_side *server)
{
    return server->first_sent || server->sent_media ||
           (server->peer->sent_media && server->heard && mcx_same_host(&server->host, &server->signalling));
}

static bool is_left_out(const mcx_model *model, const mcx_burst_state *burst, const mcx_side *listener)
{
    const mcx_side *server = listener->peer;
    mcx_span owed = mcx_span_of_listener(model, burst, listener);
    int64_t margin_us = mcx_in_flight_us(listener->leg);

    if (listener->leg == burst->holder->leg || listener->is.user == burst->holder->is.user ||
        server->listed_for == burst || owed.to_us - owed.from_us < LEAST_OWED_US ||
        mcx_same_host(&burst->stream->key.dst, &listener->host))
        return false;
    return !mcx_media_between(server, owed.from_us, owed.to_us + margin_us) &&
           !mcx_stray_media_between(model, server, owed.from_us, owed.to_us + margin_us);
}

static void report(mcx_model *model, mcx_burst_state *burst, const mcx_side *listener)
{
    const mcx_event *media = &burst->carriages->first->is;
    bool may_be_a_gap =
        mcx_loss_from(model, listener->peer, burst->is.first_media.time_us, burst->is.last_media.time_us)
            .lost > 1;
    mcx_finding kind = may_be_a_gap ? MCX_CAPTURE_INCONCLUSIVE : MCX_MEDIA_NOT_RELAYED;

    g_array_append_vals(burst->is.listeners,
                        &(mcx_listener){ listener->is.user, listener->host, 0, 0, MCX_NO_TIME, MCX_NO_TIME },
                        1);
    burst->left_out += !may_be_a_gap;
    burst->is_in_doubt |= may_be_a_gap;
    if (!mcx_is_first_in_call(model, burst->is.call, kind, listener))
        return;

    mcx_finding_state *finding = mcx_add_finding(
        model, kind, media, "The server got %u packets of burst %u from %s, and %s to %s", burst->is.packets,
        burst->is.number, mcx_side_name(burst->holder),
        may_be_a_gap ? "a gap in the capture hides what it sent" : "sent none", mcx_side_name(listener));

    finding->is.blame = may_be_a_gap ? MCX_BLAME_CAPTURE : MCX_BLAME_SERVER;
    finding->is.victim = listener->is.user;
}

static bool is_listener(const mcx_side *side)
{
    return side->is.role == MCX_PARTICIPANT && side->peer && side->peer->is.role == MCX_SERVER &&
           !side->leg->doubtful && wants_media(side) && is_in_capture(side->peer);
}

/* Sides are listed as they join, and bursts as they start. */
void mcx_check_relay(mcx_model *model, mcx_call_state *call)
{
    const mcx_side *present[MCX_MAX_LISTENERS], *next;
    guint count = 0, joined = 0;

    MCX_EACH_POINTER (mcx_burst_state, burst, call->is.bursts) {
        guint kept = 0;

        if (!must_be_relayed(call, burst))
            continue;
        for (guint i = 0; i < count; i++) {
            if (!present[i]->leg->ended || present[i]->leg->left_us > burst->is.first_media.time_us)
                present[kept++] = present[i];
        }
        for (count = kept; count < MCX_MAX_LISTENERS && (next = mcx_pointer_at(call->sides, joined)) &&
                           mcx_latest_at(next->leg->calls, burst->is.last_media.frame);
             joined++) {
            if (is_listener(next))
                present[count++] = next;
        }
        for (guint i = 0; i < count; i++) {
            if (is_left_out(model, burst, present[i]))
                report(model, burst, present[i]);
        }
    }
}
