/* Text codings and scanning.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/text.h"
#include "tests/support.h"

#define TEXT mcx_bytes_of_text

typedef struct {
    const char *text, *octets; /* hex, or NULL if the text is refused */
} coding;

static void check_codings(GBytes *(*decode)(mcx_bytes), const coding *cases, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        GBytes *decoded = decode(TEXT(cases[i].text));
        char *spelt = decoded ? mcx_hex_encode(mcx_bytes_of(decoded)) : NULL;

        g_assert_cmpstr(spelt, ==, cases[i].octets);
        g_free(spelt);
        g_bytes_unref(decoded);
    }
}

static void test_hex(void)
{
    static const coding cases[] = {
        { "", "" },      { "00fF7a", "00ff7a" }, { " 0 1\r\n\t02 ", "0102" },
        { "012", NULL }, { "0g", NULL },         { "0x01", NULL },
    };

    check_codings(mcx_hex_decode, cases, G_N_ELEMENTS(cases));
}

/* The first rows are those of RFC 4648 section 10. */
static void test_base64(void)
{
    static const coding cases[] = {
        { "", "" },
        { "Zg==", "66" },
        { "Zm8=", "666f" },
        { "Zm9v", "666f6f" },
        { "Zm9vYmFy", "666f6f626172" },
        { "Zg", "66" },
        { "Zm9v\r\n YmE", "666f6f6261" },
        { "+/+/", "fbffbf" },
        { "-_-_", "fbffbf" },
        { "Z", NULL },
        { "Zg==Zg==", NULL },
        { "Zm*v", NULL },
        { "Zm\xc3\xa4", NULL },
    };

    check_codings(mcx_base64_decode, cases, G_N_ELEMENTS(cases));
}

static void test_printable(void)
{
    static const struct {
        const char *octets, *shown;
    } cases[] = {
        { "61 c3a4 e282ac f09f9a92", "a\u00e4\u20ac\U0001f692" },
        { "61 00 0a 1b 7f", "a\\x00\\x0a\\x1b\\x7f" },
        { "c2 9b", "\\xc2\\x9b" },         /* a C1 control */
        { "c0 af", "\\xc0\\xaf" },         /* an overlong form */
        { "ed a0 80", "\\xed\\xa0\\x80" }, /* a surrogate */
        { "ef bf bf", "\\xef\\xbf\\xbf" }, /* not allowed in XML */
        { "61 e2 82", "a\\xe2\\x82" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        char *shown = mcx_printable(hex(cases[i].octets));

        g_assert_cmpstr(shown, ==, cases[i].shown);
        g_free(shown);
    }
}

static void test_lines(void)
{
    static const char *const expected[] = { "one", "", "two\r2", "three" };
    mcx_bytes reader = TEXT("one\r\n\ntwo\r2\nthree"), line;

    for (size_t i = 0; i < G_N_ELEMENTS(expected); i++) {
        g_assert_true(mcx_take_line(&reader, &line));
        assert_bytes(line, TEXT(expected[i]));
    }
    g_assert_false(mcx_take_line(&reader, &line));
}

static void test_words(void)
{
    mcx_bytes reader = mcx_trim(TEXT(" \tContent-Type\r\n"));
    size_t offset = 0;

    g_assert_true(mcx_text_is(reader, "content-type"));
    g_assert_false(mcx_text_is(reader, "content") || mcx_take_prefix(&reader, "content-type:"));
    g_assert_true(mcx_take_prefix(&reader, "CONTENT-"));
    assert_bytes(reader, TEXT("Type"));
    g_assert_true(mcx_find(TEXT("aaab aab"), TEXT("aab"), &offset));
    g_assert_cmpuint(offset, ==, 1);
    g_assert_false(mcx_find(mcx_slice(TEXT("aaab"), 0, 3), TEXT("ab"), NULL));
}

static void test_decimal(void)
{
    static const char *const refused[] = { "", "65536", "-1", "+1", " 1", "1e3", "18446744073709551617" };
    uint64_t value = 0;

    g_assert_true(mcx_decimal(TEXT("065535"), UINT16_MAX, &value));
    for (size_t i = 0; i < G_N_ELEMENTS(refused); i++)
        g_assert_false(mcx_decimal(TEXT(refused[i]), UINT16_MAX, &value));
    g_assert_cmpuint(value, ==, 65535);
    g_assert_true(mcx_decimal(TEXT("18446744073709551615"), UINT64_MAX, &value));
    g_assert_false(mcx_decimal(TEXT("18446744073709551616"), UINT64_MAX, &value));
}

static void test_failed_read_changes_nothing(void)
{
    mcx_bytes whole = hex("0003 aabb"), reader = whole, part = MCX_NO_BYTES;

    g_assert_false(mcx_take_counted(&reader, 2, &part) || mcx_take(&reader, SIZE_MAX, &part) ||
                   mcx_take_last(&reader, 5, &part));
    assert_bytes(reader, whole);
    g_assert_null(part.data);
    assert_bytes(mcx_slice(whole, 3, SIZE_MAX), hex("bb"));
    g_assert_cmpuint(mcx_slice(whole, SIZE_MAX, 2).len, ==, 0);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/text/hex", test_hex);
    g_test_add_func("/text/base64", test_base64);
    g_test_add_func("/text/printable", test_printable);
    g_test_add_func("/text/lines", test_lines);
    g_test_add_func("/text/words", test_words);
    g_test_add_func("/text/decimal", test_decimal);
    g_test_add_func("/text/failed-read", test_failed_read_changes_nothing);
    return g_test_run();
}
