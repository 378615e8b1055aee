/* The table of findings.def as C.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_BASE_FINDINGS_H
#define MCX_KEYS_BASE_FINDINGS_H

#include <glib.h>
#include <stdbool.h>

typedef enum {
#define MCX_FINDING(name, ...) MCX_##name,
#include "keys/base/findings.def"
#undef MCX_FINDING
    MCX_FINDING_COUNT
} mcx_finding;

typedef enum {
    MCX_NOTE,
    MCX_WARNING,
    MCX_ERROR,
} mcx_severity;

typedef struct {
    const char *id;
    mcx_severity severity;
    const char *clause, *meaning, *advice;
} mcx_finding_info;

extern const mcx_finding_info mcx_findings[MCX_FINDING_COUNT];

/* The table's clauses are those of MCPTT. */
const char *mcx_clause_of(mcx_finding finding, bool is_mcvideo);

/* "note", "warning" or "error". */
const char *mcx_severity_name(mcx_severity severity);

/* Where a check sends its findings. text says what happened here, and holds no secret. */
typedef struct {
    void (*report)(void *context, mcx_finding finding, const char *text);
    void *context;
    bool without_text; /* nobody would read it, so report gets NULL */
} mcx_finding_sink;

void mcx_note_finding(const mcx_finding_sink *sink, mcx_finding finding, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

/* Reports the finding unless the condition holds. */
#define mcx_expect(sink, holds, ...) ((holds) ? (void)0 : mcx_note_finding(sink, __VA_ARGS__))

#endif
