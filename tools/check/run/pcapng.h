/* Blocks of pcapng (draft-ietf-opsawg-pcapng) in this machine's byte order, as editcap and mergecap write it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_RUN_PCAPNG_H
#define MCX_TOOLS_CHECK_RUN_PCAPNG_H

#include "keys/base/bytes.h"

#include <stdio.h>

enum {
    MCX_BLOCK_SECTION = 0x0a0d0d0a,
    MCX_BLOCK_INTERFACE = 1,
    MCX_BLOCK_NAMES = 4,
    MCX_BLOCK_STATISTICS = 5,
    MCX_BLOCK_PACKET = 6,
    MCX_BLOCK_SECRETS = 10,
};

typedef struct {
    uint32_t type;
    GByteArray *body; /* between the two lengths. The caller makes and frees it */
} mcx_block;

typedef enum {
    MCX_BLOCK_READ,
    MCX_BLOCK_NO_MORE,
    MCX_BLOCK_DAMAGED,
} mcx_block_result;

mcx_block_result mcx_block_read(FILE *file, mcx_block *block);
void mcx_block_write(FILE *file, uint32_t type, mcx_bytes body);

/* Whether Wireshark gives a block of this type a frame number. */
bool mcx_block_is_frame(uint32_t type);

uint16_t mcx_block_link_type(const mcx_block *interface);

/* Views into the body of an Enhanced Packet Block. */
typedef struct {
    uint32_t interface;
    uint32_t time[2];
    uint32_t uncaptured; /* octets that the snap length cut off */
    mcx_bytes octets, options;
} mcx_packet_block;

bool mcx_packet_block_parse(const mcx_block *block, mcx_packet_block *packet);

/* comments holds strings, which go before the packet's own options. It may be NULL. */
void mcx_packet_block_write(FILE *file, const mcx_packet_block *packet, const GPtrArray *comments);

#endif
