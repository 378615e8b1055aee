/* Protected XML (TS 33.180 9.3), GKTP documents (TS 24.481 7.7) and KMS responses.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/dissect/dissectors.h"

#include "plugin/session/parts.h"
#include "plugin/ws/fields.h"

#include "keys/base/each.h"
#include "keys/base/text.h"
#include "keys/xml/document.h"
#include "plugin/ws/preferences.h"

#define FIELDS(X) \
    X(encrypted, "Encrypted", "xml.encrypted", FT_STRING, BASE_NONE, NULL, 0) \
    X(plaintext, "Plaintext", "xml.plaintext", FT_STRING, BASE_NONE, NULL, 0) \
    X(signature, "Signature", "xml.signature", FT_NONE, BASE_NONE, NULL, 0) \
    X(signature_ok, "Signature verifies", "xml.signature_ok", FT_BOOLEAN, BASE_NONE, NULL, 0) \
    X(reference, "Signed part", "xml.reference", FT_STRING, BASE_NONE, NULL, 0) \
    X(key_id, "Key ID", "xml.key_id", FT_UINT32, BASE_HEX, NULL, 0) \
    X(key_frame, "Key delivered in frame", "xml.key_frame", FT_FRAMENUM, BASE_NONE, NULL, 0) \
    X(user, "Key derived for", "xml.user", FT_STRING, BASE_NONE, NULL, 0) \
    X(derived_key, "Derived key", "xml.derived_key", FT_BYTES, BASE_NONE, NULL, 0) \
    X(group, "Keys of group", "xml.group", FT_STRING, BASE_NONE, NULL, 0)

FIELDS(MCX_DECLARE_HF)
static int ett_xml = -1, ett_part = -1;

enum {
    LONGER_THAN_A_LABEL = 200
};

typedef struct {
    tvbuff_t *tvb;
    packet_info *pinfo;
    proto_tree *tree;
    const GArray *siblings;
    unsigned depth;
    bool placed; /* the offsets of the document's parts count in tvb */
} xml_view;

static void show_body(const xml_view *view, mcx_xml_body *body);
static void show_document(const xml_view *view, mcx_bytes text);

static const char *in_packet(packet_info *pinfo, char *text)
{
    return mcx_free_with_packet(pinfo, text, g_free);
}

static void show_key(const xml_view *view, proto_item *item, const mcx_xml_key *used, mcx_kdf_use use)
{
    proto_tree *tree = proto_item_get_subtree(item);

    mcx_add_link(tree, hf_key_frame, view->tvb, used->key->frame);
    mcx_depend_on(view->pinfo, used->key->frame);
    mcx_add_string(tree, hf_user, view->tvb, used->user);
    if (used->user && mcx_show_keys()) {
        mcx_secret key = mcx_xml_derive(mcx_secret_view(&used->key->secret), used->key->id,
                                        mcx_bytes_of_text(used->user), use);

        mcx_add_octets(tree, hf_derived_key, view->tvb, mcx_secret_view(&key));
    }
    if (!used->user)
        mcx_raise(view->pinfo, item, MCX_DEVIATION_XML_KEY,
                  "This sender uses the %s itself; TS 33.180 9.3.3 derives a key from it",
                  mcx_purpose_name(used->key->kind));
}

static void show_opened(const xml_view *view, proto_item *item, const mcx_xml_sealed *sealed,
                        mcx_bytes plaintext)
{
    const char *text = in_packet(view->pinfo, mcx_xml_opened_text(sealed, plaintext, mcx_show_keys()));
    xml_view inner = *view;

    inner.tree = proto_item_get_subtree(item);
    inner.depth++;
    inner.placed = false;
    if (strlen(text) > LONGER_THAN_A_LABEL)
        proto_tree_add_string(
            inner.tree, hf_plaintext,
            mcx_add_source(view->tvb, view->pinfo, mcx_bytes_of_text(text), "Decrypted XML"), 0, -1, text);
    else
        mcx_add_string(inner.tree, hf_plaintext, view->tvb, text);
    if (inner.depth <= MCX_MAX_XML_NESTING)
        show_body(&inner, mcx_xml_body_parse_opened(sealed, plaintext));
}

static void show_sealed(const xml_view *view, const mcx_xml_sealed *sealed)
{
    packet_info *pinfo = view->pinfo;
    const char *name = in_packet(
        pinfo, mcx_printable(mcx_bytes_of_text(sealed->element ? sealed->element : "the whole document")));
    proto_item *item =
        proto_tree_add_string(view->tree, hf_encrypted, view->tvb, view->placed ? (int)sealed->offset : 0,
                              view->placed ? (int)sealed->len : 0, name);
    proto_tree *tree = proto_item_add_subtree(item, ett_part);
    mcx_xml_key used;
    GBytes *opened = mcx_xml_open(mcx_current_session()->xml, sealed, &used);
    mcx_body_tap tapped = { .kind = MCX_BODY_XML,
                            .origin = mcx_origin_of(pinfo),
                            .tvb = view->tvb,
                            .has_key_id = sealed->has_key_id,
                            .key_id = sealed->key_id,
                            .key = used.key,
                            .user = used.user };

    mcx_free_with_packet(view->pinfo, opened, (GDestroyNotify)g_bytes_unref);
    if (sealed->has_key_id)
        mcx_generated(proto_tree_add_uint(tree, hf_key_id, view->tvb, 0, 0, sealed->key_id));
    if (opened) {
        tapped.text = in_packet(pinfo, mcx_xml_opened_text(sealed, mcx_bytes_of(opened), false));
        show_key(view, item, &used, MCX_KDF_XML_CIPHER);
        show_opened(view, item, sealed, mcx_bytes_of(opened));
    } else {
        mcx_xml_explain_closed(mcx_current_session()->xml, sealed, mcx_raising_on(pinfo, item));
    }
    mcx_tap(pinfo, MCX_TAP_BODY, &tapped);
}

static void show_signature(const xml_view *view, const mcx_xml_signature *signature)
{
    proto_item *item =
        proto_tree_add_item(view->tree, hf_signature, view->tvb, view->placed ? (int)signature->offset : 0,
                            view->placed ? (int)signature->len : 0, ENC_NA);
    proto_tree *tree = proto_item_add_subtree(item, ett_part);
    mcx_xml_verification result = mcx_xml_verify(mcx_current_session()->xml, signature, view->siblings);
    const mcx_xml_key used = result.used;

    MCX_EACH_POINTER (const mcx_xml_reference, reference, signature->references)
        mcx_add_string(tree, hf_reference, view->tvb,
                       in_packet(view->pinfo, mcx_printable(mcx_bytes_of_text(reference->content_id))));
    if (signature->has_key_id)
        mcx_generated(proto_tree_add_uint(tree, hf_key_id, view->tvb, 0, 0, signature->key_id));
    if (result.hmac == MCX_VERIFIES)
        show_key(view, item, &used, MCX_KDF_XML_INTEGRITY);
    if (result.whole != MCX_UNTRIED)
        mcx_generated(
            proto_tree_add_boolean(tree, hf_signature_ok, view->tvb, 0, 0, result.whole == MCX_VERIFIES));
    if (result.fault)
        mcx_raise(view->pinfo, item, MCX_XML_BAD_SIGNATURE, "%s", result.fault);
    if (result.hmac == MCX_VERIFIES)
        mcx_tap(view->pinfo, MCX_TAP_BODY,
                &(mcx_body_tap){ .kind = MCX_BODY_XML,
                                 .origin = mcx_origin_of(view->pinfo),
                                 .tvb = view->tvb,
                                 .has_key_id = true,
                                 .key_id = used.key->id,
                                 .key = used.key,
                                 .user = used.user });
}

/* Octets that were decoded from the document, and so have no place in it. */
static tvbuff_t *detached(const xml_view *view, mcx_bytes octets)
{
    const uint8_t *copy =
        octets.len > 0 ? wmem_memdup(view->pinfo->pool, octets.data, octets.len) : (const uint8_t *)"";

    return tvb_new_child_real_data(view->tvb, copy, (unsigned)octets.len, (int)octets.len);
}

static void show_gktp(const xml_view *view, const mcx_xml_gktp *gktp)
{
    if (gktp->group)
        mcx_add_string(view->tree, hf_group, view->tvb,
                       in_packet(view->pinfo, mcx_printable(mcx_bytes_of_text(gktp->group))));
    if (!mcx_show_mikey(detached(view, mcx_bytes_of(gktp->text)), view->pinfo, view->tree,
                        mcx_carrier_of(gktp)))
        mcx_raise(view->pinfo, view->tree, MCX_XML_UNREADABLE,
                  "A GKTP element does not hold a MIKEY-SAKKE message in hex");
}

static void show_embedded_part(const xml_view *view, const mcx_mime_part *part)
{
    mcx_sdp sdp;
    mcx_sdp_keys keys = { .count = 0 };

    if (mcx_text_is(part->type, "application/sdp"))
        mcx_sdp_parse(part->content, &sdp, &keys);
    else if (mcx_text_is(part->type, "application/mikey"))
        mcx_show_mikey(detached(view, part->content), view->pinfo, view->tree, MCX_CARRIER_SIP_BODY);
    else if (mcx_part_is_xml(part))
        show_document(view, part->content);
    for (size_t i = 0; i < keys.count; i++)
        mcx_show_mikey(detached(view, keys.messages[i]), view->pinfo, view->tree, MCX_CARRIER_SDP);
}

static void show_embedded(const xml_view *view, const mcx_xml_embedded *embedded)
{
    GArray *leaves = mcx_embedded_leaves(embedded);
    xml_view inner = { view->tvb, view->pinfo, NULL, leaves, view->depth + 1, false };

    mcx_free_with_packet(view->pinfo, leaves, (GDestroyNotify)g_array_unref);
    inner.tree = proto_tree_add_subtree(view->tree, view->tvb, 0, 0, ett_part, NULL, "Body in a URI");
    /* What was encrypted may hold an access token, so it gets no tab of its own. */
    if (view->placed)
        mcx_add_source(view->tvb, view->pinfo, mcx_bytes_of(embedded->body), "Body in a URI");
    for (guint i = 0; i < leaves->len; i++)
        show_embedded_part(&inner, &g_array_index(leaves, mcx_mime_part, i));
}

/* Takes the body. */
static void show_body(const xml_view *view, mcx_xml_body *body)
{
    mcx_free_with_packet(view->pinfo, body, (GDestroyNotify)mcx_xml_body_free);
    for (guint i = 0; i < body->sealed->len; i++)
        show_sealed(view, body->sealed->pdata[i]);
    for (guint i = 0; i < body->signatures->len && g_strcmp0(body->root, "signatures") == 0; i++)
        show_signature(view, body->signatures->pdata[i]);
    for (guint i = 0; i < body->gktps->len; i++)
        show_gktp(view, body->gktps->pdata[i]);
    for (guint i = 0; i < body->embedded->len && view->depth < MCX_MAX_XML_NESTING; i++)
        show_embedded(view, body->embedded->pdata[i]);
}

static proto_tree *add_heading(const xml_view *view, const char *title)
{
    return proto_item_add_subtree(proto_tree_add_protocol_format(view->tree, proto_mcx, view->tvb, 0,
                                                                 view->placed ? -1 : 0, "%s", title),
                                  ett_xml);
}

static void show_document(const xml_view *view, mcx_bytes text)
{
    char *cause = NULL;
    mcx_xml_body *body = mcx_xml_read_body(text, &cause);
    xml_view inner = *view;

    if (!body) {
        const char *kept = in_packet(view->pinfo, cause);
        proto_tree *heading = add_heading(view, "Mission Critical XML");

        mcx_raise(view->pinfo, heading, MCX_XML_UNREADABLE, "%s", kept);
        if (strstr(kept, MCX_XML_OVER_LIMIT))
            mcx_raise(view->pinfo, heading, MCX_CAPTURE_OVER_LIMIT, "%s", kept);
        return;
    }
    if (body->sealed->len + body->signatures->len + body->gktps->len + body->embedded->len > 0)
        inner.tree = add_heading(view, "Mission Critical XML");
    show_body(&inner, body);
}

static void show_kms_response(const xml_view *view)
{
    const GPtrArray *problems =
        g_hash_table_lookup(mcx_current_session()->kms_problems, GUINT_TO_POINTER(view->pinfo->num));
    proto_tree *tree = add_heading(view, "KMS response, read as a key file");

    for (guint i = 0; problems && i < problems->len; i++)
        mcx_raise(view->pinfo, tree, MCX_KMS_UNUSABLE, "%s", (const char *)problems->pdata[i]);
    mcx_tap(view->pinfo, MCX_TAP_BODY,
            &(mcx_body_tap){ .kind = MCX_BODY_KMS, .origin = mcx_origin_of(view->pinfo), .tvb = view->tvb });
}

void mcx_show_xml(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, mcx_bytes type, const GArray *siblings)
{
    const xml_view view = { tvb, pinfo, tree, siblings, 0, true };
    const mcx_mime_part part = { .type = type, .content = mcx_tvb_bytes(tvb) };

    if (mcx_part_is_kms_response(&part))
        show_kms_response(&view);
    else
        show_document(&view, part.content);
}

void mcx_register_xml(void)
{
    static hf_register_info fields[] = { FIELDS(MCX_DEFINE_HF) };
    static int *subtrees[] = { &ett_xml, &ett_part };

    proto_register_field_array(proto_mcx, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
}
