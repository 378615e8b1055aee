/* Derivations and ciphers against the values of RFC 3711, RFC 7714 and two vendors.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/unit/test_srtp.h"

#define ETHERSTACK_GMK "fcfe65cd967c58d260b603ccb9a887a9"
#define ETHERSTACK_RAND "6819e679461120e10ac458cce67b8024"
#define RFC3711_KEY "e1f97a0d3e018be0d64fa32c06de4139"
#define RFC3711_SALT "0ec675ad498afeebb6960b3aabe6"
#define KEY_128 "000102030405060708090a0b0c0d0e0f"
#define KEY_256 KEY_128 "101112131415161718191a1b1c1d1e1f"

static mcx_secret secret_of(const char *text)
{
    mcx_secret secret = { .len = 0 };

    g_assert_true(mcx_secret_set(&secret, hex(text)));
    return secret;
}

static void assert_secret(mcx_secret actual, const char *expected)
{
    assert_bytes(mcx_secret_view(&actual), hex(expected));
}

/* The published test values of Etherstack, and of StreamWIDE. */
static void test_user_salt(void)
{
    static const struct {
        const char *gmk, *uri;
        uint32_t gmk_id, guk_id;
    } cases[] = {
        { ETHERSTACK_GMK, "sip:p25user01@etherstack.com", 0x09bf9d37, 0x01c8de7b },
        { ETHERSTACK_GMK, "sip:p25user02@etherstack.co.jp", 0x09bf9d37, 0x0abe69d0 },
        { "07d1a1677ac36d8e81620484689b3c2d", "sip:alice@streamwide.com", 0x0df9bc39, 0x06a12aea },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        g_assert_cmphex(cases[i].gmk_id ^ mcx_user_salt(hex(cases[i].gmk), cases[i].uri, MCX_SALT_STANDARD),
                        ==, cases[i].guk_id);
}

static void test_mikey_prf(void)
{
    static const struct {
        const char *key, *rand;
        uint8_t cs_id;
        uint32_t csb_id;
        const char *master_key, *master_salt;
    } cases[] = {
        { ETHERSTACK_GMK, ETHERSTACK_RAND, 4, 0x01c8de7b, "64837d2b4d69a266e4489d3807353ad9",
          "8b2f081ce8e8bdab1f8d9eb8" },
        { ETHERSTACK_GMK, ETHERSTACK_RAND, 4, 0x0abe69d0, "de81b70c4ae0ff3f79364df586c2e0ce",
          "750ea7422b4d5a8ff475c6d5" },
        { "28ba74447f037dcc09ad7f2576dc2def", "30333032343661303730646133333265", 6, 0x1c5f7886,
          "185d08cb5a226d19d71679adf5e415be", "d1d648b2a0040633a3dd72e5" },
        { "a27b7d578eeb9b1ee7705e385996d300", "4339f62f55aac86348846a482c893802", 4, 0x0633f457,
          "59aaa49ebb54813602b7cc165961b4e8", "745eb4df7d155c473114a799" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        mcx_prf_input input = { hex(cases[i].key), hex(cases[i].rand), cases[i].csb_id, cases[i].cs_id,
                                false };

        assert_secret(mcx_mikey_prf(&input, MCX_PRF_TEK, 16), cases[i].master_key);
        assert_secret(mcx_mikey_prf(&input, MCX_PRF_SALT, 12), cases[i].master_salt);
    }
}

/* RFC 3711 B.3. The RFC has no values for SRTCP, so those are libsrtp's. */
static void test_session_keys(void)
{
    mcx_master_key master = { secret_of(RFC3711_KEY), secret_of(RFC3711_SALT) };
    mcx_session_keys keys;

    g_assert_true(mcx_derive_session_keys(&master, (mcx_kdf_options){ .counter_mode = true }, &keys));
    assert_secret(keys.key, "c61e7a93744f39ee10734afe3ff7a087");
    assert_secret(keys.authentication_key, "cebe321f6ff7716b6fd4ab49af256a156d38baa4");
    assert_secret(keys.salt, "30cbbc08863d8c85d49db34a9ae1");

    g_assert_true(
        mcx_derive_session_keys(&master, (mcx_kdf_options){ .rtcp = true, .counter_mode = true }, &keys));
    assert_secret(keys.key, "4c1aa45a81f73d61c800bbb00fbb1eaa");
    assert_secret(keys.authentication_key, "8d54534feb49ae8e7993a6bd0b844fc323a93dfd");
    assert_secret(keys.salt, "9581c7ad87b3e530bf3e4454a8b3");
}

#define GALLIA \
    "8040f17b8041f8d35501a0b2 47616c6c696120657374206f6d6e69732064697669736120696e207061727465732074726573"
#define MARS \
    "81c8000d4d617273 " \
    "4e5450314e545032525450200000042a0000e9304c756e61deadbeefdeadbeefdeadbeefdeadbeefdeadbeef"

static void check_rfc7714(const char *key, mcx_bytes wire, mcx_bytes plaintext)
{
    mcx_cipher cipher = { .keys = { secret_of(key), secret_of("517569642070726f2071756f") } };
    uint8_t iv[MCX_IV_MAX_LEN], out[128];
    mcx_packet packet;
    mcx_trailer trailer;

    g_assert_true(mcx_cipher_start(&cipher) && mcx_packet_parse(wire, false, &packet));
    mcx_layout layout = { MCX_AES_GCM, MCX_TAG_COUNTER_MKI, 16, 0, packet.is_rtcp ? MCX_COUNTER_LEN : 0 };
    g_assert_true(mcx_trailer_split(&packet, &layout, &trailer));
    uint32_t counter = mcx_trailer_counter(&packet, &trailer, 0);
    assert_bytes((mcx_bytes){ iv, mcx_cipher_iv(&cipher, &packet, counter, iv) },
                 hex(packet.is_rtcp ? "517524055203726f207170bb" : "51753c6580c2726f20718414"));
    g_assert_true(mcx_cipher_open(&cipher, &packet, &trailer, counter, out));
    assert_bytes((mcx_bytes){ out, trailer.body.len }, plaintext);

    /* A failure leaves nothing behind, not even what the buffer held. */
    g_assert_false(mcx_cipher_open(&cipher, &packet, &trailer, counter + 1, out));
    assert_bytes((mcx_bytes){ out, trailer.body.len }, (mcx_bytes){ (uint8_t[128]){ 0 }, trailer.body.len });
    mcx_cipher_clear(&cipher);
}

/* Sections 16 and 17. */
static void test_rfc7714(void)
{
    static const struct {
        const char *key, *wire, *plaintext;
    } cases[] = {
        { KEY_128,
          "8040f17b8041f8d35501a0b2 "
          "f24de3a3fb34de6cacba861c9d7e4bcabe633bd50d294e6f42a5f47a51c7d19b36de3adf8833 "
          "899d7f27beb16a9152cf765ee4390cce",
          GALLIA },
        { KEY_256,
          "8040f17b8041f8d35501a0b2 "
          "32b1de78a822fe12ef9f78fa332e33aab18012389a58e2f3b50b2a0276ffae0f1ba63799b87b "
          "7aa3db36dfffd6b0f9bb7878d7a76c13",
          GALLIA },
        { KEY_128,
          "81c8000d4d617273 63e94885dcdab67ca727d7662f6b7e997ff5c0f76c06f32dc676a5f1730d6fda "
          "4ce09b4686303ded0bb9275b c84aa45896cf4d2fc5abf87245d9eade 800005d4",
          MARS },
        { KEY_256,
          "81c8000d4d617273 d50ae4d1f5ce5d304ba297e47d470c282c3ece5dbffe0a50a2eaa5c1110555be "
          "8415f658c61de0476f1b6fad 1d1eb30c4446839f57ff6f6cb26ac3be 800005d4",
          MARS },
        { KEY_128, MARS "841dd9683dd78ec92ae58790125f62b3 000005d4", MARS },
        { KEY_256, MARS "91db4afbfeee5a978fab4393ed2615fe 000005d4", MARS },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        check_rfc7714(cases[i].key, hex(cases[i].wire), hex(cases[i].plaintext));
}

#define RTP "80600001000000a011223344 "
#define RTCP "80cc000311223344 "
#define PCK_ROW "PCK 16992638 b4c96b703acd5c1bf7d4cc45068d9965 02a28bddaf984c5e0563bc1ce857df83"
#define CSK_ROW "CSK 2ddd5bf0 e06e65106183547342d3e8a6ce2540a8 4d13c41798b82de13b701a9697328edd"
#define MASTER_ROW "MASTER 16992638 " RFC3711_KEY " " RFC3711_SALT

/* StreamWIDE's test keys. libsrtp makes the same packets from each master key and salt. */
static const struct chain {
    const char *row, *wire, *master_key;
    int cs_id; /* -1 where none is derived */
    uint32_t counter;
} chains[] = {
    { "GMK 0df9bc39 07d1a1677ac36d8e81620484689b3c2d ca2f5d51ff0866362c1d85a56f84651e",
      RTP "431929b99d68e66531d5dcbe86e66508 e00691274eda8397c8d6d08e5426577b 0df9bc3906a12aea 00000002",
      "acb1b4e2b2dca12291e1794a8ef84947", 4, 2 },
    { PCK_ROW, RTP "dc4ba83d8d74e5ac5e880685f97682e2 9229e6db9df9360c0fc01b8509560f59 16992638",
      "e392c95d3444f8ab3ca6d340865e4284", 0, 0 },
    { PCK_ROW, RTP "f46be5aad831a01ecdbfbc9d65e14db8 2c6c329d72f26fa71a17f469c7a3b21b 16992638",
      "85b6731c05a50a3856b68191a942a344", 1, 0 },
    { CSK_ROW, RTCP "7b884bdd3c08fb11 e5a4dbc62089a544a3d88d89da341b09 80000001 2ddd5bf0",
      "1ea4fa6630d5f87aa62dbcb7074734a9", 6, 1 },
    { CSK_ROW, RTCP "4d43505400020500 53d4d62035df60c97f740fcb0fbf74d9 00000001 2ddd5bf0",
      "1ea4fa6630d5f87aa62dbcb7074734a9", 6, 1 },
    { "PCK 16992638 " KEY_256 " 00000000000000000000000000000000",
      RTP "ad536809ff2bbf50aa3d41897cdc6ad0 63de407fdb046c2ee69177ad85d95592 16992638",
      "ce363ed923c7439473518e9245617e3a75009b26e002e3259bfa828c6399282d", 0, 0 },
    { MASTER_ROW, RTP "edaf3c7e71b0abbf2f21e02463e8d2d4 16992638 3d89421385c6b288f4ee", RFC3711_KEY, -1, 0 },
    { MASTER_ROW, RTCP "c22ff5e97d79194c 80000001 16992638 bf34cf756e44900e29ec", RFC3711_KEY, -1, 1 },
};

static void check_chain(test_capture *capture, const struct chain *chain, const mcx_datagram *datagram)
{
    bool is_rtcp = g_str_has_prefix(chain->wire, RTCP);
    mcx_judgement judgement = assert_opens(
        capture, datagram, hex(is_rtcp ? RTCP "4d43505400020500" : RTP "4d435054542074657374206672616d65"));
    const mcx_reading *reading = judgement.verified->reading;

    assert_secret(reading->master.key, chain->master_key);
    assert_bytes(MCX_BYTES(reading->recipe.choices.of), MCX_BYTES((uint8_t[MCX_STEP_COUNT]){ 0 }));
    g_assert_cmpuint(judgement.counter, ==, chain->counter);
    if (chain->cs_id >= 0)
        g_assert_cmpint(reading->recipe.cs_id, ==, chain->cs_id);
}

static void test_whole_chain(gconstpointer key_comes_late)
{
    for (size_t i = 0; i < G_N_ELEMENTS(chains); i++) {
        test_capture capture = open_capture();
        mcx_datagram datagram = next_datagram(&capture, hex(chains[i].wire));
        mcx_judgement judgement;

        if (key_comes_late)
            g_assert_false(mcx_streams_judge(capture.streams, &datagram, &judgement) &&
                           judgement.status == MCX_OPENED);
        add_row(&capture, chains[i].row);
        if (!key_comes_late)
            check_chain(&capture, &chains[i], &datagram);
        mcx_streams_settle(capture.streams);
        datagram.first_pass = false;
        check_chain(&capture, &chains[i], &datagram);
        close_capture(&capture);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/srtp/user-salt", test_user_salt);
    g_test_add_func("/srtp/mikey-prf", test_mikey_prf);
    g_test_add_func("/srtp/session-keys", test_session_keys);
    g_test_add_func("/srtp/rfc7714", test_rfc7714);
    g_test_add_data_func("/srtp/whole-chain", NULL, test_whole_chain);
    g_test_add_data_func("/srtp/whole-chain-with-late-key", "late", test_whole_chain);
    return g_test_run();
}
