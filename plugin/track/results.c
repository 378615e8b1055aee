/* Reads results out of the tracker.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

const GPtrArray *mcx_tracker_calls(const mcx_tracker *tracker)
{
    return tracker->model->calls;
}

static const mcx_call *call_of_leg(const mcx_leg *leg, const mcx_origin *origin)
{
    const mcx_membership *membership = mcx_latest_at(leg->calls, origin->frame);

    /* A pre-established session is kept alive between its calls. */
    if (!membership || (leg->pre_established && origin->time_us - membership->left_us > MCX_LINGER_US))
        return NULL;
    return &membership->call->is;
}

const mcx_event *mcx_tracker_events_of(const mcx_tracker *tracker, uint32_t frame)
{
    return g_hash_table_lookup(tracker->log.by_frame, GUINT_TO_POINTER(frame));
}

static bool is_named_by(const mcx_event *event, const mcx_locator *wanted)
{
    if (event->kind != wanted->kind)
        return false;
    if (event->kind == MCX_EVENT_SIP)
        return !wanted->call_id || strcmp(((const mcx_sip_event *)event)->said.call_id, wanted->call_id) == 0;
    return event->position == wanted->position && event->origin.part == wanted->origin.part &&
           mcx_same_flow(&event->origin, &wanted->origin);
}

/* What a server sends is about a user, but not from one. */
static mcx_place place_of_message(const mcx_tracker *tracker, const mcx_locator *wanted)
{
    const mcx_event *event = mcx_tracker_events_of(tracker, wanted->origin.frame);

    while (event && !is_named_by(event, wanted))
        event = event->next;
    if (!event)
        return (mcx_place){ NULL };
    if (event->kind != MCX_EVENT_CONTROL)
        return (mcx_place){ event, event->call, NULL, event->user };
    return (mcx_place){ event, event->call, event->burst,
                        event->sender->role == MCX_PARTICIPANT ? event->sender->user : NULL };
}

static mcx_place place_of_datagram(const mcx_tracker *tracker, const mcx_locator *wanted)
{
    mcx_origin origin = wanted->origin;
    const mcx_media_stream *stream =
        g_hash_table_lookup(tracker->log.streams, &(mcx_stream_key){ origin.src, origin.dst, wanted->ssrc });
    const mcx_media_event *run = stream ? mcx_latest_at(stream->runs, origin.frame) : NULL;

    origin.time_us = mcx_sane_time(origin.time_us);
    /* A copy of a run's last packet comes just after it. */
    if (run && (origin.frame <= run->last.frame || origin.time_us - run->last.time_us <= MCX_IN_FLIGHT_US))
        return (mcx_place){ &run->is, run->is.call, run->is.burst, run->is.burst->talker };

    mcx_place control = place_of_message(tracker, &(mcx_locator){ origin, .kind = MCX_EVENT_CONTROL });
    if (control.event)
        return control;

    mcx_route route = mcx_find_route(tracker->model, &origin, wanted->ssrc);
    return (mcx_place){ .call = route.leg ? call_of_leg(route.leg, &origin) : NULL,
                        .user = route.from && route.from->is.role == MCX_PARTICIPANT ? route.from->is.user
                                                                                     : NULL };
}

mcx_place mcx_tracker_locate(const mcx_tracker *tracker, const mcx_locator *wanted)
{
    mcx_place place =
        wanted->kind != MCX_EVENT_MEDIA ? place_of_message(tracker, wanted) : (mcx_place){ NULL };

    /* A copy of a control message is no event, and belongs where its flow does. */
    if (wanted->kind == MCX_EVENT_MEDIA || (wanted->kind == MCX_EVENT_CONTROL && !place.event)) {
        place = place_of_datagram(tracker, wanted);
        place.event = wanted->kind == MCX_EVENT_MEDIA ? place.event : NULL;
    }
    return place;
}

const mcx_call_finding *mcx_tracker_findings_of(const mcx_tracker *tracker, uint32_t frame)
{
    return g_hash_table_lookup(tracker->model->findings_by_frame, GUINT_TO_POINTER(frame));
}

const GPtrArray *mcx_tracker_findings(const mcx_tracker *tracker)
{
    return tracker->model->findings;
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
