/* Copies a pcapng stream with plaintext in place of ciphertext, and without secrets.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/export/rewrite.h"

#include "keys/base/each.h"
#include "tools/check/export/fragments.h"
#include "tools/check/export/interfaces.h"
#include "tools/check/run/upper_pdu.h"

/* Blocks are held back this long, as a later fragment or segment may change them. */
enum {
    RTCP_APP = 204,
    MAX_HELD_BLOCKS = 8192,
    MAX_HELD_OCTETS = 64 << 20,
    MAX_NESTING = 3, /* of fragments */
};

typedef struct {
    mcx_block block;
    uint32_t frame;          /* 0 if the block is none */
    mcx_packet_block packet; /* these are valid when depth is above 0 */
    unsigned depth;
    mcx_layers *layers[1 + MAX_NESTING]; /* the frame, then each datagram that it makes whole */
    GPtrArray *comments;                 /* or NULL */
    GPtrArray *pdus;                     /* of GByteArray: the frames that stand in its place; or NULL */
} held_block;

struct mcx_rewriter {
    FILE *out;
    mcx_sdp_editor *editor;
    mcx_fragments *fragments;
    GArray *link_types; /* of uint16_t, by interface */
    mcx_interfaces interfaces;
    bool drops_others;
    GQueue held;
    size_t held_octets;
    uint32_t frames;
    GHashTable *secret_frames;
    GHashTable *secret_flows; /* of mcx_endpoint[2], each also with ports 0 */
    unsigned blanked;
};

MCX_DEFINE_MEMORY_KEY(flow, 2 * sizeof(mcx_endpoint))

mcx_rewriter *mcx_rewriter_new(FILE *out, mcx_sdp_editor *editor)
{
    mcx_rewriter *self = g_new(mcx_rewriter, 1);

    *self = (mcx_rewriter){ .out = out,
                            .editor = editor,
                            .fragments = mcx_fragments_new(),
                            .link_types = g_array_new(FALSE, FALSE, sizeof(uint16_t)),
                            .interfaces = mcx_interfaces_new(),
                            .secret_frames = g_hash_table_new(NULL, NULL),
                            .secret_flows = g_hash_table_new_full(flow_hash, flow_equal, g_free, NULL) };
    return self;
}

void mcx_rewriter_drop_others(mcx_rewriter *self)
{
    self->drops_others = true;
}

static void add_secret_flow(mcx_rewriter *self, mcx_endpoint a, mcx_endpoint b)
{
    g_hash_table_add(self->secret_flows, g_memdup2((mcx_endpoint[]){ a, b }, 2 * sizeof a));
    g_hash_table_add(self->secret_flows, g_memdup2((mcx_endpoint[]){ b, a }, 2 * sizeof a));
}

/* Ports are hidden in ESP and in stray fragments, so there the hosts are enough. */
void mcx_rewriter_leave_out(mcx_rewriter *self, uint32_t frame, const mcx_endpoint *src,
                            const mcx_endpoint *dst)
{
    mcx_endpoint a = *src, b = *dst;

    g_hash_table_add(self->secret_frames, GUINT_TO_POINTER(frame));
    if (a.address_len == 0)
        return;
    add_secret_flow(self, a, b);
    a.port = b.port = 0;
    add_secret_flow(self, a, b);
}

static bool is_secret(const mcx_rewriter *self, const held_block *held, const mcx_layers *packet)
{
    mcx_endpoint ends[2];

    if (g_hash_table_contains(self->secret_frames, GUINT_TO_POINTER(held->frame)))
        return true;
    mcx_layers_endpoints(packet, &ends[0], &ends[1]);
    return !packet->joined && g_hash_table_contains(self->secret_flows, ends);
}

static void mark_blank(mcx_layers *packet)
{
    packet->blank = true;
    for (unsigned i = 0; packet->pieces && i < packet->pieces->len; i++)
        mark_blank(packet->pieces->pdata[i]);
}

static void add_comment(held_block *held, char *text)
{
    if (!held->comments)
        held->comments = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(held->comments, text);
}

static void blank_if_secret(const mcx_rewriter *self, const held_block *held, mcx_layers *packet)
{
    size_t len = mcx_layers_payload(packet).len;
    uint8_t *zeros;

    if (len == 0 || packet->blank || !is_secret(self, held, packet))
        return;
    zeros = g_malloc0(len);
    mcx_layers_replace(packet, (mcx_bytes){ zeros, len });
    mark_blank(packet);
    g_free(zeros);
}

static void write_frame(mcx_rewriter *self, const held_block *held, const GByteArray *octets, bool is_pdu)
{
    mcx_packet_block packet = held->packet;

    packet.interface = mcx_interfaces_number(&self->interfaces, self->out, packet.interface, is_pdu);
    packet.octets = (mcx_bytes){ octets->data, octets->len };
    packet.uncaptured = is_pdu ? 0 : packet.uncaptured;
    mcx_packet_block_write(self->out, &packet, held->comments);
}

static void write_packet(mcx_rewriter *self, held_block *held, mcx_layers *packet)
{
    mcx_sdp_editor_finish(self->editor, packet);
    blank_if_secret(self, held, packet);
    if (self->drops_others && (held->pdus || packet->kept))
        add_comment(held, g_strdup_printf("Frame %u of the whole capture", held->frame));
    if (held->pdus && !packet->blank) {
        MCX_EACH_POINTER (const GByteArray, pdu, held->pdus)
            write_frame(self, held, pdu, true);
    } else if (packet->kept || !self->drops_others) {
        if (packet->blank)
            add_comment(held, g_strdup("mcx-check has left out this exchange with a KMS"));
        self->blanked += packet->blank;
        write_frame(self, held, packet->octets, false);
    }
    mcx_fragments_expire(self->fragments, held->frame);
}

static void write_oldest(mcx_rewriter *self)
{
    held_block *held = g_queue_pop_head(&self->held);
    uint32_t type = held->block.type;

    if (held->layers[0])
        write_packet(self, held, held->layers[0]);
    else if (!self->drops_others || type == MCX_BLOCK_SECTION || type == MCX_BLOCK_INTERFACE)
        mcx_interfaces_write_block(&self->interfaces, self->out, &held->block);
    self->held_octets -= held->block.body->len;
    for (unsigned i = 0; i < held->depth; i++)
        mcx_layers_free(held->layers[i]);
    if (held->comments)
        g_ptr_array_unref(held->comments);
    if (held->pdus)
        g_ptr_array_unref(held->pdus);
    g_byte_array_unref(held->block.body);
    g_free(held);
}

static void take_packet(mcx_rewriter *self, held_block *held)
{
    uint16_t link_type = held->packet.interface < self->link_types->len
                             ? g_array_index(self->link_types, uint16_t, held->packet.interface)
                             : UINT16_MAX;
    mcx_layers *packet = held->layers[held->depth++] = mcx_layers_new(link_type, held->packet.octets);
    uint32_t since = held->frame;

    while (packet->fragment.field != 0) {
        packet = held->depth <= MAX_NESTING ? mcx_fragments_add(self->fragments, packet, &since) : NULL;
        if (!packet)
            return;
        held->layers[held->depth++] = packet;
    }
    mcx_sdp_editor_see(self->editor, packet);

    /* A joined datagram can be changed only while all its fragments are held, which is now. */
    if (packet->pieces) {
        mcx_sdp_editor_finish(self->editor, packet);
        blank_if_secret(self, held, packet);
    }
}

uint32_t mcx_rewriter_add(mcx_rewriter *self, const mcx_block *block)
{
    held_block *held;

    while (self->held.length >= MAX_HELD_BLOCKS || self->held_octets > MAX_HELD_OCTETS)
        write_oldest(self);
    if (block->type == MCX_BLOCK_SECRETS)
        return self->frames;
    if (block->type == MCX_BLOCK_SECTION)
        g_array_set_size(self->link_types, 0);
    if (block->type == MCX_BLOCK_INTERFACE)
        g_array_append_vals(self->link_types, (uint16_t[]){ mcx_block_link_type(block) }, 1);

    held = g_new0(held_block, 1);
    held->block = (mcx_block){ block->type,
                               g_byte_array_append(g_byte_array_new(), block->body->data, block->body->len) };
    held->frame = mcx_block_is_frame(block->type) ? ++self->frames : 0;
    g_queue_push_tail(&self->held, held);
    self->held_octets += block->body->len;
    if (mcx_packet_block_parse(&held->block, &held->packet))
        take_packet(self, held);
    return self->frames;
}

/* A datagram may hold several SRTCP packets, of which this is one. */
static bool splice(mcx_layers *packet, size_t offset, size_t len, mcx_bytes plaintext)
{
    mcx_bytes payload = mcx_layers_payload(packet), after = mcx_slice(payload, offset + len, SIZE_MAX);
    GByteArray *whole = g_byte_array_new();

    g_byte_array_append(whole, payload.data, (guint)offset);
    g_byte_array_append(whole, plaintext.data, (guint)plaintext.len);
    g_byte_array_append(whole, after.data, (guint)after.len);

    bool replaced = mcx_layers_replace(packet, (mcx_bytes){ whole->data, whole->len });

    g_byte_array_unref(whole);
    return replaced;
}

bool mcx_rewriter_put_plaintext(mcx_rewriter *self, int64_t fingerprint, size_t wire_len, mcx_bytes plaintext)
{
    const held_block *held = g_queue_peek_tail(&self->held);
    mcx_layers *packet = held && held->depth > 0 ? held->layers[held->depth - 1] : NULL;
    mcx_bytes payload =
        packet && mcx_layers_end_in(packet, MCX_LAYER_UDP) ? mcx_layers_payload(packet) : MCX_NO_BYTES;

    bool is_row =
        mcx_uint(mcx_slice(payload, 0, 2)) >> 14 == 2 && mcx_uint(mcx_slice(payload, 1, 1)) == RTCP_APP;

    if (wire_len != payload.len && !is_row)
        return false;
    for (size_t offset = 0; wire_len > 0 && offset + wire_len <= payload.len; offset += 2) {
        if (mcx_wire_mark(mcx_slice(payload, offset, wire_len)) == fingerprint)
            return splice(packet, offset, wire_len, plaintext);
    }
    return false;
}

void mcx_rewriter_comment(mcx_rewriter *self, mcx_bytes text)
{
    held_block *held = g_queue_peek_tail(&self->held);

    if (held && text.len > 0)
        add_comment(held, g_utf8_make_valid((const char *)text.data, (gssize)text.len));
}

static void mark_kept(mcx_layers *packet)
{
    packet->kept = true;
    for (unsigned i = 0; packet->pieces && i < packet->pieces->len; i++)
        mark_kept(packet->pieces->pdata[i]);
}

void mcx_rewriter_keep(mcx_rewriter *self)
{
    const held_block *held = g_queue_peek_tail(&self->held);

    if (held && held->depth > 0)
        mark_kept(held->layers[held->depth - 1]);
}

/* The SIP messages of one segment stay one frame, so that those after it keep their numbers. */
bool mcx_rewriter_put_pdu(mcx_rewriter *self, const mcx_pdu *pdu)
{
    held_block *held = g_queue_peek_tail(&self->held);
    GByteArray *frame = mcx_upper_pdu_tags(pdu);
    bool fits = held && held->depth > 0 && frame->len + pdu->is.octets.len <= MCX_MAX_UPPER_PDU_LEN;

    if (fits && !held->pdus)
        held->pdus = g_ptr_array_new_with_free_func((GDestroyNotify)g_byte_array_unref);
    if (fits) {
        GByteArray *last = mcx_pointer_at(held->pdus, held->pdus->len - 1);

        if (!last || g_strcmp0(pdu->dissector, "sip.tcp") != 0 ||
            last->len + pdu->is.octets.len > MCX_MAX_UPPER_PDU_LEN)
            g_ptr_array_add(held->pdus, last = g_byte_array_ref(frame));
        g_byte_array_append(last, pdu->is.octets.data, (guint)pdu->is.octets.len);
    }
    g_byte_array_unref(frame);
    return fits;
}

unsigned mcx_rewriter_finish(mcx_rewriter *self)
{
    unsigned blanked;

    while (self->held.length > 0)
        write_oldest(self);
    blanked = self->blanked;
    mcx_fragments_free(self->fragments);
    g_array_unref(self->link_types);
    mcx_interfaces_clear(&self->interfaces);
    g_hash_table_unref(self->secret_frames);
    g_hash_table_unref(self->secret_flows);
    g_free(self);
    return blanked;
}
