/* SAKKE with the keys of receivers, whose precomputed tables are kept up to a limit.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_STORE_RECEIVERS_H
#define MCX_KEYS_STORE_RECEIVERS_H

#include "keys/sakke/sakke.h"
#include "keys/sakke/uid.h"

typedef struct mcx_receivers mcx_receivers;

/* The arguments and results of one mcx_sakke_decapsulate. It owns its identifiers. */
typedef struct {
    mcx_bytes rsk, master_secret; /* one of them; a master secret goes with one identifier */
    GBytes *identifiers[MCX_UID_FORM_COUNT];
    size_t count;
    mcx_bytes data, public_key;

    int found; /* the index of an identifier, or -1 */
    mcx_secret key;
    unsigned quirks;
} mcx_sakke_trial;

mcx_receivers *mcx_receivers_new(void);
void mcx_receivers_free(mcx_receivers *receivers);

/* Any number of threads may call this at once. */
void mcx_receivers_try(mcx_receivers *receivers, mcx_sakke_trial *trial);

/* An order in which the trials that need the same table are neighbours, for which it gives 0. */
int mcx_compare_receivers(const mcx_sakke_trial *a, const mcx_sakke_trial *b);
bool mcx_sakke_trials_are_alike(const mcx_sakke_trial *a, const mcx_sakke_trial *b);
void mcx_sakke_trial_clear(mcx_sakke_trial *trial);

#endif
