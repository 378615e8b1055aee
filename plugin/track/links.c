/* The table of links.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/links.h"

struct mcx_links {
    GHashTable *by_hosts, *peers;
    GPtrArray *all;
};

MCX_DEFINE_MEMORY_KEY(hosts, 2 * sizeof(mcx_endpoint))

static void link_free(void *link)
{
    g_array_unref(((mcx_link *)link)->copies);
    g_free(link);
}

mcx_links *mcx_links_new(void)
{
    mcx_links *links = g_new(mcx_links, 1);

    *links = (mcx_links){ g_hash_table_new(hosts_hash, hosts_equal),
                          g_hash_table_new(mcx_endpoint_hash, mcx_endpoint_equal),
                          g_ptr_array_new_with_free_func(link_free) };
    return links;
}

void mcx_links_free(mcx_links *links)
{
    g_hash_table_unref(links->by_hosts);
    g_hash_table_unref(links->peers);
    g_ptr_array_unref(links->all);
    g_free(links);
}

const GPtrArray *mcx_all_links(const mcx_links *links)
{
    return links->all;
}

static mcx_link *find(const mcx_links *links, const mcx_endpoint *a, const mcx_endpoint *b,
                      mcx_endpoint hosts[2])
{
    bool in_order = memcmp(a->address, b->address, sizeof a->address) <= 0;

    hosts[0] = mcx_host_of(in_order ? a : b);
    hosts[1] = mcx_host_of(in_order ? b : a);
    return g_hash_table_lookup(links->by_hosts, hosts);
}

const mcx_link *mcx_link_between(const mcx_links *links, const mcx_endpoint *a, const mcx_endpoint *b)
{
    static const mcx_link unused;
    mcx_endpoint hosts[2];
    const mcx_link *link = find(links, a, b, hosts);

    return link ? link : &unused;
}

unsigned mcx_count_peers(const mcx_links *links, const mcx_endpoint *host)
{
    return GPOINTER_TO_UINT(g_hash_table_lookup(links->peers, host));
}

static mcx_link *link_new(mcx_links *links, const mcx_endpoint hosts[2])
{
    mcx_link *link = g_new0(mcx_link, 1);

    link->copies = g_array_new(FALSE, FALSE, sizeof(mcx_copy));
    for (size_t i = 0; i < 2; i++) {
        link->hosts[i] = hosts[i];
        g_hash_table_insert(links->peers, &link->hosts[i],
                            GUINT_TO_POINTER(mcx_count_peers(links, &hosts[i]) + 1));
    }
    g_hash_table_add(links->by_hosts, link);
    g_ptr_array_add(links->all, link);
    return link;
}

unsigned mcx_tap_number(const mcx_link *link, uint32_t tap)
{
    unsigned number = 0;

    while (number < link->tap_count && link->taps[number] != tap)
        number++;
    return MIN(number, MCX_MAX_TAPS - 1);
}

static unsigned add_tap(mcx_link *link, unsigned direction, uint32_t tap)
{
    unsigned number = mcx_tap_number(link, tap);

    if (number == link->tap_count)
        link->taps[link->tap_count++] = tap;
    link->taps_of[direction] |= 1U << number;
    return number;
}

mcx_link *mcx_link_of(mcx_links *links, const mcx_origin *origin)
{
    mcx_endpoint hosts[2];
    mcx_link *link = find(links, &origin->src, &origin->dst, hosts);

    link = link ? link : link_new(links, hosts);

    unsigned direction = mcx_direction_on(link, &origin->src);

    add_tap(link, direction, origin->tap);
    link->heard_us[direction] = MAX(link->heard_us[direction], mcx_sane_time(origin->time_us));
    return link;
}

void mcx_note_alive(mcx_links *links, const mcx_origin *origin)
{
    mcx_endpoint hosts[2];

    if (find(links, &origin->src, &origin->dst, hosts))
        mcx_link_of(links, origin);
}

void mcx_note_copy(mcx_links *links, const mcx_origin *origin, uint32_t first_tap, int64_t earlier_us)
{
    mcx_link *link = mcx_link_of(links, origin);
    unsigned direction = mcx_direction_on(link, &origin->src);
    unsigned first = add_tap(link, direction, first_tap), second = mcx_tap_number(link, origin->tap);

    if (ABS(earlier_us) > MCX_MAX_SKEW_US)
        return;
    link->slack_us = MAX(link->slack_us, ABS(earlier_us));
    if (first == second) {
        link->duplicate_us = MAX(link->duplicate_us, ABS(earlier_us));
    } else {
        mcx_copy copy = { (int32_t)earlier_us, (uint8_t)direction, (uint8_t)first, (uint8_t)second };

        g_array_append_val(link->copies, copy);
    }
}

int64_t mcx_shift_of(const mcx_link *link, const mcx_origin *origin)
{
    return link->shift_us[mcx_direction_on(link, &origin->src)][mcx_tap_number(link, origin->tap)];
}
