/* Affiliations and functional aliases (TS 24.379 9.2.1 and 9A.2.1). Each PUBLISH is the whole list.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/procedures.h"

enum {
    MAX_OPEN = 256 /* procedures of one user that wait for a NOTIFY */
};

typedef struct {
    const mcx_call_info *published;  /* the last list that is not known to be refused; or NULL */
    const mcx_call_info *before;     /* the one before it */
    const mcx_procedure_state *last; /* of that request */
    GQueue open;                     /* its links are the pool's */
    bool is_watched;
} presence;

static presence *presence_of(mcx_model *model, const char *user, mcx_service service, bool is_alias)
{
    uint64_t kind = 2 * MAX(service, MCX_SERVICE_MCPTT) + is_alias;
    presence *known = mcx_look_up(model, MCX_PRESENCE_BY_USER, user, kind);

    if (!known)
        mcx_enter(model, MCX_PRESENCE_BY_USER, user, kind, known = mcx_pool_new(&model->pool, presence));
    return known;
}

static bool is_of_aliases(const mcx_call_info *info)
{
    return g_strcmp0(info->presence, "aliases") == 0 ||
           (info->request_type && strstr(info->request_type, "alias"));
}

static const mcx_presence_entry *entry_for(const mcx_call_info *info, const char *uri)
{
    for (size_t i = 0; info && i < info->entry_count; i++) {
        if (info->entries[i].uri == uri)
            return &info->entries[i];
    }
    return NULL;
}

void mcx_watch_presence(mcx_model *model, const mcx_sip_event *subscribe, const char *user)
{
    presence *state = presence_of(model, user, subscribe->said.service, is_of_aliases(&subscribe->said.info));

    state->is_watched = !subscribe->said.expires_now;
    for (GList *link = state->open.head; link; link = link->next)
        ((mcx_procedure_state *)link->data)->is_watched |= state->is_watched;
}

/* The procedures of one PUBLISH, as they are made. */
typedef struct {
    mcx_model *model;
    const mcx_sip_event *request;
    const char *user;
    presence *state;
    mcx_procedure_state *first, **end;
} publication;

static void add(publication *p, bool is_added, const char *subject)
{
    const mcx_procedure_kind *row = mcx_kind_of_presence(is_of_aliases(&p->request->said.info), is_added);
    mcx_procedure_state *procedure = mcx_start_procedure(p->model, row, p->request, p->user, subject);
    GList *link = mcx_pool_new(&p->model->pool, GList);

    for (GList *each = p->state->open.head, *next; each; each = next) {
        mcx_procedure_state *earlier = each->data;

        next = each->next;
        if (earlier->is.subject == subject || p->state->open.length >= MAX_OPEN) {
            earlier->is_moot = !earlier->denial;
            g_queue_unlink(&p->state->open, each);
        }
    }
    procedure->is_watched = p->state->is_watched;
    link->data = procedure;
    g_queue_push_tail_link(&p->state->open, link);
    *p->end = procedure;
    p->end = &procedure->sibling;
}

mcx_procedure_state *mcx_publish_presence(mcx_model *model, const mcx_sip_event *request, const char *user)
{
    const mcx_call_info *list = &request->said.info;
    presence *state = presence_of(model, user, request->said.service, is_of_aliases(list));
    publication p = { model, request, user, state, NULL, &p.first };
    bool was_refused = state->last && ((state->last->final && state->last->final->said.status >= 300) ||
                                       state->last->denial);
    const mcx_call_info *old = was_refused ? state->before : state->published;
    size_t count = request->said.expires_now ? 0 : list->entry_count;

    for (size_t i = 0; i < count; i++) {
        if (!entry_for(old, list->entries[i].uri))
            add(&p, true, list->entries[i].uri);
    }
    for (size_t i = 0; old && !list->is_incomplete && i < old->entry_count; i++) {
        if (count == 0 || !entry_for(list, old->entries[i].uri))
            add(&p, false, old->entries[i].uri);
    }
    if (!p.first)
        add(&p, count > 0 || list->is_incomplete, count > 0 ? list->entries[0].uri : NULL);
    state->before = old;
    state->published = count > 0 ? list : NULL;
    state->last = p.first;
    return p.first;
}

static bool has_status(const mcx_presence_entry *entry, const char *ending)
{
    return entry && entry->status && g_str_has_suffix(entry->status, ending);
}

/* A NOTIFY from before the answer may not know of the request. A later one overrules a denial. */
static void judge(mcx_procedure_state *procedure, const mcx_sip_event *notify)
{
    const mcx_call_info *list = &notify->said.info;
    const mcx_presence_entry *entry = procedure->is.subject   ? entry_for(list, procedure->is.subject)
                                      : list->entry_count > 0 ? list->entries
                                                              : NULL;
    bool is_active = entry && (!entry->status || has_status(entry, "ated")),
         is_under_way = has_status(entry, "ating");
    bool is_known = (entry || !list->is_incomplete) &&
                    (procedure->is.subject || procedure->row->decider == MCX_BY_ABSENCE);

    procedure->is_watched = true;
    procedure->is_moot = !is_known;
    procedure->denial = NULL;
    if (!is_known || is_under_way)
        return;
    if (is_active == (procedure->row->decider == MCX_BY_PRESENCE))
        procedure->confirmation = notify;
    else if (procedure->final)
        procedure->denial = notify;
}

static const char *describe(mcx_model *model, const mcx_call_info *list, const char *user, bool is_alias)
{
    const mcx_presence_entry *first = list->entries;

    if (list->entry_count == 0)
        return list->is_incomplete
                   ? NULL
                   : mcx_model_text(model, "%s has no %s", user, is_alias ? "alias" : "affiliation");
    return mcx_model_text(
        model, "%s and %s: %s%s", user, first->uri ? first->uri : "?",
        first->status ? first->status : "listed",
        list->entry_count > 1 ? mcx_model_text(model, ", and %zu more", list->entry_count - 1) : "");
}

mcx_procedure_state *mcx_notify_presence(mcx_model *model, mcx_sip_event *request, const char *user,
                                         const mcx_procedure_state *subscription)
{
    const mcx_sip_message *asked = subscription ? &subscription->request->said : &request->said;
    bool is_alias = is_of_aliases(&request->said.info) || is_of_aliases(&asked->info);
    presence *state =
        presence_of(model, user, request->said.service ? request->said.service : asked->service, is_alias);
    mcx_procedure_state *concerned = NULL;

    state->is_watched = true;
    request->is.summary = describe(model, &request->said.info, user, is_alias);
    for (GList *link = state->open.head, *next; link; link = next) {
        mcx_procedure_state *procedure = link->data;
        bool is_refused = procedure->final && procedure->final->said.status >= 300;
        bool is_settled =
            procedure->denial &&
            mcx_time_of_event(request) - mcx_time_of_event(procedure->request) > MCX_SIP_TIMEOUT_US;

        next = link->next;
        if (!is_refused && !is_settled) {
            judge(procedure, request);
            g_ptr_array_add(procedure->is.events, request);
            concerned = concerned ? concerned : procedure;
        }
        if (is_refused || is_settled || procedure->confirmation)
            g_queue_unlink(&state->open, link);
    }
    return concerned;
}
