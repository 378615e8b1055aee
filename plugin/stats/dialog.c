/* A statistic as a dialog of the Telephony menu, and as a table for sharkd.
 *
 * Wireshark draws these tables without telling us, so each row is written when its first packet is tapped.
 * By then the capture has been read once, and the tracker is settled.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/stats/table.h"

#include <epan/stat_tap_ui.h>

typedef struct {
    stat_tap_table_ui ui; /* first, as Wireshark hands it back */
    const mcx_statistic *statistic;
    stat_tap_table_item columns[MCX_MAX_COLUMNS];
    mcx_rows table;
    GHashTable *lines; /* mcx_row to its line of the table */
    /* Old lines and all text. Dialogs of one statistic share the table, and each points into its last
     * drawing. */
    GPtrArray *memory;
} dialog;

/* Wireshark's reset callback gets only the table, so it is looked up by its title. */
static GHashTable *dialogs;

/* The GUI shows every float with six decimals. So a decimal is text, padded to sort as a number. */
static stat_tap_table_item_type item_of(dialog *box, size_t column, const char *cell)
{
    stat_tap_table_item_type item = { .type = box->columns[column].type };
    int width = cell && box->statistic->columns[column].type == MCX_DECIMAL ? 9 : 0;

    if (item.type == TABLE_ITEM_STRING) {
        item.value.string_value = g_strdup_printf("%*s", width, cell ? cell : "");
        g_ptr_array_add(box->memory, (gpointer)item.value.string_value);
    } else if (!cell) {
        item.type = TABLE_ITEM_NONE;
    } else {
        item.value.uint_value = (unsigned)g_ascii_strtoull(cell, NULL, 10);
    }
    return item;
}

static stat_tap_table_item_type *line_of(dialog *box, const mcx_row *row)
{
    stat_tap_table_item_type *line = g_hash_table_lookup(box->lines, row);

    if (line)
        return line;

    stat_tap_table *table = stat_tap_find_table(&box->ui, box->ui.title);
    stat_tap_table_item_type items[MCX_MAX_COLUMNS];
    mcx_row_text cells = mcx_row_text_of(box->statistic, row);
    unsigned number = table->num_elements;

    for (size_t i = 0; i < box->ui.nfields; i++)
        items[i] = item_of(box, i, cells.cells[i]);
    mcx_row_text_clear(&cells);
    stat_tap_init_table_row(table, number, table->num_fields, items);
    line = stat_tap_get_field_data(table, number, 0);
    g_hash_table_insert(box->lines, (gpointer)row, line);
    return line;
}

static void draw_new_rows(dialog *box)
{
    for (guint i = g_hash_table_size(box->lines); i < box->table.rows->len; i++)
        line_of(box, box->table.rows->pdata[i]);
}

static void count_in(dialog *box, mcx_row *row)
{
    stat_tap_table_item_type *line = line_of(box, row);

    row->count++;
    for (size_t i = 0; i < box->ui.nfields; i++)
        if (box->statistic->columns[i].type == MCX_COUNT)
            line[i].value.uint_value = row->count;
}

static tap_packet_status count(void *data, packet_info *pinfo _U_, epan_dissect_t *edt _U_,
                               const void *tapped, tap_flags_t flags _U_)
{
    dialog *box = (dialog *)((stat_data_t *)data)->stat_tap_data;

    MCX_EACH_POINTER (const void, item, ((const mcx_tapped *)tapped)->of[box->statistic->items]) {
        mcx_row *row = box->statistic->row_for(&box->table, item);

        if (row)
            count_in(box, row);
    }
    draw_new_rows(box);
    return TAP_PACKET_REDRAW;
}

static void reset(stat_tap_table *table)
{
    dialog *box = g_hash_table_lookup(dialogs, table->title);

    for (unsigned i = 0; i < table->num_elements; i++)
        g_ptr_array_add(box->memory, table->elements[i]);
    table->num_elements = 0;
    if (box->ui.refcount <= 1)
        g_ptr_array_set_size(box->memory, 0);
    g_hash_table_remove_all(box->lines);
    mcx_rows_clear(&box->table);
    mcx_rows_init(&box->table);
    if (!mcx_open_capture)
        return;
    mcx_session_settled_tracker(mcx_current_session());

    /* What a statistic lists even when a filter passes no packet. */
    GPtrArray *nothing = g_ptr_array_new();

    box->statistic->complete(&box->table, nothing, true);
    g_ptr_array_unref(nothing);
    draw_new_rows(box);
}

static void start(stat_tap_table_ui *ui)
{
    stat_tap_table *table = stat_tap_find_table(ui, ui->title);

    if (!table) {
        table = stat_tap_init_table(ui->title, (int)ui->nfields, 0, NULL);
        stat_tap_add_table(ui, table);
    }
    reset(table);
}

void mcx_register_dialog(const mcx_statistic *statistic)
{
    static tap_param filter = { PARAM_FILTER, "filter", "Filter", NULL, true };
    static const stat_tap_table_item looks[] = {
        [MCX_TEXT] = { TABLE_ITEM_STRING, TAP_ALIGN_LEFT, NULL, "%s" },
        [MCX_INTEGER] = { TABLE_ITEM_UINT, TAP_ALIGN_RIGHT, NULL, "%u" },
        [MCX_DECIMAL] = { TABLE_ITEM_STRING, TAP_ALIGN_RIGHT, NULL, "%s" },
        [MCX_COUNT] = { TABLE_ITEM_UINT, TAP_ALIGN_RIGHT, NULL, "%u" },
    };
    dialog *box = g_new0(dialog, 1);

    box->statistic = statistic;
    box->lines = g_hash_table_new(NULL, NULL);
    box->memory = g_ptr_array_new_with_free_func(g_free);
    box->ui = (stat_tap_table_ui){
        .group = WS_TELEPHONY_MENU,
        .title = statistic->title,
        .tap_name = MCX_TAP,
        .cli_string = statistic->command,
        .stat_tap_init_cb = start,
        .packet_func = count,
        .stat_tap_reset_table_cb = reset,
        .nfields = mcx_column_count(statistic),
        .fields = box->columns,
        .nparams = 1,
        .params = &filter,
    };
    for (size_t i = 0; i < box->ui.nfields; i++) {
        box->columns[i] = looks[statistic->columns[i].type];
        box->columns[i].column_name = statistic->columns[i].title;
    }
    if (!dialogs)
        dialogs = g_hash_table_new(g_str_hash, g_str_equal);
    g_hash_table_insert(dialogs, (gpointer)statistic->title, box);
    register_stat_tap_table_ui(&box->ui);
}
