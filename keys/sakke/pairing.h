/* The pairing of SAKKE (RFC 6508 3.2). Its values are written as one field element, as in RFC 6508 2.1.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_SAKKE_PAIRING_H
#define MCX_KEYS_SAKKE_PAIRING_H

#include "keys/sakke/miller.h"

/* <other, fixed>, which is <fixed, other> too. False unless other, which is on the curve, has order q. */
bool mcx_pairing(const mcx_miller_table *fixed, const mcx_point *other, mcx_residue *value);

/* Whether value is g, or g^exponent for an exponent below q. */
bool mcx_pairing_is_g(const mcx_residue *value);
bool mcx_pairing_is_power_of_g(const mcx_residue *value, const mpz_t exponent);

#endif
