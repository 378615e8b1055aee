/* Creates output files, keeps them off the inputs, and leaves none half-written.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/run/workspace.h"

#include <errno.h>
#include <fcntl.h>

#ifdef G_OS_WIN32
#include <io.h>
#else
#include <unistd.h>
#define O_BINARY 0
#endif

/* A signal breaks a write off, and is then the cause to name. */
static bool fail_to_write(mcx_report *report, const char *target)
{
    const char *cause = g_strerror(errno);

    return mcx_may_go_on(report) && mcx_fail(report, "Cannot write %s: %s", target, cause);
}

/* An old file makes way, as others may hold it open. A device or a pipe is written as it is. */
static int create_secret(const char *path)
{
    GStatBuf status;

    if (g_stat(path, &status) == 0 && !g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return g_open(path, O_WRONLY | O_BINARY, 0);
    if (g_file_test(path, G_FILE_TEST_IS_SYMLINK))
        return g_chmod(path, 0600) == 0 || errno == ENOENT ? g_creat(path, 0600) : -1;
    if (g_unlink(path) != 0 && errno != ENOENT)
        return -1;
    return g_open(path, O_WRONLY | O_BINARY | O_CREAT | O_EXCL, 0600);
}

FILE *mcx_create_output(mcx_workspace *workspace, const char *path, mcx_output_kind kind)
{
    const char *role = mcx_role_of(workspace, path);
    FILE *file;

    if (!role && kind != MCX_OUTPUT_CAPTURE && mcx_is_capture(path))
        role = "a capture";
    if (role) {
        mcx_fail(workspace->report, "Will not overwrite %s, which is %s", path, role);
        return NULL;
    }
    if (kind == MCX_OUTPUT_SECRET) {
        int descriptor = create_secret(path);

        file = descriptor >= 0 ? fdopen(descriptor, "wb") : NULL;
    } else {
        file = g_fopen(path, "wb");
    }
    if (file)
        mcx_claim(workspace, path, "another output");
    else
        fail_to_write(workspace->report, path);
    return file;
}

/* A link stays, and what it points to is emptied. */
static void discard(const char *path)
{
    FILE *emptied = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? g_fopen(path, "wb") : NULL;

    if (!emptied)
        return;
    fclose(emptied);
    if (!g_file_test(path, G_FILE_TEST_IS_SYMLINK))
        g_unlink(path);
}

bool mcx_close_output(mcx_workspace *workspace, FILE *file, const char *path)
{
    bool written = !ferror(file);

    if (fclose(file) == 0 && written)
        return true;
    fail_to_write(workspace->report, path);
    discard(path);
    return false;
}

bool mcx_close_export(mcx_workspace *workspace, FILE *file, const char *path)
{
    if (mcx_may_go_on(workspace->report))
        return mcx_close_output(workspace, file, path);
    fclose(file);
    discard(path);
    return false;
}

bool mcx_write_export(mcx_workspace *workspace, const char *path, mcx_output_kind kind, mcx_bytes content)
{
    FILE *file = mcx_may_go_on(workspace->report) ? mcx_create_output(workspace, path, kind) : NULL;

    if (file && content.len > 0)
        fwrite(content.data, 1, content.len, file);
    return file && mcx_close_export(workspace, file, path);
}

bool mcx_make_folder(mcx_workspace *workspace, const char *path)
{
    return g_mkdir_with_parents(path, 0777) == 0 ||
           mcx_fail(workspace->report, "Cannot make the folder %s: %s", path, g_strerror(errno));
}

bool mcx_flush_stdout(mcx_report *report)
{
    return (fflush(stdout) == 0 && !ferror(stdout)) || fail_to_write(report, "to the standard output");
}

bool mcx_is_terminal(FILE *file)
{
    return isatty(fileno(file));
}
