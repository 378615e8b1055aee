/* The life of a session.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/session/session.h"

#include "keys/base/each.h"
#include "plugin/session/messages.h"
#include "plugin/session/signalling.h"

static void learn_late_control(void *session, const mcx_origin *origin, uint32_t key_id, mcx_bytes plaintext)
{
    mcx_learn_control(
        session, &(mcx_control_message){ *origin, 0, MCX_SENT_OPENED, true, key_id, MCX_NO_CONTROL_FIELDS },
        plaintext);
}

mcx_session *mcx_session_new(int64_t access_limit_us)
{
    mcx_session *session = g_new0(mcx_session, 1);

    session->store = mcx_store_new();
    session->deliveries = mcx_deliveries_new(session->store);
    session->xml = mcx_xml_opener_new(session->store);
    session->setups = mcx_setups_new();
    session->streams = mcx_streams_new(session->store, session->setups, learn_late_control, session);
    session->tracker = mcx_tracker_new(access_limit_us);
    session->data = mcx_data_facts_new();
    session->dialogs = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    session->bodies_seen = g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL);
    session->copied_frames = g_hash_table_new(NULL, NULL);
    session->kms_problems = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_ptr_array_unref);
    session->closed_xml = g_ptr_array_new_with_free_func(g_free);
    return session;
}

void mcx_session_free(mcx_session *session)
{
    g_ptr_array_unref(session->closed_xml);
    g_hash_table_unref(session->kms_problems);
    g_hash_table_unref(session->copied_frames);
    g_hash_table_unref(session->bodies_seen);
    g_hash_table_unref(session->dialogs);
    mcx_data_facts_free(session->data);
    mcx_tracker_free(session->tracker);
    mcx_streams_free(session->streams);
    mcx_setups_free(session->setups);
    mcx_xml_opener_free(session->xml);
    mcx_deliveries_free(session->deliveries);
    mcx_store_free(session->store);
    g_free(session);
}

/* The document that carries a GMK may name a temporary group that its parameters do not. */
static void tell_of_gmk(mcx_session *session, const mcx_delivery *delivery)
{
    const mcx_mikey *message = &delivery->message;
    const mcx_key *key =
        delivery->key && delivery->key->has_id && delivery->key_confirmed ? delivery->key : NULL;
    mcx_bytes groups = key && delivery->has_parameters ? delivery->parameters.groups : MCX_NO_BYTES, group;
    mcx_bytes recipient = mcx_party_uri(mcx_store_keyring(session->store), message, &message->responder);

    mcx_tracker_add_gmk_delivery(session->tracker,
                                 &(mcx_gmk_delivery){ delivery->origin, key != NULL, key ? key->id : 0,
                                                      mcx_store_text(session->store, recipient) });
    while (key && mcx_parameters_take_group(&groups, &group)) {
        mcx_tracker_add_key_group(session->tracker, key->id, mcx_store_text(session->store, group));
        mcx_tracker_add_key_group(session->tracker, key->id, delivery->group);
    }
}

void mcx_session_catch_up(mcx_session *session)
{
    if (!session->is_behind)
        return;
    session->is_behind = false;
    mcx_deliveries_catch_up(session->deliveries);
    mcx_waiting_run(mcx_store_waiting(session->store));
    mcx_learn_closed_xml_again(session, session->xml_before_that);
    mcx_waiting_run(mcx_store_waiting(session->store));
}

const mcx_tracker *mcx_session_settled_tracker(mcx_session *session)
{
    mcx_session_catch_up(session);
    MCX_EACH_POINTER (const mcx_key, key, mcx_store_keys(session->store)) {
        if (key->verified && key->has_id)
            mcx_tracker_add_key(session->tracker, key->id, key->frame, key->group);
    }
    MCX_EACH_POINTER (const mcx_delivery, delivery, mcx_all_deliveries(session->deliveries)) {
        if (delivery->message.has_header && mcx_delivery_kind(delivery) == MCX_GMK)
            tell_of_gmk(session, delivery);
    }
    mcx_tracker_settle(session->tracker);
    return session->tracker;
}

void mcx_session_settle(mcx_session *session)
{
    if (session->settled)
        return;
    mcx_session_catch_up(session);
    mcx_waiting_run(mcx_store_waiting(session->store));
    if (mcx_all_clues(mcx_store_clues(session->store))->len > 0)
        mcx_deliveries_match_again(session->deliveries);
    mcx_learn_closed_xml_again(session, 0);
    mcx_streams_settle(session->streams);
    mcx_session_settled_tracker(session);
    session->settled = true;
}
