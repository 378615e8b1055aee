/* The one parser of all control messages.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/messages/control.h"

#include "keys/base/text.h"
#include "keys/messages/summary.h"

enum {
    RTCP_VERSION = 2,
    RTCP_APP = 204,
    PADDING_BIT = 0x20,
    BEARER_ANNOUNCEMENT = 3,
    FIRST_WIDE_ID = 192, /* fields from this ID on have a length of two octets */
};

static void identify(mcx_bytes start, mcx_rtcp_packet *packet)
{
    packet->protocol = mcx_control_protocol_named(mcx_slice(start, 8, 4));
    packet->has_ssrc = packet->protocol != NULL;
    if (!packet->protocol && packet->subtype == BEARER_ANNOUNCEMENT) {
        const mcx_control_protocol *protocol = mcx_control_protocol_named(mcx_slice(start, 4, 4));

        if (protocol && protocol->is_bearer_control)
            packet->protocol = protocol;
    }
    if (packet->protocol)
        packet->type = mcx_control_type_of(packet->protocol, packet->subtype);
}

static size_t header_len(const mcx_rtcp_packet *packet)
{
    return !packet->protocol ? 4 : packet->has_ssrc ? 12 : 8;
}

static bool length_fits(const mcx_rtcp_packet *packet)
{
    return packet->stated_len >= header_len(packet) && packet->stated_len <= packet->room;
}

bool mcx_rtcp_next(mcx_bytes *reader, size_t missing, mcx_rtcp_packet *packet)
{
    mcx_bytes header = *reader;
    uint8_t first, type;
    uint16_t words;

    if (reader->len == 0)
        return false;
    *packet = (mcx_rtcp_packet){ .room = reader->len + missing };
    if (mcx_take_u8(&header, &first) && first >> 6 == RTCP_VERSION && mcx_take_u8(&header, &type) &&
        mcx_take_u16(&header, &words)) {
        packet->stated_len = ((size_t)words + 1) * 4;
        packet->subtype = first & MCX_SUBTYPE_MASK;
        if (type == RTCP_APP)
            identify(*reader, packet);
    }
    return mcx_take(reader, length_fits(packet) ? MIN(packet->stated_len, reader->len) : reader->len,
                    &packet->octets);
}

static void read_subtype(const mcx_rtcp_packet *packet, mcx_items *items, mcx_bytes octet)
{
    const mcx_control_type *type = packet->type;

    if (type && type->marks & MCX_MAY_ASK_ACK)
        mcx_add(items, MCX_F_APP_ACK, octet);

    mcx_item *item = mcx_add(items, MCX_F_APP_SUBTYPE, octet);

    item->number = type ? type->subtype : packet->subtype;
    item->meaning = type ? type->title : NULL;
    if (type)
        mcx_add_text(items, MCX_F_APP_MESSAGE, octet, type->title);
    else
        mcx_add_fault(items, MCX_CONTROL_UNKNOWN, "%s has no subtype %u", packet->protocol->name,
                      packet->subtype);
}

static void read_header(const mcx_rtcp_packet *packet, mcx_items *items, mcx_bytes *reader)
{
    mcx_bytes first = mcx_slice(*reader, 0, 1);

    mcx_add(items, MCX_F_APP_VERSION, first);
    mcx_add(items, MCX_F_APP_PADDED, first);
    read_subtype(packet, items, first);
    mcx_take(reader, 2, NULL);
    mcx_read(items, reader, MCX_F_APP_LENGTH);
    if (!length_fits(packet))
        mcx_add_fault(items, MCX_CONTROL_MALFORMED,
                      "The length says %zu octets; the header takes %zu, and the datagram has %zu",
                      packet->stated_len, header_len(packet), packet->room);
    if (packet->has_ssrc)
        mcx_read(items, reader, MCX_F_APP_SSRC);
    mcx_read(items, reader, MCX_F_APP_NAME);
}

/* RFC 3550 6.4.1: the last octet counts the padding, itself included. */
static bool strip_padding(mcx_items *items, mcx_bytes *body)
{
    size_t count = body->len > 0 ? body->data[body->len - 1] : 0;

    if (count > 0 && mcx_take_last(body, count, NULL))
        return true;
    mcx_add_fault(items, MCX_CONTROL_MALFORMED, "The padding bit is set, and the padding count does not fit");
    return false;
}

static bool read_as(const mcx_control_field *row, mcx_items *items, mcx_bytes value)
{
    size_t start = mcx_item_count(items);

    if (row->decoder(items, &value, row->first) &&
        (row->second == MCX_NO_FIELD || mcx_read(items, &value, row->second)) && value.len == row->spare)
        return true;
    mcx_drop_items(items, start);
    return false;
}

static mcx_finding misfit(const mcx_control_field *row)
{
    return row->marks & MCX_UNCONFIRMED ? MCX_CONTROL_UNKNOWN : MCX_CONTROL_BAD_FIELD;
}

static void check_text(const mcx_control_field *row, mcx_items *items, size_t start)
{
    for (size_t i = start; i < mcx_item_count(items); i++) {
        const mcx_item *item = mcx_item_at(items, i);
        mcx_form form = mcx_fields[item->field].form;
        mcx_bytes text = mcx_item_text(item);

        if ((form == MCX_FORM_TEXT || form == MCX_FORM_USER) &&
            !g_utf8_validate_len((const char *)text.data, text.len, NULL)) {
            mcx_add_fault(items, misfit(row), "%s holds a NUL, or is not UTF-8", row->title);
            return;
        }
    }
}

/* Gives the title of the field, or NULL if it is unknown. */
static const char *read_value(const mcx_control_protocol *protocol, uint8_t id, mcx_items *items,
                              mcx_bytes value)
{
    const mcx_control_field *first = mcx_control_field_of(protocol, id, NULL);
    size_t start = mcx_item_count(items), len = value.len;

    for (const mcx_control_field *row = first; row; row = mcx_control_field_of(protocol, id, row)) {
        if (read_as(row, items, value)) {
            check_text(row, items, start);
            return row->title;
        }
    }
    mcx_add_rest(items, &value);
    if (first)
        mcx_add_fault(items, misfit(first), "These %zu octets are no valid %s", len, first->title);
    else
        mcx_add_fault(items, MCX_CONTROL_UNKNOWN, "%s has no field %u", protocol->name, id);
    return first ? first->title : NULL;
}

/* False, with nothing read, if the field runs past the end. Sets its ID in seen. */
static bool read_field(const mcx_control_protocol *protocol, mcx_items *items, mcx_bytes *reader, bool *seen)
{
    mcx_bytes start = *reader, rest = *reader, value;
    uint8_t id;

    if (!mcx_take_u8(&rest, &id))
        return false;

    size_t width = id >= FIRST_WIDE_ID ? 2 : 1, group = mcx_item_count(items);

    if (!mcx_take_counted(&rest, width, &value))
        return false;

    size_t padded_len = MIN((1 + width + value.len + 3) / 4 * 4, start.len);

    mcx_take(reader, padded_len, NULL);
    mcx_add(items, MCX_F_APP_FIELD, mcx_slice(start, 0, padded_len));
    items->depth++;
    mcx_add(items, MCX_F_APP_FIELD_ID, mcx_slice(start, 0, 1));
    mcx_add(items, MCX_F_APP_FIELD_LENGTH, mcx_slice(start, 1, width));
    id = mcx_current_field_id(protocol, id);
    seen[id] = true;

    const char *title = read_value(protocol, id, items, value);

    mcx_item_at(items, group)->meaning = title ? title : "Unknown field";
    mcx_item_at(items, group + 1)->meaning = title;
    items->depth--;
    return true;
}

static void check_needs(const mcx_rtcp_packet *packet, mcx_items *items, const bool *seen)
{
    mcx_bytes needs = mcx_bytes_of_text(packet->type->needs), word;
    uint64_t id;

    while (mcx_take_until(&needs, ' ', &word) && mcx_decimal(word, UINT8_MAX, &id))
        if (!seen[id])
            mcx_add_fault(items, MCX_CONTROL_MISSING_FIELD, "%s has no %s field", packet->type->title,
                          mcx_control_field_of(packet->protocol, (uint8_t)id, NULL)->title);
}

/* A cause is named by the table of its message, and in words too, so that a filter can use them. */
static void name_cause(const mcx_rtcp_packet *packet, mcx_items *items, size_t start)
{
    for (size_t i = start; packet->type && i < mcx_item_count(items); i++) {
        mcx_item *item = mcx_item_at(items, i);
        const char *name =
            item->field == MCX_F_CAUSE ? mcx_name_of(packet->type->causes, item->number) : NULL;

        if (name) {
            item->meaning = name;
            items->depth++;
            mcx_add_text(items, MCX_F_CAUSE_NAME, item->octets, name);
            items->depth--;
        }
    }
}

/* Senders differ on whether the ack bit is part of the value. In MCVideo another field gives the name. */
static void name_acknowledged(const mcx_rtcp_packet *packet, mcx_items *items)
{
    mcx_item *subtype = mcx_find_item(items, MCX_F_ACKED_TYPE);
    const mcx_item *name = mcx_find_item(items, MCX_F_ACKED_NAME);
    const mcx_control_protocol *protocol = name ? mcx_control_protocol_named(name->octets) : NULL;

    if (strcmp(packet->protocol->name, "MCPT") == 0)
        protocol = packet->protocol;
    if (subtype && protocol) {
        const mcx_control_type *type = mcx_control_type_of(protocol, subtype->number & (MCX_ACK_BIT - 1));

        subtype->meaning = type ? type->title : NULL;
    }
}

/* A Floor Ack without fields keeps a NAT binding open, and acknowledges nothing. */
static bool is_keep_alive(const mcx_rtcp_packet *packet)
{
    return packet->stated_len == header_len(packet) && strcmp(packet->type->title, "Floor Ack") == 0;
}

void mcx_control_parse(const mcx_rtcp_packet *packet, mcx_items *items)
{
    mcx_bytes body = packet->octets;
    bool is_whole = length_fits(packet) && body.len == packet->stated_len;
    bool seen[UINT8_MAX + 1] = { false };

    read_header(packet, items, &body);
    if (!packet->protocol->fields[0])
        return;
    if (is_whole && packet->octets.data[0] & PADDING_BIT)
        is_whole = strip_padding(items, &body);
    for (size_t start = mcx_item_count(items); read_field(packet->protocol, items, &body, seen);
         start = mcx_item_count(items))
        name_cause(packet, items, start);
    name_acknowledged(packet, items);

    if (body.len > 0) {
        uint8_t id = body.data[0];

        mcx_add_rest(items, &body);
        if (is_whole)
            mcx_add_fault(items, MCX_CONTROL_MALFORMED, "Field %u runs past the end of its message", id);
    } else if (is_whole && packet->type && !is_keep_alive(packet)) {
        check_needs(packet, items, seen);
    }
}

static void tell_party(const char *link, const mcx_items *items, GString *summary)
{
    static const mcx_field parties[] = { MCX_F_GRANTED_PARTY, MCX_F_GRANTED_USER, MCX_F_REVOKED_USER,
                                         MCX_F_INVITING_USER, MCX_F_USER_ID,      MCX_F_BEARER_GROUP };

    for (size_t i = 0; i < G_N_ELEMENTS(parties); i++) {
        const mcx_item *party = mcx_find_item(items, parties[i]);

        if (!party)
            continue;
        g_string_append_printf(summary, " %s ", link);
        mcx_summarise_value(summary, party);
        /* In a list, the count comes just before the first entry. */
        if (party[-1].field == MCX_F_LIST_SIZE && party[-1].number > 1)
            g_string_append_printf(summary, " and %u more", (unsigned)party[-1].number - 1);
        return;
    }
}

void mcx_control_summarise(const mcx_rtcp_packet *packet, const mcx_items *items, GString *summary)
{
    static const mcx_phrase phrases[] = {
        { MCX_F_SESSION_GROUP, " to ", "" },
        { MCX_F_ACKED_TYPE, " for ", "" },
        { MCX_F_VIDEO_RESULT, ": ", "" },
        { MCX_F_CAUSE, ": ", "" },
        { MCX_F_REASON_CODE, ": ", "" },
        { MCX_F_REASON_CAUSE, ": ", "" },
        { MCX_F_QUEUE_PURPOSE, ": ", "" },
        { MCX_F_MEDIA_FLOW, ": ", "" },
        { MCX_F_GROUP_STATUS, ": ", "" },
        { MCX_F_PHRASE, " (", ")" },
        { MCX_F_DURATION, " for ", " s" },
        { MCX_F_PRIORITY, ", priority ", "" },
        { MCX_F_QUEUE_POSITION, ", position ", "" },
        { MCX_F_EMERGENCY, ", emergency", "" },
        { MCX_F_IMMINENT_PERIL, ", imminent peril", "" },
        { MCX_F_APP_ACK, ", ack required", "" },
        { MCX_NO_FIELD, NULL, NULL },
    };

    if (!packet->type) {
        g_string_append_printf(summary, "Unknown %s message %u", packet->protocol->name, packet->subtype);
        return;
    }
    g_string_append(summary, packet->type->title);
    if (packet->type->link)
        tell_party(packet->type->link, items, summary);
    mcx_summarise(summary, items, phrases);
}
