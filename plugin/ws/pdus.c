/* File > Export PDUs.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/ws/pdus.h"

#include "keys/sip/export.h"
#include "plugin/ws/capture.h"

#include <epan/exported_pdu.h>
#include <epan/tap.h>

static int tap;
static bool is_asked;

void mcx_register_pdus(void)
{
    tap = register_export_pdu_tap("MCX");
}

bool mcx_wants_pdus(void)
{
    return is_asked || have_tap_listener(tap);
}

void mcx_ask_for_pdus(void)
{
    is_asked = true;
}

static bool is_hidden(const packet_info *pinfo)
{
    return proto_is_frame_protocol(pinfo->layers, "tls") || proto_is_frame_protocol(pinfo->layers, "esp");
}

static void export(packet_info *pinfo, mcx_bytes octets, const char *dissector)
{
    exp_pdu_data_t *pdu = export_pdu_create_common_tags(pinfo, dissector, EXP_PDU_TAG_DISSECTOR_NAME);

    pdu->tvb_captured_length = pdu->tvb_reported_length = (unsigned)octets.len;
    pdu->pdu_tvb =
        mcx_free_with_packet(pinfo, tvb_new_real_data(octets.data, (unsigned)octets.len, (int)octets.len),
                             (GDestroyNotify)tvb_free);
    tap_queue_packet(tap, pinfo, pdu);
}

static void record(packet_info *pinfo, const mcx_locator *locator, mcx_bytes octets, const char *dissector)
{
    if (is_asked && (pinfo->ptype == PT_TCP || is_hidden(pinfo)))
        mcx_tap(pinfo, MCX_TAP_PDU,
                &(mcx_pdu_tap){ *locator, octets, dissector, is_hidden(pinfo), pinfo->ptype == PT_TCP });
}

void mcx_offer_pdu(packet_info *pinfo, const mcx_locator *locator, mcx_bytes octets, const char *dissector)
{
    record(pinfo, locator, octets, dissector);
    if (have_tap_listener(tap))
        export(pinfo, octets, dissector);
}

void mcx_offer_sip(packet_info *pinfo, const mcx_locator *locator, mcx_bytes octets, bool is_ours)
{
    uint8_t *copy = wmem_memdup(pinfo->pool, octets.data, octets.len);

    if (is_hidden(pinfo))
        mcx_sip_hide_secrets(copy, octets.len);
    /* mcx-check knows better which calls have plain media. */
    if (is_ours && !is_asked)
        mcx_sip_say_plain_rtp(copy, octets.len);
    mcx_offer_pdu(pinfo, locator, (mcx_bytes){ copy, octets.len },
                  pinfo->ptype == PT_TCP ? "sip.tcp" : "sip");
}
