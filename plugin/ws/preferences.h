/* The preferences, and reading the keys that they name.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_WS_PREFERENCES_H
#define MCX_PLUGIN_WS_PREFERENCES_H

#include "plugin/ws/frame.h"

#include "keys/keyfile/load.h"

void mcx_register_preferences(void);

bool mcx_show_keys(void);

/* Of mcx.max_access_time, or MCX_NO_TIME. */
int64_t mcx_access_limit_us(void);

/* Gives the loader the key file, the further paths and the rows of the table. */
void mcx_add_configured_keys(mcx_loader *loader);
void mcx_add_configured_logs(mcx_loader *loader);

/* Changes whenever one of those files does. */
uint64_t mcx_key_files_signature(void);

#endif
