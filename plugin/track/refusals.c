/* Requests that were refused or never answered, and the calls that they would have set up.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/verdict.h"

/* Seven transmissions take 31.5 s, and the one before the last comes after half of that (RFC 3261 17.1.1.2).
 */
#define GAVE_UP_US MCX_MS(15000)

enum {
    REQUEST_TERMINATED = 487
};

void mcx_note_orphan(mcx_model *model, const mcx_sip_event *response)
{
    const mcx_origin *origin = &response->is.origin;
    const mcx_link *link = mcx_link_between(model->facts->links, &origin->src, &origin->dst);
    mcx_span *span = mcx_look_up(model, MCX_ORPHANS, link, 0);

    if (!span) {
        mcx_enter(model, MCX_ORPHANS, link, 0, span = mcx_pool_new(&model->pool, mcx_span));
        span->from_us = origin->time_us;
    }
    span->to_us = origin->time_us;
}

bool mcx_has_orphans(const mcx_model *model, const mcx_link *link, int64_t from_us, int64_t to_us)
{
    const mcx_span *orphans = mcx_look_up(model, MCX_ORPHANS, link, 0);

    return orphans && orphans->from_us <= to_us && orphans->to_us >= from_us;
}

bool mcx_may_lack_sip(const mcx_model *model, const mcx_endpoint *a, const mcx_endpoint *b, int64_t from_us,
                      int64_t to_us)
{
    const mcx_link *link = mcx_link_between(model->facts->links, a, b);

    return link->lost > 0 || mcx_has_orphans(model, link, from_us, to_us);
}

bool mcx_is_refusal(const mcx_model *model, const mcx_sip_event *response)
{
    const mcx_sip_message *said = &response->said;
    const mcx_sip_event *last =
        mcx_look_up(model, MCX_LAST_REQUEST, said->from, (uintptr_t)said->cseq_method);

    if (!mcx_is_challenge(said->status))
        return said->status >= 400;
    return last && last->said.call_id == said->call_id && last->said.cseq == said->cseq &&
           !mcx_may_lack_sip(model, &said->origin.src, &said->origin.dst, said->origin.time_us,
                             said->origin.time_us + MCX_RETRY_US) &&
           model->newest_us - said->origin.time_us >= MCX_RETRY_US;
}

static void blame_party(mcx_finding_state *finding, const mcx_party *party, const mcx_party *other)
{
    finding->is.blame = party->role == MCX_SERVER        ? MCX_BLAME_SERVER
                        : party->role == MCX_PARTICIPANT ? MCX_BLAME_CLIENT
                                                         : MCX_BLAME_OPEN;
    finding->is.culprit = party->role == MCX_PARTICIPANT ? party->user : NULL;
    finding->is.victim = other->role == MCX_SERVER ? NULL : other->user;
}

void mcx_report_refusal(mcx_model *model, mcx_finding finding, const char *request,
                        const mcx_sip_event *response)
{
    const char *warning = response->is.summary;

    blame_party(mcx_add_finding(model, finding, &response->is, "%s, and is refused with %u%s%s", request,
                                response->said.status, warning ? ", " : "", warning ? warning : ""),
                response->is.sender, response->is.receiver);
}

/* A sender that repeats its request shows that no answer has reached it. Else the other end must be seen to
 * live on, on a link that loses nothing. */
mcx_finding_state *mcx_report_silence(mcx_model *model, mcx_finding finding, const char *text,
                                      const mcx_sip_event *first, const mcx_sip_event *last)
{
    const mcx_origin *origin = &first->is.origin;
    const mcx_link *link = mcx_link_between(model->facts->links, &origin->src, &origin->dst);
    bool is_alive =
        link->heard_us[mcx_direction_on(link, &origin->dst)] - origin->time_us >= MCX_SIP_TIMEOUT_US;
    bool was_repeated = mcx_time_of_event(last) - origin->time_us >= GAVE_UP_US &&
                        MAX(model->newest_us, link->heard_us[0]) - origin->time_us >= 2 * GAVE_UP_US;

    if (!was_repeated && (!is_alive || mcx_may_lack_sip(model, &origin->src, &origin->dst, origin->time_us,
                                                        origin->time_us + MCX_SIP_TIMEOUT_US))) {
        if (model->newest_us - origin->time_us >= MCX_SIP_TIMEOUT_US &&
            link->heard_us[mcx_direction_on(link, &origin->dst)] != 0)
            mcx_add_finding(model, MCX_CAPTURE_INCONCLUSIVE, &first->is, "%s. The capture does not prove it",
                            text);
        return NULL;
    }

    mcx_finding_state *added = mcx_add_finding(model, finding, &first->is, "%s%s", text,
                                               is_alive ? "" : ". The other end may be down or out of reach");

    blame_party(added, first->is.receiver, first->is.sender);
    if (!is_alive) {
        added->is.blame = MCX_BLAME_OPEN;
        added->is.culprit = NULL;
    }
    return added;
}

static const char *request_of(const mcx_sip_event *request)
{
    return request && request->is.summary ? request->is.summary : "A call is asked for";
}

/* A server passes the refusal of a called user on to the caller, which is one refusal. */
static bool check_answer(mcx_model *model, const mcx_leg *leg, const mcx_sip_event *final)
{
    const mcx_call *call = final->is.call;
    const void *status = GUINT_TO_POINTER(final->said.status);

    if (!mcx_is_refusal(model, final) || final->said.status == REQUEST_TERMINATED)
        return false;
    if (mcx_is_first_in_call(model, call, MCX_CALL_REFUSED, status) || !call ||
        leg != ((const mcx_call_state *)call)->first_leg)
        mcx_report_refusal(model, MCX_CALL_REFUSED, request_of(leg->dialog.invite), final);
    return true;
}

static bool check_silence(mcx_model *model, const mcx_leg *leg)
{
    const mcx_dialog *dialog = &leg->dialog;
    bool has_traffic = leg->sides[0]->sent_media || leg->sides[1]->sent_media || leg->sides[0]->first_sent ||
                       leg->sides[1]->first_sent;

    return dialog->invite && dialog->is_new && !dialog->is_acknowledged && !dialog->is_cancelled &&
           !leg->ended && !has_traffic &&
           mcx_report_silence(
               model, MCX_CALL_UNANSWERED,
               mcx_model_text(model, "%s, and no final answer comes in 32 s", request_of(dialog->invite)),
               dialog->invite, dialog->last_invite);
}

/* The legs that a server starts come after the caller's, and are looked at first. */
void mcx_check_setups(mcx_model *model)
{
    for (guint i = model->legs->len; i-- > 0;) {
        const mcx_leg *leg = model->legs->pdata[i];
        const mcx_sip_event *final = leg->dialog.final;
        bool has_failed = leg->dialog.call_id && !leg->dialog.established &&
                          (final ? check_answer(model, leg, final) : check_silence(model, leg));

        if (has_failed && leg->call)
            *(leg == leg->call->first_leg ? &leg->call->is_barred : &leg->call->lacks_member) = true;
    }
    MCX_EACH_POINTER (mcx_call_state, call, model->calls) {
        if (call->refusal && call->refusal->said.cseq == call->refer_cseq &&
            mcx_is_refusal(model, call->refusal)) {
            mcx_report_refusal(model, MCX_CALL_REFUSED, "A call is asked for by REFER", call->refusal);
            call->is_barred = true;
        }
    }
}
