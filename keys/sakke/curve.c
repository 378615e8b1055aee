/* Points of a curve y^2 = x^3 - 3x + b.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sakke/curve.h"

enum {
    UNCOMPRESSED = 0x04
};

void mcx_curve_init(mcx_curve *curve, const mcx_curve_parameters *parameters)
{
    mcx_field_init(&curve->field, parameters->prime);
    curve->b = mcx_field_constant(&curve->field, parameters->b);
    curve->generator.x = mcx_field_constant(&curve->field, parameters->x);
    curve->generator.y = mcx_field_constant(&curve->field, parameters->y);
    mpz_init_set_str(curve->order, parameters->order, 16);
}

static bool is_on_curve(const mcx_curve *curve, const mcx_point *point)
{
    const mcx_prime_field *f = &curve->field;
    mcx_residue left, right;

    mcx_field_square(f, &left, &point->y);
    mcx_field_square(f, &right, &point->x);
    for (int i = 0; i < 3; i++)
        mcx_field_sub(f, &right, &right, &f->one);
    mcx_field_mul(f, &right, &right, &point->x);
    mcx_field_add(f, &right, &right, &curve->b);
    return mcx_field_equal(f, &left, &right);
}

bool mcx_point_read(const mcx_curve *curve, mcx_point *point, mcx_bytes octets)
{
    const mcx_prime_field *f = &curve->field;
    uint8_t format;
    mcx_bytes x;

    return mcx_take_u8(&octets, &format) && format == UNCOMPRESSED && mcx_take(&octets, f->octets, &x) &&
           mcx_field_read(f, &point->x, x) && mcx_field_read(f, &point->y, octets) &&
           is_on_curve(curve, point);
}

void mcx_point_write(const mcx_prime_field *f, uint8_t *out, const mcx_point *point)
{
    out[0] = UNCOMPRESSED;
    mcx_field_write(f, out + 1, &point->x);
    mcx_field_write(f, out + 1 + f->octets, &point->y);
}

bool mcx_point_equal(const mcx_prime_field *f, const mcx_point *a, const mcx_point *b)
{
    return mcx_field_equal(f, &a->x, &b->x) && mcx_field_equal(f, &a->y, &b->y);
}

mcx_point mcx_point_negated(const mcx_prime_field *f, const mcx_point *point)
{
    mcx_point negated = *point;

    mcx_field_negate(f, &negated.y, &point->y);
    return negated;
}

mcx_jacobian mcx_jacobian_of(const mcx_prime_field *f, const mcx_point *point)
{
    return (mcx_jacobian){ point->x, point->y, f->one };
}

bool mcx_point_of(const mcx_prime_field *f, mcx_point *out, const mcx_jacobian *point)
{
    mcx_residue z_inverse;

    if (mcx_field_is_zero(f, &point->z))
        return false;
    mcx_field_invert(f, &z_inverse, &point->z);
    mcx_point_scale(f, out, point, &z_inverse);
    return true;
}

void mcx_point_scale(const mcx_prime_field *f, mcx_point *out, const mcx_jacobian *point,
                     const mcx_residue *z_inverse)
{
    mcx_residue scale;

    mcx_field_square(f, &scale, z_inverse);
    mcx_field_mul(f, &out->x, &point->x, &scale);
    mcx_field_mul(f, &scale, &scale, z_inverse);
    mcx_field_mul(f, &out->y, &point->y, &scale);
}

/* The end of both operations, given the old point (x, y) scaled to the new z, and the sum of the two
 * x-coordinates in that scale. y comes as the product -y = y_left * y_right, which saves a reduction. */
static void finish_step(const mcx_prime_field *f, mcx_jacobian *sum, const mcx_curve_step *step,
                        const mcx_residue *x, const mcx_residue *both_x, const mcx_residue *y_left,
                        const mcx_residue *y_right)
{
    mcx_residue run;

    mcx_field_square(f, &sum->x, &step->rise);
    mcx_field_sub(f, &sum->x, &sum->x, both_x);
    mcx_field_sub(f, &run, x, &sum->x);
    mcx_field_sum_of_products(f, &sum->y, &step->rise, &run, y_left, y_right);
    mcx_field_mul(f, &sum->z, &sum->z, &step->z_factor);
}

void mcx_point_double(const mcx_prime_field *f, mcx_jacobian *sum, mcx_curve_step *step)
{
    mcx_residue zz, plus, minus, two_yy, four_yy, x, both_x;
    mcx_curve_step unused;

    if (!step)
        step = &unused;
    /* rise = 3 (x + z^2) (x - z^2) */
    mcx_field_square(f, &zz, &sum->z);
    mcx_field_add(f, &plus, &sum->x, &zz);
    mcx_field_sub(f, &minus, &sum->x, &zz);
    mcx_field_mul(f, &plus, &plus, &minus);
    mcx_field_add(f, &step->rise, &plus, &plus);
    mcx_field_add(f, &step->rise, &step->rise, &plus);
    mcx_field_add(f, &step->z_factor, &sum->y, &sum->y);

    /* In the new scale the old point is (4 x y^2, 8 y^4). */
    mcx_field_square(f, &two_yy, &sum->y);
    mcx_field_add(f, &two_yy, &two_yy, &two_yy);
    mcx_field_add(f, &four_yy, &two_yy, &two_yy);
    mcx_field_mul(f, &x, &sum->x, &four_yy);
    mcx_field_add(f, &both_x, &x, &x);
    mcx_field_negate(f, &two_yy, &two_yy);
    finish_step(f, sum, step, &x, &both_x, &two_yy, &four_yy);
}

void mcx_point_add(const mcx_prime_field *f, mcx_jacobian *sum, const mcx_point *term, mcx_curve_step *step)
{
    mcx_residue hh, hhh, x, both_x, minus_y;
    mcx_point scaled;
    mcx_curve_step unused;

    if (!step)
        step = &unused;
    if (mcx_field_is_zero(f, &sum->z)) {
        *sum = mcx_jacobian_of(f, term);
        *step = (mcx_curve_step){ f->one, f->one };
        return;
    }
    /* Scaling by z, not by its inverse, gives term the denominators of sum. */
    const mcx_jacobian lifted = mcx_jacobian_of(f, term);
    mcx_point_scale(f, &scaled, &lifted, &sum->z);
    mcx_field_sub(f, &step->z_factor, &scaled.x, &sum->x);
    mcx_field_sub(f, &step->rise, &scaled.y, &sum->y);
    if (mcx_field_is_zero(f, &step->z_factor) && mcx_field_is_zero(f, &step->rise)) {
        mcx_point_double(f, sum, step);
        return;
    }

    /* With h for z_factor, the old point becomes (x h^2, y h^3), and term's x lies h^3 further. */
    mcx_field_square(f, &hh, &step->z_factor);
    mcx_field_mul(f, &hhh, &hh, &step->z_factor);
    mcx_field_mul(f, &x, &sum->x, &hh);
    mcx_field_add(f, &both_x, &x, &x);
    mcx_field_add(f, &both_x, &both_x, &hhh);
    mcx_field_negate(f, &minus_y, &sum->y);
    finish_step(f, sum, step, &x, &both_x, &minus_y, &hhh);
}
