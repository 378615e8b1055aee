/* What a capture tells about itself and its hosts.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/capture_facts.h"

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

struct mcx_capture_facts {
    GHashTable *counters, *paths;
    GHashTable *hosts; /* mcx_endpoint to REGISTERS and REGISTRAR */
    GHashTable *keys;  /* key ID to key_facts */
};

static void free_path(gpointer data)
{
    g_array_unref(((path *)data)->losses);
    g_free(data);
}

mcx_capture_facts *mcx_capture_facts_new(void)
{
    mcx_capture_facts *facts = g_new(mcx_capture_facts, 1);

    facts->counters = g_hash_table_new_full(mcx_stream_key_hash, mcx_stream_key_equal, g_free, NULL);
    facts->paths = g_hash_table_new_full(mcx_stream_key_hash, mcx_stream_key_equal, free_path, NULL);
    facts->hosts = g_hash_table_new_full(mcx_endpoint_hash, mcx_endpoint_equal, g_free, NULL);
    facts->keys = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    return facts;
}

void mcx_capture_facts_free(mcx_capture_facts *facts)
{
    g_hash_table_unref(facts->counters);
    g_hash_table_unref(facts->paths);
    g_hash_table_unref(facts->hosts);
    g_hash_table_unref(facts->keys);
    g_free(facts);
}

static path *find_path(const mcx_capture_facts *facts, const mcx_endpoint *src, const mcx_endpoint *dst)
{
    mcx_stream_key key = { mcx_host_of(src), mcx_host_of(dst), 0 };

    return g_hash_table_lookup(facts->paths, &key);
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

static void start_counting(mcx_capture_facts *facts, const counter *first)
{
    g_hash_table_add(facts->counters, g_memdup2(first, sizeof *first));
    if (!find_path(facts, &first->key.src, &first->key.dst)) {
        path new = { { first->key.src, first->key.dst, 0 }, g_array_new(FALSE, FALSE, sizeof(span)) };

        g_hash_table_add(facts->paths, g_memdup2(&new, sizeof new));
    }
}

bool mcx_note_srtcp_index(mcx_capture_facts *facts, const mcx_origin *origin, uint32_t ssrc, uint32_t index)
{
    counter now = { { mcx_host_of(&origin->src), mcx_host_of(&origin->dst), ssrc },
                    index,
                    mcx_sane_time(origin->time_us) };
    counter *before = g_hash_table_lookup(facts->counters, &now.key);

    if (!before) {
        start_counting(facts, &now);
        return true;
    }

    bool lost = index > before->index && index - before->index > 1 && index - before->index <= MAX_LOST;

    if (lost)
        add_loss(find_path(facts, &origin->src, &origin->dst)->losses,
                 (span){ MIN(before->time_us, now.time_us), now.time_us });
    *before = now;
    return lost;
}

bool mcx_counts_packets(const mcx_capture_facts *facts, const mcx_endpoint *src, const mcx_endpoint *dst)
{
    return find_path(facts, src, dst) != NULL;
}

bool mcx_lost_packet(const mcx_capture_facts *facts, const mcx_endpoint *src, const mcx_endpoint *dst,
                     int64_t from_us, int64_t to_us)
{
    const path *found = find_path(facts, src, dst);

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

static const key_facts *key_facts_of(const mcx_capture_facts *facts, uint32_t key_id)
{
    static const key_facts none;
    const key_facts *known = g_hash_table_lookup(facts->keys, GUINT_TO_POINTER(key_id));

    return known ? known : &none;
}

/* Where keys share an ID, the first to tell a thing is believed. */
bool mcx_note_key(mcx_capture_facts *facts, uint32_t key_id, uint32_t frame, const char *group)
{
    const key_facts *old = key_facts_of(facts, key_id);
    key_facts new = { old->frame ? old->frame : frame, old->group ? old->group : group };

    if (new.frame == old->frame &&new.group == old->group)
        return false;
    g_hash_table_insert(facts->keys, GUINT_TO_POINTER(key_id), g_memdup2(&new, sizeof new));
    return true;
}

bool mcx_opened_later(const mcx_capture_facts *facts, uint32_t key_id, uint32_t frame)
{
    return frame < key_facts_of(facts, key_id)->frame;
}

const char *mcx_group_of_key(const mcx_capture_facts *facts, uint32_t key_id)
{
    return key_facts_of(facts, key_id)->group;
}
