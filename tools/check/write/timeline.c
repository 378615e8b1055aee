/* The timeline of a call in the HTML report: a lane for each talker, key and finding. Marks are placed in
 * percent, so that it fits any width.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/write/html.h"

enum {
    MAX_LANES = 24,   /* of each kind */
    MAX_BURSTS = 500, /* drawn */
    MAX_TICKS = 8,
};

typedef struct {
    GString *out;
    const mcx_report *report;
    const mcx_report_call *call;
    int64_t span_us;
} timeline;

static double percent(const timeline *line, int64_t time_us)
{
    return CLAMP(100.0 * (double)(time_us - line->call->is.start.time_us) / (double)line->span_us, 0, 100);
}

static void open_lane(const timeline *line, const char *label)
{
    mcx_markup(line->out,
               "<div class=\"lane\"><div class=\"label\" title=\"%s\">%s</div><div class=\"track\">", label,
               label);
}

static void close_lane(const timeline *line)
{
    g_string_append(line->out, "</div></div>\n");
}

/* Draws nothing unless both ends are known. */
static void draw_bar(const timeline *line, const char *class, mcx_moment from, mcx_moment to,
                     const char *what)
{
    double left = percent(line, from.time_us);

    if (from.frame == 0 || to.frame == 0)
        return;
    mcx_markup(line->out,
               "<i class=\"%s\" style=\"left:%.2f%%;width:%.2f%%\" title=\"%s: frames %s to %s, %s\"></i>",
               class, left, MAX(percent(line, to.time_us) - left, 0), what,
               mcx_frame_name(line->report, from.frame), mcx_frame_name(line->report, to.frame),
               mcx_duration(line->report, to.time_us - from.time_us));
}

static void draw_burst(const timeline *line, const mcx_burst *burst)
{
    const char *name = mcx_say(line->report, "Burst %u", burst->number);

    draw_bar(line, burst->authenticated ? "held" : "held closed", burst->grant,
             burst->release.frame != 0 ? burst->release : line->call->is.end,
             mcx_say(line->report, "%s holds the floor", name));
    draw_bar(line, "wait", burst->request, burst->grant, mcx_say(line->report, "%s waits", name));
    draw_bar(line, burst->without_grant ? "media error" : "media", burst->first_media, burst->last_media,
             mcx_say(line->report, "%s, %s", name, mcx_count(line->report, burst->packets, "packet")));
}

static void draw_talkers(const timeline *line)
{
    const char *talkers[MAX_BURSTS];
    unsigned count = MIN(line->call->is.bursts->len, MAX_BURSTS);

    for (unsigned i = 0; i < count; i++)
        talkers[i] = mcx_talker_name(line->report, line->call->is.bursts->pdata[i]);
    for (unsigned first = 0; first < count; first++) {
        const char *talker = talkers[first];

        if (!talker)
            continue;
        open_lane(line, talker);
        for (unsigned i = first; i < count; i++) {
            if (g_strcmp0(talkers[i], talker) == 0) {
                draw_burst(line, line->call->is.bursts->pdata[i]);
                talkers[i] = NULL;
            }
        }
        close_lane(line);
    }
}

static void draw_keys(const timeline *line)
{
    const mcx_report *report = line->report;

    for (unsigned i = 0; i < MIN(line->call->keys->len, MAX_LANES); i++) {
        const mcx_key_use *use = &g_array_index(line->call->keys, mcx_key_use, i);

        open_lane(line, mcx_key_name(report, use->key_id));
        draw_bar(line, use->opened > 0 ? "key" : "key closed", use->first, use->last,
                 mcx_say(report, "%u opened, %u closed", use->opened, use->closed));
        MCX_EACH (const mcx_key_change, change, line->call->is.key_changes) {
            if (change->key_id == use->key_id)
                mcx_markup(line->out,
                           "<i class=\"change\" style=\"left:%.2f%%\" title=\"Replaces %s in frame %s\"></i>",
                           percent(line, change->at.time_us), mcx_key_name(report, change->old_key_id),
                           mcx_frame_name(report, change->at.frame));
        }
        close_lane(line);
    }
}

static void draw_findings(const timeline *line)
{
    const mcx_report *report = line->report;

    for (unsigned i = 0; i < MIN(line->call->findings->len, MAX_LANES); i++) {
        const mcx_report_finding *finding = line->call->findings->pdata[i];
        double left = percent(line, finding->is.tally.first.time_us);

        open_lane(line, finding->info->id);
        if (finding->is.tally.count > 1)
            draw_bar(line, mcx_say(report, "span %s", mcx_finding_class(finding)), finding->is.tally.first,
                     finding->is.tally.last, mcx_count(report, finding->is.tally.count, "time"));
        mcx_markup(line->out,
                   "<a class=\"pin %s%s\" style=\"%s:%.2f%%\" href=\"#finding%td\" title=\"%s\">frame %s</a>",
                   mcx_finding_class(finding), left > 50 ? " late" : "", left > 50 ? "right" : "left",
                   left > 50 ? 100 - left : left, mcx_finding_anchor(report, finding),
                   mcx_sender(report, &finding->is.tally),
                   mcx_frame_name(report, finding->is.tally.first.frame));
        close_lane(line);
    }
}

/* 1, 2 or 5 times a power of ten. */
static int64_t tick_step(int64_t span_us)
{
    static const int factors[] = { 1, 2, 5 };

    for (int64_t power = 1000;; power *= 10) {
        for (size_t i = 0; i < G_N_ELEMENTS(factors); i++) {
            if (span_us / (power * factors[i]) < MAX_TICKS)
                return power * factors[i];
        }
    }
}

void mcx_write_timeline(GString *out, const mcx_report *report, const mcx_report_call *call)
{
    timeline line = { out, report, call, MAX(call->is.end.time_us - call->is.start.time_us, 1000) };
    int64_t step = tick_step(line.span_us);

    if (call->is.bursts->len == 0 && call->keys->len == 0 && call->findings->len == 0)
        return;
    mcx_markup(out,
               "<div class=\"scroll\"><div class=\"timeline\" style=\"--tick:%.4f%%\">\n"
               "<div class=\"lane axis\"><div></div><div class=\"track\">",
               100.0 * (double)step / (double)line.span_us);
    for (int64_t tick = 0; tick <= line.span_us; tick += step)
        mcx_markup(out, "<span style=\"left:%.2f%%\">%g s</span>",
                   percent(&line, call->is.start.time_us + tick), (double)tick / G_USEC_PER_SEC);
    close_lane(&line);
    draw_talkers(&line);
    draw_keys(&line);
    draw_findings(&line);
    g_string_append(
        out, "</div></div>\n<p class=\"legend\"><span><i class=\"wait\"></i>waits for the floor</span> "
             "<span><i class=\"held\"></i>holds the floor</span> "
             "<span><i class=\"media\"></i>sends media</span> "
             "<span><i class=\"key\"></i>key in use</span> "
             "<span><i class=\"change\"></i>key change</span> "
             "<span><i class=\"held closed\"></i>not opened</span></p>\n");
    if (call->is.bursts->len > MAX_BURSTS || call->keys->len > MAX_LANES || call->findings->len > MAX_LANES)
        mcx_markup(out, "<p class=\"legend\">Drawn are the first %d bursts, %d keys and %d findings.</p>\n",
                   MAX_BURSTS, MAX_LANES, MAX_LANES);
}
