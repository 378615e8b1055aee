/* The symbols that Wireshark looks for in a plugin.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/compat.h"

WS_DLL_PUBLIC_DEF const char plugin_version[] = MCX_VERSION;
WS_DLL_PUBLIC_DEF const int plugin_want_major = WIRESHARK_VERSION_MAJOR;
WS_DLL_PUBLIC_DEF const int plugin_want_minor = WIRESHARK_VERSION_MINOR;
