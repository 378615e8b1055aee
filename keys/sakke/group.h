/* The group of SAKKE parameter set 1 (RFC 6509 appendix A): the points of order q on y^2 = x^3 - 3x.
 * The whole curve has 4q points.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_SAKKE_GROUP_H
#define MCX_KEYS_SAKKE_GROUP_H

#include "keys/sakke/curve.h"

const mcx_curve *mcx_sakke_curve(void);

/* Whether a point of the curve has order q. */
bool mcx_group_contains(const mcx_point *point);

/* [scalar]P, for a scalar below q. */
mcx_jacobian mcx_group_multiple(const mpz_t scalar);

#endif
