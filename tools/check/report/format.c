/* The phrases that all reports share.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/report/format.h"

#include "keys/base/purpose.h"
#include "keys/base/text.h"
#include "tools/check/report/story.h"
#include "tools/check/report/verdict.h"

static const char *keep(const mcx_report *report, char *text)
{
    const char *kept = text ? mcx_say(report, "%s", text) : NULL;

    g_free(text);
    return kept;
}

const char *mcx_and_also(const mcx_report *report, const char *list, const char *item)
{
    return list ? mcx_say(report, "%s, %s", list, item) : item;
}

const char *mcx_count(const mcx_report *report, uint64_t count, const char *noun)
{
    return mcx_say(report, "%" PRIu64 " %s%s", count, noun, count == 1 ? "" : "s");
}

const char *mcx_duration(const mcx_report *report, int64_t us)
{
    char text[MCX_DURATION_SIZE];

    return mcx_say(report, "%s", mcx_spell_duration(us, text));
}

const char *mcx_time(const mcx_report *report, int64_t unix_us)
{
    GDateTime *time = unix_us >= 0 ? g_date_time_new_from_unix_utc(unix_us / G_USEC_PER_SEC) : NULL;
    const char *seconds = time ? keep(report, g_date_time_format(time, "%Y-%m-%dT%H:%M:%S")) : NULL;

    g_clear_pointer(&time, g_date_time_unref);
    return seconds ? mcx_say(report, "%s.%06dZ", seconds, (int)(unix_us % G_USEC_PER_SEC)) : NULL;
}

const char *mcx_address(const mcx_report *report, const mcx_endpoint *endpoint)
{
    bool is_ipv6 = endpoint->address_len == 16;
    char spelt[MCX_ADDRESS_SIZE];

    if (endpoint->address_len == 0)
        return NULL;

    const char *host = mcx_say(report, "%s", mcx_spell_address(endpoint, spelt));

    return endpoint->port == 0 ? host : mcx_say(report, is_ipv6 ? "[%s]:%u" : "%s:%u", host, endpoint->port);
}

const char *mcx_key_name(const mcx_report *report, uint32_t key_id)
{
    return mcx_say(report, "%s 0x%08x", mcx_purpose_name(mcx_purpose_of(key_id)), key_id);
}

bool mcx_locate_frame(const mcx_report *report, uint32_t merged, unsigned *capture, uint32_t *own)
{
    const GArray *runs = report->frame_runs;
    unsigned low = 0, high = runs->len;
    const mcx_frame_run *run;

    *capture = 0;
    *own = merged;
    if (runs->len == 0)
        return report->captures->len == 1;
    while (high - low > 1) {
        unsigned middle = low + (high - low) / 2;

        *(g_array_index(runs, mcx_frame_run, middle).merged <= merged ? &low : &high) = middle;
    }
    run = &g_array_index(runs, mcx_frame_run, low);
    *capture = run->capture;
    *own = run->own + (merged - run->merged);
    return true;
}

const char *mcx_frame_name(const mcx_report *report, uint32_t merged)
{
    unsigned capture;
    uint32_t own;

    if (!mcx_locate_frame(report, merged, &capture, &own))
        return mcx_say(report, "merged:%u", merged);
    if (report->captures->len == 1)
        return mcx_say(report, "%u", own);
    return mcx_say(report, "%s:%u", g_array_index(report->captures, mcx_capture_file, capture).label, own);
}

const char *mcx_rename_frames(const mcx_report *report, const char *text)
{
    static const char word[] = "frame ";
    GString *renamed = g_string_new(NULL);

    for (const char *found; (found = strstr(text, word));) {
        mcx_bytes digits = { (const uint8_t *)found + strlen(word),
                             strspn(found + strlen(word), "0123456789") };
        uint64_t frame;

        g_string_append_len(renamed, text, (const char *)digits.data - text);
        text = (const char *)digits.data;
        if (mcx_decimal(digits, report->frames, &frame) && frame > 0) {
            g_string_append(renamed, mcx_frame_name(report, (uint32_t)frame));
            text += digits.len;
        }
    }
    return keep(report, g_string_free(g_string_append(renamed, text), FALSE));
}

const char *mcx_finding_frames(const mcx_report *report, const mcx_report_finding *finding)
{
    const char *list = NULL;

    for (unsigned i = 0; i < finding->is.frames.count; i++)
        list = mcx_and_also(report, list, mcx_frame_name(report, finding->is.frames.numbers[i]));
    if (!list)
        return "";
    if (finding->is.tally.last.frame > finding->is.frames.numbers[finding->is.frames.count - 1])
        list = mcx_say(report, "%s ... %s", list, mcx_frame_name(report, finding->is.tally.last.frame));
    list = mcx_say(report, "%s %s", finding->is.frames.count == 1 ? "frame" : "frames", list);
    return finding->is.tally.count == 1 ? list
                                        : mcx_say(report, "%s (%u times)", list, finding->is.tally.count);
}

/* Who has this address in the call. NULL if nobody does, or several do. */
static const char *party_at(const mcx_report *report, unsigned call_number, const mcx_endpoint *endpoint)
{
    enum {
        MAX_PARTIES = 256 /* searched for each finding */
    };
    const mcx_report_call *call = mcx_report_call_at(report, call_number);
    const char *name = NULL;
    unsigned found = 0;

    if (!call || call->is.parties->len > MAX_PARTIES || endpoint->address_len == 0)
        return NULL;
    MCX_EACH (const mcx_party, party, call->is.parties) {
        if (mcx_same_host(&party->address, endpoint) && found++ == 0)
            name = party->role == MCX_SERVER ? "the server" : party->user;
    }
    return found == 1 ? name : NULL;
}

static const char *name_and_address(const mcx_report *report, const char *name, const mcx_endpoint *endpoint)
{
    const char *address = mcx_address(report, endpoint);

    return name && address ? mcx_say(report, "%s (%s)", name, address) : name ? name : address;
}

const char *mcx_sender(const mcx_report *report, const mcx_tally *tally)
{
    const char *holder = party_at(report, tally->call, &tally->src),
               *name = tally->sender ? tally->sender : holder;

    if (tally->sender && g_strcmp0(holder, "the server") == 0)
        name = mcx_say(report, "%s, through the server", name);

    const char *text = name_and_address(report, name, &tally->src);

    return text ? text : "unknown";
}

const char *mcx_receiver(const mcx_report *report, const mcx_tally *tally)
{
    return name_and_address(report, party_at(report, tally->call, &tally->dst), &tally->dst);
}

const char *mcx_end_name(const mcx_report *report, const char *name, const mcx_endpoint *endpoint)
{
    mcx_endpoint host = mcx_host_of(endpoint);
    const char *text = name ? name : mcx_address(report, &host);

    return text ? text : "unknown";
}

const char *mcx_talker_name(const mcx_report *report, const mcx_burst *burst)
{
    mcx_tally tally = { .src = burst->sender };

    tally.src.port = 0;
    return burst->talker ? burst->talker : mcx_sender(report, &tally);
}

const char *mcx_finding_parties(const mcx_report *report, const mcx_report_finding *finding)
{
    const char *receiver = mcx_blames_receiver(finding) ? mcx_receiver(report, &finding->is.tally) : NULL;

    const char *who = mcx_who_must_act(report, finding);

    if (!finding->is.is_of_sender && !receiver)
        return who ? mcx_say(report, "for %s", who) : "for either side";
    return mcx_say(report, "from %s%s%s", mcx_sender(report, &finding->is.tally), receiver ? " to " : "",
                   receiver ? receiver : "");
}

const char *mcx_finding_label(const mcx_report_finding *finding)
{
    static const char *const labels[] = {
        [MCX_WAIVED] = "waived", [MCX_EXPECTED] = "expected", [MCX_KEY_IN_DOUBT] = "key in doubt"
    };

    return finding->standing == MCX_COUNTS ? mcx_severity_name(finding->severity) : labels[finding->standing];
}

const char *mcx_finding_line(const mcx_report *report, const mcx_report_finding *finding)
{
    return mcx_say(report, "%s: %s %s, %s: %s [%s]", mcx_finding_label(finding), finding->info->id,
                   mcx_finding_parties(report, finding), mcx_finding_frames(report, finding),
                   finding->is.text, finding->is.clause);
}

static const char *word_if_known(const mcx_report *report, const char *word)
{
    return g_str_equal(word, "unknown") ? "" : mcx_say(report, "%s ", word);
}

const char *mcx_call_title(const mcx_report *report, const mcx_report_call *call)
{
    const char *target = call->is.group ? call->is.group : call->is.callee;

    return mcx_say(report, "%s%s%scall%s%s%s%s", word_if_known(report, mcx_service_name(call->is.service)),
                   call->is.off_network ? "off-network " : "",
                   word_if_known(report, mcx_call_kind_name(call->is.kind)), call->is.caller ? " from " : "",
                   call->is.caller ? call->is.caller : "", target ? " to " : "", target ? target : "");
}

const char *mcx_sip_result(const mcx_report *report, const mcx_report_call *call)
{
    if (call->is.sip_status != 0)
        return mcx_say(report, "SIP %u", call->is.sip_status);
    return call->is.call_ids->len > 0 ? "no final SIP response" : "no SIP";
}

const char *mcx_access_text(const mcx_report *report, const mcx_access_times *access)
{
    if (access->count == 0)
        return NULL;
    return mcx_say(report, "median %s, 95th percentile %s, maximum %s",
                   mcx_duration(report, access->median_us), mcx_duration(report, access->p95_us),
                   mcx_duration(report, access->max_us));
}

const char *mcx_speed_text(const mcx_report *report, const mcx_report_call *call)
{
    const char *text = NULL;

    if (call->is.end_to_end_us >= 0)
        text = mcx_say(report, "end-to-end access at least %s (KPI 2, from request to grant)",
                       mcx_duration(report, call->is.end_to_end_us));
    if (call->is.mouth_to_ear_us >= 0)
        text = mcx_and_also(report, text,
                            mcx_say(report, "mouth to ear at least %s (KPI 3, between the captured legs)",
                                    mcx_duration(report, call->is.mouth_to_ear_us)));
    return text;
}

const char *mcx_scope_text(const mcx_report *report)
{
    const mcx_options *options = report->options;
    const char *text = options->user ? mcx_say(report, "user %s", options->user) : NULL;

    return options->call ? mcx_and_also(report, text, mcx_say(report, "call %s", options->call)) : text;
}

const char *mcx_policy_text(const mcx_report *report)
{
    static const char *const verbs[] = { "waive", "raise", "expect" };
    const mcx_options *options = report->options;
    char **const lists[] = { options->waived, options->raised, options->expected };
    const char *text = NULL;

    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++) {
        for (char **pattern = lists[i]; *pattern; pattern++)
            text = mcx_and_also(report, text, mcx_say(report, "%s %s", verbs[i], *pattern));
    }
    if (options->require_working)
        text = mcx_and_also(report, text, "everything must work");
    if (options->access_limit_us >= 0)
        text = mcx_and_also(
            report, text,
            mcx_say(report, "access time up to %s", mcx_duration(report, options->access_limit_us)));
    return text;
}

const char *mcx_hint_text(const mcx_report *report, mcx_hint_kind kind)
{
    static const struct {
        const char *what, *cure;
    } hints[] = {
        [MCX_HINT_ESP] = { "Closed ESP",
                           "If its cipher is NULL, pass -o esp.enable_null_encryption_decode_heuristic:TRUE. "
                           "Else pass its keys with -o uat:esp_sa:... or a profile with -C" },
        [MCX_HINT_TLS] = { "Closed TLS", "Pass its secrets with -o tls.keylog_file:FILE" },
        [MCX_HINT_FRAGMENT] = { "A SIP message with a lost IP fragment",
                                "A capture filter on ports drops all fragments but the first" },
    };
    const mcx_hint *hint = &report->hints[kind];
    bool lacks_something =
        report->missing_keys->len > 0 || report->packets[MCX_FATE_NO_KEY] > 0 || !report->has_traffic;

    if (hint->count == 0 || !lacks_something)
        return NULL;
    return mcx_say(report, "%s may hold %s (%s, from frame %s). %s.", hints[kind].what,
                   report->has_traffic ? "a missing key" : "the signalling",
                   mcx_count(report, hint->count, "frame"), mcx_frame_name(report, hint->first_frame),
                   hints[kind].cure);
}

const char *mcx_packets_text(const mcx_report *report)
{
    static const char *const fates[MCX_FATES] = {
        [MCX_FATE_CLEAR] = "in clear",
        [MCX_FATE_OPENED] = "opened",
        [MCX_FATE_FAILED] = "failed authentication",
        [MCX_FATE_NEVER_VERIFIED] = "under a key that never verified",
        [MCX_FATE_NO_KEY] = "without a key",
        [MCX_FATE_NO_RAND] = "without a RAND",
        [MCX_FATE_NO_USER] = "of an unknown talker",
        [MCX_FATE_NO_ROC] = "whose ROC is not known",
        [MCX_FATE_CUT] = "cut by the capture",
    };
    const char *text = NULL;

    for (size_t i = 0; i < MCX_FATES; i++) {
        if (report->packets[i] > 0)
            text =
                mcx_and_also(report, text, mcx_say(report, "%" PRIu64 " %s", report->packets[i], fates[i]));
    }
    return text ? text : "none";
}

const char *mcx_verdict_name(mcx_verdict status)
{
    return status == MCX_PASSED ? "passed" : status == MCX_FAILED ? "failed" : "no verdict";
}

const char *mcx_logged_key_text(const mcx_report *report, const mcx_logged_key *key)
{
    return mcx_say(report, "%s 0x%08x from %s", key->what, key->key_id, key->source);
}

const char *mcx_missing_key_row(const mcx_report *report, const mcx_missing_key *key)
{
    mcx_purpose purpose = mcx_purpose_of(key->key_id);
    const char *use = mcx_say(report, "%s, from frame %s", mcx_count(report, key->count, "use"),
                              mcx_frame_name(report, key->first_frame));
    const char *remark = "";

    if (key->fate == MCX_FATE_NO_USER)
        return mcx_say(report, "USER  <URI>  # who uses %s: %s", mcx_key_name(report, key->key_id), use);
    if (key->fate == MCX_FATE_NEVER_VERIFIED)
        remark = "; the key given opens nothing";
    else if (key->fate == MCX_FATE_NO_RAND)
        remark = "; the key is known, its RAND is not";
    else if (key->delivered_in != 0)
        remark = mcx_say(report, "; delivered in frame %s", mcx_frame_name(report, key->delivered_in));
    return mcx_say(report, "%-5s 0x%08x  <key>  %s  # %s%s",
                   purpose < MCX_PURPOSE_COUNT ? mcx_purpose_name(purpose) : "<type>", key->key_id,
                   key->needs_rand ? "<RAND>" : "      ", use, remark);
}
