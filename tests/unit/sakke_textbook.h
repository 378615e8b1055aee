/* A SAKKE sender written straight from RFC 6508 on plain integers. Unlike wolfSSL, it can make a sender's
 * mistakes and hostile points. It shares no arithmetic with keys/sakke, and has its constants from wolfSSL.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TESTS_UNIT_SAKKE_TEXTBOOK_H
#define MCX_TESTS_UNIT_SAKKE_TEXTBOOK_H

#include "tests/unit/sakke_peer.h"

#include <gmp.h>

/* A point of the curve, or x + iy in F_p^2. */
typedef struct {
    mpz_t x, y;
    bool neutral;
} pair;

typedef void (*group_law)(pair *a, const pair *b);

static mpz_t prime_p, prime_q, value_g;
static uint8_t point_p[MCX_SAKKE_POINT_LEN];

static inline void read_number(mpz_t out, const uint8_t *octets)
{
    mpz_import(out, NUMBER_LEN, 1, 1, 0, 0, octets);
}

static inline void write_number(uint8_t *out, const mpz_t number)
{
    memset(out, 0, NUMBER_LEN);
    mpz_export(out + NUMBER_LEN - mpz_sizeinbase(number, 256), NULL, 1, 1, 0, 0, number);
}

static inline void init_constant(mpz_t out, mp_int *constant)
{
    uint8_t octets[NUMBER_LEN];

    MUST(mp_to_unsigned_bin_len(constant, octets, sizeof octets));
    mpz_init(out);
    read_number(out, octets);
}

static inline void textbook_init(void)
{
    const uint8_t one[] = { 1 }, any[SSV_LEN] = { 2 };
    peer *p = peer_new(MCX_BYTES(one), MCX_BYTES(any));

    memcpy(point_p, p->z, sizeof point_p);
    peer_seal(p, MCX_BYTES(any)); /* makes wolfSSL load the others */
    init_constant(prime_p, &p->key.params.prime);
    init_constant(prime_q, &p->key.params.q);
    init_constant(value_g, &p->key.params.g);
    peer_free(p);
}

static inline void pair_init(pair *a)
{
    mpz_inits(a->x, a->y, NULL);
    a->neutral = false;
}

static inline void pair_clear(pair *a)
{
    mpz_clears(a->x, a->y, NULL);
}

static inline void point_init(pair *a, const uint8_t octets[MCX_SAKKE_POINT_LEN])
{
    pair_init(a);
    read_number(a->x, octets + 1);
    read_number(a->y, octets + 1 + NUMBER_LEN);
}

static inline void point_write(uint8_t out[MCX_SAKKE_POINT_LEN], const pair *a)
{
    out[0] = 0x04;
    write_number(out + 1, a->x);
    write_number(out + 1 + NUMBER_LEN, a->y);
}

/* Sets a to (x, y) modulo p. */
static inline void pair_set(pair *a, const mpz_t x, const mpz_t y)
{
    mpz_mod(a->x, x, prime_p);
    mpz_mod(a->y, y, prime_p);
    a->neutral = false;
}

static inline void add_points(pair *a, const pair *b)
{
    mpz_t slope, run, x, y;

    if (a->neutral || b->neutral) {
        if (!b->neutral)
            pair_set(a, b->x, b->y);
        return;
    }
    mpz_inits(slope, run, x, y, NULL);
    mpz_sub(slope, a->y, b->y);
    mpz_sub(run, a->x, b->x);
    if (mpz_sgn(slope) == 0 && mpz_sgn(run) == 0) {
        mpz_mul(slope, a->x, a->x);
        mpz_sub_ui(slope, slope, 1);
        mpz_mul_ui(slope, slope, 3);
        mpz_mul_ui(run, a->y, 2);
    }
    a->neutral = !mpz_invert(run, run, prime_p);
    if (!a->neutral) {
        mpz_mul(slope, slope, run);
        mpz_mod(slope, slope, prime_p);
        mpz_mul(x, slope, slope);
        mpz_sub(x, x, a->x);
        mpz_sub(x, x, b->x);
        mpz_sub(y, a->x, x);
        mpz_mul(y, y, slope);
        mpz_sub(y, y, a->y);
        pair_set(a, x, y);
    }
    mpz_clears(slope, run, x, y, NULL);
}

static inline void multiply_complex(pair *a, const pair *b)
{
    mpz_t x, y;

    mpz_inits(x, y, NULL);
    mpz_mul(x, a->x, b->x);
    mpz_submul(x, a->y, b->y);
    mpz_mul(y, a->x, b->y);
    mpz_addmul(y, a->y, b->x);
    pair_set(a, x, y);
    mpz_clears(x, y, NULL);
}

/* [times]a or a^times, for times above 0. */
static inline void repeat(group_law law, pair *a, const mpz_t times)
{
    pair base;

    pair_init(&base);
    pair_set(&base, a->x, a->y);
    for (size_t bit = mpz_sizeinbase(times, 2) - 1; bit-- > 0;) {
        law(a, a);
        if (mpz_tstbit(times, bit))
            law(a, &base);
    }
    pair_clear(&base);
}

/* v of HashToIntegerRange for first || second. */
static inline void hash_rounds(mcx_bytes first, mcx_bytes second, size_t rounds, uint8_t v[][MCX_SHA256_LEN])
{
    uint8_t h_and_a[2][MCX_SHA256_LEN] = { { 0 } }, h[MCX_SHA256_LEN];

    mcx_sha256((const mcx_bytes[]){ first, second }, 2, h_and_a[1]);
    for (size_t i = 0; i < rounds; i++) {
        memcpy(h, h_and_a[0], sizeof h);
        mcx_sha256(&MCX_BYTES(h), 1, h_and_a[0]);
        mcx_sha256(&MCX_BYTES(h_and_a), 1, v[i]);
    }
}

static inline mcx_bytes without_zeros(mcx_bytes number, bool wanted)
{
    while (wanted && number.len > 0 && number.data[0] == 0)
        number = mcx_slice(number, 1, SIZE_MAX);
    return number;
}

static inline void write_power_of_g(uint8_t out[NUMBER_LEN], const mpz_t r)
{
    pair power;

    pair_init(&power);
    mpz_set_ui(power.x, 1);
    mpz_set(power.y, value_g);
    repeat(multiply_complex, &power, r);
    mpz_invert(power.x, power.x, prime_p);
    mpz_mul(power.y, power.y, power.x);
    mpz_mod(power.y, power.y, prime_p);
    write_number(out, power.y);
    pair_clear(&power);
}

/* [b]P + Z */
static inline void identity_init(pair *point, const peer *of)
{
    pair z;
    mpz_t b;

    mpz_init(b);
    mpz_import(b, of->identifier.len, 1, 1, 0, 0, of->identifier.data);
    point_init(point, point_p);
    point_init(&z, of->z);
    repeat(add_points, point, b);
    point->neutral = mpz_sgn(b) == 0;
    add_points(point, &z);
    pair_clear(&z);
    mpz_clear(b);
}

/* RFC 6508 6.2.1, with a set of mcx_sakke_quirk. Also gives g^r. */
static inline sealed textbook_seal(const peer *to, mcx_bytes ssv, unsigned quirks, uint8_t w[NUMBER_LEN])
{
    uint8_t v[NUMBER_LEN / MCX_SHA256_LEN][MCX_SHA256_LEN];
    size_t rounds = quirks & MCX_SAKKE_EXTRA_ROUND ? 2 : 1;
    sealed message = { .len = MCX_SAKKE_POINT_LEN + ssv.len };
    pair point;
    mpz_t r;

    mpz_init(r);
    hash_rounds(without_zeros(ssv, quirks & MCX_SAKKE_SHORT_SSV), to->identifier, G_N_ELEMENTS(v), v);
    read_number(r, (const uint8_t *)v);
    mpz_mod(r, r, prime_q);

    identity_init(&point, to);
    repeat(add_points, &point, r);
    point_write(message.octets, &point);

    write_power_of_g(w, r);
    hash_rounds(without_zeros((mcx_bytes){ w, NUMBER_LEN }, quirks & MCX_SAKKE_SHORT_W), MCX_NO_BYTES, rounds,
                v);
    for (size_t i = 0; i < ssv.len; i++)
        message.octets[MCX_SAKKE_POINT_LEN + i] = ssv.data[i] ^ v[rounds - 1][MCX_SHA256_LEN - ssv.len + i];
    pair_clear(&point);
    mpz_clear(r);
    return message;
}

#endif
