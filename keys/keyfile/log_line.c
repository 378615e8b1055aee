/* The ways in which programs print octets.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/keyfile/log_line.h"

#include "keys/base/text.h"

enum {
    MAX_RUN = 48, /* octets: a long key with its salt, and two more */
    MAX_STRAYS = 2,
};

/* Octets as they are read. len counts on past the room. */
typedef struct {
    size_t len;
    uint8_t octets[MAX_RUN];
} run;

static void append(run *to, uint8_t octet)
{
    if (to->len < MAX_RUN)
        to->octets[to->len] = octet;
    to->len++;
}

static void add(mcx_log_scanner *scanner, const uint8_t *octets, size_t len)
{
    scanner->is_over_limit |= !mcx_clues_add(scanner->clues, scanner->line, (mcx_bytes){ octets, len });
}

/* A master key may have its salt behind it, as in RFC 4568 6.1. Returns whether the length is of any use. */
static bool take(mcx_log_scanner *scanner, const uint8_t *octets, size_t len)
{
    size_t key_len = len > 32 ? 32 : 16;

    if (len == 4 || len == 8) {
        mcx_clues_mention(scanner->clues, scanner->line, (uint32_t)mcx_uint((mcx_bytes){ octets, 4 }));
    } else if (len == 12 || len == 14 || len == 16 || len == 32) {
        add(scanner, octets, len);
    } else if (len == key_len + 12 || len == key_len + 14) {
        add(scanner, octets, key_len);
        add(scanner, octets + key_len, len - key_len);
    } else {
        return false;
    }
    return true;
}

static size_t span(mcx_bytes text, size_t from, GAsciiType type)
{
    size_t end = from;

    while (end < text.len && g_ascii_table[text.data[end]] & type)
        end++;
    return end - from;
}

static uint8_t char_at(mcx_bytes text, size_t at)
{
    return at < text.len ? text.data[at] : 0;
}

static void append_hex(run *to, mcx_bytes digits)
{
    for (size_t i = digits.len % 2 ? 1 : 2; i <= digits.len; i += 2)
        append(to, (uint8_t)((i > 1 ? mcx_hex_value(digits.data[i - 2]) << 4 : 0) |
                             mcx_hex_value(digits.data[i - 1])));
}

/* A number may be printed without its leading zero, and an ID in decimal, signed or not. */
static void scan_digits(mcx_log_scanner *scanner, mcx_bytes text)
{
    for (size_t at = 0; at < text.len; at++) {
        mcx_bytes digits = mcx_slice(text, at, span(text, at, G_ASCII_XDIGIT));
        uint64_t number;
        run found = { .len = 0 };

        if (digits.len >= 7 && (digits.len % 2 == 0 || digits.len == 7 || digits.len % 32 == 31)) {
            append_hex(&found, mcx_slice(digits, 0, 2 * MAX_RUN));
            take(scanner, found.octets, found.len);
        }
        if (digits.len >= 7 && digits.len <= 10 && mcx_decimal(digits, UINT32_MAX, &number))
            mcx_clues_mention(scanner->clues, scanner->line,
                              (uint32_t)(at > 0 && text.data[at - 1] == '-' ? -number : number));
        at += digits.len;
    }
}

/* Reads "6c", "0x6c", "6c60" or "6c6083ef" as a whole word, and returns where it ends; else at. */
static size_t read_group(mcx_bytes text, size_t at, run *to)
{
    size_t prefix = char_at(text, at) == '0' && g_ascii_tolower((char)char_at(text, at + 1)) == 'x' ? 2 : 0;
    size_t digits = span(text, at + prefix, G_ASCII_XDIGIT), end = at + prefix + digits;

    if (g_ascii_isalnum(char_at(text, end)) ||
        !(digits == 2 || digits == 4 || digits == 8 || (digits == 1 && prefix)))
        return at;
    append_hex(to, mcx_slice(text, at + prefix, digits));
    return end;
}

static size_t skip_separator(mcx_bytes text, size_t at)
{
    size_t end = at;

    while (end < at + 2 && char_at(text, end) && strchr(" :,-\t", text.data[end]))
        end++;
    return end;
}

static void take_dump(mcx_log_scanner *scanner, const uint8_t *half)
{
    memcpy(scanner->dump + 16, half, 16);
    if (scanner->dump_line != 0 && scanner->dump_line + 1 == scanner->line)
        add(scanner, scanner->dump, sizeof scanner->dump);
    memcpy(scanner->dump, half, 16);
    scanner->dump_line = scanner->line;
}

/* A length or an offset in front, or a word behind, may look like one more group. */
static void take_groups(mcx_log_scanner *scanner, const run *found, size_t first_len)
{
    if (found->len > MAX_RUN || found->len == first_len)
        return;
    if (found->len == 16 || found->len == 16 + first_len)
        take_dump(scanner, found->octets + found->len - 16);
    if (take(scanner, found->octets, found->len) && first_len == 1)
        return;
    for (size_t strays = 1; strays <= MAX(MAX_STRAYS, first_len) && found->len >= 12 + strays; strays++) {
        if (take(scanner, found->octets + strays, found->len - strays))
            take(scanner, found->octets, found->len - strays);
    }
}

static void scan_groups(mcx_log_scanner *scanner, mcx_bytes text)
{
    for (size_t at = 0; at < text.len;) {
        run found = { .len = 0 };
        size_t end = read_group(text, at, &found), first_len = found.len;

        for (size_t next; end > at && (next = read_group(text, skip_separator(text, end), &found)) >
                                          skip_separator(text, end);)
            end = next;
        take_groups(scanner, &found, first_len);
        at = end > at ? end : at + MAX(span(text, at, G_ASCII_ALNUM), 1);
    }
}

/* Java's Arrays.toString, whose octets are signed, and the lists of other languages. */
static void scan_array(mcx_log_scanner *scanner, mcx_bytes text, size_t at)
{
    run found = { .len = 0 };

    for (bool has_more = true; has_more && found.len <= MAX_RUN;) {
        at += span(text, at, G_ASCII_SPACE);

        bool is_negative = char_at(text, at) == '-';
        mcx_bytes digits = mcx_slice(text, at + is_negative, span(text, at + is_negative, G_ASCII_DIGIT));
        uint64_t value;

        if (!mcx_decimal(digits, is_negative ? 128 : 255, &value))
            return;
        append(&found, (uint8_t)(is_negative ? -value : value));
        at += is_negative + digits.len;
        has_more = char_at(text, at) == ',' || g_ascii_isdigit(char_at(text, at + 1));
        at += char_at(text, at) == ',';
    }
    take(scanner, found.octets, found.len);
}

/* JSON may escape a slash. */
static bool is_base64(mcx_bytes text, size_t at)
{
    uint8_t c = char_at(text, at);

    return g_ascii_isalnum(c) || c == '+' || c == '/' || c == '-' || c == '_' ||
           (c == '\\' && char_at(text, at + 1) == '/');
}

/* Random octets have letters of both cases, which hex, paths and most words lack. */
static void take_base64(mcx_log_scanner *scanner, mcx_bytes word)
{
    uint8_t plain[2 * MAX_RUN];
    size_t len = 0;
    unsigned kinds = 0;

    for (size_t i = 0; i < word.len && len < sizeof plain; i++) {
        kinds |= g_ascii_table[word.data[i]];
        if (word.data[i] != '\\')
            plain[len++] = word.data[i];
    }

    size_t octets = len * 3 / 4;
    bool has_use = len % 4 != 1 && (octets == 12 || octets == 14 || octets == 16 || octets == 28 ||
                                    octets == 30 || octets == 32 || octets == 44 || octets == 46);
    GBytes *decoded = has_use && kinds & G_ASCII_UPPER && kinds & G_ASCII_LOWER
                          ? mcx_base64_decode((mcx_bytes){ plain, len })
                          : NULL;

    if (decoded) {
        take(scanner, mcx_bytes_of(decoded).data, mcx_bytes_of(decoded).len);
        g_bytes_unref(decoded);
    }
}

static void scan_words(mcx_log_scanner *scanner, mcx_bytes text)
{
    for (size_t at = 0, end; at < text.len; at = end + 1) {
        for (end = at; is_base64(text, end);)
            end++;
        if (end - at >= 16)
            take_base64(scanner, mcx_slice(text, at, end - at));
        if (char_at(text, end) == '[' || char_at(text, end) == '{')
            scan_array(scanner, text, end + 1);
    }
}

void mcx_scan_log_line(mcx_log_scanner *scanner, mcx_bytes text)
{
    scan_digits(scanner, text);
    scan_groups(scanner, text);
    scan_words(scanner, text);
}
