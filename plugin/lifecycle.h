/* The routines by which Wireshark opens and closes a capture.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_LIFECYCLE_H
#define MCX_PLUGIN_LIFECYCLE_H

void mcx_register_lifecycle(void);

#endif
