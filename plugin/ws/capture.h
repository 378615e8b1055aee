/* The state of the open capture, from Wireshark's init routine to its cleanup routine.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_WS_CAPTURE_H
#define MCX_PLUGIN_WS_CAPTURE_H

#include "plugin/session/session.h"
#include "plugin/ws/frame.h"
#include "plugin/ws/tap.h"

typedef struct {
    mcx_session *session;
    bool enabled; /* the protocol; Wireshark opens the capture anew when that changes. The hooks run either
                     way */

    /* expert.c: what mcx_describe_packet was told. */
    uint32_t described_frame;
    mcx_capture_state captured;
    const char *talker;
    bool is_mcvideo;

    mcx_tapped tapped;
    GHashTable *dependencies; /* by frame of signalling, the frames that it needs in turn */
    GHashTable *rtp_formats;  /* by mcx_rtp_format, its rtp_dyn_payload_t */

    /* key_files.c */
    GPtrArray *key_problems;
    uint64_t key_files_signature;
    int64_t polled_at_capture_us, next_poll_us;

    /* hooks/udp.c */
    const char *in_place_of_udp; /* the dissector that has displaced the hook, or NULL */
    uint32_t hooked_frame;       /* the last that passed the hook */
    mcx_passage passage;         /* of its innermost datagram */
    struct {
        uint32_t frame, hosts, id;
    } tunnel; /* the datagram around the present one, when GTP-U or the like carries it */
    uint32_t unseen_datagrams, first_unseen_frame;

    bool is_pasted; /* one message without its capture, so nothing is said of calls */

    /* hooks/msrp.c */
    uint32_t msrp_frame;        /* the last that passed the hook */
    uint32_t unseen_msrp_frame; /* the last with MCData that did not, or 0 */
} mcx_capture;

/* NULL while no capture is open. */
extern mcx_capture *mcx_open_capture;

static inline mcx_session *mcx_current_session(void)
{
    return mcx_open_capture->session;
}

/* Whether the hooks should look at this frame. A packet that ICMP quotes is left alone. */
static inline bool mcx_is_active(const packet_info *pinfo)
{
    return mcx_open_capture && mcx_open_capture->enabled && !pinfo->flags.in_error_pkt;
}

void mcx_load_keys(void);

/* Tells the user, once, if a search of the logs was given up. */
void mcx_check_log_budget(void);

/* First pass only. Reads the key files again if they have changed, as they do during a live capture, and
 * retries what waited for a fact that is now there. now_us is the time of the frame. */
void mcx_capture_refresh(int64_t now_us);

#endif
