/* Thin wrappers over libgcrypt, and the key derivation function of TS 33.180 annex F.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_BASE_CRYPTO_H
#define MCX_KEYS_BASE_CRYPTO_H

#include "keys/base/bytes.h"

typedef enum {
    MCX_UNTRIED, /* what the check needs is not there */
    MCX_VERIFIES,
    MCX_DOES_NOT_VERIFY,
} mcx_proof;

enum {
    MCX_SHA256_LEN = 32,
    MCX_GCM_TAG_LEN = 16,
    MCX_MAX_KEY_LEN = 32,
};

/* A symmetric key or a salt. */
typedef struct {
    uint8_t octets[MCX_MAX_KEY_LEN];
    size_t len;
} mcx_secret;

static inline mcx_bytes mcx_secret_view(const mcx_secret *secret)
{
    return (mcx_bytes){ secret->octets, secret->len };
}

/* False, with *secret unchanged, if octets is too long. */
bool mcx_secret_set(mcx_secret *secret, mcx_bytes octets);

/* For programs other than Wireshark, which starts libgcrypt itself. */
void mcx_crypto_init(void);

/* Zeroes memory in a way that the compiler does not remove. */
void mcx_wipe(void *memory, size_t len);

/* As g_bytes_new_take, but the octets are wiped when the last reference goes. */
GBytes *mcx_secret_bytes_take(void *octets, size_t len);
GBytes *mcx_secret_bytes_copy(mcx_bytes octets);

/* Both work on the concatenation of at most 15 parts. out has room for the digest of the algorithm,
 * a GCRY_MD_ value. */
void mcx_sha256(const mcx_bytes *parts, size_t count, uint8_t out[MCX_SHA256_LEN]);
void mcx_hmac(int algorithm, mcx_bytes key, const mcx_bytes *parts, size_t count, uint8_t *out);

/* The FC values of TS 33.180 F.1. */
typedef enum {
    MCX_KDF_USER_SALT = 0x50,
    MCX_KDF_XML_CIPHER = 0x51,
    MCX_KDF_XML_INTEGRITY = 0x52,
    MCX_KDF_PAYLOAD_CIPHER = 0x53,
} mcx_kdf_use;

/* The last len octets (at most 32) of HMAC-SHA-256(key, FC || P0 || L0 [|| P1 || L1]).
 * An empty p1 is left out. */
mcx_secret mcx_kdf(mcx_bytes key, mcx_kdf_use use, mcx_bytes p0, mcx_bytes p1, size_t len);

/* The GCRY_CIPHER_ value for a key of 16 or 32 octets. */
int mcx_aes_for(size_t key_len);

/* Opens sealed, which is ciphertext followed by a 16-octet tag, with AES-GCM.
 * NULL unless the key has 16 or 32 octets and the tag verifies. */
GBytes *mcx_gcm_open(mcx_bytes key, mcx_bytes iv, mcx_bytes aad, mcx_bytes sealed);

#endif
