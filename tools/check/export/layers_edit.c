/* Replaces the payload of a packet, and mends the layers around it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/export/layers.h"

enum {
    PROTOCOL_TCP = 6,
    PROTOCOL_UDP = 17,
};

/* RFC 1071 */
static uint64_t sum_of(const uint8_t *octets, size_t len)
{
    uint64_t sum = 0;

    for (size_t i = 0; i < len; i++)
        sum += i % 2 == 0 ? octets[i] << 8 : octets[i];
    return sum;
}

/* Sums the first len octets of a header, whose checksum is at offset. */
static void put_checksum(uint8_t *header, size_t len, size_t offset, uint64_t sum)
{
    mcx_put_uint(header + offset, 2, 0);
    sum += sum_of(header, len);
    while (sum > 0xffff)
        sum = (sum & 0xffff) + (sum >> 16);
    mcx_put_uint(header + offset, 2, ~sum);
}

static uint64_t pseudo_header(const uint8_t *packet, const mcx_layer *layer, unsigned protocol)
{
    return sum_of(packet + layer->src, layer->address_len) + sum_of(packet + layer->dst, layer->address_len) +
           protocol + (layer->end - layer->start);
}

/* A sender that left the checksum out keeps it out, and a sum of 0 is sent as all ones (RFC 768). */
static void mend_udp(uint8_t *packet, const mcx_layer *layer)
{
    uint8_t *header = packet + layer->start;

    mcx_put_uint(header + 4, 2, layer->end - layer->start);
    if (sum_of(header + 6, 2) == 0)
        return;
    put_checksum(header, layer->end - layer->start, 6, pseudo_header(packet, layer, PROTOCOL_UDP));
    if (sum_of(header + 6, 2) == 0)
        mcx_put_uint(header + 6, 2, 0xffff);
}

static void mend(uint8_t *packet, const mcx_layer *layer)
{
    uint8_t *header = packet + layer->start;
    size_t len = layer->end - layer->start;

    switch (layer->kind) {
    case MCX_LAYER_IPV4:
        mcx_put_uint(header + 2, 2, len <= UINT16_MAX ? len : 0);
        put_checksum(header, layer->payload - layer->start, 10, 0);
        break;
    case MCX_LAYER_IPV6:
        mcx_put_uint(header + 4, 2, len - 40);
        break;
    case MCX_LAYER_UDP:
        mend_udp(packet, layer);
        break;
    case MCX_LAYER_TCP:
        put_checksum(header, len, 16, pseudo_header(packet, layer, PROTOCOL_TCP));
        break;
    case MCX_LAYER_GTPU:
        mcx_put_uint(header + 2, 2, len - 8);
        break;
    case MCX_LAYER_GRE:
        if (header[0] & 0x80)
            put_checksum(header, len, 4, 0);
        break;
    }
}

static void move_fragment(mcx_layers *piece, size_t offset)
{
    uint8_t *field = piece->octets->data + piece->fragment.field;
    uint64_t old = mcx_uint((mcx_bytes){ field, 2 });

    piece->fragment.offset = offset;
    if (mcx_layers_end_in(piece, MCX_LAYER_IPV4))
        mcx_put_uint(field, 2, (old & 0xe000) | offset / MCX_FRAGMENT_UNIT);
    else
        mcx_put_uint(field, 2, (old & 0x0007) | offset);
}

/* Shares a datagram out among its old fragments. None grows and none goes, so frames keep their numbers. */
static void refill_pieces(const mcx_layers *whole)
{
    const mcx_layer *ip = &whole->layers[0];
    mcx_bytes rest = { whole->octets->data + ip->payload, ip->end - ip->payload }, part;
    size_t offset = 0;

    for (unsigned i = 0; i < whole->pieces->len; i++) {
        mcx_layers *piece = whole->pieces->pdata[i];
        size_t later = whole->pieces->len - 1 - i;
        size_t spare = ((rest.len + MCX_FRAGMENT_UNIT - 1) / MCX_FRAGMENT_UNIT - later) * MCX_FRAGMENT_UNIT;

        if (!mcx_take(&rest, later == 0 ? rest.len : MIN(spare, mcx_layers_payload(piece).len), &part))
            return;
        move_fragment(piece, offset);
        mcx_layers_replace(piece, part);
        offset += part.len;
    }
}

/* Whether the packet can lose this many octets. Each of its pieces must keep some. */
static bool can_shrink(const mcx_layers *packet, size_t loss)
{
    const mcx_layer *ip = &packet->layers[0];

    if (loss == 0)
        return true;
    if (packet->count == 0 || mcx_layers_are_cut(packet))
        return false;
    if (!packet->pieces)
        return true;
    for (unsigned i = 0; i < packet->pieces->len; i++) {
        const mcx_layers *piece = packet->pieces->pdata[i];

        if (piece->pieces && !can_shrink(piece, MIN(loss, mcx_layers_payload(piece).len - 1)))
            return false;
    }
    return ip->end - ip->payload - loss > (size_t)(packet->pieces->len - 1) * MCX_FRAGMENT_UNIT;
}

bool mcx_layers_replace(mcx_layers *packet, mcx_bytes payload)
{
    mcx_bytes old = mcx_layers_payload(packet);
    size_t at = mcx_offset_in((mcx_bytes){ packet->octets->data, packet->octets->len }, old);
    size_t loss = old.len - payload.len;

    if (payload.len > old.len || !can_shrink(packet, loss))
        return false;
    if (payload.len > 0)
        memcpy(packet->octets->data + at, payload.data, payload.len);
    if (mcx_layers_are_cut(packet))
        return true;
    if (loss > 0)
        g_byte_array_remove_range(packet->octets, (guint)(at + payload.len), (guint)loss);
    for (size_t i = packet->count; i-- > 0;) {
        packet->layers[i].end -= loss;
        mend(packet->octets->data, &packet->layers[i]);
    }
    if (packet->pieces)
        refill_pieces(packet);
    return true;
}
