/* Tries one set of deviations on a packet. Private to keys/streams.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_STREAMS_TRIAL_H
#define MCX_KEYS_STREAMS_TRIAL_H

#include "keys/streams/search.h"

/* How widely to look for talkers and ROCs. It shrinks as the deviations multiply. */
typedef struct {
    unsigned likely_users, rocs;
    bool all_users, unplaced, counter_mode;
} mcx_reach;

typedef struct {
    const mcx_search_request *request;
    mcx_reach reach;
    unsigned needs; /* the MCX_ONLY_ conditions of the choices */
    mcx_reading reading;
    mcx_trailer trailer;
    uint32_t counter;
    bool borrowed_rand; /* the recipe's RAND is not yet one of its key's */
    mcx_master_cache masters;
} mcx_trial;

/* On success, the recipe and the counter of the trial are those that verified. */
bool mcx_try_choices(mcx_trial *t, const mcx_choices *choices, mcx_reach how_far);

#endif
