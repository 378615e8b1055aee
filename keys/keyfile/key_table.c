/* The lines of a key table: which are rows, and which are titles and headers.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/keyfile/key_table.h"

#include "keys/base/text.h"
#include "keys/keyfile/cells.h"
#include "keys/keyfile/encoding.h"
#include "keys/keyfile/key_row.h"

enum {
    MAX_LINE_LEN = 8192,
    SNIFFED_LEN = 512, /* how much of a file is looked at to tell that it is not text */
};

typedef struct {
    const mcx_key_table_sink *sink;
    mcx_reporter reporter;
    unsigned line;
    bool has_rows, has_titles;
} table_reader;

static const char *text_at(const GArray *cells, unsigned index)
{
    return index < cells->len ? g_array_index(cells, mcx_cell, index).text : "";
}

static bool is_word(const char *text)
{
    return text[strspn(text, G_CSET_a_2_z G_CSET_A_2_Z "-()")] == '\0' &&
           text[strspn(text, "abcdefABCDEF")] != '\0';
}

/* A row with a mistyped type must not pass for a title, nor "Master keys of lab 3" for a row. */
static bool is_meant_as_row(const GArray *cells)
{
    for (unsigned i = 0; i < cells->len; i++) {
        const char *text = text_at(cells, i);

        if (mcx_looks_like_key(mcx_bytes_of_text(text)) ||
            (mcx_is_spreadsheet_number(text) && strchr(text, '+')))
            return true;
    }
    if (mcx_is_row_type(text_at(cells, 0)))
        return !is_word(text_at(cells, 1)) || !is_word(text_at(cells, 2));

    mcx_bytes second = mcx_bytes_of_text(text_at(cells, 1));
    return mcx_take_prefix(&second, "sip:") || mcx_take_prefix(&second, "sips:") ||
           mcx_take_prefix(&second, "tel:");
}

/* Also what spreadsheets and chat programs put around a table. */
static bool is_header(const GArray *cells)
{
    mcx_bytes first = mcx_bytes_of_text(text_at(cells, 0));

    return mcx_text_is(first, "type") || mcx_text_is(first, "key type") || mcx_take_prefix(&first, "sep=") ||
           mcx_take_prefix(&first, "```");
}

/* A key and a RAND look alike, so only the header can show that they have changed places. */
static void check_header(table_reader *reader, const GArray *cells)
{
    if (g_ascii_strcasecmp(text_at(cells, 2), "rand") == 0)
        mcx_warn(&reader->reporter, reader->line, g_array_index(cells, mcx_cell, 2).column,
                 "the header has the RAND third, but columns are always read as type, ID, key, RAND");
}

static void read_line(table_reader *reader, mcx_bytes line)
{
    if (line.len > MAX_LINE_LEN) {
        mcx_refuse(&reader->reporter, reader->line, 1, "the line is longer than %d octets", MAX_LINE_LEN);
        return;
    }

    GArray *cells = mcx_cells_of_line(line);
    if (cells->len > 0 && (is_meant_as_row(cells) || (reader->has_rows && !is_header(cells)))) {
        reader->has_rows = true;
        mcx_key_row_read(cells, reader->line, &reader->reporter, reader->sink);
    } else if (cells->len > 0) {
        reader->has_titles |= !is_header(cells);
        check_header(reader, cells);
    }
    g_array_unref(cells);
}

/* NULL for text. */
static const char *binary_cause(mcx_bytes file, mcx_bytes text)
{
    mcx_bytes start = mcx_slice(text, 0, SNIFFED_LEN);
    size_t controls = 0;

    if (mcx_take_prefix(&file, "PK\x03\x04") || mcx_take_prefix(&file, "\xd0\xcf\x11\xe0"))
        return "this is a workbook or an archive, not text; save the key table as CSV";
    if (mcx_take_prefix(&file, "{\\rtf"))
        return "this is rich text; save the key table as plain text";
    if (mcx_take_prefix(&file, "\x1f\x8b"))
        return "this file is compressed; unpack it first";

    /* NULs after the text are padding, and a stray control character is no reason to refuse a file. */
    while (start.len > 0 && start.data[start.len - 1] == '\0')
        start.len--;
    for (size_t i = 0; i < start.len; i++)
        controls += g_ascii_iscntrl(start.data[i]) && !g_ascii_isspace(start.data[i]);
    return controls > 4 + start.len / 32 ? "this is not a text file" : NULL;
}

void mcx_key_table_parse(mcx_bytes text, const mcx_key_table_sink *sink)
{
    table_reader reader = { .sink = sink, .reporter = { sink->problem, sink->context, 0 } };
    GBytes *utf8 = mcx_to_utf8(text);
    mcx_bytes rest = mcx_bytes_of(utf8), line;
    const char *cause = binary_cause(text, rest);

    if (mcx_trim(rest).len == 0)
        cause = "the file is empty";
    while (!cause && mcx_take_line(&rest, &line)) {
        reader.line++;
        read_line(&reader, line);
    }
    if (reader.has_titles && !reader.has_rows)
        cause = "no line is a row of a key table, such as: GMK <key ID> <key>";
    if (cause)
        mcx_refuse(&reader.reporter, 0, 0, "%s", cause);
    g_bytes_unref(utf8);
}

void mcx_key_row_parse(const char *const cells[MCX_KEY_ROW_CELLS], unsigned line,
                       const mcx_key_table_sink *sink)
{
    mcx_reporter reporter = { sink->problem, sink->context, 0 };
    GArray *read = mcx_cells_of_texts(cells, MCX_KEY_ROW_CELLS);

    mcx_key_row_read(read, line, &reporter, sink);
    g_array_unref(read);
}
