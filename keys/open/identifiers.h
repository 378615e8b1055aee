/* The identifiers that a party of an I_MESSAGE may have. Private to keys/open.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_OPEN_IDENTIFIERS_H
#define MCX_KEYS_OPEN_IDENTIFIERS_H

#include "keys/open/identity.h"

enum {
    MCX_MAX_CANDIDATES = 48
};

typedef enum {
    MCX_BY_THE_STANDARD, /* the one that a conforming receiver takes */
    MCX_BY_ARITHMETIC,   /* of another key period */
    MCX_BY_KEY_SET,      /* only a loaded key set suggests it */
} mcx_candidate_source;

typedef struct {
    mcx_identifier identifier;
    mcx_candidate_source source;
    mcx_key_periods guessed_periods; /* to remember if this one verifies */
} mcx_candidate;

/* Likeliest first. Only forms are left to try. */
typedef struct {
    mcx_keyring *keyring;
    const mcx_mikey *message;
    const mcx_mikey_party *party;
    mcx_kms *kms; /* or NULL */
    size_t count;
    mcx_candidate all[MCX_MAX_CANDIDATES];
} mcx_candidates;

/* seen_us is the time of the capture. hint is what opened the message, or NULL. */
void mcx_list_candidates(mcx_candidates *list, mcx_keyring *keyring, const mcx_mikey *message,
                         const mcx_mikey_party *party, int64_t seen_us, const mcx_identifier *hint);

/* NULL if the identifier has no such form. */
GBytes *mcx_identifier_octets(const mcx_candidates *list, const mcx_identifier *identifier,
                              mcx_uid_form form);

/* For one that verified: adds what its key set says about its key period and its origin. */
void mcx_describe_identifier(const mcx_candidates *list, mcx_identifier *identifier);

/* False if the party's identifier may be missing from the list, so that a failure proves nothing. */
bool mcx_candidates_are_complete(const mcx_candidates *list);

#endif
