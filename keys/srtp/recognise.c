/* The rules of recognition. docs/decryption.md states them.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/srtp/recognise.h"

#include "keys/control/names.h"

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

static bool has_other_keying(const mcx_streams *streams, const mcx_endpoint *endpoint, uint32_t frame)
{
    const mcx_setup *setup = mcx_setups_find(streams->setups, endpoint, frame);

    return setup && setup->kind == MCX_SET_UP_BY_OTHERS && setup->media.other_keying;
}

void mcx_follow_shape(mcx_flow *flow, const mcx_mki_guess *guess)
{
    if (!guess->found || !mcx_looks_random(guess->trailer.tag)) {
        flow->shape_run = 0;
        return;
    }
    /* Plain media may repeat its last octets, as a tone does, but then what stands for the tag repeats too.
     */
    uint64_t tag = mcx_fingerprint(guess->trailer.tag);
    flow->shape_run = guess->key_id == flow->shape_id ? flow->shape_run + (tag != flow->shape_tag) : 1;
    flow->shape_id = guess->key_id;
    flow->shape_tag = tag;
}

bool mcx_shape_convinces(const mcx_streams *streams, const mcx_flow *flow, const mcx_origin *origin)
{
    return flow->shape_run >= CONVINCING_RUN && !has_other_keying(streams, &origin->src, origin->frame) &&
           !has_other_keying(streams, &origin->dst, origin->frame);
}

bool mcx_is_clear_rtcp(const mcx_packet *packet, const mcx_mki_guess *guess)
{
    size_t remainder = mcx_rtcp_remainder(packet->octets);
    bool trailer_follows = guess->found && remainder == packet->octets.len - guess->trailer.body.len;

    return remainder == 0 || (!guess->known && !trailer_follows && mcx_starts_with_control(packet->octets));
}

bool mcx_is_protected(const mcx_stream *stream, const mcx_mki_guess *guess, const mcx_verdict *verdict)
{
    const mcx_packet *packet = &verdict->packet;

    if (packet->is_rtcp)
        return !mcx_is_clear_rtcp(packet, guess) &&
               packet->octets.len >= MCX_RTCP_HEADER_LEN + MCX_GCM_TAG_LEN;
    if (guess->known ||
        (guess->found && guess->trailer.mki.len == MCX_LONG_MKI_LEN && guess->trailer.counter.len > 0))
        return true;
    if (guess->found && guess->key_id == stream->flow->shape_id && stream->flow->shape_run >= 2)
        return true;
    return !mcx_payload_looks_plain(packet) &&
           (stream->was_protected || (verdict->setup && verdict->setup->media.secure_profile));
}

/* Of the keys under an ID, the one that the packet came closest to. */
static void choose_key(const GPtrArray *keys, mcx_verdict *verdict)
{
    for (guint i = 0; keys && i < keys->len; i++) {
        const mcx_key *key = keys->pdata[i];
        bool usable = key->is_master || key->rands->len > 0;

        if (key->is_master && !mcx_bytes_equal(verdict->trailer.mki, mcx_secret_view(&key->mki)))
            continue;
        if (!verdict->key || (usable && (verdict->status == MCX_NO_RAND || key->verified))) {
            verdict->key = key;
            verdict->status = usable ? MCX_AUTH_FAILED : MCX_NO_RAND;
        }
    }
}

void mcx_explain_closed(const mcx_store *store, const mcx_stream *stream, const mcx_mki_guess *guess,
                        mcx_verdict *verdict)
{
    const mcx_use *use = mcx_stream_fitting_use(stream, &verdict->packet);

    verdict->status = MCX_NO_KEY;
    if (use && (use->reading->recipe.layout.mki_len > 0 || !guess->known)) {
        verdict->has_trailer = mcx_reading_fits(use->reading, &verdict->packet, &verdict->trailer);
        mcx_verdict_name_key(verdict, use);
        verdict->status = MCX_AUTH_FAILED;
        verdict->expected = use->reading;
        return;
    }
    if (!guess->found)
        return;
    verdict->has_trailer = verdict->has_key_id = true;
    verdict->trailer = guess->trailer;
    verdict->key_id = guess->key_id;
    verdict->has_guk_id = guess->trailer.mki.len == MCX_LONG_MKI_LEN;
    verdict->guk_id = (uint32_t)mcx_uint(guess->trailer.mki);
    choose_key(mcx_store_keys_with_id(store, guess->key_id), verdict);

    const mcx_reading *standard =
        stream->expected && stream->expected->len > 0 ? stream->expected->pdata[0] : NULL;
    mcx_trailer trailer;
    if (standard && mcx_reading_fits(standard, &verdict->packet, &trailer))
        verdict->expected = standard;

    const mcx_key *key = verdict->key;
    /* The RAND of the I_MESSAGE to this very talker was tried, so it is the key that is wrong. */
    if (verdict->status == MCX_NO_RAND && verdict->has_guk_id && mcx_store_sighting(store, verdict->guk_id))
        verdict->status = MCX_AUTH_FAILED;
    if (verdict->status == MCX_AUTH_FAILED && key->kind == MCX_GMK && !key->is_master && !verdict->has_guk_id)
        verdict->status = MCX_NO_TALKER;
}

void mcx_verdict_name_key(mcx_verdict *verdict, const mcx_use *use)
{
    const mcx_recipe *recipe = &use->reading->recipe;

    verdict->use = use;
    verdict->key = recipe->key;
    verdict->has_key_id = true;
    verdict->key_id = recipe->key_id;
    verdict->has_guk_id = recipe->has_guk_id;
    verdict->guk_id = recipe->guk_id;
}
