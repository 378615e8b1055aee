/* The JSON report. docs/report.schema.json describes it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/report/format.h"
#include "tools/check/write/writers.h"

#include "keys/base/purpose.h"

enum {
    SCHEMA_VERSION = 1
};

typedef struct {
    GString *out;
    const mcx_report *report;
    unsigned depth;
    bool is_first; /* the open object or array is still empty */
} writer;

static void new_line(writer *json)
{
    g_string_append_printf(json->out, "\n%*s", (int)json->depth * 2, "");
}

/* Starts a member, or with a NULL name an element. */
static void start(writer *json, const char *name)
{
    if (!json->is_first)
        g_string_append_c(json->out, ',');
    new_line(json);
    if (name)
        g_string_append_printf(json->out, "\"%s\": ", name);
    json->is_first = false;
}

static void open_with(writer *json, const char *name, char bracket)
{
    start(json, name);
    g_string_append_c(json->out, bracket);
    json->depth++;
    json->is_first = true;
}

static void close_with(writer *json, char bracket)
{
    json->depth--;
    if (!json->is_first)
        new_line(json);
    g_string_append_c(json->out, bracket);
    json->is_first = false;
}

static void put_literal(writer *json, const char *name, const char *literal)
{
    start(json, name);
    g_string_append(json->out, literal);
}

static void put_text(writer *json, const char *name, const char *text)
{
    put_literal(json, name, text ? "\"" : "null");
    if (!text)
        return;
    /* Printable text has no control characters, so these two are all that needs an escape. */
    for (const char *c = mcx_say(json->report, "%s", text); *c; c++) {
        if (*c == '"' || *c == '\\')
            g_string_append_c(json->out, '\\');
        g_string_append_c(json->out, *c);
    }
    g_string_append_c(json->out, '"');
}

static void put_number(writer *json, const char *name, uint64_t value)
{
    start(json, name);
    g_string_append_printf(json->out, "%" PRIu64, value);
}

static void put_number_if(writer *json, const char *name, bool known, uint64_t value)
{
    if (known)
        put_number(json, name, value);
    else
        put_literal(json, name, "null");
}

static void put_flag(writer *json, const char *name, bool value)
{
    put_literal(json, name, value ? "true" : "false");
}

static void put_microseconds(writer *json, const char *name, int64_t us)
{
    put_number_if(json, name, us >= 0, (uint64_t)us);
}

static void put_key_id(writer *json, const char *name, uint32_t key_id)
{
    put_text(json, name, mcx_say(json->report, "0x%08x", key_id));
}

static void put_texts(writer *json, const char *name, void *const *texts, size_t count)
{
    open_with(json, name, '[');
    for (size_t i = 0; i < count; i++)
        put_text(json, NULL, texts[i]);
    close_with(json, ']');
}

static void put_list(writer *json, const char *name, char **texts)
{
    put_texts(json, name, (void *const *)texts, g_strv_length(texts));
}

/* On one line, as there are many. time may be NULL. */
static void put_frame(writer *json, const char *name, uint32_t frame, const char *time)
{
    unsigned capture;
    uint32_t own;

    put_literal(json, name, frame == 0 ? "null" : "{");
    if (frame == 0)
        return;
    if (mcx_locate_frame(json->report, frame, &capture, &own))
        g_string_append_printf(json->out, "\"capture\": %u, \"frame\": %u", capture, own);
    else
        g_string_append_printf(json->out, "\"capture\": null, \"frame\": %u", frame);
    if (time)
        g_string_append_printf(json->out, ", \"time\": \"%s\"", time);
    g_string_append_c(json->out, '}');
}

static void put_moment(writer *json, const char *name, mcx_moment moment)
{
    put_frame(json, name, moment.frame, mcx_time(json->report, moment.time_us));
}

static void put_object(writer *json, const void *element, void (*put)(writer *, const void *))
{
    open_with(json, NULL, '{');
    put(json, element);
    close_with(json, '}');
}

/* Writes the elements of a GArray as objects. */
static void put_objects(writer *json, const char *name, GArray *array, void (*put)(writer *, const void *))
{
    open_with(json, name, '[');
    for (size_t i = 0; i < array->len; i++)
        put_object(json, array->data + i * g_array_get_element_size(array), put);
    close_with(json, ']');
}

static void put_capture(writer *json, const void *element)
{
    const mcx_capture_file *capture = element;

    put_text(json, "path", capture->name);
    put_text(json, "sha256", capture->sha256);
    put_number(json, "size", capture->size);
    put_number(json, "frames", capture->frames);
}

static void put_party(writer *json, const void *element)
{
    const mcx_party *party = element;

    put_text(json, "user", party->user);
    put_text(json, "address", mcx_address(json->report, &party->address));
    put_flag(json, "server", party->role == MCX_SERVER);
}

static void put_key_use(writer *json, const void *element)
{
    const mcx_key_use *use = element;

    put_key_id(json, "key_id", use->key_id);
    put_text(json, "type", mcx_purpose_name(mcx_purpose_of(use->key_id)));
    put_text(json, "name", use->name);
    put_frame(json, "delivered", use->key_frame, NULL);
    put_moment(json, "first", use->first);
    put_moment(json, "last", use->last);
    put_number(json, "opened", use->opened);
    put_number(json, "closed", use->closed);
}

static void put_key_change(writer *json, const void *element)
{
    const mcx_key_change *change = element;

    put_moment(json, "at", change->at);
    put_key_id(json, "old_key_id", change->old_key_id);
    put_key_id(json, "key_id", change->key_id);
}

static void put_burst(writer *json, const void *element)
{
    const mcx_burst *burst = element;

    put_number(json, "number", burst->number);
    put_text(json, "talker", burst->talker);
    put_text(json, "address", mcx_address(json->report, &burst->sender));
    put_moment(json, "request", burst->request);
    put_moment(json, "grant", burst->grant);
    put_moment(json, "first_media", burst->first_media);
    put_moment(json, "last_media", burst->last_media);
    put_moment(json, "release", burst->release);
    put_number(json, "packets", burst->packets);
    put_microseconds(json, "access_us", burst->access_us);
    put_flag(json, "queued", burst->queued);
    put_flag(json, "revoked", burst->revoked);
    put_flag(json, "without_grant", burst->without_grant);
    put_flag(json, "authenticated", burst->authenticated);
}

static void put_call(writer *json, const mcx_report_call *call)
{
    open_with(json, NULL, '{');
    put_number(json, "number", call->is.number);
    put_text(json, "service", mcx_service_name(call->is.service));
    put_text(json, "kind", mcx_call_kind_name(call->is.kind));
    put_flag(json, "off_network", call->is.off_network);
    put_text(json, "group", call->is.group);
    put_text(json, "caller", call->is.caller);
    put_text(json, "callee", call->is.callee);
    put_texts(json, "call_ids", call->is.call_ids->pdata, call->is.call_ids->len);
    put_number_if(json, "sip_status", call->is.sip_status != 0, call->is.sip_status);
    put_moment(json, "start", call->is.start);
    put_moment(json, "end", call->is.end);
    put_flag(json, "start_seen", call->is.start_seen);
    put_flag(json, "end_seen", call->is.end_seen);
    put_number(json, "closed", call->closed);
    open_with(json, "access_time", '{');
    put_number(json, "count", call->access.count);
    put_microseconds(json, "median_us", call->access.median_us);
    put_microseconds(json, "p95_us", call->access.p95_us);
    put_microseconds(json, "max_us", call->access.max_us);
    close_with(json, '}');
    put_objects(json, "parties", call->is.parties, put_party);
    put_objects(json, "keys", call->keys, put_key_use);
    put_objects(json, "key_changes", call->is.key_changes, put_key_change);
    open_with(json, "bursts", '[');
    MCX_EACH_POINTER (const mcx_burst, burst, call->is.bursts)
        put_object(json, burst, put_burst);
    close_with(json, ']');
    close_with(json, '}');
}

static void put_finding(writer *json, const void *element)
{
    static const char *const standings[] = { [MCX_COUNTS] = "counts",
                                             [MCX_WAIVED] = "waived",
                                             [MCX_EXPECTED] = "expected",
                                             [MCX_KEY_IN_DOUBT] = "key_in_doubt" };
    const mcx_report_finding *finding = element;

    put_text(json, "id", finding->info->id);
    put_text(json, "severity", mcx_severity_name(finding->severity));
    put_text(json, "standing", standings[finding->standing]);
    put_number_if(json, "call", finding->is.tally.call != 0, finding->is.tally.call);
    put_text(json, "sender", finding->is.tally.sender);
    put_text(json, "address", mcx_address(json->report, &finding->is.tally.src));
    put_text(json, "destination", mcx_address(json->report, &finding->is.tally.dst));
    put_text(json, "text", finding->is.text);
    put_text(json, "clause", finding->info->clause);
    put_text(json, "meaning", finding->info->meaning);
    put_text(json, "advice", finding->info->advice);
    put_number(json, "count", finding->is.tally.count);
    put_moment(json, "first", finding->is.tally.first);
    put_moment(json, "last", finding->is.tally.last);
    open_with(json, "frames", '[');
    for (unsigned i = 0; i < finding->is.frames.count; i++)
        put_frame(json, NULL, finding->is.frames.numbers[i], NULL);
    close_with(json, ']');
}

static const char *const fate_names[MCX_FATES] = {
    [MCX_FATE_CLEAR] = "clear",     [MCX_FATE_OPENED] = "opened",
    [MCX_FATE_FAILED] = "failed",   [MCX_FATE_NEVER_VERIFIED] = "never_verified",
    [MCX_FATE_NO_KEY] = "no_key",   [MCX_FATE_NO_RAND] = "no_rand",
    [MCX_FATE_NO_USER] = "no_user", [MCX_FATE_CUT] = "cut",
    [MCX_FATE_NO_ROC] = "no_roc",
};

static void put_missing_key(writer *json, const void *element)
{
    const mcx_missing_key *key = element;

    put_key_id(json, "key_id", key->key_id);
    put_text(json, "cause", fate_names[key->fate]);
    put_number(json, "count", key->count);
    put_frame(json, "first", key->first_frame, NULL);
    put_frame(json, "delivered", key->delivered_in, NULL);
    put_text(json, "row", mcx_missing_key_row(json->report, key));
}

static void put_verdict(writer *json, const mcx_report *report)
{
    open_with(json, "verdict", '{');
    put_number(json, "exit_status", report->status);
    put_text(json, "result", mcx_verdict_name(report->status));
    put_text(json, "reason", report->reason);
    put_number(json, "errors", report->counted[MCX_ERROR]);
    put_number(json, "warnings", report->counted[MCX_WARNING]);
    put_number(json, "notes", report->counted[MCX_NOTE]);
    put_number(json, "out_of_scope", report->out_of_scope);
    put_number(json, "closed", report->closed);
    put_texts(json, "unmet_expectations", report->unmet->pdata, report->unmet->len);
    close_with(json, '}');
}

static void put_policy(writer *json, const mcx_options *options)
{
    open_with(json, "policy", '{');
    put_text(json, "user", options->user);
    put_text(json, "call", options->call);
    put_list(json, "waive", options->waived);
    put_list(json, "raise", options->raised);
    put_list(json, "expect", options->expected);
    put_microseconds(json, "max_access_us", options->access_limit_us);
    close_with(json, '}');
}

static void put_hints(writer *json, const mcx_report *report)
{
    open_with(json, "hints", '[');
    for (mcx_hint_kind kind = 0; kind < MCX_HINTS; kind++) {
        const char *hint = mcx_hint_text(report, kind);

        if (hint)
            put_text(json, NULL, hint);
    }
    close_with(json, ']');
}

void mcx_write_json(GString *out, const mcx_report *report)
{
    writer document = { out, report, 1, true }, *json = &document;

    g_string_append_c(out, '{');
    put_number(json, "schema_version", SCHEMA_VERSION);
    put_text(json, "created", report->created);
    open_with(json, "versions", '{');
    put_text(json, "mcx_check", MCX_VERSION);
    put_text(json, "plugin", report->plugin_version);
    put_text(json, "wireshark", report->wireshark_version);
    close_with(json, '}');
    put_verdict(json, report);
    put_policy(json, report->options);
    put_objects(json, "captures", report->captures, put_capture);
    open_with(json, "packets", '{');
    for (size_t i = 0; i < MCX_FATES; i++)
        put_number(json, fate_names[i], report->packets[i]);
    close_with(json, '}');
    put_objects(json, "findings", report->findings, put_finding);
    put_objects(json, "missing_keys", report->missing_keys, put_missing_key);
    put_hints(json, report);
    put_texts(json, "key_file_problems", report->key_problems->pdata, report->key_problems->len);
    open_with(json, "calls", '[');
    MCX_EACH (const mcx_report_call, call, report->calls) {
        if (call->in_scope)
            put_call(json, call);
    }
    close_with(json, ']');
    close_with(json, '}');
    g_string_append_c(out, '\n');
}
