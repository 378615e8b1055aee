/* ECCSI against RFC 6507 appendix A and wolfSSL.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sakke/eccsi.h"
#include "keys/text.h"
#include "tests/support.h"

#include <wolfssl/options.h>
#include <wolfssl/wolfcrypt/eccsi.h>

#define KPAK \
    "0450D4670BDE75244F28D2838A0D25558A7A72686D4522D4C8273FB6442AEBFA93" \
    "DBDD37551AFD263B5DFD617F3960C65A8C298850FF99F20366DCE7D4367217F4"
#define PVT \
    "04758A142779BE89E829E71984CB40EF758CC4AD775FC5B9A3E1C8ED52F6FA36D9" \
    "A79D247692F4EDA3A6BDAB77D6AA6474A464AE4934663C5265BA7018BA091F79"
#define IDENTIFIER "323031312D30320074656C3A2B34343737303039303031323300"
#define MESSAGE "6D65737361676500"
#define R "269D4C8FDEB66A74E4EF8C0D5DCC597DDFE6029C2AFFC4936008CD2CC1045D81"
#define S "E09B528D0EF8D6DF1AA3ECBF80110CFCEC9FC68252CEBB679F4134846940CCFD"

#define ZERO "0000000000000000000000000000000000000000000000000000000000000000"
#define PRIME "FFFFFFFF00000001000000000000000000000000FFFFFFFFFFFFFFFFFFFFFFFF"
#define ORDER "FFFFFFFF00000000FFFFFFFFFFFFFFFFBCE6FAADA7179E84F3B9CAC2FC632551"
#define ORDER_MINUS_S "1F64AD71F1072921E55C13407FEEF302D047342B5448E31D5478963E93225854"
#define ROOT_OF_B "66485C780E2F83D72433BD5D84A06BB6541C2AF31DAE871728BF856A174F93F4"

static bool verifies(const char *signature)
{
    return mcx_eccsi_verify(hex(KPAK), hex(IDENTIFIER), hex(MESSAGE), hex(signature));
}

static void test_example(void)
{
    g_assert_true(verifies(R S PVT));
    g_assert_true(verifies(R ORDER_MINUS_S PVT));
}

static void test_any_change_fails(void)
{
    mcx_bytes inputs[] = { hex(KPAK), hex(IDENTIFIER), hex(MESSAGE), hex(R S PVT) };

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
        R ZERO PVT,  R ORDER PVT, ZERO S PVT,         ZERO ZERO PVT, ORDER S PVT,
        PRIME S PVT, R S KPAK,    R S "04" ZERO ZERO, R S PVT "00",
    };

    for (size_t i = 0; i < G_N_ELEMENTS(signatures); i++)
        g_assert_false(verifies(signatures[i]));
}

static void test_points(void)
{
    g_assert_true(mcx_eccsi_is_point(hex(KPAK)));
    g_assert_true(mcx_eccsi_is_point(hex("04" ZERO ROOT_OF_B)));
    g_assert_false(mcx_eccsi_is_point(hex("04" PRIME ROOT_OF_B)));
    g_assert_false(mcx_eccsi_is_point(hex("02" ZERO ROOT_OF_B)));
    g_assert_false(mcx_eccsi_is_point(hex("04" ZERO ZERO)));
    g_assert_false(mcx_eccsi_is_point(MCX_NO_BYTES));
}

/* wolfSSL draws its own random numbers, so a failure prints what it needs to be repeated. */
static void check_signature_of_wolfssl(WC_RNG *rng, mcx_bytes identifier, mcx_bytes message)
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

    if (!mcx_eccsi_verify(MCX_BYTES(kpak), identifier, message, MCX_BYTES(signature)))
        g_error("KPAK %s, signature %s", mcx_hex_encode(MCX_BYTES(kpak)),
                mcx_hex_encode(MCX_BYTES(signature)));
    g_assert_false(mcx_eccsi_verify(hex(KPAK), identifier, message, MCX_BYTES(signature)));
    wc_ecc_del_point(pvt);
    wc_FreeEccsiKey(&key);
}

static void test_wolfssl(void)
{
    WC_RNG rng;

    g_assert_cmpint(wc_InitRng(&rng), ==, 0);
    for (int i = 0; i < 40; i++)
        check_signature_of_wolfssl(&rng, hex(IDENTIFIER), hex(MESSAGE));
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
