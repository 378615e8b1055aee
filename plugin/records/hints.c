/* Notices closed ESP, closed TLS and text with a lost IP fragment, any of which may hold a key's delivery.
 * It looks at layers and data sources only, as a protocol tree for each frame would double the time.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/records/parts.h"

enum {
    ENDING_LEN = 32,   /* a fragment is known again by this many octets at its end */
    FRAGMENT_UNIT = 8, /* RFC 791 3.1 */
};

/* A flow, or a fragment. Everything before count is its key. */
typedef struct {

    mcx_hint_kind kind;
    mcx_endpoint low, high;
    uint64_t ending;

    uint32_t count, first_frame;
    bool readable;
} suspect;

MCX_DEFINE_MEMORY_KEY(suspect, offsetof(suspect, count))

struct mcx_hints {
    GHashTable *suspects;
    int esp, tls, data, ip, ipv6_fragment;
    uint64_t last_whole; /* the ending of the last reassembled datagram, whose copy may follow */
};

mcx_hints *mcx_hints_new(void)
{
    mcx_hints *hints = g_new0(mcx_hints, 1);

    hints->suspects = g_hash_table_new_full(suspect_hash, suspect_equal, g_free, NULL);
    hints->esp = proto_get_id_by_filter_name("esp");
    hints->tls = proto_get_id_by_filter_name("tls");
    hints->data = proto_get_id_by_filter_name("data");
    hints->ip = proto_get_id_by_filter_name("ip");
    hints->ipv6_fragment = proto_get_id_by_filter_name("ipv6.fraghdr");
    return hints;
}

void mcx_hints_free(mcx_hints *hints)
{
    g_hash_table_unref(hints->suspects);
    g_free(hints);
}

static void start_probe(suspect *probe, mcx_hint_kind kind, uint64_t ending)
{
    memset(probe, 0, sizeof *probe);

    probe->kind = kind;
    probe->ending = ending;
}

static suspect *count(mcx_hints *hints, const suspect *probe, const packet_info *pinfo)
{
    suspect *found = g_hash_table_lookup(hints->suspects, probe);

    if (!found) {
        found = g_memdup2(probe, sizeof *probe);
        found->first_frame = pinfo->num;
        g_hash_table_add(hints->suspects, found);
    }
    found->count++;
    return found;
}

static suspect *count_in_flow(mcx_hints *hints, mcx_hint_kind kind, const packet_info *pinfo)
{
    mcx_origin origin = mcx_origin_of(pinfo);
    bool ascending = memcmp(&origin.src, &origin.dst, sizeof origin.src) < 0;
    suspect probe;

    start_probe(&probe, kind, 0);
    probe.low = ascending ? origin.src : origin.dst;
    probe.high = ascending ? origin.dst : origin.src;
    return count(hints, &probe, pinfo);
}

/* The fingerprint of the last octets if they are text, as in SIP; else 0. */
static uint64_t text_ending(mcx_bytes octets)
{
    mcx_bytes ending = mcx_slice(octets, octets.len - MIN(octets.len, ENDING_LEN), ENDING_LEN);

    if (ending.len < ENDING_LEN)
        return 0;
    for (size_t i = 0; i < ending.len; i++) {
        if (!g_ascii_isprint(ending.data[i]) && !g_ascii_isspace(ending.data[i]))
            return 0;
    }
    return mcx_fingerprint(ending);
}

static void note_fragment(mcx_hints *hints, const packet_info *pinfo, mcx_bytes frame)
{
    suspect probe;

    start_probe(&probe, MCX_HINT_FRAGMENT, text_ending(frame));
    if (probe.ending != 0 && probe.ending != hints->last_whole)
        count(hints, &probe, pinfo);
}

/* Forgets the fragments that this frame has put together. */
static void note_reassembly(mcx_hints *hints, packet_info *pinfo, const char *source)
{
    tvbuff_t *tvb = ws_data_source(pinfo, source);
    mcx_bytes whole;
    suspect probe;

    if (!tvb)
        return;
    whole = mcx_tvb_bytes(tvb);
    for (size_t end = FRAGMENT_UNIT; end < whole.len + FRAGMENT_UNIT; end += FRAGMENT_UNIT) {
        start_probe(&probe, MCX_HINT_FRAGMENT, text_ending(mcx_slice(whole, 0, end)));
        g_hash_table_remove(hints->suspects, &probe);
    }
    hints->last_whole = text_ending(whole);
}

void mcx_hints_frame(mcx_hints *hints, packet_info *pinfo, mcx_bytes frame)
{
    int last = -1, before_last = -1;
    bool has_tls = false;

    for (wmem_list_frame_t *layer = wmem_list_head(pinfo->layers); layer;
         layer = wmem_list_frame_next(layer)) {
        before_last = last;
        last = GPOINTER_TO_INT(wmem_list_frame_data(layer));
        has_tls |= last == hints->tls;
    }
    if (last == hints->esp)
        count_in_flow(hints, MCX_HINT_ESP, pinfo);
    if (has_tls)
        count_in_flow(hints, MCX_HINT_TLS, pinfo)->readable |= ws_data_source(pinfo, "Decrypted TLS") != NULL;
    note_reassembly(hints, pinfo, "Reassembled IPv4");
    note_reassembly(hints, pinfo, "Reassembled IPv6");
    if (last == hints->data && (before_last == hints->ip || before_last == hints->ipv6_fragment))
        note_fragment(hints, pinfo, frame);
}

void mcx_hints_print(const mcx_hints *hints)
{
    GHashTableIter all;
    gpointer member;

    g_hash_table_iter_init(&all, hints->suspects);
    while (g_hash_table_iter_next(&all, &member, NULL)) {
        const suspect *found = member;

        if (!found->readable)
            mcx_print_record(hint, { found->kind, found->count, found->first_frame });
    }
}
