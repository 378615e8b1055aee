/* What each leg carried of a burst: packets, loss, jitter and delay.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/verdict.h"

enum {
    LOSS_LIMIT_PERCENT = 5
};

/* The talker's own stream, and what is known of it from the copies that a server sent on. */
typedef struct {
    const mcx_carriage *carriage;
    mcx_survey survey;
    uint32_t seen_elsewhere; /* of those that it lacks: the most on any one leg */
} uplink;

/* A relayed stream beside the talker's own. */
typedef struct {
    uint32_t only_here, dropped;
    int64_t delay_us;
} comparison;

static bool is_over_limit(uint32_t lost, uint32_t packets)
{
    return UINT64_C(100) * lost > LOSS_LIMIT_PERCENT * ((uint64_t)packets + lost);
}

static bool lies_within(int64_t position, const GArray *arrivals)
{
    return position > g_array_index(arrivals, mcx_arrival, 0).position &&
           position < g_array_index(arrivals, mcx_arrival, arrivals->len - 1).position;
}

/* Before its first packet and after its last, a listener is owed only those of the span. */
static comparison compare(const GArray *sent, const GArray *relayed, mcx_span owed)
{
    GArray *delays = g_array_sized_new(FALSE, FALSE, sizeof(int64_t), relayed->len);
    comparison result = { 0 };
    guint next = 0;

    MCX_EACH (const mcx_arrival, own, sent) {
        const mcx_arrival *copy = NULL;

        for (; next < relayed->len && g_array_index(relayed, mcx_arrival, next).position <= own->position;
             next++) {
            copy = &g_array_index(relayed, mcx_arrival, next);
            result.only_here += copy->position < own->position && lies_within(copy->position, sent);
        }
        if (copy && copy->position == own->position)
            g_array_append_vals(delays, &(int64_t){ copy->time_us - own->time_us }, 1);
        else
            result.dropped += lies_within(own->position, relayed) ||
                              (own->time_us >= owed.from_us && own->time_us <= owed.to_us);
    }
    result.delay_us = mcx_percentile(delays, 50);
    result.delay_us = MAX(result.delay_us, MCX_NO_TIME);
    g_array_unref(delays);
    return result;
}

/* A server may repack clear media, and number it anew. */
static bool is_copy_of(const mcx_carriage *carriage, const uplink *own)
{
    return carriage->first->said->protection != MCX_SENT_CLEAR || carriage->first->said->relayed ||
           ABS((int16_t)(mcx_first_sequence(carriage) - mcx_first_sequence(own->carriage))) <=
               MCX_SPEECH_PACKETS;
}

static mcx_span span_owed(const mcx_model *model, const mcx_carriage *carriage)
{
    const mcx_side *listener = carriage->from->peer;
    const mcx_burst_state *burst = carriage->burst;

    if (!listener || listener->has_stopped_flow || burst->is.call->service != MCX_SERVICE_MCPTT ||
        burst->is.without_grant || ((const mcx_call_state *)burst->is.call)->has_bearer)
        return (mcx_span){ 0, -1 };

    mcx_span span = mcx_span_of_listener(model, burst, listener);

    /* It may have been given to another burst. */
    if (mcx_media_between(carriage->from, carriage->last->last.time_us + 1, span.to_us))
        span.to_us = -1;
    return span;
}

static void report_loss(mcx_model *model, const mcx_carriage *carriage, uint32_t lost, uint32_t packets,
                        mcx_blame blame)
{
    const mcx_side *peer = carriage->from->peer;
    mcx_finding_state *finding = mcx_add_finding(
        model, MCX_MEDIA_LOSS, &carriage->first->is,
        "%u of %u packets of burst %u are missing on the way from %s to %s%s", lost, packets + lost,
        carriage->burst->is.number, mcx_side_name(carriage->from), peer ? mcx_side_name(peer) : "the group",
        blame == MCX_BLAME_CAPTURE ? ", but the server sent them on: the capture dropped them" : "");

    finding->is.blame = blame;
    finding->is.victim = peer && peer->is.role != MCX_SERVER ? peer->is.user : carriage->burst->is.talker;
    carriage->burst->is_lossy |= blame != MCX_BLAME_CAPTURE;
}

/* The audio and the video of one listener are one entry. */
static void list_listener(const mcx_carriage *carriage, const mcx_survey *survey, uint32_t lost,
                          int64_t delay_us)
{
    mcx_burst_state *burst = carriage->burst;
    mcx_side *from = carriage->from;
    GArray *listeners = burst->is.listeners;

    if (from->peer && from->peer->is.role == MCX_SERVER)
        return;
    if (from->listed_for != burst) {
        mcx_listener new = { from->peer ? from->peer->is.user : NULL,
                             carriage->first->stream->key.dst,
                             0,
                             0,
                             survey->jitter_us,
                             delay_us };

        from->listed_for = burst;
        from->listed_at = listeners->len;
        g_array_append_val(listeners, new);
        *(carriage->is_useless ? &burst->left_out : &burst->reached) += 1;
    }
    g_array_index(listeners, mcx_listener, from->listed_at).packets += survey->packets;
    g_array_index(listeners, mcx_listener, from->listed_at).lost += lost;
}

static void note_source(const mcx_carriage *carriage, const mcx_survey *survey)
{
    mcx_burst_state *burst = carriage->burst;

    if (carriage->from != burst->source)
        return;
    burst->is.lost += survey->lost;
    burst->is.jitter_us = MAX(burst->is.jitter_us, survey->jitter_us);
    burst->is_closed |= is_over_limit(survey->closed, survey->packets - survey->closed);
}

/* What the talker's own leg has lost is reported there alone. */
static void measure_relayed(mcx_model *model, const mcx_carriage *carriage, uplink *own)
{
    mcx_survey survey = mcx_survey_of(carriage, mcx_first_sequence(own ? own->carriage : carriage));
    comparison beside = { 0, survey.lost, MCX_NO_TIME };

    if (own && is_copy_of(carriage, own)) {
        beside = compare(own->survey.arrivals, survey.arrivals, span_owed(model, carriage));
        own->seen_elsewhere = MAX(own->seen_elsewhere, beside.only_here);
    }
    note_source(carriage, &survey);
    list_listener(carriage, &survey, MAX(survey.lost, beside.dropped), beside.delay_us);
    if (is_over_limit(beside.dropped, survey.packets))
        report_loss(model, carriage, beside.dropped, survey.packets, MCX_BLAME_NETWORK);
    g_array_unref(survey.arrivals);
}

static void finish_uplink(mcx_model *model, const uplink *own)
{
    const mcx_survey *survey = &own->survey;
    uint32_t really_lost = survey->lost - MIN(own->seen_elsewhere, survey->lost);

    note_source(own->carriage, survey);
    list_listener(own->carriage, survey, survey->lost, MCX_NO_TIME);
    if (is_over_limit(survey->lost, survey->packets))
        report_loss(model, own->carriage, survey->lost, survey->packets,
                    is_over_limit(really_lost, survey->packets + survey->lost - really_lost)
                        ? MCX_BLAME_NETWORK
                        : MCX_BLAME_CAPTURE);
    g_array_unref(survey->arrivals);
}

void mcx_measure_reception(mcx_model *model, mcx_burst_state *burst)
{
    uplink uplinks[MCX_SDP_MAX_MEDIA];
    size_t count = 0;

    MCX_EACH_CARRIAGE (carriage, burst) {
        if (mcx_is_uplink(carriage) && count < G_N_ELEMENTS(uplinks))
            uplinks[count++] = (uplink){ carriage, mcx_survey_of(carriage, mcx_first_sequence(carriage)), 0 };
    }
    MCX_EACH_CARRIAGE (carriage, burst) {
        const mcx_carriage *original = mcx_uplink_for(model, carriage);
        size_t i = 0;

        while (i < count && uplinks[i].carriage != original)
            i++;
        if (!mcx_is_uplink(carriage))
            measure_relayed(model, carriage, i < count ? &uplinks[i] : NULL);
    }
    for (size_t i = 0; i < count; i++)
        finish_uplink(model, &uplinks[i]);
}
