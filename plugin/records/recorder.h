/* The private records that mcx-check reads.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_RECORDS_RECORDER_H
#define MCX_PLUGIN_RECORDS_RECORDER_H

void mcx_register_recorder(void);

#endif
