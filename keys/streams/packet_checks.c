/* Says why a packet stays closed, or what its sender did wrong.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/streams/packet_checks.h"

#include "keys/messages/control_names.h"
#include "keys/mikey/policy.h"
#include "keys/streams/search.h"

enum {
    /* In one pass, this many failures stand for "nothing at all". */
    HOPELESS_FAILURES = 3
};

typedef struct {
    const mcx_judgement *judgement;
    const mcx_origin *origin;
    const mcx_finding_sink *sink;
    const mcx_recipe *recipe;
    const mcx_mikey *message; /* that delivered the key, or NULL */
    const char *kind;
} check;

static const char *how_it_travels(mcx_purpose purpose)
{
    static const char *const ways[MCX_PURPOSE_COUNT] = {
        [MCX_GMK] = "it travels in a NOTIFY from the group management server",
        [MCX_PCK] = "it travels in the SDP offer, REFER or MCPC Connect that sets the call up",
        [MCX_CSK] = "it travels in the client's REGISTER or PUBLISH, or in a MESSAGE from the server",
        [MCX_SPK] = "it is configured in the servers with its RAND, and never travels",
        [MCX_MKFC] = "it travels in a NOTIFY from the group management server",
        [MCX_MSCCK] = "it travels in the MESSAGE that announces the MBMS bearer",
        [MCX_MUSIK] = "it travels in a MESSAGE from the server",
    };

    return purpose < MCX_PURPOSE_COUNT ? ways[purpose] : "its purpose tag is not defined";
}

static void report_missing_key(const mcx_judgement *judgement, const mcx_store *store,
                               const mcx_finding_sink *sink)
{
    mcx_purpose purpose = mcx_purpose_of(judgement->key_id);
    const mcx_sighting *sighting =
        mcx_store_sighting(store, judgement->has_guk_id ? judgement->guk_id : judgement->key_id);

    if (!judgement->has_key_id)
        mcx_note_finding(sink, MCX_KEY_MISSING,
                         "The packet ends with no MKI that can be placed, and no known key opens it");
    else if (sighting)
        mcx_note_finding(sink, MCX_KEY_MISSING,
                         "Needs the %s with ID %08x; it is in the I_MESSAGE of frame %u",
                         mcx_purpose_name(purpose), judgement->key_id, sighting->frame);
    else
        mcx_note_finding(sink, MCX_KEY_MISSING, "Needs the %s with ID %08x; %s", mcx_purpose_name(purpose),
                         judgement->key_id, how_it_travels(purpose));
}

static bool has_rand_from_capture(const mcx_key *key)
{
    for (guint i = 0; i < key->rands->len; i++) {
        if (((const mcx_rand *)key->rands->pdata[i])->message)
            return true;
    }
    return false;
}

static const char *diagnosis(const mcx_judgement *judgement)
{
    const mcx_key *key = judgement->key;

    if (judgement->verified)
        return "Others of this stream do, so this one was damaged or changed after it was protected";
    if (key->first_opened)
        return "The key opens other streams, so this sender has another RAND or an unknown deviation";
    if (key->verified && !has_rand_from_capture(key))
        return "The key is right, as it opens signalling, so suspect the RAND in the key table";
    if (key->verified)
        return "The key and RAND are those that were delivered, so the sender has an unknown deviation";
    return has_rand_from_capture(key) ? "The RAND is from the capture, so suspect the key"
                                      : "Suspect the key or the RAND";
}

static void check_closed(const mcx_judgement *judgement, const mcx_store *store, bool settled,
                         const mcx_finding_sink *sink)
{
    const mcx_key *key = judgement->key;

    if (!key) {
        report_missing_key(judgement, store, sink);
        return;
    }
    const char *kind = key->is_master ? "master key" : mcx_purpose_name(key->kind);
    if (judgement->status == MCX_NO_RAND) {
        mcx_note_finding(sink, MCX_KEY_NO_RAND, "The %s %08x has no RAND; %s", kind, judgement->key_id,
                         how_it_travels(key->kind));
        return;
    }
    if (judgement->status == MCX_NO_ROC) {
        mcx_note_finding(sink, MCX_SRTP_ROC_UNKNOWN,
                         "This packet need not carry its ROC, and opens only once one that does has opened");
        return;
    }
    if (judgement->status == MCX_NO_TALKER)
        mcx_note_finding(sink, MCX_KEY_NO_TALKER,
                         "The GMK %08x opens this packet for none of the known users", judgement->key_id);
    else
        mcx_note_finding(sink, MCX_SRTP_AUTH_FAILED, "The tag does not verify under the %s %08x. %s", kind,
                         judgement->key_id, diagnosis(judgement));
    /* A RAND that only the table gives is as likely to be mistyped as a key. */
    bool unproven = !key->first_opened && !(key->verified && has_rand_from_capture(key));
    if (unproven && key->source && (settled || key->failures >= HOPELESS_FAILURES))
        mcx_note_finding(sink, MCX_KEY_NEVER_VERIFIED, "The %s from %s has opened no packet", kind,
                         key->source);
}

/* TS 24.380 13.1. NULL if the key may protect this packet; else what the packet is. */
static const char *misuse(const check *c)
{
    const mcx_judgement *judgement = c->judgement;
    mcx_purpose kind = c->recipe->key->kind;
    bool end_to_end = kind == MCX_GMK || kind == MCX_PCK;
    mcx_bytes name = mcx_slice(judgement->plaintext, MCX_RTCP_HEADER_LEN, 4);

    if (!judgement->packet.is_rtcp)
        return end_to_end ? NULL : "media";
    if (judgement->packet.type != MCX_RTCP_APP || !mcx_is_control_name(name))
        return NULL;
    if (mcx_is_bearer_control_name(name))
        return end_to_end ? "subchannel control" : NULL;
    if (kind == MCX_MSCCK)
        return "anything but subchannel control";
    return end_to_end && judgement->setup && judgement->setup->kind == MCX_SET_UP_BY_SIP
               ? "control messages between a client and its server"
               : NULL;
}

static void check_purpose(const check *c)
{
    const mcx_key *key = c->recipe->key;
    const char *traffic = misuse(c);

    if (traffic)
        mcx_note_finding(c->sink, MCX_KEY_WRONG_PURPOSE, "A %s may not protect %s", c->kind, traffic);
    mcx_expect(c->sink, mcx_purpose_of(c->recipe->key_id) == key->kind, MCX_DEVIATION_PURPOSE_TAG,
               "The ID of this %s has purpose tag %u; TS 33.180 annex G gives it %u", c->kind,
               mcx_purpose_of(c->recipe->key_id), key->kind);
}

static void check_validity(const check *c)
{
    const mcx_key_state *state;
    mcx_key_validity validity =
        mcx_key_validity_at(c->recipe->key, c->origin, c->judgement->verified->first_frame, &state);
    int64_t now = c->origin->time_us / G_USEC_PER_SEC;

    if (validity == MCX_KEY_IS_REVOKED)
        mcx_note_finding(c->sink, MCX_KEY_REVOKED, "The %s was revoked in frame %u", c->kind, state->frame);
    else if (validity == MCX_KEY_IS_EARLY)
        mcx_note_finding(c->sink, MCX_KEY_NOT_ACTIVE,
                         "By frame %u the %s becomes active %" G_GINT64_FORMAT " s after this packet",
                         state->frame, c->kind, (int64_t)state->activation - now);
    else if (validity == MCX_KEY_IS_LATE)
        mcx_note_finding(c->sink, MCX_KEY_EXPIRED,
                         "By frame %u the %s expired %" G_GINT64_FORMAT " s before this packet", state->frame,
                         c->kind, now - (int64_t)state->expiry);
}

static void check_choices(const check *c)
{

    for (size_t i = 0; i < mcx_deviation_count; i++) {
        const mcx_deviation *deviation = &mcx_deviations[i];

        if (c->recipe->choices.of[deviation->step] == deviation->choice && deviation->step != MCX_STEP_CS_ID)
            mcx_note_finding(c->sink, deviation->finding, "This sender %s", deviation->text);
    }
}

char *mcx_list_cs_ids(const mcx_judgement *judgement)
{
    const mcx_setup *setup = judgement->setup;
    unsigned allowed = mcx_allowed_cs_ids(judgement->verified->reading->recipe.key,
                                          setup ? setup->service : MCX_SERVICE_UNKNOWN);
    GString *list = g_string_new(NULL);

    for (unsigned cs_id = 0; allowed >> cs_id; cs_id++) {
        if (allowed >> cs_id & 1)
            g_string_append_printf(list, "%s%u", list->len > 0 ? " or " : "", cs_id);
    }
    return g_string_free(list, FALSE);
}

static void report_wrong_cs_id(const check *c)
{
    char *expected = mcx_list_cs_ids(c->judgement);

    mcx_note_finding(
        c->sink, MCX_DEVIATION_CS_ID,
        "This sender derives its keys with CS-ID %u; TS 33.180 table E.1.3-1 gives this traffic %s",
        c->recipe->cs_id, expected);
    g_free(expected);
}

static void check_cs_id(const check *c)
{
    const mcx_verified_reading *verified = c->judgement->verified;
    uint8_t cs_id = c->recipe->cs_id;
    bool in_table = cs_id < 32 && mcx_allowed_cs_ids(c->recipe->key, MCX_SERVICE_UNKNOWN) >> cs_id & 1;

    if (c->recipe->choices.of[MCX_STEP_CS_ID] && mcx_allowed_cs_ids(c->recipe->key, MCX_SERVICE_UNKNOWN))
        report_wrong_cs_id(c);
    else if (verified->swapped_direction != MCX_FROM_EITHER)
        mcx_note_finding(
            c->sink, MCX_DEVIATION_CS_ID,
            "This sender is the %s of the call and uses CS-ID %u; TS 33.180 table E.1.3-1 gives it %u",
            verified->swapped_direction == MCX_FROM_INITIATOR ? "initiator" : "receiver", cs_id, cs_id ^ 1U);
    else if (verified->shares_cs_id)
        mcx_note_finding(c->sink, MCX_DEVIATION_CS_ID,
                         "Both sides of this call use CS-ID %u; TS 33.180 table E.1.3-1 gives each its own",
                         cs_id);
    else if (!in_table && cs_id != UINT8_MAX && verified->first_frame == c->origin->frame)
        mcx_note_finding(c->sink, MCX_KEY_CS_ID_OPEN, "This stream uses CS-ID %u with its %s", cs_id,
                         c->kind);
}

static void check_user_salt(const check *c)
{
    const mcx_recipe *recipe = c->recipe;
    mcx_salt_form form = c->judgement->verified->talker.form;

    if (form == MCX_SALT_STANDARD && recipe->has_guk_id &&
        mcx_purpose_of(recipe->key_id ^ recipe->guk_id) != 0)
        form = MCX_SALT_UNMASKED;
    if (form != MCX_SALT_STANDARD)
        mcx_note_finding(c->sink, MCX_DEVIATION_USER_SALT_FORM, "This sender %s", mcx_salt_form_text(form));
    else if (recipe->key_id != recipe->key->id)
        mcx_note_finding(
            c->sink, MCX_DEVIATION_USER_SALT_FORM,
            "The GUK-ID in frame %u gives this GMK-ID only with a NUL after the URI, or without \"sip:\"",
            recipe->key->frame);
}

static void check_roc(const check *c, const mcx_policy *policy)
{
    const mcx_judgement *judgement = c->judgement;
    bool sent = judgement->trailer.counter.len > 0,
         wanted = mcx_policy_wants_roc(policy, judgement->packet.sequence);
    bool group = c->recipe->key->is_master ? c->recipe->has_guk_id : c->recipe->key->kind == MCX_GMK;

    if (!(group && wanted && !sent))
        mcx_expect(c->sink, !c->message || sent == wanted, MCX_SRTP_POLICY_MISMATCH,
                   "The packet %s its ROC; the policy of frame %u %s", sent ? "carries" : "lacks",
                   c->recipe->rand->frame, sent ? "does not ask for it" : "asks for it");
    else if (c->recipe->layout.suite != MCX_AES_GCM || (!c->message && judgement->stream_sends_roc))
        return;
    else if (c->message || judgement->stream_packets >= MCX_HIGHEST_LIKELY_ROC_RATE)
        mcx_note_finding(c->sink, MCX_DEVIATION_NO_ROC,
                         "This sender leaves the ROC out; TS 33.180 table E.2.2-1 sends it with group media");
    else if (judgement->verified->first_frame == c->origin->frame)
        mcx_note_finding(
            c->sink, MCX_SRTP_ROC_UNKNOWN,
            "No packet has carried its ROC yet, and the I_MESSAGE that may allow this is not in the capture");
}

static void check_policy(const check *c)
{
    mcx_policy policy = mcx_policy_of(c->message, c->recipe->key->kind, c->recipe->cs_id);
    bool gcm = c->recipe->layout.suite == MCX_AES_GCM;

    if (!c->judgement->packet.is_rtcp)
        check_roc(c, &policy);
    if (!c->message)
        return;
    mcx_expect(c->sink, policy.values[MCX_SP_CIPHER] == (gcm ? MCX_SP_AES_GCM : MCX_SP_AES_CM),
               MCX_SRTP_POLICY_MISMATCH,
               "The packet uses %s; the policy of frame %u has encryption algorithm %u",
               gcm ? "AES-GCM" : "AES-CM", c->recipe->rand->frame, policy.values[MCX_SP_CIPHER]);
    mcx_expect(c->sink, policy.values[MCX_SP_KEY_LEN] == c->recipe->key_len, MCX_SRTP_POLICY_MISMATCH,
               "The packet uses a key of %u octets; the policy of frame %u has %u", c->recipe->key_len,
               c->recipe->rand->frame, policy.values[MCX_SP_KEY_LEN]);
}

static void check_opened(const mcx_judgement *judgement, const mcx_origin *origin,
                         const mcx_finding_sink *sink)
{
    const mcx_recipe *recipe = &judgement->verified->reading->recipe;
    const check c = { judgement,
                      origin,
                      sink,
                      recipe,
                      recipe->rand ? recipe->rand->message : NULL,
                      mcx_purpose_name(recipe->key->kind) };

    mcx_expect(sink, !judgement->replay, MCX_SRTP_REPLAY, "This very packet was sent on this flow before");
    mcx_expect(sink, !judgement->nonce_reused, MCX_SRTP_NONCE_REUSE,
               "Another packet of SSRC %08x had this key and %s", judgement->packet.ssrc,
               judgement->packet.is_rtcp ? "SRTCP index" : "sequence number");
    check_choices(&c);
    check_policy(&c);
    if (recipe->key->is_master)
        return;
    check_purpose(&c);
    check_validity(&c);
    check_cs_id(&c);
    check_user_salt(&c);
    if (recipe->key->guk_id_in_row && judgement->verified->first_frame == origin->frame)
        mcx_note_finding(sink, MCX_KEY_GUK_ID_IN_TABLE,
                         "The row in %s has the GUK-ID %08x; the GMK-ID is %08x", recipe->key->source,
                         recipe->key->guk_id_in_row, recipe->key->id);
}

void mcx_check_packet(const mcx_judgement *judgement, const mcx_origin *origin, const mcx_store *store,
                      bool settled, const mcx_finding_sink *sink)
{
    const mcx_rtp_format *format = judgement->packet.has_marker ? mcx_format_of(judgement) : NULL;

    if (format && format->rare_layout)
        mcx_note_finding(sink, MCX_MEDIA_NOT_DECODED, "This is %s, which is not decoded", format->encoding);
    /* Whoever relays a packet did not protect it. */
    if (judgement->copy || judgement->relayed || judgement->status == MCX_CLEAR)
        return;
    if (judgement->status == MCX_CUT)
        mcx_note_finding(sink, MCX_CAPTURE_TRUNCATED, "The capture holds only %zu octets of this packet",
                         judgement->packet.octets.len);
    else if (judgement->status == MCX_OPENED)
        check_opened(judgement, origin, sink);
    else
        check_closed(judgement, store, settled, sink);
}
