/* What signalling has said about endpoints, at each point of the capture.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_STREAMS_SETUPS_H
#define MCX_KEYS_STREAMS_SETUPS_H

#include "keys/sip/sdp.h"

typedef enum {
    MCX_SET_UP_BY_OTHERS, /* SDP that is not Mission Critical */
    MCX_SET_UP_BY_SIP,
    MCX_SET_UP_BY_MONP,
    MCX_SET_UP_BY_BEARER, /* Map Group To Bearer */
} mcx_setup_kind;

/* Valid as long as the setups are. */
typedef struct {
    uint32_t frame; /* first, as setups are kept in timelines */
    mcx_setup_kind kind;
    uint32_t sdp_frame; /* differs from frame for a bearer, whose SDP was in its announcement */
    mcx_service service;
    mcx_sdp_media media;
} mcx_setup;

typedef struct mcx_setups mcx_setups;

mcx_setups *mcx_setups_new(void);
void mcx_setups_free(mcx_setups *setups);

void mcx_setups_add_sdp(mcx_setups *setups, const mcx_sdp *sdp, mcx_setup_kind kind, uint32_t frame);

/* SDP from outside SIP, as RTSP has it, names no ports. If it is for SRTP of others, its host stands in. */
void mcx_setups_add_portless_sdp(mcx_setups *setups, const mcx_sdp *sdp, const mcx_origin *origin);

/* Whether the endpoint's SRTP is keyed by something other than MIKEY-SAKKE. */
bool mcx_setups_keyed_by_others(const mcx_setups *setups, const mcx_endpoint *endpoint, uint32_t frame);

/* A bearer stream, described by an m-line (from 1) of the SDP that set up the subchannel where origin ends.
 */
void mcx_setups_add_bearer(mcx_setups *setups, const mcx_origin *origin, unsigned m_line,
                           const mcx_endpoint *stream);

/* The latest setup of the endpoint up to that frame, or NULL. */
const mcx_setup *mcx_setups_find(const mcx_setups *setups, const mcx_endpoint *endpoint, uint32_t frame);

/* Grows with each setup that is added. */
unsigned mcx_setups_count(const mcx_setups *setups);
unsigned mcx_setups_count_ours(const mcx_setups *setups); /* without MCX_SET_UP_BY_OTHERS */

/* Notes that the side at `from` offered a PCK to the side at `to`. A port of 0 stands for the whole host,
 * and an unknown `to` for anyone. */
void mcx_setups_add_offer(mcx_setups *setups, uint32_t pck_id, const mcx_endpoint *from,
                          const mcx_endpoint *to);

typedef enum {
    MCX_FROM_EITHER,
    MCX_FROM_INITIATOR,
    MCX_FROM_RECEIVER,
} mcx_direction;

/* Which side of a private call sends a packet, by the offers of its PCK. */
mcx_direction mcx_setups_direction(const mcx_setups *setups, uint32_t pck_id, const mcx_origin *origin);

#endif
