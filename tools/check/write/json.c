/* The JSON report. docs/report.schema.json describes it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/report/story.h"
#include "tools/check/write/json_writer.h"
#include "tools/check/write/writers.h"

enum {
    SCHEMA_VERSION = 1
};

static void put_capture(mcx_json *json, const void *element)
{
    const mcx_capture_file *capture = element;

    mcx_json_text(json, "path", capture->name);
    mcx_json_text(json, "sha256", capture->sha256);
    mcx_json_number(json, "size", capture->size);
    mcx_json_number(json, "frames", capture->frames);
}

static void put_evidence(mcx_json *json, const void *element)
{
    const mcx_step *step = element;

    mcx_json_text(json, "step", step->name);
    mcx_json_text(json, "expected", mcx_rename_frames(json->report, step->expected));
    mcx_json_text(json, "observed", step->observed ? mcx_rename_frames(json->report, step->observed) : NULL);
    mcx_json_flag(json, "differs", mcx_step_differs(step));
}

static void put_frames(mcx_json *json, const char *name, const mcx_frame_list *frames)
{
    mcx_json_open(json, name, '[');
    for (unsigned i = 0; i < frames->count; i++)
        mcx_json_frame(json, NULL, frames->numbers[i], NULL);
    mcx_json_close(json, ']');
}

static void put_finding(mcx_json *json, const void *element)
{
    static const char *const standings[] = { [MCX_COUNTS] = "counts",
                                             [MCX_WAIVED] = "waived",
                                             [MCX_EXPECTED] = "expected",
                                             [MCX_KEY_IN_DOUBT] = "key_in_doubt" };
    const mcx_report_finding *finding = element;

    mcx_json_text(json, "id", finding->info->id);
    mcx_json_text(json, "severity", mcx_severity_name(finding->severity));
    mcx_json_text(json, "standing", standings[finding->standing]);
    mcx_json_number_if(json, "call", finding->is.tally.call != 0, finding->is.tally.call);
    mcx_json_text(json, "sender", finding->is.tally.sender);
    mcx_json_text(json, "side", mcx_blame_name(finding->is.side));
    mcx_json_text(json, "address", mcx_address(json->report, &finding->is.tally.src));
    mcx_json_text(json, "destination", mcx_address(json->report, &finding->is.tally.dst));
    mcx_json_text(json, "text", finding->is.text);
    mcx_json_text(json, "clause", finding->is.clause);
    mcx_json_text(json, "meaning", finding->info->meaning);
    mcx_json_text(json, "advice", finding->info->advice);
    mcx_json_number(json, "count", finding->is.tally.count);
    mcx_json_moment(json, "first", finding->is.tally.first);
    mcx_json_moment(json, "last", finding->is.tally.last);
    put_frames(json, "frames", &finding->is.frames);
    mcx_json_open(json, "evidence", '[');
    for (guint i = 0; i < finding->step_count; i++)
        mcx_json_object(json, &g_array_index(json->report->evidence, mcx_step, finding->first_step + i),
                        put_evidence);
    mcx_json_close(json, ']');
}

static const char *const fate_names[MCX_FATES] = {
    [MCX_FATE_CLEAR] = "clear",     [MCX_FATE_OPENED] = "opened",
    [MCX_FATE_FAILED] = "failed",   [MCX_FATE_NEVER_VERIFIED] = "never_verified",
    [MCX_FATE_NO_KEY] = "no_key",   [MCX_FATE_NO_RAND] = "no_rand",
    [MCX_FATE_NO_USER] = "no_user", [MCX_FATE_CUT] = "cut",
    [MCX_FATE_NO_ROC] = "no_roc",
};

static void put_missing_key(mcx_json *json, const void *element)
{
    const mcx_missing_key *key = element;

    mcx_json_key_id(json, "key_id", key->key_id);
    mcx_json_text(json, "cause", fate_names[key->fate]);
    mcx_json_number(json, "count", key->count);
    mcx_json_frame(json, "first", key->first_frame, NULL);
    mcx_json_frame(json, "delivered", key->delivered_in, NULL);
    mcx_json_text(json, "row", mcx_missing_key_row(json->report, key));
}

static void put_logged_key(mcx_json *json, const void *element)
{
    const mcx_logged_key *key = element;

    mcx_json_text(json, "type", key->what);
    mcx_json_key_id(json, "key_id", key->key_id);
    mcx_json_text(json, "source", key->source);
}

static void put_step(mcx_json *json, const void *element)
{
    const mcx_scenario_step *step = element;
    unsigned capture;
    uint32_t own;
    bool is_located = mcx_locate_frame(json->report, step->frame, &capture, &own);

    mcx_json_text(json, "name", step->name);
    mcx_json_text(json, "result", mcx_step_result_name(step->result));
    mcx_json_number_if(json, "frame", step->frame != 0, own);
    mcx_json_number_if(json, "capture", step->frame != 0 && is_located, capture);
    mcx_json_text(json, "text",
                  step->result == MCX_STEP_FAILED ? mcx_step_failure(json->report, step) : NULL);
    put_frames(json, "nearest", &step->nearest);
}

static void put_scenario(mcx_json *json, const mcx_report *report)
{
    if (!report->options->scenario) {
        mcx_json_text(json, "scenario", NULL);
        return;
    }
    mcx_json_open(json, "scenario", '{');
    mcx_json_text(json, "path", report->options->scenario);
    mcx_json_objects(json, "steps", report->scenario, put_step);
    mcx_json_close(json, '}');
}

static void put_verdict(mcx_json *json, const mcx_report *report)
{
    GPtrArray *story = mcx_tell_story(report);

    mcx_json_texts(json, "summary", story->pdata, story->len);
    g_ptr_array_unref(story);
    mcx_json_open(json, "verdict", '{');
    mcx_json_number(json, "exit_status", report->status);
    mcx_json_text(json, "result", mcx_verdict_name(report->status));
    mcx_json_text(json, "reason", report->reason);
    mcx_json_number(json, "errors", report->counted[MCX_ERROR]);
    mcx_json_number(json, "warnings", report->counted[MCX_WARNING]);
    mcx_json_number(json, "notes", report->counted[MCX_NOTE]);
    mcx_json_number(json, "out_of_scope", report->out_of_scope);
    mcx_json_number(json, "closed", report->closed);
    mcx_json_texts(json, "unmet_expectations", report->unmet->pdata, report->unmet->len);
    mcx_json_close(json, '}');
}

static void put_policy(mcx_json *json, const mcx_options *options)
{
    mcx_json_open(json, "policy", '{');
    mcx_json_text(json, "user", options->user);
    mcx_json_text(json, "call", options->call);
    mcx_json_list(json, "waive", options->waived);
    mcx_json_list(json, "raise", options->raised);
    mcx_json_list(json, "expect", options->expected);
    mcx_json_flag(json, "require_working", options->require_working);
    mcx_json_microseconds(json, "max_access_us", options->access_limit_us);
    mcx_json_close(json, '}');
}

static void put_hints(mcx_json *json, const mcx_report *report)
{
    mcx_json_open(json, "hints", '[');
    for (mcx_hint_kind kind = 0; kind < MCX_HINTS; kind++) {
        const char *hint = mcx_hint_text(report, kind);

        if (hint)
            mcx_json_text(json, NULL, hint);
    }
    mcx_json_close(json, ']');
}

void mcx_write_json(GString *out, const mcx_report *report)
{
    mcx_json document = { out, report, 1, true }, *json = &document;

    g_string_append_c(out, '{');
    mcx_json_number(json, "schema_version", SCHEMA_VERSION);
    mcx_json_text(json, "created", report->created);
    mcx_json_open(json, "versions", '{');
    mcx_json_text(json, "mcx_check", MCX_VERSION);
    mcx_json_text(json, "plugin", report->plugin_version);
    mcx_json_text(json, "wireshark", report->wireshark_version);
    mcx_json_close(json, '}');
    put_verdict(json, report);
    put_policy(json, report->options);
    mcx_json_objects(json, "captures", report->captures, put_capture);
    mcx_json_open(json, "packets", '{');
    for (size_t i = 0; i < MCX_FATES; i++)
        mcx_json_number(json, fate_names[i], report->packets[i]);
    mcx_json_close(json, '}');
    mcx_json_objects(json, "findings", report->findings, put_finding);
    mcx_json_objects(json, "missing_keys", report->missing_keys, put_missing_key);
    mcx_json_objects(json, "keys_from_logs", report->logged_keys, put_logged_key);
    put_hints(json, report);
    mcx_json_texts(json, "key_file_problems", report->key_problems->pdata, report->key_problems->len);
    mcx_json_calls(json);
    mcx_json_data(json);
    put_scenario(json, report);
    mcx_json_close(json, '}');
    g_string_append_c(out, '\n');
}
