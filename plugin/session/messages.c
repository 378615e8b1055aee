/* From the items of control, MONP and MCData messages to facts and events.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/session/messages.h"

#include "keys/messages/control.h"
#include "keys/messages/control_values.h"
#include "keys/messages/monp.h"
#include "plugin/session/signalling.h"

static void learn_users(mcx_session *session, const mcx_items *items)
{
    for (size_t i = 0; i < mcx_item_count(items); i++) {
        const mcx_item *item = mcx_item_at(items, i);

        if (mcx_fields[item->field].form == MCX_FORM_USER && item->octets.len > 0)
            mcx_store_add_user(session->store, item->octets);
    }
}

/* The first value of a text field, or NULL. */
static const char *text_of(mcx_session *session, const mcx_items *items, mcx_field field)
{
    const mcx_item *item = mcx_find_item(items, field);

    return item ? mcx_store_text(session->store, mcx_item_text(item)) : NULL;
}

static int number_of(const mcx_items *items, mcx_field field)
{
    const mcx_item *item = mcx_find_item(items, field);

    return item ? (int)item->number : -1;
}

static void copy_values(mcx_session *session, mcx_control_message *message, const mcx_items *items)
{
    const mcx_item *ssrc = mcx_find_item(items, MCX_F_APP_SSRC);
    int acknowledged = number_of(items, MCX_F_ACKED_TYPE);

    message->ssrc = ssrc ? (uint32_t)ssrc->number : 0;
    message->priority = number_of(items, MCX_F_PRIORITY);
    message->duration = number_of(items, MCX_F_DURATION);
    message->cause = number_of(items, MCX_F_CAUSE);
    message->sequence = number_of(items, MCX_F_SEQUENCE);
    /* After a Queue Size, the positions are those of other users. */
    message->queue_position =
        number_of(items, MCX_F_QUEUE_SIZE) > 0 ? -1 : number_of(items, MCX_F_QUEUE_POSITION);
    message->acknowledged_type = acknowledged < 0 ? -1 : acknowledged & (MCX_ACK_BIT - 1);
    message->indicator = (unsigned)MAX(number_of(items, MCX_F_INDICATOR), 0);
    message->session_type = number_of(items, MCX_F_SESSION_TYPE);
    message->reason_code = number_of(items, MCX_F_REASON_CODE);
    message->granted_party = text_of(session, items, MCX_F_GRANTED_PARTY);
    message->user_id = text_of(session, items, MCX_F_USER_ID);
    message->inviting_user = text_of(session, items, MCX_F_INVITING_USER);
    message->session = text_of(session, items, MCX_F_SESSION_ID);
    message->group = text_of(session, items, MCX_F_SESSION_GROUP);
    if (!message->group)
        message->group = text_of(session, items, MCX_F_BEARER_GROUP);
    if (!message->group)
        message->group = text_of(session, items, MCX_F_VIDEO_GROUP);
}

/* An off-network grant hands over the queue: its size, then an SSRC for each entry (TS 24.380 8.2.5). */
static void copy_talker_ssrcs(mcx_control_message *message, const mcx_items *items)
{
    uint64_t queued = 0;

    for (size_t i = 0; i < mcx_item_count(items); i++) {
        const mcx_item *item = mcx_item_at(items, i);

        if (item->field == MCX_F_QUEUE_SIZE)
            queued = item->number;
        else if (item->field == MCX_F_SSRC && queued > 0)
            queued--;
        else if (item->field == MCX_F_SSRC && message->ssrc_count < MCX_EVENT_MAX_SSRCS)
            message->ssrcs[message->ssrc_count++] = (uint32_t)item->number;
    }
}

static void learn_subchannel(mcx_session *session, mcx_control_message *message,
                             const mcx_subchannel *subchannel)
{
    for (size_t i = 0; i < subchannel->count; i++) {
        const mcx_endpoint *stream = &subchannel->streams[i].endpoint;

        mcx_setups_add_bearer(session->setups, &message->origin, subchannel->streams[i].m_line, stream);
        if (message->stream_count < G_N_ELEMENTS(message->streams))
            message->streams[message->stream_count++] = *stream;
    }
}

static void learn_message(mcx_session *session, mcx_control_message message, const mcx_rtcp_packet *packet)
{
    mcx_items *items = mcx_items_new();

    message.subtype = packet->subtype;
    message.title = packet->type ? packet->type->title : NULL;
    g_strlcpy(message.name, packet->protocol->name, sizeof message.name);
    mcx_control_parse(packet, items);
    learn_users(session, items);
    for (size_t i = 0; i < mcx_item_count(items); i++) {
        const mcx_item *item = mcx_item_at(items, i);

        if (item->field == MCX_F_SESSION_MIKEY)
            mcx_learn_mikey(session, &message.origin, item->octets, MCX_CARRIER_CONNECT);
        else if (item->field == MCX_F_IPV4 || item->field == MCX_F_IPV6)
            learn_subchannel(session, &message, item->detail);
    }
    copy_values(session, &message, items);
    copy_talker_ssrcs(&message, items);
    mcx_tracker_add_control(session->tracker, &message);
    mcx_items_free(items);
}

void mcx_learn_control(mcx_session *session, const mcx_control_message *model, mcx_bytes rtcp)
{
    mcx_control_message next = *model;
    mcx_rtcp_packet packet;

    while (next.position < MCX_MAX_CONTROL_MESSAGES && mcx_rtcp_next(&rtcp, 0, &packet)) {
        if (packet.protocol) {
            learn_message(session, next, &packet);
            next.position++;
        }
    }
}

void mcx_learn_monp(mcx_session *session, const mcx_origin *origin, const mcx_items *items, uint8_t type)
{
    const mcx_item *call_id = mcx_find_item(items, MCX_F_MONP_CALL_ID);
    const mcx_item *call_type = mcx_find_item(items, MCX_F_MONP_CALL_TYPE);
    const mcx_item *description = mcx_find_item(items, MCX_F_MONP_SDP);
    mcx_sdp sdp;
    mcx_monp_message message = {
        .origin = *origin,
        .type = type,
        .service = mcx_find_item(items, MCX_F_MONP_VIDEO_TYPE) ? MCX_SERVICE_MCVIDEO : MCX_SERVICE_MCPTT,
        .has_call_id = call_id != NULL,
        .call_id = call_id ? (uint16_t)call_id->number : 0,
        .call_type = call_type ? (uint8_t)call_type->number : 0,
        .group = text_of(session, items, MCX_F_MONP_GROUP),
        .caller = text_of(session, items, MCX_F_MONP_CALLER),
        .callee = text_of(session, items, MCX_F_MONP_CALLEE),
    };

    if (!message.caller)
        message.caller = text_of(session, items, MCX_F_MONP_ORIGINATOR);
    learn_users(session, items);
    if (description) {
        mcx_learn_off_network_sdp(session, origin, description->octets, type != MCX_MONP_PRIVATE_CALL_ACCEPT,
                                  &sdp);
        message.sdp = &sdp;
    }
    mcx_tracker_add_monp(session->tracker, &message);
}

void mcx_learn_mcdata(mcx_session *session, const mcx_origin *origin, const mcx_items *items)
{
    learn_users(session, items);
    for (size_t i = 0; i < mcx_item_count(items); i++) {
        if (mcx_item_at(items, i)->field == MCX_F_DATA_MIKEY)
            mcx_learn_mikey(session, origin, mcx_item_at(items, i)->octets, MCX_CARRIER_MCDATA);
        else if (mcx_item_at(items, i)->field == MCX_F_DATA_URL)
            mcx_add_file_url(session->data, mcx_item_at(items, i)->octets);
    }
}
