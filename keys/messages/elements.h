/* Reads the information elements that MONP and MCData messages are made of (TS 24.379 and TS 24.282, 15.2.1).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_MESSAGES_ELEMENTS_H
#define MCX_KEYS_MESSAGES_ELEMENTS_H

#include "keys/messages/items.h"

enum {
    MCX_MAX_OPTIONAL_ELEMENTS = 512, /* of one message, which has at most 255 payloads */
};

typedef enum {
    MCX_ELEMENT_T,    /* the identifier alone */
    MCX_ELEMENT_HALF, /* the identifier in the high nibble, the value in the low one */
    MCX_ELEMENT_TV,   /* the identifier, then as many octets as the field has */
    MCX_ELEMENT_TLV,  /* the identifier, a length of two octets, the value */
} mcx_element_format;

/* An optional element. A list of these ends with MCX_NO_FIELD. */
typedef struct {
    uint8_t iei;
    mcx_element_format format;
    mcx_field field;
    mcx_decoder decoder; /* is given the value alone; NULL for a plain one */
} mcx_element;

/* A list of these ends with type 0. A field of any length has two octets of length in front. */
typedef struct {
    uint8_t type;
    mcx_field mandatory[10];
} mcx_message_layout;

typedef struct {
    const mcx_message_layout *layouts;
    const mcx_element *optional; /* taken in any message and order, as later releases add to them */
    mcx_finding malformed, unknown;
} mcx_grammar;

/* A message that is being read. */
typedef struct {
    const mcx_grammar *grammar;
    mcx_items *items;
    mcx_bytes rest;
    bool is_cut; /* by the capture, so that running out of octets is not the sender's fault */
} mcx_element_reader;

/* Reads all that follows the type octet. */
void mcx_read_message(mcx_element_reader *reader, uint8_t type);
void mcx_read_optional_elements(mcx_element_reader *reader);

/* Reports that the octets end before what is named does, and takes the rest as undecoded. */
void mcx_ran_out(mcx_element_reader *reader, const char *what);

#endif
