/* From the values in XML bodies to the facts that the tracker asks for.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_SESSION_BODY_FACTS_H
#define MCX_PLUGIN_SESSION_BODY_FACTS_H

#include "plugin/session/signalling.h"

void mcx_note_xml_value(mcx_session *session, mcx_sip_body *body, const mcx_xml_value *value);

/* What the type and the namespaces of a part tell, whatever is encrypted in it. */
void mcx_note_part(mcx_sip_message *message, const mcx_mime_part *part);

/* delivery may be NULL. */
void mcx_note_delivery(mcx_session *session, mcx_sip_message *message, const mcx_delivery *delivery);

#endif
