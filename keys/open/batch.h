/* The mathematics of many I_MESSAGEs at once: on all cores, and with each table of a receiver built once.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_OPEN_BATCH_H
#define MCX_KEYS_OPEN_BATCH_H

#include "keys/open/delivery.h"

typedef struct {
    mcx_delivery *delivery;
    mcx_sakke_trial trial;
} mcx_batch_job;

/* Makes the trial of each mcx_batch_job and checks its signature. Nothing else changes, so what follows from
 * the results can be drawn in frame order, as if they had come one by one. */
void mcx_run_batch(mcx_keyring *keyring, GArray *jobs);

#endif
