/* Turns the ways in which a run is cut short into a failure, so that it can clean up.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/run/workspace.h"

#include <signal.h>

static volatile sig_atomic_t caught;

#ifdef G_OS_UNIX
#include <unistd.h>

static volatile sig_atomic_t running_child;

/* The C library goes on with a write that a signal broke off half way, and may wait in it for ever. So
 * signals keep coming until the run has ended. */
static void nudge(int number G_GNUC_UNUSED)
{
    if (caught)
        alarm(1);
}

static void note_signal(int number)
{
    caught = number;
    if (running_child > 0)
        kill(running_child, SIGKILL);
    alarm(1);
}

/* Without SA_RESTART, a read or write that waits comes back. A signal that the caller ignores stays so. */
void mcx_catch_signals(void)
{
    static const int endings[] = { SIGINT, SIGTERM, SIGHUP, SIGQUIT };

    for (size_t i = 0; i < G_N_ELEMENTS(endings); i++) {
        struct sigaction action;

        sigaction(endings[i], NULL, &action);
        action.sa_handler = action.sa_handler == SIG_IGN ? SIG_IGN : note_signal;
        action.sa_flags = 0;
        sigaction(endings[i], &action, NULL);
    }
    sigaction(SIGALRM, &(struct sigaction){ .sa_handler = nudge }, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

void mcx_watch_child(GPid child)
{
    running_child = child;
    if (caught && child > 0)
        kill(child, SIGKILL);
}

static void forget_signal(void)
{
    alarm(0);
    caught = 0;
}
#else
static void note_signal(int number)
{
    caught = number;
    signal(number, note_signal);
}

void mcx_catch_signals(void)
{
    signal(SIGINT, note_signal);
    signal(SIGBREAK, note_signal);
}

/* The console sends Ctrl-C to the child too. */
void mcx_watch_child(GPid child G_GNUC_UNUSED)
{
}

static void forget_signal(void)
{
    caught = 0;
}
#endif

bool mcx_is_interrupted(void)
{
    return caught != 0;
}

bool mcx_may_go_on(mcx_report *report)
{
    return caught ? mcx_fail(report, "The run was interrupted") : !report->failure;
}

bool mcx_take_ctrl_c(void)
{
    if (caught != SIGINT)
        return false;
    forget_signal();
    return true;
}
