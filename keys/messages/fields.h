/* The table of fields.def as C.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_MESSAGES_FIELDS_H
#define MCX_KEYS_MESSAGES_FIELDS_H

#include "keys/base/bytes.h"

typedef enum {
    MCX_NO_FIELD, /* ends a list of fields */
#define MCX_FIELD(name, ...) MCX_F_##name,
#include "keys/messages/fields.def"
#undef MCX_FIELD
    MCX_FIELD_COUNT
} mcx_field;

typedef enum {
    MCX_FORM_GROUP, /* has no value of its own */
    MCX_FORM_NUMBER,
    MCX_FORM_HEX,
    MCX_FORM_FLAG,
    MCX_FORM_TEXT,
    MCX_FORM_USER, /* text that is an MC service user ID */
    MCX_FORM_BYTES,
    MCX_FORM_TIME, /* Unix seconds */
    MCX_FORM_UUID,
    MCX_FORM_ADDRESS,
    MCX_FORM_DEGREES,
} mcx_form;

/* A list of these ends with a NULL name. */
typedef struct {
    uint32_t value;
    const char *name;
} mcx_value_name;

typedef struct {
    const char *filter, *label;
    mcx_form form;
    unsigned width; /* in octets; 0 for any length */
    uint32_t mask;  /* 0 for all bits */
    const mcx_value_name *names;
} mcx_field_info;

extern const mcx_field_info mcx_fields[MCX_FIELD_COUNT];

/* NULL if the list, which may itself be NULL, has no such value. */
const char *mcx_name_of(const mcx_value_name *names, uint64_t value);

#endif
