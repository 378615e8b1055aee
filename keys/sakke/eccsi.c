/* ECCSI verification.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sakke/eccsi.h"

#include "keys/base/crypto.h"
#include "keys/sakke/multiply.h"

enum {
    NUMBER_LEN = 32,
    SCALAR_DIGITS = 8 * NUMBER_LEN + 1,
};

/* RFC 6509 2.1.1 fixes NIST P-256. */
static const mcx_curve_parameters p256_parameters = {
    .prime = "FFFFFFFF00000001000000000000000000000000FFFFFFFFFFFFFFFFFFFFFFFF",
    .b = "5AC635D8AA3A93E7B3EBBD55769886BC651D06B0CC53B0F63BCE3C3E27D2604B",
    .x = "6B17D1F2E12C4247F8BCE6E563A440F277037D812DEB33A0F4A13945D898C296",
    .y = "4FE342E2FE1A7F9B8EE7EB4A7C0F9E162BCE33576B315ECECBB6406837BF51F5",
    .order = "FFFFFFFF00000000FFFFFFFFFFFFFFFFBCE6FAADA7179E84F3B9CAC2FC632551",
};

typedef struct {
    mcx_curve curve;
    mcx_multiples of_g;
    uint8_t g_octets[MCX_ECCSI_POINT_LEN];
} domain;

static const domain *p256(void)
{
    static domain instance;
    static gsize ready;

    if (g_once_init_enter(&ready)) {
        mcx_curve_init(&instance.curve, &p256_parameters);
        mcx_multiples_init(&instance.curve.field, &instance.of_g, &instance.curve.generator);
        mcx_point_write(&instance.curve.field, instance.g_octets, &instance.curve.generator);
        g_once_init_leave(&ready, 1);
    }
    return &instance;
}

/* The curve has a prime number of points, so any point of it will do. */
static bool read_multiples(mcx_multiples *multiples, mcx_bytes octets)
{
    const mcx_curve *curve = &p256()->curve;
    mcx_point point;

    if (!mcx_point_read(curve, &point, octets))
        return false;
    mcx_multiples_init(&curve->field, multiples, &point);
    return true;
}

/* The digits of the product of some numbers, modulo the order. */
static void digits_of_product(int8_t digits[MCX_MAX_DIGITS], const mcx_bytes *factors, size_t count)
{
    mpz_t product, factor;

    mpz_init_set_ui(product, 1);
    for (size_t i = 0; i < count; i++) {
        mcx_integer_init(factor, factors[i]);
        mpz_mul(product, product, factor);
        mpz_clear(factor);
    }
    mpz_mod(product, product, p256()->curve.order);
    mcx_signed_digits(digits, product, MCX_WINDOW_BITS);
    mpz_clear(product);
}

/* Step 6 of RFC 6507 5.2.2: Jx = r modulo p, and it is not 0. */
static bool x_matches(const mcx_prime_field *f, const mcx_jacobian *j, mcx_bytes r)
{
    uint8_t x_octets[NUMBER_LEN];
    mpz_t x, expected, prime;
    mcx_point point;

    if (!mcx_point_of(f, &point, j) || mcx_field_is_zero(f, &point.x))
        return false;
    mcx_field_write(f, x_octets, &point.x);
    mcx_integer_init(x, MCX_BYTES(x_octets));
    mcx_integer_init(expected, r);

    bool matches = mpz_congruent_p(x, expected, mpz_roinit_n(prime, f->prime.limbs, f->size));
    mpz_clears(x, expected, NULL);
    return matches;
}

bool mcx_eccsi_verify(mcx_bytes kpak, mcx_bytes identifier, mcx_bytes message, mcx_bytes signature)
{
    const domain *d = p256();
    uint8_t hs[MCX_SHA256_LEN], he[MCX_SHA256_LEN];
    int8_t times_g[MCX_MAX_DIGITS], times_kpak[MCX_MAX_DIGITS], times_pvt[MCX_MAX_DIGITS];
    mcx_multiples of_kpak, of_pvt;
    mcx_bytes r, s, pvt = signature;

    if (!mcx_take(&pvt, NUMBER_LEN, &r) || !mcx_take(&pvt, NUMBER_LEN, &s) || !read_multiples(&of_pvt, pvt) ||
        !read_multiples(&of_kpak, kpak))
        return false;
    mcx_sha256((const mcx_bytes[]){ MCX_BYTES(d->g_octets), kpak, identifier, pvt }, 4, hs);
    mcx_sha256((const mcx_bytes[]){ MCX_BYTES(hs), r, message }, 3, he);

    /* J = [s]([HE]G + [r]([HS]PVT + KPAK)), multiplied out so that one run of doublings serves. */
    digits_of_product(times_g, (const mcx_bytes[]){ s, MCX_BYTES(he) }, 2);
    digits_of_product(times_kpak, (const mcx_bytes[]){ s, r }, 2);
    digits_of_product(times_pvt, (const mcx_bytes[]){ s, r, MCX_BYTES(hs) }, 3);

    const mcx_product products[] = { { &d->of_g, times_g },
                                     { &of_kpak, times_kpak },
                                     { &of_pvt, times_pvt } };
    mcx_jacobian j = mcx_sum_of_multiples(&d->curve.field, products, G_N_ELEMENTS(products), SCALAR_DIGITS);
    return x_matches(&d->curve.field, &j, r);
}

bool mcx_eccsi_is_point(mcx_bytes point)
{
    mcx_point read;

    return mcx_point_read(&p256()->curve, &read, point);
}
