/* What signalling teaches: keys, users, streams and the facts of a call.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/learn.h"

#include "plugin/capture.h"
#include "plugin/signalling.h"

#include "keys/keyfile/load.h"
#include "keys/text.h"

enum {
    MAX_CLOSED_XML_OCTETS = 64 << 20
};

typedef struct {
    mcx_origin origin;
    size_t len;
    uint8_t text[];
} closed_xml;

static bool contains(mcx_bytes text, const char *word)
{
    return mcx_find(text, mcx_bytes_of_text(word), NULL);
}

static bool is_sakke(mcx_bytes coded)
{
    GBytes *octets = mcx_mikey_decode(coded);

    if (!octets)
        return false;
    g_bytes_unref(octets);
    return true;
}

static bool sdp_is_ours(mcx_bytes text)
{
    mcx_sdp sdp;
    mcx_sdp_keys keys;

    if (mcx_sdp_is_plain_call(text))
        return false;
    mcx_sdp_parse(text, &sdp, &keys);
    for (size_t i = 0; i < keys.count; i++) {
        if (is_sakke(keys.messages[i]))
            return true;
    }
    return sdp.service != MCX_SERVICE_UNKNOWN;
}

bool mcx_part_is_xml(const mcx_mime_part *part)
{
    return part->type.len > 3 && mcx_text_is(mcx_slice(part->type, part->type.len - 3, 3), "xml");
}

bool mcx_part_is_kms_response(const mcx_mime_part *part)
{
    return mcx_part_is_xml(part) && contains(part->content, "urn:3gpp:ns:mcsecKMSInterface") &&
           contains(part->content, "KmsResponse");
}

static bool xml_is_ours(const mcx_mime_part *part)
{
    static const char *const signs[] = { "urn:3gpp:ns:mc", ":GKTP", "<GKTP", ";key-id=", "%3Bkey-id",
                                         "xmlenc11#aes",
                                         /* An I_MESSAGE in SDP in a URI */
                                         "mikey%20ARo", "mikey+ARo", "mikey ARo" };

    /* Plain XML is of every kind, and XML Encryption is not ours alone. */
    if (mcx_text_is(part->type, "application/xml") || mcx_text_is(part->type, "text/xml"))
        return mcx_part_is_kms_response(part);
    for (size_t i = 0; i < G_N_ELEMENTS(signs); i++) {
        if (contains(part->content, signs[i]))
            return true;
    }
    return false;
}

bool mcx_part_is_ours(const mcx_mime_part *part)
{
    mcx_bytes type = part->type;

    if (mcx_take_prefix(&type, "application/vnd.3gpp.mcptt") ||
        mcx_take_prefix(&type, "application/vnd.3gpp.mcvideo") ||
        mcx_take_prefix(&type, "application/vnd.3gpp.mcdata"))
        return true;
    if (mcx_text_is(type, "application/mikey"))
        return is_sakke(part->content);
    if (mcx_text_is(type, "application/sdp"))
        return sdp_is_ours(part->content);
    return mcx_part_is_xml(part) && xml_is_ours(part);
}

static const mcx_delivery *learn_delivery(const mcx_origin *origin, mcx_bytes coded, mcx_carrier carrier,
                                          const char *group)
{
    GBytes *octets = mcx_mikey_decode(coded);

    if (!octets)
        return NULL;
    const mcx_delivery *delivery =
        mcx_deliveries_add(mcx_open_capture->deliveries, octets, origin, carrier, group);
    g_bytes_unref(octets);
    return delivery;
}

/* Whoever offers a PCK is the initiator of the call, or stands on the initiator's side of it. */
static void learn_offer(const mcx_delivery *delivery, const mcx_origin *origin, const mcx_sdp *sdp)
{
    mcx_endpoint from = origin->src, to = origin->dst, anyone = { .port = 0 };

    if (!delivery || mcx_delivery_kind(delivery) != MCX_PCK)
        return;
    from.port = to.port = 0;
    mcx_setups_add_offer(mcx_open_capture->setups, delivery->message.csb_id, &from, &to);
    for (size_t i = 0; sdp && i < sdp->media_count; i++)
        mcx_setups_add_offer(mcx_open_capture->setups, delivery->message.csb_id, &sdp->media[i].endpoint,
                             &anyone);
}

void mcx_learn_mikey(const mcx_origin *origin, mcx_bytes coded, mcx_carrier carrier)
{
    const mcx_delivery *delivery = learn_delivery(origin, coded, carrier, NULL);

    if (carrier == MCX_CARRIER_CONNECT)
        learn_offer(delivery, origin, NULL);
}

static void learn_sdp(const mcx_origin *origin, mcx_bytes text, bool is_offer, mcx_sdp *sdp)
{
    mcx_sdp_keys keys;

    mcx_open_capture->sdp_count++;
    mcx_sdp_parse(text, sdp, &keys);
    for (size_t i = 0; i < keys.count; i++) {
        const mcx_delivery *delivery = learn_delivery(origin, keys.messages[i], MCX_CARRIER_SDP, NULL);

        if (is_offer)
            learn_offer(delivery, origin, sdp);
    }
}

void mcx_learn_off_network_sdp(const mcx_origin *origin, mcx_bytes text, bool is_offer, mcx_sdp *sdp)
{
    learn_sdp(origin, text, is_offer, sdp);
    mcx_setups_add_sdp(mcx_open_capture->setups, sdp, MCX_SET_UP_BY_MONP, origin->frame);
}

void mcx_learn_bearer_stream(const mcx_origin *origin, unsigned m_line, const mcx_endpoint *stream)
{
    mcx_setups_add_bearer(mcx_open_capture->setups, origin, m_line, stream);
}

mcx_signature_state mcx_check_signature(mcx_bytes kms_uri, mcx_bytes uid, mcx_bytes message,
                                        mcx_bytes signature)
{
    mcx_uid signer;
    mcx_outcome outcome = mcx_uid_parse(uid, &signer)
                              ? mcx_verify_by_uid(mcx_store_keyring(mcx_open_capture->store), kms_uri,
                                                  &signer, message, signature)
                              : MCX_UNTRIED;

    return outcome == MCX_PASSED   ? MCX_SIGNATURE_GOOD
           : outcome == MCX_FAILED ? MCX_SIGNATURE_BAD
                                   : MCX_SIGNATURE_UNCHECKED;
}

static void keep_kms_problem(void *problems, const char *text)
{
    g_ptr_array_add(problems, g_strdup(text));
}

static void learn_kms_response(const mcx_origin *origin, mcx_bytes document)
{
    mcx_capture *capture = mcx_open_capture;
    GPtrArray *problems = g_ptr_array_new_with_free_func(g_free);
    mcx_loader *loader = mcx_loader_new(capture->store, keep_kms_problem, problems);

    mcx_keyring_set_frame(mcx_store_keyring(capture->store), origin->frame);
    mcx_loader_add_document(loader, "KMS response", document);
    mcx_loader_finish(loader);
    mcx_keyring_set_frame(mcx_store_keyring(capture->store), 0);
    g_hash_table_insert(capture->kms_problems, GUINT_TO_POINTER(origin->frame), problems);
}

static void note_value(mcx_sip_event *event, const mcx_xml_value *value)
{
    const struct {
        const char *ending; /* each service puts its name before it */
        const char **place;
    } facts[] = {
        { "session-type", &event->session_type },    { "request-uri", &event->request_uri },
        { "calling-user-id", &event->calling_user }, { "calling-group-id", &event->calling_group },
        { "called-party-id", &event->called_party }, { "entry", &event->called_party },
    };

    if (value->is_uri)
        mcx_store_add_user(mcx_open_capture->store, mcx_bytes_of_text(value->value));
    for (size_t i = 0; value->name && i < G_N_ELEMENTS(facts); i++) {
        if (!*facts[i].place && g_str_has_suffix(value->name, facts[i].ending))
            *facts[i].place = mcx_store_text(mcx_open_capture->store, mcx_bytes_of_text(value->value));
    }
}

mcx_carrier mcx_carrier_of(const mcx_xml_gktp *gktp)
{
    return gktp->is_gmk ? MCX_CARRIER_GMK_GKTP : gktp->is_mkfc ? MCX_CARRIER_MKFC_GKTP : MCX_CARRIER_GKTP;
}

GArray *mcx_embedded_leaves(const mcx_xml_embedded *embedded)
{
    mcx_mime_part body = { .content = mcx_bytes_of(embedded->body) };

    mcx_mime_set_type(
        &body, mcx_bytes_of_text(*embedded->content_type ? embedded->content_type : "application/sdp"));
    return mcx_mime_leaves(&body);
}

static void learn_leaves(mcx_sip_message *message, const GArray *leaves, unsigned depth);

/* Returns false if something in it stayed closed. */
static bool learn_xml_body(mcx_sip_message *message, const mcx_xml_body *body, unsigned depth)
{
    bool all_opened = true;

    for (guint i = 0; i < body->values->len; i++)
        note_value(&message->event, body->values->pdata[i]);
    for (guint i = 0; i < body->gktps->len; i++) {
        const mcx_xml_gktp *gktp = body->gktps->pdata[i];

        learn_delivery(&message->event.origin, mcx_bytes_of(gktp->text), mcx_carrier_of(gktp), gktp->group);
    }
    for (guint i = 0; i < body->embedded->len && depth < MCX_MAX_XML_NESTING; i++) {
        GArray *leaves = mcx_embedded_leaves(body->embedded->pdata[i]);

        learn_leaves(message, leaves, depth + 1);
        g_array_unref(leaves);
    }
    for (guint i = 0; i < body->sealed->len && depth < MCX_MAX_XML_NESTING; i++) {
        mcx_xml_key used;
        GBytes *plaintext = mcx_xml_open(mcx_open_capture->xml, body->sealed->pdata[i], &used);
        mcx_xml_body *inner =
            plaintext ? mcx_xml_body_parse_opened(body->sealed->pdata[i], mcx_bytes_of(plaintext)) : NULL;

        all_opened = inner && learn_xml_body(message, inner, depth + 1) && all_opened;
        g_clear_pointer(&inner, mcx_xml_body_free);
        g_clear_pointer(&plaintext, g_bytes_unref);
    }
    return all_opened;
}

static void keep_closed_xml(const mcx_origin *origin, mcx_bytes text)
{
    mcx_capture *capture = mcx_open_capture;

    if (capture->closed_xml_octets > MAX_CLOSED_XML_OCTETS)
        return;
    closed_xml *kept = g_malloc(sizeof *kept + text.len);
    *kept = (closed_xml){ *origin, text.len };
    memcpy(kept->text, text.data, text.len);
    g_ptr_array_add(capture->closed_xml, kept);
    capture->closed_xml_octets += sizeof *kept + text.len;
}

static void learn_xml(mcx_sip_message *message, mcx_bytes text, unsigned depth)
{
    mcx_xml_body *body = mcx_xml_body_parse(text, NULL);

    if (!body)
        return;
    if (!learn_xml_body(message, body, depth))
        keep_closed_xml(&message->event.origin, text);
    mcx_xml_body_free(body);
}

void mcx_learn_closed_xml_again(void)
{
    GPtrArray *waiting = mcx_open_capture->closed_xml;

    mcx_open_capture->closed_xml = g_ptr_array_new_with_free_func(g_free);
    mcx_open_capture->closed_xml_octets = 0;
    for (guint i = 0; i < waiting->len; i++) {
        const closed_xml *kept = waiting->pdata[i];

        learn_xml(&(mcx_sip_message){ .event.origin = kept->origin }, (mcx_bytes){ kept->text, kept->len },
                  0);
    }
    g_ptr_array_unref(waiting);
}

static void learn_keys_of(mcx_sip_message *message, const mcx_mime_part *part, unsigned depth)
{
    mcx_sip_event *event = &message->event;

    if (mcx_text_is(part->type, "application/mikey")) {
        learn_delivery(&event->origin, part->content, MCX_CARRIER_SIP_BODY, NULL);
    } else if (mcx_text_is(part->type, "application/sdp")) {
        learn_sdp(&event->origin, part->content, event->status == 0 && g_strcmp0(event->method, "ACK") != 0,
                  &message->sdp);
        event->sdp = &message->sdp;
        /* The SDP in a REFER describes a session that is there already. */
        if (depth == 0)
            mcx_setups_add_sdp(mcx_open_capture->setups, &message->sdp,
                               event->mission_critical ? MCX_SET_UP_BY_SIP : MCX_SET_UP_BY_OTHERS,
                               event->origin.frame);
    }
}

static void learn_leaves(mcx_sip_message *message, const GArray *leaves, unsigned depth)
{
    for (guint i = 0; i < leaves->len; i++)
        learn_keys_of(message, &g_array_index(leaves, mcx_mime_part, i), depth);
    for (guint i = 0; i < leaves->len && message->event.mission_critical; i++) {
        const mcx_mime_part *part = &g_array_index(leaves, mcx_mime_part, i);

        if (mcx_part_is_kms_response(part))
            learn_kms_response(&message->event.origin, part->content);
        else if (mcx_part_is_xml(part))
            learn_xml(message, part->content, depth);
    }
}

void mcx_learn_body(mcx_sip_message *message, const GArray *leaves)
{
    mcx_capture *capture = mcx_open_capture;
    mcx_sip_event *event = &message->event;

    event->mission_critical = event->call_id && g_hash_table_contains(capture->dialogs, event->call_id);
    for (guint i = 0; i < leaves->len && !event->mission_critical; i++)
        event->mission_critical = mcx_part_is_ours(&g_array_index(leaves, mcx_mime_part, i));
    if (event->mission_critical) {
        if (event->call_id)
            g_hash_table_add(capture->dialogs, g_strdup(event->call_id));
        mcx_store_add_user(capture->store, mcx_bytes_of_text(event->to));
        mcx_store_add_user(capture->store, mcx_bytes_of_text(event->from));
    }
    learn_leaves(message, leaves, 0);
    mcx_waiting_run(mcx_store_waiting(capture->store));
}
