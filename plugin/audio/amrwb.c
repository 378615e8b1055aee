/* AMR-WB RTP payloads to 16-bit samples.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/audio/amrwb.h"

#include "plugin/audio/amrwb_payload.h"

typedef struct {
    void *(*start)(void);
    void (*decode)(void *state, const unsigned char *frame, short *samples, int bad_frame);
    void (*stop)(void *state);
} speech_library;

#ifdef MCX_HAVE_AMRWB
#include <opencore-amrwb/dec_if.h>
static const speech_library library = { D_IF_init, D_IF_decode, D_IF_exit };
#else
static const speech_library library = { NULL, NULL, NULL };
#endif

struct mcx_amrwb {
    void *state;
    mcx_amrwb_packing packing; /* as given, or else that of the last payload */
    bool guessing;
};

bool mcx_amrwb_available(void)
{
    return library.start != NULL;
}

mcx_amrwb *mcx_amrwb_new(mcx_amrwb_packing packing)
{
    void *state = mcx_amrwb_available() ? library.start() : NULL;

    if (!state)
        return NULL;

    mcx_amrwb *decoder = g_new(mcx_amrwb, 1);
    decoder->state = state;
    decoder->guessing = packing == MCX_AMRWB_ANY_PACKING;
    /* A payload that fits both is a single bandwidth-efficient frame, or a rare mix of aligned ones. */
    decoder->packing = decoder->guessing ? MCX_AMRWB_BANDWIDTH_EFFICIENT : packing;
    return decoder;
}

void mcx_amrwb_free(mcx_amrwb *decoder)
{
    if (decoder && mcx_amrwb_available())
        library.stop(decoder->state);
    g_free(decoder);
}

/* The length tells the packings apart: it seldom fits the wrong one, and then the last payload decides. */
static size_t unpack(const mcx_amrwb *decoder, mcx_bytes payload, mcx_amrwb_frame *frames,
                     mcx_amrwb_packing *packing)
{
    *packing = decoder->packing;

    size_t count = mcx_amrwb_unpack(payload, *packing, frames);
    if (count > 0 || !decoder->guessing)
        return count;
    *packing = *packing == MCX_AMRWB_OCTET_ALIGNED ? MCX_AMRWB_BANDWIDTH_EFFICIENT : MCX_AMRWB_OCTET_ALIGNED;
    return mcx_amrwb_unpack(payload, *packing, frames);
}

size_t mcx_amrwb_count_frames(const mcx_amrwb *decoder, mcx_bytes payload)
{
    mcx_amrwb_frame frames[MCX_AMRWB_MAX_FRAMES];
    mcx_amrwb_packing packing;

    return unpack(decoder, payload, frames, &packing);
}

/* The library would play damaged bits as they are, so such a frame is given to it as a missing one. */
static uint8_t usable_type(const mcx_amrwb_frame *frame)
{
    if (frame->good || frame->type > MCX_AMRWB_SID)
        return frame->type;
    return frame->type == MCX_AMRWB_SID ? MCX_AMRWB_NO_DATA : MCX_AMRWB_SPEECH_LOST;
}

/* The library takes the storage format of RFC 4867 5.3: an octet with the type and Q, then the bits. */
static void decode_frame(mcx_amrwb *decoder, const mcx_amrwb_frame *frame, int16_t *samples)
{
    uint8_t stored[1 + sizeof frame->bits] = { (uint8_t)(usable_type(frame) << 3 | 1 << 2) };

    memcpy(stored + 1, frame->bits, sizeof frame->bits);
    if (mcx_amrwb_available())
        library.decode(decoder->state, stored, samples, 0);
}

size_t mcx_amrwb_decode(mcx_amrwb *decoder, mcx_bytes payload, int16_t *samples)
{
    mcx_amrwb_frame frames[MCX_AMRWB_MAX_FRAMES];
    mcx_amrwb_packing packing;
    size_t count = unpack(decoder, payload, frames, &packing);

    if (count > 0)
        decoder->packing = packing;
    for (size_t i = 0; i < count; i++)
        decode_frame(decoder, &frames[i], samples + i * MCX_AMRWB_FRAME_SAMPLES);
    return count;
}

void mcx_amrwb_fill_gap(mcx_amrwb *decoder, bool lost, int16_t samples[MCX_AMRWB_FRAME_SAMPLES])
{
    const mcx_amrwb_frame missing = { .type = lost ? MCX_AMRWB_SPEECH_LOST : MCX_AMRWB_NO_DATA };

    decode_frame(decoder, &missing, samples);
}
