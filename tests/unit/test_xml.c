/* XML bodies of SIP messages. tests/tshark/test_xmlsec.py checks the same code against xmlsec1.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/text.h"
#include "keys/open/xml.h"
#include "keys/xml/body.h"
#include "keys/xml/document.h"
#include "tests/support.h"

/* Made by a second implementation, with this key and the IV 00 01 .. 0b. */
#define CIPHER_KEY "c99243a290fd4b56b648d4a5abdfb3bf"
#define CIPHER_VALUE \
    "AAECAwQFBgcICQoL7bhLxUI2XAGZuu5zbcl70vokWTaLc608oaxuiWp9b2UwRotIvUVFpKseCKJGPpUJ+9dUv0AFtCD5k2U="
#define SEALED_URI \
    "sip:orxYj1QtaxOj8O9/fJ5u1PwBBCGWe/iXewDAv+TETFkgj3SNDjw=;iv=AAECAwQFBgcICQoL;key-id=Ld1b8A==;" \
    "alg=128-aes-gcm@mc1-encryption.3gppnetwork.org"
#define ENCRYPTED(value) \
    "<EncryptedData xmlns='http://www.w3.org/2001/04/xmlenc#'><EncryptionMethod " \
    "Algorithm='http://www.w3.org/2009/xmlenc11#aes128-gcm'/><ds:KeyInfo><ds:KeyName>Ld1b8A==</ds:KeyName>" \
    "</ds:KeyInfo><CipherData><CipherValue>" value "</CipherValue></CipherData></EncryptedData>"

#define DSIG "http://www.w3.org/2000/09/xmldsig#"
#define INCLUSIVE "http://www.w3.org/TR/2001/REC-xml-c14n-20010315"
#define EXCLUSIVE "http://www.w3.org/2001/10/xml-exc-c14n#"
#define HMAC "http://www.w3.org/2001/04/xmldsig-more#hmac-sha256"

#define AT(array, type, index) ((const type *)g_ptr_array_index(array, index))

static mcx_xml_body *parse(const char *text)
{
    char *cause = NULL;
    mcx_xml_body *body = mcx_xml_read_body(mcx_bytes_of_text(text), &cause);

    g_assert_cmpstr(cause, ==, NULL);
    return body;
}

static void assert_text(mcx_bytes actual, const char *expected)
{
    char *text = mcx_printable(actual);

    g_assert_cmpstr(text, ==, expected);
    g_free(text);
}

/* Frees body. */
static void assert_values(mcx_xml_body *body, const char *expected)
{
    GString *all = g_string_new(NULL);

    for (unsigned i = 0; i < body->values->len; i++)
        g_string_append_printf(all, "%s=%s ", AT(body->values, mcx_xml_value, i)->name,
                               AT(body->values, mcx_xml_value, i)->value);
    g_assert_cmpstr(g_strchomp(all->str), ==, expected);
    g_string_free(all, TRUE);
    mcx_xml_body_free(body);
}

static void assert_opens(const mcx_xml_sealed *sealed, const char *expected)
{
    GBytes *plaintext = mcx_xml_unseal(sealed, hex(CIPHER_KEY));

    g_assert_true(sealed->has_key_id);
    g_assert_cmphex(sealed->key_id, ==, 0x2ddd5bf0);
    g_assert_cmpuint(sealed->key_len, ==, 16);
    assert_text(mcx_bytes_of(plaintext), expected);
    g_assert_null(mcx_xml_unseal(sealed, hex("00000000000000000000000000000000")));
    g_bytes_unref(plaintext);
}

/* The values of OpenMCX. */
static void test_derivation(void)
{
    mcx_bytes xpk = hex("000102030405060708090a0b0c0d0e0f"),
              user = mcx_bytes_of_text("sip:alice@example.org");
    mcx_secret cipher = mcx_xml_derive(xpk, 0x20000001, user, MCX_KDF_XML_CIPHER);
    mcx_secret integrity = mcx_xml_derive(xpk, 0x20000001, user, MCX_KDF_XML_INTEGRITY);

    assert_bytes(mcx_secret_view(&cipher), hex("cc31ea68d22862176f98a52e5a80ae68"));
    assert_bytes(mcx_secret_view(&integrity), hex("91fdf6756fd52f67659100bbc7cb7bf6"));
}

static void test_encrypted_content(void)
{
    static const char text[] =
        "\r\n<?xml version='1.0' encoding='UTF-16'?><mcpttinfo a='>'><!-- <x> -->"
        "<![CDATA[<y>]]><mcptt-request-uri>" ENCRYPTED(
            "\r\n" CIPHER_VALUE
            "\r\n") "</mcptt-request-uri><alert-ind>" ENCRYPTED("AAAA") "</alert-ind></mcpttinfo>";
    mcx_xml_body *body = parse(text);

    g_assert_cmpstr(body->root, ==, "mcpttinfo");
    g_assert_cmpuint(body->sealed->len, ==, 2);

    const mcx_xml_sealed *sealed = AT(body->sealed, mcx_xml_sealed, 0);
    g_assert_cmpstr(sealed->element, ==, "mcptt-request-uri");
    assert_text(mcx_slice(mcx_bytes_of_text(text), sealed->offset, sealed->len), CIPHER_VALUE);
    assert_opens(sealed, "<mcpttURI>sip:bob@streamwide.com</mcpttURI>");
    g_assert_null(AT(body->sealed, mcx_xml_sealed, 1)->data);
    g_assert_null(mcx_xml_unseal(AT(body->sealed, mcx_xml_sealed, 1), hex(CIPHER_KEY)));
    mcx_xml_body_free(body);

    body = parse(ENCRYPTED(CIPHER_VALUE));
    g_assert_null(AT(body->sealed, mcx_xml_sealed, 0)->element);
    mcx_xml_body_free(body);
}

static void test_encrypted_uris(void)
{
    static const char *const spellings[] = {
        SEALED_URI,
        "sip:orxYj1QtaxOj8O9_fJ5u1PwBBCGWe_iXewDAv-TETFkgj3SNDjw;iv=AAECAwQFBgcICQoL;key-id=Ld1b8A;"
        "alg=128-AES-GCM@x",
        "sip:orxYj1QtaxOj8O9%2FfJ5u1PwBBCGWe%2fiXewDAv%2BTETFkgj3SNDjw%3D@x;alg=128-aes-gcm;"
        "key-id=Ld1b8A%3D%3D;iv=AAECAwQFBgcICQoL",
    };

    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++) {
        char *text =
            g_strdup_printf("<list xmlns:c='urn:c'><entry c:uri='x' uri = \"%s\"/></list>", spellings[i]);
        mcx_xml_body *body = parse(text);

        g_assert_cmpuint(body->sealed->len, ==, 1);

        const mcx_xml_sealed *sealed = AT(body->sealed, mcx_xml_sealed, 0);
        g_assert_true(sealed->is_uri);
        assert_text(mcx_slice(mcx_bytes_of_text(text), sealed->offset, sealed->len), spellings[i]);
        assert_opens(sealed, "sip:bob@streamwide.com");
        assert_values(body, "");
        g_free(text);
    }
}

static mcx_xml_body *opened(const char *element, const char *plaintext)
{
    const mcx_xml_sealed sealed = { .element = (char *)element };

    return mcx_xml_body_parse_opened(&sealed, mcx_bytes_of_text(plaintext));
}

static void test_values(void)
{
    assert_values(parse("<a><session-type>private</session-type><mcptt-request-uri><mcpttURI> sip:a@b?x=y "
                        "</mcpttURI></mcptt-request-uri><user entity='tel:+1' state='full'>text</user></a>"),
                  "session-type=private mcptt-request-uri=sip:a@b user=tel:+1");
    assert_values(parse("<a>sip:s\xfc"
                        "d@b</a>"),
                  "a=sip:s\xc3\xbc"
                  "d@b");
    assert_values(opened("originated-by", "<mcpttURI>sip:a@b</mcpttURI>"), "originated-by=sip:a@b");
    assert_values(opened("originated-by", "sip:a&amp;b@c"), "originated-by=sip:a&b@c");
    assert_values(opened("originated-by", "sip:a&b@c"), "originated-by=sip:a&b@c");
    assert_values(opened("params", "<x>sip:a</x><y>sip:b</y>"), "x=sip:a y=sip:b");
    assert_values(opened(NULL, "<?xml version='1.0'?><doc><x>sip:a</x></doc>"), "x=sip:a");
    assert_values(opened(NULL, ""), "");
}

static void test_access_tokens(void)
{
    static const char *const cases[][2] = {
        { "mcptt-access-token", "sip:SECRET" },
        { "mcdata-access-token", "<mcdataString>sip:SECRET</mcdataString>" },
        { NULL, "<a><p:mcptt-access-token><mcpttString>sip:SECRET</mcpttString></p:mcptt-access-token></a>" },
        { NULL,
          "<a><mcvideo-access-token><!-- </mcvideo-access-token> -->SECRET</mcvideo-access-token></a>" },
        { "mcptt-Params", "sip:a <mcptt-access-token>SECRET" },
        { "mcptt-Params", "<mcptt-access-token SECRET</mcptt-access-token>" },
        { "mcptt-Params", "mcptt-access-token>SECRET</mcptt-access-token>" },
        { NULL, "<a><!-- <mcptt-access-token>SECRET</mcptt-access-token> --></a>" },
        { NULL, "<entry uri='sip:a?body=%3Cmcptt-access-token%3ESECRET'/>" },
        { NULL, "<entry uri='sip:a?body=%3Cmcptt%2Daccess%2Dtoken%3ESECRET'/>" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        const mcx_xml_sealed sealed = { .element = (char *)cases[i][0] };
        char *hidden = mcx_xml_opened_text(&sealed, mcx_bytes_of_text(cases[i][1]), false);
        char *shown = mcx_xml_opened_text(&sealed, mcx_bytes_of_text(cases[i][1]), true);

        g_assert_null(strstr(hidden, "SECRET"));
        g_assert_cmpstr(shown, ==, cases[i][1]);
        assert_values(opened(cases[i][0], cases[i][1]), strstr(shown, "<entry") ? "entry=sip:a" : "");
        g_free(shown);
        g_free(hidden);
    }

    const mcx_xml_sealed whole = { .element = NULL };
    char *text = mcx_xml_opened_text(
        &whole, mcx_bytes_of_text("<a>\n<mcptt-access-token>x</mcptt-access-token><b>\x1b</b></a>"), false);
    g_assert_cmpstr(text, ==,
                    "<a> <mcptt-access-token>[access token hidden]</mcptt-access-token><b>\\x1b</b></a>");
    g_free(text);

    mcx_xml_body *body = parse("<mcptt-access-token><other>" ENCRYPTED("") "</other></mcptt-access-token>");
    g_assert_cmpstr(AT(body->sealed, mcx_xml_sealed, 0)->element, ==, "mcptt-access-token");
    mcx_xml_body_free(body);
}

static void test_group_keys(void)
{
    static const char text[] =
        "<xcap-diff><element sel='org.3gpp.MCPTT-GKTP/global/byGroupID/sip%3Afire%40b/~~/group'><m:GKTPs>"
        "<m:GMK-GKTPs><m:GKTP id='a'> 011A </m:GKTP><m:on-network-regrouped-GKTPs "
        "temporary-MCPTT-group-ID='sip:both@b'><m:GKTP>011B</m:GKTP></m:on-network-regrouped-GKTPs>"
        "</m:GMK-GKTPs></m:GKTPs></element><list-service uri='sip:police@b'><MKFC-GKTPs><GKTP>011C</GKTP>"
        "</MKFC-GKTPs></list-service><GKTP>011D</GKTP><GKTP/></xcap-diff>";
    static const char *const expected[][2] = {
        { "011A", "sip:fire@b" }, { "011B", "sip:both@b" }, { "011C", "sip:police@b" }, { "011D", NULL }
    };
    mcx_xml_body *body = parse(text);

    g_assert_cmpuint(body->gktps->len, ==, G_N_ELEMENTS(expected));
    for (unsigned i = 0; i < body->gktps->len; i++) {
        const mcx_xml_gktp *gktp = AT(body->gktps, mcx_xml_gktp, i);

        assert_text(mcx_bytes_of(gktp->text), expected[i][0]);
        assert_text(mcx_slice(mcx_bytes_of_text(text), gktp->offset, gktp->len), expected[i][0]);
        g_assert_cmpstr(gktp->group, ==, expected[i][1]);
        g_assert_cmpint(gktp->is_gmk, ==, i < 2);
        g_assert_cmpint(gktp->is_mkfc, ==, i == 2);
    }
    mcx_xml_body_free(body);
}

static void test_body_in_uri(void)
{
    mcx_xml_body *body = parse("<entry uri='sip:bob@b?Priv-Answer-Mode=Auto&amp;BODY=v%3D0%0D%0A%00+&amp;"
                               "content-type=multipart%2Fmixed%3Bboundary%3Dx'/>");

    g_assert_cmpuint(body->embedded->len, ==, 1);
    g_assert_cmpstr(AT(body->embedded, mcx_xml_embedded, 0)->content_type, ==, "multipart/mixed;boundary=x");
    assert_bytes(mcx_bytes_of(AT(body->embedded, mcx_xml_embedded, 0)->body), hex("763d300d0a002b"));
    assert_values(body, "entry=sip:bob@b");
}

static mcx_xml_body *parse_signature(const char *root_attributes, const char *c14n, const char *bits)
{
    char *text = g_strdup_printf(
        "<signatures %s xmlns:ds='" DSIG "'><ds:Signature><ds:SignedInfo ><!-- c -->"
        "<ds:CanonicalizationMethod Algorithm='%s'/><ds:SignatureMethod Algorithm='" HMAC "'>%s"
        "</ds:SignatureMethod></ds:SignedInfo><ds:SignatureValue>AAAA</ds:SignatureValue></ds:Signature>"
        "</signatures>",
        root_attributes, c14n, bits);
    mcx_xml_body *body = parse(text);

    g_assert_cmpuint(body->signatures->len, ==, 1);
    g_free(text);
    return body;
}

#define CANONICAL(attributes, c14n) \
    "<ds:SignedInfo " attributes "><ds:CanonicalizationMethod Algorithm=\"" c14n \
    "\"></ds:CanonicalizationMethod><ds:SignatureMethod Algorithm=\"" HMAC \
    "\"></ds:SignatureMethod></ds:SignedInfo>"

static void test_canonical_forms(void)
{
    static const char *const cases[][3] = {
        { "xmlns='urn:s' xml:lang='en'", INCLUSIVE,
          CANONICAL("xmlns=\"urn:s\" xmlns:ds=\"" DSIG "\" xml:lang=\"en\"", INCLUSIVE) },
        { "xmlns='urn:s' xml:lang='en'", EXCLUSIVE, CANONICAL("xmlns:ds=\"" DSIG "\"", EXCLUSIVE) },
        { "xmlns='relative'", INCLUSIVE, "" },
        { "", "urn:unknown", "" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        mcx_xml_body *body = parse_signature(cases[i][0], cases[i][1], "");

        assert_text(mcx_bytes_of(AT(body->signatures, mcx_xml_signature, 0)->signed_info), cases[i][2]);
        mcx_xml_body_free(body);
    }
}

static void test_inherited_text_is_limited(void)
{
    for (int len = 3000; len <= 5000; len += 2000) {
        char *attribute = g_strdup_printf("xml:lang='%0*d'", len, 0);
        mcx_xml_body *body = parse_signature(attribute, INCLUSIVE, "");

        g_assert_cmpint(AT(body->signatures, mcx_xml_signature, 0)->signed_info != NULL, ==, len < 4096);
        mcx_xml_body_free(body);
        g_free(attribute);
    }
}

/* RFC 4231 4.3 */
static void test_signature_value(void)
{
    mcx_bytes mac = hex("5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843");
    mcx_xml_signature signature = { .signed_info = g_bytes_new_static("what do ya want for nothing?", 28) };

    for (size_t len = 0; len <= mac.len; len += 16) {
        signature.value = g_bytes_new_static(mac.data, len);
        for (signature.mac_len = 16; signature.mac_len <= 32; signature.mac_len += 16)
            g_assert_cmpint(mcx_xml_signature_verifies(&signature, mcx_bytes_of_text("Jefe")), ==,
                            len == signature.mac_len);
        g_assert_false(mcx_xml_signature_verifies(&signature, mcx_bytes_of_text("Jeff")));
        g_bytes_unref(signature.value);
    }
    g_bytes_unref(signature.signed_info);

    mcx_xml_body *half = parse_signature("", INCLUSIVE, "<ds:HMACOutputLength>128</ds:HMACOutputLength>");
    mcx_xml_body *tiny = parse_signature("", INCLUSIVE, "<ds:HMACOutputLength>8</ds:HMACOutputLength>");
    g_assert_cmpuint(AT(half->signatures, mcx_xml_signature, 0)->mac_len, ==, 16);
    g_assert_cmpuint(AT(tiny->signatures, mcx_xml_signature, 0)->mac_len, ==, 32);
    mcx_xml_body_free(half);
    mcx_xml_body_free(tiny);
}

/* The digest is that of "abc" in FIPS 180-4. */
static void test_references(void)
{
    mcx_xml_body *body =
        parse("<Signature><SignedInfo><Reference URI='cid:a%40b'><DigestMethod "
              "Algorithm='http://www.w3.org/2001/04/xmlenc#sha256'/><DigestValue>"
              "ungWv48Bz+pBQUDeXa4iI7ADYaOWF3qctBD/YfIAFa0=</DigestValue></Reference><Reference "
              "URI='cid:&lt;a@b>'/>"
              "<Reference URI='a@b'/><Reference/></SignedInfo><SignatureValue/></Signature>");
    const GPtrArray *references = AT(body->signatures, mcx_xml_signature, 0)->references;

    g_assert_cmpuint(references->len, ==, 4);
    for (unsigned i = 0; i < references->len; i++) {
        const mcx_xml_reference *reference = AT(references, mcx_xml_reference, i);

        g_assert_cmpstr(reference->content_id, ==, i < 3 ? "a@b" : "");
        g_assert_cmpint(mcx_xml_reference_matches(reference, mcx_bytes_of_text("abc")) == MCX_VERIFIES, ==,
                        i == 0);
        g_assert_cmpint(mcx_xml_reference_matches(reference, mcx_bytes_of_text("abd")), ==,
                        MCX_DOES_NOT_VERIFY);
    }
    mcx_xml_body_free(body);
}

static void assert_refused(const char *start, const char *repeated, unsigned times, const char *expected)
{
    GString *text = g_string_new(start);
    char *cause = NULL;

    for (unsigned i = 0; i < times; i++)
        g_string_append(text, repeated);
    g_assert_null(mcx_xml_read_body(mcx_bytes_of_text(text->str), &cause));
    g_assert_cmpstr(cause, ==, expected);
    g_string_free(text, TRUE);
    g_free(cause);
}

static void test_refusals(void)
{
    if (!g_test_subprocess()) {
        g_test_trap_subprocess(NULL, 0, 0);
        g_test_trap_assert_passed();
        g_test_trap_assert_stderr("");
        return;
    }
    assert_refused("", "", 0, "it does not start with an element (line 1)");
    assert_refused("<a>\n<secret></a>", "", 0, "an end tag does not match its start tag (line 2)");
    assert_refused("\n<a>&secret;</a>", "", 0, "an ampersand is not written as &amp; (line 2)");
    assert_refused("<!DOCTYPE a [<!ENTITY e 'sip:x'>]><a>&e;</a>", "", 0,
                   "it has a DTD, which is never read (line 1)");
    assert_refused("", "<a>", 65, MCX_XML_OVER_LIMIT "elements are nested more than 64 deep (line 1)");
    assert_refused("<a>", "<b/>", 250000, MCX_XML_OVER_LIMIT "it has more than 250000 elements (line 1)");
    assert_refused("<a", " b=''", 257,
                   MCX_XML_OVER_LIMIT "an element and its ancestors have more than 256 attributes (line 1)");
    assert_refused("<a>", "0123456789abcdef", 1 << 18, MCX_XML_OVER_LIMIT "it is larger than 4 MiB (line 1)");

    /* libxml2 complains of these, and goes on. */
    assert_values(parse("<p:a xml:id='1' xml:space='x' xmlns=' '><b xml:id='1'>sip:a</b></p:a>"), "b=sip:a");
    mcx_xml_body_free(parse_signature("xmlns='relative'", INCLUSIVE, "<a xml:id='a'/><b xml:id='a'/>"));
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/xml/derivation", test_derivation);
    g_test_add_func("/xml/encrypted-content", test_encrypted_content);
    g_test_add_func("/xml/encrypted-uris", test_encrypted_uris);
    g_test_add_func("/xml/values", test_values);
    g_test_add_func("/xml/access-tokens", test_access_tokens);
    g_test_add_func("/xml/group-keys", test_group_keys);
    g_test_add_func("/xml/body-in-uri", test_body_in_uri);
    g_test_add_func("/xml/canonical-forms", test_canonical_forms);
    g_test_add_func("/xml/inherited-text-is-limited", test_inherited_text_is_limited);
    g_test_add_func("/xml/signature-value", test_signature_value);
    g_test_add_func("/xml/references", test_references);
    g_test_add_func("/xml/refusals", test_refusals);
    return g_test_run();
}
