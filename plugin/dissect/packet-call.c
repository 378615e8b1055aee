/* Shows what the call tracker knows of a frame: its call, its talk burst, links, times and findings.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/text.h"
#include "plugin/dissect/dissectors.h"
#include "plugin/ws/fields.h"

#include <epan/conversation_filter.h>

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
    X(OUTCOME, "Outcome", "mcx.call.outcome", FT_STRING, NULL, \
      "worked, degraded, failed or unknown, once the whole capture is read") \
    X(SENDER, "Sender", "mcx.sender", FT_STRING, NULL, "The MC service ID of the device, or \"server\"") \
    X(RECEIVER, "Receiver", "mcx.receiver", FT_STRING, NULL, \
      "The MC service ID of the device, or \"server\"") \
    X(PROCEDURE, "Procedure", "mcx.procedure", FT_STRING, NULL, \
      "What this request, or the request of this answer, is for") \
    X(SUBJECT, "Subject", "mcx.procedure.subject", FT_STRING, NULL, \
      "The group, alias or user that it is about") \
    X(RESULT, "Result", "mcx.procedure.result", FT_STRING, NULL, \
      "succeeded, refused, unanswered or unknown, once the whole capture is read") \
    X(STARTED_IN, "Started in", "mcx.procedure.start_in", FT_FRAMENUM, NULL, NULL) \
    X(MEANING, "Meaning", "mcx.meaning", FT_STRING, NULL, "What a SIP message says, in words") \
    X(WARNING, "Warning code", "mcx.warning", FT_UINT32, NULL, \
      "The number in a Warning header of TS 24.379 4.4.2") \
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
static int ett_call = -1, ett_burst = -1, ett_procedure = -1;

static unsigned call_shown_in(packet_info *pinfo)
{
    return GPOINTER_TO_UINT(p_get_proto_data(pinfo->pool, pinfo, proto_mcx, MCX_DATA_CALL));
}

static ws_bool has_call(packet_info *pinfo WS_FILTER_DATA)
{
    return call_shown_in(pinfo) != 0;
}

static char *filter_for_call(packet_info *pinfo WS_FILTER_DATA)
{
    return g_strdup_printf("mcx.call == %u", call_shown_in(pinfo));
}

void mcx_register_calls(void)
{
#define AS_INFO(name, label, filter, type, strings, description) \
    { &fields[name], \
      { label, filter, type, (type) == FT_UINT32 ? BASE_DEC : BASE_NONE, strings, 0, description, HFILL } },
    static hf_register_info infos[] = { FIELDS(AS_INFO) };
#undef AS_INFO
    static int *subtrees[] = { &ett_call, &ett_burst, &ett_procedure };

    for (size_t i = 0; i < FIELD_COUNT; i++)
        fields[i] = -1;
    proto_register_field_array(proto_mcx, infos, G_N_ELEMENTS(infos));
    proto_register_subtree_array(subtrees, G_N_ELEMENTS(subtrees));
    ws_register_conversation_filter("mcx", "MCX Call", has_call, filter_for_call);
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

static proto_item *add_text(branch to, field name, const char *text)
{
    return text ? mcx_generated(proto_tree_add_string(to.tree, fields[name], to.tvb, 0, 0, text)) : NULL;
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

static void add_call(branch to, const mcx_call *call, bool is_settled)
{
    to.tree = proto_item_add_subtree(add_number(to, CALL, call->number), ett_call);
    add_text(to, SERVICE, call->service ? mcx_service_name(call->service) : NULL);
    add_text(to, KIND, call->kind ? mcx_call_kind_name(call->kind) : NULL);
    add_flag(to, OFF_NETWORK, call->off_network);
    add_text(to, GROUP, call->group);
    add_text(to, CALLER, call->caller);
    add_text(to, CALLEE, call->callee);
    add_number(to, SETUP_IN, call->start_seen ? call->start.frame : 0);
    add_text(to, OUTCOME, is_settled ? mcx_outcome_name(call->outcome) : NULL);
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

static void add_message(branch to, const mcx_event *message)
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

static void add_procedure(branch to, const mcx_event *message, bool is_settled)
{
    const mcx_procedure *procedure = message->procedure;

    add_text(to, MEANING, message->summary);
    add_number(to, WARNING, message->warning);

    proto_item *item = add_text(to, PROCEDURE, message->procedure_kind);

    if (!procedure)
        return;
    to.tree = proto_item_add_subtree(item, ett_procedure);
    add_text(to, SUBJECT, procedure->subject);
    add_text(to, RESULT, is_settled ? mcx_result_name(procedure->result) : NULL);
    add_number(to, STARTED_IN, procedure->start.frame);
}

/* The subtree that item has, or else a new one. */
static branch branch_of(tvbuff_t *tvb, proto_item *item)
{
    proto_tree *tree = proto_item_get_subtree(item);

    return (branch){ tree ? tree : proto_item_add_subtree(item, ett_call), tvb };
}

static void add_place(branch to, mcx_event_kind kind, const mcx_place *place, bool is_settled)
{
    add_text(to, SENDER, mcx_party_name(place->sender));
    add_text(to, RECEIVER, mcx_party_name(place->receiver));
    if (place->event && kind == MCX_EVENT_SIP)
        add_procedure(to, place->event, is_settled);
    if (place->call)
        add_call(to, place->call, is_settled);
    if (place->burst)
        add_burst(to, place->burst);
    if (place->event && kind == MCX_EVENT_CONTROL)
        add_message(to, place->event);
}

static void show(tvbuff_t *tvb, packet_info *pinfo, proto_item *item, const mcx_locator *shown,
                 mcx_place place)
{
    if (item && (place.call || place.event || place.sender))
        add_place(branch_of(tvb, item), shown->kind, &place,
                  PINFO_FD_VISITED(pinfo) && mcx_tracker_is_settled(mcx_current_session()->tracker));
    if (item && place.call)
        p_add_proto_data(pinfo->pool, pinfo, proto_mcx, MCX_DATA_CALL, GUINT_TO_POINTER(place.call->number));
    for (const mcx_call_finding *found = mcx_tracker_findings_of(mcx_current_session()->tracker, pinfo->num);
         found; found = found->next) {
        if (found->event == place.event)
            mcx_raise_tracked(pinfo, item, found);
    }
    mcx_tap(pinfo, MCX_TAP_LOCATOR, shown);
}

void mcx_show_place(tvbuff_t *tvb, packet_info *pinfo, proto_item *item, const mcx_locator *shown)
{
    const mcx_tracker *tracker = mcx_current_session()->tracker;
    bool has_use = item || mcx_tracker_findings_of(tracker, pinfo->num);

    if (!mcx_open_capture->is_pasted)
        show(tvb, pinfo, item, shown, has_use ? mcx_tracker_locate(tracker, shown) : (mcx_place){ NULL });
}

void mcx_show_sip(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, const char *call_id)
{
    mcx_locator shown = { mcx_origin_of(pinfo), MCX_EVENT_SIP, .call_id = call_id };
    mcx_place place = mcx_tracker_locate(mcx_current_session()->tracker, &shown);

    if (!place.event)
        return;

    proto_item *item = proto_tree_add_item(tree, proto_mcx, tvb, 0, 0, ENC_NA);

    if (place.call)
        proto_item_append_text(item, ", call %u", place.call->number);
    if (place.event->summary && pinfo->cinfo)
        col_append_fstr(pinfo->cinfo, COL_INFO, " [%s]",
                        (char *)mcx_free_with_packet(pinfo, mcx_shorten_uris(place.event->summary), g_free));
    show(tvb, pinfo, mcx_generated(item), &shown, place);
}
