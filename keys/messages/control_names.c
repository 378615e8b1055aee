/* Recognises control messages by the name of their RTCP APP packet.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/messages/control_names.h"

#include "keys/messages/control.h"

bool mcx_is_control_name(mcx_bytes name)
{
    return mcx_control_protocol_named(name) != NULL;
}

bool mcx_is_bearer_control_name(mcx_bytes name)
{
    const mcx_control_protocol *protocol = mcx_control_protocol_named(name);

    return protocol && protocol->is_bearer_control;
}

bool mcx_starts_with_control(mcx_bytes rtcp)
{
    mcx_rtcp_packet packet;

    return mcx_rtcp_next(&rtcp, 0, &packet) && packet.protocol;
}

bool mcx_holds_control(mcx_bytes rtcp)
{
    mcx_rtcp_packet packet;

    while (mcx_rtcp_next(&rtcp, 0, &packet))
        if (packet.protocol)
            return true;
    return false;
}
