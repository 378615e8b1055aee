/* Owns the call tracker of the open capture, and passes events on to it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/calls.h"

#include "plugin/track/tracker.h"

static mcx_tracker *tracker;

void mcx_calls_open(void)
{
    mcx_tracker_free(tracker);
    tracker = mcx_tracker_new();
}

void mcx_calls_settle(void)
{
    if (!tracker)
        return;

    const GPtrArray *keys = mcx_store_keys(mcx_capture_store());

    for (guint i = 0; i < keys->len; i++) {
        const mcx_key *key = keys->pdata[i];

        if (key->verified && key->has_id)
            mcx_tracker_add_key(tracker, key->id, key->frame, key->group);
    }
    mcx_tracker_settle(tracker);
}

void mcx_calls_close(void)
{
    g_clear_pointer(&tracker, mcx_tracker_free);
}

const mcx_tracker *mcx_calls_tracker(void)
{
    return tracker;
}

void mcx_calls_add_sip(const mcx_sip_event *event)
{
    mcx_tracker_add_sip(tracker, event);
}

void mcx_calls_add_monp(const mcx_monp_event *event)
{
    mcx_tracker_add_monp(tracker, event);
}

void mcx_calls_add_control(const mcx_control_event *event)
{
    mcx_tracker_add_control(tracker, event);
}

void mcx_calls_add_media(const mcx_media_event *event)
{
    mcx_tracker_add_media(tracker, event);
}

void mcx_calls_add_srtcp_index(const mcx_origin *origin, uint32_t ssrc, uint32_t index)
{
    mcx_tracker_add_srtcp_index(tracker, origin, ssrc, index);
}

mcx_place mcx_calls_place_of(const mcx_call_tap *shown)
{
    const mcx_message *message = shown->kind == MCX_SHOWN_CONTROL
                                     ? mcx_tracker_message(tracker, &shown->origin, shown->position)
                                     : NULL;

    if (message)
        return (mcx_place){ message->call, message->burst, message->user };
    if (shown->kind == MCX_SHOWN_SIGNAL)
        return mcx_tracker_place_of_frame(tracker, shown->origin.frame);
    return mcx_tracker_place_of_packet(tracker, &shown->origin, shown->ssrc);
}
