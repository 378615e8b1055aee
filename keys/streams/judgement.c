/* What follows from the judgement on a datagram.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/streams/streams.h"

#include "keys/messages/control_names.h"

/* A cut message may still show its name and first fields. */
mcx_bytes mcx_control_in(const mcx_judgement *judgement)
{
    mcx_bytes rtcp = judgement->status == MCX_CUT ? judgement->packet.octets : judgement->plaintext;

    return judgement->packet.is_rtcp && mcx_holds_control(rtcp) ? rtcp : MCX_NO_BYTES;
}

bool mcx_is_closed_control(const mcx_judgement *judgement)
{
    return judgement->packet.is_rtcp && judgement->packet.type == MCX_RTCP_APP &&
           !mcx_is_readable(judgement) && mcx_control_in(judgement).len == 0;
}

uint32_t mcx_key_frame_of(const mcx_judgement *judgement)
{
    const mcx_rand *rand = judgement->verified ? judgement->verified->reading->recipe.rand : NULL;

    return rand && rand->frame ? rand->frame : judgement->key ? judgement->key->frame : 0;
}

static const mcx_rtp_format *format_in(const mcx_setup *setup, uint8_t payload_type)
{
    for (size_t i = 0; setup && i < setup->media.format_count; i++) {
        if (setup->media.formats[i].payload_type == payload_type && setup->media.formats[i].encoding[0])
            return &setup->media.formats[i];
    }
    return NULL;
}

const mcx_rtp_format *mcx_format_of(const mcx_judgement *judgement)
{
    const mcx_rtp_format *format = format_in(judgement->setup, judgement->packet.type);

    return judgement->packet.is_rtcp ? NULL
           : format                  ? format
                                     : format_in(judgement->peer_setup, judgement->packet.type);
}
