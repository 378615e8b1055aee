/* JUnit XML: a test case for the run, for each call, for what is outside calls, and for each expectation and
 * step. A failure goes with exit status 1, and an error with exit status 2.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/report/data.h"
#include "tools/check/report/format.h"
#include "tools/check/report/story.h"
#include "tools/check/report/verdict.h"
#include "tools/check/write/writers.h"

typedef struct {
    const mcx_report *report;
    GString *cases;
    unsigned tests, failures, errors, skipped;
} suite;

static void open_case(suite *self, const char *group, const char *name, int64_t duration_us)
{
    self->tests++;
    mcx_markup(self->cases, "    <testcase classname=\"mcx-check.%s\" name=\"%s\" time=\"%.3f\">\n", group,
               name, (double)MAX(duration_us, 0) / G_USEC_PER_SEC);
}

static void close_case(suite *self)
{
    g_string_append(self->cases, "    </testcase>\n");
}

static void add_error(suite *self, const char *message)
{
    self->errors++;
    mcx_markup(self->cases, "      <error type=\"no-verdict\" message=\"%s\">%s\n", message, message);
    MCX_EACH (const mcx_missing_key, key, self->report->missing_keys)
        mcx_markup(self->cases, "%s\n", mcx_missing_key_row(self->report, key));
    for (mcx_hint_kind kind = 0; kind < MCX_HINTS; kind++) {
        const char *hint = mcx_hint_text(self->report, kind);

        if (hint)
            mcx_markup(self->cases, "# %s\n", hint);
    }
    g_string_append(self->cases, "</error>\n");
}

static void add_skip(suite *self, const char *message)
{
    self->skipped++;
    mcx_markup(self->cases, "      <skipped message=\"%s\"/>\n", message);
}

/* findings has the gravest first. Returns whether one of them fails the case. */
static bool add_failure(suite *self, const GPtrArray *findings)
{
    const mcx_report_finding *first = findings->len > 0 ? findings->pdata[0] : NULL;

    if (!first || !mcx_finding_fails(first))
        return false;
    self->failures++;
    mcx_markup(self->cases, "      <failure type=\"%s\" message=\"%s: %s\">", first->info->id,
               first->info->id, first->is.text);
    for (unsigned i = 0; i < findings->len && mcx_finding_fails(findings->pdata[i]); i++) {
        const mcx_report_finding *finding = findings->pdata[i];

        mcx_markup(self->cases, "%s\n    %s\n", mcx_finding_line(self->report, finding),
                   finding->info->advice);
    }
    g_string_append(self->cases, "</failure>\n");
    return true;
}

static void add_output(suite *self, const char *headline, const GPtrArray *findings)
{
    mcx_markup(self->cases, "      <system-out>%s\n", headline);
    for (unsigned i = 0; i < findings->len; i++) {
        if (!mcx_finding_fails(findings->pdata[i]))
            mcx_markup(self->cases, "%s\n", mcx_finding_line(self->report, findings->pdata[i]));
    }
    g_string_append(self->cases, "</system-out>\n");
}

/* Until all traffic is read, what is missing may hide in a closed packet. */
static void add_unmet(suite *self, const char *type, const char *message, bool is_certain)
{
    if (!is_certain || self->report->status != MCX_FAILED) {
        add_skip(self, message);
        return;
    }
    self->failures++;
    mcx_markup(self->cases, "      <failure type=\"%s\" message=\"%s\"/>\n", type, message);
}

static void add_procedure(suite *self, const mcx_report_procedure *procedure)
{
    const mcx_procedure *is = &procedure->is;

    open_case(self, "procedures", mcx_say(self->report, "procedure %u: %s", is->number, is->summary),
              is->end.time_us - is->start.time_us);
    if (is->result != MCX_SUCCEEDED)
        add_unmet(self, "result", mcx_result_text(self->report, procedure), is->result != MCX_RESULT_UNKNOWN);
    close_case(self);
}

static void add_data(suite *self, const mcx_data_item *item, unsigned number)
{
    const mcx_report *report = self->report;

    open_case(self, "data", mcx_say(report, "message %u: %s", number, mcx_data_title(report, item)), 0);
    if (item->receipt == MCX_RECEIPT_UNDELIVERED || item->receipt == MCX_RECEIPT_REFUSED)
        add_unmet(self, "result",
                  mcx_say(report, "%s%s", mcx_receipt_name(item->receipt), mcx_data_details(report, item)),
                  true);
    close_case(self);
}

static void add_step(suite *self, const mcx_scenario_step *step)
{
    open_case(self, "scenario", step->name, 0);
    if (step->result == MCX_STEP_FAILED)
        add_unmet(self, "step", mcx_step_failure(self->report, step),
                  step->is_never || self->report->closed == 0);
    else if (step->result == MCX_STEP_SKIPPED)
        add_skip(self, self->report->failure ? self->report->failure : "An earlier step failed");
    else if (step->frame != 0)
        mcx_markup(self->cases, "      <system-out>frame %s</system-out>\n",
                   mcx_frame_name(self->report, step->frame));
    close_case(self);
}

static void add_call(suite *self, const mcx_report_call *call)
{
    const mcx_report *report = self->report;
    const char *access = mcx_access_text(report, &call->access);

    open_case(self, "calls", mcx_say(report, "call %u: %s", call->is.number, mcx_call_title(report, call)),
              call->is.end.time_us - call->is.start.time_us);
    bool has_failed = add_failure(self, call->findings);

    if (!has_failed && call->closed > 0)
        add_skip(self,
                 mcx_say(report, "%s stayed closed", mcx_count(report, call->closed, "protected packet")));
    else if (!has_failed && report->options->require_working && call->is.outcome != MCX_WORKED)
        add_unmet(self, "outcome", mcx_outcome_text(report, call), call->is.outcome != MCX_OUTCOME_UNKNOWN);
    add_output(self,
               mcx_say(report, "%s, %s%s%s; outcome: %s", mcx_sip_result(report, call),
                       mcx_count(report, call->is.bursts->len, "talk burst"), access ? ", access time " : "",
                       access ? access : "", mcx_outcome_text(report, call)),
               call->findings);
    close_case(self);
}

static void add_outside_calls(suite *self)
{
    GPtrArray *findings = g_ptr_array_new();

    MCX_EACH (mcx_report_finding, finding, self->report->findings) {
        const mcx_report_call *call = mcx_report_call_at(self->report, finding->is.tally.call);

        if (!call || !call->in_scope)
            g_ptr_array_add(findings, finding);
    }
    open_case(self, "run", "outside calls", 0);
    add_failure(self, findings);
    add_output(self, mcx_count(self->report, findings->len, "finding"), findings);
    close_case(self);
    g_ptr_array_unref(findings);
}

static void add_expectation(suite *self, const char *pattern)
{
    const mcx_report *report = self->report;
    bool unmet = g_ptr_array_find(report->unmet, pattern, NULL);

    open_case(self, "expected", mcx_say(report, "%s", pattern), 0);
    if (report->failure || (unmet && report->status == MCX_NO_VERDICT)) {
        add_skip(self, report->reason);
    } else if (unmet) {
        self->failures++;
        g_string_append(
            self->cases,
            "      <failure type=\"expected\" message=\"The expected finding did not occur\"/>\n");
    }
    close_case(self);
}

static void write_property(GString *out, const char *name, const char *value)
{
    if (value)
        mcx_markup(out, "      <property name=\"%s\" value=\"%s\"/>\n", name, value);
}

static void write_properties(GString *out, const mcx_report *report)
{
    unsigned number = 0;

    g_string_append(out, "    <properties>\n");
    write_property(out, "mcx.version", MCX_VERSION);
    write_property(out, "wireshark.version", report->wireshark_version);
    write_property(out, "exit_status", mcx_say(report, "%d", (int)report->status));
    write_property(out, "reason", report->reason);
    write_property(out, "scope", mcx_scope_text(report));
    write_property(out, "policy", mcx_policy_text(report));
    MCX_EACH (const mcx_capture_file, capture, report->captures) {
        write_property(out, mcx_say(report, "capture.%u", ++number), capture->name);
        write_property(out, mcx_say(report, "capture.%u.sha256", number), capture->sha256);
    }
    g_string_append(out, "    </properties>\n");
}

void mcx_write_junit(GString *out, const mcx_report *report)
{
    suite self = { .report = report, .cases = g_string_new(NULL) };

    open_case(&self, "run", "all traffic was read", 0);
    if (report->status == MCX_NO_VERDICT)
        add_error(&self, report->reason);
    else if (report->closed > 0)
        add_skip(&self, mcx_packets_text(report));
    close_case(&self);
    if (report->has_traffic)
        add_outside_calls(&self);
    MCX_EACH (const mcx_report_call, call, report->calls) {
        if (call->in_scope)
            add_call(&self, call);
    }
    for (char **pattern = report->options->expected; *pattern; pattern++)
        add_expectation(&self, *pattern);
    MCX_EACH (const mcx_report_procedure, procedure, report->procedures) {
        if (procedure->in_scope && report->options->require_working)
            add_procedure(&self, procedure);
    }
    for (unsigned i = 0; i < report->data->len && report->options->require_working; i++)
        add_data(&self, &g_array_index(report->data, mcx_data_item, i), i + 1);
    MCX_EACH (const mcx_scenario_step, step, report->scenario)
        add_step(&self, step);

    mcx_markup(out,
               "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  <testsuite name=\"mcx-check\" "
               "tests=\"%u\" failures=\"%u\" errors=\"%u\" skipped=\"%u\" timestamp=\"%.19s\">\n",
               self.tests, self.failures, self.errors, self.skipped, report->created);
    write_properties(out, report);
    g_string_append(out, self.cases->str);
    g_string_append(out, "  </testsuite>\n</testsuites>\n");
    g_string_free(self.cases, TRUE);
}
