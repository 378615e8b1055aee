/* What the files records*.c share.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_RECORDS_PARTS_H
#define MCX_PLUGIN_RECORDS_PARTS_H

#include "plugin/records_format.h"
#include "plugin/taps.h"
#include "plugin/track/calls.h"

/* records_line.c: prints one record, pair by pair. */
void mcx_record_begin(const char *type);
void mcx_record_number(const char *name, int64_t value);
void mcx_record_text(const char *name, const char *text);
void mcx_record_octets(const char *name, mcx_bytes octets);
void mcx_record_endpoints(const mcx_endpoint *src, const mcx_endpoint *dst);
void mcx_record_end(void);

/* A set of structs that each start with this header. The len octets from its start are their key. */
typedef struct {
    size_t len;
} mcx_keyed;
GHashTable *mcx_keyed_set_new(GDestroyNotify free_member);

static inline unsigned mcx_call_number(const mcx_place *place)
{
    return place->call ? place->call->number : 0;
}

/* records_calls.c */
void mcx_record_calls(const mcx_tracker *tracker);

/* records_tally.c: counts traffic and findings, so that the output does not grow with the packets. */
typedef struct mcx_tally mcx_tally;
mcx_tally *mcx_tally_new(void);
void mcx_tally_packet(mcx_tally *tally, const mcx_packet_tap *packet, const mcx_place *place);
void mcx_tally_body(mcx_tally *tally, const mcx_body_tap *body, const mcx_place *place);
mcx_fate mcx_fate_of_body(const mcx_body_tap *body);
/* packet is the one in the same frame, or NULL. */
void mcx_tally_finding(mcx_tally *tally, const mcx_finding_tap *finding, const mcx_place *place,
                       const mcx_packet_tap *packet, bool key_never_verified);
void mcx_tally_print(const mcx_tally *tally);
void mcx_tally_free(mcx_tally *tally);

/* records_keys.c: the rows of a key table that opens what was seen. */
typedef struct mcx_key_uses mcx_key_uses;
mcx_key_uses *mcx_key_uses_new(bool masters_only);
void mcx_key_uses_packet(mcx_key_uses *uses, const mcx_packet_tap *packet, const mcx_place *place);
void mcx_key_uses_body(mcx_key_uses *uses, const mcx_body_tap *body, const mcx_place *place);
void mcx_key_uses_free(mcx_key_uses *uses);

/* records_kms.c: a kms record for each frame of an exchange with a KMS. flows is a keyed set. */
void mcx_record_kms_exchange(GHashTable *flows, const mcx_origin *origin);
void mcx_look_for_kms(GHashTable *flows, const packet_info *pinfo);

/* records_hints.c: traffic that may hide the delivery of a key. */
typedef struct mcx_hints mcx_hints;
mcx_hints *mcx_hints_new(void);
void mcx_hints_frame(mcx_hints *hints, packet_info *pinfo, mcx_bytes frame);
void mcx_hints_print(const mcx_hints *hints);
void mcx_hints_free(mcx_hints *hints);

#endif
