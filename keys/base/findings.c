/* Look-ups in the table of findings.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/findings.h"

#include <string.h>

const mcx_finding_info mcx_findings[MCX_FINDING_COUNT] = {
#define MCX_FINDING(name, id, severity, group, clause, meaning, advice) \
    { id, MCX_##severity, clause, meaning, advice },
#include "keys/base/findings.def"
#undef MCX_FINDING
};

bool mcx_finding_by_id(const char *id, mcx_finding *finding)
{
    for (int i = 0; i < MCX_FINDING_COUNT; i++) {
        if (strcmp(mcx_findings[i].id, id) == 0) {
            *finding = (mcx_finding)i;
            return true;
        }
    }
    return false;
}

const char *mcx_severity_name(mcx_severity severity)
{
    return severity == MCX_ERROR ? "error" : severity == MCX_WARNING ? "warning" : "note";
}

void mcx_note_finding(const mcx_finding_sink *sink, mcx_finding finding, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    char *text = sink->without_text ? NULL : g_strdup_vprintf(format, arguments);
    va_end(arguments);
    sink->report(sink->context, finding, text);
    g_free(text);
}
