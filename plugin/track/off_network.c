/* Calls that MONP sets up (TS 24.379 clauses 10.2 and 11.2).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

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

static mcx_leg *start_off_network_call(mcx_model *model, const mcx_monp_message *said, unsigned type)
{
    mcx_moment at = mcx_moment_of(&said->origin);
    mcx_leg *leg = mcx_leg_new(model, said->group != NULL, at.time_us);
    mcx_call names = { .kind = said->group ? MCX_CALL_GROUP : MCX_CALL_PRIVATE,
                       .group = said->group,
                       .caller = said->caller,
                       .callee = said->group ? NULL : said->callee };
    unsigned sender =
        type == PRIVATE_CALL_RINGING || type == PRIVATE_CALL_ACCEPT || type == PRIVATE_CALL_REJECT;

    leg->signalled = leg->off_network = true;
    leg->service = said->service ? said->service : MCX_SERVICE_MCPTT;
    if (type == GROUP_CALL_BROADCAST || type == GROUP_CALL_BROADCAST_END)
        names.kind = MCX_CALL_BROADCAST;
    if (!leg->multicast) {
        leg->sides[sender]->signalling = said->origin.src;
        leg->sides[!sender]->signalling = said->origin.dst;
        mcx_name_side(model, leg->sides[0], said->caller, MCX_BY_CLIENT);
        mcx_name_side(model, leg->sides[1], said->callee, MCX_BY_CLIENT);
    }
    mcx_join_call(model, leg, mcx_call_new(model, at), at);
    mcx_name_call(model, leg->call, &names);
    return leg;
}

static void route_off_network(mcx_model *model, mcx_leg *leg, const mcx_monp_event *event, unsigned type)
{
    mcx_moment at = mcx_moment_of(&event->said.origin);

    leg->call->is.start_seen |= leg->call->is.start.frame == at.frame && type != PRIVATE_CALL_ACCEPT;
    if (!leg->multicast) {
        leg->sides[type == PRIVATE_CALL_ACCEPT]->description = event->description;
        mcx_route_session(model, leg, at);
        return;
    }
    for (size_t i = 0; i < event->description->count; i++) {
        const mcx_media_line *line = &event->description->lines[i];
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

void mcx_apply_monp(mcx_model *model, mcx_monp_event *event)
{
    const mcx_monp_message *said = &event->said;
    mcx_moment at = mcx_moment_of(&said->origin);
    unsigned type = said->type & MONP_TYPE_BITS;
    const char *name = said->group ? said->group : said->caller;
    mcx_leg *leg = mcx_look_up(model, MCX_LEG_BY_MONP, name, said->call_id);

    if (!leg || !mcx_leg_is_live(leg, at.time_us)) {
        leg = start_off_network_call(model, said, type);
        mcx_enter(model, MCX_LEG_BY_MONP, name, said->call_id, leg);
        take_up_earlier_traffic(model, leg, &said->origin);
    }
    leg->last_us = MAX(leg->last_us, at.time_us);
    if (event->description && !leg->ended)
        route_off_network(model, leg, event, type);
    if (type == GROUP_CALL_BROADCAST_END || type == PRIVATE_CALL_REJECT || type == PRIVATE_CALL_RELEASE)
        mcx_end_leg(leg, at);
    mcx_extend_call(leg->call, at);

    const mcx_side *from = leg->multicast
                               ? mcx_side_of_host(model, leg, &said->origin.src)
                               : leg->sides[!mcx_same_host(&leg->sides[0]->signalling, &said->origin.src)];

    mcx_sent_by(&event->is, from);
    event->is.user = from->is.user;
    event->is.call = &leg->call->is;
}
