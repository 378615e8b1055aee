/* Applies the log to a model, in the order in which things happened as far as the capture shows it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

#define RUN_SEEDS UINT32_C(0x80000000)

static void start(mcx_model *model, mcx_event *event, uint32_t seed)
{
    mcx_forget_conclusions(event);
    model->here = event;
    model->seed = seed;
}

/* A SIP message that a second tap has seen too is in the log, so that its frame has its place. */
static void apply_copy(mcx_sip_event *copy)
{
    mcx_event own = copy->is;

    copy->is = copy->first->is;
    copy->is.origin = own.origin;
    copy->is.captured_us = own.captured_us;
    copy->is.next = own.next;
    copy->is.repeats = copy->first->is.origin.frame;
}

void mcx_apply_message(mcx_model *model, mcx_event *message, uint32_t place_in_log)
{
    start(model, message, place_in_log);
    if (message->kind == MCX_EVENT_SIP && ((mcx_sip_event *)message)->is_copy) {
        if (!model->is_settling)
            apply_copy((mcx_sip_event *)message);
        return;
    }
    g_ptr_array_add(model->events, message);
    if (message->kind == MCX_EVENT_SIP) {
        mcx_apply_sip(model, (mcx_sip_event *)message);
        mcx_follow_procedures(model, (mcx_sip_event *)message);
    } else if (message->kind == MCX_EVENT_MONP) {
        mcx_apply_monp(model, (mcx_monp_event *)message);
    } else if (message->kind == MCX_EVENT_MSRP) {
        mcx_apply_msrp(model, (mcx_msrp_event *)message);
    } else {
        mcx_apply_control(model, (mcx_control_event *)message);
    }
    mcx_check_access_time(model, message);
}

static bool extend_run(const mcx_segment *segment, uint32_t index)
{
    const mcx_run_context *context = &segment->stream->context;
    mcx_media_event *run = context->run;
    mcx_moment at = mcx_packet_moment(segment, index);

    if (!run || run->segment != segment || index != run->first + run->packets ||
        context->epoch != context->leg->epoch || at.time_us > context->until_us ||
        at.time_us - run->last.time_us > MCX_IN_FLIGHT_US ||
        context->was_over != (run->is.burst->release.frame != 0))
        return false;
    run->last = at;
    run->packets++;
    mcx_count_packet(run);
    return true;
}

void mcx_apply_packet(mcx_model *model, const mcx_segment *segment, uint32_t index)
{
    if (extend_run(segment, index))
        return;

    mcx_media_event *run = mcx_pool_new(&model->pool, mcx_media_event);
    mcx_moment at = mcx_packet_moment(segment, index);

    *run = (mcx_media_event){ { segment->said.origin, .kind = MCX_EVENT_MEDIA },
                              &segment->said,
                              segment,
                              segment->stream,
                              at,
                              index,
                              .packets = 1 };
    run->is.origin.frame = at.frame;
    run->is.origin.time_us = at.time_us;
    run->is.captured_us = at.time_us - segment->said.origin.time_us + segment->captured_us;
    g_ptr_array_add(segment->stream->runs, run);
    g_ptr_array_add(model->events, run);
    g_hash_table_insert(model->runs_by_frame, GUINT_TO_POINTER(at.frame), run);
    start(model, &run->is, RUN_SEEDS | at.frame);
    mcx_apply_run(model, run);
}

/* Where something goes in the order. A straggler goes just before what overtook it. */
typedef struct {
    int64_t time_us; /* 0 if frames give the order */
    uint32_t frame, part, index, place_in_log;
} turn;

static int by_turn(gconstpointer first, gconstpointer second)
{
    const turn *a = first, *b = second;
    const int differences[] = { MCX_COMPARE(a->time_us, b->time_us), MCX_COMPARE(a->frame, b->frame),
                                MCX_COMPARE(a->part, b->part), MCX_COMPARE(a->index, b->index) };

    for (size_t i = 0; i < G_N_ELEMENTS(differences); i++) {
        if (differences[i] != 0)
            return differences[i];
    }
    return MCX_COMPARE(a->place_in_log, b->place_in_log);
}

static GArray *turns_of_messages(const mcx_model *model, const mcx_log *log, bool by_time)
{
    GArray *turns = g_array_sized_new(FALSE, FALSE, sizeof(turn), log->events->len);

    MCX_EACH_POINTER (mcx_event, message, log->events) {
        turn own = { .index = UINT32_MAX, .place_in_log = turns->len };
        const mcx_origin *ahead = message->kind == MCX_EVENT_CONTROL
                                      ? mcx_overtaken_by(model->facts->counters, &message->origin, &own.index)
                                      : NULL;
        const mcx_origin *origin = ahead ? ahead : &message->origin;

        mcx_set_time(message, origin->time_us);
        own.time_us = by_time ? origin->time_us : 0;
        own.frame = origin->frame;
        own.part = origin->part;
        g_array_append_val(turns, own);
    }
    g_array_sort(turns, by_turn);
    return turns;
}

/* The packet of a segment whose turn is next. */
typedef struct {
    turn due;
    const mcx_segment *segment;
    uint32_t next;
    bool by_time;
} cursor;

static int by_cursor(gconstpointer a, gconstpointer b, gpointer unused G_GNUC_UNUSED)
{
    return by_turn(a, b);
}

/* False at the end of the segment. */
static bool look_ahead(cursor *at)
{
    if (at->next == at->segment->first + at->segment->count)
        return false;

    mcx_moment next = mcx_packet_moment(at->segment, at->next);

    at->due = (turn){ at->by_time ? next.time_us : 0, next.frame, 0, UINT32_MAX, UINT32_MAX };
    return true;
}

/* A run may go on ahead of other streams, but not of a message, which may end it. */
static void apply_media_before(mcx_model *model, GSequence *cursors, const turn *message)
{
    while (!g_sequence_is_empty(cursors)) {
        GSequenceIter *first = g_sequence_get_begin_iter(cursors);
        cursor *at = g_sequence_get(first);
        bool has_more;

        if (by_turn(&at->due, message) > 0)
            return;
        mcx_apply_packet(model, at->segment, at->next);
        do {
            at->next++;
        } while ((has_more = look_ahead(at)) && by_turn(&at->due, message) < 0 &&
                 extend_run(at->segment, at->next));
        if (has_more)
            g_sequence_sort_changed(first, by_cursor, NULL);
        else
            g_sequence_remove(first);
    }
}

static int by_first_frame(gconstpointer a, gconstpointer b)
{
    return MCX_COMPARE((*(const mcx_event *const *)a)->origin.frame,
                       (*(const mcx_event *const *)b)->origin.frame);
}

static GSequence *rewind_media(const mcx_log *log, bool by_time)
{
    GSequence *cursors = g_sequence_new(g_free);

    MCX_EACH_POINTER (const mcx_segment, segment, log->segments) {
        cursor first = { .segment = segment, .next = segment->first, .by_time = by_time };

        look_ahead(&first);
        g_sequence_insert_sorted(cursors, g_memdup2(&first, sizeof first), by_cursor, NULL);
        g_ptr_array_set_size(segment->stream->runs, 0);
        segment->stream->context.run = NULL;
    }
    return cursors;
}

void mcx_replay(mcx_model *model, const mcx_log *log, bool by_time)
{
    GArray *turns = turns_of_messages(model, log, by_time);
    GSequence *cursors = rewind_media(log, by_time);

    MCX_EACH (const turn, each, turns) {
        apply_media_before(model, cursors, each);
        mcx_apply_message(model, log->events->pdata[each->place_in_log], each->place_in_log + 1);
    }
    apply_media_before(model, cursors, &(turn){ .time_us = INT64_MAX });
    MCX_EACH_POINTER (const mcx_segment, segment, log->segments) {
        if (segment == segment->stream->segment)
            g_ptr_array_sort(segment->stream->runs, by_first_frame);
    }
    MCX_EACH_POINTER (mcx_sip_event, message, log->events) {
        if (message->is.kind == MCX_EVENT_SIP && message->is_copy)
            apply_copy(message);
    }
    g_sequence_free(cursors);
    g_array_unref(turns);
}
