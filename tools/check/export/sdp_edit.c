/* Makes Mission Critical SDP say RTP/AVP.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/export/sdp_edit.h"

#include "keys/base/text.h"

static const char secure_profile[] = " RTP/SAVP";

enum {
    MAX_LINE_START = 40, /* from "m=" to the end of the profile */
    MAX_EDGES = 1 << 16, /* segments whose edges are remembered */
};

/* The keys of all tables are GBytes of two endpoints and some more octets. */
struct mcx_sdp_editor {
    GHashTable *hosts;   /* that send wanted lines */
    GHashTable *lines;   /* hosts and the start of a line: whether it was found */
    GHashTable *tails;   /* flow and sequence number: the octets before that */
    GHashTable *heads;   /* flow and sequence number: the octets from there */
    GHashTable *changes; /* flow and sequence number: the new octet. The flow alone: that it has changes */
};

typedef struct {
    mcx_endpoint src, dst;
} flow;

static GHashTable *table_new(GDestroyNotify free_value)
{
    return g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref, free_value);
}

static GBytes *key_of(const flow *ends, mcx_bytes more)
{
    GByteArray *key = g_byte_array_append(g_byte_array_new(), (const uint8_t *)ends, sizeof *ends);

    return g_byte_array_free_to_bytes(g_byte_array_append(key, more.data, (guint)more.len));
}

static void put(GHashTable *table, const flow *ends, mcx_bytes more, void *value)
{
    g_hash_table_insert(table, key_of(ends, more), value);
}

static bool get(GHashTable *table, const flow *ends, mcx_bytes more, void **value)
{
    GBytes *key = key_of(ends, more);
    bool found = g_hash_table_lookup_extended(table, key, NULL, value);

    g_bytes_unref(key);
    return found;
}

#define AT(sequence) MCX_BYTES((uint32_t[]){ (uint32_t)(sequence) })

static flow hosts_of(flow ends)
{
    ends.src.port = ends.dst.port = 0;
    return ends;
}

mcx_sdp_editor *mcx_sdp_editor_new(void)
{
    mcx_sdp_editor *editor = g_new(mcx_sdp_editor, 1);

    *editor = (mcx_sdp_editor){ table_new(NULL), table_new(NULL), table_new((GDestroyNotify)g_bytes_unref),
                                table_new((GDestroyNotify)g_bytes_unref), table_new(NULL) };
    return editor;
}

void mcx_sdp_editor_free(mcx_sdp_editor *editor)
{
    g_hash_table_unref(editor->hosts);
    g_hash_table_unref(editor->lines);
    g_hash_table_unref(editor->tails);
    g_hash_table_unref(editor->heads);
    g_hash_table_unref(editor->changes);
    g_free(editor);
}

/* Reads on to the next "m=... RTP/SAVP". */
static bool take_secure_line(mcx_bytes *text, mcx_bytes *line)
{
    size_t start, profile;

    while (mcx_find(*text, mcx_bytes_of_text("m="), &start)) {
        mcx_bytes candidate = mcx_slice(*text, start, MAX_LINE_START);

        mcx_take(text, start + 2, NULL);
        if (mcx_take_line(&candidate, line) && mcx_find(*line, mcx_bytes_of_text(secure_profile), &profile)) {
            line->len = profile + strlen(secure_profile);
            return true;
        }
    }
    return false;
}

void mcx_sdp_editor_want(mcx_sdp_editor *editor, const mcx_endpoint *src, const mcx_endpoint *dst,
                         mcx_bytes sdp)
{
    flow hosts = hosts_of((flow){ *src, *dst });
    mcx_bytes line;

    while (take_secure_line(&sdp, &line)) {
        put(editor->hosts, &hosts, MCX_NO_BYTES, NULL);
        put(editor->lines, &hosts, line, GINT_TO_POINTER(false));
    }
}

/* The port and "RTP/" move onto the "S", and a zero fills the gap. */
static void drop_the_s(uint8_t *line, size_t len)
{
    uint8_t *port = (uint8_t *)memchr(line, ' ', len) + 1, *s = line + len - strlen("SAVP");

    memmove(port + 1, port, (size_t)(s - port));
    *port = '0';
}

/* A copy of the text with its wanted lines changed; NULL if it has none. */
static uint8_t *edited(mcx_sdp_editor *editor, const flow *hosts, mcx_bytes text)
{
    mcx_bytes rest = text, line;
    uint8_t *copy = NULL;

    while (take_secure_line(&rest, &line)) {
        if (!get(editor->lines, hosts, line, NULL))
            continue;
        put(editor->lines, hosts, line, GINT_TO_POINTER(true));
        copy = copy ? copy : g_memdup2(text.data, text.len);
        drop_the_s(copy + mcx_offset_in(text, line), line.len);
        mcx_take(&rest, line.len - 2, NULL);
    }
    return copy;
}

static size_t append_edge(GByteArray *window, GHashTable *edges, const flow *ends, uint32_t sequence)
{
    void *edge = NULL;

    get(edges, ends, AT(sequence), &edge);
    g_byte_array_append(window, mcx_bytes_of(edge).data, (guint)mcx_bytes_of(edge).len);
    return mcx_bytes_of(edge).len;
}

/* The segment lies in the window from start to end. */
static void remember_edges(mcx_sdp_editor *editor, const flow *ends, uint32_t sequence, mcx_bytes window,
                           size_t start, size_t end)
{
    mcx_bytes head = mcx_slice(window, start, MAX_LINE_START);
    mcx_bytes tail = mcx_slice(window, end - MIN(end, MAX_LINE_START), MIN(end, MAX_LINE_START));

    if (g_hash_table_size(editor->heads) + g_hash_table_size(editor->tails) > 2 * MAX_EDGES) {
        g_hash_table_remove_all(editor->heads);
        g_hash_table_remove_all(editor->tails);
    }
    put(editor->heads, ends, AT(sequence), g_bytes_new(head.data, head.len));
    put(editor->tails, ends, AT(sequence + (end - start)), g_bytes_new(tail.data, tail.len));
}

/* Changes are noted by sequence number, so that retransmissions get them too. */
static void see_segment(mcx_sdp_editor *editor, const flow *ends, uint32_t sequence, mcx_bytes payload)
{
    flow hosts = hosts_of(*ends);
    GByteArray *octets = g_byte_array_new();
    size_t start = append_edge(octets, editor->tails, ends, sequence);
    mcx_bytes window;
    uint8_t *copy;

    g_byte_array_append(octets, payload.data, (guint)payload.len);
    append_edge(octets, editor->heads, ends, (uint32_t)(sequence + payload.len));
    window = (mcx_bytes){ octets->data, octets->len };
    remember_edges(editor, ends, sequence, window, start, start + payload.len);
    copy = edited(editor, &hosts, window);
    if (copy)
        put(editor->changes, ends, MCX_NO_BYTES, NULL);
    for (size_t i = 0; copy && i < window.len; i++) {
        if (copy[i] != window.data[i])
            put(editor->changes, ends, AT(sequence - start + i), GUINT_TO_POINTER(copy[i]));
    }
    g_free(copy);
    g_byte_array_unref(octets);
}

void mcx_sdp_editor_see(mcx_sdp_editor *editor, mcx_layers *packet)
{
    mcx_bytes payload = mcx_layers_payload(packet);
    flow ends, hosts;

    mcx_layers_endpoints(packet, &ends.src, &ends.dst);
    hosts = hosts_of(ends);
    if (payload.len == 0 || !get(editor->hosts, &hosts, MCX_NO_BYTES, NULL))
        return;
    if (mcx_layers_end_in(packet, MCX_LAYER_TCP)) {
        see_segment(editor, &ends, mcx_layers_sequence(packet), payload);
    } else if (mcx_layers_end_in(packet, MCX_LAYER_UDP)) {
        uint8_t *copy = edited(editor, &hosts, payload);

        if (copy)
            mcx_layers_replace(packet, (mcx_bytes){ copy, payload.len });
        g_free(copy);
    }
}

void mcx_sdp_editor_finish(mcx_sdp_editor *editor, mcx_layers *packet)
{
    mcx_bytes payload = mcx_layers_payload(packet);
    uint8_t *copy = NULL;
    flow ends;

    if (!mcx_layers_end_in(packet, MCX_LAYER_TCP))
        return;
    mcx_layers_endpoints(packet, &ends.src, &ends.dst);
    if (!get(editor->changes, &ends, MCX_NO_BYTES, NULL))
        return;
    for (size_t i = 0; i < payload.len; i++) {
        void *octet;

        if (!get(editor->changes, &ends, AT(mcx_layers_sequence(packet) + i), &octet))
            continue;
        copy = copy ? copy : g_memdup2(payload.data, payload.len);
        copy[i] = (uint8_t)GPOINTER_TO_UINT(octet);
    }
    if (copy)
        mcx_layers_replace(packet, (mcx_bytes){ copy, payload.len });
    g_free(copy);
}

unsigned mcx_sdp_editor_missed(const mcx_sdp_editor *editor)
{
    GHashTableIter lines;
    unsigned missed = 0;
    void *found;

    g_hash_table_iter_init(&lines, editor->lines);
    while (g_hash_table_iter_next(&lines, NULL, &found))
        missed += !found;
    return missed;
}
