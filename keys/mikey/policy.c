/* Security policies and their defaults.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/mikey/policy.h"
#include "keys/base/each.h"

bool mcx_policy_take_parameter(mcx_bytes *reader, uint8_t *type, mcx_bytes *value)
{
    mcx_bytes rest = *reader;

    if (!mcx_take_u8(&rest, type) || !mcx_take_counted(&rest, 1, value))
        return false;
    *reader = rest;
    return true;
}

/* The policy number of the crypto session with this CS-ID, or else of the first one. */
static mcx_bytes policy_number(const mcx_mikey *message, unsigned cs_id)
{
    mcx_bytes number = MCX_NO_BYTES;

    MCX_EACH (const mcx_crypto_session, session, message->sessions) {
        if (session->cs_id == cs_id)
            return mcx_slice(session->policies, 0, 1);
        if (number.len == 0)
            number = mcx_slice(session->policies, 0, 1);
    }
    return number;
}

static bool is_named(const mcx_mikey *message, mcx_bytes number)
{
    MCX_EACH (const mcx_crypto_session, session, message->sessions) {
        if (mcx_bytes_equal(mcx_slice(session->policies, 0, 1), number))
            return true;
    }
    return false;
}

/* A policy that no session names applies too, as vendors rely on that. */
static const mcx_mikey_payload *chosen_policy(const mcx_mikey *message, unsigned cs_id)
{
    const mcx_mikey_payload *unnamed = NULL;
    mcx_bytes wanted = policy_number(message, cs_id);

    MCX_EACH (const mcx_mikey_payload, payload, message->payloads) {
        mcx_bytes number = mcx_slice(payload->head, 0, 1);

        if (payload->type == MCX_MIKEY_SP && mcx_bytes_equal(number, wanted))
            return payload;
        if (payload->type == MCX_MIKEY_SP && !unnamed && !is_named(message, number))
            unnamed = payload;
    }
    return unnamed;
}

mcx_policy mcx_policy_in(const mcx_mikey_payload *payload, mcx_purpose kind)
{
    /* TS 33.180 tables E.2.2-1, E.3.2-1 and E.4.2-1 */
    mcx_policy policy = { .values = { [MCX_SP_CIPHER] = MCX_SP_AES_GCM,
                                      [MCX_SP_KEY_LEN] = 16,
                                      [MCX_SP_AUTHENTICATION] = kind == MCX_GMK ? MCX_SP_RCC_M3 : 0,
                                      [MCX_SP_SALT_LEN] = 12,
                                      [MCX_SP_SRTP_ENCRYPTION] = 1,
                                      [MCX_SP_SRTCP_ENCRYPTION] = 1,
                                      [MCX_SP_ROC_RATE] = 1,

                                      [MCX_SP_AEAD_TAG_LEN] = 16 } };

    mcx_bytes reader = payload ? payload->value : MCX_NO_BYTES, value;
    uint8_t type;

    while (mcx_policy_take_parameter(&reader, &type, &value)) {
        if (type < MCX_SP_TYPE_COUNT) {
            policy.values[type] = value.len <= 4 ? (uint32_t)mcx_uint(value) : UINT32_MAX;
            policy.given |= 1U << type;
        }
    }
    policy.fits = reader.len == 0;
    if (!mcx_policy_gives(&policy, MCX_SP_SRTP_AUTHENTICATION))
        policy.values[MCX_SP_SRTP_AUTHENTICATION] = policy.values[MCX_SP_AUTHENTICATION];
    return policy;
}

mcx_policy mcx_policy_of(const mcx_mikey *message, mcx_purpose kind, unsigned cs_id)
{
    return mcx_policy_in(message ? chosen_policy(message, cs_id) : NULL, kind);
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
