/* Legs, their sides, and the calls that they join and leave.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

static mcx_side *side_new(mcx_model *model, mcx_leg *leg)
{
    mcx_side *side = mcx_pool_new(&model->pool, mcx_side);

    side->leg = leg;
    side->descriptions = g_ptr_array_new();
    side->carriages = g_ptr_array_new();
    side->floor_sent = g_ptr_array_new();
    g_ptr_array_add(model->sides, side);
    return side;
}

mcx_leg *mcx_leg_new(mcx_model *model, bool multicast, int64_t now_us)
{
    mcx_leg *leg = mcx_pool_new(&model->pool, mcx_leg);
    unsigned server =
        GPOINTER_TO_UINT(g_hash_table_lookup(model->hindsight->servers, GUINT_TO_POINTER(model->seed)));

    g_ptr_array_add(model->legs, leg);
    leg->seed = model->seed;
    leg->calls = g_ptr_array_new_with_free_func(g_free);
    leg->multicast = multicast;
    leg->last_us = now_us;
    leg->media_us = -MCX_INACTIVITY_US;
    leg->sequence = leg->newest_sequence = -1;
    if (multicast)
        return leg;
    leg->sides[0] = side_new(model, leg);
    leg->sides[1] = side_new(model, leg);
    leg->sides[0]->peer = leg->sides[1];
    leg->sides[1]->peer = leg->sides[0];
    if (server != 0)
        mcx_assume_role(leg->sides[server - 1], MCX_SERVER);
    return leg;
}

static void list_side(mcx_side *side)
{
    mcx_call_state *call = side ? side->leg->call : NULL;

    if (call && side->listed_in != call) {
        side->listed_in = call;
        g_ptr_array_add(call->sides, side);
    }
}

/* The side of one sender on a multicast channel. */
mcx_side *mcx_side_of_host(mcx_model *model, mcx_leg *leg, const mcx_endpoint *host)
{
    mcx_side *side = mcx_look_up(model, MCX_SIDE_BY_HOST, leg, mcx_host_number(host));

    if (!side) {
        side = side_new(model, leg);
        side->host = mcx_host_of(host);
        side->is.role = leg->bearer ? MCX_SERVER : MCX_ROLE_UNKNOWN;
        mcx_enter(model, MCX_SIDE_BY_HOST, leg, mcx_host_number(host), side);
    }
    list_side(side);
    return side;
}

bool mcx_leg_is_live(const mcx_leg *leg, int64_t now_us)
{
    if (leg->ended)
        return now_us - leg->left_us <= MCX_LINGER_US;
    return leg->dialog.call_id || now_us - leg->last_us <= MCX_INACTIVITY_US;
}

void mcx_bind_side(mcx_model *model, const mcx_side *side, const char *user, uint32_t frame,
                   mcx_name_source source)
{
    if (!side->leg->doubtful)
        model->hindsight->grew |=
            mcx_bind_name(model->facts->names, side->sip_name, user, side->leg->service, frame, source);
}

void mcx_name_side(mcx_model *model, mcx_side *side, const char *user, mcx_name_source source)
{
    if (!user || (side->named && side->is.user == user))
        return;
    mcx_bind_side(model, side, user, model->here->origin.frame, source);
    if (side->is_identified)
        return;
    side->is.user = user;
    side->is.sip_name = side->sip_name != user ? side->sip_name : NULL;
    side->named = true;
    mcx_enter(model, MCX_SIDE_BY_USER, side->leg, (uintptr_t)user, side);
}

/* user is what the message itself says, or NULL. Until an ID is known, the SIP name stands in. */
void mcx_identify_side(mcx_model *model, mcx_side *side, const char *sip_name, const char *user)
{
    const char *id =
        user ? user : mcx_id_of(model->facts->names, sip_name, side->leg->service, model->here->origin.frame);

    side->sip_name = sip_name;
    side->is.user = id ? id : sip_name;
    side->is.sip_name = id && id != sip_name ? sip_name : NULL;
    side->named = side->is_identified = id != NULL;
}

void mcx_assume_role(mcx_side *side, mcx_role role)
{
    side->is.role = role;
    if (side->peer)
        side->peer->is.role = role == MCX_SERVER ? MCX_PARTICIPANT : MCX_SERVER;
}

/* From a message that only one role sends on-network. */
void mcx_prove_role(mcx_model *model, mcx_side *side, mcx_role role)
{
    mcx_leg *leg = side->leg;

    if (side->role_proven) {
        leg->doubtful |= side->is.role != role;
        return;
    }
    if (side->peer && side->is.role != role && (side->sent_media || side->peer->sent_media)) {
        unsigned server = (side == leg->sides[1]) == (role == MCX_SERVER);

        model->hindsight->grew |= g_hash_table_insert(model->hindsight->servers, GUINT_TO_POINTER(leg->seed),
                                                      GUINT_TO_POINTER(server + 1));
    }
    mcx_assume_role(side, role);
    side->role_proven = true;
    if (side->peer)
        side->peer->role_proven = true;
}

/* The seed that stands for all the calls known to be one. Each step shortens the way for the next search. */
static gpointer root_of(GHashTable *joins, uint32_t seed)
{
    gpointer node = GUINT_TO_POINTER(seed), parent;

    while ((parent = g_hash_table_lookup(joins, node))) {
        gpointer grandparent = g_hash_table_lookup(joins, parent);

        if (grandparent)
            g_hash_table_insert(joins, node, grandparent);
        node = grandparent ? grandparent : parent;
    }
    return node;
}

void mcx_same_call(mcx_model *model, const mcx_call_state *a, const mcx_call_state *b)
{
    gpointer first = root_of(model->hindsight->joins, a->seed),
             second = root_of(model->hindsight->joins, b->seed);

    if (first != second) {
        g_hash_table_insert(model->hindsight->joins, second, first);
        model->hindsight->grew = true;
    }
}

/* With hindsight the new call may be an old one. */
mcx_call_state *mcx_call_new(mcx_model *model, mcx_moment at)
{
    uint32_t seed = GPOINTER_TO_UINT(root_of(model->hindsight->joins, model->seed));
    mcx_call_state *call = mcx_look_up(model, MCX_CALL_BY_SEED, NULL, seed);

    if (call)
        return call;
    call = mcx_pool_new(&model->pool, mcx_call_state);
    g_ptr_array_add(model->calls, call);
    call->seed = seed;
    call->sides = g_ptr_array_new();
    call->is = (mcx_call){
        .number = model->calls->len,
        .start = at,
        .end = at,
        .parties = g_array_new(FALSE, FALSE, sizeof(mcx_party)),
        .key_changes = g_array_new(FALSE, FALSE, sizeof(mcx_key_change)),
        .causes = g_array_new(FALSE, FALSE, sizeof(mcx_finding)),
        .end_to_end_us = MCX_NO_TIME,
        .mouth_to_ear_us = MCX_NO_TIME,
        .call_ids = g_ptr_array_new(),
        .bursts = g_ptr_array_new(),
        .events = g_ptr_array_new(),
    };
    mcx_enter(model, MCX_CALL_BY_SEED, NULL, seed, call);
    return call;
}

/* The running call of this group, or between these users. */
mcx_call_state *mcx_call_named(const mcx_model *model, const mcx_call *names, int64_t now_us)
{
    mcx_call_state *call = NULL;

    if (names->group)
        call = mcx_look_up(model, MCX_CALL_BY_GROUP, names->group, names->service);
    else if (names->caller && names->callee)
        call = mcx_look_up(model, MCX_CALL_BY_USERS, names->caller, (uintptr_t)names->callee);
    if (!call || call->is.end_seen || call->is.off_network != names->off_network ||
        call->is.service != names->service || now_us - call->is.end.time_us > MCX_INACTIVITY_US)
        return NULL;
    return call;
}

/* Fills in what the call does not have yet. */
void mcx_name_call(mcx_model *model, mcx_call_state *call, const mcx_call *names)
{
    mcx_call *is = &call->is;

    is->service = is->service ? is->service : names->service;
    is->kind = is->kind && names->kind != MCX_CALL_BROADCAST ? is->kind : names->kind;
    is->off_network |= names->off_network;
    is->group = is->group ? is->group : names->group;
    is->caller = is->caller ? is->caller : names->caller;
    is->callee = is->callee ? is->callee : names->callee;
    if (names->group)
        mcx_enter(model, MCX_CALL_BY_GROUP, names->group, is->service, call);
    else if (names->caller && names->callee)
        mcx_enter(model, MCX_CALL_BY_USERS, names->caller, (uintptr_t)names->callee, call);
}

void mcx_add_call_id(mcx_model *model, mcx_call_state *call, const char *call_id)
{
    if (call_id && mcx_enter(model, MCX_CALL_HAS_CALL_ID, call, (uintptr_t)call_id, call))
        g_ptr_array_add(call->is.call_ids, (gpointer)call_id);
}

void mcx_extend_call(mcx_call_state *call, mcx_moment at)
{
    if (at.frame > call->is.end.frame)
        call->is.end = at;
}

void mcx_join_call(mcx_model *model, mcx_leg *leg, mcx_call_state *call, mcx_moment at)
{
    const mcx_membership *before = mcx_pointer_at(leg->calls, leg->calls->len - 1);
    mcx_membership membership = { before ? MAX(at.frame, before->frame) : at.frame, call, at.time_us,
                                  MCX_NEVER };

    mcx_leave_call(leg, at);
    g_ptr_array_add(leg->calls, g_memdup2(&membership, sizeof membership));
    leg->call = call;
    leg->left = leg->noted_closed = false;
    leg->sequence = leg->newest_sequence = -1;
    call->is.end_seen = false;
    call->has_bearer |= leg->bearer;
    call->open_legs += !leg->bearer; /* a bearer that is never unmapped must not keep a call going */
    mcx_add_call_id(model, call, leg->dialog.call_id);
    mcx_name_call(model, call, &(mcx_call){ .service = leg->service, .off_network = leg->off_network });
    mcx_extend_call(call, at);
    list_side(leg->sides[0]);
    list_side(leg->sides[1]);
}

void mcx_leave_call(mcx_leg *leg, mcx_moment at)
{
    if (!leg->call || leg->left)
        return;
    leg->left = true;
    leg->connected = false;
    leg->left_us = ((mcx_membership *)leg->calls->pdata[leg->calls->len - 1])->left_us = at.time_us;
    leg->epoch++;
    leg->call->open_legs -= !leg->bearer;
    leg->call->is.end_seen = leg->call->open_legs == 0;
    if (leg->call->is.end_seen)
        mcx_end_heard_bursts(leg, NULL, at);
    leg->heard_count = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(leg->sides) && !leg->multicast; i++) {
        mcx_stop_waiting(leg->sides[i], at.time_us);
        mcx_reset_floor(leg->sides[i], MCX_FLOOR_UNKNOWN, at);
    }
}

void mcx_end_leg(mcx_leg *leg, mcx_moment at)
{
    if (leg->ended)
        return;
    mcx_leave_call(leg, at);
    leg->ended = true;
    leg->left_us = at.time_us;
}

/* Floor control and media always belong to a call, even if no signalling has told of one. */
mcx_call_state *mcx_call_for_traffic(mcx_model *model, mcx_side *from, mcx_moment at)
{
    mcx_leg *leg = from->leg;

    if (leg->referred && !leg->referred->is.end_seen && !leg->ended && !leg->connected &&
        leg->call != leg->referred)
        mcx_join_call(model, leg, leg->referred, at);
    else if (!leg->call || (leg->left && !leg->ended && at.time_us - leg->left_us > MCX_LINGER_US))
        mcx_join_call(model, leg, mcx_call_new(model, at), at);
    if (leg->multicast && !leg->call->is.kind)
        leg->call->is.kind = MCX_CALL_GROUP;
    list_side(from);
    return leg->call;
}

static void add_party(mcx_model *model, mcx_call_state *call, mcx_party party)
{
    bool new_user = party.user && mcx_enter(model, MCX_CALL_HAS_USER, call, (uintptr_t)party.user, call);
    bool new_address = party.address.address_len != 0 &&
                       mcx_enter(model, MCX_CALL_HAS_ADDRESSES, call,
                                 mcx_host_number(&party.address) ^ (uintptr_t)party.user, call);

    if (new_user || new_address)
        g_array_append_val(call->is.parties, party);
}

void mcx_list_parties(mcx_model *model, mcx_call_state *call)
{
    for (guint i = 0; i < call->sides->len; i++) {
        const mcx_side *side = call->sides->pdata[i];
        bool is_server = side->is.role == MCX_SERVER;
        mcx_endpoint address = mcx_host_of(side->host.address_len ? &side->host : &side->signalling);

        add_party(model, call,
                  (mcx_party){ is_server ? NULL : side->is.user, address, side->is.role,
                               is_server ? NULL : side->is.sip_name });
    }
    add_party(model, call, (mcx_party){ .user = call->is.caller });
    add_party(model, call, (mcx_party){ .user = call->is.callee });
    for (guint i = 0; i < call->is.bursts->len; i++)
        add_party(model, call, (mcx_party){ .user = ((const mcx_burst *)call->is.bursts->pdata[i])->talker });
}
