/* The syntax of a key table, as people type it and spreadsheets save it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/keyfile/cells.h"

#include "keys/base/crypto.h"
#include "keys/base/text.h"
#include "keys/keyfile/encoding.h"

#define BLANKS " \t"
#define DELIMITERS ",;|"
#define DIGITS "0123456789"
/* What starts a formula in a spreadsheet or a comment here, and the apostrophe that prevents it. */
#define FORMULA_STARTS "=+-@#'"

enum {
    USUAL_CELLS = 8,
    MIN_KEY_LIKE_DIGITS = 20,
    MAX_SPACED_GROUP = 8, /* digits; longer groups are values of their own, such as a key and a RAND */
};

/* The sets are too short to be worth a call of strchr. */
static bool is_one_of(uint8_t c, const char *set)
{
    while (*set && (uint8_t)*set != c)
        set++;
    return *set != '\0';
}

static bool starts_with(mcx_bytes text, const char *set)
{
    return text.len > 0 && is_one_of(text.data[0], set);
}

static mcx_bytes take_run(mcx_bytes *reader, const char *set)
{
    mcx_bytes start = *reader;

    while (starts_with(*reader, set))
        mcx_take(reader, 1, NULL);
    return mcx_slice(start, 0, start.len - reader->len);
}

/* type is a GAsciiType. */
static mcx_bytes take_class(mcx_bytes *reader, unsigned type)
{
    mcx_bytes run = MCX_NO_BYTES;
    size_t len = 0;

    while (len < reader->len && g_ascii_table[reader->data[len]] & type)
        len++;
    mcx_take(reader, len, &run);
    return run;
}

static mcx_bytes take_up_to(mcx_bytes *reader, const char *set)
{
    mcx_bytes start = *reader;

    while (reader->len > 0 && !starts_with(*reader, set))
        mcx_take(reader, 1, NULL);
    return mcx_slice(start, 0, start.len - reader->len);
}

static char *copy_of(mcx_bytes text)
{
    return text.len > 0 ? g_strndup((const char *)text.data, text.len) : g_strdup("");
}

/* What word processors and web pages put in the place of ASCII, or 0 for a character that cannot be seen. */
static gunichar plain_form(gunichar c, bool keep_quotes)
{
    if (c < 0x80)
        return c == '\t' || !g_ascii_iscntrl(c) ? c : ' ';
    if (g_unichar_isspace(c))
        return ' ';
    if (g_unichar_type(c) == G_UNICODE_FORMAT)
        return 0;
    if (keep_quotes)
        return c;
    if (c >= 0xff01 && c <= 0xff5e) /* the full-width forms of East Asian keyboards */
        return c - 0xff01 + '!';
    if (c == 0x2018 || c == 0x2019)
        return '\'';
    return (c >= 0x201c && c <= 0x201f) || c == 0xab || c == 0xbb ? '"' : c;
}

/* Curly quotes between a pair of straight ones, or inside a word, are text and stay. */
static char *with_plain_forms(mcx_bytes text)
{
    char *out = g_malloc0_n(text.len + 1, 3);
    size_t len = 0;
    bool paired = true, is_quoted = false;
    gunichar c;

    for (size_t i = 0; i < text.len; i++)
        paired ^= text.data[i] == '"';
    while (mcx_take_char(&text, &c)) {
        bool in_word = len > 0 && g_ascii_isalpha(out[len - 1]) && starts_with(text, G_CSET_a_2_z);

        is_quoted ^= paired && c == '"';
        c = plain_form(c, is_quoted || in_word);
        if (c != 0)
            len += (size_t)g_unichar_to_utf8(c, out + len);
    }
    return out;
}

static char *plain_text(mcx_bytes text)
{
    mcx_bytes rest = text;

    take_class(&rest, G_ASCII_PRINT);
    return rest.len == 0 ? copy_of(text) : with_plain_forms(text);
}

/* Reads from an opening quote to its closing one. A doubled quote stands for one (RFC 4180). */
static char *take_quoted(mcx_bytes *reader, bool *unclosed)
{
    mcx_bytes rest = *reader;
    char quote[2] = { (char)rest.data[0] };

    *unclosed = false;
    while (!*unclosed && mcx_take_prefix(&rest, quote)) {
        take_up_to(&rest, quote);
        *unclosed = !mcx_take_prefix(&rest, quote);
    }

    char *text = copy_of(mcx_slice(*reader, 1, reader->len - rest.len - (*unclosed ? 1 : 2)));
    size_t len = strlen(text), kept = 0;
    for (size_t i = 0; i < len; i++) {
        i += text[i] == quote[0] && text[i + 1] == quote[0];
        text[kept++] = text[i];
    }
    mcx_wipe(text + kept, len - kept);
    *reader = rest;
    return text;
}

/* Takes off what makes a spreadsheet keep a cell as text: ="..." or an apostrophe. */
static char *bare_text(mcx_bytes written)
{
    char *plain = plain_text(written);
    mcx_bytes text = mcx_trim(mcx_bytes_of_text(plain));
    uint8_t last = text.len > 0 ? text.data[text.len - 1] : 0;

    if (last == '"' && mcx_take_prefix(&text, "=\""))
        mcx_take_last(&text, 1, NULL);
    else if (!starts_with(mcx_slice(text, 1, 1), FORMULA_STARTS) && mcx_take_prefix(&text, "'"))
        mcx_take_last(&text, last == '\'', NULL);

    char *bare = copy_of(mcx_trim(text));
    mcx_free_wiped(plain);
    return bare;
}

static bool take_option_name(mcx_bytes *reader, mcx_bytes *name)
{
    mcx_bytes rest = *reader;

    if (!mcx_find(rest, mcx_bytes_of_text("="), NULL))
        return false;
    *name = take_run(&rest, G_CSET_a_2_z G_CSET_A_2_Z DIGITS "_-");
    take_run(&rest, " ");
    if (name->len == 0 || !g_ascii_isalpha(name->data[0]) || !mcx_take_prefix(&rest, "="))
        return false;
    /* The padding of base64, in which KMS documents give a TrK-ID. */
    if (starts_with(rest, "="))
        return false;
    *reader = rest;
    return true;
}

bool mcx_is_option(mcx_bytes text)
{
    mcx_bytes name;

    return take_option_name(&text, &name);
}

/* Reads an unquoted cell up to one of ends or a comment. A quoted value in it, as in name="a, b", is kept
 * whole and with its quotes. */
static char *take_unquoted(mcx_bytes *reader, const char *ends, bool *unclosed)
{
    mcx_bytes start = *reader;
    uint8_t last = 0; /* that is not a space */
    bool after_blank = true;

    while (reader->len > 0 && !starts_with(*reader, ends) && !(after_blank && starts_with(*reader, "#"))) {
        uint8_t c = reader->data[0];

        if (c == '"' && last == '=')
            mcx_free_wiped(take_quoted(reader, unclosed));
        else if (take_class(reader, G_ASCII_ALNUM).len == 0)
            mcx_take(reader, 1, NULL);
        after_blank = is_one_of(c, BLANKS);
        last = after_blank ? last : c;
    }

    /* A stray delimiter after a cell, in a row that white space separates. */
    mcx_bytes text = mcx_trim(mcx_slice(start, 0, start.len - reader->len));
    while (text.len > 0 && is_one_of(text.data[text.len - 1], ",;"))
        text.len--;
    return copy_of(text);
}

typedef struct {
    mcx_bytes rest;
    mcx_bytes uncounted; /* the line from where column stands */
    unsigned column;
    char separator; /* a delimiter, a tab, a space for any white space, or 0 before the type is read */
} splitter;

/* The line is valid UTF-8, so each character has one octet that does not continue another. */
static unsigned column_of(splitter *line)
{
    uint8_t octet;

    while (line->uncounted.len > line->rest.len && mcx_take_u8(&line->uncounted, &octet))
        line->column += octet >> 6 != 2;
    return line->column;
}

/* A spreadsheet that separates with tabs does not quote "00 01 02". */
static bool starts_with_spaced_hex(mcx_bytes text)
{
    size_t digits = take_class(&text, G_ASCII_XDIGIT).len;

    return digits <= 4 && mcx_take_prefix(&text, " ") && take_class(&text, G_ASCII_XDIGIT).len == digits;
}

/* As most cells are, and then there is nothing to take off. */
static bool is_alphanumeric(mcx_bytes text)
{
    return take_class(&text, G_ASCII_ALNUM).len > 0 && text.len == 0;
}

static mcx_cell take_cell(splitter *line)
{
    const char delimiter[] = { line->separator, '\0' };
    mcx_cell cell = { .column = column_of(line) };
    const char *ends = BLANKS;
    char *written;

    if (line->separator == 0)
        ends = BLANKS DELIMITERS;
    else if (is_one_of(line->separator, DELIMITERS))
        ends = delimiter;
    else if (mcx_is_option(line->rest) || (line->separator == '\t' && starts_with_spaced_hex(line->rest)))
        ends = "\t";

    if (starts_with(line->rest, "\""))
        written = take_quoted(&line->rest, &cell.unclosed);
    else
        written = take_unquoted(&line->rest, ends, &cell.unclosed);
    cell.text = written;
    if (!is_alphanumeric(mcx_bytes_of_text(written))) {
        cell.text = bare_text(mcx_bytes_of_text(written));
        mcx_free_wiped(written);
    }
    return cell;
}

/* Moves to the next cell. What follows the first one is the separator of the whole row.
 * Returns the white space that was passed. */
static mcx_bytes take_separator(splitter *line)
{
    mcx_bytes gap = take_run(&line->rest, BLANKS);

    if (line->separator == 0 && starts_with(line->rest, DELIMITERS))
        line->separator = (char)line->rest.data[0];
    else if (line->separator == 0)
        line->separator = starts_with(gap, "\t") ? '\t' : ' ';

    if (is_one_of(line->separator, BLANKS))
        take_run(&line->rest, BLANKS DELIMITERS);
    else if (line->rest.len > 0 && line->rest.data[0] == (uint8_t)line->separator)
        mcx_take(&line->rest, 1, NULL);
    take_run(&line->rest, BLANKS);
    return gap;
}

static void clear_cell(void *cell)
{
    mcx_free_wiped(((mcx_cell *)cell)->text);
}

static GArray *new_cells(void)
{
    GArray *cells = g_array_sized_new(FALSE, FALSE, sizeof(mcx_cell), USUAL_CELLS);

    g_array_set_clear_func(cells, clear_cell);
    return cells;
}

static GArray *split(mcx_bytes written, unsigned first_column)
{
    char *plain = plain_text(written);
    splitter line = { mcx_bytes_of_text(plain), mcx_bytes_of_text(plain), first_column, 0 };
    GArray *cells = new_cells();
    unsigned filled = 0;
    bool after_gap = false;

    /* A table need not start in the first column of its sheet. */
    do
        take_run(&line.rest, BLANKS DELIMITERS);
    while (!starts_with(mcx_slice(line.rest, 2, 1), "\"") && mcx_take_prefix(&line.rest, "\"\""));

    while (line.rest.len > 0 && !starts_with(line.rest, "#")) {
        mcx_cell cell = take_cell(&line);

        cell.after_gap = after_gap;
        g_array_append_val(cells, cell);
        if (cell.text[0] == '#')
            break;
        filled = cell.text[0] || cell.unclosed ? cells->len : filled;
        after_gap = mcx_text_is(take_separator(&line), "\t\t");
    }
    g_array_set_size(cells, filled);
    mcx_free_wiped(plain);
    return cells;
}

GArray *mcx_cells_of_line(mcx_bytes line)
{
    GArray *cells = split(line, 1);
    const mcx_cell *only = cells->len == 1 ? &g_array_index(cells, mcx_cell, 0) : NULL;

    if (!only || only->unclosed || !strpbrk(only->text, BLANKS DELIMITERS))
        return cells;

    /* A spreadsheet that did not know the separator took the whole row for one cell, and quoted it. */
    GArray *inner = split(mcx_bytes_of_text(only->text), only->column + 1);
    g_array_unref(cells);
    return inner;
}

GArray *mcx_cells_of_texts(const char *const *texts, size_t count)
{
    GArray *cells = new_cells();

    for (size_t i = 0; i < count; i++) {
        char *bare = bare_text(mcx_bytes_of_text(texts[i]));
        mcx_bytes text = mcx_bytes_of_text(bare);
        mcx_cell cell = { .column = (unsigned)i + 1 };

        cell.text = starts_with(text, "\"") ? take_quoted(&text, &cell.unclosed) : copy_of(text);
        g_array_append_val(cells, cell);
        mcx_free_wiped(bare);
    }
    return cells;
}

/* A value without quotes may hold spaces. It ends before the next option, or before a misplaced key, which
 * must not become part of a name that is shown. */
static char *take_bare_value(mcx_bytes *reader)
{
    mcx_bytes start = *reader;

    take_up_to(reader, BLANKS);
    while (reader->len > 0) {
        mcx_bytes rest = *reader;

        take_run(&rest, BLANKS);
        if (mcx_is_option(rest) || mcx_looks_like_key(take_up_to(&rest, BLANKS)))
            break;
        *reader = rest;
    }

    mcx_bytes value = mcx_slice(start, 0, start.len - reader->len);
    while (value.len > 0 && is_one_of(value.data[value.len - 1], BLANKS ",;"))
        value.len--;
    return copy_of(value);
}

bool mcx_take_option(mcx_bytes *reader, mcx_bytes *name, char **value)
{
    bool unclosed;

    if (!take_option_name(reader, name))
        return false;
    if (take_run(reader, BLANKS).len > 0 && mcx_is_option(*reader))
        *value = g_strdup("");
    else if (starts_with(*reader, "\"'"))
        *value = take_quoted(reader, &unclosed);
    else
        *value = take_bare_value(reader);
    mcx_unescape_formulas(*value);
    take_run(reader, BLANKS DELIMITERS);
    return true;
}

/* Takes a run of hex digits with its 0x, and the colons or spaces that promise more. */
static mcx_bytes take_hex_group(mcx_bytes *reader, bool *more)
{
    mcx_take_prefix(reader, "0x");

    mcx_bytes group = take_class(reader, G_ASCII_XDIGIT);
    *more = take_run(reader, ": ").len > 0;
    return group;
}

size_t mcx_cell_hex_digits(const char *text)
{
    mcx_bytes rest = mcx_bytes_of_text(text);
    size_t digits = 0, longest = strchr(text, ' ') ? MAX_SPACED_GROUP : SIZE_MAX;

    for (bool more = true; more;) {
        size_t len = take_hex_group(&rest, &more).len;

        if (len == 0 || len > longest)
            return 0;
        digits += len;
    }
    return rest.len == 0 ? digits : 0;
}

mcx_bytes mcx_cell_decode_hex(const char *text, size_t digits, uint8_t *out)
{
    mcx_bytes rest = mcx_bytes_of_text(text);
    size_t place = digits % 2;
    uint8_t octet = 0;

    for (bool more = true; more;) {
        mcx_bytes group = take_hex_group(&rest, &more);

        for (size_t i = 0; i < group.len; i++) {
            octet = (uint8_t)(octet << 4 | mcx_hex_value(group.data[i]));
            out[place++ / 2] = octet;
        }
    }
    return (mcx_bytes){ out, place / 2 };
}

bool mcx_is_spreadsheet_number(const char *text)
{
    mcx_bytes rest = mcx_bytes_of_text(text);

    if (take_class(&rest, G_ASCII_DIGIT).len == 0)
        return false;

    /* Without a point or a sign, as in 1234e567, it is hex. */
    bool marked = starts_with(rest, ".,") && take_run(&rest, DIGITS ".,").len > 0;
    if (mcx_take_prefix(&rest, "e")) {
        marked |= take_run(&rest, "+-").len > 0;
        take_class(&rest, G_ASCII_DIGIT);
    }
    return marked && rest.len == 0;
}

bool mcx_looks_like_key(mcx_bytes text)
{
    size_t digits = 0;

    while (text.len > 0 && digits < MIN_KEY_LIKE_DIGITS) {
        digits += take_class(&text, G_ASCII_XDIGIT).len;
        if (digits < MIN_KEY_LIKE_DIGITS && !mcx_take_prefix(&text, ":") && mcx_take(&text, 1, NULL))
            digits = 0;
    }
    return digits >= MIN_KEY_LIKE_DIGITS;
}

/* Whether a spreadsheet may start a cell after c. It splits at its own separator, whatever ours is. */
static bool may_start_cell(bool might_before, char c)
{
    return is_one_of(c, DELIMITERS "\t") || (might_before && is_one_of(c, " \""));
}

void mcx_append_cell(GString *out, const char *text)
{
    char *valid = g_utf8_make_valid(text, -1);
    bool at_start = true, quoted = false;

    for (const char *c = valid; *c; c++)
        quoted |= !g_ascii_isalnum(*c) && !is_one_of(*c, c == valid ? "" : ":.@_+-/");
    quoted |= !*valid;

    g_string_append(out, quoted ? "\"" : "");
    for (const char *c = valid; *c; c++) {
        /* A tab stays: with a space in its place, the text might read as an option or an ID. */
        char shown = g_ascii_iscntrl(*c) && *c != '\t' ? ' ' : *c;

        if (shown == '"')
            g_string_append_c(out, '"');
        else if (at_start && is_one_of(shown, FORMULA_STARTS))
            g_string_append_c(out, '\'');
        g_string_append_c(out, shown);
        at_start = may_start_cell(at_start, shown);
    }
    g_string_append(out, quoted ? "\"" : "");
    g_free(valid);
}

void mcx_unescape_formulas(char *text)
{
    char *out = text;
    bool at_start = true;

    for (const char *c = text; *c; c++) {
        if (at_start && *c == '\'' && is_one_of(c[1], FORMULA_STARTS))
            c++;
        at_start = may_start_cell(at_start, *c);
        *out++ = *c;
    }
    *out = '\0';
}
