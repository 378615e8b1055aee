/* What signalling teaches: keys, users, streams and the facts of a call.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/session/signalling.h"

#include "keys/base/each.h"
#include "keys/base/text.h"
#include "keys/keyfile/load.h"
#include "plugin/session/body_facts.h"

enum {
    MAX_CLOSED_XML_OCTETS = 64 << 20,
    MAX_PUT_OFF = 16384, /* I_MESSAGEs */
};

typedef struct {
    mcx_origin origin;
    const char *call_id;
    size_t len;
    uint8_t text[];
} closed_xml;

typedef struct {
    uint64_t fingerprint; /* first, as it is the key of the table */
    int64_t time_us;
    uint32_t frame;
    mcx_passage passage;
} body_seen;

static const mcx_delivery *learn_delivery(mcx_session *session, const mcx_origin *origin, mcx_bytes coded,
                                          mcx_carrier carrier, const char *group)
{
    GBytes *octets = mcx_mikey_decode(coded);

    if (!octets)
        return NULL;
    const mcx_delivery *delivery = mcx_deliveries_add(session->deliveries, octets, origin, carrier, group);
    g_bytes_unref(octets);
    return delivery;
}

/* Whoever offers a PCK is the initiator of the call, or stands on the initiator's side of it. */
static void learn_offer(mcx_session *session, const mcx_delivery *delivery, const mcx_origin *origin,
                        const mcx_sdp *sdp)
{
    mcx_endpoint from = origin->src, to = origin->dst, anyone = { .port = 0 };

    if (!delivery || mcx_delivery_kind(delivery) != MCX_PCK)
        return;
    from.port = to.port = 0;
    mcx_setups_add_offer(session->setups, delivery->message.csb_id, &from, &to);
    for (size_t i = 0; sdp && i < sdp->media_count; i++)
        mcx_setups_add_offer(session->setups, delivery->message.csb_id, &sdp->media[i].endpoint, &anyone);
}

void mcx_learn_mikey(mcx_session *session, const mcx_origin *origin, mcx_bytes coded, mcx_carrier carrier)
{
    const mcx_delivery *delivery = learn_delivery(session, origin, coded, carrier, NULL);

    if (carrier == MCX_CARRIER_CONNECT)
        learn_offer(session, delivery, origin, NULL);
}

/* Returns its first I_MESSAGE, or NULL. */
static const mcx_delivery *learn_sdp(mcx_session *session, const mcx_origin *origin, mcx_bytes text,
                                     bool is_offer, mcx_sdp *sdp)
{
    const mcx_delivery *first = NULL;
    mcx_sdp_keys keys;

    session->sdp_count++;
    mcx_sdp_parse(text, sdp, &keys);
    for (size_t i = 0; i < keys.count; i++) {
        const mcx_delivery *delivery =
            learn_delivery(session, origin, keys.messages[i], MCX_CARRIER_SDP, NULL);

        if (is_offer)
            learn_offer(session, delivery, origin, sdp);
        first = first ? first : delivery;
    }
    return first;
}

void mcx_learn_off_network_sdp(mcx_session *session, const mcx_origin *origin, mcx_bytes text, bool is_offer,
                               mcx_sdp *sdp)
{
    learn_sdp(session, origin, text, is_offer, sdp);
    mcx_setups_add_sdp(session->setups, sdp, MCX_SET_UP_BY_MONP, origin->frame);
}

static void keep_kms_problem(void *problems, const char *text)
{
    g_ptr_array_add(problems, g_strdup(text));
}

static void learn_kms_response(mcx_session *session, const mcx_origin *origin, mcx_bytes document)
{
    GPtrArray *problems = g_ptr_array_new_with_free_func(g_free);
    mcx_loader *loader = mcx_loader_new(session->store, keep_kms_problem, problems);

    mcx_keyring_set_frame(mcx_store_keyring(session->store), origin->frame);
    mcx_loader_add_document(loader, "KMS response", document);
    mcx_loader_finish(loader);
    mcx_keyring_set_frame(mcx_store_keyring(session->store), 0);
    g_hash_table_insert(session->kms_problems, GUINT_TO_POINTER(origin->frame), problems);
}

static void learn_leaves(mcx_session *session, mcx_sip_body *body, const GArray *leaves, unsigned depth);

/* Returns false if something in it stayed closed. */
static bool learn_xml_body(mcx_session *session, mcx_sip_body *body, const mcx_xml_body *xml, unsigned depth)
{
    bool all_opened = true;

    for (guint i = 0; i < xml->values->len; i++)
        mcx_note_xml_value(session, body, xml->values->pdata[i]);
    for (guint i = 0; i < xml->gktps->len; i++) {
        const mcx_xml_gktp *gktp = xml->gktps->pdata[i];

        mcx_note_delivery(session, &body->message,
                          learn_delivery(session, &body->message.origin, mcx_bytes_of(gktp->text),
                                         mcx_carrier_of(gktp), gktp->group));
    }
    for (guint i = 0; i < xml->embedded->len && depth < MCX_MAX_XML_NESTING; i++) {
        GArray *leaves = mcx_embedded_leaves(xml->embedded->pdata[i]);

        learn_leaves(session, body, leaves, depth + 1);
        g_array_unref(leaves);
    }
    for (guint i = 0; i < xml->sealed->len && depth < MCX_MAX_XML_NESTING; i++) {
        mcx_xml_key used;
        GBytes *plaintext = mcx_xml_open(session->xml, xml->sealed->pdata[i], &used);
        mcx_xml_body *inner =
            plaintext ? mcx_xml_body_parse_opened(xml->sealed->pdata[i], mcx_bytes_of(plaintext)) : NULL;

        all_opened = inner && learn_xml_body(session, body, inner, depth + 1) && all_opened;
        g_clear_pointer(&inner, mcx_xml_body_free);
        g_clear_pointer(&plaintext, g_bytes_unref);
    }
    for (guint i = 0; i < xml->signatures->len && g_strcmp0(xml->root, "signatures") == 0; i++)
        mcx_xml_learn_signer(session->xml, xml->signatures->pdata[i]);
    return all_opened;
}

static void keep_closed_xml(mcx_session *session, const mcx_sip_message *message, mcx_bytes text)
{

    if (session->closed_xml_octets > MAX_CLOSED_XML_OCTETS)
        return;
    closed_xml *kept = g_malloc(sizeof *kept + text.len);
    *kept = (closed_xml){ message->origin,
                          mcx_store_text(session->store, mcx_bytes_of_text(message->call_id)), text.len };
    memcpy(kept->text, text.data, text.len);
    g_ptr_array_add(session->closed_xml, kept);
    session->closed_xml_octets += sizeof *kept + text.len;
}

static void learn_xml(mcx_session *session, mcx_sip_body *body, mcx_bytes text, unsigned depth)
{
    mcx_xml_body *xml = mcx_xml_read_body(text, NULL);

    bool is_whole = xml && learn_xml_body(session, body, xml, depth);

    body->message.info.is_incomplete |= !is_whole;
    if (xml && !is_whole)
        keep_closed_xml(session, &body->message, text);
    mcx_xml_body_free(xml);
}

static bool is_of_message(const closed_xml *kept, const mcx_sip_message *message)
{
    return kept->origin.frame == message->origin.frame && g_strcmp0(kept->call_id, message->call_id) == 0;
}

/* Returns the index after the message's last part. A message is logged only at the end of its frame, and
 * until then its parts are kept anew, like those that stay closed. */
static guint learn_message_again(mcx_session *session, guint first, guint end)
{
    const closed_xml *kept = session->closed_xml->pdata[first];
    mcx_sip_body body = { .message = { kept->origin, kept->call_id, .mission_critical = true } };
    guint next = first;

    for (; next < end && is_of_message(kept = session->closed_xml->pdata[next], &body.message); next++) {
        session->closed_xml_octets -= sizeof *kept + kept->len;
        learn_xml(session, &body, (mcx_bytes){ kept->text, kept->len }, 0);
    }
    if (mcx_tracker_complete_sip(session->tracker, &body.message))
        return next;
    for (guint i = first; i < next; i++) {
        kept = session->closed_xml->pdata[i];
        keep_closed_xml(session, &body.message, (mcx_bytes){ kept->text, kept->len });
    }
    return next;
}

void mcx_learn_closed_xml_again(mcx_session *session, guint first)
{
    guint end = session->closed_xml->len;

    for (guint next = first; next < end;)
        next = learn_message_again(session, next, end);
    if (first < end)
        g_ptr_array_remove_range(session->closed_xml, first, end - first);
}

static void learn_keys_of(mcx_session *session, mcx_sip_body *body, const mcx_mime_part *part, unsigned depth)
{
    mcx_sip_message *message = &body->message;

    if (mcx_text_is(part->type, "application/mikey")) {
        mcx_note_delivery(
            session, message,
            learn_delivery(session, &message->origin, part->content, MCX_CARRIER_SIP_BODY, NULL));
    } else if (mcx_text_is(part->type, "application/sdp")) {
        bool is_offer = message->status == 0 && g_strcmp0(message->method, "ACK") != 0;

        mcx_note_delivery(session, message,
                          learn_sdp(session, &message->origin, part->content, is_offer, &body->sdp));
        message->sdp = &body->sdp;
        for (size_t i = 0; i < body->sdp.media_count && message->mission_critical; i++)
            mcx_add_msrp_path(session->data, body->sdp.media[i].path, body->message.origin.frame);
        /* Without floor control the SDP does not name the service. */
        if (!body->sdp.service && message->mission_critical)
            body->sdp.service = message->service;
        if (!message->call_id && !message->mission_critical)
            mcx_setups_add_portless_sdp(session->setups, &body->sdp, &message->origin);
        /* The SDP in a REFER describes a session that is there already. */
        if (depth == 0)
            mcx_setups_add_sdp(session->setups, &body->sdp,
                               message->mission_critical ? MCX_SET_UP_BY_SIP : MCX_SET_UP_BY_OTHERS,
                               message->origin.frame);
    }
}

static void learn_leaves(mcx_session *session, mcx_sip_body *body, const GArray *leaves, unsigned depth)
{
    for (guint i = 0; i < leaves->len; i++)
        learn_keys_of(session, body, &g_array_index(leaves, mcx_mime_part, i), depth);
    for (guint i = 0; i < leaves->len && body->message.mission_critical; i++) {
        const mcx_mime_part *part = &g_array_index(leaves, mcx_mime_part, i);

        if (mcx_part_is_kms_response(part))
            learn_kms_response(session, &body->message.origin, part->content);
        else if (mcx_part_is_xml(part))
            learn_xml(session, body, part->content, depth);
    }
}

/* The same message between the same endpoints may be a copy, and else is sent again. */
static void note_copy(mcx_session *session, const mcx_sip_message *message, mcx_bytes content,
                      mcx_passage passage)
{
    const mcx_origin *origin = &message->origin;
    uint64_t fingerprint =
        mcx_fingerprint(content) + mcx_fingerprint(mcx_bytes_of_text(message->call_id)) + message->cseq +
        ((uint64_t)mcx_endpoint_hash(&origin->src) << 32 | mcx_endpoint_hash(&origin->dst));
    body_seen now = { fingerprint, origin->time_us, origin->frame, passage };
    const body_seen *before = g_hash_table_lookup(session->bodies_seen, &fingerprint);

    if (before && before->frame != now.frame &&
        (before->passage.path != passage.path || (passage.ip_id && before->passage.ip_id == passage.ip_id) ||
         ABS(now.time_us - before->time_us) <= MCX_COPY_WITHIN_US))
        g_hash_table_add(session->copied_frames, GUINT_TO_POINTER(now.frame));
    else
        g_hash_table_add(session->bodies_seen, g_memdup2(&now, sizeof now));
}

void mcx_learn_dialog(mcx_session *session, mcx_sip_message *message)
{
    void *service = NULL;
    bool is_known =
        message->call_id && g_hash_table_lookup_extended(session->dialogs, message->call_id, NULL, &service);

    message->mission_critical |= is_known;
    if (service)
        message->service = GPOINTER_TO_UINT(service);
    else if (message->mission_critical && message->call_id)
        g_hash_table_insert(session->dialogs, g_strdup(message->call_id), GUINT_TO_POINTER(message->service));
}

/* A log would be searched for a key that is only put off, and XML that waits must find room. */
static bool can_put_off(const mcx_session *session)
{
    return mcx_all_clues(mcx_store_clues(session->store))->len == 0 &&
           mcx_deliveries_put_off(session->deliveries) < MAX_PUT_OFF &&
           session->closed_xml_octets < MAX_CLOSED_XML_OCTETS / 2;
}

static void learn_all_leaves(mcx_session *session, mcx_sip_body *body, const GArray *leaves, bool may_wait)
{
    may_wait = may_wait && can_put_off(session);
    if (!may_wait)
        mcx_session_catch_up(session);
    if (!session->is_behind)
        session->xml_before_that = session->closed_xml->len;
    mcx_deliveries_let_wait(session->deliveries, may_wait);
    learn_leaves(session, body, leaves, 0);
    mcx_deliveries_let_wait(session->deliveries, false);
    session->is_behind |= mcx_deliveries_put_off(session->deliveries) > 0;
}

void mcx_learn_body(mcx_session *session, mcx_sip_body *body, mcx_bytes content, const GArray *leaves,
                    mcx_passage passage, bool may_wait)
{
    mcx_sip_message *message = &body->message;

    MCX_EACH (const mcx_mime_part, part, leaves) {
        message->mission_critical = message->mission_critical || mcx_part_is_ours(part);
        mcx_note_part(message, part);
    }
    if (!message->service)
        message->service = message->contact_service;
    mcx_learn_dialog(session, message);
    if (message->mission_critical) {
        note_copy(session, message, content, passage);
        mcx_store_add_user(session->store, mcx_bytes_of_text(message->to));
        mcx_store_add_user(session->store, mcx_bytes_of_text(message->from));
    }
    learn_all_leaves(session, body, leaves, may_wait);
    mcx_waiting_run(mcx_store_waiting(session->store));
}
