/* --scenario: a test case as steps, each with a display filter. docs/scenarios.md has the format.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_SCENARIO_SCENARIO_H
#define MCX_TOOLS_CHECK_SCENARIO_SCENARIO_H

#include "tools/check/report/report.h"

/* file.c: fills report->scenario, if the options name one. False if the run has failed. */
bool mcx_read_scenario(mcx_report *report);

/* values.c: the filter with the value of each ${NAME}. Else NULL, and *fault says why. Free both with g_free.
 */
char *mcx_fill_in(const char *filter, char *const *settings, char **fault);

#endif
