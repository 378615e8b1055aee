/* The calls in the HTML report.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/write/html.h"

#include "tools/check/report/verdict.h"

/* A browser slows down beyond these. The JSON report has all. */
enum {
    MAX_DETAILED_CALLS = 200,
    MAX_BURST_ROWS = 500,
    MAX_LISTENER_ROWS = 500,
};

static void write_result(GString *out, const mcx_report_call *call)
{
    static const char *const classes[MCX_OUTCOMES] = { [MCX_OUTCOME_UNKNOWN] = "excused",
                                                       [MCX_WORKED] = "good",
                                                       [MCX_DEGRADED] = "warning",
                                                       [MCX_CALL_FAILED] = "error" };
    const mcx_report_finding *gravest = mcx_pointer_at(call->findings, 0);

    mcx_markup(out, "<span class=\"tag %s\">%s</span>", classes[call->is.outcome],
               call->is.outcome ? mcx_outcome_name(call->is.outcome) : "cannot be judged");
    if (gravest && mcx_finding_fails(gravest))
        g_string_append(out, " <span class=\"tag error\">breaks a rule</span>");
    else if (call->closed > 0)
        g_string_append(out, " <span class=\"tag warning\">not all opened</span>");
    else if (gravest && gravest->standing == MCX_COUNTS && gravest->severity == MCX_WARNING)
        g_string_append(out, " <span class=\"tag warning\">warnings</span>");
}

static bool has_problem(const mcx_report_call *call)
{
    const mcx_report_finding *gravest = mcx_pointer_at(call->findings, 0);

    return call->is.outcome >= MCX_DEGRADED || (gravest && gravest->severity > MCX_NOTE);
}

static void write_call_list(GString *out, const mcx_report *report)
{
    g_string_append(out, "<section><h2>Calls</h2>\n");
    mcx_html_open_table(out, "Call|Result|What|SIP|Length|Bursts");
    MCX_EACH (const mcx_report_call, call, report->calls) {
        if (!call->in_scope)
            continue;
        mcx_markup(out, "<tr><td><a href=\"#call%u\">%u</a></td><td>", call->is.number, call->is.number);
        write_result(out, call);
        mcx_markup(out, "</td><td class=\"text\">%s</td><td>%s</td><td>%s</td><td>%u</td></tr>\n",
                   mcx_call_title(report, call), mcx_sip_result(report, call),
                   mcx_duration(report, call->is.end.time_us - call->is.start.time_us), call->is.bursts->len);
    }
    mcx_html_close_table(out);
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

static void write_player(GString *out, const mcx_report *report, const mcx_burst *burst)
{
    const char *sound = g_hash_table_lookup(report->sounds, burst);

    if (sound)
        g_string_append_printf(
            out, "<audio controls preload=\"none\" src=\"data:audio/wav;base64,%s\"></audio>", sound);
    else if (g_hash_table_contains(report->sounds, burst))
        g_string_append(out, "The page holds ten minutes of speech. For more, use --call or --audio.");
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
    write_player(out, report, burst);
    g_string_append(out, "</td></tr>\n");
}

/* Opens a part that folds away, with a table of the first shown rows of count. False if there are none. */
static bool open_details(GString *out, const char *title, unsigned shown, unsigned count, const char *columns,
                         bool is_open)
{
    if (count == 0)
        return false;
    g_string_append(out, is_open ? "<details open>" : "<details>");
    if (shown < count)
        mcx_markup(out, "<summary>%s (the first %u of %u)</summary>\n", title, shown, count);
    else
        mcx_markup(out, "<summary>%s (%u)</summary>\n", title, count);
    mcx_html_open_table(out, columns);
    return true;
}

static void close_details(GString *out)
{
    mcx_html_close_table(out);
    g_string_append(out, "</details>\n");
}

static void write_bursts(GString *out, const mcx_report *report, const mcx_report_call *call)
{
    unsigned shown = MIN(call->is.bursts->len, MAX_BURST_ROWS);

    if (!open_details(out, "Talk bursts", shown, call->is.bursts->len,
                      "Burst|Talker|Request frame|Grant frame|End frame|Access time|Media|Remarks",
                      report->options->embed_audio))
        return;
    for (unsigned i = 0; i < shown; i++)
        write_burst(out, report, call->is.bursts->pdata[i]);
    close_details(out);
}

static void write_listeners(GString *out, const mcx_report *report, const mcx_report_call *call)
{
    unsigned count = 0, shown = 0;

    MCX_EACH_POINTER (const mcx_burst, burst, call->is.bursts)
        count += burst->listeners->len;
    if (!open_details(out, "What each listener was sent", MIN(count, MAX_LISTENER_ROWS), count,
                      "Burst|Listener|Packets|Lost|Jitter|Delay", call->is.outcome >= MCX_DEGRADED))
        return;
    MCX_EACH_POINTER (const mcx_burst, burst, call->is.bursts) {
        MCX_EACH (const mcx_listener, listener, burst->listeners) {
            if (shown++ < MAX_LISTENER_ROWS)
                mcx_markup(out,
                           "<tr><td>%u</td><td "
                           "class=\"text\">%s</td><td>%u</td><td>%u</td><td>%s</td><td>%s</td></tr>\n",
                           burst->number, mcx_end_name(report, listener->user, &listener->address),
                           listener->packets, listener->lost, duration_or_blank(report, listener->jitter_us),
                           duration_or_blank(report, listener->delay_us));
        }
    }
    close_details(out);
}

static void write_keys(GString *out, const mcx_report *report, const mcx_report_call *call)
{
    if (!open_details(out, "Keys", call->keys->len, call->keys->len,
                      "Key|Name|Delivered in frame|First frame|Last frame|Opened|Closed", false))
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

static void write_facts(GString *out, const mcx_report *report, const mcx_report_call *call)
{
    const char *start = mcx_time(report, call->is.start.time_us),
               *access = mcx_access_text(report, &call->access);

    g_string_append(out, "<dl>\n");
    mcx_html_fact(out, "Outcome", mcx_outcome_text(report, call));
    mcx_html_fact(out, "Start", start ? mcx_say(report, "%.10s %.12s UTC", start, start + 11) : NULL);
    mcx_html_fact(out, "Frames",
                  mcx_say(report, "%s to %s, %s%s%s", mcx_frame_name(report, call->is.start.frame),
                          mcx_frame_name(report, call->is.end.frame),
                          mcx_duration(report, call->is.end.time_us - call->is.start.time_us),
                          call->is.start_seen ? "" : "; its setup is not captured",
                          call->is.end_seen ? "" : "; its release is not captured"));
    mcx_html_fact(out, "Signalling", mcx_sip_result(report, call));
    mcx_html_fact(out, "Call-ID", mcx_pointer_at(call->is.call_ids, 0));
    mcx_html_fact(out, "Access time",
                  access ? mcx_say(report, "%s (KPI 1, from request to grant)", access) : NULL);
    mcx_html_fact(out, "Delays", mcx_speed_text(report, call));
    g_string_append(out, "</dl>\n");
}

static void write_call(GString *out, const mcx_report *report, mcx_ladders *ladders,
                       const mcx_report_call *call, bool in_detail)
{
    mcx_html_open_section(out, "call", call->is.number, report->calls_in_scope,
                          in_detail && has_problem(call));
    mcx_markup(out, "<h2>Call %u ", call->is.number);
    write_result(out, call);
    mcx_markup(out, "</h2> %s</summary>\n", mcx_call_title(report, call));
    write_facts(out, report, call);
    MCX_EACH_POINTER (const mcx_report_finding, finding, call->findings)
        mcx_html_finding(out, report, finding);
    mcx_write_ladder(out, ladders, call->messages, call->keys, call->findings);
    if (in_detail)
        mcx_write_timeline(out, report, call);
    if (in_detail || report->options->embed_audio)
        write_bursts(out, report, call);
    if (in_detail) {
        write_listeners(out, report, call);
        write_keys(out, report, call);
    } else {
        g_string_append(out, "<p>For its timeline, run mcx-check with --call.</p>\n");
    }
    mcx_html_close_section(out);
}

/* Calls with a problem have a budget of their own. */
void mcx_html_calls(GString *out, const mcx_report *report, mcx_ladders *ladders)
{
    unsigned written[2] = { 0 };

    if (report->calls_in_scope > 1)
        write_call_list(out, report);
    MCX_EACH (const mcx_report_call, call, report->calls) {
        if (call->in_scope)
            write_call(out, report, ladders, call, written[has_problem(call)]++ < MAX_DETAILED_CALLS);
    }
}
