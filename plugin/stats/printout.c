/* A statistic as tshark prints it: -z mcx,NAME[,FILTER].
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/stats/table.h"

#include <epan/stat_tap_ui.h>
#include <wsutil/report_message.h>

#include <stdio.h>

/* A longer cell pushes the rest of its row aside, and leaves the other rows alone. */
enum {
    MAX_WIDTH = 48,
    RULE_WIDTH = 80,
};

typedef struct {
    const mcx_statistic *statistic;
    char *filter; /* or NULL */
    mcx_rows table;
} printout;

static void reset(void *data)
{
    mcx_rows_clear(&((printout *)data)->table);
    mcx_rows_init(&((printout *)data)->table);
}

static tap_packet_status count(void *data, packet_info *pinfo _U_, epan_dissect_t *edt _U_,
                               const void *tapped, tap_flags_t flags _U_)
{
    printout *out = data;

    MCX_EACH_POINTER (const void, item, ((const mcx_tapped *)tapped)->of[out->statistic->items]) {
        mcx_row *row = out->statistic->row_for(&out->table, item);

        if (row)
            row->count++;
    }
    return TAP_PACKET_REDRAW;
}

/* Columns of width 0 hold nothing in any row, and are left out. */
static void print_line(const mcx_statistic *statistic, const mcx_row_text *line, const glong *widths)
{
    GString *text = g_string_new(NULL);

    for (size_t i = 0; i < MCX_MAX_COLUMNS; i++) {
        const char *cell = line->cells[i] ? line->cells[i] : "-";
        int padding = (int)MAX(widths[i] - g_utf8_strlen(cell, -1), 0);

        if (widths[i] == 0)
            continue;
        if (statistic->columns[i].type == MCX_TEXT)
            g_string_append_printf(text, "%s%*s  ", cell, padding, "");
        else
            g_string_append_printf(text, "%*s%s  ", padding, "", cell);
    }
    puts(g_strchomp(text->str));
    g_string_free(text, TRUE);
}

static void print_rows(const mcx_statistic *statistic, const GPtrArray *rows)
{
    mcx_row_text *lines = g_new(mcx_row_text, rows->len), titles = { 0 };
    glong widths[MCX_MAX_COLUMNS] = { 0 };

    for (guint row = 0; row < rows->len; row++)
        lines[row] = mcx_row_text_of(statistic, rows->pdata[row]);
    for (size_t i = 0; i < mcx_column_count(statistic); i++) {
        titles.cells[i] = g_strdup(statistic->columns[i].title);
        for (guint row = 0; row < rows->len; row++)
            if (lines[row].cells[i])
                widths[i] = MAX(widths[i],
                                MAX(g_utf8_strlen(lines[row].cells[i], -1), (glong)strlen(titles.cells[i])));
        widths[i] = MIN(widths[i], MAX_WIDTH);
    }
    print_line(statistic, &titles, widths);
    mcx_row_text_clear(&titles);
    for (guint row = 0; row < rows->len; row++) {
        print_line(statistic, &lines[row], widths);
        mcx_row_text_clear(&lines[row]);
    }
    g_free(lines);
}

static void draw(void *data)
{
    const printout *out = data;
    const mcx_statistic *statistic = out->statistic;
    char *rule = g_strnfill(RULE_WIDTH, '=');
    mcx_rows final;

    mcx_rows_init(&final);
    if (mcx_open_capture) {
        mcx_session_settled_tracker(mcx_current_session());
        statistic->complete(&final, out->table.rows, out->filter != NULL);
    }

    char *summary = statistic->summarize ? statistic->summarize(&final) : NULL;

    printf("%s\n%s\n", rule, statistic->title);
    if (out->filter)
        printf("Filter: %s\n", out->filter);
    if (final.rows->len > 0)
        print_rows(statistic, final.rows);
    else
        puts("None.");
    if (summary)
        puts(summary);
    puts(rule);
    g_free(summary);
    g_free(rule);
    mcx_rows_clear(&final);
}

static void finish(void *data)
{
    printout *out = data;

    mcx_rows_clear(&out->table);
    g_free(out->filter);
    g_free(out);
}

static bool start(const char *argument, void *data)
{
    const mcx_statistic *statistic = data;
    const char *rest = argument + strlen(statistic->command);

    if (*rest != '\0' && *rest != ',') {
        report_failure("There is no statistic \"%s\". Did you mean %s[,FILTER]?", argument,
                       statistic->command);
        return false;
    }

    printout *out = g_new(printout, 1);

    *out = (printout){ statistic, *rest && rest[1] ? g_strdup(rest + 1) : NULL, { 0 } };
    mcx_rows_init(&out->table);

    GString *error = register_tap_listener(MCX_TAP, out, out->filter, 0, reset, count, draw, finish);

    if (error) {
        report_failure("%s: %s", statistic->command, error->str);
        g_string_free(error, TRUE);
        finish(out);
        return false;
    }
    return true;
}

WS_DEFINE_STAT_START(start_printout, start)

void mcx_register_printout(const mcx_statistic *statistic)
{
    stat_tap_ui ui = { .group = REGISTER_STAT_GROUP_GENERIC,
                       .cli_string = statistic->command,
                       .tap_init_cb = start_printout };

    register_stat_tap_ui(&ui, (void *)statistic);
}
