/* The parts of the HTML report.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_WRITE_HTML_H
#define MCX_TOOLS_CHECK_WRITE_HTML_H

#include "tools/check/report/format.h"
#include "tools/check/report/story.h"
#include "tools/check/write/writers.h"

/* html_parts.c */
/* The class of the style sheet for a finding. */
const char *mcx_finding_class(const mcx_report_finding *finding);
/* The number in its anchor. */
ptrdiff_t mcx_finding_anchor(const mcx_report *report, const mcx_report_finding *finding);
void mcx_html_fact(GString *out, const char *name, const char *value);
/* titles is separated by "|". */
void mcx_html_open_table(GString *out, const char *titles);
void mcx_html_close_table(GString *out);
void mcx_html_finding(GString *out, const mcx_report *report, const mcx_report_finding *finding);

/* html_calls.c, html_procedures.c and timeline.c */
typedef struct mcx_ladders mcx_ladders;

void mcx_html_calls(GString *out, const mcx_report *report, mcx_ladders *ladders);
void mcx_html_procedures(GString *out, const mcx_report *report, mcx_ladders *ladders);
void mcx_write_timeline(GString *out, const mcx_report *report, const mcx_report_call *call);

/* A section that folds away. Where a page has many, only those with a problem start open. */
void mcx_html_open_section(GString *out, const char *name, unsigned number, unsigned count, bool has_problem);
void mcx_html_close_section(GString *out);

/* ladder.c. The ladders of one page share a budget of arrows. */
mcx_ladders *mcx_ladders_new(const mcx_report *report);
void mcx_ladders_free(mcx_ladders *ladders);
/* keys, of mcx_key_use, may be NULL. */
void mcx_write_ladder(GString *out, mcx_ladders *ladders, const GArray *messages, const GArray *keys,
                      const GPtrArray *findings);

#endif
