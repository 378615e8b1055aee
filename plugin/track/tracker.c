/* Logs events, applies them to the model, and settles by doing that again.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/tracker.h"

#include "plugin/track/clocks.h"
#include "plugin/track/verdict.h"

/* Each pass over the log may learn something for the next: sessions, names, roles, then joins. */
enum {
    MAX_PASSES = 5,
    MAX_STRANGERS = 256,
};

/* A SIP message of a dialog that is not known to be ours. It has no body that concerns us. */
typedef struct {
    mcx_sip_message said;
    char texts[];
} stranger;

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
    g_queue_clear_full(&tracker->strangers, g_free);
    mcx_log_clear(&tracker->log);
    g_free(tracker);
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
    mcx_link_of(tracker->facts->links, &event->origin);
    if (reported_before || event->origin.frame < tracker->newest_frame) {
        tracker->untidy = true;
    } else {
        mcx_log_index(&tracker->log, event);
        mcx_apply_message(tracker->model, event, tracker->log.events->len);
    }
    note_time(tracker, &event->origin);
}

static void keep_stranger(mcx_tracker *tracker, const mcx_sip_message *message)
{
    mcx_sip_message said = *message;
    const char **places[] = {
        &said.call_id,           &said.method, &said.from, &said.to, &said.cseq_method, &said.event,
        &said.subscription_state
    };
    size_t len = 0;

    for (size_t i = 0; i < G_N_ELEMENTS(places); i++)
        len += mcx_bytes_of_text(*places[i]).len + 1;

    stranger *kept = g_malloc(sizeof *kept + len);
    char *next = kept->texts;

    for (size_t i = 0; i < G_N_ELEMENTS(places); i++) {
        const char *text = *places[i] ? *places[i] : "";

        *places[i] = next;
        next = g_stpcpy(next, text) + 1;
    }
    said.sdp = NULL;
    said.info = (mcx_call_info){ .entries = NULL };
    kept->said = said;
    g_queue_push_tail(&tracker->strangers, kept);
    if (tracker->strangers.length > MAX_STRANGERS)
        g_free(g_queue_pop_head(&tracker->strangers));
}

static void take_in_sip(mcx_tracker *tracker, const mcx_sip_message *message)
{
    mcx_sip_event *event = (mcx_sip_event *)mcx_log_sip(&tracker->log, message);

    if (event->is_copy)
        mcx_note_copy(tracker->facts->links, &event->is.origin, event->first->is.origin.tap,
                      event->is.captured_us - event->first->is.captured_us);
    mcx_learn_names(tracker->facts->names, &event->said);
    take_in(tracker, &event->is, false);
}

/* A request may say nothing of its service, and on another tap's clock its answer may come first. */
static void adopt_strangers(mcx_tracker *tracker, const char *call_id)
{
    for (GList *link = tracker->strangers.head, *next; link; link = next) {
        stranger *kept = link->data;

        next = link->next;
        if (strcmp(kept->said.call_id, call_id) == 0) {
            take_in_sip(tracker, &kept->said);
            g_queue_delete_link(&tracker->strangers, link);
            g_free(kept);
        }
    }
}

void mcx_tracker_add_sip(mcx_tracker *tracker, const mcx_sip_message *message)
{
    if (g_strcmp0(message->method, "REGISTER") == 0 && mcx_note_register(tracker->facts, &message->origin))
        tracker->settled = false;
    if (!message->call_id || !*message->call_id)
        return;
    if (!message->mission_critical && !g_hash_table_contains(tracker->dialogs, message->call_id)) {
        mcx_note_alive(tracker->facts->links, &message->origin);
        keep_stranger(tracker, message);
        note_time(tracker, &message->origin);
        return;
    }
    if (g_hash_table_add(tracker->dialogs, (gpointer)mcx_log_text(&tracker->log, message->call_id)))
        adopt_strangers(tracker, message->call_id);
    take_in_sip(tracker, message);
}

bool mcx_tracker_complete_sip(mcx_tracker *tracker, const mcx_sip_message *message)
{
    mcx_locator wanted = { message->origin, MCX_EVENT_SIP, .call_id = message->call_id };
    mcx_sip_event *logged = (mcx_sip_event *)mcx_tracker_locate(tracker, &wanted).event;

    if (logged) {
        mcx_log_complete_sip(&tracker->log, logged, &message->info, message->sdp);
        mcx_learn_names(tracker->facts->names, &logged->said);
        tracker->settled = false;
    }
    return logged != NULL;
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

    mcx_control_event *event = (mcx_control_event *)mcx_log_control(&tracker->log, message);

    mcx_note_id(tracker->facts->names, event->said.granted_party);
    take_in(tracker, &event->is, reported_before);
}

void mcx_tracker_add_msrp(mcx_tracker *tracker, const mcx_msrp_message *message)
{
    take_in(tracker, mcx_log_msrp(&tracker->log, message), false);
}

void mcx_tracker_add_media(mcx_tracker *tracker, const mcx_media_packet *packet, void **memo)
{
    if (packet->origin.frame < tracker->newest_frame)
        return;

    mcx_media_stream *stream = memo ? *memo : NULL;

    if (!stream)
        stream = mcx_log_stream(&tracker->log,
                                &(mcx_stream_key){ packet->origin.src, packet->origin.dst, packet->ssrc });
    if (memo)
        *memo = stream;

    const mcx_segment *segment = mcx_log_packet(&tracker->log, stream, packet);

    if (segment->count == 1) {
        mcx_link_of(tracker->facts->links, &packet->origin);
        mcx_note_id(tracker->facts->names, segment->said.talker);
    }
    mcx_apply_packet(tracker->model, segment, stream->packets->len - 1);
    note_time(tracker, &packet->origin);
}

void mcx_tracker_add_srtcp(mcx_tracker *tracker, const mcx_srtcp_sighting *sighting)
{
    if (sighting->origin.frame < tracker->newest_frame)
        return;
    mcx_link_of(tracker->facts->links, &sighting->origin);
    mcx_count_srtcp(tracker->facts->counters, sighting);
    tracker->settled = false;
}

void mcx_tracker_add_copy(mcx_tracker *tracker, const mcx_origin *origin, uint32_t first_tap,
                          int64_t earlier_us)
{
    mcx_note_copy(tracker->facts->links, origin, first_tap, earlier_us);
    tracker->settled = false;
}

void mcx_tracker_add_key_group(mcx_tracker *tracker, uint32_t key_id, const char *group)
{
    if (group && *group && mcx_note_key_group(tracker->facts, key_id, mcx_log_text(&tracker->log, group)))
        tracker->settled = false;
}

void mcx_tracker_add_gmk_delivery(mcx_tracker *tracker, const mcx_gmk_delivery *delivery)
{
    mcx_gmk_delivery kept = *delivery;

    kept.recipient = mcx_log_text(&tracker->log, delivery->recipient);
    if (mcx_note_gmk_delivery(tracker->facts, &kept))
        tracker->settled = false;
}

void mcx_tracker_add_key(mcx_tracker *tracker, uint32_t key_id, uint32_t frame, const char *group)
{
    const char *kept = mcx_log_text(&tracker->log, group);

    if (mcx_note_key(tracker->facts, key_id, frame, kept))
        tracker->settled = false;
}

static void replay(mcx_tracker *tracker, bool by_time)
{
    mcx_model *model = mcx_model_new(tracker->facts, &tracker->hindsight);

    model->newest_us = tracker->model->newest_us;
    model->access_limit_us = tracker->model->access_limit_us;
    model->is_settling = true;
    mcx_model_free(tracker->model);
    tracker->model = model;
    tracker->hindsight.grew = false;
    mcx_replay(model, &tracker->log, by_time);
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

    bool by_time = mcx_align_clocks(tracker->facts->links, &tracker->log);

    mcx_settle_counters(tracker->facts->counters, tracker->facts->links);
    for (unsigned pass = 0; pass == 0 || (tracker->hindsight.grew && pass < MAX_PASSES); pass++)
        replay(tracker, by_time);
    mcx_conclude(tracker->model);
    tracker->model->is_settling = false;
    tracker->untidy = false;
    tracker->settled = true;
}
