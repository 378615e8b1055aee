/* Wireshark headers, and all that differs between the releases 4.0 to 4.6.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_COMPAT_H
#define MCX_PLUGIN_COMPAT_H

#include <wireshark.h>
#include <ws_version.h>

#include <epan/packet.h>

#define MCX_WIRESHARK_SINCE(major, minor) \
    (WIRESHARK_VERSION_MAJOR * 100 + WIRESHARK_VERSION_MINOR >= (major)*100 + (minor))

/* The type of preferences and of what callbacks return. */
#if MCX_WIRESHARK_SINCE(4, 4)
typedef bool ws_bool;
#else
typedef gboolean ws_bool;
#endif

#endif
