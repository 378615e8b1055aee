/* What the parts of a body are.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_SESSION_PARTS_H
#define MCX_PLUGIN_SESSION_PARTS_H

#include "keys/open/carrier.h"
#include "keys/sip/mime.h"
#include "keys/sip/sdp.h"
#include "keys/xml/body.h"

enum {
    MCX_MAX_XML_NESTING = 3 /* encrypted XML, or a body in a URI, within one another */
};

/* Whether a part is Mission Critical by its type or by a look at its content. */
bool mcx_part_is_ours(const mcx_mime_part *part);
bool mcx_part_is_xml(const mcx_mime_part *part);
bool mcx_part_is_kms_response(const mcx_mime_part *part);

/* The mcx_mime_part leaves of a body in a URI. Free with g_array_unref. */
GArray *mcx_embedded_leaves(const mcx_xml_embedded *embedded);

mcx_carrier mcx_carrier_of(const mcx_xml_gktp *gktp);

/* By its media type alone. */
mcx_service mcx_service_of_part(const mcx_mime_part *part);

#endif
