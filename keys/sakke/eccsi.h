/* ECCSI verification (RFC 6507 5.2.2) on P-256 with SHA-256.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_SAKKE_ECCSI_H
#define MCX_KEYS_SAKKE_ECCSI_H

#include "keys/base/bytes.h"

enum {
    MCX_ECCSI_POINT_LEN = 65,
    MCX_ECCSI_SIGNATURE_LEN = 129, /* r || s || PVT */
};

/* All four are untrusted and may have any length. */
bool mcx_eccsi_verify(mcx_bytes kpak, mcx_bytes identifier, mcx_bytes message, mcx_bytes signature);

bool mcx_eccsi_is_point(mcx_bytes point);

#endif
