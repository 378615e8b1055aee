/* The trailer, the key, and with mcx.show_keys the whole derivation.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/dissect/protection.h"
#include "plugin/dissect/dissectors.h"

#include "plugin/ws/fields.h"

#include "keys/open/delivery.h"
#include "plugin/ws/capture.h"
#include "plugin/ws/preferences.h"

#include <epan/tfs.h>

#define FIELDS(X) \
    X(ssrc, "Sender SSRC", "srtcp.ssrc", FT_UINT32, BASE_HEX, NULL, 0) \
    X(rtcp_type, "Packet type", "srtcp.type", FT_UINT8, BASE_DEC, VALS(rtcp_types), 0) \
    X(ciphertext, "Encrypted data", "ciphertext", FT_BYTES, BASE_NONE, NULL, 0) \
    X(tag, "Authentication tag", "tag", FT_BYTES, BASE_NONE, NULL, 0) \
    X(encrypted, "E flag", "srtcp.e", FT_BOOLEAN, 32, TFS(&encrypted_or_not), MCX_SRTCP_E_FLAG) \
    X(index, "SRTCP index", "srtcp.index", FT_UINT32, BASE_DEC, NULL, ~MCX_SRTCP_E_FLAG) \
    X(roc, "Rollover counter", "roc", FT_UINT32, BASE_DEC, NULL, 0) \
    X(mki, "MKI", "mki", FT_BYTES, BASE_NONE, NULL, 0) \
    X(key_id, "Key ID", "key_id", FT_UINT32, BASE_HEX, NULL, 0) \
    X(purpose, "Purpose tag", "purpose", FT_UINT8, BASE_DEC, VALS(mcx_purpose_names), 0) \
    X(guk_id, "GUK-ID", "guk_id", FT_UINT32, BASE_HEX, NULL, 0) \
    X(talker, "Talker", "talker", FT_STRING, BASE_NONE, NULL, 0) \
    X(key_name, "Key name", "key_name", FT_STRING, BASE_NONE, NULL, 0) \
    X(key_source, "Key from", "key_source", FT_STRING, BASE_NONE, NULL, 0) \
    X(key_frame, "Key delivered in frame", "key_frame", FT_FRAMENUM, BASE_NONE, NULL, 0) \
    X(setup_frame, "Stream set up in frame", "setup_frame", FT_FRAMENUM, BASE_NONE, NULL, 0) \
    X(cipher, "Cipher", "cipher", FT_STRING, BASE_NONE, NULL, 0) \
    X(cs_id, "CS-ID", "cs_id", FT_UINT8, BASE_DEC, NULL, 0) \
    X(plaintext, "Plaintext", "plaintext", FT_BYTES, BASE_NONE, NULL, 0) \
    X(copy, "The capture holds this packet already", "copy", FT_NONE, BASE_NONE, NULL, 0) \
    X(relayed, "Relayed from another flow", "relayed", FT_NONE, BASE_NONE, NULL, 0) \
    X(hint, "Hint", "hint", FT_STRING, BASE_NONE, NULL, 0) \
    X(uid, "UID of the recipient", "derivation.uid", FT_BYTES, BASE_NONE, NULL, 0) \
    X(key, "Key", "derivation.key", FT_BYTES, BASE_NONE, NULL, 0) \
    X(rand, "RAND", "derivation.rand", FT_BYTES, BASE_NONE, NULL, 0) \
    X(user_salt, "User Salt", "derivation.user_salt", FT_UINT32, BASE_HEX, NULL, 0) \
    X(csb_id, "CSB ID", "derivation.csb_id", FT_UINT32, BASE_HEX, NULL, 0) \
    X(derivation_cs_id, "CS-ID", "derivation.cs_id", FT_UINT8, BASE_DEC, NULL, 0) \
    X(master_key, "Master key", "master_key", FT_BYTES, BASE_NONE, NULL, 0) \
    X(master_salt, "Master salt", "master_salt", FT_BYTES, BASE_NONE, NULL, 0) \
    X(session_key, "Session key", "derivation.session_key", FT_BYTES, BASE_NONE, NULL, 0) \
    X(session_salt, "Session salt", "derivation.session_salt", FT_BYTES, BASE_NONE, NULL, 0) \
    X(authentication_key, "Session authentication key", "derivation.authentication_key", FT_BYTES, \
      BASE_NONE, NULL, 0) \
    X(iv, "IV", "derivation.iv", FT_BYTES, BASE_NONE, NULL, 0)

FIELDS(MCX_DECLARE_HF)
static int ett_mki = -1, ett_derivation = -1;

const value_string mcx_purpose_names[] = {
    { MCX_GMK, "GMK" },   { MCX_PCK, "PCK" },     { MCX_CSK, "CSK" },     { MCX_SPK, "SPK" },
    { MCX_MKFC, "MKFC" }, { MCX_MSCCK, "MSCCK" }, { MCX_MUSIK, "MuSiK" }, { 0, NULL },
};

static const value_string rtcp_types[] = {
    { 200, "Sender Report" }, { 201, "Receiver Report" },      { 202, "Source description" },
    { 203, "Goodbye" },       { 204, "Application specific" }, { 0, NULL },
};

static const true_false_string encrypted_or_not = { "Encrypted", "Not encrypted" };

static void add_key_id(proto_tree *tree, tvbuff_t *tvb, int offset, int len, uint32_t key_id)
{
    proto_tree_add_uint(tree, hf_key_id, tvb, offset, len, key_id);
    proto_tree_add_uint(tree, hf_purpose, tvb, offset, MIN(len, 1), mcx_purpose_of(key_id));
}

static void add_key(proto_tree *tree, tvbuff_t *tvb, const mcx_key *key, uint32_t frame)
{
    mcx_add_string(tree, hf_key_name, tvb, key->name);
    mcx_add_string(tree, hf_key_source, tvb, key->source);
    mcx_add_link(tree, hf_key_frame, tvb, frame);
}

void mcx_show_key_use(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, int offset, uint32_t key_id,
                      const mcx_key *key)
{
    add_key_id(tree, tvb, offset, 4, key_id);
    if (key) {
        add_key(tree, tvb, key, key->frame);
        mcx_depend_on(pinfo, key->frame);
    }
}

static void add_mki(proto_tree *tree, tvbuff_t *tvb, const mcx_judgement *judgement)
{
    mcx_bytes mki = judgement->trailer.mki;
    int offset = (int)mcx_offset_in(judgement->packet.octets, mki);
    bool guk_id_first =
        judgement->has_guk_id && mki.len > 0 && mcx_uint(mki) >> 8 * (mki.len - 4) != judgement->key_id;
    int key_id_at = guk_id_first ? 4 : 0, guk_id_at = 4 - key_id_at;

    if (mki.len > 0)
        tree =
            proto_item_add_subtree(mcx_add_part(tree, hf_mki, tvb, judgement->packet.octets, mki), ett_mki);
    /* A deviant or short MKI lacks some of the IDs that were used. */
    bool has_key_id = mki.len > (size_t)key_id_at, has_guk_id = mki.len > (size_t)guk_id_at;
    add_key_id(tree, tvb, has_key_id ? offset + key_id_at : 0, has_key_id ? 4 : 0, judgement->key_id);
    if (judgement->has_guk_id && has_guk_id)
        proto_tree_add_uint(tree, hf_guk_id, tvb, offset + guk_id_at, 4, judgement->guk_id);
    else if (judgement->has_guk_id)
        mcx_generated(proto_tree_add_uint(tree, hf_guk_id, tvb, 0, 0, judgement->guk_id));
}

static void add_counter(proto_tree *tree, tvbuff_t *tvb, const mcx_judgement *judgement)
{
    mcx_bytes octets = judgement->packet.octets, counter = judgement->trailer.counter;

    if (judgement->packet.is_rtcp) {
        mcx_add_part(tree, hf_encrypted, tvb, octets, counter);
        mcx_add_part(tree, hf_index, tvb, octets, counter);
    } else if (counter.len > 0) {
        mcx_add_part(tree, hf_roc, tvb, octets, counter);
    } else if (judgement->status == MCX_OPENED) {
        proto_item_append_text(
            mcx_generated(proto_tree_add_uint(tree, hf_roc, tvb, 0, 0, judgement->counter)), " (estimated)");
    }
}

static void add_trailer(proto_tree *tree, tvbuff_t *tvb, const mcx_judgement *judgement)
{
    const mcx_trailer *trailer = &judgement->trailer;
    mcx_bytes octets = judgement->packet.octets;

    if (!judgement->packet.is_rtcp || mcx_uint(trailer->counter) & MCX_SRTCP_E_FLAG)
        mcx_add_part(tree, hf_ciphertext, tvb, octets,
                     mcx_slice(trailer->body, judgement->packet.header_len, SIZE_MAX));
    mcx_add_part(tree, hf_tag, tvb, octets, trailer->tag);
    if (judgement->packet.is_rtcp)
        add_counter(tree, tvb, judgement);
    add_mki(tree, tvb, judgement);
    if (!judgement->packet.is_rtcp)
        add_counter(tree, tvb, judgement);
}

static void add_origin_of_master_key(proto_tree *tree, tvbuff_t *tvb, const mcx_recipe *recipe)
{
    const mcx_decapsulation *sakke =
        recipe->rand->message ? &mcx_delivery_of(recipe->rand->message)->sakke : NULL;

    if (sakke && sakke->proof == MCX_VERIFIES && sakke->identifier.has_uid)
        mcx_add_octets(tree, hf_uid, tvb, MCX_BYTES(sakke->identifier.uid.octets));
    mcx_add_octets(tree, hf_key, tvb, mcx_secret_view(&recipe->key->secret));
    mcx_add_octets(tree, hf_rand, tvb, recipe->rand->octets);
    if (recipe->key->kind == MCX_GMK)
        mcx_generated(proto_tree_add_uint(tree, hf_user_salt, tvb, 0, 0, recipe->csb_id ^ recipe->key_id));
    mcx_generated(proto_tree_add_uint(tree, hf_csb_id, tvb, 0, 0, recipe->csb_id));
    mcx_generated(proto_tree_add_uint(tree, hf_derivation_cs_id, tvb, 0, 0, recipe->cs_id));
}

static void add_derivation(proto_tree *parent, tvbuff_t *tvb, const mcx_judgement *judgement,
                           const mcx_reading *reading, const char *title)
{
    const mcx_session_keys *session = &reading->cipher.keys;
    proto_item *item;
    proto_tree *tree = proto_tree_add_subtree(parent, tvb, 0, 0, ett_derivation, &item, title);
    uint8_t iv[MCX_IV_MAX_LEN];
    uint32_t counter = mcx_trailer_counter(&judgement->packet, &judgement->trailer, judgement->counter);

    proto_item_set_generated(item);
    if (reading->recipe.rand)
        add_origin_of_master_key(tree, tvb, &reading->recipe);
    mcx_add_octets(tree, hf_master_key, tvb, mcx_secret_view(&reading->master.key));
    mcx_add_octets(tree, hf_master_salt, tvb, mcx_secret_view(&reading->master.salt));
    mcx_add_octets(tree, hf_session_key, tvb, mcx_secret_view(&session->key));
    mcx_add_octets(tree, hf_session_salt, tvb, mcx_secret_view(&session->salt));
    mcx_add_octets(tree, hf_authentication_key, tvb, mcx_secret_view(&session->authentication_key));
    mcx_add_octets(tree, hf_iv, tvb,
                   (mcx_bytes){ iv, mcx_cipher_iv(&reading->cipher, &judgement->packet, counter, iv) });
}

static void add_opened(proto_tree *tree, tvbuff_t *tvb, tvbuff_t *plain, const mcx_judgement *judgement)
{
    const mcx_reading *reading = judgement->verified->reading;
    bool aes_256 = reading->master.key.len == 32;

    mcx_add_string(tree, hf_talker, tvb, judgement->verified->talker.uri);
    if (reading->cipher.suite == MCX_AES_GCM)
        mcx_add_string(tree, hf_cipher, tvb, aes_256 ? "AES-256-GCM" : "AES-128-GCM");
    else
        mcx_add_string(tree, hf_cipher, tvb, aes_256 ? "AES-256-CM, HMAC-SHA1" : "AES-128-CM, HMAC-SHA1");
    if (reading->recipe.rand)
        mcx_generated(proto_tree_add_uint(tree, hf_cs_id, tvb, 0, 0, reading->recipe.cs_id));
    if (mcx_show_keys())
        add_derivation(tree, tvb, judgement, reading, "Key derivation");
    proto_tree_add_item(tree, hf_plaintext, plain, 0, -1, ENC_NA);
}

static void add_context(proto_tree *tree, tvbuff_t *tvb, const mcx_judgement *judgement)
{
    const mcx_rtp_format *format = mcx_format_of(judgement);

    mcx_add_link(tree, hf_setup_frame, tvb, judgement->setup ? judgement->setup->frame : 0);
    if (judgement->copy || judgement->relayed)
        mcx_generated(proto_tree_add_item(tree, judgement->copy ? hf_copy : hf_relayed, tvb, 0, 0, ENC_NA));
    if (!WS_AMR_FOLLOWS_SDP && format && !format->octet_aligned &&
        g_ascii_strncasecmp(format->encoding, "AMR", 3) == 0)
        mcx_add_string(tree, hf_hint, tvb,
                       "The SDP asks for bandwidth-efficient AMR: set the preference amr.encoding.version to "
                       "\"RFC 3267 BW-efficient\"");
}

void mcx_show_protection(tvbuff_t *tvb, tvbuff_t *plain, proto_tree *tree, const mcx_judgement *judgement)
{
    mcx_bytes octets = judgement->packet.octets;

    if (judgement->packet.is_rtcp && judgement->status != MCX_CLEAR && judgement->status != MCX_OPENED) {
        mcx_add_part(tree, hf_rtcp_type, tvb, octets, mcx_slice(octets, 1, 1));
        if (octets.len >= MCX_RTCP_HEADER_LEN)
            mcx_add_part(tree, hf_ssrc, tvb, octets, mcx_slice(octets, 4, 4));
    }
    if (judgement->has_trailer)
        add_trailer(tree, tvb, judgement);
    if (judgement->key)
        add_key(tree, tvb, judgement->key, mcx_key_frame_of(judgement));
    add_context(tree, tvb, judgement);
    if (judgement->status == MCX_OPENED)
        add_opened(tree, tvb, plain, judgement);
    /* A packet that does not open is where a tester most needs values to hold beside the sender's log. */
    if (judgement->expected && mcx_show_keys())
        add_derivation(tree, tvb, judgement, judgement->expected,
                       "Expected key derivation, which fails here");
}

void mcx_register_protection(void)
{
    static hf_register_info fields[] = { FIELDS(MCX_DEFINE_HF) };
    static int *subtrees[] = { &ett_mki, &ett_derivation };

    proto_register_field_array(proto_mcx, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
}
