/* The exports, which hold secrets or plaintext. Each reads the spool, and adds a sentence to report->exports.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_EXPORT_EXPORTS_H
#define MCX_TOOLS_CHECK_EXPORT_EXPORTS_H

#include "tools/check/report/scope.h"
#include "tools/check/run/tshark.h"

void mcx_export_keys(mcx_workspace *workspace, const char *path);
void mcx_export_audio(mcx_workspace *workspace, const char *folder); /* NULL to embed only */
void mcx_export_decrypted(mcx_workspace *workspace, const char *path);

#endif
