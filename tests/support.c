/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/support.h"

#include "keys/base/crypto.h"
#include "keys/base/text.h"

void test_init(int *argc, char ***argv)
{
    mcx_crypto_init();
    g_test_init(argc, argv, NULL);
}

mcx_bytes hex(const char *text)
{
    static GSList *kept;
    GBytes *octets = mcx_hex_decode(mcx_bytes_of_text(text));

    g_assert_nonnull(octets);
    kept = g_slist_prepend(kept, octets);
    return mcx_bytes_of(octets);
}

void assert_bytes(mcx_bytes actual, mcx_bytes expected)
{
    char *actual_hex = mcx_hex_encode(actual);
    char *expected_hex = mcx_hex_encode(expected);

    g_assert_cmpstr(actual_hex, ==, expected_hex);
    g_free(actual_hex);
    g_free(expected_hex);
}
