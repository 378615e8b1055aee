/* Points of a curve y^2 = x^3 - 3x + b. The curves of SAKKE and of ECCSI both have this form.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_SAKKE_CURVE_H
#define MCX_KEYS_SAKKE_CURVE_H

#include "keys/sakke/field.h"

/* Never the point at infinity. */
typedef struct {
    mcx_residue x, y;
} mcx_point;

/* The point (x / z^2, y / z^3). With z = 0 it is the point at infinity. */
typedef struct {
    mcx_residue x, y, z;
} mcx_jacobian;

typedef struct {
    mcx_prime_field field;
    mcx_residue b;
    mcx_point generator;
    mpz_t order; /* of the generator */
} mcx_curve;

/* In hex. */
typedef struct {
    const char *prime, *b, *x, *y, *order;
} mcx_curve_parameters;

/* What the pairing needs to know of a doubling or an addition: the slope of its line is rise / z, for the
 * new z, and that z is the old one times z_factor. It has no meaning if a point was at infinity, or if a
 * point was added to itself. */
typedef struct {
    mcx_residue rise, z_factor;
} mcx_curve_step;

/* A curve lasts as long as the process. */
void mcx_curve_init(mcx_curve *curve, const mcx_curve_parameters *parameters);

/* Reads untrusted octets, 04 || x || y. False unless they are a point of the curve. */
bool mcx_point_read(const mcx_curve *curve, mcx_point *point, mcx_bytes octets);

/* out has room for 1 + 2 * f->octets. */
void mcx_point_write(const mcx_prime_field *f, uint8_t *out, const mcx_point *point);

bool mcx_point_equal(const mcx_prime_field *f, const mcx_point *a, const mcx_point *b);

mcx_point mcx_point_negated(const mcx_prime_field *f, const mcx_point *point);

mcx_jacobian mcx_jacobian_of(const mcx_prime_field *f, const mcx_point *point);

/* False for the point at infinity. */
bool mcx_point_of(const mcx_prime_field *f, mcx_point *out, const mcx_jacobian *point);

/* The same for a caller that has 1 / z. */
void mcx_point_scale(const mcx_prime_field *f, mcx_point *out, const mcx_jacobian *point,
                     const mcx_residue *z_inverse);

/* Both work in place and are right for all points. step may be NULL. */
void mcx_point_double(const mcx_prime_field *f, mcx_jacobian *sum, mcx_curve_step *step);
void mcx_point_add(const mcx_prime_field *f, mcx_jacobian *sum, const mcx_point *term, mcx_curve_step *step);

#endif
