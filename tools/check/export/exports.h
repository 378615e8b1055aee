/* The exports, which hold secrets or plaintext. Each reads the spool, and adds a sentence to report->exports.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_EXPORT_EXPORTS_H
#define MCX_TOOLS_CHECK_EXPORT_EXPORTS_H

#include "tools/check/report/format.h"
#include "tools/check/report/scope.h"
#include "tools/check/run/tshark.h"

/* "Wrote 3 files to DIR", with the reason where there are none. */
static inline void mcx_note_export(mcx_report *report, unsigned count, const char *noun, const char *place,
                                   const char *why_none)
{
    if (!report->failure)
        g_ptr_array_add(report->exports,
                        (void *)mcx_say(report, "Wrote %s to %s%s%s", mcx_count(report, count, noun), place,
                                        count ? "" : ": ", count ? "" : why_none));
}

void mcx_export_keys(mcx_workspace *workspace, const char *path);
void mcx_export_audio(mcx_workspace *workspace, const char *folder); /* NULL to embed only */
void mcx_export_data(mcx_workspace *workspace, const char *folder);
void mcx_export_decrypted(mcx_workspace *workspace, const char *path);

#endif
