/* All that is known about one capture.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_SESSION_SESSION_H
#define MCX_PLUGIN_SESSION_SESSION_H

#include "keys/open/delivery.h"
#include "keys/open/xml.h"
#include "keys/streams/streams.h"
#include "plugin/session/data.h"
#include "plugin/track/tracker.h"

typedef struct {
    mcx_store *store;
    mcx_deliveries *deliveries;
    mcx_xml_opener *xml;
    mcx_setups *setups;
    mcx_streams *streams;
    mcx_tracker *tracker;
    mcx_data_facts *data;
    bool settled;       /* the first pass is over */
    unsigned sdp_count; /* so far, of any kind */

    GHashTable *dialogs;       /* from the Call-ID of each Mission Critical SIP dialog to its mcx_service */
    GHashTable *bodies_seen;   /* by fingerprint, when and by which path each was last seen */
    GHashTable *copied_frames; /* signalling that the capture holds twice */
    GHashTable *kms_problems;  /* by frame, what was wrong with its KMS response */
    GPtrArray *closed_xml;     /* bodies to read again at the end of the first pass */
    size_t closed_xml_octets;
    bool is_behind;        /* I_MESSAGEs have been put off */
    guint xml_before_that; /* how much of closed_xml is older than they */
} mcx_session;

/* access_limit_us is as for mcx_tracker_new. Freeing wipes all secrets. */
mcx_session *mcx_session_new(int64_t access_limit_us);
void mcx_session_free(mcx_session *session);

/* Opens the I_MESSAGEs that were put off, and the XML that waits for their keys. Whoever needs a key, or
 * shows what one opens, calls this first. */
void mcx_session_catch_up(mcx_session *session);

/* At the end of the first pass: tries all that is now known on what stayed closed, and settles the tracker.
 */
void mcx_session_settle(mcx_session *session);

/* Whoever reports on the whole capture calls this first, as one-pass tshark never settles. That may renumber
 * calls: look a frame's place up after it, not while the frame is tapped. */
const mcx_tracker *mcx_session_settled_tracker(mcx_session *session);

#endif
