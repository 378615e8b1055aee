/* The surroundings of a run: its temporary folder, its child programs, and the files that it must not touch.
 * A function that fails says why in the report.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_RUN_WORKSPACE_H
#define MCX_TOOLS_CHECK_RUN_WORKSPACE_H

#include "tools/check/report/report.h"

#include <gio/gio.h>
#include <stdio.h>

typedef struct {
    mcx_report *report;
    char *tshark;        /* the program to run */
    char *folder;        /* temporary, for its owner alone; NULL until it is needed */
    GHashTable *claimed; /* the identity of each input, and of each output so far, with its role */
    const char *capture; /* the file that tshark reads: the only input, or the merged one */
    FILE *spool;         /* the records for the exports, or NULL. It has no name, and goes with the process */
} mcx_workspace;

void mcx_workspace_open(mcx_workspace *workspace, mcx_report *report, const char *argv0);
void mcx_workspace_close(mcx_workspace *workspace);

/* A path in the temporary folder, which lives as long as the report. NULL on failure. */
const char *mcx_temporary_path(mcx_workspace *workspace, const char *name);

/* files.c */

/* The paths in a folder, sorted, without hidden ones. NULL if it is no folder, or cannot be read. */
GPtrArray *mcx_list_folder(const char *path);

/* Whether the file starts as pcap or pcapng does. */
bool mcx_is_capture(const char *path);

/* Marks every input that the options name, under whatever name or link. */
void mcx_protect_inputs(mcx_workspace *workspace);

/* Refuses keys that cannot be read, which tshark would only mention. */
bool mcx_check_key_paths(mcx_workspace *workspace);

typedef enum {
    MCX_OUTPUT_PLAIN,   /* may not replace a capture: a forgotten file name would make one the output */
    MCX_OUTPUT_SECRET,  /* the same, and for its owner alone */
    MCX_OUTPUT_CAPTURE, /* may replace a capture that is no input */
} mcx_output_kind;

/* Refuses an input, and a file that is another output. NULL on failure. */
FILE *mcx_create_output(mcx_workspace *workspace, const char *path, mcx_output_kind kind);
bool mcx_close_output(mcx_workspace *workspace, FILE *file, const char *path);

bool mcx_is_terminal(FILE *file);

/* child.c */

typedef struct {
    GSubprocess *process;
    GDataInputStream *output;
    const char *name;
    const char *errors_path;
} mcx_child;

/* From now on, an interrupt stops the child and fails the run, so that the temporary folder is removed. */
void mcx_catch_interrupts(void);

/* The path of editcap or the like: the one beside tshark, else the name. Free it with g_free. */
char *mcx_companion(const mcx_workspace *workspace, const char *name);

/* Runs argv without a shell, and with an empty Wireshark profile unless the options name one. */
bool mcx_child_start(mcx_workspace *workspace, mcx_child *child, const char *const *argv);

/* The next line of its output, to be freed with g_free; NULL at the end. */
char *mcx_child_line(mcx_child *child);

/* Waits for it. Unless it succeeded, the run fails with what it printed on stderr. */
bool mcx_child_finish(mcx_workspace *workspace, mcx_child *child);

/* Waits for it, and leaves the judging to the caller. *errors is its stderr, to be freed with g_free. */
bool mcx_child_wait(mcx_workspace *workspace, mcx_child *child, char **errors);

#endif
