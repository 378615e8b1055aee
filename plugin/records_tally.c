/* Counts traffic and findings by call, sender and flow.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/records_parts.h"

/* One line of the tally. Everything before count is its key, and is compared as memory. */
typedef struct {
    mcx_keyed header;
    const char *sender; /* from mcx_tally.texts */
    mcx_endpoint src, dst;
    unsigned call;
    bool is_finding;
    mcx_finding finding;
    mcx_traffic_kind kind;
    mcx_fate fate;
    bool has_key_id;
    uint32_t key_id;

    uint32_t count;
    mcx_moment first, last;
    unsigned listed;
    uint32_t frames[MCX_RECORDS_FRAMES];
    const char *text;   /* of the first finding */
    const mcx_key *key; /* of the first packet */
} entry;

struct mcx_tally {
    GHashTable *set;
    GPtrArray *in_order;
    GStringChunk *texts;
};

mcx_tally *mcx_tally_new(void)
{
    mcx_tally *tally = g_new(mcx_tally, 1);

    *tally = (mcx_tally){ mcx_keyed_set_new(g_free), g_ptr_array_new(), g_string_chunk_new(4096) };
    return tally;
}

void mcx_tally_free(mcx_tally *tally)
{
    g_hash_table_unref(tally->set);
    g_ptr_array_unref(tally->in_order);
    g_string_chunk_free(tally->texts);
    g_free(tally);
}

static void start_probe(mcx_tally *tally, entry *probe, const mcx_origin *origin, const mcx_place *place,
                        const char *talker)
{
    const char *sender = talker ? talker : place->user;

    memset(probe, 0, sizeof *probe);
    probe->header.len = offsetof(entry, count);
    probe->sender = sender ? g_string_chunk_insert_const(tally->texts, sender) : NULL;
    probe->src = origin->src;
    probe->dst = origin->dst;
    probe->call = mcx_call_number(place);
}

static entry *count(mcx_tally *tally, const entry *probe, const mcx_origin *origin)
{
    entry *line = g_hash_table_lookup(tally->set, probe);
    mcx_moment now = { origin->frame, origin->time_us };

    if (!line) {
        line = g_memdup2(probe, sizeof *probe);
        line->first = now;
        g_hash_table_add(tally->set, line);
        g_ptr_array_add(tally->in_order, line);
    }
    if (line->listed < MCX_RECORDS_FRAMES && line->last.frame != now.frame)
        line->frames[line->listed++] = now.frame;
    line->last = now;
    line->count++;
    return line;
}

static mcx_fate fate_of_packet(const mcx_packet_tap *packet)
{
    switch (packet->state) {
    case MCX_PACKET_CLEAR:
        return MCX_FATE_CLEAR;
    case MCX_PACKET_OPENED:
        return MCX_FATE_OPENED;
    case MCX_PACKET_FAILED:
        return packet->key && packet->key->verified ? MCX_FATE_FAILED : MCX_FATE_NEVER_VERIFIED;
    case MCX_PACKET_CUT:
        return MCX_FATE_CUT;
    case MCX_PACKET_CLOSED:
        break;
    }
    if (!packet->key)
        return MCX_FATE_NO_KEY;
    return packet->key->rands && packet->key->rands->len > 0 ? MCX_FATE_NO_USER : MCX_FATE_NO_RAND;
}

void mcx_tally_packet(mcx_tally *tally, const mcx_packet_tap *packet, const mcx_place *place)
{
    entry probe;

    if (packet->is_copy)
        return;
    start_probe(tally, &probe, &packet->origin, place, packet->talker);
    probe.kind = packet->is_rtcp ? MCX_TRAFFIC_RTCP : MCX_TRAFFIC_RTP;
    probe.fate = fate_of_packet(packet);
    probe.has_key_id = packet->has_key_id;
    probe.key_id = packet->has_key_id ? packet->key_id : 0;
    probe.key = packet->key;
    count(tally, &probe, &packet->origin);
}

mcx_fate mcx_fate_of_body(const mcx_body_tap *body)
{
    const GPtrArray *keys;

    if (body->key)
        return MCX_FATE_OPENED;
    if (!body->has_key_id)
        return body->kind == MCX_BODY_XML || body->kind == MCX_BODY_MIKEY ? MCX_FATE_NO_KEY : MCX_FATE_CLEAR;
    keys = mcx_store_keys_with_id(mcx_capture_store(), body->key_id);
    if (!keys || body->kind == MCX_BODY_MIKEY)
        return MCX_FATE_NO_KEY;
    if (body->kind == MCX_BODY_XML)
        return MCX_FATE_NO_USER;
    for (unsigned i = 0; i < keys->len; i++) {
        if (((const mcx_key *)keys->pdata[i])->verified)
            return MCX_FATE_FAILED;
    }
    return MCX_FATE_NEVER_VERIFIED;
}

void mcx_tally_body(mcx_tally *tally, const mcx_body_tap *body, const mcx_place *place)
{
    static const mcx_traffic_kind kinds[] = {
        [MCX_BODY_MIKEY] = MCX_TRAFFIC_MIKEY, [MCX_BODY_SDP] = MCX_TRAFFIC_OTHER,
        [MCX_BODY_XML] = MCX_TRAFFIC_XML,     [MCX_BODY_MCDATA] = MCX_TRAFFIC_MCDATA,
        [MCX_BODY_KMS] = MCX_TRAFFIC_OTHER,
    };
    entry probe;

    start_probe(tally, &probe, &body->origin, place, NULL);
    probe.kind = kinds[body->kind];
    probe.fate = mcx_fate_of_body(body);
    probe.has_key_id = body->has_key_id;
    probe.key_id = body->has_key_id ? body->key_id : 0;
    probe.key = body->key;
    count(tally, &probe, &body->origin);
}

void mcx_tally_finding(mcx_tally *tally, const mcx_finding_tap *finding, const mcx_place *place,
                       const mcx_packet_tap *packet, bool key_never_verified)
{
    entry probe;
    entry *line;

    start_probe(tally, &probe, &finding->origin, place, finding->talker);
    probe.is_finding = true;
    probe.finding = finding->finding;
    /* The text of these is about one key, so each key gets a line. */
    if (packet && packet->has_key_id && g_str_has_prefix(mcx_findings[finding->finding].id, "key."))
        probe.key_id = packet->key_id;
    if (key_never_verified &&
        (finding->finding == MCX_SRTP_AUTH_FAILED || finding->finding == MCX_DATA_AUTH_FAILED))
        probe.fate = MCX_FATE_NEVER_VERIFIED;
    line = count(tally, &probe, &finding->origin);
    if (!line->text && finding->text)
        line->text = g_string_chunk_insert(tally->texts, finding->text);
}

static void put_finding(const entry *line)
{
    uint8_t frames[MCX_RECORDS_FRAMES * 4];

    for (unsigned i = 0; i < line->listed; i++)
        mcx_put_uint(frames + 4 * i, 4, line->frames[i]);
    mcx_record_text("id", mcx_findings[line->finding].id);
    mcx_record_text("text", line->text);
    mcx_record_octets("frames", (mcx_bytes){ frames, 4 * line->listed });
}

static void put_traffic(const entry *line)
{
    mcx_record_number("kind", line->kind);
    mcx_record_number("has_key_id", line->has_key_id);
    mcx_record_text("key_name", line->key ? line->key->name : NULL);
    mcx_record_number("key_frame", line->key ? line->key->frame : 0);
}

void mcx_tally_print(const mcx_tally *tally)
{
    for (unsigned i = 0; i < tally->in_order->len; i++) {
        const entry *line = tally->in_order->pdata[i];

        mcx_record_begin(line->is_finding ? "finding" : "traffic");
        mcx_record_number("call", line->call);
        mcx_record_text("sender", line->sender);
        mcx_record_endpoints(&line->src, &line->dst);
        mcx_record_number("fate", line->fate);
        mcx_record_number("key_id", line->key_id);
        mcx_record_number("count", line->count);
        mcx_record_number("first", line->first.frame);
        mcx_record_number("first_us", line->first.time_us);
        mcx_record_number("last", line->last.frame);
        mcx_record_number("last_us", line->last.time_us);
        if (line->is_finding)
            put_finding(line);
        else
            put_traffic(line);
        mcx_record_end();
    }
}
