/* ECCSI against RFC 6507 appendix A and wolfSSL.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sakke/eccsi.h"
#include "tests/support.h"
#include "tests/unit/eccsi_vectors.h"

#include <wolfssl/options.h>
#include <wolfssl/wolfcrypt/eccsi.h>

#define ZERO "0000000000000000000000000000000000000000000000000000000000000000"
#define PRIME "FFFFFFFF00000001000000000000000000000000FFFFFFFFFFFFFFFFFFFFFFFF"
#define ORDER "FFFFFFFF00000000FFFFFFFFFFFFFFFFBCE6FAADA7179E84F3B9CAC2FC632551"
#define ORDER_MINUS_S "1F64AD71F1072921E55C13407FEEF302D047342B5448E31D5478963E93225854"
#define ROOT_OF_B "66485C780E2F83D72433BD5D84A06BB6541C2AF31DAE871728BF856A174F93F4"

static bool verifies(const char *signature)
{
    return mcx_eccsi_verify(hex(ECCSI_KPAK), hex(ECCSI_IDENTIFIER), hex(ECCSI_MESSAGE), hex(signature));
}

static void test_example(void)
{
    g_assert_true(verifies(ECCSI_R ECCSI_S ECCSI_PVT));
    g_assert_true(verifies(ECCSI_R ORDER_MINUS_S ECCSI_PVT));
}

static void test_any_change_fails(void)
{
    mcx_bytes inputs[] = { hex(ECCSI_KPAK), hex(ECCSI_IDENTIFIER), hex(ECCSI_MESSAGE),
                           hex(ECCSI_R ECCSI_S ECCSI_PVT) };

    for (size_t which = 0; which < G_N_ELEMENTS(inputs); which++) {
        const mcx_bytes good = inputs[which];
        uint8_t *changed = g_memdup2(good.data, good.len);

        for (size_t i = 0; i < good.len; i++) {
            changed[i] ^= 1 << i % 8;
            inputs[which] = (mcx_bytes){ changed, good.len };
            g_assert_false(mcx_eccsi_verify(inputs[0], inputs[1], inputs[2], inputs[3]));
            changed[i] = good.data[i];
            inputs[which].len = i;
            g_assert_false(mcx_eccsi_verify(inputs[0], inputs[1], inputs[2], inputs[3]));
        }
        inputs[which] = good;
        g_free(changed);
    }
}

static void test_hostile_signatures(void)
{
    static const char *const signatures[] = {
        ECCSI_R ZERO ECCSI_PVT,     ECCSI_R ORDER ECCSI_PVT,        ZERO ECCSI_S ECCSI_PVT,
        ZERO ZERO ECCSI_PVT,        ORDER ECCSI_S ECCSI_PVT,        PRIME ECCSI_S ECCSI_PVT,
        ECCSI_R ECCSI_S ECCSI_KPAK, ECCSI_R ECCSI_S "04" ZERO ZERO, ECCSI_R ECCSI_S ECCSI_PVT "00",
    };

    for (size_t i = 0; i < G_N_ELEMENTS(signatures); i++)
        g_assert_false(verifies(signatures[i]));
}

static void test_points(void)
{
    g_assert_true(mcx_eccsi_is_point(hex(ECCSI_KPAK)));
    g_assert_true(mcx_eccsi_is_point(hex("04" ZERO ROOT_OF_B)));
    g_assert_false(mcx_eccsi_is_point(hex("04" PRIME ROOT_OF_B)));
    g_assert_false(mcx_eccsi_is_point(hex("02" ZERO ROOT_OF_B)));
    g_assert_false(mcx_eccsi_is_point(hex("04" ZERO ZERO)));
    g_assert_false(mcx_eccsi_is_point(MCX_NO_BYTES));
}

/* Signs under new keys. Returns a bit for each of the six numbers that starts with a zero octet. */
static unsigned check_signature_of_wolfssl(WC_RNG *rng, mcx_bytes identifier, mcx_bytes message)
{
    uint8_t kpak[MCX_ECCSI_POINT_LEN], signature[MCX_ECCSI_SIGNATURE_LEN], hs[WC_MAX_DIGEST_SIZE],
        hs_len = sizeof hs;
    word32 kpak_len = sizeof kpak, signature_len = sizeof signature;
    ecc_point *pvt = wc_ecc_new_point();
    EccsiKey key;
    mp_int ssk;

    g_assert_cmpint(mp_init(&ssk), ==, 0);
    g_assert_cmpint(wc_InitEccsiKey(&key, NULL, INVALID_DEVID), ==, 0);
    g_assert_cmpint(wc_MakeEccsiKey(&key, rng), ==, 0);
    g_assert_cmpint(wc_ExportEccsiPublicKey(&key, kpak, &kpak_len, 0), ==, 0);
    g_assert_cmpint(
        wc_MakeEccsiPair(&key, rng, WC_HASH_TYPE_SHA256, identifier.data, identifier.len, &ssk, pvt), ==, 0);
    g_assert_cmpint(
        wc_HashEccsiId(&key, WC_HASH_TYPE_SHA256, identifier.data, identifier.len, pvt, hs, &hs_len), ==, 0);
    g_assert_cmpint(wc_SetEccsiHash(&key, hs, hs_len), ==, 0);
    g_assert_cmpint(wc_SetEccsiPair(&key, &ssk, pvt), ==, 0);
    g_assert_cmpint(wc_SignEccsiHash(&key, rng, WC_HASH_TYPE_SHA256, message.data, message.len, signature,
                                     &signature_len),
                    ==, 0);

    g_assert_true(mcx_eccsi_verify(MCX_BYTES(kpak), identifier, message, MCX_BYTES(signature)));
    g_assert_false(mcx_eccsi_verify(hex(ECCSI_KPAK), identifier, message, MCX_BYTES(signature)));
    wc_ecc_del_point(pvt);
    wc_FreeEccsiKey(&key);

    const uint8_t first_octets[] = { kpak[1],       kpak[33],      signature[0],
                                     signature[32], signature[65], signature[97] };
    unsigned zeros = 0;
    for (size_t i = 0; i < sizeof first_octets; i++)
        zeros |= (unsigned)(first_octets[i] == 0) << i;
    return zeros;
}

/* wolfSSL has no call to seed its generator, so this overwrites its state. */
static void seed(WC_RNG *rng)
{
    struct DRBG_internal *state = (struct DRBG_internal *)rng->drbg;

    memset(state->V, 1, sizeof state->V);
    memset(state->C, 2, sizeof state->C);
}

static void test_wolfssl(void)
{
    WC_RNG rng;

    g_assert_cmpint(wc_InitRng(&rng), ==, 0);
    seed(&rng);
    for (unsigned zeros = 0; zeros != 0x3f;) /* a few hundred rounds */
        zeros |= check_signature_of_wolfssl(&rng, hex(ECCSI_IDENTIFIER), hex(ECCSI_MESSAGE));
    wc_FreeRng(&rng);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/eccsi/example", test_example);
    g_test_add_func("/eccsi/any-change-fails", test_any_change_fails);
    g_test_add_func("/eccsi/hostile-signatures", test_hostile_signatures);
    g_test_add_func("/eccsi/points", test_points);
    g_test_add_func("/eccsi/wolfssl", test_wolfssl);
    return g_test_run();
}
