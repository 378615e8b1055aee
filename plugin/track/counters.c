/* A counter for each sender, receiver, SSRC and key, and the gaps in it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/counters.h"

enum {
    MAX_LOST = 1000,     /* a longer jump is a new count, not a loss */
    MAX_OVERTAKING = 64, /* packets */
};

/* Compared as memory. The ports are 0: a sender counts all its RTCP under one SSRC together. */
typedef struct {
    mcx_endpoint src, dst;
    uint32_t ssrc, key_id;
} counter_key;

typedef struct {
    mcx_origin origin;
    int64_t captured_us;
    uint32_t index;
} sighting;

typedef struct {
    counter_key key;
    GArray *sightings; /* in frame order */
    bool has_control, follows_another_key;
} counter;

typedef struct {
    int64_t from_us, to_us;
    unsigned lost;
} gap;

/* All control from one host to another. */
typedef struct {
    counter_key key; /* only the hosts */
    GArray *gaps;    /* by their ends */
    int64_t proven_us;
    int64_t unsure_until_us; /* the first of a count that starts at 1, or 0 */
} path;

typedef struct {
    uint64_t packet; /* first, as it is the key of the table: frame and part */
    uint32_t index;
    mcx_origin by;
} straggler;

struct mcx_counters {
    GHashTable *by_key, *paths, *stragglers;
    GHashTable *from_zero; /* the hosts that are seen to start a count at 0 */
    GPtrArray *all;
};

MCX_DEFINE_MEMORY_KEY(counter, sizeof(counter_key))

static void free_counter(gpointer data)
{
    g_array_unref(((counter *)data)->sightings);
    g_free(data);
}

static void free_path(gpointer data)
{
    g_array_unref(((path *)data)->gaps);
    g_free(data);
}

mcx_counters *mcx_counters_new(void)
{
    mcx_counters *counters = g_new(mcx_counters, 1);

    *counters = (mcx_counters){ g_hash_table_new(counter_hash, counter_equal),
                                g_hash_table_new_full(counter_hash, counter_equal, free_path, NULL),
                                g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL),
                                g_hash_table_new(mcx_endpoint_hash, mcx_endpoint_equal),
                                g_ptr_array_new_with_free_func(free_counter) };
    return counters;
}

void mcx_counters_free(mcx_counters *counters)
{
    g_hash_table_unref(counters->by_key);
    g_hash_table_unref(counters->paths);
    g_hash_table_unref(counters->stragglers);
    g_hash_table_unref(counters->from_zero);
    g_ptr_array_unref(counters->all);
    g_free(counters);
}

static path *find_path(const mcx_counters *counters, const mcx_endpoint *src, const mcx_endpoint *dst)
{
    return g_hash_table_lookup(counters->paths, &(counter_key){ mcx_host_of(src), mcx_host_of(dst), 0, 0 });
}

static path *claim_path(mcx_counters *counters, const counter *of)
{
    path *found = find_path(counters, &of->key.src, &of->key.dst);
    path new = { { of->key.src, of->key.dst, 0, 0 }, NULL, 0, 0 };

    if (!found) {
        new.gaps = g_array_new(FALSE, FALSE, sizeof(gap));
        g_hash_table_add(counters->paths, found = g_memdup2(&new, sizeof new));
    }
    return found;
}

/* RFC 3711 counts from 0, and libsrtp from 1. A count may go on under a new key. */
static unsigned lost_before(const mcx_counters *counters, const counter *of, const sighting *before,
                            const sighting *now)
{
    uint32_t expected =
        before ? before->index + 1 : !g_hash_table_contains(counters->from_zero, &of->key.src);

    if ((!before && of->follows_another_key) || now->index < expected || now->index - expected > MAX_LOST)
        return 0;
    return now->index - expected + (!before && expected == 1 && now->index > 1);
}

/* Returns how many are missing between the two. before is NULL for a counter's first. */
static unsigned follow(mcx_counters *counters, const counter *of, const sighting *before, const sighting *now)
{
    path *way = claim_path(counters, of);
    gap found = { before ? MIN(before->origin.time_us, now->origin.time_us) : INT64_MIN, now->origin.time_us,
                  lost_before(counters, of, before, now) };

    way->proven_us = MAX(way->proven_us, now->origin.time_us);
    if (!before && now->index == 1)
        way->unsure_until_us = MAX(way->unsure_until_us, now->origin.time_us);
    if (found.lost > 0)
        g_array_append_val(way->gaps, found);
    return before ? found.lost : 0;
}

static counter *claim_counter(mcx_counters *counters, const mcx_srtcp_sighting *seen)
{
    counter_key key = { mcx_host_of(&seen->origin.src), mcx_host_of(&seen->origin.dst), seen->ssrc,
                        seen->key_id };
    counter *found = g_hash_table_lookup(counters->by_key, &key);

    if (!found) {
        found = g_new(counter, 1);
        *found = (counter){ key, g_array_new(FALSE, FALSE, sizeof(sighting)), false, false };
        g_hash_table_add(counters->by_key, found);
        g_ptr_array_add(counters->all, found);
    }
    return found;
}

void mcx_count_srtcp(mcx_counters *counters, const mcx_srtcp_sighting *seen)
{
    counter *own = claim_counter(counters, seen);
    sighting now = { seen->origin, mcx_sane_time(seen->origin.time_us), seen->index };
    const sighting *before =
        own->sightings->len > 0 ? &g_array_index(own->sightings, sighting, own->sightings->len - 1) : NULL;

    now.origin.time_us = now.captured_us;
    if (seen->index == 0)
        g_hash_table_add(counters->from_zero, &own->key.src);
    own->has_control |= seen->is_control;
    if (own->has_control)
        follow(counters, own, before, &now);
    g_array_append_val(own->sightings, now);
}

static int by_time(gconstpointer a, gconstpointer b)
{
    return MCX_COMPARE(((const sighting *)a)->origin.time_us, ((const sighting *)b)->origin.time_us);
}

static uint64_t packet_of(const mcx_origin *origin)
{
    return (uint64_t)origin->frame << 32 | origin->part;
}

/* A lower index is a straggler only if it fits into a gap just before. Else the sender has started again. */
static guint place_of(const GArray *sent, guint count, const sighting *late)
{
    guint place = count;

    while (place > 0 && count - place < MAX_OVERTAKING &&
           g_array_index(sent, sighting, place - 1).index > late->index &&
           late->origin.time_us - g_array_index(sent, sighting, place - 1).origin.time_us <= MCX_MAX_SKEW_US)
        place--;
    return place == 0 || g_array_index(sent, sighting, place - 1).index < late->index ? place : count;
}

/* A copy of the sightings, in the order of sending. A straggler gets the origin of what overtook it. */
static GArray *as_sent(mcx_counters *counters, const counter *of, mcx_link *link)
{
    GArray *sent = g_array_copy(of->sightings);

    MCX_EACH (sighting, each, sent)
        each->origin.time_us = mcx_sane_time(each->captured_us + mcx_shift_of(link, &each->origin));
    g_array_sort(sent, by_time);
    for (guint i = 1; i < sent->len; i++) {
        sighting late = g_array_index(sent, sighting, i);
        guint place = place_of(sent, i, &late);
        sighting *slot = &g_array_index(sent, sighting, place);

        if (place == i)
            continue;
        g_hash_table_add(
            counters->stragglers,
            g_memdup2(&(straggler){ packet_of(&late.origin), late.index, slot->origin }, sizeof(straggler)));
        link->slack_us = MAX(link->slack_us, late.origin.time_us - slot->origin.time_us);
        late.origin = slot->origin;
        memmove(slot + 1, slot, (i - place) * sizeof *slot);
        *slot = late;
    }
    return sent;
}

static int by_end(gconstpointer a, gconstpointer b)
{
    return MCX_COMPARE(((const gap *)a)->to_us, ((const gap *)b)->to_us);
}

static void sort_gaps(gpointer way, gpointer same G_GNUC_UNUSED, gpointer unused G_GNUC_UNUSED)
{
    g_array_sort(((path *)way)->gaps, by_end);
}

void mcx_settle_counters(mcx_counters *counters, mcx_links *links)
{
    GHashTable *streams = g_hash_table_new_full(counter_hash, counter_equal, g_free, NULL);

    g_hash_table_remove_all(counters->paths);
    g_hash_table_remove_all(counters->stragglers);
    MCX_EACH_POINTER (counter, each, counters->all) {
        mcx_link *link = mcx_link_of(links, &g_array_index(each->sightings, sighting, 0).origin);
        GArray *sent = as_sent(counters, each, link);
        counter_key stream = { each->key.src, each->key.dst, each->key.ssrc, 0 };

        each->follows_another_key = !g_hash_table_add(streams, g_memdup2(&stream, sizeof stream));
        for (guint i = 0; each->has_control && i < sent->len; i++)
            link->lost += follow(counters, each, i > 0 ? &g_array_index(sent, sighting, i - 1) : NULL,
                                 &g_array_index(sent, sighting, i));
        link->packets += sent->len;
        g_array_unref(sent);
    }
    g_hash_table_foreach(counters->paths, sort_gaps, NULL);
    g_hash_table_unref(streams);
}

const mcx_origin *mcx_overtaken_by(const mcx_counters *counters, const mcx_origin *origin, uint32_t *index)
{
    const straggler *found = g_hash_table_lookup(counters->stragglers, &(uint64_t){ packet_of(origin) });

    *index = found ? found->index : UINT32_MAX;
    return found ? &found->by : NULL;
}

mcx_loss mcx_loss_between(const mcx_counters *counters, const mcx_endpoint *src, const mcx_endpoint *dst,
                          int64_t from_us, int64_t to_us)
{
    const path *way = find_path(counters, src, dst);
    mcx_loss loss = { .is_counted = way != NULL,
                      .proven_us = way ? way->proven_us : 0,
                      .may_lack_first = way && from_us < way->unsure_until_us };
    guint low = 0, high = way ? way->gaps->len : 0;

    while (low < high) {
        guint middle = low + (high - low) / 2;

        if (g_array_index(way->gaps, gap, middle).to_us <= from_us)
            low = middle + 1;
        else
            high = middle;
    }
    /* The gaps of several counters overlap, so a later one may start earlier. */
    for (guint i = low; way && i < MIN(way->gaps->len, low + MAX_OVERTAKING); i++) {
        const gap *each = &g_array_index(way->gaps, gap, i);

        if (each->from_us <= to_us) {
            loss.lost += each->lost;
            loss.gap_us = each->to_us;
        }
    }
    return loss;
}
