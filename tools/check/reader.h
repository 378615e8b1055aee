/* Puts the records that describe a whole capture into the report.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_READER_H
#define MCX_TOOLS_CHECK_READER_H

#include "tools/check/record.h"
#include "tools/check/report.h"

/* False if the record is of another type. */
bool mcx_read_record(mcx_report *report, const mcx_record *record);

#endif
