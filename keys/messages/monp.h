/* The messages of the MCPTT off-network protocol (TS 24.379 clause 15).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_MESSAGES_MONP_H
#define MCX_KEYS_MESSAGES_MONP_H

#include "keys/messages/elements.h"

enum {
    MCX_MONP_PORT = 8809,
    MCX_MONP_PRIVATE_CALL_ACCEPT = 10,
    MCX_MONP_MCDATA_CARRIER = 21,
    MCX_MONP_MCVIDEO_CARRIER = 22,
};

extern const mcx_grammar mcx_monp_grammar;

/* Appends the items of one message to an empty list. MCX_F_MONP_MCDATA is left to mcx_mcdata_parse.
 * Gives the type whose layout was read, which for an MCVideo message is its MCPTT equivalent; else 0. */
uint8_t mcx_monp_parse(mcx_bytes octets, bool is_cut, mcx_items *items);

/* Whether it is a known message without any fault. */
bool mcx_monp_is_valid(mcx_bytes octets);

void mcx_monp_summarise(const mcx_items *items, GString *summary);

/* Whether a UDP payload is to be taken as MONP. */
bool mcx_monp_claims(mcx_bytes payload, uint16_t src_port, uint16_t dst_port);

#endif
