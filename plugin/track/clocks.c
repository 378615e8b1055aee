/* Two taps that see the same packets show how their clocks differ. Taps that each hold one direction do not,
 * but no reply comes before its cause.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/clocks.h"

#include "plugin/track/meanings.h"

#define UNKNOWN_DOUBT_US MCX_MS(1000)

enum {
    MAX_EXCHANGES = 48, /* of one link: the first are enough */
    MAX_REPLIES = 6,
    MAX_MESSAGES = 256,
    MAX_RTP_GAP = 1000, /* a longer jump is a new count, not a loss */
    MAX_STRAGGLE = 128, /* packets */
};

/* How much later one tap saw the same packets than another. */
typedef struct {
    int64_t least_us, median_us, most_us;
    bool is_known;
} lag;

static int by_length(gconstpointer a, gconstpointer b)
{
    return MCX_COMPARE(*(const int32_t *)a, *(const int32_t *)b);
}

static lag lag_behind(const mcx_link *link, unsigned direction, unsigned reference, unsigned tap)
{
    GArray *all = g_array_new(FALSE, FALSE, sizeof(int32_t));
    lag found = { .is_known = false };

    MCX_EACH (const mcx_copy, copy, link->copies) {
        int32_t lag_us = copy->second == tap ? copy->lag_us : -copy->lag_us;

        if (copy->direction == direction && MIN(copy->first, copy->second) == MIN(reference, tap) &&
            MAX(copy->first, copy->second) == MAX(reference, tap))
            g_array_append_val(all, lag_us);
    }
    g_array_sort(all, by_length);
    if (all->len > 0)
        found = (lag){ g_array_index(all, int32_t, 0), g_array_index(all, int32_t, all->len / 2),
                       g_array_index(all, int32_t, all->len - 1), true };
    g_array_unref(all);
    return found;
}

/* Whatever the clocks, a tap lags less for packets that come from its end of the link. The server's end is
 * taken, as its other links are on that clock too. Between two hosts alone, the first tap is. */
static unsigned reference_tap(const mcx_links *links, const mcx_link *link)
{
    int order = MCX_COMPARE(mcx_count_peers(links, &link->hosts[0]), mcx_count_peers(links, &link->hosts[1]));
    unsigned server = order < 0, best = 0;

    for (unsigned tap = 1; order != 0 && tap < link->tap_count; tap++) {
        lag down = lag_behind(link, server, best, tap), up = lag_behind(link, !server, best, tap);

        if (down.is_known && up.is_known && down.median_us < up.median_us)
            best = tap;
    }
    return best;
}

/* The lag of the packet that took the least time between the taps. With any more, a reply could come to stand
 * before its cause. No packet takes less than no time, so the lags of the two directions overlap only if some
 * are false: the clocks drift, or one tap saw a packet and the other its duplicate. */
static int64_t quickest(const lag *own, const lag *back)
{
    if (own->most_us <= back->least_us)
        return own->most_us;
    return own->least_us >= back->most_us ? own->least_us : own->median_us;
}

static void align_tap(mcx_link *link, unsigned reference, unsigned tap)
{
    const lag lags[2] = { lag_behind(link, 0, reference, tap), lag_behind(link, 1, reference, tap) };

    for (unsigned direction = 0; direction < 2; direction++) {
        const lag *own = &lags[direction], *back = &lags[!direction], *known = own->is_known ? own : back;

        link->shift_us[direction][tap] =
            -(own->is_known && back->is_known ? quickest(own, back) : known->median_us);
        link->slack_us = MAX(link->slack_us, known->most_us - known->least_us);
    }
}

static void align_by_copies(const mcx_links *links, mcx_link *link)
{
    unsigned reference = reference_tap(links, link);

    for (unsigned tap = 0; tap < link->tap_count; tap++)
        align_tap(link, reference, tap);
}

/* A message that needs a reply, with the times from it to each message that may be that reply. */
typedef struct {
    unsigned direction, count;
    bool is_exact; /* SIP names what it answers */
    int64_t after_us[MAX_REPLIES];
} exchange;

static bool sip_replies(const mcx_sip_message *reply, const mcx_sip_message *cause)
{
    if (reply->call_id != cause->call_id || reply->cseq != cause->cseq || reply->from != cause->from)
        return false;
    if (cause->method)
        return reply->status != 0 && reply->cseq_method == cause->method;
    return cause->status >= 200 && g_strcmp0(reply->method, "ACK") == 0 &&
           g_strcmp0(cause->cseq_method, "INVITE") == 0;
}

static bool control_replies(const mcx_control_event *reply, const mcx_control_event *cause)
{
    if (reply->said.protection == MCX_SENT_CLOSED || cause->said.protection == MCX_SENT_CLOSED)
        return false;

    const mcx_meaning *answer = mcx_meaning_of(reply), *asked = mcx_meaning_of(cause);

    if (answer->kind == MCX_ACK)
        return cause->said.subtype & MCX_ACK_FLAG && reply->said.acknowledged_type == asked->subtype;
    return asked->kind < MCX_ASKING_KINDS && mcx_answers(answer->kind, asked->kind) &&
           (answer->kind != MCX_TAKEN || asked->kind == MCX_RELEASE);
}

static bool replies(const mcx_event *reply, const mcx_event *cause)
{
    if (cause->kind == MCX_EVENT_CONTROL && reply->kind == MCX_EVENT_MEDIA)
        return ((const mcx_control_event *)cause)->said.protection != MCX_SENT_CLOSED &&
               mcx_meaning_of((const mcx_control_event *)cause)->kind == MCX_GRANTED;
    if (reply->kind != cause->kind)
        return false;
    if (cause->kind == MCX_EVENT_SIP)
        return sip_replies(&((const mcx_sip_event *)reply)->said, &((const mcx_sip_event *)cause)->said);
    return cause->kind == MCX_EVENT_CONTROL &&
           control_replies((const mcx_control_event *)reply, (const mcx_control_event *)cause);
}

static GArray *exchanges_among(const mcx_link *link, const GPtrArray *events)
{
    GArray *exchanges = g_array_new(FALSE, FALSE, sizeof(exchange));

    MCX_EACH_POINTER (const mcx_event, cause, events) {
        exchange found = {
            mcx_direction_on(link, &cause->origin.src), 0, cause->kind == MCX_EVENT_SIP, { 0 }
        };

        MCX_EACH_POINTER (const mcx_event, reply, events) {
            int64_t after_us = reply->captured_us - cause->captured_us;

            if (found.count < MAX_REPLIES && ABS(after_us) <= MCX_MAX_SKEW_US &&
                mcx_direction_on(link, &reply->origin.src) != found.direction && replies(reply, cause))
                found.after_us[found.count++] = after_us;
        }
        if (found.count > 0 && exchanges->len < MAX_EXCHANGES)
            g_array_append_val(exchanges, found);
    }
    return exchanges;
}

/* The time to its first reply that is not before it, if direction 1 is moved by shift_us; or -1. An exact one
 * has no reply at all before it. */
static int64_t reply_time(const exchange *each, int64_t shift_us)
{
    int64_t best_us = -1;

    for (unsigned i = 0; i < each->count; i++) {
        int64_t after_us = each->after_us[i] + (each->direction == 0 ? shift_us : -shift_us);

        if (after_us < 0 && each->is_exact)
            return -1;
        if (after_us >= 0 && (best_us < 0 || after_us < best_us))
            best_us = after_us;
    }
    return best_us;
}

/* One control message whose reply was lost may seem to be answered by an earlier one, so it counts half. */
static unsigned count_paradoxes(const GArray *exchanges, int64_t shift_us)
{
    unsigned count = 0;

    MCX_EACH (const exchange, each, exchanges)
        count += reply_time(each, shift_us) < 0 ? 1 + each->is_exact : 0;
    return count;
}

/* The smallest shift that leaves the fewest replies before their causes. */
static int64_t causal_shift(const GArray *exchanges)
{
    unsigned at_present = count_paradoxes(exchanges, 0), fewest = at_present;
    int64_t best_us = 0;

    MCX_EACH (const exchange, each, exchanges) {
        for (unsigned i = 0; i < each->count && at_present > 0; i++) {
            int64_t shift_us = each->direction == 0 ? 1 - each->after_us[i] : each->after_us[i] - 1;
            unsigned left = count_paradoxes(exchanges, shift_us);

            if (left + 2 <= at_present &&
                (left < fewest || (left == fewest && ABS(shift_us) < ABS(best_us)))) {
                fewest = left;
                best_us = shift_us;
            }
        }
    }
    return best_us;
}

/* The quickest reply in each direction bounds what is left of the difference. */
static int64_t remaining_doubt(const GArray *exchanges, int64_t shift_us)
{
    int64_t quickest_us[2] = { UNKNOWN_DOUBT_US, UNKNOWN_DOUBT_US };

    MCX_EACH (const exchange, each, exchanges) {
        if (reply_time(each, shift_us) >= 0)
            quickest_us[each->direction] = MIN(quickest_us[each->direction], reply_time(each, shift_us));
    }
    return MAX(quickest_us[0], quickest_us[1]);
}

static bool is_split(const mcx_link *link)
{
    return link->taps_of[0] && link->taps_of[1] && !(link->taps_of[0] & link->taps_of[1]);
}

static void align_by_replies(const mcx_links *links, mcx_link *link, const GPtrArray *events)
{
    GArray *exchanges = exchanges_among(link, events);
    int64_t shift_us = causal_shift(exchanges);
    /* The client's direction moves, so that the server's links stay together. */
    unsigned moved = mcx_count_peers(links, &link->hosts[1]) <= mcx_count_peers(links, &link->hosts[0]);

    for (unsigned tap = 0; tap < link->tap_count; tap++)
        link->shift_us[moved][tap] += moved ? shift_us : -shift_us;
    link->doubt_us = remaining_doubt(exchanges, shift_us);
    link->slack_us = MAX(link->slack_us, link->doubt_us);
    g_array_unref(exchanges);
}

static void collect(GHashTable *by_link, const mcx_link *link, mcx_event *event)
{
    GPtrArray *events = g_hash_table_lookup(by_link, link);

    if (events && events->len < MAX_MESSAGES * (event->kind == MCX_EVENT_MEDIA ? 2U : 1U))
        g_ptr_array_add(events, event);
}

/* The starts of talk spurts stand for the media, as they follow a grant. */
static void collect_spurts(GHashTable *by_link, const mcx_link *link, const mcx_segment *segment,
                           mcx_pool *pool)
{
    for (uint32_t i = segment->first;
         g_hash_table_contains(by_link, link) && i < segment->first + segment->count; i++) {
        if (mcx_packet_at(segment->stream, i)->has_marker) {
            mcx_event *start = mcx_pool_new(pool, mcx_event);

            *start = (mcx_event){ segment->said.origin,
                                  segment->captured_us + mcx_packet_at(segment->stream, i)->after_us,
                                  .kind = MCX_EVENT_MEDIA };
            collect(by_link, link, start);
        }
    }
}

static void align_split_links(mcx_links *links, const mcx_log *log)
{
    GHashTable *by_link = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_ptr_array_unref);
    mcx_pool pool = { 0 };

    MCX_EACH_POINTER (mcx_link, link, mcx_all_links(links)) {
        if (is_split(link))
            g_hash_table_insert(by_link, link, g_ptr_array_new());
    }
    MCX_EACH_POINTER (mcx_event, event, log->events) {
        if (event->kind != MCX_EVENT_SIP || !((const mcx_sip_event *)event)->first)
            collect(by_link, mcx_link_of(links, &event->origin), event);
    }
    MCX_EACH_POINTER (const mcx_segment, segment, log->segments)
        collect_spurts(by_link, mcx_link_of(links, &segment->said.origin), segment, &pool);
    MCX_EACH_POINTER (mcx_link, link, mcx_all_links(links)) {
        if (is_split(link))
            align_by_replies(links, link, g_hash_table_lookup(by_link, link));
    }
    mcx_pool_clear(&pool);
    g_hash_table_unref(by_link);
}

/* What the sequence numbers of a stream have shown so far. */
typedef struct {
    uint16_t highest;
    uint32_t missing;
    int64_t passed_us[MAX_STRAGGLE]; /* when each of the latest numbers was due */
} progress;

/* A sender may start a talk spurt at any number. */
static void follow_sequence(mcx_link *link, progress *seen, const mcx_logged_packet *packet, int64_t time_us)
{
    int ahead = (int16_t)(uint16_t)(packet->sequence - seen->highest);

    link->packets++;
    if (ahead <= 0 && ahead > -MAX_STRAGGLE) {
        int64_t late_us = time_us - seen->passed_us[packet->sequence % MAX_STRAGGLE];

        link->lost -= MIN(seen->missing, 1);
        seen->missing -= MIN(seen->missing, 1);
        if (late_us <= MCX_MAX_SKEW_US)
            link->slack_us = MAX(link->slack_us, late_us);
        return;
    }
    if (ahead > 1 && ahead <= MAX_RTP_GAP && !packet->has_marker) {
        link->lost += (uint32_t)ahead - 1;
        seen->missing += (uint32_t)ahead - 1;
    }
    for (int i = 0; i < MIN(ahead, MAX_STRAGGLE); i++)
        seen->passed_us[(uint16_t)(packet->sequence - i) % MAX_STRAGGLE] = time_us;
    seen->highest = packet->sequence;
}

static void survey_media(mcx_links *links, const mcx_log *log)
{
    GHashTable *by_stream = g_hash_table_new_full(NULL, NULL, NULL, g_free);

    MCX_EACH_POINTER (const mcx_segment, segment, log->segments) {
        mcx_link *link = mcx_link_of(links, &segment->said.origin);
        progress *seen = g_hash_table_lookup(by_stream, segment->stream);

        if (!seen) {
            g_hash_table_insert(by_stream, segment->stream, seen = g_new0(progress, 1));
            seen->highest = (uint16_t)(segment->said.sequence - 1);
        }
        for (uint32_t i = segment->first; i < segment->first + segment->count; i++)
            follow_sequence(link, seen, mcx_packet_at(segment->stream, i),
                            mcx_packet_moment(segment, i).time_us);
        if (segment == segment->stream->segment)
            g_hash_table_remove(by_stream, segment->stream);
    }
    g_hash_table_unref(by_stream);
}

bool mcx_align_clocks(mcx_links *links, mcx_log *log)
{
    bool has_moved = false;

    MCX_EACH_POINTER (mcx_link, link, mcx_all_links(links)) {
        link->slack_us = link->duplicate_us;
        link->doubt_us = link->packets = link->lost = 0;
        align_by_copies(links, link);
    }
    align_split_links(links, log);
    MCX_EACH_POINTER (mcx_event, event, log->events) {
        mcx_set_time(event,
                     event->captured_us + mcx_shift_of(mcx_link_of(links, &event->origin), &event->origin));
        has_moved |= event->origin.time_us != event->captured_us;
    }
    MCX_EACH_POINTER (mcx_segment, segment, log->segments) {
        mcx_origin *origin = &segment->said.origin;

        origin->time_us =
            mcx_sane_time(segment->captured_us + mcx_shift_of(mcx_link_of(links, origin), origin));
        has_moved |= origin->time_us != segment->captured_us;
    }
    survey_media(links, log);
    return has_moved;
}
