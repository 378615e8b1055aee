/* Sums up the traffic in scope: what stayed closed, which keys are missing, and which keys each call used.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/report/verdict.h"

#include "keys/base/purpose.h"

/* Finds the elements of GArrays by two numbers. */
typedef GHashTable index_table;

/* The element of array for this pair of numbers. It is zeroed if it is new. */
static void *element_for(index_table *index, GArray *array, uint32_t high, uint32_t low)
{
    uint64_t key = (uint64_t)high << 32 | low;
    unsigned place = GPOINTER_TO_UINT(g_hash_table_lookup(index, &key));

    if (place == 0) {
        place = g_array_set_size(array, array->len + 1)->len;
        g_hash_table_insert(index, g_memdup2(&key, sizeof key), GUINT_TO_POINTER(place));
    }
    return array->data + (size_t)(place - 1) * g_array_get_element_size(array);
}

static guint hash_pair(gconstpointer key)
{
    return (guint)mcx_fingerprint((mcx_bytes){ key, sizeof(uint64_t) });
}

static index_table *index_new(void)
{
    return g_hash_table_new_full(hash_pair, g_int64_equal, g_free, NULL);
}

static bool is_excused(const mcx_options *options, mcx_finding finding)
{
    const char *id = mcx_findings[finding].id;

    return mcx_id_matches(options->waived, id) || mcx_id_matches(options->expected, id);
}

/* A waiver accepts damage that the lab knows of. It cannot stand in for a key. */
static bool blocks_verdict(const mcx_options *options, const mcx_traffic *traffic)
{
    switch (traffic->fate) {
    case MCX_FATE_CLEAR:
    case MCX_FATE_OPENED:
        return false;
    case MCX_FATE_FAILED:
        return !is_excused(options,
                           traffic->kind == MCX_TRAFFIC_MCDATA ? MCX_DATA_AUTH_FAILED : MCX_SRTP_AUTH_FAILED);
    case MCX_FATE_CUT:
        return !is_excused(options, MCX_CAPTURE_TRUNCATED);
    default:
        return true;
    }
}

static bool is_packets(const mcx_traffic *traffic)
{
    return traffic->kind == MCX_TRAFFIC_RTP || traffic->kind == MCX_TRAFFIC_RTCP ||
           traffic->kind == MCX_TRAFFIC_MCDATA;
}

static void note_key_use(index_table *index, mcx_report_call *call, const mcx_traffic *traffic)
{
    mcx_key_use *use = element_for(index, call->keys, call->is.number, traffic->key_id);

    use->key_id = traffic->key_id;
    use->name = use->name ? use->name : traffic->key_name;
    use->key_frame = use->key_frame ? use->key_frame : traffic->key_frame;
    *(traffic->fate == MCX_FATE_OPENED ? &use->opened : &use->closed) += traffic->tally.count;
    if (use->first.frame == 0)
        use->first = traffic->tally.first;
    if (traffic->tally.last.frame > use->last.frame)
        use->last = traffic->tally.last;
}

static int media_keys_first(gconstpointer a, gconstpointer b)
{
    return (int)mcx_purpose_of(((const mcx_key_use *)a)->key_id) -
           (int)mcx_purpose_of(((const mcx_key_use *)b)->key_id);
}

static bool wants_table_row(const mcx_traffic *traffic)
{
    return traffic->has_key_id && traffic->kind != MCX_TRAFFIC_MIKEY &&
           (traffic->fate == MCX_FATE_NO_KEY || traffic->fate == MCX_FATE_NO_RAND ||
            traffic->fate == MCX_FATE_NO_USER || traffic->fate == MCX_FATE_NEVER_VERIFIED);
}

static void note_missing_key(index_table *index, mcx_report *report, const mcx_traffic *traffic)
{
    mcx_missing_key *key = element_for(index, report->missing_keys, traffic->fate, traffic->key_id);

    if (key->count == 0)
        *key = (mcx_missing_key){ traffic->key_id, traffic->fate, .first_frame = traffic->tally.first.frame };
    key->count += traffic->tally.count;
    key->needs_rand |= traffic->kind == MCX_TRAFFIC_RTP || traffic->kind == MCX_TRAFFIC_RTCP;
}

/* A key is often delivered outside the scope of the verdict. The I_MESSAGE of a GMK has a GUK-ID in place of
 * the key's own, so one that stayed closed may be that of any GMK. */
static void find_deliveries(mcx_report *report)
{
    GHashTable *frames = g_hash_table_new(NULL, NULL);
    bool has_closed_gmk = false;

    MCX_EACH (const mcx_traffic, traffic, report->traffic) {
        void *id = GUINT_TO_POINTER(traffic->key_id);

        if (traffic->kind != MCX_TRAFFIC_MIKEY)
            continue;
        has_closed_gmk |= traffic->fate != MCX_FATE_OPENED && mcx_purpose_of(traffic->key_id) == MCX_GMK;
        if (!g_hash_table_contains(frames, id))
            g_hash_table_insert(frames, id, GUINT_TO_POINTER(traffic->tally.first.frame));
    }
    MCX_EACH (mcx_missing_key, key, report->missing_keys) {
        key->delivered_in = GPOINTER_TO_UINT(g_hash_table_lookup(frames, GUINT_TO_POINTER(key->key_id)));
        if (key->fate != MCX_FATE_NO_RAND &&
            (key->delivered_in != 0 || (has_closed_gmk && mcx_purpose_of(key->key_id) == MCX_GMK)))
            key->needs_rand = false;
    }
    g_hash_table_unref(frames);
}

void mcx_weigh_traffic(mcx_report *report, const mcx_scope *scope)
{
    index_table *uses = index_new(), *missing = index_new();

    /* The records are in the order of their first frames. */
    MCX_EACH (const mcx_traffic, traffic, report->traffic) {
        mcx_report_call *call = mcx_report_call_at(report, traffic->tally.call);
        uint32_t closed = blocks_verdict(report->options, traffic) ? traffic->tally.count : 0;

        if (!mcx_in_scope(scope, &traffic->tally))
            continue;
        report->has_traffic = true;
        if (wants_table_row(traffic))
            note_missing_key(missing, report, traffic);
        if (!is_packets(traffic))
            continue;
        report->packets[traffic->fate] += traffic->tally.count;
        report->closed += closed;
        if (call)
            call->closed += closed;
        if (call && traffic->has_key_id)
            note_key_use(uses, call, traffic);
    }
    MCX_EACH (const mcx_report_call, call, report->calls)
        g_array_sort(call->keys, media_keys_first);
    find_deliveries(report);
    g_hash_table_unref(uses);
    g_hash_table_unref(missing);
}
