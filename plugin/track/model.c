/* The memory, the index and the findings of the tracker's model.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

/* Hashed as memory. */
typedef struct {
    uint64_t table, owner, value;
} index_key;

MCX_DEFINE_MEMORY_KEY(key, sizeof(index_key))

static void clear_call(gpointer data)
{
    mcx_talk *call = data;

    g_array_unref(call->is.parties);
    g_array_unref(call->is.key_changes);
    g_ptr_array_unref(call->is.call_ids);
    g_ptr_array_unref(call->is.bursts);
    g_ptr_array_unref(call->is.messages);
    g_ptr_array_unref(call->sides);
}

static void clear_leg(gpointer data)
{
    g_ptr_array_unref(((mcx_leg *)data)->calls);
}

mcx_model *mcx_model_new(const mcx_witness *witness, mcx_hints *hints)
{
    mcx_model *model = g_new(mcx_model, 1);

    *model = (mcx_model){
        .witness = witness,
        .hints = hints,
        .calls = g_ptr_array_new_with_free_func(clear_call),
        .legs = g_ptr_array_new_with_free_func(clear_leg),
        .waits = g_ptr_array_new_with_free_func(g_free),
        .charges = g_ptr_array_new_with_free_func(g_free),
        .findings = g_ptr_array_new(),
        .texts = g_string_chunk_new(1024),
        .routes = mcx_routes_new(),
        .index = g_hash_table_new_full(key_hash, key_equal, g_free, NULL),
        .messages = g_hash_table_new(NULL, NULL),
        .signals = g_hash_table_new(NULL, NULL),
        .charges_by_frame = g_hash_table_new(NULL, NULL),
    };
    return model;
}

void mcx_model_free(mcx_model *model)
{
    GPtrArray *arrays[] = { model->calls, model->legs, model->waits, model->charges, model->findings };
    GHashTable *tables[] = { model->index, model->messages, model->signals, model->charges_by_frame };

    for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++)
        g_ptr_array_unref(arrays[i]);
    for (size_t i = 0; i < G_N_ELEMENTS(tables); i++)
        g_hash_table_unref(tables[i]);
    g_string_chunk_free(model->texts);
    g_tree_unref(model->routes);
    mcx_pool_clear(&model->media_pool);
    mcx_pool_clear(&model->pool);
    g_free(model);
}

gpointer mcx_look_up(const mcx_model *model, mcx_table table, const void *owner, uint64_t value)
{
    index_key key = { table, (uintptr_t)owner, value };

    return g_hash_table_lookup(model->index, &key);
}

bool mcx_enter(mcx_model *model, mcx_table table, const void *owner, uint64_t value, gpointer found)
{
    index_key key = { table, (uintptr_t)owner, value };

    return g_hash_table_insert(model->index, g_memdup2(&key, sizeof key), found);
}

uint64_t mcx_host_number(const mcx_endpoint *endpoint)
{
    return mcx_fingerprint((mcx_bytes){ endpoint->address, endpoint->address_len });
}

mcx_call_finding mcx_finding_on_message(mcx_finding finding, const mcx_exchange *message)
{
    return (mcx_call_finding){
        .finding = finding,
        .call = message->is.call,
        .origin = message->is.origin,
        .message = &message->is,
    };
}

mcx_call_finding mcx_finding_on_run(mcx_finding finding, const mcx_run *run)
{
    const mcx_stream_key *key = &run->stream->key;

    return (mcx_call_finding){
        .finding = finding,
        .call = run->turn->is.call,
        .origin = { run->head.frame, run->first_us, key->src, key->dst },
        .ssrc = key->ssrc,
    };
}

static void place_on_frame(mcx_model *model, mcx_charge *charge)
{
    gpointer frame = GUINT_TO_POINTER(charge->is.origin.frame);

    charge->is.next = g_hash_table_lookup(model->charges_by_frame, frame);
    g_hash_table_insert(model->charges_by_frame, frame, charge);
    model->last_charged_frame = MAX(model->last_charged_frame, charge->is.origin.frame);
}

mcx_charge *mcx_accuse(mcx_model *model, const mcx_call_finding *finding, const char *format, ...)
{
    mcx_charge *charge = g_new0(mcx_charge, 1);
    va_list arguments;

    va_start(arguments, format);
    char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    charge->is = *finding;
    if (!model->has_hindsight && finding->origin.frame < model->here.origin.frame) {
        charge->is.origin = model->here.origin;
        charge->is.message = model->here.message;
        charge->is.ssrc = model->here.ssrc;
    }
    charge->is.text = g_string_chunk_insert(model->texts, text);
    g_free(text);
    g_ptr_array_add(model->charges, charge);
    place_on_frame(model, charge);
    return charge;
}

static int by_frame(gconstpointer a, gconstpointer b)
{
    const mcx_call_finding *const *first = a, *const *second = b;

    return ((*first)->origin.frame > (*second)->origin.frame) -
           ((*first)->origin.frame < (*second)->origin.frame);
}

/* Leaves only the charges that stand. */
void mcx_list_findings(mcx_model *model)
{
    g_hash_table_remove_all(model->charges_by_frame);
    for (guint i = 0; i < model->charges->len; i++) {
        mcx_charge *charge = model->charges->pdata[i];

        if (!charge->withdrawn) {
            place_on_frame(model, charge);
            g_ptr_array_add(model->findings, charge);
        }
    }
    g_ptr_array_sort(model->findings, by_frame);
}

void mcx_add_signal(mcx_model *model, uint32_t frame, const mcx_signal *signal)
{
    mcx_signal *copy = mcx_pool_new(&model->pool, mcx_signal);
    mcx_signal *first = g_hash_table_lookup(model->signals, GUINT_TO_POINTER(frame));

    *copy = *signal;
    if (first) {
        copy->next = first->next;
        first->next = copy;
    } else {
        g_hash_table_insert(model->signals, GUINT_TO_POINTER(frame), copy);
    }
}
