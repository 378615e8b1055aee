/* The rows of a statistic, and the list of statistics.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/stats/table.h"

#include "plugin/stats/stats.h"

void mcx_register_statistics(void)
{
    static const mcx_statistic *const statistics[] = { &mcx_calls_statistic,    &mcx_floor_statistic,
                                                       &mcx_findings_statistic, &mcx_keys_statistic,
                                                       &mcx_outcomes_statistic, &mcx_procedures_statistic };

    /* The first to register a command keeps it, so tshark prints our layout and not its own of the dialog. */
    for (size_t i = 0; i < G_N_ELEMENTS(statistics); i++) {
        mcx_register_printout(statistics[i]);
        mcx_register_dialog(statistics[i]);
    }
    mcx_register_flow_graph();
}

static void free_row(gpointer row)
{
    g_free(((mcx_row *)row)->note);
    g_free(row);
}

void mcx_rows_init(mcx_rows *table)
{
    *table = (mcx_rows){ g_ptr_array_new_with_free_func(free_row), g_hash_table_new(NULL, NULL) };
}

void mcx_rows_clear(mcx_rows *table)
{
    g_clear_pointer(&table->rows, g_ptr_array_unref);
    g_clear_pointer(&table->by_subject, g_hash_table_unref);
}

mcx_row *mcx_row_of(mcx_rows *table, const void *subject)
{
    mcx_row *row = g_hash_table_lookup(table->by_subject, subject);

    if (!row) {
        row = g_new0(mcx_row, 1);
        row->subject = subject;
        g_ptr_array_add(table->rows, row);
        g_hash_table_insert(table->by_subject, (gpointer)subject, row);
    }
    return row;
}

void mcx_copy_row(mcx_rows *table, const mcx_row *row)
{
    mcx_row *copy = mcx_row_of(table, row->subject);

    g_free(copy->note);
    *copy = *row;
    copy->note = g_strdup(row->note);
}

size_t mcx_column_count(const mcx_statistic *statistic)
{
    size_t count = 0;

    while (count < MCX_MAX_COLUMNS && statistic->columns[count].title)
        count++;
    return count;
}

mcx_row_text mcx_row_text_of(const mcx_statistic *statistic, const mcx_row *row)
{
    mcx_row_text cells = { 0 };

    statistic->describe(row, &cells);
    for (size_t i = 0; i < MCX_MAX_COLUMNS; i++)
        if (statistic->columns[i].type == MCX_COUNT)
            cells.cells[i] = g_strdup_printf("%u", row->count);
    return cells;
}

void mcx_row_text_clear(mcx_row_text *cells)
{
    for (size_t i = 0; i < MCX_MAX_COLUMNS; i++)
        g_clear_pointer(&cells->cells[i], g_free);
}

char *mcx_number_cell(uint32_t frame)
{
    return frame != 0 ? g_strdup_printf("%u", frame) : NULL;
}

/* With a point, whatever the locale. */
char *mcx_duration_cell(int64_t duration_us, int64_t unit_us)
{
    char text[G_ASCII_DTOSTR_BUF_SIZE];

    if (duration_us < 0)
        return NULL;
    return g_strdup(g_ascii_formatd(text, sizeof text, unit_us == G_USEC_PER_SEC ? "%.3f" : "%.1f",
                                    (double)duration_us / (double)unit_us));
}
