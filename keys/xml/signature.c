/* XML integrity (TS 33.180 9.3.5): the part of XML Signature that it uses.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/xml/signature.h"

#include "keys/base/text.h"
#include "keys/xml/sealed.h"

#include <gcrypt.h>
#include <libxml/c14n.h>
#include <libxml/uri.h>

enum {
    MIN_MAC_LEN = 16,         /* XML Signature 1.1, 4.4.2: at least half of the hash */
    MAX_NAMESPACES = 32,      /* libxml2's time for each element grows with their square */
    MAX_NAMESPACE_LEN = 256,  /* the exclusive form may repeat one on each element */
    MAX_INHERITED_LEN = 4096, /* of the start tags around a SignedInfo, which each signature copies */
};

typedef struct mcx_c14n_method {
    const char *algorithm;
    xmlC14NMode mode;
    bool with_comments;
} c14n_method;

static const c14n_method c14n_methods[] = {
    { "http://www.w3.org/TR/2001/REC-xml-c14n-20010315", XML_C14N_1_0, false },
    { "http://www.w3.org/TR/2001/REC-xml-c14n-20010315#WithComments", XML_C14N_1_0, true },
    { "http://www.w3.org/2001/10/xml-exc-c14n#", XML_C14N_EXCLUSIVE_1_0, false },
    { "http://www.w3.org/2001/10/xml-exc-c14n#WithComments", XML_C14N_EXCLUSIVE_1_0, true },
    { "http://www.w3.org/2006/12/xml-c14n11", XML_C14N_1_1, false },
    { "http://www.w3.org/2006/12/xml-c14n11#WithComments", XML_C14N_1_1, true },
};

static bool has_algorithm(const xmlNode *method, const char *algorithm)
{
    char *named = mcx_xml_attribute(method, "Algorithm");
    bool same = g_strcmp0(named, algorithm) == 0;

    g_free(named);
    return same;
}

/* An inclusive form carries the xml: attributes of the ancestors; version 1.1 leaves xml:id out. */
static void inherit_attributes(xmlNode *copy, const xmlNode *ancestor, xmlC14NMode mode)
{
    for (const xmlAttr *attribute = ancestor->properties; attribute; attribute = attribute->next) {
        if (!attribute->ns || !xmlStrEqual(attribute->ns->href, XML_XML_NAMESPACE) ||
            xmlHasNsProp(copy, attribute->name, XML_XML_NAMESPACE) ||
            (mode == XML_C14N_1_1 && xmlStrEqual(attribute->name, BAD_CAST "id")))
            continue;
        xmlNewNsProp(copy, xmlSearchNs(copy->doc, copy, BAD_CAST "xml"), attribute->name,
                     attribute->children ? attribute->children->content : NULL);
    }
}

/* The element as a document of its own, with what it inherits. Canonicalising it where it stands would walk
 * the whole document once for each signature. */
static xmlDoc *detached(xmlNode *element, xmlC14NMode mode)
{
    xmlDoc *document = xmlNewDoc(NULL);
    xmlNode *copy = xmlDocCopyNode(element, document, 1);

    xmlDocSetRootElement(document, copy);
    for (xmlNode *above = element->parent; copy && above->type == XML_ELEMENT_NODE; above = above->parent) {
        /* xmlNewNs declines a prefix that the copy has, so the nearest declaration wins. */
        for (const xmlNs *ns = above->nsDef; ns; ns = ns->next)
            xmlNewNs(copy, ns->href, ns->prefix);
        if (mode != XML_C14N_EXCLUSIVE_1_0)
            inherit_attributes(copy, above, mode);
    }
    return document;
}

static bool is_absolute(const xmlChar *name)
{
    xmlURI *uri = xmlParseURI((const char *)name);
    bool absolute = uri && uri->scheme && uri->scheme[0];

    xmlFreeURI(uri);
    return absolute;
}

/* Canonical XML has no form for a relative namespace name, and libxml2 would say so on stderr. */
static bool can_be_canonical(xmlNode *root)
{
    for (xmlNode *element = root; element; element = mcx_xml_next(root, element, true)) {
        unsigned in_scope = 0;

        for (const xmlNode *above = element; above->type == XML_ELEMENT_NODE; above = above->parent) {
            for (const xmlNs *ns = above->nsDef; ns; ns = ns->next) {
                if (++in_scope > MAX_NAMESPACES ||
                    (above == element && xmlStrlen(ns->href) > MAX_NAMESPACE_LEN))
                    return false;
                if (above == element && xmlStrlen(ns->href) > 0 && !is_absolute(ns->href))
                    return false;
            }
        }
    }
    return root != NULL;
}

static const c14n_method *c14n_method_of(const xmlNode *method)
{
    for (size_t i = 0; i < G_N_ELEMENTS(c14n_methods); i++) {
        if (has_algorithm(method, c14n_methods[i].algorithm))
            return &c14n_methods[i];
    }
    return NULL;
}

static char *prefixes_of(const xmlNode *method)
{
    return mcx_xml_attribute(mcx_xml_child(method, "InclusiveNamespaces"), "PrefixList");
}

static GBytes *canonical_form(xmlNode *element, const c14n_method *how, const char *list)
{
    xmlDoc *document = detached(element, how->mode);
    char **prefixes =
        list && how->mode == XML_C14N_EXCLUSIVE_1_0 ? g_strsplit(list, " ", MAX_NAMESPACES) : NULL;
    xmlChar *text = NULL;
    int len = -1;

    if (can_be_canonical(xmlDocGetRootElement(document)))
        len = xmlC14NDocDumpMemory(document, NULL, (int)how->mode, (xmlChar **)prefixes, how->with_comments,
                                   &text);

    GBytes *form = len > 0 ? g_bytes_new(text, (size_t)len) : NULL;
    if (text)
        xmlFree(text);
    g_strfreev(prefixes);
    xmlFreeDoc(document);
    return form;
}

static GBytes *signed_octets(xmlNode *signed_info)
{
    const xmlNode *method = mcx_xml_child(signed_info, "CanonicalizationMethod");
    size_t inherited = 0;

    for (const xmlNode *above = signed_info->parent; above->type == XML_ELEMENT_NODE; above = above->parent)
        inherited += mcx_xml_start_tag_source(above).len;
    if (inherited > MAX_INHERITED_LEN || !c14n_method_of(method))
        return NULL;

    char *prefixes = prefixes_of(method);
    GBytes *form = canonical_form(signed_info, c14n_method_of(method), prefixes);

    g_free(prefixes);
    return form;
}

/* A length that is not allowed counts as the full one, so that a signature cut down to it fails. */
static size_t mac_len_of(const xmlNode *method)
{
    char *text = mcx_xml_text(mcx_xml_child(method, "HMACOutputLength"));
    uint64_t bits;
    bool allowed = mcx_decimal(mcx_bytes_of_text(text), 8 * MCX_SHA256_LEN, &bits) && bits % 8 == 0 &&
                   bits >= 8 * MIN_MAC_LEN;

    g_free(text);
    return allowed ? (size_t)bits / 8 : MCX_SHA256_LEN;
}

/* RFC 2392: a cid: URL is the Content-ID without its brackets, percent-encoded. */
static char *content_id_of(const xmlNode *reference)
{
    char *uri = mcx_xml_attribute(reference, "URI");
    char *decoded = g_uri_unescape_string(uri, NULL);
    mcx_bytes id = mcx_bytes_of_text(decoded ? decoded : uri);

    mcx_take_prefix(&id, "<");
    mcx_take_prefix(&id, "cid:");
    mcx_take_prefix(&id, "<");
    if (id.len > 0 && id.data[id.len - 1] == '>')
        id.len--;

    char *content_id = g_strndup(id.len > 0 ? (const char *)id.data : "", id.len);
    g_free(decoded);
    g_free(uri);
    return content_id;
}

/* RFC 3275 4.3.3.4. False for one that is not known. The signature is never inside the part that it signs, so
 * the enveloped transform only makes the default canonical form apply. */
static bool read_transforms(const xmlNode *element, mcx_xml_reference *reference)
{
    for (xmlNode *step = xmlFirstElementChild(mcx_xml_child(element, "Transforms")); step;
         step = xmlNextElementSibling(step)) {
        if (has_algorithm(step, "http://www.w3.org/2000/09/xmldsig#enveloped-signature")) {
            reference->transform = reference->transform ? reference->transform : &c14n_methods[0];
        } else if (c14n_method_of(step) && !reference->prefixes) {
            reference->transform = c14n_method_of(step);
            reference->prefixes = prefixes_of(step);
        } else {
            return false;
        }
    }
    return true;
}

static mcx_xml_reference *reference_of(const xmlNode *element)
{
    mcx_xml_reference *reference = g_new0(mcx_xml_reference, 1);

    reference->content_id = content_id_of(element);
    if (read_transforms(element, reference) &&
        has_algorithm(mcx_xml_child(element, "DigestMethod"), "http://www.w3.org/2001/04/xmlenc#sha256"))
        reference->digest = mcx_xml_base64(mcx_xml_child(element, "DigestValue"));
    return reference;
}

static void free_reference(void *owned)
{
    mcx_xml_reference *reference = owned;

    g_free(reference->content_id);
    g_free(reference->prefixes);
    g_bytes_unref(reference->digest);
    g_free(reference);
}

mcx_xml_signature *mcx_xml_signature_of_element(const xmlNode *element)
{
    mcx_xml_signature *signature = g_new0(mcx_xml_signature, 1);
    xmlNode *signed_info = mcx_xml_child(element, "SignedInfo");
    const xmlNode *method = mcx_xml_child(signed_info, "SignatureMethod");
    char *key_name = mcx_xml_key_name(element);

    signature->has_key_id = mcx_xml_key_id(key_name, &signature->key_id);
    signature->value = mcx_xml_base64(mcx_xml_child(element, "SignatureValue"));
    if (!signature->value)
        signature->value = g_bytes_new(NULL, 0);
    signature->mac_len = mac_len_of(method);
    if (signed_info && has_algorithm(method, "http://www.w3.org/2001/04/xmldsig-more#hmac-sha256"))
        signature->signed_info = signed_octets(signed_info);

    signature->references = g_ptr_array_new_with_free_func(free_reference);
    for (const xmlNode *child = signed_info ? signed_info->children : NULL; child; child = child->next) {
        if (mcx_xml_is(child, "Reference"))
            g_ptr_array_add(signature->references, reference_of(child));
    }
    g_free(key_name);
    return signature;
}

void mcx_xml_signature_free(mcx_xml_signature *signature)
{
    g_bytes_unref(signature->signed_info);
    g_bytes_unref(signature->value);
    g_ptr_array_unref(signature->references);
    g_free(signature);
}

bool mcx_xml_signature_verifies(const mcx_xml_signature *signature, mcx_bytes key)
{
    mcx_bytes signed_info = mcx_bytes_of(signature->signed_info);
    uint8_t mac[MCX_SHA256_LEN];

    if (!signature->signed_info)
        return false;
    mcx_hmac(GCRY_MD_SHA256, key, &signed_info, 1, mac);
    return mcx_bytes_equal(mcx_slice(MCX_BYTES(mac), 0, signature->mac_len), mcx_bytes_of(signature->value));
}

static bool has_digest(const mcx_xml_reference *reference, mcx_bytes octets)
{
    uint8_t digest[MCX_SHA256_LEN];

    mcx_sha256(&octets, 1, digest);
    return mcx_bytes_equal(MCX_BYTES(digest), mcx_bytes_of(reference->digest));
}

mcx_proof mcx_xml_reference_matches(const mcx_xml_reference *reference, mcx_bytes body)
{
    mcx_xml_fault fault;

    if (!reference->transform)
        return has_digest(reference, body) ? MCX_VERIFIES : MCX_DOES_NOT_VERIFY;

    xmlNode *root = mcx_xml_read(body, 1, &fault);
    GBytes *form = root ? canonical_form(root, reference->transform, reference->prefixes) : NULL;
    mcx_proof proof = form && has_digest(reference, mcx_bytes_of(form)) ? MCX_VERIFIES : MCX_DOES_NOT_VERIFY;
    mcx_bytes after_declaration = mcx_slice(body, 1, SIZE_MAX);

    /* The reader keeps no comments or processing instructions, which the canonical form may have. */
    if (!form || (proof != MCX_VERIFIES &&
                  (mcx_find(after_declaration, mcx_bytes_of_text("<?"), NULL) ||
                   (reference->transform->with_comments && mcx_find(body, mcx_bytes_of_text("<!--"), NULL)))))
        proof = MCX_UNTRIED;
    g_bytes_unref(form);
    mcx_xml_free(root);
    return proof;
}
