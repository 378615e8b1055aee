/* What device logs hold that may be a key, a RAND or a salt. A tag decides which, so nothing is guessed.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_STORE_CLUES_H
#define MCX_KEYS_STORE_CLUES_H

#include "keys/base/crypto.h"

enum {
    MCX_MAX_CLUES = 1000000,
    MCX_MAX_MENTIONS = 4000000, /* further ones are passed over, which costs only time */
};

/* What one trial costs, in about the time of an HMAC. */
enum {
    MCX_COST_OF_HMAC = 1,
    MCX_COST_OF_PAYLOAD = 3,
    MCX_COST_OF_MASTER_KEY = 4,
    MCX_COST_OF_DERIVATION = 8,
};

typedef struct mcx_clues mcx_clues;

typedef struct {
    uint32_t line; /* counted on through all logs */
    uint8_t len;
    bool is_repeat;
    uint8_t octets[MCX_MAX_KEY_LEN];
} mcx_clue;

static inline mcx_bytes mcx_clue_view(const mcx_clue *clue)
{
    return (mcx_bytes){ clue->octets, clue->len };
}

static inline bool mcx_clue_may_be_key(const mcx_clue *clue)
{
    return clue->len == 16 || clue->len == 32;
}

mcx_clues *mcx_clues_new(void);
void mcx_clues_free(mcx_clues *clues);

/* Lines count from 1 in each log, and come in order. name lives as long as the clues. */
void mcx_clues_start_log(mcx_clues *clues, const char *name);
/* False over the limit. */
bool mcx_clues_add(mcx_clues *clues, uint32_t line, mcx_bytes octets);
/* Notes a number that may be a key ID. */
void mcx_clues_mention(mcx_clues *clues, uint32_t line, uint32_t id);
/* Forgets the log that was started last. */
void mcx_clues_drop_log(mcx_clues *clues);

/* Of mcx_clue. */
const GArray *mcx_all_clues(const mcx_clues *clues);

/* "device.log:12". Free with g_free. */
char *mcx_clue_source(const mcx_clues *clues, const mcx_clue *clue);

typedef enum {
    MCX_NO_PARTNER,
    MCX_WITH_RAND,
    MCX_WITH_SALT,
} mcx_partner_kind;

/* One search. It is made once for its function and subject. */
typedef struct {
    bool (*fits)(void *context, const mcx_clue *clue, const mcx_clue *partner);
    void *context;
    uint64_t subject;
    uint32_t key_id;
    unsigned cost;
    mcx_partner_kind partner; /* from the nearby lines */
} mcx_hunt;

/* Each returns the clue that fits, or NULL. The first looks near the mentions of the key ID, and the second
 * everywhere, as long as the budget lasts. */
const mcx_clue *mcx_hunt_nearby(mcx_clues *clues, const mcx_hunt *hunt);
const mcx_clue *mcx_hunt_everywhere(mcx_clues *clues, const mcx_hunt *hunt);

static inline const mcx_clue *mcx_hunt_for(mcx_clues *clues, const mcx_hunt *hunt)
{
    const mcx_clue *found = mcx_hunt_nearby(clues, hunt);

    return found ? found : mcx_hunt_everywhere(clues, hunt);
}

/* Takes from the budget. False, from then on, if too little is left. */
bool mcx_clues_spend(mcx_clues *clues, uint64_t cost);
bool mcx_clues_ran_out(const mcx_clues *clues);

#endif
