/* The summary for a terminal or a CI log.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/report/data.h"
#include "tools/check/report/format.h"
#include "tools/check/report/story.h"
#include "tools/check/write/writers.h"

/* The files of the other reports have all. */
enum {
    MAX_CAPTURES = 5,
    MAX_KEYS = 20,
    MAX_CALLS = 20,
    MAX_PROCEDURES = 20,
    MAX_MESSAGES = 20,
    MAX_FINDINGS = 30,
};

static void write_fact(GString *out, const char *name, const char *value)
{
    if (value)
        g_string_append_printf(out, "%-9s%s\n", name, value);
}

static void write_rest(GString *out, const mcx_report *report, unsigned count, unsigned shown,
                       const char *noun)
{
    if (count > shown)
        g_string_append_printf(out, "... and %s\n", mcx_count(report, count - shown, noun));
}

static void write_head(GString *out, const mcx_report *report)
{
    for (unsigned i = 0; i < MIN(report->captures->len, MAX_CAPTURES); i++) {
        const mcx_capture_file *capture = &g_array_index(report->captures, mcx_capture_file, i);

        write_fact(out, "Capture",
                   mcx_say(report, "%s, %s", capture->name, mcx_count(report, capture->frames, "frame")));
    }
    write_rest(out, report, report->captures->len, MAX_CAPTURES, "more capture");
    for (unsigned i = 0; i < MIN(report->logged_keys->len, MAX_KEYS); i++)
        write_fact(out, "Found",
                   mcx_logged_key_text(report, &g_array_index(report->logged_keys, mcx_logged_key, i)));
    write_rest(out, report, report->logged_keys->len, MAX_KEYS, "more key");
    write_fact(out, "Scope", mcx_scope_text(report));
    write_fact(out, "Policy", mcx_policy_text(report));
    write_fact(out, "Packets", mcx_packets_text(report));
}

static void write_call(GString *out, const mcx_report *report, const mcx_report_call *call)
{
    const char *access = mcx_access_text(report, &call->access), *speed = mcx_speed_text(report, call);

    g_string_append_printf(out, "Call %u: %s\n", call->is.number, mcx_call_title(report, call));
    g_string_append_printf(
        out, "    frames %s to %s, %s, %s, %s\n", mcx_frame_name(report, call->is.start.frame),
        mcx_frame_name(report, call->is.end.frame),
        mcx_duration(report, call->is.end.time_us - call->is.start.time_us), mcx_sip_result(report, call),
        mcx_count(report, call->is.bursts->len, "talk burst"));
    g_string_append_printf(out, "    outcome: %s\n", mcx_outcome_text(report, call));
    if (access)
        g_string_append_printf(out, "    access time: %s\n", access);
    if (speed)
        g_string_append_printf(out, "    %s\n", speed);
}

static void write_calls(GString *out, const mcx_report *report)
{
    unsigned shown = 0;

    if (report->calls_in_scope > 0)
        g_string_append_c(out, '\n');
    MCX_EACH (const mcx_report_call, call, report->calls) {
        if (call->in_scope && shown++ < MAX_CALLS)
            write_call(out, report, call);
    }
    write_rest(out, report, report->calls_in_scope, MAX_CALLS, "more call");
}

/* Where there are many, those that succeeded give way. */
static void write_procedures(GString *out, const mcx_report *report)
{
    unsigned shown = 0;

    if (report->procedures_in_scope > 0)
        g_string_append_c(out, '\n');
    MCX_EACH (const mcx_report_procedure, procedure, report->procedures) {
        if (procedure->in_scope && shown < MAX_PROCEDURES &&
            (report->procedures_in_scope <= MAX_PROCEDURES || procedure->is.result != MCX_SUCCEEDED)) {
            g_string_append_printf(out, "Frame %s: %s: %s\n",
                                   mcx_frame_name(report, procedure->is.start.frame), procedure->is.summary,
                                   mcx_result_text(report, procedure));
            shown++;
        }
    }
    write_rest(out, report, report->procedures_in_scope, shown, "more procedure");
}

/* Without their texts, as a CI log has many readers. Where there are many, those that arrived give way. */
static void write_data(GString *out, const mcx_report *report)
{
    unsigned shown = 0;

    if (report->data->len > 0)
        g_string_append_c(out, '\n');
    MCX_EACH (const mcx_data_item, item, report->data) {
        if (shown == MAX_MESSAGES ||
            (report->data->len > MAX_MESSAGES && item->receipt < MCX_RECEIPT_UNDELIVERED))
            continue;
        g_string_append_printf(
            out, "Frame %s: %s, from %s to %s: %s%s\n", mcx_frame_name(report, item->is.tally.first.frame),
            mcx_data_title(report, item), mcx_data_sender(report, item), mcx_data_receiver(report, item),
            mcx_receipt_name(item->receipt), mcx_data_details(report, item));
        shown++;
    }
    write_rest(out, report, report->data->len, shown, "more message");
}

static void write_scenario(GString *out, const mcx_report *report)
{
    if (report->scenario->len > 0)
        g_string_append_c(out, '\n');
    MCX_EACH (const mcx_scenario_step, step, report->scenario) {
        g_string_append_printf(
            out, "Step %s: %s%s\n", mcx_step_result_name(step->result), step->name,
            step->frame ? mcx_say(report, " (frame %s)", mcx_frame_name(report, step->frame)) : "");
        if (step->result == MCX_STEP_FAILED)
            g_string_append_printf(out, "    %s\n", mcx_step_failure(report, step));
    }
}

static void write_story(GString *out, const mcx_report *report)
{
    GPtrArray *story = mcx_tell_story(report);

    MCX_EACH_POINTER (const char, sentence, story)
        g_string_append_printf(out, "%s\n", sentence);
    if (story->len > 0)
        g_string_append_c(out, '\n');
    g_ptr_array_unref(story);
}

static void write_finding(GString *out, const mcx_report *report, const mcx_report_finding *finding)
{
    const mcx_tally *tally = &finding->is.tally;

    g_string_append_printf(out, "%s: %s%s %s\n", mcx_finding_label(finding), finding->info->id,
                           tally->call ? mcx_say(report, " in call %u", tally->call) : "",
                           mcx_finding_parties(report, finding));
    g_string_append_printf(out, "    %s [%s]\n", finding->is.text, finding->is.clause);
    g_string_append_printf(out, "    %s\n", mcx_finding_frames(report, finding));
    if (finding->standing == MCX_COUNTS && finding->severity == MCX_ERROR)
        g_string_append_printf(out, "    %s\n", finding->info->advice);
}

static bool is_note(const mcx_report_finding *finding)
{
    return finding->severity == MCX_NOTE && finding->standing == MCX_COUNTS;
}

/* Notes are many and blame nobody, so each ID is shown once. */
static void write_notes(GString *out, const mcx_report *report)
{
    uint64_t counts[MCX_FINDING_COUNT] = { 0 };

    MCX_EACH (const mcx_report_finding, finding, report->findings)
        counts[finding->info - mcx_findings] += is_note(finding) ? finding->is.tally.count : 0;
    MCX_EACH (const mcx_report_finding, finding, report->findings) {
        uint64_t *count = &counts[finding->info - mcx_findings];

        if (!is_note(finding) || *count == 0)
            continue;
        g_string_append_printf(out, "note: %s, %s\n    frame %s: %s\n", finding->info->id,
                               mcx_count(report, *count, "time"),
                               mcx_frame_name(report, finding->is.tally.first.frame), finding->is.text);
        *count = 0;
    }
}

static void write_findings(GString *out, const mcx_report *report)
{
    unsigned count = 0;

    if (report->findings->len > 0 || report->out_of_scope > 0)
        g_string_append_c(out, '\n');
    MCX_EACH (const mcx_report_finding, finding, report->findings) {
        if (!is_note(finding) && count++ < MAX_FINDINGS)
            write_finding(out, report, finding);
    }
    write_rest(out, report, count, MAX_FINDINGS, "more finding");
    write_notes(out, report);
    if (report->out_of_scope > 0)
        g_string_append_printf(out, "Out of scope: %s\n", mcx_count(report, report->out_of_scope, "finding"));
}

static void write_missing_keys(GString *out, const mcx_report *report)
{
    if (report->missing_keys->len > 0)
        g_string_append(out, "\n# Missing keys. Fill in the blanks, and pass this table with --keys.\n");
    MCX_EACH (const mcx_missing_key, key, report->missing_keys)
        g_string_append_printf(out, "%s\n", mcx_missing_key_row(report, key));
    for (mcx_hint_kind kind = 0; kind < MCX_HINTS; kind++) {
        const char *hint = mcx_hint_text(report, kind);

        if (hint)
            g_string_append_printf(out, "# %s\n", hint);
    }
}

void mcx_write_summary(GString *out, const mcx_report *report)
{
    char *verdict = g_ascii_strup(mcx_verdict_name(report->status), -1);
    const char *outcomes = report->failure ? NULL : mcx_outcomes_text(report);

    if (report->frames > 0) {
        write_story(out, report);
        write_head(out, report);
        write_procedures(out, report);
        write_calls(out, report);
        write_data(out, report);
        write_scenario(out, report);
        write_findings(out, report);
        write_missing_keys(out, report);
        g_string_append_c(out, '\n');
    }
    for (unsigned i = 0; i < report->exports->len; i++)
        g_string_append_printf(out, "%s\n", (const char *)report->exports->pdata[i]);
    g_string_append_printf(out, "%s: %s", verdict, report->reason);
    if (outcomes)
        g_string_append_printf(
            out, "%s %s", report->status == MCX_PASSED && mcx_has_trouble(report) ? "; but" : ";", outcomes);
    g_string_append_c(out, '\n');
    g_free(verdict);
}
