/* A capture on the standard input.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_RUN_PIPE_H
#define MCX_TOOLS_CHECK_RUN_PIPE_H

#include "tools/check/run/workspace.h"

/* Copies it to the temporary folder, up to its end or the first Ctrl-C. Returns the path, or NULL. */
const char *mcx_store_standard_input(mcx_workspace *workspace);

#endif
