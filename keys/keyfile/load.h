/* Reads key files, folders of them and KMS responses into the store.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_KEYFILE_LOAD_H
#define MCX_KEYS_KEYFILE_LOAD_H

#include "keys/keyfile/key_table.h"
#include "keys/store/store.h"

enum {
    MCX_MAX_KEY_FILE_MIB = 16,
    MCX_MAX_LOG_MIB = 1024, /* of all logs together */
    MCX_MAX_FOLDER_FILES = 20000,
    MCX_MAX_FOLDER_DEPTH = 4,
};

typedef struct mcx_loader mcx_loader;

/* complain gets one line for each problem: the file, the line and column, and the cause. */
mcx_loader *mcx_loader_new(mcx_store *store, void (*complain)(void *context, const char *text),
                           void *context);

/* A key table, a KMS document, or a folder of them. The kind is told from the content. */
void mcx_loader_add_path(mcx_loader *loader, const char *path);

/* A device's log, or a folder of them. */
void mcx_loader_add_log(mcx_loader *loader, const char *path);
void mcx_loader_add_row(mcx_loader *loader, const char *const cells[MCX_KEY_ROW_CELLS], const char *table,
                        unsigned row);

/* name stands for the document in messages. */
void mcx_loader_add_document(mcx_loader *loader, const char *name, mcx_bytes document);

/* Reads the KMS documents, which wait until all transport keys are there, and frees the loader. */
void mcx_loader_finish(mcx_loader *loader);

/* Changes whenever a file under the path does. */
uint64_t mcx_path_signature(const char *path);

#endif
