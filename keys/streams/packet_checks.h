/* The findings on one SRTP or SRTCP packet.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_STREAMS_PACKET_CHECKS_H
#define MCX_KEYS_STREAMS_PACKET_CHECKS_H

#include "keys/base/findings.h"
#include "keys/streams/streams.h"

/* settled: the whole capture has been read, so a key that has opened nothing never will. */
void mcx_check_packet(const mcx_judgement *judgement, const mcx_origin *origin, const mcx_store *store,
                      bool settled, const mcx_finding_sink *sink);

#endif
