/* AMR-WB for Wireshark's RTP Player.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/ws/codec.h"

#include "plugin/audio/amrwb.h"
#include "plugin/ws/compat.h"

enum {
    FRAME_BYTES = MCX_AMRWB_FRAME_SAMPLES * sizeof(int16_t)
};

/* SDP ignores the case of an encoding name. Wireshark 4.0 does not when it looks for a codec. */
static const char *const names[] = { "AMR-WB", "amr-wb" };

/* Wireshark 4.0 does not pass on the SDP's octet-align. */
static void *start(WS_CODEC_START_PARAMETER)
{
    return mcx_amrwb_new(MCX_AMRWB_ANY_PACKING);
}

static void release(ws_codec *codec)
{
    mcx_amrwb_free(WS_CODEC_STATE(codec));
}

static unsigned channels(ws_codec *codec _U_)
{
    return 1;
}

static unsigned frequency(ws_codec *codec _U_)
{
    return MCX_AMRWB_RATE;
}

/* Called twice for a payload: without room, to learn how many bytes it needs, and then with it. */
static size_t decode(ws_codec *codec, const void *input, size_t input_len, void *samples, size_t *room)
{
    mcx_amrwb *decoder = WS_CODEC_STATE(codec);
    mcx_bytes payload = { input, input_len };
    size_t needed = decoder ? mcx_amrwb_count_frames(decoder, payload) * FRAME_BYTES : 0;

    if (!samples || !room)
        return needed;
    *room = needed > 0 && needed <= *room ? mcx_amrwb_decode(decoder, payload, samples) * FRAME_BYTES : 0;
    return *room;
}

/* Runs after Wireshark has registered its own codecs. */
static void register_unless_present(void)
{
    if (find_codec(names[0]))
        return;
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        if (!find_codec(names[i]))
            register_codec(names[i], start, release, channels, frequency, decode);
    }
}

void mcx_register_codec(void)
{
    static const codecs_plugin plugin = { register_unless_present };

    if (mcx_amrwb_available())
        codecs_register_plugin(&plugin);
}
