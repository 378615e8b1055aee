/* Fuzzes the parser of control messages.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/messages/control.h"
#include "tests/fuzz/check_items.h"

static void parse_all(mcx_bytes input, size_t missing)
{
    mcx_bytes reader = input;
    mcx_rtcp_packet packet;

    while (mcx_rtcp_next(&reader, missing, &packet)) {
        require(packet.octets.len > 0);
        if (packet.protocol) {
            mcx_items *items = mcx_items_new();
            GString *summary = g_string_new(NULL);

            mcx_control_parse(&packet, items);
            mcx_control_summarise(&packet, items, summary);
            check_items(input, items, summary);
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    parse_all((mcx_bytes){ data, size }, 0);
    parse_all((mcx_bytes){ data, size / 2 }, size - size / 2);
    return 0;
}
