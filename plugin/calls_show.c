/* Shows what the call tracker knows of a frame: its call, its talk burst, links, times and findings.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/calls.h"
#include "plugin/fields.h"

#include <epan/tap.h>

/* name, label, filter, type, strings, description */
#define FIELDS(X) \
    X(CALL, "Call", "mcx.call", FT_UINT32, NULL, "The number of the call in this capture") \
    X(SERVICE, "Service", "mcx.call.service", FT_STRING, NULL, NULL) \
    X(KIND, "Kind", "mcx.call.kind", FT_STRING, NULL, "group, broadcast or private") \
    X(OFF_NETWORK, "Off-network", "mcx.call.off_network", FT_BOOLEAN, NULL, NULL) \
    X(GROUP, "Group", "mcx.call.group", FT_STRING, NULL, NULL) \
    X(CALLER, "Caller", "mcx.call.caller", FT_STRING, NULL, NULL) \
    X(CALLEE, "Callee", "mcx.call.callee", FT_STRING, NULL, NULL) \
    X(SETUP_IN, "Set up in", "mcx.call.setup_in", FT_FRAMENUM, NULL, NULL) \
    X(BURST, "Talk burst", "mcx.burst", FT_UINT32, NULL, "The number of the talk burst in its call") \
    X(TALKER, "Talker", "mcx.burst.talker", FT_STRING, NULL, NULL) \
    X(BURST_REQUEST, "Requested in", "mcx.burst.request_in", FT_FRAMENUM, NULL, NULL) \
    X(BURST_GRANT, "Granted in", "mcx.burst.grant_in", FT_FRAMENUM, NULL, NULL) \
    X(BURST_MEDIA, "First media in", "mcx.burst.media_in", FT_FRAMENUM, NULL, NULL) \
    X(BURST_RELEASE, "Ended in", "mcx.burst.release_in", FT_FRAMENUM, NULL, NULL) \
    X(UNAUTHENTICATED, "Unauthenticated", "mcx.floor.closed", FT_BOOLEAN, NULL, \
      "The message stayed closed, and is known by its subtype alone") \
    X(REPEATS, "Repeats", "mcx.floor.repeats", FT_FRAMENUM, FRAMENUM_TYPE(FT_FRAMENUM_RETRANS_PREV), NULL) \
    X(REQUEST_IN, "Request in", "mcx.floor.request_in", FT_FRAMENUM, FRAMENUM_TYPE(FT_FRAMENUM_REQUEST), \
      NULL) \
    X(ANSWER_IN, "Answer in", "mcx.floor.answer_in", FT_FRAMENUM, FRAMENUM_TYPE(FT_FRAMENUM_RESPONSE), NULL) \
    X(ACKNOWLEDGES, "Acknowledges", "mcx.floor.acknowledges", FT_FRAMENUM, FRAMENUM_TYPE(FT_FRAMENUM_ACK), \
      NULL) \
    X(ACK_IN, "Acknowledged in", "mcx.floor.ack_in", FT_FRAMENUM, NULL, NULL) \
    X(RESPONSE_TIME, "Response time", "mcx.floor.response_time", FT_RELATIVE_TIME, NULL, \
      "Since the first transmission of the message that this one answers or acknowledges") \
    X(ACCESS_TIME, "Access time", "mcx.floor.access_time", FT_RELATIVE_TIME, NULL, \
      "From the request to this grant (KPI 1 of TS 22.179)")

typedef enum {
#define AS_NAME(name, ...) name,
    FIELDS(AS_NAME)
#undef AS_NAME
    FIELD_COUNT
} field;

static int fields[FIELD_COUNT];
static int ett_call = -1, ett_burst = -1;
static int call_tap;

void mcx_register_calls(void)
{
#define AS_INFO(name, label, filter, type, strings, description) \
    { &fields[name], \
      { label, filter, type, (type) == FT_UINT32 ? BASE_DEC : BASE_NONE, strings, 0, description, HFILL } },
    static hf_register_info infos[] = { FIELDS(AS_INFO) };
#undef AS_INFO
    static int *subtrees[] = { &ett_call, &ett_burst };

    for (size_t i = 0; i < FIELD_COUNT; i++)
        fields[i] = -1;
    proto_register_field_array(proto_mcx, infos, G_N_ELEMENTS(infos));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    call_tap = register_tap(MCX_TAP_CALL);
}

/* Where items go. None of them covers any octet. */
typedef struct {
    proto_tree *tree;
    tvbuff_t *tvb;
} branch;

/* Calls, bursts and frames count from 1, so 0 is left out. */
static proto_item *add_number(branch to, field name, uint32_t number)
{
    return number != 0 ? mcx_generated(proto_tree_add_uint(to.tree, fields[name], to.tvb, 0, 0, number))
                       : NULL;
}

static void add_text(branch to, field name, const char *text)
{
    if (text)
        mcx_generated(proto_tree_add_string(to.tree, fields[name], to.tvb, 0, 0, text));
}

static void add_flag(branch to, field name, bool flag)
{
    mcx_generated(proto_tree_add_boolean(to.tree, fields[name], to.tvb, 0, 0, flag));
}

static void add_duration(branch to, field name, int64_t duration_us)
{
    nstime_t duration = { (time_t)(duration_us / G_USEC_PER_SEC),
                          (int)(duration_us % G_USEC_PER_SEC) * 1000 };

    if (duration_us != MCX_NO_TIME)
        mcx_generated(proto_tree_add_time(to.tree, fields[name], to.tvb, 0, 0, &duration));
}

static void add_call(branch to, const mcx_call *call)
{
    to.tree = proto_item_add_subtree(add_number(to, CALL, call->number), ett_call);
    add_text(to, SERVICE, call->service ? mcx_service_name(call->service) : NULL);
    add_text(to, KIND, call->kind ? mcx_call_kind_name(call->kind) : NULL);
    add_flag(to, OFF_NETWORK, call->off_network);
    add_text(to, GROUP, call->group);
    add_text(to, CALLER, call->caller);
    add_text(to, CALLEE, call->callee);
    add_number(to, SETUP_IN, call->start_seen ? call->start.frame : 0);
}

static void add_burst(branch to, const mcx_burst *burst)
{
    to.tree = proto_item_add_subtree(add_number(to, BURST, burst->number), ett_burst);
    add_text(to, TALKER, burst->talker);
    add_number(to, BURST_REQUEST, burst->request.frame);
    add_number(to, BURST_GRANT, burst->grant.frame);
    add_number(to, BURST_MEDIA, burst->first_media.frame);
    add_number(to, BURST_RELEASE, burst->release.frame);
}

static void add_place(branch to, mcx_place place)
{
    if (place.call)
        add_call(to, place.call);
    if (place.burst)
        add_burst(to, place.burst);
}

static void add_message(branch to, const mcx_message *message)
{
    if (!message->authenticated)
        add_flag(to, UNAUTHENTICATED, true);
    add_number(to, REPEATS, message->repeats);
    add_number(to, REQUEST_IN, message->request_in);
    add_number(to, ANSWER_IN, message->answer_in);
    add_number(to, ACKNOWLEDGES, message->acknowledges);
    add_number(to, ACK_IN, message->ack_in);
    add_duration(to, RESPONSE_TIME, message->response_us);
    if (message->burst && message->burst->grant.frame == message->origin.frame)
        add_duration(to, ACCESS_TIME, message->burst->access_us);
}

/* The subtree that item has, or else a new one. */
static branch branch_of(tvbuff_t *tvb, proto_item *item)
{
    proto_tree *tree = proto_item_get_subtree(item);

    return (branch){ tree ? tree : proto_item_add_subtree(item, ett_call), tvb };
}

static void queue_tap(packet_info *pinfo, const mcx_call_tap *shown)
{
    tap_queue_packet(call_tap, pinfo, wmem_memdup(pinfo->pool, shown, sizeof *shown));
}

/* Those of a control message, or with NULL those of the RTP packet with this SSRC. */
static void raise_findings(packet_info *pinfo, proto_item *item, const mcx_message *message, uint32_t ssrc)
{
    const mcx_call_finding *found = mcx_tracker_findings_of(mcx_calls_tracker(), pinfo->num);

    for (; found; found = found->next)
        if (found->message == message && (message || found->ssrc == ssrc))
            mcx_raise(pinfo, item, found->finding, "%s", found->text);
}

void mcx_calls_show_control(tvbuff_t *tvb, packet_info *pinfo, proto_item *item, unsigned position)
{
    mcx_call_tap shown = { MCX_SHOWN_CONTROL, mcx_origin_of(pinfo), position, 0 };
    const mcx_message *message = mcx_tracker_message(mcx_calls_tracker(), &shown.origin, position);

    if (item)
        add_place(branch_of(tvb, item), mcx_calls_place_of(&shown));
    if (item && message)
        add_message(branch_of(tvb, item), message);
    if (message)
        raise_findings(pinfo, item, message, 0);
    queue_tap(pinfo, &shown);
}

MCX_ASIDE static void show_stream(tvbuff_t *tvb, packet_info *pinfo, proto_item *item, uint32_t ssrc)
{
    mcx_call_tap shown = { MCX_SHOWN_STREAM, mcx_origin_of(pinfo), 0, ssrc };

    if (item)
        add_place(branch_of(tvb, item), mcx_calls_place_of(&shown));
    if (have_tap_listener(call_tap))
        queue_tap(pinfo, &shown);
}

void mcx_calls_show_stream(tvbuff_t *tvb, packet_info *pinfo, proto_item *item, uint32_t ssrc)
{
    if (MCX_UNLIKELY(item || have_tap_listener(call_tap)))
        show_stream(tvb, pinfo, item, ssrc);
    raise_findings(pinfo, item, NULL, ssrc);
}

static void show_signal(packet_info *pinfo, branch to, const mcx_call *call)
{
    if (to.tree)
        add_call(to, call);
    queue_tap(pinfo, &(mcx_call_tap){ MCX_SHOWN_SIGNAL, mcx_origin_of(pinfo), 0, 0 });
}

void mcx_calls_show_monp(tvbuff_t *tvb, packet_info *pinfo, proto_item *item)
{
    const mcx_call *call = mcx_tracker_call_of_signal(mcx_calls_tracker(), pinfo->num, NULL);

    if (call)
        show_signal(pinfo, branch_of(tvb, item), call);
}

void mcx_calls_show_sip(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, const char *call_id)
{
    const mcx_call *call =
        call_id ? mcx_tracker_call_of_signal(mcx_calls_tracker(), pinfo->num, call_id) : NULL;

    if (call) {
        proto_item *item = proto_tree_add_item(tree, proto_mcx, tvb, 0, 0, ENC_NA);

        proto_item_append_text(item, ", call %u", call->number);
        show_signal(pinfo, branch_of(tvb, mcx_generated(item)), call);
    }
}
