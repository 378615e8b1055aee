/* The surroundings of a run: its temporary folder, its child programs, and the files that it must not touch.
 * A function that fails says why in the report.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_RUN_WORKSPACE_H
#define MCX_TOOLS_CHECK_RUN_WORKSPACE_H

#include "tools/check/report/report.h"

#include <glib/gstdio.h>

typedef struct {
    mcx_report *report;
    char *tshark;        /* the program to run */
    char *folder;        /* temporary, for its owner alone; NULL until it is needed */
    GHashTable *claimed; /* the identity of each input, and of each output so far, with its role */
    const char *capture; /* the file that tshark reads: the only input, or the merged one */
    GString *tree;       /* gets the tree of each frame; NULL if none is wanted */
    FILE *spool;         /* the records for the exports, or NULL. It has no name, and goes with the process */
} mcx_workspace;

/* The first and the last that main does. The words of the command line are to be freed with g_strfreev.
 * The second frees the report, says why the run failed if it has, and returns the exit status. */
char **mcx_start_program(const char *name, char **argv);
int mcx_end_program(mcx_report *report);

void mcx_workspace_open(mcx_workspace *workspace, mcx_report *report, const char *argv0);
void mcx_workspace_close(mcx_workspace *workspace);

/* A path in the temporary folder, which lives as long as the report. NULL on failure. */
const char *mcx_temporary_path(mcx_workspace *workspace, const char *name);

/* files.c */

/* The paths in a folder, sorted, without hidden ones. NULL if it is no folder, or cannot be read. */
GPtrArray *mcx_list_folder(const char *path);

/* Whether the file starts as pcap or pcapng does. */
bool mcx_is_capture(const char *path);

/* The folder of the user's own settings for Wireshark. Free with g_free. */
char *mcx_wireshark_folder(void);

/* Marks every input that the options name, under whatever name or link. */
void mcx_protect_inputs(mcx_workspace *workspace);

/* Notes what a file is, under whatever name or link. False if there is no such file, or it has a role
 * already. */
bool mcx_claim(mcx_workspace *workspace, const char *path, const char *role);

/* "an input", "another output", or NULL. */
const char *mcx_role_of(const mcx_workspace *workspace, const char *path);

/* Refuses keys that cannot be read, which tshark would only mention. */
bool mcx_check_key_paths(mcx_workspace *workspace);

/* outputs.c. A file is either written whole, or removed. */

typedef enum {
    MCX_OUTPUT_PLAIN,   /* may not replace a capture: a forgotten file name would make one the output */
    MCX_OUTPUT_SECRET,  /* the same, and for its owner alone */
    MCX_OUTPUT_CAPTURE, /* may replace a capture that is no input */
} mcx_output_kind;

/* Refuses an input, and a file that is another output. NULL on failure. */
FILE *mcx_create_output(mcx_workspace *workspace, const char *path, mcx_output_kind kind);

/* Removes the file unless all of it was written. */
bool mcx_close_output(mcx_workspace *workspace, FILE *file, const char *path);

/* The same for an export, which is not whole if the run has failed meanwhile. */
bool mcx_close_export(mcx_workspace *workspace, FILE *file, const char *path);

bool mcx_write_export(mcx_workspace *workspace, const char *path, mcx_output_kind kind, mcx_bytes content);
bool mcx_make_folder(mcx_workspace *workspace, const char *path);
bool mcx_flush_stdout(mcx_report *report);
bool mcx_is_terminal(FILE *file);

/* signals.c */

/* From now on a signal stops the child and is noted, and a closed pipe or a full disk is an error of the
 * write. */
void mcx_catch_signals(void);

/* The child to stop, or 0. */
void mcx_watch_child(GPid child);

/* Long loops ask this. */
bool mcx_is_interrupted(void);

/* Fails the run if it was interrupted. False if it has failed, for whatever reason. */
bool mcx_may_go_on(mcx_report *report);

/* True, and the signal is forgotten, if it was Ctrl-C. */
bool mcx_take_ctrl_c(void);

/* child.c */

typedef struct {
    GPid process;
    FILE *output;
    GString *line;
    const char *name;
    const char *errors_path;
} mcx_child;

/* Runs argv without a shell, and with an empty Wireshark profile unless the options name one. */
bool mcx_child_start(mcx_workspace *workspace, mcx_child *child, const char *const *argv);

/* The same for editcap or the like, which argv names: the one beside tshark, else that on the PATH. */
bool mcx_companion_start(mcx_workspace *workspace, mcx_child *child, const char **argv);

/* The next line of its output, valid until the next call; NULL at the end. */
char *mcx_child_line(mcx_child *child);

/* Waits for it. Unless it succeeded, the run fails with what it printed on stderr. */
bool mcx_child_finish(mcx_workspace *workspace, mcx_child *child);

/* Waits for it, and leaves the judging to the caller. *errors is its stderr, to be freed with g_free. */
bool mcx_child_wait(mcx_workspace *workspace, mcx_child *child, char **errors);

#endif
