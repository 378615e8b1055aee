/* Protected and clear packets in one call. Media is protected from end to end and control from hop to hop,
 * and each is switched on by itself (TS 24.380 13.1). So media is compared across a call, and control on one
 * leg. SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

static void report(mcx_model *model, mcx_mixture *mixture, const mcx_call_finding *place)
{
    mixture->reported = true;
    mcx_accuse(model, place,
               place->message ? "This control message is in clear, while others on its leg are protected"
                              : "This media is in clear, while other media of the call is protected");
}

/* place is the finding that would stand on the packet. Each sender is told once. */
void mcx_note_protection(mcx_model *model, mcx_side *from, mcx_protection protection,
                         const mcx_call_finding *place)
{
    bool is_control = place->message != NULL;
    mcx_mixture *mixture = is_control ? &from->leg->control : &from->leg->call->media;

    if (protection != MCX_SENT_CLEAR) {
        mixture->has_protected = true;
    } else if (!mixture->has_protected) {
        if (mixture->first_clear.origin.frame == 0)
            mixture->first_clear = *place;
    } else if (from->blamed_for_clear[is_control] != place->call && !from->leg->doubtful) {
        from->blamed_for_clear[is_control] = place->call;
        report(model, mixture, place);
    }
}

/* For when all the clear packets came before the protected ones. */
void mcx_report_mixture(mcx_model *model, mcx_mixture *mixture)
{
    if (mixture->has_protected && !mixture->reported && mixture->first_clear.origin.frame != 0)
        report(model, mixture, &mixture->first_clear);
}
