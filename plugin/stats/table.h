/* One mechanism for all statistics. Each is a table whose rows count the tapped packets of one subject.
 * tshark prints it at the end of the capture, and the GUI fills a dialog with it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_STATS_TABLE_H
#define MCX_PLUGIN_STATS_TABLE_H

#include "keys/base/each.h"
#include "plugin/ws/capture.h"

enum {
    MCX_MAX_COLUMNS = 16
};

typedef struct {
    const void *subject;
    mcx_locator first; /* the first packet counted; only its origin, unless the items are locators */
    unsigned count;
    bool is_tracked; /* it counts findings of the tracker */
    char *note;      /* or NULL; freed with the row */
} mcx_row;

typedef struct {
    GPtrArray *rows;
    GHashTable *by_subject;
} mcx_rows;

typedef enum {
    MCX_TEXT,
    MCX_INTEGER,
    MCX_DECIMAL,
    MCX_COUNT, /* the row's count, which describe leaves empty */
} mcx_column_type;

typedef struct {
    const char *title;
    mcx_column_type type;
} mcx_column;

/* A row as text. Cells that stay NULL are empty. */
typedef struct {
    char *cells[MCX_MAX_COLUMNS];
} mcx_row_text;

typedef struct {
    const char *command, *title;
    mcx_tap_kind items;                  /* which of the tap's it counts */
    mcx_column columns[MCX_MAX_COLUMNS]; /* up to the first without a title */

    /* Returns the row that a tapped packet counts for, or NULL. */
    mcx_row *(*row_for)(mcx_rows *table, const void *tapped);

    /* Gives the rows that there should be, with the tracker settled: one-pass tshark counted before it was.
     * With no filter, that includes the rows for which no packet was counted. */
    void (*complete)(mcx_rows *table, const GPtrArray *counted, bool is_filtered);

    void (*describe)(const mcx_row *row, mcx_row_text *cells);

    /* A last line for tshark, to be freed. The function or its result may be NULL. */
    char *(*summarize)(const mcx_rows *table);
} mcx_statistic;

extern const mcx_statistic mcx_calls_statistic, mcx_floor_statistic, mcx_findings_statistic,
    mcx_keys_statistic, mcx_outcomes_statistic, mcx_procedures_statistic;

void mcx_rows_init(mcx_rows *table);
void mcx_rows_clear(mcx_rows *table);

/* Finds the subject's row, or appends one. */
mcx_row *mcx_row_of(mcx_rows *table, const void *subject);

/* As mcx_row_of, with the count and the note of another row. */
void mcx_copy_row(mcx_rows *table, const mcx_row *row);

size_t mcx_column_count(const mcx_statistic *statistic);

/* Free with mcx_row_text_clear. */
mcx_row_text mcx_row_text_of(const mcx_statistic *statistic, const mcx_row *row);
void mcx_row_text_clear(mcx_row_text *cells);

/* Cells, to be freed. The first two give NULL for 0 and for MCX_NO_TIME. */
char *mcx_number_cell(uint32_t frame);
char *mcx_duration_cell(int64_t duration_us, int64_t unit_us);

/* For the statistics whose items are locators. The first takes a NULL subject, and then gives NULL. */
mcx_row *mcx_located_row(mcx_rows *table, const void *subject, const mcx_locator *shown);
mcx_row *mcx_row_for_call(mcx_rows *table, const void *tapped);
void mcx_complete_calls(mcx_rows *table, const GPtrArray *counted, bool is_filtered);

void mcx_register_printout(const mcx_statistic *statistic);
void mcx_register_dialog(const mcx_statistic *statistic);
void mcx_register_flow_graph(void);

#endif
