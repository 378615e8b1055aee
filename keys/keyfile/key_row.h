/* The meaning of one row of a key table.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_KEYFILE_KEY_ROW_H
#define MCX_KEYS_KEYFILE_KEY_ROW_H

#include "keys/keyfile/key_table.h"

bool mcx_is_row_type(const char *text);

/* Gives the sink the row that cells (of mcx_cell, at least one) spell, or reports why there is none. */
void mcx_key_row_read(const GArray *cells, unsigned line, mcx_reporter *reporter,
                      const mcx_key_table_sink *sink);

#endif
