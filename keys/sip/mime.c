/* Splits bodies.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sip/mime.h"

#include "keys/base/text.h"

static mcx_bytes inside(mcx_bytes text, uint8_t opening, uint8_t closing)
{
    text = mcx_trim(text);
    if (text.len >= 2 && text.data[0] == opening && text.data[text.len - 1] == closing)
        return mcx_slice(text, 1, text.len - 2);
    return text;
}

void mcx_mime_set_type(mcx_mime_part *part, mcx_bytes header_value)
{
    part->type = MCX_NO_BYTES;
    mcx_take_until(&header_value, ';', &part->type);
    part->type = mcx_trim(part->type);
    part->parameters = header_value;
}

static mcx_bytes boundary_in(mcx_bytes parameters)
{
    mcx_bytes parameter, name;

    while (mcx_take_until(&parameters, ';', &parameter)) {
        if (mcx_take_until(&parameter, '=', &name) && mcx_text_is(mcx_trim(name), "boundary"))
            return inside(parameter, '"', '"');
    }
    return MCX_NO_BYTES;
}

bool mcx_take_header(mcx_bytes *reader, mcx_bytes *name, mcx_bytes *value)
{
    mcx_bytes start = *reader, line;

    if (!mcx_take_line(reader, &line) || line.len == 0)
        return false;
    while (reader->len > 0 && (reader->data[0] == ' ' || reader->data[0] == '\t'))
        mcx_take_line(reader, &line);
    *value = mcx_slice(start, 0, start.len - reader->len);
    mcx_take_until(value, ':', name);
    *name = mcx_trim(*name);
    *value = mcx_trim(*value);
    return true;
}

mcx_mime_part mcx_mime_entity(mcx_bytes text)
{
    mcx_mime_part part = { .type = MCX_NO_BYTES };
    mcx_bytes name, value;

    while (mcx_take_header(&text, &name, &value)) {
        if (mcx_text_is(name, "Content-Type") || mcx_text_is(name, "c"))
            mcx_mime_set_type(&part, value);
        else if (mcx_text_is(name, "Content-ID"))
            part.content_id = inside(value, '<', '>');
        else if (mcx_text_is(name, "Content-Transfer-Encoding"))
            part.is_base64 = mcx_text_is(value, "base64");
    }
    part.content = text;
    return part;
}

/* A part that says base64 and is not stays as it is. */
static void add_leaf(GArray *leaves, mcx_mime_part leaf)
{
    leaf.as_sent = leaf.content;
    leaf.decoded = leaf.is_base64 ? mcx_base64_decode(leaf.content) : NULL;
    if (leaf.decoded)
        leaf.content = mcx_bytes_of(leaf.decoded);
    g_array_append_val(leaves, leaf);
}

static void clear_leaf(void *leaf)
{
    g_bytes_unref(((mcx_mime_part *)leaf)->decoded);
}

/* Reads up to the next delimiter line, whose leading line end is no part of the content. */
static bool take_delimited(mcx_bytes *reader, mcx_bytes boundary, mcx_bytes *content, bool *last)
{
    mcx_bytes start = *reader, line, name;
    size_t end = 0;

    while (mcx_take_line(reader, &line)) {
        size_t line_end = mcx_offset_in(start, line) + line.len;

        if (mcx_take_prefix(&line, "--") && mcx_take(&line, boundary.len, &name) &&
            mcx_bytes_equal(name, boundary)) {
            *last = mcx_take_prefix(&line, "--");
            if (mcx_trim(line).len == 0) {
                *content = mcx_slice(start, 0, end);
                return true;
            }
        }
        end = line_end;
    }
    *content = start;
    *last = true;
    return start.len > 0;
}

static void collect(GArray *leaves, const mcx_mime_part *body, unsigned depth)
{
    mcx_bytes type = body->type, reader = body->content, entity;
    mcx_bytes boundary = boundary_in(body->parameters);
    bool last = false;

    if (leaves->len > MCX_MIME_MAX_PARTS)
        return;
    if (depth > MCX_MIME_MAX_DEPTH || leaves->len >= MCX_MIME_MAX_PARTS) {
        mcx_mime_part unread = { .unread = true };

        g_array_append_val(leaves, unread);
        return;
    }
    if (mcx_text_is(type, "message/sip") || mcx_text_is(type, "message/sipfrag")) {
        mcx_mime_part inner = mcx_mime_entity(reader);

        collect(leaves, &inner, depth + 1);
    } else if (mcx_take_prefix(&type, "multipart/") && boundary.len > 0) {
        take_delimited(&reader, boundary, &entity, &last); /* the preamble */
        while (!last && take_delimited(&reader, boundary, &entity, &last)) {
            mcx_mime_part part = mcx_mime_entity(entity);

            collect(leaves, &part, depth + 1);
        }
    } else {
        add_leaf(leaves, *body);
    }
}

GArray *mcx_mime_leaves(const mcx_mime_part *body)
{
    GArray *leaves = g_array_new(FALSE, FALSE, sizeof(mcx_mime_part));

    g_array_set_clear_func(leaves, clear_leaf);
    collect(leaves, body, 0);
    return leaves;
}

bool mcx_mime_is_over_limit(const GArray *leaves)
{
    for (guint i = 0; i < leaves->len; i++) {
        if (g_array_index(leaves, mcx_mime_part, i).unread)
            return true;
    }
    return false;
}

/* RFC 3261 25.1 */
static void skip_quoted_name(mcx_bytes *reader)
{
    uint8_t c = 0;

    if (!mcx_take_prefix(reader, "\""))
        return;
    while (mcx_take_u8(reader, &c) && c != '"') {
        if (c == '\\')
            mcx_take(reader, 1, NULL);
    }
}

mcx_bytes mcx_sip_uri_of(mcx_bytes name_address)
{
    mcx_bytes uri = MCX_NO_BYTES;

    name_address = mcx_trim(name_address);
    skip_quoted_name(&name_address);
    bool bracketed = mcx_find(name_address, mcx_bytes_of_text("<"), NULL);

    if (bracketed)
        mcx_take_until(&name_address, '<', &uri);
    mcx_take_until(&name_address, bracketed ? '>' : ';', &uri);
    return mcx_trim(uri);
}
