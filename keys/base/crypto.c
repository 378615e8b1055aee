/* Wrappers over libgcrypt.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/crypto.h"

#include <gcrypt.h>

enum {
    MAX_BUFFERS = 16
};

bool mcx_secret_set(mcx_secret *secret, mcx_bytes octets)
{
    if (octets.len > sizeof secret->octets)
        return false;
    *secret = (mcx_secret){ .len = octets.len };
    if (octets.len > 0)
        memcpy(secret->octets, octets.data, octets.len);
    return true;
}

void mcx_crypto_init(void)
{
    gcry_check_version(NULL);
    gcry_control(GCRYCTL_DISABLE_SECMEM, 0);
    gcry_control(GCRYCTL_INITIALIZATION_FINISHED, 0);
}

void mcx_wipe(void *memory, size_t len)
{
    static void *(*const volatile opaque_memset)(void *, int, size_t) = memset;

    if (len > 0)
        opaque_memset(memory, 0, len);
}

static void wipe_and_free(void *owned)
{
    mcx_bytes *octets = owned;

    mcx_wipe((void *)octets->data, octets->len);
    g_free((void *)octets->data);
    g_free(octets);
}

GBytes *mcx_secret_bytes_take(void *octets, size_t len)
{
    mcx_bytes *owned = g_new(mcx_bytes, 1);

    *owned = (mcx_bytes){ octets, len };
    return g_bytes_new_with_free_func(octets, len, wipe_and_free, owned);
}

GBytes *mcx_secret_bytes_copy(mcx_bytes octets)
{
    return mcx_secret_bytes_take(g_memdup2(octets.data, octets.len), octets.len);
}

/* key is NULL for a plain hash. */
static void digest(int algorithm, const mcx_bytes *key, const mcx_bytes *parts, size_t count, uint8_t *out)
{
    gcry_buffer_t buffers[MAX_BUFFERS];
    int used = 0;

    g_assert(count < MAX_BUFFERS);
    if (key)
        buffers[used++] = (gcry_buffer_t){ .len = key->len, .data = (void *)(key->data ? key->data : out) };
    for (size_t i = 0; i < count; i++) {
        if (parts[i].len > 0)
            buffers[used++] = (gcry_buffer_t){ .len = parts[i].len, .data = (void *)parts[i].data };
    }
    /* An algorithm that is switched off, as in FIPS mode, gives a digest that verifies nothing. */
    if (gcry_md_hash_buffers(algorithm, key ? GCRY_MD_FLAG_HMAC : 0, out, buffers, used))
        gcry_create_nonce(out, gcry_md_get_algo_dlen(algorithm));
}

void mcx_sha256(const mcx_bytes *parts, size_t count, uint8_t out[MCX_SHA256_LEN])
{
    digest(GCRY_MD_SHA256, NULL, parts, count, out);
}

void mcx_hmac(int algorithm, mcx_bytes key, const mcx_bytes *parts, size_t count, uint8_t *out)
{
    digest(algorithm, &key, parts, count, out);
}

mcx_secret mcx_kdf(mcx_bytes key, mcx_kdf_use use, mcx_bytes p0, mcx_bytes p1, size_t len)
{
    uint8_t fc[1] = { (uint8_t)use }, l0[2], l1[2], mac[MCX_SHA256_LEN];
    mcx_secret derived = { .len = 0 };

    mcx_put_uint(l0, sizeof l0, p0.len);
    mcx_put_uint(l1, sizeof l1, p1.len);
    const mcx_bytes input[] = { MCX_BYTES(fc), p0, MCX_BYTES(l0), p1, MCX_BYTES(l1) };
    mcx_hmac(GCRY_MD_SHA256, key, input, p1.len > 0 ? 5 : 3, mac);
    mcx_secret_set(&derived, mcx_slice(MCX_BYTES(mac), sizeof mac - len, len));
    mcx_wipe(mac, sizeof mac);
    return derived;
}

int mcx_aes_for(size_t key_len)
{
    return key_len == 32 ? GCRY_CIPHER_AES256 : GCRY_CIPHER_AES128;
}

GBytes *mcx_gcm_open(mcx_bytes key, mcx_bytes iv, mcx_bytes aad, mcx_bytes sealed)
{
    gcry_cipher_hd_t cipher;
    mcx_bytes tag;

    if ((key.len != 16 && key.len != 32) || iv.len == 0 || !mcx_take_last(&sealed, MCX_GCM_TAG_LEN, &tag))
        return NULL;
    if (gcry_cipher_open(&cipher, mcx_aes_for(key.len), GCRY_CIPHER_MODE_GCM, 0))
        return NULL;

    uint8_t *out = g_malloc(sealed.len + 1);
    bool verified = !gcry_cipher_setkey(cipher, key.data, key.len) &&
                    !gcry_cipher_setiv(cipher, iv.data, iv.len) &&
                    !gcry_cipher_authenticate(cipher, aad.data, aad.len) &&
                    !gcry_cipher_decrypt(cipher, out, sealed.len, sealed.data, sealed.len) &&
                    !gcry_cipher_checktag(cipher, tag.data, tag.len);
    gcry_cipher_close(cipher);

    GBytes *plaintext = mcx_secret_bytes_take(out, sealed.len);
    if (!verified)
        g_clear_pointer(&plaintext, g_bytes_unref);
    return plaintext;
}
