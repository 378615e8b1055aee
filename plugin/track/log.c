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
    g_array_unref(((mcx_media_stream *)stream)->packets);
    g_ptr_array_unref(((mcx_media_stream *)stream)->runs);
}

static guint sip_hash(gconstpointer event)
{
    const mcx_sip_message *said = &((const mcx_sip_event *)event)->said;

    return g_direct_hash(said->call_id) + 257 * said->cseq + said->status +
           mcx_endpoint_hash(&said->origin.src);
}

static gboolean is_same_sip(gconstpointer first, gconstpointer second)
{
    const mcx_sip_message *a = &((const mcx_sip_event *)first)->said,
                          *b = &((const mcx_sip_event *)second)->said;

    return a->call_id == b->call_id && a->cseq == b->cseq && a->status == b->status &&
           a->method == b->method && a->cseq_method == b->cseq_method && a->from == b->from &&
           mcx_same_flow(&a->origin, &b->origin);
}

void mcx_log_init(mcx_log *log)
{
    *log = (mcx_log){
        .events = g_ptr_array_new(),
        .segments = g_ptr_array_new(),
        .sip_seen = g_hash_table_new(sip_hash, is_same_sip),
        .by_frame = g_hash_table_new(NULL, NULL),
        .streams = g_hash_table_new_full(mcx_stream_key_hash, mcx_stream_key_equal, clear_stream, NULL),
        .strings = g_string_chunk_new(4096),
    };
}

void mcx_log_clear(mcx_log *log)
{
    g_ptr_array_unref(log->events);
    g_ptr_array_unref(log->segments);
    g_hash_table_unref(log->sip_seen);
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

    *event = (mcx_event){ event->origin,
                          event->captured_us,
                          event->kind,
                          event->position,
                          event->next,
                          &nobody,
                          &nobody,
                          .title = "Message",
                          .authenticated = true,
                          .response_us = MCX_NO_TIME };
}

static void *append(mcx_log *log, size_t size, mcx_event_kind kind, const mcx_origin *origin)
{
    mcx_event *event = mcx_pool_alloc(&log->pool, size);

    event->kind = kind;
    event->origin = *origin;
    event->origin.time_us = event->captured_us = mcx_sane_time(origin->time_us);
    mcx_forget_conclusions(event);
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

        description->lines[i] = (mcx_media_line){ media->kind,
                                                  media->endpoint,
                                                  media->rtcp_port,
                                                  media->secure_profile,
                                                  media->sends,
                                                  media->receives,
                                                  { media->payload_types[0], media->payload_types[1] },
                                                  media->tunnels_ip,
                                                  media->path };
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
    event->first = g_hash_table_lookup(log->sip_seen, event);
    event->is_copy = event->first && event->first->is.origin.tap != said->origin.tap;
    if (!event->first)
        g_hash_table_add(log->sip_seen, event);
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

mcx_event *mcx_log_msrp(mcx_log *log, const mcx_msrp_message *message)
{
    mcx_msrp_event *event = append(log, sizeof *event, MCX_EVENT_MSRP, &message->origin);

    event->said = *message;
    event->is.position = message->transaction;
    return &event->is;
}

mcx_media_stream *mcx_log_stream(mcx_log *log, const mcx_stream_key *key)
{
    mcx_media_stream *stream = g_hash_table_lookup(log->streams, key);

    if (!stream) {
        stream = mcx_pool_new(&log->pool, mcx_media_stream);
        stream->key = *key;
        stream->packets = g_array_new(FALSE, FALSE, sizeof(mcx_logged_packet));
        stream->runs = g_ptr_array_new();
        g_hash_table_add(log->streams, stream);
    }
    return stream;
}

static bool is_alike(const mcx_media_stream *stream, const mcx_media_packet *packet, int64_t time_us)
{
    const mcx_media_packet *first = &stream->segment->said;

    return ABS(time_us - stream->segment->captured_us) <= INT32_MAX && stream->talker == packet->talker &&
           first->protection == packet->protection && first->relayed == packet->relayed &&
           first->key_id == packet->key_id && first->payload_type == packet->payload_type &&
           first->origin.tap == packet->origin.tap;
}

static void start_segment(mcx_log *log, mcx_media_stream *stream, const mcx_media_packet *packet,
                          int64_t time_us)
{
    mcx_segment *segment = mcx_pool_new(&log->pool, mcx_segment);

    *segment = (mcx_segment){ *packet, time_us, stream, stream->packets->len, 0 };
    segment->said.origin.time_us = time_us;
    segment->said.talker = mcx_log_text(log, packet->talker);
    stream->segment = segment;
    stream->talker = packet->talker;
    g_ptr_array_add(log->segments, segment);
}

/* D of RFC 3550 6.4.1. It means nothing across a pause, in which some senders stop their clock. */
static uint16_t transit_change(const mcx_media_stream *stream, const mcx_media_packet *packet,
                               int64_t after_us)
{
    if (stream->segment->count == 0 || packet->has_marker || packet->clock_rate == 0)
        return 0;

    int64_t sampled_us =
        (int64_t)(int32_t)(packet->timestamp - stream->timestamp) * G_USEC_PER_SEC / packet->clock_rate;
    int64_t change = ABS(after_us - stream->after_us - sampled_us);

    return change / MCX_CHANGE_UNIT_US < INT16_MAX ? (uint16_t)(1 + change / MCX_CHANGE_UNIT_US) : 0;
}

const mcx_segment *mcx_log_packet(mcx_log *log, mcx_media_stream *stream, const mcx_media_packet *packet)
{
    int64_t time_us = mcx_sane_time(packet->origin.time_us);

    if (!stream->segment || !is_alike(stream, packet, time_us))
        start_segment(log, stream, packet, time_us);

    int64_t after_us = time_us - stream->segment->captured_us;
    mcx_logged_packet logged = { packet->origin.frame, (int32_t)after_us, packet->sequence,
                                 packet->has_marker, transit_change(stream, packet, after_us) & INT16_MAX };

    g_array_append_val(stream->packets, logged);
    stream->timestamp = packet->timestamp;
    stream->after_us = logged.after_us;
    stream->segment->count++;
    return stream->segment;
}

void mcx_set_time(mcx_event *message, int64_t time_us)
{
    message->origin.time_us = mcx_sane_time(time_us);
    if (message->kind == MCX_EVENT_SIP)
        ((mcx_sip_event *)message)->said.origin = message->origin;
    else if (message->kind == MCX_EVENT_MONP)
        ((mcx_monp_event *)message)->said.origin = message->origin;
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
