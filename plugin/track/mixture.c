/* Protected and clear packets in one call. Media is protected from end to end and control from hop to hop,
 * and each is switched on by itself (TS 24.380 13.1). So media is compared across a call, and control on one
 * leg. SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

/* Each sender is told once in a call. */
static void report(mcx_model *model, mcx_side *sender, const mcx_call_finding *place)
{
    bool is_control = place->message != NULL;

    if (sender->blamed_for_clear[is_control] == place->call || sender->leg->doubtful)
        return;
    sender->blamed_for_clear[is_control] = place->call;
    mcx_accuse(model, place,
               is_control
                   ? "The control message in frame %u is in clear, while others on its leg are protected"
                   : "The media in frame %u is in clear, while other media of the call is protected",
               place->origin.frame);
}

/* place is the finding that would stand on the packet. */
void mcx_note_protection(mcx_model *model, mcx_side *from, mcx_protection protection,
                         const mcx_call_finding *place)
{
    mcx_mixture *mixture = place->message ? &from->leg->control : &from->leg->call->media;

    if (protection != MCX_SENT_CLEAR) {
        if (!mixture->has_protected && mixture->clear_sender)
            report(model, mixture->clear_sender, &mixture->first_clear);
        mixture->has_protected = true;
    } else if (mixture->has_protected) {
        report(model, from, place);
    } else if (!mixture->clear_sender) {
        mixture->clear_sender = from;
        mixture->first_clear = *place;
    }
}
