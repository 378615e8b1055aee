/* Puts the records that describe a whole capture into the report.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/report/reader.h"

static void refuse(mcx_report *report)
{
    mcx_fail(report, "The mcx plugin %s does not fit mcx-check " MCX_VERSION ". Install both together",
             report->plugin_version ? report->plugin_version : "that tshark loads");
}

/* False if the record lacks what it needs. */
static bool add_to_call(mcx_call *call, mcx_record *record)
{
    if (record->type == MCX_RECORD_call_id && record->call_id.text) {
        g_ptr_array_add(call->call_ids, (void *)record->call_id.text);
    } else if (record->type == MCX_RECORD_party) {
        g_array_append_val(call->parties, record->party);
    } else if (record->type == MCX_RECORD_key_change) {
        g_array_append_val(call->key_changes, record->key_change);
    } else if (record->type == MCX_RECORD_burst) {
        record->burst.number = call->bursts->len + 1;
        record->burst.listeners = g_array_new(FALSE, FALSE, sizeof(mcx_listener));
        g_ptr_array_add(call->bursts, g_memdup2(&record->burst, sizeof record->burst));
    } else if (record->type == MCX_RECORD_listener && call->bursts->len > 0) {
        g_array_append_val(((mcx_burst *)call->bursts->pdata[call->bursts->len - 1])->listeners,
                           record->listener);
    } else if (record->type == MCX_RECORD_cause) {
        g_array_append_val(call->causes, record->cause.finding);
    } else {
        return false;
    }
    return true;
}

static void add_finding(mcx_report *report, const mcx_finding_tally *tally)
{
    mcx_report_finding finding = { *tally, &mcx_findings[tally->finding],
                                   .standing = tally->key_in_doubt ? MCX_KEY_IN_DOUBT : MCX_COUNTS };

    if (!tally->text)
        finding.is.text = finding.info->meaning;
    if (!tally->clause)
        finding.is.clause = finding.info->clause;
    finding.first_step = report->evidence->len;
    g_array_append_val(report->findings, finding);
}

static bool add_step(mcx_report *report, const mcx_step *step)
{
    if (report->findings->len == 0 || !step->name || !step->expected)
        return false;
    g_array_index(report->findings, mcx_report_finding, report->findings->len - 1).step_count++;
    g_array_append_val(report->evidence, *step);
    return true;
}

static bool add_procedure(mcx_report *report, const mcx_procedure *model)
{
    if (!model->kind || !model->summary)
        return false;

    mcx_report_procedure procedure = { *model, g_array_new(FALSE, FALSE, sizeof(mcx_message)), false,
                                       g_ptr_array_new() };

    procedure.is.number = report->procedures->len + 1;
    g_array_append_val(report->procedures, procedure);
    return true;
}

/* The procedures come after the calls. */
static bool add_message(mcx_report *report, const mcx_message *message)
{
    const mcx_report_call *call = mcx_report_call_at(report, report->calls->len);
    GArray *messages = call ? call->messages : NULL;

    if (report->procedures->len > 0)
        messages =
            g_array_index(report->procedures, mcx_report_procedure, report->procedures->len - 1).messages;
    if (messages && message->title)
        g_array_append_val(messages, *message);
    return messages && message->title;
}

static bool add_hit(mcx_report *report, const mcx_hit *hit)
{
    if (hit->step >= report->scenario->len)
        return false;

    const mcx_scenario_step *step = &g_array_index(report->scenario, mcx_scenario_step, hit->step);
    const char *cause = hit->fault ? g_strrstr(hit->fault, " is invalid - ") : NULL;

    if (hit->fault)
        mcx_fail(report, "The filter of step \"%s\" is refused: %s", step->name,
                 cause ? cause + strlen(" is invalid - ") : hit->fault);
    else
        g_array_append_val(step->hits, hit->at);
    return true;
}

static bool add_piece(mcx_report *report, mcx_hop_piece piece)
{
    piece.text.data = (const uint8_t *)g_string_chunk_insert_len(report->texts, (const char *)piece.text.data,
                                                                 (gssize)piece.text.len);
    g_array_append_val(report->pieces, piece);
    return piece.sha256 != NULL;
}

static void add_hint(mcx_hint *sum, const mcx_hint *hint)
{
    sum->first_frame = sum->count > 0 ? MIN(sum->first_frame, hint->first_frame) : hint->first_frame;
    sum->count += hint->count;
}

static bool add(mcx_report *report, mcx_record *record)
{
    mcx_report_call *last_call = mcx_report_call_at(report, report->calls->len);

    switch (record->type) {
    case MCX_RECORD_hello:
        report->plugin_version = record->hello.plugin;
        report->wireshark_version = record->hello.wireshark;
        return record->hello.format == mcx_records_format();
    case MCX_RECORD_call:
        mcx_report_add_call(report, &record->call);
        return true;
    case MCX_RECORD_procedure:
        return add_procedure(report, &record->procedure);
    case MCX_RECORD_message:
        return add_message(report, &record->message);
    case MCX_RECORD_step:
        return add_step(report, &record->step);
    case MCX_RECORD_piece:
        return add_piece(report, record->piece);
    case MCX_RECORD_exchange:
        g_array_append_val(report->exchanges, record->exchange);
        return true;
    case MCX_RECORD_hit:
        return add_hit(report, &record->hit);
    case MCX_RECORD_logged_key:
        if (record->logged_key.what && record->logged_key.source)
            g_array_append_val(report->logged_keys, record->logged_key);
        return true;
    case MCX_RECORD_identity:
        g_array_append_val(report->identities, record->identity);
        return true;
    case MCX_RECORD_traffic:
        g_array_append_val(report->traffic, record->traffic);
        return true;
    case MCX_RECORD_finding:
        add_finding(report, &record->finding);
        return true;
    case MCX_RECORD_hint:
        add_hint(&report->hints[record->hint.kind], &record->hint);
        return true;
    case MCX_RECORD_key_problem:
        if (record->key_problem.text)
            g_ptr_array_add(report->key_problems, (void *)record->key_problem.text);
        return true;
    case MCX_RECORD_failure:
        return record->failure.text && !mcx_fail(report, "%s", record->failure.text);
    case MCX_RECORD_end:
        report->frames = record->end.frame;
        return true;
    default:
        return record->type < MCX_RECORD_call || (last_call && add_to_call(&last_call->is, record));
    }
}

mcx_record_type mcx_read_line(mcx_report *report, char *line, mcx_record *record)
{
    mcx_record_result result = mcx_record_parse(line, record);

    if (result == MCX_RECORD_READ) {
        mcx_record_keep_texts(record, report->texts);
        if (add(report, record))
            return record->type;
    }
    if (result != MCX_RECORD_FOREIGN)
        refuse(report);
    return MCX_RECORD_TYPES;
}
