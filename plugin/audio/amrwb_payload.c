/* The frames of an AMR-WB RTP payload.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/audio/amrwb_payload.h"

/* By frame type. The last of them is the silence descriptor. */
static const uint16_t frame_bits[MCX_AMRWB_SID + 1] = { 132, 177, 253, 285, 317, 365, 397, 461, 477, 40 };

/* The two packings have the same fields in the same order. One pads each part to whole octets. */
typedef struct {
    mcx_bytes rest;
    bool aligned;
    unsigned held, held_count; /* the low held_count bits of held come before rest */
} bit_reader;

/* At most 8 bits. */
static bool take_bits(bit_reader *reader, unsigned count, uint8_t *value)
{
    if (reader->held_count < count) {
        uint8_t octet;

        if (!mcx_take_u8(&reader->rest, &octet))
            return false;
        reader->held = (reader->held & 0xff) << 8 | octet;
        reader->held_count += 8;
    }
    reader->held_count -= count;
    *value = (uint8_t)(reader->held >> reader->held_count & ((1U << count) - 1));
    return true;
}

static void end_part(bit_reader *reader)
{
    if (reader->aligned)
        reader->held_count = 0;
}

/* Returns the number of entries, or 0. */
static size_t take_contents(bit_reader *reader, mcx_amrwb_frame frames[MCX_AMRWB_MAX_FRAMES])
{
    for (size_t i = 0; i < MCX_AMRWB_MAX_FRAMES; i++) {
        uint8_t more, type, good;

        if (!take_bits(reader, 1, &more) || !take_bits(reader, 4, &type) || !take_bits(reader, 1, &good) ||
            (type > MCX_AMRWB_SID && type < MCX_AMRWB_SPEECH_LOST))
            return 0;
        end_part(reader);
        frames[i] = (mcx_amrwb_frame){ .type = type, .good = good };
        if (!more)
            return i + 1;
    }
    return 0;
}

static bool take_frame(bit_reader *reader, mcx_amrwb_frame *frame)
{
    unsigned left = frame->type <= MCX_AMRWB_SID ? frame_bits[frame->type] : 0;

    for (uint8_t *out = frame->bits; left > 0; out++) {
        unsigned count = MIN(left, 8);

        if (!take_bits(reader, count, out))
            return false;
        *out <<= 8 - count;
        left -= count;
    }
    end_part(reader);
    return true;
}

size_t mcx_amrwb_unpack(mcx_bytes payload, mcx_amrwb_packing packing,
                        mcx_amrwb_frame frames[MCX_AMRWB_MAX_FRAMES])
{
    bit_reader reader = { .rest = payload, .aligned = packing == MCX_AMRWB_OCTET_ALIGNED };
    uint8_t mode_request;

    if (!take_bits(&reader, 4, &mode_request))
        return 0;
    end_part(&reader);

    size_t count = take_contents(&reader, frames);
    for (size_t i = 0; i < count; i++) {
        if (!take_frame(&reader, &frames[i]))
            return 0;
    }
    return reader.rest.len == 0 ? count : 0;
}
