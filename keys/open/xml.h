/* Finds the key and the user with which XML was protected (TS 33.180 9.3.3).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_OPEN_XML_H
#define MCX_KEYS_OPEN_XML_H

#include "keys/base/findings.h"
#include "keys/open/identity.h"
#include "keys/store/store.h"
#include "keys/xml/body.h"

/* Remembers which user each key belongs to. */
typedef struct mcx_xml_opener mcx_xml_opener;

typedef struct {
    const mcx_key *key; /* NULL if none fits */
    const char *user;   /* NULL if the key was used as it is */
} mcx_xml_key;

mcx_xml_opener *mcx_xml_opener_new(mcx_store *store);
void mcx_xml_opener_free(mcx_xml_opener *opener);

/* As mcx_xml_body_parse, for a body in any character encoding. */
mcx_xml_body *mcx_xml_read_body(mcx_bytes sent, char **cause);

/* The plaintext in UTF-8. NULL unless the tag verifies. */
GBytes *mcx_xml_open(mcx_xml_opener *opener, const mcx_xml_sealed *sealed, mcx_xml_key *used);

void mcx_xml_explain_closed(const mcx_xml_opener *opener, const mcx_xml_sealed *sealed,
                            const mcx_finding_sink *sink);

typedef struct {
    mcx_proof hmac;  /* MCX_UNTRIED if the key, or the user whose key it is, is not known for sure */
    mcx_proof whole; /* with the digests of the signed parts */
    mcx_xml_key used;
    const char *fault; /* a static text, if it does not verify */
} mcx_xml_verification;

/* Learns whose key it is, and that the key is right, from a signature that verifies. */
void mcx_xml_learn_signer(mcx_xml_opener *opener, const mcx_xml_signature *signature);

/* parts holds the mcx_mime_part leaves of the whole body, which the signature may refer to. */
mcx_xml_verification mcx_xml_verify(mcx_xml_opener *opener, const mcx_xml_signature *signature,
                                    const GArray *parts);

#endif
