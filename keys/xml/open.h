/* Finds the key and the user with which XML was protected (TS 33.180 9.3.3).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_XML_OPEN_H
#define MCX_KEYS_XML_OPEN_H

#include "keys/store.h"
#include "keys/xml/body.h"

/* Remembers which user each key belongs to. */
typedef struct mcx_xml_opener mcx_xml_opener;

typedef struct {
    const mcx_key *key; /* NULL if none fits */
    const char *user;   /* NULL if the key was used as it is */
} mcx_xml_key;

mcx_xml_opener *mcx_xml_opener_new(mcx_store *store);
void mcx_xml_opener_free(mcx_xml_opener *opener);

/* NULL unless the tag verifies. */
GBytes *mcx_xml_open(mcx_xml_opener *opener, const mcx_xml_sealed *sealed, mcx_xml_key *used);

typedef enum {
    MCX_HMAC_UNCHECKED, /* the key, or the user whose key it is, is not known for sure */
    MCX_HMAC_GOOD,
    MCX_HMAC_BAD,
} mcx_hmac_state;

mcx_hmac_state mcx_xml_check_hmac(mcx_xml_opener *opener, const mcx_xml_signature *signature,
                                  mcx_xml_key *used);

#endif
