/* Text as it comes from captures and key files: codings, scanning, and safe display.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_BASE_TEXT_H
#define MCX_KEYS_BASE_TEXT_H

#include "keys/base/bytes.h"

/* Of a hex digit. A letter has bit 6 set, and counts from 1. */
static inline uint8_t mcx_hex_value(uint8_t digit)
{
    return (uint8_t)((digit & 0x0f) + (digit >> 6) * 9);
}

/* The decoders skip white space, and return NULL for text that is not in their coding. */
GBytes *mcx_hex_decode(mcx_bytes text);

/* Takes both alphabets of RFC 4648, with or without padding. */
GBytes *mcx_base64_decode(mcx_bytes text);

/* Lower case. Free with g_free. */
char *mcx_hex_encode(mcx_bytes octets);

/* False for what can break a line, hide, or turn the text around it: controls, separators, format characters.
 */
bool mcx_is_printable(gunichar character);

/* Valid UTF-8 on one line: stray octets and those of other than printable characters become \xNN. Free with
 * g_free. */
char *mcx_printable(mcx_bytes text);

/* Valid UTF-8 with each "sip:alice@example.org" as "alice", for where space is short. Free with g_free. */
char *mcx_shorten_uris(const char *text);

/* Without white space at either end. */
mcx_bytes mcx_trim(mcx_bytes text);

/* Consumes the prefix when it is there, in either ASCII case. */
bool mcx_take_prefix(mcx_bytes *reader, const char *prefix);

/* Ignores ASCII case. */
bool mcx_text_is(mcx_bytes text, const char *word);

/* Reads up to the next separator, or to the end, and skips the separator. False on an empty reader. */
bool mcx_take_until(mcx_bytes *reader, char separator, mcx_bytes *part);

/* Reads a line that ends in LF or CRLF, without that end. False on an empty reader. */
bool mcx_take_line(mcx_bytes *reader, mcx_bytes *line);

/* Whether needle occurs, and if so where first. offset may be NULL. */
bool mcx_find(mcx_bytes text, mcx_bytes needle, size_t *offset);

/* Decimal digits only, and a value of at most max. */
bool mcx_decimal(mcx_bytes text, uint64_t max, uint64_t *value);

enum {
    MCX_DURATION_SIZE = 32
};

/* "12.5 ms", "3.20 s", with a point in any locale. Returns out. */
const char *mcx_spell_duration(int64_t us, char out[MCX_DURATION_SIZE]);

#endif
