/* The protocol mcx: 3GPP Mission Critical services (MCPTT, MCVideo, MCData) and their security.
 * docs/coverage.md lists the standards and their releases.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/packet-mcx.h"

#include "plugin/bodies.h"
#include "plugin/calls.h"
#include "plugin/capture.h"
#include "plugin/dialogs.h"
#include "plugin/handover.h"
#include "plugin/packet-control.h"
#include "plugin/packet-mcdata.h"
#include "plugin/packet-monp.h"
#include "plugin/packet-srtp.h"
#include "plugin/packet-xml.h"
#include "plugin/preferences.h"
#include "plugin/records.h"
#include "plugin/stats/stats.h"

int proto_mcx = -1;

void proto_register_mcx(void)
{
    proto_mcx = proto_register_protocol("3GPP Mission Critical Services", "MCX", "mcx");

    mcx_register_preferences();
    mcx_register_findings();
    mcx_register_capture();
    mcx_register_udp_hook();
    mcx_register_dialogs();
    mcx_register_srtp();
    mcx_register_mikey();
    mcx_register_xml();
    mcx_register_control();
    mcx_register_monp();
    mcx_register_mcdata();
    mcx_register_calls();
    mcx_register_statistics();
    mcx_register_records();
}

void proto_reg_handoff_mcx(void)
{
    mcx_install_udp_hook();
    mcx_install_handover();
    mcx_install_body_hooks();
    mcx_install_dialog_hook();
}
