/* Copies events into the log.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/log.h"

guint mcx_stream_key_hash(gconstpointer key)
{
    return (guint)mcx_fingerprint((mcx_bytes){ key, sizeof(mcx_stream_key) });
}

gboolean mcx_stream_key_equal(gconstpointer a, gconstpointer b)
{
    return memcmp(a, b, sizeof(mcx_stream_key)) == 0;
}

static void clear_stream(gpointer stream)
{
    g_ptr_array_unref(((mcx_media_stream *)stream)->runs);
}

void mcx_log_init(mcx_log *log)
{
    *log = (mcx_log){
        .events = g_ptr_array_new(),
        .by_frame = g_hash_table_new(NULL, NULL),
        .streams = g_hash_table_new_full(mcx_stream_key_hash, mcx_stream_key_equal, clear_stream, NULL),
        .strings = g_string_chunk_new(4096),
    };
}

void mcx_log_clear(mcx_log *log)
{
    g_ptr_array_unref(log->events);
    g_hash_table_unref(log->by_frame);
    g_hash_table_unref(log->streams);
    g_string_chunk_free(log->strings);
    mcx_pool_clear(&log->pool);
}

const char *mcx_log_text(mcx_log *log, const char *text)
{
    return text && *text ? g_string_chunk_insert_const(log->strings, text) : NULL;
}

/* The list of places ends with NULL. */
static void keep_texts(mcx_log *log, const char **const *places)
{
    for (; *places; places++)
        **places = mcx_log_text(log, **places);
}

void mcx_forget_conclusions(mcx_event *event)
{
    static const mcx_party nobody;

    *event = (mcx_event){
        event->origin,      event->kind,           event->position,           event->next, &nobody, &nobody,
        .title = "Message", .authenticated = true, .response_us = MCX_NO_TIME
    };
}

static void *append(mcx_log *log, size_t size, mcx_event_kind kind, const mcx_origin *origin)
{
    mcx_event *event = mcx_pool_alloc(&log->pool, size);

    event->kind = kind;
    event->origin = *origin;
    event->origin.time_us = mcx_sane_time(origin->time_us);
    g_ptr_array_add(log->events, event);
    return event;
}

static const mcx_description *describe(mcx_log *log, const mcx_sdp *sdp)
{
    if (!sdp)
        return NULL;

    size_t count = MIN(sdp->media_count, MCX_SDP_MAX_MEDIA);
    mcx_description *description =
        mcx_pool_alloc(&log->pool, sizeof *description + count * sizeof(mcx_media_line));

    description->service = sdp->service;
    description->count = count;
    for (size_t i = 0; i < count; i++) {
        const mcx_sdp_media *media = &sdp->media[i];

        description->lines[i] = (mcx_media_line){ media->kind, media->endpoint, media->rtcp_port };
        if (media->kind == MCX_MEDIA_CONTROL && media->endpoint.port != 0 && !description->control) {
            description->control = &description->lines[i];
            description->floor = media->floor;
        }
    }
    return description;
}

static const mcx_presence_entry *keep_entries(mcx_log *log, const mcx_call_info *info)
{
    mcx_presence_entry *kept = mcx_pool_alloc(&log->pool, info->entry_count * sizeof *kept);

    for (size_t i = 0; i < info->entry_count; i++)
        kept[i] = (mcx_presence_entry){ mcx_log_text(log, info->entries[i].uri),
                                        mcx_log_text(log, info->entries[i].status) };
    return kept;
}

void mcx_log_complete_sip(mcx_log *log, mcx_sip_event *event, const mcx_call_info *info, const mcx_sdp *sdp)
{
    mcx_call_info *known = &event->said.info;

#define FILL_IN(member) known->member = known->member ? known->member : mcx_log_text(log, info->member);
    MCX_BODY_FACTS(FILL_IN)
#undef FILL_IN
    known->is_incomplete = info->is_incomplete;
    if (info->entry_count > known->entry_count) {
        known->entries = keep_entries(log, info);
        known->entry_count = info->entry_count;
    }
    if (!event->description)
        event->description = describe(log, sdp);
}

mcx_event *mcx_log_sip(mcx_log *log, const mcx_sip_message *message)
{
    mcx_sip_event *event = append(log, sizeof *event, MCX_EVENT_SIP, &message->origin);
    mcx_sip_message *said = &event->said;

    *said = *message;
    said->origin = event->is.origin;
    said->sdp = NULL;
    said->info = (mcx_call_info){ .entries = NULL };
    keep_texts(log, (const char **[]){ &said->call_id, &said->method, &said->from, &said->to,
                                       &said->cseq_method, &said->event, &said->subscription_state, NULL });
    mcx_log_complete_sip(log, event, &message->info, message->sdp);
    return &event->is;
}

mcx_event *mcx_log_monp(mcx_log *log, const mcx_monp_message *message)
{
    mcx_monp_event *event = append(log, sizeof *event, MCX_EVENT_MONP, &message->origin);
    mcx_monp_message *said = &event->said;

    *said = *message;
    said->origin = event->is.origin;
    said->sdp = NULL;
    keep_texts(log, (const char **[]){ &said->group, &said->caller, &said->callee, NULL });
    event->description = describe(log, message->sdp);
    return &event->is;
}

mcx_event *mcx_log_control(mcx_log *log, const mcx_control_message *message)
{
    mcx_control_event *event = append(log, sizeof *event, MCX_EVENT_CONTROL, &message->origin);
    mcx_control_message *said = &event->said;

    *said = *message;
    if (message->protection == MCX_SENT_CLOSED)
        *said = (mcx_control_message){ MCX_NO_CONTROL_FIELDS, .protection = MCX_SENT_CLOSED,
                                       .subtype = message->subtype, .ssrc = message->ssrc };
    said->origin = event->is.origin;
    said->ssrc_count = MIN(said->ssrc_count, G_N_ELEMENTS(said->ssrcs));
    said->stream_count = MIN(said->stream_count, G_N_ELEMENTS(said->streams));
    keep_texts(log, (const char **[]){ &said->granted_party, &said->user_id, &said->group,
                                       &said->inviting_user, &said->session, NULL });
    event->is.position = message->position;
    event->purpose = message->has_key_id ? mcx_purpose_of(message->key_id) : MCX_PURPOSE_COUNT;
    return &event->is;
}

mcx_media_stream *mcx_log_stream(mcx_log *log, const mcx_stream_key *key)
{
    mcx_media_stream *stream = g_hash_table_lookup(log->streams, key);

    if (!stream) {
        stream = mcx_pool_new(&log->pool, mcx_media_stream);
        stream->key = *key;
        stream->runs = g_ptr_array_new();
        g_hash_table_add(log->streams, stream);
    }
    return stream;
}

mcx_event *mcx_log_run(mcx_log *log, mcx_media_stream *stream, const mcx_media_packet *first)
{
    mcx_media_event *run = append(log, sizeof *run, MCX_EVENT_MEDIA, &first->origin);

    run->said = *first;
    run->said.talker = mcx_log_text(log, first->talker);
    run->stream = stream;
    run->last = (mcx_moment){ first->origin.frame, run->is.origin.time_us };
    run->packets = 1;
    g_ptr_array_add(stream->runs, run);
    return &run->is;
}

/* Before the others of its frame. */
static void link_to_frame(mcx_log *log, mcx_event *event)
{
    event->next = g_hash_table_lookup(log->by_frame, GUINT_TO_POINTER(event->origin.frame));
    g_hash_table_insert(log->by_frame, GUINT_TO_POINTER(event->origin.frame), event);
}

void mcx_log_index(mcx_log *log, mcx_event *event)
{
    mcx_event *last = g_hash_table_lookup(log->by_frame, GUINT_TO_POINTER(event->origin.frame));

    while (last && last->next)
        last = last->next;
    if (last)
        last->next = event;
    else
        link_to_frame(log, event);
}

static int by_frame(gconstpointer a, gconstpointer b)
{
    const mcx_origin *first = &(*(const mcx_event *const *)a)->origin,
                     *second = &(*(const mcx_event *const *)b)->origin;

    return first->frame != second->frame ? MCX_COMPARE(first->frame, second->frame)
                                         : MCX_COMPARE(first->part, second->part);
}

/* A datagram that is reported again starts again at position 0. */
static bool replaces(const mcx_event *later, const mcx_event *earlier)
{
    return later->kind == MCX_EVENT_CONTROL && earlier->kind == MCX_EVENT_CONTROL &&
           later->origin.part == earlier->origin.part && later->origin.frame == earlier->origin.frame &&
           later->position <= earlier->position && mcx_same_flow(&later->origin, &earlier->origin);
}

void mcx_log_tidy(mcx_log *log)
{
    guint kept = 0;

    g_ptr_array_sort(log->events, by_frame); /* stable */
    MCX_EACH_POINTER (mcx_event, event, log->events) {
        while (kept > 0 && replaces(event, log->events->pdata[kept - 1]))
            kept--;
        log->events->pdata[kept++] = event;
    }
    g_ptr_array_set_size(log->events, (gint)kept);
    g_hash_table_remove_all(log->by_frame);
    while (kept > 0)
        link_to_frame(log, log->events->pdata[--kept]);
}
