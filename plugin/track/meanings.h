/* What each control message means to the tracker, whichever protocol it belongs to.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_TRACK_MEANINGS_H
#define MCX_PLUGIN_TRACK_MEANINGS_H

#include "plugin/track/log.h"

/* Those that ask for an answer come first. */
typedef enum {
    MCX_REQUEST,
    MCX_RELEASE,
    MCX_QUEUE_REQUEST,
    MCX_END_REQUEST,
    MCX_RECEIVE_REQUEST,
    MCX_RECEPTION_END_REQUEST,
    MCX_REMOTE_REQUEST,
    MCX_REMOTE_CANCEL_REQUEST,
    MCX_CONNECT,
    MCX_DISCONNECT,
    MCX_ASKING_KINDS,

    MCX_GRANTED = MCX_ASKING_KINDS,
    MCX_TAKEN,
    MCX_DENY,
    MCX_IDLE,
    MCX_REVOKE,
    MCX_QUEUE_INFO,
    MCX_ACK,
    MCX_TALKER_ENDED,
    MCX_END_RESPONSE,
    MCX_RECEIVE_RESPONSE,
    MCX_RECEPTION_END_RESPONSE,
    MCX_REMOTE_RESPONSE,
    MCX_REMOTE_CANCEL_RESPONSE,
    MCX_OTHER_FLOOR,
    MCX_SESSION_ACK,
    MCX_MAP,
    MCX_UNMAP,
    MCX_OTHER_BEARER,
} mcx_control_kind;

typedef struct mcx_meaning {
    const char *name;
    uint8_t subtype; /* without the ack bit */
    bool may_want_ack;
    mcx_control_kind kind;
    mcx_role sender;   /* on-network */
    const char *title; /* for a message that stayed closed */
} mcx_meaning;

enum {
    MCX_ACK_FLAG = 0x10,
    MCX_SUBTYPE_BITS = 0x0f,
};

/* What a flow's past suggests about a message whose name is encrypted. */
typedef struct {
    mcx_service service;
    mcx_role sender;
    bool sender_holds_floor, peer_wants_floor; /* wanting includes holding */
    bool has_sessions, owes_session_ack;
} mcx_flow_past;

/* Neither returns NULL. */
const mcx_meaning *mcx_meaning_of(const mcx_control_event *message);
const mcx_meaning *mcx_guess_meaning(const mcx_control_event *message, const mcx_flow_past *guess);

mcx_service mcx_service_of(const mcx_meaning *meaning);
bool mcx_is_floor_control(mcx_control_kind kind);
bool mcx_is_bearer_control(mcx_control_kind kind);
bool mcx_answers(mcx_control_kind answer, mcx_control_kind request);

#endif
