/* The AMR-WB decoder, on frames from libvo-amrwbenc.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/audio/amrwb_payload.h"
#include "tests/support.h"

#include <vo-amrwbenc/enc_if.h>

enum {
    FRAME = MCX_AMRWB_FRAME_SAMPLES,
    FRAMES = 60,
    SAMPLES = FRAMES * FRAME,
    PAUSE_START = 20, /* frames */
    PAUSE_END = 45,
    MAX_DELAY = 120, /* samples; the codec's is about 6 ms */
    MODE_12_65 = 2,
    MODE_COUNT = 9,
};

/* A frame as the encoder writes it (RFC 4867 5.3): 0, the type, Q, 00, then the bits. */
typedef struct {
    uint8_t octets[1 + MCX_AMRWB_MAX_FRAME_LEN];
} stored_frame;

typedef struct {
    int16_t samples[SAMPLES];
} sound;

static const mcx_amrwb_packing packings[] = { MCX_AMRWB_OCTET_ALIGNED, MCX_AMRWB_BANDWIDTH_EFFICIENT };

static unsigned type_of(const stored_frame *frame)
{
    return frame->octets[0] >> 3;
}

/* A speech mode fills 20 ms at its bit rate. */
static unsigned bits_of(const stored_frame *frame)
{
    static const unsigned rates[MODE_COUNT] = { 6600, 8850, 12650, 14250, 15850, 18250, 19850, 23050, 23850 };
    unsigned type = type_of(frame);

    return type < MODE_COUNT ? rates[type] / 50 : type == MCX_AMRWB_SID ? 40 : 0;
}

/* Like a vowel: pulses at a rising pitch, through one resonance near 600 Hz. A pause has faint noise. */
static sound make_sound(bool with_pause)
{
    GRand *random = g_rand_new_with_seed(1);
    double phase = 0, last = 0, before_last = 0;
    sound made;

    for (int i = 0; i < SAMPLES; i++) {
        bool silent = with_pause && i >= PAUSE_START * FRAME && i < PAUSE_END * FRAME;
        double next = 1.9 * last - 0.955 * before_last;

        phase += (110.0 + 80.0 * i / SAMPLES) / MCX_AMRWB_RATE;
        if (phase >= 1) {
            phase -= 1;
            next += silent ? 0 : 2000;
        }
        before_last = last;
        last = next;
        made.samples[i] = (int16_t)(next + g_rand_int_range(random, -20, 21));
    }
    g_rand_free(random);
    return made;
}

static void encode(const sound *input, int mode, bool dtx, stored_frame frames[FRAMES])
{
    void *encoder = E_IF_init();

    memset(frames, 0, FRAMES * sizeof *frames);
    for (int i = 0; i < FRAMES; i++) {
        int len = E_IF_encode(encoder, mode, input->samples + i * FRAME, frames[i].octets, dtx);

        g_assert_cmpint(len, ==, 1 + (bits_of(&frames[i]) + 7) / 8);
    }
    E_IF_exit(encoder);
}

typedef struct {
    uint8_t octets[1 + FRAMES * sizeof(stored_frame)];
    size_t bits;
} packet;

/* Appends count bits of source, from its bit first on, and pads them if the packing asks for it. */
static void append(packet *out, const uint8_t *source, size_t first, size_t count, mcx_amrwb_packing packing)
{
    for (size_t i = first; i < first + count; i++, out->bits++)
        out->octets[out->bits / 8] |= (source[i / 8] >> (7 - i % 8) & 1) << (7 - out->bits % 8);
    if (packing == MCX_AMRWB_OCTET_ALIGNED)
        out->bits = (out->bits + 7) / 8 * 8;
}

static mcx_bytes pack(packet *out, const stored_frame *frames, size_t count, mcx_amrwb_packing packing)
{
    const uint8_t no_mode_request = 0xf0;

    *out = (packet){ .bits = 0 };
    append(out, &no_mode_request, 0, 4, packing);
    for (size_t i = 0; i < count; i++) {
        uint8_t entry = frames[i].octets[0] | (i + 1 < count ? 0x80 : 0);

        append(out, &entry, 0, 6, packing);
    }
    for (size_t i = 0; i < count; i++)
        append(out, frames[i].octets, 8, bits_of(&frames[i]), packing);
    return (mcx_bytes){ out->octets, (out->bits + 7) / 8 };
}

static sound play(const stored_frame frames[FRAMES], size_t per_packet, mcx_amrwb_packing sent,
                  mcx_amrwb_packing told)
{
    mcx_amrwb *decoder = mcx_amrwb_new(told);
    packet room;
    sound out;

    for (size_t i = 0; i < FRAMES; i += per_packet) {
        size_t count = MIN(per_packet, FRAMES - i);
        mcx_bytes payload = pack(&room, frames + i, count, sent);

        g_assert_cmpuint(mcx_amrwb_count_frames(decoder, payload), ==, count);
        g_assert_cmpuint(mcx_amrwb_decode(decoder, payload, out.samples + i * FRAME), ==, count);
    }
    mcx_amrwb_free(decoder);
    return out;
}

static sound play_plainly(const stored_frame frames[FRAMES])
{
    return play(frames, 1, MCX_AMRWB_OCTET_ALIGNED, MCX_AMRWB_OCTET_ALIGNED);
}

/* As play_plainly, but only frames with data are sent. */
static sound play_with_gaps(const stored_frame frames[FRAMES])
{
    mcx_amrwb *decoder = mcx_amrwb_new(MCX_AMRWB_ANY_PACKING);
    packet room;
    sound out;

    for (size_t i = 0; i < FRAMES; i++) {
        if (bits_of(&frames[i]) == 0)
            mcx_amrwb_fill_gap(decoder, type_of(&frames[i]) == MCX_AMRWB_SPEECH_LOST,
                               out.samples + i * FRAME);
        else
            mcx_amrwb_decode(decoder, pack(&room, frames + i, 1, MCX_AMRWB_OCTET_ALIGNED),
                             out.samples + i * FRAME);
    }
    mcx_amrwb_free(decoder);
    return out;
}

static double product(const int16_t *a, const int16_t *b, size_t count)
{
    double sum = 0;

    for (size_t i = 0; i < count; i++)
        sum += (double)a[i] * b[i];
    return sum;
}

/* Mean square of the frames from first up to end. */
static double power(const sound *s, size_t first, size_t end)
{
    size_t count = (end - first) * FRAME;

    return product(s->samples + first * FRAME, s->samples + first * FRAME, count) / (double)count;
}

/* Over those frames the output has the input's level, and at the best delay a correlation above 0.8. */
static void assert_alike(const sound *in, const sound *out, size_t first, size_t end)
{
    size_t count = (end - first) * FRAME - MAX_DELAY;
    double best = 0, in_power = power(in, first, end), out_power = power(out, first, end);

    for (size_t delay = 0; delay < MAX_DELAY; delay++) {
        double mean =
            product(in->samples + first * FRAME, out->samples + first * FRAME + delay, count) / (double)count;

        best = MAX(best, mean);
    }
    g_assert_cmpfloat(best * best / (in_power * out_power), >, 0.8 * 0.8);
    g_assert_cmpfloat_with_epsilon(out_power / in_power, 1, 0.5);
}

static void assert_same(const sound *a, const sound *b)
{
    g_assert_cmpmem(a->samples, sizeof a->samples, b->samples, sizeof b->samples);
}

static void assert_any_packing_plays(const stored_frame frames[FRAMES], const sound *expected)
{
    static const size_t sizes[] = { 1, 2, 5, MCX_AMRWB_MAX_FRAMES };

    for (size_t p = 0; p < G_N_ELEMENTS(packings); p++) {
        for (size_t s = 0; s < G_N_ELEMENTS(sizes); s++) {
            sound told = play(frames, sizes[s], packings[p], packings[p]);
            sound guessed = play(frames, sizes[s], packings[p], MCX_AMRWB_ANY_PACKING);

            assert_same(&told, expected);
            assert_same(&guessed, expected);
        }
    }
}

static void test_modes(void)
{
    const sound in = make_sound(false);
    stored_frame frames[FRAMES];

    for (int mode = 0; mode < MODE_COUNT; mode++) {
        encode(&in, mode, false, frames);
        const sound out = play_plainly(frames);

        assert_alike(&in, &out, 2, FRAMES);
        assert_any_packing_plays(frames, &out);
    }
}

static void test_pause(void)
{
    const sound in = make_sound(true);
    stored_frame frames[FRAMES];
    unsigned seen[16] = { 0 };

    encode(&in, MODE_12_65, true, frames);
    for (size_t i = 0; i < FRAMES; i++)
        seen[type_of(&frames[i])]++;
    g_assert_cmpuint(seen[MCX_AMRWB_SID], >=, 2);
    g_assert_cmpuint(seen[MCX_AMRWB_NO_DATA], >=, 2);

    const sound out = play_plainly(frames), filled = play_with_gaps(frames);
    assert_alike(&in, &out, 2, PAUSE_START);
    assert_alike(&in, &out, PAUSE_END + 2, FRAMES);
    /* Comfort noise: neither dead silence nor speech. */
    g_assert_cmpfloat(power(&out, PAUSE_END - 5, PAUSE_END), >, 1);
    g_assert_cmpfloat(power(&out, PAUSE_END - 5, PAUSE_END), <, power(&in, 2, PAUSE_START) / 1000);
    assert_same(&filled, &out);
    assert_any_packing_plays(frames, &out);
}

static void test_loss(void)
{
    const sound in = make_sound(true);
    const size_t gap = 10;
    stored_frame frames[FRAMES];

    encode(&in, MODE_12_65, false, frames);
    frames[gap].octets[0] &= ~0x04; /* Q */
    memset(frames[gap].octets + 1, 0xff, MCX_AMRWB_MAX_FRAME_LEN);
    const sound damaged = play_plainly(frames);
    assert_any_packing_plays(frames, &damaged);

    frames[gap].octets[0] = MCX_AMRWB_SPEECH_LOST << 3 | 0x04;
    const sound lost = play_plainly(frames), filled = play_with_gaps(frames);
    assert_any_packing_plays(frames, &lost);
    assert_same(&damaged, &lost);
    assert_same(&filled, &lost);
    /* The gap is bridged at a lower level. A steady vowel is slow to recover, but the next one is whole. */
    g_assert_cmpfloat(power(&lost, gap, gap + 1), <, power(&in, gap, gap + 1));
    g_assert_cmpfloat(power(&lost, gap, gap + 1), >, power(&in, gap, gap + 1) / 1000);
    assert_alike(&in, &lost, PAUSE_END + 2, FRAMES);
}

/* The example of RFC 4867 4.3.5.2, with all the bits of its frames set. */
static void test_layout(void)
{
    mcx_amrwb_frame frames[MCX_AMRWB_MAX_FRAMES];
    mcx_bytes payload = hex("1873fc3f ffffffff ffffffff ffffffff ffffffff ffffffff"
                            "ffffffff ffffffff ffffffff ffffffff ffffffff ffffff80");

    g_assert_cmpuint(mcx_amrwb_unpack(payload, MCX_AMRWB_BANDWIDTH_EFFICIENT, frames), ==, 4);
    g_assert_cmpuint(frames[0].type, ==, 0);
    g_assert_cmpuint(frames[1].type, ==, MCX_AMRWB_SID);
    g_assert_cmpuint(frames[2].type, ==, MCX_AMRWB_NO_DATA);
    g_assert_cmpuint(frames[3].type, ==, 1);
    assert_bytes((mcx_bytes){ frames[0].bits + 15, 3 }, hex("fff000"));
    assert_bytes((mcx_bytes){ frames[1].bits, 6 }, hex("ffffffffff00"));
    assert_bytes((mcx_bytes){ frames[3].bits + 21, 3 }, hex("ff8000"));
}

/* One bandwidth-efficient frame of 8.85 kbit/s, or aligned: NO_DATA five times, then 6.6 kbit/s. */
static void test_ambiguous(void)
{
    mcx_bytes either = hex("f0 fcfcfcfcfc04 0000000000000000000000000000000000");
    mcx_amrwb *decoder = mcx_amrwb_new(MCX_AMRWB_ANY_PACKING);
    int16_t samples[FRAME];

    g_assert_cmpuint(mcx_amrwb_count_frames(decoder, either), ==, 1);
    g_assert_cmpuint(mcx_amrwb_decode(decoder, hex("f07c"), samples), ==, 1);
    g_assert_cmpuint(mcx_amrwb_decode(decoder, hex("f0"), samples), ==, 0);
    g_assert_cmpuint(mcx_amrwb_count_frames(decoder, either), ==, 6);
    mcx_amrwb_free(decoder);
}

static void test_refusals(void)
{
    stored_frame frames[MCX_AMRWB_MAX_FRAMES + 1];
    packet room;

    for (size_t p = 0; p < G_N_ELEMENTS(packings); p++) {
        mcx_amrwb *decoder = mcx_amrwb_new(packings[p]);

        for (size_t i = 0; i < G_N_ELEMENTS(frames); i++)
            frames[i] = (stored_frame){ { MODE_12_65 << 3 | 0x04 } };
        g_assert_cmpuint(
            mcx_amrwb_decode(decoder, pack(&room, frames, G_N_ELEMENTS(frames), packings[p]), NULL), ==, 0);
        g_assert_cmpuint(mcx_amrwb_decode(decoder, pack(&room, frames, 1, packings[1 - p]), NULL), ==, 0);

        mcx_bytes whole = pack(&room, frames, 2, packings[p]);
        for (size_t len = 0; len < whole.len + 3; len++)
            g_assert_cmpuint(mcx_amrwb_count_frames(decoder, (mcx_bytes){ whole.data, len }), ==,
                             len == whole.len ? 2 : 0);
        for (unsigned type = MCX_AMRWB_SID + 1; type < MCX_AMRWB_SPEECH_LOST; type++) {
            frames[0].octets[0] = type << 3 | 0x04;
            g_assert_cmpuint(mcx_amrwb_decode(decoder, pack(&room, frames, 1, packings[p]), NULL), ==, 0);
        }
        mcx_amrwb_free(decoder);
    }
}

static void skip_all(void)
{
    g_test_skip("built without libopencore-amrwb");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/amrwb/layout", test_layout);
    if (!mcx_amrwb_available()) {
        g_test_add_func("/amrwb/decoding", skip_all);
        return g_test_run();
    }
    g_test_add_func("/amrwb/modes", test_modes);
    g_test_add_func("/amrwb/pause", test_pause);
    g_test_add_func("/amrwb/loss", test_loss);
    g_test_add_func("/amrwb/ambiguous", test_ambiguous);
    g_test_add_func("/amrwb/refusals", test_refusals);
    return g_test_run();
}
