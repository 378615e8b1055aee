/* Tells Mission Critical parts from others.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/session/parts.h"

#include "keys/base/text.h"
#include "keys/mikey/message.h"
#include "keys/sip/sdp.h"

static bool contains(mcx_bytes text, const char *word)
{
    return mcx_find(text, mcx_bytes_of_text(word), NULL);
}

static bool is_sakke(mcx_bytes coded)
{
    GBytes *octets = mcx_mikey_decode(coded);

    if (!octets)
        return false;
    g_bytes_unref(octets);
    return true;
}

static bool sdp_is_ours(mcx_bytes text)
{
    mcx_sdp sdp;
    mcx_sdp_keys keys;

    mcx_sdp_parse(text, &sdp, &keys);
    for (size_t i = 0; i < keys.count; i++) {
        if (is_sakke(keys.messages[i]))
            return true;
    }
    return sdp.service != MCX_SERVICE_UNKNOWN;
}

bool mcx_part_is_xml(const mcx_mime_part *part)
{
    return part->type.len > 3 && mcx_text_is(mcx_slice(part->type, part->type.len - 3, 3), "xml");
}

bool mcx_part_is_kms_response(const mcx_mime_part *part)
{
    return mcx_part_is_xml(part) && contains(part->content, "urn:3gpp:ns:mcsecKMSInterface") &&
           contains(part->content, "KmsResponse");
}

static bool xml_is_ours(const mcx_mime_part *part)
{
    static const char *const signs[] = { "urn:3gpp:ns:mc", ":GKTP", "<GKTP", ";key-id=", "%3Bkey-id",
                                         "xmlenc11#aes",
                                         /* An I_MESSAGE in SDP in a URI */
                                         "mikey%20ARo", "mikey+ARo", "mikey ARo" };

    /* Plain XML is of every kind, and XML Encryption is not ours alone. */
    if (mcx_text_is(part->type, "application/xml") || mcx_text_is(part->type, "text/xml"))
        return mcx_part_is_kms_response(part);
    for (size_t i = 0; i < G_N_ELEMENTS(signs); i++) {
        if (contains(part->content, signs[i]))
            return true;
    }
    return false;
}

mcx_service mcx_service_of_part(const mcx_mime_part *part)
{
    mcx_bytes type = part->type;

    if (!mcx_take_prefix(&type, "application/vnd.3gpp."))
        return MCX_SERVICE_UNKNOWN;
    return mcx_take_prefix(&type, "mcptt")     ? MCX_SERVICE_MCPTT
           : mcx_take_prefix(&type, "mcvideo") ? MCX_SERVICE_MCVIDEO
           : mcx_take_prefix(&type, "mcdata")  ? MCX_SERVICE_MCDATA
                                               : MCX_SERVICE_UNKNOWN;
}

bool mcx_part_is_ours(const mcx_mime_part *part)
{
    mcx_bytes type = part->type;

    if (mcx_service_of_part(part) || mcx_text_is(type, "application/vnd.3gpp.GMOP+xml"))
        return true;
    if (mcx_text_is(type, "application/mikey"))
        return is_sakke(part->content);
    if (mcx_text_is(type, "application/sdp"))
        return sdp_is_ours(part->content);
    return mcx_part_is_xml(part) && xml_is_ours(part);
}

mcx_carrier mcx_carrier_of(const mcx_xml_gktp *gktp)
{
    return gktp->is_gmk ? MCX_CARRIER_GMK_GKTP : gktp->is_mkfc ? MCX_CARRIER_MKFC_GKTP : MCX_CARRIER_GKTP;
}

GArray *mcx_embedded_leaves(const mcx_xml_embedded *embedded)
{
    mcx_mime_part body = { .content = mcx_bytes_of(embedded->body) };

    mcx_mime_set_type(
        &body, mcx_bytes_of_text(*embedded->content_type ? embedded->content_type : "application/sdp"));
    return mcx_mime_leaves(&body);
}
