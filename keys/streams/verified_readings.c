/* Readings that verified, shared between the streams that use them.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/streams/stream.h"

MCX_DEFINE_MEMORY_KEY(recipe, sizeof(mcx_recipe))

void mcx_verified_readings_start(mcx_streams *streams)
{
    streams->verified = g_ptr_array_new();
    streams->readings =
        g_hash_table_new_full(recipe_hash, recipe_equal, (GDestroyNotify)mcx_reading_clear, NULL);
    streams->nonces = mcx_bytes_table_new((GDestroyNotify)mcx_nonces_clear);
    streams->last_deviations = g_hash_table_new_full(mcx_endpoint_hash, mcx_endpoint_equal, g_free, NULL);
}

void mcx_verified_readings_clear(mcx_streams *streams)
{
    g_hash_table_unref(streams->last_deviations);
    g_hash_table_unref(streams->nonces);
    g_hash_table_unref(streams->readings);
    g_ptr_array_unref(streams->verified);
}

static const mcx_reading *shared_reading(mcx_streams *streams, const mcx_recipe *recipe)
{
    mcx_reading *reading = g_hash_table_lookup(streams->readings, recipe);

    if (reading)
        return reading;
    reading = mcx_pool_new(&streams->pool, mcx_reading);
    reading->recipe = *recipe;
    if (!mcx_reading_start(reading, NULL)) {
        mcx_reading_clear(reading);
        return NULL;
    }
    g_hash_table_add(streams->readings, reading);
    return reading;
}

/* Readings that differ only in their layout share a session key, and so their nonces. */
static void join_nonces(mcx_streams *streams, mcx_verified_reading *verified, uint32_t ssrc)
{
    const mcx_session_keys *keys = &verified->reading->cipher.keys;
    const mcx_bytes parts[] = { mcx_secret_view(&keys->key),
                                mcx_secret_view(&keys->salt),
                                { (const uint8_t *)&ssrc, sizeof ssrc } };
    uint8_t name[MCX_SHA256_LEN];

    mcx_sha256(parts, G_N_ELEMENTS(parts), name);
    verified->nonces = mcx_bytes_table_find(streams->nonces, MCX_BYTES(name));

    if (!verified->nonces) {
        verified->nonces = mcx_nonces_new(&streams->pool);
        g_hash_table_insert(streams->nonces, g_bytes_new(name, sizeof name), verified->nonces);
    }
}

/* The initiator of a private call has the even CS-ID. Without signalling, the two sides must at least differ.
 */
static void check_direction(const mcx_stream *stream, mcx_verified_reading *verified,
                            const mcx_origin *origin)
{
    const mcx_recipe *recipe = &verified->reading->recipe;
    mcx_flow *flow = stream->flow;
    int side = mcx_endpoint_equal(&origin->src, &flow->ends[0]) ? 0 : 1;
    const mcx_reading *opposite = flow->private_call[!side].reading;

    if (recipe->key->kind != MCX_PCK || recipe->key->is_master || recipe->cs_id > 3 ||
        recipe->choices.of[MCX_STEP_CS_ID])
        return;
    mcx_direction direction = mcx_setups_direction(stream->owner->setups, recipe->key_id, origin);
    if (direction == MCX_FROM_EITHER)
        verified->shares_cs_id = opposite && opposite->recipe.key == recipe->key &&
                                 opposite->recipe.cs_id == recipe->cs_id &&
                                 flow->private_call[!side].ssrc != stream->id.ssrc;
    else if ((direction == MCX_FROM_RECEIVER) != recipe->cs_id % 2)
        verified->swapped_direction = direction;
    flow->private_call[side].reading = verified->reading;
    flow->private_call[side].ssrc = stream->id.ssrc;
}

const mcx_choices *mcx_deviations_of(const mcx_streams *streams, const mcx_endpoint *sender)
{
    mcx_endpoint host = mcx_host_of(sender);

    return g_hash_table_lookup(streams->last_deviations, &host);
}

static void remember_deviations(mcx_streams *streams, const mcx_endpoint *sender, const mcx_choices *choices)
{
    mcx_endpoint host = mcx_host_of(sender);

    if (!mcx_choices_are_standard(choices))
        g_hash_table_insert(streams->last_deviations, g_memdup2(&host, sizeof host), (void *)choices);
}

static mcx_verified_reading *new_verified(mcx_stream *stream, const mcx_reading *reading,
                                          const mcx_origin *origin)
{
    mcx_streams *streams = stream->owner;
    mcx_verified_reading *verified = mcx_pool_new(&streams->pool, mcx_verified_reading);
    mcx_key *key = reading->recipe.key;

    g_ptr_array_add(streams->verified, verified);
    verified->number = streams->verified->len;
    verified->reading = reading;
    verified->first_frame = origin->frame;
    join_nonces(streams, verified, stream->id.ssrc);
    check_direction(stream, verified, origin);
    remember_deviations(streams, &origin->src, &reading->recipe.choices);
    if (key->source && !key->is_master && !key->first_opened && reading->recipe.key_id != key->id) {
        key->guk_id_in_row = key->id;
        key->id = reading->recipe.key_id;
    }
    mcx_store_mention_key(streams->store, key);
    key->verified = true;
    key->first_opened = key->first_opened ? MIN(key->first_opened, origin->frame) : origin->frame;
    stream->sends_roc = stream->sends_roc || reading->recipe.layout.counter_len > 0;
    return verified;
}

mcx_verified_reading *mcx_keep_verified(mcx_stream *stream, const mcx_recipe *recipe,
                                        const mcx_origin *origin)
{
    const mcx_reading *reading = shared_reading(stream->owner, recipe);
    mcx_verified_reading *verified = NULL;

    if (!reading)
        return NULL;
    if (!stream->verified)
        stream->verified = g_ptr_array_sized_new(1);
    for (guint i = stream->verified->len; i > 0 && !verified; i--) {
        if (((const mcx_verified_reading *)stream->verified->pdata[i - 1])->reading == reading)
            verified = g_ptr_array_remove_index(stream->verified, i - 1);
    }
    verified = verified ? verified : new_verified(stream, reading, origin);
    g_ptr_array_add(stream->verified, verified);
    return verified;
}

void mcx_name_talker(mcx_streams *streams, mcx_verified_reading *verified)
{
    const mcx_recipe *recipe = &verified->reading->recipe;
    size_t users = mcx_users_count(mcx_store_users(streams->store));

    if (users == verified->users_tried || !recipe->has_guk_id || recipe->key->is_master ||
        (verified->talker.uri && verified->talker.form == MCX_SALT_STANDARD && users > MCX_SMALL_LAB))
        return;
    verified->users_tried = users;
    verified->talker = mcx_store_talker(streams->store, recipe->key, recipe->key_id, recipe->guk_id);
}
