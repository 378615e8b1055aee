/* Opens the packets of one stream: with its known readings, or by a search.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/streams/stream.h"

#include "keys/base/timeline.h"

enum {
    SEQUENCE_SPACE = 1 << 16,
    CHECKPOINT_DISTANCE = SEQUENCE_SPACE / 8,
    REMEMBERED_READINGS = 16,
    PAIRS_ON_FAILURES = 4 | 64 | 4096 | 262144, /* as they are most of what a wrong key costs */
    THOROUGH_SEARCHES = 8,                      /* that found nothing, for one stream */
};

typedef struct {
    uint32_t frame;
    uint64_t position;
} checkpoint;

void mcx_stream_clear(void *data)
{
    mcx_stream *stream = data;

    g_clear_pointer(&stream->checkpoints, g_ptr_array_unref);
    g_clear_pointer(&stream->expected, g_ptr_array_unref);
    g_clear_pointer(&stream->verified, g_ptr_array_unref);
    g_clear_pointer(&stream->probes, g_ptr_array_unref);
    g_clear_pointer(&stream->closed_control, g_ptr_array_unref);
    g_clear_pointer(&stream->history, mcx_history_clear);
}

/* RFC 3711 3.3.1: the index with this sequence number that is nearest to a known one. */
static uint64_t nearest_index(uint64_t known, uint16_t sequence)
{
    int distance = (int16_t)(uint16_t)(sequence - (uint16_t)known);

    return distance < 0 && known < (uint64_t)-distance ? sequence : known + (uint64_t)(int64_t)distance;
}

uint64_t mcx_stream_advance(mcx_stream *stream, uint32_t frame, uint16_t sequence)
{
    if (!stream->position) {
        stream->position = stream->first_position = SEQUENCE_SPACE + sequence;
        stream->next_checkpoint = stream->position + CHECKPOINT_DISTANCE;
    }

    checkpoint here = { frame, nearest_index(stream->position, sequence) };
    if (here.position >= stream->next_checkpoint) {
        if (!stream->checkpoints)
            stream->checkpoints = g_ptr_array_new_with_free_func(g_free);
        g_ptr_array_add(stream->checkpoints, g_memdup2(&here, sizeof here));
        stream->next_checkpoint = here.position + CHECKPOINT_DISTANCE;
    }
    stream->position = MAX(stream->position, here.position);
    return here.position;
}

/* How often the sequence number had wrapped at a packet, counted from 1. */
static uint32_t wraps_at(const mcx_stream *stream, uint32_t frame, uint16_t sequence)
{
    const checkpoint *latest = mcx_latest_at(stream->checkpoints, frame);

    return (uint32_t)(nearest_index(latest ? latest->position : stream->first_position, sequence) >> 16);
}

/* From the latest. NULL past the end. */
static mcx_verified_reading *verified_at(const mcx_stream *stream, guint age)
{

    bool there = stream->verified && age < MIN(stream->verified->len, REMEMBERED_READINGS);

    return there ? stream->verified->pdata[stream->verified->len - 1 - age] : NULL;
}

const mcx_verified_reading *mcx_stream_fitting_reading(const mcx_stream *stream, const mcx_packet *packet)
{
    const mcx_verified_reading *verified;
    mcx_trailer trailer;

    for (guint age = 0; (verified = verified_at(stream, age)); age++) {
        if (mcx_reading_fits(verified->reading, packet, &trailer))
            break;
    }
    return verified;
}

bool mcx_verified_open(const mcx_verified_reading *verified, uint32_t roc, unsigned tries, uint8_t *out,
                       mcx_judgement *judgement)
{
    if (!mcx_reading_fits(verified->reading, &judgement->packet, &judgement->trailer) ||
        !mcx_reading_open(verified->reading, &judgement->packet, &judgement->trailer, tries, &roc, out))
        return false;
    judgement->verified = verified;
    judgement->counter = roc;
    judgement->plaintext = (mcx_bytes){ out, judgement->trailer.body.len };
    return true;
}

static uint32_t estimated_roc(const mcx_verified_reading *verified, const mcx_packet *packet)
{
    return (uint32_t)(nearest_index(verified->highest_index, packet->sequence) >> 16);
}

bool mcx_stream_open_known(mcx_stream *stream, mcx_judgement *judgement)
{
    const mcx_packet *packet = &judgement->packet;
    mcx_verified_reading *verified;

    for (guint age = 0; (verified = verified_at(stream, age)); age++) {
        if (mcx_verified_open(verified, estimated_roc(verified, packet), 1, stream->owner->plaintext,
                              judgement)) {
            verified->highest_index =
                MAX(verified->highest_index, (uint64_t)judgement->counter << 16 | packet->sequence);
            stream->failures = 0;
            return true;
        }
    }
    return false;
}

mcx_knowledge mcx_knowledge_of(const mcx_streams *streams, const mcx_mki_guess *guess)
{
    const mcx_waiting *waiting = mcx_store_waiting(streams->store);
    bool group = guess->found && mcx_purpose_of(guess->key_id) == MCX_GMK;
    bool needs_talker = group && guess->trailer.mki.len == MCX_SHORT_MKI_LEN;

    if (!guess->found)
        return (mcx_knowledge){ .key_id = 0 };
    return (mcx_knowledge){ .key_id = guess->key_id,
                            .mki = mcx_uint(guess->trailer.mki),
                            .about_key = mcx_announcements(waiting, guess->key_id),
                            .about_unplaced = group ? mcx_announcements(waiting, MCX_TOPIC_UNPLACED) : 0,
                            .users = needs_talker ? mcx_users_count(mcx_store_users(streams->store)) : 0 };
}

bool mcx_stream_search_now(mcx_stream *stream, const mcx_origin *origin, const mcx_mki_guess *guess,
                           mcx_search_request *request, mcx_judgement *judgement)
{
    mcx_streams *streams = stream->owner;
    const mcx_packet *packet = &judgement->packet;
    const mcx_verified_reading *latest = verified_at(stream, 0);
    const mcx_setup *setup = mcx_signalled_at(streams, origin).setup;
    uint32_t wraps = wraps_at(stream, origin->frame, packet->sequence), counter;
    mcx_recipe recipe;

    request->store = streams->store;
    request->packet = packet;
    request->service = setup ? setup->service : MCX_SERVICE_UNKNOWN;
    request->roc = latest ? wraps + latest->roc_offset : MAX(wraps, 1) - 1;
    request->names_known_key = guess->known && mcx_store_keys_with_id(streams->store, guess->key_id);
    request->last_deviations = mcx_deviations_of(streams, &origin->src);
    if (!mcx_search(request, &recipe, &counter))
        return false;

    mcx_verified_reading *verified = mcx_keep_verified(stream, &recipe, origin);
    if (!verified)
        return false;
    verified->roc_offset = counter - wraps;
    verified->highest_index = (uint64_t)(uint32_t)((stream->position >> 16) + verified->roc_offset) << 16 |
                              (uint16_t)stream->position;
    return mcx_verified_open(verified, counter, 1, request->scratch, judgement);
}

/* On failures 1, 2, 4, 8... in a row, and when a new fact arrives. */
static bool search_is_due(mcx_stream *stream, const mcx_knowledge *now, bool known_id,
                          mcx_search_effort *effort)
{
    const mcx_knowledge *before = &stream->searched_with;
    bool same_id = now->key_id == before->key_id;
    bool new_key = now->about_key > 0 && (!same_id || now->about_key != before->about_key);

    if (new_key) {
        stream->failures = 0;
        stream->users_tried = 0;
    }
    stream->failures++;
    if ((stream->failures & (stream->failures - 1)) == 0) {
        /* Scattered damage is failure 1 again and again. */
        bool worn_out = stream->fruitless_searches >= THOROUGH_SEARCHES && !(new_key && same_id);

        if (stream->failures <= 2)
            *effort = worn_out ? MCX_SEARCH_QUICK : MCX_SEARCH_THOROUGH;
        else
            *effort = stream->failures & PAIRS_ON_FAILURES ? MCX_SEARCH_FULL : MCX_SEARCH_SINGLES;
        return true;
    }
    *effort = MCX_SEARCH_QUICK;
    return same_id && (now->about_unplaced != before->about_unplaced || now->users != before->users ||
                       (known_id && now->mki != before->mki));
}

/* Between searches, a packet that is protected in the standard way still opens at once. */
static bool expected_reading_opens(const mcx_stream *stream, uint32_t frame, const mcx_packet *packet)
{
    mcx_trailer trailer;

    for (guint i = 0; stream->expected && i < stream->expected->len; i++) {
        const mcx_reading *reading = stream->expected->pdata[i];
        uint32_t roc = MAX(wraps_at(stream, frame, packet->sequence), 1) - 1;

        if (mcx_reading_fits(reading, packet, &trailer) &&
            mcx_reading_open(reading, packet, &trailer, 1, &roc, stream->owner->plaintext))
            return true;
    }
    return false;
}

bool mcx_stream_search(mcx_stream *stream, const mcx_origin *origin, const mcx_mki_guess *guess,
                       bool recognised, mcx_judgement *judgement)
{
    mcx_knowledge now = mcx_knowledge_of(stream->owner, guess);
    mcx_search_request request = { .recognised = recognised, .scratch = stream->owner->plaintext };
    bool due = search_is_due(stream, &now, guess->known, &request.effort) ||
               expected_reading_opens(stream, origin->frame, &judgement->packet);

    stream->searched_with = now;
    if (!due || mcx_store_keys(stream->owner->store)->len == 0)
        return false;
    if (!recognised && !guess->known)
        request.effort = MCX_SEARCH_QUICK;
    request.first_user = stream->users_tried;
    if (guess->known && request.effort == MCX_SEARCH_THOROUGH) {
        g_clear_pointer(&stream->expected, g_ptr_array_unref);
        request.standard = stream->expected = g_ptr_array_new_with_free_func(mcx_reading_free);
    }
    if (mcx_stream_search_now(stream, origin, guess, &request, judgement)) {
        stream->failures = 0;
        stream->users_tried = 0;
        g_clear_pointer(&stream->expected, g_ptr_array_unref);
        return true;
    }
    stream->fruitless_searches += request.effort == MCX_SEARCH_THOROUGH;
    /* The first packet may have been damaged, so users count as tried only after the second. */
    stream->users_tried =
        stream->failures >= 2 || stream->fruitless_searches >= THOROUGH_SEARCHES ? now.users : 0;
    return false;
}

bool mcx_stream_open_earlier(const mcx_stream *stream, uint32_t frame, uint8_t *out, mcx_judgement *judgement)
{
    uint32_t wraps = wraps_at(stream, frame, judgement->packet.sequence);
    const mcx_verified_reading *verified;

    /* Damaged sequence numbers may have put the count of wraps out by one. */
    for (guint age = 0; (verified = verified_at(stream, age)); age++) {
        if (mcx_verified_open(verified, wraps + verified->roc_offset - 1, 3, out, judgement))
            return true;
    }
    return false;
}
