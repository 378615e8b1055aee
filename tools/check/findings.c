/* Turns the plugin's findings into the report's: in scope, one for each ID, call and sender, and graded.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/verdict.h"

#include "tools/check/words.h"

#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

bool mcx_finding_fails(const mcx_report_finding *finding)
{
    return finding->severity == MCX_ERROR && finding->standing == MCX_COUNTS;
}

static void keep_those_in_scope(mcx_report *report, const mcx_scope *scope)
{
    unsigned kept = 0;

    MCX_EACH (const mcx_report_finding, finding, report->findings) {
        if (mcx_in_scope(scope, &finding->flow))
            g_array_index(report->findings, mcx_report_finding, kept++) = *finding;
        else
            report->out_of_scope += finding->flow.count;
    }
    g_array_set_size(report->findings, kept);
}

/* Unknown off the network. */
static mcx_endpoint server_of(const mcx_report_call *call)
{
    MCX_EACH (const mcx_party, party, call->parties) {
        if (party->is_server)
            return party->address;
    }
    return (mcx_endpoint){ 0 };
}

/* The finding stands on the grant, as it is the server that was slow. */
static void add_slow_access(mcx_report *report, const mcx_report_call *call, const mcx_report_burst *burst)
{
    mcx_report_finding finding = {
        .flow = { .call = call->number,
                  .src = server_of(call),
                  .count = 1,
                  .first = burst->grant,
                  .last = burst->grant },
        .info = &mcx_findings[MCX_FLOOR_ACCESS_TIME],
        .text = mcx_say(report, "The grant for %s came %s after the request in frame %u; the limit is %s%s",
                        mcx_talker(report, burst), mcx_duration(report, burst->access_us),
                        burst->request.frame, mcx_duration(report, report->options->access_limit_us),
                        burst->authenticated ? "" : " (unauthenticated)"),
        .listed = 1,
        .frames = { burst->grant.frame },
        .unauthenticated = !burst->authenticated,
    };

    g_array_append_val(report->findings, finding);
}

/* A wait in the queue is no access time (TS 22.179 6.15.3). */
static void check_access_times(mcx_report *report)
{
    int64_t limit = report->options->access_limit_us;

    MCX_EACH (const mcx_report_call, call, report->calls) {
        MCX_EACH (const mcx_report_burst, burst, call->bursts) {
            if (limit >= 0 && burst->in_scope && !burst->queued && burst->access_us > limit)
                add_slow_access(report, call, burst);
        }
    }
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
        ORDER(a->info, b->info),
        ORDER(a->flow.call, b->flow.call),
        ORDER(a->key_id, b->key_id),
        ORDER(a->standing, b->standing),
        ORDER(a->unauthenticated, b->unauthenticated),
        g_strcmp0(a->flow.sender, b->flow.sender),
        a->flow.sender ? 0 : memcmp(a->flow.src.address, b->flow.src.address, sizeof a->flow.src.address),
        mcx_blames_receiver(a) ? memcmp(&a->flow.dst, &b->flow.dst, sizeof a->flow.dst) : 0,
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

    return order != 0 ? order : ORDER(a->flow.first.frame, b->flow.first.frame);
}

static void list_frame(mcx_report_finding *finding, uint32_t frame)
{
    unsigned place = 0;

    while (place < finding->listed && finding->frames[place] < frame)
        place++;
    if (place == MCX_RECORDS_FRAMES || (place < finding->listed && finding->frames[place] == frame))
        return;
    finding->listed = MIN(finding->listed + 1, MCX_RECORDS_FRAMES);
    for (unsigned i = finding->listed - 1; i > place; i--)
        finding->frames[i] = finding->frames[i - 1];
    finding->frames[place] = frame;
}

static void absorb(mcx_report_finding *earlier, const mcx_report_finding *later)
{
    earlier->flow.count += later->flow.count;
    if (later->flow.last.frame > earlier->flow.last.frame)
        earlier->flow.last = later->flow.last;
    for (unsigned i = 0; i < later->listed; i++)
        list_frame(earlier, later->frames[i]);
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
    if (finding->unauthenticated)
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
        return ORDER(b->severity, a->severity);
    return ORDER(a->flow.first.frame, b->flow.first.frame);
}

static bool has_occurred(const mcx_report *report, const char *pattern)
{
    MCX_EACH (const mcx_report_finding, finding, report->findings) {
        if (finding->standing == MCX_EXPECTED && g_pattern_match_simple(pattern, finding->info->id))
            return true;
    }
    return false;
}

void mcx_weigh_findings(mcx_report *report, const mcx_scope *scope)
{
    keep_those_in_scope(report, scope);
    check_access_times(report);
    join_equals(report->findings);
    MCX_EACH (mcx_report_finding, finding, report->findings)
        grade(report->options, finding);
    g_array_sort(report->findings, by_gravity);

    MCX_EACH (mcx_report_finding, finding, report->findings) {
        mcx_report_call *call = mcx_report_call_at(report, finding->flow.call);

        report->has_traffic = true;
        finding->text = mcx_rename_frames(report, finding->text);
        if (call)
            g_ptr_array_add(call->findings, finding);
        if (finding->standing == MCX_COUNTS)
            report->counted[finding->severity] += finding->flow.count;
    }
    for (char **pattern = report->options->expected; *pattern; pattern++) {
        if (!has_occurred(report, *pattern))
            g_ptr_array_add(report->unmet, *pattern);
    }
}
