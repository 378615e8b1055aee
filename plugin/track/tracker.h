/* The call tracker: a log of events, and the calls that follow from it.
 *
 * Each event takes effect at once, so results can be read while a capture is. Settling works the log through
 * again with hindsight. More events may follow it, and it may be repeated.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_TRACK_TRACKER_H
#define MCX_PLUGIN_TRACK_TRACKER_H

#include "plugin/track/calls.h"

/* A grant that takes longer than the limit raises floor.access_time. MCX_NO_TIME sets none. */
mcx_tracker *mcx_tracker_new(int64_t access_limit_us);
void mcx_tracker_free(mcx_tracker *tracker);

/* Events come in frame order. One that does not takes effect when the tracker is next settled, except for
 * media, which is then left out. */
void mcx_tracker_add_sip(mcx_tracker *tracker, const mcx_sip_message *message);
void mcx_tracker_add_monp(mcx_tracker *tracker, const mcx_monp_message *message);
void mcx_tracker_add_control(mcx_tracker *tracker, const mcx_control_message *message);
void mcx_tracker_add_msrp(mcx_tracker *tracker, const mcx_msrp_message *message);
/* memo is NULL, or a pointer that the caller keeps with the stream, and that starts as NULL. */
void mcx_tracker_add_media(mcx_tracker *tracker, const mcx_media_packet *packet, void **memo);
void mcx_tracker_add_srtcp(mcx_tracker *tracker, const mcx_srtcp_sighting *sighting);

/* A packet that the capture holds twice: origin is that of the copy. */
void mcx_tracker_add_copy(mcx_tracker *tracker, const mcx_origin *origin, uint32_t first_tap,
                          int64_t earlier_us);

/* What the XML of an earlier SIP message says, now that a late key has opened it. It counts from the next
 * settling. False if it is not in the log. */
bool mcx_tracker_complete_sip(mcx_tracker *tracker, const mcx_sip_message *message);

/* A key that works. It was delivered in this frame, or 0, so the closed media under it before then has
 * opened. group, which may be NULL, names the calls under it that signalling does not. It counts from the
 * next settling. */
void mcx_tracker_add_key(mcx_tracker *tracker, uint32_t key_id, uint32_t frame, const char *group);

/* These count from the next settling too, and may be repeated: a group that a GMK is for, and who was sent
 * one. */
void mcx_tracker_add_key_group(mcx_tracker *tracker, uint32_t key_id, const char *group);
void mcx_tracker_add_gmk_delivery(mcx_tracker *tracker, const mcx_gmk_delivery *delivery);

/* Costs nothing unless an event came since the last time. */
void mcx_tracker_settle(mcx_tracker *tracker);

#endif
