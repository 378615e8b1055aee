/* The clues of device logs, and the order in which they are tried.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/store/clues.h"

#include "keys/base/each.h"
#include "keys/base/origin.h"

enum {
    MENTION_LINES = 4, /* so far from a mention, a clue is near it */
    MAX_NEARBY = 64,   /* clues, for one search */
    PARTNER_LINES = 3,
    PARTNER_PLACES = 4, /* to either side */
    MAX_SEARCHES = 20000,
    BUDGET = 20000000, /* docs/performance.md says how long that takes */
};

typedef struct {
    uint32_t line, id;
} mention;

typedef struct {
    const char *name;
    uint32_t lines_before;
} log_file;

struct mcx_clues {
    GArray *all, *mentions, *logs;
    GHashTable *seen, *searched; /* sets of fingerprints */
    uint32_t last_line;
    uint64_t spent;
};

mcx_clues *mcx_clues_new(void)
{
    mcx_clues *clues = g_new(mcx_clues, 1);

    *clues = (mcx_clues){ g_array_new(FALSE, FALSE, sizeof(mcx_clue)),
                          g_array_new(FALSE, FALSE, sizeof(mention)),
                          g_array_new(FALSE, FALSE, sizeof(log_file)),
                          g_hash_table_new(NULL, NULL),
                          g_hash_table_new(NULL, NULL),
                          0,
                          0 };
    return clues;
}

void mcx_clues_free(mcx_clues *clues)
{
    mcx_wipe(clues->all->data, clues->all->len * sizeof(mcx_clue));
    g_array_unref(clues->all);
    g_array_unref(clues->mentions);
    g_array_unref(clues->logs);
    g_hash_table_unref(clues->seen);
    g_hash_table_unref(clues->searched);
    g_free(clues);
}

/* The end of one log is not near the start of the next. */
void mcx_clues_start_log(mcx_clues *clues, const char *name)
{
    g_array_append_vals(clues->logs, &(log_file){ name, clues->last_line + MENTION_LINES }, 1);
}

static uint32_t line_among_all(mcx_clues *clues, uint32_t line)
{
    return clues->last_line = g_array_index(clues->logs, log_file, clues->logs->len - 1).lines_before + line;
}

static bool add_fingerprint(GHashTable *set, mcx_bytes octets)
{
    return g_hash_table_add(set, GSIZE_TO_POINTER((gsize)mcx_fingerprint(octets)));
}

bool mcx_clues_add(mcx_clues *clues, uint32_t line, mcx_bytes octets)
{
    if (clues->all->len >= MCX_MAX_CLUES)
        return false;

    mcx_clue clue = {
        line_among_all(clues, line), (uint8_t)octets.len, !add_fingerprint(clues->seen, octets), { 0 }
    };

    memcpy(clue.octets, octets.data, octets.len);
    g_array_append_val(clues->all, clue);
    return true;
}

void mcx_clues_mention(mcx_clues *clues, uint32_t line, uint32_t id)
{
    if (clues->mentions->len < MCX_MAX_MENTIONS)
        g_array_append_vals(clues->mentions, &(mention){ line_among_all(clues, line), id }, 1);
}

/* Of the first clue on this line or after it. */
static guint place_of_line(const GArray *all, uint32_t line)
{
    guint low = 0, high = all->len;

    while (low < high) {
        guint middle = low + (high - low) / 2;

        if (g_array_index(all, mcx_clue, middle).line < line)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void mcx_clues_drop_log(mcx_clues *clues)
{
    guint kept =
        place_of_line(clues->all, g_array_index(clues->logs, log_file, clues->logs->len - 1).lines_before);

    if (kept < clues->all->len)
        mcx_wipe(&g_array_index(clues->all, mcx_clue, kept), (clues->all->len - kept) * sizeof(mcx_clue));
    g_array_set_size(clues->all, kept);
    g_hash_table_remove_all(clues->seen);
}

const GArray *mcx_all_clues(const mcx_clues *clues)
{
    return clues->all;
}

char *mcx_clue_source(const mcx_clues *clues, const mcx_clue *clue)
{
    const log_file *log = &g_array_index(clues->logs, log_file, clues->logs->len - 1);

    while (log->lines_before >= clue->line)
        log--;
    return g_strdup_printf("%s:%u", log->name, clue->line - log->lines_before);
}

bool mcx_clues_spend(mcx_clues *clues, uint64_t cost)
{
    clues->spent += cost;
    return !mcx_clues_ran_out(clues);
}

bool mcx_clues_ran_out(const mcx_clues *clues)
{
    return clues->spent > BUDGET || g_hash_table_size(clues->searched) >= MAX_SEARCHES;
}

static bool is_partner(const mcx_clue *clue, const mcx_clue *other, mcx_partner_kind kind)
{
    return other != clue && MAX(clue->line, other->line) - MIN(clue->line, other->line) <= PARTNER_LINES &&
           mcx_clue_may_be_key(other) == (kind == MCX_WITH_RAND);
}

static bool try_clue(mcx_clues *clues, const mcx_hunt *hunt, guint place)
{
    const mcx_clue *clue = &g_array_index(clues->all, mcx_clue, place);

    if (!mcx_clue_may_be_key(clue))
        return false;
    if (hunt->partner == MCX_NO_PARTNER) {
        clues->spent += hunt->cost;
        return hunt->fits(hunt->context, clue, NULL);
    }
    for (guint i = place - MIN(place, PARTNER_PLACES); i <= place + PARTNER_PLACES && i < clues->all->len;
         i++) {
        const mcx_clue *other = &g_array_index(clues->all, mcx_clue, i);

        if (!is_partner(clue, other, hunt->partner))
            continue;
        clues->spent += hunt->cost;
        if (hunt->fits(hunt->context, clue, other))
            return true;
    }
    return false;
}

static bool is_new_search(mcx_clues *clues, const mcx_hunt *hunt, bool is_nearby)
{
    const uint64_t facts[] = { (uintptr_t)hunt->fits, hunt->subject, hunt->key_id, is_nearby };

    return clues->all->len > 0 && g_hash_table_size(clues->searched) < MAX_SEARCHES &&
           add_fingerprint(clues->searched, MCX_BYTES(facts));
}

/* It goes on past the budget, as it tries so few. */
const mcx_clue *mcx_hunt_nearby(mcx_clues *clues, const mcx_hunt *hunt)
{
    guint next = 0, tried = 0;

    if (!is_new_search(clues, hunt, true))
        return NULL;
    MCX_EACH (const mention, each, clues->mentions) {
        if (each->id != hunt->key_id)
            continue;
        for (next = MAX(next, place_of_line(clues->all, each->line - MIN(each->line, MENTION_LINES)));
             next < clues->all->len &&
             g_array_index(clues->all, mcx_clue, next).line <= each->line + MENTION_LINES;
             next++) {
            if (tried++ >= MAX_NEARBY)
                return NULL;
            if (try_clue(clues, hunt, next))
                return &g_array_index(clues->all, mcx_clue, next);
        }
    }
    return NULL;
}

const mcx_clue *mcx_hunt_everywhere(mcx_clues *clues, const mcx_hunt *hunt)
{
    if (!is_new_search(clues, hunt, false))
        return NULL;
    for (guint i = 0; i < clues->all->len && !mcx_clues_ran_out(clues); i++) {
        const mcx_clue *clue = &g_array_index(clues->all, mcx_clue, i);

        if ((!clue->is_repeat || hunt->partner != MCX_NO_PARTNER) && try_clue(clues, hunt, i))
            return clue;
    }
    return NULL;
}
