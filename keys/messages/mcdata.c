/* MCData messages in clear, and the choice between those and the secured forms.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/messages/mcdata.h"

#include "keys/base/purpose.h"
#include "keys/messages/content.h"
#include "keys/messages/summary.h"

#define F(name) MCX_F_DATA_##name

enum {
    AUTHENTICATED_BIT = 0x80,
    PROTECTED_BIT = 0x40,
    TYPE_MASK = 0x3f,
    FD_SIGNALLING = 2,
    DATA_PAYLOAD = 3,
    SDS_OFF_NETWORK_MESSAGE = 7,
};

static bool read_payload(mcx_items *items, mcx_bytes *value, mcx_field field)
{
    mcx_add(items, field, *value);
    items->depth++;

    bool fits = mcx_read_detached_ciphertext(items, *value) || mcx_read_content(items, *value);

    items->depth--;
    return fits;
}

static bool read_protected_element(mcx_items *items, mcx_bytes *value, mcx_field field)
{
    if (!mcx_read_protected(items, *value, MCX_SEALED_ELEMENT)) {
        mcx_add_rest(items, value);
        mcx_add_fault(items, MCX_DATA_UNKNOWN, "The layout of this %s is not known", mcx_fields[field].label);
    }
    return true;
}

static bool read_application(mcx_items *items, mcx_bytes *value, mcx_field field)
{
    return mcx_read(items, value, F(APPLICATION_FORM)) && mcx_read(items, value, field);
}

/* TS 24.282 15.1 */
static const mcx_message_layout layouts[] = {
    { 1, { F(TIME), F(CONVERSATION), F(MESSAGE_ID) } },
    { 2, { F(TIME), F(CONVERSATION), F(MESSAGE_ID) } },
    { 3, { F(PAYLOAD_COUNT) } },
    { 5, { F(SDS_DISPOSITION), F(TIME), F(CONVERSATION), F(MESSAGE_ID) } },
    { 6, { F(FD_DISPOSITION), F(TIME), F(CONVERSATION), F(MESSAGE_ID) } },
    { 7, { F(TIME), F(PAYLOAD_COUNT), F(CONVERSATION), F(MESSAGE_ID), F(SENDER) } },
    { 8, { F(SDS_DISPOSITION), F(TIME), F(CONVERSATION), F(MESSAGE_ID), F(SENDER) } },
    { 9, { F(NOTIFICATION), F(TIME), F(CONVERSATION), F(MESSAGE_ID) } },
    { 10, { F(RELEASE) } },
    { 11, { MCX_NO_FIELD } },
    { 12, { F(PAYLOAD_COUNT) } },
    { 13, { F(CONVERSATION), F(MESSAGE_ID), F(TERMINATION) } },
    { 17, { F(GROUP), F(ORIGINATOR) } },
    { 18, { F(GROUP), F(ORIGINATOR), F(SENDER) } },
    { 19, { F(GROUP), F(ORIGINATOR) } },
    { 20, { F(GROUP), F(ORIGINATOR), F(SENDER) } },
    { 0 },
};

/* TS 24.282 15.2 */
static const mcx_element optional[] = {
    { 0x21, MCX_ELEMENT_TV, F(REPLY_TO), NULL },
    { 0x22, MCX_ELEMENT_TV, F(APPLICATION), NULL },
    { 0x23, MCX_ELEMENT_TV, F(SECURITY), mcx_read_security_parameters },
    { 0x51, MCX_ELEMENT_TLV, F(SENDER), NULL },
    { 0x52, MCX_ELEMENT_TLV, F(DEFERRED), NULL },
    { 0x53, MCX_ELEMENT_TLV, F(CONTAINER), NULL },
    { 0x78, MCX_ELEMENT_TLV, F(PAYLOAD), read_payload },
    { 0x79, MCX_ELEMENT_TLV, F(METADATA), NULL },
    { 0x7a, MCX_ELEMENT_TLV, F(PROTECTED), read_protected_element },
    { 0x7b, MCX_ELEMENT_TLV, F(GROUP), NULL },
    { 0x7c, MCX_ELEMENT_TLV, F(RECIPIENT), NULL },
    { 0x7d, MCX_ELEMENT_TLV, F(APPLICATION_NAME), read_application },
    { 0x7e, MCX_ELEMENT_TLV, F(LOCATION), NULL },
    { 0x7f, MCX_ELEMENT_TLV, F(ORGANIZATION), NULL },
    { 0x80, MCX_ELEMENT_HALF, F(SDS_REQUEST), NULL },
    { 0x90, MCX_ELEMENT_HALF, F(FD_REQUEST), NULL },
    { 0xa0, MCX_ELEMENT_HALF, F(DOWNLOAD), NULL },
    { 0xb0, MCX_ELEMENT_HALF, F(QUERY), NULL },
    { 0xc0, MCX_ELEMENT_HALF, F(EXTENSION), NULL },
    { 0xd0, MCX_ELEMENT_HALF, F(RELEASED), NULL },
    { 0 },
};

const mcx_grammar mcx_mcdata_grammar = { layouts, optional, MCX_DATA_MALFORMED, MCX_DATA_UNKNOWN };

/* The message has no length, so only this count shows that it ends too early. */
static void check_payload_count(mcx_element_reader *reader)
{
    mcx_items *items = reader->items;
    const mcx_item *stated = mcx_find_item(items, F(PAYLOAD_COUNT));
    unsigned count = 0;

    if (!stated || reader->is_cut || mcx_has_fault(items, 0) || mcx_find_item(items, F(PROTECTED)))
        return;
    for (size_t i = 0; i < mcx_item_count(items); i++)
        count += mcx_item_at(items, i)->field == F(PAYLOAD);
    if (count != stated->number)
        mcx_add_fault(items, MCX_DATA_MALFORMED, "The message announces %u payloads and holds %u",
                      (unsigned)stated->number, count);
}

static void read_clear(mcx_element_reader *reader, uint8_t type)
{
    mcx_read_message(reader, type);
    if (type == DATA_PAYLOAD || type == SDS_OFF_NETWORK_MESSAGE)
        check_payload_count(reader);
}

/* A message that is marked protected may keep its layout and protect only some elements. */
static bool read_partly_protected(mcx_element_reader reader, uint8_t type)
{
    size_t start = mcx_item_count(reader.items);

    mcx_read_message(&reader, type);
    if (!mcx_has_fault(reader.items, start) && mcx_find_item(reader.items, F(CIPHERTEXT)))
        return true;
    mcx_drop_items(reader.items, start);
    return false;
}

static void read_secured(mcx_element_reader *reader, mcx_bytes message, uint8_t first)
{
    mcx_items *items = reader->items;

    if (first & AUTHENTICATED_BIT && mcx_read_authenticated(items, message, 1))
        return;
    if (first & PROTECTED_BIT && (read_partly_protected(*reader, first & TYPE_MASK) ||
                                  mcx_read_protected(items, message, MCX_SEALED_MESSAGE)))
        return;
    if (mcx_find_item(items, F(TYPE))->meaning)
        mcx_ran_out(reader, mcx_fields[first & AUTHENTICATED_BIT ? F(SIGNATURE) : F(CIPHERTEXT)].label);
    else
        mcx_read_message(reader, first & TYPE_MASK);
}

void mcx_mcdata_parse(mcx_bytes octets, bool is_cut, mcx_items *items)
{
    mcx_element_reader reader = { &mcx_mcdata_grammar, items, octets, is_cut };
    mcx_bytes first;

    /* As TS 33.180 8.5.5 draws it, an authenticated payload has no type octet. */
    if (mcx_read_authenticated(items, octets, 0))
        return;
    if (!mcx_take(&reader.rest, 1, &first)) {
        mcx_ran_out(&reader, mcx_fields[F(TYPE)].label);
        return;
    }
    mcx_add(items, F(IS_AUTHENTICATED), first);
    mcx_add(items, F(IS_PROTECTED), first);
    mcx_add(items, F(TYPE), first);
    if (first.data[0] & ~TYPE_MASK)
        read_secured(&reader, octets, first.data[0]);
    else
        read_clear(&reader, first.data[0]);
}

/* True if the items have no fault. Otherwise they are dropped. */
static bool keep_if_sound(mcx_items *items)
{
    if (!mcx_has_fault(items, 0))
        return true;
    mcx_drop_items(items, 0);
    return false;
}

/* The standard leaves open whether an element protects a whole message, Payload elements, or one's value. */
static void parse_element_plaintext(mcx_bytes plaintext, mcx_items *items)
{
    mcx_element_reader reader = { &mcx_mcdata_grammar, items, plaintext, false };
    uint64_t first = mcx_uint(mcx_slice(plaintext, 0, 1));

    if (first == DATA_PAYLOAD || first == SDS_OFF_NETWORK_MESSAGE) {
        mcx_mcdata_parse(plaintext, false, items);
        if (keep_if_sound(items))
            return;
    }
    if (first == 0x78) {
        mcx_read_optional_elements(&reader);
        if (keep_if_sound(items))
            return;
    }
    mcx_read_content(items, plaintext);
}

void mcx_mcdata_parse_plaintext(const mcx_sealed *sealed, mcx_bytes plaintext, mcx_items *items)
{
    if (sealed->kind == MCX_SEALED_MESSAGE)
        mcx_mcdata_parse(plaintext, false, items);
    else
        parse_element_plaintext(plaintext, items);
}

bool mcx_mcdata_is_valid(mcx_bytes octets)
{
    mcx_items *items = mcx_items_new();

    mcx_mcdata_parse(octets, false, items);

    bool valid = !mcx_has_fault(items, 0);

    mcx_items_free(items);
    return valid;
}

bool mcx_mcdata_holds_content(const mcx_sealed *sealed)
{
    uint64_t type = mcx_uint(sealed->payload.message_type) & TYPE_MASK;

    return type == DATA_PAYLOAD || type == SDS_OFF_NETWORK_MESSAGE;
}

bool mcx_mcdata_is_protected_file(mcx_bytes octets)
{
    mcx_payload first;

    return mcx_payload_parse(octets, &first) &&
           (first.message_type.data[0] == (PROTECTED_BIT | FD_SIGNALLING) ||
            first.message_type.data[0] == (PROTECTED_BIT | DATA_PAYLOAD)) &&
           mcx_name_of(mcx_fields[F(CIPHER)].names, mcx_uint(first.algorithm)) &&
           mcx_purpose_of((uint32_t)mcx_uint(first.key_id)) <= MCX_PCK;
}

void mcx_mcdata_summarise(const mcx_items *items, GString *summary)
{
    static const mcx_phrase phrases[] = {
        { F(SENDER), " from ", "" },     { F(RECIPIENT), " to ", "" },
        { F(GROUP), " to ", "" },        { F(SDS_DISPOSITION), ": ", "" },
        { F(FD_DISPOSITION), ": ", "" }, { F(NOTIFICATION), ": ", "" },
        { F(RELEASE), ": ", "" },        { F(TERMINATION), ": ", "" },
        { F(TEXT), " \"", "\"" },        { F(URL), " <", ">" },
        { MCX_NO_FIELD, NULL, NULL },
    };
    const mcx_item *type = mcx_find_item(items, F(TYPE));

    if (mcx_find_item(items, F(SIGNATURE)))
        g_string_append(summary, "Signed ");
    else if (mcx_find_item(items, F(CIPHERTEXT)))
        g_string_append(summary, "Protected ");
    g_string_append(summary, !type ? "Payload" : type->meaning ? type->meaning : "Unknown message");
    mcx_summarise(summary, items, phrases);
}
