/* Looks for the reading that opens a packet: the standard first, then deviations alone and in pairs.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_STREAMS_SEARCH_H
#define MCX_KEYS_STREAMS_SEARCH_H

#include "keys/sip/sdp.h"
#include "keys/store/store.h"
#include "keys/streams/reading.h"

typedef enum {
    MCX_SEARCH_QUICK,    /* no deviations but the sender's known ones, and the likeliest talkers */
    MCX_SEARCH_SINGLES,  /* each deviation alone */
    MCX_SEARCH_FULL,     /* and in pairs */
    MCX_SEARCH_THOROUGH, /* with more talkers and more ROCs */
} mcx_search_effort;

typedef struct {
    mcx_store *store;
    const mcx_packet *packet;
    mcx_search_effort effort;
    mcx_service service;
    uint32_t roc;                       /* the estimate, for a packet that carries none */
    bool recognised;                    /* the stream is Mission Critical, so keys are worth trying blind */
    bool names_known_key;               /* the trailer holds the ID of a key in the store, so they are not */
    size_t first_user;                  /* those before it were tried on this stream's short MKI already */
    const mcx_choices *last_deviations; /* the last deviations of this sender, or NULL */
    GPtrArray *standard;                /* gets the first few standard readings that fail; or NULL */
    uint8_t *scratch;                   /* has room for the packet */
} mcx_search_request;

/* On success sets *recipe and *counter (the ROC or SRTCP index), and gives the store what the packet proved:
 * the ID of a GMK, or whose RAND an unplaced one is. */
bool mcx_search(const mcx_search_request *request, mcx_recipe *recipe, uint32_t *counter);

/* The CS-IDs that the standard allows for a key in a service, as a bit set; 0 where it is silent. */
unsigned mcx_allowed_cs_ids(const mcx_key *key, mcx_service service);

#endif
