/* Reads results out of the tracker.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

bool mcx_tracker_is_settled(const mcx_tracker *tracker)
{
    return tracker->settled;
}

const GPtrArray *mcx_tracker_calls(const mcx_tracker *tracker)
{
    return tracker->model->calls;
}

const GPtrArray *mcx_tracker_procedures(const mcx_tracker *tracker)
{
    return tracker->model->procedures;
}

const GArray *mcx_tracker_identities(const mcx_tracker *tracker)
{
    return tracker->model->identities;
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
    const mcx_event *message = g_hash_table_lookup(tracker->log.by_frame, GUINT_TO_POINTER(frame));

    return message ? message : g_hash_table_lookup(tracker->model->runs_by_frame, GUINT_TO_POINTER(frame));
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
    bool is_from_user = event->sender->role == MCX_PARTICIPANT ||
                        (event->kind != MCX_EVENT_CONTROL && event->sender->role != MCX_SERVER);

    return (mcx_place){ event,
                        event->call,
                        event->kind == MCX_EVENT_CONTROL ? event->burst : NULL,
                        is_from_user ? event->sender->user : NULL,
                        event->sender,
                        event->receiver };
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
        return (mcx_place){ &run->is,       run->is.call,    run->is.burst, run->is.burst->talker,
                            run->is.sender, run->is.receiver };

    mcx_place control = place_of_message(tracker, &(mcx_locator){ origin, .kind = MCX_EVENT_CONTROL });
    if (control.event)
        return control;

    mcx_route route = mcx_find_route(tracker->model, &origin, wanted->ssrc);
    return (mcx_place){ .call = route.leg ? call_of_leg(route.leg, &origin) : NULL,
                        .user =
                            route.from && route.from->is.role == MCX_PARTICIPANT ? route.from->is.user : NULL,
                        .sender = route.from ? &route.from->is : NULL,
                        .receiver = route.from && route.from->peer ? &route.from->peer->is : NULL };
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

const char *mcx_outcome_name(mcx_outcome outcome)
{
    static const char *const names[MCX_OUTCOMES] = { "unknown", "worked", "degraded", "failed" };

    return names[outcome];
}

const char *mcx_result_name(mcx_result result)
{
    static const char *const names[MCX_RESULTS] = { "unknown", "succeeded", "refused", "unanswered" };

    return names[result];
}

const char *mcx_blame_name(mcx_blame blame)
{
    static const char *const names[MCX_BLAMES] = { NULL, "client", "server", "network", "capture", "keys" };

    return names[blame];
}

const char *mcx_party_name(const mcx_party *party)
{
    return !party ? NULL : party->role == MCX_SERVER ? "server" : party->user;
}
