/* What --user and --call leave of a capture.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/report/scope.h"

#include "keys/base/text.h"

struct mcx_scope {
    const mcx_report *report;
    const char *user;   /* or NULL */
    GPtrArray *ids;     /* the MC service IDs of the user, if that is a SIP name */
    GHashTable *hosts;  /* the user's addresses, with port 0 */
    GHashTable *others; /* the ports on those addresses that other users send from, as behind one NAT */
};

/* Devices differ in the case of host names, and a tester may leave the scheme out. */
static bool is_spelt(const char *uri, const char *given)
{
    mcx_bytes rest = mcx_bytes_of_text(uri);

    return uri &&
           (mcx_text_is(rest, given) ||
            ((mcx_take_prefix(&rest, "sip:") || mcx_take_prefix(&rest, "tel:")) && mcx_text_is(rest, given)));
}

static bool is_user(const mcx_scope *scope, const char *uri)
{
    return is_spelt(uri, scope->user) ||
           (uri && g_ptr_array_find_with_equal_func(scope->ids, uri, g_str_equal, NULL));
}

static void identify_user(mcx_scope *scope)
{
    MCX_EACH (const mcx_party, identity, scope->report->identities) {
        if (identity->user && is_spelt(identity->sip_name, scope->user) && !is_user(scope, identity->user))
            g_ptr_array_add(scope->ids, (gpointer)identity->user);
    }
    MCX_EACH (mcx_party, identity, scope->report->identities) {
        if (identity->address.address_len > 0 && is_user(scope, identity->user))
            g_hash_table_add(scope->hosts, &identity->address);
    }
}

static bool concerns_user(const mcx_scope *scope, const mcx_report_procedure *procedure)
{
    bool found = is_user(scope, procedure->is.user);

    MCX_EACH (const mcx_message, message, procedure->messages)
        found |= is_user(scope, message->sender) || is_user(scope, message->receiver);
    return found;
}

static bool is_named(const mcx_report_call *call, const char *name)
{
    uint64_t number;

    if (mcx_decimal(mcx_bytes_of_text(name), UINT32_MAX, &number) && number == call->is.number)
        return true;
    return g_ptr_array_find_with_equal_func(call->is.call_ids, name, g_str_equal, NULL);
}

/* Notes the user's addresses on the way. */
static bool takes_part(mcx_scope *scope, const mcx_report_call *call)
{
    bool found = is_user(scope, call->is.caller) || is_user(scope, call->is.callee);

    MCX_EACH (mcx_party, party, call->is.parties) {
        if (!is_user(scope, party->user))
            continue;
        found = true;
        if (party->role != MCX_SERVER && party->address.address_len > 0)
            g_hash_table_add(scope->hosts, &party->address);
    }
    return found;
}

static bool is_users_host(const mcx_scope *scope, mcx_endpoint endpoint)
{
    endpoint.port = 0;
    return g_hash_table_contains(scope->hosts, &endpoint);
}

mcx_scope *mcx_scope_new(mcx_report *report)
{
    const mcx_options *options = report->options;
    mcx_scope *scope = g_new(mcx_scope, 1);

    *scope = (mcx_scope){ report, options->user, g_ptr_array_new(),
                          g_hash_table_new(mcx_endpoint_hash, mcx_endpoint_equal),
                          g_hash_table_new(mcx_endpoint_hash, mcx_endpoint_equal) };
    if (scope->user)
        identify_user(scope);
    MCX_EACH (mcx_report_call, call, report->calls) {
        call->in_scope =
            (!scope->user || takes_part(scope, call)) && (!options->call || is_named(call, options->call));
    }
    MCX_EACH (mcx_report_procedure, procedure, report->procedures) {
        const mcx_report_call *call = mcx_report_call_at(report, procedure->is.call);

        procedure->in_scope =
            (!scope->user || concerns_user(scope, procedure)) && (!options->call || (call && call->in_scope));
    }
    MCX_EACH (mcx_traffic, traffic, report->traffic) {
        mcx_tally *tally = &traffic->tally;

        if (scope->user && tally->sender && !is_user(scope, tally->sender) &&
            is_users_host(scope, tally->src))
            g_hash_table_add(scope->others, &tally->src);
    }
    return scope;
}

void mcx_scope_free(mcx_scope *scope)
{
    g_ptr_array_unref(scope->ids);
    g_hash_table_unref(scope->hosts);
    g_hash_table_unref(scope->others);
    g_free(scope);
}

static bool is_users_port(const mcx_scope *scope, const mcx_endpoint *endpoint)
{
    return is_users_host(scope, *endpoint) && !g_hash_table_contains(scope->others, endpoint);
}

bool mcx_in_scope(const mcx_scope *scope, const mcx_tally *tally)
{
    const mcx_report_call *call = mcx_report_call_at(scope->report, tally->call);
    bool in_call = call && call->in_scope;

    if (scope->report->options->call && !in_call)
        return false;
    if (!scope->user || is_user(scope, tally->sender))
        return true;
    /* Even if the sender has the user's address, as a server on the same machine does. */
    if (g_hash_table_contains(scope->others, &tally->dst))
        return false;
    return is_users_port(scope, &tally->src) || is_users_port(scope, &tally->dst) ||
           (in_call && mcx_is_multicast(&tally->dst));
}

bool mcx_finding_in_scope(const mcx_scope *scope, const mcx_finding_tally *finding)
{
    mcx_tally concerned = finding->tally;

    if (scope->user && (is_user(scope, finding->culprit) || is_user(scope, finding->victim)))
        concerned.sender = scope->user;
    return mcx_in_scope(scope, &concerned);
}

bool mcx_exports_call(const mcx_report *report, int64_t number)
{
    const mcx_report_call *call = mcx_report_call_at(report, (unsigned)number);

    return call ? call->in_scope : !report->options->call && !report->options->user;
}
