/* The exports, which hold secrets or plaintext. Each reads the spool, and adds a sentence to report->exports.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_EXPORTS_H
#define MCX_TOOLS_CHECK_EXPORTS_H

#include "tools/check/scope.h"
#include "tools/check/tshark.h"

void mcx_export_keys(mcx_workspace *workspace, const char *path);
void mcx_export_audio(mcx_workspace *workspace, const char *folder);
void mcx_export_decrypted(mcx_workspace *workspace, const char *path);

#endif
