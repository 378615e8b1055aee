/* Reads a device's log: its clues, and the KMS documents that are printed in it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_KEYFILE_LOG_H
#define MCX_KEYS_KEYFILE_LOG_H

#include "keys/store/clues.h"

typedef struct mcx_log_reader mcx_log_reader;
typedef void (*mcx_document_fn)(void *context, uint32_t line, mcx_bytes document);

/* Its clues go to the log that was started last. */
mcx_log_reader *mcx_log_reader_new(mcx_clues *clues, mcx_document_fn found, void *context);
void mcx_log_reader_free(mcx_log_reader *reader);

/* Takes the log piece by piece, as mcx_convert does, and then an empty piece. False over the limit of clues.
 */
bool mcx_log_reader_add(mcx_log_reader *reader, mcx_bytes piece);

#endif
