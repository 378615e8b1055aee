/* KMS responses (TS 33.180 annex D).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_KEYFILE_KMS_H
#define MCX_KEYS_KEYFILE_KMS_H

#include "keys/keyfile/problem.h"
#include "keys/store/kms_material.h"

/* What a sink is given is valid during the callback only. */
typedef struct {
    void (*certificate)(void *context, const mcx_kms_certificate *certificate);
    void (*key_set)(void *context, const mcx_key_set *key_set);
    void (*transport_key)(void *context, const mcx_transport_key *key); /* a NewTransportKey */
    mcx_problem_fn problem;
    void *context;
} mcx_kms_sink;

/* Whether a key file is XML rather than a key table, in any encoding. */
bool mcx_is_xml(mcx_bytes file);

/* Reads an untrusted document: each part that is whole loads, whatever the others are.
 * transport_keys holds mcx_transport_key pointers, and the sink may add to it.
 * Returns false if something stayed wrapped, so that another transport key would be worth a second call. */
bool mcx_kms_parse(mcx_bytes document, const GPtrArray *transport_keys, const mcx_kms_sink *sink);

#endif
