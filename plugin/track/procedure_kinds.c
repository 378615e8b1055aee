/* How to recognise each procedure of TS 24.379 and TS 24.282, and how to say it. A new one is one row.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/procedures.h"

#define FACT(name) (1 + offsetof(mcx_call_info, name))

/* The first row that fits is taken. */
static const mcx_procedure_kind kinds[] = {
    /* clang-format off */
    { "log_off", "REGISTER", .expires_now = true, .verb = "logs off" },
    { "log_off", "PUBLISH", "poc-settings", .expires_now = true, .verb = "logs off" },
    { "authorisation", "REGISTER", NULL, FACT(token), "", .decider = MCX_BY_REGISTRAR, .verb = "signs in" },
    { "authorisation", "REGISTER", NULL, FACT(key_kind), "CSK", .decider = MCX_BY_REGISTRAR, .verb = "signs in" },
    { "registration", "REGISTER", .verb = "registers" },
    { "authorisation", "PUBLISH", NULL, FACT(token), "", .verb = "signs in" },
    { "authorisation", "PUBLISH", NULL, FACT(key_kind), "CSK", .verb = "signs in" },
    { "settings", "PUBLISH", "poc-settings", .verb = "changes settings" },
    { "subscription", "SUBSCRIBE", .expires_now = true, .verb = "ends a subscription" },
    { "subscription", "SUBSCRIBE", "presence", FACT(request_type), "alias-status-determination", .decider = MCX_BY_NOTIFY, .verb = "subscribes to functional aliases" },
    { "subscription", "SUBSCRIBE", "presence", .decider = MCX_BY_NOTIFY, .verb = "subscribes to affiliations" },
    { "subscription", "SUBSCRIBE", "xcap-diff", .decider = MCX_BY_NOTIFY, .verb = "subscribes to documents" },
    { "subscription", "SUBSCRIBE", "conference", .decider = MCX_BY_NOTIFY, .verb = "subscribes to the participants", "of" },
    { "subscription", "SUBSCRIBE", .decider = MCX_BY_NOTIFY, .verb = "subscribes" },
    { "emergency", "INVITE", NULL, FACT(emergency), "true", .verb = "declares an emergency", "in" },
    { "imminent_peril", "INVITE", NULL, FACT(imminent_peril), "true", .verb = "declares imminent peril", "in" },
    { "emergency", "INVITE", NULL, FACT(emergency), "false", .verb = "cancels the emergency", "in" },
    { "imminent_peril", "INVITE", NULL, FACT(imminent_peril), "false", .verb = "cancels the imminent peril", "in" },
    { "emergency_alert", "MESSAGE", NULL, FACT(alert_received), "", .is_to_user = true, .verb = "gets the receipt of an alert" },
    { "emergency_alert", "MESSAGE", NULL, FACT(alert), "true", .verb = "raises an emergency alert", "in" },
    { "emergency", "MESSAGE", NULL, FACT(emergency), "true", .verb = "declares an emergency", "in" },
    { "imminent_peril", "MESSAGE", NULL, FACT(imminent_peril), "true", .verb = "declares imminent peril", "in" },
    { "emergency_alert", "MESSAGE", NULL, FACT(alert), "false", .verb = "cancels the emergency alert", "in" },
    { "emergency", "MESSAGE", NULL, FACT(emergency), "false", .verb = "cancels the emergency", "in" },
    { "imminent_peril", "MESSAGE", NULL, FACT(imminent_peril), "false", .verb = "cancels the imminent peril", "in" },
    { "regroup", "MESSAGE", NULL, FACT(regroup_action), "remove", .verb = "removes the regroup", "" },
    { "regroup", "MESSAGE", NULL, FACT(regroup_action), "", .verb = "creates the regroup", "" },
    { "mbms", "MESSAGE", NULL, FACT(bearer), "announcement", .is_to_user = true, .verb = "is told of an MBMS bearer" },
    { "mbms", "MESSAGE", NULL, FACT(listening_status), "not-listening", .verb = "stops listening to an MBMS bearer" },
    { "mbms", "MESSAGE", NULL, FACT(listening_status), "listening", .verb = "listens to an MBMS bearer" },
    { "short_data", "MESSAGE", NULL, FACT(request_type), "-sds", .verb = "sends short data", "to" },
    { "file", "MESSAGE", NULL, FACT(request_type), "-fd", .verb = "offers a file", "to" },
    { "call_back", "MESSAGE", NULL, FACT(request_type), "call-back-request", .verb = "asks for a call-back", "from" },
    { "call_back", "MESSAGE", NULL, FACT(request_type), "call-back-cancel-request", .verb = "cancels a call-back", "from" },
    { "location", "MESSAGE", NULL, FACT(location), "Report", .verb = "reports a location" },
    { "location", "MESSAGE", NULL, FACT(location), "Request", .is_to_user = true, .verb = "is asked for a location" },
    { "location", "MESSAGE", NULL, FACT(location), "Configuration", .is_to_user = true, .verb = "is told when to report a location" },
    { "message", "MESSAGE", NULL, FACT(key_kind), "PCK", .is_plain = true, .verb = "sends a message", "to" },
    { "key_download", "MESSAGE", NULL, FACT(key_kind), "", .is_to_user = true, .verb = "is sent a key" },
    { "message", "MESSAGE", .is_plain = true, .verb = "sends a message", "to" },
    { "publication", "PUBLISH", .is_plain = true, .verb = "publishes a state" },
};

static const mcx_procedure_kind presence_kinds[2][2] = {
    { { "deaffiliation", .decider = MCX_BY_ABSENCE, .verb = "de-affiliates", "from" },
      { "affiliation", .decider = MCX_BY_PRESENCE, .verb = "affiliates", "to" } },
    { { "alias", .decider = MCX_BY_ABSENCE, .verb = "deactivates the alias", "" },
      { "alias", .decider = MCX_BY_PRESENCE, .verb = "activates the alias", "" } },
    /* clang-format on */
};

static bool fits(const mcx_procedure_kind *row, const mcx_sip_message *said)
{
    const char *fact = row->fact ? G_STRUCT_MEMBER(const char *, &said->info, row->fact - 1) : NULL;

    return strcmp(row->method, said->method) == 0 &&
           (!row->event || g_strcmp0(row->event, said->event) == 0) &&
           (!row->expires_now || said->expires_now) &&
           (!row->fact || (fact && g_str_has_suffix(fact, row->value)));
}

const mcx_procedure_kind *mcx_kind_of_request(const mcx_sip_event *request)
{
    for (size_t i = 0; i < G_N_ELEMENTS(kinds) && !request->is.procedure_kind; i++) {
        if (fits(&kinds[i], &request->said))
            return &kinds[i];
    }
    return NULL;
}

const mcx_procedure_kind *mcx_kind_of_presence(bool is_alias, bool is_added)
{
    return &presence_kinds[is_alias][is_added];
}

const char *mcx_subject_of(const mcx_sip_event *request)
{
    const mcx_call_info *info = &request->said.info;
    const mcx_call *call = request->is.call;
    const char *candidates[] = { info->regroup_uri, call ? call->group : NULL, info->calling_group,
                                 info->called_party, info->request_uri };

    for (size_t i = 0; i < G_N_ELEMENTS(candidates); i++) {
        if (candidates[i])
            return candidates[i];
    }
    return NULL;
}

const char *mcx_sentence(mcx_model *model, const mcx_procedure_kind *row, const char *user,
                         const char *subject)
{
    const char *who = user ? user : "The server";

    if (!subject || !row->preposition)
        return mcx_model_text(model, "%s %s", who, row->verb);
    return mcx_model_text(model, "%s %s %s%s%s", who, row->verb, row->preposition,
                          *row->preposition ? " " : "", subject);
}

const char *mcx_describe_call(mcx_model *model, const mcx_sip_event *request)
{
    const mcx_call *call = request->is.call;
    const mcx_event *event = &request->is;
    const char *target = !call ? NULL : call->group ? call->group : call->callee;
    const char *urgency = g_strcmp0(request->said.info.emergency, "true") == 0        ? " in an emergency"
                          : g_strcmp0(request->said.info.imminent_peril, "true") == 0 ? " in imminent peril"
                                                                                      : "";

    if (!target)
        return NULL;
    if (event->sender->role == MCX_SERVER && call->group && event->receiver->user)
        return mcx_model_text(model, "%s is called into %s%s", event->receiver->user, target, urgency);

    const char *caller = event->sender->role == MCX_SERVER ? call->caller : event->sender->user;

    return mcx_model_text(model, "%s calls %s%s", caller ? caller : "Somebody", target, urgency);
}
