/* The captures of a run, made into one.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_RUN_CAPTURES_H
#define MCX_TOOLS_CHECK_RUN_CAPTURES_H

#include "tools/check/run/workspace.h"

/* Lists the files that the options name, and the captures in their folders. */
void mcx_find_captures(mcx_report *report);

/* Hashes them, merges them if there are several, and sets workspace->capture. */
bool mcx_prepare_captures(mcx_workspace *workspace);

#endif
