/* What a KMS issues (TS 33.180 annex D).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_STORE_KMS_MATERIAL_H
#define MCX_KEYS_STORE_KMS_MATERIAL_H

#include "keys/sakke/uid.h"

/* Views and strings are borrowed. Points are on their curves. */

typedef struct {
    const char *kms_uri;
    mcx_key_periods periods;
    mcx_bytes public_key; /* Z, or empty */
    mcx_bytes kpak;       /* or empty */
} mcx_kms_certificate;

typedef struct {
    unsigned line;
    const char *kms_uri;
    const char *user_uri; /* or NULL */
    bool has_uid, has_period;
    mcx_uid uid;
    uint64_t period;
    mcx_bytes identifier; /* the UserID when it is of format 1, else empty */
    mcx_bytes rsk;
} mcx_key_set;

typedef struct {
    bool has_id;
    uint32_t id;
    char *name; /* or NULL */
    mcx_secret key;
} mcx_transport_key;

#endif
