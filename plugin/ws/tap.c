/* Collects a frame's items for the tap. Wireshark's queue is too short to take them one by one.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/ws/capture.h"

#include <epan/tap.h>

static int tap, probe;

void mcx_register_tap(void)
{
    tap = register_tap(MCX_TAP);
    probe = register_tap(MCX_TAP ".probe");
}

bool mcx_is_tapped(void)
{
    return have_tap_listener(tap);
}

/* Taps have listeners on the first of two passes too, but only a pass that feeds them keeps what is queued.
 */
bool mcx_is_watched(packet_info *pinfo, const proto_tree *tree)
{
    if (tree || pinfo->cinfo)
        return true;
    tap_queue_packet(probe, pinfo, &probe);
    return fetch_tapped_data(probe, 0) != NULL;
}

const mcx_tapped *mcx_tapped_in(packet_info *pinfo)
{
    return p_get_proto_data(pinfo->pool, pinfo, proto_mcx, MCX_DATA_TAPPED);
}

void mcx_tap(packet_info *pinfo, mcx_tap_kind kind, const void *item)
{
    static const size_t sizes[MCX_TAP_KINDS] = { sizeof(mcx_locator),   sizeof(mcx_packet_tap),
                                                 sizeof(mcx_body_tap),  sizeof(mcx_finding_tap),
                                                 sizeof(mcx_piece_tap), sizeof(mcx_pdu_tap) };
    mcx_tapped *tapped = &mcx_open_capture->tapped;

    if (!mcx_is_tapped())
        return;
    if (!mcx_tapped_in(pinfo)) {
        for (size_t i = 0; i < MCX_TAP_KINDS; i++)
            g_ptr_array_set_size(tapped->of[i], 0);
        p_add_proto_data(pinfo->pool, pinfo, proto_mcx, MCX_DATA_TAPPED, tapped);
        tap_queue_packet(tap, pinfo, tapped);
    }
    g_ptr_array_add(tapped->of[kind], wmem_memdup(pinfo->pool, item, sizes[kind]));
}
