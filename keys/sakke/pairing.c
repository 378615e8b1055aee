/* The Tate-Lichtenbaum pairing of RFC 6508 3.2, and powers of g.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sakke/pairing.h"

#include "keys/base/crypto.h"
#include "keys/sakke/group.h"

/* <P, P> (RFC 6509 appendix A) */
static const char g_hex[] = "66FC2A432B6EA392148F15867D623068C6A87BD1FB94C41E27FABE658E015A87"
                            "371E94744C96FEDA449AE9563F8BC446CBFDA85D5D00EF577072DA8F541721BE"
                            "EE0FAED1828EAB90B99DFB0138C7843355DF0460B4A9FD74B4F1A32BCAFA1FFA"
                            "D682C033A7942BCCE3720F20B9B7B0403C8CAE87B7A0042ACDE0FAB36461EA46";

/* The comb of Lim and Lee for powers of g: an exponent is read as TEETH rows of COLUMNS bits. */
enum {
    TEETH = 8,
    COLUMNS = MCX_FIELD_MAX_BITS / TEETH,
    COMB_SIZE = 1 << TEETH,
};

/* re + i im in F_p^2, where a factor from F_p makes no difference. So every multiplier can be scaled to
 * the form t + i, which halves the cost of multiplying by it. */
typedef struct {
    mcx_residue re, im;
} ratio;

static void square(const mcx_prime_field *f, ratio *v)
{
    mcx_residue sum, difference;

    mcx_field_add(f, &sum, &v->re, &v->im);
    mcx_field_sub(f, &difference, &v->re, &v->im);
    mcx_field_mul(f, &v->im, &v->im, &v->re);
    mcx_field_add(f, &v->im, &v->im, &v->im);
    mcx_field_mul(f, &v->re, &sum, &difference);
}

/* By t + i. */
static void multiply(const mcx_prime_field *f, ratio *v, const mcx_residue *t)
{
    mcx_residue re_t, im_t;

    mcx_field_mul(f, &re_t, &v->re, t);
    mcx_field_mul(f, &im_t, &v->im, t);
    mcx_field_add(f, &im_t, &im_t, &v->re);
    mcx_field_sub(f, &v->re, &re_t, &v->im);
    v->im = im_t;
}

static void divide(const mcx_prime_field *f, mcx_residue *out, const mcx_residue *a, const mcx_residue *b)
{
    mcx_field_invert(f, out, b);
    mcx_field_mul(f, out, out, a);
}

/* Nothing here divides by 0. A point of order q has y != 0, no factor t + i is 0, and re = 0 would make
 * the result an element of order 2. */
bool mcx_pairing(const mcx_miller_table *fixed, const mcx_point *other, mcx_residue *value)
{
    const mcx_prime_field *f = &mcx_sakke_curve()->field;
    const mcx_residue *coefficients = fixed->coefficients;
    mcx_factor powers[MCX_MILLER_PARABOLA]; /* x^k / y */
    ratio v = { .re = f->one };
    mcx_residue t;

    if (!mcx_group_contains(other))
        return false;
    mcx_field_invert(f, &t, &other->y);
    for (size_t k = 0; k < G_N_ELEMENTS(powers); k++) {
        mcx_factor_init(f, &powers[k], &t);
        mcx_field_mul(f, &t, &t, &other->x);
    }
    for (size_t i = 0; i < fixed->count; i++) {
        mcx_field_dot(f, &t, coefficients, powers, fixed->sizes[i]);
        coefficients += fixed->sizes[i];
        square(f, &v);
        multiply(f, &v, &t);
    }
    square(f, &v); /* to the power (p + 1) / q = 4 */
    square(f, &v);
    divide(f, value, &v.im, &v.re);
    mcx_wipe(&v, sizeof v);
    return true;
}

/* comb[column] + i is the product of g^(2^(COLUMNS * tooth)) over the teeth that are set in column. */
static void build_comb(const mcx_prime_field *f, mcx_residue comb[COMB_SIZE])
{
    ratio *products = g_new(ratio, COMB_SIZE);
    ratio base = { f->one, mcx_field_constant(f, g_hex) };

    products[0] = (ratio){ .re = f->one };
    for (size_t top = 1; top < COMB_SIZE; top *= 2) {
        mcx_residue t;

        for (int i = 0; top > 1 && i < COLUMNS; i++)
            square(f, &base);
        divide(f, &t, &base.re, &base.im);
        for (size_t rest = 0; rest < top; rest++) {
            products[top + rest] = products[rest];
            multiply(f, &products[top + rest], &t);
            comb[top + rest] = products[top + rest].im;
        }
    }
    /* The empty product has no such form, and is never looked up. */
    mcx_field_invert_all(f, comb + 1, COMB_SIZE - 1);
    for (size_t column = 1; column < COMB_SIZE; column++)
        mcx_field_mul(f, &comb[column], &comb[column], &products[column].re);
    g_free(products);
}

static const mcx_residue *the_comb(void)
{
    static mcx_residue comb[COMB_SIZE];
    static gsize ready;

    if (g_once_init_enter(&ready)) {
        build_comb(&mcx_sakke_curve()->field, comb);
        g_once_init_leave(&ready, 1);
    }
    return comb;
}

bool mcx_pairing_is_g(const mcx_residue *value)
{
    const mcx_prime_field *f = &mcx_sakke_curve()->field;
    const mcx_residue g = mcx_field_constant(f, g_hex);

    return mcx_field_equal(f, value, &g);
}

bool mcx_pairing_is_power_of_g(const mcx_residue *value, const mpz_t exponent)
{
    const mcx_prime_field *f = &mcx_sakke_curve()->field;
    const mcx_residue *comb = the_comb();
    ratio v = { .re = f->one };

    for (size_t bit = COLUMNS; bit-- > 0;) {
        int column = 0;

        for (size_t tooth = 0; tooth < TEETH; tooth++)
            column |= mpz_tstbit(exponent, tooth * COLUMNS + bit) << tooth;
        square(f, &v);
        if (column != 0)
            multiply(f, &v, &comb[column]);
    }
    mcx_field_mul(f, &v.re, &v.re, value);

    bool equal = mcx_field_equal(f, &v.re, &v.im);
    mcx_wipe(&v, sizeof v);
    return equal;
}
