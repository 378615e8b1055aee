/* Collecting what an XML body of a SIP message holds.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/xml/body.h"

#include "keys/base/crypto.h"
#include "keys/base/text.h"
#include "keys/xml/sealed.h"
#include "keys/xml/signature.h"
#include "keys/xml/token.h"

/* Holds decrypted content, which need not have one root. */
#define WRAPPER "mcx-opened"

enum {
    MAX_BODY_LEN = 4 << 20,
    MAX_NAME_LEN = 128, /* of an element; names and groups are copied for each thing found under them */
    MAX_GROUP_LEN = 1024,
};

typedef struct {
    mcx_xml_body *body;
    mcx_bytes source; /* what offsets count in; empty if the text that was read is another */
} collector;

/* What an element inherits from its ancestors. */
typedef struct {
    const char *holder; /* the nearest name that says what a value means; NULL above the root */
    const char *group, *status;
    bool in_token, is_gmk, is_mkfc;
} scope;

/* Text may hold an access token. */
static void free_wiped(char *text)
{
    mcx_wipe(text, mcx_bytes_of_text(text).len);
    g_free(text);
}

static void free_gktp(void *owned)
{
    mcx_xml_gktp *gktp = owned;

    g_bytes_unref(gktp->text);
    g_free(gktp->group);
    g_free(gktp);
}

static void free_embedded(void *owned)
{
    mcx_xml_embedded *embedded = owned;

    g_free(embedded->content_type);
    g_bytes_unref(embedded->body);
    g_free(embedded);
}

static void free_value(void *owned)
{
    mcx_xml_value *value = owned;

    g_free(value->name);
    g_free(value->value);
    g_free(value->status);
    g_free(value);
}

static char *copy_of_name(const char *name)
{
    return name ? g_utf8_make_valid(name, (gssize)MIN(strlen(name), MAX_NAME_LEN)) : NULL;
}

static mcx_xml_body *new_body(const char *root)
{
    mcx_xml_body *body = g_new(mcx_xml_body, 1);

    *body = (mcx_xml_body){
        .root = copy_of_name(root ? root : ""),
        .sealed = g_ptr_array_new_with_free_func((GDestroyNotify)mcx_xml_sealed_free),
        .signatures = g_ptr_array_new_with_free_func((GDestroyNotify)mcx_xml_signature_free),
        .gktps = g_ptr_array_new_with_free_func(free_gktp),
        .embedded = g_ptr_array_new_with_free_func(free_embedded),
        .values = g_ptr_array_new_with_free_func(free_value),
    };
    return body;
}

void mcx_xml_body_free(mcx_xml_body *body)
{
    if (!body)
        return;
    g_free(body->root);
    g_ptr_array_unref(body->sealed);
    g_ptr_array_unref(body->signatures);
    g_ptr_array_unref(body->gktps);
    g_ptr_array_unref(body->embedded);
    g_ptr_array_unref(body->values);
    g_free(body);
}

static void locate(const collector *found, mcx_bytes part, size_t *offset, size_t *len)
{
    if (found->source.len > 0 && part.len > 0) {
        *offset = mcx_offset_in(found->source, part);
        *len = part.len;
    }
}

static void add_sealed(collector *found, mcx_xml_sealed *sealed, scope within, mcx_bytes source)
{
    sealed->element = copy_of_name(within.holder);
    sealed->status = copy_of_name(within.status);
    locate(found, source, &sealed->offset, &sealed->len);
    g_ptr_array_add(found->body->sealed, sealed);
}

static void add_signature(collector *found, const xmlNode *element)
{
    mcx_xml_signature *signature = mcx_xml_signature_of_element(element);

    locate(found, mcx_xml_content_source(mcx_xml_child(element, "SignatureValue")), &signature->offset,
           &signature->len);
    g_ptr_array_add(found->body->signatures, signature);
}

static void add_gktp(collector *found, const char *text, mcx_bytes source, scope within)
{
    mcx_xml_gktp *gktp = g_new(mcx_xml_gktp, 1);

    *gktp = (mcx_xml_gktp){ .text = g_bytes_new(text, strlen(text)),
                            .group = g_strdup(within.group),
                            .is_gmk = within.is_gmk,
                            .is_mkfc = within.is_mkfc };
    locate(found, source, &gktp->offset, &gktp->len);
    g_ptr_array_add(found->body->gktps, gktp);
}

static void add_value(collector *found, scope within, mcx_bytes text, bool is_uri)
{
    mcx_xml_value *value = g_new(mcx_xml_value, 1);

    *value = (mcx_xml_value){ copy_of_name(within.holder ? within.holder : ""),
                              g_strndup(text.len > 0 ? (const char *)text.data : "", text.len),
                              copy_of_name(within.status), is_uri };
    g_ptr_array_add(found->body->values, value);
}

static GBytes *percent_decoded(mcx_bytes text)
{
    return text.len > 0 ? g_uri_unescape_bytes((const char *)text.data, (gssize)text.len, NULL, NULL) : NULL;
}

/* RFC 3261 19.1.1: the header named "body" is the body of the request that the URI stands for. */
static void add_embedded(collector *found, mcx_bytes headers)
{
    mcx_bytes header, type = MCX_NO_BYTES, body = MCX_NO_BYTES;

    while (mcx_take_until(&headers, '&', &header)) {
        if (mcx_take_prefix(&header, "body="))
            body = header;
        else if (mcx_take_prefix(&header, "Content-Type=") || mcx_take_prefix(&header, "c="))
            type = header;
    }

    GBytes *octets = percent_decoded(body);
    if (!octets)
        return;

    GBytes *type_text = percent_decoded(type);
    mcx_xml_embedded *embedded = g_new(mcx_xml_embedded, 1);
    *embedded = (mcx_xml_embedded){ mcx_printable(mcx_bytes_of(type_text)), octets };
    g_ptr_array_add(found->body->embedded, embedded);
    g_bytes_unref(type_text);
}

static bool is_uri(mcx_bytes text)
{
    return (mcx_take_prefix(&text, "sip:") || mcx_take_prefix(&text, "sips:") ||
            mcx_take_prefix(&text, "tel:")) &&
           text.len > 0;
}

static void add_uri(collector *found, const char *text, scope within, mcx_bytes source)
{
    mcx_bytes headers = mcx_bytes_of_text(text), uri;
    mcx_xml_sealed *sealed = mcx_xml_sealed_of_uri(text);

    mcx_take_until(&headers, '?', &uri);
    if (sealed)
        add_sealed(found, sealed, within, source);
    else
        add_value(found, within, uri, true);
    add_embedded(found, headers);
}

static void add_token_owner(collector *found, const char *token)
{
    char *owner = mcx_token_owner(token);

    if (is_uri(mcx_bytes_of_text(owner)))
        add_value(found, (scope){ .holder = MCX_XML_TOKEN_OWNER }, mcx_bytes_of_text(owner), true);
    g_free(owner);
}

static bool is_setting(const char *name)
{
    static const char *const endings[] = { "-type", "-ind", "-ind-rcvd", "regroup-action",
                                           "listening-status" };

    for (size_t i = 0; name && i < G_N_ELEMENTS(endings); i++) {
        if (g_str_has_suffix(name, endings[i]))
            return true;
    }
    return false;
}

/* text may be NULL. */
static void collect_text(collector *found, const char *text, mcx_bytes source, scope within)
{
    if (!text)
        return;
    if (within.in_token)
        add_token_owner(found, text);
    else if (g_strcmp0(within.holder, "GKTP") == 0)
        add_gktp(found, text, source, within);
    else if (is_uri(mcx_bytes_of_text(text)))
        add_uri(found, text, within, source);
    else if (is_setting(within.holder))
        add_value(found, within, mcx_slice(mcx_bytes_of_text(text), 0, MAX_NAME_LEN), false);
}

/* What a location or MBMS document is for shows in the element under its root. */
static bool is_purpose(const xmlNode *element)
{
    const char *parent =
        mcx_xml_name(element->parent && element->parent->type == XML_ELEMENT_NODE ? element->parent : NULL);

    return g_str_has_suffix(parent, "location-info") || g_str_has_suffix(parent, "s-usage-info");
}

static void collect_attributes(collector *found, const xmlNode *element, scope within)
{
    for (const xmlAttr *each = element->properties; each && !within.in_token; each = each->next) {
        char *value = mcx_xml_attribute_value(each);

        if (is_uri(mcx_bytes_of_text(value)))
            add_uri(found, value, within, mcx_xml_attribute_source(each));
        g_free(value);
    }
}

/* The selector of an xcap-diff is .../byGroupID/<group ID>/~~/... (TS 24.481 7.7). */
static char *selected_group(const xmlNode *element)
{
    static const char mark[] = "/byGroupID/";
    char *selector = mcx_xml_attribute(element, "sel");
    const char *start = selector ? strstr(selector, mark) : NULL;
    char *group = NULL;

    if (start) {
        start += strlen(mark);
        group = g_uri_unescape_segment(start, strchr(start, '/'), NULL);
    }
    g_free(selector);
    return group;
}

/* The group that the keys under this element belong to, if it names one. */
static char *group_named_by(const xmlNode *element)
{
    char *group;

    if (mcx_xml_is(element, "on-network-regrouped-GKTPs"))
        group = mcx_xml_attribute(element, "temporary-MCPTT-group-ID");
    else if (mcx_xml_is(element, "list-service"))
        group = mcx_xml_attribute(element, "uri");
    else
        group = selected_group(element);
    if (group && (strlen(group) > MAX_GROUP_LEN || !g_utf8_validate(group, -1, NULL)))
        g_clear_pointer(&group, g_free);
    return group;
}

/* mcpttURI, mcvideoString, mcdataBoolean and their like give only the type of their parent's value. */
static bool is_type_wrapper(const char *name)
{
    return strcmp(name, WRAPPER) == 0 ||
           (g_str_has_prefix(name, "mc") && !strchr(name, '-') &&
            (g_str_has_suffix(name, "URI") || g_str_has_suffix(name, "String") ||
             g_str_has_suffix(name, "Boolean")));
}

static scope scope_of(const xmlNode *element, scope parent)
{
    const char *name = mcx_xml_name(element);
    scope own = parent;

    own.in_token |= mcx_xml_names_token(mcx_bytes_of_text(name));
    own.is_gmk |= mcx_xml_is(element, "GMK-GKTPs");
    own.is_mkfc |= mcx_xml_is(element, "MKFC-GKTPs");
    /* Whatever is encrypted under a token's element keeps that name, and so stays hidden. */
    if (!parent.in_token && !is_type_wrapper(name))
        own.holder = name;
    return own;
}

/* The depth is limited when the document is read. */
static void collect(collector *found, xmlNode *element, scope parent)
{
    if (mcx_xml_is(element, "EncryptedData") && mcx_xml_child(element, "CipherData")) {
        add_sealed(found, mcx_xml_sealed_of_element(element), parent,
                   mcx_xml_content_source(mcx_xml_cipher_value(element)));
        return;
    }
    if (mcx_xml_is(element, "Signature") && mcx_xml_child(element, "SignatureValue")) {
        add_signature(found, element);
        return;
    }

    scope own = scope_of(element, parent);
    char *group = group_named_by(element), *text = mcx_xml_text(element);
    char *status = mcx_xml_attribute(element, "status");

    own.group = group ? group : own.group;
    own.status = status;
    if (is_purpose(element) && !own.in_token)
        add_value(found, (scope){ .holder = mcx_xml_name(element->parent) },
                  mcx_bytes_of_text(mcx_xml_name(element)), false);
    collect_attributes(found, element, own);
    collect_text(found, text, mcx_xml_content_source(element), own);
    for (xmlNode *child = xmlFirstElementChild(element); child; child = xmlNextElementSibling(child))
        collect(found, child, own);
    free_wiped(text);
    g_free(status);
    g_free(group);
}

/* The scope in which the plaintext of sealed stood. */
static scope scope_around(const mcx_xml_sealed *sealed)
{
    return (scope){ .holder = sealed->element,
                    .status = sealed->status,
                    .in_token = mcx_xml_names_token(mcx_bytes_of_text(sealed->element)),
                    .is_gmk = g_strcmp0(sealed->element, "GMK-GKTPs") == 0,
                    .is_mkfc = g_strcmp0(sealed->element, "MKFC-GKTPs") == 0 };
}

static mcx_xml_body *read_body(mcx_bytes text, bool placed, scope around, mcx_xml_fault *fault)
{
    if (text.len > MAX_BODY_LEN) {
        *fault = (mcx_xml_fault){ 1, MCX_XML_OVER_LIMIT "it is larger than 4 MiB" };
        return NULL;
    }

    xmlNode *root = mcx_xml_read(text, 1, fault);
    collector found = { NULL, placed ? text : MCX_NO_BYTES };

    if (root) {
        found.body = new_body(mcx_xml_is(root, WRAPPER) ? around.holder : mcx_xml_name(root));
        collect(&found, root, around);
    }
    mcx_xml_free(root);

    return found.body;
}

mcx_xml_body *mcx_xml_body_parse(mcx_bytes text, bool placed, char **cause)
{
    mcx_xml_fault fault;
    mcx_xml_body *body = read_body(text, placed, (scope){ .holder = NULL }, &fault);

    if (!body && cause)
        *cause = g_strdup_printf("%s (line %u)", fault.cause, fault.line);
    return body;
}

static mcx_xml_body *read_content(const char *content, scope around)
{
    char *wrapped = g_strconcat("<" WRAPPER ">", content, "</" WRAPPER ">", NULL);
    mcx_xml_fault fault;
    mcx_xml_body *body = read_body(mcx_bytes_of_text(wrapped), false, around, &fault);

    free_wiped(wrapped);
    return body;
}

mcx_xml_body *mcx_xml_body_parse_opened(const mcx_xml_sealed *sealed, mcx_bytes plaintext)
{
    scope around = scope_around(sealed);
    mcx_xml_fault fault;
    mcx_xml_body *body = sealed->is_uri ? NULL : read_body(plaintext, true, around, &fault);

    if (body)
        return body;

    mcx_bytes trimmed = mcx_trim(plaintext);
    char *text = g_strndup(trimmed.len > 0 ? (const char *)trimmed.data : "", trimmed.len);
    if (!sealed->is_uri)
        body = read_content(text, around);
    if (!body) {
        /* A URI, or bare text whose sender did not escape it. Broken markup might hold a token. */
        collector found = { body = new_body(sealed->element), MCX_NO_BYTES };

        collect_text(&found, strchr(text, '<') ? NULL : text, MCX_NO_BYTES, around);
    }
    free_wiped(text);

    return body;
}
