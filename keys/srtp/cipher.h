/* Verifies and decrypts one SRTP or SRTCP packet (RFC 7714, RFC 3711).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_SRTP_CIPHER_H
#define MCX_KEYS_SRTP_CIPHER_H

#include "keys/srtp/derive.h"
#include "keys/srtp/trailer.h"

enum {
    MCX_IV_MAX_LEN = 16
};

/* What SRTCP with AES-GCM authenticates. */
typedef enum {
    MCX_AAD_STANDARD,
    MCX_AAD_WITH_NAME, /* the APP name stays in clear */
    MCX_AAD_SWAPPED_INDEX,
} mcx_aad_form;

typedef struct {
    mcx_suite suite;
    mcx_aad_form aad;
    mcx_session_keys keys;
    struct gcry_cipher_handle *aes;
} mcx_cipher;

/* Makes a cipher ready whose other members are set. Clearing wipes it, and is safe after a failure. */
bool mcx_cipher_start(mcx_cipher *cipher);
void mcx_cipher_clear(mcx_cipher *cipher);

/* counter is the ROC of SRTP, or the index of SRTCP. Returns the length of the IV. */
size_t mcx_cipher_iv(const mcx_cipher *cipher, const mcx_packet *packet, uint32_t counter,
                     uint8_t iv[MCX_IV_MAX_LEN]);

/* The ROC or SRTCP index that the trailer carries; estimate if it has none. */
uint32_t mcx_trailer_counter(const mcx_packet *packet, const mcx_trailer *trailer, uint32_t estimate);

/* trailer is that of packet. out has room for trailer->body.len octets.
 *
 * True: the tag verifies, and out holds the packet as it was before protection.
 * False: out holds no plaintext, and the caller may try another key or ROC. */
bool mcx_cipher_open(const mcx_cipher *cipher, const mcx_packet *packet, const mcx_trailer *trailer,
                     uint32_t counter, uint8_t *out);

#endif
