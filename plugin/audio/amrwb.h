/* AMR-WB RTP payloads (RFC 4867) to 16-bit samples, on libopencore-amrwb.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_AUDIO_AMRWB_H
#define MCX_PLUGIN_AUDIO_AMRWB_H

#include "keys/base/bytes.h"

enum {
    MCX_AMRWB_RATE = 16000,
    MCX_AMRWB_FRAME_SAMPLES = 320,
    MCX_AMRWB_MAX_FRAMES = 32, /* in one packet */
};

typedef enum {
    MCX_AMRWB_ANY_PACKING, /* tell it from the payloads */
    MCX_AMRWB_OCTET_ALIGNED,
    MCX_AMRWB_BANDWIDTH_EFFICIENT,
} mcx_amrwb_packing;

typedef struct mcx_amrwb mcx_amrwb;

/* False in a build without libopencore-amrwb. */
bool mcx_amrwb_available(void);

/* One decoder for each stream. NULL if none is available; only mcx_amrwb_free takes that. */
mcx_amrwb *mcx_amrwb_new(mcx_amrwb_packing packing);
void mcx_amrwb_free(mcx_amrwb *decoder);

/* The number of frames in an untrusted payload; 0 if it is not AMR-WB. */
size_t mcx_amrwb_count_frames(const mcx_amrwb *decoder, mcx_bytes payload);

/* Writes MCX_AMRWB_FRAME_SAMPLES samples for each of those frames, and returns the number of frames. */
size_t mcx_amrwb_decode(mcx_amrwb *decoder, mcx_bytes payload, int16_t *samples);

/* One frame that did not arrive: concealment if it was lost, else comfort noise of a pause. */
void mcx_amrwb_fill_gap(mcx_amrwb *decoder, bool lost, int16_t samples[MCX_AMRWB_FRAME_SAMPLES]);

#endif
