/* The control fields with a layout of their own.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/messages/control_values.h"

bool mcx_read_queue_position(mcx_items *items, mcx_bytes *reader, mcx_field field)
{
    static const mcx_value_name special[] = { { 254, "not queued" }, { 255, "not given" }, { 0, NULL } };
    mcx_bytes octet;

    if (!mcx_take(reader, 1, &octet))
        return false;
    mcx_add(items, field, octet)->meaning = mcx_name_of(special, mcx_uint(octet));
    return true;
}

/* TS 24.008 10.5.1.3. The nibbles are MCC2 MCC1, MNC3 MCC3, MNC2 MNC1. */
static bool read_plmn(mcx_items *items, mcx_bytes *reader)
{
    mcx_bytes octets;
    char n[7];

    if (!mcx_take(reader, 3, &octets))
        return false;
    g_snprintf(n, sizeof n, "%06x", (unsigned)mcx_uint(octets));

    const char mcc[] = { n[1], n[0], n[3], '\0' };
    const char mnc[] = { n[5], n[4], n[2] == 'f' ? '\0' : n[2], '\0' };

    mcx_add_text(items, MCX_F_MCC, mcx_slice(octets, 0, 2), mcc);
    mcx_add_text(items, MCX_F_MNC, mcx_slice(octets, 1, 2), mnc);
    return true;
}

bool mcx_read_tmgi(mcx_items *items, mcx_bytes *reader, mcx_field field)
{
    return mcx_read(items, reader, field) && (reader->len == 0 || read_plmn(items, reader));
}

static bool read_track(mcx_items *items, mcx_bytes *reader, mcx_field reference, bool padded)
{
    mcx_bytes type;

    if (!mcx_read(items, reader, MCX_F_CAN_QUEUE) || !mcx_take_counted(reader, 1, &type) ||
        !mcx_take(reader, padded ? (4 - type.len % 4) % 4 : 0, NULL))
        return false;
    mcx_read(items, &type, MCX_F_PARTICIPANT_TYPE);
    while (reader->len > 0)
        if (!mcx_read(items, reader, reference))
            return false;
    return true;
}

bool mcx_read_track_info(mcx_items *items, mcx_bytes *reader, mcx_field field)
{
    return read_track(items, reader, field, true);
}

bool mcx_read_unpadded_track_info(mcx_items *items, mcx_bytes *reader, mcx_field field)
{
    return read_track(items, reader, field, false);
}

bool mcx_read_indicator(mcx_items *items, mcx_bytes *reader, mcx_field last)
{
    mcx_bytes bits;

    if (!mcx_take(reader, 2, &bits))
        return false;
    mcx_add(items, MCX_F_INDICATOR, bits);
    for (mcx_field flag = MCX_F_NORMAL; flag <= last; flag++)
        mcx_add(items, flag, bits);
    return true;
}

static bool read_list(mcx_items *items, mcx_bytes *reader, size_t spare, mcx_decoder entry, mcx_field field)
{
    uint64_t count;

    if (!mcx_read_number(items, reader, MCX_F_LIST_SIZE, &count) || !mcx_take(reader, spare, NULL))
        return false;
    for (; count > 0; count--) {
        size_t start = mcx_item_count(items);

        if (!entry(items, reader, field))
            return false;
        if (mcx_has_fault(items, start))
            break; /* the entry has no known end */
    }
    return true;
}

static bool read_uri(mcx_items *items, mcx_bytes *reader, mcx_field field)
{
    return mcx_read_counted(items, reader, 1, field);
}

static bool read_wide_uri(mcx_items *items, mcx_bytes *reader, mcx_field field)
{
    return mcx_read_counted(items, reader, 2, field);
}

bool mcx_read_uri_list(mcx_items *items, mcx_bytes *reader, mcx_field field)
{
    return read_list(items, reader, 0, read_uri, field);
}

bool mcx_read_wide_uri_list(mcx_items *items, mcx_bytes *reader, mcx_field field)
{
    return read_list(items, reader, 0, read_wide_uri, field);
}

bool mcx_read_ssrc_list(mcx_items *items, mcx_bytes *reader, mcx_field field)
{
    return read_list(items, reader, 1, mcx_read, field);
}

bool mcx_read_location_list(mcx_items *items, mcx_bytes *reader, mcx_field field)
{
    return read_list(items, reader, 0, mcx_read_location, field);
}

bool mcx_read_location(mcx_items *items, mcx_bytes *reader, mcx_field field)
{
    /* By type (TS 24.380 table 8.2.3.21-3). */
    static const struct {
        mcx_decoder decoder;
        mcx_field field;
        bool after_plmn;
    } layouts[] = {
        { NULL, MCX_NO_FIELD, false },
        { mcx_read, MCX_F_ECI, true },
        { mcx_read, MCX_F_TAC, true },
        { NULL, MCX_NO_FIELD, true },
        { mcx_read, MCX_F_SERVICE_AREA, false },
        { mcx_read, MCX_F_MBSFN_AREA, false },
        { mcx_read_coordinates, MCX_NO_FIELD, false },
        { mcx_read_altitude, MCX_NO_FIELD, false },
    };
    uint64_t type;

    if (!mcx_read_number(items, reader, field, &type))
        return false;
    if (type >= G_N_ELEMENTS(layouts)) {
        mcx_add_fault(items, MCX_CONTROL_UNKNOWN, "Unknown location type %u", (unsigned)type);
        mcx_add_rest(items, reader);
        return true;
    }
    return (!layouts[type].after_plmn || read_plmn(items, reader)) &&
           (!layouts[type].decoder || layouts[type].decoder(items, reader, layouts[type].field));
}

/* --- Subchannels (TS 24.380 8.4.3.3, TS 24.581 9.3.3.3) --- */

typedef struct {
    mcx_items *items;
    mcx_bytes *reader;
    uint64_t ip_version;
    mcx_subchannel found;
} subchannel_reader;

/* Two m-line numbers in one octet. */
static bool read_lines(subchannel_reader *sub, mcx_field high, mcx_field low, unsigned lines[2])
{
    mcx_bytes octet;

    if (!mcx_take(sub->reader, 1, &octet))
        return false;
    lines[0] = (unsigned)mcx_uint(octet) >> 4;
    lines[1] = (unsigned)mcx_uint(octet) & 0x0f;
    mcx_add(sub->items, high, octet)->number = lines[0];
    mcx_add(sub->items, low, octet)->number = lines[1];
    return true;
}

static bool read_ip_version(subchannel_reader *sub, size_t spare)
{
    return mcx_read_number(sub->items, sub->reader, MCX_F_IP_VERSION, &sub->ip_version) &&
           sub->ip_version <= 1 && mcx_take(sub->reader, spare, NULL);
}

static bool read_port(subchannel_reader *sub, mcx_field field, unsigned m_line)
{
    uint64_t port;

    if (!mcx_read_number(sub->items, sub->reader, field, &port) || port > UINT16_MAX)
        return false;
    sub->found.streams[sub->found.count].m_line = m_line;
    sub->found.streams[sub->found.count++].endpoint.port = (uint16_t)port;
    return true;
}

/* A stream without an m-line shares the media port, and has none of its own. */
static bool read_optional_port(subchannel_reader *sub, mcx_field field, unsigned m_line)
{
    return m_line == 0 || read_port(sub, field, m_line);
}

static bool read_control(subchannel_reader *sub, unsigned m_line, mcx_field ssrc)
{
    return read_optional_port(sub, MCX_F_CONTROL_PORT, m_line) &&
           (ssrc == MCX_NO_FIELD || mcx_read(sub->items, sub->reader, ssrc));
}

static bool read_address(subchannel_reader *sub)
{
    mcx_field field = sub->ip_version == 0 ? MCX_F_IPV4 : MCX_F_IPV6;
    mcx_bytes address;

    if (!mcx_take(sub->reader, mcx_fields[field].width, &address))
        return false;
    for (size_t i = 0; i < sub->found.count; i++)
        sub->found.streams[i].endpoint = mcx_endpoint_of(address, sub->found.streams[i].endpoint.port);
    mcx_add(sub->items, field, address)->detail = g_memdup2(&sub->found, sizeof sub->found);
    return true;
}

bool mcx_read_speech_subchannel(mcx_items *items, mcx_bytes *reader, mcx_field ssrc)
{
    subchannel_reader sub = { .items = items, .reader = reader };
    unsigned lines[2];

    return read_lines(&sub, MCX_F_AUDIO_LINE, MCX_F_CONTROL_LINE, lines) && read_ip_version(&sub, 0) &&
           read_control(&sub, lines[1], ssrc) && read_port(&sub, MCX_F_MEDIA_PORT, lines[0]) &&
           read_address(&sub);
}

bool mcx_read_video_subchannel(mcx_items *items, mcx_bytes *reader, mcx_field ssrc)
{
    subchannel_reader sub = { .items = items, .reader = reader };
    unsigned media[2], other[2];

    return read_lines(&sub, MCX_F_VIDEO_LINE, MCX_F_AUDIO_LINE, media) &&
           read_lines(&sub, MCX_F_CONTROL_LINE, MCX_F_FEC_LINE, other) && read_ip_version(&sub, 3) &&
           read_control(&sub, other[0], ssrc) && read_port(&sub, MCX_F_VIDEO_PORT, media[0]) &&
           read_optional_port(&sub, MCX_F_AUDIO_PORT, media[1]) &&
           read_optional_port(&sub, MCX_F_FEC_PORT, other[1]) && read_address(&sub);
}

bool mcx_read_data_subchannel(mcx_items *items, mcx_bytes *reader, mcx_field ssrc G_GNUC_UNUSED)
{
    subchannel_reader sub = { .items = items, .reader = reader };

    return mcx_take(reader, 1, NULL) && read_ip_version(&sub, 0) && read_port(&sub, MCX_F_MEDIA_PORT, 0) &&
           read_address(&sub);
}
