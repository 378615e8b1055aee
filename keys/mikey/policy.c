/* Security policies and their defaults.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/mikey/policy.h"

bool mcx_policy_take_parameter(mcx_bytes *reader, uint8_t *type, mcx_bytes *value)
{
    mcx_bytes rest = *reader;

    if (!mcx_take_u8(&rest, type) || !mcx_take_counted(&rest, 1, value))
        return false;
    *reader = rest;
    return true;
}

/* The policy of the first crypto session; one that no session names applies too, as vendors rely on that. */
static const mcx_mikey_payload *chosen_policy(const mcx_mikey *message)
{
    const mcx_mikey_payload *first = NULL;
    mcx_bytes wanted = MCX_NO_BYTES;

    if (message->sessions->len > 0)
        wanted = mcx_slice(g_array_index(message->sessions, mcx_crypto_session, 0).policies, 0, 1);
    for (guint i = 0; i < message->payloads->len; i++) {
        const mcx_mikey_payload *payload = &g_array_index(message->payloads, mcx_mikey_payload, i);

        if (payload->type != MCX_MIKEY_SP)
            continue;
        if (mcx_bytes_equal(mcx_slice(payload->head, 0, 1), wanted))
            return payload;
        first = first ? first : payload;
    }
    return first;
}

mcx_policy mcx_policy_of(const mcx_mikey *message, mcx_purpose kind)
{
    /* TS 33.180 tables E.2.2-1, E.3.2-1 and E.4.2-1 */
    mcx_policy policy = { .values = { [MCX_SP_CIPHER] = MCX_SP_AES_GCM,
                                      [MCX_SP_KEY_LEN] = 16,
                                      [MCX_SP_AUTHENTICATION] = kind == MCX_GMK ? MCX_SP_RCC_M3 : 0,
                                      [MCX_SP_SALT_LEN] = 12,
                                      [MCX_SP_SRTP_ENCRYPTION] = 1,
                                      [MCX_SP_SRTCP_ENCRYPTION] = 1,
                                      [MCX_SP_ROC_RATE] = 1,
                                      [MCX_SP_SRTP_AUTHENTICATION] = UINT32_MAX,
                                      [MCX_SP_AEAD_TAG_LEN] = 16 } };
    const mcx_mikey_payload *payload = message ? chosen_policy(message) : NULL;
    mcx_bytes reader = payload ? payload->value : MCX_NO_BYTES, value;
    uint8_t type;

    while (mcx_policy_take_parameter(&reader, &type, &value)) {
        if (type < MCX_SP_TYPE_COUNT && value.len <= 4)
            policy.values[type] = (uint32_t)mcx_uint(value);
    }
    policy.fits = reader.len == 0;
    if (policy.values[MCX_SP_SRTP_AUTHENTICATION] == UINT32_MAX)
        policy.values[MCX_SP_SRTP_AUTHENTICATION] = policy.values[MCX_SP_AUTHENTICATION];
    return policy;
}

bool mcx_policy_uses_roc(const mcx_policy *policy)
{
    uint32_t algorithm = policy->values[MCX_SP_SRTP_AUTHENTICATION];

    return algorithm >= MCX_SP_RCC_M1 && algorithm <= MCX_SP_RCC_M3;
}

bool mcx_policy_wants_roc(const mcx_policy *policy, uint16_t sequence)
{
    return mcx_policy_uses_roc(policy) && sequence % MAX(policy->values[MCX_SP_ROC_RATE], 1) == 0;
}

unsigned mcx_table_cs_ids(mcx_purpose kind, bool mcptt, bool mcvideo)
{
    static const struct {
        unsigned mcptt, mcvideo;
    } table[MCX_PURPOSE_COUNT] = {
        [MCX_PCK] = { 1 << 0 | 1 << 1, 1 << 2 | 1 << 3 },
        [MCX_GMK] = { 1 << 4, 1 << 5 },
        [MCX_CSK] = { 1 << 6, 1 << 8 },
        [MCX_MUSIK] = { 1 << 7, 1 << 9 },
    };

    if (kind >= MCX_PURPOSE_COUNT)
        return 0;
    return (mcptt ? table[kind].mcptt : 0) | (mcvideo ? table[kind].mcvideo : 0);
}
