/* The queue that retries what waited for a new fact.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_STORE_WAITING_H
#define MCX_KEYS_STORE_WAITING_H

#include "keys/base/bytes.h"

typedef struct mcx_waiting mcx_waiting;

/* What a fact is about: a key ID, a name, or one of the values below. */
typedef uint64_t mcx_topic;

/* A GMK whose ID is unknown, or a RAND whose GMK is. */
#define MCX_TOPIC_UNPLACED (UINT64_C(1) << 32)

/* For a URI or a UID. Two names may share a topic, which costs a needless retry at worst. */
mcx_topic mcx_topic_of(mcx_bytes name);

mcx_waiting *mcx_waiting_new(void);
void mcx_waiting_free(mcx_waiting *waiting);

/* retry is queued at each later fact on this topic, so it must be quick once it has nothing left to do. */
void mcx_wait_for(mcx_waiting *waiting, mcx_topic topic, void (*retry)(void *), void *data);

void mcx_announce_fact(mcx_waiting *waiting, mcx_topic topic);

/* How often a topic was announced. */
unsigned mcx_announcements(const mcx_waiting *waiting, mcx_topic topic);

/* Runs the queued retries, and those that they cause. Does nothing when called from one. */
void mcx_waiting_run(mcx_waiting *waiting);

#endif
