/* Reporting the problems of a key file.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/keyfile/problem.h"

G_GNUC_PRINTF(3, 0)
static void report(mcx_reporter *reporter, mcx_problem problem, const char *format, va_list arguments)
{
    if (reporter->count++ > MCX_MAX_PROBLEMS)
        return;

    char *cause = reporter->count > MCX_MAX_PROBLEMS
                      ? g_strdup("there are more problems from here on, which are not listed")
                      : g_strdup_vprintf(format, arguments);
    problem.cause = cause;
    reporter->problem(reporter->context, &problem);
    g_free(cause);
}

bool mcx_refuse(mcx_reporter *reporter, unsigned line, unsigned column, const char *cause, ...)
{
    va_list arguments;

    va_start(arguments, cause);
    report(reporter, (mcx_problem){ .line = line, .column = column }, cause, arguments);
    va_end(arguments);
    return false;
}

void mcx_warn(mcx_reporter *reporter, unsigned line, unsigned column, const char *cause, ...)
{
    va_list arguments;

    va_start(arguments, cause);
    report(reporter, (mcx_problem){ .line = line, .column = column, .loaded = true }, cause, arguments);
    va_end(arguments);
}
