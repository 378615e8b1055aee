/* From the judgement on a datagram to its tree, findings, events and inner dissector.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/dissect/dissectors.h"

#include "plugin/dissect/protection.h"

#include "keys/streams/packet_checks.h"
#include "plugin/session/messages.h"
#include "plugin/ws/pdus.h"

static int ett_srtp = -1;

static void depend_on_signalling(packet_info *pinfo, const mcx_judgement *judgement)
{
    mcx_depend_on(pinfo, mcx_key_frame_of(judgement));
    if (judgement->setup) {
        mcx_depend_on(pinfo, judgement->setup->frame);
        if (judgement->setup->sdp_frame != judgement->setup->frame)
            mcx_depend_on(pinfo, judgement->setup->sdp_frame);
    }
    if (judgement->peer_setup)
        mcx_depend_on(pinfo, judgement->peer_setup->frame);
}

static const char *protocol_name(const mcx_judgement *judgement)
{
    if (judgement->status == MCX_CLEAR || judgement->status == MCX_CUT)
        return judgement->packet.is_rtcp ? "RTCP" : "RTP";
    return judgement->packet.is_rtcp ? "SRTCP" : "SRTP";
}

/* Short enough for the Info column. */
static const char *summary(packet_info *pinfo, const mcx_judgement *judgement)
{
    static const char *const states[] = {
        [MCX_CLEAR] = "not protected", [MCX_OPENED] = "decrypted", [MCX_AUTH_FAILED] = "does not verify",
        [MCX_NO_KEY] = "no key",       [MCX_NO_RAND] = "no RAND",  [MCX_NO_TALKER] = "unknown talker",
        [MCX_NO_ROC] = "ROC unknown",  [MCX_CUT] = "cut short",
    };
    mcx_purpose kind = judgement->key ? judgement->key->kind : mcx_purpose_of(judgement->key_id);

    if (!judgement->has_key_id)
        return states[judgement->status];
    return wmem_strdup_printf(pinfo->pool, "%s %08x, %s", mcx_purpose_name(kind), judgement->key_id,
                              states[judgement->status]);
}

static proto_item *show_protection(tvbuff_t *tvb, tvbuff_t *plain, packet_info *pinfo, proto_tree *tree,
                                   const mcx_judgement *judgement)
{
    proto_item *item = proto_tree_add_protocol_format(tree, proto_mcx, tvb, 0, -1, "Mission Critical %s: %s",
                                                      protocol_name(judgement), summary(pinfo, judgement));
    mcx_show_protection(tvb, plain, proto_item_add_subtree(item, ett_srtp), judgement);
    return item;
}

/* The name is encrypted, but a flow's SDP says which protocol it is for. */
static const char *likely_control_name(const mcx_judgement *judgement)
{
    if (mcx_purpose_of(judgement->key_id) == MCX_MSCCK)
        return "MCMC";
    return !judgement->setup || judgement->setup->service == MCX_SERVICE_MCPTT ? "MCPT" : NULL;
}

/* What RTP and RTCP share. *item is that of the protection. Returns the plaintext if it opened, else tvb. */
static tvbuff_t *dissect_protection(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree,
                                    const mcx_datagram *datagram, mcx_judgement *judgement, proto_item **item)
{
    mcx_session *session = mcx_current_session();
    const mcx_origin *origin = &datagram->origin;
    tvbuff_t *plain = NULL;

    if (judgement->status == MCX_OPENED) {
        plain = mcx_add_source(tvb, pinfo, judgement->plaintext,
                               judgement->packet.is_rtcp ? "Decrypted SRTCP" : "Decrypted SRTP");
        judgement->plaintext = mcx_tvb_bytes(plain);
    }
    mcx_describe_packet(pinfo,
                        judgement->copy                ? MCX_CAPTURED_AGAIN
                        : judgement->status == MCX_CUT ? MCX_CAPTURED_IN_PART
                                                       : MCX_CAPTURED_WHOLE,
                        mcx_talker_of(judgement));
    mcx_describe_service(judgement->setup && judgement->setup->service == MCX_SERVICE_MCVIDEO);
    /* Only a filter or a selection makes a slice, and both build a tree. A control message may hold a key,
     * and so needs to pass its own dependencies on. */
    if (tree || judgement->packet.is_rtcp)
        depend_on_signalling(pinfo, judgement);
    if (datagram->first_pass) {
        mcx_learn_datagram(session, origin, judgement);
        if (judgement->packet.is_rtcp)
            mcx_remember_dependencies(pinfo);
    }
    if (mcx_is_tapped())
        mcx_tap(pinfo, MCX_TAP_PACKET, &(mcx_packet_tap){ *origin, *judgement, tvb });
    if (mcx_wants_pdus() && mcx_is_readable(judgement))
        mcx_offer_pdu(pinfo, &(mcx_locator){ *origin, MCX_EVENT_MEDIA, .ssrc = judgement->packet.ssrc },
                      mcx_tvb_bytes(plain ? plain : tvb), judgement->packet.is_rtcp ? "rtcp" : "rtp");
    *item = tree ? show_protection(tvb, plain, pinfo, tree, judgement) : NULL;
    mcx_check_packet(judgement, origin, session->store, session->settled, mcx_raising_on(pinfo, *item));
    return plain ? plain : tvb;
}

void mcx_append_srtp_info(packet_info *pinfo, const mcx_judgement *judgement)
{
    /* The marker starts a talk spurt. */
    if (judgement->packet.has_marker && mcx_talker_of(judgement))
        col_append_lstr(pinfo->cinfo, COL_INFO, ", from ", mcx_talker_of(judgement), COL_ADD_LSTR_TERMINATOR);
    if (!mcx_is_readable(judgement) && pinfo->cinfo)
        col_append_lstr(pinfo->cinfo, COL_INFO, " [", summary(pinfo, judgement), "]",
                        COL_ADD_LSTR_TERMINATOR);
}

tvbuff_t *mcx_dissect_srtp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, const mcx_datagram *datagram,
                           mcx_judgement *judgement)
{
    proto_item *item;
    tvbuff_t *rtp = dissect_protection(tvb, pinfo, tree, datagram, judgement, &item);

    mcx_show_place(tvb, pinfo, item,
                   &(mcx_locator){ datagram->origin, MCX_EVENT_MEDIA, .ssrc = judgement->packet.ssrc });
    if (rtp == tvb && judgement->has_trailer)
        return tvb_new_subset_length(tvb, 0, (int)judgement->trailer.body.len);
    return rtp;
}

void mcx_dissect_srtcp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, const mcx_datagram *datagram,
                       mcx_judgement *judgement)
{
    proto_item *item;
    tvbuff_t *rtcp = dissect_protection(tvb, pinfo, tree, datagram, judgement, &item);

    col_set_str(pinfo->cinfo, COL_PROTOCOL, protocol_name(judgement));
    col_clear(pinfo->cinfo, COL_INFO);
    if (mcx_control_in(judgement).len > 0) {
        mcx_show_control(rtcp, pinfo, tree, &datagram->origin);
    } else if (mcx_is_closed_control(judgement)) {
        mcx_show_closed_control(tvb, pinfo, item, likely_control_name(judgement));
        mcx_show_place(tvb, pinfo, item, &(mcx_locator){ datagram->origin, .kind = MCX_EVENT_CONTROL });
    } else {
        mcx_show_place(tvb, pinfo, item,
                       &(mcx_locator){ datagram->origin, MCX_EVENT_MEDIA, .ssrc = judgement->packet.ssrc });
        if (mcx_is_readable(judgement))
            mcx_show_rtcp(rtcp, pinfo, tree);
        else
            col_set_str(pinfo->cinfo, COL_INFO, "Report");
    }
    mcx_append_srtp_info(pinfo, judgement);
}

void mcx_register_srtp(void)
{
    static int *subtrees[] = { &ett_srtp };

    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    mcx_register_protection();
}
