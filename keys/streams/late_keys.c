/* Opens packets whose key comes after them.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/streams/stream.h"

enum {
    PROBES_PER_KEY = 2, /* as one may be damaged */
    PROBES_PER_STREAM = 16,
    MAX_SAMPLE_OCTETS = 64 << 20,
};

typedef struct {
    mcx_origin origin;
    mcx_knowledge searched_with;
    size_t len;
    uint8_t octets[];
} sample;

static mcx_judgement judgement_for(const sample *kept)
{
    mcx_judgement judgement = { .verified = NULL };

    mcx_packet_parse((mcx_bytes){ kept->octets, kept->len }, false, &judgement.packet);
    return judgement;
}

static bool is_news(const mcx_knowledge *before, const mcx_knowledge *now)
{
    return now->about_key != before->about_key || now->about_unplaced != before->about_unplaced ||
           now->users != before->users;
}

static bool probe_opens(mcx_stream *stream, sample *probe)
{
    mcx_judgement judgement = judgement_for(probe);
    mcx_mki_guess guess;

    mcx_guess_mki(stream->owner->store, &judgement.packet, &guess);
    mcx_knowledge now = mcx_knowledge_of(stream->owner, &guess);
    if (!is_news(&probe->searched_with, &now))
        return false;
    probe->searched_with = now;

    mcx_search_request request = { .effort = MCX_SEARCH_THOROUGH,
                                   .recognised = stream->flow->recognised_frame != 0,
                                   .scratch = g_malloc(probe->len) };
    bool opened = mcx_stream_open_earlier(stream, probe->origin.frame, request.scratch, &judgement) ||
                  mcx_stream_search_now(stream, &probe->origin, &guess, &request, &judgement);
    mcx_wipe(request.scratch, probe->len);
    g_free(request.scratch);
    return opened;
}

static bool hand_on(mcx_stream *stream, const sample *kept)
{
    mcx_judgement judgement = judgement_for(kept);
    uint8_t *out = g_malloc(kept->len);
    bool opened = mcx_stream_open_earlier(stream, kept->origin.frame, out, &judgement);

    if (opened)
        stream->owner->late_control(stream->owner->context, &kept->origin,
                                    judgement.verified->reading->recipe.key_id, judgement.plaintext);
    mcx_wipe(out, kept->len);
    g_free(out);
    return opened;
}

static void hand_on_control(mcx_stream *stream)
{
    GPtrArray *waiting = stream->closed_control;

    stream->closed_control = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; i < waiting->len; i++) {
        if (!hand_on(stream, waiting->pdata[i]))
            g_ptr_array_add(stream->closed_control, g_steal_pointer(&waiting->pdata[i]));
    }
    g_ptr_array_unref(waiting);
}

void mcx_stream_catch_up(void *data)
{
    mcx_stream *stream = data;
    bool opened = false;

    for (guint i = 0; stream->probes && i < stream->probes->len;) {
        if (probe_opens(stream, stream->probes->pdata[i])) {
            g_ptr_array_remove_index(stream->probes, i);
            opened = true;
        } else {
            i++;
        }
    }
    if (!opened)
        return;
    if (!stream->flow->recognised_frame)
        mcx_recognise_flow(stream, stream->first_frame);
    hand_on_control(stream);
}

static void keep_in(GPtrArray *samples, mcx_streams *streams, const mcx_origin *origin,
                    const mcx_packet *packet, const mcx_mki_guess *guess)
{
    sample *kept = g_malloc(sizeof *kept + packet->octets.len);

    *kept = (sample){ *origin, mcx_knowledge_of(streams, guess), packet->octets.len };
    memcpy(kept->octets, packet->octets.data, kept->len);
    g_ptr_array_add(samples, kept);
    streams->sample_octets += sizeof *kept + kept->len;
}

void mcx_stream_keep(mcx_stream *stream, const mcx_origin *origin, const mcx_packet *packet,
                     const mcx_mki_guess *guess)
{
    mcx_streams *streams = stream->owner;
    bool is_control = packet->is_rtcp && packet->type == MCX_RTCP_APP;
    unsigned with_mki = 0;

    /* Traffic that may not be ours must not use up the room. */
    if (streams->sample_octets > MAX_SAMPLE_OCTETS / (stream->flow->recognised_frame ? 1 : 2))
        return;
    uint64_t mki = guess->found ? mcx_uint(guess->trailer.mki) : 0;
    if (stream->has_probed_mki && mki == stream->probed_mki && !is_control)
        return;
    if (!stream->probes) {
        stream->probes = g_ptr_array_new_with_free_func(g_free);
        stream->closed_control = g_ptr_array_new_with_free_func(g_free);
        g_ptr_array_add(streams->with_samples, stream);
    }
    for (guint i = 0; i < stream->probes->len; i++)
        with_mki += ((const sample *)stream->probes->pdata[i])->searched_with.mki == mki;
    stream->has_probed_mki = with_mki >= PROBES_PER_KEY || stream->probes->len >= PROBES_PER_STREAM;
    stream->probed_mki = mki;
    if (!stream->has_probed_mki) {
        keep_in(stream->probes, streams, origin, packet, guess);
        /* A control message may hold a key that later packets need, so it cannot wait for the end of the
         * pass. */
        if (is_control && guess->found && with_mki == 0)
            mcx_wait_for(mcx_store_waiting(streams->store), guess->key_id, mcx_stream_catch_up, stream);
    }
    if (is_control)
        keep_in(stream->closed_control, streams, origin, packet, guess);
}
