/* mcx,outcomes: whether each call worked. mcx,procedures: a row for each other request.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/stats/table.h"

static char *causes_of(const mcx_call *call)
{
    GString *text = g_string_new(NULL);

    MCX_EACH (const mcx_finding, cause, call->causes)
        g_string_append_printf(text, "%s%s", text->len > 0 ? ", " : "", mcx_findings[*cause].id);
    return g_string_free(text, text->len == 0);
}

static void describe_outcome(const mcx_row *row, mcx_row_text *cells)
{
    const mcx_call *call = row->subject;
    const mcx_call_finding *first = call->first_cause;

    *cells = (mcx_row_text){ {
        mcx_number_cell(call->number),
        g_strdup(mcx_outcome_name(call->outcome)),
        g_strdup(call->group ? call->group : call->callee),
        causes_of(call),
        g_strdup(!first           ? NULL
                 : first->culprit ? first->culprit
                                  : mcx_blame_name(first->blame)),
        mcx_number_cell(first ? first->event->origin.frame : 0),
        g_strdup(first ? first->text : call->outcome_text),
    } };
}

const mcx_statistic mcx_outcomes_statistic = {
    .command = "mcx,outcomes",
    .title = "MCX Outcomes",
    .items = MCX_TAP_LOCATOR,
    .columns = { { "Call", MCX_INTEGER },
                 { "Outcome", MCX_TEXT },
                 { "To", MCX_TEXT },
                 { "Causes", MCX_TEXT },
                 { "Side", MCX_TEXT },
                 { "Frame", MCX_INTEGER },
                 { "Why", MCX_TEXT } },
    .row_for = mcx_row_for_call,
    .complete = mcx_complete_calls,
    .describe = describe_outcome,
};

/* One PUBLISH may start several procedures, which follow each other in the list. */
static mcx_row *row_for_procedure(mcx_rows *table, const void *tapped)
{
    const mcx_tracker *tracker = mcx_current_session()->tracker;
    const mcx_event *event = mcx_tracker_locate(tracker, tapped).event;
    const mcx_procedure *first = event ? event->procedure : NULL, *next;
    mcx_row *row = mcx_located_row(table, first, tapped);

    for (guint i = first ? first->number : G_MAXUINT;
         (next = mcx_pointer_at(mcx_tracker_procedures(tracker), i)) &&
         next->events->pdata[0] == first->events->pdata[0];
         i++)
        mcx_located_row(table, next, tapped);
    return row;
}

static void complete_procedures(mcx_rows *table, const GPtrArray *counted, bool is_filtered)
{
    const GPtrArray *procedures = mcx_tracker_procedures(mcx_current_session()->tracker);

    for (guint i = 0; is_filtered && i < counted->len; i++)
        row_for_procedure(table, &((const mcx_row *)counted->pdata[i])->first);
    for (guint i = 0; !is_filtered && i < procedures->len; i++)
        mcx_row_of(table, procedures->pdata[i]);
}

static void describe_procedure(const mcx_row *row, mcx_row_text *cells)
{
    const mcx_procedure *procedure = row->subject;

    *cells = (mcx_row_text){ {
        mcx_number_cell(procedure->start.frame),
        g_strdup(procedure->kind),
        g_strdup(procedure->user),
        g_strdup(procedure->subject),
        g_strdup(mcx_result_name(procedure->result)),
        mcx_number_cell(procedure->sip_status),
        mcx_number_cell(procedure->warning),
        mcx_duration_cell(procedure->end.time_us - procedure->start.time_us, 1000),
        g_strdup(procedure->remark),
    } };
}

const mcx_statistic mcx_procedures_statistic = {
    .command = "mcx,procedures",
    .title = "MCX Procedures",
    .items = MCX_TAP_LOCATOR,
    .columns = { { "Frame", MCX_INTEGER },
                 { "Procedure", MCX_TEXT },
                 { "User", MCX_TEXT },
                 { "Subject", MCX_TEXT },
                 { "Result", MCX_TEXT },
                 { "SIP", MCX_INTEGER },
                 { "Warning", MCX_INTEGER },
                 { "Took ms", MCX_DECIMAL },
                 { "Remark", MCX_TEXT } },
    .row_for = row_for_procedure,
    .complete = complete_procedures,
    .describe = describe_procedure,
};
