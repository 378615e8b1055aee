/* The value of an MCData Payload element (TS 24.282 15.2).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_MESSAGES_CONTENT_H
#define MCX_KEYS_MESSAGES_CONTENT_H

#include "keys/messages/items.h"

/* Reads the content type and the data. Data that does not fit its type is taken as bytes.
 * False only for an empty value. */
bool mcx_read_content(mcx_items *items, mcx_bytes value);

#endif
