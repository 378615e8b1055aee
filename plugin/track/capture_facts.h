/* What a capture tells about itself and its hosts, whatever the calls: which packets it lost, who is a
 * client, and when keys came. SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_TRACK_CAPTURE_FACTS_H
#define MCX_PLUGIN_TRACK_CAPTURE_FACTS_H

#include "keys/base/origin.h"

typedef struct mcx_capture_facts mcx_capture_facts;

mcx_capture_facts *mcx_capture_facts_new(void);
void mcx_capture_facts_free(mcx_capture_facts *facts);

/* These three return whether they taught it anything. */
bool mcx_note_srtcp_index(mcx_capture_facts *facts, const mcx_origin *origin, uint32_t ssrc, uint32_t index);
bool mcx_note_register(mcx_capture_facts *facts, const mcx_origin *origin);
bool mcx_note_key(mcx_capture_facts *facts, uint32_t key_id, uint32_t frame, const char *group);

/* Whether SRTCP indexes from one host to the other are known, so that a loss would show. */
bool mcx_counts_packets(const mcx_capture_facts *facts, const mcx_endpoint *src, const mcx_endpoint *dst);

/* Whether the capture may lack an SRTCP packet that one host sent to the other in this time. */
bool mcx_lost_packet(const mcx_capture_facts *facts, const mcx_endpoint *src, const mcx_endpoint *dst,
                     int64_t from_us, int64_t to_us);

/* A client sends REGISTER and, unlike a proxy, never receives it. */
bool mcx_is_client(const mcx_capture_facts *facts, const mcx_endpoint *host);

/* Whether a packet that was closed in this frame has been opened since. */
bool mcx_opened_later(const mcx_capture_facts *facts, uint32_t key_id, uint32_t frame);

/* The pointer that was given with the key, or NULL. */
const char *mcx_group_of_key(const mcx_capture_facts *facts, uint32_t key_id);

#endif
