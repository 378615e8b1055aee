/* Multiples of points, by signed windows.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_SAKKE_MULTIPLY_H
#define MCX_KEYS_SAKKE_MULTIPLY_H

#include "keys/sakke/curve.h"

enum {
    MCX_WINDOW_BITS = 5,
    MCX_ODD_MULTIPLES = 1 << (MCX_WINDOW_BITS - 2),
    MCX_MAX_DIGITS = MCX_FIELD_MAX_BITS,
};

/* [1]P, [3]P, [5]P and so on. */
typedef struct {
    mcx_point odd[MCX_ODD_MULTIPLES];
} mcx_multiples;

/* A point, times the scalar that digits of width MCX_WINDOW_BITS spell. */
typedef struct {
    const mcx_multiples *multiples;
    const int8_t *digits;
} mcx_product;

/* Writes the non-adjacent form of a scalar below 2^(MCX_MAX_DIGITS - 1), lowest digit first and padded with
 * zeros. Digits are 0 or odd, their size is below 2^(width - 1), and of any width in a row at most one is
 * not 0. Returns their number without the padding. */
size_t mcx_signed_digits(int8_t digits[MCX_MAX_DIGITS], const mpz_t scalar, unsigned width);

/* The point has a large order. */
void mcx_multiples_init(const mcx_prime_field *f, mcx_multiples *multiples, const mcx_point *point);

/* Adds up products, which share their doublings (Straus). Reads length digits of each. */
mcx_jacobian mcx_sum_of_multiples(const mcx_prime_field *f, const mcx_product *products, size_t count,
                                  size_t length);

#endif
