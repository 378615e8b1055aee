/* The messages and fields of each control protocol, as tables.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_MESSAGES_CONTROL_PROTOCOLS_H
#define MCX_KEYS_MESSAGES_CONTROL_PROTOCOLS_H

#include "keys/messages/items.h"

enum {
    MCX_ACK_BIT = 0x10,
    MCX_SUBTYPE_MASK = 0x1f,
};

/* Marks on the rows of the tables. */
enum {
    MCX_MAY_ASK_ACK = 1, /* of a message: the first bit of its subtype is the ack bit */
    MCX_UNCONFIRMED = 2, /* known from implementations only, so a misfit is no more than a note */
};

/* A list of these ends with a NULL title. */
typedef struct {
    uint8_t subtype;
    unsigned marks;
    const char *title;
    const char *link; /* the word between the title and the user or group that it names, or NULL */
    const mcx_value_name *causes;
    const char *needs; /* the IDs of the fields without which it says nothing, as in "10 12"; or NULL */
} mcx_control_type;

/* A list of these ends with a NULL title. Rows with the same ID are tried in order. */
typedef struct {
    uint8_t id;
    unsigned marks;
    const char *title;
    mcx_decoder decoder; /* reads first */
    mcx_field first;
    mcx_field second; /* a plain value that follows, or MCX_NO_FIELD */
    unsigned spare;   /* octets at the end */
} mcx_control_field;

typedef struct {
    const char *name;    /* of the APP packet */
    const char *service; /* for a Protocol column */
    const char *title, *clause;
    bool is_bearer_control;
    const mcx_control_type *types;
    const mcx_control_field *fields[2]; /* its own, then those it shares. None if the body is not fields */
} mcx_control_protocol;

/* Ends with a NULL name. */
extern const mcx_control_protocol mcx_control_protocols[];

/* Both give NULL for what is unknown. subtype has all five bits. */
const mcx_control_protocol *mcx_control_protocol_named(mcx_bytes name);
const mcx_control_type *mcx_control_type_of(const mcx_control_protocol *protocol, uint8_t subtype);

/* The row for this ID that follows previous, or the first one if that is NULL. NULL if there is none. */
const mcx_control_field *mcx_control_field_of(const mcx_control_protocol *protocol, uint8_t id,
                                              const mcx_control_field *previous);

/* Today's ID of a field that MCPT numbered from 102 in the first version of Release 13. Others stay. */
uint8_t mcx_current_field_id(const mcx_control_protocol *protocol, uint8_t id);

#endif
