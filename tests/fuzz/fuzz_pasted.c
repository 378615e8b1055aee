/* Any octets as the text for mcx-decode.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/decode/text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *coded = g_base64_encode(data, size);
    GBytes *decoded = mcx_pasted_octets(mcx_bytes_of_text(coded));

    /* Only base64 with padding cannot be hex. */
    g_assert_true(size % 3 == 0 || mcx_bytes_equal(mcx_bytes_of(decoded), (mcx_bytes){ data, size }));
    g_bytes_unref(mcx_pasted_octets((mcx_bytes){ data, size }));
    g_bytes_unref(decoded);
    g_free(coded);
    return 0;
}
