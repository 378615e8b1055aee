/* Decoders (see mcx_decoder) for the control fields that are more than one or two plain values.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_KEYS_MESSAGES_CONTROL_VALUES_H
#define MCX_KEYS_MESSAGES_CONTROL_VALUES_H

#include "keys/base/origin.h"
#include "keys/messages/items.h"

bool mcx_read_queue_position(mcx_items *items, mcx_bytes *reader, mcx_field field);
bool mcx_read_tmgi(mcx_items *items, mcx_bytes *reader, mcx_field field);

/* TS 24.380 8.2.3.13 pads the participant type. Some implementations do not. */
bool mcx_read_track_info(mcx_items *items, mcx_bytes *reader, mcx_field field);
bool mcx_read_unpadded_track_info(mcx_items *items, mcx_bytes *reader, mcx_field field);

/* The flags from MCX_F_NORMAL to last. */
bool mcx_read_indicator(mcx_items *items, mcx_bytes *reader, mcx_field last);

/* A count, then the entries. Each URI has a length of one octet, or of two in a wide list. */
bool mcx_read_uri_list(mcx_items *items, mcx_bytes *reader, mcx_field field);
bool mcx_read_wide_uri_list(mcx_items *items, mcx_bytes *reader, mcx_field field);
bool mcx_read_ssrc_list(mcx_items *items, mcx_bytes *reader, mcx_field field);
bool mcx_read_location_list(mcx_items *items, mcx_bytes *reader, mcx_field field);

bool mcx_read_location(mcx_items *items, mcx_bytes *reader, mcx_field field);

/* The detail of MCX_F_IPV4 and MCX_F_IPV6: the multicast streams of a subchannel. */
typedef struct {
    size_t count;
    struct {
        unsigned m_line; /* from 1; 0 if the message gives none */
        mcx_endpoint endpoint;
    } streams[4];
} mcx_subchannel;

/* ssrc is MCX_F_CONTROL_SSRC for the MBS form, else MCX_NO_FIELD. */
bool mcx_read_speech_subchannel(mcx_items *items, mcx_bytes *reader, mcx_field ssrc);
bool mcx_read_video_subchannel(mcx_items *items, mcx_bytes *reader, mcx_field ssrc);
bool mcx_read_data_subchannel(mcx_items *items, mcx_bytes *reader, mcx_field ssrc);

#endif
