/* What a GMK and its GUK-ID prove: who talks, in which group, and who can listen (TS 33.180 7.4.2).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/verdict.h"

static const char *without_scheme(const char *uri)
{
    const char *colon = strchr(uri, ':');

    return colon ? colon + 1 : uri;
}

/* Another spelling of a name is not another user or group. */
static bool is_same_name(const char *a, const char *b)
{
    return g_ascii_strcasecmp(without_scheme(a), without_scheme(b)) == 0;
}

/* The user of the leg that a burst came from, if signalling tells it. A link between servers has many. */
static const char *signalled_talker(const mcx_model *model, const mcx_burst_state *burst)
{
    const mcx_side *holder = burst->holder;

    if (!holder || !holder->is_identified || !mcx_is_uplink(burst->proof->carriage) ||
        !burst->proof->carriage->is_certain || burst->proof->said->relayed ||
        (holder->first_sent && holder->first_sent->purpose == MCX_SPK))
        return NULL;
    return mcx_is_sure_of(model->facts->names, holder->sip_name, holder->is.user) ? holder->is.user : NULL;
}

/* Without the talker's own leg, either the Taken or the GUK-ID may be wrong. */
void mcx_check_talker(mcx_model *model, const mcx_burst_state *burst)
{
    if (!burst->proof)
        return;

    const char *proven = burst->proof->said->talker, *signalled = signalled_talker(model, burst);
    const char *announced = burst->announcement ? burst->announcement->is.user : NULL;

    if (signalled && !is_same_name(signalled, proven)) {
        mcx_blame_side(mcx_add_finding(model, MCX_FLOOR_WRONG_TALKER, &burst->proof->is,
                                       "The device of %s protects its media with the GUK-ID of %s", signalled,
                                       proven),
                       burst->holder);
    } else if (announced && !mcx_is_anonymous(announced) && !is_same_name(announced, proven)) {
        mcx_finding_state *finding = mcx_add_finding(
            model, MCX_FLOOR_WRONG_TALKER, &burst->announcement->is,
            "The Floor Taken names %s, while the GUK-ID in frame %u proves %s%s", announced,
            burst->proof->is.origin.frame, proven,
            signalled ? "" : ". The talker's signalling would show which of the two is wrong");

        finding->is.blame = signalled ? MCX_BLAME_SERVER : MCX_BLAME_OPEN;
    }
}

static bool is_for_group(const mcx_key_facts *key, const char *group)
{
    MCX_EACH_POINTER (const char, each, key->groups) {
        if (is_same_name(each, group))
            return true;
    }
    return !key->groups;
}

static void check_group(mcx_model *model, const mcx_media_event *run)
{
    const mcx_call_state *call = (const mcx_call_state *)run->is.call;
    const mcx_burst_state *burst = run->carriage->burst;
    const mcx_key_facts *key = mcx_facts_of_key(model->facts, run->said->key_id);
    const char *talker = burst->holder && burst->holder->is.user ? burst->holder->is.user : burst->is.talker;

    if (!call->is.group || call->may_be_regrouped || model->has_regroup ||
        run->said->protection != MCX_SENT_OPENED || run->carriage->from != burst->source ||
        !run->carriage->is_certain || is_for_group(key, call->is.group) ||
        !mcx_is_first_in_call(model, &call->is, MCX_KEY_WRONG_GROUP, talker))
        return;

    mcx_finding_state *finding = mcx_add_finding(model, MCX_KEY_WRONG_GROUP, &run->is,
                                                 "%s talks in %s under GMK %08x, whose parameters name %s",
                                                 talker ? talker : "A participant", call->is.group,
                                                 run->said->key_id, (const char *)key->groups->pdata[0]);

    finding->is.blame = MCX_BLAME_CLIENT;
    finding->is.culprit = talker;
}

/* A key may be older than the capture. It is not if another member got it after this one's first delivery,
 * and a device that signs in fetches all of its keys. */
static bool would_show_delivery(const mcx_model *model, const mcx_side *listener,
                                const mcx_received_keys *received, const mcx_media_event *run)
{
    const mcx_procedure *sign_in = mcx_look_up(model, MCX_SIGN_IN_BY_USER, listener->is.user, 0);
    int64_t delivered_us = mcx_facts_of_key(model->facts, run->said->key_id)->delivered_us;

    return received->first_us <= mcx_time_of_event(run) &&
           (delivered_us >= received->first_us || (sign_in && sign_in->start.time_us <= received->first_us));
}

static void check_delivery(mcx_model *model, const mcx_media_event *run)
{
    const mcx_side *listener = run->carriage->from->peer;
    uint32_t key_id = run->said->key_id;

    if (!listener || listener->is.role != MCX_PARTICIPANT || !listener->is.user || !run->carriage->is_certain)
        return;

    const mcx_received_keys *received =
        mcx_keys_received_by(model->facts, listener->is.user,
                             listener->signalling.address_len ? &listener->signalling : &listener->host);

    if (!received || g_hash_table_contains(received->key_ids, GUINT_TO_POINTER(key_id)) ||
        mcx_look_up(model, MCX_USER_HAS_KEY, listener->is.user, key_id) ||
        !would_show_delivery(model, listener, received, run))
        return;

    bool is_proven =
        !mcx_is_lossy(model, listener) &&
        !mcx_may_lack_sip(model, &received->from, &received->to, received->first_us, mcx_time_of_event(run));
    mcx_finding kind = is_proven ? MCX_KEY_NOT_DELIVERED : MCX_CAPTURE_INCONCLUSIVE;

    run->carriage->is_useless |= is_proven;
    run->carriage->burst->is_in_doubt |= !is_proven;
    if (!mcx_is_first_in_call(model, run->is.call, kind, listener))
        return;

    mcx_finding_state *finding = mcx_add_finding(
        model, kind, &run->is, "%s gets media under GMK %08x, which is not among the keys that it was sent%s",
        listener->is.user, key_id, is_proven ? "" : ". But packets are lost on its link");

    finding->is.blame = is_proven ? MCX_BLAME_SERVER : MCX_BLAME_CAPTURE;
    finding->is.victim = listener->is.user;
}

static bool is_under_gmk(const mcx_media_event *run)
{
    return run->is.kind == MCX_EVENT_MEDIA && run->said->has_key_id &&
           mcx_purpose_of(run->said->key_id) == MCX_GMK;
}

void mcx_check_group_keys(mcx_model *model)
{
    MCX_EACH_POINTER (const mcx_media_event, run, model->events) {
        if (is_under_gmk(run) && mcx_is_uplink(run->carriage))
            mcx_enter(model, MCX_USER_HAS_KEY, run->carriage->from->is.user, run->said->key_id, model);
    }
    MCX_EACH_POINTER (const mcx_media_event, run, model->events) {
        if (is_under_gmk(run)) {
            check_group(model, run);
            check_delivery(model, run);
        }
    }
}
