/* The exit status.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/report/verdict.h"

#include "tools/check/report/data.h"
#include "tools/check/report/format.h"
#include "tools/check/report/story.h"

void mcx_weigh(mcx_report *report)
{
    mcx_scope *scope = mcx_scope_new(report);

    MCX_EACH (mcx_report_call, call, report->calls) {
        report->calls_in_scope += call->in_scope;
        report->outcomes[call->is.outcome] += call->in_scope;
        call->access = mcx_access_times_of(call->is.bursts);
    }
    MCX_EACH (const mcx_report_procedure, procedure, report->procedures) {
        report->procedures_in_scope += procedure->in_scope;
        report->results[procedure->is.result] += procedure->in_scope;
    }
    report->has_traffic = report->calls_in_scope + report->procedures_in_scope > 0;
    mcx_weigh_traffic(report, scope);
    mcx_weigh_findings(report, scope);
    mcx_weigh_data(report, scope);
    mcx_scope_free(scope);
    mcx_match_scenario(report);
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

static const char *step_failed(const mcx_report *report, const mcx_scenario_step *step)
{
    return mcx_say(report, "Step \"%s\" of the scenario failed", step->name);
}

/* All traffic was read, and broke no rule. Only now is it known that nothing expected hides in a closed
 * packet. */
static void decide_demands(mcx_report *report)
{
    const mcx_scenario_step *step = mcx_failed_step(report, false);
    const char *warnings = mcx_count(report, report->counted[MCX_WARNING], "warning");

    if (report->unmet->len > 0)
        conclude(
            report, MCX_FAILED,
            mcx_say(report, "The expected finding %s did not occur", (const char *)report->unmet->pdata[0]));
    else if (step)
        conclude(report, MCX_FAILED, step_failed(report, step));
    else if (report->options->require_working && mcx_has_trouble(report))
        conclude(report, MCX_FAILED, "Everything was required to work");
    else if (report->options->require_working && mcx_has_doubt(report))
        conclude(report, MCX_NO_VERDICT, "The capture does not show that everything worked");
    else
        conclude(report, MCX_PASSED,
                 report->counted[MCX_WARNING] == 0 ? "No errors or warnings"
                                                   : mcx_say(report, "No errors, %s", warnings));
}

static const mcx_report_finding *over_limit(const mcx_report *report)
{
    MCX_EACH (const mcx_report_finding, finding, report->findings) {
        if (finding->is.finding == MCX_CAPTURE_OVER_LIMIT && finding->standing == MCX_COUNTS)
            return finding;
    }
    return NULL;
}

void mcx_decide(mcx_report *report)
{
    if (report->failure)
        conclude(report, MCX_NO_VERDICT, report->failure);
    else if (report->counted[MCX_ERROR] > 0)
        conclude(report, MCX_FAILED, errors_found(report));
    else if (!report->has_traffic)
        conclude(report, MCX_NO_VERDICT, nothing_found(report));
    else if (mcx_failed_step(report, true))
        conclude(report, MCX_FAILED, step_failed(report, mcx_failed_step(report, true)));
    else if (report->closed > 0)
        conclude(report, MCX_NO_VERDICT,
                 mcx_say(report, "%s stayed closed", mcx_count(report, report->closed, "protected packet")));
    else if (over_limit(report))
        conclude(report, MCX_NO_VERDICT,
                 mcx_say(report, "Frame %s is over a limit of mcx, and was not read in full",
                         mcx_frame_name(report, over_limit(report)->is.tally.first.frame)));
    else
        decide_demands(report);
}
