/* Splits a compound RTCP packet, and parses its control messages (TS 24.380 8.1).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_MESSAGES_CONTROL_H
#define MCX_KEYS_MESSAGES_CONTROL_H

#include "keys/messages/control_protocols.h"

/* One packet of a compound. */
typedef struct {
    mcx_bytes octets;  /* all that the capture has of it */
    size_t stated_len; /* by its header; 0 for stray octets, which start with no RTCP header */
    size_t room;       /* from its start to the end of the datagram as sent */

    /* The rest is for control messages. */
    const mcx_control_protocol *protocol; /* NULL for other packets */
    const mcx_control_type *type;         /* NULL if the subtype is unknown */
    uint8_t subtype;                      /* all five bits */
    bool has_ssrc;
} mcx_rtcp_packet;

/* Takes the next packet. missing is the number of octets that the capture cut off the datagram.
 * False at the end. A packet whose length does not fit takes all that is left. */
bool mcx_rtcp_next(mcx_bytes *reader, size_t missing, mcx_rtcp_packet *packet);

/* Appends the header, fields and faults of a control message to an empty list. What the capture cut off is
 * no fault. Each field is an MCX_F_APP_FIELD with its values below it. */
void mcx_control_parse(const mcx_rtcp_packet *packet, mcx_items *items);

/* Appends a summary of the parsed message. */
void mcx_control_summarise(const mcx_rtcp_packet *packet, const mcx_items *items, GString *summary);

#endif
