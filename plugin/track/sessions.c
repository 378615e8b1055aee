/* Calls that no INVITE of their own sets up: on a pre-established session (TS 24.380 clause 9), on a
 * multicast bearer (clause 10), and off-network (TS 24.379 10.2 and 11.2). SPDX-License-Identifier:
 * GPL-2.0-or-later */
#include "plugin/track/model.h"

static const mcx_session_fields no_fields = { .session_type = -1, .reason_code = -1 };

static const mcx_session_fields *fields_of(const mcx_exchange *message)
{
    return message->entry->session ? message->entry->session : &no_fields;
}

/* The INVITE of a pre-established session looks like that of a call, and was taken for one; and floor control
 * may overtake a Connect. Returns the call that either has started, if it may be the one that is now set up.
 */
static mcx_talk *recognise_session(mcx_model *model, mcx_leg *leg, bool may_have_begun)
{
    mcx_talk *call = leg->call;
    bool was_known = leg->pre_established;

    leg->pre_established = true;
    if (!call || leg->left || leg->connected || call->is.group || call->is.caller)
        return NULL;
    if (call->is.bursts->len > 0)
        return may_have_begun ? call : NULL;
    if (!was_known && leg->dialog.call_id)
        model->hints->grew |= g_hash_table_add(model->hints->sessions, GUINT_TO_POINTER(leg->seed));
    return call;
}

static mcx_talk *find_or_start_call(mcx_model *model, mcx_talk *begun, const mcx_call *names, mcx_moment at)
{
    mcx_talk *call = mcx_call_named(model, names, at.time_us);

    if (call && begun && begun->is.bursts->len > 0)
        mcx_same_call(model, call, begun);
    if (!call) {
        call = begun ? begun : mcx_call_new(model, at);
        call->is.start_seen |= call->is.start.frame == at.frame;
    }
    mcx_name_call(model, call, names);
    return call;
}

void mcx_refer(mcx_model *model, const mcx_sip_entry *entry, const mcx_call *names)
{
    const mcx_sip_event *event = &entry->event;
    mcx_moment at = mcx_moment_of(&event->origin);
    mcx_leg *leg = mcx_look_up(model, MCX_LEG_BY_CALL_ID, event->call_id, 0);
    mcx_talk *call = mcx_look_up(model, MCX_CALL_BY_REFER, event->call_id, 0);
    mcx_call named = *names;

    if (!leg)
        leg = mcx_look_up(model, MCX_LEG_BY_USER, event->from, 0);
    if (leg && leg->ended)
        leg = NULL;
    if (!named.service)
        named.service = leg ? leg->service : MCX_SERVICE_MCPTT;
    named.caller = event->from;
    if (!call || call->refer_cseq != event->cseq) {
        call = find_or_start_call(model, leg ? recognise_session(model, leg, false) : NULL, &named, at);
        call->refer_cseq = event->cseq;
        if (entry->description && entry->description->floor.implicit_request)
            call->implicit_request = at;
        if (leg)
            leg->referred = call;
        else
            mcx_enter(model, MCX_CALL_BY_REFERRER, NULL, mcx_host_number(&event->origin.src), call);
        mcx_enter(model, MCX_CALL_BY_REFER, event->call_id, 0, call);
    }
    mcx_add_call_id(model, call, event->call_id);
    mcx_add_signal(model, at.frame, &(mcx_signal){ event->call_id, event->from, call, NULL, NULL });
}

/* The call that this client's REFER asked for, if it still waits for its Connect. */
static mcx_talk *take_referred_call(mcx_model *model, mcx_leg *leg, const mcx_origin *origin)
{
    uint64_t client = mcx_host_number(&origin->dst);
    mcx_talk *call = leg->referred ? leg->referred : mcx_look_up(model, MCX_CALL_BY_REFERRER, NULL, client);

    if (call && !leg->referred)
        mcx_enter(model, MCX_CALL_BY_REFERRER, NULL, client, NULL);
    leg->referred = NULL;
    return call && !call->is.end_seen ? call : NULL;
}

static mcx_call names_in_connect(const mcx_exchange *message)
{
    enum {
        PRIVATE = 1,
        PREARRANGED = 3,
        CHAT = 4,
    };
    const mcx_session_fields *fields = fields_of(message);
    mcx_call names = { .service = MCX_SERVICE_MCPTT,
                       .group = fields->group,
                       .caller = fields->inviting_user };

    if (fields->group || fields->session_type == PREARRANGED || fields->session_type == CHAT) {
        names.kind = MCX_CALL_GROUP;
    } else if (fields->session_type == PRIVATE) {
        names.kind = MCX_CALL_PRIVATE;
        names.callee = fields->inviting_user ? message->from->peer->user : NULL;
    }
    return names;
}

static void connect_call(mcx_model *model, mcx_exchange *message)
{
    mcx_leg *leg = message->from->leg;
    mcx_side *client = message->from->peer;
    mcx_moment at = mcx_moment_of(&message->is.origin);
    mcx_call names = names_in_connect(message);
    mcx_talk *referred = take_referred_call(model, leg, &message->is.origin);

    if (!referred && leg->connected && leg->session == fields_of(message)->session)
        return;

    mcx_talk *call =
        referred ? referred : find_or_start_call(model, recognise_session(model, leg, true), &names, at);
    bool overtaken = call == leg->call && !leg->left && call->is.bursts->len > 0;
    bool has_floor_control = names.kind == MCX_CALL_GROUP || call->is.kind == MCX_CALL_GROUP;

    mcx_name_call(model, call, &names);
    if (!overtaken) {
        mcx_join_call(model, leg, call, at);
        /* A private call may have no floor control. */
        mcx_reset_floor(
            client, has_floor_control && message->is.authenticated ? MCX_NO_PERMISSION : MCX_FLOOR_UNKNOWN,
            at);
        if (referred && call->implicit_request.frame != 0)
            mcx_request_floor(client, NULL, call->implicit_request);
    }
    leg->pre_established = leg->connected = true;
    leg->session = fields_of(message)->session;
}

void mcx_apply_session_control(mcx_model *model, mcx_exchange *message)
{
    mcx_leg *leg = message->from->leg;
    mcx_moment at = mcx_moment_of(&message->is.origin);

    if (leg->multicast || leg->ended)
        return;
    if (message->meaning->kind == MCX_CONNECT) {
        connect_call(model, message);
    } else if (message->meaning->kind == MCX_DISCONNECT) {
        leg->pre_established = true;
        mcx_leave_call(leg, at);
    } else if (fields_of(message)->reason_code > 0) {
        mcx_leave_call(leg, at); /* busy, or not accepted */
    } else if (!leg->connected) {
        mcx_reset_floor(message->from, MCX_FLOOR_UNKNOWN, at); /* the capture lacks the Connect */
    }
}

void mcx_apply_bearer_control(mcx_model *model, mcx_exchange *message)
{
    const mcx_session_fields *fields = fields_of(message);
    mcx_moment at = mcx_moment_of(&message->is.origin);
    mcx_call names = { .service = mcx_service_of(message->meaning),
                       .kind = MCX_CALL_GROUP,
                       .group = fields->group };
    mcx_leg *leg = mcx_look_up(model, MCX_LEG_BY_BEARER, names.group, names.service);

    if (!names.group || message->meaning->kind == MCX_OTHER_BEARER)
        return;
    if (leg && !mcx_leg_is_live(leg, at.time_us))
        leg = NULL;
    if (message->meaning->kind == MCX_UNMAP) {
        if (leg)
            mcx_end_leg(leg, at);
        message->is.call = leg ? &leg->call->is : NULL;
        return;
    }

    mcx_talk *call = mcx_call_named(model, &names, at.time_us);

    if (!leg || leg->ended || (call && call != leg->call)) {
        leg = mcx_leg_new(model, true, at.time_us);
        leg->signalled = leg->bearer = true;
        leg->service = names.service;
        mcx_join_call(model, leg, call ? call : mcx_call_new(model, at), at);
        mcx_name_call(model, leg->call, &names);
        mcx_enter(model, MCX_LEG_BY_BEARER, names.group, names.service, leg);
    }
    leg->last_us = at.time_us;
    for (size_t i = 0; i < fields->stream_count; i++)
        mcx_route_channel(model, leg, &fields->streams[i], at);
    message->is.call = &leg->call->is;
}

/* TS 24.379 table 15.2.2-1. MCVideo's types are 128 higher. */
enum {
    GROUP_CALL_BROADCAST = 6,
    GROUP_CALL_BROADCAST_END = 7,
    PRIVATE_CALL_SETUP_REQUEST = 8,
    PRIVATE_CALL_RINGING = 9,
    PRIVATE_CALL_ACCEPT = 10,
    PRIVATE_CALL_REJECT = 11,
    PRIVATE_CALL_RELEASE = 12,
    MONP_TYPE_BITS = 0x7f,
};

static mcx_leg *start_off_network_call(mcx_model *model, const mcx_monp_event *event, unsigned type)
{
    mcx_moment at = mcx_moment_of(&event->origin);
    mcx_leg *leg = mcx_leg_new(model, event->group != NULL, at.time_us);
    mcx_call names = { .kind = event->group ? MCX_CALL_GROUP : MCX_CALL_PRIVATE,
                       .group = event->group,
                       .caller = event->caller,
                       .callee = event->group ? NULL : event->callee };
    unsigned sender =
        type == PRIVATE_CALL_RINGING || type == PRIVATE_CALL_ACCEPT || type == PRIVATE_CALL_REJECT;

    leg->signalled = leg->off_network = true;
    leg->service = event->service ? event->service : MCX_SERVICE_MCPTT;
    if (type == GROUP_CALL_BROADCAST || type == GROUP_CALL_BROADCAST_END)
        names.kind = MCX_CALL_BROADCAST;
    if (!leg->multicast) {
        leg->sides[sender]->signalling = event->origin.src;
        leg->sides[!sender]->signalling = event->origin.dst;
        mcx_name_side(model, leg->sides[0], event->caller);
        mcx_name_side(model, leg->sides[1], event->callee);
    }
    mcx_join_call(model, leg, mcx_call_new(model, at), at);
    mcx_name_call(model, leg->call, &names);
    return leg;
}

static void route_off_network(mcx_model *model, mcx_leg *leg, const mcx_monp_entry *entry, unsigned type)
{
    mcx_moment at = mcx_moment_of(&entry->event.origin);

    leg->call->is.start_seen |= leg->call->is.start.frame == at.frame && type != PRIVATE_CALL_ACCEPT;
    if (!leg->multicast) {
        leg->sides[type == PRIVATE_CALL_ACCEPT]->description = entry->description;
        mcx_route_session(model, leg, at);
        return;
    }
    for (size_t i = 0; i < entry->description->count; i++) {
        const mcx_line *line = &entry->description->lines[i];
        mcx_endpoint rtcp = line->endpoint;

        rtcp.port = line->rtcp_port;
        mcx_route_channel(model, leg, &line->endpoint, at);
        mcx_route_channel(model, leg, &rtcp, at);
    }
}

/* A group's call is announced again and again, so its traffic may well come before the first announcement. */
static void take_up_earlier_traffic(mcx_model *model, const mcx_leg *leg, const mcx_origin *origin)
{
    const mcx_leg *earlier = leg->multicast ? mcx_unsignalled_leg(model, origin) : NULL;

    if (earlier && earlier->call && !earlier->crowded && origin->time_us - earlier->last_us <= MCX_LINGER_US)
        mcx_same_call(model, earlier->call, leg->call);
}

void mcx_apply_monp(mcx_model *model, const mcx_monp_entry *entry)
{
    const mcx_monp_event *event = &entry->event;
    mcx_moment at = mcx_moment_of(&event->origin);
    unsigned type = event->type & MONP_TYPE_BITS;
    const char *name = event->group ? event->group : event->caller;
    mcx_leg *leg = mcx_look_up(model, MCX_LEG_BY_MONP, name, event->call_id);

    if (!leg || !mcx_leg_is_live(leg, at.time_us)) {
        leg = start_off_network_call(model, event, type);
        mcx_enter(model, MCX_LEG_BY_MONP, name, event->call_id, leg);
        take_up_earlier_traffic(model, leg, &event->origin);
    }
    leg->last_us = MAX(leg->last_us, at.time_us);
    if (entry->description && !leg->ended)
        route_off_network(model, leg, entry, type);
    if (type == GROUP_CALL_BROADCAST_END || type == PRIVATE_CALL_REJECT || type == PRIVATE_CALL_RELEASE)
        mcx_end_leg(leg, at);
    mcx_extend_call(leg->call, at);

    const mcx_side *from = leg->multicast
                               ? mcx_side_of_host(model, leg, &event->origin.src)
                               : leg->sides[!mcx_same_host(&leg->sides[0]->signalling, &event->origin.src)];

    mcx_add_signal(model, at.frame, &(mcx_signal){ NULL, from->user, leg->call, leg, NULL });
}
