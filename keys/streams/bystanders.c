/* The quick test for RTP streams that have shown no sign of being ours, which may be most of a capture.
 * It makes no decision of its own: it passes only what the full judgement would pass as well.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/streams/recognise.h"

enum {
    SET_BITS = 11,
    /* A packet this far ahead goes the long way, which keeps the count of wraps right. */
    MAX_UNCOUNTED_PACKETS = 1024,
};

/* All that the test needs of a stream, so that the stream itself stays out of the processor's cache. */
struct mcx_bystander {
    mcx_payload_end payload_end;
    uint64_t label;     /* the fingerprint of the stream's ID */
    mcx_stream *stream; /* NULL in a free place */
    unsigned claims;    /* mcx_count_claims when it was dismissed */
    uint16_t sequence;  /* the highest then */
};

static uint64_t label_of(const mcx_stream_id *id)
{
    return mcx_fingerprint((mcx_bytes){ (const uint8_t *)id, sizeof *id });
}

/* Two places, the newer first. A third stream sends the older the long way again. */
static mcx_bystander *set_of(const mcx_streams *streams, uint64_t label)
{
    return &streams->bystanders[2 * (label >> (64 - SET_BITS))];
}

static void vacate(mcx_bystander *place)
{
    if (!place->stream)
        return;
    place->stream->payload_end = place->payload_end;
    place->stream->is_dismissed = false;
    *place = (mcx_bystander){ .stream = NULL };
}

void mcx_stream_dismiss(mcx_stream *stream)
{
    mcx_streams *streams = stream->owner;
    uint64_t label = label_of(&stream->id);

    if (!streams->bystanders)
        streams->bystanders = g_new0(mcx_bystander, 2 << SET_BITS);

    mcx_bystander *set = set_of(streams, label);

    if (set[0].stream) {
        vacate(&set[1]);
        set[1] = set[0];
    }
    set[0] = (mcx_bystander){ stream->payload_end, label, stream, mcx_count_claims(streams),
                              (uint16_t)stream->position };
    stream->is_dismissed = true;
}

void mcx_stream_recall(mcx_stream *stream)
{
    if (stream->is_dismissed) {
        mcx_bystander *set = set_of(stream->owner, label_of(&stream->id));

        vacate(&set[set[1].stream == stream]);
    }
}

bool mcx_bystander_passes(mcx_streams *streams, const mcx_stream_id *id, const mcx_packet *packet)
{
    if (!streams->bystanders)
        return false;

    uint64_t label = label_of(id);
    mcx_bystander *place = set_of(streams, label);
    mcx_bytes payload = mcx_slice(packet->octets, packet->header_len, SIZE_MAX);

    if (place->label != label)
        place++;
    if (place->label != label || !place->stream || place->claims != mcx_count_claims(streams) ||
        (uint16_t)(packet->sequence - place->sequence) >= MAX_UNCOUNTED_PACKETS ||
        mcx_payload_end_repeats(&place->payload_end, payload))
        return false;
    mcx_payload_end_remember(&place->payload_end, payload);
    return true;
}
