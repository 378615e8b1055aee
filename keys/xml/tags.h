/* Finds the tags of XML text without judging it. libxml2 does the parsing, but it does not say where a node
 * stood, and gives nothing of a damaged document.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_XML_TAGS_H
#define MCX_KEYS_XML_TAGS_H

#include "keys/base/bytes.h"

typedef struct {
    mcx_bytes rest;
    unsigned line; /* on which rest starts */
} mcx_xml_scanner;

typedef struct {
    mcx_bytes text; /* from "<" to ">"; a broken tag ends before the next "<" */
    mcx_bytes name; /* without a prefix */
    unsigned line;
    unsigned attributes;
    bool opens, closes; /* both for an empty element */
} mcx_xml_tag;

/* Skips text, comments, CDATA and processing instructions. False, at the end, when no tag is left. */
bool mcx_xml_next_tag(mcx_xml_scanner *scanner, mcx_xml_tag *tag);

/* Moves on by len octets, or to the end. */
void mcx_xml_skip(mcx_xml_scanner *scanner, size_t len);

/* Reads the next attribute from the text of a well-formed tag. The value is as written. */
bool mcx_xml_take_attribute(mcx_bytes *tag, mcx_bytes *name, mcx_bytes *value);

#endif
