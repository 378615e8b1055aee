/* Reading and writing one row of a key table.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/keyfile/key_row.h"

#include "keys/base/text.h"
#include "keys/keyfile/cells.h"
#include "keys/keyfile/encoding.h"
#include "keys/sakke/sakke.h"

#define NUMBER_CURE "copy it again from its source, with 0x in front"

enum {
    ID_LEN = 4,
    LONG_MKI_LEN = 8,
    MIN_RAND_LEN = 16, /* RFC 3830 6.11 */
    MAX_RAND_LEN = 255,
    SPREADSHEET_PRECISION = 15, /* decimal digits */
};

typedef enum {
    OPTION_NAME,
    OPTION_USER,
    OPTION_PERIOD,
    OPTION_OFFSET,
    OPTION_COUNT,
} option;

typedef struct {
    const GArray *cells;
    unsigned next;   /* index of the first cell not yet read */
    unsigned column; /* of the cell last read */
    mcx_reporter *reporter;
    mcx_key_row row;
    uint8_t *octets; /* what the views of row point into; as long as the text of all cells */
    size_t octets_used;
    uint8_t id[LONG_MKI_LEN];
    char *options[OPTION_COUNT];
    unsigned option_columns[OPTION_COUNT];
} row_reader;

#define REFUSE(reader, ...) \
    (mcx_refuse((reader)->reporter, (reader)->row.line, (reader)->column, __VA_ARGS__), false)
#define WARN(reader, ...) mcx_warn((reader)->reporter, (reader)->row.line, (reader)->column, __VA_ARGS__)

static mcx_cell *cell_at(const row_reader *reader, unsigned index)
{
    return index < reader->cells->len ? &g_array_index(reader->cells, mcx_cell, index) : NULL;
}

/* Whether the next cell is neither empty nor an option. */
static bool has_value(const row_reader *reader)
{
    const mcx_cell *cell = cell_at(reader, reader->next);

    return cell && cell->text[0] && strcmp(cell->text, "-") != 0 &&
           !mcx_is_option(mcx_bytes_of_text(cell->text));
}

static void advance(row_reader *reader)
{
    const mcx_cell *cell = cell_at(reader, reader->next++);

    reader->column = cell ? cell->column : reader->column;
}

/* NULL, after saying so, if the cell is missing. */
static char *take_text(row_reader *reader, const char *what)
{
    char *text = has_value(reader) ? cell_at(reader, reader->next)->text : NULL;

    advance(reader);
    if (!text)
        (void)REFUSE(reader, "the %s is missing", what);
    return text;
}

static bool has_hex_prefix(const char *text)
{
    return g_ascii_strncasecmp(text, "0x", 2) == 0;
}

/* In a row that commas separate, 1,23E+31 falls into two cells. */
static bool is_split_number(const row_reader *reader, const char *text)
{
    const mcx_cell *following = cell_at(reader, reader->next);

    return strlen(text) == 1 && following && mcx_is_spreadsheet_number(following->text);
}

static bool looks_rounded(const char *text)
{
    size_t len = strlen(text), significant = len;

    while (significant > 0 && text[significant - 1] == '0')
        significant--;
    return significant <= SPREADSHEET_PRECISION && significant > SPREADSHEET_PRECISION - 3 &&
           len > SPREADSHEET_PRECISION + 8 && strspn(text, "0123456789") == len;
}

static bool take_hex(row_reader *reader, const char *what, mcx_bytes *value, size_t *digits)
{
    const char *text = take_text(reader, what);

    if (!text)
        return false;
    if (mcx_is_spreadsheet_number(text) || is_split_number(reader, text))
        return REFUSE(reader, "a spreadsheet has turned the %s into a number; " NUMBER_CURE, what);

    *digits = mcx_cell_hex_digits(text);
    if (*digits == 0)
        return REFUSE(reader, "the %s is not one run of hex digits", what);
    if (looks_rounded(text))
        WARN(reader, "a spreadsheet may have rounded the %s; if so, " NUMBER_CURE, what);
    *value = mcx_cell_decode_hex(text, *digits, reader->octets + reader->octets_used);
    reader->octets_used += value->len;
    return true;
}

static bool take_sized(row_reader *reader, const char *what, size_t len, size_t other_len, mcx_bytes *value)
{
    size_t digits;

    if (!take_hex(reader, what, value, &digits))
        return false;
    if (digits != 2 * len && digits != 2 * other_len)
        return REFUSE(reader, "the %s has %zu hex digits, and needs %zu or %zu", what, digits, 2 * len,
                      2 * other_len);
    return true;
}

/* Spreadsheets drop leading zeros. An ID can get them back, as its length is known. */
static bool take_padded(row_reader *reader, const char *what, size_t max_len, mcx_bytes *value)
{
    size_t digits;

    if (!take_hex(reader, what, value, &digits))
        return false;
    if (value->len > max_len)
        return REFUSE(reader, "the %s has %zu digits, and needs %s hex digits", what, digits,
                      max_len == ID_LEN ? "8" : "8 or 16");

    size_t len = value->len > ID_LEN ? max_len : ID_LEN;
    if (digits < 2 * len)
        WARN(reader, "the %s has only %zu of %zu hex digits, so zeros were put in front", what, digits,
             2 * len);
    mcx_put_uint(reader->id, len, mcx_uint(*value));
    *value = (mcx_bytes){ reader->id, len };
    return true;
}

static bool take_id(row_reader *reader)
{
    mcx_bytes id;

    if (!take_padded(reader, "key ID", ID_LEN, &id))
        return false;
    reader->row.has_id = true;
    reader->row.id = (uint32_t)mcx_uint(id);
    return true;
}

static bool take_key(row_reader *reader)
{
    return take_sized(reader, "key", 16, 32, &reader->row.key);
}

static bool take_rand(row_reader *reader)
{
    const char *text = cell_at(reader, reader->next)->text;
    size_t digits;

    if (!take_hex(reader, "RAND", &reader->row.rand, &digits))
        return false;

    /* A sender may use a short RAND. The 0x shows that no spreadsheet has shortened it. */
    size_t len = reader->row.rand.len;
    if (digits % 2 || len > MAX_RAND_LEN || (len < MIN_RAND_LEN && !has_hex_prefix(text)))
        return REFUSE(reader, "the RAND has %zu hex digits, and needs an even number from %d to %d", digits,
                      2 * MIN_RAND_LEN, 2 * MAX_RAND_LEN);
    if (len < MIN_RAND_LEN)
        WARN(reader, "the RAND has only %zu hex digits, where %d are usual", digits, 2 * MIN_RAND_LEN);
    return true;
}

/* URIs and names are shown, so a key in the wrong column must not pass for one. */
static bool take_name(row_reader *reader, const char *what, const char **name)
{
    char *text = take_text(reader, what);

    if (!text)
        return false;
    if (mcx_looks_like_key(mcx_bytes_of_text(text)) && mcx_cell_hex_digits(text) > 0)
        return REFUSE(reader, "a key stands where the %s belongs", what);
    mcx_unescape_formulas(text);
    *name = text;
    return true;
}

static bool read_key(row_reader *reader)
{
    if (!take_id(reader) || !take_key(reader))
        return false;
    if (has_value(reader))
        return take_rand(reader);
    if (cell_at(reader, reader->next - 1)->after_gap && !cell_at(reader, 1)->after_gap)
        WARN(reader, "the value after two tabs was taken as the key; if it is the RAND, the key is missing");
    return true;
}

static bool read_user(row_reader *reader)
{
    return take_name(reader, "user's URI", &reader->row.uri);
}

static bool read_master(row_reader *reader)
{
    return take_padded(reader, "MKI", LONG_MKI_LEN, &reader->row.mki) && take_key(reader) &&
           take_sized(reader, "master salt", 12, 14, &reader->row.salt);
}

static bool read_transport_key(row_reader *reader)
{
    const mcx_cell *cell = cell_at(reader, reader->next);
    size_t digits = cell ? mcx_cell_hex_digits(cell->text) : 0;

    if (cell && (mcx_is_spreadsheet_number(cell->text) || (digits > 0 && digits <= 8)))
        return take_id(reader) && take_key(reader);
    return take_name(reader, "TrK-ID or name", &reader->row.name) && take_key(reader);
}

static bool read_kms_secret(row_reader *reader)
{
    mcx_bytes *secret = &reader->row.master_secret;
    size_t digits;

    if (!take_name(reader, "KMS URI", &reader->row.uri) ||
        !take_hex(reader, "master secret", secret, &digits))
        return false;

    /* It is an integer, so leading zeros mean nothing. */
    while (secret->len > 0 && secret->data[0] == 0)
        mcx_take(secret, 1, NULL);
    if (secret->len == 0 || secret->len > MCX_SAKKE_MAX_SECRET_LEN)
        return REFUSE(reader, "the master secret is zero, or has more than %d hex digits",
                      2 * MCX_SAKKE_MAX_SECRET_LEN);
    if (has_value(reader) && mcx_cell_hex_digits(cell_at(reader, reader->next)->text) > 0)
        return REFUSE(reader, "more digits follow the master secret; write it without spaces, and the key "
                              "period as period=");
    return true;
}

static const struct {
    const char *name; /* NULL for the names of the purposes */
    bool (*read)(row_reader *reader);
    unsigned options;
} row_types[] = {
    [MCX_ROW_KEY] = { NULL, read_key, 1 << OPTION_NAME | 1 << OPTION_USER },
    [MCX_ROW_USER] = { "USER", read_user, 1 << OPTION_NAME },
    [MCX_ROW_MASTER] = { "MASTER", read_master, 1 << OPTION_NAME | 1 << OPTION_USER },
    [MCX_ROW_TRK] = { "TRK", read_transport_key, 1 << OPTION_NAME | 1 << OPTION_USER },
    [MCX_ROW_KMS_SECRET] = { "KMS-SECRET", read_kms_secret,
                             1 << OPTION_NAME | 1 << OPTION_PERIOD | 1 << OPTION_OFFSET },
};

static const char *const option_names[OPTION_COUNT] = { "name", "user", "period", "offset" };

/* Any dash, an underscore or a space may stand for the hyphen, and a colon may follow. */
static bool spells(const char *text, const char *name)
{
    mcx_bytes rest = mcx_bytes_of_text(text);
    gunichar c;

    for (; *name; name++) {
        if (!mcx_take_char(&rest, &c))
            return false;
        if (*name == '-' ? g_unichar_isalnum(c) : g_unichar_toupper(c) != (gunichar)g_ascii_toupper(*name))
            return false;
    }
    return rest.len == 0 || mcx_text_is(rest, ":");
}

static bool find_type(const char *text, mcx_key_row *row)
{
    for (mcx_purpose purpose = 0; purpose < MCX_PURPOSE_COUNT; purpose++) {
        if (spells(text, mcx_purpose_name(purpose))) {
            row->type = MCX_ROW_KEY;
            row->purpose = purpose;
            return true;
        }
    }
    for (mcx_row_type type = 0; type < G_N_ELEMENTS(row_types); type++) {
        if (row_types[type].name && spells(text, row_types[type].name)) {
            row->type = type;
            return true;
        }
    }
    return false;
}

bool mcx_is_row_type(const char *text)
{
    mcx_key_row row;

    return find_type(text, &row);
}

/* Takes over value. */
static void keep_option(row_reader *reader, mcx_bytes name, char *value)
{
    option found = 0;

    while (found < OPTION_COUNT && !mcx_text_is(name, option_names[found]))
        found++;

    if (found == OPTION_COUNT) {
        WARN(reader, "an unknown option was ignored; there are name=, user=, period= and offset=");
    } else if (!(row_types[reader->row.type].options & 1 << found) || reader->options[found]) {
        WARN(reader, "%s= was ignored, as %s%s", option_names[found],
             reader->options[found] ? "the row has it twice" : "this type of row does not take it",
             found == OPTION_USER ? "; if it is part of a URI, put the URI in quotes" : "");
    } else if (value[0]) {
        reader->options[found] = g_steal_pointer(&value);
        reader->option_columns[found] = reader->column;
    }
    mcx_free_wiped(value);
}

static void read_options(row_reader *reader)
{
    while (reader->next < reader->cells->len) {
        mcx_bytes rest = mcx_bytes_of_text(cell_at(reader, reader->next)->text), name;
        char *value;

        advance(reader);
        while (mcx_take_option(&rest, &name, &value))
            keep_option(reader, name, value);
        if (rest.len > 0 && !mcx_text_is(rest, "-"))
            WARN(reader, "text that is not of the form name=value was ignored");
    }
    reader->row.user = reader->options[OPTION_USER];
    if (!reader->row.name)
        reader->row.name = reader->options[OPTION_NAME];
}

static bool read_seconds(row_reader *reader, option which, uint64_t min, uint64_t *seconds)
{
    if (!reader->options[which])
        return true;
    reader->column = reader->option_columns[which];
    if (!mcx_decimal(mcx_bytes_of_text(reader->options[which]), UINT64_MAX, seconds) || *seconds < min)
        return REFUSE(reader, "%s= needs a whole number of seconds%s", option_names[which],
                      min > 0 ? " above zero" : "");
    return true;
}

static bool read_periods(row_reader *reader)
{
    mcx_key_periods *periods = &reader->row.periods;

    if (!read_seconds(reader, OPTION_PERIOD, 1, &periods->length) ||
        !read_seconds(reader, OPTION_OFFSET, 0, &periods->offset))
        return false;
    if (reader->options[OPTION_OFFSET] && !reader->options[OPTION_PERIOD])
        return REFUSE(reader, "offset= needs period= as well");
    return true;
}

static bool read_row(row_reader *reader)
{
    for (unsigned i = 0; i < reader->cells->len; i++) {
        reader->column = cell_at(reader, i)->column;
        if (cell_at(reader, i)->unclosed)
            return REFUSE(reader, "a quote is not closed");
    }
    advance(reader);
    if (!find_type(cell_at(reader, 0)->text, &reader->row))
        return REFUSE(reader, "the row does not start with a type: GMK, PCK, CSK, SPK, MKFC, MSCCK, MUSIK, "
                              "USER, MASTER, TRK or KMS-SECRET");
    if (!row_types[reader->row.type].read(reader))
        return false;
    read_options(reader);
    return read_periods(reader);
}

void mcx_key_row_read(const GArray *cells, unsigned line, mcx_reporter *reporter,
                      const mcx_key_table_sink *sink)
{
    row_reader reader = { .cells = cells, .reporter = reporter, .row.line = line };
    size_t text_len = 0;

    for (unsigned i = 0; i < cells->len; i++)
        text_len += strlen(cell_at(&reader, i)->text);
    reader.octets = g_malloc(text_len);
    if (read_row(&reader))
        sink->row(sink->context, &reader.row);
    mcx_wipe(reader.octets, reader.octets_used);
    g_free(reader.octets);
    for (option i = 0; i < OPTION_COUNT; i++)
        mcx_free_wiped(reader.options[i]);
}

static void append_hex(GString *out, mcx_bytes octets)
{
    char *text = mcx_hex_encode(octets);

    if (octets.len > 0)
        g_string_append(g_string_append(out, " 0x"), text);
    mcx_free_wiped(text);
}

static void append_text(GString *out, const char *label, const char *text)
{
    if (text)
        mcx_append_cell(g_string_append(out, label), text);
}

void mcx_key_row_format(GString *out, const mcx_key_row *row)
{
    bool named_key = row->type == MCX_ROW_TRK && !row->has_id;

    g_string_append(out,
                    row->type == MCX_ROW_KEY ? mcx_purpose_name(row->purpose) : row_types[row->type].name);
    if (row->type == MCX_ROW_KEY || (row->type == MCX_ROW_TRK && row->has_id))
        g_string_append_printf(out, " 0x%08x", row->id);
    append_text(out, " ", named_key ? row->name : row->uri);

    const mcx_bytes values[] = { row->mki, row->key, row->rand, row->salt, row->master_secret };
    for (size_t i = 0; i < G_N_ELEMENTS(values); i++)
        append_hex(out, values[i]);

    if (row->periods.length > 0)
        g_string_append_printf(out, " period=%" G_GUINT64_FORMAT " offset=%" G_GUINT64_FORMAT,
                               (guint64)row->periods.length, (guint64)row->periods.offset);
    append_text(out, " name=", named_key ? NULL : row->name);
    append_text(out, " user=", row->user);
    g_string_append_c(out, '\n');
}
