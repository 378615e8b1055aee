/* Legs on a multicast bearer (TS 24.380 clause 10).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

void mcx_apply_bearer_control(mcx_model *model, mcx_control_event *message)
{
    const mcx_control_message *fields = &message->said;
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

    mcx_call_state *call = mcx_call_named(model, &names, at.time_us);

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
