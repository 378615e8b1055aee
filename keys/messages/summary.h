/* One line that tells what a message says, such as "Floor Taken by sip:alice@example.org".
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_MESSAGES_SUMMARY_H
#define MCX_KEYS_MESSAGES_SUMMARY_H

#include "keys/messages/items.h"

/* Tells the first value of a field between two strings; a flag, only the first string and only when set. */
typedef struct {
    mcx_field field;
    const char *before, *after;
} mcx_phrase;

/* Appends the phrases whose fields are there, as printable text. The list ends with MCX_NO_FIELD. */
void mcx_summarise(GString *summary, const mcx_items *items, const mcx_phrase *phrases);

/* Appends the value of one item. A long text is shortened. */
void mcx_summarise_value(GString *summary, const mcx_item *item);

#endif
