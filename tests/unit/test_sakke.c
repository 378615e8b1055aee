/* SAKKE against RFC 6508 appendix A.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sakke/sakke.h"
#include "tests/support.h"
#include "tests/unit/sakke_vectors.h"

static void assert_opens_example(mcx_sakke_receiver *receiver, mcx_bytes z)
{
    const mcx_bytes identifiers[] = { hex("00"), MCX_NO_BYTES, hex(RFC_IDENTIFIER) };
    unsigned quirks = ~0U;
    mcx_secret ssv;

    g_assert_cmpint(mcx_sakke_decapsulate(receiver, hex(RFC_R RFC_HINT), identifiers, 3, z, &ssv, &quirks),
                    ==, 2);
    assert_bytes(mcx_secret_view(&ssv), hex(RFC_SSV));
    g_assert_cmpuint(quirks, ==, 0);
}

static void test_example(void)
{
    mcx_sakke_receiver *receivers[] = {
        mcx_sakke_receiver_new(hex(RFC_RSK)),
        mcx_sakke_receiver_derive(hex(RFC_MASTER_SECRET), hex(RFC_IDENTIFIER)),
    };

    for (size_t i = 0; i < G_N_ELEMENTS(receivers); i++) {
        assert_opens_example(receivers[i], MCX_NO_BYTES);
        assert_opens_example(receivers[i], hex(RFC_Z));
        assert_opens_example(receivers[i], hex(RFC_Z));
        mcx_sakke_receiver_free(receivers[i]);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/sakke/example", test_example);
    return g_test_run();
}
