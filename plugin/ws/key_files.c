/* Loads the keys that the preferences name, and follows their files.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/ws/capture.h"
#include "plugin/ws/preferences.h"

#include <wsutil/report_message.h>

enum {
    POLL_INTERVAL_US = G_USEC_PER_SEC / 2,
    POLL_COST_FACTOR = 200, /* polling a large folder takes at most this share of the time */
    MAX_REPORTED_PROBLEMS = 200,
};

static void collect_problem(void *report, const char *text)
{
    GPtrArray *problems = mcx_open_capture->key_problems;

    if (problems->len > MAX_REPORTED_PROBLEMS ||
        g_ptr_array_find_with_equal_func(problems, text, g_str_equal, NULL))
        return;
    if (problems->len == MAX_REPORTED_PROBLEMS)
        text = "further problems are not listed";
    g_ptr_array_add(problems, g_strdup(text));
    g_string_append_printf(report, "%smcx: %s", ((GString *)report)->len ? "\n" : "", text);
}

/* All problems go into one report, which is one dialog in the GUI. */
static void load(bool with_logs)
{
    GString *report = g_string_new(NULL);
    mcx_loader *loader = mcx_loader_new(mcx_current_session()->store, collect_problem, report);

    mcx_open_capture->key_files_signature = mcx_key_files_signature();
    mcx_add_configured_keys(loader);
    if (with_logs)
        mcx_add_configured_logs(loader);
    mcx_loader_finish(loader);
    if (report->len > 0)
        report_failure("%s", report->str);
    g_string_free(report, TRUE);
}

void mcx_load_keys(void)
{
    load(true);
}

void mcx_check_log_budget(void)
{
    GString *report = g_string_new(NULL);

    if (mcx_clues_ran_out(mcx_store_clues(mcx_current_session()->store)))
        collect_problem(report, "the search of the logs has reached its limit, so a missing key may be in "
                                "them; cut them down to the test");
    if (report->len > 0)
        report_failure("%s", report->str);
    g_string_free(report, TRUE);
}

static void poll_key_files(mcx_capture *capture)
{
    int64_t start = g_get_monotonic_time();

    if (start < capture->next_poll_us)
        return;
    bool changed = mcx_key_files_signature() != capture->key_files_signature;
    capture->next_poll_us =
        start + MAX(POLL_INTERVAL_US, POLL_COST_FACTOR * (g_get_monotonic_time() - start));
    if (changed) {
        load(false);
        mcx_deliveries_match_again(capture->session->deliveries);
    }
}

void mcx_capture_refresh(int64_t now_us)
{
    mcx_capture *capture = mcx_open_capture;

    capture->session->settled = false;
    /* The clock of the capture is the cheaper one to read. */
    if (now_us / POLL_INTERVAL_US != capture->polled_at_capture_us / POLL_INTERVAL_US) {
        capture->polled_at_capture_us = now_us;
        poll_key_files(capture);
    }
    mcx_waiting_run(mcx_store_waiting(capture->session->store));
}
