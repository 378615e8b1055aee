/* mcx,calls: a row for each call. mcx,floor: a row for each talk burst.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/stats/table.h"

#include <epan/to_str.h>

enum {
    MILLISECOND = 1000,
    MAX_PARTIES = 8, /* named in a row */
};

mcx_row *mcx_located_row(mcx_rows *table, const void *subject, const mcx_locator *shown)
{
    mcx_row *row = subject ? mcx_row_of(table, subject) : NULL;

    if (row && row->count == 0) {
        row->first = *shown;
        row->first.call_id = NULL; /* it goes with the packet */
    }
    return row;
}

mcx_row *mcx_row_for_call(mcx_rows *table, const void *tapped)
{
    return mcx_located_row(table, mcx_tracker_locate(mcx_current_session()->tracker, tapped).call, tapped);
}

static mcx_row *row_for_burst(mcx_rows *table, const void *tapped)
{
    return mcx_located_row(table, mcx_tracker_locate(mcx_current_session()->tracker, tapped).burst, tapped);
}

/* The subjects that were counted may be gone, so their packets are looked up again. */
static void complete(mcx_rows *table, const GPtrArray *counted, bool is_filtered, bool of_bursts)
{
    const GPtrArray *calls = mcx_tracker_calls(mcx_current_session()->tracker);

    for (guint i = 0; is_filtered && i < counted->len; i++)
        (of_bursts ? row_for_burst : mcx_row_for_call)(table, &((const mcx_row *)counted->pdata[i])->first);
    for (guint i = 0; !is_filtered && i < calls->len; i++) {
        const mcx_call *call = calls->pdata[i];

        if (!of_bursts)
            mcx_row_of(table, call);
        for (guint burst = 0; of_bursts && burst < call->bursts->len; burst++)
            mcx_row_of(table, call->bursts->pdata[burst]);
    }
}

void mcx_complete_calls(mcx_rows *table, const GPtrArray *counted, bool is_filtered)
{
    complete(table, counted, is_filtered, false);
}

static void complete_bursts(mcx_rows *table, const GPtrArray *counted, bool is_filtered)
{
    complete(table, counted, is_filtered, true);
}

static char *address_text(const mcx_endpoint *endpoint)
{
    char text[WS_INET6_ADDRSTRLEN];
    address host;

    if (endpoint->address_len == 0)
        return NULL;
    set_address(&host, endpoint->address_len == 4 ? AT_IPv4 : AT_IPv6, endpoint->address_len,
                endpoint->address);
    address_to_str_buf(&host, text, sizeof text);
    return g_strdup(text);
}

static char *parties_text(const mcx_call *call)
{
    GString *text = g_string_new(NULL);
    unsigned count = 0;

    for (guint i = 0; i < call->parties->len; i++) {
        const mcx_party *party = &g_array_index(call->parties, mcx_party, i);

        if (party->role == MCX_SERVER || count++ >= MAX_PARTIES)
            continue;

        char *name = party->user ? g_strdup(party->user) : address_text(&party->address);

        g_string_append_printf(text, "%s%s", text->len > 0 ? ", " : "", name);
        g_free(name);
    }
    if (count > MAX_PARTIES)
        g_string_append_printf(text, " and %u more", count - MAX_PARTIES);
    return g_string_free(text, count == 0);
}

static void describe_call(const mcx_row *row, mcx_row_text *cells)
{
    const mcx_call *call = row->subject;
    mcx_access_times access = mcx_access_times_of(call->bursts);

    *cells = (mcx_row_text){ {
        g_strdup_printf("%u", call->number),
        g_strdup(mcx_service_name(call->service)),
        g_strconcat(mcx_call_kind_name(call->kind), call->off_network ? ", off-network" : "", NULL),
        g_strdup(call->group),
        mcx_number_cell(call->start.frame),
        mcx_number_cell(call->end.frame),
        mcx_duration_cell(call->end.time_us - call->start.time_us, G_USEC_PER_SEC),
        call->sip_status ? g_strdup_printf("%u", call->sip_status) : NULL,
        g_strdup_printf("%u", call->bursts->len),
        call->key_changes->len ? g_strdup_printf("%u", call->key_changes->len) : NULL,
        mcx_duration_cell(access.median_us, MILLISECOND),
        mcx_duration_cell(access.p95_us, MILLISECOND),
        mcx_duration_cell(access.max_us, MILLISECOND),
        parties_text(call),
    } };
}

const mcx_statistic mcx_calls_statistic = {
    .command = "mcx,calls",
    .title = "MCX Calls",
    .items = MCX_TAP_LOCATOR,
    .columns = { { "Call", MCX_INTEGER },
                 { "Service", MCX_TEXT },
                 { "Kind", MCX_TEXT },
                 { "Group", MCX_TEXT },
                 { "First", MCX_INTEGER },
                 { "Last", MCX_INTEGER },
                 { "Seconds", MCX_DECIMAL },
                 { "SIP", MCX_INTEGER },
                 { "Bursts", MCX_INTEGER },
                 { "Key changes", MCX_INTEGER },
                 { "Median ms", MCX_DECIMAL },
                 { "95% ms", MCX_DECIMAL },
                 { "Max ms", MCX_DECIMAL },
                 { "Parties", MCX_TEXT } },
    .row_for = mcx_row_for_call,
    .complete = mcx_complete_calls,
    .describe = describe_call,
};

static char *remarks_on(const mcx_burst *burst)
{
    const char *all[] = { burst->queued ? "queued" : NULL, burst->revoked ? "revoked" : NULL,
                          burst->without_grant ? "without a grant" : NULL,
                          burst->authenticated ? NULL : "unauthenticated" };
    GString *text = g_string_new(NULL);

    for (size_t i = 0; i < G_N_ELEMENTS(all); i++)
        if (all[i])
            g_string_append_printf(text, "%s%s", text->len > 0 ? ", " : "", all[i]);
    return g_string_free(text, text->len == 0);
}

static void describe_burst(const mcx_row *row, mcx_row_text *cells)
{
    const mcx_burst *burst = row->subject;
    int64_t talk_us =
        burst->packets > 0 ? burst->last_media.time_us - burst->first_media.time_us : MCX_NO_TIME;

    *cells = (mcx_row_text){ {
        g_strdup_printf("%u", burst->call->number),
        g_strdup_printf("%u", burst->number),
        g_strdup(burst->talker),
        address_text(&burst->sender),
        burst->has_ssrc ? g_strdup_printf("0x%08x", burst->ssrc) : NULL,
        mcx_number_cell(burst->request.frame),
        mcx_number_cell(burst->grant.frame),
        mcx_number_cell(burst->first_media.frame),
        mcx_number_cell(burst->release.frame),
        mcx_duration_cell(burst->access_us, MILLISECOND),
        mcx_duration_cell(talk_us, G_USEC_PER_SEC),
        g_strdup_printf("%u", burst->packets),
        remarks_on(burst),
    } };
}

static char *summarize_access(const mcx_rows *table)
{
    GPtrArray *bursts = g_ptr_array_sized_new(table->rows->len);
    bool authenticated = true;

    for (guint i = 0; i < table->rows->len; i++) {
        const mcx_burst *burst = ((const mcx_row *)table->rows->pdata[i])->subject;

        authenticated &= burst->authenticated || burst->queued || burst->access_us == MCX_NO_TIME;
        g_ptr_array_add(bursts, (gpointer)burst);
    }

    mcx_access_times access = mcx_access_times_of(bursts);
    mcx_row_text times = { { mcx_duration_cell(access.median_us, MILLISECOND),
                             mcx_duration_cell(access.p95_us, MILLISECOND),
                             mcx_duration_cell(access.max_us, MILLISECOND) } };
    char *summary = NULL;

    if (access.count > 0)
        summary = g_strdup_printf(
            "Access time of %u burst%s%s: median %s ms, 95th percentile %s ms, maximum %s ms", access.count,
            access.count == 1 ? "" : "s", authenticated ? "" : " (unauthenticated)", times.cells[0],
            times.cells[1], times.cells[2]);
    mcx_row_text_clear(&times);
    g_ptr_array_unref(bursts);
    return summary;
}

const mcx_statistic mcx_floor_statistic = {
    .command = "mcx,floor",
    .title = "MCX Talk Bursts",
    .items = MCX_TAP_LOCATOR,
    .columns = { { "Call", MCX_INTEGER },
                 { "Burst", MCX_INTEGER },
                 { "Talker", MCX_TEXT },
                 { "Sender", MCX_TEXT },
                 { "SSRC", MCX_TEXT },
                 { "Request", MCX_INTEGER },
                 { "Grant", MCX_INTEGER },
                 { "Media", MCX_INTEGER },
                 { "End", MCX_INTEGER },
                 { "Access ms", MCX_DECIMAL },
                 { "Seconds", MCX_DECIMAL },
                 { "Packets", MCX_INTEGER },
                 { "Remarks", MCX_TEXT } },
    .row_for = row_for_burst,
    .complete = complete_bursts,
    .describe = describe_burst,
    .summarize = summarize_access,
};
