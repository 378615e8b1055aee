/* What an MCData message means to its users: content, and the facts that go with it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_MESSAGES_PIECES_H
#define MCX_KEYS_MESSAGES_PIECES_H

#include "keys/messages/items.h"

typedef enum {
    MCX_PIECE_FACTS, /* signalling or a notification, without content */
    MCX_PIECE_TEXT,
    MCX_PIECE_OFFER, /* the URL of a file */
    MCX_PIECE_FILE,
    MCX_PIECE_BINARY, /* also a location or a status */
    MCX_PIECE_KINDS,
} mcx_piece_kind;

typedef enum {
    MCX_OVER_HTTP,
    MCX_OVER_SIP,
    MCX_OVER_MSRP,
    MCX_OVER_MONP,
    MCX_TRANSPORTS,
} mcx_transport;

/* What is known of a message's arrival. A later one outweighs an earlier one. */
typedef enum {
    MCX_RECEIPT_NONE,
    MCX_RECEIPT_ACCEPTED, /* by the next hop */
    MCX_RECEIPT_DELIVERED,
    MCX_RECEIPT_UNDELIVERED,
    MCX_RECEIPT_REFUSED,
    MCX_RECEIPTS,
} mcx_receipt;

/* Views into a message. What it does not tell is empty. */
typedef struct {
    mcx_piece_kind kind;
    bool is_closed; /* it has content that did not open */
    mcx_bytes content;
    mcx_bytes conversation, message_id;
    mcx_bytes sender, target; /* the target is a user or a group */
    mcx_bytes file_name;
    const char *notice;  /* what a notification reports; static */
    mcx_receipt receipt; /* what that amounts to */
} mcx_piece;

/* Adds what one layer of a message tells to what those around it did. */
void mcx_piece_add_facts(mcx_piece *piece, const mcx_items *items);

/* Sets kind and content from the next payload at or after *index. False if there is none. */
bool mcx_piece_take_content(mcx_piece *piece, const mcx_items *items, size_t *index);

/* The name in a file-selector (RFC 5547 5) anywhere in the text, still percent-encoded. */
mcx_bytes mcx_file_name_in(mcx_bytes text);

/* The path and query of a URL, by which HTTP asks for it. */
mcx_bytes mcx_path_of_url(mcx_bytes url);

/* A name for an exported file, from a prefix and the letters and digits of an untrusted name. Free with
 * g_free. */
char *mcx_safe_file_name(const char *prefix, mcx_piece_kind kind, mcx_bytes name);

#endif
