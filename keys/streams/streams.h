/* Decides for each UDP datagram whether it is Mission Critical RTP or RTCP, and opens it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_STREAMS_STREAMS_H
#define MCX_KEYS_STREAMS_STREAMS_H

#include "keys/store/store.h"
#include "keys/streams/history.h"
#include "keys/streams/reading.h"
#include "keys/streams/setups.h"

typedef struct mcx_streams mcx_streams;

enum {
    /* Without the I_MESSAGE, so many packets must lack the ROC before its rate is no excuse (RFC 4771 2). */
    MCX_HIGHEST_LIKELY_ROC_RATE = 16
};

typedef struct {
    mcx_origin origin;
    mcx_bytes payload; /* as captured */
    bool cut;          /* the capture holds only a part of it */
    mcx_passage passage;
    bool first_pass;
} mcx_datagram;

/* A reading that verified on one stream. */
typedef struct {
    const mcx_reading *reading;
    uint32_t first_frame;
    mcx_direction swapped_direction; /* the side that it is from, if its CS-ID is the other side's */
    bool shares_cs_id;               /* with the other direction of its private call */
    mcx_talker talker;

    uint32_t number;
    uint64_t highest_index; /* ROC and sequence number, among packets that verified */
    uint32_t roc_offset;    /* from the stream's count of wraps to the ROC */
    size_t users_tried;     /* as the talker */
    mcx_nonces *nonces;

} mcx_verified_reading;

typedef enum {
    MCX_CLEAR,
    MCX_OPENED,
    MCX_AUTH_FAILED,
    MCX_NO_KEY,
    MCX_NO_RAND,
    MCX_NO_TALKER,
    MCX_NO_ROC, /* it need not carry its ROC, and no packet that does has opened yet */
    MCX_CUT,
} mcx_packet_status;

/* What the layers above look up once for a stream. It starts as zeros. */
typedef struct {
    void *conversation, *in_log;
    unsigned sdp_count; /* when the conversation was looked up */
} mcx_stream_memo;

typedef struct {
    mcx_packet_status status;
    mcx_packet packet;
    bool copy, relayed, replay, nonce_reused;
    mcx_original original;       /* of a copy, on the first pass */
    const mcx_setup *setup;      /* of the receiver, else of the sender; or NULL */
    const mcx_setup *peer_setup; /* of the sender, if both have one; or NULL */

    bool has_trailer, has_key_id, has_guk_id;
    mcx_trailer trailer;
    uint32_t key_id, guk_id;
    const mcx_key *key; /* or NULL */

    const mcx_verified_reading
        *verified; /* MCX_OPENED; for MCX_AUTH_FAILED, one that opens others of the stream, or NULL */
    const mcx_reading *expected; /* MCX_AUTH_FAILED: what should have opened it, or NULL */
    uint32_t counter;            /* the ROC or SRTCP index */
    bool stream_sends_roc;
    uint32_t stream_packets; /* so far; after the first pass, all of them */
    mcx_bytes plaintext;     /* MCX_CLEAR and MCX_OPENED; valid until the next call */

    mcx_stream_memo *memo; /* NULL for a datagram that was judged before */
} mcx_judgement;

/* Gets each control datagram that was closed at first, once a later key opens it. */
typedef void (*mcx_late_control_fn)(void *context, const mcx_origin *origin, uint32_t key_id,
                                    mcx_bytes plaintext);

mcx_streams *mcx_streams_new(mcx_store *store, const mcx_setups *setups, mcx_late_control_fn late_control,
                             void *context);
void mcx_streams_free(mcx_streams *streams);

/* False if the datagram is none of ours. The first pass must come in frame order. After it, a datagram gets
 * the same judgement in any order. */
bool mcx_streams_judge(mcx_streams *streams, const mcx_datagram *datagram, mcx_judgement *judgement);

/* False if no new key can change the judgement, as far as that shows before it is made. */
bool mcx_streams_need_key(const mcx_streams *streams, const mcx_datagram *datagram);

/* At the end of the first pass: tries all that is now known on what stayed closed. */
void mcx_streams_settle(mcx_streams *streams);

static inline bool mcx_is_readable(const mcx_judgement *judgement)
{
    return judgement->status == MCX_CLEAR || judgement->status == MCX_OPENED;
}

/* Who protected the packet, when its GUK-ID tells; else NULL. */
static inline const char *mcx_talker_of(const mcx_judgement *judgement)
{
    return judgement->verified ? judgement->verified->talker.uri : NULL;
}

/* The compound RTCP packet, if it holds control messages that can be read; else empty. */
mcx_bytes mcx_control_in(const mcx_judgement *judgement);
bool mcx_is_closed_control(const mcx_judgement *judgement);

/* The frame that delivered the key of a packet, or 0. */
uint32_t mcx_key_frame_of(const mcx_judgement *judgement);

/* What the SDP says of the packet's payload type, or NULL. */
const mcx_rtp_format *mcx_format_of(const mcx_judgement *judgement);

#endif
