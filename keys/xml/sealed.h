/* Reading the encrypted parts of XML (TS 33.180 9.3.4).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_XML_SEALED_H
#define MCX_KEYS_XML_SEALED_H

#include "keys/xml/body.h"
#include "keys/xml/document.h"

/* Neither sets element, offset or len. */
mcx_xml_sealed *mcx_xml_sealed_of_element(const xmlNode *encrypted_data);
mcx_xml_sealed *mcx_xml_sealed_of_uri(const char *uri); /* NULL if it is not an encrypted one */

void mcx_xml_sealed_free(mcx_xml_sealed *sealed);

/* Of an EncryptedData, EncryptedKey or Signature. The name is NULL if there is none; free it with g_free. */
char *mcx_xml_key_name(const xmlNode *element);
xmlNode *mcx_xml_cipher_value(const xmlNode *element);

/* The 4-octet ID that a key's name spells in base64 or hex. name may be NULL. */
bool mcx_xml_key_id(const char *name, uint32_t *id);

/* The octets that an element's text spells in base64; NULL if it does not, or has no text. */
GBytes *mcx_xml_base64(const xmlNode *element);

#endif
