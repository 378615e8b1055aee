/* Shows MCData messages, opens their protected payloads and checks their signatures.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/packet-mcdata.h"

#include "keys/messages/mcdata.h"
#include "keys/text.h"
#include "plugin/elements.h"
#include "plugin/signalling.h"
#include "plugin/taps.h"

enum {
    MAX_NESTING = 4,     /* signed and protected payloads inside each other */
    MAX_KEY_TRIALS = 64, /* for one payload, among keys with its ID and again among keys without an ID */
    MAX_MSRP_ID = 32,    /* RFC 4975 9 */
};

/* What the layers of one message share. */
typedef struct {
    unsigned nesting;
    bool is_tapped;
    GString *story; /* of the innermost layer that could be read */
} message_state;

static void expand(const mcx_view *view, const mcx_item *item, proto_item *shown);

void mcx_register_mcdata(void)
{
    mcx_register_elements();
}

/* A trailing I_MESSAGE holds the key of the payload before it, so this comes before showing. */
static void learn(packet_info *pinfo, const mcx_items *items)
{
    const mcx_origin origin = mcx_origin_of(pinfo);

    if (PINFO_FD_VISITED(pinfo) || pinfo->flags.in_error_pkt)
        return;
    mcx_learn_users(items);
    for (size_t i = 0; i < mcx_item_count(items); i++)
        if (mcx_item_at(items, i)->field == MCX_F_DATA_MIKEY)
            mcx_learn_mikey(&origin, mcx_item_at(items, i)->octets, MCX_CARRIER_MCDATA);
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
    learn(pinfo, items);
    g_string_truncate(state->story, 0);
    mcx_mcdata_tell(items, state->story);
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
    mcx_tap_body(pinfo, &body);
}

/* Tries keys, which may be NULL. *tried is the last one tried, and so the right one on success. */
static GBytes *open_with(const GPtrArray *keys, const mcx_sealed *sealed, const mcx_key **tried)
{
    for (unsigned i = 0; keys && i < MIN(keys->len, MAX_KEY_TRIALS); i++) {
        const mcx_key *key = g_ptr_array_index(keys, i);

        if (key->is_master)
            continue;
        *tried = key;

        GBytes *plaintext = mcx_sealed_open(sealed, mcx_secret_view(&key->secret));

        if (plaintext)
            return plaintext;
    }
    return NULL;
}

static void report_closed(packet_info *pinfo, proto_item *item, const mcx_sealed *sealed, bool has_key)
{
    uint32_t id = (uint32_t)mcx_uint(sealed->payload.key_id);
    const char *kind = mcx_purpose_name(mcx_purpose_of(id));

    if (!has_key)
        mcx_raise(pinfo, item, MCX_KEY_MISSING, "This MCData payload needs the %s %08x", kind, id);
    else if (mcx_sealed_is_certain(sealed))
        mcx_raise(pinfo, item, MCX_DATA_AUTH_FAILED, "The tag does not verify under the %s %08x", kind, id);
    else
        mcx_raise(pinfo, item, MCX_DATA_UNKNOWN,
                  "The tag does not verify under the %s %08x, but the standard leaves this layout open", kind,
                  id);
}

static void show_sealed(const mcx_view *view, const mcx_sealed *sealed, proto_item *item)
{
    packet_info *pinfo = view->pinfo;
    message_state *state = view->context;
    mcx_store *store = mcx_capture_store();
    uint32_t id = (uint32_t)mcx_uint(sealed->payload.key_id);
    const mcx_key *key = NULL, *unnamed = NULL;
    GBytes *plaintext = open_with(mcx_store_keys_with_id(store, id), sealed, &key);

    if (!plaintext && mcx_purpose_of(id) == MCX_GMK) {
        plaintext = open_with(mcx_store_keys_without_id(store), sealed, &unnamed);
        key = plaintext ? unnamed : key;
    }

    tvbuff_t *opened = NULL;

    if (plaintext) {
        mcx_store_confirm_key(store, key);
        opened = mcx_add_source(view->tvb, pinfo, mcx_bytes_of(plaintext), "Decrypted MCData");
        g_bytes_unref(plaintext);
    }
    mcx_show_key_use(view->tvb, pinfo, mcx_tree_below(item),
                     (int)mcx_offset_in(view->octets, sealed->payload.key_id), id, key);
    tap(view->tvb, pinfo, sealed, opened ? key : NULL);
    state->is_tapped = true;
    if (!opened) {
        report_closed(pinfo, item, sealed, key != NULL);
        return;
    }

    const mcx_view inside = { opened, pinfo, mcx_tvb_bytes(opened), NULL, NULL };
    const mcx_item heading = { .field = MCX_F_DATA_PLAINTEXT, .octets = inside.octets };

    show_layer(opened, pinfo, mcx_show_item(&inside, proto_item_get_parent(item), &heading), sealed, state);
}

static void show_signature(const mcx_view *view, const mcx_item *signature, proto_item *item)
{
    const mcx_signing *signing = signature->detail;
    mcx_signature_state state = MCX_SIGNATURE_BAD;

    for (size_t i = 0; i < G_N_ELEMENTS(signing->covered) && state == MCX_SIGNATURE_BAD; i++)
        if (signing->covered[i].len > 0)
            state =
                mcx_check_signature(signing->kms_uri, signing->uid, signing->covered[i], signature->octets);
    if (state == MCX_SIGNATURE_UNCHECKED) {
        proto_item_append_text(item, " [not checked: no certificate of this KMS]");
        return;
    }

    const mcx_item verdict = {
        .field = MCX_F_DATA_SIGNATURE_OK,
        .octets = signature->octets,
        .number = state == MCX_SIGNATURE_GOOD,
    };

    proto_item_set_generated(mcx_show_item(view, item, &verdict));
    if (state == MCX_SIGNATURE_BAD)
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

static void add_to_columns(packet_info *pinfo, const char *story)
{
    const char *protocols = col_get_text(pinfo->cinfo, COL_PROTOCOL);

    if (!protocols || !strstr(protocols, "MCData"))
        col_append_str(pinfo->cinfo, COL_PROTOCOL, "/MCData");

    /* SIP ends its own summary with this separator. */
    const char *info = col_get_text(pinfo->cinfo, COL_INFO);

    col_append_sep_str(pinfo->cinfo, COL_INFO, info && g_str_has_suffix(info, " | ") ? "" : " | ", story);
}

int mcx_dissect_mcdata(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data _U_)
{
    tvbuff_t *whole = is_directly_in_msrp(pinfo) ? msrp_body(tvb) : tvb;
    tvbuff_t *body = whole ? without_base64(whole, pinfo) : tvb;
    const mcx_view view = { body, pinfo, mcx_tvb_bytes(body), NULL, NULL };
    message_state state = { .story = mcx_packet_string(pinfo) };
    proto_item *heading = mcx_show_heading(&view, tree, view.octets, "MCData", "");

    if (!whole) {
        g_string_assign(state.story, "Part of a message");
        mcx_raise(pinfo, heading, MCX_DATA_UNKNOWN, "MSRP chunks are not put together");
    } else {
        show_layer(body, pinfo, heading, NULL, &state);
    }
    if (!state.is_tapped)
        tap(body, pinfo, NULL, NULL);
    proto_item_append_text(heading, "%s", state.story->str);
    add_to_columns(pinfo, state.story->str);
    return (int)MAX(tvb_captured_length(tvb), 1);
}
