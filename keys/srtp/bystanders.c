/* The short way for RTP streams that have shown no sign of being ours, which may be most of a capture.
 * It makes no decision of its own: it passes only what the full judgement would pass as well.
 *
 * Its time goes into fetching code and data that Wireshark has pushed out of the processor's caches. So it
 * reads the headers by offset rather than with the general parsers, and has no GHashTable: all that it needs
 * of a stream is in one cache line, whose place follows from the packet.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/srtp/recognise.h"

enum {
    PORTS_AT = 0,
    LENGTH_AT = 4,
    RTP_AT = MCX_UDP_HEADER_LEN,
    SEQUENCE_AT = RTP_AT + 2,
    SSRC_AT = RTP_AT + 8,
    PAYLOAD_AT = RTP_AT + MCX_RTP_HEADER_LEN,

    SET_BITS = 11,
    /* A packet this far ahead goes the long way, which keeps the count of wraps right. */
    MAX_UNCOUNTED_PACKETS = 1024,
};

typedef struct {
    uint64_t hosts; /* both IPv4 addresses, or a fingerprint of others */
    uint64_t ports_and_ssrc;
} label;

struct mcx_bystander {
    mcx_tail tail;
    label label;
    mcx_stream *stream; /* NULL in a free place */
    unsigned claims;    /* mcx_count_claims when it was dismissed */
    uint16_t sequence;  /* the highest then */
    uint16_t successor; /* the place of the packet that came after its last one */
};

static void make_places(mcx_bystanders *bystanders)
{
    uint8_t *allocation = g_malloc0((2 << SET_BITS) * sizeof(mcx_bystander) + MCX_CACHE_LINE);

    bystanders->allocation = allocation;
    bystanders->places =
        (mcx_bystander *)(allocation + MCX_CACHE_LINE - (uintptr_t)allocation % MCX_CACHE_LINE);
    bystanders->latest = bystanders->places;
}

/* The caller has checked that four octets are there. */
static inline uint32_t u32_at(mcx_bytes octets, size_t offset)
{
    uint32_t big_endian;

    memcpy(&big_endian, octets.data + offset, sizeof big_endian);
    return GUINT32_FROM_BE(big_endian);
}

static inline uint16_t u16_at(mcx_bytes octets, size_t offset)
{
    return (uint16_t)(u32_at(octets, offset) >> 16);
}

G_GNUC_NO_INLINE static uint64_t fingerprint_of_hosts(mcx_bytes src, mcx_bytes dst)
{
    return mcx_fingerprint(src) + 3 * mcx_fingerprint(dst);
}

static inline label label_of(mcx_bytes src, mcx_bytes dst, uint32_t ports, uint32_t ssrc)
{
    return (label){ MCX_LIKELY(src.len == 4) && MCX_LIKELY(dst.len == 4)
                        ? (uint64_t)u32_at(src, 0) << 32 | u32_at(dst, 0)
                        : fingerprint_of_hosts(src, dst),
                    (uint64_t)ports << 32 | ssrc };
}

static label label_of_stream(const mcx_stream *stream)
{
    const mcx_endpoint *src = &stream->id.src, *dst = &stream->id.dst;

    return label_of((mcx_bytes){ src->address, src->address_len },
                    (mcx_bytes){ dst->address, dst->address_len }, (uint32_t)src->port << 16 | dst->port,
                    stream->id.ssrc);
}

/* Two places, the newer first. A third stream sends the older the long way again. */
static inline mcx_bystander *set_of(const mcx_bystanders *bystanders, label wanted)
{
    uint64_t mixed = (wanted.hosts * MCX_GOLDEN_RATIO + wanted.ports_and_ssrc) * MCX_GOLDEN_RATIO;

    return &bystanders->places[2 * (mixed >> (64 - SET_BITS))];
}

static inline bool has_label(const mcx_bystander *place, label wanted)
{
    return !((place->label.hosts ^ wanted.hosts) | (place->label.ports_and_ssrc ^ wanted.ports_and_ssrc));
}

MCX_RARE static void vacate(mcx_bystander *place)
{
    if (!place->stream)
        return;
    place->stream->tail = place->tail;
    place->stream->is_dismissed = false;
    *place = (mcx_bystander){ .stream = NULL };
}

void mcx_stream_dismiss(mcx_stream *stream)
{
    mcx_streams *streams = stream->owner;
    label own = label_of_stream(stream);

    if (!streams->bystanders.places)
        make_places(&streams->bystanders);

    mcx_bystander *set = set_of(&streams->bystanders, own);
    if (set[0].stream) {
        vacate(&set[1]);
        set[1] = set[0];
    }
    set[0] = (mcx_bystander){ .tail = stream->tail,
                              .label = own,
                              .stream = stream,
                              .claims = mcx_count_claims(streams),
                              .sequence = (uint16_t)stream->position };
    stream->is_dismissed = true;
}

void mcx_stream_recall(mcx_stream *stream)
{
    if (stream->is_dismissed) {
        mcx_bystander *set = set_of(&stream->owner->bystanders, label_of_stream(stream));

        vacate(&set[set[1].stream == stream]);
    }
}

static bool is_whole_rtp(mcx_bytes udp)
{
    return MCX_LIKELY(udp.len >= PAYLOAD_AT) && MCX_LIKELY(u16_at(udp, LENGTH_AT) == udp.len) &&
           MCX_LIKELY(mcx_has_rtp_version(udp.data[RTP_AT])) &&
           MCX_LIKELY(!mcx_is_rtcp_type(udp.data[RTP_AT + 1]));
}

/* While streams keep their order, the next one's place is loaded before its packet comes. */
static void turn_to(mcx_bystanders *bystanders, mcx_bystander *place)
{
    bystanders->latest->successor = (uint16_t)(place - bystanders->places);
    bystanders->latest = place;
    mcx_prefetch_line(&bystanders->places[place->successor]);
}

bool mcx_streams_pass_by(mcx_streams *streams, mcx_bytes src, mcx_bytes dst, mcx_bytes udp)
{
    if (MCX_UNLIKELY(!streams->bystanders.places) || !is_whole_rtp(udp))
        return false;

    label wanted = label_of(src, dst, u32_at(udp, PORTS_AT), u32_at(udp, SSRC_AT));
    mcx_bystander *place = set_of(&streams->bystanders, wanted);
    mcx_bytes payload = mcx_slice(udp, PAYLOAD_AT, SIZE_MAX);

    if (MCX_UNLIKELY(!has_label(place, wanted)) && !has_label(++place, wanted))
        return false;
    if (MCX_UNLIKELY(!place->stream) || MCX_UNLIKELY(place->claims != mcx_count_claims(streams)) ||
        MCX_UNLIKELY((uint16_t)(u16_at(udp, SEQUENCE_AT) - place->sequence) >= MAX_UNCOUNTED_PACKETS) ||
        mcx_tail_repeats(&place->tail, payload))
        return false;
    mcx_tail_remember(&place->tail, payload);
    turn_to(&streams->bystanders, place);
    return true;
}
