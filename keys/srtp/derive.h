/* From a key and its RAND to SRTP session keys (RFC 3830 4.1, RFC 3711 4.3).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_SRTP_DERIVE_H
#define MCX_KEYS_SRTP_DERIVE_H

#include "keys/base/crypto.h"

#define MCX_PRF_TEK UINT32_C(0x2ad01c64)
#define MCX_PRF_SALT UINT32_C(0x39a2c14b)

/* What the MIKEY PRF works on. */
typedef struct {
    mcx_bytes key; /* at most 32 octets */
    mcx_bytes rand;
    uint32_t csb_id;
    uint8_t cs_id;
    bool sha1; /* PRF 0 */
} mcx_prf_input;

/* len is at most 32. */
mcx_secret mcx_mikey_prf(const mcx_prf_input *input, uint32_t constant, size_t len);

typedef struct {
    mcx_secret key, salt;
} mcx_master_key;

/* How the SRTP KDF is fed. All false is the standard for SRTP with AES-GCM. */
typedef struct {
    bool rtcp, counter_mode;
    bool salt_padded_in_front, label_in_octet_9;
} mcx_kdf_options;

typedef struct {
    mcx_secret key, salt;
    mcx_secret authentication_key; /* AES-CM only */
} mcx_session_keys;

/* The master key has 16 or 32 octets and the salt at most 14. False if libgcrypt fails. */
bool mcx_derive_session_keys(const mcx_master_key *master, mcx_kdf_options options,
                             mcx_session_keys *session);

#endif
