/* The HTML report: one page without scripts, which loads nothing.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/write/html.h"
#include "keys/base/text.h"
#include "tools/check/report/data.h"

enum {
    MAX_TEXT_LEN = 500
};

static const unsigned char style[] = {
#include "report_css.inc"
};

static void write_header(GString *out, const mcx_report *report)
{
    GPtrArray *story = mcx_tell_story(report);
    bool is_qualified = report->status == MCX_PASSED && mcx_has_trouble(report);

    mcx_markup(
        out,
        "<header class=\"%s\"><p>Mission Critical traffic check</p><h1>%s%s</h1><p class=\"title\">%s</p>\n",
        is_qualified ? "warning" : mcx_say(report, "status%d", (int)report->status),
        mcx_verdict_name(report->status), is_qualified ? " the rules, but not all worked" : "",
        report->reason);
    MCX_EACH_POINTER (const char, sentence, story)
        mcx_markup(out, "<p>%s</p>\n", sentence);
    g_string_append(out, "</header>\n");
    g_ptr_array_unref(story);
}

static void write_verdict(GString *out, const mcx_report *report)
{
    write_header(out, report);
    g_string_append(out, "<dl>\n");
    mcx_html_fact(out, "Scope", mcx_scope_text(report));
    mcx_html_fact(out, "Policy", mcx_policy_text(report));
    if (report->has_traffic) {
        mcx_html_fact(out, "Findings",
                      mcx_say(report, "%s, %s, %s", mcx_count(report, report->counted[MCX_ERROR], "error"),
                              mcx_count(report, report->counted[MCX_WARNING], "warning"),
                              mcx_count(report, report->counted[MCX_NOTE], "note")));
        mcx_html_fact(out, "Packets", mcx_packets_text(report));
    }
    if (report->out_of_scope > 0)
        mcx_html_fact(out, "Out of scope", mcx_count(report, report->out_of_scope, "finding"));
    for (unsigned i = 0; i < report->unmet->len; i++)
        mcx_html_fact(out, "Expected in vain", mcx_say(report, "%s", (const char *)report->unmet->pdata[i]));
    g_string_append(out, "</dl>\n");
}

static void write_scenario(GString *out, const mcx_report *report)
{
    static const char *const classes[] = {
        [MCX_STEP_SKIPPED] = "excused", [MCX_STEP_PASSED] = "good", [MCX_STEP_FAILED] = "error"
    };

    if (report->scenario->len == 0)
        return;
    g_string_append(out, "<section><h2>Scenario</h2>\n");
    mcx_html_open_table(out, "Step|Result|Frame|");
    MCX_EACH (const mcx_scenario_step, step, report->scenario) {
        mcx_markup(out,
                   "<tr><td class=\"text\">%s</td><td><span class=\"tag %s\">%s</span></td><td>%s</td><td "
                   "class=\"text\">%s</td></tr>\n",
                   step->name, classes[step->result], mcx_step_result_name(step->result),
                   step->frame ? mcx_frame_name(report, step->frame) : "",
                   step->result == MCX_STEP_FAILED ? mcx_step_failure(report, step) : "");
    }
    mcx_html_close_table(out);
    g_string_append(out, "</section>\n");
}

static void write_data(GString *out, const mcx_report *report)
{
    static const char *const classes[MCX_RECEIPTS] = { "excused", "excused", "good", "error", "error" };

    if (report->data->len == 0)
        return;
    g_string_append(out, "<section><h2>Messages and files</h2>\n");
    mcx_html_open_table(out, "Frame|Sender|Receiver|Content|Result");
    MCX_EACH (const mcx_data_item, item, report->data) {
        const mcx_hop_piece *is = &item->is;
        char *text = mcx_printable(mcx_slice(is->text, 0, MAX_TEXT_LEN));

        mcx_markup(out,
                   "<tr><td>%s</td><td class=\"text\">%s</td><td class=\"text\">%s</td><td "
                   "class=\"text\">%s<br><code>%s%s</code></td>"
                   "<td class=\"text\"><span class=\"tag %s\">%s</span>%s</td></tr>\n",
                   mcx_frame_name(report, is->tally.first.frame), mcx_data_sender(report, item),
                   mcx_data_receiver(report, item), mcx_data_title(report, item), text,
                   is->text.len > MAX_TEXT_LEN ? "..." : "", classes[item->receipt],
                   mcx_receipt_name(item->receipt), mcx_data_details(report, item));
        g_free(text);
    }
    mcx_html_close_table(out);
    g_string_append(out, "</section>\n");
}

static void write_outside_calls(GString *out, const mcx_report *report)
{
    unsigned written = 0;

    MCX_EACH (const mcx_report_finding, finding, report->findings) {
        const mcx_report_call *call = mcx_report_call_at(report, finding->is.tally.call);

        if ((call && call->in_scope) || finding->is_in_procedure)
            continue;
        if (written++ == 0)
            g_string_append(out, "<section><h2>Outside calls</h2>\n");
        mcx_html_finding(out, report, finding);
    }
    if (written > 0)
        g_string_append(out, "</section>\n");
}

static void write_missing_keys(GString *out, const mcx_report *report)
{
    if (report->missing_keys->len > 0) {
        g_string_append(
            out, "<section><h2>Missing keys</h2>\n<p>Fill in the blanks to make a key table.</p>\n<pre>");
        MCX_EACH (const mcx_missing_key, key, report->missing_keys)
            mcx_markup(out, "%s\n", mcx_missing_key_row(report, key));
        g_string_append(out, "</pre></section>\n");
    }
    for (mcx_hint_kind kind = 0; kind < MCX_HINTS; kind++) {
        const char *hint = mcx_hint_text(report, kind);

        if (hint)
            mcx_markup(out, "<p class=\"finding note\">%s</p>\n", hint);
    }
}

static void write_record(GString *out, const mcx_report *report)
{
    g_string_append(out, "<section><h2>Test record</h2>\n<dl>\n");
    MCX_EACH (const mcx_capture_file, capture, report->captures) {
        mcx_markup(out, "<dt>Capture</dt><dd>%s, %s<br>SHA-256 <code>%s</code></dd>\n", capture->name,
                   mcx_count(report, capture->frames, "frame"),
                   capture->sha256 ? capture->sha256 : "unknown");
    }
    for (unsigned i = 0; i < report->key_problems->len; i++)
        mcx_html_fact(out, "Key file", report->key_problems->pdata[i]);
    MCX_EACH (const mcx_logged_key, key, report->logged_keys)
        mcx_html_fact(out, "Found", mcx_logged_key_text(report, key));
    mcx_html_fact(out, "mcx-check", MCX_VERSION);
    mcx_html_fact(out, "Wireshark", report->wireshark_version);
    mcx_html_fact(out, "Created", report->created);
    mcx_html_fact(out, "Exit status", mcx_say(report, "%d", (int)report->status));
    g_string_append(out, "</dl></section>\n");
}

void mcx_write_html(GString *out, const mcx_report *report)
{
    mcx_ladders *ladders = mcx_ladders_new(report);

    mcx_markup(out,
               "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
               "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src "
               "'unsafe-inline'; media-src data:\">\n"
               "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
               "<title>mcx-check: %s</title>\n<style>\n",
               mcx_verdict_name(report->status));
    g_string_append_len(out, (const char *)style, sizeof style);
    g_string_append(out, "</style></head><body><main>\n");
    write_verdict(out, report);
    write_missing_keys(out, report);
    write_scenario(out, report);
    write_data(out, report);
    mcx_html_calls(out, report, ladders);
    mcx_html_procedures(out, report, ladders);
    write_outside_calls(out, report);
    write_record(out, report);
    g_string_append(out, "</main></body></html>\n");
    mcx_ladders_free(ladders);
}
