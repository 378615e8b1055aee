/* From the verdict on a datagram to its tree, findings, events and inner dissector.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/packet-srtp.h"

#include "plugin/calls.h"
#include "plugin/capture.h"
#include "plugin/conversations.h"
#include "plugin/handover.h"
#include "plugin/packet-control.h"
#include "plugin/protection.h"
#include "plugin/taps.h"

#include "keys/control/names.h"
#include "keys/srtp/conformance.h"

#include <epan/tap.h>
#include <wsutil/to_str.h>

enum {
    SUMMARY_SIZE = sizeof "MSCCK 01234567, does not verify"
};

static int ett_srtp = -1;
static int packet_tap;

static bool is_readable(const mcx_verdict *verdict)
{
    return verdict->status == MCX_CLEAR || verdict->status == MCX_OPENED;
}

static const char *talker_of(const mcx_verdict *verdict)
{
    return verdict->use ? verdict->use->talker.uri : NULL;
}

static mcx_protection protection_of(const mcx_verdict *verdict)
{
    return MCX_LIKELY(verdict->status == MCX_OPENED) ? MCX_SENT_OPENED
           : verdict->status == MCX_CLEAR            ? MCX_SENT_CLEAR
                                                     : MCX_SENT_CLOSED;
}

/* A cut message may still show its name and first fields. */
static mcx_bytes control_in(const mcx_verdict *verdict)
{
    mcx_bytes rtcp = verdict->status == MCX_CUT ? verdict->packet.octets : verdict->plaintext;

    return verdict->packet.is_rtcp && mcx_holds_control(rtcp) ? rtcp : MCX_NO_BYTES;
}

static bool is_closed_control(const mcx_verdict *verdict)
{
    return verdict->packet.is_rtcp && verdict->packet.type == MCX_RTCP_APP && !is_readable(verdict) &&
           control_in(verdict).len == 0;
}

static void learn_closed_control(const mcx_origin *origin, const mcx_verdict *verdict)
{
    mcx_control_event event = { .origin = *origin,
                                .protection = MCX_SENT_CLOSED,
                                .has_key_id = verdict->has_key_id,
                                .key_id = verdict->key_id,
                                .subtype = verdict->packet.octets.data[0] & 0x1f,
                                .ssrc = verdict->packet.ssrc };

    event.priority = event.duration = event.cause = event.sequence = event.queue_position = -1;
    event.acknowledged_type = event.indicator = event.session_type = event.reason_code = -1;
    mcx_calls_add_control(&event);
}

MCX_RARE static void learn_rtcp(const mcx_origin *origin, const mcx_verdict *verdict)
{
    const mcx_packet *packet = &verdict->packet;

    if (verdict->has_trailer)
        mcx_calls_add_srtcp_index(origin, packet->ssrc, mcx_trailer_counter(packet, &verdict->trailer, 0));
    if (is_closed_control(verdict))
        learn_closed_control(origin, verdict);
    else if (control_in(verdict).len > 0)
        mcx_learn_control(
            &(mcx_control_context){ *origin, verdict->status == MCX_OPENED ? MCX_SENT_OPENED : MCX_SENT_CLEAR,
                                    verdict->has_key_id, verdict->key_id },
            control_in(verdict));
}

/* RTP without a payload keeps a NAT binding open. */
static bool is_keep_alive(const mcx_verdict *verdict)
{
    mcx_bytes body = verdict->has_trailer ? verdict->trailer.body : verdict->packet.octets;
    mcx_bytes plain = verdict->plaintext;
    size_t padding = plain.len > 0 && plain.data[0] & 0x20 ? plain.data[plain.len - 1] : 0;

    return verdict->status != MCX_CUT && body.len <= verdict->packet.header_len + padding;
}

static void learn(const mcx_origin *origin, const mcx_verdict *verdict)
{
    mcx_memos *memos = mcx_memos_in(verdict->host_data);

    if (verdict->copy || verdict->replay || verdict->packet.octets.len < MCX_RTCP_HEADER_LEN)
        return;
    if (verdict->packet.is_rtcp)
        learn_rtcp(origin, verdict);
    else if (!is_keep_alive(verdict))
        mcx_calls_add_media(&(mcx_media_event){ *origin, verdict->packet.ssrc, protection_of(verdict),
                                                verdict->has_key_id, verdict->key_id, verdict->relayed,
                                                talker_of(verdict), memos ? &memos->tracker : NULL });
}

MCX_ASIDE static void depend_on_signalling(packet_info *pinfo, const mcx_verdict *verdict)
{
    mcx_depend_on(pinfo, mcx_key_frame_of(verdict));
    if (verdict->setup) {
        mcx_depend_on(pinfo, verdict->setup->frame);
        if (verdict->setup->sdp_frame != verdict->setup->frame)
            mcx_depend_on(pinfo, verdict->setup->sdp_frame);
    }
    if (verdict->peer_setup)
        mcx_depend_on(pinfo, verdict->peer_setup->frame);
}

MCX_ASIDE static void queue_tap(tvbuff_t *tvb, packet_info *pinfo, const mcx_origin *origin,
                                const mcx_verdict *verdict)
{
    static const mcx_packet_state states[] = {
        [MCX_CLEAR] = MCX_PACKET_CLEAR,
        [MCX_OPENED] = MCX_PACKET_OPENED,
        [MCX_AUTH_FAILED] = MCX_PACKET_FAILED,
        [MCX_NO_KEY] = MCX_PACKET_CLOSED,
        [MCX_NO_RAND] = MCX_PACKET_CLOSED,
        [MCX_NO_TALKER] = MCX_PACKET_CLOSED,
        [MCX_CUT] = MCX_PACKET_CUT,
    };
    mcx_packet_tap *tapped = wmem_new(pinfo->pool, mcx_packet_tap);

    *tapped = (mcx_packet_tap){ .origin = *origin,
                                .state = states[verdict->status],
                                .is_rtcp = verdict->packet.is_rtcp,
                                .is_copy = verdict->copy,
                                .is_relayed = verdict->relayed,
                                .is_replay = verdict->replay,
                                .ssrc = verdict->packet.ssrc,
                                .wire = tvb,
                                .plaintext = verdict->plaintext,
                                .mki = verdict->has_trailer ? verdict->trailer.mki : MCX_NO_BYTES,
                                .has_key_id = verdict->has_key_id,
                                .key_id = verdict->key_id,
                                .key = verdict->key,
                                .talker = talker_of(verdict),
                                .format = mcx_format_of(verdict) };
    if (verdict->status == MCX_OPENED) {
        const mcx_reading *reading = verdict->use->reading;

        tapped->rand = reading->recipe.rand ? reading->recipe.rand->octets : MCX_NO_BYTES;
        tapped->master_key = mcx_secret_view(&reading->master.key);
        tapped->master_salt = mcx_secret_view(&reading->master.salt);
        tapped->roc = verdict->counter;
    }
    tap_queue_packet(packet_tap, pinfo, tapped);
}

static const char *protocol_name(const mcx_verdict *verdict)
{
    if (verdict->status == MCX_CLEAR || verdict->status == MCX_CUT)
        return verdict->packet.is_rtcp ? "RTCP" : "RTP";
    return verdict->packet.is_rtcp ? "SRTCP" : "SRTP";
}

/* Short enough for the Info column. */
MCX_ASIDE static const char *summary(packet_info *pinfo, const mcx_verdict *verdict)
{
    static const char *const states[] = {
        [MCX_CLEAR] = "not protected", [MCX_OPENED] = "decrypted", [MCX_AUTH_FAILED] = "does not verify",
        [MCX_NO_KEY] = "no key",       [MCX_NO_RAND] = "no RAND",  [MCX_NO_TALKER] = "unknown talker",
        [MCX_CUT] = "cut short",
    };
    mcx_purpose kind = verdict->key ? verdict->key->kind : mcx_purpose_of(verdict->key_id);
    uint8_t id[4];
    char hex[2 * sizeof id + 1];

    if (!verdict->has_key_id)
        return states[verdict->status];
    /* printf would cost as much as all else that a closed packet needs. */
    mcx_put_uint(id, sizeof id, verdict->key_id);
    *bytes_to_hexstr(hex, id, sizeof id) = '\0';
    const char *const parts[] = { mcx_purpose_name(kind), " ", hex, ", ", states[verdict->status] };
    char *text = wmem_alloc(pinfo->pool, SUMMARY_SIZE), *end = text;
    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++)
        end = g_stpcpy(end, parts[i]);
    return text;
}

MCX_ASIDE static proto_item *show_protection(tvbuff_t *tvb, tvbuff_t *plain, packet_info *pinfo,
                                             proto_tree *tree, const mcx_verdict *verdict)
{
    proto_item *item = proto_tree_add_protocol_format(tree, proto_mcx, tvb, 0, -1, "Mission Critical %s: %s",
                                                      protocol_name(verdict), summary(pinfo, verdict));
    mcx_show_protection(tvb, plain, proto_item_add_subtree(item, ett_srtp), verdict);
    return item;
}

static void show_rtp(tvbuff_t *tvb, tvbuff_t *plain, packet_info *pinfo, proto_tree *tree,
                     const mcx_verdict *verdict)
{
    mcx_rtp_options options = { mcx_format_of(verdict), !is_readable(verdict), verdict->copy,
                                verdict->host_data };
    size_t body_len = verdict->has_trailer ? verdict->trailer.body.len : verdict->packet.octets.len;

    mcx_hand_over_rtp(plain                        ? plain
                      : verdict->status == MCX_CUT ? tvb
                                                   : tvb_new_subset_length(tvb, 0, (int)body_len),
                      pinfo, tree, options);
    /* The marker starts a talk spurt. */
    if (talker_of(verdict) && verdict->packet.octets.data[1] & 0x80)
        col_append_lstr(pinfo->cinfo, COL_INFO, ", from ", talker_of(verdict), COL_ADD_LSTR_TERMINATOR);
}

/* The name is encrypted, but a flow's SDP says which protocol it is for. */
static const char *likely_control_name(const mcx_verdict *verdict)
{
    if (mcx_purpose_of(verdict->key_id) == MCX_MSCCK)
        return "MCMC";
    return !verdict->setup || verdict->setup->service == MCX_SERVICE_MCPTT ? "MCPT" : NULL;
}

MCX_RARE static void show_rtcp(tvbuff_t *tvb, tvbuff_t *plain, packet_info *pinfo, proto_item *item,
                               proto_tree *tree, const mcx_verdict *verdict)
{
    col_set_str(pinfo->cinfo, COL_PROTOCOL, protocol_name(verdict));
    col_clear(pinfo->cinfo, COL_INFO);
    if (control_in(verdict).len > 0) {
        mcx_show_control(plain ? plain : tvb, pinfo, tree);
    } else if (is_closed_control(verdict)) {
        mcx_show_closed_control(tvb, pinfo, item, likely_control_name(verdict));
        mcx_calls_show_control(tvb, pinfo, item, 0);
    } else {
        mcx_calls_show_stream(tvb, pinfo, item, verdict->packet.ssrc);
        if (is_readable(verdict))
            mcx_hand_over_rtcp(plain ? plain : tvb, pinfo, tree);
        else
            col_set_str(pinfo->cinfo, COL_INFO, "Report");
    }
}

MCX_PER_PACKET void mcx_dissect_srtp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree,
                                     const mcx_datagram *datagram, mcx_verdict *verdict)
{
    const mcx_origin *origin = &datagram->origin;
    tvbuff_t *plain = NULL;

    if (MCX_LIKELY(verdict->status == MCX_OPENED)) {
        plain = mcx_add_source(tvb, pinfo, verdict->plaintext,
                               verdict->packet.is_rtcp ? "Decrypted SRTCP" : "Decrypted SRTP");
        verdict->plaintext = mcx_tvb_bytes(plain);
    }
    mcx_describe_packet(pinfo,
                        verdict->copy                ? MCX_CAPTURED_AGAIN
                        : verdict->status == MCX_CUT ? MCX_CAPTURED_IN_PART
                                                     : MCX_CAPTURED_WHOLE,
                        talker_of(verdict));
    /* Only a filter or a selection makes a slice, and both build a tree. A control message may hold a key,
     * and so needs to pass its own dependencies on. */
    if (MCX_UNLIKELY(tree || verdict->packet.is_rtcp))
        depend_on_signalling(pinfo, verdict);
    if (MCX_LIKELY(datagram->first_pass)) {
        learn(origin, verdict);
        if (verdict->packet.is_rtcp)
            mcx_remember_dependencies(pinfo);
    }
    if (MCX_UNLIKELY(have_tap_listener(packet_tap)))
        queue_tap(tvb, pinfo, origin, verdict);

    proto_item *item = MCX_UNLIKELY(tree) ? show_protection(tvb, plain, pinfo, tree, verdict) : NULL;
    mcx_verdict_check(verdict, origin, mcx_open_capture->store, mcx_open_capture->settled,
                      mcx_raising_on(pinfo, item));
    if (verdict->packet.is_rtcp) {
        show_rtcp(tvb, plain, pinfo, item, tree, verdict);
    } else {
        mcx_calls_show_stream(tvb, pinfo, item, verdict->packet.ssrc);
        show_rtp(tvb, plain, pinfo, tree, verdict);
    }
    if (MCX_UNLIKELY(!is_readable(verdict)) && pinfo->cinfo)
        col_append_lstr(pinfo->cinfo, COL_INFO, " [", summary(pinfo, verdict), "]", COL_ADD_LSTR_TERMINATOR);
}

void mcx_register_srtp(void)
{
    static int *subtrees[] = { &ett_srtp };

    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    mcx_register_protection();
    packet_tap = register_tap(MCX_TAP_PACKET);
}
