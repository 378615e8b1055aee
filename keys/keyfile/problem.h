/* What is wrong with a part of a key file.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_KEYFILE_PROBLEM_H
#define MCX_KEYS_KEYFILE_PROBLEM_H

#include <stdbool.h>

typedef struct {
    unsigned line, column; /* from 1; 0 when there is none */
    bool loaded;           /* only a warning: the row or key was still taken */
    const char *cause;     /* never quotes the file, which holds secrets */
} mcx_problem;

typedef void (*mcx_problem_fn)(void *context, const mcx_problem *problem);

#endif
