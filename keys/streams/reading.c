/* Derives the keys of a reading, as its choices say.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/streams/reading.h"

#include "keys/mikey/message.h"

G_STATIC_ASSERT(sizeof(mcx_recipe) == 2 * sizeof(void *) + 40);

static void derive_master_key(const mcx_recipe *recipe, mcx_master_key *master)
{
    static const struct {
        uint32_t key, salt;
    } constants[] = {
        [MCX_CONSTANTS_STANDARD] = { MCX_PRF_TEK, MCX_PRF_SALT },
        [MCX_CONSTANTS_OF_MESSAGE_KEYS] = { 0x150533e1, 0x29b88916 },
        [MCX_CONSTANTS_OF_ENCRYPTION_KEY] = { 0x15798cef, MCX_PRF_SALT },
    };
    const uint8_t *choice = recipe->choices.of;
    const mcx_mikey *message = recipe->rand->message;

    mcx_prf_input input = { .key = mcx_secret_view(&recipe->key->secret),
                            .rand = recipe->rand->octets,
                            .csb_id = recipe->csb_id,
                            .cs_id = recipe->cs_id,
                            .sha1 = (message && message->prf == 0) != choice[MCX_STEP_HASH] };

    master->key = mcx_mikey_prf(&input, constants[choice[MCX_STEP_CONSTANTS]].key, recipe->key_len);
    master->salt = mcx_mikey_prf(&input, constants[choice[MCX_STEP_CONSTANTS]].salt, 14);
}

static void recall_master_key(const mcx_recipe *recipe, mcx_master_cache *cache, mcx_master_key *master)
{
    mcx_recipe inputs = { .key = recipe->key,
                          .rand = recipe->rand,
                          .csb_id = recipe->csb_id,
                          .cs_id = recipe->cs_id,
                          .key_len = recipe->key_len };

    inputs.choices.of[MCX_STEP_CONSTANTS] = recipe->choices.of[MCX_STEP_CONSTANTS];
    inputs.choices.of[MCX_STEP_HASH] = recipe->choices.of[MCX_STEP_HASH];
    size_t slot =
        mcx_fingerprint((mcx_bytes){ (const uint8_t *)&inputs, sizeof inputs }) % G_N_ELEMENTS(cache->slots);
    if (memcmp(&cache->slots[slot].inputs, &inputs, sizeof inputs) != 0) {
        cache->slots[slot].inputs = inputs;
        derive_master_key(recipe, &cache->slots[slot].master);
    }
    *master = cache->slots[slot].master;
}

bool mcx_reading_start(mcx_reading *reading, mcx_master_cache *cache)
{
    const mcx_recipe *recipe = &reading->recipe;
    mcx_kdf_options options = {
        .rtcp = recipe->is_rtcp,
        .counter_mode = recipe->layout.suite != MCX_AES_GCM,
        .salt_padded_in_front = recipe->choices.of[MCX_STEP_SALT] == MCX_SALT_PADDED_IN_FRONT,
        .label_in_octet_9 = recipe->choices.of[MCX_STEP_SRTCP_LABEL],
    };

    if (recipe->key->is_master)
        reading->master = (mcx_master_key){ recipe->key->secret, recipe->key->master_salt };
    else if (cache)
        recall_master_key(recipe, cache, &reading->master);
    else
        derive_master_key(recipe, &reading->master);
    /* The PRF gives the longer salt, and a log may print a GCM salt with the two zero octets that pad it. */
    if (!options.counter_mode && recipe->choices.of[MCX_STEP_SALT] != MCX_SALT_OF_14_OCTETS)
        reading->master.salt.len = 12;
    reading->cipher = (mcx_cipher){ .suite = recipe->layout.suite, .aad = recipe->choices.of[MCX_STEP_AAD] };
    return mcx_derive_session_keys(&reading->master, options, &reading->cipher.keys) &&
           mcx_cipher_start(&reading->cipher);
}

void mcx_reading_clear(mcx_reading *reading)
{
    mcx_cipher_clear(&reading->cipher);
    mcx_wipe(&reading->master, sizeof reading->master);
}

void mcx_reading_free(void *reading)
{
    mcx_reading_clear(reading);
    g_free(reading);
}

bool mcx_reading_fits(const mcx_reading *reading, const mcx_packet *packet, mcx_trailer *trailer)
{
    const mcx_recipe *recipe = &reading->recipe;

    return mcx_trailer_split(packet, &recipe->layout, trailer) &&
           mcx_bytes_equal(trailer->mki, (mcx_bytes){ recipe->mki, recipe->layout.mki_len });
}

bool mcx_reading_open(const mcx_reading *reading, const mcx_packet *packet, const mcx_trailer *trailer,
                      unsigned tries, uint32_t *counter, uint8_t *out)
{
    uint32_t first = mcx_trailer_counter(packet, trailer, *counter);

    for (uint32_t step = 0; step < (trailer->counter.len > 0 ? 1 : tries); step++) {
        if (mcx_cipher_open(&reading->cipher, packet, trailer, first + step, out)) {
            *counter = first + step;
            return true;
        }
    }
    return false;
}
