/* Small services on the frame that is being dissected.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/ws/capture.h"

#include <wiretap/wtap.h>

enum {
    MAX_PASSED_ON = 256
};

/* Times are clamped, so that no arithmetic on them overflows. */
int64_t mcx_time_of(const packet_info *pinfo)
{
    const int64_t limit = INT64_C(1) << 40;

    return CLAMP((int64_t)pinfo->abs_ts.secs, -limit, limit) * G_USEC_PER_SEC + pinfo->abs_ts.nsecs / 1000;
}

/* A cooked capture has the sender's link address only, which would make a tap of each direction. */
static uint32_t tap_of(const packet_info *pinfo)
{
    const wtap_rec *record = pinfo->rec;
    bool has_interface =
        record->rec_type == REC_TYPE_PACKET && record->presence_flags & WTAP_HAS_INTERFACE_ID;
    uint64_t interface = has_interface ? record->rec_header.packet_header.interface_id : 0;
    uint64_t link = pinfo->dl_dst.len == 0 ? 0
                                           : mcx_uint(mcx_address_bytes(&pinfo->dl_src)) +
                                                 mcx_uint(mcx_address_bytes(&pinfo->dl_dst));
    uint32_t tunnel = mcx_open_capture->tunnel.frame == pinfo->num ? mcx_open_capture->tunnel.hosts : 0;

    return (uint32_t)((link + (interface << 52) + ((uint64_t)pinfo->vlan_id << 40)) * MCX_GOLDEN_RATIO >>
                      32) ^
           tunnel;
}

mcx_origin mcx_origin_of(const packet_info *pinfo)
{
    return (mcx_origin){ .frame = pinfo->num,
                         .time_us = mcx_time_of(pinfo),
                         .src = mcx_endpoint_of(mcx_address_bytes(&pinfo->src), (uint16_t)pinfo->srcport),
                         .dst = mcx_endpoint_of(mcx_address_bytes(&pinfo->dst), (uint16_t)pinfo->destport),
                         .tap = tap_of(pinfo) };
}

mcx_bytes mcx_tvb_bytes(tvbuff_t *tvb)
{
    unsigned len = tvb_captured_length(tvb);

    return len > 0 ? (mcx_bytes){ tvb_get_ptr(tvb, 0, (int)len), len } : MCX_NO_BYTES;
}

tvbuff_t *mcx_add_source(tvbuff_t *parent, packet_info *pinfo, mcx_bytes octets, const char *title)
{
    const uint8_t *copy =
        octets.len > 0 ? wmem_memdup(pinfo->pool, octets.data, octets.len) : (const uint8_t *)"";
    tvbuff_t *tvb = tvb_new_child_real_data(parent, copy, (unsigned)octets.len, (int)octets.len);

    add_new_data_source(pinfo, tvb, title);
    return tvb;
}

typedef struct {
    void *data;
    GDestroyNotify destroy;
} owned;

static ws_wmem_bool free_owned(wmem_allocator_t *pool G_GNUC_UNUSED, wmem_cb_event_t event G_GNUC_UNUSED,
                               void *data)
{
    const owned *entry = data;

    entry->destroy(entry->data);
    return false;
}

void *mcx_free_with_packet(packet_info *pinfo, void *data, GDestroyNotify destroy)
{
    owned entry = { data, destroy };

    if (data)
        wmem_register_callback(pinfo->pool, free_owned, wmem_memdup(pinfo->pool, &entry, sizeof entry));
    return data;
}

void mcx_mark_frame(tvbuff_t *tvb, packet_info *pinfo G_GNUC_UNUSED, proto_tree *tree)
{
    proto_item_set_hidden(proto_tree_add_item(tree, proto_mcx, tvb, 0, 0, ENC_NA));
}

void mcx_depend_on(packet_info *pinfo, uint32_t frame)
{
    if (frame == 0 || frame == pinfo->num)
        return;
    ws_depend_on(pinfo, frame);

    const GArray *further = g_hash_table_lookup(mcx_open_capture->dependencies, GUINT_TO_POINTER(frame));
    for (guint i = 0; further && i < further->len; i++)
        ws_depend_on(pinfo, g_array_index(further, uint32_t, i));
}

void mcx_remember_dependencies(const packet_info *pinfo)
{
    const GSList *needed = ws_dependencies_to_pass_on(pinfo);

    if (!needed)
        return;
    GArray *frames = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    for (; needed && frames->len < MAX_PASSED_ON; needed = needed->next) {
        uint32_t frame = GPOINTER_TO_UINT(needed->data);
        guint i = 0;

        while (i < frames->len && g_array_index(frames, uint32_t, i) != frame)
            i++;
        if (i == frames->len)
            g_array_append_val(frames, frame);
    }
    g_hash_table_insert(mcx_open_capture->dependencies, GUINT_TO_POINTER(pinfo->num), frames);
}
