/* Any octets as a stream of MSRP.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sip/msrp.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    mcx_bytes rest = { data, size };
    mcx_msrp whole, cut;

    while (mcx_msrp_parse(rest, &whole) == MCX_MSRP_WHOLE) {
        g_assert_true(whole.len > 0 && whole.len <= rest.len);
        g_assert_cmpuint(mcx_offset_in(rest, whole.body.content) + whole.body.content.len, <, whole.len);
        /* Wherever TCP cuts it, more is awaited. */
        g_assert_true(mcx_msrp_parse(mcx_slice(rest, 0, 1 + size % (whole.len - 1)), &cut) ==
                      MCX_MSRP_PARTIAL);

        mcx_take(&rest, whole.len, NULL);
    }
    return 0;
}
