/* The life of a report.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/report/report.h"

#include "keys/base/text.h"

#define NEW_ARRAY(type) g_array_new(FALSE, TRUE, sizeof(type))

mcx_report *mcx_report_new(const mcx_options *options)
{
    mcx_report *report = g_new0(mcx_report, 1);
    GDateTime *now = g_date_time_new_now_utc();
    char *created = g_date_time_format(now, "%Y-%m-%dT%H:%M:%SZ");

    report->options = options;
    report->texts = g_string_chunk_new(4096);
    report->created = mcx_say(report, "%s", created);
    report->captures = NEW_ARRAY(mcx_capture_file);
    report->frame_runs = NEW_ARRAY(mcx_frame_run);
    report->calls = NEW_ARRAY(mcx_report_call);
    report->procedures = NEW_ARRAY(mcx_report_procedure);
    report->pieces = NEW_ARRAY(mcx_hop_piece);
    report->exchanges = NEW_ARRAY(mcx_file_exchange);
    report->data = NEW_ARRAY(mcx_data_item);
    report->logged_keys = NEW_ARRAY(mcx_logged_key);
    report->identities = NEW_ARRAY(mcx_party);
    report->evidence = NEW_ARRAY(mcx_step);
    report->scenario = NEW_ARRAY(mcx_scenario_step);
    report->traffic = NEW_ARRAY(mcx_traffic);
    report->findings = NEW_ARRAY(mcx_report_finding);
    report->missing_keys = NEW_ARRAY(mcx_missing_key);
    report->key_problems = g_ptr_array_new();
    report->exports = g_ptr_array_new();
    report->unmet = g_ptr_array_new();
    report->sounds = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    g_free(created);
    g_date_time_unref(now);
    return report;
}

static void free_burst(gpointer burst)
{
    g_array_unref(((mcx_burst *)burst)->listeners);
    g_free(burst);
}

mcx_report_call *mcx_report_add_call(mcx_report *report, const mcx_call *model)
{
    mcx_report_call call = { *model, NEW_ARRAY(mcx_message), .keys = NEW_ARRAY(mcx_key_use),
                             .findings = g_ptr_array_new() };

    call.is.number = report->calls->len + 1;
    call.is.call_ids = g_ptr_array_new();
    call.is.parties = NEW_ARRAY(mcx_party);
    call.is.key_changes = NEW_ARRAY(mcx_key_change);
    call.is.bursts = g_ptr_array_new_with_free_func(free_burst);
    call.is.causes = NEW_ARRAY(mcx_finding);
    g_array_append_val(report->calls, call);
    return mcx_report_call_at(report, call.is.number);
}

mcx_report_call *mcx_report_call_at(const mcx_report *report, unsigned number)
{
    if (number == 0 || number > report->calls->len)
        return NULL;
    return &g_array_index(report->calls, mcx_report_call, number - 1);
}

void mcx_report_free(mcx_report *report)
{
    MCX_EACH (mcx_report_call, call, report->calls) {
        g_ptr_array_unref(call->is.call_ids);
        g_array_unref(call->is.parties);
        g_array_unref(call->is.key_changes);
        g_ptr_array_unref(call->is.bursts);
        g_array_unref(call->is.causes);
        g_array_unref(call->messages);
        g_array_unref(call->keys);
        g_ptr_array_unref(call->findings);
    }
    MCX_EACH (mcx_report_procedure, procedure, report->procedures) {
        g_array_unref(procedure->messages);
        g_ptr_array_unref(procedure->findings);
    }
    MCX_EACH (mcx_scenario_step, step, report->scenario)
        g_array_unref(step->hits);
    MCX_EACH (mcx_data_item, item, report->data)
        g_array_unref(item->recipients);
    g_array_unref(report->data);
    g_array_unref(report->pieces);
    g_array_unref(report->exchanges);
    g_array_unref(report->procedures);
    g_array_unref(report->logged_keys);
    g_array_unref(report->identities);
    g_array_unref(report->evidence);
    g_array_unref(report->scenario);
    g_array_unref(report->captures);
    g_array_unref(report->frame_runs);
    g_array_unref(report->calls);
    g_array_unref(report->traffic);
    g_array_unref(report->findings);
    g_array_unref(report->missing_keys);
    g_ptr_array_unref(report->key_problems);
    g_ptr_array_unref(report->exports);
    g_ptr_array_unref(report->unmet);
    g_hash_table_unref(report->sounds);
    g_string_chunk_free(report->texts);
    g_free(report);
}

G_GNUC_PRINTF(2, 0) static const char *say(const mcx_report *report, const char *format, va_list arguments)
{
    char *raw = g_strdup_vprintf(format, arguments);
    char *printable = mcx_printable(mcx_bytes_of_text(raw));
    const char *kept = g_string_chunk_insert_const(report->texts, printable);

    g_free(printable);
    g_free(raw);
    return kept;
}

const char *mcx_say(const mcx_report *report, const char *format, ...)
{
    va_list arguments;
    const char *text;

    va_start(arguments, format);
    text = say(report, format, arguments);
    va_end(arguments);
    return text;
}

bool mcx_fail(mcx_report *report, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    if (!report->failure)
        report->failure = say(report, format, arguments);
    va_end(arguments);
    return false;
}
