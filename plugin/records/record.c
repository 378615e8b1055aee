/* A record is a line: a mark, its name and its values, with tabs between them. A value is a decimal number,
 * printable text, or base64.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/records/record.h"

#include "keys/base/text.h"

/* Times from a capture may be anything. Within this bound, their sums and differences cannot overflow. */
#define MAX_TIME_US (INT64_MAX / 4)

typedef enum {
    FLAG,
    NUMBER, /* 32 bits */
    WIDE_NUMBER,
    TEXT,
    OCTETS,
    MOMENT,
    ENDPOINT,
    FRAME_LIST,
} value_kind;

typedef struct {
    const char *name; /* NULL at the end of a list */
    size_t offset;
    value_kind kind;
    uint32_t bound; /* of a NUMBER */
} member;

#define KIND_OF(value) \
    _Generic((value), bool: FLAG, uint32_t: NUMBER, int64_t: WIDE_NUMBER, const char *: TEXT, mcx_bytes: OCTETS, \
             mcx_moment: MOMENT, mcx_endpoint: ENDPOINT, mcx_frame_list: FRAME_LIST)
#define MEMBER(name) { #name, offsetof(record_type, name), KIND_OF(((record_type *)0)->name), UINT32_MAX },
#define CHOICE(name, count) { #name, offsetof(record_type, name), NUMBER, (count)-1 },
#define END { .name = NULL },
G_STATIC_ASSERT(sizeof(mcx_fate) == sizeof(uint32_t));

#define MCX_RECORD(name, c_type, list) \
    static const member *members_of_##name(void) \
    { \
        typedef c_type record_type; \
        static const member members[] = { list END }; /* NOLINT(bugprone-macro-parentheses) */ \
        return members; \
    }
#include "plugin/records/records.def"
#undef MCX_RECORD

static const struct {
    const char *name;
    const member *(*members)(void);
} types[MCX_RECORD_TYPES] = {
#define MCX_RECORD(name, ...) { #name, members_of_##name },
#include "plugin/records/records.def"
#undef MCX_RECORD
};

static void *place_of(const mcx_record *record, const member *value)
{
    return (char *)&record->hello + value->offset;
}

uint32_t mcx_records_format(void)
{
    uint32_t sum = 0;

    for (size_t i = 0; i < MCX_RECORD_TYPES; i++) {
        for (const member *value = types[i].members(); value->name; value++)
            sum = sum * 31 + g_str_hash(value->name) + value->kind + value->bound;
    }
    for (size_t i = 0; i < MCX_FINDING_COUNT; i++)
        sum = sum * 31 + g_str_hash(mcx_findings[i].id);
    return sum;
}

void mcx_list_frame(mcx_frame_list *list, uint32_t frame)
{
    unsigned place = 0, room = G_N_ELEMENTS(list->numbers);

    while (place < list->count && list->numbers[place] < frame)
        place++;
    if (place == room || (place < list->count && list->numbers[place] == frame))
        return;
    list->count = MIN(list->count + 1, room);
    memmove(list->numbers + place + 1, list->numbers + place, (list->count - 1 - place) * sizeof frame);
    list->numbers[place] = frame;
}

static void write_and_free(FILE *file, char *text)
{
    fputc('\t', file);
    fputs(text, file);
    g_free(text);
}

static void write_number(FILE *file, int64_t number)
{
    fprintf(file, "\t%" G_GINT64_FORMAT, number);
}

static void write_value(FILE *file, value_kind kind, const void *place)
{
    const mcx_endpoint *endpoint = place;
    const mcx_frame_list *list = place;

    if (kind == FLAG || kind == NUMBER) {
        write_number(file, kind == FLAG ? *(const bool *)place : *(const uint32_t *)place);
    } else if (kind == WIDE_NUMBER) {
        write_number(file, *(const int64_t *)place);
    } else if (kind == TEXT) {
        write_and_free(file, mcx_printable(mcx_bytes_of_text(*(const char *const *)place)));
    } else if (kind == OCTETS) {
        write_and_free(file,
                       g_base64_encode(((const mcx_bytes *)place)->data, ((const mcx_bytes *)place)->len));
    } else if (kind == MOMENT) {
        write_number(file, ((const mcx_moment *)place)->frame);
        write_number(file, ((const mcx_moment *)place)->time_us);
    } else if (kind == ENDPOINT) {
        write_and_free(file, g_base64_encode(endpoint->address, endpoint->address_len));
        write_number(file, endpoint->port);
    } else {
        for (unsigned i = 0; i < G_N_ELEMENTS(list->numbers); i++)
            write_number(file, i < list->count ? list->numbers[i] : 0);
    }
}

void mcx_record_write(FILE *file, const mcx_record *record)
{
    fprintf(file, MCX_RECORD_MARK "%s", types[record->type].name);
    for (const member *value = types[record->type].members(); value->name; value++)
        write_value(file, value->kind, place_of(record, value));
    fputc('\n', file);
}

typedef struct {
    char *rest; /* NULL after the last value */
    bool is_sound;
} line_reader;

static char *take_text(line_reader *reader)
{
    static char missing[1];
    char *text = reader->rest, *tab = text ? strchr(text, '\t') : NULL;

    reader->is_sound &= text != NULL;
    reader->rest = tab ? tab + 1 : NULL;
    if (tab)
        *tab = '\0';
    return text ? text : missing;
}

static int64_t take_number(line_reader *reader, int64_t min, int64_t max)
{
    gint64 number = 0;

    reader->is_sound &= g_ascii_string_to_signed(take_text(reader), 10, min, max, &number, NULL);
    return number;
}

static mcx_bytes take_octets(line_reader *reader)
{
    char *text = take_text(reader);
    gsize len = 0;

    if (strlen(text) > 1)
        g_base64_decode_inplace(text, &len);
    return (mcx_bytes){ (const uint8_t *)text, len };
}

static const char *take_printable(line_reader *reader)
{
    const char *text = take_text(reader);
    char *printable = mcx_printable(mcx_bytes_of_text(text));

    reader->is_sound &= strcmp(printable, text) == 0;
    g_free(printable);
    return *text ? text : NULL;
}

static void take_value(line_reader *reader, const member *value, void *place)
{
    if (value->kind == FLAG) {
        *(bool *)place = take_number(reader, 0, 1);
    } else if (value->kind == NUMBER) {
        *(uint32_t *)place = (uint32_t)take_number(reader, 0, value->bound);
    } else if (value->kind == WIDE_NUMBER) {
        *(int64_t *)place = take_number(reader, -MAX_TIME_US, MAX_TIME_US);
    } else if (value->kind == TEXT) {
        *(const char **)place = take_printable(reader);
    } else if (value->kind == OCTETS) {
        *(mcx_bytes *)place = take_octets(reader);
    } else if (value->kind == MOMENT) {
        ((mcx_moment *)place)->frame = (uint32_t)take_number(reader, 0, UINT32_MAX);
        ((mcx_moment *)place)->time_us = take_number(reader, -MAX_TIME_US, MAX_TIME_US);
    } else if (value->kind == ENDPOINT) {
        mcx_bytes address = take_octets(reader);

        *(mcx_endpoint *)place = mcx_endpoint_of(address, (uint16_t)take_number(reader, 0, UINT16_MAX));
    } else {
        for (unsigned i = 0; i < G_N_ELEMENTS(((mcx_frame_list *)place)->numbers); i++) {
            uint32_t frame = (uint32_t)take_number(reader, 0, UINT32_MAX);

            if (frame != 0)
                mcx_list_frame(place, frame);
        }
    }
}

mcx_record_result mcx_record_parse(char *line, mcx_record *record)
{
    if (!g_str_has_prefix(line, MCX_RECORD_MARK))
        return MCX_RECORD_FOREIGN;

    line_reader reader = { line + strlen(MCX_RECORD_MARK), true };
    const char *name = take_text(&reader);

    memset(record, 0, sizeof *record);
    while (record->type < MCX_RECORD_TYPES && strcmp(types[record->type].name, name) != 0)
        record->type++;
    if (record->type == MCX_RECORD_TYPES)
        return MCX_RECORD_DAMAGED;
    for (const member *value = types[record->type].members(); value->name; value++)
        take_value(&reader, value, place_of(record, value));
    return reader.is_sound && !reader.rest ? MCX_RECORD_READ : MCX_RECORD_DAMAGED;
}

void mcx_record_keep_texts(mcx_record *record, GStringChunk *texts)
{
    for (const member *value = types[record->type].members(); value->name; value++) {
        const char **text = place_of(record, value);

        if (value->kind == TEXT && *text)
            *text = g_string_chunk_insert_const(texts, *text);
    }
}
