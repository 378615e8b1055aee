/* SIP dialogs (TS 24.379 clauses 8, 10 and 11), and the floor requests and grants in their SDP (TS 24.380
 * 14). SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

static bool is_method(const mcx_sip_message *said, const char *method)
{
    return g_strcmp0(said->method, method) == 0;
}

/* What a request says about its call. One that a server sends names the calling user. */
static mcx_call names_in(const mcx_sip_event *event)
{
    static const char *const group_types[] = { "prearranged", "chat", "adhoc", NULL };
    const mcx_sip_message *said = &event->said;
    /* Without a session type the form tells: a client names a group as its target, and users in a list. */
    bool group_session = said->info.session_type
                             ? g_strv_contains(group_types, said->info.session_type)
                             : said->method && said->info.request_uri && said->info.request_uri != said->to &&
                                   !said->info.called_party && !said->info.calling_user;
    mcx_call names = { .caller = said->info.calling_user, .group = said->info.calling_group };

    if (event->description)
        names.service = event->description->service;
    if (!names.group && group_session && !said->info.calling_user)
        names.group = said->info.request_uri;
    if (names.group || group_session) {
        names.kind = MCX_CALL_GROUP;
    } else if (said->info.session_type || said->info.called_party) {
        names.kind = MCX_CALL_PRIVATE;
        names.callee = said->info.called_party ? said->info.called_party : said->info.request_uri;
    }
    if (!names.caller && names.kind)
        names.caller = said->from;
    return names;
}

/* Side 0 sent the first request. The hosts decide only where the URIs cannot, as a proxy may be in between.
 */
static unsigned sender_of(const mcx_leg *leg, const mcx_sip_message *said)
{
    if (said->from == said->to)
        return !mcx_same_host(&said->origin.src, &leg->sides[0]->signalling);
    return (said->from == leg->dialog.from) != (said->method != NULL);
}

/* One end is a server. Where the XML does not tell which, floor control will. */
static void name_sides(mcx_leg *leg, const mcx_sip_message *said, const mcx_call *names)
{
    if (said->info.calling_user && said->info.calling_user != said->from) {
        leg->sides[1]->is.user = said->info.request_uri ? said->info.request_uri : said->to;
    } else {
        leg->sides[0]->is.user = said->from;
        leg->sides[1]->is.user = names->kind && !said->info.calling_user ? NULL : said->to;
    }
}

static mcx_leg *start_dialog(mcx_model *model, const mcx_sip_event *event, const mcx_call *names)
{
    const mcx_sip_message *said = &event->said;
    mcx_leg *leg = mcx_leg_new(model, false, said->origin.time_us);
    unsigned sender = said->method ? 0 : 1;

    leg->signalled = true;
    leg->service = names->service;
    leg->pre_established = g_hash_table_contains(model->hindsight->sessions, GUINT_TO_POINTER(leg->seed));
    leg->dialog = (mcx_dialog){ .call_id = said->call_id, .from = said->from };
    /* A re-INVITE has a higher CSeq than the first, and as a rule does not name the call again. */
    leg->dialog.is_new = is_method(said, "INVITE") && (names->kind || said->cseq <= 1);
    leg->sides[sender]->signalling = said->origin.src;
    leg->sides[!sender]->signalling = said->origin.dst;
    name_sides(leg, said, names);
    mcx_enter(model, MCX_LEG_BY_CALL_ID, said->call_id, 0, leg);
    if (!names->kind)
        mcx_enter(model, MCX_LEG_BY_USER, said->from, 0, leg);
    return leg;
}

/* A dialog that appears amid traffic between its hosts is older than the capture, and so is its call. */
static mcx_call_state *call_in_progress(const mcx_model *model, mcx_leg *leg, const mcx_sip_event *event)
{
    mcx_origin flow = event->said.origin;
    const mcx_leg *earlier = mcx_unsignalled_leg(model, &flow);

    if (!earlier && event->description && event->description->control) {
        flow.src = event->description->control->endpoint;
        earlier = mcx_unsignalled_leg(model, &flow);
    }
    if (!earlier)
        return NULL;
    if (flow.time_us - earlier->media_us <= MCX_SILENCE_US)
        leg->dialog.is_new = false;
    return leg->dialog.is_new || earlier->crowded ? NULL : earlier->call;
}

static void start_call(mcx_model *model, mcx_leg *leg, const mcx_sip_event *event, const mcx_call *names)
{
    mcx_moment at = mcx_moment_of(&event->said.origin);
    mcx_call_state *running = call_in_progress(model, leg, event);
    mcx_call_state *call = mcx_call_named(model, names, at.time_us);

    if (!call)
        call = running && !names->kind ? running : mcx_call_new(model, at);
    if (call->is.start.frame == at.frame)
        call->is.start_seen = leg->dialog.is_new;
    mcx_join_call(model, leg, call, at);
}

static void apply_offer(mcx_leg *leg, unsigned sender, const mcx_sip_event *event)
{
    mcx_side *side = leg->sides[sender];

    leg->dialog.offerer = sender;
    leg->dialog.cseq = event->said.cseq;
    leg->dialog.has_offer = true;
    leg->dialog.answered = false;
    if (event->description->floor.implicit_request && event->said.method && leg->call) {
        mcx_request_floor(side, NULL, mcx_moment_of(&event->said.origin));
        if (side->is.role == MCX_ROLE_UNKNOWN && !event->said.info.calling_user)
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

static void apply_answer(mcx_model *model, mcx_leg *leg, mcx_sip_event *event)
{
    const mcx_floor_options *options = &event->description->floor;
    mcx_side *offerer = leg->sides[leg->dialog.offerer];
    mcx_moment at = mcx_moment_of(&event->said.origin);
    bool is_first = leg->dialog.is_new && !leg->dialog.established;

    if (is_first && !leg->dialog.answered)
        start_floor_control(leg, event->description, at);
    leg->dialog.answered = true;
    /* Later SDP may repeat mc_granted without meaning it, and so may a 200 that is sent again. */
    if (!options->granted || !leg->call || leg->left || offerer->floor.state == MCX_HOLDING ||
        !(is_first || (offerer->floor.state == MCX_PENDING && !offerer->floor.requested_by)) ||
        (is_first && offerer->floor.burst && offerer->floor.burst->is.grant.frame != 0))
        return;
    if (offerer->is.role == MCX_ROLE_UNKNOWN)
        mcx_assume_role(offerer, MCX_PARTICIPANT);

    mcx_burst_state *burst = mcx_grant_floor(model, offerer, NULL, at);

    mcx_identify_burst(model, burst, &(mcx_talker_id){ NULL, options->has_ssrc, options->ssrc });
    event->is.burst = &burst->is;
}

static void apply_description(mcx_model *model, mcx_leg *leg, unsigned sender, mcx_sip_event *event)
{
    const mcx_dialog *dialog = &leg->dialog;
    bool same_exchange = dialog->has_offer && dialog->cseq == event->said.cseq;
    bool is_answer = dialog->has_offer && dialog->offerer != sender &&
                     (event->said.method ? is_method(&event->said, "ACK") || is_method(&event->said, "PRACK")
                                         : same_exchange);

    if (!leg->service)
        leg->service = event->description->service;
    leg->sides[sender]->description = event->description;
    mcx_route_session(model, leg, mcx_moment_of(&event->said.origin));
    if (is_answer)
        apply_answer(model, leg, event);
    else if (!same_exchange || dialog->offerer != sender)
        apply_offer(leg, sender, event);
}

/* After these the request is sent again, with credentials or another session timer. */
static bool is_challenge(unsigned status)
{
    return status == 401 || status == 407 || status == 422;
}

static void note_result(mcx_call_state *call, unsigned status)
{
    if (call && (call->is.sip_status == 0 || is_challenge(call->is.sip_status)))
        call->is.sip_status = status;
}

static void apply_final_response(mcx_leg *leg, const mcx_sip_event *event)
{
    const mcx_sip_message *said = &event->said;

    /* Without the method of the CSeq, only its SDP tells the 200 of an INVITE from that of a CANCEL or PRACK.
     */
    if (leg->dialog.established || !leg->dialog.is_new || said->cseq != leg->dialog.invite_cseq ||
        (said->status < 300 && !event->description && !leg->dialog.answered))
        return;
    if (!leg->pre_established && leg->call && leg->call->is.call_ids->pdata[0] == leg->dialog.call_id)
        note_result(leg->call, said->status);
    if (said->status < 300)
        leg->dialog.established = true;
    else if (!is_challenge(said->status))
        mcx_end_leg(leg, mcx_moment_of(&said->origin));
}

static void apply_to_dialog(mcx_model *model, mcx_leg *leg, mcx_sip_event *event, const mcx_call *names)
{
    const mcx_sip_message *said = &event->said;
    mcx_moment at = mcx_moment_of(&said->origin);
    unsigned sender = sender_of(leg, said);
    mcx_call_state *call = leg->left && leg->pre_established ? NULL : leg->call;

    leg->sides[sender]->heard = true;
    leg->last_us = MAX(leg->last_us, at.time_us);
    if (is_method(said, "INVITE") && sender == 0 && !leg->dialog.established)
        leg->dialog.invite_cseq = said->cseq;
    if (event->description && !leg->ended && said->status < 300)
        apply_description(model, leg, sender, event);
    if (said->status >= 200)
        apply_final_response(leg, event);
    if (is_method(said, "BYE"))
        mcx_end_leg(leg, at);
    if (call) {
        mcx_extend_call(call, at);
        mcx_name_call(model, call, said->method ? names : &(mcx_call){ .service = leg->service });
    }
    mcx_sent_by(&event->is, leg->sides[sender]);
    event->is.call = call ? &call->is : NULL;
    event->leg = leg;
}

/* The answer to a REFER, and whatever else follows in its dialog. */
static void apply_to_refer(mcx_call_state *call, mcx_sip_event *event)
{
    const mcx_sip_message *said = &event->said;

    if (said->status >= 200)
        note_result(call, said->status);
    if (call->is.sip_status >= 300 && !is_challenge(call->is.sip_status) && call->open_legs == 0)
        call->is.end_seen = true;
    mcx_extend_call(call, mcx_moment_of(&said->origin));
    event->is.call = &call->is;
}

/* In a capture that starts late or has one direction, an answer may be the first that is seen. */
static bool starts_dialog(const mcx_sip_event *event)
{
    const mcx_sip_message *said = &event->said;

    return is_method(said, "INVITE") || (event->description && event->description->service &&
                                         (!said->method || is_method(said, "UPDATE")));
}

void mcx_apply_sip(mcx_model *model, mcx_sip_event *event)
{
    const mcx_sip_message *said = &event->said;
    mcx_call names = names_in(event);
    mcx_leg *leg = mcx_look_up(model, MCX_LEG_BY_CALL_ID, said->call_id, 0);
    mcx_call_state *referred = mcx_look_up(model, MCX_CALL_BY_REFER, said->call_id, 0);

    event->leg = NULL;
    event->is.title = said->method ? said->method : "Response";
    event->is.user = said->method ? said->from : said->to;
    if (is_method(said, "REFER") && (event->description || names.kind) && (!referred || leg)) {
        mcx_refer(model, event, &names);
        return;
    }
    if (referred && (!leg || (said->status != 0 && referred->refer_cseq == said->cseq))) {
        apply_to_refer(referred, event);
        return;
    }
    if (leg && leg->ended && is_method(said, "INVITE") && said->cseq > leg->dialog.invite_cseq &&
        !leg->dialog.established)
        leg = NULL; /* tried again after a refusal */
    if (!leg && !starts_dialog(event))
        return;
    if (!leg) {
        leg = start_dialog(model, event, &names);
        if (!leg->pre_established)
            start_call(model, leg, event, &names);
    }
    apply_to_dialog(model, leg, event, &names);
}
