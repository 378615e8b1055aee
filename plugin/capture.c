/* The life of the state of a capture.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/capture.h"

#include "plugin/bodies.h"
#include "plugin/calls.h"
#include "plugin/learn.h"
#include "plugin/packet-control.h"
#include "plugin/preferences.h"

#include <wsutil/report_message.h>

enum {
    POLL_INTERVAL_US = G_USEC_PER_SEC / 2,
    POLL_COST_FACTOR = 200, /* polling a large folder takes at most this share of the time */
    MAX_REPORTED_PROBLEMS = 200,
};

mcx_capture *mcx_open_capture;

mcx_store *mcx_capture_store(void)
{
    return mcx_open_capture ? mcx_open_capture->store : NULL;
}

static void collect_problem(void *report, const char *text)
{
    GHashTable *reported = mcx_open_capture->reported_problems;
    guint count = g_hash_table_size(reported);

    if (count > MAX_REPORTED_PROBLEMS || !g_hash_table_add(reported, g_strdup(text)))
        return;
    g_string_append_printf(report, "%smcx: %s", ((GString *)report)->len ? "\n" : "",
                           count < MAX_REPORTED_PROBLEMS ? text : "further problems are not listed");
}

/* All problems go into one report, which is one dialog in the GUI. */
static void load_keys(mcx_capture *capture)
{
    GString *report = g_string_new(NULL);
    mcx_loader *loader = mcx_loader_new(capture->store, collect_problem, report);

    capture->key_files_signature = mcx_key_files_signature();
    mcx_add_configured_keys(loader);
    mcx_loader_finish(loader);
    if (report->len > 0)
        report_failure("%s", report->str);
    g_string_free(report, TRUE);
}

MCX_RARE static void poll_key_files(mcx_capture *capture)
{
    int64_t start = g_get_monotonic_time();

    if (start < capture->next_poll_us)
        return;
    bool changed = mcx_key_files_signature() != capture->key_files_signature;
    capture->next_poll_us =
        start + MAX(POLL_INTERVAL_US, POLL_COST_FACTOR * (g_get_monotonic_time() - start));
    if (changed) {
        load_keys(capture);
        mcx_deliveries_match_again(capture->deliveries);
    }
}

void mcx_capture_refresh(int64_t now_us)
{
    mcx_capture *capture = mcx_open_capture;

    capture->settled = false;
    /* The clock of the capture is the cheaper one to read. */
    if (now_us / POLL_INTERVAL_US != capture->polled_at_capture_us / POLL_INTERVAL_US) {
        capture->polled_at_capture_us = now_us;
        poll_key_files(capture);
    }
    mcx_waiting_run(mcx_store_waiting(capture->store));
}

static void learn_late_control(const mcx_origin *origin, uint32_t key_id, mcx_bytes plaintext)
{
    mcx_learn_control(&(mcx_control_context){ *origin, MCX_SENT_OPENED, true, key_id }, plaintext);
}

static GHashTable *table_by_number(GDestroyNotify free_value)
{
    return g_hash_table_new_full(NULL, NULL, NULL, free_value);
}

static void close_capture(void)
{
    mcx_capture *capture = mcx_open_capture;

    if (!capture)
        return;
    mcx_calls_close();
    mcx_open_capture = NULL;
    g_hash_table_unref(capture->reported_problems);
    g_ptr_array_unref(capture->closed_xml);
    g_hash_table_unref(capture->rtp_formats);
    g_hash_table_unref(capture->dependencies);
    g_hash_table_unref(capture->kms_problems);
    g_hash_table_unref(capture->copied_frames);
    g_hash_table_unref(capture->bodies_seen);
    g_hash_table_unref(capture->dialogs);
    mcx_xml_opener_free(capture->xml);
    mcx_streams_free(capture->streams);
    mcx_setups_free(capture->setups);
    mcx_deliveries_free(capture->deliveries);
    mcx_store_free(capture->store);
    g_free(capture);
}

static void open_capture(void)
{
    mcx_capture *capture = g_new0(mcx_capture, 1);

    close_capture();
    capture->enabled = proto_is_protocol_enabled(find_protocol_by_id(proto_mcx));
    capture->store = mcx_store_new();
    capture->deliveries = mcx_deliveries_new(capture->store);
    capture->setups = mcx_setups_new();
    capture->streams = mcx_streams_new(capture->store, capture->setups, learn_late_control);
    capture->xml = mcx_xml_opener_new(capture->store);
    capture->dialogs = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    capture->bodies_seen = g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL);
    capture->copied_frames = table_by_number(NULL);
    capture->kms_problems = table_by_number((GDestroyNotify)g_ptr_array_unref);
    capture->dependencies = table_by_number((GDestroyNotify)g_array_unref);
    capture->rtp_formats = g_hash_table_new_full(mcx_rtp_format_hash, mcx_rtp_format_equal, g_free,
                                                 (GDestroyNotify)rtp_dyn_payload_free);
    capture->closed_xml = g_ptr_array_new_with_free_func(g_free);
    capture->reported_problems = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    mcx_open_capture = capture;

    mcx_calls_open();
    mcx_take_media_types();
    if (capture->enabled)
        load_keys(capture);
}

static void settle_capture(void)
{
    mcx_capture *capture = mcx_open_capture;

    if (!capture || capture->settled)
        return;
    mcx_waiting_run(mcx_store_waiting(capture->store));
    mcx_learn_closed_xml_again();
    mcx_streams_settle(capture->streams);
    mcx_calls_settle();
    capture->settled = true;
}

void mcx_register_capture(void)
{
    register_init_routine(open_capture);
    register_postseq_cleanup_routine(settle_capture);
    register_cleanup_routine(close_capture);
}
