/* The records of calls, procedures and users.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/records/parts.h"

static void print_messages(const GPtrArray *events)
{
    MCX_EACH_POINTER (const mcx_event, event, events) {
        const mcx_origin *origin = &event->origin;

        mcx_print_record(message, { { origin->frame, event->captured_us },
                                    origin->src,
                                    origin->dst,
                                    event->kind,
                                    event->title,
                                    event->kind == MCX_EVENT_MEDIA ? event->burst->talker : event->user,
                                    mcx_party_name(event->sender),
                                    mcx_party_name(event->receiver),
                                    event->summary,
                                    event->key_kind,
                                    event->authenticated,
                                    event->response_us,
                                    event->burst ? event->burst->number : 0,
                                    event->packets,
                                    event->last });
    }
}

static void print_call(const mcx_call *call)
{
    mcx_print_record(call, *call);
    MCX_EACH (const mcx_finding, cause, call->causes)
        mcx_print_record(cause, { *cause });
    MCX_EACH_POINTER (const char, call_id, call->call_ids)
        mcx_print_record(call_id, { call_id });
    MCX_EACH (const mcx_party, party, call->parties)
        mcx_print_record(party, *party);
    MCX_EACH (const mcx_key_change, change, call->key_changes)
        mcx_print_record(key_change, *change);
    MCX_EACH_POINTER (const mcx_burst, burst, call->bursts) {
        mcx_print_record(burst, *burst);
        MCX_EACH (const mcx_listener, listener, burst->listeners)
            mcx_print_record(listener, *listener);
    }
    print_messages(call->events);
}

void mcx_print_tracker(const mcx_tracker *tracker)
{
    MCX_EACH_POINTER (const mcx_call, call, mcx_tracker_calls(tracker))
        print_call(call);
    MCX_EACH_POINTER (const mcx_procedure, procedure, mcx_tracker_procedures(tracker)) {
        mcx_print_record(procedure, *procedure);
        print_messages(procedure->events);
    }
    MCX_EACH (const mcx_party, identity, mcx_tracker_identities(tracker))
        mcx_print_record(identity, *identity);
}
