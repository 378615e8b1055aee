/* The parts of a KMS response that carry keys, each read from a well-formed element.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_KEYFILE_KMS_PARTS_H
#define MCX_KEYS_KEYFILE_KMS_PARTS_H

#include "keys/keyfile/unwrap.h"

typedef struct {
    const mcx_kms_sink *sink;
    mcx_reporter reporter;
    mcx_unwrapper *unwrapper;
    char *user_uri, *kms_uri, *transport_key_name; /* of the response being read, or NULL */
    unsigned sealed_line; /* of the EncryptedData whose plaintext is being read, or 0 */
    bool stayed_wrapped;
} mcx_kms_reader;

/* The line of the file that a message gives for this line of the text being read. */
static inline unsigned mcx_kms_line(const mcx_kms_reader *reader, unsigned line)
{
    return reader->sealed_line > 0 ? reader->sealed_line : line;
}

/* Each gives the sink its part, or reports why it cannot. */
void mcx_kms_read_certificate(mcx_kms_reader *reader, xmlNode *element);
void mcx_kms_read_key_set(mcx_kms_reader *reader, xmlNode *element);
void mcx_kms_read_transport_key(mcx_kms_reader *reader, xmlNode *element);
void mcx_kms_read_error(mcx_kms_reader *reader, xmlNode *element);

/* Opens an EncryptedKey or EncryptedData, or reports why it cannot and returns NULL. user may be NULL. */
GBytes *mcx_kms_open(mcx_kms_reader *reader, const xmlNode *element, const char *what, const char *user);

#endif
