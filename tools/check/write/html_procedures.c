/* The procedures in the HTML report.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/write/html.h"

static void write_procedure(GString *out, const mcx_report *report, mcx_ladders *ladders,
                            const mcx_report_procedure *procedure)
{
    static const char *const classes[MCX_RESULTS] = { [MCX_RESULT_UNKNOWN] = "excused",
                                                      [MCX_SUCCEEDED] = "good",
                                                      [MCX_REFUSED] = "error",
                                                      [MCX_UNANSWERED] = "error" };
    const mcx_procedure *is = &procedure->is;
    const mcx_report_finding *gravest = mcx_pointer_at(procedure->findings, 0);

    mcx_html_open_section(out, "procedure", is->number, report->procedures_in_scope + report->calls_in_scope,
                          is->result > MCX_SUCCEEDED || (gravest && gravest->severity > MCX_NOTE));
    mcx_markup(out, "<h2>Procedure %u <span class=\"tag %s\">%s</span></h2> %s</summary>\n", is->number,
               classes[is->result], is->result ? mcx_result_name(is->result) : "cannot be judged",
               is->summary);
    if (is->remark || is->result != MCX_SUCCEEDED) {
        g_string_append(out, "<dl>\n");
        mcx_html_fact(out, "Result", mcx_result_text(report, procedure));
        g_string_append(out, "</dl>\n");
    }
    MCX_EACH_POINTER (const mcx_report_finding, finding, procedure->findings)
        mcx_html_finding(out, report, finding);
    mcx_write_ladder(out, ladders, procedure->messages, NULL, procedure->findings);
    mcx_html_close_section(out);
}

void mcx_html_procedures(GString *out, const mcx_report *report, mcx_ladders *ladders)
{
    MCX_EACH (const mcx_report_procedure, procedure, report->procedures) {
        if (procedure->in_scope)
            write_procedure(out, report, ladders, procedure);
    }
}
