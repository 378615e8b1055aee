/* The keys of the sample captures, so that seeds cut from them open, and a sink that checks findings.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TESTS_FUZZ_SAMPLE_KEYS_H
#define MCX_TESTS_FUZZ_SAMPLE_KEYS_H

#include "keys/base/findings.h"
#include "keys/keyfile/load.h"

#define SAMPLE(path) MCX_SOURCE_DIR "/test-captures/" path

static inline void fail_on_problem(void *context G_GNUC_UNUSED, const char *text)
{
    g_error("%s", text);
}

static inline void load_path(mcx_store *store, const char *path)
{
    mcx_loader *loader = mcx_loader_new(store, fail_on_problem, NULL);

    mcx_loader_add_path(loader, path);
    mcx_loader_finish(loader);
}

static inline void load_sample_tables(mcx_store *store)
{
    load_path(store, SAMPLE("group-call/keys.txt"));
    load_path(store, SAMPLE("private-call/keys.txt"));
}

/* Appends to the GString in context. */
static inline void note_finding(void *context, mcx_finding finding, const char *text)
{
    g_assert_true(finding < MCX_FINDING_COUNT);
    g_assert_true(g_utf8_validate(text, -1, NULL) && !strchr(text, '\n'));
    g_string_append_printf(context, " %s: %s", mcx_findings[finding].id, text);
}

#endif
