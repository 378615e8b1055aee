/* The temporary folder of a run, and its choice of tshark.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/run/workspace.h"

#include <glib/gstdio.h>

enum {
    MAX_LINKS = 16
};

/* The folder of this program, also when it was started through links. */
static char *own_folder(const char *argv0)
{
    char *path = g_find_program_in_path(argv0);
    char *folder = NULL;

    for (int i = 0; path && i < MAX_LINKS; i++) {
        char *target = g_file_read_link(path, NULL);

        g_free(folder);
        folder = g_path_get_dirname(path);
        g_free(path);
        path =
            target && !g_path_is_absolute(target) ? g_build_filename(folder, target, NULL) : g_strdup(target);
        g_free(target);
    }
    g_free(path);
    return folder;
}

/* In a build folder, the launcher beside this program loads the plugin that was built with it. */
static char *choose_tshark(const mcx_options *options, const char *argv0)
{
    const char *chosen = options->tshark ? options->tshark : g_getenv("MCX_TSHARK");
    char *folder, *launcher;

    if (chosen && *chosen)
        return g_strdup(chosen);
    folder = own_folder(argv0);
    launcher = folder ? g_build_filename(folder, "mcx-tshark", NULL) : NULL;
    g_free(folder);
    if (launcher && g_file_test(launcher, G_FILE_TEST_IS_EXECUTABLE))
        return launcher;
    g_free(launcher);
    return g_strdup("tshark");
}

void mcx_workspace_open(mcx_workspace *workspace, mcx_report *report, const char *argv0)
{
    *workspace = (mcx_workspace){ .report = report,
                                  .tshark = choose_tshark(report->options, argv0),
                                  .claimed = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL) };
}

const char *mcx_temporary_path(mcx_workspace *workspace, const char *name)
{
    GError *error = NULL;
    const char *kept;
    char *path;

    if (!workspace->folder)
        workspace->folder = g_dir_make_tmp("mcx-check-XXXXXX", &error);
    if (error) {
        mcx_fail(workspace->report, "Cannot make a temporary folder: %s", error->message);
        g_error_free(error);
        return NULL;
    }
    path = g_build_filename(workspace->folder, name, NULL);
    kept = g_string_chunk_insert_const(workspace->report->texts, path);
    g_free(path);
    return kept;
}

static void remove_tree(const char *path)
{
    GPtrArray *entries = g_file_test(path, G_FILE_TEST_IS_SYMLINK) ? NULL : mcx_list_folder(path);

    if (entries) {
        for (unsigned i = 0; i < entries->len; i++)
            remove_tree(entries->pdata[i]);
        g_ptr_array_unref(entries);
    }
    g_remove(path);
}

void mcx_workspace_close(mcx_workspace *workspace)
{
    if (workspace->spool)
        fclose(workspace->spool);
    if (workspace->folder)
        remove_tree(workspace->folder);
    g_free(workspace->folder);
    g_free(workspace->tshark);
    g_hash_table_unref(workspace->claimed);
}
