/* Identifiers of formats 1 and 2, against TS 33.180 F.2.1.2, RFC 6508 and vendors' values.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sakke/uid.h"
#include "tests/support.h"

#define EXAMPLE_HEX "3a81fb14c3b1d0fe43c9c577104d55a6d81788bfd2f09743c4557746a5a0353b"
#define EXAMPLE_BASE64 "OoH7FMOx0P5DycV3EE1VptgXiL/S8JdDxFV3RqWgNTs="

static void test_vectors(void)
{
    /* The first is the standard's, the last is Alea's, and the others are StreamWIDE's. */
    static const struct {
        const char *uri, *kms;
        uint64_t length, offset, number;
        const char *uid;
    } vectors[] = {
        { "sip:user@example.org", "kms.example.org", 2592000, 0, 1388, EXAMPLE_HEX },
        { "sip:user@example.org", "kms.example.org", 2592000, 0, 1,
          "74e2af803ab5d72841bbced0ce319ffe64f6fe23c88a2d258aabcf6ac5658ef4" },
        { "sip:user@example.org", "kms.example.org", 10, 0, 10,
          "94fb1a697c15d7e9d6b7062066affebda2d9e346e0090d67525c0c3ce666eafa" },
        { "sip:user@example.org", "kms.example.org", 25920000, 100, 2048,
          "c88b3fa5e36a08985d10f7b31a631b0265e8249f0312435e4984dbc3765c7f0c" },
        { "sip:user@example.org", "kms.example.org", 25920000, 45920000, 20393844,
          "8dc05540167345538475101514f4eabd384abd6ba665782abb312ecaf05934e1" },
        { "sip:alice@streamwide.com", "kms.mydev.streamwide.com", 16777215, 0, 236,
          "b5c452309219da6a3d805615548d6c1b0f4de45a6b48fb13d9a24d857fc03dc4" },
        { "sip:u1alea@veronica-cluster", "sip:common_kms.test.org", 914544000, 0, 4,
          "4c36ce1c357a7b99105705d711bc0fc2d124c578f7923905fd0daeb3a504afe7" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(vectors); i++) {
        mcx_key_periods periods = { vectors[i].length, vectors[i].offset };
        mcx_uid uid = mcx_uid_of(mcx_bytes_of_text(vectors[i].uri), mcx_bytes_of_text(vectors[i].kms),
                                 periods, vectors[i].number);

        assert_bytes(MCX_BYTES(uid.octets), hex(vectors[i].uid));
    }
}

static void test_periods(void)
{
    g_assert_cmpuint(mcx_key_period_at((mcx_key_periods){ 2592000, 0 }, 3599719634), ==, 1388);
    g_assert_cmpuint(mcx_key_period_at((mcx_key_periods){ 100, 30 }, 229), ==, 1);
    g_assert_cmpuint(mcx_key_period_at((mcx_key_periods){ 100, 30 }, 230), ==, 2);
    g_assert_cmpuint(mcx_key_period_at((mcx_key_periods){ 100, 30 }, 29), ==, 0);
    g_assert_cmpuint(mcx_key_period_at((mcx_key_periods){ 0, 0 }, 3599719634), ==, 0);
}

static void assert_owned_bytes(GBytes *actual, mcx_bytes expected)
{
    assert_bytes(mcx_bytes_of(actual), expected);
    g_bytes_unref(actual);
}

static void test_forms(void)
{
    const mcx_bytes written[MCX_UID_FORM_COUNT] = {
        [MCX_UID_RAW] = hex(EXAMPLE_HEX),
        [MCX_UID_HEX] = mcx_bytes_of_text(EXAMPLE_HEX),
        [MCX_UID_BASE64] = mcx_bytes_of_text(EXAMPLE_BASE64),
        [MCX_UID_UPPER_HEX] =
            mcx_bytes_of_text("3A81FB14C3B1D0FE43C9C577104D55A6D81788BFD2F09743C4557746A5A0353B"),
    };

    for (mcx_uid_form form = 0; form < MCX_UID_FORM_COUNT; form++) {
        mcx_uid uid = { { 0 } };

        g_assert_true(mcx_uid_parse(written[form], &uid));
        assert_bytes(MCX_BYTES(uid.octets), hex(EXAMPLE_HEX));
        assert_owned_bytes(mcx_uid_in_form(&uid, form), written[form]);
        g_assert_false(mcx_uid_parse(mcx_slice(written[form], 4, SIZE_MAX), &uid));
        g_assert_false(mcx_uid_parse(MCX_NO_BYTES, &uid));
    }
}

static void test_monthly(void)
{
    const uint64_t last_second_of_january_2011 = 1296518399 + MCX_NTP_TO_UNIX;
    mcx_bytes uri = mcx_bytes_of_text("tel:+447700900123");

    assert_owned_bytes(mcx_monthly_identifier(uri, last_second_of_january_2011 + 1, 0),
                       hex("323031312D30320074656C3A2B34343737303039303031323300"));
    assert_owned_bytes(mcx_monthly_identifier(uri, last_second_of_january_2011, 1),
                       MCX_BYTES("2011-02\0tel:+447700900123"));
    assert_owned_bytes(mcx_monthly_identifier(MCX_NO_BYTES, last_second_of_january_2011, -1),
                       MCX_BYTES("2010-12\0"));
    g_assert_null(mcx_monthly_identifier(uri, UINT64_C(1) << 39, 0));
    g_assert_null(mcx_monthly_identifier(uri, UINT64_MAX, 0));
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/uid/vectors", test_vectors);
    g_test_add_func("/uid/periods", test_periods);
    g_test_add_func("/uid/forms", test_forms);
    g_test_add_func("/uid/monthly", test_monthly);
    return g_test_run();
}
