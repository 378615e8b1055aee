/* Readings that verified, shared between the streams that use them.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/srtp/stream.h"

MCX_DEFINE_MEMORY_KEY(recipe, sizeof(mcx_recipe))

void mcx_uses_start(mcx_streams *streams)
{
    streams->uses = g_ptr_array_new();
    streams->readings =
        g_hash_table_new_full(recipe_hash, recipe_equal, (GDestroyNotify)mcx_reading_clear, NULL);
    streams->nonces = mcx_bytes_table_new((GDestroyNotify)mcx_nonces_clear);
    streams->habits = g_hash_table_new_full(mcx_endpoint_hash, mcx_endpoint_equal, g_free, NULL);
}

void mcx_uses_clear(mcx_streams *streams)
{
    g_hash_table_unref(streams->habits);
    g_hash_table_unref(streams->nonces);
    g_hash_table_unref(streams->readings);
    g_ptr_array_unref(streams->uses);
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
static void join_nonces(mcx_streams *streams, mcx_use *use, uint32_t ssrc)
{
    const mcx_session_keys *keys = &use->reading->cipher.keys;
    const mcx_bytes parts[] = { mcx_secret_view(&keys->key),
                                mcx_secret_view(&keys->salt),
                                { (const uint8_t *)&ssrc, sizeof ssrc } };
    uint8_t name[MCX_SHA256_LEN];

    mcx_sha256(parts, G_N_ELEMENTS(parts), name);
    use->nonces = mcx_bytes_table_find(streams->nonces, MCX_BYTES(name));
    use->first_with_nonces = !use->nonces;
    if (!use->nonces) {
        use->nonces = mcx_nonces_new(&streams->pool);
        g_hash_table_insert(streams->nonces, g_bytes_new(name, sizeof name), use->nonces);
    }
}

/* The initiator of a private call has the even CS-ID. Without signalling, the two sides must at least differ.
 */
static void check_direction(const mcx_stream *stream, mcx_use *use, const mcx_origin *origin)
{
    const mcx_recipe *recipe = &use->reading->recipe;
    mcx_flow *flow = stream->flow;
    int side = mcx_endpoint_equal(&origin->src, &flow->ends[0]) ? 0 : 1;
    const mcx_reading *opposite = flow->private_call[!side].reading;

    if (recipe->key->kind != MCX_PCK || recipe->key->is_master || recipe->cs_id > 3 ||
        recipe->choices.of[MCX_STEP_CS_ID])
        return;
    mcx_direction direction = mcx_setups_direction(stream->owner->setups, recipe->key_id, origin);
    if (direction == MCX_FROM_EITHER)
        use->shares_cs_id = opposite && opposite->recipe.key == recipe->key &&
                            opposite->recipe.cs_id == recipe->cs_id &&
                            flow->private_call[!side].ssrc != stream->id.ssrc;
    else if ((direction == MCX_FROM_RECEIVER) != recipe->cs_id % 2)
        use->swapped_direction = direction;
    flow->private_call[side].reading = use->reading;
    flow->private_call[side].ssrc = stream->id.ssrc;
}

static mcx_endpoint host_of(const mcx_endpoint *endpoint)
{
    mcx_endpoint host = *endpoint;

    host.port = 0;
    return host;
}

const mcx_choices *mcx_habits_of(const mcx_streams *streams, const mcx_endpoint *sender)
{
    mcx_endpoint host = host_of(sender);

    return g_hash_table_lookup(streams->habits, &host);
}

static void remember_habits(mcx_streams *streams, const mcx_endpoint *sender, const mcx_choices *choices)
{
    mcx_endpoint host = host_of(sender);

    if (!mcx_choices_are_standard(choices))
        g_hash_table_insert(streams->habits, g_memdup2(&host, sizeof host), (void *)choices);
}

static mcx_use *new_use(mcx_stream *stream, const mcx_reading *reading, const mcx_origin *origin)
{
    mcx_streams *streams = stream->owner;
    mcx_use *use = mcx_pool_new(&streams->pool, mcx_use);
    mcx_key *key = reading->recipe.key;

    g_ptr_array_add(streams->uses, use);
    use->number = streams->uses->len;
    use->reading = reading;
    use->first_frame = origin->frame;
    join_nonces(streams, use, stream->id.ssrc);
    check_direction(stream, use, origin);
    remember_habits(streams, &origin->src, &reading->recipe.choices);
    mcx_store_mention_key(streams->store, key);
    key->verified = true;
    key->first_opened = key->first_opened ? MIN(key->first_opened, origin->frame) : origin->frame;
    stream->sends_roc = stream->sends_roc || reading->recipe.layout.counter_len > 0;
    return use;
}

mcx_use *mcx_use_recipe(mcx_stream *stream, const mcx_recipe *recipe, const mcx_origin *origin)
{
    const mcx_reading *reading = shared_reading(stream->owner, recipe);
    mcx_use *use = NULL;

    if (!reading)
        return NULL;
    if (!stream->uses)
        stream->uses = g_ptr_array_sized_new(1);
    for (guint i = stream->uses->len; i > 0 && !use; i--) {
        if (((const mcx_use *)stream->uses->pdata[i - 1])->reading == reading)
            use = g_ptr_array_remove_index(stream->uses, i - 1);
    }
    stream->use = use ? use : new_use(stream, reading, origin);
    g_ptr_array_add(stream->uses, stream->use);
    return stream->use;
}

void mcx_use_name_talker(mcx_streams *streams, mcx_use *use)
{
    const mcx_recipe *recipe = &use->reading->recipe;
    size_t users = mcx_users_count(mcx_store_users(streams->store));

    if (MCX_LIKELY(users == use->users_tried) || !recipe->has_guk_id || recipe->key->is_master ||
        (use->talker.uri && use->talker.form == MCX_SALT_STANDARD && users > MCX_SMALL_LAB))
        return;
    use->users_tried = users;
    use->talker = mcx_store_talker(streams->store, recipe->key, recipe->key_id, recipe->guk_id);
}
