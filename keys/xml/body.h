/* What an XML body of a SIP message holds for us (TS 33.180 9.3, TS 24.481 7.7).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_XML_BODY_H
#define MCX_KEYS_XML_BODY_H

#include "keys/base/crypto.h"

/* An EncryptedData element (9.3.4.2), or an encrypted URI in an attribute (9.3.4.3). */
typedef struct {
    char *element; /* local name of the element that holds it; NULL for a whole document */
    char *status;  /* the attribute of that element, or NULL */
    bool is_uri;
    bool has_key_id;
    uint32_t key_id;
    size_t key_len;     /* 16 or 32 as the algorithm says; 0 if it does not */
    GBytes *iv, *data;  /* data is ciphertext and tag; both NULL if the text cannot be decoded */
    size_t offset, len; /* of the encrypted text in the body; len is 0 if it cannot be placed */
} mcx_xml_sealed;

typedef struct {
    char *content_id; /* without "cid:" and angle brackets; empty if the reference names nothing */
    GBytes *digest;   /* SHA-256; NULL if it is missing, or its algorithm or a Transform is unknown */
    const struct mcx_c14n_method *transform; /* or NULL */
    char *prefixes;                          /* of an exclusive transform, or NULL */
} mcx_xml_reference;

/* A ds:Signature (9.3.5). */
typedef struct {
    bool has_key_id;
    uint32_t key_id;
    GBytes *signed_info; /* canonical form; NULL if it cannot be made or the method is not HMAC-SHA-256 */
    GBytes *value;
    size_t mac_len;        /* octets of the HMAC that value must hold: 16 to 32 */
    GPtrArray *references; /* of mcx_xml_reference */
    size_t offset, len;    /* of the SignatureValue text in the body; len is 0 if it cannot be placed */
} mcx_xml_signature;

/* The text of a GKTP element: an I_MESSAGE, still in its coding. */
typedef struct {
    GBytes *text;
    char *group;  /* the temporary group for regrouped keys, else the document's; or NULL */
    bool is_mkfc; /* under MKFC-GKTPs */
    bool is_gmk;  /* under GMK-GKTPs */
    size_t offset, len;
} mcx_xml_gktp;

/* A body in the headers of a resource list's entry URI, as in a REFER (TS 24.379 11.1.1.2.2.1). */
typedef struct {
    char *content_type; /* with its parameters */
    GBytes *body;
} mcx_xml_embedded;

/* A URI or setting that is readable in the document. */
typedef struct {
    char *name;   /* local name of the element, looking through mcpttURI, mcpttString and their like;
                   * for an attribute, of its element */
    char *value;  /* a URI without its headers */
    char *status; /* that element's attribute, as an affiliation has one; or NULL */
    bool is_uri;
} mcx_xml_value;

/* The name of the value that tells whom an access token is for.  */
#define MCX_XML_TOKEN_OWNER "token-owner"

/* The arrays are never NULL and are in document order. */
typedef struct {
    char *root; /* local name */
    GPtrArray *sealed, *signatures, *gktps, *embedded;
    GPtrArray
        *values; /* every sip:, sips: and tel: URI, and the settings of procedures; never an access token */
} mcx_xml_body;

/* NULL if the untrusted UTF-8 is not XML or is over a limit; then *cause (g_free) says which. cause may be
 * NULL. placed: the text is as it was sent, so offsets into it are of use. */
mcx_xml_body *mcx_xml_body_parse(mcx_bytes text, bool placed, char **cause);

/* The same for what sealed decrypted to, in UTF-8: markup, bare text, a URI or a whole document. Never NULL.
 */
mcx_xml_body *mcx_xml_body_parse_opened(const mcx_xml_sealed *sealed, mcx_bytes plaintext);

void mcx_xml_body_free(mcx_xml_body *body);

/* The plaintext as valid UTF-8 for display, with any access token in it replaced unless show_secrets.
 * Free with g_free. */
char *mcx_xml_opened_text(const mcx_xml_sealed *sealed, mcx_bytes plaintext, bool show_secrets);

/* The key of F.1.4 for one user. use is MCX_KDF_XML_CIPHER or MCX_KDF_XML_INTEGRITY. */
mcx_secret mcx_xml_derive(mcx_bytes xpk, uint32_t xpk_id, mcx_bytes user, mcx_kdf_use use);

/* NULL unless the tag verifies under this cipher key. */
GBytes *mcx_xml_unseal(const mcx_xml_sealed *sealed, mcx_bytes key);

/* Checks the SignatureValue alone, and one reference's digest. */
bool mcx_xml_signature_verifies(const mcx_xml_signature *signature, mcx_bytes key);
mcx_proof mcx_xml_reference_matches(const mcx_xml_reference *reference, mcx_bytes body);

#endif
