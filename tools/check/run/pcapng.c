/* Blocks of pcapng in this machine's byte order.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/run/pcapng.h"

enum {
    FRAMING_LEN = 12,            /* the type, and the length twice */
    MAX_BLOCK_LEN = 256 << 20,   /* above all that Wireshark reads */
    MAX_COMMENT_LEN = 65535 - 3, /* a longer text takes several comments */
    OPTION_COMMENT = 1,
};

static size_t padded(size_t len)
{
    return (len + 3) & ~(size_t)3;
}

mcx_block_result mcx_block_read(FILE *file, mcx_block *block)
{
    uint32_t head[2];
    size_t got = fread(head, 1, sizeof head, file);

    if (got == 0 && !ferror(file))
        return MCX_BLOCK_NO_MORE;
    if (got < sizeof head || head[1] < FRAMING_LEN || head[1] > MAX_BLOCK_LEN || head[1] % 4 != 0)
        return MCX_BLOCK_DAMAGED;
    block->type = head[0];
    g_byte_array_set_size(block->body, head[1] - sizeof head);
    if (fread(block->body->data, block->body->len, 1, file) != 1)
        return MCX_BLOCK_DAMAGED;
    g_byte_array_set_size(block->body, head[1] - FRAMING_LEN);
    return MCX_BLOCK_READ;
}

void mcx_block_write(FILE *file, uint32_t type, mcx_bytes body)
{
    uint32_t head[2] = { type, (uint32_t)body.len + FRAMING_LEN };

    fwrite(head, sizeof head, 1, file);
    if (body.len > 0)
        fwrite(body.data, body.len, 1, file);
    fwrite(&head[1], sizeof head[1], 1, file);
}

bool mcx_block_is_frame(uint32_t type)
{
    return type != MCX_BLOCK_SECTION && type != MCX_BLOCK_INTERFACE && type != MCX_BLOCK_NAMES &&
           type != MCX_BLOCK_STATISTICS && type != MCX_BLOCK_SECRETS;
}

static bool take_native(mcx_bytes *reader, void *value, size_t len)
{
    mcx_bytes part;

    if (!mcx_take(reader, len, &part))
        return false;
    memcpy(value, part.data, len);
    return true;
}

uint16_t mcx_block_link_type(const mcx_block *interface)
{
    mcx_bytes body = { interface->body->data, interface->body->len };
    uint16_t link_type = UINT16_MAX;

    take_native(&body, &link_type, sizeof link_type);
    return link_type;
}

bool mcx_packet_block_parse(const mcx_block *block, mcx_packet_block *packet)
{
    mcx_bytes body = { block->body->data, block->body->len };
    uint32_t head[5]; /* interface, time, time, captured length, original length */

    if (block->type != MCX_BLOCK_PACKET || !take_native(&body, head, sizeof head) ||
        !mcx_take(&body, head[3], &packet->octets) || !mcx_take(&body, padded(head[3]) - head[3], NULL))
        return false;
    packet->interface = head[0];
    packet->time[0] = head[1];
    packet->time[1] = head[2];
    packet->uncaptured = head[4] > head[3] ? head[4] - head[3] : 0;
    packet->options = body;
    return true;
}

static void append_padded(GByteArray *body, const void *octets, size_t len)
{
    static const uint8_t zeros[3] = { 0 };

    g_byte_array_append(body, octets, (guint)len);
    g_byte_array_append(body, zeros, (guint)(padded(len) - len));
}

static void append_option(GByteArray *body, uint16_t code, mcx_bytes value)
{
    uint16_t head[2] = { code, (uint16_t)value.len };

    append_padded(body, head, sizeof head);
    append_padded(body, value.data, value.len);
}

static void append_comment(GByteArray *body, const char *comment)
{
    mcx_bytes rest = mcx_bytes_of_text(comment), part;

    while (rest.len > 0) {
        size_t len = MIN(rest.len, MAX_COMMENT_LEN);

        /* Up to three more octets finish a UTF-8 character. */
        while (len < MIN(rest.len, UINT16_MAX) && (rest.data[len] & 0xc0) == 0x80)
            len++;
        if (mcx_take(&rest, len, &part))
            append_option(body, OPTION_COMMENT, part);
    }
}

void mcx_packet_block_write(FILE *file, const mcx_packet_block *packet, const GPtrArray *comments)
{
    uint32_t len = (uint32_t)packet->octets.len;
    uint32_t head[5] = { packet->interface, packet->time[0], packet->time[1], len, len + packet->uncaptured };
    GByteArray *body = g_byte_array_sized_new(sizeof head + len + 3);

    append_padded(body, head, sizeof head);
    append_padded(body, packet->octets.data, len);
    for (unsigned i = 0; comments && i < comments->len; i++)
        append_comment(body, comments->pdata[i]);
    append_padded(body, packet->options.data, packet->options.len);
    if (comments && packet->options.len == 0)
        append_option(body, 0, MCX_NO_BYTES);
    mcx_block_write(file, MCX_BLOCK_PACKET, (mcx_bytes){ body->data, body->len });
    g_byte_array_unref(body);
}
