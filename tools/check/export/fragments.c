/* Joins IP fragments, so that a datagram can be edited as a whole.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/export/fragments.h"

enum {
    MAX_PIECES = 128, /* of one datagram */
    MAX_COPIES = 4,   /* of one datagram that wait at the same time */
    MAX_PAYLOAD = UINT16_MAX - 20,
};

typedef struct {
    mcx_endpoint src, dst;
    uint32_t id;
    uint16_t protocol, copy;
} datagram_name;

typedef struct {
    datagram_name name;
    uint32_t since;
    GPtrArray *pieces; /* by offset, without overlaps */
    GList *place;      /* in the queue */
} datagram;

struct mcx_fragments {
    GHashTable *waiting;
    GQueue oldest_first;
    uint32_t expired;
};

MCX_DEFINE_MEMORY_KEY(name, sizeof(datagram_name))

static void free_datagram(gpointer member)
{
    g_ptr_array_unref(((datagram *)member)->pieces);
    g_free(member);
}

mcx_fragments *mcx_fragments_new(void)
{
    mcx_fragments *fragments = g_new0(mcx_fragments, 1);

    fragments->waiting = g_hash_table_new_full(name_hash, name_equal, free_datagram, NULL);
    return fragments;
}

void mcx_fragments_free(mcx_fragments *fragments)
{
    g_queue_clear(&fragments->oldest_first);
    g_hash_table_unref(fragments->waiting);
    g_free(fragments);
}

static void forget(mcx_fragments *fragments, datagram *parts)
{
    g_queue_delete_link(&fragments->oldest_first, parts->place);
    g_hash_table_remove(fragments->waiting, parts);
}

void mcx_fragments_expire(mcx_fragments *fragments, uint32_t frame)
{
    fragments->expired = frame;
    for (datagram *oldest; (oldest = g_queue_peek_head(&fragments->oldest_first)) && oldest->since <= frame;)
        forget(fragments, oldest);
}

static datagram *datagram_named(mcx_fragments *fragments, const datagram_name *name)
{
    datagram *parts = g_hash_table_lookup(fragments->waiting, name);

    /* With fragments inside fragments, the queue is not quite in order. */
    if (parts && parts->since > fragments->expired)
        return parts;
    if (parts)
        forget(fragments, parts);
    parts = g_new(datagram, 1);
    g_queue_push_tail(&fragments->oldest_first, parts);
    *parts = (datagram){ *name, UINT32_MAX, g_ptr_array_new(), fragments->oldest_first.tail };
    g_hash_table_add(fragments->waiting, parts);
    return parts;
}

static size_t end_of(const mcx_layers *piece)
{
    return piece->fragment.offset + mcx_layers_payload(piece).len;
}

static bool insert(datagram *parts, mcx_layers *piece)
{
    mcx_layers **pieces = (mcx_layers **)parts->pieces->pdata;
    unsigned count = parts->pieces->len, place = 0;

    while (place < count && end_of(pieces[place]) <= piece->fragment.offset)
        place++;
    if (count == MAX_PIECES || (place < count && pieces[place]->fragment.offset < end_of(piece)))
        return false;
    g_ptr_array_insert(parts->pieces, (gint)place, piece);
    return true;
}

static bool is_whole(const datagram *parts)
{
    size_t end = 0;

    for (unsigned i = 0; i < parts->pieces->len; i++) {
        const mcx_layers *piece = parts->pieces->pdata[i];

        if (piece->fragment.offset != end || piece->fragment.more != (i + 1 < parts->pieces->len))
            return false;
        end = end_of(piece);
    }
    return true;
}

/* Puts the payloads behind a bare IP header. */
static mcx_layers *join(const datagram *parts)
{
    const mcx_layers *first = parts->pieces->pdata[0];
    size_t len = end_of(parts->pieces->pdata[parts->pieces->len - 1]),
           address_len = parts->name.src.address_len;
    bool is_ipv4 = address_len == 4;
    uint8_t header[12] = { is_ipv4 ? 0x45 : 0x60 };
    GByteArray *octets = g_byte_array_new();
    mcx_layers *whole;

    mcx_put_uint(header + (is_ipv4 ? 2 : 4), 2, is_ipv4 ? len + 20 : len);
    header[is_ipv4 ? 9 : 6] = first->fragment.protocol;
    g_byte_array_append(octets, header, is_ipv4 ? 12 : 8);
    g_byte_array_append(octets, parts->name.src.address, (guint)address_len);
    g_byte_array_append(octets, parts->name.dst.address, (guint)address_len);
    for (unsigned i = 0; i < parts->pieces->len; i++) {
        mcx_layers *piece = parts->pieces->pdata[i];

        piece->joined = true;
        g_byte_array_append(octets, mcx_layers_payload(piece).data, (guint)mcx_layers_payload(piece).len);
    }
    whole = mcx_layers_new(MCX_LINK_RAW_IP, (mcx_bytes){ octets->data, octets->len });
    whole->pieces = g_ptr_array_ref(parts->pieces);
    g_byte_array_unref(octets);
    return whole;
}

mcx_layers *mcx_fragments_add(mcx_fragments *fragments, mcx_layers *piece, uint32_t *since)
{
    datagram_name name = { .id = piece->fragment.id, .protocol = piece->fragment.protocol };

    if (mcx_layers_are_cut(piece) || mcx_layers_payload(piece).len == 0 || end_of(piece) > MAX_PAYLOAD)
        return NULL;
    mcx_layers_endpoints(piece, &name.src, &name.dst);
    /* A capture on several interfaces has each fragment several times, and each copy makes a datagram. */
    for (; name.copy < MAX_COPIES; name.copy++) {
        datagram *parts = datagram_named(fragments, &name);
        mcx_layers *whole;

        if (!insert(parts, piece))
            continue;
        *since = parts->since = MIN(parts->since, *since);
        if (!is_whole(parts))
            return NULL;
        whole = join(parts);
        forget(fragments, parts);
        return whole;
    }
    return NULL;
}
