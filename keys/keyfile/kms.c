/* Finding the responses in a KMS document, and the whole parts of a damaged one.
 *
 * Each outermost element that we know is cut out and parsed by itself. If that fails, the same is done with
 * what it holds. So damage costs only the part that it is in, and text between responses does no harm.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/keyfile/kms.h"

#include "keys/base/text.h"
#include "keys/keyfile/encoding.h"
#include "keys/keyfile/kms_parts.h"
#include "keys/xml/tags.h"

enum {
    MAX_URI_LEN = 1024 /* of what a response hands down to each of its parts */
};

/* An element holds only elements of a higher rank. */
typedef enum {
    RANK_WRAPPER,
    RANK_RESPONSE,
    RANK_PART,
    RANK_DETAIL,
} element_rank;

typedef struct {
    const char *name;
    element_rank rank;
    bool has_content; /* it holds keys, or says why there are none */
    void (*read)(mcx_kms_reader *reader, xmlNode *element);
} element_kind;

static bool read_text(mcx_kms_reader *reader, mcx_xml_scanner scanner, const mcx_xml_fault *outer_fault);

/* The first one counts: a later one is left over from a damaged key set. */
static void keep_first(char **kept, const xmlNode *element)
{
    if (!*kept)
        *kept = mcx_xml_text(element);
    if (*kept && strlen(*kept) > MAX_URI_LEN)
        g_clear_pointer(kept, g_free);
}

static void read_user_uri(mcx_kms_reader *reader, xmlNode *element)
{
    keep_first(&reader->user_uri, element);
}

static void read_kms_uri(mcx_kms_reader *reader, xmlNode *element)
{
    keep_first(&reader->kms_uri, element);
}

static void forget_response(mcx_kms_reader *reader)
{
    g_clear_pointer(&reader->user_uri, g_free);
    g_clear_pointer(&reader->kms_uri, g_free);
    g_clear_pointer(&reader->transport_key_name, g_free);
}

/* The TrK-ID stands after the keys that need it. */
static void read_response(mcx_kms_reader *reader, xmlNode *element)
{
    forget_response(reader);
    keep_first(&reader->user_uri, mcx_xml_child(element, "UserUri"));
    keep_first(&reader->kms_uri, mcx_xml_child(element, "KmsUri"));
    keep_first(&reader->transport_key_name, mcx_xml_child(element, "TrK-ID"));
}

/* D.3.1: a whole KmsMessage under the transport key. */
static void read_encrypted(mcx_kms_reader *reader, xmlNode *element)
{
    if (reader->sealed_line > 0) {
        mcx_refuse(&reader->reporter, reader->sealed_line, 0, "the message is encrypted more than once");
        return;
    }

    GBytes *plaintext = mcx_kms_open(reader, element, "the message", NULL);
    if (!plaintext)
        return;

    GBytes *text = mcx_to_utf8(mcx_bytes_of(plaintext));
    reader->sealed_line = mcx_xml_line(element);
    if (!read_text(reader, (mcx_xml_scanner){ mcx_bytes_of(text), 1 }, NULL))
        mcx_refuse(&reader->reporter, reader->sealed_line, 0, "the encrypted message holds no keys");
    reader->sealed_line = 0;
    g_bytes_unref(text);
    g_bytes_unref(plaintext);
}

static const element_kind kinds[] = {
    { "SignedKmsResponse", RANK_WRAPPER, false, NULL },
    { "KmsResponse", RANK_RESPONSE, false, read_response },
    { "KmsCertificate", RANK_PART, true, mcx_kms_read_certificate },
    { "KmsKeySet", RANK_PART, true, mcx_kms_read_key_set },
    { "NewTransportKey", RANK_PART, true, mcx_kms_read_transport_key },
    { "NewIntegrityKey", RANK_PART, false, NULL },
    { "KmsError", RANK_PART, true, mcx_kms_read_error },
    { "EncryptedData", RANK_DETAIL, true, read_encrypted },
    { "UserUri", RANK_DETAIL, false, read_user_uri },
    { "KmsUri", RANK_DETAIL, false, read_kms_uri },
};

static const element_kind *kind_named(mcx_bytes name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
        if (mcx_text_is(name, kinds[i].name))
            return &kinds[i];
    }
    return NULL;
}

/* This and the next two return whether they met content, whole or not. */
static bool read_tree(mcx_kms_reader *reader, xmlNode *root)
{
    bool has_content = false;

    for (xmlNode *element = root; element;) {
        const element_kind *kind = kind_named(mcx_bytes_of_text(mcx_xml_name(element)));

        if (kind && kind->read)
            kind->read(reader, element);
        has_content |= kind && kind->has_content;
        element = mcx_xml_next(root, element, !kind || kind->rank < RANK_PART);
    }
    return has_content;
}

/* Moves past the end tag of the element just entered. If it has none, stops where something starts that
 * cannot be inside it, and returns false. */
static bool find_end(mcx_xml_scanner *scanner, const element_kind *kind)
{
    mcx_xml_scanner before = *scanner;
    mcx_xml_tag tag;

    while (mcx_xml_next_tag(scanner, &tag)) {
        const element_kind *met = kind_named(tag.name);

        if (met == kind && !tag.opens)
            return true;
        if (met && tag.opens && met->rank <= kind->rank) {
            *scanner = before;
            break;
        }
        before = *scanner;
    }
    return false;
}

static void report_damage(mcx_kms_reader *reader, const element_kind *kind, mcx_xml_fault fault)
{
    unsigned line = mcx_kms_line(reader, fault.line);

    if (kind->rank < RANK_PART)
        mcx_refuse(&reader->reporter, line, 0, "the %s is damaged: %s; only its whole parts were loaded",
                   kind->name, fault.cause);
    else
        mcx_refuse(&reader->reporter, line, 0, "a %s is damaged and was not loaded: %s", kind->name,
                   fault.cause);
}

/* scanner stands after the start tag, and is moved past the element. */
static bool read_element(mcx_kms_reader *reader, mcx_xml_scanner *scanner, const mcx_xml_tag *start,
                         const element_kind *kind, const mcx_xml_fault *outer_fault)
{
    mcx_xml_scanner inside = *scanner;
    bool is_closed = start->closes || find_end(scanner, kind);
    mcx_xml_fault fault = { scanner->line, "it is cut short, or its end tag is lost" };
    xmlNode *root = NULL;

    inside.rest.len -= scanner->rest.len;
    if (is_closed)
        root = mcx_xml_read((mcx_bytes){ start->text.data, start->text.len + inside.rest.len }, start->line,
                            &fault);
    if (root) {
        bool has_content = read_tree(reader, root);

        mcx_xml_free(root);
        if (kind->rank < RANK_PART)
            forget_response(reader);
        return has_content;
    }

    /* One fault is told once, unless it also costs a key. */
    if (kind->has_content || !outer_fault || (kind->rank < RANK_PART && outer_fault->line != fault.line))
        report_damage(reader, kind, fault);
    if (kind->rank >= RANK_PART)
        return kind->has_content;
    forget_response(reader);
    read_text(reader, inside, &fault);
    forget_response(reader);
    return true;
}

/* outer_fault is what is wrong with the element around the text, or NULL. */
static bool read_text(mcx_kms_reader *reader, mcx_xml_scanner scanner, const mcx_xml_fault *outer_fault)
{
    bool has_content = false;
    mcx_xml_tag tag;

    while (mcx_xml_next_tag(&scanner, &tag)) {
        const element_kind *kind = kind_named(tag.name);

        if (kind && tag.opens)
            has_content |= read_element(reader, &scanner, &tag, kind, outer_fault);
        else if (kind && !outer_fault && kind->rank < RANK_DETAIL)
            report_damage(reader, kind, (mcx_xml_fault){ tag.line, "its start tag is lost" });
    }
    return has_content;
}

static void report_no_content(mcx_kms_reader *reader, mcx_bytes text)
{
    mcx_xml_fault fault;
    xmlNode *root = mcx_xml_read(text, 1, &fault);

    if (root)
        mcx_refuse(&reader->reporter, mcx_xml_line(root), 0, "this XML holds no KMS certificate or key set");
    else
        mcx_refuse(&reader->reporter, fault.line, 0,
                   "no KMS certificate or key set was found in this XML: %s", fault.cause);
    mcx_xml_free(root);
}

bool mcx_kms_parse(mcx_bytes document, const GPtrArray *transport_keys, const mcx_kms_sink *sink)
{
    mcx_kms_reader reader = { .sink = sink, .reporter = { sink->problem, sink->context, 0 } };
    GBytes *text = mcx_to_utf8(document);

    reader.unwrapper = mcx_unwrapper_new(transport_keys);
    if (!read_text(&reader, (mcx_xml_scanner){ mcx_bytes_of(text), 1 }, NULL))
        report_no_content(&reader, mcx_bytes_of(text));
    forget_response(&reader);
    mcx_unwrapper_free(reader.unwrapper);
    g_bytes_unref(text);
    return !reader.stayed_wrapped;
}

/* Passes over what would be comments in a key table. */
static bool has_line_with(mcx_bytes text, const char *first, const char *second)
{
    mcx_bytes line;

    while (mcx_take_line(&text, &line)) {
        line = mcx_trim(line);
        if (!mcx_take_prefix(&line, "#") && mcx_find(line, mcx_bytes_of_text(first), NULL) &&
            mcx_find(line, mcx_bytes_of_text(second), NULL))
            return true;
    }
    return false;
}

bool mcx_is_xml(mcx_bytes file)
{
    /* That octet is a part of "<" in each encoding. */
    if (!mcx_find(file, mcx_bytes_of_text("<"), NULL))
        return false;

    GBytes *utf8 = mcx_to_utf8(file);
    mcx_bytes text = mcx_trim(mcx_bytes_of(utf8)), rest = text;

    /* A key table may have a title in angle brackets. A response may follow a log's text or HTTP headers. */
    bool is_xml = mcx_take_prefix(&rest, "<")
                      ? mcx_take_prefix(&rest, "?") || has_line_with(text, "</", ">") ||
                            has_line_with(text, "<", "/>") || has_line_with(text, "<", "Kms")
                      : has_line_with(text, "<", "KmsResponse");
    g_bytes_unref(utf8);
    return is_xml;
}
