/* Loads a stream's state before it is needed. Nothing here changes a result.
 *
 * With hundreds of streams, all that one of them needs has left the processor's caches by its next packet,
 * and each pointer that is followed waits for memory. So a stream holds the addresses, and they are asked for
 * together: a packet waits once for its stream, and once for the rest.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/srtp/stream.h"

enum {
    AES_STATE_LEN = 1536, /* about what libgcrypt keeps for AES-GCM */
    INDEX_HEAD_LEN = 48,  /* of a history or of nonces: what leads to the latest entry */
    TWO_ENTRIES_LEN = 24, /* the latest entry and the next */
};

void mcx_prefetch_stream(const mcx_stream *stream)
{
    mcx_prefetch(stream, offsetof(mcx_stream, first_frame));
}

/* The MKI is looked at anew, and the standard's readings are tried. */
static void prefetch_for_closed(const mcx_stream *stream)
{
    mcx_prefetch(&stream->first_frame, sizeof *stream - offsetof(mcx_stream, first_frame));
    mcx_prefetch(stream->flow, sizeof *stream->flow);
    mcx_prefetch(stream->trail.expected, sizeof *stream->expected);
    mcx_prefetch(stream->trail.expected_entries, sizeof(gpointer));
}

/* In the order of need. */
static void prefetch_state(const mcx_stream *stream)
{
    if (!stream || !stream->history)
        return;
    if (MCX_LIKELY(stream->use))
        mcx_prefetch(stream->use, sizeof *stream->use);
    else
        prefetch_for_closed(stream);
    mcx_prefetch(stream->trail.reading, sizeof(mcx_reading));
    mcx_prefetch(stream->trail.aes, AES_STATE_LEN);
    mcx_prefetch(stream->history, INDEX_HEAD_LEN);
    mcx_prefetch(stream->trail.sighting, TWO_ENTRIES_LEN);
    mcx_prefetch(stream->trail.nonces, INDEX_HEAD_LEN);
    mcx_prefetch(stream->trail.nonce, TWO_ENTRIES_LEN);
    mcx_prefetch_set(&stream->host_data.working_set);
}

void mcx_prefetch_arrival(mcx_streams *streams, mcx_stream *stream)
{
    mcx_stream *before = streams->latest;

    if (stream != streams->next)
        prefetch_state(stream);
    /* While streams keep their order, even those two waits are saved. */
    streams->next = before && before->successor == stream ? stream->successor : NULL;
    mcx_prefetch_stream(streams->next);
    if (before)
        before->successor = stream;
    streams->latest = stream;
}

void mcx_prefetch_departure(mcx_stream *stream, const mcx_verdict *verdict)
{
    const mcx_use *use = verdict->use;
    const mcx_reading *reading = use ? use->reading : verdict->expected;

    stream->trail = (mcx_trail){ .reading = reading,
                                 .aes = reading ? reading->cipher.aes : NULL,
                                 .sighting = mcx_history_latest(stream->history),
                                 .expected = stream->expected,
                                 .expected_entries = stream->expected ? stream->expected->pdata : NULL,
                                 .nonces = use ? use->nonces : NULL,
                                 .nonce = use ? mcx_nonces_latest(use->nonces) : NULL };
    prefetch_state(stream->owner->next);
}
