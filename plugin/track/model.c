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
    mcx_call_state *call = data;

    g_array_unref(call->is.parties);
    g_array_unref(call->is.key_changes);
    g_ptr_array_unref(call->is.call_ids);
    g_ptr_array_unref(call->is.bursts);
    g_ptr_array_unref(call->is.events);
    g_array_unref(call->is.causes);
    g_ptr_array_unref(call->sides);
}

static void clear_side(gpointer data)
{
    mcx_side *side = data;

    g_ptr_array_unref(side->descriptions);
    g_ptr_array_unref(side->carriages);
    g_ptr_array_unref(side->floor_sent);
}

static void clear_burst(gpointer data)
{
    g_array_unref(((mcx_burst *)data)->listeners);
}

static void clear_procedure(gpointer data)
{
    g_ptr_array_unref(((mcx_procedure *)data)->events);
}

static void clear_leg(gpointer data)
{
    g_ptr_array_unref(((mcx_leg *)data)->calls);
}

mcx_model *mcx_model_new(const mcx_capture_facts *facts, mcx_hindsight *hindsight)
{
    mcx_model *model = g_new(mcx_model, 1);

    *model = (mcx_model){
        .facts = facts,
        .hindsight = hindsight,
        .calls = g_ptr_array_new_with_free_func(clear_call),
        .legs = g_ptr_array_new_with_free_func(clear_leg),
        .waits = g_ptr_array_new_with_free_func(g_free),
        .sides = g_ptr_array_new_with_free_func(clear_side),
        .bursts = g_ptr_array_new_with_free_func(clear_burst),
        .procedures = g_ptr_array_new_with_free_func(clear_procedure),
        .events = g_ptr_array_new(),
        .identities = g_array_new(FALSE, FALSE, sizeof(mcx_party)),
        .runs_by_frame = g_hash_table_new(NULL, NULL),
        .raised = g_ptr_array_new(),
        .findings = g_ptr_array_new(),
        .texts = g_string_chunk_new(1024),
        .routes = mcx_routes_new(),
        .index = g_hash_table_new_full(key_hash, key_equal, g_free, NULL),

        .findings_by_frame = g_hash_table_new(NULL, NULL),
    };
    return model;
}

void mcx_model_free(mcx_model *model)
{
    GPtrArray *arrays[] = { model->calls,  model->legs,  model->sides,  model->bursts,  model->procedures,
                            model->events, model->waits, model->raised, model->findings };
    GHashTable *tables[] = { model->index, model->findings_by_frame, model->runs_by_frame };

    for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++)
        g_ptr_array_unref(arrays[i]);
    for (size_t i = 0; i < G_N_ELEMENTS(tables); i++)
        g_hash_table_unref(tables[i]);
    g_array_unref(model->identities);
    g_string_chunk_free(model->texts);
    g_tree_unref(model->routes);

    mcx_pool_clear(&model->pool);
    g_free(model);
}

gpointer mcx_look_up(const mcx_model *model, mcx_index table, const void *owner, uint64_t value)
{
    index_key key = { table, (uintptr_t)owner, value };

    return g_hash_table_lookup(model->index, &key);
}

bool mcx_enter(mcx_model *model, mcx_index table, const void *owner, uint64_t value, gpointer found)
{
    index_key key = { table, (uintptr_t)owner, value };

    return g_hash_table_insert(model->index, g_memdup2(&key, sizeof key), found);
}

uint64_t mcx_host_number(const mcx_endpoint *endpoint)
{
    return mcx_fingerprint((mcx_bytes){ endpoint->address, endpoint->address_len });
}

static void place_on_frame(mcx_model *model, mcx_finding_state *finding)
{
    gpointer frame = GUINT_TO_POINTER(finding->is.event->origin.frame);

    finding->is.next = g_hash_table_lookup(model->findings_by_frame, frame);
    g_hash_table_insert(model->findings_by_frame, frame, finding);
}

G_GNUC_PRINTF(2, 0) static const char *keep_text(mcx_model *model, const char *format, va_list arguments)
{
    char *text = g_strdup_vprintf(format, arguments);
    const char *kept = g_string_chunk_insert(model->texts, text);

    g_free(text);
    return kept;
}

const char *mcx_model_text(mcx_model *model, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    const char *text = keep_text(model, format, arguments);
    va_end(arguments);
    return text;
}

const char *mcx_side_name(const mcx_side *side)
{
    if (side->is.role == MCX_SERVER)
        return "the server";
    return side->is.user ? side->is.user : "a participant";
}

void mcx_blame_side(mcx_finding_state *finding, const mcx_side *side)
{
    finding->is.blame = side->is.role == MCX_SERVER ? MCX_BLAME_SERVER : MCX_BLAME_CLIENT;
    finding->is.culprit = side->is.role == MCX_SERVER ? NULL : side->is.user;
}

mcx_finding_state *mcx_add_finding(mcx_model *model, mcx_finding finding, const mcx_event *event,
                                   const char *format, ...)
{
    mcx_finding_state *added = mcx_pool_new(&model->pool, mcx_finding_state);
    bool was_shown = !model->is_settling && event->origin.frame < model->here->origin.frame;
    va_list arguments;

    va_start(arguments, format);
    added->is = (mcx_call_finding){ finding, keep_text(model, format, arguments),
                                    .event = was_shown ? model->here : event };
    va_end(arguments);
    g_ptr_array_add(model->raised, added);
    place_on_frame(model, added);
    return added;
}

bool mcx_is_first_in_call(mcx_model *model, const mcx_call *call, mcx_finding finding, const void *about)
{
    return mcx_enter(model, MCX_CALL_HAS_FINDING, call, (uintptr_t)about + finding * MCX_GOLDEN_RATIO, model);
}

static int by_frame(gconstpointer a, gconstpointer b)
{
    uint32_t first = (*(const mcx_call_finding *const *)a)->event->origin.frame,
             second = (*(const mcx_call_finding *const *)b)->event->origin.frame;

    return MCX_COMPARE(first, second);
}

/* Leaves only the findings that stand. */
void mcx_list_findings(mcx_model *model)
{
    g_hash_table_remove_all(model->findings_by_frame);
    for (guint i = 0; i < model->raised->len; i++) {
        mcx_finding_state *finding = model->raised->pdata[i];

        if (!finding->withdrawn) {
            place_on_frame(model, finding);
            g_ptr_array_add(model->findings, finding);
        }
    }
    g_ptr_array_sort(model->findings, by_frame);
}

void mcx_sent_by(mcx_event *event, const mcx_side *from)
{
    event->sender = &from->is;
    if (from->peer)
        event->receiver = &from->peer->is;
}
