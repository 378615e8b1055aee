/* Which leg a packet travels on.
 *
 * Signalling binds addresses to a leg, from the exact flow down to one endpoint alone, which is all that
 * still fits behind NAT. Traffic that fits nothing gets a leg of its own. Bindings are kept with the frame
 * that made them, so that an old packet is found in the same place later.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

/* Traffic that was going on this recently is not taken over by a loose binding. */
#define BUSY_US MCX_MS(30000)

typedef enum {
    BY_FLOOR_SSRC, /* the receiver, and the SSRC that it asked for */
    BY_FLOW,       /* both endpoints of the SDP */
    BY_PEER_HOST,  /* one endpoint, and the other side's host */
    BY_ENDPOINT,   /* one endpoint */
    BY_SSRC,       /* both hosts, and an SSRC that floor control announced */
    BY_TRAFFIC,    /* without signalling: a control flow */
    BY_HOSTS,      /* without signalling: both hosts */
} rule;

/* Compared as memory. */
typedef struct {
    mcx_endpoint near, far;
    uint32_t ssrc, rule;
} route_key;

typedef struct {
    route_key key;
    uint32_t frame;
    bool shared; /* another leg was using the key */
    mcx_leg *leg;
    mcx_side *near; /* NULL on a multicast channel */
} binding;

/* A binding that fits a packet. */
typedef struct {
    const binding *binding;
    mcx_side *from;
} match;

static const mcx_endpoint anywhere;

static int compare_bindings(gconstpointer a, gconstpointer b, gpointer unused)
{
    const binding *first = a, *second = b;
    int order = memcmp(&first->key, &second->key, sizeof first->key);

    (void)unused;
    /* Later frames come first, so that a lower bound is the binding in force. */
    return order != 0 ? order : (first->frame < second->frame) - (first->frame > second->frame);
}

GTree *mcx_routes_new(void)
{
    return g_tree_new_full(compare_bindings, NULL, g_free, NULL);
}

static const binding *find(const mcx_model *model, route_key key, mcx_moment at)
{
    /* While the log is replayed, its order need not be that of the frames. */
    binding wanted = { .key = key, .frame = model->is_settling ? UINT32_MAX : at.frame };
    GTreeNode *node = g_tree_lower_bound(model->routes, &wanted);
    const binding *found = node ? g_tree_node_key(node) : NULL;

    return found && memcmp(&found->key, &key, sizeof key) == 0 && mcx_leg_is_live(found->leg, at.time_us)
               ? found
               : NULL;
}

static bool multiplexes(const mcx_leg *leg)
{
    for (size_t i = 0; i < G_N_ELEMENTS(leg->sides) && !leg->multicast; i++)
        if (leg->sides[i]->description && leg->sides[i]->description->floor.has_floor_ssrc)
            return true;
    return false;
}

static void bind_key(mcx_model *model, route_key key, mcx_leg *leg, mcx_side *near, mcx_moment at)
{
    const binding *old = find(model, key, at);
    binding new = { key, old ? MAX(at.frame, old->frame) : at.frame, false, leg, near };

    if (old && old->leg == leg)
        return;
    if (old) {
        mcx_leg *other = old->leg;

        other->epoch++;
        /* A new session on the very same ports means that the capture lacks the end of the old one. */
        if (key.rule == BY_FLOW && !multiplexes(leg) && !multiplexes(other))
            mcx_end_leg(other, at);
        new.shared = !other->ended &&key.rule != BY_SSRC && !leg->multicast;
        if (key.rule == BY_HOSTS && !other->ended)
            other->crowded = leg->crowded = true;
    }

    binding *copy = g_memdup2(&new, sizeof new);

    g_tree_replace(model->routes, copy, copy);
}

void mcx_route_channel(mcx_model *model, mcx_leg *leg, const mcx_endpoint *channel, mcx_moment at)
{
    bind_key(model, (route_key){ *channel, anywhere, 0, BY_ENDPOINT }, leg, NULL, at);
}

static const mcx_media_line *line_of(const mcx_side *side, size_t index)
{
    const mcx_description *description = side->description;

    if (!description || index >= description->count || description->lines[index].endpoint.port == 0 ||
        description->lines[index].kind == MCX_MEDIA_OTHER)
        return NULL;
    return &description->lines[index];
}

static mcx_endpoint port_of(const mcx_media_line *line, bool rtcp)
{
    mcx_endpoint endpoint = line->endpoint;

    if (rtcp && line->kind != MCX_MEDIA_CONTROL)
        endpoint.port = line->rtcp_port;
    return endpoint;
}

static void route_port(mcx_model *model, mcx_side *side, size_t index, bool rtcp, mcx_moment at)
{
    const mcx_media_line *line = line_of(side, index), *peer_line = line_of(side->peer, index);

    if (!line)
        return;

    mcx_endpoint near = port_of(line, rtcp);

    if (peer_line)
        bind_key(model, (route_key){ near, port_of(peer_line, rtcp), 0, BY_FLOW }, side->leg, side, at);
    bind_key(model, (route_key){ near, mcx_host_of(&side->peer->signalling), 0, BY_PEER_HOST }, side->leg,
             side, at);
    bind_key(model, (route_key){ near, anywhere, 0, BY_ENDPOINT }, side->leg, side, at);
}

/* Binds all that the SDP of both sides says so far. */
void mcx_route_session(mcx_model *model, mcx_leg *leg, mcx_moment at)
{
    leg->epoch++;
    for (size_t i = 0; i < G_N_ELEMENTS(leg->sides); i++) {
        mcx_side *side = leg->sides[i];
        const mcx_description *description = side->description;

        for (size_t index = 0; description && index < description->count; index++) {
            route_port(model, side, index, false, at);
            route_port(model, side, index, true, at);
        }
        if (description && description->control && description->floor.has_floor_ssrc)
            bind_key(model,
                     (route_key){ description->control->endpoint, anywhere, description->floor.floor_ssrc,
                                  BY_FLOOR_SSRC },
                     leg, side, at);
    }
}

/* Floor control has told which SSRC this side's media will have. That matters only where ports do not tell.
 */
void mcx_route_ssrc(mcx_model *model, mcx_side *from, uint32_t ssrc, mcx_moment at)
{
    if (from->peer && (!from->leg->signalled || multiplexes(from->leg)))
        bind_key(model, (route_key){ from->host, from->peer->host, ssrc, BY_SSRC }, from->leg, from, at);
}

/* The key's near end is the packet's source. */
static match match_sender(const mcx_model *model, route_key key, const mcx_origin *origin)
{
    const binding *found = find(model, key, mcx_moment_of(origin));

    return (match){ found, found ? found->near : NULL };
}

static match match_receiver(const mcx_model *model, route_key key, const mcx_origin *origin)
{
    const binding *found = find(model, key, mcx_moment_of(origin));

    return (match){ found, found && found->near ? found->near->peer : NULL };
}

/* A loose binding is not for strangers: it fits only if no other leg has it, and its far side stays one host.
 */
static bool is_plausible(match found, const mcx_endpoint *far)
{
    if (!found.binding || found.binding->shared)
        return false;
    if (found.binding->key.rule != BY_ENDPOINT || !found.binding->near)
        return true;

    const mcx_endpoint *known = &found.binding->near->peer->host;

    return known->address_len == 0 || mcx_same_host(known, far);
}

static match match_loosely(const mcx_model *model, rule how, const mcx_origin *origin)
{
    const mcx_endpoint *src = &origin->src, *dst = &origin->dst;
    bool any = how == BY_ENDPOINT;
    match to = match_receiver(model, (route_key){ *dst, any ? anywhere : mcx_host_of(src), 0, how }, origin);
    match from = match_sender(model, (route_key){ *src, any ? anywhere : mcx_host_of(dst), 0, how }, origin);

    if (is_plausible(to, src))
        return to;
    return is_plausible(from, dst) && from.from ? from : (match){ 0 };
}

static route_key unsignalled_key(rule how, const mcx_endpoint *src, const mcx_endpoint *dst)
{
    route_key key = { mcx_is_multicast(dst) ? anywhere : *src, *dst, 0, how };

    if (how == BY_HOSTS)
        key.near.port = key.far.port = 0;
    return key;
}

static match match_unsignalled(const mcx_model *model, rule how, const mcx_origin *origin)
{
    return match_sender(model, unsignalled_key(how, &origin->src, &origin->dst), origin);
}

static bool is_busy(match found, const mcx_origin *origin)
{
    return found.binding && found.binding->leg->call &&
           origin->time_us - found.binding->leg->last_us < BUSY_US;
}

static match match_signalled(const mcx_model *model, const mcx_origin *origin)
{
    if (mcx_is_multicast(&origin->dst)) {
        match channel = match_receiver(model, (route_key){ origin->dst, anywhere, 0, BY_ENDPOINT }, origin);

        return channel.binding && channel.binding->leg->multicast ? channel : (match){ 0 };
    }

    match found = match_sender(model, (route_key){ origin->src, origin->dst, 0, BY_FLOW }, origin);

    /* A session that has ended gives way to a new one, which may have only its offer so far. */
    if (found.binding && !found.binding->leg->ended)
        return found;

    match loose = match_loosely(model, BY_PEER_HOST, origin);

    if (!loose.binding && !is_busy(match_unsignalled(model, BY_HOSTS, origin), origin))
        loose = match_loosely(model, BY_ENDPOINT, origin);
    return loose.binding && loose.from && !(found.binding && loose.binding->leg->ended) ? loose : found;
}

static match match_media(const mcx_model *model, const mcx_origin *origin, uint32_t ssrc)
{
    match found = match_signalled(model, origin);

    if (found.binding && !found.binding->shared)
        return found;

    route_key key = { mcx_host_of(&origin->src), mcx_host_of(&origin->dst), ssrc, BY_SSRC };
    match announced = match_sender(model, key, origin);

    if (announced.binding)
        return announced;
    return found.binding ? found : match_unsignalled(model, BY_HOSTS, origin);
}

static void bind_unsignalled(mcx_model *model, rule how, match found, const mcx_origin *origin, mcx_leg *leg)
{
    mcx_moment at = mcx_moment_of(origin);

    bind_key(model, unsignalled_key(how, &origin->src, &origin->dst), leg, found.from, at);
    if (found.from)
        bind_key(model, unsignalled_key(how, &origin->dst, &origin->src), leg, found.from->peer, at);
}

/* Without signalling, a sign-in at another time may tell whose device a host is. */
static void place_side(const mcx_model *model, mcx_side *side, const mcx_endpoint *endpoint)
{
    if (side->host.address_len != 0)
        return;
    side->host = mcx_host_of(endpoint);

    const char *name =
        side->is.user || side->leg->signalled ? NULL : mcx_name_at(model->facts->names, endpoint);

    if (name)
        side->is.user = mcx_id_of(model->facts->names, name, side->leg->service, model->here->origin.frame);
}

static mcx_route arrive(mcx_model *model, mcx_leg *leg, mcx_side *from, const mcx_origin *origin)
{
    if (!from) /* a multicast channel */
        from = mcx_side_of_host(model, leg, &origin->src);
    place_side(model, from, &origin->src);
    if (from->peer)
        place_side(model, from->peer, &origin->dst);
    from->heard = true;
    leg->last_us = MAX(leg->last_us, origin->time_us);
    leg->slack_us =
        MAX(leg->slack_us, mcx_link_between(model->facts->links, &origin->src, &origin->dst)->slack_us);
    return (mcx_route){ leg, from, true };
}

static mcx_leg *start_unsignalled_leg(mcx_model *model, const mcx_origin *origin, match *found)
{
    mcx_leg *leg = mcx_leg_new(model, mcx_is_multicast(&origin->dst), origin->time_us);

    found->from = leg->sides[0];
    bind_unsignalled(model, BY_HOSTS, *found, origin, leg);
    return leg;
}

mcx_route mcx_route_control(mcx_model *model, const mcx_origin *origin, uint32_t ssrc)
{
    match found = match_receiver(model, (route_key){ origin->dst, anywhere, ssrc, BY_FLOOR_SSRC }, origin);

    if (!found.binding || found.binding->shared)
        found = match_signalled(model, origin);
    if (found.binding) {
        found.binding->leg->doubtful |= found.binding->shared;
        return arrive(model, found.binding->leg, found.from, origin);
    }
    found = match_unsignalled(model, BY_TRAFFIC, origin);
    if (found.binding)
        return arrive(model, found.binding->leg, found.from, origin);

    /* The first control flow between two hosts takes up the media that came before it. */
    found = match_unsignalled(model, BY_HOSTS, origin);

    mcx_leg *leg = found.binding && found.binding->leg->first_control == 0
                       ? found.binding->leg
                       : start_unsignalled_leg(model, origin, &found);

    leg->first_control = origin->frame;
    bind_unsignalled(model, BY_TRAFFIC, found, origin, leg);
    return arrive(model, leg, found.from, origin);
}

/* Whether media that was matched in this way may be held against the floor control of its leg. */
static bool is_certain(match found, const mcx_origin *origin)
{
    const mcx_leg *leg = found.binding->leg;

    switch (found.binding->key.rule) {
    case BY_ENDPOINT:
        return leg->multicast || (found.from->first_sent && mcx_same_host(&found.from->host, &origin->src));
    case BY_SSRC:
    case BY_HOSTS:
        return !leg->signalled && !leg->crowded && !mcx_same_host(&origin->src, &origin->dst);
    default:
        return !found.binding->shared;
    }
}

mcx_route mcx_route_media(mcx_model *model, const mcx_origin *origin, uint32_t ssrc)
{
    match found = match_media(model, origin, ssrc);
    bool certain = found.binding && is_certain(found, origin);
    mcx_leg *leg = found.binding ? found.binding->leg : start_unsignalled_leg(model, origin, &found);
    mcx_route route = arrive(model, leg, found.from, origin);

    route.certain = certain;
    return route;
}

/* Changes nothing. The leg is NULL if none fits, and the side may be. */
mcx_route mcx_find_route(const mcx_model *model, const mcx_origin *origin, uint32_t ssrc)
{
    match found = match_media(model, origin, ssrc);
    mcx_leg *leg = found.binding ? found.binding->leg : NULL;

    if (leg && leg->multicast)
        found.from = mcx_look_up(model, MCX_SIDE_BY_HOST, leg, mcx_host_number(&origin->src));
    return (mcx_route){ leg, found.from, false };
}

/* The leg without signalling between the hosts of origin, or NULL. */
mcx_leg *mcx_unsignalled_leg(const mcx_model *model, const mcx_origin *origin)
{
    match found = match_unsignalled(model, BY_HOSTS, origin);

    return found.binding ? found.binding->leg : NULL;
}
