/* mcx,findings: a row for each kind of finding, the gravest first.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/stats/table.h"

#include "plugin/ws/tap.h"

static mcx_row *row_of(mcx_rows *table, mcx_finding finding, const mcx_origin *origin, const char *text)
{
    mcx_row *row = mcx_row_of(table, &mcx_findings[finding]);

    if (!row->note) {
        row->first.origin = *origin;
        row->note = g_strdup(text);
    }
    return row;
}

static mcx_row *row_for(mcx_rows *table, const void *tapped)
{
    const mcx_finding_tap *raised = tapped;

    mcx_row *row = row_of(table, raised->finding, &raised->origin, raised->text);

    row->is_tracked = raised->tracked != NULL;
    return row;
}

static int by_severity(gconstpointer a, gconstpointer b)
{
    const mcx_row *first = *(const mcx_row *const *)a, *second = *(const mcx_row *const *)b;
    const mcx_finding_info *one = first->subject, *other = second->subject;

    return one->severity != other->severity ? (int)other->severity - (int)one->severity
                                            : strcmp(one->id, other->id);
}

/* The settled tracker knows more than one pass could raise, but only a raised finding can be filtered. */
static void complete(mcx_rows *table, const GPtrArray *counted, bool is_filtered)
{
    const GPtrArray *settled = mcx_tracker_findings(mcx_current_session()->tracker);

    for (guint i = 0; i < counted->len; i++) {
        const mcx_row *row = counted->pdata[i];

        if (is_filtered || !row->is_tracked)
            mcx_copy_row(table, row);
    }
    for (guint i = 0; !is_filtered && i < settled->len; i++) {
        const mcx_call_finding *found = settled->pdata[i];

        row_of(table, found->finding, &found->event->origin, found->text)->count++;
    }
    g_ptr_array_sort(table->rows, by_severity);
}

static void describe(const mcx_row *row, mcx_row_text *cells)
{
    const mcx_finding_info *info = row->subject;

    *cells = (mcx_row_text){ {
        g_strdup(mcx_severity_name(info->severity)),
        g_strdup(info->id),
        NULL,
        mcx_number_cell(row->first.origin.frame),
        g_strdup(info->clause),
        g_strdup(row->note),
    } };
}

const mcx_statistic mcx_findings_statistic = {
    .command = "mcx,findings",
    .title = "MCX Findings",
    .items = MCX_TAP_FINDING,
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
