/* The calls and procedures of the JSON report.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/write/json_writer.h"

#include "keys/base/purpose.h"

static void put_party(mcx_json *json, const void *element)
{
    const mcx_party *party = element;

    mcx_json_text(json, "user", party->user);
    mcx_json_text(json, "sip_name", party->sip_name);
    mcx_json_text(json, "address", mcx_address(json->report, &party->address));
    mcx_json_flag(json, "server", party->role == MCX_SERVER);
}

static void put_key_use(mcx_json *json, const void *element)
{
    const mcx_key_use *use = element;

    mcx_json_key_id(json, "key_id", use->key_id);
    mcx_json_text(json, "type", mcx_purpose_name(mcx_purpose_of(use->key_id)));
    mcx_json_text(json, "name", use->name);
    mcx_json_frame(json, "delivered", use->key_frame, NULL);
    mcx_json_moment(json, "first", use->first);
    mcx_json_moment(json, "last", use->last);
    mcx_json_number(json, "opened", use->opened);
    mcx_json_number(json, "closed", use->closed);
}

static void put_key_change(mcx_json *json, const void *element)
{
    const mcx_key_change *change = element;

    mcx_json_moment(json, "at", change->at);
    mcx_json_key_id(json, "old_key_id", change->old_key_id);
    mcx_json_key_id(json, "key_id", change->key_id);
}

static void put_listener(mcx_json *json, const void *element)
{
    const mcx_listener *listener = element;

    mcx_json_text(json, "user", listener->user);
    mcx_json_text(json, "address", mcx_address(json->report, &listener->address));
    mcx_json_number(json, "packets", listener->packets);
    mcx_json_number(json, "lost", listener->lost);
    mcx_json_microseconds(json, "jitter_us", listener->jitter_us);
    mcx_json_microseconds(json, "delay_us", listener->delay_us);
}

static void put_message(mcx_json *json, const void *element)
{
    static const char *const kinds[MCX_EVENT_KINDS] = { [MCX_EVENT_SIP] = "sip",
                                                        [MCX_EVENT_MONP] = "monp",
                                                        [MCX_EVENT_CONTROL] = "control",
                                                        [MCX_EVENT_MEDIA] = "media",
                                                        [MCX_EVENT_MSRP] = "msrp" };
    const mcx_message *message = element;

    mcx_json_moment(json, "at", message->at);
    mcx_json_text(json, "kind", kinds[message->kind]);
    mcx_json_text(json, "title", message->title);
    mcx_json_text(json, "sender", message->sender);
    mcx_json_text(json, "receiver", message->receiver);
    mcx_json_text(json, "address", mcx_address(json->report, &message->src));
    mcx_json_text(json, "destination", mcx_address(json->report, &message->dst));
    mcx_json_text(json, "meaning", message->summary);
    mcx_json_text(json, "key", message->key_kind);
    mcx_json_flag(json, "authenticated", message->authenticated);
    mcx_json_number_if(json, "burst", message->burst != 0, message->burst);
    mcx_json_number_if(json, "packets", message->packets != 0, message->packets);
}

static void put_outcome(mcx_json *json, const mcx_call *call)
{
    mcx_json_number_if(json, "warning", call->warning != 0, call->warning);
    mcx_json_text(json, "outcome", mcx_outcome_name(call->outcome));
    mcx_json_text(json, "remark", call->outcome_text);
    mcx_json_open(json, "causes", '[');
    MCX_EACH (const mcx_finding, cause, call->causes)
        mcx_json_text(json, NULL, mcx_findings[*cause].id);
    mcx_json_close(json, ']');
    mcx_json_microseconds(json, "end_to_end_access_us", call->end_to_end_us);
    mcx_json_microseconds(json, "mouth_to_ear_us", call->mouth_to_ear_us);
}

static void put_burst(mcx_json *json, const void *element)
{
    const mcx_burst *burst = element;

    mcx_json_number(json, "number", burst->number);
    mcx_json_text(json, "talker", burst->talker);
    mcx_json_text(json, "address", mcx_address(json->report, &burst->sender));
    mcx_json_moment(json, "request", burst->request);
    mcx_json_moment(json, "grant", burst->grant);
    mcx_json_moment(json, "first_media", burst->first_media);
    mcx_json_moment(json, "last_media", burst->last_media);
    mcx_json_moment(json, "release", burst->release);
    mcx_json_number(json, "packets", burst->packets);
    mcx_json_microseconds(json, "access_us", burst->access_us);
    mcx_json_flag(json, "queued", burst->queued);
    mcx_json_flag(json, "revoked", burst->revoked);
    mcx_json_flag(json, "without_grant", burst->without_grant);
    mcx_json_flag(json, "authenticated", burst->authenticated);
    mcx_json_number(json, "lost", burst->lost);
    mcx_json_microseconds(json, "jitter_us", burst->jitter_us);
    mcx_json_objects(json, "listeners", burst->listeners, put_listener);
}

static void put_call(mcx_json *json, const mcx_report_call *call)
{
    mcx_json_open(json, NULL, '{');
    mcx_json_number(json, "number", call->is.number);
    mcx_json_text(json, "service", mcx_service_name(call->is.service));
    mcx_json_text(json, "kind", mcx_call_kind_name(call->is.kind));
    mcx_json_flag(json, "off_network", call->is.off_network);
    mcx_json_text(json, "group", call->is.group);
    mcx_json_text(json, "caller", call->is.caller);
    mcx_json_text(json, "callee", call->is.callee);
    mcx_json_texts(json, "call_ids", call->is.call_ids->pdata, call->is.call_ids->len);
    mcx_json_number_if(json, "sip_status", call->is.sip_status != 0, call->is.sip_status);
    put_outcome(json, &call->is);
    mcx_json_moment(json, "start", call->is.start);
    mcx_json_moment(json, "end", call->is.end);
    mcx_json_flag(json, "start_seen", call->is.start_seen);
    mcx_json_flag(json, "end_seen", call->is.end_seen);
    mcx_json_number(json, "closed", call->closed);
    mcx_json_open(json, "access_time", '{');
    mcx_json_number(json, "count", call->access.count);
    mcx_json_microseconds(json, "median_us", call->access.median_us);
    mcx_json_microseconds(json, "p95_us", call->access.p95_us);
    mcx_json_microseconds(json, "max_us", call->access.max_us);
    mcx_json_close(json, '}');
    mcx_json_objects(json, "parties", call->is.parties, put_party);
    mcx_json_objects(json, "keys", call->keys, put_key_use);
    mcx_json_objects(json, "key_changes", call->is.key_changes, put_key_change);
    mcx_json_open(json, "bursts", '[');
    MCX_EACH_POINTER (const mcx_burst, burst, call->is.bursts)
        mcx_json_object(json, burst, put_burst);
    mcx_json_close(json, ']');
    mcx_json_objects(json, "messages", call->messages, put_message);
    mcx_json_close(json, '}');
}

static void put_procedure(mcx_json *json, const void *element)
{
    const mcx_report_procedure *procedure = element;
    const mcx_procedure *is = &procedure->is;

    mcx_json_number(json, "number", is->number);
    mcx_json_text(json, "kind", is->kind);
    mcx_json_text(json, "user", is->user);
    mcx_json_text(json, "subject", is->subject);
    mcx_json_text(json, "summary", is->summary);
    mcx_json_text(json, "result", mcx_result_name(is->result));
    mcx_json_text(json, "remark", is->remark ? mcx_rename_frames(json->report, is->remark) : NULL);
    mcx_json_number_if(json, "sip_status", is->sip_status != 0, is->sip_status);
    mcx_json_number_if(json, "warning", is->warning != 0, is->warning);
    mcx_json_number_if(json, "call", is->call != 0, is->call);
    mcx_json_moment(json, "start", is->start);
    mcx_json_moment(json, "end", is->end);
    mcx_json_objects(json, "messages", procedure->messages, put_message);
}

void mcx_json_calls(mcx_json *json)
{
    mcx_json_open(json, "calls", '[');
    MCX_EACH (const mcx_report_call, call, json->report->calls) {
        if (call->in_scope)
            put_call(json, call);
    }
    mcx_json_close(json, ']');
    mcx_json_open(json, "procedures", '[');
    MCX_EACH (const mcx_report_procedure, procedure, json->report->procedures) {
        if (procedure->in_scope)
            mcx_json_object(json, procedure, put_procedure);
    }
    mcx_json_close(json, ']');
}
