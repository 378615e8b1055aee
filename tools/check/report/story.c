/* The sentences that a report opens with.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/report/story.h"

#include "tools/check/report/data.h"
#include "tools/check/report/format.h"
#include "tools/check/report/verdict.h"

enum {
    MAX_PROBLEMS = 4
};

bool mcx_has_trouble(const mcx_report *report)
{
    return report->outcomes[MCX_CALL_FAILED] + report->outcomes[MCX_DEGRADED] + report->results[MCX_REFUSED] +
               report->results[MCX_UNANSWERED] + report->receipts[MCX_RECEIPT_UNDELIVERED] +
               report->receipts[MCX_RECEIPT_REFUSED] >
           0;
}

bool mcx_has_doubt(const mcx_report *report)
{
    return report->outcomes[MCX_OUTCOME_UNKNOWN] + report->results[MCX_RESULT_UNKNOWN] > 0;
}

const char *mcx_outcomes_text(const mcx_report *report)
{
    const struct {
        unsigned count;
        const char *noun, *fate;
    } parts[] = {
        { report->outcomes[MCX_CALL_FAILED], "call", "failed" },
        { report->outcomes[MCX_DEGRADED], "call", "worked only in part" },
        { report->results[MCX_REFUSED], "procedure", "met a refusal" },
        { report->results[MCX_UNANSWERED], "procedure", "got no answer" },
        { report->receipts[MCX_RECEIPT_UNDELIVERED] + report->receipts[MCX_RECEIPT_REFUSED], "message",
          "did not arrive" },
        { report->outcomes[MCX_WORKED], "call", "worked" },
        { report->results[MCX_SUCCEEDED], "procedure", "succeeded" },
        { report->outcomes[MCX_OUTCOME_UNKNOWN], "call", "cannot be judged" },
        { report->results[MCX_RESULT_UNKNOWN], "procedure", "cannot be judged" },
    };
    const char *text = NULL;

    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++) {
        if (parts[i].count > 0)
            text = mcx_and_also(
                report, text,
                mcx_say(report, "%s %s", mcx_count(report, parts[i].count, parts[i].noun), parts[i].fate));
    }
    return text;
}

const char *mcx_outcome_text(const mcx_report *report, const mcx_report_call *call)
{
    const char *name = mcx_outcome_name(call->is.outcome), *why = call->is.outcome_text;

    MCX_EACH (const mcx_finding, cause, call->is.causes)
        why = mcx_and_also(report, why, mcx_findings[*cause].id);
    return why ? mcx_say(report, "%s (%s)", name, why) : name;
}

const char *mcx_result_text(const mcx_report *report, const mcx_report_procedure *procedure)
{
    const mcx_procedure *is = &procedure->is;
    const char *text = mcx_result_name(is->result);

    if (is->sip_status >= 300)
        text = mcx_say(report, "%s, SIP %u", text, is->sip_status);
    if (is->warning != 0)
        text = mcx_say(report, "%s, Warning %u", text, is->warning);
    return is->remark ? mcx_say(report, "%s (%s)", text, mcx_rename_frames(report, is->remark)) : text;
}

const char *mcx_who_must_act(const mcx_report *report, const mcx_report_finding *finding)
{
    static const char *const sides[MCX_BLAMES] = {
        [MCX_BLAME_SERVER] = "the server",
        [MCX_BLAME_NETWORK] = "the network",
        [MCX_BLAME_CAPTURE] = "whoever made the capture",
        [MCX_BLAME_KEYS] = "whoever keeps the key table",
    };

    if (finding->is.side != MCX_BLAME_CLIENT)
        return sides[finding->is.side];
    return finding->is.culprit ? mcx_say(report, "the client of %s", finding->is.culprit) : "a client";
}

const char *mcx_step_result_name(mcx_step_result result)
{
    return result == MCX_STEP_PASSED ? "passed" : result == MCX_STEP_FAILED ? "failed" : "skipped";
}

static const mcx_message *find_in(const GArray *messages, uint32_t frame)
{
    MCX_EACH (const mcx_message, message, messages) {
        if (message->at.frame == frame)
            return message;
    }
    return NULL;
}

static const char *describe_frame(const mcx_report *report, uint32_t frame)
{
    const mcx_message *message = NULL;

    MCX_EACH (const mcx_report_call, call, report->calls)
        message = message ? message : find_in(call->messages, frame);
    MCX_EACH (const mcx_report_procedure, procedure, report->procedures)
        message = message ? message : find_in(procedure->messages, frame);
    if (!message)
        return mcx_frame_name(report, frame);
    return mcx_say(report, "%s (%s from %s to %s)", mcx_frame_name(report, frame), message->title,
                   mcx_end_name(report, message->sender, &message->src),
                   mcx_end_name(report, message->receiver, &message->dst));
}

const char *mcx_step_failure(const mcx_report *report, const mcx_scenario_step *step)
{
    const char *frames = NULL;

    for (unsigned i = 0; i < step->nearest.count; i++)
        frames = mcx_and_also(report, frames, describe_frame(report, step->nearest.numbers[i]));
    return mcx_say(report, "Expected %s frame with %s. %s.%s%s", step->is_never ? "no" : "a", step->filter,
                   step->text, frames ? " Nearest frames: " : "", frames ? frames : "");
}

/* The findings that the opening speaks of: each ID once for each call. */
typedef struct {
    const mcx_report_finding *all[MAX_PROBLEMS];
    unsigned count, more;
} problems;

static bool is_cause(const mcx_report *report, const mcx_report_finding *finding)
{
    const mcx_report_call *call = mcx_report_call_at(report, finding->is.tally.call);

    if (finding->is.finding == MCX_PROCEDURE_REFUSED || finding->is.finding == MCX_PROCEDURE_UNANSWERED)
        return true;
    for (guint i = 0; call && i < call->is.causes->len; i++) {
        if (g_array_index(call->is.causes, mcx_finding, i) == finding->is.finding)
            return true;
    }
    return false;
}

static void add_problem(problems *found, const mcx_report_finding *finding)
{
    for (unsigned i = 0; i < found->count; i++) {
        if (found->all[i]->info == finding->info && found->all[i]->is.culprit == finding->is.culprit &&
            found->all[i]->is.tally.call == finding->is.tally.call)
            return;
    }
    if (found->count < MAX_PROBLEMS)
        found->all[found->count++] = finding;
    else
        found->more++;
}

static const char *tell_problem(const mcx_report *report, const mcx_report_finding *finding)
{
    const char *who = mcx_who_must_act(report, finding);
    const char *where = finding->is.tally.call ? mcx_say(report, "Call %u: ", finding->is.tally.call) : "";

    return mcx_say(report, "%s%s. %s", where, finding->is.text,
                   who ? mcx_say(report, "Who must act: %s.", who)
                       : "The capture does not show whose turn it is.");
}

/* Findings are in the order of their gravity. */
static void tell_problems(const mcx_report *report, GPtrArray *story)
{
    problems found = { .count = 0 };
    uint32_t first = UINT32_MAX;

    MCX_EACH (const mcx_report_finding, finding, report->findings) {
        if (mcx_finding_fails(finding) || is_cause(report, finding)) {
            add_problem(&found, finding);
            first = MIN(first, finding->is.tally.first.frame);
        }
    }
    for (unsigned i = 0; i < found.count; i++)
        g_ptr_array_add(story, (gpointer)tell_problem(report, found.all[i]));
    if (found.more > 0)
        g_ptr_array_add(story, (gpointer)mcx_say(report, "The rest of the report has %s.",
                                                 mcx_count(report, found.more, "more problem")));
    if (found.count > 0)
        g_ptr_array_add(story,
                        (gpointer)mcx_say(report, "Look at frame %s first.", mcx_frame_name(report, first)));
}

static bool shows_cause(const mcx_report *report, const mcx_report_call *call)
{
    MCX_EACH_POINTER (const mcx_report_finding, finding, call->findings) {
        if (is_cause(report, finding))
            return true;
    }
    return false;
}

/* The first of each kind that no finding in scope explains. */
static void tell_other_trouble(const mcx_report *report, GPtrArray *story)
{
    MCX_EACH (const mcx_data_item, item, report->data) {
        if (item->receipt == MCX_RECEIPT_UNDELIVERED || item->receipt == MCX_RECEIPT_REFUSED) {
            g_ptr_array_add(
                story, (gpointer)mcx_say(report, "The %s from %s in frame %s was %s%s.",
                                         mcx_data_title(report, item), mcx_data_sender(report, item),
                                         mcx_frame_name(report, item->is.tally.first.frame),
                                         mcx_receipt_name(item->receipt), mcx_data_details(report, item)));
            break;
        }
    }
    MCX_EACH (const mcx_report_call, call, report->calls) {
        if (call->in_scope && call->is.causes->len > 0 && !shows_cause(report, call)) {
            g_ptr_array_add(
                story, (gpointer)mcx_say(report, "Call %u: %s. The cause is outside the scope of this run.",
                                         call->is.number, mcx_outcome_text(report, call)));
            break;
        }
    }
}

GPtrArray *mcx_tell_story(const mcx_report *report)
{
    GPtrArray *story = g_ptr_array_new();
    const mcx_scenario_step *step = mcx_failed_step(report, false);
    const char *outcomes = mcx_outcomes_text(report);

    if (report->failure || !report->has_traffic)
        return story;
    if (outcomes)
        g_ptr_array_add(story, (gpointer)mcx_say(report, "%s.", outcomes));
    if (report->closed > 0)
        g_ptr_array_add(story, (gpointer)mcx_say(report, "%s stayed closed, so not all could be checked.",
                                                 mcx_count(report, report->closed, "protected packet")));
    else if (report->counted[MCX_ERROR] == 0)
        g_ptr_array_add(story, "No error was found.");
    if (report->scenario->len > 0)
        g_ptr_array_add(story,
                        (gpointer)(step ? mcx_say(report, "The scenario stops at step \"%s\".", step->name)
                                        : "The scenario holds."));
    tell_other_trouble(report, story);
    tell_problems(report, story);
    return story;
}
