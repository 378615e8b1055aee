/* Requests other than calls, from the first message to the result. Private to plugin/track/.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_TRACK_PROCEDURES_H
#define MCX_PLUGIN_TRACK_PROCEDURES_H

#include "plugin/track/verdict.h"

/* What besides a 2xx decides a procedure. */
typedef enum {
    MCX_BY_ANSWER,
    MCX_BY_REGISTRAR, /* the answer is not the MC server's */
    MCX_BY_NOTIFY,    /* any, in its own dialog */
    MCX_BY_PRESENCE,  /* a NOTIFY that has the subject as active */
    MCX_BY_ABSENCE,   /* one that lacks it */
} mcx_decider;

typedef struct {
    const char *kind, *method, *event;
    size_t fact;       /* of mcx_call_info, as made by FACT in procedure_kinds.c; 0 for none */
    const char *value; /* what that fact ends with */
    bool expires_now, is_to_user;
    bool is_plain; /* it says no more than its method does */
    mcx_decider decider;
    const char *verb, *preposition; /* the sentence is: user, verb and, if there is a subject, the rest */
} mcx_procedure_kind;

typedef struct mcx_procedure_state {
    mcx_procedure is;
    const mcx_procedure_kind *row;
    const mcx_sip_event *request, *last_try, *final;
    const mcx_sip_event *confirmation,
        *denial;                         /* a denial is a NOTIFY, or the refusal of somebody further on */
    struct mcx_procedure_state *sibling; /* the next of the same request */
    bool is_watched;                     /* its user is known to have subscribed to the result */
    bool is_moot; /* a later request, or a NOTIFY that cannot be read, hides the result */
} mcx_procedure_state;

/* procedure_kinds.c. NULL for a request that starts none. */
const mcx_procedure_kind *mcx_kind_of_request(const mcx_sip_event *request);
const mcx_procedure_kind *mcx_kind_of_presence(bool is_alias, bool is_added);
const char *mcx_subject_of(const mcx_sip_event *request);
const char *mcx_sentence(mcx_model *model, const mcx_procedure_kind *row, const char *user,
                         const char *subject);
const char *mcx_describe_call(mcx_model *model, const mcx_sip_event *request);

/* procedures.c */
mcx_procedure_state *mcx_start_procedure(mcx_model *model, const mcx_procedure_kind *row,
                                         const mcx_sip_event *request, const char *user, const char *subject);

/* presence.c. The first returns the procedures that a PUBLISH starts, and the second one that a NOTIFY bears
 * on. */
mcx_procedure_state *mcx_publish_presence(mcx_model *model, const mcx_sip_event *request, const char *user);
mcx_procedure_state *mcx_notify_presence(mcx_model *model, mcx_sip_event *request, const char *user,
                                         const mcx_procedure_state *subscription);
void mcx_watch_presence(mcx_model *model, const mcx_sip_event *subscribe, const char *user);

#endif
