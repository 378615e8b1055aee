/* The character encodings in which editors and spreadsheets save text.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_KEYFILE_ENCODING_H
#define MCX_KEYS_KEYFILE_ENCODING_H

#include "keys/base/bytes.h"

/* UTF-8, UTF-16, UTF-32 or Windows-1252, told from the content, as valid UTF-8 without a byte-order mark
 * and with LF for every kind of line end. NULs are kept. Never NULL; wiped when the last reference goes. */
GBytes *mcx_to_utf8(mcx_bytes file);

/* The same for a long text in pieces, each but the last a multiple of four octets. Starts zeroed. A character
 * that two pieces share comes out wrong, unless it is ASCII. */
typedef struct {
    size_t width;
    bool big_endian;
    gunichar previous;
} mcx_converter;

GBytes *mcx_convert(mcx_converter *state, mcx_bytes piece);

/* Reads a character of UTF-8, or an octet of Windows-1252 where there is none. False on an empty reader. */
bool mcx_take_char(mcx_bytes *reader, gunichar *c);

/* Wipes and frees a string that may hold a secret. Takes NULL. */
void mcx_free_wiped(char *text);

#endif
