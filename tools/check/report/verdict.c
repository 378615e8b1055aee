/* The exit status.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/report/verdict.h"

#include "tools/check/report/format.h"

void mcx_weigh(mcx_report *report)
{
    mcx_scope *scope = mcx_scope_new(report);

    MCX_EACH (mcx_report_call, call, report->calls) {
        report->calls_in_scope += call->in_scope;
        call->access = mcx_access_times_of(call->is.bursts);
    }
    report->has_traffic = report->calls_in_scope > 0;
    mcx_weigh_traffic(report, scope);
    mcx_weigh_findings(report, scope);
    mcx_scope_free(scope);
}

static void conclude(mcx_report *report, mcx_verdict status, const char *reason)
{
    report->status = status;
    report->reason = reason;
}

static const char *errors_found(const mcx_report *report)
{
    const mcx_report_finding *first = &g_array_index(report->findings, mcx_report_finding, 0);

    return mcx_say(report, "%s, first %s in frame %s", mcx_count(report, report->counted[MCX_ERROR], "error"),
                   first->info->id, mcx_frame_name(report, first->is.tally.first.frame));
}

static const char *nothing_found(const mcx_report *report)
{
    const char *scope = mcx_scope_text(report);

    return scope ? mcx_say(report, "No Mission Critical traffic of %s", scope)
                 : "No Mission Critical traffic";
}

void mcx_decide(mcx_report *report)
{
    if (report->failure)
        conclude(report, MCX_NO_VERDICT, report->failure);
    else if (report->counted[MCX_ERROR] > 0)
        conclude(report, MCX_FAILED, errors_found(report));
    else if (!report->has_traffic)
        conclude(report, MCX_NO_VERDICT, nothing_found(report));
    else if (report->closed > 0)
        conclude(report, MCX_NO_VERDICT,
                 mcx_say(report, "%s stayed closed", mcx_count(report, report->closed, "protected packet")));
    /* Only now is it known that the expected finding does not hide in a closed packet. */
    else if (report->unmet->len > 0)
        conclude(
            report, MCX_FAILED,
            mcx_say(report, "The expected finding %s did not occur", (const char *)report->unmet->pdata[0]));
    else if (report->counted[MCX_WARNING] == 0)
        conclude(report, MCX_PASSED, "No errors or warnings");
    else
        conclude(
            report, MCX_PASSED,
            mcx_say(report, "No errors, %s", mcx_count(report, report->counted[MCX_WARNING], "warning")));
}
