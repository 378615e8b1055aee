/* Statistics: -z mcx,... in tshark, and the dialogs of the GUI.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_STATS_STATS_H
#define MCX_PLUGIN_STATS_STATS_H

/* The tables, and the flow graph. */
void mcx_register_statistics(void);

#endif
