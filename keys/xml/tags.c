/* Finding tags in XML text.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/xml/tags.h"

#include "keys/base/text.h"

void mcx_xml_skip(mcx_xml_scanner *scanner, size_t len)
{
    mcx_bytes passed = MCX_NO_BYTES;

    mcx_take(&scanner->rest, MIN(len, scanner->rest.len), &passed);
    for (size_t i = 0; i < passed.len; i++)
        scanner->line += passed.data[i] == '\n';
}

static bool skip_to(mcx_xml_scanner *scanner, const char *mark)
{
    size_t offset = scanner->rest.len;
    bool found = mcx_find(scanner->rest, mcx_bytes_of_text(mark), &offset);

    mcx_xml_skip(scanner, offset);
    return found;
}

static bool skip_other_markup(mcx_xml_scanner *scanner)
{
    static const struct {
        const char *start, *end;
    } kinds[] = { { "<!--", "-->" }, { "<![CDATA[", "]]>" }, { "<?", "?>" } };

    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
        if (mcx_take_prefix(&scanner->rest, kinds[i].start)) {
            skip_to(scanner, kinds[i].end);
            return true;
        }
    }
    return false;
}

static mcx_bytes take_local_name(mcx_bytes *reader)
{
    mcx_bytes name = mcx_slice(*reader, 0, 0);

    /* strchr finds the terminator too, so a NUL also ends the name. */
    while (reader->len > 0 && !strchr(" \t\r\n<>/=", reader->data[0])) {
        bool ends_prefix = reader->data[0] == ':';

        mcx_take(reader, 1, NULL);
        name = ends_prefix ? mcx_slice(*reader, 0, 0) : (mcx_bytes){ name.data, name.len + 1 };
    }
    return name;
}

/* Reads what follows the name. "<" is allowed nowhere in a tag, so damage never hides the next one. */
static void take_tag_end(mcx_bytes *reader, mcx_xml_tag *tag)
{
    uint8_t quote = 0, previous = 0, c;

    while (reader->len > 0 && reader->data[0] != '<' && mcx_take_u8(reader, &c)) {
        if (quote) {
            quote = c == quote ? 0 : quote;
        } else if (c == '"' || c == '\'') {
            quote = c;
            tag->attributes++;
        } else if (c == '>') {
            tag->closes |= previous == '/';
            return;
        }
        previous = c;
    }
}

bool mcx_xml_next_tag(mcx_xml_scanner *scanner, mcx_xml_tag *tag)
{
    do {
        if (!skip_to(scanner, "<"))
            return false;
    } while (skip_other_markup(scanner));

    mcx_bytes rest = scanner->rest;
    *tag = (mcx_xml_tag){ .line = scanner->line, .closes = mcx_take_prefix(&rest, "</") };
    tag->opens = !tag->closes && mcx_take_prefix(&rest, "<");
    tag->name = take_local_name(&rest);
    take_tag_end(&rest, tag);
    tag->text = mcx_slice(scanner->rest, 0, scanner->rest.len - rest.len);
    mcx_xml_skip(scanner, tag->text.len);
    return true;
}

bool mcx_xml_take_attribute(mcx_bytes *tag, mcx_bytes *name, mcx_bytes *value)
{
    uint8_t quote;

    if (mcx_take_prefix(tag, "<"))
        take_local_name(tag);
    if (!mcx_take_until(tag, '=', name))
        return false;
    *name = mcx_trim(*name);
    *tag = mcx_trim(*tag);
    return mcx_take_u8(tag, &quote) && mcx_take_until(tag, (char)quote, value);
}
