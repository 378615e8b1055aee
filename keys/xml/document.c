/* Reading untrusted XML with libxml2.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/xml/document.h"

#include "keys/base/crypto.h"
#include "keys/base/text.h"
#include "keys/xml/tags.h"

#include <libxml/parser.h>

#define CUT_SHORT "it ends before its last element is closed"

/* Where an element stood. Each element's _private points into an array of these, which the document's holds.
 */
typedef struct {
    mcx_bytes start_tag, content;
    unsigned line;
} place;

static bool fail(mcx_xml_fault *fault, unsigned line, const char *cause)
{
    *fault = (mcx_xml_fault){ line, cause };
    return false;
}

/* Notes the place of each element, and applies the limits before libxml2 spends time or memory. */
static bool survey(mcx_xml_scanner scanner, GArray *places, mcx_xml_fault *fault)
{
    struct {
        unsigned place, attributes;
    } open[MCX_XML_MAX_DEPTH];
    unsigned depth = 0;
    mcx_xml_tag tag;

    while (mcx_xml_next_tag(&scanner, &tag)) {
        if (tag.opens) {
            place found = { .start_tag = tag.text, .line = tag.line };
            unsigned attributes = tag.attributes + (depth > 0 ? open[depth - 1].attributes : 0);

            if (depth == MCX_XML_MAX_DEPTH)
                return fail(fault, tag.line, MCX_XML_OVER_LIMIT "elements are nested more than 64 deep");
            if (places->len == MCX_XML_MAX_ELEMENTS)
                return fail(fault, tag.line, MCX_XML_OVER_LIMIT "it has more than 250000 elements");
            if (attributes > MCX_XML_MAX_ATTRIBUTES)
                return fail(fault, tag.line,
                            MCX_XML_OVER_LIMIT "an element and its ancestors have more than 256 attributes");
            open[depth].attributes = attributes;
            open[depth++].place = places->len;
            g_array_append_val(places, found);
        }
        if (tag.closes && depth > 0) {
            place *closed = &g_array_index(places, place, open[--depth].place);
            const uint8_t *start = closed->start_tag.data + closed->start_tag.len;

            closed->content = (mcx_bytes){ start, tag.opens ? 0 : (size_t)(tag.text.data - start) };
        }
    }
    return true;
}

/* libxml2's own messages quote the document. */
static const char *cause_of(int code)
{
    switch (code) {
    case XML_ERR_TAG_NOT_FINISHED:
        return CUT_SHORT;
    case XML_ERR_DOCUMENT_EMPTY:
        return "it does not start with an element";
    case XML_ERR_DOCUMENT_END:
        return "something follows its last element";
    case XML_ERR_TAG_NAME_MISMATCH:
        return "an end tag does not match its start tag";
    case XML_ERR_INVALID_CHAR:
        return "it has a character that XML does not allow";
    case XML_ERR_UNDECLARED_ENTITY:
    case XML_ERR_ENTITYREF_SEMICOL_MISSING:
        return "an ampersand is not written as &amp;";
    case XML_ERR_GT_REQUIRED:
    case XML_ERR_NAME_REQUIRED:
        return "a tag is broken, or a < or & is not escaped";
    case XML_ERR_ATTRIBUTE_NOT_STARTED:
    case XML_ERR_ATTRIBUTE_NOT_FINISHED:
    case XML_ERR_ATTRIBUTE_WITHOUT_VALUE:
    case XML_ERR_ATTRIBUTE_REDEFINED:
    case XML_ERR_LT_IN_ATTRIBUTE:
        return "an attribute is broken or repeated";
    default:
        return "it is not well-formed";
    }
}

#if LIBXML_VERSION >= 21200
typedef const xmlError reported_error;
#else
typedef xmlError reported_error;
#endif

static void note_first_fault(mcx_xml_fault *fault, const xmlError *error)
{
    if (error->level == XML_ERR_FATAL && !fault->cause)
        fail(fault, (unsigned)MAX(error->line, 1), cause_of(error->code));
}

/* A handler on the parser keeps errors from the global one, which prints. */
#if LIBXML_VERSION >= 21300
static void on_error(void *fault, reported_error *error)
{
    note_first_fault(fault, error);
}

static void catch_errors(xmlParserCtxt *parser, mcx_xml_fault *fault)
{
    xmlCtxtSetErrorHandler(parser, on_error, fault);
}
#else
static void on_error(void *context, reported_error *error)
{
    xmlParserCtxt *parser = context;

    note_first_fault(parser->_private, error);
    /* These releases parse on after a fatal error, through text that the survey may have read differently. */
    if (error->level == XML_ERR_FATAL)
        parser->instate = XML_PARSER_EOF;
}

static void catch_errors(xmlParserCtxt *parser, mcx_xml_fault *fault)
{
    parser->_private = fault;
    parser->sax->serror = on_error;
}
#endif

static xmlDoc *parse(mcx_xml_scanner source, mcx_xml_fault *fault)
{
    /* XML_PARSE_NOERROR would silence our handler too, from libxml2 2.13 on. */
    static const int options = XML_PARSE_NONET | XML_PARSE_NODICT | XML_PARSE_NOCDATA | XML_PARSE_IGNORE_ENC;
    mcx_xml_fault first = { 1, NULL };
    xmlParserCtxt *parser = xmlNewParserCtxt();
    xmlDoc *document = NULL;

    if (parser) {
        catch_errors(parser, &first);
        document = xmlCtxtReadMemory(parser, (const char *)source.rest.data, (int)source.rest.len, NULL, NULL,
                                     options);
        xmlFreeParserCtxt(parser);
    }
    if (document && !first.cause && xmlDocGetRootElement(document))
        return document;
    xmlFreeDoc(document);
    fail(fault, source.line + first.line - 1, first.cause ? first.cause : cause_of(XML_ERR_OK));
    return NULL;
}

/* Passes the XML declaration, so that neither blank lines before it nor the encoding that it names matter. */
static void skip_prolog(mcx_xml_scanner *source)
{
    size_t end;

    mcx_take_prefix(&source->rest, "\xef\xbb\xbf");
    for (int pass = 0; pass < 2; pass++) {
        while (source->rest.len > 0 && g_ascii_isspace(source->rest.data[0]))
            mcx_xml_skip(source, 1);

        mcx_bytes rest = source->rest;
        if (pass == 0 && mcx_take_prefix(&rest, "<?xml") &&
            mcx_find(source->rest, mcx_bytes_of_text("?>"), &end))
            mcx_xml_skip(source, end + 2);
    }
}

static bool is_acceptable(mcx_xml_scanner source, mcx_xml_fault *fault)
{
    static const uint8_t nul[1];
    mcx_bytes rest = source.rest;
    const char *cause = NULL;
    size_t offset = 0;

    /* A first "<" and no NUL leave libxml2 no other encoding to detect, in which a DTD could hide. */
    if (rest.len > MCX_XML_MAX_LEN)
        cause = MCX_XML_OVER_LIMIT "it is larger than 16 MiB";
    else if (mcx_find(rest, MCX_BYTES(nul), &offset))
        cause = cause_of(XML_ERR_INVALID_CHAR);
    else if (mcx_find(rest, mcx_bytes_of_text("<!DOCTYPE"), &offset))
        cause = "it has a DTD, which is never read";
    else if (!mcx_take_prefix(&rest, "<"))
        cause = cause_of(XML_ERR_DOCUMENT_EMPTY);
    mcx_xml_skip(&source, offset);
    return !cause || fail(fault, source.line, cause);
}

xmlNode *mcx_xml_read(mcx_bytes text, unsigned first_line, mcx_xml_fault *fault)
{
    mcx_xml_scanner source = { text, first_line };
    GArray *places = g_array_new(FALSE, FALSE, sizeof(place));
    xmlDoc *document = NULL;

    /* Some senders count the terminator of a C string in the length of a body. */
    while (source.rest.len > 0 && source.rest.data[source.rest.len - 1] == '\0')
        source.rest.len--;
    skip_prolog(&source);
    if (is_acceptable(source, fault) && survey(source, places, fault))
        document = parse(source, fault);
    if (!document) {
        g_array_unref(places);
        return NULL;
    }

    /* Without entities, the nth start tag is the nth element. */
    xmlNode *root = xmlDocGetRootElement(document), *element = root;
    document->_private = places;
    for (unsigned i = 0; element && i < places->len; i++, element = mcx_xml_next(root, element, true))
        element->_private = &g_array_index(places, place, i);
    return root;
}

void mcx_xml_free(xmlNode *root)
{
    if (!root)
        return;
    for (xmlNode *element = root; element; element = mcx_xml_next(root, element, true)) {
        for (xmlNode *child = element->children; child; child = child->next) {
            if (child->type == XML_TEXT_NODE && child->content)
                mcx_wipe(child->content, strlen((const char *)child->content));
        }
    }
    g_array_unref(root->doc->_private);
    xmlFreeDoc(root->doc);
}

xmlNode *mcx_xml_next(const xmlNode *top, xmlNode *node, bool descend)
{
    xmlNode *next = descend ? xmlFirstElementChild(node) : NULL;

    for (; !next && node != top; node = node->parent)
        next = xmlNextElementSibling(node);
    return next;
}

/* An undeclared prefix stays in the name. */
static const char *without_prefix(const xmlChar *name)
{
    const char *colon = strrchr((const char *)name, ':');

    return colon ? colon + 1 : (const char *)name;
}

const char *mcx_xml_name(const xmlNode *element)
{
    return element && element->type == XML_ELEMENT_NODE ? without_prefix(element->name) : "";
}

bool mcx_xml_is(const xmlNode *element, const char *name)
{
    return g_ascii_strcasecmp(mcx_xml_name(element), name) == 0;
}

xmlNode *mcx_xml_child(const xmlNode *parent, const char *name)
{
    xmlNode *child = parent ? parent->children : NULL;

    while (child && !mcx_xml_is(child, name))
        child = child->next;
    return child;
}

static char *joined_text(const xmlNode *first)
{
    GString *text = g_string_new(NULL);

    for (const xmlNode *node = first; node; node = node->next) {
        if (node->type == XML_TEXT_NODE && node->content)
            g_string_append(text, (const char *)node->content);
    }
    return g_string_free(text, *g_strstrip(text->str) == '\0');
}

char *mcx_xml_text(const xmlNode *element)
{
    return element ? joined_text(element->children) : NULL;
}

char *mcx_xml_attribute_value(const xmlAttr *attribute)
{
    return attribute ? joined_text(attribute->children) : NULL;
}

char *mcx_xml_attribute(const xmlNode *element, const char *name)
{
    const xmlAttr *attribute = element ? element->properties : NULL;

    while (attribute && g_ascii_strcasecmp(without_prefix(attribute->name), name) != 0)
        attribute = attribute->next;
    return mcx_xml_attribute_value(attribute);
}

static place place_of(const xmlNode *element)
{
    return element && element->_private ? *(const place *)element->_private : (place){ .line = 0 };
}

unsigned mcx_xml_line(const xmlNode *element)
{
    return place_of(element).line;
}

mcx_bytes mcx_xml_start_tag_source(const xmlNode *element)
{
    return place_of(element).start_tag;
}

mcx_bytes mcx_xml_content_source(const xmlNode *element)
{
    return mcx_trim(place_of(element).content);
}

mcx_bytes mcx_xml_attribute_source(const xmlAttr *attribute)
{
    mcx_bytes tag = mcx_xml_start_tag_source(attribute ? attribute->parent : NULL), name, value;

    while (attribute && mcx_xml_take_attribute(&tag, &name, &value)) {
        if (attribute->ns &&
            !(mcx_take_prefix(&name, (const char *)attribute->ns->prefix) && mcx_take_prefix(&name, ":")))
            continue;
        if (mcx_bytes_equal(name, mcx_bytes_of_text((const char *)attribute->name)))
            return value;
    }
    return MCX_NO_BYTES;
}
