/* Whether it worked, in plain sentences that live as long as the report.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_REPORT_STORY_H
#define MCX_TOOLS_CHECK_REPORT_STORY_H

#include "tools/check/report/report.h"

/* Whether a call or procedure in scope did not work; whether one may not have. */
bool mcx_has_trouble(const mcx_report *report);
bool mcx_has_doubt(const mcx_report *report);

/* "1 call failed, 2 calls worked", or NULL if there are no calls or procedures. */
const char *mcx_outcomes_text(const mcx_report *report);

/* "failed (call.refused)", "unknown: nobody talked". */
const char *mcx_outcome_text(const mcx_report *report, const mcx_report_call *call);

/* "refused, SIP 403, Warning 101". */
const char *mcx_result_text(const mcx_report *report, const mcx_report_procedure *procedure);

/* "the server", a user, "the network", ...; NULL if the capture does not show it. */
const char *mcx_who_must_act(const mcx_report *report, const mcx_report_finding *finding);

/* What a step that failed expected, what is there, and the nearest frames. */
const char *mcx_step_failure(const mcx_report *report, const mcx_scenario_step *step);
const char *mcx_step_result_name(mcx_step_result result);

/* What worked, what did not, who must act, and where to look. Free the array. */
GPtrArray *mcx_tell_story(const mcx_report *report);

#endif
