/* The life of the state of a capture.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/lifecycle.h"

#include "plugin/hooks/hooks.h"
#include "plugin/ws/capture.h"
#include "plugin/ws/preferences.h"

mcx_capture *mcx_open_capture;

static void close_capture(void)
{
    if (!mcx_open_capture)
        return;
    mcx_check_log_budget(); /* one pass of tshark ends without settle_capture */

    mcx_capture *capture = g_steal_pointer(&mcx_open_capture);

    for (size_t i = 0; i < MCX_TAP_KINDS; i++)
        g_ptr_array_unref(capture->tapped.of[i]);
    g_ptr_array_unref(capture->key_problems);
    g_hash_table_unref(capture->rtp_formats);
    g_hash_table_unref(capture->dependencies);
    mcx_session_free(capture->session);
    g_free(capture);
}

static void open_capture(void)
{
    mcx_capture *capture = g_new0(mcx_capture, 1);

    close_capture();
    capture->session = mcx_session_new(mcx_access_limit_us());
    capture->enabled = proto_is_protocol_enabled(find_protocol_by_id(proto_mcx));
    capture->dependencies = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_array_unref);
    capture->rtp_formats = g_hash_table_new_full(mcx_rtp_format_hash, mcx_rtp_format_equal, g_free,
                                                 (GDestroyNotify)rtp_dyn_payload_free);
    capture->key_problems = g_ptr_array_new_with_free_func(g_free);
    for (size_t i = 0; i < MCX_TAP_KINDS; i++)
        capture->tapped.of[i] = g_ptr_array_new();
    mcx_open_capture = capture;
    mcx_take_media_types();
    if (capture->enabled) {
        mcx_keep_udp_hooked();
        mcx_take_msrp_ports();
        mcx_load_keys();
    }
}

static void settle_capture(void)
{
    if (!mcx_open_capture)
        return;
    mcx_session_settle(mcx_current_session());
    mcx_check_log_budget();
}

void mcx_register_lifecycle(void)
{
    register_init_routine(open_capture);
    register_postseq_cleanup_routine(settle_capture);
    register_cleanup_routine(close_capture);
}
