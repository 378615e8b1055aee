/* What signalling teaches: keys, users, streams and the facts of a call. Learning happens once, in frame
 * order, and reads a whole body before its parts are shown: a key may come after the XML that it opens.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_SESSION_SIGNALLING_H
#define MCX_PLUGIN_SESSION_SIGNALLING_H

#include "plugin/session/parts.h"
#include "plugin/session/session.h"

enum {
    MCX_MAX_PRESENCE_ENTRIES = 256
};

/* A SIP message with a body. */
typedef struct {
    mcx_sip_message message; /* origin and the headers are given; learning fills in the rest */
    mcx_sdp sdp;             /* what message.sdp points to */
    bool is_base64;
    mcx_presence_entry entries[MCX_MAX_PRESENCE_ENTRIES];
} mcx_sip_body;

/* For any message. If it is Mission Critical, so is its dialog, and the other way round. */
void mcx_learn_dialog(mcx_session *session, mcx_sip_message *message);

/* leaves holds the mcx_mime_part leaves of content. With may_wait, I_MESSAGEs may be put off until
 * mcx_session_catch_up. */
void mcx_learn_body(mcx_session *session, mcx_sip_body *body, mcx_bytes content, const GArray *leaves,
                    mcx_passage passage, bool may_wait);

/* For XML whose key came after it, from this index in session->closed_xml on. */
void mcx_learn_closed_xml_again(mcx_session *session, guint first);

/* An I_MESSAGE in binary, base64 or hex. */
void mcx_learn_mikey(mcx_session *session, const mcx_origin *origin, mcx_bytes coded, mcx_carrier carrier);

/* The SDP of an off-network message: sets up its streams, learns its I_MESSAGEs, and fills *sdp. */
void mcx_learn_off_network_sdp(mcx_session *session, const mcx_origin *origin, mcx_bytes text, bool is_offer,
                               mcx_sdp *sdp);

#endif
