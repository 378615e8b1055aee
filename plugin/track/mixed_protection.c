/* Protected and clear packets in one call. Media is protected from end to end and control from hop to hop,
 * and each is switched on by itself (TS 24.380 13.1). So media is compared across a call, and control on one
 * leg.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

/* Each sender is told once in a call. */
static void report(mcx_model *model, mcx_side *sender, const mcx_event *clear)
{
    bool is_control = clear->kind == MCX_EVENT_CONTROL;

    if (sender->blamed_for_clear[is_control] == clear->call || sender->leg->doubtful)
        return;
    sender->blamed_for_clear[is_control] = clear->call;
    mcx_add_finding(model, MCX_SRTP_MIXED_PROTECTION, clear,
                    is_control
                        ? "The control message in frame %u is in clear, while others on its leg are protected"
                        : "The media in frame %u is in clear, while other media of the call is protected",
                    clear->origin.frame);
}

void mcx_note_protection(mcx_model *model, mcx_side *from, mcx_protection protection, const mcx_event *event)
{
    mcx_protection_mix *mix =
        event->kind == MCX_EVENT_CONTROL ? &from->leg->control : &from->leg->call->media;

    if (protection != MCX_SENT_CLEAR) {
        if (!mix->has_protected && mix->clear_sender)
            report(model, mix->clear_sender, mix->first_clear);
        mix->has_protected = true;
    } else if (mix->has_protected) {
        report(model, from, event);
    } else if (!mix->clear_sender) {
        mix->clear_sender = from;
        mix->first_clear = event;
    }
}
