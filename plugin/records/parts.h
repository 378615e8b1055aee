/* What the parts of the recorder share.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_RECORDS_PARTS_H
#define MCX_PLUGIN_RECORDS_PARTS_H

#include "keys/base/each.h"
#include "plugin/records/record.h"
#include "plugin/ws/capture.h"

static inline unsigned mcx_call_number(const mcx_place *place)
{
    return place->call ? place->call->number : 0;
}

/* calls.c */
void mcx_print_tracker(const mcx_tracker *tracker);

/* steps.c: the frames that fit the filters of a scenario. */
void mcx_register_steps(void);

/* blame.c: fills in side, culprit, victim and is_of_sender. Returns the sender to report, or NULL. */
const char *mcx_lay_blame(mcx_finding_tally *tally, const mcx_finding_tap *raised, const mcx_place *place,
                          bool is_media);

/* tally.c: counts traffic and findings, so that the output does not grow with the packets. */

typedef struct mcx_tallies mcx_tallies;

mcx_tallies *mcx_tallies_new(void);
void mcx_tally_packet(mcx_tallies *tallies, const mcx_packet_tap *packet, const mcx_place *place);
void mcx_tally_body(mcx_tallies *tallies, const mcx_body_tap *body, const mcx_place *place);
void mcx_tally_findings(mcx_tallies *tallies, const mcx_tapped *frame, const mcx_place *place);
void mcx_tallies_print(const mcx_tallies *tallies);
void mcx_tallies_free(mcx_tallies *tallies);

/* key_rows.c: the rows of a key table that opens what was seen. */

typedef struct mcx_key_rows mcx_key_rows;

mcx_key_rows *mcx_key_rows_new(bool masters_only);
void mcx_key_rows_packet(mcx_key_rows *rows, const mcx_judgement *packet, const mcx_place *place);
void mcx_key_rows_body(mcx_key_rows *rows, const mcx_body_tap *body, const mcx_place *place);
void mcx_key_rows_free(mcx_key_rows *rows);

/* kms.c: a kms record for each frame of an exchange with a KMS. */

GHashTable *mcx_kms_flows_new(void);
void mcx_record_kms_exchange(GHashTable *flows, const mcx_origin *origin);
void mcx_look_for_kms(GHashTable *flows, const packet_info *pinfo);

/* data.c: the pieces of MCData messages, and the HTTP exchanges that move their files. */

typedef struct mcx_data_recorder mcx_data_recorder;

mcx_data_recorder *mcx_data_recorder_new(bool wants_content);
void mcx_record_pieces(mcx_data_recorder *self, packet_info *pinfo, const GPtrArray *pieces);
void mcx_record_http(mcx_data_recorder *self, const packet_info *pinfo, const void *http_info);
void mcx_data_recorder_free(mcx_data_recorder *self);

/* hints.c: traffic that may hide the delivery of a key. */

typedef struct mcx_hints mcx_hints;

mcx_hints *mcx_hints_new(void);
void mcx_hints_frame(mcx_hints *hints, packet_info *pinfo, mcx_bytes frame);
void mcx_hints_print(const mcx_hints *hints);
void mcx_hints_free(mcx_hints *hints);

#endif
