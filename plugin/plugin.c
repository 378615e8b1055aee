/* The symbols that Wireshark looks for in a plugin.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/codec.h"
#include "plugin/packet-mcx.h"

WS_DLL_PUBLIC_DEF const char plugin_version[] = MCX_VERSION;
WS_DLL_PUBLIC_DEF const int plugin_want_major = WIRESHARK_VERSION_MAJOR;
WS_DLL_PUBLIC_DEF const int plugin_want_minor = WIRESHARK_VERSION_MINOR;

WS_DLL_PUBLIC void plugin_register(void);

void plugin_register(void)
{
    static const proto_plugin plugin = { proto_register_mcx, proto_reg_handoff_mcx };

    proto_register_plugin(&plugin);
    mcx_register_codec();
}
