/* The time from a request for the floor to its grant (KPI 1 of TS 22.179 6.15.3).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

#include "keys/base/text.h"

static int by_duration(gconstpointer a, gconstpointer b)
{
    int64_t first = *(const int64_t *)a, second = *(const int64_t *)b;

    return MCX_COMPARE(first, second);
}

int64_t mcx_percentile(GArray *durations, unsigned percent)
{
    uint64_t rank = ((uint64_t)durations->len * percent + 99) / 100;

    g_array_sort(durations, by_duration);
    return rank > 0 ? g_array_index(durations, int64_t, rank - 1) : MCX_NO_TIME;
}

mcx_access_times mcx_access_times_of(const GPtrArray *bursts)
{
    GArray *times = g_array_new(FALSE, FALSE, sizeof(int64_t));

    for (guint i = 0; i < bursts->len; i++) {
        const mcx_burst *burst = bursts->pdata[i];

        if (burst->access_us != MCX_NO_TIME && !burst->queued)
            g_array_append_vals(times, &burst->access_us, 1);
    }

    mcx_access_times result = { times->len, mcx_percentile(times, 50), mcx_percentile(times, 95),
                                mcx_percentile(times, 100) };

    g_array_unref(times);
    return result;
}

/* Why a slow grant may not be the server's doing, or NULL. */
static const char *doubt_about(const mcx_model *model, const mcx_event *grant)
{
    const mcx_burst *burst = grant->burst;
    const mcx_origin *origin = &grant->origin;
    const mcx_link *link = mcx_link_between(model->facts->links, &origin->src, &origin->dst);
    const mcx_side *holder = ((const mcx_burst_state *)burst)->holder;
    const mcx_wait *request = holder ? holder->asked[MCX_REQUEST] : NULL;

    if (burst->access_us - link->doubt_us <= model->access_limit_us)
        return "the two directions come from taps whose clocks may differ";
    if (mcx_loss_between(model->facts->counters, &origin->src, &origin->dst, burst->request.time_us,
                         origin->time_us - 1)
            .lost > 0)
        return "an earlier answer is missing from the capture";
    if (link->lost > 0 && request && request->tries > 1 &&
        origin->time_us - request->last_us <= model->access_limit_us)
        return "the network may have lost the earlier requests";
    return NULL;
}

/* The finding stands on the grant, as it is the server that was slow. A wait in the queue is no access time.
 */
void mcx_check_access_time(mcx_model *model, const mcx_event *event)
{
    const mcx_burst *burst = event->burst;
    char taken[MCX_DURATION_SIZE], limit[MCX_DURATION_SIZE];

    if (model->access_limit_us == MCX_NO_TIME || !burst || burst->grant.frame != event->origin.frame ||
        burst->queued || burst->access_us <= model->access_limit_us)
        return;

    const char *text = mcx_model_text(
        model, "The grant for %s came %s after the request in frame %u; the limit is %s",
        burst->talker ? burst->talker : "a participant", mcx_spell_duration(burst->access_us, taken),
        burst->request.frame, mcx_spell_duration(model->access_limit_us, limit));
    const char *doubt = doubt_about(model, event);

    if (doubt)
        mcx_add_finding(model, MCX_CAPTURE_INCONCLUSIVE, event, "%s, but %s", text, doubt);
    else
        mcx_add_finding(model, MCX_FLOOR_ACCESS_TIME, event, "%s%s", text,
                        burst->authenticated ? "" : " (unauthenticated)")
            ->is.unauthenticated = !burst->authenticated;
}
