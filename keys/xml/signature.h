/* Reading XML signatures (TS 33.180 9.3.5).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_XML_SIGNATURE_H
#define MCX_KEYS_XML_SIGNATURE_H

#include "keys/xml/body.h"
#include "keys/xml/document.h"

/* Does not set offset or len. */
mcx_xml_signature *mcx_xml_signature_of_element(const xmlNode *element);

void mcx_xml_signature_free(mcx_xml_signature *signature);

#endif
