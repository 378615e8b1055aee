/* When a key may be used.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/store/key.h"

/* The clocks of the sender and the capture differ, and a new key takes a moment to apply. */
enum {
    CLOCK_GRACE_US = 2 * G_USEC_PER_SEC,
    IN_FLIGHT_US = G_USEC_PER_SEC / 2,
};

static const mcx_key_state *state_at(const mcx_key *key, uint32_t frame)
{
    guint after = key->states ? key->states->len : 0;

    while (after > 1 && g_array_index(key->states, mcx_key_state, after - 1).frame > frame)
        after--;
    return after > 0 ? &g_array_index(key->states, mcx_key_state, after - 1) : NULL;
}

mcx_key_validity mcx_key_validity_at(const mcx_key *key, const mcx_origin *use, uint32_t in_use_since,
                                     const mcx_key_state **state)
{
    const mcx_key_state *in_force = state_at(key, use->frame);

    *state = in_force;
    if (!in_force)
        return MCX_KEY_VALID;
    bool in_flight = in_use_since < in_force->frame && use->time_us - in_force->time_us < IN_FLIGHT_US;
    if (in_force->revoked && in_force->frame < use->frame && !in_flight)
        return MCX_KEY_IS_REVOKED;
    if (use->time_us < (int64_t)in_force->activation * G_USEC_PER_SEC - CLOCK_GRACE_US &&
        in_force->activation)
        return MCX_KEY_IS_EARLY;
    if (use->time_us > (int64_t)in_force->expiry * G_USEC_PER_SEC + CLOCK_GRACE_US && in_force->expiry)
        return MCX_KEY_IS_LATE;
    return MCX_KEY_VALID;
}
