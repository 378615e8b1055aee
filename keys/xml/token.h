/* Keeping access tokens out of what is shown.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_XML_TOKEN_H
#define MCX_KEYS_XML_TOKEN_H

#include "keys/base/bytes.h"

/* Whether an element of this name holds an access token: mcptt-access-token and its like. */
bool mcx_xml_names_token(mcx_bytes name);

/* The MC service ID that a JSON Web Token claims (TS 33.180 B.2.2), or NULL. Free with g_free. */
char *mcx_token_owner(const char *token);

#endif
