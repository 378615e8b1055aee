/* What the first pass settled about each packet, in 12 octets.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_STREAMS_FIRST_PASS_H
#define MCX_KEYS_STREAMS_FIRST_PASS_H

#include "keys/base/bytes.h"

typedef struct {
    uint32_t verified; /* the number of the mcx_verified_reading that opened it, or 0 */
    uint32_t counter;  /* the ROC or SRTCP index that verified */
    uint16_t check;    /* tells the packets of one frame apart; never 0 */
    bool claimed : 1, clear : 1, copy : 1, relayed : 1, sent_again : 1, nonce_reused : 1;
} mcx_packet_note;

typedef struct mcx_packet_notes mcx_packet_notes;

mcx_packet_notes *mcx_packet_notes_new(void);
void mcx_packet_notes_free(mcx_packet_notes *notes);

/* NULL if there is none. */
const mcx_packet_note *mcx_packet_notes_find(const mcx_packet_notes *notes, uint32_t frame, mcx_bytes packet);

void mcx_packet_notes_add(mcx_packet_notes *notes, uint32_t frame, mcx_bytes packet, mcx_packet_note note);

#endif
