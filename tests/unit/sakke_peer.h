/* A KMS, a sender and a receiver made of wolfSSL, for the tests and the benchmark.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TESTS_UNIT_SAKKE_PEER_H
#define MCX_TESTS_UNIT_SAKKE_PEER_H

#include "keys/sakke/sakke.h"

#include <wolfssl/options.h>
#include <wolfssl/wolfcrypt/sakke.h>

enum {
    NUMBER_LEN = 128,
    SSV_LEN = 16,
};

#define MUST(call) g_assert_cmpint(call, ==, 0)

typedef struct {
    SakkeKey key;
    mcx_bytes identifier;
    uint8_t z[MCX_SAKKE_POINT_LEN], rsk[MCX_SAKKE_POINT_LEN];
} peer;

/* Encapsulated data. */
typedef struct {
    uint8_t octets[MCX_SAKKE_POINT_LEN + MCX_MAX_KEY_LEN];
    size_t len;
} sealed;

static inline mcx_bytes view(const sealed *message)
{
    return (mcx_bytes){ message->octets, message->len };
}

static inline void fill_randomly(GRand *random, uint8_t *out, size_t len)
{
    for (size_t i = 0; i < len; i++)
        out[i] = (uint8_t)g_rand_int(random);
}

static inline void wolf_key_init(SakkeKey *key)
{
    MUST(wc_InitSakkeKey_ex(key, NUMBER_LEN, ECC_SAKKE_1, NULL, INVALID_DEVID));
}

static inline void wolf_point_write(const SakkeKey *key, ecc_point *point, uint8_t out[MCX_SAKKE_POINT_LEN])
{
    word32 len = MCX_SAKKE_POINT_LEN;

    MUST(wc_EncodeSakkeRsk(key, point, out, &len, 0));
}

/* master_secret is below q. identifier outlives the peer. */
static inline peer *peer_new(mcx_bytes master_secret, mcx_bytes identifier)
{
    uint8_t padded[NUMBER_LEN] = { 0 };
    ecc_point *point = wc_ecc_new_point();
    peer *p = g_new0(peer, 1);

    p->identifier = identifier;
    memcpy(padded + sizeof padded - master_secret.len, master_secret.data, master_secret.len);
    wolf_key_init(&p->key);
    MUST(wc_ImportSakkePrivateKey(&p->key, padded, sizeof padded));
    MUST(wc_MakeSakkePublicKey(&p->key, point));
    wolf_point_write(&p->key, point, p->z);
    MUST(wc_MakeSakkeRsk(&p->key, identifier.data, identifier.len, point));
    wolf_point_write(&p->key, point, p->rsk);
    MUST(wc_ImportSakkePublicKey(&p->key, p->z, sizeof p->z, 1));
    MUST(wc_SetSakkeIdentity(&p->key, identifier.data, identifier.len));
    wc_ecc_del_point(point);
    return p;
}

static inline void peer_free(peer *p)
{
    wc_FreeSakkeKey(&p->key);
    g_free(p);
}

static inline sealed peer_seal(peer *p, mcx_bytes ssv)
{
    sealed message = { .len = MCX_SAKKE_POINT_LEN + ssv.len };
    uint8_t *hint = message.octets + MCX_SAKKE_POINT_LEN;
    word16 point_len = MCX_SAKKE_POINT_LEN;

    memcpy(hint, ssv.data, ssv.len);
    MUST(
        wc_MakeSakkeEncapsulatedSSV(&p->key, WC_HASH_TYPE_SHA256, hint, ssv.len, message.octets, &point_len));
    return message;
}

#endif
