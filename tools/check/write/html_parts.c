/* What the sections of the HTML report share: facts, tables and findings.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/write/html.h"

#include "tools/check/report/verdict.h"

enum {
    MAX_OPEN_SECTIONS = 10 /* of each kind, unless they have a problem */
};

const char *mcx_finding_class(const mcx_report_finding *finding)
{
    return finding->standing == MCX_COUNTS ? mcx_severity_name(finding->severity) : "excused";
}

void mcx_html_fact(GString *out, const char *name, const char *value)
{
    if (value)
        mcx_markup(out, "<dt>%s</dt><dd>%s</dd>\n", name, value);
}

void mcx_html_open_table(GString *out, const char *titles)
{
    char **columns = g_strsplit(titles, "|", -1);

    g_string_append(out, "<div class=\"scroll\"><table><thead><tr>");
    for (char **title = columns; *title; title++)
        mcx_markup(out, "<th>%s</th>", *title);
    g_string_append(out, "</tr></thead><tbody>\n");
    g_strfreev(columns);
}

void mcx_html_close_table(GString *out)
{
    g_string_append(out, "</tbody></table></div>\n");
}

ptrdiff_t mcx_finding_anchor(const mcx_report *report, const mcx_report_finding *finding)
{
    return finding - &g_array_index(report->findings, mcx_report_finding, 0);
}

void mcx_html_open_section(GString *out, const char *name, unsigned number, unsigned count, bool has_problem)
{
    mcx_markup(out, "<section id=\"%s%u\"><details%s><summary>", name, number,
               has_problem || count <= MAX_OPEN_SECTIONS ? " open" : "");
}

void mcx_html_close_section(GString *out)
{
    g_string_append(out, "</details></section>\n");
}

static void write_evidence(GString *out, const mcx_report *report, const mcx_report_finding *finding)
{
    if (finding->step_count == 0)
        return;
    mcx_html_open_table(out, "Step|Expected|Observed|");
    for (guint i = 0; i < finding->step_count; i++) {
        const mcx_step *step = &g_array_index(report->evidence, mcx_step, finding->first_step + i);

        mcx_markup(out,
                   "<tr class=\"%s\"><td>%s</td><td class=\"text\">%s</td><td "
                   "class=\"text\">%s</td><td>%s</td></tr>\n",
                   mcx_step_differs(step) ? "differs" : "same", step->name,
                   mcx_rename_frames(report, step->expected),
                   step->observed ? mcx_rename_frames(report, step->observed) : "not known",
                   mcx_step_differs(step) ? "differs" : "");
    }
    mcx_html_close_table(out);
}

void mcx_html_finding(GString *out, const mcx_report *report, const mcx_report_finding *finding)
{
    mcx_markup(
        out,
        "<article id=\"finding%td\" class=\"finding %s\"><h4><span class=\"tag\">%s</span> <code>%s</code> "
        "<span class=\"clause\">%s</span></h4>\n<p>%s</p>\n<dl>\n",
        mcx_finding_anchor(report, finding), mcx_finding_class(finding), mcx_finding_label(finding),
        finding->info->id, finding->is.clause, finding->is.text);
    if (finding->is.is_of_sender || mcx_blames_receiver(finding))
        mcx_html_fact(out, "Sender", mcx_sender(report, &finding->is.tally));
    if (mcx_blames_receiver(finding))
        mcx_html_fact(out, "Receiver", mcx_receiver(report, &finding->is.tally));
    mcx_html_fact(out, "Where", mcx_finding_frames(report, finding));
    if (finding->severity > MCX_NOTE)
        mcx_html_fact(out, "Who must act", mcx_who_must_act(report, finding));
    mcx_html_fact(out, "What to do", finding->info->advice);
    g_string_append(out, "</dl>\n");
    write_evidence(out, report, finding);
    g_string_append(out, "</article>\n");
}
