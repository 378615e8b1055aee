/* mcx,keys: a row for each key of the store. A filter limits only the packets that are counted.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/stats/table.h"

#include "keys/base/text.h"
#include "plugin/ws/preferences.h"
#include "plugin/ws/tap.h"

static mcx_row *row_for(mcx_rows *table, const void *tapped)
{
    const mcx_judgement *packet = &((const mcx_packet_tap *)tapped)->judgement;

    return packet->status == MCX_OPENED && !packet->copy && !packet->relayed ? mcx_row_of(table, packet->key)
                                                                             : NULL;
}

static void complete(mcx_rows *table, const GPtrArray *counted, bool is_filtered)
{
    const GPtrArray *keys = mcx_store_keys(mcx_current_session()->store);

    (void)is_filtered;
    for (guint i = 0; i < keys->len; i++)
        mcx_row_of(table, keys->pdata[i]);
    for (guint i = 0; i < counted->len; i++)
        mcx_copy_row(table, counted->pdata[i]);
}

static void append_time(GString *text, const char *word, uint64_t seconds)
{
    GDateTime *time = g_date_time_new_from_unix_utc((gint64)MIN(seconds, G_MAXINT64 / G_USEC_PER_SEC));
    char *spelled = time ? g_date_time_format_iso8601(time) : g_strdup("after the year 9999");

    g_string_append_printf(text, "%s%s %s", text->len > 0 ? ", " : "", word, spelled);
    g_free(spelled);
    g_clear_pointer(&time, g_date_time_unref);
}

/* As the last key parameters said. */
static char *validity_of(const mcx_key *key)
{
    if (!key->states)
        return NULL;

    const mcx_key_state *state = &g_array_index(key->states, mcx_key_state, key->states->len - 1);

    if (state->revoked)
        return g_strdup_printf("revoked in frame %u", state->frame);
    if (state->activation == 0 && state->expiry == 0)
        return g_strdup("unlimited");

    GString *text = g_string_new(NULL);

    if (state->activation != 0)
        append_time(text, "from", state->activation);
    if (state->expiry != 0)
        append_time(text, "until", state->expiry);
    return g_string_free(text, FALSE);
}

static char *id_of(const mcx_key *key)
{
    if (key->is_master)
        return mcx_hex_encode(mcx_secret_view(&key->mki));
    return key->has_id ? g_strdup_printf("%08x", key->id) : NULL;
}

/* A file's name may hold any octets. */
static char *printable(const char *text)
{
    return text ? mcx_printable(mcx_bytes_of_text(text)) : NULL;
}

static void describe(const mcx_row *row, mcx_row_text *cells)
{
    const mcx_key *key = row->subject;

    *cells = (mcx_row_text){ {
        g_strdup(key->is_master ? "MASTER" : mcx_purpose_name(key->kind)),
        id_of(key),
        printable(key->name),
        printable(key->group ? key->group : key->owner),
        mcx_number_cell(key->frame),
        validity_of(key),
        g_strdup(key->verified ? "yes" : "no"),
        NULL,
        mcx_show_keys() ? mcx_hex_encode(mcx_secret_view(&key->secret)) : NULL,
        key->source ? printable(key->source) : g_strdup("SAKKE"),
    } };
}

const mcx_statistic mcx_keys_statistic = {
    .command = "mcx,keys",
    .title = "MCX Keys",
    .items = MCX_TAP_PACKET,
    .columns = { { "Kind", MCX_TEXT },
                 { "ID", MCX_TEXT },
                 { "Name", MCX_TEXT },
                 { "Owner", MCX_TEXT },
                 { "Delivered", MCX_INTEGER },
                 { "Validity", MCX_TEXT },
                 { "Verified", MCX_TEXT },
                 { "Packets", MCX_COUNT },
                 { "Key", MCX_TEXT },
                 { "Source", MCX_TEXT } },
    .row_for = row_for,
    .complete = complete,
    .describe = describe,
};
