/* Puts the records that describe a whole capture into the report.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/reader.h"

/* Times from a capture may be anything. Within this bound, their sums and differences cannot overflow. */
#define MAX_TIME_US (INT64_MAX / 4)

static const char *text(const mcx_report *report, const mcx_record *record, const char *name)
{
    mcx_bytes value = mcx_value(record, name);

    return value.len > 0 ? mcx_say(report, "%.*s", (int)value.len, value.data) : NULL;
}

static const char *text_or_unknown(const mcx_report *report, const mcx_record *record, const char *name)
{
    const char *value = text(report, record, name);

    return value ? value : "unknown";
}

static uint32_t number(const mcx_record *record, const char *name)
{
    return (uint32_t)mcx_value_number(record, name);
}

static mcx_moment moment(const mcx_record *record, const char *name)
{
    char time_name[32];
    int64_t time_us;

    g_snprintf(time_name, sizeof time_name, "%s_us", name);
    time_us = mcx_value_number(record, time_name);
    return (mcx_moment){ number(record, name), CLAMP(time_us, -MAX_TIME_US, MAX_TIME_US) };
}

static void read_hello(mcx_report *report, const mcx_record *record)
{
    report->plugin_version = text_or_unknown(report, record, "plugin");
    report->wireshark_version = text_or_unknown(report, record, "wireshark");
    if (number(record, "format") != MCX_RECORDS_FORMAT)
        mcx_fail(report, "The mcx plugin %s does not fit mcx-check " MCX_VERSION ". Install both together",
                 report->plugin_version);
}

static void read_call(mcx_report *report, const mcx_record *record)
{
    mcx_report_call *call = mcx_report_add_call(report);

    call->service = text_or_unknown(report, record, "service");
    call->kind = text_or_unknown(report, record, "kind");
    call->group = text(report, record, "group");
    call->caller = text(report, record, "caller");
    call->callee = text(report, record, "callee");
    call->off_network = number(record, "off_network");
    call->start_seen = number(record, "start_seen");
    call->end_seen = number(record, "end_seen");
    call->sip_status = number(record, "sip_status");
    call->start = moment(record, "start");
    call->end = moment(record, "end");
    call->message_count = number(record, "messages");
    call->access =
        (mcx_access_times){ number(record, "accesses"), mcx_value_number(record, "median_us"),
                            mcx_value_number(record, "p95_us"), mcx_value_number(record, "max_us") };
}

static mcx_report_call *last_call(const mcx_report *report)
{
    return mcx_report_call_at(report, report->calls->len);
}

static void read_call_id(mcx_report *report, const mcx_record *record)
{
    g_ptr_array_add(last_call(report)->call_ids, (void *)text_or_unknown(report, record, "text"));
}

static void read_party(mcx_report *report, const mcx_record *record)
{
    mcx_party party = { .user = text(report, record, "user"),
                        .address = mcx_value_endpoint(record, "src"),
                        .is_server = number(record, "server") };

    g_array_append_val(last_call(report)->parties, party);
}

static void read_key_change(mcx_report *report, const mcx_record *record)
{
    mcx_key_change change = { moment(record, "at"), number(record, "old_key_id"), number(record, "key_id") };

    g_array_append_val(last_call(report)->key_changes, change);
}

static void read_burst(mcx_report *report, const mcx_record *record)
{
    GArray *bursts = last_call(report)->bursts;
    mcx_report_burst burst = { .number = bursts->len + 1,
                               .talker = text(report, record, "talker"),
                               .sender = mcx_value_endpoint(record, "src"),
                               .request = moment(record, "request"),
                               .grant = moment(record, "grant"),
                               .first_media = moment(record, "first_media"),
                               .last_media = moment(record, "last_media"),
                               .release = moment(record, "release"),
                               .packets = number(record, "packets"),
                               .access_us = mcx_value_number(record, "access_us"),
                               .queued = number(record, "queued"),
                               .revoked = number(record, "revoked"),
                               .without_grant = number(record, "without_grant"),
                               .authenticated = number(record, "authenticated") };

    g_array_append_val(bursts, burst);
}

static void read_message(mcx_report *report, const mcx_record *record)
{
    mcx_report_message message = { .at = moment(record, "at"),
                                   .src = mcx_value_endpoint(record, "src"),
                                   .dst = mcx_value_endpoint(record, "dst"),
                                   .title = text_or_unknown(report, record, "title"),
                                   .user = text(report, record, "user"),
                                   .authenticated = number(record, "authenticated"),
                                   .response_us = mcx_value_number(record, "response_us") };

    g_array_append_val(last_call(report)->messages, message);
}

static mcx_flow flow(const mcx_report *report, const mcx_record *record)
{
    unsigned call = number(record, "call");

    return (mcx_flow){ .call = mcx_report_call_at(report, call) ? call : 0,
                       .sender = text(report, record, "sender"),
                       .src = mcx_value_endpoint(record, "src"),
                       .dst = mcx_value_endpoint(record, "dst"),
                       .count = number(record, "count"),
                       .first = moment(record, "first"),
                       .last = moment(record, "last") };
}

static void refuse(mcx_report *report)
{
    mcx_fail(report, "The mcx plugin reports something that mcx-check " MCX_VERSION
                     " does not know. Install both together");
}

static void read_traffic(mcx_report *report, const mcx_record *record)
{
    mcx_traffic traffic = { .flow = flow(report, record),
                            .kind = number(record, "kind"),
                            .fate = number(record, "fate"),
                            .has_key_id = number(record, "has_key_id"),
                            .key_id = number(record, "key_id"),
                            .key_frame = number(record, "key_frame"),
                            .key_name = text(report, record, "key_name") };

    if (number(record, "kind") < MCX_TRAFFIC_KINDS && number(record, "fate") < MCX_FATES)
        g_array_append_val(report->traffic, traffic);
    else
        refuse(report);
}

static void read_finding(mcx_report *report, const mcx_record *record)
{
    mcx_report_finding finding = { .flow = flow(report, record),
                                   .text = text(report, record, "text"),
                                   .key_id = number(record, "key_id") };
    GBytes *octets;
    mcx_bytes frames;
    mcx_finding kind;

    if (!mcx_finding_by_id(text_or_unknown(report, record, "id"), &kind)) {
        refuse(report);
        return;
    }
    finding.info = &mcx_findings[kind];
    if (!finding.text)
        finding.text = finding.info->meaning;
    if (number(record, "fate") == MCX_FATE_NEVER_VERIFIED)
        finding.standing = MCX_KEY_IN_DOUBT;
    octets = mcx_value_octets(record, "frames");
    frames = mcx_bytes_of(octets);
    while (finding.listed < MCX_RECORDS_FRAMES && mcx_take_u32(&frames, &finding.frames[finding.listed]))
        finding.listed++;
    g_bytes_unref(octets);
    g_array_append_val(report->findings, finding);
}

static void read_hint(mcx_report *report, const mcx_record *record)
{
    uint32_t kind = number(record, "kind"), first = number(record, "first");
    mcx_hint *hint;

    if (kind >= MCX_HINTS) {
        refuse(report);
        return;
    }
    hint = &report->hints[kind];
    hint->first_frame = hint->count > 0 ? MIN(hint->first_frame, first) : first;
    hint->count += number(record, "count");
}

static void read_end(mcx_report *report, const mcx_record *record)
{
    report->frames = number(record, "frames");
    if (number(record, "disabled"))
        mcx_fail(report, "The protocol mcx is disabled in this Wireshark profile");
}

bool mcx_read_record(mcx_report *report, const mcx_record *record)
{
    static const struct {
        const char *type;
        void (*read)(mcx_report *, const mcx_record *);
        bool follows_call;
    } readers[] = {
        { "hello", read_hello, false },
        { "call", read_call, false },
        { "call_id", read_call_id, true },
        { "party", read_party, true },
        { "key_change", read_key_change, true },
        { "burst", read_burst, true },
        { "message", read_message, true },
        { "traffic", read_traffic, false },
        { "finding", read_finding, false },
        { "hint", read_hint, false },
        { "end", read_end, false },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(readers); i++) {
        if (!mcx_record_is(record, readers[i].type))
            continue;
        if (readers[i].follows_call && !last_call(report))
            refuse(report);
        else
            readers[i].read(report, record);
        return true;
    }
    return false;
}
