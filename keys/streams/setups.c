/* Endpoints and offers.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/streams/setups.h"

#include "keys/base/timeline.h"

typedef struct {
    uint32_t pck_id;
    mcx_endpoint from, to;
} offer;

struct mcx_setups {
    GHashTable *by_endpoint;   /* to an array of mcx_setup in frame order */
    GHashTable *multicast_sdp; /* by the frame that had it */
    uint32_t latest_multicast_frame;
    GHashTable *offers, *hosts_keyed_by_others;
    unsigned count, count_ours;
};

MCX_DEFINE_MEMORY_KEY(offer, sizeof(offer))

mcx_setups *mcx_setups_new(void)
{
    mcx_setups *setups = g_new0(mcx_setups, 1);

    setups->by_endpoint = g_hash_table_new_full(mcx_endpoint_hash, mcx_endpoint_equal, g_free,
                                                (GDestroyNotify)g_ptr_array_unref);
    setups->multicast_sdp = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    setups->offers = g_hash_table_new_full(offer_hash, offer_equal, g_free, NULL);
    setups->hosts_keyed_by_others =
        g_hash_table_new_full(mcx_endpoint_hash, mcx_endpoint_equal, g_free, NULL);
    return setups;
}

void mcx_setups_free(mcx_setups *setups)
{
    g_hash_table_unref(setups->hosts_keyed_by_others);
    g_hash_table_unref(setups->offers);
    g_hash_table_unref(setups->multicast_sdp);
    g_hash_table_unref(setups->by_endpoint);
    g_free(setups);
}

const mcx_setup *mcx_setups_find(const mcx_setups *setups, const mcx_endpoint *endpoint, uint32_t frame)
{
    const GPtrArray *list =
        g_hash_table_size(setups->by_endpoint) ? g_hash_table_lookup(setups->by_endpoint, endpoint) : NULL;

    return mcx_latest_at(list, frame);
}

unsigned mcx_setups_count(const mcx_setups *setups)
{
    return setups->count;
}

unsigned mcx_setups_count_ours(const mcx_setups *setups)
{
    return setups->count_ours;
}

static void add(mcx_setups *setups, const mcx_endpoint *endpoint, const mcx_setup *setup)
{
    GPtrArray *list = g_hash_table_lookup(setups->by_endpoint, endpoint);

    if (endpoint->port == 0 || endpoint->address_len == 0)
        return;
    setups->count++;
    setups->count_ours += setup->kind != MCX_SET_UP_BY_OTHERS;
    if (!list) {
        list = g_ptr_array_new_full(1, g_free);
        g_hash_table_insert(setups->by_endpoint, g_memdup2(endpoint, sizeof *endpoint), list);
    }
    g_ptr_array_insert(list, (gint)mcx_count_up_to(list, setup->frame), g_memdup2(setup, sizeof *setup));
}

void mcx_setups_add_sdp(mcx_setups *setups, const mcx_sdp *sdp, mcx_setup_kind kind, uint32_t frame)
{
    for (size_t i = 0; i < sdp->media_count; i++) {
        const mcx_sdp_media *media = &sdp->media[i];
        mcx_setup setup = { frame, kind, frame, sdp->service, *media };
        mcx_endpoint rtcp = media->endpoint;

        if (media->kind == MCX_MEDIA_OTHER)
            continue;
        rtcp.port = media->rtcp_port;
        if (rtcp.port != media->endpoint.port)
            add(setups, &rtcp, &setup);
        add(setups, &media->endpoint, &setup);
        if (kind == MCX_SET_UP_BY_SIP && mcx_is_multicast(&media->endpoint)) {
            g_hash_table_insert(setups->multicast_sdp, GUINT_TO_POINTER(frame), g_memdup2(sdp, sizeof *sdp));
            setups->latest_multicast_frame = frame;
        }
    }
}

void mcx_setups_add_portless_sdp(mcx_setups *setups, const mcx_sdp *sdp, const mcx_origin *origin)
{
    mcx_endpoint host = mcx_host_of(&origin->src);

    for (size_t i = 0; i < sdp->media_count; i++) {
        if (sdp->media[i].other_keying || sdp->media[i].secure_profile)
            g_hash_table_add(setups->hosts_keyed_by_others, g_memdup2(&host, sizeof host));
    }
}

bool mcx_setups_keyed_by_others(const mcx_setups *setups, const mcx_endpoint *endpoint, uint32_t frame)
{
    const mcx_setup *setup = mcx_setups_find(setups, endpoint, frame);
    mcx_endpoint host = mcx_host_of(endpoint);

    return (setup && setup->kind == MCX_SET_UP_BY_OTHERS && setup->media.other_keying) ||
           g_hash_table_contains(setups->hosts_keyed_by_others, &host);
}

void mcx_setups_add_bearer(mcx_setups *setups, const mcx_origin *origin, unsigned m_line,
                           const mcx_endpoint *stream)
{
    const mcx_setup *subchannel = mcx_setups_find(setups, &origin->dst, origin->frame);
    const mcx_setup *earlier = mcx_setups_find(setups, stream, origin->frame);
    uint32_t sdp_frame = subchannel ? subchannel->sdp_frame : setups->latest_multicast_frame;
    const mcx_sdp *sdp = g_hash_table_lookup(setups->multicast_sdp, GUINT_TO_POINTER(sdp_frame));
    mcx_setup setup = { .kind = MCX_SET_UP_BY_BEARER, .frame = origin->frame };

    if (sdp && m_line >= 1 && m_line <= sdp->media_count) {
        setup.sdp_frame = sdp_frame;
        setup.service = sdp->service;
        setup.media = sdp->media[m_line - 1];
    }
    /* The server repeats the message twice a second; and floor control may share the port of the media. */
    if (earlier && earlier->kind == setup.kind && earlier->sdp_frame == setup.sdp_frame &&
        earlier->media.format_count >= setup.media.format_count)
        return;
    add(setups, stream, &setup);
}

void mcx_setups_add_offer(mcx_setups *setups, uint32_t pck_id, const mcx_endpoint *from,
                          const mcx_endpoint *to)
{
    offer added = { pck_id, *from, *to };

    g_hash_table_add(setups->offers, g_memdup2(&added, sizeof added));
}

static bool offered(const mcx_setups *setups, uint32_t pck_id, const mcx_endpoint *from,
                    const mcx_endpoint *to)
{
    offer by_media = { .pck_id = pck_id, .from = *from }, by_hosts = { pck_id, *from, *to };

    by_hosts.from.port = by_hosts.to.port = 0;
    return g_hash_table_contains(setups->offers, &by_media) ||
           g_hash_table_contains(setups->offers, &by_hosts);
}

mcx_direction mcx_setups_direction(const mcx_setups *setups, uint32_t pck_id, const mcx_origin *origin)
{
    bool forward = offered(setups, pck_id, &origin->src, &origin->dst);
    bool backward = offered(setups, pck_id, &origin->dst, &origin->src);

    return forward == backward ? MCX_FROM_EITHER : forward ? MCX_FROM_INITIATOR : MCX_FROM_RECEIVER;
}
