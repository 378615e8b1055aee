/* The SRTP policy that an I_MESSAGE announces (RFC 3830 6.10.1, RFC 4771, RFC 7714 14.3).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_MIKEY_POLICY_H
#define MCX_KEYS_MIKEY_POLICY_H

#include "keys/base/purpose.h"
#include "keys/mikey/message.h"

typedef enum {
    MCX_SP_CIPHER = 0,
    MCX_SP_KEY_LEN = 1,
    MCX_SP_AUTHENTICATION = 2,
    MCX_SP_AUTH_KEY_LEN = 3,
    MCX_SP_SALT_LEN = 4,
    MCX_SP_PRF = 5,
    MCX_SP_DERIVATION_RATE = 6,
    MCX_SP_SRTP_ENCRYPTION = 7,
    MCX_SP_SRTCP_ENCRYPTION = 8,
    MCX_SP_TAG_LEN = 11,
    MCX_SP_PREFIX_LEN = 12,
    MCX_SP_ROC_RATE = 13,
    MCX_SP_SRTP_AUTHENTICATION = 14,
    MCX_SP_SRTCP_AUTHENTICATION = 15,
    MCX_SP_SRTP_AUTH_KEY_LEN = 16,
    MCX_SP_SRTCP_AUTH_KEY_LEN = 17,
    MCX_SP_SRTP_TAG_LEN = 18,
    MCX_SP_SRTCP_TAG_LEN = 19,
    MCX_SP_AEAD_TAG_LEN = 20,
    MCX_SP_TYPE_COUNT,
} mcx_policy_type;

enum {
    MCX_SP_AES_CM = 1,
    MCX_SP_AES_GCM = 6,
    MCX_SP_RCC_M1 = 2,
    MCX_SP_RCC_M3 = 4,
};

/* Each value by its type. What no SP payload gives comes from the 3GPP default profile. */
typedef struct {
    uint32_t values[MCX_SP_TYPE_COUNT];
    uint32_t given; /* a bit for each type that the payload has */
    bool fits;      /* the parameters fill their payload */
} mcx_policy;

static inline bool mcx_policy_gives(const mcx_policy *policy, mcx_policy_type type)
{
    return policy->given >> type & 1;
}

/* Reads the next parameter of an SP payload's value. */
bool mcx_policy_take_parameter(mcx_bytes *reader, uint8_t *type, mcx_bytes *value);

/* Of an SP payload; NULL gives the default profile. */
mcx_policy mcx_policy_in(const mcx_mikey_payload *payload, mcx_purpose kind);

/* Of one crypto session (RFC 3830 6.10). message is NULL for a key that no I_MESSAGE delivered. */
mcx_policy mcx_policy_of(const mcx_mikey *message, mcx_purpose kind, unsigned cs_id);

/* Whether the SRTP packet with this sequence number is to carry its ROC (RFC 4771 section 2). */
bool mcx_policy_wants_roc(const mcx_policy *policy, uint16_t sequence);
bool mcx_policy_uses_roc(const mcx_policy *policy);

/* The CS-IDs of TS 33.180 table E.1.3-1 for this kind of key, as a bit set; 0 where the table has no row. */
unsigned mcx_table_cs_ids(mcx_purpose kind, bool mcptt, bool mcvideo);

#endif
