/* MCData messages (TS 24.282 clause 15).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_MESSAGES_MCDATA_H
#define MCX_KEYS_MESSAGES_MCDATA_H

#include "keys/messages/elements.h"
#include "keys/messages/secured.h"

extern const mcx_grammar mcx_mcdata_grammar;

/* Appends the items of one message to an empty list. It does not recurse: what MCX_F_DATA_ORIGINAL holds,
 * and what MCX_F_DATA_CIPHERTEXT opens to, the caller parses into lists of their own. */
void mcx_mcdata_parse(mcx_bytes octets, bool is_cut, mcx_items *items);
void mcx_mcdata_parse_plaintext(const mcx_sealed *sealed, mcx_bytes plaintext, mcx_items *items);

/* Whether it is a known message without any fault. */
bool mcx_mcdata_is_valid(mcx_bytes octets);

/* By its type, whether a payload protects what a user has sent, and not signalling. */
bool mcx_mcdata_holds_content(const mcx_sealed *sealed);

/* Whether a file starts with a protected payload. Nothing outside it says so. */
bool mcx_mcdata_is_protected_file(mcx_bytes octets);

void mcx_mcdata_summarise(const mcx_items *items, GString *summary);

#endif
