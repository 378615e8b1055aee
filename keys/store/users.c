/* The list of known URIs.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/store/users.h"

#include "keys/base/text.h"

struct mcx_users {
    GPtrArray *all;
    GHashTable *known;
    const void *likely[MCX_LIKELY_USERS];
};

mcx_users *mcx_users_new(void)
{
    mcx_users *users = g_new0(mcx_users, 1);

    users->all = g_ptr_array_new_with_free_func(g_free);
    users->known = g_hash_table_new(g_str_hash, g_str_equal);
    return users;
}

void mcx_users_free(mcx_users *users)
{
    g_hash_table_unref(users->known);
    g_ptr_array_unref(users->all);
    g_free(users);
}

void mcx_move_to_front(const void **list, size_t len, const void *item)
{
    size_t rank = 0;

    while (rank < len - 1 && list[rank] != item)
        rank++;
    for (; rank > 0; rank--)
        list[rank] = list[rank - 1];
    list[0] = item;
}

const char *mcx_users_mention(mcx_users *users, mcx_bytes uri)
{
    if (uri.len == 0 || uri.len > MCX_MAX_URI_LEN)
        return NULL;

    char *text = mcx_printable(uri);
    const char *stored = g_hash_table_lookup(users->known, text);
    /* A URI is hashed as it is written, so one that needed escapes is of no use. */
    if (!stored && strlen(text) == uri.len && users->all->len < MCX_MAX_USERS) {
        stored = text;
        g_hash_table_add(users->known, text);
        g_ptr_array_add(users->all, g_steal_pointer(&text));
    }
    g_free(text);
    if (stored)
        mcx_move_to_front(users->likely, MCX_LIKELY_USERS, stored);
    return stored;
}

size_t mcx_users_count(const mcx_users *users)
{
    return users->all->len;
}

const char *mcx_users_at(const mcx_users *users, size_t index)
{
    return users->all->pdata[index];
}

const char *mcx_users_likely(const mcx_users *users, size_t rank)
{
    return rank < MCX_LIKELY_USERS ? users->likely[rank] : NULL;
}
