/* The I_MESSAGE parser, and key parameters against the values of three implementations.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/text.h"
#include "keys/mikey/policy.h"
#include "keys/open/delivery.h"
#include "tests/support.h"

#define TEXT mcx_bytes_of_text

/* From StreamWIDE's test vectors. */
#define GMK "07d1a1677ac36d8e81620484689b3c2d"
#define GMK_RAND "ca2f5d51ff0866362c1d85a56f84651e"
#define GMK_PARAMETERS \
    "43 0000000001 00000000 00 01 28704fa41c8fe20f881c1bab0d32d8ca 06a12aea 00 0024" \
    "4eddc3bf8c2a4a5d3fc9848440123e7d054dab4308d505759206cc789d05a4ce0e49364d"

/* Their header, time, RAND and key parameters, with a short policy, identity, SAKKE data and signature. */
static const char message_hex[] = "01 1a 05 01 06a12aea 01 02  04 00 01 00 0000 08 0df9bc3906a12aea"
                                  "0b 00 ec898da8 00000000"
                                  "0e 10" GMK_RAND "0a 01 01 0007 7369703a614062"
                                  "1a 00 00 0007 01 01 20 0d 02 000a"
                                  "15 01 02 0003 aabbcc"
                                  "04 07 0047" GMK_PARAMETERS "2002 ddee";

static void test_fields(void)
{
    static const uint8_t types[] = { MCX_MIKEY_T,     MCX_MIKEY_RAND,      MCX_MIKEY_IDR, MCX_MIKEY_SP,
                                     MCX_MIKEY_SAKKE, MCX_MIKEY_EXTENSION, MCX_MIKEY_SIGN };
    mcx_bytes octets = hex(message_hex);
    mcx_mikey message;

    mcx_mikey_parse(octets, &message);
    g_assert_cmpstr(message.fault, ==, NULL);
    g_assert_true(message.csb_id == 0x06a12aea && message.prf == 1 && message.ntp_seconds == 0xec898da8);
    g_assert_true(message.sessions->len == 1 && message.payloads->len == sizeof types);
    for (size_t i = 0; i < sizeof types; i++)
        g_assert_cmpuint(g_array_index(message.payloads, mcx_mikey_payload, i).type, ==, types[i]);
    g_assert_cmpuint(g_array_index(message.sessions, mcx_crypto_session, 0).cs_id, ==, 4);
    assert_bytes(g_array_index(message.sessions, mcx_crypto_session, 0).spi, hex("0df9bc3906a12aea"));
    assert_bytes(message.rand, hex(GMK_RAND));
    assert_bytes(message.initiator.uri, TEXT("sip:a@b"));
    assert_bytes(message.to_responder.data, hex("aabbcc"));
    assert_bytes(message.key_parameters, hex(GMK_PARAMETERS));
    assert_bytes(message.signature, hex("ddee"));
    assert_bytes(message.signed_part, mcx_slice(octets, 0, octets.len - 2));

    mcx_policy policy = mcx_policy_of(&message, MCX_GMK, 4);
    g_assert_true(policy.fits && policy.values[MCX_SP_KEY_LEN] == 32 && policy.values[MCX_SP_ROC_RATE] == 10);
    mcx_mikey_clear(&message);
}

static void test_every_cut_is_a_fault(void)
{
    mcx_bytes whole = hex(message_hex);

    for (size_t len = 0; len < whole.len; len++) {
        mcx_mikey message;

        mcx_mikey_parse(mcx_slice(whole, 0, len), &message);
        g_assert_nonnull(message.fault);
        g_assert_cmpint(message.has_header, ==, len >= MCX_MIKEY_HEADER_LEN);
        g_assert_cmpuint(message.rand.len, ==, len >= 53 ? 16 : 0);
        mcx_mikey_clear(&message);
    }
}

static void assert_decodes(const char *text, const char *expected)
{
    GBytes *octets = mcx_mikey_decode(TEXT(text));

    g_assert_cmpint(octets != NULL, ==, expected != NULL);
    assert_bytes(mcx_bytes_of(octets), hex(expected));
    g_bytes_unref(octets);
}

static void test_codings(void)
{
    assert_decodes("\x01\x1a\x05\x01", "011a0501");
    assert_decodes("ARoF\r\nAQ==\r\n", "011a0501");
    assert_decodes(" mikey ARoFAQ", "011a0501");
    assert_decodes("011A 0501\n", "011a0501");
    assert_decodes("AQAFAQ==", NULL); /* a pre-shared key message, which is for Wireshark's own dissector */
    assert_decodes("ARoF*", NULL);
    assert_decodes("", NULL);
}

static void test_dpck(void)
{
    static const char *const cases[][3] = {
        { GMK, "06a12aea", "9768340935db3c2e770f2a3e97a4bb09" },
        { "e06e65106183547342d3e8a6ce2540a8", "2ddd5bf0", "340e1d3cf25013a8d223e8773e6b5367" },
        { "b4c96b703acd5c1bf7d4cc45068d9965", "16992638", "4c8e155c34caf102cea889431e2b43af" },
        { "b1c9d5b7483511820ccfd06b58ef139b", "0c340888", "2351b65ee4c00dbf09665e51f0b6ebb7" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        mcx_secret dpck =
            mcx_kdf(hex(cases[i][0]), MCX_KDF_PAYLOAD_CIPHER, hex(cases[i][1]), MCX_NO_BYTES, 16);

        assert_bytes(mcx_secret_view(&dpck), hex(cases[i][2]));
    }
}

static const struct parameters_case {
    const char *key, *sealed;
    mcx_purpose kind;
    uint32_t status;
    uint64_t activation, expiry;
    const char *group;
} parameters_cases[] = {
    { GMK, GMK_PARAMETERS, MCX_GMK, 1, 0, 0, NULL },
    { "e06e65106183547342d3e8a6ce2540a8",
      "43 0000000001 00000000 00 01 6f7ee262ac4da7f5d06a72de86816abe 2ddd5bf0 00 0021"
      "bc70f370864c4fa8f7a8b3992acc17d2335538bea90d6016992b6b982ae86008f0",
      MCX_CSK, 1, 0, 0, NULL },
    /* Alea */
    { "b1c9d5b7483511820ccfd06b58ef139b",
      "40 0068daa555 00000000 00 01 88287fc6cad808cf05ba712599712802 0c340888 00 0043"
      "4c5acd558ad4bc8b9a35a3d14b8b85cf7cc4c9982a6de52101bab5b829b7c6b0a6cc22b549b5a491"
      "083cdd2487b1134c1f30aa1a5550ceb9aa7ac8ca59f18bed5384a9",
      MCX_GMK, 0, 0x68d7eafa, 0xffffffff, "sip:g4.chat@veronica-cluster" },
    /* OpenMCX, which wraps the content in an element */
    { "1d17cb0bbaa479a706d839b6929f762a",
      "0a 006ab9f52a 00000000 00 01 ab27e8dd913062b913545ac3beea760b 0e6f93de 78 0041"
      "719a3b1381d3877bc6e95fd4f3270371629c4f349da6da2e46ee22200de137f7456c49045f7a12b3"
      "58928146201077e9c88dd6eb44948412042d4b68cfdac9e664",
      MCX_GMK, 1, 0x6ab9f4ee, 0x6abb46aa, "sip:operations@mcx.test" },
};

static void check_parameters(const struct parameters_case *expected)
{
    GBytes *plaintext = mcx_parameters_open(hex(expected->sealed), hex(expected->key));
    mcx_key_parameters parameters;
    mcx_bytes group = MCX_NO_BYTES;

    g_assert_true(mcx_parameters_are_protected(hex(expected->sealed)));
    g_assert_true(mcx_parameters_parse(mcx_bytes_of(plaintext), expected->kind == MCX_GMK, &parameters));
    g_assert_cmpuint(mcx_uint(parameters.key_type), ==, expected->kind);
    g_assert_cmpuint(mcx_uint(parameters.status), ==, expected->status);
    g_assert_cmpuint(mcx_uint(parameters.activation), ==, expected->activation);
    g_assert_cmpuint(mcx_uint(parameters.expiry), ==, expected->expiry);
    mcx_parameters_take_group(&parameters.groups, &group);
    assert_bytes(group, TEXT(expected->group));
    g_assert_cmpuint(parameters.groups.len, ==, 0);
    g_bytes_unref(plaintext);
}

static void test_parameters(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(parameters_cases); i++)
        check_parameters(&parameters_cases[i]);
}

/* TS 33.180 8.5.4 leaves the IEI before the ciphertext out of what is authenticated. */
static void test_changed_parameters_stay_closed(void)
{
    const size_t iei_offset = 32;
    mcx_bytes sealed = hex(GMK_PARAMETERS), key = hex(GMK);

    for (size_t bit = 0; bit < 8 * sealed.len; bit++) {
        uint8_t *changed = g_memdup2(sealed.data, sealed.len);

        changed[bit / 8] ^= 1 << bit % 8;
        if (bit / 8 != iei_offset)
            g_assert_null(mcx_parameters_open((mcx_bytes){ changed, sealed.len }, key));
        g_free(changed);
    }
}

/* The SPI names the GMK, and the key parameters prove it. */
static void test_delivery_meets_its_key(void)
{
    mcx_store *store = mcx_store_new();
    mcx_deliveries *deliveries = mcx_deliveries_new(store);
    GBytes *octets = mcx_hex_decode(TEXT(message_hex));
    mcx_key model = { .kind = MCX_GMK, .has_id = true, .id = 0x0df9bc39, .source = "test" };
    const mcx_delivery *delivery =
        mcx_deliveries_add(deliveries, octets, &(mcx_origin){ .frame = 7 }, MCX_CARRIER_GMK_GKTP, NULL);

    g_assert_true(!delivery->key && !delivery->has_parameters);
    mcx_secret_set(&model.secret, hex(GMK));
    const mcx_key *key = mcx_store_add_key(store, &model);
    mcx_deliveries_match_again(deliveries);
    g_assert_true(delivery->key == key && delivery->key_confirmed && delivery->has_parameters);
    g_assert_true(mcx_deliveries_add(deliveries, octets, &(mcx_origin){ .frame = 9 }, MCX_CARRIER_GMK_GKTP,
                                     NULL) == delivery);
    g_assert_true(key->frame == 7 && key->rands->len == 1);
    assert_bytes(((const mcx_rand *)key->rands->pdata[0])->octets, hex(GMK_RAND));
    g_bytes_unref(octets);
    mcx_deliveries_free(deliveries);
    mcx_store_free(store);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/mikey/fields", test_fields);
    g_test_add_func("/mikey/every-cut", test_every_cut_is_a_fault);
    g_test_add_func("/mikey/codings", test_codings);
    g_test_add_func("/mikey/dpck", test_dpck);
    g_test_add_func("/mikey/parameters", test_parameters);
    g_test_add_func("/mikey/changed-parameters", test_changed_parameters_stay_closed);
    g_test_add_func("/mikey/delivery", test_delivery_meets_its_key);
    return g_test_run();
}
