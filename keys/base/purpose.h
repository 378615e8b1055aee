/* The kinds of key, numbered by their purpose tags (TS 33.180 annex G).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_BASE_PURPOSE_H
#define MCX_KEYS_BASE_PURPOSE_H

#include <stdint.h>

typedef enum {
    MCX_GMK,
    MCX_PCK,
    MCX_CSK,
    MCX_SPK,
    MCX_MKFC,
    MCX_MSCCK,
    MCX_MUSIK,
    MCX_PURPOSE_COUNT,
} mcx_purpose;

/* May be above the defined tags. */
static inline mcx_purpose mcx_purpose_of(uint32_t key_id)
{
    return (mcx_purpose)(key_id >> 28);
}

static inline const char *mcx_purpose_name(mcx_purpose purpose)
{
    static const char *const names[] = { "GMK", "PCK", "CSK", "SPK", "MKFC", "MSCCK", "MuSiK" };

    return purpose < MCX_PURPOSE_COUNT ? names[purpose] : "key";
}

#endif
