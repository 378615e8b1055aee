/* The one way into libxml2, for text that is not trusted.
 *
 * Nothing is fetched, no DTD or entity is read, nothing is printed, and no setting of libxml2 changes, as
 * Wireshark uses the library too. Elements are matched by local name, because the standards' own examples
 * leave prefixes undeclared.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_XML_DOCUMENT_H
#define MCX_KEYS_XML_DOCUMENT_H

#include "keys/base/bytes.h"

#include <libxml/tree.h>

/* Starts each cause that is a limit of mcx, and no fault of the text. */
#define MCX_XML_OVER_LIMIT "it is over a limit: "

enum {
    MCX_XML_MAX_LEN = 16 << 20,
    MCX_XML_MAX_DEPTH = 64,
    MCX_XML_MAX_ELEMENTS = 250000,
    MCX_XML_MAX_ATTRIBUTES = 256, /* of an element and its ancestors together */
};

typedef struct {
    unsigned line;
    const char *cause; /* static, so it holds nothing of the document */
} mcx_xml_fault;

/* text is UTF-8, whatever its declaration says, starts on first_line, and must outlive the result.
 * Returns the root element, or NULL and sets *fault. */
xmlNode *mcx_xml_read(mcx_bytes text, unsigned first_line, mcx_xml_fault *fault);

/* Wipes the text of the document and frees it. Takes NULL. */
void mcx_xml_free(xmlNode *root);

/* The element after node in document order, within top. Its children are passed over unless descend. */
xmlNode *mcx_xml_next(const xmlNode *top, xmlNode *node, bool descend);

/* The rest take NULL for an element and then find nothing, so that calls can be chained. */

/* Without a prefix; empty for NULL. */
const char *mcx_xml_name(const xmlNode *element);

/* These two ignore case. */
bool mcx_xml_is(const xmlNode *element, const char *name);
xmlNode *mcx_xml_child(const xmlNode *parent, const char *name);

/* The element's own text, and an attribute's value, without white space at the ends. NULL if there is none.
 * Free with g_free. */
char *mcx_xml_text(const xmlNode *element);
char *mcx_xml_attribute(const xmlNode *element, const char *name);
char *mcx_xml_attribute_value(const xmlAttr *attribute);

/* Where things stood in the text that was read. The views are empty if there is nothing to show. */
unsigned mcx_xml_line(const xmlNode *element);
mcx_bytes mcx_xml_start_tag_source(const xmlNode *element);
mcx_bytes mcx_xml_content_source(const xmlNode *element);
mcx_bytes mcx_xml_attribute_source(const xmlAttr *attribute);

#endif
