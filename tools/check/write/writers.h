/* The reports. Each appends a whole document to out, and holds no secret.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_WRITE_WRITERS_H
#define MCX_TOOLS_CHECK_WRITE_WRITERS_H

#include "tools/check/report/report.h"

void mcx_write_summary(GString *out, const mcx_report *report);
void mcx_write_junit(GString *out, const mcx_report *report);
void mcx_write_json(GString *out, const mcx_report *report);
void mcx_write_html(GString *out, const mcx_report *report);

/* Appends XML or HTML. Every argument is escaped, so only the format can hold markup. */
G_GNUC_PRINTF(2, 3) static inline void mcx_markup(GString *out, const char *format, ...)
{
    va_list arguments;
    char *text;

    va_start(arguments, format);
    text = g_markup_vprintf_escaped(format, arguments);
    va_end(arguments);
    g_string_append(out, text);
    g_free(text);
}

#endif
