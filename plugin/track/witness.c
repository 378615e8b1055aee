/* What a capture tells about itself and its hosts.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/witness.h"

#include "plugin/track/log.h"

/* A longer jump is a new count, not a loss. */
enum {
    MAX_LOST = 1000
};

enum {
    REGISTERS = 1,
    REGISTRAR = 2,
};

typedef struct {
    int64_t from_us, to_us;
} span;

/* The ports are 0: a sender counts all its RTCP under one SSRC together (RFC 3711 3.4). */
typedef struct {
    mcx_stream_key key;
    uint32_t index;
    int64_t time_us;
} counter;

typedef struct {
    mcx_stream_key key; /* only the hosts */
    GArray *losses;     /* of span: in order, and apart */
} path;

typedef struct {
    uint32_t frame;
    const char *group;
} key_facts;

struct mcx_witness {
    GHashTable *counters, *paths;
    GHashTable *hosts; /* mcx_endpoint to REGISTERS and REGISTRAR */
    GHashTable *keys;  /* key ID to key_facts */
};

static void free_path(gpointer data)
{
    g_array_unref(((path *)data)->losses);
    g_free(data);
}

mcx_witness *mcx_witness_new(void)
{
    mcx_witness *witness = g_new(mcx_witness, 1);

    witness->counters = g_hash_table_new_full(mcx_stream_key_hash, mcx_stream_key_equal, g_free, NULL);
    witness->paths = g_hash_table_new_full(mcx_stream_key_hash, mcx_stream_key_equal, free_path, NULL);
    witness->hosts = g_hash_table_new_full(mcx_endpoint_hash, mcx_endpoint_equal, g_free, NULL);
    witness->keys = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    return witness;
}

void mcx_witness_free(mcx_witness *witness)
{
    g_hash_table_unref(witness->counters);
    g_hash_table_unref(witness->paths);
    g_hash_table_unref(witness->hosts);
    g_hash_table_unref(witness->keys);
    g_free(witness);
}

static path *find_path(const mcx_witness *witness, const mcx_endpoint *src, const mcx_endpoint *dst)
{
    mcx_stream_key key = { mcx_host_of(src), mcx_host_of(dst), 0 };

    return g_hash_table_lookup(witness->paths, &key);
}

static void add_loss(GArray *losses, span loss)
{
    while (losses->len > 0) {
        span last = g_array_index(losses, span, losses->len - 1);

        if (last.to_us < loss.from_us)
            break;
        loss = (span){ MIN(last.from_us, loss.from_us), MAX(last.to_us, loss.to_us) };
        g_array_set_size(losses, losses->len - 1);
    }
    g_array_append_val(losses, loss);
}

static void start_counting(mcx_witness *witness, const counter *first)
{
    g_hash_table_add(witness->counters, g_memdup2(first, sizeof *first));
    if (!find_path(witness, &first->key.src, &first->key.dst)) {
        path new = { { first->key.src, first->key.dst, 0 }, g_array_new(FALSE, FALSE, sizeof(span)) };

        g_hash_table_add(witness->paths, g_memdup2(&new, sizeof new));
    }
}

bool mcx_witness_index(mcx_witness *witness, const mcx_origin *origin, uint32_t ssrc, uint32_t index)
{
    counter now = { { mcx_host_of(&origin->src), mcx_host_of(&origin->dst), ssrc },
                    index,
                    mcx_sane_time(origin->time_us) };
    counter *before = g_hash_table_lookup(witness->counters, &now.key);

    if (!before) {
        start_counting(witness, &now);
        return true;
    }

    bool lost = index > before->index && index - before->index > 1 && index - before->index <= MAX_LOST;

    if (lost)
        add_loss(find_path(witness, &origin->src, &origin->dst)->losses,
                 (span){ MIN(before->time_us, now.time_us), now.time_us });
    *before = now;
    return lost;
}

bool mcx_counts_packets(const mcx_witness *witness, const mcx_endpoint *src, const mcx_endpoint *dst)
{
    return find_path(witness, src, dst) != NULL;
}

bool mcx_lost_packet(const mcx_witness *witness, const mcx_endpoint *src, const mcx_endpoint *dst,
                     int64_t from_us, int64_t to_us)
{
    const path *found = find_path(witness, src, dst);

    if (!found)
        return false;

    guint low = 0, high = found->losses->len;

    while (low < high) {
        guint middle = low + (high - low) / 2;

        if (g_array_index(found->losses, span, middle).to_us <= from_us)
            low = middle + 1;
        else
            high = middle;
    }
    return low < found->losses->len && g_array_index(found->losses, span, low).from_us <= to_us;
}

static unsigned marks_of(const mcx_witness *witness, const mcx_endpoint *endpoint)
{
    mcx_endpoint host = mcx_host_of(endpoint);

    return GPOINTER_TO_UINT(g_hash_table_lookup(witness->hosts, &host));
}

static bool mark_host(mcx_witness *witness, const mcx_endpoint *endpoint, unsigned mark)
{
    mcx_endpoint host = mcx_host_of(endpoint);
    unsigned marks = marks_of(witness, endpoint);

    if (marks & mark)
        return false;
    g_hash_table_insert(witness->hosts, g_memdup2(&host, sizeof host), GUINT_TO_POINTER(marks | mark));
    return true;
}

bool mcx_witness_register(mcx_witness *witness, const mcx_origin *origin)
{
    bool new_client = mark_host(witness, &origin->src, REGISTERS);

    return mark_host(witness, &origin->dst, REGISTRAR) || new_client;
}

bool mcx_is_client(const mcx_witness *witness, const mcx_endpoint *host)
{
    return marks_of(witness, host) == REGISTERS;
}

static const key_facts *facts_of(const mcx_witness *witness, uint32_t key_id)
{
    static const key_facts none;
    const key_facts *facts = g_hash_table_lookup(witness->keys, GUINT_TO_POINTER(key_id));

    return facts ? facts : &none;
}

/* Where keys share an ID, the first to tell a thing is believed. */
bool mcx_witness_key(mcx_witness *witness, uint32_t key_id, uint32_t frame, const char *group)
{
    const key_facts *old = facts_of(witness, key_id);
    key_facts new = { old->frame ? old->frame : frame, old->group ? old->group : group };

    if (new.frame == old->frame &&new.group == old->group)
        return false;
    g_hash_table_insert(witness->keys, GUINT_TO_POINTER(key_id), g_memdup2(&new, sizeof new));
    return true;
}

bool mcx_opened_later(const mcx_witness *witness, uint32_t key_id, uint32_t frame)
{
    return frame < facts_of(witness, key_id)->frame;
}

const char *mcx_group_of_key(const mcx_witness *witness, uint32_t key_id)
{
    return facts_of(witness, key_id)->group;
}
