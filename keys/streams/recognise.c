/* The rules of recognition. docs/decryption.md states them.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/streams/recognise.h"

#include "keys/base/each.h"
#include "keys/messages/control_names.h"
#include "keys/mikey/policy.h"

enum {
    CONVINCING_RUN = 3,
    LOWEST_MEDIA_PORT = 1024,
};

mcx_signalled mcx_signalled_at(const mcx_streams *streams, const mcx_origin *origin)
{
    const mcx_setup *receiver = mcx_setups_find(streams->setups, &origin->dst, origin->frame);
    const mcx_setup *sender = mcx_setups_find(streams->setups, &origin->src, origin->frame);
    const mcx_setup *newest = !sender || (receiver && receiver->frame >= sender->frame) ? receiver : sender;
    mcx_signalled signalled = { .frame = newest ? newest->frame : 0 };

    /* Ports are used again: by a later call of another kind, or by a client of some low port. */
    if (!newest || newest->kind == MCX_SET_UP_BY_OTHERS ||
        (!(receiver && sender) && MIN(origin->src.port, origin->dst.port) < LOWEST_MEDIA_PORT))
        return signalled;
    signalled.setup = receiver && receiver->kind != MCX_SET_UP_BY_OTHERS ? receiver : sender;
    if (sender && sender != signalled.setup && sender->kind != MCX_SET_UP_BY_OTHERS)
        signalled.peer_setup = sender;
    return signalled;
}

void mcx_recognise_flow(mcx_stream *stream, uint32_t frame)
{
    stream->flow->recognised_frame = frame;
    stream->owner->recognitions++;
}

bool mcx_flow_is_ours(const mcx_flow *flow, const mcx_signalled *signalled)
{
    return signalled->setup || flow->recognised_frame > signalled->frame;
}

void mcx_follow_mki(mcx_flow *flow, const mcx_mki_guess *guess)
{
    if (!guess->found || !mcx_looks_random(guess->trailer.tag)) {
        flow->guess_run = 0;
        return;
    }
    /* Plain media may repeat its last octets, as a tone does, but then what stands for the tag repeats too.
     */
    uint64_t tag = mcx_fingerprint(guess->trailer.tag);
    flow->guess_run = guess->key_id == flow->guessed_id ? flow->guess_run + (tag != flow->guessed_tag) : 1;
    flow->guessed_id = guess->key_id;
    flow->guessed_tag = tag;
}

bool mcx_mki_run_convinces(const mcx_streams *streams, const mcx_flow *flow, const mcx_origin *origin)
{
    return flow->guess_run >= CONVINCING_RUN &&
           !mcx_setups_keyed_by_others(streams->setups, &origin->src, origin->frame) &&
           !mcx_setups_keyed_by_others(streams->setups, &origin->dst, origin->frame);
}

bool mcx_is_clear_rtcp(const mcx_packet *packet, const mcx_mki_guess *guess)
{
    size_t remainder = mcx_rtcp_remainder(packet->octets);
    bool trailer_follows = guess->found && remainder == packet->octets.len - guess->trailer.body.len;

    return remainder == 0 || (!guess->known && !trailer_follows && mcx_starts_with_control(packet->octets));
}

bool mcx_is_protected(const mcx_stream *stream, const mcx_mki_guess *guess, const mcx_judgement *judgement)
{
    const mcx_packet *packet = &judgement->packet;

    if (packet->is_rtcp)
        return !mcx_is_clear_rtcp(packet, guess) &&
               packet->octets.len >= MCX_RTCP_HEADER_LEN + MCX_GCM_TAG_LEN;
    if (guess->known ||
        (guess->found && guess->trailer.mki.len == MCX_LONG_MKI_LEN && guess->trailer.counter.len > 0))
        return true;
    if (guess->found && guess->key_id == stream->flow->guessed_id && stream->flow->guess_run >= 2)
        return true;
    return !mcx_payload_looks_plain(packet) &&
           (stream->was_protected || (judgement->setup && judgement->setup->media.secure_profile));
}

/* Of the keys under an ID, the one that the packet came closest to. */
static void choose_key(const GPtrArray *keys, mcx_judgement *judgement)
{
    for (guint i = 0; keys && i < keys->len; i++) {
        const mcx_key *key = keys->pdata[i];
        bool usable = key->is_master || key->rands->len > 0;

        if (key->is_master && !mcx_bytes_equal(judgement->trailer.mki, mcx_secret_view(&key->mki)))
            continue;
        if (!judgement->key || (usable && (judgement->status == MCX_NO_RAND || key->verified))) {
            judgement->key = key;
            judgement->status = usable ? MCX_AUTH_FAILED : MCX_NO_RAND;
        }
    }
}

/* RFC 4771 2: at a rate above 1, most packets leave the receiver to know the ROC. */
static bool may_wait_for_roc(const mcx_stream *stream, const mcx_judgement *judgement)
{
    const mcx_key *key = judgement->key;
    const mcx_rand *rand = mcx_pointer_at(key->rands, 0);

    if (judgement->packet.is_rtcp || judgement->trailer.counter.len > 0 || stream->verified || !rand)
        return false;
    if (!rand->message)
        return key->kind == MCX_GMK && stream->packets < MCX_HIGHEST_LIKELY_ROC_RATE;

    mcx_policy policy = mcx_policy_of(rand->message, key->kind, 0);

    return mcx_policy_uses_roc(&policy) && !mcx_policy_wants_roc(&policy, judgement->packet.sequence);
}

void mcx_explain_closed(const mcx_store *store, const mcx_stream *stream, const mcx_mki_guess *guess,
                        mcx_judgement *judgement)
{
    const mcx_verified_reading *verified = mcx_stream_fitting_reading(stream, &judgement->packet);

    judgement->status = MCX_NO_KEY;
    if (verified && (verified->reading->recipe.layout.mki_len > 0 || !guess->known)) {
        judgement->has_trailer = mcx_reading_fits(verified->reading, &judgement->packet, &judgement->trailer);
        mcx_judgement_name_key(judgement, verified);
        judgement->status = MCX_AUTH_FAILED;
        judgement->expected = verified->reading;
        return;
    }
    if (!guess->found)
        return;
    judgement->has_trailer = judgement->has_key_id = true;
    judgement->trailer = guess->trailer;
    judgement->key_id = guess->key_id;
    judgement->has_guk_id = guess->trailer.mki.len == MCX_LONG_MKI_LEN;
    judgement->guk_id = (uint32_t)mcx_uint(guess->trailer.mki);
    choose_key(mcx_store_keys_with_id(store, guess->key_id), judgement);

    const mcx_reading *standard =
        stream->expected && stream->expected->len > 0 ? stream->expected->pdata[0] : NULL;
    mcx_trailer trailer;
    if (standard && mcx_reading_fits(standard, &judgement->packet, &trailer))
        judgement->expected = standard;

    const mcx_key *key = judgement->key;
    /* The RAND of the I_MESSAGE to this very talker was tried, so it is the key that is wrong. */
    if (judgement->status == MCX_NO_RAND && judgement->has_guk_id &&
        mcx_store_sighting(store, judgement->guk_id))
        judgement->status = MCX_AUTH_FAILED;
    if (judgement->status == MCX_AUTH_FAILED && key->kind == MCX_GMK && !key->is_master &&
        !judgement->has_guk_id)
        judgement->status = MCX_NO_TALKER;
    if (judgement->status == MCX_AUTH_FAILED && may_wait_for_roc(stream, judgement))
        judgement->status = MCX_NO_ROC;
}

void mcx_judgement_name_key(mcx_judgement *judgement, const mcx_verified_reading *verified)
{
    const mcx_recipe *recipe = &verified->reading->recipe;

    judgement->verified = verified;
    judgement->key = recipe->key;
    judgement->has_key_id = true;
    judgement->key_id = recipe->key_id;
    judgement->has_guk_id = recipe->has_guk_id;
    judgement->guk_id = recipe->guk_id;
}
