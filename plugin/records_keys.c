/* Prints the rows of a key table for the keys that a capture delivers or uses, once for each call.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/records_parts.h"

#include "keys/keyfile/key_table.h"

/* Compared as memory. It holds no secret: a master key is told apart by its fingerprint. */
typedef struct {
    mcx_keyed header;
    unsigned call;
    const mcx_key *key;
    uint64_t details[3];
} use;

struct mcx_key_uses {
    GHashTable *seen;
    bool masters_only;
};

mcx_key_uses *mcx_key_uses_new(bool masters_only)
{
    mcx_key_uses *uses = g_new(mcx_key_uses, 1);

    *uses = (mcx_key_uses){ mcx_keyed_set_new(g_free), masters_only };
    return uses;
}

void mcx_key_uses_free(mcx_key_uses *uses)
{
    if (!uses)
        return;
    g_hash_table_unref(uses->seen);
    g_free(uses);
}

static bool is_new(mcx_key_uses *uses, unsigned call, const mcx_key *key, const char *user, mcx_bytes mki,
                   mcx_bytes master_key)
{
    use probe;

    memset(&probe, 0, sizeof probe);
    probe.header.len = sizeof probe;
    probe.call = call;
    probe.key = key;
    probe.details[0] = mcx_fingerprint(mcx_bytes_of_text(user));
    probe.details[1] = mcx_fingerprint(mki);
    probe.details[2] = mcx_fingerprint(master_key);
    if (g_hash_table_contains(uses->seen, &probe))
        return false;
    g_hash_table_add(uses->seen, g_memdup2(&probe, sizeof probe));
    return true;
}

static void print_row(unsigned call, const mcx_key_row *row)
{
    GString *text = g_string_sized_new(1024);

    mcx_key_row_format(text, row);
    mcx_record_begin("row");
    mcx_record_number("call", call);
    mcx_record_octets("text", (mcx_bytes){ (const uint8_t *)text->str, text->len });
    mcx_record_end();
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

static void print_master(unsigned call, const mcx_packet_tap *packet)
{
    uint8_t key_id[4];

    mcx_put_uint(key_id, sizeof key_id, packet->key_id);
    print_row(call, &(mcx_key_row){ .type = MCX_ROW_MASTER,
                                    .mki = packet->mki.len > 0 ? packet->mki : MCX_BYTES(key_id),
                                    .key = packet->master_key,
                                    .salt = packet->master_salt });
}

void mcx_key_uses_packet(mcx_key_uses *uses, const mcx_packet_tap *packet, const mcx_place *place)
{
    unsigned call = mcx_call_number(place);

    if (!packet->key || !is_new(uses, call, packet->key, packet->talker, packet->mki, packet->master_key))
        return;
    if (uses->masters_only || packet->key->is_master) {
        if (packet->state == MCX_PACKET_OPENED)
            print_master(call, packet);
    } else if (belongs_to_capture(packet->key)) {
        print_key(call, packet->key, packet->key_id);
        print_user(call, packet->talker);
    }
}

void mcx_key_uses_body(mcx_key_uses *uses, const mcx_body_tap *body, const mcx_place *place)
{
    unsigned call = mcx_call_number(place);

    if (uses->masters_only || !belongs_to_capture(body->key) ||
        !is_new(uses, call, body->key, body->user, MCX_NO_BYTES, MCX_NO_BYTES))
        return;
    print_key(call, body->key, body->key_id);
    print_user(call, body->user);
}
