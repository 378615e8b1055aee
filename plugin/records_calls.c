/* The results of the call tracker as records.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/records_parts.h"

/* Gives the pairs NAME (the frame) and NAME_us. */
static void put_moment(const char *name, mcx_moment moment)
{
    char time_name[32];

    if (moment.frame == 0)
        return;
    g_snprintf(time_name, sizeof time_name, "%s_us", name);
    mcx_record_number(name, moment.frame);
    mcx_record_number(time_name, moment.time_us);
}

static void print_call(const mcx_call *call)
{
    mcx_access_times access = mcx_access_times_of(call->bursts);

    mcx_record_begin("call");
    mcx_record_text("service", mcx_service_name(call->service));
    mcx_record_text("kind", mcx_call_kind_name(call->kind));
    mcx_record_number("off_network", call->off_network);
    mcx_record_text("group", call->group);
    mcx_record_text("caller", call->caller);
    mcx_record_text("callee", call->callee);
    mcx_record_number("sip_status", call->sip_status);
    put_moment("start", call->start);
    put_moment("end", call->end);
    mcx_record_number("start_seen", call->start_seen);
    mcx_record_number("end_seen", call->end_seen);
    mcx_record_number("messages", call->messages->len);
    mcx_record_number("accesses", access.count);
    mcx_record_number("median_us", access.median_us);
    mcx_record_number("p95_us", access.p95_us);
    mcx_record_number("max_us", access.max_us);
    mcx_record_end();
}

static void print_call_id(const char *call_id)
{
    mcx_record_begin("call_id");
    mcx_record_text("text", call_id);
    mcx_record_end();
}

static void print_party(const mcx_party *party)
{
    mcx_record_begin("party");
    mcx_record_text("user", party->user);
    mcx_record_endpoints(&party->address, NULL);
    mcx_record_number("server", party->is_server);
    mcx_record_end();
}

static void print_key_change(const mcx_key_change *change)
{
    mcx_record_begin("key_change");
    put_moment("at", change->at);
    mcx_record_number("old_key_id", change->old_key_id);
    mcx_record_number("key_id", change->key_id);
    mcx_record_end();
}

static void print_burst(const mcx_burst *burst)
{
    mcx_record_begin("burst");
    mcx_record_text("talker", burst->talker);
    mcx_record_endpoints(&burst->sender, NULL);
    put_moment("request", burst->request);
    put_moment("grant", burst->grant);
    put_moment("first_media", burst->first_media);
    put_moment("last_media", burst->last_media);
    put_moment("release", burst->release);
    mcx_record_number("packets", burst->packets);
    mcx_record_number("access_us", burst->access_us);
    mcx_record_number("queued", burst->queued);
    mcx_record_number("revoked", burst->revoked);
    mcx_record_number("without_grant", burst->without_grant);
    mcx_record_number("authenticated", burst->authenticated);
    mcx_record_end();
}

static void print_message(const mcx_message *message)
{
    mcx_record_begin("message");
    put_moment("at", (mcx_moment){ message->origin.frame, message->origin.time_us });
    mcx_record_endpoints(&message->origin.src, &message->origin.dst);
    mcx_record_text("title", message->title);
    mcx_record_text("user", message->user);
    mcx_record_number("authenticated", message->authenticated);
    mcx_record_number("response_us", message->response_us);
    mcx_record_end();
}

void mcx_record_calls(const mcx_tracker *tracker)
{
    const GPtrArray *calls = mcx_tracker_calls(tracker);

    for (unsigned n = 0; n < calls->len; n++) {
        const mcx_call *call = calls->pdata[n];

        print_call(call);
        for (unsigned i = 0; i < call->call_ids->len; i++)
            print_call_id(call->call_ids->pdata[i]);
        for (unsigned i = 0; i < call->parties->len; i++)
            print_party(&g_array_index(call->parties, mcx_party, i));
        for (unsigned i = 0; i < call->key_changes->len; i++)
            print_key_change(&g_array_index(call->key_changes, mcx_key_change, i));
        for (unsigned i = 0; i < call->bursts->len; i++)
            print_burst(call->bursts->pdata[i]);
        for (unsigned i = 0; i < MIN(call->messages->len, MCX_RECORDS_MESSAGES); i++)
            print_message(call->messages->pdata[i]);
    }
}
