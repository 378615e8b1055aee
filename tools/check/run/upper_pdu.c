/* The tags of Wireshark's wsutil/exported_pdu_tlvs.h.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/run/upper_pdu.h"

enum {
    TAG_END = 0,
    TAG_DISSECTOR = 12,
    TAG_IPV4_SRC = 20, /* the destination is the next */
    TAG_IPV6_SRC = 22,
    TAG_PORT_TYPE = 24,
    TAG_SRC_PORT = 25,
    PORT_TYPE_TCP = 2,
    PORT_TYPE_UDP = 3,
};

static void add_tag(GByteArray *tags, unsigned tag, mcx_bytes value)
{
    static const uint8_t zeros[3] = { 0 };
    uint8_t padding = -value.len & 3, head[] = { 0, (uint8_t)tag, 0, (uint8_t)(value.len + padding) };

    g_byte_array_append(tags, head, sizeof head);
    g_byte_array_append(tags, value.data, (guint)value.len);
    g_byte_array_append(tags, zeros, padding);
}

static void add_number(GByteArray *tags, unsigned tag, uint32_t number)
{
    add_tag(tags, tag, MCX_BYTES((uint32_t[]){ GUINT32_TO_BE(number) }));
}

GByteArray *mcx_upper_pdu_tags(const mcx_pdu *pdu)
{
    const mcx_endpoint *ends[] = { &pdu->is.src, &pdu->is.dst };
    GByteArray *tags = g_byte_array_new();

    add_tag(tags, TAG_DISSECTOR, mcx_slice(mcx_bytes_of_text(pdu->dissector), 0, 64));
    add_number(tags, TAG_PORT_TYPE, pdu->is_in_tcp ? PORT_TYPE_TCP : PORT_TYPE_UDP);
    for (unsigned i = 0; i < G_N_ELEMENTS(ends); i++) {
        if (ends[i]->address_len > 0)
            add_tag(tags, (ends[i]->address_len == 4 ? TAG_IPV4_SRC : TAG_IPV6_SRC) + i,
                    (mcx_bytes){ ends[i]->address, ends[i]->address_len });
        add_number(tags, TAG_SRC_PORT + i, ends[i]->port);
    }
    add_tag(tags, TAG_END, MCX_NO_BYTES);
    return tags;
}
