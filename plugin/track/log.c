/* Copies events into the tracker's log.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/log.h"

#include "keys/purpose.h"

guint mcx_stream_key_hash(gconstpointer key)
{
    return (guint)mcx_fingerprint((mcx_bytes){ key, sizeof(mcx_stream_key) });
}

gboolean mcx_stream_key_equal(gconstpointer a, gconstpointer b)
{
    return memcmp(a, b, sizeof(mcx_stream_key)) == 0;
}

static const char *keep(GStringChunk *strings, const char *text)
{
    return text && *text ? g_string_chunk_insert_const(strings, text) : NULL;
}

static mcx_description *describe(const mcx_sdp *sdp)
{
    if (!sdp)
        return NULL;

    size_t count = MIN(sdp->media_count, MCX_SDP_MAX_MEDIA);
    mcx_description *description = g_malloc0(sizeof *description + count * sizeof(mcx_line));

    description->service = sdp->service;
    description->count = count;
    for (size_t i = 0; i < count; i++) {
        const mcx_sdp_media *media = &sdp->media[i];

        description->lines[i] = (mcx_line){ media->kind, media->endpoint, media->rtcp_port };
        if (media->kind == MCX_MEDIA_CONTROL && media->endpoint.port != 0 && !description->control) {
            description->control = &description->lines[i];
            description->floor = media->floor;
        }
    }
    return description;
}

mcx_entry *mcx_copy_sip(GStringChunk *strings, const mcx_sip_event *event)
{
    mcx_sip_entry *entry = g_new(mcx_sip_entry, 1);
    mcx_sip_event *copy = &entry->event;
    const char **texts[] = { &copy->call_id,      &copy->method,        &copy->from,
                             &copy->to,           &copy->session_type,  &copy->request_uri,
                             &copy->calling_user, &copy->calling_group, &copy->called_party };

    *entry = (mcx_sip_entry){ { event->origin.frame, MCX_ENTRY_SIP }, *event, describe(event->sdp) };
    copy->sdp = NULL;
    copy->origin.time_us = mcx_sane_time(copy->origin.time_us);
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        *texts[i] = keep(strings, *texts[i]);
    return &entry->head;
}

mcx_entry *mcx_copy_monp(GStringChunk *strings, const mcx_monp_event *event)
{
    mcx_monp_entry *entry = g_new(mcx_monp_entry, 1);
    mcx_monp_event *copy = &entry->event;

    *entry = (mcx_monp_entry){ { event->origin.frame, MCX_ENTRY_MONP }, *event, describe(event->sdp) };
    copy->sdp = NULL;
    copy->origin.time_us = mcx_sane_time(copy->origin.time_us);
    copy->group = keep(strings, copy->group);
    copy->caller = keep(strings, copy->caller);
    copy->callee = keep(strings, copy->callee);
    return &entry->head;
}

static mcx_session_fields *copy_session_fields(GStringChunk *strings, const mcx_control_event *event)
{
    if (!event->group && !event->inviting_user && !event->session && event->session_type < 0 &&
        event->reason_code < 0 && event->stream_count == 0)
        return NULL;

    mcx_session_fields *fields = g_new(mcx_session_fields, 1);

    *fields = (mcx_session_fields){
        .group = keep(strings, event->group),
        .inviting_user = keep(strings, event->inviting_user),
        .session = keep(strings, event->session),
        .session_type = event->session_type,
        .reason_code = event->reason_code,
        .stream_count = MIN(event->stream_count, G_N_ELEMENTS(fields->streams)),
    };
    memcpy(fields->streams, event->streams, sizeof fields->streams);
    return fields;
}

mcx_entry *mcx_copy_control(GStringChunk *strings, const mcx_control_event *event)
{
    bool closed = event->protection == MCX_SENT_CLOSED;
    size_t ssrc_count = closed ? 0 : MIN(event->ssrc_count, MCX_EVENT_MAX_SSRCS);
    mcx_control_entry *entry = g_malloc(sizeof *entry + ssrc_count * sizeof(uint32_t));

    *entry = (mcx_control_entry){
        .head = { event->origin.frame, MCX_ENTRY_CONTROL },
        .origin = event->origin,
        .sequence = -1,
        .cause = -1,
        .acknowledged_type = -1,
        .position = event->position,
        .protection = event->protection,
        .subtype = event->subtype & 0x1f,
        .purpose = event->has_key_id ? mcx_purpose_of(event->key_id) : MCX_PURPOSE_COUNT,
        .ssrc = event->ssrc,
        .ssrc_count = (uint8_t)ssrc_count,
    };
    entry->origin.time_us = mcx_sane_time(event->origin.time_us);
    if (closed)
        return &entry->head;
    memcpy(entry->name, event->name, sizeof entry->name - 1);
    memcpy(entry->ssrcs, event->ssrcs, ssrc_count * sizeof(uint32_t));
    entry->title = event->title;
    entry->granted_party = keep(strings, event->granted_party);
    entry->user_id = keep(strings, event->user_id);
    entry->session = copy_session_fields(strings, event);
    entry->sequence = event->sequence;
    entry->cause = event->cause;
    entry->acknowledged_type = event->acknowledged_type;
    entry->indicator = (unsigned)MAX(event->indicator, 0);
    return &entry->head;
}

mcx_run *mcx_start_run(mcx_pool *pool, GStringChunk *strings, mcx_media_stream *stream,
                       const mcx_media_event *event)
{
    mcx_run *run = mcx_pool_new(pool, mcx_run);
    int64_t time_us = mcx_sane_time(event->origin.time_us);

    *run = (mcx_run){
        .head = { event->origin.frame, MCX_ENTRY_RUN },
        .stream = stream,
        .first_us = time_us,
        .last = { event->origin.frame, time_us },
        .packets = 1,
        .protection = event->protection,
        .has_key_id = event->has_key_id,
        .key_id = event->has_key_id ? event->key_id : 0,
        .relayed = event->relayed,
        .talker = keep(strings, event->talker),
    };
    return run;
}

void mcx_entry_free(gpointer entry)
{
    switch (((mcx_entry *)entry)->kind) {
    case MCX_ENTRY_SIP:
        g_free(((mcx_sip_entry *)entry)->description);
        break;
    case MCX_ENTRY_MONP:
        g_free(((mcx_monp_entry *)entry)->description);
        break;
    case MCX_ENTRY_CONTROL:
        g_free(((mcx_control_entry *)entry)->session);
        break;
    case MCX_ENTRY_RUN:
        return;
    }
    g_free(entry);
}

static int by_frame(gconstpointer a, gconstpointer b)
{
    uint32_t first = (*(const mcx_entry *const *)a)->frame, second = (*(const mcx_entry *const *)b)->frame;

    return (first > second) - (first < second);
}

/* A datagram that is reported again starts again at position 0. */
static bool replaces(const mcx_entry *later, const mcx_entry *earlier)
{
    const mcx_control_entry *new = (const mcx_control_entry *)later,
                            *old = (const mcx_control_entry *)earlier;

    return later->kind == MCX_ENTRY_CONTROL && earlier->kind == MCX_ENTRY_CONTROL &&
           later->frame == earlier->frame &&
           new->position <= old->position &&mcx_same_flow(&new->origin, &old->origin);
}

void mcx_tidy_log(GPtrArray *log)
{
    guint kept = 0;

    g_ptr_array_sort(log, by_frame); /* stable */
    for (guint i = 0; i < log->len; i++) {
        while (kept > 0 && replaces(log->pdata[i], log->pdata[kept - 1]))
            mcx_entry_free(log->pdata[--kept]);
        log->pdata[kept++] = log->pdata[i];
    }
    g_ptr_array_set_size(log, (gint)kept);
}
