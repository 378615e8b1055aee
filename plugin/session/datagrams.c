/* From RTP and RTCP datagrams to events.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/session/messages.h"

static mcx_protection protection_of(const mcx_judgement *judgement)
{
    return judgement->status == MCX_OPENED  ? MCX_SENT_OPENED
           : judgement->status == MCX_CLEAR ? MCX_SENT_CLEAR
                                            : MCX_SENT_CLOSED;
}

/* RTP without a payload keeps a NAT binding open. */
static bool is_keep_alive(const mcx_judgement *judgement)
{
    mcx_bytes body = judgement->has_trailer ? judgement->trailer.body : judgement->packet.octets;
    mcx_bytes plain = judgement->plaintext;
    size_t padding = plain.len > 0 && plain.data[0] & 0x20 ? plain.data[plain.len - 1] : 0;

    return judgement->status != MCX_CUT && body.len <= judgement->packet.header_len + padding;
}

static void learn_rtcp(mcx_session *session, const mcx_origin *origin, const mcx_judgement *judgement)
{
    const mcx_packet *packet = &judgement->packet;
    mcx_control_message message = { *origin,
                                    0,
                                    protection_of(judgement),
                                    judgement->has_key_id,
                                    judgement->key_id,
                                    MCX_NO_CONTROL_FIELDS,
                                    .subtype = packet->octets.data[0] & 0x1f,
                                    .ssrc = packet->ssrc };

    if (judgement->has_trailer)
        mcx_tracker_add_srtcp(
            session->tracker,
            &(mcx_srtcp_sighting){ *origin, packet->ssrc, judgement->key_id,
                                   mcx_trailer_counter(packet, &judgement->trailer, 0),
                                   packet->type == MCX_RTCP_APP || mcx_control_in(judgement).len > 0 });
    if (mcx_is_closed_control(judgement)) {
        mcx_tracker_add_control(session->tracker, &message);
    } else {
        /* A cut message whose name can be read was sent in clear. */
        message.protection = judgement->status == MCX_OPENED ? MCX_SENT_OPENED : MCX_SENT_CLEAR;
        mcx_learn_control(session, &message, mcx_control_in(judgement));
    }
}

static void learn_rtp(mcx_session *session, const mcx_origin *origin, const mcx_judgement *judgement)
{
    const mcx_packet *packet = &judgement->packet;
    const mcx_rtp_format *format = mcx_format_of(judgement);

    mcx_tracker_add_media(session->tracker,
                          &(mcx_media_packet){ *origin, packet->ssrc, protection_of(judgement),
                                               judgement->has_key_id, judgement->key_id, judgement->relayed,
                                               mcx_talker_of(judgement), packet->has_marker, packet->type,
                                               packet->sequence, packet->timestamp,
                                               format ? format->clock_rate : 0 },
                          judgement->memo ? &judgement->memo->in_log : NULL);
}

void mcx_learn_datagram(mcx_session *session, const mcx_origin *origin, const mcx_judgement *judgement)
{
    if (judgement->copy)
        mcx_tracker_add_copy(session->tracker, origin, judgement->original.tap,
                             judgement->original.earlier_us);
    if (judgement->copy || judgement->replay || judgement->packet.octets.len < MCX_RTCP_HEADER_LEN)
        return;
    if (judgement->packet.is_rtcp)
        learn_rtcp(session, origin, judgement);
    else if (!is_keep_alive(judgement))
        learn_rtp(session, origin, judgement);
}
