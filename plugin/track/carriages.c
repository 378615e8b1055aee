/* The packets of one burst on one stream: how many, when, and which are missing.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/verdict.h"

enum {
    MAX_DROPOUT = 3000 /* RFC 3550 A.1: a longer jump is a restart, and no loss */
};

void mcx_add_to_carriage(mcx_model *model, mcx_burst_state *burst, mcx_side *from, mcx_media_event *run,
                         bool is_certain)
{
    mcx_carriage *carriage = mcx_look_up(model, MCX_CARRIAGE, burst, (uintptr_t)run->stream);

    if (carriage) {
        carriage->last->next_in_carriage = run;
    } else {
        carriage = mcx_pool_new(&model->pool, mcx_carriage);
        *carriage = (mcx_carriage){ burst, from, run, .idle_us = from->leg->idle_us, .is_certain = true };
        carriage->was_announced = from->leg->announced && from->leg->announced->is.talker == burst->is.talker;
        *(burst->last_carriage ? &burst->last_carriage->next : &burst->carriages) = carriage;
        burst->last_carriage = carriage;
        g_ptr_array_add(from->carriages, carriage);
        mcx_enter(model, MCX_CARRIAGE, burst, (uintptr_t)run->stream, carriage);
        if (mcx_is_uplink(carriage))
            mcx_enter(model, MCX_UPLINK, burst, run->stream->key.ssrc, carriage);
    }
    carriage->last = run;
    carriage->is_certain &= is_certain && carriage->from == from;
    run->carriage = carriage;
}

uint32_t mcx_packets_in(const mcx_carriage *carriage)
{
    uint32_t packets = 0;

    MCX_EACH_RUN (run, carriage)
        packets += run->packets;
    return packets;
}

uint16_t mcx_first_sequence(const mcx_carriage *carriage)
{
    return mcx_packet_at(carriage->first->stream, carriage->first->first)->sequence;
}

guint mcx_carriages_by(const mcx_side *side, int64_t time_us)
{
    guint low = 0, high = side->carriages->len;

    while (low < high) {
        guint middle = low + (high - low) / 2;

        if (mcx_time_of_event(((const mcx_carriage *)side->carriages->pdata[middle])->first) <= time_us)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

mcx_carriage *mcx_media_between(const mcx_side *side, int64_t from_us, int64_t to_us)
{
    guint count = mcx_carriages_by(side, to_us);

    for (guint back = 1; back <= MIN(count, MCX_MAX_TALKERS); back++) {
        mcx_carriage *carriage = side->carriages->pdata[count - back];

        if (carriage->last->last.time_us >= from_us)
            return carriage;
    }
    return NULL;
}

mcx_carriage *mcx_stray_media_between(const mcx_model *model, const mcx_side *side, int64_t from_us,
                                      int64_t to_us)
{
    const mcx_leg *leg = side->peer
                             ? mcx_unsignalled_leg(model, &(mcx_origin){ UINT32_MAX, from_us, side->host,
                                                                         side->peer->host, 0, 0 })
                             : NULL;

    if (!leg || leg == side->leg || leg->multicast)
        return NULL;
    return mcx_media_between(leg->sides[!mcx_same_host(&leg->sides[0]->host, &side->host)], from_us, to_us);
}

bool mcx_is_uplink(const mcx_carriage *carriage)
{
    return carriage->from == carriage->burst->holder;
}

mcx_carriage *mcx_uplink_for(const mcx_model *model, const mcx_carriage *carriage)
{
    return mcx_is_uplink(carriage)
               ? NULL
               : mcx_look_up(model, MCX_UPLINK, carriage->burst, carriage->first->stream->key.ssrc);
}

static int by_position(gconstpointer a, gconstpointer b)
{
    return MCX_COMPARE(((const mcx_arrival *)a)->position, ((const mcx_arrival *)b)->position);
}

static uint32_t count_missing(const GArray *arrivals)
{
    uint32_t missing = 0;

    for (guint i = 1; i < arrivals->len; i++) {
        int64_t step = g_array_index(arrivals, mcx_arrival, i).position -
                       g_array_index(arrivals, mcx_arrival, i - 1).position;

        if (step > 1 && step <= MAX_DROPOUT)
            missing += (uint32_t)step - 1;
    }
    return missing;
}

/* The jitter is the mean of |D| in RFC 3550 6.4.1, whose running estimate would show only a burst's end. */
mcx_survey mcx_survey_of(const mcx_carriage *carriage, uint16_t near)
{
    uint32_t packets = mcx_packets_in(carriage), changes = 0;
    mcx_survey survey = { packets,
                          .arrivals = g_array_sized_new(FALSE, FALSE, sizeof(mcx_arrival), packets) };
    int64_t position = near, change_sum = 0;
    bool is_in_order = true;

    MCX_EACH_RUN (run, carriage)
        survey.closed += run->said->protection == MCX_SENT_CLOSED ? run->packets : 0;
    MCX_EACH_RUN (run, carriage) {
        /* Its header may be what is damaged. */
        if (run->said->protection == MCX_SENT_CLOSED && 2 * survey.closed < packets)
            continue;
        for (uint32_t i = run->first; i < run->first + run->packets; i++) {
            const mcx_logged_packet *packet = mcx_packet_at(run->stream, i);
            int16_t step = (int16_t)(packet->sequence - (uint16_t)position);

            if (packet->change > 0 && survey.arrivals->len > 0) {
                change_sum += packet->change - 1;
                changes++;
            }
            is_in_order &= step >= 0;
            position += step;
            g_array_append_vals(survey.arrivals,
                                &(mcx_arrival){ position, mcx_packet_moment(run->segment, i).time_us }, 1);
        }
    }
    if (!is_in_order)
        g_array_sort(survey.arrivals, by_position);
    survey.lost = count_missing(survey.arrivals);
    survey.lost -= MIN(survey.lost, packets - survey.arrivals->len);
    survey.jitter_us = changes > 0 ? change_sum * MCX_CHANGE_UNIT_US / changes : MCX_NO_TIME;
    return survey;
}

mcx_span mcx_span_of_listener(const mcx_model *model, const mcx_burst_state *burst, const mcx_side *listener)
{
    const mcx_leg *leg = listener->leg;
    const mcx_membership *membership = mcx_latest_at(leg->calls, burst->is.last_media.frame);
    const mcx_dialog *dialog = &leg->dialog;
    int64_t margin_us = mcx_in_flight_us(leg);

    const mcx_event *ready = dialog->established && dialog->final
                                 ? &dialog->final->is
                                 : mcx_pointer_at(listener->peer->floor_sent, 0);

    if (!membership || &membership->call->is != burst->is.call || (dialog->is_new && !ready))
        return (mcx_span){ 0, -1 };

    int64_t ready_us = MAX(membership->joined_us, dialog->is_new ? mcx_time_of_event(ready) : 0);
    int64_t ends_us = MIN(burst->is.last_media.time_us,
                          mcx_is_over(burst) ? burst->is.release.time_us : model->newest_us - margin_us);

    return (mcx_span){ MAX(ready_us + margin_us, MAX(burst->is.first_media.time_us, burst->is.grant.time_us)),
                       MIN(ends_us, membership->left_us - margin_us) };
}
