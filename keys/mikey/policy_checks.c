/* Holds each SP payload against the 3GPP profiles, and against itself.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/mikey/policy_checks.h"

#include "keys/base/each.h"

enum {
    ROC_LEN = 4,
    HMAC_SHA1_LEN = 20,
};

static void check_profile(const mcx_policy *policy, mcx_purpose kind, const mcx_finding_sink *sink)
{
    static const struct {
        mcx_policy_type type;
        uint32_t usual, other;
        const char *name;
    } profile[] = {
        { MCX_SP_CIPHER, MCX_SP_AES_GCM, MCX_SP_AES_GCM, "encryption algorithm" },
        { MCX_SP_KEY_LEN, 16, 32, "key length" },
        { MCX_SP_SALT_LEN, 12, 12, "salt length" },
        { MCX_SP_PRF, 0, 0, "SRTP PRF" },
        { MCX_SP_DERIVATION_RATE, 0, 0, "key derivation rate" },
        { MCX_SP_SRTP_ENCRYPTION, 1, 1, "SRTP encryption" },
        { MCX_SP_PREFIX_LEN, 0, 0, "SRTP prefix length" },
        { MCX_SP_AEAD_TAG_LEN, 16, 16, "AEAD tag length" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(profile); i++) {
        uint32_t value = policy->values[profile[i].type];

        mcx_expect(sink, value == profile[i].usual || value == profile[i].other, MCX_MIKEY_POLICY,
                   "The policy sets %s to %u; the profile has %u", profile[i].name, value, profile[i].usual);
    }
    mcx_expect(sink, kind != MCX_GMK || mcx_policy_uses_roc(policy), MCX_MIKEY_POLICY,
               "The policy of a GMK does not send the ROC, so members who join late cannot know it");
    mcx_expect(sink, !mcx_policy_uses_roc(policy) || policy->values[MCX_SP_ROC_RATE] > 0, MCX_MIKEY_POLICY,
               "The policy sets the ROC transmission rate to 0; RFC 4771 2 needs 1 or more");
}

/* AES-GCM has no authentication key, and no tag but its own (RFC 7714 7.1). RCCm3 puts the ROC in its place.
 */
static void check_lengths(const mcx_policy *policy, const mcx_finding_sink *sink)
{
    static const struct {
        mcx_policy_type type;
        bool holds_roc;
        const char *name;
    } lengths[] = {
        { MCX_SP_AUTH_KEY_LEN, false, "authentication key length" },
        { MCX_SP_SRTP_AUTH_KEY_LEN, false, "SRTP authentication key length" },
        { MCX_SP_SRTCP_AUTH_KEY_LEN, false, "SRTCP authentication key length" },
        { MCX_SP_TAG_LEN, true, "authentication tag length" },
        { MCX_SP_SRTP_TAG_LEN, true, "SRTP authentication tag length" },
        { MCX_SP_SRTCP_TAG_LEN, false, "SRTCP authentication tag length" },
    };
    bool is_gcm = policy->values[MCX_SP_CIPHER] == MCX_SP_AES_GCM;

    for (size_t i = 0; i < G_N_ELEMENTS(lengths); i++) {
        mcx_policy_type type = lengths[i].type;
        uint32_t value = policy->values[type];
        uint32_t needed = lengths[i].holds_roc && mcx_policy_uses_roc(policy) ? ROC_LEN : 0;
        bool is_overridden = type == MCX_SP_TAG_LEN && mcx_policy_gives(policy, MCX_SP_SRTP_TAG_LEN);

        if (is_gcm && mcx_policy_gives(policy, type) && value != needed && !(is_overridden && value == 0))
            mcx_note_finding(sink, MCX_MIKEY_POLICY, "The policy sets %s to %u; with AES-GCM%s it is %u",
                             lengths[i].name, value, needed ? " and a ROC" : "", needed);
        else if (type == MCX_SP_TAG_LEN || type >= MCX_SP_SRTP_TAG_LEN)
            mcx_expect(sink, value <= HMAC_SHA1_LEN + needed, MCX_MIKEY_POLICY,
                       "The policy sets %s to %u; HMAC-SHA-1 gives 20 octets", lengths[i].name, value);
    }
}

void mcx_check_policies(const mcx_mikey *message, mcx_purpose kind, const mcx_finding_sink *sink)
{
    bool seen[UINT8_MAX + 1] = { false };

    MCX_EACH (const mcx_mikey_payload, payload, message->payloads) {
        if (payload->type != MCX_MIKEY_SP)
            continue;

        mcx_policy policy = mcx_policy_in(payload, kind);
        uint8_t number = payload->head.data[0];

        mcx_expect(sink, !seen[number], MCX_MIKEY_POLICY,
                   "Two policies have the number %u; RFC 3830 6.10 gives each its own", number);
        seen[number] = true;
        mcx_expect(sink, policy.fits, MCX_MIKEY_POLICY, "A policy parameter is longer than its payload");
        check_profile(&policy, kind, sink);
        check_lengths(&policy, sink);
    }
}
