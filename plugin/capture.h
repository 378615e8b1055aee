/* All that is known about the open capture, from Wireshark's init routine to its cleanup routine.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_CAPTURE_H
#define MCX_PLUGIN_CAPTURE_H

#include "plugin/mcx.h"

#include "keys/mikey/delivery.h"
#include "keys/srtp/streams.h"
#include "keys/xml/open.h"

typedef struct {
    /* What each datagram needs comes first and together. */
    bool enabled; /* the protocol; Wireshark opens the capture anew when that changes. The hooks run either
                     way */
    bool settled; /* the first pass is over */
    int64_t polled_at_capture_us;
    mcx_streams *streams;

    mcx_store *store;
    mcx_deliveries *deliveries;
    mcx_setups *setups;
    mcx_xml_opener *xml;

    unsigned sdp_count; /* Wireshark makes new conversations for each */

    /* What mcx_describe_packet was told. */
    uint32_t described_frame;
    mcx_capture_state captured;
    const char *talker;

    GHashTable *dialogs;       /* the Call-IDs of Mission Critical SIP dialogs */
    GHashTable *bodies_seen;   /* by fingerprint, when and by which path each was last seen */
    GHashTable *copied_frames; /* signalling that the capture holds twice */
    GHashTable *kms_problems;  /* by frame, what was wrong with its KMS response */
    GHashTable *dependencies;  /* by frame of signalling, the frames that it needs in turn */
    GHashTable *rtp_formats;   /* by mcx_rtp_format, its rtp_dyn_payload_t */
    GPtrArray *closed_xml;     /* bodies to read again at the end of the first pass */
    size_t closed_xml_octets;

    GHashTable *reported_problems;
    uint64_t key_files_signature;
    int64_t next_poll_us;
} mcx_capture;

/* NULL while no capture is open. */
extern mcx_capture *mcx_open_capture;

void mcx_register_capture(void);

/* Whether the hooks should look at this frame. A packet that ICMP quotes is left alone. */
static inline bool mcx_is_active(const packet_info *pinfo)
{
    return mcx_open_capture && mcx_open_capture->enabled && !pinfo->flags.in_error_pkt;
}

/* First pass only. Reads the key files again if they have changed, as they do during a live capture, and
 * retries what waited for a fact that is now there. now_us is the time of the frame. */
void mcx_capture_refresh(int64_t now_us);

#endif
