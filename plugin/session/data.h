/* What is known of the connections and files of MCData.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_SESSION_DATA_H
#define MCX_PLUGIN_SESSION_DATA_H

#include "keys/base/origin.h"
#include "keys/sip/msrp.h"

typedef struct mcx_data_facts mcx_data_facts;

mcx_data_facts *mcx_data_facts_new(void);
void mcx_data_facts_free(mcx_data_facts *facts);

/* From Mission Critical SDP. */
void mcx_add_msrp_path(mcx_data_facts *facts, uint64_t path, uint32_t frame);
bool mcx_has_msrp_paths(const mcx_data_facts *facts, uint32_t frame);

/* First pass: takes a connection for ours from this frame on, if the message shows that it is.
 * origin->part tells connections between the same ends apart. */
void mcx_consider_connection(mcx_data_facts *facts, const mcx_origin *origin, const mcx_msrp *message);

/* The answer is the same on every pass. */
bool mcx_is_our_connection(const mcx_data_facts *facts, const mcx_origin *origin);

/* First pass. A message is unfinished from its first octets until it is whole or aborted. */
void mcx_start_transfer(mcx_data_facts *facts, const mcx_origin *origin, mcx_bytes message_id);
void mcx_finish_transfer(mcx_data_facts *facts, const mcx_origin *origin, mcx_bytes message_id);
bool mcx_starts_unfinished_transfer(const mcx_data_facts *facts, uint32_t frame);

/* The URLs that FD signalling offers. They are compared by mcx_path_of_url. */
void mcx_add_file_url(mcx_data_facts *facts, mcx_bytes url);
bool mcx_has_file_urls(const mcx_data_facts *facts);
bool mcx_is_file_url(const mcx_data_facts *facts, mcx_bytes url);

#endif
