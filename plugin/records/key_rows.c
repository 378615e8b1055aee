/* Prints the rows of a key table for the keys that a capture delivers or uses, once for each call.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/records/parts.h"

#include "keys/keyfile/key_table.h"

/* Compared as memory. It holds no secret: a master key is told apart by its fingerprint. */
typedef struct {

    unsigned call;
    const mcx_key *key;
    uint64_t details[3];
} use;

MCX_DEFINE_MEMORY_KEY(use, sizeof(use))

struct mcx_key_rows {
    GHashTable *seen;
    bool masters_only;
};

mcx_key_rows *mcx_key_rows_new(bool masters_only)
{
    mcx_key_rows *rows = g_new(mcx_key_rows, 1);

    *rows = (mcx_key_rows){ g_hash_table_new_full(use_hash, use_equal, g_free, NULL), masters_only };
    return rows;
}

void mcx_key_rows_free(mcx_key_rows *rows)
{
    if (!rows)
        return;
    g_hash_table_unref(rows->seen);
    g_free(rows);
}

static bool is_new(mcx_key_rows *rows, unsigned call, const mcx_key *key, const char *user, mcx_bytes mki,
                   mcx_bytes master_key)
{
    use probe;

    memset(&probe, 0, sizeof probe);

    probe.call = call;
    probe.key = key;
    probe.details[0] = mcx_fingerprint(mcx_bytes_of_text(user));
    probe.details[1] = mcx_fingerprint(mki);
    probe.details[2] = mcx_fingerprint(master_key);
    if (g_hash_table_contains(rows->seen, &probe))
        return false;
    g_hash_table_add(rows->seen, g_memdup2(&probe, sizeof probe));
    return true;
}

static void print_row(unsigned call, const mcx_key_row *row)
{
    GString *text = g_string_sized_new(1024);

    mcx_key_row_format(text, row);
    mcx_print_record(key_row, { .call = call, .octets = { (const uint8_t *)text->str, text->len } });
    mcx_wipe(text->str, text->len);
    g_string_free(text, TRUE);
}

static void print_user(unsigned call, const char *uri)
{
    if (uri)
        print_row(call, &(mcx_key_row){ .type = MCX_ROW_USER, .uri = uri });
}

/* A GMK for a hidden recipient may have no known ID. It then goes under id_on_wire, that recipient's GUK-ID.
 */
static void print_key(unsigned call, const mcx_key *key, uint32_t id_on_wire)
{
    mcx_key_row row = { .type = MCX_ROW_KEY,
                        .purpose = key->kind,
                        .has_id = true,
                        .id = key->has_id ? key->id : id_on_wire,
                        .key = mcx_secret_view(&key->secret),
                        .name = key->has_id ? key->name : "ID unknown: this is the recipient's GUK-ID",
                        .user = key->owner };

    if (!key->rands || key->rands->len == 0)
        print_row(call, &row);
    for (unsigned i = 0; key->rands && i < key->rands->len; i++) {
        row.rand = ((const mcx_rand *)key->rands->pdata[i])->octets;
        print_row(call, &row);
    }
}

/* A table may hold any secret under an ID by mistake, so the ID on a packet is not enough to give it away. */
static bool belongs_to_capture(const mcx_key *key)
{
    return key && !key->is_master && (key->verified || key->frame != 0);
}

static void print_master(unsigned call, const mcx_judgement *packet)
{
    const mcx_master_key *master = &packet->verified->reading->master;
    uint8_t key_id[4];

    mcx_put_uint(key_id, sizeof key_id, packet->key_id);
    print_row(call,
              &(mcx_key_row){ .type = MCX_ROW_MASTER,
                              .mki = packet->trailer.mki.len > 0 ? packet->trailer.mki : MCX_BYTES(key_id),
                              .key = mcx_secret_view(&master->key),
                              .salt = mcx_secret_view(&master->salt) });
}

void mcx_key_rows_packet(mcx_key_rows *rows, const mcx_judgement *packet, const mcx_place *place)
{
    unsigned call = mcx_call_number(place);

    mcx_bytes master_key =
        packet->status == MCX_OPENED ? mcx_secret_view(&packet->verified->reading->master.key) : MCX_NO_BYTES;

    if (!packet->key ||
        !is_new(rows, call, packet->key, mcx_talker_of(packet), packet->trailer.mki, master_key))
        return;
    if (rows->masters_only || packet->key->is_master) {
        if (packet->status == MCX_OPENED)
            print_master(call, packet);
    } else if (belongs_to_capture(packet->key)) {
        print_key(call, packet->key, packet->key_id);
        print_user(call, mcx_talker_of(packet));
    }
}

void mcx_key_rows_body(mcx_key_rows *rows, const mcx_body_tap *body, const mcx_place *place)
{
    unsigned call = mcx_call_number(place);

    if (rows->masters_only || !belongs_to_capture(body->key) ||
        !is_new(rows, call, body->key, body->user, MCX_NO_BYTES, MCX_NO_BYTES))
        return;
    print_key(call, body->key, body->key_id);
    print_user(call, body->user);
}
