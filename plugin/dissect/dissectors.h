/* The dissectors. Each shows on every pass, with or without a tree. On the first pass it gives what it has
 * parsed to the session before it shows it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_DISSECT_DISSECTORS_H
#define MCX_PLUGIN_DISSECT_DISSECTORS_H

#include "keys/open/carrier.h"
#include "plugin/ws/capture.h"

void mcx_register_srtp(void);
void mcx_register_mikey(void);
void mcx_register_xml(void);
void mcx_register_monp(void);
void mcx_register_calls(void);

/* packet-srtp.c. tvb holds the payload of the datagram. The judgement's plaintext is moved to a data source.
 */

void mcx_dissect_srtcp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, const mcx_datagram *datagram,
                       mcx_judgement *judgement);

/* Returns what RTP is to dissect. The second goes after that. */
tvbuff_t *mcx_dissect_srtp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, const mcx_datagram *datagram,
                           mcx_judgement *judgement);
void mcx_append_srtp_info(packet_info *pinfo, const mcx_judgement *judgement);

/* packet-control.c */

/* tvb is a plain compound RTCP packet that holds control messages, and may be cut short by the capture. Sets
 * the columns. */
void mcx_show_control(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, const mcx_origin *origin);

/* For a protected APP packet that stays closed: shows its subtype, marked unauthenticated. name is what the
 * flow's signalling suggests, such as "MCPT", or NULL. Sets the Info column. */
void mcx_show_closed_control(tvbuff_t *tvb, packet_info *pinfo, proto_item *item, const char *name);

void mcx_show_rtcp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree);

/* packet-mikey.c. False, with nothing shown, if tvb does not hold a MIKEY-SAKKE message. */
bool mcx_show_mikey(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, mcx_carrier carrier);

/* packet-xml.c. siblings holds the mcx_mime_part leaves of the whole body, which a signature may refer to. */
void mcx_show_xml(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, mcx_bytes type,
                  const GArray *siblings);

/* packet-monp.c */
int mcx_dissect_monp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data);

/* packet-mcdata.c and packet-mcdata-file.c */

/* The message that holds some MCData. */
typedef struct {
    mcx_transport transport;
    mcx_locator locator;
    bool has_closed; /* set when a payload does not open */
} mcx_data_carrier;

void mcx_dissect_mcdata(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, mcx_data_carrier *carrier);
void mcx_dissect_file(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, mcx_data_carrier *carrier);

/* packet-call.c. Adds what the tracker knows of a thing under item, and raises its findings. */
void mcx_show_place(tvbuff_t *tvb, packet_info *pinfo, proto_item *item, const mcx_locator *shown);

/* The same for any SIP message; tree is the top level. Adds nothing unless its dialog belongs to a call. */
void mcx_show_sip(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, const char *call_id);

#endif
