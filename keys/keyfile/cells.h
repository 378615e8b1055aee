/* The syntax of a key table: lines into cells, cells into options, and text back into a cell.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_KEYFILE_CELLS_H
#define MCX_KEYS_KEYFILE_CELLS_H

#include "keys/base/bytes.h"

typedef struct {
    char *text;      /* valid UTF-8, without its quotes and the white space around it */
    unsigned column; /* from 1 */
    bool unclosed;   /* a quote opens in it and does not close */
    bool after_gap;  /* it follows two tabs, which may be an empty cell or just alignment */
} mcx_cell;

/* Both return an array of mcx_cell that wipes them when it is freed with g_array_unref. */

/* Empty for a blank line or a comment. The columns count characters. */
GArray *mcx_cells_of_line(mcx_bytes line);

/* Any of texts may be NULL. The columns count cells. */
GArray *mcx_cells_of_texts(const char *const *texts, size_t count);

/* Whether text starts with "name=". */
bool mcx_is_option(mcx_bytes text);

/* Reads one name=value from a cell that may hold several. Free *value with mcx_free_wiped.
 * False, with nothing read, if the reader does not start with one. */
bool mcx_take_option(mcx_bytes *reader, mcx_bytes *name, char **value);

/* How many hex digits a cell has, with or without 0x and colons; 0 if it is not hex. */
size_t mcx_cell_hex_digits(const char *text);

/* Writes the octets of a cell with so many hex digits. An odd digit gets a zero in front. */
mcx_bytes mcx_cell_decode_hex(const char *text, size_t digits, uint8_t *out);

/* Whether text is a number in a form that only a spreadsheet gives it, such as 1.23E+31. */
bool mcx_is_spreadsheet_number(const char *text);

/* Whether text is hex of a length that only a key has. */
bool mcx_looks_like_key(mcx_bytes text);

/* Appends text as a cell or an option's value, so that it reads back the same and is never a formula. */
void mcx_append_cell(GString *out, const char *text);

/* Undoes, in place, what mcx_append_cell did against formulas. */
void mcx_unescape_formulas(char *text);

#endif
