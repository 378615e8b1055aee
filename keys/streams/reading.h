/* One way to open packets: key, RAND, CSB ID, CS-ID, layout and deviations.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_STREAMS_READING_H
#define MCX_KEYS_STREAMS_READING_H

#include "keys/srtp/cipher.h"
#include "keys/srtp/deviations.h"
#include "keys/store/key.h"

/* Compared and hashed as memory, so it starts zeroed and has no padding. */
typedef struct {
    mcx_key *key;
    const mcx_rand *rand; /* NULL under a MASTER row */
    uint8_t mki[MCX_LONG_MKI_LEN];
    uint32_t key_id; /* as the MKI has it, or the key's own if it does not */
    uint32_t guk_id; /* if has_guk_id */
    uint32_t csb_id;
    mcx_choices choices;
    mcx_layout layout;
    uint8_t cs_id;
    uint8_t key_len; /* of the master key that is derived */
    bool is_rtcp, has_guk_id;
    uint8_t unused;
} mcx_recipe;

typedef struct {
    mcx_recipe recipe; /* first, as it is the key of the table of readings */
    mcx_master_key master;
    mcx_cipher cipher;
} mcx_reading;

/* The master keys of one search, as most deviations leave them as they are. Starts zeroed; wipe it after. */
typedef struct {
    struct {
        mcx_recipe inputs;
        mcx_master_key master;
    } slots[64];
} mcx_master_cache;

/* Derives the keys of reading->recipe. cache may be NULL. Clearing wipes them, and is safe after a failure.
 */
bool mcx_reading_start(mcx_reading *reading, mcx_master_cache *cache);
void mcx_reading_clear(mcx_reading *reading);

/* For one from g_new. */
void mcx_reading_free(void *reading);

/* Splits the packet, if it has the MKI of this reading. */
bool mcx_reading_fits(const mcx_reading *reading, const mcx_packet *packet, mcx_trailer *trailer);

/* Tries the counter of the trailer or, when it has none, `tries` ROCs from *counter on.
 * On success sets *counter to the one that verified; out is as for mcx_cipher_open. */
bool mcx_reading_open(const mcx_reading *reading, const mcx_packet *packet, const mcx_trailer *trailer,
                      unsigned tries, uint32_t *counter, uint8_t *out);

#endif
