/* Look-ups in the table of findings.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/findings.h"

const mcx_finding_info mcx_findings[MCX_FINDING_COUNT] = {
#define MCX_FINDING(name, id, severity, group, clause, meaning, advice) \
    { id, MCX_##severity, clause, meaning, advice },
#include "keys/base/findings.def"
#undef MCX_FINDING
};

const char *mcx_clause_of(mcx_finding finding, bool is_mcvideo)
{
    static const char *const of_mcvideo[MCX_FINDING_COUNT] = {
        [MCX_KEY_WRONG_PURPOSE] = "TS 33.180 7.4, 9.4",
        [MCX_SRTP_MIXED_PROTECTION] = "TS 33.180 7.4, 9.4",
        [MCX_CONTROL_MALFORMED] = "TS 24.581 9.1",
        [MCX_CONTROL_UNKNOWN] = "TS 24.581 9.1",
        [MCX_CONTROL_BAD_FIELD] = "TS 24.581 9.2.3",
        [MCX_CONTROL_MISSING_FIELD] = "TS 24.581 9.2",
        [MCX_FLOOR_MEDIA_WITHOUT_GRANT] = "TS 24.581 6.2, 9.2",
        [MCX_FLOOR_NO_ANSWER] = "TS 24.581 9.2",
        [MCX_FLOOR_MISSING_ACK] = "TS 24.581 9.2.2",
        [MCX_FLOOR_SEQUENCE_GAP] = "TS 24.581 9.2.3",
        [MCX_FLOOR_NEVER_GRANTED] = "TS 24.581 6.3",
        [MCX_FLOOR_OVERRUN] = "TS 24.581 6.3",
        [MCX_FLOOR_WRONG_TALKER] = "TS 33.180 7.4.2, TS 24.581 9.2.3",
        [MCX_MEDIA_SILENT] = "TS 24.581 6.2",
        [MCX_CALL_REFUSED] = "TS 24.281 4.4.2",
        [MCX_PROCEDURE_REFUSED] = "TS 24.281 4.4.2",
        [MCX_FLOOR_TWO_TALKERS] = "TS 24.581 6.3",
        [MCX_FLOOR_ACCESS_TIME] = "the tester's limit, on the messages of TS 24.581 9.2",
        [MCX_FLOOR_UNAUTHENTICATED] = "TS 24.581 9.1",
    };

    return is_mcvideo && of_mcvideo[finding] ? of_mcvideo[finding] : mcx_findings[finding].clause;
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
