/* From the octets of a log to its lines, and from lines to KMS documents.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/keyfile/log.h"

#include "keys/base/text.h"
#include "keys/keyfile/encoding.h"
#include "keys/keyfile/log_line.h"

enum {
    MAX_LINE = 1 << 20, /* a longer one is read in pieces */
    MAX_DOCUMENT = 16 << 20,
    MAX_TAG = 64,
    STAMP_LEN = 5, /* so much tells the start of a log's entry */
};

struct mcx_log_reader {
    mcx_converter converter;
    mcx_log_scanner scanner;
    GString *partial; /* line */
    mcx_document_fn found;
    void *context;

    GString *document, *margin, *end_tag; /* empty outside a document */
    uint32_t document_line;
};

mcx_log_reader *mcx_log_reader_new(mcx_clues *clues, mcx_document_fn found, void *context)
{
    mcx_log_reader *reader = g_new(mcx_log_reader, 1);

    *reader = (mcx_log_reader){ .scanner = { clues, .line = 1 },
                                g_string_new(NULL),
                                found,
                                context,
                                g_string_new(NULL),
                                g_string_new(NULL),
                                g_string_new(NULL),
                                0 };
    return reader;
}

static mcx_bytes view_of(const GString *text)
{
    return (mcx_bytes){ (const uint8_t *)text->str, text->len };
}

static void append(GString *text, mcx_bytes more)
{
    if (more.len > 0)
        g_string_append_len(text, (const char *)more.data, (gssize)more.len);
}

static void empty(GString *text)
{
    mcx_wipe(text->str, text->len);
    g_string_truncate(text, 0);
}

void mcx_log_reader_free(mcx_log_reader *reader)
{
    GString *texts[] = { reader->partial, reader->document, reader->margin, reader->end_tag };

    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++) {
        empty(texts[i]);
        g_string_free(texts[i], TRUE);
    }
    mcx_wipe(reader, sizeof *reader);
    g_free(reader);
}

/* A KmsResponse, signed or not and with any prefix. Leaves *line at its "<". */
static bool start_document(mcx_log_reader *reader, mcx_bytes *line)
{
    const mcx_bytes name = mcx_bytes_of_text("KmsResponse");
    size_t at, start, margin = 0;

    if (!mcx_find(*line, name, &at))
        return false;
    for (start = at; start > 0 && at - start < MAX_TAG &&
                     (g_ascii_isalnum(line->data[start - 1]) || line->data[start - 1] == ':');)
        start--;
    if (start == 0 || line->data[start - 1] != '<')
        return false;

    mcx_bytes before = mcx_slice(*line, 0, start - 1);

    if (mcx_find(before, mcx_bytes_of_text(": "), &margin) ||
        mcx_find(before, mcx_bytes_of_text("] "), &margin))
        margin += 2;
    empty(reader->document);
    g_string_truncate(reader->margin, 0);
    append(reader->margin, mcx_slice(before, 0, margin ? margin : before.len));
    g_string_printf(reader->end_tag, "</%.*s>", (int)(at + name.len - start),
                    (const char *)line->data + start);
    reader->document_line = reader->scanner.line;
    mcx_take(line, start - 1, NULL);
    return true;
}

/* How far two entries start alike, whatever their times. */
static size_t alike(mcx_bytes a, mcx_bytes b)
{
    size_t len = 0;

    while (len < MIN(a.len, b.len) &&
           (a.data[len] == b.data[len] || (g_ascii_isdigit(a.data[len]) && g_ascii_isdigit(b.data[len]))))
        len++;
    return len;
}

static void finish_document(mcx_log_reader *reader)
{
    /* It was printed as a string of JSON or C. */
    char *unescaped = strstr(reader->document->str, "=\\\"") ? g_strcompress(reader->document->str) : NULL;

    reader->found(reader->context, reader->document_line,
                  unescaped ? mcx_bytes_of_text(unescaped) : view_of(reader->document));
    mcx_free_wiped(unescaped);
    empty(reader->document);
    g_string_truncate(reader->end_tag, 0);
}

/* A logger puts its margin before each line of a document, and may break a long one anywhere. Entries of
 * others may come in between. */
static void follow_document(mcx_log_reader *reader, mcx_bytes line)
{
    if (reader->end_tag->len > 0) {
        size_t common = alike(view_of(reader->margin), line);

        if (common < reader->margin->len && common >= STAMP_LEN)
            return;
        mcx_take(&line, common == reader->margin->len ? common : 0, NULL);
    }
    while (reader->end_tag->len > 0 || start_document(reader, &line)) {
        size_t before = reader->document->len, from = before - MIN(before, reader->end_tag->len), at;

        append(reader->document, line);
        if (!mcx_find(mcx_slice(view_of(reader->document), from, SIZE_MAX), view_of(reader->end_tag), &at)) {
            if (reader->document->len > MAX_DOCUMENT)
                finish_document(reader);
            return;
        }
        g_string_truncate(reader->document, from + at + reader->end_tag->len);
        mcx_take(&line, reader->document->len - before, NULL);
        finish_document(reader);
    }
}

static void take_line(mcx_log_reader *reader, mcx_bytes line)
{
    mcx_scan_log_line(&reader->scanner, line);
    follow_document(reader, line);
    empty(reader->partial);
}

bool mcx_log_reader_add(mcx_log_reader *reader, mcx_bytes piece)
{
    GBytes *converted = mcx_convert(&reader->converter, piece);
    mcx_bytes text = mcx_bytes_of(converted), line;

    while (memchr(text.len ? text.data : (const uint8_t *)"", '\n', text.len) &&
           mcx_take_until(&text, '\n', &line)) {
        if (reader->partial->len > 0) {
            append(reader->partial, line);
            line = view_of(reader->partial);
        }
        take_line(reader, line);
        reader->scanner.line++;
    }
    append(reader->partial, text);
    if (piece.len == 0 || reader->partial->len > MAX_LINE)
        take_line(reader, view_of(reader->partial));
    if (piece.len == 0 && reader->end_tag->len > 0)
        finish_document(reader);
    g_bytes_unref(converted);
    return !reader->scanner.is_over_limit;
}
