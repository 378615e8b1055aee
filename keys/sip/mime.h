/* The parts of a message body (RFC 2046 5.1, RFC 3261 7.4).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_SIP_MIME_H
#define MCX_KEYS_SIP_MIME_H

#include "keys/base/bytes.h"

enum {
    MCX_MIME_MAX_DEPTH = 8,
    MCX_MIME_MAX_PARTS = 256,
};

/* Views into the body. */
typedef struct {
    mcx_bytes type;       /* "application/sdp" */
    mcx_bytes parameters; /* what follows it in Content-Type */
    mcx_bytes content_id; /* without its angle brackets */
    mcx_bytes content;    /* without a transfer encoding */
    mcx_bytes as_sent;
    bool is_base64;
    GBytes *decoded; /* owns content, or NULL */
    bool unread;     /* empty, in the place of what is over a limit */
} mcx_mime_part;

/* Sets type and parameters from the value of a Content-Type header. */
void mcx_mime_set_type(mcx_mime_part *part, mcx_bytes header_value);

/* The mcx_mime_part leaves of an untrusted body in order, looking into multipart and message/sip up to the
 * limits above. A body of another type is its own one leaf. Free with g_array_unref. */
GArray *mcx_mime_leaves(const mcx_mime_part *body);

bool mcx_mime_is_over_limit(const GArray *leaves);

/* Reads a header with the lines that continue it. False at the empty line that ends the headers. */
bool mcx_take_header(mcx_bytes *reader, mcx_bytes *name, mcx_bytes *value);

/* Headers, an empty line and content. A start line passes as a header that means nothing. */
mcx_mime_part mcx_mime_entity(mcx_bytes text);

/* The URI of a From or To header's value. */
mcx_bytes mcx_sip_uri_of(mcx_bytes name_address);

#endif
