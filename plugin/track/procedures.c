/* Follows SIP transactions: who asks whom, for what, and with which result.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/procedures.h"

enum {
    NOT_AUTHORISED_FOR_SERVICE = 141
};

typedef struct {
    mcx_sip_event *request;
    mcx_procedure_state *procedure; /* or NULL */
    bool is_own;                    /* and not a message that follows from it */
} transaction;

static const mcx_party server = { .role = MCX_SERVER };

static uint64_t transaction_key(const mcx_sip_message *said)
{
    return said->cseq +
           ((uintptr_t)said->from + 3 * (uintptr_t)(said->method ? said->method : said->cseq_method)) *
               MCX_GOLDEN_RATIO;
}

static bool is(const char *text, const char *word)
{
    return g_strcmp0(text, word) == 0;
}

static const mcx_party *device_of(mcx_model *model, const mcx_sip_message *said, const char *sip_name)
{
    mcx_party *party = mcx_pool_new(&model->pool, mcx_party);

    *party = (mcx_party){ .user = mcx_user_named(model, said, sip_name), .role = MCX_PARTICIPANT };
    return party;
}

/* A REGISTER for another is a server's. A leg has named its sides already. */
static void name_ends(mcx_model *model, mcx_sip_event *request)
{
    const mcx_sip_message *said = &request->said;
    bool is_third_party = is(said->method, "REGISTER") && said->from != said->to;
    bool is_from_server = mcx_is_from_server(model->facts->names, said);

    if (request->leg)
        return;
    request->is.sender = is_from_server || is_third_party ? &server : device_of(model, said, said->from);
    request->is.receiver = is_from_server || (said->to && said->to == said->info.called_party)
                               ? device_of(model, said, said->to)
                               : &server;
}

mcx_procedure_state *mcx_start_procedure(mcx_model *model, const mcx_procedure_kind *row,
                                         const mcx_sip_event *request, const char *user, const char *subject)
{
    mcx_procedure_state *procedure = mcx_pool_new(&model->pool, mcx_procedure_state);
    const mcx_origin *origin = &request->is.origin;

    g_ptr_array_add(model->procedures, procedure);
    *procedure = (mcx_procedure_state){
        { model->procedures->len, row->kind, user, subject, mcx_sentence(model, row, user, subject),
          .start = mcx_moment_of(origin), .src = origin->src, .dst = origin->dst,
          .call = request->is.call ? request->is.call->number : 0, .events = g_ptr_array_new() },
        row,
        request,
        request,
        .final = NULL,
    };
    return procedure;
}

static void label(mcx_sip_event *event, const mcx_procedure_state *procedure)
{
    event->is.procedure = &procedure->is;
    event->is.procedure_kind = procedure->is.kind;
}

static void attach(const transaction *known, mcx_sip_event *event)
{
    if (known->procedure)
        label(event, known->procedure);
    for (mcx_procedure_state *each = known->procedure; each; each = known->is_own ? each->sibling : NULL) {
        if (mcx_pointer_at(each->is.events, each->is.events->len - 1) != event)
            g_ptr_array_add(each->is.events, event);
    }
}

static const char *user_of(mcx_model *model, const mcx_procedure_kind *row, const mcx_sip_event *request)
{
    const mcx_sip_message *said = &request->said;

    if (is(said->method, "REGISTER"))
        return mcx_user_named(model, said, said->to);
    if (request->is.sender->role != MCX_SERVER)
        return request->is.sender->user;
    return row && row->is_to_user ? request->is.receiver->user : said->info.calling_user;
}

/* What a server sends on belongs to the request that brought it about, and so does its receipt. */
static mcx_procedure_state *origin_of(const mcx_model *model, const mcx_procedure_kind *row,
                                      const mcx_sip_event *request, const char *user)
{
    mcx_procedure_state *last = mcx_look_up(model, MCX_PROCEDURE_BY_USER, user, g_str_hash(row->kind));

    if (!last || request->is.sender->role != MCX_SERVER ||
        mcx_time_of_event(request) - mcx_time_of_event(last->request) > MCX_LINGER_US)
        return NULL;
    return request->said.info.alert_received || (!row->is_to_user && strcmp(row->verb, last->row->verb) == 0)
               ? last
               : NULL;
}

/* After a challenge the request comes again, and may say more. */
static mcx_procedure_state *try_again(mcx_model *model, const mcx_procedure_kind *row,
                                      const mcx_sip_event *request, const char *user)
{
    mcx_procedure_state *first =
        mcx_look_up(model, MCX_PROCEDURE_BY_DIALOG, request->said.call_id, (uintptr_t)request->said.method);

    if (!first || !first->final || !mcx_is_challenge(first->final->said.status))
        return NULL;
    for (mcx_procedure_state *each = first; each; each = each->sibling) {
        each->request = each->last_try = request;
        each->final = NULL;
    }
    if (row->fact && first->row->method) {
        first->row = row;
        first->is.kind = row->kind;
        first->is.summary = mcx_sentence(model, row, user, first->is.subject);
    }
    return first;
}

static void follow_request(mcx_model *model, mcx_sip_event *request, const mcx_procedure_kind *row,
                           transaction *new)
{
    const mcx_sip_message *said = &request->said;
    const char *user = user_of(model, row, request);
    bool is_presence = is(said->event, "presence");

    new->procedure = origin_of(model, row, request, user);
    new->is_own = !new->procedure;
    if (!new->procedure)
        new->procedure = try_again(model, row, request, user);
    if (!new->procedure && is_presence &&is(said->method, "PUBLISH") &&
        (said->info.presence || said->expires_now))
        new->procedure = mcx_publish_presence(model, request, user);
    if (!new->procedure)
        new->procedure =
            mcx_start_procedure(model, row, request, user, row->preposition ? mcx_subject_of(request) : NULL);
    if (!row->is_plain || new->procedure->row != row)
        request->is.summary = new->is_own ? new->procedure->is.summary
                                          : mcx_sentence(model, row, user, new->procedure->is.subject);
    if (!new->is_own)
        return;
    if (is_presence && is(said->method, "SUBSCRIBE"))
        mcx_watch_presence(model, request, user);
    if (is(row->kind, "authorisation") && !mcx_look_up(model, MCX_SIGN_IN_BY_USER, user, 0))
        mcx_enter(model, MCX_SIGN_IN_BY_USER, user, 0, new->procedure);
    model->has_regroup |= is(row->kind, "regroup");
    mcx_enter(model, MCX_PROCEDURE_BY_USER, user, g_str_hash(row->kind), new->procedure);
    mcx_enter(model, MCX_PROCEDURE_BY_DIALOG, said->call_id, (uintptr_t)said->method, new->procedure);
    if (is(said->method, "SUBSCRIBE"))
        mcx_enter(model, MCX_PROCEDURE_BY_DIALOG, said->call_id, 0, new->procedure);
}

static void follow_notify(mcx_model *model, mcx_sip_event *notify, transaction *new)
{
    const mcx_sip_message *said = &notify->said;
    mcx_procedure_state *subscription = mcx_look_up(model, MCX_PROCEDURE_BY_DIALOG, said->call_id, 0);
    const char *user = notify->is.receiver->user, *state = said->subscription_state;

    if (subscription && !subscription->confirmation && !subscription->denial) {
        *(state && (strstr(state, "rejected") || strstr(state, "noresource")) ? &subscription->denial
                                                                              : &subscription->confirmation) =
            notify;
        g_ptr_array_add(subscription->is.events, notify);
    }
    new->procedure =
        said->info.presence &&user ? mcx_notify_presence(model, notify, user, subscription) : NULL;
    new->procedure = new->procedure ? new->procedure : subscription;
    if (!notify->is.procedure_kind)
        notify->is.procedure_kind = "subscription";
    if (said->info.key_kind && user)
        notify->is.summary = mcx_model_text(model, "%s is sent a %s", user, said->info.key_kind);
}

static void repeat_request(const transaction *known, mcx_sip_event *request)
{
    if (!request->leg) {
        request->is.sender = known->request->is.sender;
        request->is.receiver = known->request->is.receiver;
    }
    request->is.summary = known->request->is.summary;
    request->is.procedure_kind = known->request->is.procedure_kind;
    for (mcx_procedure_state *each = known->procedure; each && known->is_own; each = each->sibling)
        each->last_try = request;
}

static transaction *start_transaction(mcx_model *model, mcx_sip_event *request)
{
    const mcx_sip_message *said = &request->said;
    const mcx_procedure_kind *row = mcx_kind_of_request(request);
    transaction *new = mcx_pool_new(&model->pool, transaction);

    new->request = request;
    name_ends(model, request);
    mcx_enter(model, MCX_TRANSACTION, said->call_id, transaction_key(said), new);
    mcx_enter(model, MCX_LAST_REQUEST, said->from, (uintptr_t)said->method, request);
    if (row)
        follow_request(model, request, row, new);
    else if (is(said->method, "NOTIFY"))
        follow_notify(model, request, new);
    else if (request->is.procedure_kind && (is(said->method, "INVITE") || is(said->method, "REFER")))
        request->is.summary = mcx_describe_call(model, request);
    return new;
}

/* A registrar accepts a REGISTER before the MC server has seen its token (TS 24.379 7.3.2). */
static void doubt_sign_in(const mcx_model *model, const mcx_sip_event *response)
{
    mcx_procedure_state *sign_in =
        mcx_look_up(model, MCX_PROCEDURE_BY_USER, response->is.receiver->user, g_str_hash("authorisation"));

    if (sign_in && sign_in->row->decider == MCX_BY_REGISTRAR && !sign_in->denial)
        sign_in->denial = response;
}

static void follow_response(mcx_model *model, const transaction *known, mcx_sip_event *response)
{
    const mcx_sip_message *said = &response->said;

    if (!response->leg) {
        response->is.sender = known->request->is.receiver;
        response->is.receiver = known->request->is.sender;
    }
    response->is.procedure_kind = known->request->is.procedure_kind;
    if (said->status < 200)
        return;
    known->request->is.status = said->status;
    if (said->warning == NOT_AUTHORISED_FOR_SERVICE)
        doubt_sign_in(model, response);
    for (mcx_procedure_state *each = known->procedure; each && known->is_own; each = each->sibling) {
        if (!each->final && each->request == known->request)
            each->final = response;
    }
    if (known->procedure && !known->is_own && said->status >= 400 && !mcx_is_challenge(said->status) &&
        !is(said->cseq_method, "NOTIFY") && !known->procedure->denial)
        known->procedure->denial = response;
}

void mcx_follow_procedures(mcx_model *model, mcx_sip_event *event)
{
    const mcx_sip_message *said = &event->said;
    const transaction *known = mcx_look_up(model, MCX_TRANSACTION, said->call_id, transaction_key(said));

    if (said->method && known)
        repeat_request(known, event);
    else if (said->method)
        known = start_transaction(model, event);
    else if (known)
        follow_response(model, known, event);
    if (known)
        attach(known, event);
    else
        mcx_note_orphan(model, event);
    event->is.warning = said->warning;
    event->is.key_kind = said->info.key_kind;
    event->is.author = event->is.sender->role == MCX_SERVER ? said->info.calling_user : NULL;
    if (said->warning != 0) {
        const char *meaning = mcx_warning_text(said->warning, known && known->request->said.service
                                                                  ? known->request->said.service
                                                                  : said->service);

        event->is.summary = mcx_model_text(model, "Warning %u%s%s", said->warning, meaning ? ": " : "",
                                           meaning ? meaning : "");
    }
}
