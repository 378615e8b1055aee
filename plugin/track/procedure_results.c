/* Decides the result of each procedure, once the whole capture is known.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/procedures.h"

enum {
    PARTLY_REFUSED = 149 /* TS 24.379 4.4.2: an INFO will say which part */
};

/* The procedures of one request share one finding. */
static bool is_news(mcx_model *model, const mcx_sip_event *event)
{
    return mcx_is_first_in_call(model, NULL, MCX_PROCEDURE_REFUSED, event);
}

static void refuse(mcx_model *model, mcx_procedure_state *procedure, const mcx_sip_event *by)
{
    mcx_procedure *is = &procedure->is;

    is->result = MCX_REFUSED;
    is->warning = by->said.warning;
    if (by->said.method) {
        mcx_finding_state *finding = mcx_add_finding(model, MCX_PROCEDURE_REFUSED, &by->is,
                                                     "%s, and the NOTIFY says otherwise", is->summary);

        finding->is.blame = MCX_BLAME_SERVER;
        finding->is.victim = is->user;
        return;
    }
    is->sip_status = by->said.status;
    if (by != procedure->final && procedure->row->decider == MCX_BY_REGISTRAR)
        is->remark = mcx_model_text(model, "frame %u shows that the server does not know the user",
                                    by->is.origin.frame);
    else if (is_news(model, by))
        mcx_report_refusal(model, MCX_PROCEDURE_REFUSED, is->summary, by);
}

/* Over UDP a request is sent again until it is answered (RFC 3261 17.1.2.2). */
static bool report_silence(mcx_model *model, const mcx_procedure_state *procedure)
{
    const mcx_sip_event *request = procedure->request;
    bool may_be_answered = request->said.is_over_udp && procedure->last_try == request &&
                           strcmp(request->said.method, "INVITE") != 0;
    const char *text = mcx_model_text(
        model, "%s, and no final answer comes in 32 s%s", procedure->is.summary,
        may_be_answered ? ". The request is not repeated, so the capture may have missed one" : "");
    mcx_finding_state *finding =
        mcx_report_silence(model, MCX_PROCEDURE_UNANSWERED, text, request, procedure->last_try);

    if (finding && may_be_answered) {
        finding->is.blame = MCX_BLAME_OPEN;
        finding->is.culprit = NULL;
    }
    return finding != NULL;
}

static void await_answer(mcx_model *model, mcx_procedure_state *procedure)
{
    mcx_procedure *is = &procedure->is;
    const mcx_procedure_state *before = mcx_pointer_at(model->procedures, is->number - 2);

    if (before && before->sibling == procedure && !before->confirmation)
        is->result = before->is.result;
    else if (report_silence(model, procedure))
        is->result = MCX_UNANSWERED;
    if (is->result == MCX_RESULT_UNKNOWN)
        is->remark = "the capture does not show the answer";
}

/* A server owes a NOTIFY only to a user who has subscribed. */
static void await_notify(mcx_model *model, mcx_procedure_state *procedure)
{
    mcx_procedure *is = &procedure->is;
    bool is_owed = procedure->is_watched || procedure->row->decider == MCX_BY_NOTIFY;
    const char *text = mcx_model_text(model, "%s, and no NOTIFY confirms it in 32 s%s", is->summary,
                                      is_owed ? ", unless the capture missed both one and its answer"
                                              : ". The capture has no subscription for one");
    mcx_finding_state *finding = procedure->is_moot
                                     ? NULL
                                     : mcx_report_silence(model, MCX_PROCEDURE_UNANSWERED, text,
                                                          procedure->request, procedure->request);

    if (finding && !is_owed)
        finding->is.blame = MCX_BLAME_OPEN;
    is->result = finding ? MCX_UNANSWERED : MCX_RESULT_UNKNOWN;
    is->remark = "the request was received, and no NOTIFY in the capture confirms it";
}

/* A later NOTIFY overrules a denial, and an answer without its request shows that the capture lacks one. */
static bool may_be_overruled(const mcx_model *model, const mcx_procedure_state *procedure)
{
    const mcx_origin *notify = &procedure->denial->is.origin;
    int64_t asked_us = mcx_time_of_event(procedure->request);

    return procedure->row->decider > MCX_BY_NOTIFY && procedure->denial->said.method &&
           mcx_has_orphans(model, mcx_link_between(model->facts->links, &notify->src, &notify->dst), asked_us,
                           asked_us + MCX_SIP_TIMEOUT_US);
}

static void decide(mcx_model *model, mcx_procedure_state *procedure)
{
    mcx_procedure *is = &procedure->is;
    const mcx_sip_event *final = procedure->final;
    mcx_decider decider = procedure->row->decider;

    is->sip_status = final ? final->said.status : 0;
    is->warning = final ? final->said.warning : 0;
    if (final && (mcx_is_refusal(model, final) || is->warning == PARTLY_REFUSED))
        refuse(model, procedure, final);
    else if (procedure->denial && may_be_overruled(model, procedure))
        is->remark = "a NOTIFY says otherwise, but the capture may lack a later one";
    else if (procedure->denial)
        refuse(model, procedure, procedure->denial);
    else if (procedure->confirmation || (final && is->sip_status < 300 && decider < MCX_BY_NOTIFY))
        is->result = MCX_SUCCEEDED;
    else if (!final)
        await_answer(model, procedure);
    else if (is->sip_status >= 300)
        is->remark = "the capture does not show another try";
    else
        await_notify(model, procedure);
    if (is->result == MCX_SUCCEEDED && decider == MCX_BY_REGISTRAR)
        is->remark = "the answer is the registrar's, and does not prove that the server took the token";
}

void mcx_conclude_procedures(mcx_model *model)
{
    MCX_EACH_POINTER (mcx_procedure_state, procedure, model->procedures) {
        const GPtrArray *events = procedure->is.events;

        procedure->is.end = mcx_moment_of(&((const mcx_event *)events->pdata[events->len - 1])->origin);
        decide(model, procedure);
    }
}
