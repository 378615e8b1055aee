/* Binds SIP names to MC service IDs and to devices, from whatever shows it, earlier or later.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/names.h"

enum {
    MAX_BINDINGS = 64 /* of one name */
};

typedef struct {
    const char *id;
    mcx_service service;
    uint32_t frame;
    mcx_name_source source;
} binding;

typedef struct {
    mcx_endpoint host;    /* first, as it is the key of the table */
    const char *sip_name; /* NULL once it has served two, as a proxy or a NAT does */
    bool is_addressed;    /* a client's request went to it */
} device;

struct mcx_names {
    GHashTable *bindings; /* from a SIP name to a GArray */
    GHashTable *ids, *devices;
    GPtrArray *bound, *in_order; /* SIP names and devices, as they came */
};

mcx_names *mcx_names_new(void)
{
    mcx_names *names = g_new(mcx_names, 1);

    *names =
        (mcx_names){ g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_array_unref),
                     g_hash_table_new(NULL, NULL), g_hash_table_new(mcx_endpoint_hash, mcx_endpoint_equal),
                     g_ptr_array_new(), g_ptr_array_new_with_free_func(g_free) };
    return names;
}

void mcx_names_free(mcx_names *names)
{
    g_hash_table_unref(names->bindings);
    g_hash_table_unref(names->ids);
    g_hash_table_unref(names->devices);
    g_ptr_array_unref(names->bound);
    g_ptr_array_unref(names->in_order);
    g_free(names);
}

void mcx_note_id(mcx_names *names, const char *id)
{
    if (id)
        g_hash_table_add(names->ids, (gpointer)id);
}

/* A user has an ID for each service, and a device may serve one user after another. */
static bool is_better(const binding *a, const binding *b, mcx_service service, uint32_t frame)
{
    if ((a->service == service) != (b->service == service))
        return a->service == service;
    if (a->source != b->source)
        return a->source > b->source;
    if (a->source == MCX_BY_SIGN_IN && a->frame <= frame)
        return b->frame > frame || a->frame > b->frame;
    return a->frame < b->frame && (a->source != MCX_BY_SIGN_IN || b->frame > frame);
}

const char *mcx_id_of(const mcx_names *names, const char *sip_name, mcx_service service, uint32_t frame)
{
    const GArray *bindings = g_hash_table_lookup(names->bindings, sip_name);
    const binding *best = NULL;

    for (guint i = 0; bindings && i < bindings->len; i++) {
        const binding *each = &g_array_index(bindings, binding, i);

        best = !best || is_better(each, best, service, frame) ? each : best;
    }
    /* A name that is an ID itself is another's only by a sign-in. */
    if (g_hash_table_contains(names->ids, sip_name) && !(best && best->source == MCX_BY_SIGN_IN))
        return sip_name;
    return best ? best->id : NULL;
}

bool mcx_is_sure_of(const mcx_names *names, const char *sip_name, const char *id)
{
    const GArray *bindings = g_hash_table_lookup(names->bindings, sip_name);

    for (guint i = 0; bindings && i < bindings->len; i++) {
        const binding *each = &g_array_index(bindings, binding, i);

        if (each->id == id && each->source > MCX_BY_MEDIA)
            return true;
    }
    return sip_name == id;
}

bool mcx_is_anonymous(const char *uri)
{
    return strstr(uri, "anonymous") != NULL;
}

bool mcx_bind_name(mcx_names *names, const char *sip_name, const char *id, mcx_service service,
                   uint32_t frame, mcx_name_source source)
{
    if (!sip_name || !id || mcx_is_anonymous(sip_name) || mcx_is_anonymous(id))
        return false;

    const char *before = mcx_id_of(names, sip_name, service, frame);
    GArray *bindings = g_hash_table_lookup(names->bindings, sip_name);

    mcx_note_id(names, id);
    if (!bindings) {
        g_hash_table_insert(names->bindings, (gpointer)sip_name,
                            bindings = g_array_new(FALSE, FALSE, sizeof(binding)));
        g_ptr_array_add(names->bound, (gpointer)sip_name);
    }
    MCX_EACH (const binding, known, bindings) {
        if (known->id == id && known->source == source && known->service == service &&
            (before == id || source != MCX_BY_SIGN_IN))
            return false;
    }
    if (bindings->len < MAX_BINDINGS)
        g_array_append_vals(bindings, &(binding){ id, service, frame, source }, 1);
    return mcx_id_of(names, sip_name, service, frame) != before;
}

static device *device_at(const mcx_names *names, const mcx_endpoint *endpoint)
{
    mcx_endpoint host = mcx_host_of(endpoint);

    return g_hash_table_lookup(names->devices, &host);
}

static device *claim_device(mcx_names *names, const mcx_endpoint *endpoint, const char *sip_name)
{
    device *known = device_at(names, endpoint);

    if (!known) {
        known = g_memdup2(&(device){ mcx_host_of(endpoint), sip_name, false }, sizeof *known);
        g_hash_table_add(names->devices, known);
        g_ptr_array_add(names->in_order, known);
    }
    if (known->sip_name != sip_name)
        known->sip_name = NULL;
    return known;
}

const char *mcx_name_at(const mcx_names *names, const mcx_endpoint *host)
{
    const device *known = device_at(names, host);

    return known ? known->sip_name : NULL;
}

static bool is_one_of(const char *text, const char *const *words)
{
    return text && g_strv_contains(words, text);
}

bool mcx_is_from_server(const mcx_names *names, const mcx_sip_message *said)
{
    const mcx_call_info *info = &said->info;
    const device *sender = device_at(names, &said->origin.src),
                 *receiver = device_at(names, &said->origin.dst);

    if (info->token || is_one_of(said->method, (const char *[]){ "REGISTER", "PUBLISH", "SUBSCRIBE", NULL }))
        return false;
    if (g_strcmp0(said->method, "NOTIFY") == 0)
        return true;
    if (sender && sender->sip_name && sender->sip_name == said->from)
        return false;
    if (receiver && receiver->sip_name && receiver->sip_name == said->to && sender && sender->is_addressed)
        return true;
    /* A client need not name itself, and some do. */
    if (info->calling_user)
        return info->calling_group ||
               (!info->called_party && info->calling_user != said->from &&
                info->calling_user != mcx_id_of(names, said->from, said->service, said->origin.frame));
    return is_one_of(info->location, (const char *[]){ "Request", "Configuration", NULL }) ||
           g_strcmp0(info->bearer, "announcement") == 0 || info->alert_received ||
           (g_strcmp0(said->method, "MESSAGE") == 0 && info->key_kind && strcmp(info->key_kind, "PCK") != 0);
}

bool mcx_is_from_client(const mcx_names *names, const mcx_sip_message *said)
{
    return !said->info.is_incomplete || (said->from && mcx_name_at(names, &said->origin.src) == said->from);
}

static void bind_in(mcx_names *names, const mcx_sip_message *said, const char *sip_name, const char *id,
                    mcx_name_source source)
{
    mcx_bind_name(names, sip_name, id, said->service, said->origin.frame, source);
}

/* A third party's REGISTER has the user in To. In a conference subscription the request URI is the group. */
static void learn_from_client(mcx_names *names, const mcx_sip_message *said)
{
    const mcx_call_info *info = &said->info;
    bool is_register = strcmp(said->method, "REGISTER") == 0;
    const char *user = is_register ? said->to : said->from;

    bind_in(names, said, user, info->token_owner, MCX_BY_SIGN_IN);
    if (is_one_of(info->key_kind, (const char *[]){ "CSK", "PCK", NULL }))
        bind_in(names, said, user, info->key_from, *info->key_kind == 'C' ? MCX_BY_SIGN_IN : MCX_BY_CLIENT);
    bind_in(names, said, user, info->calling_user, MCX_BY_CLIENT);
    if (is_one_of(said->event, (const char *[]){ "presence", "poc-settings", NULL }) && !info->calling_group)
        bind_in(names, said, user, info->request_uri ? info->request_uri : info->presentity, MCX_BY_CLIENT);
    if (!is_register || said->from == said->to) {
        claim_device(names, &said->origin.src, user);
        if (!mcx_same_host(&said->origin.src, &said->origin.dst) && said->to != info->called_party)
            claim_device(names, &said->origin.dst, NULL)->is_addressed = true;
    }
}

/* Between two servers, the request URI of a group call is the group. */
static void learn_from_server(mcx_names *names, const mcx_sip_message *said)
{
    const mcx_call_info *info = &said->info;
    bool is_for_group =
        is_one_of(info->session_type, (const char *[]){ "prearranged", "chat", "adhoc", NULL });

    mcx_note_id(names, info->calling_user);
    if (info->calling_user && info->request_uri != info->calling_group && !info->called_party &&
        (info->calling_group || info->session_type) && (info->calling_group || !is_for_group))
        bind_in(names, said, said->to, info->request_uri, MCX_BY_SERVER);
    bind_in(names, said, said->to, info->key_to, MCX_BY_SERVER);
}

/* A request inside a dialog may come from either end, and repeats what the first one said. */
void mcx_learn_names(mcx_names *names, const mcx_sip_message *said)
{
    if (!said->method || (said->in_dialog && strcmp(said->method, "NOTIFY") != 0))
        return;
    if (mcx_is_from_server(names, said))
        learn_from_server(names, said);
    else if (is_one_of(said->method, (const char *[]){ "REGISTER", "PUBLISH", "SUBSCRIBE", NULL }) ||
             (mcx_is_from_client(names, said) &&
              (said->info.session_type || said->info.request_uri || said->info.called_party)))
        learn_from_client(names, said);
}

GArray *mcx_list_identities(const mcx_names *names)
{
    GArray *identities = g_array_new(FALSE, FALSE, sizeof(mcx_party));

    MCX_EACH_POINTER (const char, sip_name, names->bound) {
        MCX_EACH (const binding, each, (const GArray *)g_hash_table_lookup(names->bindings, sip_name)) {
            if (each->id != sip_name && mcx_id_of(names, sip_name, each->service, each->frame) == each->id)
                g_array_append_vals(identities, &(mcx_party){ .user = each->id, .sip_name = sip_name }, 1);
        }
    }
    MCX_EACH_POINTER (const device, each, names->in_order) {
        const char *id = each->sip_name ? mcx_id_of(names, each->sip_name, MCX_SERVICE_MCPTT, 0) : NULL;

        if (each->sip_name)
            g_array_append_vals(
                identities, &(mcx_party){ id ? id : each->sip_name, each->host, MCX_PARTICIPANT, NULL }, 1);
    }
    return identities;
}
