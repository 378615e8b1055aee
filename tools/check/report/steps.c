/* Finds a choice of frames that fits the steps of a scenario.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/report/verdict.h"

#include "tools/check/report/format.h"

enum {
    NEAREST = 3
};

/* A frame that fits a step, after frames that fit all before it. */
typedef struct {
    mcx_moment at;
    guint before; /* among the ways to the previous step */
} way;

/* Of the earlier frames that a hit may follow, the latest in time leaves it the most room. */
static GArray *ways_to(const mcx_scenario_step *step, const GArray *earlier)
{
    GArray *ways = g_array_new(FALSE, FALSE, sizeof(way));
    guint passed = 0, best = 0;

    MCX_EACH (const mcx_moment, hit, step->hits) {
        for (; earlier && passed < earlier->len && g_array_index(earlier, way, passed).at.frame < hit->frame;
             passed++) {
            if (g_array_index(earlier, way, passed).at.time_us >=
                g_array_index(earlier, way, best).at.time_us)
                best = passed;
        }
        if (!earlier ||
            (passed > 0 && (step->within_us == MCX_NO_TIME ||
                            hit->time_us - g_array_index(earlier, way, best).at.time_us <= step->within_us)))
            g_array_append_vals(ways, &(way){ *hit, step->within_us == MCX_NO_TIME ? 0 : best }, 1);
    }
    return ways;
}

static void list_following(const GArray *messages, uint32_t frame, mcx_frame_list *nearest)
{
    MCX_EACH (const mcx_message, message, messages) {
        if (message->at.frame > frame)
            mcx_list_frame(nearest, message->at.frame);
    }
}

static void explain_absence(const mcx_report *report, mcx_scenario_step *step, uint32_t after)
{
    MCX_EACH (const mcx_report_call, call, report->calls)
        list_following(call->messages, after, &step->nearest);
    MCX_EACH (const mcx_report_procedure, procedure, report->procedures)
        list_following(procedure->messages, after, &step->nearest);
    step->nearest.count = MIN(step->nearest.count, NEAREST);
    step->text = "No frame fits";
}

/* The hit that misses its limit by the least, else the last ones that came too early. */
static void explain_misfit(const mcx_report *report, mcx_scenario_step *step, const GArray *earlier)
{
    mcx_scenario_step unlimited = *step;
    const way *closest = NULL;
    int64_t least_us = INT64_MAX;

    unlimited.within_us = INT64_MAX;

    GArray *late = ways_to(&unlimited, earlier);

    MCX_EACH (const way, each, late) {
        int64_t after_us = each->at.time_us - g_array_index(earlier, way, each->before).at.time_us;

        closest = after_us < least_us ? each : closest;
        least_us = MIN(least_us, after_us);
    }
    if (closest) {
        mcx_list_frame(&step->nearest, closest->at.frame);
        step->text =
            mcx_say(report, "The nearest frame that fits comes %s after frame %s, and the limit is %s",
                    mcx_duration(report, least_us),
                    mcx_frame_name(report, g_array_index(earlier, way, closest->before).at.frame),
                    mcx_duration(report, step->within_us));
    } else {
        for (guint i = step->hits->len - MIN(step->hits->len, NEAREST); i < step->hits->len; i++)
            mcx_list_frame(&step->nearest, g_array_index(step->hits, mcx_moment, i).frame);
        step->text = mcx_say(report, "No frame that fits comes after frame %s",
                             mcx_frame_name(report, g_array_index(earlier, way, 0).at.frame));
    }
    g_array_unref(late);
}

static void check_never(const mcx_report *report, mcx_scenario_step *step)
{
    step->result = step->hits->len == 0 ? MCX_STEP_PASSED : MCX_STEP_FAILED;
    for (guint i = 0; i < MIN(step->hits->len, NEAREST); i++)
        mcx_list_frame(&step->nearest, g_array_index(step->hits, mcx_moment, i).frame);
    if (step->hits->len > 0) {
        step->frame = step->nearest.numbers[0];
        step->text = mcx_say(report, "It fits %s", mcx_count(report, step->hits->len, "frame"));
    }
}

/* Goes back from the earliest way to the last step that passed. */
static void choose_frames(mcx_report *report, const GPtrArray *ways)
{
    guint level = ways->len, chosen = 0;

    for (guint i = report->scenario->len; i-- > 0;) {
        mcx_scenario_step *step = &g_array_index(report->scenario, mcx_scenario_step, i);

        if (!step->is_never && step->result == MCX_STEP_PASSED) {
            const way *taken = &g_array_index((GArray *)ways->pdata[--level], way, chosen);

            step->frame = taken->at.frame;
            chosen = taken->before;
        }
    }
}

/* Returns whether it passed. */
static bool check_expect(const mcx_report *report, mcx_scenario_step *step, GPtrArray *ways)
{
    const GArray *earlier = mcx_pointer_at(ways, ways->len - 1);
    GArray *found = ways_to(step, earlier);

    step->result = found->len > 0 ? MCX_STEP_PASSED : MCX_STEP_FAILED;
    if (found->len > 0) {
        g_ptr_array_add(ways, found);
        return true;
    }
    g_array_unref(found);
    if (step->hits->len > 0)
        explain_misfit(report, step, earlier);
    else
        explain_absence(report, step, earlier ? g_array_index(earlier, way, 0).at.frame : 0);
    return false;
}

/* After a run that broke off, every step stays skipped. */
void mcx_match_scenario(mcx_report *report)
{
    GPtrArray *ways = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
    bool holds = true;

    MCX_EACH (mcx_scenario_step, step, report->scenario) {
        if (!report->failure && step->is_never)
            check_never(report, step);
        else if (!report->failure && holds)
            holds = check_expect(report, step, ways);
    }
    choose_frames(report, ways);
    g_ptr_array_unref(ways);
}

const mcx_scenario_step *mcx_failed_step(const mcx_report *report, bool only_never)
{
    MCX_EACH (const mcx_scenario_step, step, report->scenario) {
        if (step->result == MCX_STEP_FAILED && (step->is_never || !only_never))
            return step;
    }
    return NULL;
}
