/* Decrypted XML as it is shown: without its access tokens.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/xml/token.h"

#include "keys/base/text.h"
#include "keys/xml/body.h"
#include "keys/xml/tags.h"

#define HIDDEN "[access token hidden]"

/* Where the first "access-token" ends, in any case and however the words are joined. */
static bool find_token_name(mcx_bytes text, size_t *end)
{
    for (mcx_bytes from = text; from.len > 0; mcx_take(&from, 1, NULL)) {
        mcx_bytes rest = from;

        if (g_ascii_tolower((char)from.data[0]) != 'a' || !mcx_take_prefix(&rest, "access"))
            continue;
        if (!mcx_take_prefix(&rest, "-") && !mcx_take_prefix(&rest, "_"))
            mcx_take_prefix(&rest, "%2D");
        if (mcx_take_prefix(&rest, "token")) {
            *end = text.len - rest.len;
            return true;
        }
    }
    return false;
}

bool mcx_xml_names_token(mcx_bytes name)
{
    size_t end;

    return find_token_name(name, &end);
}

static void append(GString *out, mcx_bytes text)
{
    if (text.len > 0)
        g_string_append_len(out, (const char *)text.data, (gssize)text.len);
}

/* Passes the content and the end tag of the element that the scanner has just entered, and returns that
 * tag. If it never comes, all that is left is the token. */
static mcx_bytes skip_element(mcx_xml_scanner *scanner, mcx_bytes name)
{
    size_t depth = 1;
    mcx_xml_tag tag;

    while (mcx_xml_next_tag(scanner, &tag)) {
        if (mcx_bytes_equal(tag.name, name))
            depth = depth + tag.opens - tag.closes;
        if (depth == 0)
            return tag.text;
    }
    return MCX_NO_BYTES;
}

/* Outside a tag's name the words mean an escaped or commented-out document, as in the URI of a REFER.
 * Where its token ends is not known, so the rest of the piece goes. */
static void append_up_to_token(GString *out, mcx_bytes piece)
{
    size_t end = piece.len;
    bool found = find_token_name(piece, &end);

    append(out, mcx_slice(piece, 0, end));
    g_string_append(out, found ? HIDDEN : "");
}

/* Works on tags, not on a tree, so that a document that is not well-formed gives nothing away either. */
static void append_without_tokens(GString *out, mcx_bytes text)
{
    mcx_xml_scanner scanner = { text, 1 };
    mcx_xml_tag tag;

    while (mcx_xml_next_tag(&scanner, &tag)) {
        append_up_to_token(out, mcx_slice(text, 0, mcx_offset_in(text, tag.text)));
        if (!mcx_xml_names_token(tag.name)) {
            append_up_to_token(out, tag.text);
        } else if (tag.opens && !tag.closes) {
            bool is_whole = tag.text.data[tag.text.len - 1] == '>';

            append(out, is_whole ? tag.text : MCX_NO_BYTES);
            g_string_append(out, HIDDEN);
            append(out, skip_element(&scanner, tag.name));
        } else {
            append(out, tag.text);
        }
        text = scanner.rest;
    }
    append_up_to_token(out, text);
}

char *mcx_xml_opened_text(const mcx_xml_sealed *sealed, mcx_bytes plaintext, bool show_secrets)
{
    if (!show_secrets && mcx_xml_names_token(mcx_bytes_of_text(sealed->element)))
        return g_strdup(HIDDEN);

    GString *text = g_string_sized_new(plaintext.len);
    if (show_secrets)
        append(text, plaintext);
    else
        append_without_tokens(text, plaintext);

    /* To XML these are all white space, and a field has one line. */
    for (size_t i = 0; i < text->len; i++)
        text->str[i] = g_ascii_isspace(text->str[i]) ? ' ' : text->str[i];

    char *shown = mcx_printable(mcx_trim((mcx_bytes){ (const uint8_t *)text->str, text->len }));
    mcx_wipe(text->str, text->len);
    g_string_free(text, TRUE);

    return shown;
}

char *mcx_token_owner(const char *token)
{
    mcx_bytes parts = mcx_bytes_of_text(token), header, payload = MCX_NO_BYTES;

    mcx_take_until(&parts, '.', &header);
    mcx_take_until(&parts, '.', &payload);

    GBytes *decoded = mcx_base64_decode(payload);
    char *claims = mcx_printable(mcx_bytes_of(decoded));
    char **pieces = g_regex_split_simple("\"mc(?:ptt|video|data)_id\" *: *\"([^\"\\\\]+)\"", claims, 0, 0);
    char *owner = pieces[0] ? g_strdup(pieces[1]) : NULL;

    g_strfreev(pieces);
    g_free(claims);
    g_bytes_unref(decoded);
    return owner;
}
