/* Stands in front of the dissectors of the media types that carry keys, SDP and protected XML, as nothing
 * else sees a body on the first pass without a tree. It learns from the outermost body, shows our part of
 * each leaf, and calls whoever had the type before.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/hooks/hooks.h"

#include "keys/base/each.h"
#include "keys/base/text.h"
#include "keys/messages/mcdata.h"
#include "plugin/dissect/mcdata-payloads.h"

#include <epan/exceptions.h>

typedef enum {
    CONTAINER,
    SDP,
    MIKEY,
    XML,
    MCDATA,
    FILE_CONTENT,
} body_kind;

typedef struct {
    const char *type;
    body_kind kind;
    bool ours_alone; /* a type of 3GPP's own, which we take even if nobody had it */
    dissector_handle_t stock, scripted;
    int script_protocol;
} media_type;

#define SHARED(type, kind) \
    { \
        type, kind, false, NULL, NULL, 0 \
    }
#define OURS(name, kind) \
    { \
        "application/vnd.3gpp." name, kind, true, NULL, NULL, 0 \
    }
#define OF_EACH_SERVICE(name) \
    OURS("mcptt-" name "+xml", XML), OURS("mcvideo-" name "+xml", XML), OURS("mcdata-" name "+xml", XML)

static media_type media_types[] = {
    SHARED("multipart/", CONTAINER), /* SIP and HTTP fall back on it */
    SHARED("multipart/mixed", CONTAINER),
    SHARED("multipart/related", CONTAINER),
    SHARED("multipart/alternative", CONTAINER),
    SHARED("message/sip", CONTAINER),
    SHARED("application/sdp", SDP),
    SHARED("application/mikey", MIKEY),
    SHARED("application/xml", XML),
    SHARED("text/xml", XML),
    SHARED("application/xcap-diff+xml", XML),
    SHARED("application/resource-lists+xml", XML),
    SHARED("application/pidf+xml", XML),
    SHARED("application/conference-info+xml", XML),
    SHARED("application/simple-filter+xml", XML),
    SHARED("application/poc-settings+xml", XML),
    SHARED("application/vnd.oma.poc.groups+xml", XML),
    OF_EACH_SERVICE("info"),
    OF_EACH_SERVICE("signed"),
    OF_EACH_SERVICE("location-info"),
    OF_EACH_SERVICE("affiliation-command"),
    OF_EACH_SERVICE("mbms-usage-info"),
    OF_EACH_SERVICE("mbs-usage-info"),
    OF_EACH_SERVICE("regroup"),
    OF_EACH_SERVICE("user-profile"),
    OF_EACH_SERVICE("ue-config"),
    OF_EACH_SERVICE("service-config"),
    OURS("mcptt-ue-init-config+xml", XML),
    OURS("mcdata-msgstore-ctrl-request+xml", XML),
    OURS("GMOP+xml", XML),
    OURS("mcptt-floor-request+xml", XML),
    OURS("mcvideo-transmission-request+xml", XML),
    OURS("mcdata-signalling", MCDATA),
    OURS("mcdata-payload", MCDATA),
    OURS("mcdata-file", FILE_CONTENT),
    SHARED("application/octet-stream", FILE_CONTENT),
};

/* The outermost body, while its parts are dissected. */
typedef struct {
    GArray *leaves;
    mcx_data_carrier *carrier;
    bool is_ours, is_cut, is_sign_in, is_over_limit;
    bool is_watched;     /* if not, what has been learnt from it need not be shown */
    unsigned keys_shown; /* of the current SDP, by the stock dissector's calls to key_mgmt */
} body_in_hand;

static dissector_handle_t body_handle, xml_handle, stock_key_management;
static dissector_table_t media_type_table;

static int call_next(dissector_handle_t next, tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    pinfo->can_desegment = pinfo->saved_can_desegment;
    return next ? call_dissector_only(next, tvb, pinfo, tree, data) : 0;
}

static dissector_handle_t next_for(const media_type *type)
{
    return type->scripted ? type->scripted : type->stock;
}

static body_in_hand *current_body(packet_info *pinfo)
{
    return p_get_proto_data(pinfo->pool, pinfo, proto_mcx, MCX_DATA_BODY);
}

static int dissect_key_management(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    if (!mcx_is_active(pinfo) || !mcx_show_mikey(tvb, pinfo, tree, MCX_CARRIER_SDP))
        return call_next(stock_key_management, tvb, pinfo, tree, data);
    if (current_body(pinfo))
        current_body(pinfo)->keys_shown++;
    return (int)tvb_captured_length(tvb);
}

/* A script that has taken SDP may not call the table key_mgmt. */
static void show_sdp(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, const body_in_hand *body)
{
    mcx_bytes text = mcx_tvb_bytes(tvb);
    mcx_sdp sdp;
    mcx_sdp_keys keys;

    mcx_sdp_parse(text, &sdp, &keys);
    if (sdp.over_limit)
        mcx_raise(pinfo, tree, MCX_CAPTURE_OVER_LIMIT,
                  "The SDP has more than %d media sections or %d keys; the rest are not used",
                  MCX_SDP_MAX_MEDIA, MCX_SDP_MAX_KEYS);
    for (size_t i = body->keys_shown; i < keys.count; i++) {
        mcx_bytes coded = keys.messages[i];

        mcx_show_mikey(tvb_new_subset_length(tvb, (int)mcx_offset_in(text, coded), (int)coded.len), pinfo,
                       tree, MCX_CARRIER_SDP);
    }
    if (mcx_file_name_in(text).len > 0)
        mcx_tap_piece(pinfo, &(mcx_piece){ .file_name = mcx_file_name_in(text) }, body->carrier);
    mcx_tap(pinfo, MCX_TAP_BODY,
            &(mcx_body_tap){ .kind = MCX_BODY_SDP, .origin = mcx_origin_of(pinfo), .tvb = tvb });
}

/* Wireshark leaves the base64 of a part in place. */
static tvbuff_t *decoded(tvbuff_t *tvb, packet_info *pinfo, const body_in_hand *body)
{
    MCX_EACH (const mcx_mime_part, part, body->leaves) {
        if (part->decoded && mcx_bytes_equal(mcx_trim(part->as_sent), mcx_trim(mcx_tvb_bytes(tvb))))
            return mcx_add_source(tvb, pinfo, part->content, "Decoded part");
    }
    return tvb;
}

/* Wireshark's own dissector, where there is one, keeps its fields. It cannot read a protected message. */
static void show_stock_mcdata(dissector_handle_t stock, tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree,
                              void *data)
{
    bool was_writable = col_get_writable(pinfo->cinfo, -1);

    col_set_writable(pinfo->cinfo, -1, false);
    TRY
    {
        call_next(stock, tvb, pinfo, tree, data);
    }
    CATCH_BOUNDS_ERRORS
    {
    }
    FINALLY
    {
        col_set_writable(pinfo->cinfo, -1, was_writable);
    }
    ENDTRY;
}

/* Wireshark's XML dissector keeps no state and feeds no tap, and costs as much as the rest of the frame. Ours
 * goes first, as that one may throw on a document that we can still read. */
static void show_xml(const media_type *type, tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data,
                     const body_in_hand *body)
{
    dissector_handle_t next = next_for(type) ? next_for(type) : xml_handle;

    if (body->is_watched)
        mcx_show_xml(tvb, pinfo, tree, mcx_bytes_of_text(type->type), body->leaves);
    if (next != xml_handle || tree || pinfo->cinfo)
        call_next(next, tvb, pinfo, tree, data);
}

static void show_part(const media_type *type, tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data,
                      body_in_hand *body)
{
    dissector_handle_t next = next_for(type);

    body->keys_shown = 0;
    tvb = decoded(tvb, pinfo, body);
    if (type->kind == MCDATA) {
        mcx_dissect_mcdata(tvb, pinfo, tree, body->carrier);
        show_stock_mcdata(type->stock, tvb, pinfo, tree, data);
    } else if (type->kind == FILE_CONTENT && (type->ours_alone || body->carrier->transport != MCX_OVER_SIP)) {
        mcx_dissect_file(tvb, pinfo, tree, body->carrier);
    } else if (body->is_cut || type->kind == CONTAINER || type->kind == FILE_CONTENT) {
        call_next(next, tvb, pinfo, tree, data);
    } else if (type->kind == MIKEY) {
        if (!mcx_show_mikey(tvb, pinfo, tree, body->is_sign_in ? MCX_CARRIER_SIGN_IN : MCX_CARRIER_SIP_BODY))
            call_next(next, tvb, pinfo, tree, data);
    } else if (type->kind == SDP) {
        call_next(next, mcx_mend_sdp(tvb, pinfo), pinfo, tree, data);
        if (body->is_watched)
            show_sdp(tvb, pinfo, tree, body);
    } else {
        show_xml(type, tvb, pinfo, tree, data, body);
    }
}

static mcx_passage passage_of(const packet_info *pinfo)
{
    return mcx_open_capture->hooked_frame == pinfo->num ? mcx_open_capture->passage
                                                        : (mcx_passage){ .path = mcx_origin_of(pinfo).tap };
}

static void take_in_hand(body_in_hand *body, mcx_mime_part *whole, packet_info *pinfo, const proto_tree *tree)
{
    mcx_session *session = mcx_current_session();
    mcx_sip_body *sip = mcx_current_sip_body(pinfo);
    const char *call_id = sip->message.call_id, *method = sip->message.method;

    body->is_sign_in =
        method && g_strv_contains((const char *const[]){ "REGISTER", "PUBLISH", "SUBSCRIBE", NULL }, method);
    if (call_id)
        *body->carrier = (mcx_data_carrier){ MCX_OVER_SIP,
                                             { sip->message.origin, MCX_EVENT_SIP, .call_id = call_id },
                                             false };
    whole->is_base64 = sip->is_base64;
    body->is_watched = PINFO_FD_VISITED(pinfo) || mcx_is_watched(pinfo, tree);
    body->leaves = mcx_mime_leaves(whole);
    body->is_over_limit = mcx_mime_is_over_limit(body->leaves);
    if (!PINFO_FD_VISITED(pinfo)) {
        mcx_capture_refresh(mcx_time_of(pinfo));
        /* Half an I_MESSAGE would be taken for a malformed one. */
        if (body->is_cut && body->leaves->len > 0 &&
            !mcx_text_is(g_array_index(body->leaves, mcx_mime_part, body->leaves->len - 1).type,
                         "application/sdp"))
            g_array_set_size(body->leaves, body->leaves->len - 1);
        mcx_learn_body(session, sip, whole->content, body->leaves, passage_of(pinfo),
                       call_id && !body->is_watched);
    } else {
        mcx_session_catch_up(session);
    }
    body->is_ours = body->carrier->transport == MCX_OVER_MSRP || sip->message.mission_critical ||
                    (call_id && g_hash_table_contains(session->dialogs, call_id));
    /* What is ours may lie beyond the limit. */
    body->is_ours |=
        body->is_over_limit && (mcx_find(whole->content, mcx_bytes_of_text("vnd.3gpp.mc"), NULL) ||
                                mcx_find(whole->content, mcx_bytes_of_text("application/mikey"), NULL));
    /* The first pass has just asked this of each leaf. */
    for (guint i = 0; i < body->leaves->len && !body->is_ours && PINFO_FD_VISITED(pinfo); i++)
        body->is_ours = mcx_part_is_ours(&g_array_index(body->leaves, mcx_mime_part, i));
    if (g_hash_table_contains(session->copied_frames, GUINT_TO_POINTER(pinfo->num)))
        mcx_describe_packet(pinfo, MCX_CAPTURED_AGAIN, NULL);
}

/* A file that HTTP carries alone says nothing of MCData, unless it is protected. */
static bool is_our_file(tvbuff_t *tvb, packet_info *pinfo, const mcx_data_carrier *carrier)
{
    const mcx_piece file = { MCX_PIECE_FILE, .content = mcx_tvb_bytes(tvb) };

    if (mcx_mcdata_is_protected_file(file.content))
        return true;
    if (mcx_has_file_urls(mcx_current_session()->data) && !mcx_is_cut(tvb, pinfo))
        mcx_tap(pinfo, MCX_TAP_PIECE, &(mcx_piece_tap){ file, carrier->transport, carrier->locator, true });
    return false;
}

static int dissect_part(const media_type *type, tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree,
                        void *data, body_in_hand *body)
{
    if (!body->is_ours && !type->ours_alone &&
        !(type->kind == FILE_CONTENT && is_our_file(tvb, pinfo, body->carrier)))
        return call_next(next_for(type), tvb, pinfo, tree, data);
    show_part(type, tvb, pinfo, tree, data, body);
    return (int)tvb_captured_length(tvb);
}

static void mark_body(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, const body_in_hand *body)
{
    if (!body->is_ours)
        return;
    mcx_mark_frame(tvb, pinfo, tree);
    if (body->is_over_limit)
        mcx_raise(
            pinfo, tree, MCX_CAPTURE_OVER_LIMIT,
            "The body has more than %d parts, or is nested deeper than %d; the rest is not searched for keys",
            MCX_MIME_MAX_PARTS, MCX_MIME_MAX_DEPTH);
    if (body->is_cut)
        mcx_raise(pinfo, tree, MCX_CAPTURE_TRUNCATED,
                  "The capture holds only a part of this body, which may have held a key");
}

static const media_type *find_type(mcx_bytes name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(media_types); i++) {
        if (mcx_text_is(name, media_types[i].type))
            return &media_types[i];
    }
    return mcx_take_prefix(&name, media_types[0].type) ? &media_types[0] : NULL;
}

static bool is_plain_octets(const media_type *type)
{
    return type && type->kind == FILE_CONTENT && !type->ours_alone;
}

/* The multipart dissector does not call us for a later release's types, nor for plain octets. */
static void show_skipped_parts(const media_type *outermost, tvbuff_t *tvb, packet_info *pinfo,
                               proto_tree *tree, const body_in_hand *body)
{
    bool may_hold_file = body->carrier->transport != MCX_OVER_SIP && !is_plain_octets(outermost);

    if (!body->is_ours || body->is_cut)
        return;
    MCX_EACH (const mcx_mime_part, part, body->leaves) {
        const media_type *type = find_type(part->type);

        if (!type && mcx_part_is_xml(part) && mcx_part_is_ours(part))
            mcx_show_xml(mcx_add_source(tvb, pinfo, part->content, "XML part"), pinfo, tree, part->type,
                         body->leaves);
        else if (may_hold_file && is_plain_octets(type))
            mcx_dissect_file(mcx_add_source(tvb, pinfo, part->content, "File part"), pinfo, tree,
                             body->carrier);
    }
}

/* whole has its type and parameters. type is NULL for one of a later release. */
static int dissect_outermost(const media_type *type, mcx_mime_part whole, tvbuff_t *tvb, packet_info *pinfo,
                             proto_tree *tree, void *data, mcx_data_carrier *carrier)
{
    body_in_hand *body = wmem_new0(pinfo->pool, body_in_hand);
    volatile int len = 0;
    mcx_data_carrier other = { MCX_OVER_HTTP,
                               { mcx_origin_of(pinfo), .kind = MCX_EVENT_SIP, .call_id = "" },
                               false };

    body->carrier = carrier ? carrier : &other;

    whole.content = mcx_tvb_bytes(tvb);

    body->is_cut = tvb_captured_length(tvb) < tvb_reported_length(tvb);
    p_add_proto_data(pinfo->pool, pinfo, proto_mcx, MCX_DATA_BODY, body);
    take_in_hand(body, &whole, pinfo, tree);
    TRY
    {
        mark_body(tvb, pinfo, tree, body);
        if (type)
            len = dissect_part(type, tvb, pinfo, tree, data, body);
        show_skipped_parts(type, tvb, pinfo, tree, body);
    }
    FINALLY
    {
        p_remove_proto_data(pinfo->pool, pinfo, proto_mcx, MCX_DATA_BODY);
        g_array_unref(body->leaves);
    }
    ENDTRY;
    return len;
}

static int dissect_body(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    const media_type *type = find_type(mcx_bytes_of_text(pinfo->match_string));

    if (!type)
        return 0;
    if (p_get_proto_data(pinfo->pool, pinfo, proto_mcx, MCX_DATA_CHUNK))
        return (int)tvb_captured_length(tvb);
    /* A part of plain octets is left to show_skipped_parts. Wireshark's MSRP dissector hands over the
     * end-line too. */
    if (!mcx_is_active(pinfo) ||
        (current_body(pinfo) ? is_plain_octets(type) : proto_is_frame_protocol(pinfo->layers, "msrp")))
        return call_next(next_for(type), tvb, pinfo, tree, data);
    body_in_hand *body = current_body(pinfo);
    const ws_media_info *info = data;
    mcx_mime_part whole = { .type = mcx_bytes_of_text(type->type),
                            .parameters = mcx_bytes_of_text(info ? info->media_str : NULL) };

    return body ? dissect_part(type, tvb, pinfo, tree, data, body)
                : dissect_outermost(type, whole, tvb, pinfo, tree, data, NULL);
}

void mcx_dissect_missed_body(const mcx_mime_part *part, tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree)
{
    dissect_outermost(find_type(part->type), *part, tvb, pinfo, tree, NULL, NULL);
}

void mcx_dissect_msrp_body(const mcx_mime_part *part, tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree,
                           mcx_data_carrier *carrier)
{
    const media_type *type = find_type(part->type);
    ws_media_info info = { .media_str = wmem_strndup(pinfo->pool, (const char *)part->parameters.data,
                                                     part->parameters.len) };

    /* The session is MCData's, so content of any other type is a file. */
    pinfo->match_string = type ? type->type : NULL;
    if (type)
        dissect_outermost(type, *part, tvb, pinfo, tree, &info, carrier);
    else
        mcx_dissect_file(tvb, pinfo, tree, carrier);
}

void mcx_take_media_types(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(media_types); i++) {
        media_type *type = &media_types[i];
        dissector_handle_t present = dissector_get_string_handle(media_type_table, type->type);

        /* Reloading the scripts removes their protocols, and frees their handles. */
        if (type->scripted && !find_protocol_by_id(type->script_protocol))
            type->scripted = NULL;
        if (present == body_handle || (!present && !type->ours_alone && !type->stock))
            continue;
        if (present && present != type->stock) {
            type->scripted = present;
            type->script_protocol = dissector_handle_get_protocol_index(present);
        }
        dissector_add_string("media_type", type->type, body_handle);
    }
}

void mcx_install_body_hooks(void)
{
    /* With no protocol on a handle, it adds no layer to the frame. */
    body_handle = register_dissector_with_description("mcx.body", "MCX body", dissect_body, -1);
    xml_handle = find_dissector("xml");
    media_type_table = find_dissector_table("media_type");
    for (size_t i = 0; i < G_N_ELEMENTS(media_types); i++)
        media_types[i].stock = dissector_get_string_handle(media_type_table, media_types[i].type);

    stock_key_management = dissector_get_string_handle(find_dissector_table("key_mgmt"), "mikey");
    dissector_add_string("key_mgmt", "mikey",
                         register_dissector_with_description("mcx.key_mgmt", "MCX key management",
                                                             dissect_key_management, -1));
}
