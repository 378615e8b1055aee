/* Logs events, applies them to the model, and settles by doing that again.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/tracker.h"

#include "plugin/track/model.h"

/* Each pass over the log may learn something for the next: sessions, then roles, then joins. */
enum {
    MAX_PASSES = 4
};

mcx_tracker *mcx_tracker_new(int64_t access_limit_us)
{
    mcx_tracker *tracker = g_new(mcx_tracker, 1);

    *tracker = (mcx_tracker){
        .dialogs = g_hash_table_new(g_str_hash, g_str_equal),
        .facts = mcx_capture_facts_new(),
        .hindsight = { g_hash_table_new(NULL, NULL), g_hash_table_new(NULL, NULL),
                       g_hash_table_new(NULL, NULL), false },
    };
    mcx_log_init(&tracker->log);
    tracker->model = mcx_model_new(tracker->facts, &tracker->hindsight);
    tracker->model->access_limit_us = access_limit_us;
    return tracker;
}

void mcx_tracker_free(mcx_tracker *tracker)
{
    mcx_model_free(tracker->model);
    g_hash_table_unref(tracker->hindsight.joins);
    g_hash_table_unref(tracker->hindsight.servers);
    g_hash_table_unref(tracker->hindsight.sessions);
    mcx_capture_facts_free(tracker->facts);
    g_hash_table_unref(tracker->dialogs);
    mcx_log_clear(&tracker->log);
    g_free(tracker);
}

static void apply(mcx_model *model, mcx_event *event, guint place_in_log)
{
    mcx_forget_conclusions(event);
    model->here = event;
    model->seed = place_in_log;
    if (event->kind == MCX_EVENT_SIP)
        mcx_apply_sip(model, (mcx_sip_event *)event);
    else if (event->kind == MCX_EVENT_MONP)
        mcx_apply_monp(model, (mcx_monp_event *)event);
    else if (event->kind == MCX_EVENT_CONTROL)
        mcx_apply_control(model, (mcx_control_event *)event);
    else
        mcx_apply_run(model, (mcx_media_event *)event);
    mcx_check_access_time(model, event);
}

static void note_time(mcx_tracker *tracker, const mcx_origin *origin)
{
    tracker->settled = false;
    tracker->newest_frame = MAX(tracker->newest_frame, origin->frame);
    tracker->model->newest_us = MAX(tracker->model->newest_us, mcx_sane_time(origin->time_us));
}

/* event is the last of the log. */
static void take_in(mcx_tracker *tracker, mcx_event *event, bool reported_before)
{
    if (reported_before || event->origin.frame < tracker->newest_frame) {
        tracker->untidy = true;
    } else {
        mcx_log_index(&tracker->log, event);
        apply(tracker->model, event, tracker->log.events->len);
    }
    note_time(tracker, &event->origin);
}

void mcx_tracker_add_sip(mcx_tracker *tracker, const mcx_sip_message *message)
{
    if (g_strcmp0(message->method, "REGISTER") == 0 && mcx_note_register(tracker->facts, &message->origin))
        tracker->settled = false;
    if (!message->call_id || !*message->call_id ||
        !(message->mission_critical || g_hash_table_contains(tracker->dialogs, message->call_id)))
        return;
    g_hash_table_add(tracker->dialogs, (gpointer)mcx_log_text(&tracker->log, message->call_id));
    take_in(tracker, mcx_log_sip(&tracker->log, message), false);
}

void mcx_tracker_complete_sip(mcx_tracker *tracker, const mcx_sip_message *message)
{
    mcx_locator wanted = { message->origin, MCX_EVENT_SIP, .call_id = message->call_id };
    mcx_sip_event *logged = (mcx_sip_event *)mcx_tracker_locate(tracker, &wanted).event;

    if (logged) {
        mcx_log_complete_sip(&tracker->log, logged, &message->info, message->sdp);
        tracker->settled = false;
    }
}

/* Probes and alerts have no call identifier, and belong to no call. */
void mcx_tracker_add_monp(mcx_tracker *tracker, const mcx_monp_message *message)
{
    if (message->has_call_id)
        take_in(tracker, mcx_log_monp(&tracker->log, message), false);
}

void mcx_tracker_add_control(mcx_tracker *tracker, const mcx_control_message *message)
{
    mcx_locator same = { message->origin, MCX_EVENT_CONTROL, .position = message->position };
    bool reported_before = mcx_tracker_locate(tracker, &same).event != NULL;

    take_in(tracker, mcx_log_control(&tracker->log, message), reported_before);
}

static bool extend_run(mcx_media_stream *stream, const mcx_media_packet *packet)
{
    const mcx_run_context *context = &stream->context;
    mcx_moment at = { packet->origin.frame, mcx_sane_time(packet->origin.time_us) };

    if (!context->leg || context->epoch != context->leg->epoch || at.time_us > context->until_us ||
        context->talker != packet->talker)
        return false;

    mcx_media_event *run = stream->runs->pdata[stream->runs->len - 1];

    if (at.time_us - run->last.time_us > MCX_IN_FLIGHT_US || run->said.protection != packet->protection ||
        run->said.relayed != packet->relayed || run->said.key_id != packet->key_id ||
        context->was_over != (run->is.burst->release.frame != 0))
        return false;
    run->last = at;
    run->packets++;
    mcx_count_packets(run, 1);
    return true;
}

void mcx_tracker_add_media(mcx_tracker *tracker, const mcx_media_packet *packet)
{
    if (packet->origin.frame < tracker->newest_frame)
        return;

    mcx_media_stream *stream = mcx_log_stream(
        &tracker->log, &(mcx_stream_key){ packet->origin.src, packet->origin.dst, packet->ssrc });

    if (extend_run(stream, packet)) {
        note_time(tracker, &packet->origin);
    } else {
        take_in(tracker, mcx_log_run(&tracker->log, stream, packet), false);
        stream->context.talker = packet->talker;
    }
}

void mcx_tracker_add_srtcp_index(mcx_tracker *tracker, const mcx_origin *origin, uint32_t ssrc,
                                 uint32_t index)
{
    if (origin->frame >= tracker->newest_frame && mcx_note_srtcp_index(tracker->facts, origin, ssrc, index))
        tracker->settled = false;
}

void mcx_tracker_add_key(mcx_tracker *tracker, uint32_t key_id, uint32_t frame, const char *group)
{
    const char *kept = mcx_log_text(&tracker->log, group);

    if (mcx_note_key(tracker->facts, key_id, frame, kept))
        tracker->settled = false;
}

static void replay(mcx_tracker *tracker)
{
    mcx_model *model = mcx_model_new(tracker->facts, &tracker->hindsight);

    model->newest_us = tracker->model->newest_us;
    model->access_limit_us = tracker->model->access_limit_us;
    model->is_settling = true;
    mcx_model_free(tracker->model);
    tracker->model = model;
    tracker->hindsight.grew = false;
    MCX_EACH_POINTER (mcx_event, event, tracker->log.events) {
        apply(model, event, model->seed + 1);
        if (event->kind == MCX_EVENT_MEDIA)
            ((mcx_media_event *)event)->stream->context.leg = NULL;
    }
}

/* The setup of a pre-established session goes with the first call on it. */
static void list_in_call(mcx_event *event)
{
    const mcx_leg *leg = event->kind == MCX_EVENT_SIP ? ((const mcx_sip_event *)event)->leg : NULL;
    const mcx_membership *first = leg ? mcx_pointer_at(leg->calls, 0) : NULL;

    if (!event->call && first && event->origin.frame < first->frame)
        event->call = &first->call->is;
    if (event->call)
        g_ptr_array_add(event->call->events, event);
}

/* What only the end of the capture can tell. */
static void conclude(mcx_model *model)
{
    mcx_report_unanswered(model);
    mcx_excuse_lost_grants(model);
    for (guint i = 0; i < model->calls->len; i++) {
        mcx_call_state *call = model->calls->pdata[i];

        if (!call->is.group && call->is.kind != MCX_CALL_PRIVATE && call->has_key_id)
            call->is.group = mcx_group_of_key(model->facts, call->key_id);
        mcx_list_parties(model, call);
    }
    mcx_list_findings(model);
}

void mcx_tracker_settle(mcx_tracker *tracker)
{
    if (tracker->settled)
        return;
    if (tracker->untidy)
        mcx_log_tidy(&tracker->log);
    g_hash_table_remove_all(tracker->hindsight.joins);
    g_hash_table_remove_all(tracker->hindsight.servers);
    g_hash_table_remove_all(tracker->hindsight.sessions);
    for (unsigned pass = 0; pass == 0 || (tracker->hindsight.grew && pass < MAX_PASSES); pass++)
        replay(tracker);
    MCX_EACH_POINTER (mcx_event, event, tracker->log.events)
        list_in_call(event);
    conclude(tracker->model);
    tracker->model->is_settling = false;
    tracker->untidy = false;
    tracker->settled = true;
}
