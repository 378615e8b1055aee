/* The steps of a derivation, with what the standard expects beside what the sender did. It holds no secret.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_BASE_EVIDENCE_H
#define MCX_KEYS_BASE_EVIDENCE_H

#include <glib.h>
#include <stdbool.h>

typedef struct {
    const char *name, *expected;
    const char *observed; /* NULL if nothing verified, so that it is not known */
} mcx_step;

typedef struct {
    GArray *steps; /* of mcx_step */
    GStringChunk *texts;
} mcx_evidence;

static inline bool mcx_step_differs(const mcx_step *step)
{
    return step->observed && g_strcmp0(step->expected, step->observed) != 0;
}

static inline void mcx_add_step(const mcx_evidence *evidence, const char *name, const char *expected,
                                const char *observed)
{
    g_array_append_vals(evidence->steps, &(mcx_step){ name, expected, observed }, 1);
}

G_GNUC_PRINTF(2, 3)
static inline const char *mcx_step_text(const mcx_evidence *evidence, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    const char *kept = g_string_chunk_insert_const(evidence->texts, text);

    g_free(text);
    return kept;
}

#endif
