/* The protection of one packet, step by step (TS 33.180 7.4, RFC 3830 4.1.3, RFC 3711 4.3, RFC 7714).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/streams/packet_checks.h"

typedef struct {
    const mcx_evidence *out;
    const mcx_judgement *judgement;
    const mcx_recipe *recipe;
    mcx_finding finding;
    bool has_verified;
} explanation;

static void add(const explanation *e, const char *name, const char *expected, const char *observed)
{
    mcx_add_step(e->out, name, expected, e->has_verified ? observed : NULL);
}

/* choices[0] is the standard's. */
static void add_choice(const explanation *e, const char *name, mcx_protection_step step,
                       const char *const *choices)
{
    add(e, name, choices[0], choices[e->recipe->choices.of[step]]);
}

static void add_cs_id(const explanation *e)
{
    const char *observed = mcx_step_text(e->out, "%u", e->recipe->cs_id), *expected = observed;

    if (e->finding == MCX_DEVIATION_CS_ID && e->judgement->verified->swapped_direction != MCX_FROM_EITHER) {
        expected = mcx_step_text(e->out, "%u", e->recipe->cs_id ^ 1U);
    } else if (e->has_verified && e->recipe->choices.of[MCX_STEP_CS_ID]) {
        char *list = mcx_list_cs_ids(e->judgement);

        expected = *list ? mcx_step_text(e->out, "%s", list) : observed;
        g_free(list);
    } else if (e->finding == MCX_DEVIATION_CS_ID) {
        expected = "another than that of the other side";
    }
    add(e, "CS-ID", expected, observed);
}

static void add_master_key(const explanation *e)
{
    const mcx_recipe *recipe = e->recipe;
    const char *csb_id = mcx_step_text(e->out, "0x%08x, the %s", recipe->csb_id,
                                       recipe->has_guk_id ? "talker's GUK-ID" : "key ID");
    const char *rand = recipe->rand->frame ? mcx_step_text(e->out, "that of frame %u", recipe->rand->frame)
                                           : "that of the key table";
    uint8_t choice = recipe->choices.of[MCX_STEP_CSB_ID];

    add(e, "RAND", rand, rand);
    if (recipe->has_guk_id)
        add(e, "User Salt", "28 bits of a hash of the user's ID",
            e->finding == MCX_DEVIATION_USER_SALT_FORM ? "another, as the finding says"
                                                       : "28 bits of a hash of the user's ID");
    add(e, "CSB ID", choice ? "the talker's GUK-ID" : csb_id,
        choice ? mcx_step_text(e->out, "0x%08x, %s", recipe->csb_id,
                               choice == MCX_CSB_GMK_ID ? "the GMK-ID" : "a listener's GUK-ID")
               : csb_id);
    add_cs_id(e);
    add_choice(e, "PRF hash", MCX_STEP_HASH,
               (const char *[]){ "the one that the header names", "the other of SHA-1 and SHA-256" });
    add_choice(
        e, "PRF constants", MCX_STEP_CONSTANTS,
        (const char *[]){ "2AD01C64 and 39A2C14B", "those of RFC 3830 4.1.4", "15798CEF and 39A2C14B" });
}

static void add_trailer(const explanation *e)
{
    static const char *const orders[] = { "tag, MKI, counter", "tag, counter, MKI", "MKI, tag, counter",
                                          "MKI, counter, tag", "counter, tag, MKI", "counter, MKI, tag" };
    const mcx_recipe *recipe = e->recipe;
    const char *tag_len = mcx_step_text(e->out, "%u octets", recipe->layout.tag_len);

    add(e, "Tag length", recipe->choices.of[MCX_STEP_TAG_LEN] ? "16 octets" : tag_len, tag_len);
    add_choice(e, "MKI", MCX_STEP_MKI,
               (const char *[]){ recipe->layout.mki_len == MCX_LONG_MKI_LEN ? "GMK-ID, GUK-ID" : "the key ID",
                                 "GUK-ID, GMK-ID", "the GUK-ID alone", "none" });
    if (e->finding == MCX_DEVIATION_NO_ROC)
        add(e, "ROC", "4 octets after the MKI", "none");
    add(e, "Trailer",
        orders[!recipe->choices.of[MCX_STEP_ORDER] ? recipe->layout.order
               : recipe->is_rtcp                   ? MCX_TAG_COUNTER_MKI
                                                   : MCX_TAG_MKI_COUNTER],
        orders[recipe->layout.order]);
}

static void add_session_keys(const explanation *e)
{
    bool is_gcm = e->recipe->layout.suite == MCX_AES_GCM;
    const char *cipher = is_gcm ? "AES-GCM" : "AES-CM with HMAC-SHA1";
    bool leaves_name = e->recipe->choices.of[MCX_STEP_AAD] == MCX_AAD_WITH_NAME;

    if (is_gcm)
        add_choice(e, "Master salt", MCX_STEP_SALT,
                   (const char *[]){ "12 octets, padded behind", "12 octets, padded in front", "14 octets" });
    if (e->recipe->is_rtcp)
        add_choice(e, "Label of the session keys", MCX_STEP_SRTCP_LABEL,
                   (const char *[]){ "in octet 7", "in octet 9" });
    add(e, "Cipher", cipher, cipher);
    if (e->recipe->is_rtcp && is_gcm)
        add(e, "Associated data", "8 octets and the index",
            !e->recipe->choices.of[MCX_STEP_AAD] ? "8 octets and the index"
            : leaves_name                        ? "12 octets and the index"
                                                 : "8 octets and the swapped index");
}

void mcx_explain_packet(const mcx_judgement *judgement, mcx_finding finding, const mcx_evidence *evidence)
{
    bool has_verified = judgement->status == MCX_OPENED;
    const mcx_reading *reading = has_verified ? judgement->verified->reading : judgement->expected;

    if (!reading || !(has_verified ? g_str_has_prefix(mcx_findings[finding].id, "deviation.")
                                   : finding == MCX_SRTP_AUTH_FAILED))
        return;

    const explanation e = { evidence, judgement, &reading->recipe, finding, has_verified };
    const mcx_key *key = e.recipe->key;
    const char *name = mcx_step_text(
        evidence, "%s 0x%08x", key->is_master ? "master key" : mcx_purpose_name(key->kind), e.recipe->key_id);

    mcx_add_step(evidence, "Key",
                 finding == MCX_DEVIATION_PURPOSE_TAG ? mcx_step_text(evidence, "%s with purpose tag %u",
                                                                      mcx_purpose_name(key->kind), key->kind)
                                                      : name,
                 name);
    if (e.recipe->rand)
        add_master_key(&e);
    add_session_keys(&e);
    add_trailer(&e);
    mcx_add_step(evidence, "Authentication tag", "verifies",
                 has_verified ? "verifies" : "fails, also with each known deviation");
}
