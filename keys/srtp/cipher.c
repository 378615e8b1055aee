/* The two SRTP transforms.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/srtp/cipher.h"

#include <gcrypt.h>

enum {
    SHA1_LEN = 20,
    APP_HEADER_LEN = 12,
};

bool mcx_cipher_start(mcx_cipher *cipher)
{
    const mcx_secret *key = &cipher->keys.key;

    return !gcry_cipher_open(&cipher->aes, mcx_aes_for(key->len),
                             cipher->suite == MCX_AES_GCM ? GCRY_CIPHER_MODE_GCM : GCRY_CIPHER_MODE_CTR, 0) &&
           !gcry_cipher_setkey(cipher->aes, key->octets, key->len);
}

void mcx_cipher_clear(mcx_cipher *cipher)
{
    gcry_cipher_close(cipher->aes);
    mcx_wipe(cipher, sizeof *cipher);
}

/* RFC 7714 8.1 and 9.1, RFC 3711 4.1.1: SSRC and index, right-aligned under the salt. */
size_t mcx_cipher_iv(const mcx_cipher *cipher, const mcx_packet *packet, uint32_t counter,
                     uint8_t iv[MCX_IV_MAX_LEN])
{
    const mcx_secret *salt = &cipher->keys.salt;

    memset(iv, 0, MCX_IV_MAX_LEN);
    mcx_put_uint(iv + salt->len - 10, 4, packet->ssrc);
    mcx_put_uint(iv + salt->len - 6, 6,
                 packet->is_rtcp ? counter : (uint64_t)counter << 16 | packet->sequence);
    for (size_t i = 0; i < salt->len; i++)
        iv[i] ^= salt->octets[i];
    return cipher->suite == MCX_AES_GCM ? salt->len : MCX_IV_MAX_LEN;
}

uint32_t mcx_trailer_counter(const mcx_packet *packet, const mcx_trailer *trailer, uint32_t estimate)
{
    uint32_t word = (uint32_t)mcx_uint(trailer->counter);

    if (trailer->counter.len == 0)
        return estimate;
    return packet->is_rtcp ? word & ~MCX_SRTCP_E_FLAG : word;
}

static size_t clear_len(const mcx_cipher *cipher, const mcx_packet *packet, const mcx_trailer *trailer)
{
    if (!packet->is_rtcp)
        return packet->header_len;
    if (!(mcx_uint(trailer->counter) & MCX_SRTCP_E_FLAG))
        return trailer->body.len;
    return cipher->aad == MCX_AAD_WITH_NAME ? MIN(APP_HEADER_LEN, trailer->body.len) : MCX_RTCP_HEADER_LEN;
}

static bool authenticate_index(const mcx_cipher *cipher, mcx_bytes index_word)
{
    uint32_t word = (uint32_t)mcx_uint(index_word);
    uint8_t aad_end[MCX_COUNTER_LEN];

    mcx_put_uint(aad_end, sizeof aad_end,
                 cipher->aad == MCX_AAD_SWAPPED_INDEX ? GUINT32_SWAP_LE_BE(word) : word);
    return !gcry_cipher_authenticate(cipher->aes, aad_end, sizeof aad_end);
}

static bool open_gcm(const mcx_cipher *cipher, mcx_bytes clear, mcx_bytes index_word, mcx_bytes secret,
                     mcx_bytes tag, uint8_t *out)
{
    return !gcry_cipher_authenticate(cipher->aes, clear.data, clear.len) &&
           (index_word.len == 0 || authenticate_index(cipher, index_word)) &&
           !gcry_cipher_decrypt(cipher->aes, out, secret.len, secret.data, secret.len) &&
           !gcry_cipher_checktag(cipher->aes, tag.data, tag.len);
}

/* RFC 3711 4.2: the ROC, or the E flag and index, follows the packet. */
static bool hmac_verifies(const mcx_cipher *cipher, const mcx_packet *packet, const mcx_trailer *trailer,
                          uint32_t counter)
{
    uint8_t roc[MCX_COUNTER_LEN], mac[SHA1_LEN];

    mcx_put_uint(roc, sizeof roc, counter);
    const mcx_bytes parts[] = { trailer->body, packet->is_rtcp ? trailer->counter : MCX_BYTES(roc) };
    mcx_hmac(GCRY_MD_SHA1, mcx_secret_view(&cipher->keys.authentication_key), parts, G_N_ELEMENTS(parts),
             mac);
    return mcx_bytes_equal(trailer->tag, mcx_slice(MCX_BYTES(mac), 0, trailer->tag.len));
}

bool mcx_cipher_open(const mcx_cipher *cipher, const mcx_packet *packet, const mcx_trailer *trailer,
                     uint32_t counter, uint8_t *out)
{
    uint8_t iv[MCX_IV_MAX_LEN];
    size_t iv_len = mcx_cipher_iv(cipher, packet, counter, iv);
    mcx_bytes secret = trailer->body, clear;
    bool opened;

    if (!mcx_take(&secret, clear_len(cipher, packet, trailer), &clear))
        return false;
    if (cipher->suite == MCX_AES_GCM)
        opened = !gcry_cipher_setiv(cipher->aes, iv, iv_len) &&
                 open_gcm(cipher, clear, packet->is_rtcp ? trailer->counter : MCX_NO_BYTES, secret,
                          trailer->tag, out + clear.len);
    else
        opened = hmac_verifies(cipher, packet, trailer, counter) &&
                 !gcry_cipher_setctr(cipher->aes, iv, iv_len) &&
                 !gcry_cipher_decrypt(cipher->aes, out + clear.len, secret.len, secret.data, secret.len);
    if (opened)
        memcpy(out, clear.data, clear.len);
    else
        mcx_wipe(out, trailer->body.len);
    return opened;
}
