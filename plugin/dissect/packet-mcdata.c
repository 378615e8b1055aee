/* Shows MCData messages, opens their protected payloads and checks their signatures.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/dissect/dissectors.h"

#include "keys/base/text.h"
#include "keys/messages/mcdata.h"
#include "keys/open/mcdata.h"
#include "plugin/dissect/protection.h"
#include "plugin/session/messages.h"
#include "plugin/ws/items.h"

enum {
    MAX_NESTING = 4,  /* signed and protected payloads inside each other */
    MAX_MSRP_ID = 32, /* RFC 4975 9 */
};

/* What the layers of one message share. */
typedef struct {
    unsigned nesting;
    bool is_tapped;
    GString *summary; /* of the innermost layer that could be read */
} message_state;

static void expand(const mcx_view *view, const mcx_item *item, proto_item *shown);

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
    g_string_truncate(state->summary, 0);
    mcx_mcdata_summarise(items, state->summary);
    state->nesting++;
    mcx_show_items(&view, parent, items);
    state->nesting--;
}

static void tap(tvbuff_t *tvb, packet_info *pinfo, const mcx_sealed *sealed, const mcx_key *key)
{
    const mcx_body_tap body = {
        .kind = MCX_BODY_MCDATA,
        .origin = mcx_origin_of(pinfo),
        .tvb = tvb,
        .has_key_id = sealed != NULL,
        .key_id = sealed ? (uint32_t)mcx_uint(sealed->payload.key_id) : 0,
        .key = key,
    };
    mcx_tap(pinfo, MCX_TAP_BODY, &body);
}

static void show_sealed(const mcx_view *view, const mcx_sealed *sealed, proto_item *item)
{
    packet_info *pinfo = view->pinfo;
    message_state *state = view->context;
    uint32_t id = (uint32_t)mcx_uint(sealed->payload.key_id);
    const mcx_key *key;
    GBytes *plaintext = mcx_open_payload(mcx_current_session()->store, sealed, &key);
    tvbuff_t *opened = NULL;

    if (plaintext) {

        opened = mcx_add_source(view->tvb, pinfo, mcx_bytes_of(plaintext), "Decrypted MCData");
        g_bytes_unref(plaintext);
    }
    mcx_show_key_use(view->tvb, pinfo, mcx_tree_below(item),
                     (int)mcx_offset_in(view->octets, sealed->payload.key_id), id, key);
    tap(view->tvb, pinfo, sealed, opened ? key : NULL);
    state->is_tapped = true;
    if (!opened) {
        mcx_explain_closed_payload(sealed, key, mcx_raising_on(pinfo, item));
        return;
    }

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

/* --- From the body that a carrier hands over to the message --- */

static bool is_directly_in_msrp(packet_info *pinfo)
{
    return proto_is_frame_protocol(pinfo->layers, "msrp") &&
           !proto_is_frame_protocol(pinfo->layers, "mime_multipart");
}

/* Wireshark's MSRP dissector hands over all that follows the headers, the end-line included (RFC 4975 7.1).
 * NULL if the body is only one chunk of a message. */
static tvbuff_t *msrp_body(tvbuff_t *tvb)
{
    const mcx_bytes start = mcx_bytes_of_text("MSRP "), range = mcx_bytes_of_text("\nByte-Range:");
    mcx_bytes headers = mcx_slice(mcx_tvb_bytes(tvb_get_ds_tvb(tvb)), 0, (size_t)tvb_raw_offset(tvb));
    mcx_bytes body = mcx_tvb_bytes(tvb), id, first;
    size_t at;

    /* A segment may hold earlier messages. */
    for (at = headers.len; at > 0 && !mcx_bytes_equal(mcx_slice(headers, at, start.len), start); at--)
        continue;
    mcx_take(&headers, at + start.len, NULL);
    if (!mcx_take_until(&headers, ' ', &id))
        return tvb;
    if (mcx_find(headers, range, &at) && mcx_take(&headers, at + range.len, NULL) &&
        mcx_take_until(&headers, '-', &first) && !mcx_text_is(mcx_trim(first), "1"))
        return NULL;

    char *end_line = g_strdup_printf("\r\n-------%.*s", (int)MIN(id.len, MAX_MSRP_ID), (const char *)id.data);
    bool has_end = mcx_find(body, mcx_bytes_of_text(end_line), &at);
    bool is_last = has_end && mcx_text_is(mcx_slice(body, at + strlen(end_line), 1), "$");

    g_free(end_line);
    return !has_end ? tvb : is_last ? tvb_new_subset_length(tvb, 0, (int)at) : NULL;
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

static void add_to_columns(packet_info *pinfo, const char *summary)
{
    const char *protocols = col_get_text(pinfo->cinfo, COL_PROTOCOL);

    if (!protocols || !strstr(protocols, "MCData"))
        col_append_str(pinfo->cinfo, COL_PROTOCOL, "/MCData");

    /* SIP ends its own summary with this separator. */
    const char *info = col_get_text(pinfo->cinfo, COL_INFO);

    col_append_sep_str(pinfo->cinfo, COL_INFO, info && g_str_has_suffix(info, " | ") ? "" : " | ", summary);
}

int mcx_dissect_mcdata(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data _U_)
{
    tvbuff_t *whole = is_directly_in_msrp(pinfo) ? msrp_body(tvb) : tvb;
    tvbuff_t *body = whole ? without_base64(whole, pinfo) : tvb;
    const mcx_view view = { body, pinfo, mcx_tvb_bytes(body), NULL, NULL };
    message_state state = { .summary = mcx_packet_string(pinfo) };
    proto_item *heading = mcx_show_heading(&view, tree, view.octets, "MCData", "");

    if (!whole) {
        g_string_assign(state.summary, "Part of a message");
        mcx_raise(pinfo, heading, MCX_DATA_UNKNOWN, "MSRP chunks are not put together");
    } else {
        show_layer(body, pinfo, heading, NULL, &state);
    }
    if (!state.is_tapped)
        tap(body, pinfo, NULL, NULL);
    proto_item_append_text(heading, "%s", state.summary->str);
    add_to_columns(pinfo, state.summary->str);
    return (int)MAX(tvb_captured_length(tvb), 1);
}
