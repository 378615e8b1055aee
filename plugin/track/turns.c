/* Talk bursts. One turn to talk shows on many legs, as a Granted, as Takens and as media, in any order.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

mcx_turn *mcx_turn_new(mcx_model *model, mcx_talk *call)
{
    mcx_turn *turn = mcx_pool_new(&model->media_pool, mcx_turn);

    g_ptr_array_add(call->is.bursts, turn);
    turn->is = (mcx_burst){
        .call = &call->is,
        .number = call->is.bursts->len,
        .access_us = MCX_NO_TIME,
        .authenticated = true,
    };
    call->latest = turn;
    return turn;
}

/* Whether nothing known speaks against it. A user outweighs an SSRC, of which video has several. */
bool mcx_turn_fits(const mcx_turn *turn, const mcx_identity *who)
{
    if (turn->named && who->user)
        return turn->is.talker == who->user;
    return !turn->is.has_ssrc || !who->has_ssrc || turn->is.ssrc == who->ssrc;
}

/* A turn that nobody granted lasts as long as its media. */
bool mcx_turn_goes_on(const mcx_turn *turn, int64_t now_us)
{
    return turn && !mcx_is_over(turn) &&
           (turn->is.grant.frame != 0 || now_us - turn->is.last_media.time_us <= MCX_SILENCE_US);
}

/* The turn of this talker that is going on, if any. */
mcx_turn *mcx_find_turn(const mcx_model *model, const mcx_talk *call, const mcx_identity *who, int64_t now_us)
{
    mcx_turn *candidates[] = {
        who->has_ssrc ? mcx_look_up(model, MCX_TURN_BY_SSRC, call, who->ssrc) : NULL,
        who->user ? mcx_look_up(model, MCX_TURN_BY_USER, call, (uintptr_t)who->user) : NULL,
        call->latest,
    };

    for (size_t i = 0; i < G_N_ELEMENTS(candidates); i++)
        if (mcx_turn_goes_on(candidates[i], now_us) && mcx_turn_fits(candidates[i], who))
            return candidates[i];
    return NULL;
}

void mcx_identify_turn(mcx_model *model, mcx_turn *turn, const mcx_identity *who)
{
    if (who->user && !turn->named) {
        turn->is.talker = who->user;
        turn->named = true;
        mcx_enter(model, MCX_TURN_BY_USER, turn->is.call, (uintptr_t)who->user, turn);
    }
    if (who->has_ssrc && mcx_look_up(model, MCX_TURN_BY_SSRC, turn->is.call, who->ssrc) != turn) {
        if (!turn->is.has_ssrc)
            turn->is.ssrc = who->ssrc;
        turn->is.has_ssrc = true;
        mcx_enter(model, MCX_TURN_BY_SSRC, turn->is.call, who->ssrc, turn);
    }
}

void mcx_give_turn(mcx_side *side, mcx_turn *turn)
{
    side->floor.turn = turn;
    turn->holder = side;
    if (!turn->named)
        turn->is.talker = side->user;
    if (turn->is.sender.address_len == 0)
        turn->is.sender = side->last_sent ? side->last_sent->is.origin.src : side->host;
}

void mcx_end_turn(mcx_turn *turn, mcx_moment at)
{
    if (turn && !mcx_is_over(turn))
        turn->is.release = at;
}

void mcx_hear_turn(mcx_leg *leg, mcx_turn *turn)
{
    unsigned kept = 0;

    for (unsigned i = 0; i < leg->heard_count; i++)
        if (leg->heard[i] != turn && !mcx_is_over(leg->heard[i]) && leg->heard_count - i < MCX_MAX_TALKERS)
            leg->heard[kept++] = leg->heard[i];
    leg->heard[kept] = turn;
    leg->heard_count = kept + 1;
}

/* A turn whose holder is in the capture ends on the holder's own leg. */
void mcx_end_heard_turns(mcx_leg *leg, const mcx_turn *except, mcx_moment at)
{
    unsigned kept = 0;

    for (unsigned i = 0; i < leg->heard_count; i++) {
        mcx_turn *turn = leg->heard[i];

        if (turn == except)
            leg->heard[kept++] = turn;
        else if (!turn->holder)
            mcx_end_turn(turn, at);
    }
    leg->heard_count = kept;
}
