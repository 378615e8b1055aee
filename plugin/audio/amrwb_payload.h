/* The frames of an AMR-WB RTP payload (RFC 4867 4.3 and 4.4), for one channel without CRCs or interleaving.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_AUDIO_AMRWB_PAYLOAD_H
#define MCX_PLUGIN_AUDIO_AMRWB_PAYLOAD_H

#include "plugin/audio/amrwb.h"

/* Frame types (TS 26.201 table 1a). Those below SID are the speech modes. */
enum {
    MCX_AMRWB_SID = 9,
    MCX_AMRWB_SPEECH_LOST = 14,
    MCX_AMRWB_NO_DATA = 15,
};

enum {
    MCX_AMRWB_MAX_FRAME_LEN = 60
};

typedef struct {
    uint8_t type;
    bool good;                             /* the Q bit */
    uint8_t bits[MCX_AMRWB_MAX_FRAME_LEN]; /* padded with zeros */
} mcx_amrwb_frame;

/* Reads an untrusted payload in one of the two packings. Returns the number of frames, or 0 if a frame type
 * is undefined, there are too many frames, or the length is not the one that they add up to. */
size_t mcx_amrwb_unpack(mcx_bytes payload, mcx_amrwb_packing packing,
                        mcx_amrwb_frame frames[MCX_AMRWB_MAX_FRAMES]);

#endif
