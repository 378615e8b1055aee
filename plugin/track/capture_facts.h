/* What a capture tells about itself, its hosts, users and keys, whatever the calls.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_TRACK_CAPTURE_FACTS_H
#define MCX_PLUGIN_TRACK_CAPTURE_FACTS_H

#include "plugin/track/counters.h"
#include "plugin/track/names.h"

/* What is known under one key ID. */
typedef struct {
    uint32_t frame;       /* of its delivery, or 0 */
    const char *group;    /* names the calls under it that signalling does not */
    GPtrArray *groups;    /* all that it is for, if its parameters name any; else NULL */
    int64_t delivered_us; /* to anybody, the last time; or 0 */
} mcx_key_facts;

/* The GMKs that one user was sent. */
typedef struct {
    GHashTable *key_ids;
    int64_t first_us;
    mcx_endpoint from, to; /* of the first */

} mcx_received_keys;

typedef struct {
    mcx_links *links;
    mcx_counters *counters;
    mcx_names *names;
    GHashTable *hosts, *keys, *keys_by_user, *hosts_with_unknown_keys;
} mcx_capture_facts;

mcx_capture_facts *mcx_capture_facts_new(void);
void mcx_capture_facts_free(mcx_capture_facts *facts);

/* These return whether they taught it anything. Strings are the log's. */
bool mcx_note_register(mcx_capture_facts *facts, const mcx_origin *origin);
bool mcx_note_key(mcx_capture_facts *facts, uint32_t key_id, uint32_t frame, const char *group);
bool mcx_note_key_group(mcx_capture_facts *facts, uint32_t key_id, const char *group);
bool mcx_note_gmk_delivery(mcx_capture_facts *facts, const mcx_gmk_delivery *delivery);

/* A client sends REGISTER and, unlike a proxy, never receives it. */
bool mcx_is_client(const mcx_capture_facts *facts, const mcx_endpoint *host);

/* Never NULL. */
const mcx_key_facts *mcx_facts_of_key(const mcx_capture_facts *facts, uint32_t key_id);

/* NULL unless the capture holds deliveries to this user, and each of them is known. */
const mcx_received_keys *mcx_keys_received_by(const mcx_capture_facts *facts, const char *user,
                                              const mcx_endpoint *host);

#endif
