/* Holds media against the SDP of its leg (RFC 3264 5.1 and 6.1).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/verdict.h"

enum {
    MAX_DESCRIPTIONS = 64 /* of one side; a leg with more is not checked */
};

/* All that the SDP of a leg ever allowed, so that packets which cross a new offer are no fault. */
typedef struct {
    uint64_t payload_types[2];
    bool has_port, has_host, allows_clear;
} agreement;

static void add_description(agreement *agreed, const mcx_description *description,
                            const mcx_endpoint *receiver)
{
    for (size_t i = 0; i < description->count; i++) {
        const mcx_media_line *line = &description->lines[i];

        if ((line->kind != MCX_MEDIA_AUDIO && line->kind != MCX_MEDIA_VIDEO) || line->endpoint.port == 0)
            continue;
        agreed->payload_types[0] |= line->payload_types[0];
        agreed->payload_types[1] |= line->payload_types[1];
        agreed->allows_clear |= !line->is_secure;
        agreed->has_port |= mcx_endpoint_equal(&line->endpoint, receiver);
        agreed->has_host |= mcx_same_host(&line->endpoint, receiver);
    }
}

static bool find_agreement(const mcx_carriage *carriage, agreement *agreed)
{
    const mcx_side *sides[] = { carriage->from, carriage->from->peer };

    *agreed = (agreement){ .has_port = false };
    for (size_t i = 0; i < G_N_ELEMENTS(sides); i++) {
        if (!sides[i] || sides[i]->descriptions->len == 0 || sides[i]->descriptions->len > MAX_DESCRIPTIONS)
            return false;
        MCX_EACH_POINTER (const mcx_description, description, sides[i]->descriptions)
            add_description(agreed, description, &carriage->first->stream->key.dst);
    }
    return carriage->is_certain && (agreed->payload_types[0] | agreed->payload_types[1]) != 0;
}

/* A server cannot change protected media. Without the talker's leg, it may be passing on that one's fault. */
static void lay_blame(mcx_finding_state *finding, const mcx_carriage *carriage)
{
    if (carriage->from->is.role == MCX_PARTICIPANT || carriage->burst->source == carriage->burst->holder)
        mcx_blame_side(finding, carriage->from);
    else
        finding->is.blame = MCX_BLAME_OPEN;
    finding->is.victim =
        carriage->from->peer->is.role == MCX_PARTICIPANT ? carriage->from->peer->is.user : NULL;
}

static const char *list_types(mcx_model *model, const agreement *agreed)
{
    const char *list = NULL;

    for (unsigned type = 0; type < 128; type++) {
        if (agreed->payload_types[type / 64] >> type % 64 & 1)
            list = list ? mcx_model_text(model, "%s, %u", list, type) : mcx_model_text(model, "%u", type);
    }
    return list;
}

static void check_payload_type(mcx_model *model, mcx_carriage *carriage, const agreement *agreed)
{
    const mcx_carriage *uplink = mcx_uplink_for(model, carriage);
    const mcx_media_event *first = NULL;
    uint32_t packets = 0;

    MCX_EACH_RUN (run, carriage) {
        unsigned type = run->said->payload_type & 127;

        if (!(agreed->payload_types[type / 64] >> type % 64 & 1)) {
            first = first ? first : run;
            packets += run->packets;
        }
    }
    if (packets < MCX_SPEECH_PACKETS)
        return;
    carriage->has_wrong_type = true;
    carriage->is_useless |= 2 * packets > mcx_packets_in(carriage);
    carriage->burst->is_lossy = true;
    if (!(uplink && uplink->has_wrong_type) &&
        mcx_is_first_in_call(model, first->is.call, MCX_MEDIA_SDP_MISMATCH, carriage->from))
        lay_blame(mcx_add_finding(model, MCX_MEDIA_SDP_MISMATCH, &first->is,
                                  "%s sends media with payload type %u; the SDP has %s",
                                  mcx_side_name(carriage->from), first->said->payload_type,
                                  list_types(model, agreed)),
                  carriage);
}

/* Behind NAT the host differs too, and a receiver's own packets may have shown where it listens. */
static void check_port(mcx_model *model, mcx_carriage *carriage, const agreement *agreed)
{
    const mcx_endpoint *dst = &carriage->first->stream->key.dst;
    const mcx_carriage *back = mcx_pointer_at(carriage->from->peer->carriages, 0);

    if (agreed->has_port || !agreed->has_host || mcx_packets_in(carriage) < MCX_SPEECH_PACKETS ||
        (back && mcx_endpoint_equal(&back->first->stream->key.src, dst)))
        return;
    carriage->is_useless = true;
    if (mcx_is_first_in_call(model, carriage->burst->is.call, MCX_MEDIA_SDP_MISMATCH, carriage->from)) {
        mcx_finding_state *finding = mcx_add_finding(model, MCX_MEDIA_SDP_MISMATCH, &carriage->first->is,
                                                     "%s sends media to port %u, which the SDP does not have",
                                                     mcx_side_name(carriage->from), dst->port);

        mcx_blame_side(finding, carriage->from);
    }
}

static void check_protection(mcx_model *model, const mcx_carriage *carriage, const agreement *agreed)
{
    const mcx_burst_state *burst = carriage->burst;
    bool is_forwarded = carriage->from != burst->source &&
                        !mcx_look_up(model, MCX_CALL_HAS_SRTP, burst->is.call, (uintptr_t)burst->source);

    if (agreed->allows_clear || is_forwarded || mcx_packets_in(carriage) < MCX_STRAY_PACKETS ||
        mcx_look_up(model, MCX_CALL_HAS_SRTP, burst->is.call, (uintptr_t)carriage->from) ||
        !mcx_is_first_in_call(model, burst->is.call, MCX_MEDIA_UNPROTECTED, carriage->from))
        return;
    lay_blame(mcx_add_finding(model, MCX_MEDIA_UNPROTECTED, &carriage->first->is,
                              "The SDP says RTP/SAVP, and all media from %s is in clear",
                              mcx_side_name(carriage->from)),
              carriage);
}

static void check_carriage(mcx_model *model, mcx_carriage *carriage)
{
    agreement agreed;

    if (!find_agreement(carriage, &agreed))
        return;
    check_payload_type(model, carriage, &agreed);
    check_port(model, carriage, &agreed);
    check_protection(model, carriage, &agreed);
}

void mcx_check_agreements(mcx_model *model)
{
    MCX_EACH_POINTER (const mcx_media_event, run, model->events) {
        if (run->is.kind == MCX_EVENT_MEDIA && run->said->protection != MCX_SENT_CLEAR)
            mcx_enter(model, MCX_CALL_HAS_SRTP, run->is.call, (uintptr_t)run->carriage->from, model);
    }
    MCX_EACH_POINTER (mcx_burst_state, burst, model->bursts) {
        bool has_use = false, has_uplink = false;

        MCX_EACH_CARRIAGE (carriage, burst) {
            check_carriage(model, carriage);
            has_uplink |= mcx_is_uplink(carriage);
            has_use |= mcx_is_uplink(carriage) && !carriage->is_useless;
        }
        burst->is_spoilt |= has_uplink && !has_use;
    }
}
