/* Registration of the protocol, and of the parts that have no header of their own.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_PACKET_MCX_H
#define MCX_PLUGIN_PACKET_MCX_H

#include "plugin/mcx.h"

void proto_register_mcx(void);
void proto_reg_handoff_mcx(void);

void mcx_register_findings(void);
void mcx_register_udp_hook(void);
void mcx_install_udp_hook(void);
void mcx_register_mikey(void);

#endif
