/* Reads results out of the tracker.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

const GPtrArray *mcx_tracker_calls(const mcx_tracker *tracker)
{
    return tracker->model->calls;
}

static const mcx_call *call_of_leg(const mcx_leg *leg, const mcx_origin *origin)
{
    const mcx_stay *stay = mcx_latest_at(leg->calls, origin->frame);

    /* A pre-established session is kept alive between its calls. */
    if (!stay || (leg->pre_established && origin->time_us - stay->left_us > MCX_LINGER_US))
        return NULL;
    return &stay->call->is;
}

static const mcx_exchange *find_message(const mcx_tracker *tracker, const mcx_origin *origin,
                                        unsigned position)
{
    const mcx_exchange *message =
        g_hash_table_lookup(tracker->model->messages, GUINT_TO_POINTER(origin->frame));

    while (message && !(message->is.position == position && mcx_same_flow(&message->is.origin, origin)))
        message = message->next;
    return message;
}

const mcx_message *mcx_tracker_message(const mcx_tracker *tracker, const mcx_origin *origin,
                                       unsigned position)
{
    return (const mcx_message *)find_message(tracker, origin, position);
}

/* What a server sends is about a user, but not from one. */
static mcx_place place_of_message(const mcx_exchange *message)
{
    bool from_user = message->from && message->from->role == MCX_PARTICIPANT;

    return (mcx_place){ message->is.call, message->is.burst, from_user ? message->from->user : NULL };
}

mcx_place mcx_tracker_place_of_packet(const mcx_tracker *tracker, const mcx_origin *origin, uint32_t ssrc)
{
    const mcx_media_stream *stream =
        mcx_find_stream(tracker, &(mcx_stream_key){ origin->src, origin->dst, ssrc });
    const mcx_run *run = stream ? mcx_latest_at(stream->runs, origin->frame) : NULL;
    mcx_origin sane = *origin;

    sane.time_us = mcx_sane_time(origin->time_us);
    /* A copy of a run's last packet comes just after it. */
    if (run && (origin->frame <= run->last.frame || sane.time_us - run->last.time_us <= MCX_IN_FLIGHT_US))
        return (mcx_place){ run->turn->is.call, &run->turn->is, run->turn->is.talker };

    const mcx_exchange *message = find_message(tracker, origin, 0);

    if (message)
        return place_of_message(message);

    mcx_route route = mcx_find_route(tracker->model, &sane, ssrc);
    const mcx_call *call = route.leg ? call_of_leg(route.leg, &sane) : NULL;

    return (mcx_place){ call, NULL,
                        route.from && route.from->role == MCX_PARTICIPANT ? route.from->user : NULL };
}

/* The setup of a pre-established session goes with the first call on it. */
static const mcx_call *call_of_signal(const mcx_signal *signal, uint32_t frame)
{
    const mcx_stay *first = signal->leg && signal->leg->calls->len > 0 ? signal->leg->calls->pdata[0] : NULL;

    if (signal->call)
        return &signal->call->is;
    return first && frame < first->frame ? &first->call->is : NULL;
}

const mcx_call *mcx_tracker_call_of_signal(const mcx_tracker *tracker, uint32_t frame, const char *call_id)
{
    const mcx_signal *signal = g_hash_table_lookup(tracker->model->signals, GUINT_TO_POINTER(frame));

    while (signal && g_strcmp0(signal->call_id, call_id) != 0)
        signal = signal->next;
    return signal ? call_of_signal(signal, frame) : NULL;
}

mcx_place mcx_tracker_place_of_frame(const mcx_tracker *tracker, uint32_t frame)
{
    const mcx_signal *signal = g_hash_table_lookup(tracker->model->signals, GUINT_TO_POINTER(frame));
    const mcx_exchange *message = g_hash_table_lookup(tracker->model->messages, GUINT_TO_POINTER(frame));

    if (signal)
        return (mcx_place){ call_of_signal(signal, frame), NULL, signal->user };
    return message ? place_of_message(message) : (mcx_place){ 0 };
}

const mcx_call_finding *mcx_tracker_findings_of(const mcx_tracker *tracker, uint32_t frame)
{
    if (MCX_LIKELY(frame > tracker->model->last_charged_frame))
        return NULL;
    return g_hash_table_lookup(tracker->model->charges_by_frame, GUINT_TO_POINTER(frame));
}

const GPtrArray *mcx_tracker_findings(const mcx_tracker *tracker)
{
    return tracker->model->findings;
}

static int by_duration(gconstpointer a, gconstpointer b)
{
    int64_t first = *(const int64_t *)a, second = *(const int64_t *)b;

    return (first > second) - (first < second);
}

static int64_t percentile(const GArray *sorted, unsigned percent)
{
    uint64_t rank = ((uint64_t)sorted->len * percent + 99) / 100;

    return rank > 0 ? g_array_index(sorted, int64_t, rank - 1) : MCX_NO_TIME;
}

mcx_access_times mcx_access_times_of(const GPtrArray *bursts)
{
    GArray *times = g_array_new(FALSE, FALSE, sizeof(int64_t));

    for (guint i = 0; i < bursts->len; i++) {
        const mcx_burst *burst = bursts->pdata[i];

        if (burst->access_us != MCX_NO_TIME && !burst->queued)
            g_array_append_vals(times, &burst->access_us, 1);
    }
    g_array_sort(times, by_duration);

    mcx_access_times result = { times->len, percentile(times, 50), percentile(times, 95),
                                percentile(times, 100) };

    g_array_unref(times);
    return result;
}

const char *mcx_service_name(mcx_service service)
{
    static const char *const names[] = { "unknown", "MCPTT", "MCVideo", "MCData" };

    return names[service < G_N_ELEMENTS(names) ? service : 0];
}

const char *mcx_call_kind_name(mcx_call_kind kind)
{
    static const char *const names[] = { "unknown", "group", "broadcast", "private" };

    return names[kind < G_N_ELEMENTS(names) ? kind : 0];
}
