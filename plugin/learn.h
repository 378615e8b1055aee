/* Reads a whole SIP body once, before its parts are shown: a key may come after the XML that it opens.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_LEARN_H
#define MCX_PLUGIN_LEARN_H

#include "plugin/mcx.h"
#include "plugin/track/event.h"

#include "keys/carrier.h"
#include "keys/sip/mime.h"
#include "keys/xml/body.h"

enum {
    MCX_MAX_XML_NESTING = 3 /* encrypted XML, or a body in a URI, within one another */
};

typedef struct {
    mcx_sip_event event; /* origin and the headers are given; learning fills in the rest */
    mcx_sdp sdp;         /* what event.sdp points to */
} mcx_sip_message;

/* Whether a part is Mission Critical by its type or by a look at its content. */
bool mcx_part_is_ours(const mcx_mime_part *part);

bool mcx_part_is_xml(const mcx_mime_part *part);
bool mcx_part_is_kms_response(const mcx_mime_part *part);

/* leaves holds mcx_mime_part. */
void mcx_learn_body(mcx_sip_message *message, const GArray *leaves);

/* At the end of the first pass, for XML whose key came after it. */
void mcx_learn_closed_xml_again(void);

/* The mcx_mime_part leaves of a body in a URI. Free with g_array_unref. */
GArray *mcx_embedded_leaves(const mcx_xml_embedded *embedded);

mcx_carrier mcx_carrier_of(const mcx_xml_gktp *gktp);

#endif
