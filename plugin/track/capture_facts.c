/* What a capture tells about its hosts and keys.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/capture_facts.h"

enum {
    REGISTERS = 1,
    REGISTRAR = 2,
    MAX_GROUPS_OF_KEY = 256,
};

static void free_key_facts(gpointer data)
{
    g_clear_pointer(&((mcx_key_facts *)data)->groups, g_ptr_array_unref);
    g_free(data);
}

static void free_received_keys(gpointer data)
{
    g_hash_table_unref(((mcx_received_keys *)data)->key_ids);
    g_free(data);
}

mcx_capture_facts *mcx_capture_facts_new(void)
{
    mcx_capture_facts *facts = g_new(mcx_capture_facts, 1);

    *facts = (mcx_capture_facts){
        mcx_links_new(),
        mcx_counters_new(),
        mcx_names_new(),
        g_hash_table_new_full(mcx_endpoint_hash, mcx_endpoint_equal, g_free, NULL),
        g_hash_table_new_full(NULL, NULL, NULL, free_key_facts),
        g_hash_table_new_full(NULL, NULL, NULL, free_received_keys),
        g_hash_table_new_full(mcx_endpoint_hash, mcx_endpoint_equal, g_free, NULL),
    };
    return facts;
}

void mcx_capture_facts_free(mcx_capture_facts *facts)
{
    mcx_links_free(facts->links);
    mcx_counters_free(facts->counters);
    mcx_names_free(facts->names);
    g_hash_table_unref(facts->hosts);
    g_hash_table_unref(facts->keys);
    g_hash_table_unref(facts->keys_by_user);
    g_hash_table_unref(facts->hosts_with_unknown_keys);
    g_free(facts);
}

static unsigned marks_of(const mcx_capture_facts *facts, const mcx_endpoint *endpoint)
{
    mcx_endpoint host = mcx_host_of(endpoint);

    return GPOINTER_TO_UINT(g_hash_table_lookup(facts->hosts, &host));
}

static bool mark_host(mcx_capture_facts *facts, const mcx_endpoint *endpoint, unsigned mark)
{
    mcx_endpoint host = mcx_host_of(endpoint);
    unsigned marks = marks_of(facts, endpoint);

    if (marks & mark)
        return false;
    g_hash_table_insert(facts->hosts, g_memdup2(&host, sizeof host), GUINT_TO_POINTER(marks | mark));
    return true;
}

bool mcx_note_register(mcx_capture_facts *facts, const mcx_origin *origin)
{
    bool new_client = mark_host(facts, &origin->src, REGISTERS);

    return mark_host(facts, &origin->dst, REGISTRAR) || new_client;
}

bool mcx_is_client(const mcx_capture_facts *facts, const mcx_endpoint *host)
{
    return marks_of(facts, host) == REGISTERS;
}

const mcx_key_facts *mcx_facts_of_key(const mcx_capture_facts *facts, uint32_t key_id)
{
    static const mcx_key_facts none;
    const mcx_key_facts *known = g_hash_table_lookup(facts->keys, GUINT_TO_POINTER(key_id));

    return known ? known : &none;
}

static mcx_key_facts *claim_key(mcx_capture_facts *facts, uint32_t key_id)
{
    mcx_key_facts *known = g_hash_table_lookup(facts->keys, GUINT_TO_POINTER(key_id));

    if (!known)
        g_hash_table_insert(facts->keys, GUINT_TO_POINTER(key_id), known = g_new0(mcx_key_facts, 1));
    return known;
}

/* Where keys share an ID, the first to tell a thing is believed. */
bool mcx_note_key(mcx_capture_facts *facts, uint32_t key_id, uint32_t frame, const char *group)
{
    mcx_key_facts *known = claim_key(facts, key_id);
    bool is_news = (frame && !known->frame) || (group && !known->group);

    known->frame = known->frame ? known->frame : frame;
    known->group = known->group ? known->group : group;
    return is_news;
}

bool mcx_note_key_group(mcx_capture_facts *facts, uint32_t key_id, const char *group)
{
    mcx_key_facts *known = claim_key(facts, key_id);

    if (!known->groups)
        known->groups = g_ptr_array_new();
    if (known->groups->len >= MAX_GROUPS_OF_KEY || g_ptr_array_find(known->groups, group, NULL))
        return false;
    g_ptr_array_add(known->groups, (gpointer)group);
    return true;
}

bool mcx_note_gmk_delivery(mcx_capture_facts *facts, const mcx_gmk_delivery *delivery)
{
    mcx_endpoint host = mcx_host_of(&delivery->origin.dst);
    int64_t time_us = mcx_sane_time(delivery->origin.time_us);

    if (!delivery->recipient || !delivery->has_key_id)
        return g_hash_table_add(facts->hosts_with_unknown_keys, g_memdup2(&host, sizeof host));

    mcx_received_keys *received = g_hash_table_lookup(facts->keys_by_user, delivery->recipient);
    mcx_key_facts *key = claim_key(facts, delivery->key_id);

    if (!received) {
        received = g_memdup2(&(mcx_received_keys){ g_hash_table_new(NULL, NULL), time_us,
                                                   delivery->origin.src, delivery->origin.dst },
                             sizeof *received);
        g_hash_table_insert(facts->keys_by_user, (gpointer)delivery->recipient, received);
    }
    key->delivered_us = MAX(key->delivered_us, time_us);
    return g_hash_table_add(received->key_ids, GUINT_TO_POINTER(delivery->key_id));
}

const mcx_received_keys *mcx_keys_received_by(const mcx_capture_facts *facts, const char *user,
                                              const mcx_endpoint *host)
{
    mcx_endpoint address = mcx_host_of(host);

    return g_hash_table_contains(facts->hosts_with_unknown_keys, &address)
               ? NULL
               : g_hash_table_lookup(facts->keys_by_user, user);
}
