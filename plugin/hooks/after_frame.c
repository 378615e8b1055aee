/* A post-dissector, for what passes no other hook: SIP messages without a body, and datagrams that reached
 * UDP by another way than IP. It asks for no fields, so Wireshark builds no tree for its sake.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/text.h"
#include "plugin/hooks/hooks.h"

static int proto_after_frame, proto_sip, proto_udp, proto_msrp, proto_icmp, proto_icmpv6;
static int undecoded[5]; /* what the stock dissectors make of our datagrams */

static void note_unseen_datagram(const packet_info *pinfo)
{
    int last = GPOINTER_TO_INT(wmem_list_frame_data(wmem_list_tail(pinfo->layers)));

    for (size_t i = 0; i < G_N_ELEMENTS(undecoded); i++) {
        if (last == undecoded[i] && mcx_open_capture->unseen_datagrams++ == 0)
            mcx_open_capture->first_unseen_frame = pinfo->num;
    }
}

static int after_frame(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data G_GNUC_UNUSED)
{
    bool has_sip = false, has_udp = false, has_msrp = false;

    if (!mcx_open_capture || !mcx_open_capture->enabled)
        return 0;
    for (wmem_list_frame_t *at = wmem_list_head(pinfo->layers); at; at = wmem_list_frame_next(at)) {
        int protocol = GPOINTER_TO_INT(wmem_list_frame_data(at));

        if (protocol == proto_icmp || protocol == proto_icmpv6)
            break;
        has_sip |= protocol == proto_sip;
        has_udp |= protocol == proto_udp;
        has_msrp |= protocol == proto_msrp;
    }
    if (has_sip)
        mcx_follow_sip(tvb, pinfo, tree);
    if (PINFO_FD_VISITED(pinfo)) {
        mcx_report_unfinished_msrp(tvb, pinfo, tree);
        return 0;
    }
    if (has_msrp && mcx_open_capture->msrp_frame != pinfo->num &&
        mcx_find(mcx_tvb_bytes(tvb), mcx_bytes_of_text("vnd.3gpp.mcdata"), NULL))
        mcx_open_capture->unseen_msrp_frame = pinfo->num;
    if (has_udp && mcx_open_capture->hooked_frame != pinfo->num)
        note_unseen_datagram(pinfo);
    if (ws_dependencies_to_pass_on(pinfo) &&
        p_get_proto_data(pinfo->pool, pinfo, proto_mcx, MCX_DATA_MESSAGES))
        mcx_remember_dependencies(pinfo);
    return 0;
}

/* A protocol in name only adds no layer to the frame. */
void mcx_register_after_frame_hook(void)
{
    proto_after_frame = proto_register_protocol_in_name_only("MCX dialogs", "MCX dialogs", "mcx.dialogs",
                                                             proto_mcx, FT_PROTOCOL);
}

void mcx_install_after_frame_hook(void)
{
    static const char *const names[G_N_ELEMENTS(undecoded)] = { "udp", "data", "rtp", "rtcp", "srtcp" };

    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        undecoded[i] = proto_get_id_by_filter_name(names[i]);
    proto_sip = proto_get_id_by_filter_name("sip");
    proto_msrp = proto_get_id_by_filter_name("msrp");
    proto_udp = proto_get_id_by_filter_name("udp");
    proto_icmp = proto_get_id_by_filter_name("icmp");
    proto_icmpv6 = proto_get_id_by_filter_name("icmpv6");
    register_postdissector(create_dissector_handle(after_frame, proto_after_frame));
}
