/* The I_MESSAGEs of a capture. Each is opened once, however often it is sent or shown.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_OPEN_DELIVERY_H
#define MCX_KEYS_OPEN_DELIVERY_H

#include "keys/mikey/parameters.h"
#include "keys/open/carrier.h"
#include "keys/open/identity.h"
#include "keys/store/store.h"

typedef struct mcx_deliveries mcx_deliveries;

typedef struct {
    mcx_mikey message; /* first, for mcx_delivery_of */
    mcx_deliveries *owner;
    mcx_origin origin; /* of its first frame */
    mcx_carrier carrier;
    const char *group; /* as its GKTP document says, or NULL */

    bool is_put_off; /* nothing below is known yet */
    mcx_decapsulation sakke;
    mcx_verification signature;

    mcx_key *key;       /* out of SAKKE, or the table's key that fits; NULL while it is closed */
    bool key_confirmed; /* something proves that this message holds that key */
    mcx_salt_form salt_form;
    bool duplicate_id, rand_differs;

    GBytes *parameters_plaintext; /* NULL unless they are protected and verified */
    bool has_parameters;          /* they could be read, from that plaintext or in clear */
    mcx_key_parameters parameters;
} mcx_delivery;

/* Free them before the store, and after all else that uses it. */
mcx_deliveries *mcx_deliveries_new(mcx_store *store);
void mcx_deliveries_free(mcx_deliveries *deliveries);

/* Gives the store what a binary message holds, and retries it when key material arrives that may fit.
 * A message that was added before is only returned. */
const mcx_delivery *mcx_deliveries_add(mcx_deliveries *deliveries, GBytes *octets, const mcx_origin *origin,
                                       mcx_carrier carrier, const char *group);

/* While they may wait, messages that need SAKKE are put off, and all after them. mcx_deliveries_catch_up
 * opens them together, as does a message that is added when they may not. */
void mcx_deliveries_let_wait(mcx_deliveries *deliveries, bool may_wait);
size_t mcx_deliveries_put_off(const mcx_deliveries *deliveries);
void mcx_deliveries_catch_up(mcx_deliveries *deliveries);

/* After a key table was read again, looks for the keys of the messages that are closed. */
void mcx_deliveries_match_again(mcx_deliveries *deliveries);

/* Of mcx_delivery, in order. */
const GPtrArray *mcx_all_deliveries(const mcx_deliveries *deliveries);

/* The delivery of a message that the store refers to. */
const mcx_delivery *mcx_delivery_of(const mcx_mikey *message);

/* The kind of key that the message holds. */
mcx_purpose mcx_delivery_kind(const mcx_delivery *delivery);

#endif
