/* The headers of a SIP message that tell its service, its procedure and its result (TS 24.379 4.4, annex D).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_SIP_HEADERS_H
#define MCX_KEYS_SIP_HEADERS_H

#include "keys/sip/mime.h"
#include "keys/sip/sdp.h"

/* Views into the message. Each is empty if the header is absent. */
typedef struct {
    unsigned status; /* 0 in a request */
    mcx_bytes call_id, cseq_method;
    uint32_t cseq;
    mcx_bytes event, subscription_state; /* without parameters */
    bool in_dialog;                      /* To has a tag */
    bool expires_now;                    /* Expires: 0 */
    unsigned warning;                    /* the 3GPP code inside a Warning's text, or 0 */
    mcx_service asked_service;           /* by P-Preferred-Service, P-Asserted-Service or Accept-Contact */
    mcx_service contact_service;         /* the only one that Contact offers */
    mcx_mime_part body;
    mcx_bytes whole; /* from its start line to the end of its body */
} mcx_sip_headers;

/* Reads the next message whose start line is anywhere in the untrusted octets, and leaves the reader behind
 * its headers. False if there is none. */
bool mcx_sip_take_message(mcx_bytes *reader, mcx_sip_headers *headers);

#endif
