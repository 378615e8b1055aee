/* Turns the plugin's findings into the report's: in scope, one for each fault, call and sender, and graded.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/report/verdict.h"

#include "tools/check/report/format.h"

bool mcx_finding_fails(const mcx_report_finding *finding)
{
    return finding->severity == MCX_ERROR && finding->standing == MCX_COUNTS;
}

static void keep_those_in_scope(mcx_report *report, const mcx_scope *scope)
{
    unsigned kept = 0;

    MCX_EACH (const mcx_report_finding, finding, report->findings) {
        if (mcx_finding_in_scope(scope, &finding->is))
            g_array_index(report->findings, mcx_report_finding, kept++) = *finding;
        else
            report->out_of_scope += finding->is.tally.count;
    }
    g_array_set_size(report->findings, kept);
}

bool mcx_blames_receiver(const mcx_report_finding *finding)
{
    return finding->info == &mcx_findings[MCX_FLOOR_MISSING_ACK] ||
           finding->info == &mcx_findings[MCX_FLOOR_NO_ANSWER];
}

/* A sender is a user where one is known, and else a host. */
static int compare_subjects(const mcx_report_finding *a, const mcx_report_finding *b)
{
    int differences[] = {
        MCX_COMPARE(a->info, b->info),
        MCX_COMPARE(a->is.tally.call, b->is.tally.call),
        MCX_COMPARE(a->is.key_id, b->is.key_id),
        MCX_COMPARE(a->is.fault, b->is.fault),
        MCX_COMPARE(a->standing, b->standing),
        MCX_COMPARE(a->is.unauthenticated, b->is.unauthenticated),
        g_strcmp0(a->is.tally.sender, b->is.tally.sender),
        a->is.tally.sender
            ? 0
            : memcmp(a->is.tally.src.address, b->is.tally.src.address, sizeof a->is.tally.src.address),
        mcx_blames_receiver(a) ? memcmp(&a->is.tally.dst, &b->is.tally.dst, sizeof a->is.tally.dst) : 0,
    };

    for (size_t i = 0; i < G_N_ELEMENTS(differences); i++) {
        if (differences[i] != 0)
            return differences[i];
    }
    return 0;
}

static int by_subject(gconstpointer first, gconstpointer second)
{
    const mcx_report_finding *a = first, *b = second;
    int order = compare_subjects(a, b);

    return order != 0 ? order : MCX_COMPARE(a->is.tally.first.frame, b->is.tally.first.frame);
}

static void absorb(mcx_report_finding *earlier, const mcx_report_finding *later)
{
    earlier->is.tally.count += later->is.tally.count;
    if (later->is.tally.last.frame > earlier->is.tally.last.frame)
        earlier->is.tally.last = later->is.tally.last;
    for (unsigned i = 0; i < later->is.frames.count; i++)
        mcx_list_frame(&earlier->is.frames, later->is.frames.numbers[i]);
}

static void join_equals(GArray *findings)
{
    mcx_report_finding *last = NULL;
    unsigned kept = 0;

    g_array_sort(findings, by_subject);
    MCX_EACH (const mcx_report_finding, finding, findings) {
        if (last && compare_subjects(last, finding) == 0) {
            absorb(last, finding);
        } else {
            last = &g_array_index(findings, mcx_report_finding, kept++);
            *last = *finding;
        }
    }
    g_array_set_size(findings, kept);
}

static void grade(const mcx_options *options, mcx_report_finding *finding)
{
    const char *id = finding->info->id;

    finding->severity = mcx_id_matches(options->raised, id) ? MCX_ERROR : finding->info->severity;
    if (finding->is.unauthenticated)
        finding->severity = MCX_NOTE;
    if (finding->standing == MCX_KEY_IN_DOUBT)
        return;
    if (mcx_id_matches(options->expected, id))
        finding->standing = MCX_EXPECTED;
    else if (mcx_id_matches(options->waived, id))
        finding->standing = MCX_WAIVED;
}

static int by_gravity(gconstpointer first, gconstpointer second)
{
    const mcx_report_finding *a = first, *b = second;

    if ((a->standing == MCX_COUNTS) != (b->standing == MCX_COUNTS))
        return a->standing == MCX_COUNTS ? -1 : 1;
    if (a->severity != b->severity)
        return MCX_COMPARE(b->severity, a->severity);
    return MCX_COMPARE(a->is.tally.first.frame, b->is.tally.first.frame);
}

static bool has_occurred(const mcx_report *report, const char *pattern)
{
    MCX_EACH (const mcx_report_finding, finding, report->findings) {
        if (finding->standing == MCX_EXPECTED && g_pattern_match_simple(pattern, finding->info->id))
            return true;
    }
    return false;
}

static void give_to_procedures(mcx_report *report)
{
    GHashTable *by_frame = g_hash_table_new(NULL, NULL);

    for (guint i = report->procedures->len; i-- > 0;) {
        mcx_report_procedure *procedure = &g_array_index(report->procedures, mcx_report_procedure, i);

        MCX_EACH (const mcx_message, message, procedure->messages) {
            if (procedure->in_scope)
                g_hash_table_insert(by_frame, GUINT_TO_POINTER(message->at.frame), procedure);
        }
    }
    MCX_EACH (mcx_report_finding, finding, report->findings) {
        mcx_report_procedure *procedure =
            g_hash_table_lookup(by_frame, GUINT_TO_POINTER(finding->is.tally.first.frame));

        finding->is_in_procedure = procedure && finding->is.tally.call == 0;
        if (finding->is_in_procedure)
            g_ptr_array_add(procedure->findings, finding);
    }
    g_hash_table_unref(by_frame);
}

void mcx_weigh_findings(mcx_report *report, const mcx_scope *scope)
{
    keep_those_in_scope(report, scope);

    join_equals(report->findings);
    MCX_EACH (mcx_report_finding, finding, report->findings)
        grade(report->options, finding);
    g_array_sort(report->findings, by_gravity);

    MCX_EACH (mcx_report_finding, finding, report->findings) {
        mcx_report_call *call = mcx_report_call_at(report, finding->is.tally.call);

        report->has_traffic = true;
        finding->is.text = mcx_rename_frames(report, finding->is.text);
        if (call)
            g_ptr_array_add(call->findings, finding);
        if (finding->standing == MCX_COUNTS)
            report->counted[finding->severity] += finding->is.tally.count;
    }
    give_to_procedures(report);
    for (char **pattern = report->options->expected; *pattern; pattern++) {
        if (!has_occurred(report, *pattern))
            g_ptr_array_add(report->unmet, *pattern);
    }
}
