/* The dissector mcx.pasted, which mcx-decode names in a frame of upper PDUs. It tells the kind of one message
 * from its octets, and shows nothing if it is of none.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/text.h"
#include "keys/messages/mcdata.h"
#include "keys/messages/monp.h"
#include "plugin/hooks/hooks.h"

static bool show_sdp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree)
{
    const mcx_mime_part part = { mcx_bytes_of_text("application/sdp"), .content = mcx_tvb_bytes(tvb) };
    mcx_bytes text = part.content;

    if (text.len < 3 || !g_ascii_islower(text.data[0]) || text.data[1] != '=' ||
        (mcx_find(text, mcx_bytes_of_text("key-mgmt"), NULL) && !mcx_part_is_ours(&part)))
        return false;
    mcx_dissect_missed_body(&part, tvb, pinfo, tree);
    return true;
}

/* Its sender vouches for the flow. Without a trailer, any octets would pass for RTP. */
static bool show_packet(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree)
{
    mcx_session *session = mcx_current_session();
    mcx_datagram datagram = { mcx_origin_of(pinfo), mcx_tvb_bytes(tvb),
                              .first_pass = !PINFO_FD_VISITED(pinfo) };
    const mcx_sdp sdp = { .media_count = 1,
                          .media = { { MCX_MEDIA_AUDIO, datagram.origin.dst, .secure_profile = true } } };
    mcx_judgement judgement;

    if (datagram.payload.len == 0 || !mcx_has_rtp_version(datagram.payload.data[0]))
        return false;
    if (datagram.first_pass)
        mcx_setups_add_sdp(session->setups, &sdp, MCX_SET_UP_BY_SIP, pinfo->num);
    if (!mcx_streams_judge(session->streams, &datagram, &judgement) ||
        !(judgement.has_trailer || mcx_control_in(&judgement).len > 0))
        return false;
    /* No frame has set it up, so none is to be named. */
    judgement.setup = NULL;
    mcx_dissect_rtp_or_rtcp(tvb, pinfo, tree, &datagram, &judgement);
    return true;
}

static int dissect_pasted(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data _U_)
{
    mcx_bytes octets = mcx_tvb_bytes(tvb);

    if (!mcx_is_active(pinfo))
        return 0;
    mcx_open_capture->is_pasted = true;
    if (show_sdp(tvb, pinfo, tree) || mcx_show_mikey(tvb, pinfo, tree, MCX_CARRIER_NONE))
        return (int)octets.len;
    if (mcx_mcdata_is_valid(octets))
        mcx_dissect_mcdata(
            tvb, pinfo, tree,
            &(mcx_data_carrier){ .locator = { mcx_origin_of(pinfo), .kind = MCX_EVENT_MONP } });
    else if (!show_packet(tvb, pinfo, tree) && mcx_monp_claims(octets, MCX_MONP_PORT, 0))
        mcx_dissect_monp(tvb, pinfo, tree, NULL);
    return (int)octets.len;
}

void mcx_register_pasted(void)
{
    register_dissector_with_description("mcx.pasted", "MCX pasted message", dissect_pasted, -1);
}
