/* File > Export PDUs, and the same messages for a decrypted capture.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_WS_PDUS_H
#define MCX_PLUGIN_WS_PDUS_H

#include "plugin/ws/tap.h"

void mcx_register_pdus(void);

/* False if offering one would be of no use. */
bool mcx_wants_pdus(void);

/* For mcx-check, which takes them from the plugin's tap. */
void mcx_ask_for_pdus(void);

/* The octets are readable, and live as long as the packet. is_ours tells Mission Critical SIP from other. */
void mcx_offer_sip(packet_info *pinfo, const mcx_locator *locator, mcx_bytes octets, bool is_ours);
void mcx_offer_pdu(packet_info *pinfo, const mcx_locator *locator, mcx_bytes octets, const char *dissector);

#endif
