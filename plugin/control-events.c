/* What control messages teach: users, keys, multicast streams, and events for the call tracker.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/packet-control.h"

#include "keys/control/control.h"
#include "keys/control/values.h"
#include "plugin/calls.h"
#include "plugin/elements.h"
#include "plugin/signalling.h"

static int number_of(const mcx_items *items, mcx_field field)
{
    const mcx_item *item = mcx_find_item(items, field);

    return item ? (int)item->number : -1;
}

static const char *either_text(const mcx_items *items, mcx_field first, mcx_field second, GPtrArray *owner)
{
    const char *text = mcx_text_of(items, first, owner);

    return text ? text : mcx_text_of(items, second, owner);
}

static void copy_values(mcx_control_event *event, const mcx_items *items, GPtrArray *owner)
{
    const mcx_item *ssrc = mcx_find_item(items, MCX_F_APP_SSRC);
    int acknowledged = number_of(items, MCX_F_ACKED_TYPE);

    event->ssrc = ssrc ? (uint32_t)ssrc->number : 0;
    event->priority = number_of(items, MCX_F_PRIORITY);
    event->duration = number_of(items, MCX_F_DURATION);
    event->cause = number_of(items, MCX_F_CAUSE);
    event->sequence = number_of(items, MCX_F_SEQUENCE);
    /* After a Queue Size, the positions are those of other users. */
    event->queue_position =
        number_of(items, MCX_F_QUEUE_SIZE) > 0 ? -1 : number_of(items, MCX_F_QUEUE_POSITION);
    event->acknowledged_type = acknowledged < 0 ? -1 : acknowledged & (MCX_ACK_BIT - 1);
    event->indicator = number_of(items, MCX_F_INDICATOR);
    event->session_type = number_of(items, MCX_F_SESSION_TYPE);
    event->reason_code = number_of(items, MCX_F_REASON_CODE);
    event->granted_party = mcx_text_of(items, MCX_F_GRANTED_PARTY, owner);
    event->user_id = mcx_text_of(items, MCX_F_USER_ID, owner);
    event->inviting_user = mcx_text_of(items, MCX_F_INVITING_USER, owner);
    event->session = mcx_text_of(items, MCX_F_SESSION_ID, owner);
    event->group = either_text(items, MCX_F_SESSION_GROUP, MCX_F_BEARER_GROUP, owner);
    if (!event->group)
        event->group = mcx_text_of(items, MCX_F_VIDEO_GROUP, owner);
}

/* An off-network grant hands over the queue: its size, then an SSRC for each entry (TS 24.380 8.2.5). */
static void copy_talker_ssrcs(mcx_control_event *event, const mcx_items *items)
{
    uint64_t queued = 0;

    for (size_t i = 0; i < mcx_item_count(items); i++) {
        const mcx_item *item = mcx_item_at(items, i);

        if (item->field == MCX_F_QUEUE_SIZE)
            queued = item->number;
        else if (item->field == MCX_F_SSRC && queued > 0)
            queued--;
        else if (item->field == MCX_F_SSRC && event->ssrc_count < MCX_EVENT_MAX_SSRCS)
            event->ssrcs[event->ssrc_count++] = (uint32_t)item->number;
    }
}

static void learn_subchannel(mcx_control_event *event, const mcx_subchannel *subchannel)
{
    for (size_t i = 0; i < subchannel->count; i++) {
        const mcx_endpoint *stream = &subchannel->streams[i].endpoint;

        mcx_learn_bearer_stream(&event->origin, subchannel->streams[i].m_line, stream);
        if (event->stream_count < G_N_ELEMENTS(event->streams))
            event->streams[event->stream_count++] = *stream;
    }
}

static void learn_message(const mcx_control_context *context, const mcx_rtcp_packet *packet,
                          unsigned position)
{
    mcx_items *items = mcx_items_new();
    GPtrArray *texts = g_ptr_array_new_with_free_func(g_free);
    mcx_control_event event = {
        .origin = context->origin,
        .position = position,
        .protection = context->protection,
        .has_key_id = context->has_key_id,
        .key_id = context->key_id,
        .subtype = packet->subtype,
        .title = packet->type ? packet->type->title : NULL,
    };

    g_strlcpy(event.name, packet->protocol->name, sizeof event.name);
    mcx_control_parse(packet, items);
    mcx_learn_users(items);
    for (size_t i = 0; i < mcx_item_count(items); i++) {
        const mcx_item *item = mcx_item_at(items, i);

        if (item->field == MCX_F_SESSION_MIKEY)
            mcx_learn_mikey(&context->origin, item->octets, MCX_CARRIER_CONNECT);
        else if (item->field == MCX_F_IPV4 || item->field == MCX_F_IPV6)
            learn_subchannel(&event, item->detail);
    }
    copy_values(&event, items, texts);
    copy_talker_ssrcs(&event, items);
    mcx_calls_add_control(&event);
    g_ptr_array_unref(texts);
    mcx_items_free(items);
}

void mcx_learn_control(const mcx_control_context *context, mcx_bytes rtcp)
{
    mcx_rtcp_packet packet;
    unsigned position = 0;

    while (mcx_rtcp_next(&rtcp, 0, &packet))
        if (packet.protocol)
            learn_message(context, &packet, position++);
}
