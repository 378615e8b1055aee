/* KMS documents, whole and damaged, around the keys of RFC 6508 and the key wrap of RFC 3394.
 * The other forms of wrapping are in tests/tshark/test_key_files.py, made by a second implementation.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/text.h"
#include "keys/keyfile/kms.h"
#include "tests/support.h"
#include "tests/unit/sakke_vectors.h"

/* The generator of P-256 (FIPS 186-4 D.1.2.3). */
#define KPAK \
    "046B17D1F2E12C4247F8BCE6E563A440F277037D812DEB33A0F4A13945D898C296" \
    "4FE342E2FE1A7F9B8EE7EB4A7C0F9E162BCE33576B315ECECBB6406837BF51F5"
/* TS 33.180 F.2.1.2 */
#define UID_BASE64 "OoH7FMOx0P5DycV3EE1VptgXiL/S8JdDxFV3RqWgNTs="
#define UID_HEX "3a81fb14c3b1d0fe43c9c577104d55a6d81788bfd2f09743c4557746a5a0353b"
/* RFC 3394 4.6 */
#define KEK "000102030405060708090A0B0C0D0E0F101112131415161718191A1B1C1D1E1F"
#define KEY_DATA "00112233445566778899aabbccddeeff000102030405060708090a0b0c0d0e0f"
#define WRAPPED "KMn0BMS4EPTLzLNc+4f4Jj9XhuLYDtMmy8fw5xqZ9Dv7mIubegLdIQ=="

#define TAG(name, content) "<" name ">" content "</" name ">"
/* Its content starts on line 3, and each of the three parts below takes one line. */
#define RESPONSE(content) \
    "<?xml version='1.0'?>\n<KmsResponse " \
    "xmlns='urn:3gpp:ns:mcsecKMSInterface:1.0'><UserUri>sip:me</UserUri>" \
    "<KmsUri>kms</KmsUri><KmsMessage>\n" content "</KmsMessage></KmsResponse>\n"
#define CERTIFICATE(content) TAG("KmsCertificate", content) "\n"
#define KEY_SET(user, id, key) \
    TAG("KmsKeySet", \
        TAG("UserUri", user) TAG("UserID", id) TAG("KeyPeriodNo", "1388") TAG("UserDecryptKey", key)) \
    "\n"
#define NEW_KEY(name, value) \
    "<NewTransportKey><EncryptedKey><ds:KeyInfo><ds:KeyName>" name \
    "</ds:KeyName></ds:KeyInfo>" TAG("CipherData", TAG("CipherValue", value)) \
        TAG("CarriedKeyName", "AAAAAg==") "</EncryptedKey></NewTransportKey>\n"

#define PERIODS TAG("UserKeyPeriod", "2592000") TAG("UserKeyOffset", "5")
#define PUBLIC_KEYS TAG("PubEncKey", RFC_Z) TAG("PubAuthKey", KPAK)
#define GOOD_SET(user) KEY_SET(user, UID_BASE64, RFC_RSK)
#define READ_SET(user) "set kms " user " 1388 " UID_HEX "\n"

typedef struct {
    GString *parts, *problems;
} result;

static void on_certificate(void *context, const mcx_kms_certificate *certificate)
{
    if (certificate->public_key.len > 0)
        assert_bytes(certificate->public_key, hex(RFC_Z));
    if (certificate->kpak.len > 0)
        assert_bytes(certificate->kpak, hex(KPAK));
    g_string_append_printf(((result *)context)->parts, "certificate %s %u+%u%s%s\n", certificate->kms_uri,
                           (unsigned)certificate->periods.length, (unsigned)certificate->periods.offset,
                           certificate->public_key.len ? " Z" : "", certificate->kpak.len ? " KPAK" : "");
}

static void on_key_set(void *context, const mcx_key_set *set)
{
    char *id = mcx_hex_encode(set->has_uid ? MCX_BYTES(set->uid.octets) : set->identifier);

    assert_bytes(set->rsk, hex(RFC_RSK));
    g_string_append_printf(((result *)context)->parts, "set %s %s %u %s\n", set->kms_uri,
                           set->user_uri ? set->user_uri : "-", (unsigned)set->period, id);
    g_free(id);
}

static void on_transport_key(void *context, const mcx_transport_key *key)
{
    char *octets = mcx_hex_encode(mcx_secret_view(&key->key));

    g_string_append_printf(((result *)context)->parts, "transport %u %s\n", key->id, octets);
    g_free(octets);
}

static void on_problem(void *context, const mcx_problem *problem)
{
    g_assert_null(strstr(problem->cause, "93AF"));
    g_assert_null(strstr(problem->cause, "private"));
    g_string_append_printf(((result *)context)->problems, "%u %s: %s\n", problem->line,
                           problem->loaded ? "warning" : "error", problem->cause);
}

/* problems is a pattern, in which * stands for any text. key, which may be NULL, is known as "old". */
static bool expect_file(mcx_bytes file, const char *key, const char *parts, const char *problems)
{
    result got = { g_string_new(NULL), g_string_new(NULL) };
    const mcx_kms_sink sink = { on_certificate, on_key_set, on_transport_key, on_problem, &got };
    mcx_transport_key known = { .name = "old" };
    GPtrArray *keys = g_ptr_array_new();

    if (key && mcx_secret_set(&known.key, hex(key)))
        g_ptr_array_add(keys, &known);

    bool finished = mcx_kms_parse(file, keys, &sink);
    if (!g_pattern_match_simple(problems, got.problems->str))
        g_assert_cmpstr(got.problems->str, ==, problems);
    g_assert_cmpstr(got.parts->str, ==, parts);
    g_string_free(got.parts, TRUE);
    g_string_free(got.problems, TRUE);
    g_ptr_array_unref(keys);
    return finished;
}

static void expect(const char *text, const char *parts, const char *problems)
{
    g_assert_true(mcx_is_xml(mcx_bytes_of_text(text)));
    g_assert_true(expect_file(mcx_bytes_of_text(text), NULL, parts, problems));
}

static void test_certificates(void)
{
    expect(RESPONSE(CERTIFICATE(PERIODS PUBLIC_KEYS)
                        TAG("SignedKmsCertificate", CERTIFICATE(TAG("KmsUri", " far ") PERIODS PUBLIC_KEYS))),
           "certificate kms 2592000+5 Z KPAK\ncertificate far 2592000+5 Z KPAK\n", "");
    expect(RESPONSE(CERTIFICATE(TAG("UserIDFormat", "1") PUBLIC_KEYS)), "certificate kms 0+0 Z KPAK\n", "");
    expect(RESPONSE(CERTIFICATE(TAG("UserKeyPeriod", "P30D") PUBLIC_KEYS)), "certificate kms 0+0 Z KPAK\n",
           "3 warning: UserKeyPeriod*");
    expect(RESPONSE(CERTIFICATE(PERIODS TAG("PubEncKey", KPAK) TAG("PubAuthKey", KPAK))),
           "certificate kms 2592000+5 KPAK\n", "3 error: PubEncKey is damaged: it has 65 octets*");
    expect(RESPONSE("<KmsCertificate Role='External'>" PERIODS "</KmsCertificate>"), "",
           "3 error: *no KmsUri*");
}

static void test_key_sets(void)
{
    mcx_bytes rsk = hex(RFC_RSK);
    char *base64 = g_base64_encode(rsk.data, rsk.len);
    char *in_base64 = g_strdup_printf(RESPONSE(KEY_SET("sip:a", UID_HEX, "\n  %s\n")), base64);

    expect(RESPONSE(GOOD_SET("sip:a") GOOD_SET("sip:b&amp;c")), READ_SET("sip:a") READ_SET("sip:b&c"), "");
    expect(in_base64, READ_SET("sip:a"), "");
    expect(RESPONSE(KEY_SET("", UID_BASE64, "<![CDATA[" RFC_RSK "]]>")), READ_SET("sip:me"), "");
    expect(RESPONSE(KEY_SET("tel:1", RFC_IDENTIFIER, RFC_RSK)),
           "set kms tel:1 1388 323031312d30320074656c3a2b34343737303039303031323300\n", "");
    expect(RESPONSE(KEY_SET("sip:a", "3a81fb14c3b1d0fe43c9c577104d55a6", RFC_RSK)), "set kms sip:a 1388 \n",
           "3 warning: UserID is not 32 octets*");
    expect("<k:KmsKeySet><k:KmsUri>kms</k:KmsUri><k:UserID>" UID_HEX "</k:UserID><k:UserDecryptKey>" RFC_RSK
           "</k:UserDecryptKey></k:KmsKeySet>",
           "set kms - 0 " UID_HEX "\n", "");
    g_free(in_base64);
    g_free(base64);
}

static void test_files(void)
{
    static const char text[] = "\xef\xbb\xbf\r\n\r\n" RESPONSE(GOOD_SET("sip:a"));
    gsize len;
    char *wide = g_convert(text, -1, "UTF-16BE", "UTF-8", NULL, &len, NULL);
    mcx_bytes file = { (const uint8_t *)wide, len };

    expect(text, READ_SET("sip:a"), "");
    g_assert_true(mcx_is_xml(file));
    expect_file(file, NULL, READ_SET("sip:a"), "");
    expect(
        "HTTP/1.1 200 OK\r\n\r\n" RESPONSE(GOOD_SET("sip:a")) "12:00 <- reply\n" RESPONSE(GOOD_SET("sip:b")),
        READ_SET("sip:a") READ_SET("sip:b"), "");
    expect(TAG("SignedKmsResponse", "<KmsResponse><KmsUri>kms</KmsUri><!--" GOOD_SET(
                                        "sip:old") "-->" GOOD_SET("sip:a") "</KmsResponse><ds:Signature/>"),
           READ_SET("sip:a"), "");
    g_assert_false(
        mcx_is_xml(mcx_bytes_of_text("<lab keys>\nGMK 1 2\n# from <KmsResponse></KmsResponse>\n")));
    g_assert_false(mcx_is_xml(MCX_NO_BYTES));
    g_free(wide);
}

static void test_damage_costs_one_part(void)
{
    static const char *const cases[][2] = {
        { KEY_SET("sip:x", UID_HEX, RFC_RSK "0"), "4 error: UserDecryptKey is neither*" },
        { KEY_SET("sip:x", UID_HEX, RFC_RSK "00"), "4 error: UserDecryptKey is damaged: it has 258 octets*" },
        { KEY_SET("sip:x", UID_HEX, "<private>"),
          "4 error: *4 error: a KmsKeySet is damaged*does not match*" },
        { KEY_SET("&private;", UID_HEX, RFC_RSK), "*4 error: a KmsKeySet is damaged*ampersand*" },
        { KEY_SET("sip:\x01", UID_HEX, RFC_RSK), "*4 error: a KmsKeySet is damaged*character*" },
        { "<KmsKeySet><UserDecryptKey>0493AF\n", "*4 error: a KmsKeySet is damaged*cut short*" },
        { "<KmsKeySet Version='1><UserUri>private</UserUri></KmsKeySet>\n",
          "*4 error: a KmsKeySet*attribute*" },
        { "sKeySet><KmsUri>private</KmsUri></KmsKeySet>\n", "4 error: the KmsResponse is damaged*" },
        { TAG("KmsKeySet", TAG("UserID", UID_HEX)), "4 error: the key set has no UserDecryptKey*" },
        { TAG("KmsKeySet", TAG("UserDecryptKey", RFC_RSK)), "4 error: the key set needs a UserID*" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        char *text = g_strdup_printf(RESPONSE(GOOD_SET("sip:a") "%s" GOOD_SET("sip:b")), cases[i][0]);

        expect(text, READ_SET("sip:a") READ_SET("sip:b"), cases[i][1]);
        g_free(text);
    }
}

static void test_point_off_the_curve(void)
{
    char text[] = RESPONSE(GOOD_SET("sip:a") GOOD_SET("sip:b"));

    strstr(text, "0493AF")[5] = 'E';
    expect(text, READ_SET("sip:b"), "3 error: UserDecryptKey is damaged: it is not a point of the curve\n");
}

static void test_every_truncation(void)
{
    static const char text[] = RESPONSE(GOOD_SET("sip:a") GOOD_SET("sip:b"));
    size_t first_end = (size_t)(strstr(text, "</KmsKeySet>") - text) + strlen("</KmsKeySet>");
    size_t second_end = (size_t)(g_strrstr(text, "</KmsKeySet>") - text) + strlen("</KmsKeySet>");

    for (size_t len = 1; len < strlen(text) - 1; len++) {
        const char *whole = len < first_end ? "" : READ_SET("sip:a");

        expect_file(mcx_slice(mcx_bytes_of_text(text), 0, len), NULL,
                    len < second_end ? whole : READ_SET("sip:a") READ_SET("sip:b"), "? error: *");
    }
    expect("<KmsResponse>\n<KmsKeySet><UserID>3a8\n" RESPONSE(GOOD_SET("sip:b")), READ_SET("sip:b"),
           "2 error: the KmsResponse is damaged: it is cut short*");
}

static void test_no_keys(void)
{
    expect(RESPONSE(TAG("KmsError", TAG("ErrorCode", "403") TAG("ErrorMsg", "private"))), "",
           "3 error: the KMS answered with error 403*");
    expect("<html><body>private</body></html>", "",
           "1 error: this XML holds no KMS certificate or key set\n");
    expect("<!DOCTYPE a [<!ENTITY private 'sip:a'>]>\n" RESPONSE(GOOD_SET("&private;")), "", "*damaged*");
}

static void test_transport_keys(void)
{
    mcx_bytes named = mcx_bytes_of_text(RESPONSE(NEW_KEY("old", WRAPPED)));
    mcx_bytes renamed = mcx_bytes_of_text(RESPONSE(NEW_KEY("private", WRAPPED)));

    g_assert_true(expect_file(named, KEK, "transport 2 " KEY_DATA "\n", ""));
    g_assert_true(expect_file(renamed, KEK, "transport 2 " KEY_DATA "\n", ""));
    g_assert_false(
        expect_file(named, NULL, "", "3 error: NewTransportKey *not known; add it as a TRK row\n"));
    g_assert_false(expect_file(named, KEY_DATA, "", "3 error: NewTransportKey *the TRK row is wrong*"));
    expect(RESPONSE(NEW_KEY("old", "KMn0BMS4")), "", "3 error: NewTransportKey *cut short*");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/kms/certificates", test_certificates);
    g_test_add_func("/kms/key-sets", test_key_sets);
    g_test_add_func("/kms/files", test_files);
    g_test_add_func("/kms/damage-costs-one-part", test_damage_costs_one_part);
    g_test_add_func("/kms/point-off-the-curve", test_point_off_the_curve);
    g_test_add_func("/kms/every-truncation", test_every_truncation);
    g_test_add_func("/kms/no-keys", test_no_keys);
    g_test_add_func("/kms/transport-keys", test_transport_keys);
    return g_test_run();
}
