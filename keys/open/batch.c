/* Shares a batch out among threads.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/open/batch.h"

#include "keys/base/each.h"

enum {
    MAX_SHARE = 16 /* jobs of one receiver for one thread, so that a server's are shared out too */
};

static void run_share(void *share, void *keyring)
{
    static const mcx_decapsulation no_hint = { .proof = MCX_UNTRIED };

    MCX_EACH_POINTER (mcx_batch_job, job, (GPtrArray *)share) {
        mcx_delivery *delivery = job->delivery;

        mcx_receivers_try(mcx_keyring_receivers(keyring), &job->trial);
        mcx_verify(keyring, &delivery->message, delivery->origin.time_us, &no_hint, &delivery->signature);
    }
    g_ptr_array_unref(share);
}

static int by_receiver(const void *a, const void *b)
{
    return mcx_compare_receivers(&(*(mcx_batch_job *const *)a)->trial, &(*(mcx_batch_job *const *)b)->trial);
}

void mcx_run_batch(mcx_keyring *keyring, GArray *jobs)
{
    GThreadPool *pool =
        g_thread_pool_new(run_share, keyring, (int)MIN(g_get_num_processors(), jobs->len), TRUE, NULL);
    GPtrArray *sorted = g_ptr_array_sized_new(jobs->len);

    MCX_EACH (mcx_batch_job, job, jobs)
        g_ptr_array_add(sorted, job);
    g_ptr_array_sort(sorted, by_receiver);
    for (guint next = 0; next < sorted->len;) {
        GPtrArray *share = g_ptr_array_new();

        do
            g_ptr_array_add(share, sorted->pdata[next++]);
        while (next < sorted->len && share->len < MAX_SHARE &&
               by_receiver(&sorted->pdata[next], share->pdata) == 0);
        g_thread_pool_push(pool, share, NULL);
    }
    g_thread_pool_free(pool, FALSE, TRUE);
    g_ptr_array_unref(sorted);
}
