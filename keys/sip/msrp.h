/* The requests and responses of MSRP (RFC 4975 clauses 7 and 9).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_SIP_MSRP_H
#define MCX_KEYS_SIP_MSRP_H

#include "keys/sip/mime.h"

typedef enum {
    MCX_MSRP_FOREIGN, /* the octets do not start as MSRP does */
    MCX_MSRP_PARTIAL, /* the end-line is still to come */
    MCX_MSRP_WHOLE,
} mcx_msrp_extent;

/* Views into the octets. Of a partial one, what its whole lines say. */
typedef struct {
    mcx_bytes transaction;
    mcx_bytes method; /* empty in a response */
    unsigned status;  /* of a response, or in the Status of a REPORT; else 0 */
    mcx_bytes message_id;
    uint64_t to_path, from_path; /* by mcx_msrp_path */
    mcx_mime_part body;
    uint64_t offset;     /* of the body in its message, from 0 */
    uint64_t end, total; /* of the body and of the message; 0 if not told */
    bool has_bad_range;
    bool is_last, is_aborted;
    size_t len; /* to the end of the end-line */
} mcx_msrp;

mcx_msrp_extent mcx_msrp_parse(mcx_bytes octets, mcx_msrp *msrp);

/* To the end of its end-line, or 0 if that is not known. */
uint64_t mcx_msrp_octets_owed(const mcx_msrp *partial);

/* Stands for the end of a path, which names a session on one device. Relays come before it. 0 for none. */
uint64_t mcx_msrp_path(mcx_bytes uris);

#endif
