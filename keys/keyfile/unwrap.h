/* Opening what a KMS has encrypted under a transport key (TS 33.180 9.3.4.2, D.3.1).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_KEYFILE_UNWRAP_H
#define MCX_KEYS_KEYFILE_UNWRAP_H

#include "keys/keyfile/kms.h"
#include "keys/xml/document.h"

/* An index of transport keys by their IDs and names. It follows additions to the array. */
typedef struct mcx_unwrapper mcx_unwrapper;

mcx_unwrapper *mcx_unwrapper_new(const GPtrArray *transport_keys);
void mcx_unwrapper_free(mcx_unwrapper *unwrapper);

/* What the document says around an encrypted element. Any may be NULL. */
typedef struct {
    const char *users[2]; /* for whom the wrapping key may be derived */
    const char *key_name; /* the response's TrK-ID, for an element that names no key */
} mcx_wrap_context;

typedef enum {
    MCX_UNWRAP_DAMAGED,
    MCX_UNWRAP_NO_KEY,    /* no transport key has the name, and no other opens it */
    MCX_UNWRAP_WRONG_KEY, /* one has the name, and does not open it */
} mcx_unwrap_failure;

/* Opens an EncryptedKey or an EncryptedData; a key keeps its padding. Or returns NULL and sets *failure. */
GBytes *mcx_unwrap(mcx_unwrapper *unwrapper, const xmlNode *element, const mcx_wrap_context *context,
                   mcx_unwrap_failure *failure);

#endif
