/* Fuzzes the MONP parser.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/messages/monp.h"
#include "tests/fuzz/check_items.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const mcx_bytes input = { data, size };
    mcx_items *items = mcx_items_new();
    GString *summary = g_string_new(NULL);

    mcx_monp_parse(input, false, items);
    mcx_monp_summarise(items, summary);
    require(!mcx_monp_is_valid(input) || !mcx_has_fault(items, 0));
    check_items(input, items, summary);
    return 0;
}
