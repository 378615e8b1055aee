/* Counts traffic and findings by call, sender and flow.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/open/delivery_checks.h"
#include "keys/streams/packet_checks.h"
#include "plugin/records/parts.h"

/* What tells two tallies apart. Compared as memory. */
typedef struct {
    const char *sender; /* from mcx_tallies.texts */
    mcx_endpoint src, dst;
    unsigned call;
    mcx_record_type type;
    uint32_t what[6];
} subject;

typedef struct {
    subject key;
    union {
        mcx_tally tally;
        mcx_traffic traffic;
        mcx_finding_tally finding;
    };
    guint first_step, step_count; /* of a finding */
} entry;

MCX_DEFINE_MEMORY_KEY(subject, sizeof(subject))

struct mcx_tallies {
    GHashTable *set;
    GPtrArray *in_order;
    GStringChunk *texts;
    GArray *steps;
    GHashTable *contents; /* the set of subjects that were counted for content, whatever its flow */
};

mcx_tallies *mcx_tallies_new(void)
{
    mcx_tallies *tallies = g_new(mcx_tallies, 1);

    *tallies =
        (mcx_tallies){ g_hash_table_new_full(subject_hash, subject_equal, g_free, NULL), g_ptr_array_new(),
                       g_string_chunk_new(4096), g_array_new(FALSE, FALSE, sizeof(mcx_step)),
                       g_hash_table_new_full(subject_hash, subject_equal, g_free, NULL) };
    return tallies;
}

void mcx_tallies_free(mcx_tallies *tallies)
{
    g_hash_table_unref(tallies->set);
    g_ptr_array_unref(tallies->in_order);
    g_string_chunk_free(tallies->texts);
    g_array_unref(tallies->steps);
    g_hash_table_unref(tallies->contents);
    g_free(tallies);
}

static const char *keep(mcx_tallies *tallies, const char *text)
{
    return text ? g_string_chunk_insert_const(tallies->texts, text) : NULL;
}

/* key has its type and what. The entry is new if its count is 1. */
static entry *count(mcx_tallies *tallies, subject key, const mcx_origin *origin, const mcx_place *place,
                    const char *sender)
{
    mcx_moment now = { origin->frame, origin->time_us };

    key.sender = keep(tallies, sender);
    key.src = origin->src;
    key.dst = origin->dst;
    key.call = mcx_call_number(place);

    entry *found = g_hash_table_lookup(tallies->set, &key);

    if (!found) {
        found = g_new0(entry, 1);
        found->key = key;
        found->tally = (mcx_tally){ key.call, key.sender, key.src, key.dst, .first = now };
        g_hash_table_add(tallies->set, found);
        g_ptr_array_add(tallies->in_order, found);
    }
    found->tally.last = now;
    found->tally.count++;
    return found;
}

static void count_traffic(mcx_tallies *tallies, mcx_traffic traffic, const mcx_key *key,
                          const mcx_origin *origin, const mcx_place *place, const char *talker)
{
    subject wanted = { .type = MCX_RECORD_traffic,
                       .what = { traffic.kind, traffic.fate, traffic.has_key_id, traffic.key_id } };
    entry *found = count(tallies, wanted, origin, place, talker ? talker : place->user);

    if (found->tally.count == 1) {
        traffic.tally = found->tally;
        traffic.key_name = key ? key->name : NULL;
        traffic.key_frame = key ? key->frame : 0;
        traffic.delivered_id = key && key->has_id ? key->id : traffic.key_id;
        found->traffic = traffic;
    }
}

static mcx_fate fate_of_packet(const mcx_judgement *packet)
{
    static const mcx_fate fates[] = {
        [MCX_CLEAR] = MCX_FATE_CLEAR,   [MCX_OPENED] = MCX_FATE_OPENED,   [MCX_AUTH_FAILED] = MCX_FATE_FAILED,
        [MCX_NO_KEY] = MCX_FATE_NO_KEY, [MCX_NO_RAND] = MCX_FATE_NO_RAND, [MCX_NO_TALKER] = MCX_FATE_NO_USER,
        [MCX_NO_ROC] = MCX_FATE_NO_ROC, [MCX_CUT] = MCX_FATE_CUT,
    };

    return packet->status == MCX_AUTH_FAILED && !packet->key->verified ? MCX_FATE_NEVER_VERIFIED
                                                                       : fates[packet->status];
}

void mcx_tally_packet(mcx_tallies *tallies, const mcx_packet_tap *packet, const mcx_place *place)
{
    const mcx_judgement *judgement = &packet->judgement;
    mcx_traffic traffic = { .kind = judgement->packet.is_rtcp ? MCX_TRAFFIC_RTCP : MCX_TRAFFIC_RTP,
                            .fate = fate_of_packet(judgement),
                            .has_key_id = judgement->has_key_id,
                            .key_id = judgement->key_id };

    if (!judgement->copy)
        count_traffic(tallies, traffic, judgement->key, &packet->origin, place, mcx_talker_of(judgement));
}

static mcx_fate fate_of_body(const mcx_body_tap *body)
{
    const GPtrArray *keys;

    if (body->key || body->is_cut)
        return body->key ? MCX_FATE_OPENED : MCX_FATE_CUT;
    if (!body->has_key_id)
        return body->kind == MCX_BODY_XML || body->kind == MCX_BODY_MIKEY ? MCX_FATE_NO_KEY : MCX_FATE_CLEAR;
    keys = mcx_store_keys_with_id(mcx_current_session()->store, body->key_id);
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

void mcx_tally_body(mcx_tallies *tallies, const mcx_body_tap *body, const mcx_place *place)
{
    static const mcx_traffic_kind kinds[] = {
        [MCX_BODY_MIKEY] = MCX_TRAFFIC_MIKEY, [MCX_BODY_SDP] = MCX_TRAFFIC_OTHER,
        [MCX_BODY_XML] = MCX_TRAFFIC_XML,     [MCX_BODY_MCDATA] = MCX_TRAFFIC_MCDATA,
        [MCX_BODY_KMS] = MCX_TRAFFIC_OTHER,
    };
    mcx_traffic traffic = { .kind = kinds[body->kind],
                            .fate = fate_of_body(body),
                            .has_key_id = body->has_key_id,
                            .key_id = body->has_key_id ? body->key_id : 0 };

    count_traffic(tallies, traffic, body->key, &body->origin, place, NULL);
}

static bool has_key_in_doubt(const mcx_tapped *frame)
{
    bool in_doubt = false;

    MCX_EACH_POINTER (const mcx_finding_tap, raised, frame->of[MCX_TAP_FINDING])
        in_doubt |= raised->finding == MCX_KEY_NEVER_VERIFIED;
    MCX_EACH_POINTER (const mcx_body_tap, body, frame->of[MCX_TAP_BODY])
        in_doubt |= fate_of_body(body) == MCX_FATE_NEVER_VERIFIED;
    return in_doubt;
}

/* The words of a text. Numbers and their units change from packet to packet, except in a value that a sender
 * has chosen. */
static uint32_t fault_in(const mcx_finding_tap *raised)
{
    const char *id = mcx_findings[raised->finding].id;
    uint32_t sum = 0;

    if (raised->finding == MCX_DEVIATION_CS_ID || strcmp(id, "mikey.header") == 0 ||
        strcmp(id, "mikey.policy") == 0)
        return g_str_hash(raised->text);
    for (const char *word = raised->text; *word; word += strspn(word, " ")) {
        size_t len = strcspn(word, " ");

        if (len > strlen("ms;") && (strcspn(word, "0123456789") >= len || memchr(word, '@', len)))
            sum = 31 * sum + (uint32_t)mcx_fingerprint((mcx_bytes){ (const uint8_t *)word, len });
        word += len;
    }
    return sum;
}

/* A server passes an I_MESSAGE or an MCData message on, and SIP sends it again. */
static bool was_counted(mcx_tallies *tallies, subject key, uint64_t content, const mcx_place *place)
{
    key.call = mcx_call_number(place);
    memcpy(key.src.address, &content, sizeof content);
    return content != 0 && !g_hash_table_add(tallies->contents, g_memdup2(&key, sizeof key));
}

static uint64_t content_of(const mcx_finding_tap *raised, const mcx_tapped *frame)
{
    uint64_t sum = raised->content.fingerprint;

    if (sum != 0 || !g_str_has_prefix(mcx_findings[raised->finding].id, "data."))
        return sum;
    MCX_EACH_POINTER (const mcx_body_tap, body, frame->of[MCX_TAP_BODY]) {
        if (body->kind == MCX_BODY_MCDATA && body->tvb)
            sum = 31 * sum + mcx_fingerprint(mcx_tvb_bytes(body->tvb));
    }
    return sum;
}

static void start_finding(mcx_tallies *tallies, entry *found, mcx_finding_tally new,
                          const mcx_finding_tap *raised, const mcx_packet_tap *packet)
{
    const mcx_evidence evidence = { tallies->steps, tallies->texts };

    new.tally = found->tally;
    new.text = keep(tallies, raised->text);
    new.culprit = keep(tallies, new.culprit);
    new.victim = keep(tallies, new.victim);
    found->finding = new;
    found->first_step = tallies->steps->len;
    if (raised->content.delivery)
        mcx_explain_delivery(raised->content.delivery, raised->finding, &evidence);
    else if (packet)
        mcx_explain_packet(&packet->judgement, raised->finding, &evidence);
    found->step_count = tallies->steps->len - found->first_step;
}

static void tally_finding(mcx_tallies *tallies, const mcx_tapped *frame, const mcx_finding_tap *raised,
                          const mcx_place *place, bool key_in_doubt)
{
    const mcx_packet_tap *packet = mcx_pointer_at(frame->of[MCX_TAP_PACKET], 0);
    mcx_finding finding = raised->finding;
    mcx_finding_tally new = {
        .finding = finding,
        /* The text of these is about one key, so each key gets a tally. */
        .key_id = packet && g_str_has_prefix(mcx_findings[finding].id, "key.") ? packet->judgement.key_id : 0,
        .key_in_doubt = key_in_doubt && (finding == MCX_SRTP_AUTH_FAILED || finding == MCX_DATA_AUTH_FAILED),
        .unauthenticated = raised->tracked && raised->tracked->unauthenticated,
        .fault = finding == MCX_FLOOR_ACCESS_TIME ? 0 : fault_in(raised),
        .clause = raised->clause,
    };
    const char *sender = mcx_lay_blame(&new, raised, place, packet && !packet->judgement.packet.is_rtcp);
    subject wanted = { .type = MCX_RECORD_finding,
                       .what = { finding, new.key_id, new.key_in_doubt, new.unauthenticated, new.fault } };
    mcx_origin origin = raised->origin;

    if (was_counted(tallies, wanted, content_of(raised, frame), place))
        return;
    if (finding == MCX_FLOOR_ACCESS_TIME) /* it is about the server, not about one of its flows */
        origin.src.port = 0;

    entry *found = count(tallies, wanted, &origin, place, sender);

    if (found->tally.count == 1)
        start_finding(tallies, found, new, raised, packet);
    mcx_list_frame(&found->finding.frames, raised->origin.frame);
}

void mcx_tally_findings(mcx_tallies *tallies, const mcx_tapped *frame, const mcx_place *place)
{
    bool key_in_doubt = has_key_in_doubt(frame);

    MCX_EACH_POINTER (const mcx_finding_tap, raised, frame->of[MCX_TAP_FINDING])
        tally_finding(tallies, frame, raised, place, key_in_doubt);
}

void mcx_tallies_print(const mcx_tallies *tallies)
{
    MCX_EACH_POINTER (const entry, found, tallies->in_order) {
        if (found->key.type == MCX_RECORD_finding)
            mcx_print_record(finding, found->finding);
        else
            mcx_print_record(traffic, found->traffic);
        for (guint i = 0; i < found->step_count; i++)
            mcx_print_record(step, g_array_index(tallies->steps, mcx_step, found->first_step + i));
    }
}
