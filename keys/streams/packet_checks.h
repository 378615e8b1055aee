/* The findings on one SRTP or SRTCP packet.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_STREAMS_PACKET_CHECKS_H
#define MCX_KEYS_STREAMS_PACKET_CHECKS_H

#include "keys/base/evidence.h"
#include "keys/base/findings.h"
#include "keys/streams/streams.h"

/* settled: the whole capture has been read, so a key that has opened nothing never will. */
void mcx_check_packet(const mcx_judgement *judgement, const mcx_origin *origin, const mcx_store *store,
                      bool settled, const mcx_finding_sink *sink);

/* The CS-IDs that the standard gives an opened packet, as "4" or "0 or 1". Free with g_free. */
char *mcx_list_cs_ids(const mcx_judgement *judgement);

/* packet_evidence.c: for a deviation, or a packet that failed authentication. Else it adds nothing. */
void mcx_explain_packet(const mcx_judgement *judgement, mcx_finding finding, const mcx_evidence *evidence);

#endif
