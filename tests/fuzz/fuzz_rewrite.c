/* Any frames through the writer of decrypted captures. The input is a little-endian pcap file, so the samples
 * are seeds. Each frame's seconds say how much shorter its plaintext is.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/export/fragments.h"
#include "tools/check/export/rewrite.h"

static uint32_t little_endian(mcx_bytes header, size_t offset)
{
    return GUINT32_SWAP_LE_BE((uint32_t)mcx_uint(mcx_slice(header, offset, 4)));
}

static void add_block(mcx_rewriter *rewriter, uint32_t type, mcx_bytes head, mcx_bytes data)
{
    mcx_block block = { type, g_byte_array_new() };

    g_byte_array_append(block.body, head.data, (guint)head.len);
    g_byte_array_append(block.body, data.data, (guint)data.len);
    g_byte_array_append(block.body, (const uint8_t *)"\0\0", -data.len & 3);
    mcx_rewriter_add(rewriter, &block);
    g_byte_array_unref(block.body);
}

static void shorten(mcx_layers *packet, size_t loss)
{
    mcx_bytes payload = mcx_layers_payload(packet);
    uint8_t *zeros = g_malloc0(payload.len + 1);

    if (mcx_layers_end_in(packet, MCX_LAYER_UDP))
        mcx_layers_replace(packet, (mcx_bytes){ zeros, payload.len - MIN(loss, payload.len) });
    g_free(zeros);
}

/* The rewriter shortens only what has a known fingerprint, so joined datagrams are shortened here. */
static void join_and_shorten(mcx_fragments *fragments, GPtrArray *kept, mcx_layers *packet, size_t loss)
{
    uint32_t since = 1;

    for (int depth = 0; packet; depth++) {
        g_ptr_array_add(kept, packet);
        if (packet->fragment.field == 0)
            shorten(packet, loss);
        packet =
            packet->fragment.field != 0 && depth < 3 ? mcx_fragments_add(fragments, packet, &since) : NULL;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    mcx_bytes file = { data, size }, header, frame;
    FILE *out = fopen("/dev/null", "wb");
    mcx_sdp_editor *editor = mcx_sdp_editor_new();
    mcx_rewriter *rewriter = mcx_rewriter_new(out, editor);
    mcx_fragments *fragments = mcx_fragments_new();
    GPtrArray *kept = g_ptr_array_new_with_free_func((GDestroyNotify)mcx_layers_free);
    uint16_t link_type = mcx_take(&file, 24, &header) ? (uint16_t)little_endian(header, 20) : 1;

    add_block(rewriter, MCX_BLOCK_INTERFACE, MCX_BYTES(((uint16_t[]){ link_type, 0, 0, 0 })), MCX_NO_BYTES);
    while (mcx_take(&file, 16, &header) && mcx_take(&file, little_endian(header, 8), &frame)) {
        uint32_t head[] = { 0, 0, 0, (uint32_t)frame.len, little_endian(header, 12) };
        mcx_layers *packet = mcx_layers_new(link_type, frame);
        mcx_endpoint src, dst;

        mcx_layers_endpoints(packet, &src, &dst);
        mcx_sdp_editor_want(editor, &src, &dst, frame);
        if (header.data[0] == 0xff)
            mcx_rewriter_leave_out(rewriter, kept->len, &src, &dst);
        add_block(rewriter, MCX_BLOCK_PACKET, MCX_BYTES(head), frame);
        mcx_rewriter_comment(rewriter, mcx_slice(frame, 0, header.data[1]));
        if (header.data[2] & 1)
            mcx_rewriter_keep(rewriter);
        for (unsigned i = 0; i < header.data[3] % 3; i++)
            mcx_rewriter_put_pdu(rewriter, &(mcx_pdu){ { .src = src, dst, frame }, .dissector = "sip.tcp" });
        join_and_shorten(fragments, kept, packet, header.data[0]);
    }
    mcx_rewriter_finish(rewriter);
    mcx_fragments_free(fragments);
    g_ptr_array_unref(kept);
    mcx_sdp_editor_free(editor);
    fclose(out);
    return 0;
}
