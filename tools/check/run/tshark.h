/* Runs tshark over the capture, and reads the plugin's records.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_RUN_TSHARK_H
#define MCX_TOOLS_CHECK_RUN_TSHARK_H

#include "tools/check/run/workspace.h"

/* Fills the report, and the spool if an export is wanted. */
bool mcx_run_tshark(mcx_workspace *workspace);

/* Reads the spool from its start. The record is valid until the next call. */
typedef struct {
    FILE *file;
    GByteArray *line;
    mcx_record record;
} mcx_spool_reader;

mcx_spool_reader mcx_spool_open(FILE *spool);
bool mcx_spool_next(mcx_spool_reader *reader);
void mcx_spool_close(mcx_spool_reader *reader);

#endif
