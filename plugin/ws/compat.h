/* Wireshark headers, and all that differs between the releases 4.0 to 4.6.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PLUGIN_WS_COMPAT_H
#define MCX_PLUGIN_WS_COMPAT_H

#include <wireshark.h>
#include <ws_version.h>

#include <epan/packet.h>

#include <epan/dissectors/packet-rtp.h>
#include <wsutil/codecs.h>

#define MCX_WIRESHARK_SINCE(major, minor) \
    (WIRESHARK_VERSION_MAJOR * 100 + WIRESHARK_VERSION_MINOR >= (major)*100 + (minor))

#if MCX_WIRESHARK_SINCE(4, 2)
#include <epan/dissectors/packet-media-type.h>

typedef media_content_info_t ws_media_info;
typedef struct _rtp_packet_info ws_rtp_packet_info;

typedef bool ws_wmem_bool;
typedef codec_context_t ws_codec;
#define WS_CODEC_STATE(codec) ((codec)->priv)
#define WS_CODEC_START_PARAMETER ws_codec *codec G_GNUC_UNUSED

#define WS_AMR_FOLLOWS_SDP true

static inline void ws_depend_on(packet_info *pinfo, uint32_t frame)
{
    mark_frame_as_depended_upon(pinfo->fd, frame);
}

/* These releases follow a chain of dependencies themselves. */
static inline GSList *ws_dependencies_to_pass_on(const packet_info *pinfo G_GNUC_UNUSED)
{
    return NULL;
}

static inline void ws_add_rtp_format(rtp_dyn_payload_t *formats, unsigned type, const char *name, int rate,
                                     bool octet_aligned)
{
    rtp_dyn_payload_insert(formats, type, name, rate, 1);
    if (octet_aligned)
        rtp_dyn_payload_add_fmtp(formats, type, "octet-align", "1");
}
#else
#include <epan/dissectors/packet-http.h>

typedef http_message_info_t ws_media_info;
typedef struct _rtp_conversation_info ws_rtp_packet_info;

typedef gboolean ws_wmem_bool;
typedef void ws_codec;
#define WS_CODEC_STATE(codec) (codec)
#define WS_CODEC_START_PARAMETER void

#define WS_AMR_FOLLOWS_SDP false

static inline void ws_depend_on(packet_info *pinfo, uint32_t frame)
{
    mark_frame_as_depended_upon(pinfo, frame);
}

static inline GSList *ws_dependencies_to_pass_on(const packet_info *pinfo)
{
    return pinfo->dependent_frames;
}

static inline void ws_add_rtp_format(rtp_dyn_payload_t *formats, unsigned type, const char *name, int rate,
                                     bool octet_aligned G_GNUC_UNUSED)
{
    rtp_dyn_payload_insert(formats, type, name, rate);
}
#endif

/* The type of preferences and of what callbacks return. */
#if MCX_WIRESHARK_SINCE(4, 4)
typedef bool ws_bool;
#define WS_TELEPHONY_MENU REGISTER_TELEPHONY_GROUP_UNSORTED
#else
typedef gboolean ws_bool;
#define WS_TELEPHONY_MENU REGISTER_STAT_GROUP_TELEPHONY
#endif

/* Defines name, the callback of a -z option, from bool start(const char *argument, void *data). */
#if MCX_WIRESHARK_SINCE(4, 6)
#define WS_DEFINE_STAT_START(name, start) \
    static bool name(const char *argument, void *data) \
    { \
        return start(argument, data); \
    }
#else
#define WS_DEFINE_STAT_START(name, start) \
    static void name(const char *argument, void *data) \
    { \
        start(argument, data); \
    }
#endif

/* The callbacks of a conversation filter. */
#if MCX_WIRESHARK_SINCE(4, 2)
#define WS_FILTER_DATA , void *data G_GNUC_UNUSED
#define ws_register_conversation_filter(...) register_conversation_filter(__VA_ARGS__, NULL)
#else
#define WS_FILTER_DATA
#define ws_register_conversation_filter register_conversation_filter
#endif

/* The octets of the bytes pane's tab with this name, or NULL. */
static inline tvbuff_t *ws_data_source(packet_info *pinfo, const char *name)
{
#if MCX_WIRESHARK_SINCE(4, 6)
    const struct data_source *source = get_data_source_by_name(pinfo, name);

    return source ? get_data_source_tvb(source) : NULL;
#else
    return get_data_source_tvb_by_name(pinfo, name);
#endif
}

/* Calls the dissector in a table without adding a layer to the frame. */
static inline int ws_call_without_layer(dissector_table_t table, uint32_t key, tvbuff_t *tvb,
                                        packet_info *pinfo, proto_tree *tree, void *data)
{
#if MCX_WIRESHARK_SINCE(4, 6)
    return dissector_try_uint_with_data(table, key, tvb, pinfo, tree, false, data);
#else
    return dissector_try_uint_new(table, key, tvb, pinfo, tree, false, data);
#endif
}

#endif
