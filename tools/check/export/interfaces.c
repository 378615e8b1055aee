/* The interfaces of a rewritten capture.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/export/interfaces.h"

#include "tools/check/run/upper_pdu.h"

typedef struct {
    uint32_t number, twin; /* twin is 0 until there is one */
    GByteArray *description;
} source;

static void clear_source(void *each)
{
    g_byte_array_unref(((source *)each)->description);
}

mcx_interfaces mcx_interfaces_new(void)
{
    mcx_interfaces interfaces = { g_array_new(FALSE, FALSE, sizeof(source)), 0 };

    g_array_set_clear_func(interfaces.all, clear_source);
    return interfaces;
}

void mcx_interfaces_clear(mcx_interfaces *interfaces)
{
    g_array_unref(interfaces->all);
}

void mcx_interfaces_write_block(mcx_interfaces *interfaces, FILE *out, const mcx_block *block)
{
    if (block->type == MCX_BLOCK_SECTION) {
        g_array_set_size(interfaces->all, 0);
        interfaces->written = 0;
    } else if (block->type == MCX_BLOCK_INTERFACE) {
        g_array_append_vals(interfaces->all,
                            &(source){ interfaces->written++, 0, g_byte_array_ref(block->body) }, 1);
    }
    /* Statistics name an interface by its old number, and count frames that may be gone. */
    if (block->type != MCX_BLOCK_STATISTICS)
        mcx_block_write(out, block->type, (mcx_bytes){ block->body->data, block->body->len });
}

uint32_t mcx_interfaces_number(mcx_interfaces *interfaces, FILE *out, uint32_t number, bool of_twin)
{
    const struct {
        uint16_t link_type, reserved;
        uint32_t snap_len;
    } head = { MCX_LINK_UPPER_PDU, 0, MCX_MAX_UPPER_PDU_LEN };
    source *known = number < interfaces->all->len ? &g_array_index(interfaces->all, source, number) : NULL;

    if (!known || !of_twin)
        return known ? known->number : number;
    if (known->twin == 0) {
        memcpy(known->description->data, &head, MIN(sizeof head, known->description->len));
        mcx_block_write(out, MCX_BLOCK_INTERFACE,
                        (mcx_bytes){ known->description->data, known->description->len });
        known->twin = interfaces->written++;
    }
    return known->twin;
}
