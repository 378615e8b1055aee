/* Judges a report: scope, waivers, missing keys and the exit status.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_REPORT_VERDICT_H
#define MCX_TOOLS_CHECK_REPORT_VERDICT_H

#include "tools/check/report/scope.h"

/* Once, when all records are read. */
void mcx_weigh(mcx_report *report);

/* Sets status and reason. Call it again after a later failure. */
void mcx_decide(mcx_report *report);

/* Whether this finding gives exit status 1. */
bool mcx_finding_fails(const mcx_report_finding *finding);

/* Whether the finding is about an answer that the receiver of the frame owes. */
bool mcx_blames_receiver(const mcx_report_finding *finding);

/* The first, or NULL. */
const mcx_scenario_step *mcx_failed_step(const mcx_report *report, bool only_never);

/* findings.c, traffic.c and steps.c: the parts of mcx_weigh. */
void mcx_match_scenario(mcx_report *report);
void mcx_weigh_findings(mcx_report *report, const mcx_scope *scope);
void mcx_weigh_traffic(mcx_report *report, const mcx_scope *scope);

#endif
