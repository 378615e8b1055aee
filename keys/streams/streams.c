/* The judgement on a datagram: settled on the first pass, and looked up on later ones.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/streams/streams.h"

#include "keys/messages/control_names.h"
#include "keys/streams/first_pass.h"
#include "keys/streams/recognise.h"

enum {
    /* Other protocols may start like RTP, and would then have a new SSRC in each packet. */
    MAX_STREAMS_OF_FOREIGN_FLOW = 32,
    CLOSELY_WATCHED_PACKETS = 4,
    RELAY_ENTRIES = 4096,
    CLEAR_RTCP_SLOTS = 64,
};

struct mcx_relay_entry {
    uint64_t fingerprint;
    const mcx_stream *stream;
};

MCX_DEFINE_MEMORY_KEY(stream, sizeof(mcx_stream_id))

MCX_DEFINE_MEMORY_KEY(flow, 2 * sizeof(mcx_endpoint))

mcx_streams *mcx_streams_new(mcx_store *store, const mcx_setups *setups, mcx_late_control_fn late_control,
                             void *context)
{
    mcx_streams *streams = g_new0(mcx_streams, 1);

    streams->store = store;
    streams->setups = setups;
    streams->late_control = late_control;
    streams->context = context;
    streams->flows = g_hash_table_new_full(flow_hash, flow_equal, g_free, NULL);
    streams->streams = g_hash_table_new_full(stream_hash, stream_equal, mcx_stream_clear, NULL);
    streams->with_samples = g_ptr_array_new();
    streams->notes = mcx_packet_notes_new();
    streams->recently_closed = g_new0(struct mcx_relay_entry, RELAY_ENTRIES);
    streams->plaintext = g_malloc(UINT16_MAX);
    streams->gmk_ids = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    mcx_verified_readings_start(streams);
    return streams;
}

void mcx_streams_free(mcx_streams *streams)
{
    g_free(streams->bystanders);
    mcx_verified_readings_clear(streams);
    mcx_wipe(streams->plaintext, UINT16_MAX);
    g_free(streams->plaintext);
    g_hash_table_unref(streams->gmk_ids);
    g_free(streams->recently_closed);
    mcx_packet_notes_free(streams->notes);
    g_ptr_array_unref(streams->with_samples);
    g_hash_table_unref(streams->streams);
    g_hash_table_unref(streams->flows);
    mcx_pool_clear(&streams->pool);
    g_free(streams);
}

static mcx_flow *flow_of(mcx_streams *streams, const mcx_origin *origin, bool create)
{
    bool in_order = memcmp(&origin->src, &origin->dst, sizeof origin->src) < 0;
    mcx_flow wanted = { .ends = { in_order ? origin->src : origin->dst,
                                  in_order ? origin->dst : origin->src } };
    mcx_flow *flow = g_hash_table_lookup(streams->flows, &wanted);

    if (!flow && create) {
        flow = g_memdup2(&wanted, sizeof wanted);
        g_hash_table_add(streams->flows, flow);
    }
    return flow;
}

static mcx_stream_id stream_id_of(const mcx_origin *origin, const mcx_packet *packet)
{
    return (mcx_stream_id){ origin->src, origin->dst, packet->ssrc, packet->is_rtcp };
}

static bool has_control_name(const mcx_packet *packet)
{
    return packet->is_rtcp && mcx_holds_control(packet->octets);
}

/* Not what only starts like RTP or RTCP, as one DNS query in four does. */
static bool may_be_ours(const mcx_streams *streams, const mcx_datagram *datagram, const mcx_packet *packet)
{
    /* A payload too short to count as regular is ASCII by chance in 1 case of 256 at most. */
    if (!packet->is_rtcp)
        return !mcx_payload_is_regular(packet) &&
               (!mcx_payload_starts_as_ascii(packet) || mcx_ends_with_known_id(streams->store, packet));
    /* The length of the first RTCP packet is never encrypted. */
    return datagram->cut || mcx_rtcp_remainder(packet->octets) < packet->octets.len ||
           has_control_name(packet) || mcx_ends_with_known_id(streams->store, packet);
}

/* NULL on a flow that shows no sign of being ours: for what cannot be, and for one stream too many. */
static mcx_stream *new_stream(mcx_streams *streams, const mcx_datagram *datagram, const mcx_packet *packet)
{
    const mcx_origin *origin = &datagram->origin;
    bool plausible = may_be_ours(streams, datagram, packet);

    mcx_signalled signalled = mcx_signalled_at(streams, origin);
    mcx_flow *flow = flow_of(streams, origin, plausible || signalled.setup);
    if (!flow)
        return NULL;
    if (flow->stream_count >= MAX_STREAMS_OF_FOREIGN_FLOW && !mcx_flow_is_ours(flow, &signalled) &&
        !mcx_ends_with_known_id(streams->store, packet) && !has_control_name(packet))
        return NULL;

    mcx_stream *stream = mcx_pool_new(&streams->pool, mcx_stream);
    stream->id = stream_id_of(origin, packet);
    stream->owner = streams;
    stream->flow = flow;
    stream->first_frame = origin->frame;
    flow->stream_count++;
    g_hash_table_add(streams->streams, stream);
    return stream;
}

static void finish_opened(mcx_streams *streams, const mcx_stream *stream, mcx_judgement *judgement)
{
    mcx_name_talker(streams, (mcx_verified_reading *)judgement->verified);
    mcx_judgement_name_key(judgement, judgement->verified);
    judgement->status = MCX_OPENED;
    judgement->has_trailer = true;
    judgement->stream_sends_roc = stream->sends_roc;
    judgement->stream_packets = stream->packets;
}

static void finish_clear(mcx_judgement *judgement)
{
    judgement->status = MCX_CLEAR;
    judgement->plaintext = judgement->packet.octets;
}

static void apply_note(const mcx_packet_note *note, mcx_judgement *judgement)
{
    judgement->copy = note->copy;
    judgement->relayed = note->relayed;
    judgement->replay = note->sent_again && judgement->status == MCX_OPENED;
    judgement->nonce_reused = note->nonce_reused;
}

/* Where a packet goes in its stream's history. Plain RTCP has no index, so its content stands in. */
static uint64_t history_index(const mcx_judgement *judgement, uint64_t position)
{
    const mcx_packet *packet = &judgement->packet;

    if (!packet->is_rtcp)
        return position;
    if (judgement->has_trailer)
        return CLEAR_RTCP_SLOTS + (uint64_t)mcx_trailer_counter(packet, &judgement->trailer, 0);
    return mcx_fingerprint(packet->octets) % CLEAR_RTCP_SLOTS;
}

/* Without a key, only the octets tell that another flow had this packet a moment ago. */
static bool closed_packet_is_relayed(mcx_streams *streams, const mcx_stream *stream, mcx_bytes octets)
{
    uint64_t fingerprint = mcx_fingerprint(octets);
    struct mcx_relay_entry *entry = &streams->recently_closed[fingerprint % RELAY_ENTRIES];

    if (entry->fingerprint != fingerprint)
        *entry = (struct mcx_relay_entry){ fingerprint, stream };
    return entry->stream != stream;
}

static void note_nonce(mcx_stream *stream, const mcx_judgement *judgement, mcx_packet_note *note)
{
    const mcx_packet *packet = &judgement->packet;
    uint64_t index =
        packet->is_rtcp ? judgement->counter : (uint64_t)judgement->counter << 16 | packet->sequence;
    mcx_nonce_use nonce = mcx_nonces_note(judgement->verified->nonces, index, judgement->trailer.tag);

    if (!note->sent_again) {
        /* A replay may be too old for the stream's own history, which goes by 16-bit numbers. */
        note->sent_again =
            nonce == MCX_NONCE_SAME_PACKET && index + INT16_MAX <= judgement->verified->highest_index;
        stream->is_relaying = nonce == MCX_NONCE_SAME_PACKET && !note->sent_again;
    }
    note->relayed = stream->is_relaying;
    note->nonce_reused = nonce == MCX_NONCE_REUSED;
}

static mcx_packet_note make_note(mcx_stream *stream, const mcx_datagram *datagram, uint64_t position,
                                 mcx_judgement *judgement)
{
    bool opened = judgement->status == MCX_OPENED;
    mcx_packet_note note = { .verified = opened ? judgement->verified->number : 0,
                             .counter = judgement->counter,
                             .clear = judgement->status == MCX_CLEAR };

    if (!stream->history)
        stream->history = mcx_history_new(&stream->owner->pool);
    mcx_seen seen = mcx_history_note(stream->history, history_index(judgement, position), datagram->payload,
                                     &datagram->origin, datagram->passage, opened, &judgement->original);
    note.copy = seen == MCX_SEEN_COPY;
    note.sent_again = seen == MCX_SEEN_AGAIN;
    if (opened && !note.copy)
        note_nonce(stream, judgement, &note);
    else if (!note.copy && !(note.clear && judgement->packet.is_rtcp))
        note.relayed = closed_packet_is_relayed(stream->owner, stream, datagram->payload);
    return note;
}

/* A key ID that we know counts in a stream's first packet, or in two running. */
static bool follow_key_id(mcx_stream *stream, const mcx_mki_guess *guess, bool repeats)
{
    bool known = guess->known && mcx_is_varied(guess->key_id);
    bool by_id = known && (stream->packets == 1 || (stream->known_id_last && repeats));

    stream->known_id_last = known;
    return by_id;
}

static bool opens_from_logs(mcx_stream *stream, const mcx_origin *origin, mcx_mki_guess *guess,
                            mcx_judgement *judgement)
{
    if (!mcx_stream_search_logs(stream, guess, &judgement->packet))
        return false;
    mcx_guess_mki(stream->owner->store, &judgement->packet, guess);
    return mcx_stream_search(stream, origin, guess, true, judgement);
}

/* For a packet that the stream's known readings do not open. Sets the status if it returns true. */
static bool examine(mcx_stream *stream, const mcx_origin *origin, bool *ours, mcx_mki_guess *guess,
                    mcx_judgement *judgement)
{
    mcx_streams *streams = stream->owner;
    const mcx_packet *packet = &judgement->packet;
    mcx_bytes payload = mcx_slice(packet->octets, packet->header_len, SIZE_MAX);
    bool repeats = mcx_payload_end_repeats(&stream->payload_end, payload), named = has_control_name(packet);

    mcx_payload_end_remember(&stream->payload_end, payload);
    if (!*ours && !named && !repeats && stream->packets > CLOSELY_WATCHED_PACKETS) {
        if (!stream->verified && !packet->is_rtcp)
            mcx_stream_dismiss(stream);
        return false;
    }
    mcx_guess_mki(streams->store, packet, guess);
    bool clear_rtcp = packet->is_rtcp && mcx_is_clear_rtcp(packet, guess);
    *ours = *ours || named;
    if (!clear_rtcp) {
        mcx_follow_mki(stream->flow, guess);
        *ours = follow_key_id(stream, guess, repeats) || *ours ||
                mcx_mki_run_convinces(streams, stream->flow, origin);
    }

    bool protected = !clear_rtcp && (!*ours || mcx_is_protected(stream, guess, judgement));
    bool worth_search =
        *ours ? protected || !mcx_payload_looks_plain(packet)
              : guess->known || (guess->found && mcx_store_keys_without_id(streams->store)->len);
    if (!clear_rtcp && worth_search &&
        (mcx_stream_search(stream, origin, guess, *ours, judgement) ||
         (*ours && opens_from_logs(stream, origin, guess, judgement)))) {
        *ours = true;
        finish_opened(streams, stream, judgement);
    } else if (protected) {
        mcx_explain_closed(streams->store, stream, guess, judgement);
    } else {
        finish_clear(judgement);
    }
    /* A packet that a late key may yet claim is recorded too, or at least kept if it starts its stream. */
    if (*ours || (protected && guess->found && (packet->is_rtcp || stream->flow->guess_run >= 2)))
        return true;
    if (protected && stream->packets == 1 && !mcx_payload_looks_plain(packet))
        mcx_stream_keep(stream, origin, packet, guess);
    return false;
}

/* Returns whether the flow is ours so far. */
static bool follow_signalling(const mcx_streams *streams, mcx_stream *stream, const mcx_origin *origin,
                              mcx_judgement *judgement)
{
    unsigned changes = mcx_count_changes(streams);

    if (stream->changes != changes) {
        stream->changes = changes;
        stream->signalled = mcx_signalled_at(streams, origin);
        stream->ours = mcx_flow_is_ours(stream->flow, &stream->signalled);
    }
    if (stream->ours) {
        judgement->setup = stream->signalled.setup;
        judgement->peer_setup = stream->signalled.peer_setup;
    }
    return stream->ours;
}

static bool judge_first(mcx_streams *streams, mcx_stream *stream, const mcx_datagram *datagram,
                        mcx_judgement *judgement)
{
    const mcx_origin *origin = &datagram->origin;
    const mcx_packet *packet = &judgement->packet;
    uint64_t position = packet->is_rtcp ? 0 : mcx_stream_advance(stream, origin->frame, packet->sequence);
    bool was_ours = follow_signalling(streams, stream, origin, judgement), ours = was_ours;
    mcx_mki_guess guess = { .found = false };

    stream->packets++;
    mcx_stream_recall(stream);
    judgement->memo = &stream->memo;
    if (datagram->cut) {
        judgement->status = MCX_CUT;
        ours = ours || has_control_name(packet);
        if (!ours)
            return false;
    } else if (mcx_stream_open_known(stream, judgement)) {
        ours = true;
        finish_opened(streams, stream, judgement);
    } else if (!examine(stream, origin, &ours, &guess, judgement)) {
        return false;
    }

    mcx_packet_note note = make_note(stream, datagram, position, judgement);
    bool closed =
        judgement->status != MCX_OPENED && judgement->status != MCX_CLEAR && judgement->status != MCX_CUT;
    note.claimed = ours;
    mcx_packet_notes_add(streams->notes, origin->frame, packet->octets, note);
    apply_note(&note, judgement);

    if (ours && (!was_ours || !stream->flow->recognised_frame))
        mcx_recognise_flow(stream, origin->frame);
    if (closed && !note.copy && !note.sent_again)
        mcx_stream_keep(stream, origin, packet, &guess);
    if (closed && judgement->key && !note.copy)
        ((mcx_key *)judgement->key)->failures++;
    stream->was_protected =
        stream->was_protected || judgement->status == MCX_OPENED || (ours && closed && guess.found);
    return ours;
}

/* Later packets may have shown that a flow is ours, or that what passed for plain media has an MKI. */
static bool has_mki_of_flow(const mcx_stream *stream, const mcx_mki_guess *guess)
{
    return guess->found && stream->flow->recognised_frame &&
           (guess->known || (guess->key_id == stream->flow->guessed_id && stream->flow->guess_run >= 2));
}

static bool judge_closed_again(mcx_stream *stream, const mcx_origin *origin, const mcx_packet_note *note,
                               mcx_judgement *judgement)
{
    mcx_streams *streams = stream->owner;
    bool claimed = note && note->claimed;
    mcx_mki_guess guess;

    if (!claimed && !stream->flow->recognised_frame)
        return false;
    mcx_guess_mki(streams->store, &judgement->packet, &guess);
    if (mcx_stream_open_earlier(stream, origin->frame, streams->plaintext, judgement))
        finish_opened(streams, stream, judgement);
    else if (claimed && note->clear && (judgement->packet.is_rtcp || !has_mki_of_flow(stream, &guess)))
        finish_clear(judgement);
    else if (claimed || has_mki_of_flow(stream, &guess))
        mcx_explain_closed(streams->store, stream, &guess, judgement);
    else
        return false;
    return true;
}

static bool judge_again(mcx_streams *streams, mcx_stream *stream, const mcx_datagram *datagram,
                        const mcx_packet_note *note, mcx_judgement *judgement)
{
    mcx_signalled signalled = mcx_signalled_at(streams, &datagram->origin);
    bool claimed = true;

    judgement->setup = signalled.setup;
    judgement->peer_setup = signalled.peer_setup;
    if (datagram->cut) {
        judgement->status = MCX_CUT;
        claimed = note || stream->flow->recognised_frame;
    } else if (note && note->verified &&
               mcx_verified_open(streams->verified->pdata[note->verified - 1], note->counter, 1,
                                 streams->plaintext, judgement)) {
        finish_opened(streams, stream, judgement);
    } else {
        mcx_stream_catch_up(stream); /* a live capture shows frames again before its first pass ends */
        claimed = judge_closed_again(stream, &datagram->origin, note, judgement);
    }
    if (note)
        apply_note(note, judgement);
    return claimed;
}

bool mcx_streams_judge(mcx_streams *streams, const mcx_datagram *datagram, mcx_judgement *judgement)
{
    mcx_packet packet;

    if (datagram->payload.len > UINT16_MAX || !mcx_packet_parse(datagram->payload, datagram->cut, &packet))
        return false;

    mcx_stream_id id = stream_id_of(&datagram->origin, &packet);

    if (datagram->first_pass && !datagram->cut && mcx_bystander_passes(streams, &id, &packet))
        return false;
    *judgement = (mcx_judgement){ .packet = packet };

    mcx_stream *stream = g_hash_table_lookup(streams->streams, &id);

    const mcx_packet_note *note =
        mcx_packet_notes_find(streams->notes, datagram->origin.frame, packet.octets);
    if (!datagram->first_pass || note)
        return stream && judge_again(streams, stream, datagram, note, judgement);
    stream = stream ? stream : new_stream(streams, datagram, &packet);
    return stream && judge_first(streams, stream, datagram, judgement);
}

void mcx_streams_settle(mcx_streams *streams)
{
    mcx_waiting *waiting = mcx_store_waiting(streams->store);
    guint verified_before;

    /* A control message that opens may name the talker or the key of a stream that was passed already. */
    do {
        verified_before = streams->verified->len;
        mcx_waiting_run(waiting);
        for (guint i = 0; i < streams->with_samples->len; i++)
            mcx_stream_catch_up(streams->with_samples->pdata[i]);
    } while (streams->verified->len > verified_before);
}

bool mcx_streams_need_key(const mcx_streams *streams, const mcx_datagram *datagram)
{
    mcx_packet packet;

    if (!mcx_packet_parse(datagram->payload, datagram->cut, &packet))
        return false;

    mcx_stream_id id = stream_id_of(&datagram->origin, &packet);
    const mcx_stream *stream = g_hash_table_lookup(streams->streams, &id);

    return !stream ||
           !(stream->is_dismissed || (stream->failures == 0 && mcx_stream_fitting_reading(stream, &packet)));
}
