/* The meanings of control messages (TS 24.380 clause 8, TS 24.581 clause 9, OMA PoC).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/meanings.h"

static const mcx_meaning meanings[] = {
    /* name, subtype, ack bit allowed, kind, sender, title */
    { "MCPT", 0, false, MCX_REQUEST, MCX_PARTICIPANT, "Floor Request" },
    { "MCPT", 1, true, MCX_GRANTED, MCX_SERVER, "Floor Granted" },
    { "MCPT", 2, true, MCX_TAKEN, MCX_SERVER, "Floor Taken" },
    { "MCPT", 3, true, MCX_DENY, MCX_SERVER, "Floor Deny" },
    { "MCPT", 4, true, MCX_RELEASE, MCX_PARTICIPANT, "Floor Release" },
    { "MCPT", 5, true, MCX_IDLE, MCX_SERVER, "Floor Idle" },
    { "MCPT", 6, false, MCX_REVOKE, MCX_SERVER, "Floor Revoke" },
    { "MCPT", 7, false, MCX_OTHER_FLOOR, MCX_ROLE_UNKNOWN, "Floor Revoke Request" },
    { "MCPT", 8, false, MCX_QUEUE_REQUEST, MCX_PARTICIPANT, "Floor Queue Position Request" },
    { "MCPT", 9, true, MCX_QUEUE_INFO, MCX_SERVER, "Floor Queue Position Info" },
    { "MCPT", 10, false, MCX_ACK, MCX_ROLE_UNKNOWN, "Floor Ack" },
    { "MCPT", 11, true, MCX_OTHER_FLOOR, MCX_ROLE_UNKNOWN, "Unicast Media Flow Control" },
    { "MCPT", 14, true, MCX_OTHER_FLOOR, MCX_ROLE_UNKNOWN, "Queued Floor Requests" },
    { "MCPT", 15, false, MCX_TALKER_ENDED, MCX_SERVER, "Floor Release Multi Talker" },

    { "MCPC", 0, true, MCX_CONNECT, MCX_SERVER, "Connect" },
    { "MCPC", 1, true, MCX_DISCONNECT, MCX_SERVER, "Disconnect" },
    { "MCPC", 2, false, MCX_SESSION_ACK, MCX_PARTICIPANT, "Acknowledge" },

    { "MCV0", 0, true, MCX_REQUEST, MCX_PARTICIPANT, "Transmission Request" },
    { "MCV0", 2, true, MCX_RELEASE, MCX_PARTICIPANT, "Transmission Release" },
    { "MCV0", 3, true, MCX_QUEUE_REQUEST, MCX_PARTICIPANT, "Queue Position Request" },
    { "MCV0", 4, true, MCX_RECEIVE_REQUEST, MCX_PARTICIPANT, "Receive media request" },
    { "MCV0", 7, true, MCX_REMOTE_REQUEST, MCX_PARTICIPANT, "Remote Transmission request" },
    { "MCV0", 8, true, MCX_REMOTE_CANCEL_REQUEST, MCX_PARTICIPANT, "Remote Transmission cancel request" },
    { "MCV1", 0, true, MCX_GRANTED, MCX_SERVER, "Transmission Granted" },
    { "MCV1", 1, true, MCX_DENY, MCX_SERVER, "Transmission Rejected" },
    { "MCV1", 2, true, MCX_TAKEN, MCX_SERVER, "Transmission Arbitration Taken" },
    { "MCV1", 4, true, MCX_REVOKE, MCX_SERVER, "Transmission Revoked" },
    { "MCV1", 5, true, MCX_QUEUE_INFO, MCX_SERVER, "Queue Position Info" },
    { "MCV1", 6, true, MCX_TAKEN, MCX_SERVER, "Media transmission notification" },
    { "MCV1", 7, true, MCX_RECEIVE_RESPONSE, MCX_SERVER, "Receive media response" },
    { "MCV1", 8, true, MCX_OTHER_FLOOR, MCX_SERVER, "Media reception notification" },
    { "MCV1", 10, true, MCX_OTHER_FLOOR, MCX_SERVER, "Transmission cancel request notify" },
    { "MCV1", 11, true, MCX_REMOTE_RESPONSE, MCX_SERVER, "Remote Transmission response" },
    { "MCV1", 12, true, MCX_REMOTE_CANCEL_RESPONSE, MCX_SERVER, "Remote Transmission cancel response" },
    { "MCV1", 13, true, MCX_OTHER_FLOOR, MCX_SERVER, "Media reception override notification" },
    { "MCV1", 14, true, MCX_TALKER_ENDED, MCX_SERVER, "Transmission end notify" },
    { "MCV1", 15, false, MCX_IDLE, MCX_SERVER, "Transmission idle" },
    { "MCV2", 0, true, MCX_END_REQUEST, MCX_ROLE_UNKNOWN, "Transmission end request" },
    { "MCV2", 1, true, MCX_END_RESPONSE, MCX_ROLE_UNKNOWN, "Transmission end response" },
    { "MCV2", 2, true, MCX_RECEPTION_END_REQUEST, MCX_ROLE_UNKNOWN, "Media reception end request" },
    { "MCV2", 3, true, MCX_RECEPTION_END_RESPONSE, MCX_ROLE_UNKNOWN, "Media reception end response" },
    { "MCV2", 4, false, MCX_ACK, MCX_ROLE_UNKNOWN, "Transmission control ack" },

    { "MCMC", 0, false, MCX_MAP, MCX_SERVER, "Map Group To Bearer" },
    { "MCMC", 1, false, MCX_UNMAP, MCX_SERVER, "Unmap Group To Bearer" },
    { "MCCP", 0, false, MCX_MAP, MCX_SERVER, NULL },
    { "MCCP", 1, false, MCX_UNMAP, MCX_SERVER, NULL },
    { "MCSC", 0, false, MCX_MAP, MCX_SERVER, NULL },
    { "MCSC", 1, false, MCX_UNMAP, MCX_SERVER, NULL },
    { "MCV3", 0, false, MCX_MAP, MCX_SERVER, NULL },
    { "MCV3", 1, false, MCX_UNMAP, MCX_SERVER, NULL },
    { "MCV5", 0, false, MCX_MAP, MCX_SERVER, NULL },
    { "MCV5", 1, false, MCX_UNMAP, MCX_SERVER, NULL },

    { "PoC1", 0, false, MCX_REQUEST, MCX_PARTICIPANT, NULL },
    { "PoC1", 1, false, MCX_GRANTED, MCX_SERVER, NULL },
    { "PoC1", 2, true, MCX_TAKEN, MCX_SERVER, NULL },
    { "PoC1", 3, false, MCX_DENY, MCX_SERVER, NULL },
    { "PoC1", 4, false, MCX_RELEASE, MCX_PARTICIPANT, NULL },
    { "PoC1", 5, false, MCX_IDLE, MCX_SERVER, NULL },
    { "PoC1", 6, false, MCX_REVOKE, MCX_SERVER, NULL },
    { "PoC1", 7, false, MCX_ACK, MCX_ROLE_UNKNOWN, NULL },
    { "PoC1", 8, false, MCX_QUEUE_REQUEST, MCX_PARTICIPANT, NULL },
    { "PoC1", 9, false, MCX_QUEUE_INFO, MCX_SERVER, NULL },
};

static const mcx_meaning other_floor = { "", 0, false, MCX_OTHER_FLOOR, MCX_ROLE_UNKNOWN, NULL };
static const mcx_meaning other_bearer = { "", 0, false, MCX_OTHER_BEARER, MCX_ROLE_UNKNOWN, NULL };

#define KIND(kind) (UINT32_C(1) << (kind))

/* TS 24.380 6.2.4, 6.3.4 and 9.2.2; TS 24.581 9.2. */
static const uint32_t answers[MCX_ASKING_KINDS] = {
    [MCX_REQUEST] = KIND(MCX_GRANTED) | KIND(MCX_DENY) | KIND(MCX_QUEUE_INFO) | KIND(MCX_TAKEN),
    [MCX_RELEASE] = KIND(MCX_IDLE) | KIND(MCX_TAKEN) | KIND(MCX_TALKER_ENDED) | KIND(MCX_END_RESPONSE),
    [MCX_QUEUE_REQUEST] = KIND(MCX_QUEUE_INFO) | KIND(MCX_GRANTED) | KIND(MCX_DENY) | KIND(MCX_IDLE),
    [MCX_END_REQUEST] = KIND(MCX_END_RESPONSE),
    [MCX_RECEIVE_REQUEST] = KIND(MCX_RECEIVE_RESPONSE),
    [MCX_RECEPTION_END_REQUEST] = KIND(MCX_RECEPTION_END_RESPONSE),
    [MCX_REMOTE_REQUEST] = KIND(MCX_REMOTE_RESPONSE),
    [MCX_REMOTE_CANCEL_REQUEST] = KIND(MCX_REMOTE_CANCEL_RESPONSE),
    [MCX_CONNECT] = KIND(MCX_SESSION_ACK),
    [MCX_DISCONNECT] = KIND(MCX_SESSION_ACK),
};

static const mcx_meaning *find(const char *name, uint8_t subtype, const mcx_meaning *otherwise)
{
    for (size_t i = 0; i < G_N_ELEMENTS(meanings); i++)
        if (meanings[i].subtype == (subtype & MCX_SUBTYPE_BITS) && memcmp(meanings[i].name, name, 4) == 0)
            return &meanings[i];
    return otherwise;
}

const mcx_meaning *mcx_meaning_of(const mcx_control_event *message)
{
    static const char *const floor_names[] = { "MCPT", "MCV0", "MCV1", "MCV2", "PoC1", NULL };

    return find(message->said.name, message->said.subtype,
                g_strv_contains(floor_names, message->said.name) ? &other_floor : &other_bearer);
}

/* MCV2 shares its subtypes with MCV0 and MCV1, so only who holds the floor tells its commonest messages. */
static const char *guess_video_name(uint8_t subtype, const mcx_flow_past *guess)
{
    bool from_server = guess->sender == MCX_SERVER;

    if ((subtype == 0 && guess->sender_holds_floor) || (subtype == 1 && !guess->peer_wants_floor) ||
        (subtype == 4 && !from_server))
        return "MCV2";
    return from_server ? "MCV1" : "MCV0";
}

/* MCPC shares a port and its subtypes with MCPT. But a server sends no Floor Request, and that has no ack
 * bit. */
static bool looks_like_session_control(uint8_t subtype, const mcx_flow_past *guess)
{
    switch (subtype & MCX_SUBTYPE_BITS) {
    case 0:
        return (subtype & MCX_ACK_FLAG) || guess->sender == MCX_SERVER;
    case 1:
        return guess->has_sessions && !guess->peer_wants_floor;
    case 2:
        return guess->owes_session_ack;
    default:
        return false;
    }
}

const mcx_meaning *mcx_guess_meaning(const mcx_control_event *message, const mcx_flow_past *guess)
{
    const char *name = "MCPT";

    if (message->purpose == MCX_MSCCK)
        return find("MCMC", message->said.subtype, &other_bearer);
    if (guess->service == MCX_SERVICE_MCVIDEO)
        name = guess_video_name(message->said.subtype & MCX_SUBTYPE_BITS, guess);
    else if (looks_like_session_control(message->said.subtype, guess))
        name = "MCPC";
    return find(name, message->said.subtype, &other_floor);
}

mcx_service mcx_service_of(const mcx_meaning *meaning)
{
    if (g_str_has_prefix(meaning->name, "MCV"))
        return MCX_SERVICE_MCVIDEO;
    return g_str_has_prefix(meaning->name, "MC") ? MCX_SERVICE_MCPTT : MCX_SERVICE_UNKNOWN;
}

bool mcx_is_bearer_control(mcx_control_kind kind)
{
    return kind >= MCX_MAP;
}

bool mcx_is_floor_control(mcx_control_kind kind)
{
    return kind != MCX_CONNECT && kind != MCX_DISCONNECT && kind <= MCX_OTHER_FLOOR;
}

bool mcx_answers(mcx_control_kind answer, mcx_control_kind request)
{
    return answers[request] & KIND(answer);
}
