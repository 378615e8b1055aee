/* The key table: the text file, and the rows of the table mcx_keys. docs/key-files.md has the format.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_KEYFILE_KEY_TABLE_H
#define MCX_KEYS_KEYFILE_KEY_TABLE_H

#include "keys/base/crypto.h"
#include "keys/base/purpose.h"
#include "keys/keyfile/problem.h"
#include "keys/sakke/uid.h"

typedef enum {
    MCX_ROW_KEY,        /* purpose, id, key, and rand unless it is empty */
    MCX_ROW_USER,       /* uri */
    MCX_ROW_MASTER,     /* mki (4 or 8 octets), key, salt (12 or 14 octets) */
    MCX_ROW_TRK,        /* key, and either id (has_id) or name */
    MCX_ROW_KMS_SECRET, /* uri, master_secret, and periods if the options period= and offset= give them */
} mcx_row_type;

/* Views and strings are valid during the callback only. */
typedef struct {
    mcx_row_type type;
    unsigned line;
    mcx_purpose purpose; /* as the row's type says, whatever the tag of the ID */
    bool has_id;
    uint32_t id;
    mcx_bytes key; /* 16 or 32 octets */
    mcx_bytes rand, mki, salt, master_secret;
    mcx_key_periods periods;
    const char *uri;
    const char *name, *user; /* the options name= and user=, or NULL */
} mcx_key_row;

typedef struct {
    void (*row)(void *context, const mcx_key_row *row);
    mcx_problem_fn problem;
    void *context;
} mcx_key_table_sink;

/* text is a whole file, untrusted, in any of the accepted encodings. Good rows load whatever the others are.
 */
void mcx_key_table_parse(mcx_bytes text, const mcx_key_table_sink *sink);

enum {
    MCX_KEY_ROW_CELLS = 5 /* type, ID, key, RAND or salt, options */
};

/* One row that is already in cells, of which any may be NULL. line is passed on to the sink. */
void mcx_key_row_parse(const char *const cells[MCX_KEY_ROW_CELLS], unsigned line,
                       const mcx_key_table_sink *sink);

/* Appends a line that mcx_key_table_parse reads back as the same row, and a spreadsheet takes as text. */
void mcx_key_row_format(GString *out, const mcx_key_row *row);

#endif
