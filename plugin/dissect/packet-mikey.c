/* A MIKEY-SAKKE I_MESSAGE: who sends which key to whom, and whether it opens and verifies.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/dissect/dissectors.h"
#include "plugin/dissect/mikey-payloads.h"
#include "plugin/ws/fields.h"

#include "keys/open/delivery_checks.h"
#include "plugin/ws/preferences.h"

#define FIELDS(X) \
    X(initiator, "Initiator", "mikey.initiator", FT_STRING, BASE_NONE, NULL, 0) \
    X(responder, "Responder", "mikey.responder", FT_STRING, BASE_NONE, NULL, 0) \
    X(key_id, "Key ID", "mikey.key_id", FT_UINT32, BASE_HEX, NULL, 0) \
    X(opened_by, "Key known from", "mikey.opened_by", FT_STRING, BASE_NONE, NULL, 0) \
    X(identifier, "UID used for SAKKE", "mikey.sakke_uid", FT_BYTES, BASE_NONE, NULL, 0) \
    X(key, "Key", "mikey.key", FT_BYTES, BASE_NONE, NULL, 0) \
    X(signature_ok, "Signature verifies", "mikey.signature_ok", FT_BOOLEAN, BASE_NONE, NULL, 0) \
    X(first_sent, "First sent in frame", "mikey.first_sent", FT_FRAMENUM, BASE_NONE, NULL, 0) \
    X(first_use, "Key first used in frame", "mikey.first_use", FT_FRAMENUM, BASE_NONE, NULL, 0)

FIELDS(MCX_DECLARE_HF)
static int ett_mikey = -1;

static const char *uri_of(const mcx_delivery *delivery, const mcx_mikey_party *party)
{
    mcx_store *store = mcx_current_session()->store;

    return mcx_store_text(store, mcx_party_uri(mcx_store_keyring(store), &delivery->message, party));
}

static const char *source_of_key(const mcx_delivery *delivery)
{
    const mcx_decapsulation *sakke = &delivery->sakke;

    if (sakke->proof != MCX_VERIFIES)
        return delivery->key->source ? delivery->key->source : "another I_MESSAGE";
    if (sakke->to_self)
        return sakke->key_set ? "SAKKE-to-self, with the initiator's key set"
                              : "SAKKE-to-self, with the master secret";
    return sakke->key_set ? "SAKKE, with the responder's key set" : "SAKKE, with the master secret";
}

static void show_key(tvbuff_t *tvb, proto_tree *tree, const mcx_delivery *delivery)
{
    const mcx_key *key = delivery->key;
    const mcx_identifier *identifier = &delivery->sakke.identifier;

    if (key->has_id)
        mcx_generated(proto_tree_add_uint(tree, hf_key_id, tvb, 0, 0, key->id));
    mcx_add_string(tree, hf_opened_by, tvb, source_of_key(delivery));
    if (mcx_show_keys() && delivery->sakke.proof == MCX_VERIFIES && identifier->has_uid)
        mcx_add_octets(tree, hf_identifier, tvb, MCX_BYTES(identifier->uid.octets));
    /* A table's key that merely has the right ID may not be the one in the message. */
    if (mcx_show_keys() && (delivery->key_confirmed || key->verified))
        mcx_add_octets(tree, hf_key, tvb, mcx_secret_view(&key->secret));
    mcx_add_link(tree, hf_first_use, tvb, key->first_opened);
}

static void show_summary(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, const mcx_delivery *delivery)
{
    const char *initiator = uri_of(delivery, &delivery->message.initiator);
    const char *responder = uri_of(delivery, &delivery->message.responder);

    proto_item_append_text(tree, ": %s from %s to %s", mcx_purpose_name(mcx_delivery_kind(delivery)),
                           initiator ? initiator : "a hidden sender",
                           responder ? responder : "a hidden recipient");
    mcx_add_string(tree, hf_initiator, tvb, initiator);
    mcx_add_string(tree, hf_responder, tvb, responder);
    if (delivery->key)
        show_key(tvb, tree, delivery);
    if (delivery->signature.proof != MCX_UNTRIED)
        mcx_generated(proto_tree_add_boolean(tree, hf_signature_ok, tvb, 0, 0,
                                             delivery->signature.proof == MCX_VERIFIES));
    if (delivery->origin.frame != pinfo->num)
        mcx_add_link(tree, hf_first_sent, tvb, delivery->origin.frame);
}

static void announce(tvbuff_t *tvb, packet_info *pinfo, const mcx_delivery *delivery)
{
    const mcx_key *key = delivery->key;
    const mcx_user_keys *key_set = delivery->sakke.proof == MCX_VERIFIES ? delivery->sakke.key_set : NULL;

    /* The CSB ID of a GMK is its recipient's GUK-ID, which is of no use in a key table. */
    bool is_guk_id = mcx_delivery_kind(delivery) == MCX_GMK &&
                     (!key || !key->has_id || key->id == delivery->message.csb_id);

    col_append_fstr(pinfo->cinfo, COL_INFO, " [%s %s%08x%s]", mcx_purpose_name(mcx_delivery_kind(delivery)),
                    is_guk_id ? "for GUK-ID " : "", key && key->has_id ? key->id : delivery->message.csb_id,
                    key ? "" : ", closed");
    if (key_set) {
        mcx_depend_on(pinfo, key_set->frame);
        mcx_depend_on(pinfo, key_set->kms->frame);
    }
    mcx_tap(pinfo, MCX_TAP_BODY,
            &(mcx_body_tap){ .kind = MCX_BODY_MIKEY,
                             .origin = mcx_origin_of(pinfo),
                             .tvb = tvb,
                             .has_key_id = true,
                             .key_id = delivery->message.csb_id,
                             .key = key,
                             .rand = delivery->message.rand });
}

/* A PCK goes from user to user. Each other key is its sender's own business. */
static mcx_content content_of(const mcx_delivery *delivery)
{
    mcx_content content = { mcx_fingerprint(delivery->message.octets) | 1, .delivery = delivery };

    if (delivery->message.has_header && mcx_delivery_kind(delivery) == MCX_PCK && mcx_is_tapped()) {
        content.author = uri_of(delivery, &delivery->message.initiator);
        content.addressee = uri_of(delivery, &delivery->message.responder);
        content.is_from_client = true;
    }
    return content;
}

bool mcx_show_mikey(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, mcx_carrier carrier)
{
    GBytes *octets = mcx_mikey_decode(mcx_tvb_bytes(tvb));
    mcx_origin origin = mcx_origin_of(pinfo);

    if (!octets)
        return false;
    /* Known by now, unless it came by a carrier that we do not read, such as RTSP. */
    const mcx_delivery *delivery =
        mcx_deliveries_add(mcx_current_session()->deliveries, octets, &origin, carrier, NULL);
    g_bytes_unref(octets);
    if (delivery->is_put_off)
        return true;
    if (delivery->message.octets.len != tvb_captured_length(tvb) || carrier != MCX_CARRIER_SDP)
        tvb = mcx_add_source(tvb, pinfo, delivery->message.octets, "I_MESSAGE");

    proto_item *item = proto_tree_add_protocol_format(tree, proto_mcx, tvb, 0, -1, "MIKEY-SAKKE I_MESSAGE");
    proto_tree *subtree = proto_item_add_subtree(item, ett_mikey);
    if (delivery->message.has_header) {
        show_summary(tvb, pinfo, subtree, delivery);
        announce(tvb, pinfo, delivery);
    }
    if (tree)
        mcx_show_mikey_payloads(tvb, pinfo, subtree, delivery);

    mcx_content content = content_of(delivery);

    mcx_delivery_check(delivery, mcx_store_keyring(mcx_current_session()->store), carrier,
                       mcx_raising_on_content(pinfo, item, &content));
    return true;
}

void mcx_register_mikey(void)
{
    static hf_register_info fields[] = { FIELDS(MCX_DEFINE_HF) };
    static int *subtrees[] = { &ett_mikey };

    proto_register_field_array(proto_mcx, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    mcx_register_mikey_payloads();
}
