/* SIP dialogs (TS 24.379 clauses 8, 10 and 11), and the floor requests and grants in their SDP (TS 24.380
 * 14).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/model.h"

static bool is_method(const mcx_sip_message *said, const char *method)
{
    return g_strcmp0(said->method, method) == 0;
}

static bool is_group_session(const mcx_sip_message *said)
{
    static const char *const group_types[] = { "prearranged", "chat", "adhoc", NULL };
    const mcx_call_info *info = &said->info;

    if (info->session_type)
        return g_strv_contains(group_types, info->session_type);
    if (info->request_type)
        return strstr(info->request_type, "group") != NULL;
    /* Without a type the form tells: a client names a group as its target, and users in a list. */
    return said->method && info->request_uri && info->request_uri != said->to && !info->called_party &&
           !info->calling_user;
}

/* One server's request to another for a group is like a client's. */
static bool calls_a_user(const mcx_model *model, const mcx_sip_message *said)
{
    return said->method && mcx_is_from_server(model->facts->names, said) &&
           (said->info.calling_group || !is_group_session(said) || !said->info.request_uri ||
            said->info.request_uri == said->to);
}

const char *mcx_user_named(const mcx_model *model, const mcx_sip_message *said, const char *sip_name)
{
    const char *id = mcx_id_of(model->facts->names, sip_name, said->service, said->origin.frame);

    return id ? id : sip_name;
}

/* What a request says about its call. One that a server sends names the calling user. */
static mcx_call names_in(const mcx_model *model, const mcx_sip_event *event)
{
    const mcx_sip_message *said = &event->said;
    const mcx_call_info *info = &said->info;
    mcx_call names = { .caller = info->calling_user, .group = info->calling_group, .service = said->service };

    if (event->description && event->description->service)
        names.service = event->description->service;
    if (!names.group && is_group_session(said) && !calls_a_user(model, said))
        names.group = info->request_uri;
    if (names.group || is_group_session(said)) {
        names.kind = g_strcmp0(info->broadcast, "true") == 0 ? MCX_CALL_BROADCAST : MCX_CALL_GROUP;
    } else if (info->session_type || info->called_party || info->request_type) {
        names.kind = MCX_CALL_PRIVATE;
        names.callee = info->called_party ? info->called_party : info->request_uri;
    } else if (g_strcmp0(info->key_kind, "PCK") == 0 && said->method) {
        names = (mcx_call){ .service = names.service,
                            .kind = MCX_CALL_PRIVATE,
                            .caller = info->key_from,
                            .callee = info->key_to };
    }
    if (!names.caller && names.kind && !calls_a_user(model, said))
        names.caller = mcx_user_named(model, said, said->from);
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

/* One end is a server, unless the request goes straight to the user whom it calls. Where the XML does not
 * tell which, floor control will. */
static void name_sides(mcx_model *model, mcx_leg *leg, const mcx_sip_message *said, const mcx_call *names)
{
    bool is_direct = names->callee && names->callee == mcx_user_named(model, said, said->to);
    bool from_caller = names->caller && names->caller == mcx_user_named(model, said, said->from);

    if (calls_a_user(model, said) && !(is_direct && from_caller && !said->info.calling_user)) {
        mcx_identify_side(model, leg->sides[1], said->to,
                          said->info.request_uri != names->group ? said->info.request_uri : NULL);
        if (!leg->sides[0]->is.role)
            mcx_assume_role(leg->sides[0], MCX_SERVER);
        return;
    }
    mcx_identify_side(model, leg->sides[0], said->from, said->info.calling_user);
    if (!names->kind || is_direct || !mcx_is_from_client(model->facts->names, said))
        mcx_identify_side(model, leg->sides[1], said->to, NULL);
    else if (!leg->sides[0]->is.role)
        mcx_assume_role(leg->sides[0], MCX_PARTICIPANT);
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
    name_sides(model, leg, said, names);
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

/* The call that a client has just asked for, and whose caller is known by a SIP name alone, gets its caller
 * from the server's onward INVITE. */
static mcx_call_state *called_onward(mcx_model *model, mcx_call_state *call, const mcx_sip_message *said,
                                     const mcx_call *names)
{
    mcx_call_state *asked =
        call || !names->callee ? call : mcx_look_up(model, MCX_CALL_BY_USERS, NULL, (uintptr_t)names->callee);
    const mcx_leg *first = asked ? asked->first_leg : NULL;

    if (!first || !said->info.calling_user || asked->open_legs != 1 || first->ended ||
        first->sides[0]->is_identified || first->sides[0]->is.role != MCX_PARTICIPANT ||
        said->origin.time_us - asked->is.start.time_us > MCX_LINGER_US)
        return call;
    mcx_name_side(model, first->sides[0], said->info.calling_user, MCX_BY_SERVER);
    asked->is.caller = said->info.calling_user;
    return asked;
}

static void start_call(mcx_model *model, mcx_leg *leg, const mcx_sip_event *event, const mcx_call *names)
{
    mcx_moment at = mcx_moment_of(&event->said.origin);
    mcx_call_state *running = call_in_progress(model, leg, event);
    mcx_call_state *call =
        called_onward(model, mcx_call_named(model, names, at.time_us), &event->said, names);

    if (!call)
        call = running && !names->kind ? running : mcx_call_new(model, at);
    if (call->is.start.frame == at.frame) {
        call->is.start_seen = leg->dialog.is_new;
        call->first_leg = leg;
        if (names->callee)
            mcx_enter(model, MCX_CALL_BY_USERS, NULL, (uintptr_t)names->callee, call);
    }
    call->is_ambient |=
        event->said.info.session_type && g_str_has_prefix(event->said.info.session_type, "ambient");
    call->may_be_regrouped |= g_strcmp0(event->said.info.session_type, "adhoc") == 0;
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
        (is_first && offerer->floor.burst &&
         (offerer->floor.burst->is.grant.frame != 0 || mcx_is_over(offerer->floor.burst))))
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
    for (size_t i = 0; i < event->description->count; i++) {
        const mcx_media_line *line = &event->description->lines[i];

        leg->sides[sender]->was_on_hold |=
            line->kind == MCX_MEDIA_AUDIO && !(line->sends && line->receives && line->endpoint.port != 0);
    }
    if (!event->first)
        g_ptr_array_add(leg->sides[sender]->descriptions, (gpointer)event->description);
    mcx_route_session(model, leg, mcx_moment_of(&event->said.origin));
    mcx_note_data_session(model, leg->sides[sender], event);
    if (is_answer)
        apply_answer(model, leg, event);
    else if (!same_exchange || dialog->offerer != sender)
        apply_offer(leg, sender, event);
}

static void note_result(mcx_call_state *call, const mcx_sip_message *response)
{
    if (call && (call->is.sip_status == 0 || mcx_is_challenge(call->is.sip_status))) {
        call->is.sip_status = response->status;
        call->is.warning = response->warning;
    }
}

static void apply_final_response(mcx_leg *leg, const mcx_sip_event *event)
{
    const mcx_sip_message *said = &event->said;

    bool is_for_invite = said->cseq_method
                             ? strcmp(said->cseq_method, "INVITE") == 0
                             : said->status >= 300 || event->description || leg->dialog.answered;

    if (leg->dialog.established || !leg->dialog.is_new || said->cseq != leg->dialog.invite_cseq ||
        !is_for_invite)
        return;
    if (!leg->pre_established && leg->call && leg->call->is.call_ids->pdata[0] == leg->dialog.call_id)
        note_result(leg->call, said);
    leg->dialog.final = event;
    if (said->status < 300)
        leg->dialog.established = true;
    else if (!mcx_is_challenge(said->status))
        mcx_end_leg(leg, mcx_moment_of(&said->origin));
}

static void follow_setup(mcx_dialog *dialog, const mcx_sip_event *event)
{
    const mcx_sip_message *said = &event->said;

    if (is_method(said, "INVITE") && (!dialog->invite || said->cseq > dialog->invite_cseq)) {
        dialog->invite = event;
        dialog->invite_cseq = said->cseq;
        dialog->final = NULL;
        dialog->is_acknowledged = false;
    }
    if (is_method(said, "INVITE"))
        dialog->last_invite = event;
    dialog->is_cancelled |= is_method(said, "CANCEL");
    dialog->is_acknowledged |= is_method(said, "ACK") && said->cseq == dialog->invite_cseq;
}

static void apply_to_dialog(mcx_model *model, mcx_leg *leg, mcx_sip_event *event, const mcx_call *names)
{
    const mcx_sip_message *said = &event->said;
    mcx_moment at = mcx_moment_of(&said->origin);
    unsigned sender = sender_of(leg, said);
    mcx_call_state *call = leg->left && leg->pre_established ? NULL : leg->call;

    leg->sides[sender]->heard = true;
    leg->last_us = MAX(leg->last_us, at.time_us);
    if (sender == 0 && !leg->dialog.established)
        follow_setup(&leg->dialog, event);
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
    if (leg->dialog.invite && said->cseq <= leg->dialog.invite_cseq &&
        (sender == 0) == (said->method != NULL))
        event->is.procedure_kind = "call";
}

/* The answer to a REFER, and whatever else follows in its dialog. */
static void apply_to_refer(mcx_call_state *call, mcx_sip_event *event)
{
    const mcx_sip_message *said = &event->said;

    if (said->status >= 200)
        note_result(call, said);
    if (said->status >= 400 && said->status == call->is.sip_status)
        call->refusal = event;
    if (call->is.sip_status >= 300 && !mcx_is_challenge(call->is.sip_status) && call->open_legs == 0)
        call->is.end_seen = true;
    mcx_extend_call(call, mcx_moment_of(&said->origin));
    event->is.call = &call->is;
    event->is.procedure_kind = "call";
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
    mcx_call names = names_in(model, event);
    mcx_leg *leg = mcx_look_up(model, MCX_LEG_BY_CALL_ID, said->call_id, 0);
    mcx_call_state *referred = mcx_look_up(model, MCX_CALL_BY_REFER, said->call_id, 0);

    event->leg = NULL;
    event->is.title = said->method
                          ? said->method
                          : mcx_model_text(model, "%u%s%s", said->status, said->cseq_method ? " to " : "",
                                           said->cseq_method ? said->cseq_method : "");
    event->is.user = mcx_user_named(model, said, said->method ? said->from : said->to);
    event->is.repeats = event->first ? event->first->is.origin.frame : 0;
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
