/* The call tracker inside Wireshark: its events go in, and call numbers, links and findings come out.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_CALLS_H
#define MCX_PLUGIN_CALLS_H

#include "plugin/mcx.h"
#include "plugin/track/calls.h"

#define MCX_TAP_CALL "mcx.call" /* mcx_call_tap, for each thing shown through this header */

/* Tells what to ask the tracker for. It holds no result, as settling may change those. */
typedef struct {
    enum {
        MCX_SHOWN_SIGNAL,
        MCX_SHOWN_CONTROL,
        MCX_SHOWN_STREAM,
    } kind;
    mcx_origin origin;
    unsigned position; /* of a control message */
    uint32_t ssrc;     /* of a stream */
} mcx_call_tap;

mcx_place mcx_calls_place_of(const mcx_call_tap *shown);

void mcx_register_calls(void);

/* Called from the init routine, at the end of the first pass (not in one-pass tshark), and from cleanup. */
void mcx_calls_open(void);
void mcx_calls_settle(void);
void mcx_calls_close(void);

/* The tracker of the open capture, for the functions of track/calls.h. Never NULL between open and close.
 * Whoever reports on the whole capture calls mcx_calls_settle first, as one-pass tshark does not. That may
 * renumber calls: look a frame's place up after it, not while the frame is tapped. */
const mcx_tracker *mcx_calls_tracker(void);

/* First pass only, before the same thing is shown. */
void mcx_calls_add_sip(const mcx_sip_event *event);
void mcx_calls_add_monp(const mcx_monp_event *event);
void mcx_calls_add_control(const mcx_control_event *event);
void mcx_calls_add_media(const mcx_media_event *event);

/* First pass only, for every SRTCP datagram whose index can be read, reports and closed ones too, but no
 * copy. A skipped index shows that the capture lost a packet, for which no device is blamed. */
void mcx_calls_add_srtcp_index(const mcx_origin *origin, uint32_t ssrc, uint32_t index);

/* On every pass, with or without a tree: adds what the tracker knows under item, and raises its findings. */
void mcx_calls_show_monp(tvbuff_t *tvb, packet_info *pinfo, proto_item *item);
void mcx_calls_show_control(tvbuff_t *tvb, packet_info *pinfo, proto_item *item, unsigned position);

/* For all other RTP and RTCP, copies and keep-alives included. */
void mcx_calls_show_stream(tvbuff_t *tvb, packet_info *pinfo, proto_item *item, uint32_t ssrc);

/* For any SIP message; tree is the top level. Adds nothing unless the dialog belongs to a call. */
void mcx_calls_show_sip(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, const char *call_id);

#endif
