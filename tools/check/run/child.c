/* Runs tshark and its companions.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/run/workspace.h"

/* On Windows a user's own plugins lie among the settings, so an empty profile would hide mcx too. */
static char **environment_with(const char *profile)
{
    char **environment = g_environ_setenv(g_get_environ(), "WIRESHARK_CONFIG_DIR", profile, TRUE);
#ifdef G_OS_WIN32
    char *folder = mcx_wireshark_folder(), *plugins = g_build_filename(folder, "plugins", NULL);
    char *plugin = g_build_filename(plugins, MCX_WIRESHARK_RELEASE, "epan", "mcx.dll", NULL);

    if (g_file_test(plugin, G_FILE_TEST_EXISTS))
        environment = g_environ_setenv(environment, "WIRESHARK_PLUGIN_DIR", plugins, FALSE);
    g_free(plugin);
    g_free(plugins);
    g_free(folder);
#endif
    return environment;
}

/* stderr goes into a file, so that neither pipe can fill up while the other is read. */
static bool spawn(mcx_child *child, const char *profile, const char *const *argv, GError **error)
{
    char **environment = profile ? environment_with(profile) : NULL;
    FILE *errors = g_fopen(child->errors_path, "wb");
    int output = -1;
    bool started = g_spawn_async_with_pipes_and_fds(NULL, argv, (const char *const *)environment,
                                                    G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD, NULL,
                                                    NULL, -1, -1, errors ? fileno(errors) : -1, NULL, NULL, 0,
                                                    &child->process, NULL, &output, NULL, error);

    if (errors)
        fclose(errors);
    g_strfreev(environment);
    child->output = started ? fdopen(output, "rb") : NULL;
    return started;
}

bool mcx_child_start(mcx_workspace *workspace, mcx_child *child, const char *const *argv)
{
    mcx_report *report = workspace->report;
    const char *profile = mcx_temporary_path(workspace, "profile");
    GError *error = NULL;

    if (!profile || !mcx_may_go_on(report))
        return false;

    char *name = g_path_get_basename(argv[0]);

    *child = (mcx_child){ .name = mcx_say(report, "%s", name),
                          .errors_path = mcx_temporary_path(workspace, "stderr") };
    g_free(name);
    g_mkdir_with_parents(profile, 0700);
    if (!spawn(child, report->options->profile ? NULL : profile, argv, &error)) {
        mcx_fail(report, "Cannot run %s: %s", argv[0],
                 g_error_matches(error, G_SPAWN_ERROR, G_SPAWN_ERROR_NOENT) ? "it is not installed"
                                                                            : error->message);
        g_error_free(error);
        return false;
    }
    mcx_watch_child(child->process);
    child->line = g_string_new(NULL);
    return true;
}

bool mcx_companion_start(mcx_workspace *workspace, mcx_child *child, const char **argv)
{
    char *folder = g_path_get_dirname(workspace->tshark), *beside = g_build_filename(folder, argv[0], NULL);
    char *found = g_str_equal(folder, ".") ? NULL : g_find_program_in_path(beside);

    argv[0] = found ? found : argv[0];

    bool started = mcx_child_start(workspace, child, argv);

    g_free(found);
    g_free(beside);
    g_free(folder);
    return started;
}

char *mcx_child_line(mcx_child *child)
{
    GString *line = g_string_truncate(child->line, 0);
    char part[4096];

    while (!mcx_is_interrupted() && fgets(part, sizeof part, child->output)) {
        g_string_append(line, part);
        if (line->len > 0 && line->str[line->len - 1] == '\n')
            return g_string_truncate(line, strcspn(line->str, "\r\n"))->str;
    }
    return NULL;
}

typedef struct {
    bool has_ended, has_succeeded;
} ending;

static void note_ending(GPid process, int status, void *result)
{
    *(ending *)result = (ending){ true, g_spawn_check_wait_status(status, NULL) };
    mcx_watch_child(0);
    g_spawn_close_pid(process);
}

bool mcx_child_wait(mcx_workspace *workspace, mcx_child *child, char **errors)
{
    ending result = { false, false };

    /* This ends a child whose output is no longer read. */
    fclose(child->output);
    g_string_free(child->line, TRUE);
    g_child_watch_add(child->process, note_ending, &result);
    while (!result.has_ended)
        g_main_context_iteration(NULL, TRUE);
    if (!g_file_get_contents(child->errors_path, errors, NULL, NULL))
        *errors = g_strdup("");
    return mcx_may_go_on(workspace->report) && result.has_succeeded;
}

bool mcx_child_finish(mcx_workspace *workspace, mcx_child *child)
{
    char *errors;
    bool succeeded = mcx_child_wait(workspace, child, &errors);

    if (!succeeded)
        mcx_fail(workspace->report, "%s failed: %.400s", child->name,
                 g_strdelimit(g_strstrip(errors), "\n", ' '));
    g_free(errors);
    return succeeded;
}
