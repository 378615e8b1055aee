/* Opens and parses key parameters.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/mikey/parameters.h"

#include "keys/base/purpose.h"
#include "keys/mikey/payload.h"

enum {
    SHORTEST_PROTECTED_PAYLOAD = 51
};

bool mcx_parameters_are_protected(mcx_bytes data)
{
    return data.len >= SHORTEST_PROTECTED_PAYLOAD;
}

GBytes *mcx_parameters_open(mcx_bytes data, mcx_bytes key)
{
    mcx_payload payload;

    if (!mcx_payload_parse(data, &payload))
        return NULL;
    GBytes *plaintext = mcx_payload_open(&payload, key);
    /* Release 13 may use the key itself in place of the DPCK. */
    return plaintext ? plaintext : mcx_gcm_open(key, payload.iv, payload.header, payload.sealed);
}

/* E.6.1 makes the content an element but assigns no IEI, so some send it bare. */
static mcx_bytes unwrap(mcx_bytes plaintext)
{
    mcx_bytes reader = plaintext, content;
    uint8_t iei;

    if (mcx_take_u8(&reader, &iei) && iei >= MCX_PURPOSE_COUNT && mcx_take_counted(&reader, 2, &content) &&
        reader.len == 0)
        return content;
    return plaintext;
}

bool mcx_parameters_parse(mcx_bytes plaintext, bool with_groups, mcx_key_parameters *parameters)
{
    mcx_bytes reader = unwrap(plaintext);

    *parameters = (mcx_key_parameters){ .groups = MCX_NO_BYTES };
    if (!(mcx_take(&reader, 1, &parameters->key_type) && mcx_take(&reader, 4, &parameters->status) &&
          mcx_take(&reader, 5, &parameters->activation) && mcx_take(&reader, 5, &parameters->expiry) &&
          mcx_take_counted(&reader, 2, &parameters->text)))
        return false;
    if (!with_groups || reader.len == 0)
        return true;
    if (!mcx_take_counted(&reader, 2, &parameters->groups))
        return false;
    mcx_take(&parameters->groups, 1, NULL); /* the count, which the lengths make needless */
    return true;
}

bool mcx_parameters_take_group(mcx_bytes *groups, mcx_bytes *uri)
{
    return mcx_take(groups, 1, NULL) && mcx_take_counted(groups, 2, uri);
}
