/* Topics and their waiters.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/store/waiting.h"

#include "keys/base/origin.h"

typedef struct {
    void (*retry)(void *);
    void *data;
} waiter;

typedef struct {
    mcx_topic topic; /* first, as it is the key of the table */
    unsigned announcements;
    bool queued;
    GArray *waiters;
} subject;

struct mcx_waiting {
    GHashTable *subjects;
    GPtrArray *owned; /* the same, as freeing them in the order of a hash is slow */
    GQueue due;
    bool running;
};

mcx_topic mcx_topic_of(mcx_bytes name)
{
    return mcx_fingerprint(name) | UINT64_C(1) << 63;
}

static void subject_free(void *data)
{
    subject *entry = data;

    g_clear_pointer(&entry->waiters, g_array_unref);
    g_free(entry);
}

mcx_waiting *mcx_waiting_new(void)
{
    mcx_waiting *waiting = g_new0(mcx_waiting, 1);

    waiting->subjects = g_hash_table_new(g_int64_hash, g_int64_equal);
    waiting->owned = g_ptr_array_new_with_free_func(subject_free);
    return waiting;
}

void mcx_waiting_free(mcx_waiting *waiting)
{
    g_queue_clear(&waiting->due);
    g_hash_table_unref(waiting->subjects);
    g_ptr_array_unref(waiting->owned);
    g_free(waiting);
}

static subject *subject_of(mcx_waiting *waiting, mcx_topic topic)
{
    subject *entry = g_hash_table_lookup(waiting->subjects, &topic);

    if (!entry) {
        entry = g_new0(subject, 1);
        entry->topic = topic;
        g_ptr_array_add(waiting->owned, entry);
        g_hash_table_add(waiting->subjects, entry);
    }
    return entry;
}

void mcx_wait_for(mcx_waiting *waiting, mcx_topic topic, void (*retry)(void *), void *data)
{
    subject *entry = subject_of(waiting, topic);
    waiter added = { retry, data };

    if (!entry->waiters)
        entry->waiters = g_array_new(FALSE, FALSE, sizeof(waiter));
    g_array_append_val(entry->waiters, added);
}

void mcx_announce_fact(mcx_waiting *waiting, mcx_topic topic)
{
    subject *entry = subject_of(waiting, topic);

    entry->announcements++;
    if (entry->waiters && !entry->queued) {
        entry->queued = true;
        g_queue_push_tail(&waiting->due, entry);
    }
}

unsigned mcx_announcements(const mcx_waiting *waiting, mcx_topic topic)
{
    const subject *entry = g_hash_table_lookup(waiting->subjects, &topic);

    return entry ? entry->announcements : 0;
}

void mcx_waiting_run(mcx_waiting *waiting)
{
    if (waiting->running)
        return;
    waiting->running = true;
    while (waiting->due.length > 0) {
        subject *entry = g_queue_pop_head(&waiting->due);

        entry->queued = false;
        for (guint i = 0; i < entry->waiters->len; i++) {
            waiter next = g_array_index(entry->waiters, waiter, i);

            next.retry(next.data);
        }
    }
    waiting->running = false;
}
