/* Guesses that decide what to try and what to say. None of them ever yields plaintext.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/streams/mki_guess.h"

#include "keys/srtp/deviations.h"

enum {
    SMALL_COUNTER = 1 << 20, /* a ROC or SRTCP index above this is more likely something else */
    SHORTEST_TRAILER = 8,
};

static unsigned distinct_octets(mcx_bytes octets)
{
    uint64_t seen[4] = { 0 };
    unsigned count = 0;

    for (size_t i = 0; i < octets.len; i++) {
        uint64_t bit = UINT64_C(1) << (octets.data[i] & 63);

        count += !(seen[octets.data[i] >> 6] & bit);
        seen[octets.data[i] >> 6] |= bit;
    }
    return count;
}

bool mcx_is_varied(uint32_t key_id)
{
    return distinct_octets((mcx_bytes){ (const uint8_t *)&key_id, sizeof key_id }) >= 3;
}

bool mcx_looks_random(mcx_bytes octets)
{
    return distinct_octets(octets) >= 10;
}

bool mcx_ends_with_known_id(const mcx_store *store, const mcx_packet *packet)
{
    static const uint8_t distances_from_end[] = { 4, 12, 8, 14, 18, 20, 22, 24, 28 };
    size_t room = packet->octets.len - packet->header_len;

    for (size_t i = 0; i < sizeof distances_from_end; i++) {
        size_t distance = distances_from_end[i];

        if (distance <= room &&
            mcx_store_knows_id(
                store, (uint32_t)mcx_uint(mcx_slice(packet->octets, packet->octets.len - distance, 4))))
            return true;
    }
    return false;
}

static bool counter_is_plausible(const mcx_packet *packet, const mcx_trailer *trailer)
{
    return (mcx_uint(trailer->counter) & (packet->is_rtcp ? ~MCX_SRTCP_E_FLAG : UINT32_MAX)) < SMALL_COUNTER;
}

static uint32_t id_at(mcx_bytes mki, size_t offset)
{
    return (uint32_t)mcx_uint(mcx_slice(mki, offset, 4));
}

static bool names_a_key(const mcx_store *store, mcx_bytes mki)
{
    const GPtrArray *keys = mcx_store_keys_with_id(store, id_at(mki, 0));

    for (guint i = 0; keys && i < keys->len; i++) {
        const mcx_key *key = keys->pdata[i];

        if (key->is_master ? key->mki.len == mki.len : mki.len == MCX_SHORT_MKI_LEN || key->kind == MCX_GMK)
            return true;
    }
    return false;
}

/* The CSB ID of a closed I_MESSAGE is the key's ID, or for a GMK a GUK-ID. */
static bool names_a_sighting(const mcx_store *store, mcx_bytes mki)
{
    uint32_t csb_id = id_at(mki, mki.len - 4);

    return mcx_store_sighting(store, csb_id) &&
           (mcx_purpose_of(csb_id) == MCX_GMK) == (mki.len == MCX_LONG_MKI_LEN);
}

static bool place(const mcx_packet *packet, const mcx_layout *layout, mcx_mki_guess *guess)
{
    guess->layout = *layout;
    if (!mcx_trailer_split(packet, layout, &guess->trailer))
        return false;
    guess->key_id = id_at(guess->trailer.mki, 0);
    return true;
}

static bool place_known(const mcx_store *store, const mcx_packet *packet, const mcx_choices *choices,
                        bool any_counter, mcx_mki_guess *guess)
{
    size_t count;
    const mcx_layout *standard = mcx_standard_layouts(packet->is_rtcp, &count);
    mcx_layout layout;

    for (size_t i = 0; i < count; i++) {
        if (!mcx_choices_layout(choices, &standard[i], &layout) || !place(packet, &layout, guess) ||
            !(any_counter || counter_is_plausible(packet, &guess->trailer)))
            continue;
        if (names_a_key(store, guess->trailer.mki) || names_a_sighting(store, guess->trailer.mki))
            return true;
    }
    return false;
}

static bool place_known_in_deviant_order(const mcx_store *store, const mcx_packet *packet,
                                         mcx_mki_guess *guess)
{
    for (size_t i = 0; i < mcx_deviation_count; i++) {
        const mcx_deviation *deviation = &mcx_deviations[i];
        mcx_choices choices = { .of[MCX_STEP_ORDER] = deviation->choice };

        if (deviation->step == MCX_STEP_ORDER &&
            deviation->only & (packet->is_rtcp ? MCX_ONLY_RTCP : MCX_ONLY_RTP) &&
            place_known(store, packet, &choices, false, guess))
            return true;
    }
    return false;
}

static bool is_plausible_mki(mcx_bytes mki)
{
    mcx_purpose purpose = mcx_purpose_of(id_at(mki, 0));

    if (mki.len == MCX_LONG_MKI_LEN)
        return purpose == MCX_GMK && mcx_purpose_of(id_at(mki, 4)) == MCX_GMK &&
               id_at(mki, 4) >= SMALL_COUNTER && distinct_octets(mki) >= 5;
    return purpose < MCX_PURPOSE_COUNT && id_at(mki, 0) >= SMALL_COUNTER && mcx_is_varied(id_at(mki, 0));
}

void mcx_guess_unknown_mki(const mcx_packet *packet, mcx_mki_guess *guess)
{
    size_t count;
    const mcx_layout *layouts = mcx_standard_layouts(packet->is_rtcp, &count);

    guess->found = guess->known = false;
    for (size_t i = 0; i < count && layouts[i].suite == MCX_AES_GCM && !guess->found; i++) {
        guess->found = place(packet, &layouts[i], guess) && counter_is_plausible(packet, &guess->trailer) &&
                       is_plausible_mki(guess->trailer.mki);
    }
}

void mcx_guess_mki(const mcx_store *store, const mcx_packet *packet, mcx_mki_guess *guess)
{
    const mcx_choices standard = { { 0 } };

    guess->found = guess->known =
        mcx_ends_with_known_id(store, packet) && (place_known(store, packet, &standard, false, guess) ||
                                                  place_known_in_deviant_order(store, packet, guess) ||
                                                  place_known(store, packet, &standard, true, guess));
    if (!guess->found)
        mcx_guess_unknown_mki(packet, guess);
}

/* RFC 4867 4.3 and 4.4, for a payload of one frame. */
static bool is_one_amr_wb_frame(mcx_bytes payload)
{
    static const uint16_t frame_bits[] = { 132, 177, 253, 285, 317, 365, 397, 461, 477, 40 };
    uint64_t start = mcx_uint(mcx_slice(payload, 0, 2));
    size_t aligned_type = start >> 3 & 0x0f, packed_type = start >> 7 & 0x0f;

    if (start >> 12 != 15)
        return false;
    if ((start & 0x0f87) == 0x0004 && aligned_type < G_N_ELEMENTS(frame_bits))
        return payload.len == 2 + (frame_bits[aligned_type] + 7U) / 8;
    return (start & 0x0840) == 0x0040 && packed_type < G_N_ELEMENTS(frame_bits) &&
           payload.len == (10 + frame_bits[packed_type] + 7U) / 8;
}

bool mcx_payload_starts_as_ascii(const mcx_packet *packet)
{
    mcx_bytes start = mcx_slice(packet->octets, packet->header_len, 32);
    uint8_t bits = 0;

    for (size_t i = 0; i < start.len; i++)
        bits |= start.data[i];
    return bits < 0x80;
}

bool mcx_payload_is_regular(const mcx_packet *packet)
{
    mcx_bytes payload = mcx_slice(packet->octets, packet->header_len, SIZE_MAX);

    /* Text has many different octets, but none with the top bit. */
    return payload.len < SHORTEST_TRAILER ||
           (payload.len >= 16 &&
            (mcx_payload_starts_as_ascii(packet) || !mcx_looks_random(mcx_slice(payload, 0, 16))));
}

bool mcx_payload_looks_plain(const mcx_packet *packet)
{
    return mcx_payload_is_regular(packet) ||
           is_one_amr_wb_frame(mcx_slice(packet->octets, packet->header_len, SIZE_MAX));
}

size_t mcx_rtcp_remainder(mcx_bytes compound)
{
    for (;;) {
        mcx_bytes reader = compound;
        uint8_t first, type;
        uint16_t words;

        if (!(mcx_take_u8(&reader, &first) && mcx_take_u8(&reader, &type) && mcx_take_u16(&reader, &words) &&
              mcx_has_rtp_version(first) && mcx_is_rtcp_type(type) &&
              mcx_take(&reader, 4 * (size_t)words, NULL)))
            return compound.len;
        compound = reader;
    }
}
