/* The key parameters of an I_MESSAGE (TS 33.180 E.6).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_MIKEY_PARAMETERS_H
#define MCX_KEYS_MIKEY_PARAMETERS_H

#include "keys/base/bytes.h"

enum {
    MCX_STATUS_NOT_REVOKED = 1,
    MCX_STATUS_SHARED_WITH_GATEWAY = 2,
};

/* Views into the plaintext. */
typedef struct {
    mcx_bytes key_type, status, activation, expiry, text;
    mcx_bytes groups; /* for mcx_parameters_take_group; empty if there are none */
} mcx_key_parameters;

/* Whether the extension's data is long enough to be a protected payload. Early senders put it in clear. */
bool mcx_parameters_are_protected(mcx_bytes data);

/* Opens that protected payload. NULL unless the tag verifies. */
GBytes *mcx_parameters_open(mcx_bytes data, mcx_bytes key);

/* with_groups: the key is a GMK, MKFC or MuSiK, which alone have group IDs. */
bool mcx_parameters_parse(mcx_bytes plaintext, bool with_groups, mcx_key_parameters *parameters);

bool mcx_parameters_take_group(mcx_bytes *groups, mcx_bytes *uri);

#endif
