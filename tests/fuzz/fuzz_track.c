/* Fuzzes the call tracker with logs of events. Hosts, ports and names come from small sets, so that events
 * meet.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/tracker.h"

typedef struct {
    mcx_bytes input;
    mcx_tracker *tracker;
    uint32_t frame;
    int64_t time_us;
    uint64_t packets;
} fuzzer;

static unsigned pick(fuzzer *f, unsigned count)
{
    uint64_t octet = 0;

    mcx_take_uint(&f->input, 1, &octet);
    return (unsigned)(octet % count);
}

#define ONE_OF(f, choices) ((choices)[pick(f, G_N_ELEMENTS(choices))])

static const char *name(fuzzer *f)
{
    static const char *const names[] = { NULL, "a", "b", "c" };

    return ONE_OF(f, names);
}

static mcx_endpoint endpoint(fuzzer *f)
{
    unsigned choice = pick(f, 12);
    const uint8_t address[] = { choice % 4 == 3 ? 239 : 10, 0, 0, (uint8_t)(choice % 4) };

    return mcx_endpoint_of((mcx_bytes){ address, sizeof address }, (uint16_t)(choice / 4));
}

/* Now and then the frame is an earlier one, or the clock jumps. */
static mcx_origin origin(fuzzer *f)
{
    static const int64_t steps_ms[] = { 20, 20, 20, 0, 600, 1300, 4100, 6000, 700000, -900 };
    unsigned choice = pick(f, 32);
    mcx_origin at = { .frame = choice == 1 ? 1 + pick(f, f->frame + 1) : ++f->frame };

    f->time_us += 1000 * ONE_OF(f, steps_ms);
    at.time_us = choice == 2 ? INT64_MAX : choice == 3 ? INT64_MIN : f->time_us;
    at.src = endpoint(f);
    at.dst = endpoint(f);
    return at;
}

static const mcx_sdp *description(fuzzer *f, mcx_sdp *sdp)
{
    *sdp = (mcx_sdp){ .service = pick(f, 4), .media_count = pick(f, 4) };
    for (size_t i = 0; i < sdp->media_count; i++) {
        unsigned flags = pick(f, 256);

        sdp->media[i].kind = flags % 4;
        sdp->media[i].endpoint = endpoint(f);
        sdp->media[i].rtcp_port = 2;
        sdp->media[i].path = flags % 5;
        sdp->media[i].tunnels_ip = flags % 7 == 0;
        sdp->media[i].secure_profile = flags % 3 == 0;
        sdp->media[i].sends = sdp->media[i].receives = flags % 11 != 0;
        sdp->media[i].payload_types[0] = flags % 3;
        sdp->media[i].floor = (mcx_floor_options){ .implicit_request = flags & 4,
                                                   .granted = flags & 8,
                                                   .no_floor_control = flags & 16,
                                                   .has_ssrc = flags & 32,
                                                   .has_floor_ssrc = flags & 64,
                                                   .floor_ssrc = flags >> 7 };
    }
    return sdp->media_count > 0 ? sdp : NULL;
}

static void add_procedure_facts(fuzzer *f, mcx_sip_message *event)
{
    static const char *const events[] = { NULL, "presence", "poc-settings" }, *const flags[] = { NULL, "true",
                                                                                                 "false" };
    static const mcx_presence_entry entries[] = { { "a", "affiliated" },
                                                  { "b", NULL },
                                                  { "c", "deaffiliating" } };
    unsigned bits = pick(f, 256);

    event->event = ONE_OF(f, events);
    event->info.alert = ONE_OF(f, flags);
    event->info.emergency = ONE_OF(f, flags);
    event->info.token_owner = name(f);
    event->info.token = bits & 1 ? "present" : NULL;
    event->info.presence = bits & 2 ? "groups" : NULL;
    event->info.entries = entries;
    event->info.entry_count = bits >> 6;
    event->expires_now = bits & 4;
    event->is_over_udp = bits & 8;
    event->warning = bits & 16 ? 141 : 0;
    event->origin.tap = bits >> 5 & 1;
}

static void add_sip(fuzzer *f)
{
    static const char *const methods[] = { "INVITE",    NULL,       NULL,      "BYE",   "ACK",
                                           "REFER",     "REGISTER", "UPDATE",  NULL,    "PUBLISH",
                                           "SUBSCRIBE", "NOTIFY",   "MESSAGE", "CANCEL" };
    static const char *const types[] = { NULL, "prearranged", "private" };
    static const unsigned statuses[] = { 200, 183, 407, 486 };
    mcx_sdp sdp;
    mcx_sip_message event = { .origin = origin(f), .mission_critical = true };
    const char **names[] = { &event.call_id,
                             &event.from,
                             &event.to,
                             &event.info.request_uri,
                             &event.info.calling_user,
                             &event.info.calling_group,
                             &event.info.called_party };

    event.method = ONE_OF(f, methods);
    event.status = event.method ? 0 : ONE_OF(f, statuses);
    event.cseq = pick(f, 3);
    event.info.session_type = ONE_OF(f, types);
    event.sdp = description(f, &sdp);
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        *names[i] = name(f);
    add_procedure_facts(f, &event);
    event.cseq_method = event.method ? event.method : ONE_OF(f, methods);
    mcx_tracker_add_sip(f->tracker, &event);
}

static void add_monp(fuzzer *f)
{
    mcx_sdp sdp;
    mcx_monp_message event = { .origin = origin(f), .has_call_id = true };

    event.type = (uint8_t)pick(f, 16);
    event.call_id = (uint16_t)pick(f, 2);
    event.group = name(f);
    event.caller = name(f);
    event.callee = name(f);
    event.sdp = description(f, &sdp);
    mcx_tracker_add_monp(f->tracker, &event);
}

static void add_msrp(fuzzer *f)
{
    static const unsigned statuses[] = { 200, 413, 0 };
    mcx_msrp_message event = { .origin = origin(f), .role = pick(f, 3) };
    unsigned bits = pick(f, 256);

    event.to_path = pick(f, 5);
    event.from_path = pick(f, 5);
    event.status = ONE_OF(f, statuses);
    event.transaction = bits & 1;
    event.message_id = bits & 2;
    event.size = bits & 4;
    event.is_aborted = bits & 8;
    mcx_tracker_add_msrp(f->tracker, &event);
}

static void add_control(fuzzer *f)
{
    static const char *const protocols[] = { "MCPT", "MCPT", "MCPC", "MCV0", "MCV1", "MCV2", "MCMC", "PoC1" };
    mcx_control_message event = { .origin = origin(f), .has_key_id = true };
    int *numbers[] = { &event.cause, &event.sequence, &event.acknowledged_type, &event.session_type,
                       &event.reason_code };
    const char **names[] = { &event.granted_party, &event.user_id, &event.group, &event.inviting_user,
                             &event.session };

    g_strlcpy(event.name, ONE_OF(f, protocols), sizeof event.name);
    event.subtype = (uint8_t)pick(f, 32);
    event.protection = pick(f, 3);
    event.key_id = pick(f, 8) << 28;
    event.position = pick(f, 8) / 7;
    event.ssrc = pick(f, 3);
    event.indicator = pick(f, 8) << 7;
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
        *numbers[i] = (int)pick(f, 6) - 1;
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        *names[i] = name(f);
    event.ssrc_count = pick(f, MCX_EVENT_MAX_SSRCS + 1);
    for (size_t i = 0; i < event.ssrc_count; i++)
        event.ssrcs[i] = pick(f, 32);
    event.stream_count = 1;
    event.streams[0] = endpoint(f);
    mcx_tracker_add_srtcp(f->tracker, &(mcx_srtcp_sighting){ event.origin, event.ssrc, 0, pick(f, 8), true });
    mcx_tracker_add_control(f->tracker, &event);
}

static void add_media(fuzzer *f)
{
    mcx_media_packet event = { .origin = origin(f), .has_key_id = true };

    event.ssrc = pick(f, 3);
    event.protection = pick(f, 3);
    event.key_id = pick(f, 2);
    event.relayed = pick(f, 2);
    event.payload_type = (uint8_t)pick(f, 2);
    event.sequence = (uint16_t)(pick(f, 256) * 257);
    event.clock_rate = 16000;
    event.talker = name(f);
    for (unsigned left = 1 + pick(f, 4); left > 0; left--, f->packets++) {
        mcx_tracker_add_media(f->tracker, &event, NULL);
        mcx_tracker_locate(f->tracker,
                           &(mcx_locator){ event.origin, MCX_EVENT_MEDIA, .ssrc = event.ssrc + left - 1 });
        event.origin.frame = ++f->frame;
        event.sequence++;
    }
}

static void check_call(const mcx_tracker *tracker, const mcx_call *call, uint64_t *packets)
{
    g_assert(call->start.frame <= call->end.frame);
    for (guint i = 0; i < call->bursts->len; i++) {
        const mcx_burst *burst = call->bursts->pdata[i];

        g_assert(burst->call == call && burst->number == i + 1);
        g_assert(burst->first_media.frame <= burst->last_media.frame && burst->access_us >= MCX_NO_TIME);
        *packets += burst->packets;
    }
    for (guint i = 0; i < call->events->len; i++) {
        const mcx_event *event = call->events->pdata[i];

        g_assert(event->call == call && event->title && event->sender && event->receiver);
        g_assert(mcx_tracker_events_of(tracker, event->origin.frame));
    }
}

static void settle(fuzzer *f)
{
    uint64_t packets = 0;

    mcx_tracker_settle(f->tracker);

    const GPtrArray *calls = mcx_tracker_calls(f->tracker), *findings = mcx_tracker_findings(f->tracker);

    for (guint i = 0; i < calls->len; i++)
        check_call(f->tracker, calls->pdata[i], &packets);
    g_assert(packets <= f->packets);
    /* What stayed closed is never held against a device. */
    for (guint i = 0; i < findings->len; i++) {
        const mcx_call_finding *found = findings->pdata[i];

        g_assert(found->event->authenticated || found->unauthenticated ||
                 mcx_findings[found->finding].severity == MCX_NOTE);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static void (*const steps[])(fuzzer *) = { add_control, add_control, add_control, add_media, add_media,
                                               add_sip,     add_sip,     add_monp,    add_msrp,  settle };
    fuzzer f = { .input = { data, size }, .tracker = mcx_tracker_new(30000), .time_us = G_USEC_PER_SEC };
    unsigned settles_left = 4; /* each goes through the whole log */

    while (f.input.len > 0) {
        void (*step)(fuzzer *) = ONE_OF(&f, steps);

        if (step != settle || (settles_left > 0 && settles_left--))
            step(&f);
    }
    settle(&f);
    mcx_tracker_free(f.tracker);
    return 0;
}
