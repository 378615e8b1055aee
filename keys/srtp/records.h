/* What the first pass settled about each packet, in 12 octets.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_SRTP_RECORDS_H
#define MCX_KEYS_SRTP_RECORDS_H

#include "keys/bytes.h"

typedef struct {
    uint32_t use;     /* the number of the mcx_use that opened it, or 0 */
    uint32_t counter; /* the ROC or SRTCP index that verified */
    uint16_t check;   /* tells the packets of one frame apart; never 0 */
    bool claimed : 1, clear : 1, copy : 1, relayed : 1, sent_again : 1, nonce_reused : 1;
} mcx_record;

typedef struct mcx_records mcx_records;

mcx_records *mcx_records_new(void);
void mcx_records_free(mcx_records *records);

/* NULL if there is none. */
const mcx_record *mcx_records_find(const mcx_records *records, uint32_t frame, mcx_bytes packet);

void mcx_records_add(mcx_records *records, uint32_t frame, mcx_bytes packet, mcx_record record);

#endif
