/* SAKKE decapsulation.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sakke/sakke.h"

#include "keys/sakke/group.h"
#include "keys/sakke/pairing.h"

enum {
    ELEMENT_LEN = 128,
    MAX_LOST_ZEROS = 3,
    ROUNDS_FOR_R = 4, /* of HashToIntegerRange, for the range q */
    ALL_QUIRKS = MCX_SAKKE_SHORT_W | MCX_SAKKE_SHORT_SSV | MCX_SAKKE_EXTRA_ROUND,
};

struct mcx_sakke_receiver {
    mcx_point rsk;
    mcx_miller_table *table;
    bool unusable;                     /* the RSK is on the curve but not in the group */
    uint8_t valid_for[MCX_SHA256_LEN]; /* hash of the Z and the identifier that it was validated for */
};

/* What the pairing makes of one message. */
typedef struct {
    mcx_secret hint;
    mcx_residue w;
    uint8_t w_octets[ELEMENT_LEN];
} opening;

static void init_scalar(mpz_t scalar, mcx_bytes octets)
{
    mcx_integer_init(scalar, octets);
    mpz_mod(scalar, scalar, mcx_sakke_curve()->order);
}

static bool is_master_secret(mcx_bytes octets)
{
    return octets.len > 0 && octets.len <= MCX_SAKKE_MAX_SECRET_LEN;
}

/* Sets *point to [scalar]P, unless that is at infinity. */
static bool multiple_of_p(mcx_point *point, const mpz_t scalar)
{
    mcx_jacobian multiple = mcx_group_multiple(scalar);
    bool finite = mcx_point_of(&mcx_sakke_curve()->field, point, &multiple);

    mcx_wipe(&multiple, sizeof multiple);
    return finite;
}

mcx_sakke_receiver *mcx_sakke_receiver_new(mcx_bytes rsk)
{
    mcx_sakke_receiver *receiver = g_new0(mcx_sakke_receiver, 1);

    if (!mcx_point_read(mcx_sakke_curve(), &receiver->rsk, rsk))
        g_clear_pointer(&receiver, mcx_sakke_receiver_free);
    return receiver;
}

mcx_sakke_receiver *mcx_sakke_receiver_derive(mcx_bytes master_secret, mcx_bytes identifier)
{
    mpz_t z, scalar;

    if (!is_master_secret(master_secret))
        return NULL;

    mcx_sakke_receiver *receiver = g_new0(mcx_sakke_receiver, 1);
    init_scalar(z, master_secret);
    init_scalar(scalar, identifier);
    mpz_add(scalar, scalar, z);
    if (!mpz_invert(scalar, scalar, mcx_sakke_curve()->order) || !multiple_of_p(&receiver->rsk, scalar))
        g_clear_pointer(&receiver, mcx_sakke_receiver_free);
    mcx_integer_wipe(z);
    mcx_integer_wipe(scalar);
    return receiver;
}

void mcx_sakke_receiver_free(mcx_sakke_receiver *receiver)
{
    if (!receiver)
        return;
    mcx_miller_table_free(receiver->table);
    mcx_wipe(receiver, sizeof *receiver);
    g_free(receiver);
}

static bool pair_with_rsk(mcx_sakke_receiver *receiver, const mcx_point *point, mcx_residue *value)
{
    if (!receiver->table && !receiver->unusable) {
        receiver->table = mcx_miller_table_new(&receiver->rsk);
        receiver->unusable = !receiver->table;
    }
    return receiver->table && mcx_pairing(receiver->table, point, value);
}

/* RFC 6508 6.1.2: <[b]P + Z, RSK> == g. */
static bool validate_rsk(mcx_sakke_receiver *receiver, mcx_bytes identifier, mcx_bytes kms_public_key)
{
    const mcx_curve *curve = mcx_sakke_curve();
    mcx_point z, identity;
    mcx_residue value;
    mpz_t b;

    if (!mcx_point_read(curve, &z, kms_public_key))
        return false;
    init_scalar(b, identifier);
    mcx_jacobian sum = mcx_group_multiple(b);
    mpz_clear(b);
    mcx_point_add(&curve->field, &sum, &z, NULL);
    return mcx_point_of(&curve->field, &identity, &sum) && pair_with_rsk(receiver, &identity, &value) &&
           mcx_pairing_is_g(&value);
}

static bool rsk_is_valid(mcx_sakke_receiver *receiver, mcx_bytes identifier, mcx_bytes kms_public_key)
{
    uint8_t digest[MCX_SHA256_LEN];

    if (kms_public_key.len != MCX_SAKKE_POINT_LEN)
        return false;
    mcx_sha256((const mcx_bytes[]){ kms_public_key, identifier }, 2, digest);
    if (memcmp(digest, receiver->valid_for, sizeof digest) == 0)
        return true;
    if (!validate_rsk(receiver, identifier, kms_public_key))
        return false;
    memcpy(receiver->valid_for, digest, sizeof digest);
    return true;
}

/* HashToIntegerRange (RFC 6508 5.1) of first || second, before its reduction: a digest for each round. */
static void expand(mcx_bytes first, mcx_bytes second, size_t rounds, uint8_t *out)
{
    uint8_t a[MCX_SHA256_LEN], h[MCX_SHA256_LEN] = { 0 }, next_h[MCX_SHA256_LEN];

    mcx_sha256((const mcx_bytes[]){ first, second }, 2, a);
    for (size_t i = 0; i < rounds; i++) {
        mcx_sha256(&MCX_BYTES(h), 1, next_h);
        memcpy(h, next_h, sizeof h);
        mcx_sha256((const mcx_bytes[]){ MCX_BYTES(h), MCX_BYTES(a) }, 2, out + i * MCX_SHA256_LEN);
    }
    mcx_wipe(a, sizeof a);
}

/* Drops the leading zeros if the quirk is asked for. False if there are none: the quirk would change
 * nothing, and must not be reported. */
static bool shorten(mcx_bytes *number, bool asked)
{
    size_t full_len = number->len;

    while (asked && number->len > 0 && number->data[0] == 0)
        mcx_take(number, 1, NULL);
    return !asked || number->len < full_len;
}

/* False if these quirks cannot apply to the message. */
static bool unmask(const opening *message, unsigned quirks, mcx_secret *ssv)
{
    size_t rounds = quirks & MCX_SAKKE_EXTRA_ROUND ? 2 : 1;
    mcx_bytes w = MCX_BYTES(message->w_octets);
    uint8_t digests[2 * MCX_SHA256_LEN];

    if (!shorten(&w, quirks & MCX_SAKKE_SHORT_W) || (rounds > 1 && message->hint.len != MCX_SHA256_LEN))
        return false;
    expand(w, MCX_NO_BYTES, rounds, digests);
    *ssv = message->hint;
    for (size_t i = 0; i < ssv->len; i++)
        ssv->octets[i] ^= digests[rounds * MCX_SHA256_LEN - ssv->len + i];
    mcx_wipe(digests, sizeof digests);
    return true;
}

static bool gives_w(const opening *message, mcx_bytes ssv, mcx_bytes identifier)
{
    uint8_t digests[ROUNDS_FOR_R * MCX_SHA256_LEN];
    mpz_t r;

    expand(ssv, identifier, ROUNDS_FOR_R, digests);
    init_scalar(r, MCX_BYTES(digests));

    bool equal = mcx_pairing_is_power_of_g(&message->w, r);
    mcx_integer_wipe(r);
    mcx_wipe(digests, sizeof digests);
    return equal;
}

/* The index of the identifier for which g^r == w with these quirks, or -1. */
static int try_quirks(const opening *message, unsigned quirks, const mcx_bytes *identifiers, size_t count,
                      mcx_secret *ssv)
{
    if (!unmask(message, quirks, ssv))
        return -1;

    mcx_bytes hashed = mcx_secret_view(ssv);
    if (!shorten(&hashed, quirks & MCX_SAKKE_SHORT_SSV))
        return -1;
    for (size_t i = 0; i < count; i++) {
        if (gives_w(message, hashed, identifiers[i]))
            return (int)i;
    }
    return -1;
}

static bool open_message(mcx_sakke_receiver *receiver, mcx_bytes data, opening *message)
{
    const mcx_curve *curve = mcx_sakke_curve();
    mcx_bytes point;
    mcx_point r;

    if (!mcx_take(&data, MCX_SAKKE_POINT_LEN, &point) || data.len > 32 || !mcx_point_read(curve, &r, point))
        return false;
    message->hint = (mcx_secret){ .len = data.len > 16 ? 32 : 16 };
    if (data.len + MAX_LOST_ZEROS < message->hint.len || !pair_with_rsk(receiver, &r, &message->w))
        return false;
    memcpy(message->hint.octets + message->hint.len - data.len, data.data, data.len);
    mcx_field_write(&curve->field, message->w_octets, &message->w);
    return true;
}

int mcx_sakke_decapsulate(mcx_sakke_receiver *receiver, mcx_bytes data, const mcx_bytes *identifiers,
                          size_t count, mcx_bytes kms_public_key, mcx_secret *ssv, unsigned *quirks)
{
    mcx_secret candidate;
    opening message;
    unsigned tried = 0;
    int found;

    if (count == 0 || !open_message(receiver, data, &message))
        return -1;
    while ((found = try_quirks(&message, tried, identifiers, count, &candidate)) < 0 && tried < ALL_QUIRKS)
        tried++;
    if (found >= 0 && kms_public_key.len > 0 && !rsk_is_valid(receiver, identifiers[found], kms_public_key))
        found = -1;
    if (found >= 0) {
        *ssv = candidate;
        *quirks = tried | (data.len < MCX_SAKKE_POINT_LEN + ssv->len ? MCX_SAKKE_SHORT_HINT : 0);
    }
    mcx_wipe(&candidate, sizeof candidate);
    mcx_wipe(&message, sizeof message);
    return found;
}

bool mcx_sakke_is_point(mcx_bytes point)
{
    mcx_point read;
    bool on_curve = mcx_point_read(mcx_sakke_curve(), &read, point);

    mcx_wipe(&read, sizeof read); /* it may be an RSK */
    return on_curve;
}

bool mcx_sakke_secret_matches(mcx_bytes master_secret, mcx_bytes kms_public_key)
{
    const mcx_curve *curve = mcx_sakke_curve();
    mcx_point given, derived;
    mpz_t z;

    if (!is_master_secret(master_secret) || !mcx_point_read(curve, &given, kms_public_key))
        return false;
    init_scalar(z, master_secret);

    bool matches = multiple_of_p(&derived, z) && mcx_point_equal(&curve->field, &given, &derived);
    mcx_integer_wipe(z);
    return matches;
}
