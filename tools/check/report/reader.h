/* Puts the records that describe a whole capture into the report.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_REPORT_READER_H
#define MCX_TOOLS_CHECK_REPORT_READER_H

#include "tools/check/report/report.h"

/* line is one of tshark's output, and is changed. Returns the type of its record, or MCX_RECORD_TYPES for
 * none. */
mcx_record_type mcx_read_line(mcx_report *report, char *line, mcx_record *record);

#endif
