/* Prime fields of up to 1024 bits, in Montgomery form on GMP's mpn layer.
 *
 * Time depends on the values, here and in all that builds on it: the keys are a test lab's own, and the
 * work is done on a recording, where the other party cannot time it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_SAKKE_FIELD_H
#define MCX_KEYS_SAKKE_FIELD_H

#include "keys/base/bytes.h"

#include <gmp.h>

enum {
    MCX_FIELD_MAX_BITS = 1024,
    MCX_FIELD_MAX_LIMBS = MCX_FIELD_MAX_BITS / GMP_NUMB_BITS,
};

/* Holds x * R mod p for the value x, where R = 2^(bits of p). It is always below p. All zero is 0. */
typedef struct {
    mp_limb_t limbs[MCX_FIELD_MAX_LIMBS];
} mcx_residue;

typedef struct {
    mp_size_t size; /* limbs in use */
    size_t octets;
    mcx_residue prime;
    mp_limb_t minus_inverse; /* -1 / p, modulo the limb base */
    mcx_residue one, r_squared, r_cubed;
} mcx_prime_field;

/* An element that many others are multiplied by. It is kept already shifted and reduced for each of their
 * limbs, so that a product needs almost no reduction. */
typedef struct {
    mcx_residue for_limb[MCX_FIELD_MAX_LIMBS];
} mcx_factor;

/* Initialises number with the big-endian value of octets. */
void mcx_integer_init(mpz_t number, mcx_bytes octets);

/* As mpz_clear, but wipes the value first. */
void mcx_integer_wipe(mpz_t number);

/* The prime has a multiple of 64 bits. */
void mcx_field_init(mcx_prime_field *f, const char *prime_hex);

/* The f->octets big-endian octets of a value. Reading fails if it is not below p. */
bool mcx_field_read(const mcx_prime_field *f, mcx_residue *out, mcx_bytes octets);
void mcx_field_write(const mcx_prime_field *f, uint8_t *out, const mcx_residue *a);

mcx_residue mcx_field_constant(const mcx_prime_field *f, const char *hex);

bool mcx_field_is_zero(const mcx_prime_field *f, const mcx_residue *a);
bool mcx_field_equal(const mcx_prime_field *f, const mcx_residue *a, const mcx_residue *b);

/* 0 does not count as a square. */
bool mcx_field_is_square(const mcx_prime_field *f, const mcx_residue *a);

/* From here on, out may be the same as any operand. */
void mcx_field_add(const mcx_prime_field *f, mcx_residue *out, const mcx_residue *a, const mcx_residue *b);
void mcx_field_sub(const mcx_prime_field *f, mcx_residue *out, const mcx_residue *a, const mcx_residue *b);
void mcx_field_negate(const mcx_prime_field *f, mcx_residue *out, const mcx_residue *a);
void mcx_field_mul(const mcx_prime_field *f, mcx_residue *out, const mcx_residue *a, const mcx_residue *b);
void mcx_field_square(const mcx_prime_field *f, mcx_residue *out, const mcx_residue *a);

/* a * b + c * d, for one reduction less than two multiplications take. */
void mcx_field_sum_of_products(const mcx_prime_field *f, mcx_residue *out, const mcx_residue *a,
                               const mcx_residue *b, const mcx_residue *c, const mcx_residue *d);

void mcx_factor_init(const mcx_prime_field *f, mcx_factor *factor, const mcx_residue *value);

/* a[0] * b[0] + a[1] * b[1] + ..., for a few terms. */
void mcx_field_dot(const mcx_prime_field *f, mcx_residue *out, const mcx_residue *a, const mcx_factor *b,
                   size_t count);

void mcx_field_power(const mcx_prime_field *f, mcx_residue *out, const mcx_residue *a, const mpz_t exponent);

/* 0 gives 0. */
void mcx_field_invert(const mcx_prime_field *f, mcx_residue *out, const mcx_residue *a);

/* Inverts at least one value in place, for the price of one inversion. None may be 0. */
void mcx_field_invert_all(const mcx_prime_field *f, mcx_residue *values, size_t count);

#endif
