/* The MIKEY PRF and the SRTP KDF.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/srtp/derive.h"

#include <gcrypt.h>

enum {
    AES_BLOCK = 16,
    SHA1_LEN = 20,
};

mcx_secret mcx_mikey_prf(const mcx_prf_input *input, uint32_t constant, size_t len)
{
    int hash = input->sha1 ? GCRY_MD_SHA1 : GCRY_MD_SHA256;
    size_t hash_len = input->sha1 ? SHA1_LEN : MCX_SHA256_LEN;
    uint8_t label[9], chain[MCX_SHA256_LEN], output[2 * MCX_SHA256_LEN];
    mcx_secret derived = { .len = 0 };

    mcx_put_uint(label, 4, constant);
    label[4] = input->cs_id;
    mcx_put_uint(label + 5, 4, input->csb_id);
    const mcx_bytes parts[] = { { chain, hash_len }, MCX_BYTES(label), input->rand };
    for (size_t done = 0; done < len; done += hash_len) {
        /* A(1) = HMAC(key, label), and A(i) = HMAC(key, A(i - 1)) */
        mcx_hmac(hash, input->key, done == 0 ? parts + 1 : parts, done == 0 ? 2 : 1, chain);
        mcx_hmac(hash, input->key, parts, G_N_ELEMENTS(parts), output + done);
    }
    mcx_secret_set(&derived, (mcx_bytes){ output, len });
    mcx_wipe(chain, sizeof chain);
    mcx_wipe(output, sizeof output);
    return derived;
}

/* RFC 3711 4.3.3, with a key derivation rate of 0. */
static bool derive(gcry_cipher_hd_t aes, const mcx_secret *salt, mcx_kdf_options options, uint8_t label,
                   size_t len, mcx_secret *out)
{
    uint8_t counter[AES_BLOCK] = { 0 };

    memcpy(counter + (options.salt_padded_in_front ? 14 - salt->len : 0), salt->octets, salt->len);
    counter[options.label_in_octet_9 ? 9 : 7] ^= label + (options.rtcp ? 3 : 0);
    *out = (mcx_secret){ .len = len };
    return !gcry_cipher_setctr(aes, counter, sizeof counter) &&
           !gcry_cipher_encrypt(aes, out->octets, len, NULL, 0);
}

bool mcx_derive_session_keys(const mcx_master_key *master, mcx_kdf_options options, mcx_session_keys *session)
{
    gcry_cipher_hd_t aes;

    *session = (mcx_session_keys){ .key.len = 0 };
    if (gcry_cipher_open(&aes, mcx_aes_for(master->key.len), GCRY_CIPHER_MODE_CTR, 0))
        return false;
    bool derived = !gcry_cipher_setkey(aes, master->key.octets, master->key.len) &&
                   derive(aes, &master->salt, options, 0, master->key.len, &session->key) &&
                   derive(aes, &master->salt, options, 2, options.counter_mode ? 14 : 12, &session->salt) &&
                   (!options.counter_mode ||
                    derive(aes, &master->salt, options, 1, SHA1_LEN, &session->authentication_key));
    gcry_cipher_close(aes);
    return derived;
}
