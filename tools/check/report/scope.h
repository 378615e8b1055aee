/* What --user and --call leave of a capture.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_REPORT_SCOPE_H
#define MCX_TOOLS_CHECK_REPORT_SCOPE_H

#include "tools/check/report/report.h"

typedef struct mcx_scope mcx_scope;

/* Also sets in_scope in each call and procedure of the report. */
mcx_scope *mcx_scope_new(mcx_report *report);
void mcx_scope_free(mcx_scope *scope);

bool mcx_in_scope(const mcx_scope *scope, const mcx_tally *tally);
bool mcx_finding_in_scope(const mcx_scope *scope, const mcx_finding_tally *finding);

/* Whether the exports cover the call with this number, where 0 stands for what belongs to no call. */
bool mcx_exports_call(const mcx_report *report, int64_t number);

#endif
