/* Finds the layers of a packet.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/export/layers.h"

/* What the next octets are. IP protocols have their own numbers, and Ethernet types too. */
enum {
    NOTHING = -1,
    ANY_IP = -2,
    UDP_PAYLOAD = -3,
    IP_HOP_BY_HOP = 0,
    IP_IN_IP = 4,
    IP_TCP = 6,
    IP_UDP = 17,
    IP_IPV6 = 41,
    IP_ROUTING = 43,
    IP_FRAGMENT = 44,
    IP_GRE = 47,
    IP_OPTIONS = 60,
    TYPE_IPV4 = 0x0800,
    TYPE_ETHERNET = 0x6558,
    TYPE_VLAN = 0x8100,
    TYPE_IPV6 = 0x86dd,
    TYPE_MPLS = 0x8847,
    TYPE_OUTER_VLAN = 0x88a8,
    TYPE_ERSPAN = 0x88be,
    TYPE_OLD_OUTER_VLAN = 0x9100,
};

typedef struct {
    mcx_layers *packet;
    size_t at;
    size_t end; /* of the enclosing layer; 0 at the link layer, which states none */
} cursor;

static mcx_bytes view(const mcx_layers *packet, size_t offset, size_t len)
{
    return mcx_slice((mcx_bytes){ packet->octets->data, packet->octets->len }, offset, len);
}

/* Octets that were not captured read as zero; has() decides whether a header is there. */
static size_t field(const cursor *here, size_t offset, size_t len)
{
    mcx_bytes octets = view(here->packet, here->at + offset, len);

    return octets.len == len ? (size_t)mcx_uint(octets) : 0;
}

static bool has(const cursor *here, size_t len)
{
    return here->at + len <= here->packet->octets->len && (here->end == 0 || here->at + len <= here->end);
}

static const mcx_layer *innermost(const mcx_layers *packet)
{
    return packet->count > 0 ? &packet->layers[packet->count - 1] : NULL;
}

/* Adds a layer and moves to its payload. NULL if the lengths do not fit. */
static mcx_layer *enter(cursor *here, mcx_layer_kind kind, size_t header_len, size_t len)
{
    const mcx_layer *outer = innermost(here->packet);
    mcx_layer *layer;

    if (here->packet->count == MCX_MAX_LAYERS || !has(here, header_len) || len < header_len ||
        (here->end != 0 && here->at + len > here->end))
        return NULL;
    layer = &here->packet->layers[here->packet->count++];
    *layer = outer ? *outer : (mcx_layer){ 0 };
    layer->kind = kind;
    layer->start = here->at;
    layer->payload = here->at += header_len;
    layer->end = here->end = layer->start + len;
    return layer;
}

/* Steps over a header that has no length and no checksum. */
static int skip(cursor *here, size_t len, int next)
{
    if (!has(here, len))
        return NOTHING;
    here->at += len;
    return next;
}

/* Values below 0x0600 are lengths, and must not be taken for IP protocols. */
static int ethernet_type(const cursor *here, size_t offset)
{
    size_t type = field(here, offset, 2);

    return type >= 0x0600 ? (int)type : NOTHING;
}

static int read_ipv4(cursor *here)
{
    size_t header_len = 4 * (field(here, 0, 1) & 0x0f), len = field(here, 2, 2), flags = field(here, 6, 2);
    mcx_fragment fragment = { here->at + 6, (flags & 0x1fff) * MCX_FRAGMENT_UNIT, flags & 0x2000,
                              (uint32_t)field(here, 4, 2), (uint8_t)field(here, 9, 1) };
    mcx_layer *layer;

    /* With segmentation offload the length is left at 0. */
    if (len == 0 && here->end == 0)
        len = here->packet->octets->len - here->at;
    layer = header_len >= 20 ? enter(here, MCX_LAYER_IPV4, header_len, len) : NULL;
    if (!layer)
        return NOTHING;
    layer->src = layer->start + 12;
    layer->dst = layer->start + 16;
    layer->address_len = 4;
    if (fragment.offset == 0 && !fragment.more)
        return fragment.protocol;
    here->packet->fragment = fragment;
    return NOTHING;
}

static int read_ipv6_extension(cursor *here, mcx_layer *layer, int type)
{
    size_t len = type == IP_FRAGMENT ? 8 : 8 * (field(here, 1, 1) + 1);
    int next = (int)field(here, 0, 1);

    if (!has(here, len))
        return NOTHING;
    /* Checksums use the final destination, which segment routing lists first (RFC 8200 8.1, RFC 8754 2). */
    if (type == IP_ROUTING && field(here, 3, 1) > 0 && len >= 24)
        layer->dst = field(here, 2, 1) == 4 ? here->at + 8 : here->at + len - 16;
    if (type == IP_FRAGMENT && (field(here, 2, 2) & 0xfff9)) {
        here->packet->fragment =
            (mcx_fragment){ here->at + 2, field(here, 2, 2) & 0xfff8, field(here, 2, 2) & 1,
                            (uint32_t)field(here, 4, 4), (uint8_t)next };
        next = NOTHING;
    }
    layer->payload = here->at += len;
    return next;
}

static int read_ipv6(cursor *here)
{
    int next = (int)field(here, 6, 1);
    mcx_layer *layer = enter(here, MCX_LAYER_IPV6, 40, 40 + field(here, 4, 2));

    if (!layer)
        return NOTHING;
    layer->src = layer->start + 8;
    layer->dst = layer->start + 24;
    layer->address_len = 16;
    while (next == IP_HOP_BY_HOP || next == IP_ROUTING || next == IP_FRAGMENT || next == IP_OPTIONS)
        next = read_ipv6_extension(here, layer, next);
    return next;
}

static int read_ip(cursor *here)
{
    size_t version = field(here, 0, 1) >> 4;

    return version == 4 ? read_ipv4(here) : version == 6 ? read_ipv6(here) : NOTHING;
}

/* TS 29.281 5.1, 5.2 */
static int read_gtpu(cursor *here)
{
    size_t flags = field(here, 0, 1), header_len = flags & 0x07 ? 12 : 8;

    while ((flags & 0x04) && field(here, header_len - 1, 1) != 0) {
        size_t words = field(here, header_len, 1);

        if (words == 0)
            return NOTHING;
        header_len += 4 * words;
    }
    return enter(here, MCX_LAYER_GTPU, header_len, here->end - here->at) ? ANY_IP : NOTHING;
}

static int read_udp_payload(cursor *here)
{
    size_t len = here->end - here->at, version = field(here, 0, 1) >> 4;

    if (version == 3 && field(here, 1, 1) == 0xff && field(here, 2, 2) + 8 == len)
        return read_gtpu(here);
    /* MB2-U: an IP packet without any header before it (TS 29.468 7.1). */
    if ((version == 4 && field(here, 2, 2) == len) || (version == 6 && field(here, 4, 2) + 40 == len))
        return ANY_IP;
    /* VXLAN (RFC 7348 5) */
    return field(here, 0, 4) == 0x08000000 ? skip(here, 8, TYPE_ETHERNET) : NOTHING;
}

/* RFC 2890 2. ERSPAN has a header of its own when GRE has a sequence number. */
static int read_gre(cursor *here)
{
    size_t flags = field(here, 0, 1);
    size_t header_len = 4 + (flags & 0x80 ? 4 : 0) + (flags & 0x20 ? 4 : 0) + (flags & 0x10 ? 4 : 0);
    int next = ethernet_type(here, 2);

    if (!enter(here, MCX_LAYER_GRE, header_len, here->end - here->at))
        return NOTHING;
    return next == TYPE_ERSPAN ? skip(here, flags & 0x10 ? 8 : 0, TYPE_ETHERNET) : next;
}

static int read_next(cursor *here, int type)
{
    switch (type) {
    case TYPE_ETHERNET:
        return skip(here, 14, ethernet_type(here, 12));
    case TYPE_VLAN:
    case TYPE_OUTER_VLAN:
    case TYPE_OLD_OUTER_VLAN:
        return skip(here, 4, ethernet_type(here, 2));
    case TYPE_MPLS:
        return skip(here, 4, field(here, 2, 1) & 1 ? ANY_IP : TYPE_MPLS);
    case TYPE_IPV4:
    case TYPE_IPV6:
    case IP_IN_IP:
    case IP_IPV6:
    case ANY_IP:
        return read_ip(here);
    case IP_UDP:
        return enter(here, MCX_LAYER_UDP, 8, field(here, 4, 2)) ? UDP_PAYLOAD : NOTHING;
    case UDP_PAYLOAD:
        return read_udp_payload(here);
    case IP_TCP:
        enter(here, MCX_LAYER_TCP, MAX(4 * (field(here, 12, 1) >> 4), 20), here->end - here->at);
        return NOTHING;
    case IP_GRE:
        return read_gre(here);
    default:
        return NOTHING;
    }
}

static int read_link(cursor *here, uint16_t link_type)
{
    static const struct {
        uint16_t link_type;
        uint8_t header_len;
        int type_at; /* where the Ethernet type is, or ANY_IP */
    } links[] = {
        { 0, 4, ANY_IP },               /* BSD loopback */
        { 1, 14, 12 },                  /* Ethernet */
        { MCX_LINK_RAW_IP, 0, ANY_IP }, /* raw IP */
        { 108, 4, ANY_IP },             /* OpenBSD loopback */
        { 113, 16, 14 },                /* Linux cooked */
        { 228, 0, ANY_IP },             /* raw IPv4 */
        { 229, 0, ANY_IP },             /* raw IPv6 */
        { 276, 20, 0 },                 /* Linux cooked, version 2 */
    };

    for (size_t i = 0; i < G_N_ELEMENTS(links); i++) {
        if (links[i].link_type == link_type)
            return skip(here, links[i].header_len,
                        links[i].type_at == ANY_IP ? ANY_IP : ethernet_type(here, (size_t)links[i].type_at));
    }
    return NOTHING;
}

mcx_layers *mcx_layers_new(uint16_t link_type, mcx_bytes octets)
{
    mcx_layers *packet = g_new0(mcx_layers, 1);
    cursor here = { packet, 0, 0 };

    packet->octets =
        g_byte_array_append(g_byte_array_sized_new((guint)octets.len), octets.data, (guint)octets.len);
    for (int next = read_link(&here, link_type); next != NOTHING;)
        next = read_next(&here, next);
    return packet;
}

void mcx_layers_free(mcx_layers *packet)
{
    g_byte_array_unref(packet->octets);
    if (packet->pieces)
        g_ptr_array_unref(packet->pieces);
    g_free(packet);
}

bool mcx_layers_end_in(const mcx_layers *packet, mcx_layer_kind kind)
{
    return packet->count > 0 && innermost(packet)->kind == kind;
}

bool mcx_layers_are_cut(const mcx_layers *packet)
{
    return packet->count > 0 && packet->layers[0].end > packet->octets->len;
}

mcx_bytes mcx_layers_payload(const mcx_layers *packet)
{
    const mcx_layer *layer = innermost(packet);

    return layer ? view(packet, layer->payload, layer->end - layer->payload) : view(packet, 0, SIZE_MAX);
}

void mcx_layers_endpoints(const mcx_layers *packet, mcx_endpoint *src, mcx_endpoint *dst)
{
    mcx_layer layer = packet->count > 0 ? *innermost(packet) : (mcx_layer){ 0 };
    size_t port_len =
        mcx_layers_end_in(packet, MCX_LAYER_UDP) || mcx_layers_end_in(packet, MCX_LAYER_TCP) ? 2 : 0;

    *src = mcx_endpoint_of(view(packet, layer.src, layer.address_len),
                           (uint16_t)mcx_uint(view(packet, layer.start, port_len)));
    *dst = mcx_endpoint_of(view(packet, layer.dst, layer.address_len),
                           (uint16_t)mcx_uint(view(packet, layer.start + 2, port_len)));
}

uint32_t mcx_layers_sequence(const mcx_layers *packet)
{
    return (uint32_t)mcx_uint(view(packet, packet->layers[packet->count - 1].start + 4, 4));
}
