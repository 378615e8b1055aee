/* Small services on the frame that is being dissected, and its findings.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_WS_FRAME_H
#define MCX_PLUGIN_WS_FRAME_H

#include "plugin/ws/compat.h"

#include "keys/base/findings.h"
#include "keys/base/origin.h"
#include <epan/proto_data.h>

extern int proto_mcx;

/* The keys under which the plugin attaches data to the packet that is being dissected. */
enum {
    MCX_DATA_BODY = 0x4d430000, /* the outermost body, while it is dissected */
    MCX_DATA_MESSAGES,          /* what the bodies of the frame's SIP messages said */
    MCX_DATA_CHUNK,             /* set while Wireshark shows an MSRP chunk of ours */
    MCX_DATA_TAPPED,
    MCX_DATA_CALL, /* its number, when there is a tree */
};

static inline mcx_bytes mcx_address_bytes(const address *host)
{
    return (mcx_bytes){ host->data, (size_t)host->len };
}

/* Frame, time, and the addresses and ports of the innermost layer so far. */
mcx_origin mcx_origin_of(const packet_info *pinfo);

/* Since the Unix epoch. */
int64_t mcx_time_of(const packet_info *pinfo);

/* The captured octets of tvb. */
mcx_bytes mcx_tvb_bytes(tvbuff_t *tvb);

/* Gives octets a tab of their own in the bytes pane. The copy lives as long as the packet. */
tvbuff_t *mcx_add_source(tvbuff_t *parent, packet_info *pinfo, mcx_bytes octets, const char *title);

/* Returns data, and frees it with the packet, so that an exception leaks nothing. */
void *mcx_free_with_packet(packet_info *pinfo, void *data, GDestroyNotify destroy);

/* Makes the filter "mcx" match this frame. For dissectors that show themselves under another protocol. */
void mcx_mark_frame(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree);

/* Makes an export of this frame include an earlier or later one. Frame 0 is ignored. */
void mcx_depend_on(packet_info *pinfo, uint32_t frame);

/* First pass, at the end of a frame of signalling: whatever depends on it will depend on what it does. */
void mcx_remember_dependencies(const packet_info *pinfo);

/* expert.c */

void mcx_register_findings(void);

typedef enum {
    MCX_CAPTURED_WHOLE,
    MCX_CAPTURED_IN_PART, /* which raises no finding on the order of events */
    MCX_CAPTURED_AGAIN,   /* which raises none at all */
} mcx_capture_state;

/* Tells mcx_raise about the packet in this frame. */
void mcx_describe_packet(packet_info *pinfo, mcx_capture_state state, const char *talker);

/* After that, for the clause that its findings rest on. */
void mcx_describe_service(bool is_mcvideo);

/* Raises a finding on item: expert info, the field mcx.finding, and the tap. Call it on every pass, with or
 * without a tree. The text says what happened here, and holds no secret. On a frame that is a copy of an
 * earlier one it does nothing. */
void mcx_raise(packet_info *pinfo, proto_item *item, mcx_finding finding, const char *format, ...)
    G_GNUC_PRINTF(4, 5);

/* The same for a finding of the tracker. */
struct mcx_call_finding;
void mcx_raise_tracked(packet_info *pinfo, proto_item *item, const struct mcx_call_finding *found);

/* For the checks in keys/: raises their findings on item. Lives as long as the packet. */
const mcx_finding_sink *mcx_raising_on(packet_info *pinfo, proto_item *item);

struct mcx_content;
const mcx_finding_sink *mcx_raising_on_content(packet_info *pinfo, proto_item *item,
                                               const struct mcx_content *content);

#endif
