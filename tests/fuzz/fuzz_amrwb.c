/* Any octets as a stream of AMR-WB payloads: an octet for the packing, then each payload after its length.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/audio/amrwb.h"

static void play(mcx_amrwb *decoder, mcx_bytes payload)
{
    size_t count = mcx_amrwb_count_frames(decoder, payload);
    int16_t *samples = g_new(int16_t, MAX(count, 1) * MCX_AMRWB_FRAME_SAMPLES);

    g_assert(count <= MCX_AMRWB_MAX_FRAMES);
    if (mcx_amrwb_decode(decoder, payload, samples) != count)
        g_error("counting and decoding disagree");
    if (count == 0)
        mcx_amrwb_fill_gap(decoder, payload.len % 2, samples);
    g_free(samples);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    mcx_bytes input = { data, size }, payload;
    uint8_t packing;

    if (!mcx_amrwb_available() || !mcx_take_u8(&input, &packing))
        return 0;

    mcx_amrwb *decoder = mcx_amrwb_new(packing % (MCX_AMRWB_BANDWIDTH_EFFICIENT + 1));
    while (mcx_take_counted(&input, 1, &payload))
        play(decoder, payload);
    play(decoder, input);
    mcx_amrwb_free(decoder);
    return 0;
}
