/* Runs tshark and its companions.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/run/workspace.h"

#include <signal.h>

static volatile sig_atomic_t interrupted;

#ifdef G_OS_UNIX
static volatile sig_atomic_t running_child;

static void interrupt(int signal_number)
{
    interrupted = signal_number;
    if (running_child > 0)
        kill(running_child, SIGTERM);
}

void mcx_catch_interrupts(void)
{
    static const int signals[] = { SIGINT, SIGTERM, SIGHUP };

    for (size_t i = 0; i < G_N_ELEMENTS(signals); i++) {
        if (signal(signals[i], interrupt) == SIG_IGN)
            signal(signals[i], SIG_IGN);
    }
}

static void watch(GSubprocess *process)
{
    const char *id = process ? g_subprocess_get_identifier(process) : NULL;

    running_child = id ? (sig_atomic_t)g_ascii_strtoll(id, NULL, 10) : 0;
}
#else
void mcx_catch_interrupts(void)
{
}

static void watch(GSubprocess *process G_GNUC_UNUSED)
{
}
#endif

char *mcx_companion(const mcx_workspace *workspace, const char *name)
{
    char *folder = g_path_get_dirname(workspace->tshark);
    char *beside = g_build_filename(folder, name, NULL);
    char *found = g_str_equal(folder, ".") ? NULL : g_find_program_in_path(beside);

    g_free(beside);
    g_free(folder);
    return found ? found : g_strdup(name);
}

static GSubprocess *spawn(const mcx_child *child, const char *profile, const char *const *argv,
                          GError **error)
{
    GSubprocessLauncher *launcher = g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_STDOUT_PIPE);
    GSubprocess *process;

    if (profile)
        g_subprocess_launcher_setenv(launcher, "WIRESHARK_CONFIG_DIR", profile, TRUE);
#ifdef G_OS_UNIX
    /* Into a file, so that neither pipe can fill up while the other is read. */
    remove(child->errors_path);
    g_subprocess_launcher_set_stderr_file_path(launcher, child->errors_path);
#endif
    process = g_subprocess_launcher_spawnv(launcher, argv, error);
    g_object_unref(launcher);
    return process;
}

bool mcx_child_start(mcx_workspace *workspace, mcx_child *child, const char *const *argv)
{
    mcx_report *report = workspace->report;
    const char *profile = mcx_temporary_path(workspace, "profile");
    char *name;
    GError *error = NULL;

    if (!profile)
        return false;
    if (interrupted)
        return mcx_fail(report, "The run was interrupted");
    g_mkdir_with_parents(profile, 0700);
    name = g_path_get_basename(argv[0]);
    *child = (mcx_child){ .name = mcx_say(report, "%s", name),
                          .errors_path = mcx_temporary_path(workspace, "stderr") };
    g_free(name);
    child->process = spawn(child, report->options->profile ? NULL : profile, argv, &error);
    if (!child->process) {
        mcx_fail(report, "Cannot run %s: %s", argv[0],
                 g_error_matches(error, G_SPAWN_ERROR, G_SPAWN_ERROR_NOENT) ? "it is not installed"
                                                                            : error->message);
        g_error_free(error);
        return false;
    }
    watch(child->process);
    child->output = g_data_input_stream_new(g_subprocess_get_stdout_pipe(child->process));
    g_buffered_input_stream_set_buffer_size(G_BUFFERED_INPUT_STREAM(child->output), 1 << 16);
    return true;
}

char *mcx_child_line(mcx_child *child)
{
    gsize len = 0;
    char *line = g_data_input_stream_read_line(child->output, &len, NULL, NULL);

    if (line && len > 0 && line[len - 1] == '\r')
        line[len - 1] = '\0';
    return line;
}

bool mcx_child_wait(mcx_workspace *workspace, mcx_child *child, char **errors)
{
    bool succeeded;

    /* This closes the pipe, which ends a child whose output is no longer read. */
    g_object_unref(child->output);
    succeeded = g_subprocess_wait_check(child->process, NULL, NULL);
    watch(NULL);
    g_object_unref(child->process);
    if (!g_file_get_contents(child->errors_path, errors, NULL, NULL))
        *errors = g_strdup("");
    return interrupted ? mcx_fail(workspace->report, "The run was interrupted") : succeeded;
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
