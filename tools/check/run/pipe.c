/* A capture on the standard input. It is stored, as tshark reads it twice.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/run/pipe.h"

#include <errno.h>

#ifdef G_OS_WIN32
#include <io.h>
#else
#include <unistd.h>
#endif

enum {
    POLL_MS = 100,
    LAST_WORDS_US = 500000, /* for dumpcap, which gets Ctrl-C too, to write what it still holds */
};

#ifdef G_OS_WIN32
/* A pipe cannot be polled there, so only its writer's end stops the reading. */
static bool wait_for_input(void)
{
    return true;
}
#else
static bool wait_for_input(void)
{
    return g_poll(&(GPollFD){ .fd = 0, .events = G_IO_IN }, 1, POLL_MS) > 0;
}
#endif

/* Returns whether more may come, and can be stored. */
static bool copy_chunk(mcx_report *report, FILE *file)
{
    static uint8_t chunk[1 << 16];

    if (!wait_for_input())
        return true;

    gssize len = read(0, chunk, sizeof chunk);

    if (len < 0)
        return errno == EINTR || errno == EAGAIN ||
               mcx_fail(report, "Cannot read the standard input: %s", g_strerror(errno));
    return len > 0 && fwrite(chunk, 1, (size_t)len, file) == (size_t)len;
}

/* Returns whether Ctrl-C has ended it. */
static bool copy_input(mcx_report *report, FILE *file)
{
    bool is_open = true;

    while (is_open && !mcx_is_interrupted())
        is_open = copy_chunk(report, file);
    if (!mcx_take_ctrl_c())
        return false;

    int64_t deadline_us = g_get_monotonic_time() + LAST_WORDS_US;

    while (is_open && !mcx_is_interrupted() && g_get_monotonic_time() < deadline_us)
        is_open = copy_chunk(report, file);
    return true;
}

/* editcap complains of a last frame that is cut, and writes all before it. */
static const char *drop_cut_frame(mcx_workspace *workspace, const char *path)
{
    const char *trimmed = mcx_temporary_path(workspace, "trimmed.pcapng");
    mcx_child child;
    char *errors;

    if (!mcx_companion_start(workspace, &child,
                             (const char *[]){ "editcap", "-F", "pcapng", path, trimmed, NULL }))
        return NULL;
    mcx_child_wait(workspace, &child, &errors);

    bool is_cut = strstr(errors, "cut short") && g_file_test(trimmed, G_FILE_TEST_IS_REGULAR);

    g_free(errors);
    return is_cut ? trimmed : path;
}

const char *mcx_store_standard_input(mcx_workspace *workspace)
{
    mcx_report *report = workspace->report;

    if (mcx_is_terminal(stdin)) {
        mcx_fail(report, "The standard input is a terminal, and no capture");
        return NULL;
    }

    const char *path = mcx_temporary_path(workspace, "standard-input");
    FILE *file = path ? mcx_create_output(workspace, path, MCX_OUTPUT_CAPTURE) : NULL;

    if (!file)
        return NULL;
    if (!report->options->quiet && mcx_is_terminal(stderr))
        fputs("Reading the standard input. Ctrl-C ends the capture, and gives the report.\n", stderr);

    bool was_stopped = copy_input(report, file);

    if (ftell(file) == 0 && mcx_may_go_on(report) && !ferror(file))
        mcx_fail(report, "The standard input is empty");
    if (!mcx_close_export(workspace, file, path))
        return NULL;
    return was_stopped ? drop_cut_frame(workspace, path) : path;
}
