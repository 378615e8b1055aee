/* The unofficial ways into Wireshark. Each file gives the reason for its own, and scripts/test-releases tries
 * them on each release.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_HOOKS_HOOKS_H
#define MCX_PLUGIN_HOOKS_HOOKS_H

#include "plugin/dissect/dissectors.h"
#include "plugin/session/signalling.h"

/* udp.c */
void mcx_install_udp_hook(void);

/* For each capture, as Decode As and Lua scripts come after the handoff and may have taken UDP's place. */
void mcx_keep_udp_hooked(void);

/* rtp.c. tvb holds the payload of the datagram. */
void mcx_install_rtp_hook(void);
void mcx_dissect_rtp_or_rtcp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree,
                             const mcx_datagram *datagram, mcx_judgement *judgement);

/* bodies.c */
void mcx_install_body_hooks(void);

/* For each capture, as Lua scripts may have taken some of the types. */
void mcx_take_media_types(void);

/* For a body of the current SIP message that SIP did not pass on to us. */
void mcx_dissect_missed_body(const mcx_mime_part *part, tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree);

/* For a whole MSRP message. part has its type and parameters. */
void mcx_dissect_msrp_body(const mcx_mime_part *part, tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree,
                           mcx_data_carrier *carrier);

/* msrp.c */
void mcx_register_msrp_hook(void);
void mcx_install_msrp_hook(void);

/* For each capture, as preferences and Decode As may have given MSRP other ports. */
void mcx_take_msrp_ports(void);

/* At the end of a frame. */
void mcx_report_unfinished_msrp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree);

/* pasted.c */
void mcx_register_pasted(void);

/* after_frame.c */
void mcx_register_after_frame_hook(void);
void mcx_install_after_frame_hook(void);

/* sip.c */

/* The SIP message whose body is being dissected, with its headers; without them if no SIP message is.
 * The tracker gets it at the end of the frame. Lives as long as the packet. */
mcx_sip_body *mcx_current_sip_body(packet_info *pinfo);

/* At the end of a frame that has SIP. */
void mcx_follow_sip(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree);

/* sdp_workaround.c */

/* SDP that the stock dissector has dropped, in any of the frame's data; or NULL. */
tvbuff_t *mcx_find_dropped_sdp(packet_info *pinfo);

/* tvb, or a copy of it that the stock dissector can read. */
tvbuff_t *mcx_mend_sdp(tvbuff_t *tvb, packet_info *pinfo);

#endif
