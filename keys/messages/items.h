/* A parsed message: the list of its values and faults in wire order, each at its depth in a tree.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_MESSAGES_ITEMS_H
#define MCX_KEYS_MESSAGES_ITEMS_H

#include "keys/base/findings.h"
#include "keys/messages/fields.h"

enum {
    MCX_MAX_ITEM_DEPTH = 4
};

typedef struct {
    mcx_field field;
    unsigned depth;      /* from 0. An item belongs to the last one before it that is less deep */
    mcx_bytes octets;    /* a view into the message */
    uint64_t number;     /* under the field's mask. Of MCX_F_FAULT, the mcx_finding */
    const char *meaning; /* static: the name of the number, or the title of a group; or NULL */
    char *text;          /* a value that is not on the wire as such, or the text of a fault; or NULL */
    void *detail;        /* what the parser's header says for this field, or NULL */
} mcx_item;

/* Owns the text and detail of its items. A pointer to an item is valid until the next one is added. */
typedef struct {
    GArray *list;
    unsigned depth; /* of the next item */
} mcx_items;

mcx_items *mcx_items_new(void);
void mcx_items_free(mcx_items *items);

static inline size_t mcx_item_count(const mcx_items *items)
{
    return items->list->len;
}

static inline mcx_item *mcx_item_at(const mcx_items *items, size_t index)
{
    return &g_array_index(items->list, mcx_item, index);
}

/* The first item of this field, or NULL. */
mcx_item *mcx_find_item(const mcx_items *items, mcx_field field);

/* Whether there is a fault at this index or later. */
bool mcx_has_fault(const mcx_items *items, size_t from);

/* The value of a text item. */
mcx_bytes mcx_item_text(const mcx_item *item);

/* The value of a latitude or longitude. */
double mcx_item_degrees(const mcx_item *item);

/* --- For parsers --- */

/* Reads a value from the front of *reader. False if it does not fit; the caller then drops its items. */
typedef bool (*mcx_decoder)(mcx_items *items, mcx_bytes *reader, mcx_field field);

mcx_item *mcx_add(mcx_items *items, mcx_field field, mcx_bytes octets);
void mcx_add_text(mcx_items *items, mcx_field field, mcx_bytes octets, const char *text);

/* The fault is on the last item, or on the message if there is none at this depth. */
void mcx_add_fault(mcx_items *items, mcx_finding finding, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* Takes all that is left, if anything, as undecoded octets. */
void mcx_add_rest(mcx_items *items, mcx_bytes *reader);

/* Keeps only the first count items. */
void mcx_drop_items(mcx_items *items, size_t count);

/* The plain decoder: as many octets as the field has, or else all. An empty value adds no item. */
bool mcx_read(mcx_items *items, mcx_bytes *reader, mcx_field field);

/* As mcx_read, and gives the number. */
bool mcx_read_number(mcx_items *items, mcx_bytes *reader, mcx_field field, uint64_t *number);

/* A length of width octets, then the value. */
bool mcx_read_counted(mcx_items *items, mcx_bytes *reader, size_t width, mcx_field field);

/* The two decoders of TS 23.032 clause 6. They ignore field. */
bool mcx_read_coordinates(mcx_items *items, mcx_bytes *reader, mcx_field field);
bool mcx_read_altitude(mcx_items *items, mcx_bytes *reader, mcx_field field);

#endif
