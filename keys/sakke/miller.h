/* The functions that Miller's algorithm multiplies together, for one fixed point of the SAKKE curve.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_SAKKE_MILLER_H
#define MCX_KEYS_SAKKE_MILLER_H

#include "keys/sakke/curve.h"

/* The numbers of coefficients of the two kinds of function. */
enum {
    MCX_MILLER_LINE = 2,     /* for a doubling */
    MCX_MILLER_PARABOLA = 3, /* for a doubling and the addition after it */
};

/* One function for each doubling, about 300 kB in all. At the distorted point (-x, iy), and apart from a
 * factor in F_p, a function with coefficients c has the value (c[0] + c[1] x + c[2] x^2) / y + i. */
typedef struct {
    size_t count;
    uint8_t sizes[MCX_FIELD_MAX_BITS];
    size_t coefficient_count;
    mcx_residue coefficients[]; /* of one function after another */
} mcx_miller_table;

/* NULL unless the point, which is on the curve, has order q. */
mcx_miller_table *mcx_miller_table_new(const mcx_point *fixed);

/* Wipes it. Takes NULL. */
void mcx_miller_table_free(mcx_miller_table *table);

#endif
