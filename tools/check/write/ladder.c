/* A ladder diagram: a lane for each party, and a row for each arrow. Rows are blocks, so they fold and break
 * across pages.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/write/html.h"

#include "keys/base/text.h"

enum {
    MAX_LANES = 8, /* the last one takes all further parties */
    MAX_PINNED = 32,
    MAX_DELIVERIES = 256, /* of one key, that are looked at */
    HEAD = 24,
    TAIL = 6,
    CONTEXT = 3, /* rows that never fold: at the start, at the end, and around a finding */
    LEAST_FOLD = 8,
    MAX_FOLD = 300,    /* rows that are drawn inside one fold */
    PAGE_ROWS = 20000, /* inside all folds of a page */
    MAX_ROWS_WITH_PINS = 40,
};

struct mcx_ladders {
    const mcx_report *report;
    GHashTable *deliveries; /* from a key ID to a GPtrArray of mcx_traffic */
    unsigned folded_rows;
};

typedef struct {
    mcx_message is;
    bool is_key, is_kept;
    uint32_t pins; /* a bit for each finding */
} row;

typedef struct {
    GString *out;
    mcx_ladders *page;
    const GPtrArray *findings;
    GArray *rows;
    const char *lanes[MAX_LANES];
    mcx_endpoint hosts[MAX_LANES];
    unsigned lane_count;
    bool has_more_lanes;
    int64_t start_us;
} ladder;

mcx_ladders *mcx_ladders_new(const mcx_report *report)
{
    mcx_ladders page = { report, g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_ptr_array_unref),
                         0 };

    MCX_EACH (mcx_traffic, traffic, report->traffic) {
        gpointer id = GUINT_TO_POINTER(traffic->delivered_id);

        if (traffic->kind != MCX_TRAFFIC_MIKEY || traffic->tally.call != 0)
            continue;
        if (!g_hash_table_contains(page.deliveries, id))
            g_hash_table_insert(page.deliveries, id, g_ptr_array_new());
        g_ptr_array_add(g_hash_table_lookup(page.deliveries, id), traffic);
    }
    return g_memdup2(&page, sizeof page);
}

void mcx_ladders_free(mcx_ladders *ladders)
{
    g_hash_table_unref(ladders->deliveries);
    g_free(ladders);
}

static unsigned lane_of(ladder *l, const char *party, const mcx_endpoint *endpoint)
{
    const char *name = mcx_end_name(l->page->report, party, endpoint);

    for (unsigned i = 0; i < l->lane_count; i++) {
        if (strcmp(l->lanes[i], name) == 0)
            return i;
    }
    if (l->lane_count == MAX_LANES) {
        l->has_more_lanes = true;
        return MAX_LANES - 1;
    }
    l->lanes[l->lane_count] = name;
    l->hosts[l->lane_count] = *endpoint;
    return l->lane_count++;
}

static const char *lane_at(const ladder *l, const mcx_endpoint *host)
{
    for (unsigned i = 0; i < l->lane_count; i++) {
        if (mcx_same_host(&l->hosts[i], host))
            return l->lanes[i];
    }
    return NULL;
}

/* A key is mostly delivered before its call, and by another server. */
static void add_deliveries(ladder *l, const mcx_key_use *use)
{
    const GPtrArray *deliveries = g_hash_table_lookup(l->page->deliveries, GUINT_TO_POINTER(use->key_id));
    const mcx_traffic *each;

    for (guint i = 0; i < MAX_DELIVERIES && (each = mcx_pointer_at(deliveries, i)); i++) {
        const mcx_tally *tally = &each->tally;
        const char *sender = lane_at(l, &tally->src), *receiver = lane_at(l, &tally->dst),
                   *client = tally->sender ? sender : receiver;
        row added = { { tally->first, tally->src, tally->dst,
                        .title = mcx_key_name(l->page->report, use->key_id),
                        .sender = sender ? sender : "server", .receiver = receiver ? receiver : "server",
                        .authenticated = true },
                      .is_key = true };

        if (client && strcmp(client, "server") != 0 && tally->first.frame <= use->last.frame)
            g_array_append_val(l->rows, added);
    }
}

static int by_frame(gconstpointer a, gconstpointer b)
{
    return MCX_COMPARE(((const row *)a)->is.at.frame, ((const row *)b)->is.at.frame);
}

static bool holds_finding(const mcx_message *message, const mcx_finding_tally *finding)
{
    for (unsigned i = 0; i < finding->frames.count; i++) {
        uint32_t frame = finding->frames.numbers[i];

        if (frame == message->at.frame || (frame > message->at.frame && frame <= message->last.frame &&
                                           mcx_endpoint_equal(&message->src, &finding->tally.src) &&
                                           mcx_endpoint_equal(&message->dst, &finding->tally.dst)))
            return true;
    }
    return false;
}

static void choose_rows(const ladder *l)
{
    row *rows = (row *)(void *)l->rows->data;
    guint count = l->rows->len, pinned = 0;

    for (guint i = 0; i < count; i++) {
        for (guint number = 0; number < MIN(l->findings->len, MAX_PINNED); number++)
            rows[i].pins |= (uint32_t)holds_finding(
                                &rows[i].is, &((const mcx_report_finding *)l->findings->pdata[number])->is)
                            << number;
        rows[i].is_kept |= i < HEAD || i + TAIL >= count;
        if (rows[i].pins == 0 || pinned++ >= MAX_ROWS_WITH_PINS)
            continue;
        for (guint near = i - MIN(i, CONTEXT); near < MIN(count, i + CONTEXT + 1); near++)
            rows[near].is_kept = true;
    }
}

static const char *shorten(const ladder *l, const char *text)
{
    char *shortened = mcx_shorten_uris(text);
    const char *kept = mcx_say(l->page->report, "%s", shortened);

    g_free(shortened);
    return kept;
}

static void write_label(const ladder *l, const mcx_message *message)
{
    const mcx_report *report = l->page->report;
    const char *remark = message->summary;

    if (!remark && message->kind != MCX_EVENT_SIP && g_strcmp0(message->user, message->sender) != 0 &&
        g_strcmp0(message->user, message->receiver) != 0)
        remark = message->user;
    if (message->kind == MCX_EVENT_MEDIA)
        remark = mcx_and_also(report, remark, mcx_count(report, message->packets, "packet"));
    mcx_markup(l->out, "%s%s%s%s", message->title, message->key_kind ? " with " : "",
               message->key_kind ? message->key_kind : "",
               message->authenticated ? "" : " (unauthenticated)");
    if (remark)
        mcx_markup(l->out, " <small>%s</small>", shorten(l, remark));
}

/* Each lane is two columns of the grid, after those of the time and the frame. */
static void write_row(ladder *l, const row *each)
{
    static const char *const classes[MCX_EVENT_KINDS] = { [MCX_EVENT_SIP] = "sip",
                                                          [MCX_EVENT_MONP] = "sip",
                                                          [MCX_EVENT_CONTROL] = "floor",
                                                          [MCX_EVENT_MEDIA] = "rtp",
                                                          [MCX_EVENT_MSRP] = "rtp" };
    const mcx_message *message = &each->is;
    unsigned from = lane_of(l, message->sender, &message->src),
             to = lane_of(l, message->receiver, &message->dst);

    mcx_markup(l->out, "<div><b>%.3f</b><b>%s</b><p class=\"%s %s\" style=\"grid-column:%u/%u\">",
               (double)(message->at.time_us - l->start_us) / G_USEC_PER_SEC,
               mcx_frame_name(l->page->report, message->at.frame),
               each->is_key || message->key_kind ? "mikey" : classes[message->kind],
               from < to   ? "right"
               : from > to ? "left"
                           : "self",
               4 + 2 * MIN(from, to) - (from == to), 4 + 2 * MAX(from, to) + (from == to));
    write_label(l, message);
    for (guint number = 0; number < MAX_PINNED && each->pins >> number; number++) {
        const mcx_report_finding *finding = l->findings->pdata[number];

        if (each->pins >> number & 1)
            mcx_markup(l->out, " <a class=\"tag %s\" href=\"#finding%td\">%s</a>", mcx_finding_class(finding),
                       mcx_finding_anchor(l->page->report, finding), finding->info->id);
    }
    g_string_append(l->out, "</p></div>\n");
}

static void write_fold(ladder *l, const row *rows, guint count)
{
    guint drawn = MIN(MIN(count, MAX_FOLD), PAGE_ROWS - l->page->folded_rows);

    mcx_markup(l->out, "<details><summary>%u more, frames %s to %s</summary>\n", count,
               mcx_frame_name(l->page->report, rows[0].is.at.frame),
               mcx_frame_name(l->page->report, rows[count - 1].is.at.frame));
    for (guint i = 0; i < drawn; i++)
        write_row(l, &rows[i]);
    if (drawn < count)
        mcx_markup(l->out, "<p>%u are not drawn. The JSON report has all.</p>\n", count - drawn);
    g_string_append(l->out, "</details>\n");
    l->page->folded_rows += drawn;
}

static void write_rows(ladder *l)
{
    const row *rows = (const row *)(void *)l->rows->data;

    for (guint first = 0, end; first < l->rows->len; first = end) {
        for (end = first + 1; end < l->rows->len && rows[end].is_kept == rows[first].is_kept;)
            end++;
        if (!rows[first].is_kept && end - first >= LEAST_FOLD) {
            write_fold(l, &rows[first], end - first);
            continue;
        }
        for (guint i = first; i < end; i++)
            write_row(l, &rows[i]);
    }
}

static void write_lanes(const ladder *l)
{
    mcx_markup(l->out,
               "<div class=\"scroll\"><div class=\"ladder\" style=\"--lanes:%u\">\n<div "
               "class=\"lanes\"><b>Time</b><b>Frame</b>",
               l->lane_count);
    for (unsigned i = 0; i < l->lane_count; i++)
        mcx_markup(l->out, "<span title=\"%s\">%s%s</span>", l->lanes[i], shorten(l, l->lanes[i]),
                   i + 1 == MAX_LANES && l->has_more_lanes ? " and others" : "");
    g_string_append(l->out, "</div>\n");
}

void mcx_write_ladder(GString *out, mcx_ladders *ladders, const GArray *messages, const GArray *keys,
                      const GPtrArray *findings)
{
    if (messages->len == 0)
        return;

    ladder l = { out, ladders, findings, g_array_new(FALSE, FALSE, sizeof(row)),
                 .start_us = g_array_index(messages, mcx_message, 0).at.time_us };

    MCX_EACH (const mcx_message, message, messages) {
        lane_of(&l, message->sender, &message->src);
        lane_of(&l, message->receiver, &message->dst);
        g_array_append_vals(l.rows, &(row){ .is = *message }, 1);
    }
    for (guint i = 0; keys && i < MIN(keys->len, 2 * MAX_LANES); i++)
        add_deliveries(&l, &g_array_index(keys, mcx_key_use, i));
    MCX_EACH (const row, each, l.rows) {
        if (each->is_key)
            lane_of(&l, strcmp(each->is.sender, "server") == 0 ? each->is.sender : each->is.receiver,
                    &each->is.src);
    }
    g_array_sort(l.rows, by_frame);
    choose_rows(&l);
    write_lanes(&l);
    write_rows(&l);
    g_string_append(out, "</div></div>\n");
    g_array_unref(l.rows);
}
