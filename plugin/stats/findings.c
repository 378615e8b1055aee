/* mcx,findings: a row for each kind of finding, the gravest first.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/stats/table.h"

#include "plugin/taps.h"

static mcx_row *row_of(mcx_tally *tally, mcx_finding finding, const mcx_origin *origin, const char *text)
{
    mcx_row *row = mcx_tally_row(tally, &mcx_findings[finding]);

    if (!row->note) {
        row->first.origin = *origin;
        row->note = g_strdup(text);
    }
    return row;
}

static mcx_row *row_for(mcx_tally *tally, const void *tapped)
{
    const mcx_finding_tap *raised = tapped;

    return row_of(tally, raised->finding, &raised->origin, raised->text);
}

static bool is_from_tracker(const mcx_finding_info *info)
{
    return g_str_has_prefix(info->id, "floor.") || info == &mcx_findings[MCX_SRTP_MIXED_PROTECTION];
}

static int by_severity(gconstpointer a, gconstpointer b)
{
    const mcx_row *first = *(const mcx_row *const *)a, *second = *(const mcx_row *const *)b;
    const mcx_finding_info *one = first->subject, *other = second->subject;

    return one->severity != other->severity ? (int)other->severity - (int)one->severity
                                            : strcmp(one->id, other->id);
}

/* The settled tracker knows more than one pass could raise, but only a raised finding can be filtered. */
static void complete(mcx_tally *tally, const GPtrArray *counted, bool is_filtered)
{
    const GPtrArray *settled = mcx_tracker_findings(mcx_calls_tracker());

    for (guint i = 0; i < counted->len; i++) {
        const mcx_row *row = counted->pdata[i];

        if (is_filtered || !is_from_tracker(row->subject))
            mcx_tally_copy(tally, row);
    }
    for (guint i = 0; !is_filtered && i < settled->len; i++) {
        const mcx_call_finding *found = settled->pdata[i];

        row_of(tally, found->finding, &found->origin, found->text)->count++;
    }
    g_ptr_array_sort(tally->rows, by_severity);
}

static void describe(const mcx_row *row, mcx_cells *cells)
{
    const mcx_finding_info *info = row->subject;

    *cells = (mcx_cells){ {
        g_strdup(mcx_severity_name(info->severity)),
        g_strdup(info->id),
        NULL,
        mcx_frame_cell(row->first.origin.frame),
        g_strdup(info->clause),
        g_strdup(row->note),
    } };
}

const mcx_statistic mcx_findings_statistic = {
    .command = "mcx,findings",
    .title = "MCX Findings",
    .tap = MCX_TAP_FINDING,
    .columns = { { "Severity", MCX_TEXT },
                 { "Finding", MCX_TEXT },
                 { "Count", MCX_COUNT },
                 { "First", MCX_INTEGER },
                 { "Clause", MCX_TEXT },
                 { "In that frame", MCX_TEXT } },
    .row_for = row_for,
    .complete = complete,
    .describe = describe,
};
