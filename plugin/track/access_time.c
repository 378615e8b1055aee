/* The time from a request for the floor to its grant (KPI 1 of TS 22.179 6.15.3).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

#include "keys/base/text.h"

static int by_duration(gconstpointer a, gconstpointer b)
{
    int64_t first = *(const int64_t *)a, second = *(const int64_t *)b;

    return (first > second) - (first < second);
}

static int64_t percentile(const GArray *sorted, unsigned percent)
{
    uint64_t rank = ((uint64_t)sorted->len * percent + 99) / 100;

    return rank > 0 ? g_array_index(sorted, int64_t, rank - 1) : MCX_NO_TIME;
}

mcx_access_times mcx_access_times_of(const GPtrArray *bursts)
{
    GArray *times = g_array_new(FALSE, FALSE, sizeof(int64_t));

    for (guint i = 0; i < bursts->len; i++) {
        const mcx_burst *burst = bursts->pdata[i];

        if (burst->access_us != MCX_NO_TIME && !burst->queued)
            g_array_append_vals(times, &burst->access_us, 1);
    }
    g_array_sort(times, by_duration);

    mcx_access_times result = { times->len, percentile(times, 50), percentile(times, 95),
                                percentile(times, 100) };

    g_array_unref(times);
    return result;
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
    mcx_add_finding(model, MCX_FLOOR_ACCESS_TIME, event,
                    "The grant for %s came %s after the request in frame %u; the limit is %s%s",
                    burst->talker ? burst->talker : "a participant",
                    mcx_spell_duration(burst->access_us, taken), burst->request.frame,
                    mcx_spell_duration(model->access_limit_us, limit),
                    burst->authenticated ? "" : " (unauthenticated)")
        ->is.unauthenticated = !burst->authenticated;
}
