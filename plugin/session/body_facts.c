/* The elements of TS 24.379 annex F, and of PIDF as clauses 9 and 9A extend it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/session/body_facts.h"

#include "keys/base/text.h"

static const char *kept(mcx_session *session, const char *text)
{
    return mcx_store_text(session->store, mcx_bytes_of_text(text));
}

static void note_entry(mcx_session *session, mcx_sip_body *body, const mcx_xml_value *value)
{
    mcx_call_info *info = &body->message.info;

    info->entries = body->entries;
    if (info->entry_count < G_N_ELEMENTS(body->entries))
        body->entries[info->entry_count++] =
            (mcx_presence_entry){ kept(session, value->value), kept(session, value->status) };
    else
        info->is_incomplete = true;
}

void mcx_note_xml_value(mcx_session *session, mcx_sip_body *body, const mcx_xml_value *value)
{
    mcx_call_info *info = &body->message.info;
    const struct {
        const char *ending; /* each service puts its name before it */
        const char **place;
    } facts[] = {
        { "session-type", &info->session_type },
        { "request-uri", &info->request_uri },
        { "calling-user-id", &info->calling_user },
        { "calling-user-identity", &info->calling_user },
        { "calling-group-id", &info->calling_group },
        { "called-party-id", &info->called_party },
        { "entry", &info->called_party },
        { "request-type", &info->request_type },
        { "response-type", &info->response_type },
        { "emergency-ind", &info->emergency },
        { "imminentperil-ind", &info->imminent_peril },
        { "alert-ind", &info->alert },
        { "alert-ind-rcvd", &info->alert_received },
        { "broadcast-ind", &info->broadcast },
        { "regroup-action", &info->regroup_action },
        { "regroup-uri", &info->regroup_uri },
        { "listening-status", &info->listening_status },
        { "location-info", &info->location },
        { "usage-info", &info->bearer },
        { "presence", &info->presentity },
        { MCX_XML_TOKEN_OWNER, &info->token_owner },
    };

    if (value->is_uri)
        mcx_store_add_user(session->store, mcx_bytes_of_text(value->value));
    if (strcmp(value->name, "affiliation") == 0 || strcmp(value->name, "functionalAlias") == 0)
        note_entry(session, body, value);
    for (size_t i = 0; i < G_N_ELEMENTS(facts); i++) {
        if (!*facts[i].place && g_str_has_suffix(value->name, facts[i].ending))
            *facts[i].place = kept(session, value->value);
    }
}

static bool mentions(const mcx_mime_part *part, const char *word)
{
    return mcx_find(part->content, mcx_bytes_of_text(word), NULL);
}

void mcx_note_part(mcx_sip_message *message, const mcx_mime_part *part)
{
    if (!message->service)
        message->service = mcx_service_of_part(part);
    if (mcx_text_is(part->type, "application/pidf+xml"))
        message->info.presence = mentions(part, "PresInfoFA") ? "aliases" : "groups";
    else if (mcx_part_is_xml(part) && mentions(part, "-access-token"))
        message->info.token = "present";
}

void mcx_note_delivery(mcx_session *session, mcx_sip_message *message, const mcx_delivery *delivery)
{
    mcx_keyring *keyring = mcx_store_keyring(session->store);
    const mcx_mikey *mikey = delivery ? &delivery->message : NULL;

    if (!mikey || !mikey->has_header || message->info.key_kind)
        return;
    message->info.key_kind = mcx_purpose_name(mcx_delivery_kind(delivery));
    message->info.key_from = mcx_store_text(session->store, mcx_party_uri(keyring, mikey, &mikey->initiator));
    message->info.key_to = mcx_store_text(session->store, mcx_party_uri(keyring, mikey, &mikey->responder));
}
