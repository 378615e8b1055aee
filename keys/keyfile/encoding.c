/* Conversion to UTF-8. g_convert is of no use here: it gives up on a whole file at one bad character.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/keyfile/encoding.h"

#include "keys/base/crypto.h"

enum {
    BYTE_ORDER_MARK = 0xfeff,
    REPLACEMENT = 0xfffd,
    MAX_GROWTH = 3, /* one octet of Windows-1252 takes up to three in UTF-8 */
};

typedef struct {
    size_t width; /* octets in a code unit */
    bool big_endian;
} encoding;

static bool take_unit(mcx_bytes *reader, encoding form, gunichar *unit)
{
    mcx_bytes octets;

    if (!mcx_take(reader, form.width, &octets))
        return false;
    *unit = 0;
    for (size_t i = 0; i < octets.len; i++)
        *unit = *unit << 8 | octets.data[form.big_endian ? i : octets.len - 1 - i];
    return true;
}

/* A wide encoding shows in its byte-order mark or, without one, in the zero octets of ASCII characters. */
static bool starts_as(mcx_bytes file, encoding form)
{
    gunichar unit;

    for (int i = 0; i < 4; i++) {
        if (!take_unit(&file, form, &unit))
            return false;
        if (unit == BYTE_ORDER_MARK)
            return true;
        if (unit == 0 || unit > 0x7f)
            return false;
    }
    return true;
}

static encoding encoding_of(mcx_bytes file)
{
    static const encoding wide[] = { { 4, false }, { 4, true }, { 2, false }, { 2, true } };

    for (size_t i = 0; i < G_N_ELEMENTS(wide); i++) {
        if (starts_as(file, wide[i]))
            return wide[i];
    }
    return (encoding){ 1, false };
}

static gunichar from_windows_1252(uint8_t octet)
{
    static const uint16_t from_0x80[32] = {
        0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178,
    };

    return octet >= 0x80 && octet < 0xa0 ? from_0x80[octet - 0x80] : octet;
}

bool mcx_take_char(mcx_bytes *reader, gunichar *c)
{
    mcx_bytes start = *reader;
    uint8_t first;

    if (!mcx_take_u8(reader, &first))
        return false;
    *c = first < 0x80 ? first : g_utf8_get_char_validated((const char *)start.data, (gssize)start.len);
    if (first >= 0x80 && g_unichar_validate(*c))
        mcx_take(reader, (size_t)g_unichar_to_utf8(*c, NULL) - 1, NULL);
    else
        *c = from_windows_1252(first);
    return true;
}

static bool take_wide_char(mcx_bytes *reader, encoding form, gunichar *c)
{
    gunichar low;

    if (!take_unit(reader, form, c))
        return false;

    mcx_bytes rest = *reader;
    if (*c >> 10 == 0xd800 >> 10 && take_unit(&rest, form, &low) && low >> 10 == 0xdc00 >> 10) {
        *c = 0x10000 + ((*c & 0x3ff) << 10 | (low & 0x3ff));
        *reader = rest;
    }
    if (!g_unichar_validate(*c))
        *c = REPLACEMENT;
    return true;
}

GBytes *mcx_convert(mcx_converter *state, mcx_bytes piece)
{
    encoding form = state->width ? (encoding){ state->width, state->big_endian } : encoding_of(piece);
    char *out = g_malloc_n(piece.len + 1, MAX_GROWTH);
    size_t len = 0;
    gunichar c, previous = state->previous;

    /* Most files are ASCII with plain line ends, as a whole. */
    while (form.width == 1 && previous != '\r' && len < piece.len && piece.data[len] < 0x80 &&
           piece.data[len] != '\r')
        len++;
    if (len > 0)
        memcpy(out, piece.data, len);
    mcx_take(&piece, len, NULL);
    while (form.width == 1 ? mcx_take_char(&piece, &c) : take_wide_char(&piece, form, &c)) {
        if (c != BYTE_ORDER_MARK && !(c == '\n' && previous == '\r'))
            len += (size_t)g_unichar_to_utf8(c == '\r' ? '\n' : c, out + len);
        previous = c;
    }
    *state = (mcx_converter){ form.width, form.big_endian, previous };
    return mcx_secret_bytes_take(out, len);
}

GBytes *mcx_to_utf8(mcx_bytes file)
{
    return mcx_convert(&(mcx_converter){ 0 }, file);
}

void mcx_free_wiped(char *text)
{
    if (text)
        mcx_wipe(text, strlen(text));
    g_free(text);
}
