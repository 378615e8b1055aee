/* Prime fields in Montgomery form.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sakke/field.h"

#include "keys/base/crypto.h"

G_STATIC_ASSERT(GMP_NAIL_BITS == 0);

/* The limbs by which the sum in mcx_field_dot is longer than p, and that its reduction takes off again. */
enum {
    DOT_EXCESS = 2
};

static const mcx_residue zero;

void mcx_integer_init(mpz_t number, mcx_bytes octets)
{
    mpz_init(number);
    if (octets.len > 0)
        mpz_import(number, octets.len, 1, 1, 0, 0, octets.data);
}

void mcx_integer_wipe(mpz_t number)
{
    size_t size = mpz_size(number);

    if (size > 0)
        mcx_wipe(mpz_limbs_modify(number, (mp_size_t)size), size * sizeof(mp_limb_t));
    mpz_clear(number);
}

/* These two move between limbs and integers as they are, with no factor R. */
static mpz_srcptr as_integer(const mcx_prime_field *f, mpz_t view, const mcx_residue *a)
{
    return mpz_roinit_n(view, a->limbs, f->size);
}

static void set_limbs(mcx_residue *out, const mpz_t number)
{
    *out = zero;
    memcpy(out->limbs, mpz_limbs_read(number), mpz_size(number) * sizeof(mp_limb_t));
}

/* Newton's iteration: each round doubles the number of low bits that are right. */
static mp_limb_t invert_limb(mp_limb_t odd)
{
    mp_limb_t inverse = 1;

    for (int bits = 1; bits < GMP_NUMB_BITS; bits *= 2)
        inverse *= 2 - odd * inverse;
    return inverse;
}

void mcx_field_init(mcx_prime_field *f, const char *prime_hex)
{
    mcx_residue *const powers_of_r[] = { &f->one, &f->r_squared, &f->r_cubed };
    mpz_t prime, power;

    mpz_init_set_str(prime, prime_hex, 16);
    size_t bits = mpz_sizeinbase(prime, 2);
    g_assert(bits % 64 == 0 && bits <= MCX_FIELD_MAX_BITS);
    f->size = (mp_size_t)(bits / GMP_NUMB_BITS);
    f->octets = bits / 8;
    set_limbs(&f->prime, prime);
    f->minus_inverse = 0 - invert_limb(f->prime.limbs[0]);

    mpz_init_set_ui(power, 1);
    for (size_t i = 0; i < G_N_ELEMENTS(powers_of_r); i++) {
        mpz_mul_2exp(power, power, bits);
        mpz_mod(power, power, prime);
        set_limbs(powers_of_r[i], power);
    }
    mpz_clears(prime, power, NULL);
}

/* Brings a value of a few times p, whose top limb is carry, below p. */
static void settle(const mcx_prime_field *f, mcx_residue *a, mp_limb_t carry)
{
    while (carry != 0 || mpn_cmp(a->limbs, f->prime.limbs, f->size) >= 0)
        carry -= mpn_sub_n(a->limbs, a->limbs, f->prime.limbs, f->size);
}

/* Montgomery's reduction: divides a number of twice the size, with carry on top, by R. Each round clears
 * one low limb, which then keeps that round's carry, so that all the carries are added in one go. */
static void reduce(const mcx_prime_field *f, mcx_residue *out, mp_limb_t *wide, mp_limb_t carry)
{
    for (mp_size_t i = 0; i < f->size; i++)
        wide[i] = mpn_addmul_1(wide + i, f->prime.limbs, f->size, wide[i] * f->minus_inverse);
    settle(f, out, carry + mpn_add_n(out->limbs, wide + f->size, wide, f->size));
}

static void from_integer(const mcx_prime_field *f, mcx_residue *out, const mpz_t number)
{
    set_limbs(out, number);
    mcx_field_mul(f, out, out, &f->r_squared);
}

static mcx_residue without_r(const mcx_prime_field *f, const mcx_residue *a)
{
    mcx_residue plain = { { 1 } };

    mcx_field_mul(f, &plain, &plain, a);
    return plain;
}

bool mcx_field_read(const mcx_prime_field *f, mcx_residue *out, mcx_bytes octets)
{
    mpz_t number, prime;

    if (octets.len != f->octets)
        return false;
    mcx_integer_init(number, octets);
    bool in_range = mpz_cmp(number, as_integer(f, prime, &f->prime)) < 0;
    if (in_range)
        from_integer(f, out, number);
    mcx_integer_wipe(number);
    return in_range;
}

void mcx_field_write(const mcx_prime_field *f, uint8_t *out, const mcx_residue *a)
{
    mcx_residue plain = without_r(f, a);

    for (mp_size_t i = 0; i < f->size; i++)
        mcx_put_uint(out + i * sizeof(mp_limb_t), sizeof(mp_limb_t), plain.limbs[f->size - 1 - i]);
    mcx_wipe(&plain, sizeof plain);
}

mcx_residue mcx_field_constant(const mcx_prime_field *f, const char *hex)
{
    mcx_residue constant;
    mpz_t number;

    mpz_init_set_str(number, hex, 16);
    from_integer(f, &constant, number);
    mpz_clear(number);
    return constant;
}

bool mcx_field_is_zero(const mcx_prime_field *f, const mcx_residue *a)
{
    return mpn_zero_p(a->limbs, f->size);
}

bool mcx_field_equal(const mcx_prime_field *f, const mcx_residue *a, const mcx_residue *b)
{
    return mpn_cmp(a->limbs, b->limbs, f->size) == 0;
}

bool mcx_field_is_square(const mcx_prime_field *f, const mcx_residue *a)
{
    mpz_t value, prime;

    /* R is an even power of 2, so it does not change the answer. */
    return mpz_jacobi(as_integer(f, value, a), as_integer(f, prime, &f->prime)) == 1;
}

void mcx_field_add(const mcx_prime_field *f, mcx_residue *out, const mcx_residue *a, const mcx_residue *b)
{
    settle(f, out, mpn_add_n(out->limbs, a->limbs, b->limbs, f->size));
}

void mcx_field_sub(const mcx_prime_field *f, mcx_residue *out, const mcx_residue *a, const mcx_residue *b)
{
    if (mpn_sub_n(out->limbs, a->limbs, b->limbs, f->size))
        mpn_add_n(out->limbs, out->limbs, f->prime.limbs, f->size);
}

void mcx_field_negate(const mcx_prime_field *f, mcx_residue *out, const mcx_residue *a)
{
    mcx_field_sub(f, out, &zero, a);
}

void mcx_field_mul(const mcx_prime_field *f, mcx_residue *out, const mcx_residue *a, const mcx_residue *b)
{
    mp_limb_t wide[2 * MCX_FIELD_MAX_LIMBS];

    mpn_mul_n(wide, a->limbs, b->limbs, f->size);
    reduce(f, out, wide, 0);
}

void mcx_field_square(const mcx_prime_field *f, mcx_residue *out, const mcx_residue *a)
{
    mp_limb_t wide[2 * MCX_FIELD_MAX_LIMBS];

    mpn_sqr(wide, a->limbs, f->size);
    reduce(f, out, wide, 0);
}

void mcx_field_sum_of_products(const mcx_prime_field *f, mcx_residue *out, const mcx_residue *a,
                               const mcx_residue *b, const mcx_residue *c, const mcx_residue *d)
{
    mp_limb_t first[2 * MCX_FIELD_MAX_LIMBS], second[2 * MCX_FIELD_MAX_LIMBS];

    mpn_mul_n(first, a->limbs, b->limbs, f->size);
    mpn_mul_n(second, c->limbs, d->limbs, f->size);
    reduce(f, out, first, mpn_add_n(first, first, second, 2 * f->size));
}

/* for_limb[i] is the value times base^(i + DOT_EXCESS) / R. */
void mcx_factor_init(const mcx_prime_field *f, mcx_factor *factor, const mcx_residue *value)
{
    const mcx_residue excess = { .limbs[DOT_EXCESS] = 1 };
    mcx_residue base = { .limbs[1] = 1 };

    mcx_field_mul(f, &base, &base, &f->r_squared);
    mcx_field_mul(f, &factor->for_limb[0], value, &excess);
    for (mp_size_t i = 1; i < f->size; i++)
        mcx_field_mul(f, &factor->for_limb[i], &factor->for_limb[i - 1], &base);
}

/* Adds row * multiplier to a sum that is two limbs longer than the row. */
static void add_row(const mcx_prime_field *f, mp_limb_t *sum, const mcx_residue *row, mp_limb_t multiplier)
{
    mp_limb_t carry = mpn_addmul_1(sum, row->limbs, f->size, multiplier);

    sum[f->size] += carry;
    sum[f->size + 1] += sum[f->size] < carry;
}

void mcx_field_dot(const mcx_prime_field *f, mcx_residue *out, const mcx_residue *a, const mcx_factor *b,
                   size_t count)
{
    mp_limb_t sum[DOT_EXCESS + MCX_FIELD_MAX_LIMBS + 1] = { 0 };

    for (size_t term = 0; term < count; term++) {
        for (mp_size_t i = 0; i < f->size; i++)
            add_row(f, sum, &b[term].for_limb[i], a[term].limbs[i]);
    }
    for (size_t i = 0; i < DOT_EXCESS; i++)
        add_row(f, sum + i, &f->prime, sum[i] * f->minus_inverse);
    mpn_copyi(out->limbs, sum + DOT_EXCESS, f->size);
    settle(f, out, sum[DOT_EXCESS + f->size]);
}

void mcx_field_power(const mcx_prime_field *f, mcx_residue *out, const mcx_residue *a, const mpz_t exponent)
{
    mcx_residue plain = without_r(f, a);
    mpz_t power, base, prime;

    mpz_init(power);
    mpz_powm(power, as_integer(f, base, &plain), exponent, as_integer(f, prime, &f->prime));
    from_integer(f, out, power);
    mcx_integer_wipe(power);
}

void mcx_field_invert(const mcx_prime_field *f, mcx_residue *out, const mcx_residue *a)
{
    mpz_t inverse, value, prime;

    mpz_init(inverse);
    if (!mpz_invert(inverse, as_integer(f, value, a), as_integer(f, prime, &f->prime)))
        mpz_set_ui(inverse, 0);
    set_limbs(out, inverse);
    mcx_field_mul(f, out, out, &f->r_cubed); /* from 1 / (x R) to R / x */
    mcx_integer_wipe(inverse);
}

void mcx_field_invert_all(const mcx_prime_field *f, mcx_residue *values, size_t count)
{
    mcx_residue *products = g_new(mcx_residue, count);
    mcx_residue inverse;

    products[0] = values[0];
    for (size_t i = 1; i < count; i++)
        mcx_field_mul(f, &products[i], &products[i - 1], &values[i]);
    mcx_field_invert(f, &inverse, &products[count - 1]);
    for (size_t i = count - 1; i > 0; i--) {
        mcx_residue value = values[i];

        mcx_field_mul(f, &values[i], &inverse, &products[i - 1]);
        mcx_field_mul(f, &inverse, &inverse, &value);
    }
    values[0] = inverse;
    g_free(products);
}
