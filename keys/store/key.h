/* One key of the store, with all that is known about it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_STORE_KEY_H
#define MCX_KEYS_STORE_KEY_H

#include "keys/base/crypto.h"
#include "keys/base/origin.h"
#include "keys/base/purpose.h"

struct mcx_mikey;
struct mcx_talkers;

/* A RAND of a key. */
typedef struct {
    mcx_bytes octets;
    uint32_t frame;                  /* of the first I_MESSAGE that had it; 0 if only a table did */
    const struct mcx_mikey *message; /* that I_MESSAGE, or NULL */
} mcx_rand;

/* What the key parameters said in one frame (TS 33.180 E.6). */
typedef struct {
    uint32_t frame;
    int64_t time_us;
    bool revoked;
    uint64_t activation, expiry; /* Unix seconds; 0 for at once, and for never */
} mcx_key_state;

/* Owned by the store, and valid as long as it is. Strings are NULL when unknown. */
typedef struct {
    mcx_purpose kind;
    bool has_id; /* false for a GMK whose recipient is hidden, until a packet or a user tells its ID */
    uint32_t id;
    uint32_t guk_id_in_row; /* what its row has in place of the ID; or 0 */
    mcx_secret secret;

    /* A MASTER row: secret is the SRTP master key, and there is no RAND. */
    bool is_master;
    mcx_secret mki, master_salt;

    const char *source; /* "file:line", or NULL if the key came out of SAKKE */
    bool is_from_log;
    const char *rand_source;    /* if a log had the RAND, and not the key */
    const char *key_set_source; /* if a log had the key set that opened its I_MESSAGE */
    uint32_t frame;             /* first delivery; 0 if the capture has none */
    const char *name, *owner, *group;
    GPtrArray *rands; /* of mcx_rand */
    GArray *states;   /* of mcx_key_state, in frame order; or NULL */

    GArray *recipients; /* GMK: the GUK-IDs (uint32_t) of the first few members that it was sent to */
    struct mcx_talkers *talkers;

    bool verified;         /* it passed SAKKE's final check, or some tag verified under it */
    uint32_t first_opened; /* the first SRTP or SRTCP frame that it opened, or 0 */
    uint32_t failures;     /* packets with its ID that did not verify */
} mcx_key;

typedef enum {
    MCX_KEY_VALID,
    MCX_KEY_IS_REVOKED,
    MCX_KEY_IS_EARLY,
    MCX_KEY_IS_LATE,
} mcx_key_validity;

/* Judges a use of the key by the parameters that were in force at that frame, and sets *state to them.
 * in_use_since is the frame from which this sender has used the key. */
mcx_key_validity mcx_key_validity_at(const mcx_key *key, const mcx_origin *use, uint32_t in_use_since,
                                     const mcx_key_state **state);

#endif
