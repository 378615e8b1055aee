/* Any octets as a key table. Each row that loads must also load from the line that an export writes.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/keyfile/key_table.h"

static void check_problem(G_GNUC_UNUSED void *context, const mcx_problem *problem)
{
    g_assert_true(g_str_is_ascii(problem->cause));
}

static void compare_row(void *context, const mcx_key_row *again)
{
    const mcx_key_row **expected = context, *row = *expected;

    g_assert_nonnull(row);
    g_assert_true(again->type == row->type && again->purpose == row->purpose && again->id == row->id);
    g_assert_true(mcx_bytes_equal(again->key, row->key) && mcx_bytes_equal(again->rand, row->rand));
    g_assert_true(mcx_bytes_equal(again->mki, row->mki) && mcx_bytes_equal(again->salt, row->salt));
    g_assert_true(mcx_bytes_equal(again->master_secret, row->master_secret));
    *expected = NULL;
}

static void export_row(G_GNUC_UNUSED void *context, const mcx_key_row *row)
{
    const mcx_key_row *expected = row;
    const mcx_key_table_sink sink = { compare_row, check_problem, &expected };
    GString *line = g_string_new(NULL);

    mcx_key_row_format(line, row);
    g_assert_true(g_utf8_validate(line->str, -1, NULL));
    mcx_key_table_parse(mcx_bytes_of_text(line->str), &sink);
    g_assert_null(expected);
    g_string_free(line, TRUE);
}

static void check_row(G_GNUC_UNUSED void *context, const mcx_key_row *row)
{
    g_assert_true(row->key.len == 0 || row->key.len == 16 || row->key.len == 32);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    /* Quoting makes a row longer, so near the limit on a line an export need not load. */
    const mcx_key_table_sink file_sink = { size < 1024 ? export_row : check_row, check_problem, NULL };
    const mcx_key_table_sink cell_sink = { check_row, check_problem, NULL };
    char *text = g_strndup(size > 0 ? (const char *)data : "", size);
    char **words = g_strsplit(text, " ", MCX_KEY_ROW_CELLS);
    const char *cells[MCX_KEY_ROW_CELLS] = { NULL };

    mcx_key_table_parse((mcx_bytes){ data, size }, &file_sink);
    for (size_t i = 0; words[i]; i++)
        cells[i] = words[i];
    mcx_key_row_parse(cells, 1, &cell_sink);
    g_strfreev(words);
    g_free(text);
    return 0;
}
