/* Talk bursts. One turn to talk shows on many legs, as a Granted, as Takens and as media, in any order.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

mcx_burst_state *mcx_burst_new(mcx_model *model, mcx_call_state *call)
{
    mcx_burst_state *burst = mcx_pool_new(&model->pool, mcx_burst_state);

    g_ptr_array_add(call->is.bursts, burst);
    g_ptr_array_add(model->bursts, burst);
    burst->is = (mcx_burst){
        .call = &call->is,
        .number = call->is.bursts->len,
        .access_us = MCX_NO_TIME,
        .jitter_us = MCX_NO_TIME,
        .listeners = g_array_new(FALSE, FALSE, sizeof(mcx_listener)),
        .authenticated = true,
    };
    call->latest = burst;
    return burst;
}

/* Whether nothing known speaks against it. A user outweighs an SSRC, of which video has several. */
bool mcx_burst_fits(const mcx_burst_state *burst, const mcx_talker_id *who)
{
    if (burst->named && who->user)
        return burst->is.talker == who->user;
    return !burst->is.has_ssrc || !who->has_ssrc || burst->is.ssrc == who->ssrc;
}

/* A burst that nobody granted lasts as long as its media. */
bool mcx_burst_goes_on(const mcx_burst_state *burst, int64_t now_us)
{
    return burst && !mcx_is_over(burst) &&
           (burst->is.grant.frame != 0 || now_us - burst->is.last_media.time_us <= MCX_SILENCE_US);
}

/* The burst of this talker that is going on, if any. */
mcx_burst_state *mcx_find_burst(const mcx_model *model, const mcx_call_state *call, const mcx_talker_id *who,
                                int64_t now_us)
{
    mcx_burst_state *candidates[] = {
        who->has_ssrc ? mcx_look_up(model, MCX_BURST_BY_SSRC, call, who->ssrc) : NULL,
        who->user ? mcx_look_up(model, MCX_BURST_BY_USER, call, (uintptr_t)who->user) : NULL,
        call->latest,
    };

    for (size_t i = 0; i < G_N_ELEMENTS(candidates); i++)
        if (mcx_burst_goes_on(candidates[i], now_us) && mcx_burst_fits(candidates[i], who))
            return candidates[i];
    return NULL;
}

void mcx_identify_burst(mcx_model *model, mcx_burst_state *burst, const mcx_talker_id *who)
{
    if (who->user && !burst->named) {
        burst->is.talker = who->user;
        burst->named = true;
        mcx_enter(model, MCX_BURST_BY_USER, burst->is.call, (uintptr_t)who->user, burst);
    }
    if (who->has_ssrc && mcx_look_up(model, MCX_BURST_BY_SSRC, burst->is.call, who->ssrc) != burst) {
        if (!burst->is.has_ssrc)
            burst->is.ssrc = who->ssrc;
        burst->is.has_ssrc = true;
        mcx_enter(model, MCX_BURST_BY_SSRC, burst->is.call, who->ssrc, burst);
    }
}

void mcx_give_burst(mcx_side *side, mcx_burst_state *burst)
{
    side->floor.burst = burst;
    burst->holder = side;
    if (!burst->named)
        burst->is.talker = side->is.user;
    if (burst->is.sender.address_len == 0)
        burst->is.sender = side->last_sent ? side->last_sent->is.origin.src : side->host;
}

void mcx_end_burst(mcx_burst_state *burst, mcx_moment at)
{
    if (burst && !mcx_is_over(burst))
        burst->is.release = at;
}

void mcx_hear_burst(mcx_leg *leg, mcx_burst_state *burst)
{
    unsigned kept = 0;

    for (unsigned i = 0; i < leg->heard_count; i++)
        if (leg->heard[i] != burst && !mcx_is_over(leg->heard[i]) && leg->heard_count - i < MCX_MAX_TALKERS)
            leg->heard[kept++] = leg->heard[i];
    leg->heard[kept] = burst;
    leg->heard_count = kept + 1;
}

/* A burst whose holder is in the capture ends on the holder's own leg. */
void mcx_end_heard_bursts(mcx_leg *leg, const mcx_burst_state *except, mcx_moment at)
{
    unsigned kept = 0;

    for (unsigned i = 0; i < leg->heard_count; i++) {
        mcx_burst_state *burst = leg->heard[i];

        if (burst == except)
            leg->heard[kept++] = burst;
        else if (!burst->holder)
            mcx_end_burst(burst, at);
    }
    leg->heard_count = kept;
}
