/* The HTML report: one page without scripts, which loads nothing.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/report/format.h"
#include "tools/check/report/verdict.h"
#include "tools/check/write/writers.h"

static const unsigned char style[] = {
#include "report_css.inc"
};

/* A browser slows down beyond these. The JSON report has all. */
enum {
    MAX_DETAILED_CALLS = 200,
    MAX_BURST_ROWS = 500,
    MAX_MESSAGE_ROWS = 200,
};

const char *mcx_finding_class(const mcx_report_finding *finding)
{
    return finding->standing == MCX_COUNTS ? mcx_severity_name(finding->severity) : "excused";
}

static void write_fact(GString *out, const char *name, const char *value)
{
    if (value)
        mcx_markup(out, "<dt>%s</dt><dd>%s</dd>\n", name, value);
}

/* titles is separated by "|". */
static void open_table(GString *out, const char *titles)
{
    char **columns = g_strsplit(titles, "|", -1);

    g_string_append(out, "<div class=\"scroll\"><table><thead><tr>");
    for (char **title = columns; *title; title++)
        mcx_markup(out, "<th>%s</th>", *title);
    g_string_append(out, "</tr></thead><tbody>\n");
    g_strfreev(columns);
}

static void close_table(GString *out)
{
    g_string_append(out, "</tbody></table></div>\n");
}

static void write_verdict(GString *out, const mcx_report *report)
{
    mcx_markup(
        out,
        "<header class=\"status%d\"><p>Mission Critical traffic check</p><h1>%s</h1><p>%s</p></header>\n",
        (int)report->status, mcx_verdict_name(report->status), report->reason);
    g_string_append(out, "<dl>\n");
    write_fact(out, "Scope", mcx_scope_text(report));
    write_fact(out, "Policy", mcx_policy_text(report));
    if (report->has_traffic) {
        write_fact(out, "Findings",
                   mcx_say(report, "%s, %s, %s", mcx_count(report, report->counted[MCX_ERROR], "error"),
                           mcx_count(report, report->counted[MCX_WARNING], "warning"),
                           mcx_count(report, report->counted[MCX_NOTE], "note")));
        write_fact(out, "Packets", mcx_packets_text(report));
    }
    if (report->out_of_scope > 0)
        write_fact(out, "Out of scope", mcx_count(report, report->out_of_scope, "finding"));
    for (unsigned i = 0; i < report->unmet->len; i++)
        write_fact(out, "Expected in vain", mcx_say(report, "%s", (const char *)report->unmet->pdata[i]));
    g_string_append(out, "</dl>\n");
}

static void write_finding(GString *out, const mcx_report *report, const mcx_report_finding *finding)
{
    mcx_markup(
        out,
        "<article id=\"finding%td\" class=\"finding %s\"><h4><span class=\"tag\">%s</span> <code>%s</code> "
        "<span class=\"clause\">%s</span></h4>\n<p>%s</p>\n<dl>\n",
        finding - &g_array_index(report->findings, mcx_report_finding, 0), mcx_finding_class(finding),
        mcx_finding_label(finding), finding->info->id, finding->info->clause, finding->is.text);
    write_fact(out, "Sender", mcx_sender(report, &finding->is.tally));
    if (mcx_blames_receiver(finding))
        write_fact(out, "Receiver", mcx_receiver(report, &finding->is.tally));
    write_fact(out, "Where", mcx_finding_frames(report, finding));
    write_fact(out, "What to do", finding->info->advice);
    g_string_append(out, "</dl></article>\n");
}

static void write_result(GString *out, const mcx_report_call *call)
{
    const mcx_report_finding *gravest = call->findings->len > 0 ? call->findings->pdata[0] : NULL;
    const char *class = "good", *word = "passed";

    if (gravest && mcx_finding_fails(gravest)) {
        class = "error";
        word = "failed";
    } else if (call->closed > 0) {
        class = "warning";
        word = "not all opened";
    } else if (gravest && gravest->standing == MCX_COUNTS && gravest->severity == MCX_WARNING) {
        class = "warning";
        word = "warnings";
    }
    mcx_markup(out, "<span class=\"tag %s\">%s</span>", class, word);
}

static void write_call_list(GString *out, const mcx_report *report)
{
    g_string_append(out, "<section><h2>Calls</h2>\n");
    open_table(out, "Call|Result|What|SIP|Length|Bursts");
    MCX_EACH (const mcx_report_call, call, report->calls) {
        if (!call->in_scope)
            continue;
        mcx_markup(out, "<tr><td><a href=\"#call%u\">%u</a></td><td>", call->is.number, call->is.number);
        write_result(out, call);
        mcx_markup(out, "</td><td class=\"text\">%s</td><td>%s</td><td>%s</td><td>%u</td></tr>\n",
                   mcx_call_title(report, call), mcx_sip_result(report, call),
                   mcx_duration(report, call->is.end.time_us - call->is.start.time_us), call->is.bursts->len);
    }
    close_table(out);
    g_string_append(out, "</section>\n");
}

static const char *frame_or_blank(const mcx_report *report, uint32_t frame)
{
    return frame != 0 ? mcx_frame_name(report, frame) : "";
}

static const char *duration_or_blank(const mcx_report *report, int64_t us)
{
    return us >= 0 ? mcx_duration(report, us) : "";
}

static void write_burst(GString *out, const mcx_report *report, const mcx_burst *burst)
{
    const struct {
        bool applies;
        const char *word;
    } remarks[] = { { burst->without_grant, "without a grant" },
                    { burst->queued, "queued" },
                    { burst->revoked, "revoked" },
                    { !burst->authenticated, "unauthenticated" } };

    mcx_markup(out,
               "<tr><td>%u</td><td "
               "class=\"text\">%s</td><td>%s</td><td>%s</td><td>%s</td><td>%s</td><td>%s</td><td>",
               burst->number, mcx_talker_name(report, burst), frame_or_blank(report, burst->request.frame),
               frame_or_blank(report, burst->grant.frame), frame_or_blank(report, burst->release.frame),
               duration_or_blank(report, burst->access_us),
               burst->packets == 0
                   ? "none"
                   : mcx_say(report, "%s in %s", mcx_count(report, burst->packets, "packet"),
                             mcx_duration(report, burst->last_media.time_us - burst->first_media.time_us)));
    for (size_t i = 0; i < G_N_ELEMENTS(remarks); i++) {
        if (remarks[i].applies)
            mcx_markup(out, "<span class=\"tag excused\">%s</span> ", remarks[i].word);
    }
    g_string_append(out, "</td></tr>\n");
}

/* Opens a part that folds away, with a table of the first shown rows of count. False if there are none. */
static bool open_details(GString *out, const char *title, unsigned shown, unsigned count, const char *columns)
{
    if (count == 0)
        return false;
    if (shown < count)
        mcx_markup(out, "<details><summary>%s (the first %u of %u)</summary>\n", title, shown, count);
    else
        mcx_markup(out, "<details><summary>%s (%u)</summary>\n", title, count);
    open_table(out, columns);
    return true;
}

static void close_details(GString *out)
{
    close_table(out);
    g_string_append(out, "</details>\n");
}

static void write_bursts(GString *out, const mcx_report *report, const mcx_report_call *call)
{
    unsigned shown = MIN(call->is.bursts->len, MAX_BURST_ROWS);

    if (!open_details(out, "Talk bursts", shown, call->is.bursts->len,
                      "Burst|Talker|Request frame|Grant frame|End frame|Access time|Media|Remarks"))
        return;
    for (unsigned i = 0; i < shown; i++)
        write_burst(out, report, call->is.bursts->pdata[i]);
    close_details(out);
}

static void write_keys(GString *out, const mcx_report *report, const mcx_report_call *call)
{
    if (!open_details(out, "Keys", call->keys->len, call->keys->len,
                      "Key|Name|Delivered in frame|First frame|Last frame|Opened|Closed"))
        return;
    MCX_EACH (const mcx_key_use, use, call->keys) {
        mcx_markup(out,
                   "<tr><td>%s</td><td class=\"text\">%s</td><td>%s</td><td>%s</td><td>%s</td><td>%u</td>"
                   "<td>%u</td></tr>\n",
                   mcx_key_name(report, use->key_id), use->name ? use->name : "",
                   frame_or_blank(report, use->key_frame), mcx_frame_name(report, use->first.frame),
                   mcx_frame_name(report, use->last.frame), use->opened, use->closed);
    }
    close_details(out);
}

static void write_messages(GString *out, const mcx_report *report, const mcx_report_call *call)
{
    unsigned count = 0, shown = 0;

    MCX_EACH_POINTER (const mcx_event, event, call->is.events)
        count += event->kind == MCX_EVENT_CONTROL;
    if (!open_details(out, "Control messages", MIN(count, MAX_MESSAGE_ROWS), count,
                      "Frame|Time|Message|User|From|To|Answered after"))
        return;
    MCX_EACH_POINTER (const mcx_event, message, call->is.events) {
        if (message->kind != MCX_EVENT_CONTROL || shown++ >= MAX_MESSAGE_ROWS)
            continue;
        mcx_markup(
            out,
            "<tr><td>%s</td><td>%.3f s</td><td>%s%s</td><td class=\"text\">%s</td><td>%s</td><td>%s</td>"
            "<td>%s</td></tr>\n",
            mcx_frame_name(report, message->origin.frame),
            (double)(message->origin.time_us - call->is.start.time_us) / G_USEC_PER_SEC, message->title,
            message->authenticated ? "" : " (unauthenticated)", message->user ? message->user : "",
            mcx_sender(report, &(mcx_tally){ .src = message->origin.src }),
            mcx_sender(report, &(mcx_tally){ .src = message->origin.dst }),
            duration_or_blank(report, message->response_us));
    }
    close_details(out);
}

static void write_call(GString *out, const mcx_report *report, const mcx_report_call *call, bool in_detail)
{
    const char *start = mcx_time(report, call->is.start.time_us);

    mcx_markup(out, "<section id=\"call%u\"><h2>Call %u ", call->is.number, call->is.number);
    write_result(out, call);
    mcx_markup(out, "</h2>\n<p class=\"title\">%s</p>\n<dl>\n", mcx_call_title(report, call));
    write_fact(out, "Start", start ? mcx_say(report, "%.10s %.12s UTC", start, start + 11) : NULL);
    write_fact(out, "Frames",
               mcx_say(report, "%s to %s, %s%s%s", mcx_frame_name(report, call->is.start.frame),
                       mcx_frame_name(report, call->is.end.frame),
                       mcx_duration(report, call->is.end.time_us - call->is.start.time_us),
                       call->is.start_seen ? "" : "; its setup is not captured",
                       call->is.end_seen ? "" : "; its release is not captured"));
    write_fact(out, "Signalling", mcx_sip_result(report, call));
    write_fact(out, "Call-ID", call->is.call_ids->len > 0 ? call->is.call_ids->pdata[0] : NULL);
    write_fact(out, "Access time", mcx_access_text(report, &call->access));
    g_string_append(out, "</dl>\n");
    if (in_detail)
        mcx_write_timeline(out, report, call);
    for (unsigned i = 0; i < call->findings->len; i++)
        write_finding(out, report, call->findings->pdata[i]);
    if (in_detail) {
        write_bursts(out, report, call);
        write_keys(out, report, call);
        write_messages(out, report, call);
    } else {
        g_string_append(out, "<p>For its timeline, run mcx-check with --call.</p>\n");
    }
    g_string_append(out, "</section>\n");
}

static void write_outside_calls(GString *out, const mcx_report *report)
{
    unsigned written = 0;

    MCX_EACH (const mcx_report_finding, finding, report->findings) {
        const mcx_report_call *call = mcx_report_call_at(report, finding->is.tally.call);

        if (call && call->in_scope)
            continue;
        if (written++ == 0)
            g_string_append(out, "<section><h2>Outside calls</h2>\n");
        write_finding(out, report, finding);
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
        write_fact(out, "Key file", report->key_problems->pdata[i]);
    write_fact(out, "mcx-check", MCX_VERSION);
    write_fact(out, "Wireshark", report->wireshark_version);
    write_fact(out, "Created", report->created);
    write_fact(out, "Exit status", mcx_say(report, "%d", (int)report->status));
    g_string_append(out, "</dl></section>\n");
}

void mcx_write_html(GString *out, const mcx_report *report)
{
    unsigned written = 0;

    mcx_markup(out,
               "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
               "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src "
               "'unsafe-inline'\">\n"
               "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
               "<title>mcx-check: %s</title>\n<style>\n",
               mcx_verdict_name(report->status));
    g_string_append_len(out, (const char *)style, sizeof style);
    g_string_append(out, "</style></head><body><main>\n");
    write_verdict(out, report);
    write_missing_keys(out, report);
    if (report->calls_in_scope > 1)
        write_call_list(out, report);
    MCX_EACH (const mcx_report_call, call, report->calls) {
        if (call->in_scope)
            write_call(out, report, call, written++ < MAX_DETAILED_CALLS);
    }
    write_outside_calls(out, report);
    write_record(out, report);
    g_string_append(out, "</main></body></html>\n");
}
