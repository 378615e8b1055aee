/* The start and end of a run, its temporary folder, and its choice of tshark.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/run/workspace.h"
#include "keys/base/crypto.h"

#ifdef G_OS_WIN32
#include <fcntl.h>
#include <io.h>
#endif

enum {
    MAX_LINKS = 16
};

char **mcx_start_program(const char *name, char **argv G_GNUC_UNUSED)
{
    g_set_prgname(name);
    mcx_crypto_init();
    mcx_catch_signals();
#ifdef G_OS_WIN32
    if (!mcx_is_terminal(stdin))
        _setmode(fileno(stdin), _O_BINARY);
    return g_win32_get_command_line();
#else
    return g_strdupv(argv);
#endif
}

int mcx_end_program(mcx_report *report)
{
    mcx_flush_stdout(report);
    if (report->failure)
        fprintf(stderr, "%s: %s\n", g_get_prgname(), report->failure);

    mcx_verdict status = report->failure ? MCX_NO_VERDICT : report->status;

    mcx_report_free(report);
    return (int)status;
}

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

/* In a build folder, the launcher beside this program loads the plugin that was built with it. The installers
 * for Windows and macOS put tshark on no PATH. */
static char *choose_tshark(const mcx_options *options, const char *argv0)
{
    const char *chosen = options->tshark ? options->tshark : g_getenv("MCX_TSHARK");

    if (chosen && *chosen)
        return g_strdup(chosen);

    char *folder = own_folder(argv0), *found = NULL;
    char *places[] = { folder ? g_build_filename(folder, "mcx-tshark", NULL) : NULL, g_strdup("tshark"),
                       g_getenv("ProgramFiles")
                           ? g_build_filename(g_getenv("ProgramFiles"), "Wireshark", "tshark", NULL)
                           : NULL,
                       g_strdup("/Applications/Wireshark.app/Contents/MacOS/tshark") };

    for (size_t i = 0; i < G_N_ELEMENTS(places); i++) {
        found = found || !places[i] ? found : g_find_program_in_path(places[i]);
        g_free(places[i]);
    }
    g_free(folder);
    return found ? found : g_strdup("tshark");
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
