/* Decides for each UDP datagram whether it is Mission Critical RTP or RTCP, and opens it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_SRTP_STREAMS_H
#define MCX_KEYS_SRTP_STREAMS_H

#include "keys/hints.h"
#include "keys/srtp/history.h"
#include "keys/srtp/reading.h"
#include "keys/srtp/setups.h"
#include "keys/store.h"

enum {
    MCX_UDP_HEADER_LEN = 8,
};

typedef struct mcx_streams mcx_streams;

typedef struct {
    mcx_origin origin;
    mcx_bytes payload; /* as captured */
    bool cut;          /* the capture holds only a part of it */
    /* Stands for its interface, link and tunnel. Asked only about datagrams that may be ours. May be NULL. */
    uint32_t (*path_of)(const void *context);
    const void *context;
    bool first_pass;
} mcx_datagram;

/* A reading as one stream uses it. */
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
    bool first_with_nonces;
} mcx_use;

/* What the caller keeps with a stream. */
typedef struct {
    void *data;
    mcx_working_set working_set; /* loaded while a packet is decrypted */
} mcx_host_data;

typedef enum {
    MCX_CLEAR,
    MCX_OPENED,
    MCX_AUTH_FAILED,
    MCX_NO_KEY,
    MCX_NO_RAND,
    MCX_NO_TALKER,
    MCX_CUT,
} mcx_status;

typedef struct {
    mcx_status status;
    mcx_packet packet;
    bool copy, relayed, replay, nonce_reused;
    const mcx_setup *setup;      /* of the receiver, else of the sender; or NULL */
    const mcx_setup *peer_setup; /* of the sender, if both have one; or NULL */

    bool has_trailer, has_key_id, has_guk_id;
    mcx_trailer trailer;
    uint32_t key_id, guk_id;
    const mcx_key *key; /* or NULL */

    const mcx_use *use; /* MCX_OPENED; for MCX_AUTH_FAILED, one that opens others of the stream, or NULL */
    const mcx_reading *expected; /* MCX_AUTH_FAILED: what should have opened it, or NULL */
    uint32_t counter;            /* the ROC or SRTCP index */
    bool stream_sends_roc;
    mcx_bytes plaintext; /* MCX_CLEAR and MCX_OPENED; valid until the next call */

    mcx_host_data *host_data; /* NULL for a datagram that was judged before */
} mcx_verdict;

/* Gets each control datagram that was closed at first, once a later key opens it. */
typedef void (*mcx_late_control_fn)(const mcx_origin *origin, uint32_t key_id, mcx_bytes plaintext);

mcx_streams *mcx_streams_new(mcx_store *store, const mcx_setups *setups, mcx_late_control_fn late_control);
void mcx_streams_free(mcx_streams *streams);

/* False if the datagram is none of ours. The first pass must come in frame order. After it, a datagram gets
 * the same verdict in any order. */
bool mcx_streams_judge(mcx_streams *streams, const mcx_datagram *datagram, mcx_verdict *verdict);

/* First pass: a quick test before mcx_streams_judge. If it is true, the datagram is none of ours and has been
 * dealt with; if not, nothing has changed. src and dst are IP addresses, and udp starts at the UDP header. */
bool mcx_streams_pass_by(mcx_streams *streams, mcx_bytes src, mcx_bytes dst, mcx_bytes udp);

/* At the end of the first pass: tries all that is now known on what stayed closed. */
void mcx_streams_settle(mcx_streams *streams);

#endif
