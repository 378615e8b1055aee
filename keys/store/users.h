/* The URIs met in keys and signalling: the candidates for talkers, hidden identities and XML keys.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_STORE_USERS_H
#define MCX_KEYS_STORE_USERS_H

#include "keys/base/bytes.h"

enum {
    MCX_MAX_URI_LEN = 1024,
    MCX_MAX_USERS = 1000000,
    MCX_LIKELY_USERS = 16,
};

typedef struct mcx_users mcx_users;

mcx_users *mcx_users_new(void);
void mcx_users_free(mcx_users *users);

/* Adds the URI if it is new, and makes it the likeliest. Returns the stored string, or NULL for one that is
 * empty, is not printable UTF-8 or is over a limit. */
const char *mcx_users_mention(mcx_users *users, mcx_bytes uri);

/* In order of arrival, so a caller can go on from where it stopped. */
size_t mcx_users_count(const mcx_users *users);
const char *mcx_users_at(const mcx_users *users, size_t index);

/* By their last mention, from rank 0. NULL past the end, or past MCX_LIKELY_USERS. */
const char *mcx_users_likely(const mcx_users *users, size_t rank);

/* For such a list of the latest few: an item that is new pushes the last one out. */
void mcx_move_to_front(const void **list, size_t len, const void *item);

#endif
