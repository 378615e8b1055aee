/* SIP dialogs (TS 24.379 clauses 8, 10 and 11), and the floor requests and grants in their SDP (TS 24.380
 * 14). SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

static bool is_method(const mcx_sip_event *event, const char *method)
{
    return g_strcmp0(event->method, method) == 0;
}

/* What a request says about its call. One that a server sends names the calling user. */
static mcx_call names_in(const mcx_sip_entry *entry)
{
    static const char *const group_types[] = { "prearranged", "chat", "adhoc", NULL };
    const mcx_sip_event *event = &entry->event;
    bool group_session = event->session_type && g_strv_contains(group_types, event->session_type);
    mcx_call names = { .caller = event->calling_user, .group = event->calling_group };

    if (entry->description)
        names.service = entry->description->service;
    if (!names.group && group_session && !event->calling_user)
        names.group = event->request_uri;
    if (names.group || group_session) {
        names.kind = MCX_CALL_GROUP;
    } else if (event->session_type || event->called_party) {
        names.kind = MCX_CALL_PRIVATE;
        names.callee = event->called_party ? event->called_party : event->request_uri;
    }
    if (!names.caller && names.kind)
        names.caller = event->from;
    return names;
}

/* Side 0 sent the first request. The hosts decide only where the URIs cannot, as a proxy may be in between.
 */
static unsigned sender_of(const mcx_leg *leg, const mcx_sip_event *event)
{
    if (event->from == event->to)
        return !mcx_same_host(&event->origin.src, &leg->sides[0]->signalling);
    return (event->from == leg->dialog.from) != (event->method != NULL);
}

/* One end is a server. Where the XML does not tell which, floor control will. */
static void name_sides(mcx_leg *leg, const mcx_sip_event *event, const mcx_call *names)
{
    if (event->calling_user && event->calling_user != event->from) {
        leg->sides[1]->user = event->request_uri ? event->request_uri : event->to;
    } else {
        leg->sides[0]->user = event->from;
        leg->sides[1]->user = names->kind && !event->calling_user ? NULL : event->to;
    }
}

static mcx_leg *start_dialog(mcx_model *model, const mcx_sip_entry *entry, const mcx_call *names)
{
    const mcx_sip_event *event = &entry->event;
    mcx_leg *leg = mcx_leg_new(model, false, event->origin.time_us);
    unsigned sender = event->method ? 0 : 1;

    leg->signalled = true;
    leg->service = names->service;
    leg->pre_established = g_hash_table_contains(model->hints->sessions, GUINT_TO_POINTER(leg->seed));
    leg->dialog = (mcx_dialog){ .call_id = event->call_id, .from = event->from };
    /* A re-INVITE has a higher CSeq than the first, and as a rule does not name the call again. */
    leg->dialog.is_new = is_method(event, "INVITE") && (names->kind || event->cseq <= 1);
    leg->sides[sender]->signalling = event->origin.src;
    leg->sides[!sender]->signalling = event->origin.dst;
    name_sides(leg, event, names);
    mcx_enter(model, MCX_LEG_BY_CALL_ID, event->call_id, 0, leg);
    if (!names->kind)
        mcx_enter(model, MCX_LEG_BY_USER, event->from, 0, leg);
    return leg;
}

/* A dialog that appears amid traffic between its hosts is older than the capture, and so is its call. */
static mcx_talk *call_in_progress(const mcx_model *model, mcx_leg *leg, const mcx_sip_entry *entry)
{
    mcx_origin flow = entry->event.origin;
    const mcx_leg *earlier = mcx_unsignalled_leg(model, &flow);

    if (!earlier && entry->description && entry->description->control) {
        flow.src = entry->description->control->endpoint;
        earlier = mcx_unsignalled_leg(model, &flow);
    }
    if (!earlier)
        return NULL;
    if (flow.time_us - earlier->media_us <= MCX_SILENCE_US)
        leg->dialog.is_new = false;
    return leg->dialog.is_new || earlier->crowded ? NULL : earlier->call;
}

static void start_call(mcx_model *model, mcx_leg *leg, const mcx_sip_entry *entry, const mcx_call *names)
{
    mcx_moment at = mcx_moment_of(&entry->event.origin);
    mcx_talk *running = call_in_progress(model, leg, entry);
    mcx_talk *call = mcx_call_named(model, names, at.time_us);

    if (!call)
        call = running && !names->kind ? running : mcx_call_new(model, at);
    if (call->is.start.frame == at.frame)
        call->is.start_seen = leg->dialog.is_new;
    mcx_join_call(model, leg, call, at);
}

static void apply_offer(mcx_leg *leg, unsigned sender, const mcx_sip_entry *entry)
{
    mcx_side *side = leg->sides[sender];

    leg->dialog.offerer = sender;
    leg->dialog.cseq = entry->event.cseq;
    leg->dialog.has_offer = true;
    leg->dialog.answered = false;
    if (entry->description->floor.implicit_request && entry->event.method && leg->call) {
        mcx_request_floor(side, NULL, mcx_moment_of(&entry->event.origin));
        if (side->role == MCX_ROLE_UNKNOWN && !entry->event.calling_user)
            mcx_assume_role(side, MCX_PARTICIPANT);
    }
}

/* The first answer of a new dialog fixes where floor control starts from (TS 24.380 6.2.4.2). */
static void start_floor_control(mcx_leg *leg, const mcx_description *answer, mcx_moment at)
{
    const mcx_description *offer = leg->sides[leg->dialog.offerer]->description;

    if (!offer->control || !answer->control || offer->floor.no_floor_control ||
        answer->floor.no_floor_control || leg->service != MCX_SERVICE_MCPTT ||
        at.time_us - leg->media_us <= MCX_SILENCE_US)
        return;
    for (size_t i = 0; i < G_N_ELEMENTS(leg->sides); i++) {
        mcx_floor *floor = &leg->sides[i]->floor;

        if (floor->state == MCX_FLOOR_UNKNOWN)
            mcx_reset_floor(leg->sides[i], MCX_NO_PERMISSION, at);
        else if (floor->state == MCX_PENDING && !floor->requested_by)
            floor->proven = true;
    }
}

static void apply_answer(mcx_model *model, mcx_leg *leg, const mcx_sip_entry *entry)
{
    const mcx_floor_options *options = &entry->description->floor;
    mcx_side *offerer = leg->sides[leg->dialog.offerer];
    mcx_moment at = mcx_moment_of(&entry->event.origin);
    bool is_first = leg->dialog.is_new && !leg->dialog.established;

    if (is_first && !leg->dialog.answered)
        start_floor_control(leg, entry->description, at);
    leg->dialog.answered = true;
    /* Later SDP may repeat mc_granted without meaning it, and so may a 200 that is sent again. */
    if (!options->granted || !leg->call || leg->left || offerer->floor.state == MCX_HOLDING ||
        !(is_first || (offerer->floor.state == MCX_PENDING && !offerer->floor.requested_by)) ||
        (is_first && offerer->floor.turn && offerer->floor.turn->is.grant.frame != 0))
        return;
    if (offerer->role == MCX_ROLE_UNKNOWN)
        mcx_assume_role(offerer, MCX_PARTICIPANT);
    mcx_identify_turn(model, mcx_grant_floor(model, offerer, NULL, at),
                      &(mcx_identity){ NULL, options->has_ssrc, options->ssrc });
}

static void apply_description(mcx_model *model, mcx_leg *leg, unsigned sender, const mcx_sip_entry *entry)
{
    const mcx_dialog *dialog = &leg->dialog;
    bool same_exchange = dialog->has_offer && dialog->cseq == entry->event.cseq;
    bool is_answer =
        dialog->has_offer && dialog->offerer != sender &&
        (entry->event.method ? is_method(&entry->event, "ACK") || is_method(&entry->event, "PRACK")
                             : same_exchange);

    if (!leg->service)
        leg->service = entry->description->service;
    leg->sides[sender]->description = entry->description;
    mcx_route_session(model, leg, mcx_moment_of(&entry->event.origin));
    if (is_answer)
        apply_answer(model, leg, entry);
    else if (!same_exchange || dialog->offerer != sender)
        apply_offer(leg, sender, entry);
}

/* After these the request is sent again, with credentials or another session timer. */
static bool is_challenge(unsigned status)
{
    return status == 401 || status == 407 || status == 422;
}

static void note_result(mcx_talk *call, unsigned status)
{
    if (call && (call->is.sip_status == 0 || is_challenge(call->is.sip_status)))
        call->is.sip_status = status;
}

static void apply_final_response(mcx_leg *leg, const mcx_sip_entry *entry)
{
    const mcx_sip_event *event = &entry->event;

    /* Without the method of the CSeq, only its SDP tells the 200 of an INVITE from that of a CANCEL or PRACK.
     */
    if (leg->dialog.established || !leg->dialog.is_new || event->cseq != leg->dialog.invite_cseq ||
        (event->status < 300 && !entry->description && !leg->dialog.answered))
        return;
    if (!leg->pre_established && leg->call && leg->call->is.call_ids->pdata[0] == leg->dialog.call_id)
        note_result(leg->call, event->status);
    if (event->status < 300)
        leg->dialog.established = true;
    else if (!is_challenge(event->status))
        mcx_end_leg(leg, mcx_moment_of(&event->origin));
}

static void apply_to_dialog(mcx_model *model, mcx_leg *leg, const mcx_sip_entry *entry, const mcx_call *names)
{
    const mcx_sip_event *event = &entry->event;
    mcx_moment at = mcx_moment_of(&event->origin);
    unsigned sender = sender_of(leg, event);
    mcx_talk *call = leg->left && leg->pre_established ? NULL : leg->call;

    leg->sides[sender]->heard = true;
    leg->last_us = MAX(leg->last_us, at.time_us);
    if (is_method(event, "INVITE") && sender == 0 && !leg->dialog.established)
        leg->dialog.invite_cseq = event->cseq;
    if (entry->description && !leg->ended && event->status < 300)
        apply_description(model, leg, sender, entry);
    if (event->status >= 200)
        apply_final_response(leg, entry);
    if (is_method(event, "BYE"))
        mcx_end_leg(leg, at);
    if (call) {
        mcx_extend_call(call, at);
        mcx_name_call(model, call, event->method ? names : &(mcx_call){ .service = leg->service });
    }
    mcx_add_signal(model, at.frame,
                   &(mcx_signal){ event->call_id, event->method ? event->from : event->to, call, leg, NULL });
}

/* The answer to a REFER, and whatever else follows in its dialog. */
static void apply_to_refer(mcx_model *model, mcx_talk *call, const mcx_sip_event *event)
{
    if (event->status >= 200)
        note_result(call, event->status);
    if (call->is.sip_status >= 300 && !is_challenge(call->is.sip_status) && call->open_legs == 0)
        call->is.end_seen = true;
    mcx_extend_call(call, mcx_moment_of(&event->origin));
    mcx_add_signal(
        model, event->origin.frame,
        &(mcx_signal){ event->call_id, event->method ? event->from : event->to, call, NULL, NULL });
}

void mcx_apply_sip(mcx_model *model, const mcx_sip_entry *entry)
{
    const mcx_sip_event *event = &entry->event;
    mcx_call names = names_in(entry);
    mcx_leg *leg = mcx_look_up(model, MCX_LEG_BY_CALL_ID, event->call_id, 0);
    mcx_talk *referred = mcx_look_up(model, MCX_CALL_BY_REFER, event->call_id, 0);

    if (is_method(event, "REFER") && (entry->description || names.kind) && (!referred || leg)) {
        mcx_refer(model, entry, &names);
        return;
    }
    if (referred && (!leg || (event->status != 0 && referred->refer_cseq == event->cseq))) {
        apply_to_refer(model, referred, event);
        return;
    }
    if (leg && leg->ended && is_method(event, "INVITE") && event->cseq > leg->dialog.invite_cseq &&
        !leg->dialog.established)
        leg = NULL; /* tried again after a refusal */
    if (!leg) {
        leg = start_dialog(model, entry, &names);
        if (!leg->pre_established)
            start_call(model, leg, entry, &names);
    }
    apply_to_dialog(model, leg, entry, &names);
}
