/* Off-network call control.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/messages/monp.h"

#include "keys/base/text.h"
#include "keys/messages/mcdata.h"
#include "keys/messages/summary.h"

#define F(name) MCX_F_MONP_##name

/* TS 24.379 15.1 */
static const mcx_message_layout layouts[] = {
    { 1, { F(GROUP) } },
    { 2,
      { F(CALL_ID), F(CALL_TYPE), F(REFRESH), F(START_TIME), F(CHANGE_TIME), F(GROUP), F(SDP), F(ORIGINATOR),
        F(CHANGER) } },
    { 3, { F(CALL_ID), F(CALL_TYPE), F(GROUP), F(SENDER) } },
    { 4, { F(CALL_ID), F(CHANGE_TIME), F(CHANGER), F(GROUP), F(ORIGINATOR) } },
    { 5, { F(CALL_ID), F(CHANGE_TIME), F(CHANGER), F(GROUP), F(ORIGINATOR) } },
    { 6, { F(CALL_ID), F(CALL_TYPE), F(ORIGINATOR), F(GROUP), F(SDP) } },
    { 7, { F(CALL_ID), F(GROUP), F(ORIGINATOR) } },
    { 8, { F(CALL_ID), F(MODE), F(CALL_TYPE), F(CALLER), F(CALLEE), F(SDP) } },
    { 9, { F(CALL_ID), F(CALLER), F(CALLEE) } },
    { 10, { F(CALL_ID), F(CALLER), F(CALLEE), F(SDP) } },
    { 11, { F(CALL_ID), F(REASON), F(CALLER), F(CALLEE) } },
    { 12, { F(CALL_ID), F(CALLER), F(CALLEE) } },
    { 13, { F(CALL_ID), F(CALLER), F(CALLEE) } },
    { 14, { F(CALL_ID), F(CALLER), F(CALLEE) } },
    { 15, { F(CALL_ID), F(CALLER), F(CALLEE) } },
    { 16, { F(CALL_ID), F(CALLER), F(CALLEE) } },
    { 17, { F(GROUP), F(ORIGINATOR), F(ORGANIZATION) } },
    { 18, { F(GROUP), F(ORIGINATOR), F(SENDER) } },
    { 19, { F(GROUP), F(ORIGINATOR), F(SENDER) } },
    { 20, { F(GROUP), F(ORIGINATOR), F(SENDER) } },
    { 0 },
};

static const mcx_element optional[] = {
    { 0x78, MCX_ELEMENT_TLV, F(LOCATION), NULL },
    { 0x80, MCX_ELEMENT_T, F(CONFIRM), NULL },
    { 0x81, MCX_ELEMENT_T, F(PROBE_RESPONSE), NULL },
    { 0 },
};

const mcx_grammar mcx_monp_grammar = { layouts, optional, MCX_MONP_MALFORMED, MCX_MONP_UNKNOWN };

/* The MCPTT message with the same name as an MCVideo one (TS 24.281 table 17.2.2-1), or 0. */
static uint8_t equivalent_of(uint64_t video_type)
{
    if (video_type >= 129 && video_type <= 142)
        return (uint8_t)(video_type - 128);
    return video_type >= 143 && video_type <= 146 ? (uint8_t)(video_type - 126) : 0;
}

/* That the two services share a layout is unconfirmed, so it is taken only when it fits exactly. */
static uint8_t read_video_message(mcx_element_reader *reader)
{
    uint64_t video_type;

    if (!mcx_read_number(reader->items, &reader->rest, F(VIDEO_TYPE), &video_type)) {
        mcx_ran_out(reader, mcx_fields[F(VIDEO_TYPE)].label);
        return 0;
    }

    size_t start = mcx_item_count(reader->items);
    mcx_element_reader trial = *reader;

    mcx_read_message(&trial, equivalent_of(video_type));
    if (!mcx_has_fault(reader->items, start))
        return equivalent_of(video_type);
    mcx_drop_items(reader->items, start);
    mcx_add_rest(reader->items, &reader->rest);
    mcx_add_fault(reader->items, reader->grammar->unknown, "The layout of MCVideo message %u is not known",
                  (unsigned)video_type);
    return 0;
}

uint8_t mcx_monp_parse(mcx_bytes octets, bool is_cut, mcx_items *items)
{
    mcx_element_reader reader = { &mcx_monp_grammar, items, octets, is_cut };
    uint64_t type;

    if (!mcx_read_number(items, &reader.rest, F(TYPE), &type)) {
        mcx_ran_out(&reader, mcx_fields[F(TYPE)].label);
        return 0;
    }
    if (type == MCX_MONP_MCVIDEO_CARRIER)
        return read_video_message(&reader);
    if (type == MCX_MONP_MCDATA_CARRIER) {
        mcx_add(items, F(MCDATA), reader.rest);
        return 0;
    }
    mcx_read_message(&reader, (uint8_t)type);
    return type < MCX_MONP_MCDATA_CARRIER ? (uint8_t)type : 0;
}

bool mcx_monp_is_valid(mcx_bytes octets)
{
    mcx_items *items = mcx_items_new();

    mcx_monp_parse(octets, false, items);

    const mcx_item *carried = mcx_find_item(items, F(MCDATA));
    bool valid = carried ? mcx_mcdata_is_valid(carried->octets) : !mcx_has_fault(items, 0);

    mcx_items_free(items);
    return valid;
}

void mcx_monp_summarise(const mcx_items *items, GString *summary)
{
    static const mcx_phrase phrases[] = {
        { F(GROUP), " for ", "" },     { F(SENDER), " from ", "" },  { F(ORIGINATOR), ", started by ", "" },
        { F(CALLER), ", ", "" },       { F(CALLEE), " calls ", "" }, { F(REASON), ": ", "" },
        { F(CALL_ID), ", call ", "" }, { MCX_NO_FIELD, NULL, NULL },
    };
    const mcx_item *video = mcx_find_item(items, F(VIDEO_TYPE));
    const mcx_item *type = video ? video : mcx_find_item(items, F(TYPE));

    if (video)
        g_string_append(summary, "MCVideo ");
    g_string_append(summary, type && type->meaning ? type->meaning : "Unknown message");
    mcx_summarise(summary, items, phrases);
}

/* Any program may be given the port as its source port, so a message with a fault needs more evidence. */
bool mcx_monp_claims(mcx_bytes payload, uint16_t src_port, uint16_t dst_port)
{
    if (payload.len == 0 || (src_port != MCX_MONP_PORT && dst_port != MCX_MONP_PORT))
        return false;

    uint8_t type = payload.data[0];
    bool is_known = mcx_name_of(mcx_fields[MCX_F_MONP_TYPE].names, type) != NULL;

    if (is_known && (src_port == dst_port || mcx_monp_is_valid(payload)))
        return true;
    /* It names a user or a group, and is not the text of SIP itself. */
    return type < ' ' && type != '\r' && mcx_find(payload, mcx_bytes_of_text("sip:"), NULL);
}
