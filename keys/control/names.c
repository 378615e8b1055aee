/* Recognises control messages by the name of their RTCP APP packet.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/control/names.h"

static bool is_among(mcx_bytes name, const char *names)
{
    for (; name.len == 4 && *names; names += 4)
        if (memcmp(name.data, names, 4) == 0)
            return true;
    return false;
}

bool mcx_is_bearer_control_name(mcx_bytes name)
{
    return is_among(name, "MCMCMCCPMCNCMCSCMCV3MCV4MCV5MCDM");
}

bool mcx_is_control_name(mcx_bytes name)
{
    return is_among(name, "MCPTMCPCMCV0MCV1MCV2PoC1") || mcx_is_bearer_control_name(name);
}

bool mcx_starts_with_control(mcx_bytes rtcp)
{
    if (rtcp.len < 8 || rtcp.data[0] >> 6 != 2 || rtcp.data[1] != 204)
        return false;
    return mcx_is_control_name(mcx_slice(rtcp, 8, 4)) ||
           ((rtcp.data[0] & 0x1f) == 3 && mcx_is_bearer_control_name(mcx_slice(rtcp, 4, 4)));
}

bool mcx_holds_control(mcx_bytes rtcp)
{
    while (!mcx_starts_with_control(rtcp))
        if (rtcp.len < 4 || rtcp.data[0] >> 6 != 2 ||
            !mcx_take(&rtcp, (mcx_uint(mcx_slice(rtcp, 2, 2)) + 1) * 4, NULL))
            return false;
    return true;
}
