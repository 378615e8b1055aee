/* Multiples of points, by signed windows.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sakke/multiply.h"

size_t mcx_signed_digits(int8_t digits[MCX_MAX_DIGITS], const mpz_t scalar, unsigned width)
{
    size_t bits = mpz_sizeinbase(scalar, 2), length = 0;
    int carry = 0;

    g_assert(bits < MCX_MAX_DIGITS && width >= 2 && width <= MCX_WINDOW_BITS);
    memset(digits, 0, MCX_MAX_DIGITS);
    for (size_t at = 0; at <= bits;) {
        int window = carry;

        if (mpz_tstbit(scalar, at) == carry) {
            at++;
            continue;
        }
        for (unsigned i = 0; i < width; i++)
            window += mpz_tstbit(scalar, at + i) << i;
        carry = window >> (width - 1);
        digits[at] = (int8_t)(window - (carry << width));
        length = at + 1;
        at += width;
    }
    return length;
}

void mcx_multiples_init(const mcx_prime_field *f, mcx_multiples *multiples, const mcx_point *point)
{
    mcx_jacobian sums[MCX_ODD_MULTIPLES] = { mcx_jacobian_of(f, point) };
    mcx_residue z_inverses[MCX_ODD_MULTIPLES] = { f->one };
    mcx_jacobian doubled = sums[0];
    mcx_point twice;

    mcx_point_double(f, &doubled, NULL);
    mcx_point_of(f, &twice, &doubled);
    for (size_t i = 1; i < MCX_ODD_MULTIPLES; i++) {
        sums[i] = sums[i - 1];
        mcx_point_add(f, &sums[i], &twice, NULL);
        z_inverses[i] = sums[i].z;
    }
    mcx_field_invert_all(f, z_inverses, MCX_ODD_MULTIPLES);
    for (size_t i = 0; i < MCX_ODD_MULTIPLES; i++)
        mcx_point_scale(f, &multiples->odd[i], &sums[i], &z_inverses[i]);
}

static void add_digit(const mcx_prime_field *f, mcx_jacobian *sum, const mcx_multiples *multiples, int digit)
{
    if (digit > 0) {
        mcx_point_add(f, sum, &multiples->odd[digit / 2], NULL);
    } else if (digit < 0) {
        mcx_point negated = mcx_point_negated(f, &multiples->odd[-digit / 2]);

        mcx_point_add(f, sum, &negated, NULL);
    }
}

mcx_jacobian mcx_sum_of_multiples(const mcx_prime_field *f, const mcx_product *products, size_t count,
                                  size_t length)
{
    mcx_jacobian sum = { .x = f->one, .y = f->one };

    while (length-- > 0) {
        mcx_point_double(f, &sum, NULL);
        for (size_t i = 0; i < count; i++)
            add_digit(f, &sum, products[i].multiples, products[i].digits[length]);
    }
    return sum;
}
