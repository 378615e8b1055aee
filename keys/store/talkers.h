/* The User Salt, which gives each talker of a group a key of their own (TS 33.180 7.4.2, F.1.3).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_STORE_TALKERS_H
#define MCX_KEYS_STORE_TALKERS_H

#include "keys/store/users.h"

enum {
    /* Up to here each user is indexed at once, and tried in every form. Beyond, likely users go first, so
     * that a capture with many groups and many users does not cost their product. */
    MCX_SMALL_LAB = 256
};

typedef enum {
    MCX_SALT_STANDARD,
    MCX_SALT_UNMASKED,
    MCX_SALT_TRAILING_NUL,
    MCX_SALT_NO_SCHEME,
    MCX_SALT_FORM_COUNT,
} mcx_salt_form;

/* GUK-ID = GMK-ID xor User Salt. */
uint32_t mcx_user_salt(mcx_bytes gmk, const char *uri, mcx_salt_form form);

/* What a sender that uses this form does, as the end of a sentence. */
const char *mcx_salt_form_text(mcx_salt_form form);

typedef struct {
    const char *uri; /* NULL if no known user fits, or more than one does */
    mcx_salt_form form;
} mcx_talker;

/* The User Salts of the known users under one GMK, computed as they are needed. */
typedef struct mcx_talkers mcx_talkers;

mcx_talkers *mcx_talkers_new(void);
void mcx_talkers_free(mcx_talkers *talkers);

mcx_talker mcx_talkers_find(mcx_talkers *talkers, mcx_bytes gmk, const mcx_users *users, uint32_t salt);

#endif
