/* Text codings and scanning.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/text.h"

#include "keys/base/crypto.h"

GBytes *mcx_hex_decode(mcx_bytes text)
{
    uint8_t *out = g_malloc(text.len / 2 + 1);
    size_t digits = 0;
    uint8_t c, octet = 0;
    bool valid = true;

    while (valid && mcx_take_u8(&text, &c)) {
        if (g_ascii_isxdigit(c)) {
            octet = (uint8_t)(octet << 4 | mcx_hex_value(c));
            out[digits++ / 2] = octet;
        } else {
            valid = g_ascii_isspace(c);
        }
    }
    GBytes *octets = mcx_secret_bytes_take(out, digits / 2);
    if (!valid || digits % 2)
        g_clear_pointer(&octets, g_bytes_unref);
    return octets;
}

/* GLib's decoder skips what it does not know, so the text is checked and normalised first. */
static bool normalise_base64(mcx_bytes text, GString *out)
{
    bool padded = false;
    uint8_t c;

    while (mcx_take_u8(&text, &c)) {
        if (g_ascii_isspace(c))
            continue;
        if (c == '=')
            padded = true;
        else if (padded || !(g_ascii_isalnum(c) || c == '+' || c == '/' || c == '-' || c == '_'))
            return false;
        else
            g_string_append_c(out, c == '-' ? '+' : c == '_' ? '/' : (char)c);
    }
    if (out->len % 4 == 1)
        return false;
    while (out->len % 4)
        g_string_append_c(out, '=');
    return true;
}

GBytes *mcx_base64_decode(mcx_bytes text)
{
    GString *normal = g_string_sized_new(text.len + 4);
    GBytes *octets = NULL;

    if (normalise_base64(text, normal)) {
        gsize len = 0;
        uint8_t *out = g_base64_decode(normal->str, &len);

        octets = mcx_secret_bytes_take(out, len);
    }
    mcx_wipe(normal->str, normal->len);
    g_string_free(normal, TRUE);
    return octets;
}

char *mcx_hex_encode(mcx_bytes octets)
{
    static const char digits[] = "0123456789abcdef";
    char *text = g_malloc0(2 * octets.len + 1);

    for (size_t i = 0; i < octets.len; i++) {
        text[2 * i] = digits[octets.data[i] >> 4];
        text[2 * i + 1] = digits[octets.data[i] & 0x0f];
    }
    return text;
}

bool mcx_is_printable(gunichar character)
{
    if (character < 0x80)
        return g_ascii_isprint(character);

    GUnicodeType type = g_unichar_type(character);

    return g_unichar_validate(character) && character != 0xfffe && character != 0xffff &&
           type != G_UNICODE_CONTROL && type != G_UNICODE_FORMAT && type != G_UNICODE_LINE_SEPARATOR &&
           type != G_UNICODE_PARAGRAPH_SEPARATOR;
}

char *mcx_printable(mcx_bytes text)
{
    size_t plain = 0;

    while (plain < text.len && g_ascii_isprint(text.data[plain]))
        plain++;

    GString *out = g_string_new_len(plain > 0 ? (const char *)text.data : "", (gssize)plain);

    for (mcx_take(&text, plain, NULL); text.len > 0;) {
        gunichar c = g_utf8_get_char_validated((const char *)text.data, (gssize)text.len);
        bool shown = mcx_is_printable(c);

        if (shown)
            g_string_append_unichar(out, c);
        else
            g_string_append_printf(out, "\\x%02x", text.data[0]);
        mcx_take(&text, shown ? (size_t)g_unichar_to_utf8(c, NULL) : 1, NULL);
    }
    return g_string_free(out, FALSE);
}

mcx_bytes mcx_trim(mcx_bytes text)
{
    while (text.len > 0 && g_ascii_isspace(text.data[0]))
        mcx_take(&text, 1, NULL);
    while (text.len > 0 && g_ascii_isspace(text.data[text.len - 1]))
        text.len--;
    return text;
}

bool mcx_take_prefix(mcx_bytes *reader, const char *prefix)
{
    size_t len = strlen(prefix);

    return len <= reader->len &&
           (len == 0 || g_ascii_strncasecmp((const char *)reader->data, prefix, len) == 0) &&
           mcx_take(reader, len, NULL);
}

bool mcx_text_is(mcx_bytes text, const char *word)
{
    return mcx_take_prefix(&text, word) && text.len == 0;
}

bool mcx_take_until(mcx_bytes *reader, char separator, mcx_bytes *part)
{
    if (reader->len == 0)
        return false;
    const uint8_t *end = memchr(reader->data, separator, reader->len);
    mcx_take(reader, end ? (size_t)(end - reader->data) : reader->len, part);
    mcx_take(reader, 1, NULL);
    return true;
}

bool mcx_take_line(mcx_bytes *reader, mcx_bytes *line)
{
    if (!mcx_take_until(reader, '\n', line))
        return false;
    if (line->len > 0 && line->data[line->len - 1] == '\r')
        line->len--;
    return true;
}

bool mcx_find(mcx_bytes text, mcx_bytes needle, size_t *offset)
{
    for (mcx_bytes rest = text; needle.len > 0 && rest.len >= needle.len; mcx_take(&rest, 1, NULL)) {
        const uint8_t *first = memchr(rest.data, needle.data[0], rest.len);

        if (!first)
            break;
        mcx_take(&rest, (size_t)(first - rest.data), NULL);
        if (mcx_bytes_equal(mcx_slice(rest, 0, needle.len), needle)) {
            if (offset)
                *offset = mcx_offset_in(text, rest);
            return true;
        }
    }
    return false;
}

bool mcx_decimal(mcx_bytes text, uint64_t max, uint64_t *value)
{
    uint64_t sum = 0;
    uint8_t c;

    if (text.len == 0)
        return false;
    while (mcx_take_u8(&text, &c)) {
        uint64_t digit = (uint64_t)c - '0';

        if (digit > 9 || digit > max || sum > (max - digit) / 10)
            return false;
        sum = sum * 10 + digit;
    }
    *value = sum;
    return true;
}

const char *mcx_spell_duration(int64_t us, char out[MCX_DURATION_SIZE])
{
    bool in_seconds = us >= G_USEC_PER_SEC;

    g_ascii_formatd(out, MCX_DURATION_SIZE, in_seconds ? "%.2f" : "%.4g",
                    (double)us / (in_seconds ? 1e6 : 1e3));
    g_strlcat(out, in_seconds ? " s" : " ms", MCX_DURATION_SIZE);
    return out;
}

char *mcx_shorten_uris(const char *text)
{
    static GRegex *uri;

    if (!uri)
        uri = g_regex_new("\\bsips?:([^@ ]{1,200})@[\\w.-]*\\w", G_REGEX_CASELESS | G_REGEX_RAW, 0, NULL);

    char *shortened = g_regex_replace(uri, text, -1, 0, "\\1", 0, NULL);

    return shortened ? shortened : g_strdup(text);
}
