/* What is known of the connections and files of MCData.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/session/data.h"

#include "keys/base/text.h"
#include "keys/messages/pieces.h"

enum {
    SEARCHED_OCTETS = 4096 /* of a body, for the type of its first parts */
};

/* All tables but the last are keyed by fingerprints. */
struct mcx_data_facts {
    GHashTable *paths, *file_urls;
    GHashTable *connections; /* to the frame from which each is ours */
    GHashTable *transfers;   /* to the first frame of each that is unfinished */
    GHashTable *unfinished;  /* from a frame to the number of those */
    uint32_t first_path_frame;
};

static GHashTable *table_new(void)
{
    return g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL);
}

static uint32_t look_up(GHashTable *table, uint64_t key)
{
    return GPOINTER_TO_UINT(g_hash_table_lookup(table, &key));
}

/* False, with the value unchanged, if the key is there already. */
static bool enter(GHashTable *table, uint64_t key, uint32_t value)
{
    return !look_up(table, key) &&
           g_hash_table_insert(table, g_memdup2(&key, sizeof key), GUINT_TO_POINTER(value));
}

mcx_data_facts *mcx_data_facts_new(void)
{
    mcx_data_facts facts = {
        table_new(), table_new(), table_new(), table_new(), g_hash_table_new(NULL, NULL), 0
    };

    return g_memdup2(&facts, sizeof facts);
}

void mcx_data_facts_free(mcx_data_facts *facts)
{
    g_hash_table_unref(facts->paths);
    g_hash_table_unref(facts->file_urls);
    g_hash_table_unref(facts->connections);
    g_hash_table_unref(facts->transfers);
    g_hash_table_unref(facts->unfinished);
    g_free(facts);
}

void mcx_add_msrp_path(mcx_data_facts *facts, uint64_t path, uint32_t frame)
{
    if (path && enter(facts->paths, path, 1) && facts->first_path_frame == 0)
        facts->first_path_frame = frame;
}

bool mcx_has_msrp_paths(const mcx_data_facts *facts, uint32_t frame)
{
    return facts->first_path_frame != 0 && facts->first_path_frame < frame;
}

static uint64_t mark_of(const mcx_endpoint *endpoint)
{
    return mcx_fingerprint((mcx_bytes){ (const uint8_t *)endpoint, sizeof *endpoint });
}

static uint64_t connection_of(const mcx_origin *origin)
{
    return mark_of(&origin->src) + mark_of(&origin->dst) + origin->part;
}

static bool names_mcdata(mcx_bytes text)
{
    return mcx_find(mcx_slice(text, 0, SEARCHED_OCTETS), mcx_bytes_of_text("application/vnd.3gpp.mcdata"),
                    NULL);
}

void mcx_consider_connection(mcx_data_facts *facts, const mcx_origin *origin, const mcx_msrp *message)
{
    mcx_bytes type = message->body.type;

    if (look_up(facts->paths, message->to_path) || look_up(facts->paths, message->from_path) ||
        names_mcdata(mcx_take_prefix(&type, "multipart/") ? message->body.content : type))
        enter(facts->connections, connection_of(origin), origin->frame);
}

bool mcx_is_our_connection(const mcx_data_facts *facts, const mcx_origin *origin)
{
    uint32_t since = look_up(facts->connections, connection_of(origin));

    return since != 0 && since <= origin->frame;
}

static uint64_t transfer_of(const mcx_origin *origin, mcx_bytes message_id)
{
    return 2 * mark_of(&origin->src) + mark_of(&origin->dst) + mcx_fingerprint(message_id);
}

static void count_unfinished(mcx_data_facts *facts, uint32_t frame, int change)
{
    void *key = GUINT_TO_POINTER(frame);

    g_hash_table_insert(
        facts->unfinished, key,
        GINT_TO_POINTER(GPOINTER_TO_INT(g_hash_table_lookup(facts->unfinished, key)) + change));
}

void mcx_start_transfer(mcx_data_facts *facts, const mcx_origin *origin, mcx_bytes message_id)
{
    if (enter(facts->transfers, transfer_of(origin, message_id), origin->frame))
        count_unfinished(facts, origin->frame, 1);
}

void mcx_finish_transfer(mcx_data_facts *facts, const mcx_origin *origin, mcx_bytes message_id)
{
    uint64_t key = transfer_of(origin, message_id);
    uint32_t first_frame = look_up(facts->transfers, key);

    if (g_hash_table_remove(facts->transfers, &key))
        count_unfinished(facts, first_frame, -1);
}

bool mcx_starts_unfinished_transfer(const mcx_data_facts *facts, uint32_t frame)
{
    return g_hash_table_size(facts->transfers) > 0 &&
           g_hash_table_lookup(facts->unfinished, GUINT_TO_POINTER(frame));
}

void mcx_add_file_url(mcx_data_facts *facts, mcx_bytes url)
{
    enter(facts->file_urls, mcx_fingerprint(mcx_path_of_url(url)), 1);
}

bool mcx_has_file_urls(const mcx_data_facts *facts)
{
    return g_hash_table_size(facts->file_urls) > 0;
}

bool mcx_is_file_url(const mcx_data_facts *facts, mcx_bytes url)
{
    return look_up(facts->file_urls, mcx_fingerprint(mcx_path_of_url(url))) != 0;
}
