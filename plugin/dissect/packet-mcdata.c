/* Shows MCData messages, opens their protected payloads and checks their signatures.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/dissect/dissectors.h"

#include "keys/base/text.h"
#include "keys/messages/mcdata.h"
#include "keys/open/mcdata.h"
#include "plugin/dissect/mcdata-payloads.h"
#include "plugin/session/messages.h"

enum {
    MAX_NESTING = 4 /* signed and protected payloads inside each other */
};

/* What the layers of one message share. */
typedef struct {
    mcx_data_carrier *carrier;
    GString *summary; /* of the innermost layer that could be read */
    unsigned nesting;
    bool has_sealed, has_content;
    mcx_piece piece;
} message_state;

static void expand(const mcx_view *view, const mcx_item *item, proto_item *shown);

static void tap_contents(packet_info *pinfo, const mcx_items *items, message_state *state)
{
    mcx_piece_add_facts(&state->piece, items);
    for (size_t index = 0; mcx_piece_take_content(&state->piece, items, &index);) {
        state->has_content = true;
        mcx_tap_piece(pinfo, &state->piece, state->carrier);
    }
}

/* Shows tvb, which is a message, or else the plaintext of sealed. */
static void show_layer(tvbuff_t *tvb, packet_info *pinfo, proto_item *parent, const mcx_sealed *sealed,
                       message_state *state)
{
    const mcx_view view = { tvb, pinfo, mcx_tvb_bytes(tvb), expand, state };

    if (state->nesting > MAX_NESTING) {
        mcx_raise(pinfo, parent, MCX_DATA_UNKNOWN, "Payloads are nested more than %d deep", MAX_NESTING);
        return;
    }

    mcx_items *items = mcx_packet_items(pinfo);

    if (sealed)
        mcx_mcdata_parse_plaintext(sealed, view.octets, items);
    else
        mcx_mcdata_parse(view.octets, state->nesting == 0 && mcx_is_cut(tvb, pinfo), items);
    /* A trailing I_MESSAGE holds the key of the payload before it, so this comes before showing. */
    if (!PINFO_FD_VISITED(pinfo) && !pinfo->flags.in_error_pkt) {
        const mcx_origin origin = mcx_origin_of(pinfo);

        mcx_learn_mcdata(mcx_current_session(), &origin, items);
    }
    tap_contents(pinfo, items, state);
    g_string_truncate(state->summary, 0);
    mcx_mcdata_summarise(items, state->summary);
    state->nesting++;
    mcx_show_items(&view, parent, items);
    state->nesting--;
}

static void show_sealed(const mcx_view *view, const mcx_sealed *sealed, proto_item *item)
{
    packet_info *pinfo = view->pinfo;
    message_state *state = view->context;
    GBytes *plaintext = mcx_show_sealed(view, sealed, item, state->carrier);

    state->has_sealed = true;
    if (!plaintext) {
        state->piece.is_closed |= mcx_mcdata_holds_content(sealed);
        state->piece.content = sealed->payload.sealed;
        return;
    }

    tvbuff_t *opened = mcx_add_source(view->tvb, pinfo, mcx_bytes_of(plaintext), "Decrypted MCData");
    const mcx_view inside = { opened, pinfo, mcx_tvb_bytes(opened), NULL, NULL };
    const mcx_item heading = { .field = MCX_F_DATA_PLAINTEXT, .octets = inside.octets };

    show_layer(opened, pinfo, mcx_show_item(&inside, proto_item_get_parent(item), &heading), sealed, state);
}

static void show_signature(const mcx_view *view, const mcx_item *signature, proto_item *item)
{
    mcx_proof proof = mcx_verify_payload(mcx_store_keyring(mcx_current_session()->store), signature->detail,
                                         signature->octets);

    if (proof == MCX_UNTRIED) {
        proto_item_append_text(item, " [not checked: no certificate of this KMS]");
        return;
    }

    const mcx_item result = {
        .field = MCX_F_DATA_SIGNATURE_OK,
        .octets = signature->octets,
        .number = proof == MCX_VERIFIES,
    };

    proto_item_set_generated(mcx_show_item(view, item, &result));
    if (proof == MCX_DOES_NOT_VERIFY)
        mcx_raise(view->pinfo, item, MCX_DATA_BAD_SIGNATURE,
                  "The signature does not verify for the signer's UID");
}

static void expand(const mcx_view *view, const mcx_item *item, proto_item *shown)
{
    switch (item->field) {
    case MCX_F_DATA_CIPHERTEXT:
        show_sealed(view, item->detail, shown);
        break;
    case MCX_F_DATA_ORIGINAL:
        show_layer(mcx_part_of(view, item->octets), view->pinfo, shown, NULL, view->context);
        break;
    case MCX_F_DATA_SIGNATURE:
        show_signature(view, item, shown);
        break;
    case MCX_F_DATA_MIKEY:
        if (!mcx_show_mikey(mcx_part_of(view, item->octets), view->pinfo, mcx_tree_below(shown),
                            MCX_CARRIER_MCDATA))
            mcx_raise(view->pinfo, shown, MCX_DATA_UNKNOWN, "This is no MIKEY-SAKKE message");
        break;
    default:
        break;
    }
}

/* Wireshark leaves the base64 of a MIME part in place. */
static tvbuff_t *without_base64(tvbuff_t *tvb, packet_info *pinfo)
{
    GBytes *decoded = mcx_base64_decode(mcx_tvb_bytes(tvb));

    if (!decoded)
        return tvb;
    if (mcx_mcdata_is_valid(mcx_bytes_of(decoded)))
        tvb = mcx_add_source(tvb, pinfo, mcx_bytes_of(decoded), "Decoded MCData");
    g_bytes_unref(decoded);
    return tvb;
}

void mcx_dissect_mcdata(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, mcx_data_carrier *carrier)
{
    tvbuff_t *body = without_base64(tvb, pinfo);
    const mcx_view view = { body, pinfo, mcx_tvb_bytes(body), NULL, NULL };
    message_state state = { carrier, .summary = mcx_packet_string(pinfo) };
    proto_item *heading = mcx_show_heading(&view, tree, view.octets, "MCData", "");

    show_layer(body, pinfo, heading, NULL, &state);
    if (!state.has_sealed)
        mcx_tap_mcdata(body, pinfo, mcx_is_cut(body, pinfo));
    if (state.piece.is_closed)
        state.piece.kind = MCX_PIECE_BINARY;
    if (state.piece.is_closed || (!state.has_content && state.piece.message_id.len > 0))
        mcx_tap_piece(pinfo, &state.piece, carrier);
    proto_item_append_text(heading, "%s", state.summary->str);
    mcx_add_mcdata_to_columns(pinfo, state.summary->str);
}
