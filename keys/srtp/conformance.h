/* The findings on one SRTP or SRTCP packet.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_SRTP_CONFORMANCE_H
#define MCX_KEYS_SRTP_CONFORMANCE_H

#include "keys/findings.h"
#include "keys/srtp/streams.h"

/* settled: the whole capture has been read, so a key that has opened nothing never will. */
void mcx_verdict_check(const mcx_verdict *verdict, const mcx_origin *origin, const mcx_store *store,
                       bool settled, const mcx_finding_sink *sink);

#endif
