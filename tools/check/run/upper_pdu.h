/* Frames of the link type WIRESHARK_UPPER_PDU, which hold one message and name its dissector.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_TOOLS_CHECK_RUN_UPPER_PDU_H
#define MCX_TOOLS_CHECK_RUN_UPPER_PDU_H

#include "plugin/records/record.h"

enum {
    MCX_LINK_UPPER_PDU = 252,
    MCX_MAX_UPPER_PDU_LEN = 262144, /* Wireshark refuses a longer frame */
};

/* The tags that go before the message. Free with g_byte_array_unref. */
GByteArray *mcx_upper_pdu_tags(const mcx_pdu *pdu);

#endif
