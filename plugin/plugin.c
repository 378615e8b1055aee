/* The protocol mcx: 3GPP Mission Critical services (MCPTT, MCVideo, MCData) and their security.
 * docs/coverage.md lists the standards and their releases.
 * SPDX-License-Identifier: GPL-2.0-or-later */

/* Only here: on Windows it turns each of Wireshark's declarations from an import into an export, and no file
 * that has it can use a variable of Wireshark's. */
#define WS_BUILD_DLL

#include "plugin/dissect/dissectors.h"
#include "plugin/hooks/hooks.h"
#include "plugin/lifecycle.h"
#include "plugin/records/recorder.h"
#include "plugin/stats/stats.h"
#include "plugin/ws/codec.h"
#include "plugin/ws/items.h"
#include "plugin/ws/objects.h"
#include "plugin/ws/pdus.h"
#include "plugin/ws/preferences.h"

WS_DLL_PUBLIC_DEF const char plugin_version[] = MCX_VERSION;
WS_DLL_PUBLIC_DEF const int plugin_want_major = WIRESHARK_VERSION_MAJOR;
WS_DLL_PUBLIC_DEF const int plugin_want_minor = WIRESHARK_VERSION_MINOR;

WS_DLL_PUBLIC void plugin_register(void);

int proto_mcx = -1;

static void proto_register_mcx(void)
{
    proto_mcx = proto_register_protocol("3GPP Mission Critical Services", "MCX", "mcx");
    mcx_register_preferences();
    mcx_register_findings();
    mcx_register_tap();
    mcx_register_objects();
    mcx_register_pdus();
    mcx_register_srtp();
    mcx_register_mikey();
    mcx_register_xml();
    mcx_register_items();
    mcx_register_monp();
    mcx_register_calls();
    mcx_register_pasted();
    mcx_register_msrp_hook();
    mcx_register_after_frame_hook();
    mcx_register_statistics();
    mcx_register_recorder();
    mcx_register_lifecycle();
}

static void proto_reg_handoff_mcx(void)
{
    mcx_install_udp_hook();
    mcx_install_rtp_hook();
    mcx_install_body_hooks();
    mcx_install_msrp_hook();
    mcx_install_after_frame_hook();
}

void plugin_register(void)
{
    static const proto_plugin plugin = { proto_register_mcx, proto_reg_handoff_mcx };

    proto_register_plugin(&plugin);
    mcx_register_codec();
}
