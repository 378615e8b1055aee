/* What is wrong with a part of a key file.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_KEYFILE_PROBLEM_H
#define MCX_KEYS_KEYFILE_PROBLEM_H

#include <glib.h>
#include <stdbool.h>

typedef struct {
    unsigned line, column; /* from 1; 0 when there is none */
    bool loaded;           /* only a warning: the row or key was still taken */
    const char *cause;     /* never quotes the file, which holds secrets */
} mcx_problem;

typedef void (*mcx_problem_fn)(void *context, const mcx_problem *problem);

enum {
    MCX_MAX_PROBLEMS = 100 /* for one file; one more says that there are others */
};

/* How a parser passes problems on. */
typedef struct {
    mcx_problem_fn problem;
    void *context;
    unsigned count;
} mcx_reporter;

/* The cause is a printf format. mcx_refuse returns false, for its caller to return. */
bool mcx_refuse(mcx_reporter *reporter, unsigned line, unsigned column, const char *cause, ...)
    G_GNUC_PRINTF(4, 5);
void mcx_warn(mcx_reporter *reporter, unsigned line, unsigned column, const char *cause, ...)
    G_GNUC_PRINTF(4, 5);

#endif
