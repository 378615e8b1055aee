/* The cache of receivers.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/store/receivers.h"

enum {
    KEPT_RECEIVERS = 256 /* of 300 kB each */
};

typedef struct {
    uint8_t name[MCX_SHA256_LEN];
    mcx_sakke_receiver *receiver;
} entry;

/* A thread takes a receiver out while it uses it, so the cache may come to hold one twice. */
struct mcx_receivers {
    GMutex lock;
    size_t count;
    entry idle[KEPT_RECEIVERS];
};

mcx_receivers *mcx_receivers_new(void)
{
    mcx_receivers *receivers = g_new0(mcx_receivers, 1);

    g_mutex_init(&receivers->lock);
    return receivers;
}

void mcx_receivers_free(mcx_receivers *receivers)
{
    for (size_t i = 0; i < receivers->count; i++)
        mcx_sakke_receiver_free(receivers->idle[i].receiver);
    g_mutex_clear(&receivers->lock);
    g_free(receivers);
}

static entry entry_for(const mcx_sakke_trial *trial)
{
    const mcx_bytes parts[] = { trial->rsk, trial->master_secret,
                                trial->rsk.len > 0 ? MCX_NO_BYTES : mcx_bytes_of(trial->identifiers[0]) };
    entry wanted = { .receiver = NULL };

    mcx_sha256(parts, G_N_ELEMENTS(parts), wanted.name);
    return wanted;
}

static void take_out(mcx_receivers *receivers, entry *wanted)
{
    g_mutex_lock(&receivers->lock);
    for (size_t i = 0; i < receivers->count && !wanted->receiver; i++) {
        if (memcmp(receivers->idle[i].name, wanted->name, sizeof wanted->name) == 0) {
            *wanted = receivers->idle[i];
            receivers->idle[i] = receivers->idle[--receivers->count];
        }
    }
    g_mutex_unlock(&receivers->lock);
}

/* Users get their keys in turn. If the oldest went, each table would go just before its next use. */
static void put_back(mcx_receivers *receivers, const entry *used)
{
    g_mutex_lock(&receivers->lock);
    if (receivers->count < KEPT_RECEIVERS) {
        receivers->idle[receivers->count++] = *used;
    } else {
        entry *dropped = &receivers->idle[g_random_int_range(0, KEPT_RECEIVERS)];

        mcx_sakke_receiver_free(dropped->receiver);
        *dropped = *used;
    }
    g_mutex_unlock(&receivers->lock);
}

void mcx_receivers_try(mcx_receivers *receivers, mcx_sakke_trial *trial)
{
    mcx_bytes identifiers[MCX_UID_FORM_COUNT];

    trial->found = -1;
    if (trial->count == 0)
        return;
    for (size_t i = 0; i < trial->count; i++)
        identifiers[i] = mcx_bytes_of(trial->identifiers[i]);

    entry used = entry_for(trial);

    take_out(receivers, &used);
    if (!used.receiver)
        used.receiver = trial->rsk.len > 0 ? mcx_sakke_receiver_new(trial->rsk)
                                           : mcx_sakke_receiver_derive(trial->master_secret, identifiers[0]);
    if (!used.receiver)
        return;
    trial->found = mcx_sakke_decapsulate(used.receiver, trial->data, identifiers, trial->count,
                                         trial->public_key, &trial->key, &trial->quirks);
    put_back(receivers, &used);
}

int mcx_compare_receivers(const mcx_sakke_trial *a, const mcx_sakke_trial *b)
{
    return memcmp(entry_for(a).name, entry_for(b).name, MCX_SHA256_LEN);
}

bool mcx_sakke_trials_are_alike(const mcx_sakke_trial *a, const mcx_sakke_trial *b)
{
    bool are_alike = a->count == b->count && mcx_compare_receivers(a, b) == 0 &&
                     mcx_bytes_equal(a->data, b->data) && mcx_bytes_equal(a->public_key, b->public_key);

    for (size_t i = 0; are_alike && i < a->count; i++)
        are_alike = g_bytes_equal(a->identifiers[i], b->identifiers[i]);
    return are_alike;
}

void mcx_sakke_trial_clear(mcx_sakke_trial *trial)
{
    for (size_t i = 0; i < trial->count; i++)
        g_bytes_unref(trial->identifiers[i]);
    mcx_wipe(trial, sizeof *trial);
}
