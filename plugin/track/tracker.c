/* Logs events, applies them to the model, and settles by doing that again.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/tracker.h"

#include "plugin/track/model.h"

/* Each pass over the log may leave hints for the next: sessions, then roles, then joins. */
enum {
    MAX_PASSES = 4
};

static void clear_stream(gpointer data)
{
    g_ptr_array_unref(((mcx_media_stream *)data)->runs);
}

mcx_tracker *mcx_tracker_new(void)
{
    mcx_tracker *tracker = g_new(mcx_tracker, 1);

    *tracker = (mcx_tracker){
        .log = g_ptr_array_new(),
        .strings = g_string_chunk_new(4096),
        .streams = g_hash_table_new_full(mcx_stream_key_hash, mcx_stream_key_equal, clear_stream, NULL),
        .dialogs = g_hash_table_new(g_str_hash, g_str_equal),
        .witness = mcx_witness_new(),
        .hints = { g_hash_table_new(NULL, NULL), g_hash_table_new(NULL, NULL), g_hash_table_new(NULL, NULL),
                   false },
    };
    tracker->model = mcx_model_new(tracker->witness, &tracker->hints);
    return tracker;
}

void mcx_tracker_free(mcx_tracker *tracker)
{
    if (!tracker)
        return;
    mcx_model_free(tracker->model);
    g_hash_table_unref(tracker->hints.joins);
    g_hash_table_unref(tracker->hints.servers);
    g_hash_table_unref(tracker->hints.sessions);
    mcx_witness_free(tracker->witness);
    g_hash_table_unref(tracker->dialogs);
    g_hash_table_unref(tracker->streams);
    g_ptr_array_set_free_func(tracker->log, mcx_entry_free);
    g_ptr_array_unref(tracker->log);
    g_string_chunk_free(tracker->strings);
    mcx_pool_clear(&tracker->pool);
    g_free(tracker);
}

static void apply(mcx_model *model, mcx_entry *entry)
{
    switch (entry->kind) {
    case MCX_ENTRY_SIP:
        mcx_apply_sip(model, (const mcx_sip_entry *)entry);
        break;
    case MCX_ENTRY_MONP:
        mcx_apply_monp(model, (const mcx_monp_entry *)entry);
        break;
    case MCX_ENTRY_CONTROL:
        mcx_apply_control(model, (const mcx_control_entry *)entry);
        break;
    case MCX_ENTRY_RUN: {
        mcx_run *run = (mcx_run *)entry;

        run->stream->lease = mcx_apply_run(model, run);
        break;
    }
    }
}

static void note_time(mcx_tracker *tracker, const mcx_origin *origin)
{
    tracker->settled = false;
    tracker->newest_frame = MAX(tracker->newest_frame, origin->frame);
    tracker->model->newest_us = MAX(tracker->model->newest_us, mcx_sane_time(origin->time_us));
}

static void add_entry(mcx_tracker *tracker, mcx_entry *entry, const mcx_origin *origin, bool reported_before)
{
    g_ptr_array_add(tracker->log, entry);
    if (reported_before || entry->frame < tracker->newest_frame) {
        tracker->untidy = true;
    } else {
        tracker->model->seed = tracker->log->len;
        apply(tracker->model, entry);
    }
    note_time(tracker, origin);
}

static bool starts_dialog(const mcx_sip_event *event)
{
    if (g_strcmp0(event->method, "INVITE") == 0 || g_strcmp0(event->method, "REFER") == 0)
        return event->mission_critical || (event->sdp && event->sdp->service);
    /* In a capture that starts late or has one direction, an answer may be the first that is seen. */
    return event->sdp && event->sdp->service && (!event->method || g_strcmp0(event->method, "UPDATE") == 0);
}

/* A REFER that neither names nor describes a call sets none up. */
static bool is_idle_refer(const mcx_sip_event *event)
{
    return g_strcmp0(event->method, "REFER") == 0 && !event->sdp && !event->session_type &&
           !event->calling_group && !event->called_party;
}

void mcx_tracker_add_sip(mcx_tracker *tracker, const mcx_sip_event *event)
{
    if (g_strcmp0(event->method, "REGISTER") == 0 && mcx_witness_register(tracker->witness, &event->origin))
        tracker->settled = false;
    if (!event->call_id || !*event->call_id ||
        (!g_hash_table_contains(tracker->dialogs, event->call_id) &&
         (!starts_dialog(event) || is_idle_refer(event))))
        return;

    mcx_entry *entry = mcx_copy_sip(tracker->strings, event);

    g_hash_table_add(tracker->dialogs, (gpointer)((mcx_sip_entry *)entry)->event.call_id);
    add_entry(tracker, entry, &event->origin, false);
}

/* Probes and alerts have no call identifier, and belong to no call. */
void mcx_tracker_add_monp(mcx_tracker *tracker, const mcx_monp_event *event)
{
    if (event->has_call_id)
        add_entry(tracker, mcx_copy_monp(tracker->strings, event), &event->origin, false);
}

void mcx_tracker_add_control(mcx_tracker *tracker, const mcx_control_event *event)
{
    if (event->position >= MCX_MAX_POSITIONS)
        return;
    add_entry(tracker, mcx_copy_control(tracker->strings, event), &event->origin,
              mcx_tracker_message(tracker, &event->origin, event->position) != NULL);
}

MCX_ASIDE static mcx_media_stream *stream_of(mcx_tracker *tracker, const mcx_media_event *event)
{
    mcx_stream_key key = { event->origin.src, event->origin.dst, event->ssrc };
    mcx_media_stream *stream = mcx_find_stream(tracker, &key);

    if (!stream) {
        stream = mcx_pool_new(&tracker->pool, mcx_media_stream);
        stream->key = key;
        stream->runs = g_ptr_array_new();
        g_hash_table_add(tracker->streams, stream);
    }
    return stream;
}

/* The path of nearly every packet. */
static bool extend_run(mcx_media_stream *stream, const mcx_media_event *event)
{
    const mcx_lease *lease = &stream->lease;
    mcx_moment at = { event->origin.frame, mcx_sane_time(event->origin.time_us) };

    if (!lease->leg || lease->epoch != lease->leg->epoch || at.time_us > lease->until_us ||
        lease->talker != event->talker)
        return false;

    mcx_run *run = stream->run;

    if (at.time_us - run->last.time_us > MCX_IN_FLIGHT_US || run->protection != event->protection ||
        run->relayed != event->relayed || run->key_id != (event->has_key_id ? event->key_id : 0) ||
        lease->was_over != mcx_is_over(run->turn))
        return false;
    run->last = at;
    run->packets++;
    mcx_count_packets(lease, run->turn, 1, at);
    return true;
}

/* Lists what extend_run touches. The run has just been applied, so it has a leg and a turn. */
static void leave_memo(mcx_media_stream *stream, mcx_media_memo *memo)
{
    mcx_working_set *set = &memo->working_set;
    const mcx_leg *leg = stream->lease.leg;
    const mcx_burst *burst = &stream->run->turn->is;

    memo->stream = stream;
    set->count = 0;
    mcx_working_set_add(set, &stream->run, sizeof stream->run + sizeof stream->lease);
    mcx_working_set_add(set, stream->run, sizeof *stream->run);
    mcx_working_set_add(set, &leg->epoch, sizeof leg->epoch);
    mcx_working_set_add(set, &leg->last_us, 2 * sizeof leg->last_us);
    mcx_working_set_add(set, &burst->call, sizeof burst->call);
    mcx_working_set_add(set, &burst->release, sizeof burst->release);
    mcx_working_set_add(set, &burst->last_media, sizeof burst->last_media);
    mcx_working_set_add(set, &burst->packets, sizeof burst->packets);
    mcx_working_set_add(set, &burst->call->end, sizeof burst->call->end);
}

MCX_RARE static void start_run(mcx_tracker *tracker, mcx_media_stream *stream, const mcx_media_event *event)
{
    stream->run = mcx_start_run(&tracker->pool, tracker->strings, stream, event);
    g_ptr_array_add(stream->runs, stream->run);
    add_entry(tracker, &stream->run->head, &event->origin, false);
    stream->lease.talker = event->talker;
    if (event->memo)
        leave_memo(stream, event->memo);
}

void mcx_tracker_add_media(mcx_tracker *tracker, const mcx_media_event *event)
{
    if (MCX_UNLIKELY(event->origin.frame < tracker->newest_frame))
        return;
    tracker->hot =
        MCX_LIKELY(event->memo && event->memo->stream) ? event->memo->stream : stream_of(tracker, event);
    if (extend_run(tracker->hot, event))
        note_time(tracker, &event->origin);
    else
        start_run(tracker, tracker->hot, event);
}

void mcx_tracker_add_srtcp_index(mcx_tracker *tracker, const mcx_origin *origin, uint32_t ssrc,
                                 uint32_t index)
{
    if (origin->frame >= tracker->newest_frame && mcx_witness_index(tracker->witness, origin, ssrc, index))
        tracker->settled = false;
}

void mcx_tracker_add_key(mcx_tracker *tracker, uint32_t key_id, uint32_t frame, const char *group)
{
    const char *kept = group ? g_string_chunk_insert_const(tracker->strings, group) : NULL;

    if (mcx_witness_key(tracker->witness, key_id, frame, kept))
        tracker->settled = false;
}

static void replay(mcx_tracker *tracker)
{
    int64_t newest_us = tracker->model->newest_us;

    mcx_model_free(tracker->model);
    tracker->model = mcx_model_new(tracker->witness, &tracker->hints);
    tracker->model->newest_us = newest_us;
    tracker->model->has_hindsight = true;
    tracker->hints.grew = false;
    for (guint i = 0; i < tracker->log->len; i++) {
        mcx_entry *entry = tracker->log->pdata[i];

        tracker->model->seed = i + 1;
        apply(tracker->model, entry);
        if (entry->kind == MCX_ENTRY_RUN)
            ((mcx_run *)entry)->stream->lease.leg = NULL;
    }
}

/* What only the end of the capture can tell. */
static void conclude(mcx_model *model)
{
    mcx_report_unanswered(model);
    mcx_excuse_lost_grants(model);
    for (guint i = 0; i < model->calls->len; i++) {
        mcx_talk *call = model->calls->pdata[i];

        if (!call->is.group && call->is.kind != MCX_CALL_PRIVATE && call->has_key_id)
            call->is.group = mcx_group_of_key(model->witness, call->key_id);
        mcx_list_parties(model, call);
    }
    mcx_list_findings(model);
}

void mcx_tracker_settle(mcx_tracker *tracker)
{
    if (tracker->settled)
        return;
    if (tracker->untidy)
        mcx_tidy_log(tracker->log);
    g_hash_table_remove_all(tracker->hints.joins);
    g_hash_table_remove_all(tracker->hints.servers);
    g_hash_table_remove_all(tracker->hints.sessions);
    for (unsigned pass = 0; pass == 0 || (tracker->hints.grew && pass < MAX_PASSES); pass++)
        replay(tracker);
    conclude(tracker->model);
    tracker->model->has_hindsight = false;
    tracker->untidy = false;
    tracker->settled = true;
}
