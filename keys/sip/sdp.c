/* Parses SDP.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sip/sdp.h"

#include "keys/base/text.h"
#include "keys/sip/msrp.h"

typedef struct {
    mcx_sdp *sdp;
    mcx_sdp_keys *keys;
    mcx_sdp_media session; /* what lines before the first m-line give to all sections */
    mcx_sdp_media ignored; /* a section over the limit */
    mcx_sdp_media *section;
} parser;

static mcx_bytes take_word(mcx_bytes *reader)
{
    mcx_bytes word = MCX_NO_BYTES;

    *reader = mcx_trim(*reader);
    mcx_take_until(reader, ' ', &word);
    return word;
}

static mcx_bytes before(mcx_bytes text, char separator)
{
    mcx_bytes part = text;

    mcx_take_until(&text, separator, &part);
    return part;
}

static uint64_t number_or_zero(mcx_bytes text, uint64_t max)
{
    uint64_t value = 0;

    mcx_decimal(text, max, &value);
    return value;
}

static void read_connection(mcx_sdp_media *section, mcx_bytes line)
{
    take_word(&line); /* IN */
    take_word(&line); /* IP4 or IP6 */
    char *text = mcx_printable(before(take_word(&line), '/'));

    section->endpoint = mcx_endpoint_parse(text, section->endpoint.port);
    g_free(text);
}

static mcx_service service_named(mcx_bytes name)
{
    return mcx_text_is(name, "MCPTT")     ? MCX_SERVICE_MCPTT
           : mcx_text_is(name, "MCVideo") ? MCX_SERVICE_MCVIDEO
           : mcx_text_is(name, "MCData")  ? MCX_SERVICE_MCDATA
                                          : MCX_SERVICE_UNKNOWN;
}

static void read_payload_types(mcx_sdp_media *section, mcx_bytes list)
{
    uint64_t type;

    while (list.len > 0) {
        if (mcx_decimal(take_word(&list), 127, &type))
            section->payload_types[type / 64] |= UINT64_C(1) << type % 64;
    }
}

static void read_direction(mcx_sdp_media *section, mcx_bytes name)
{
    bool both = mcx_text_is(name, "sendrecv");
    bool sends = both || mcx_text_is(name, "sendonly"), receives = both || mcx_text_is(name, "recvonly");

    if (sends || receives || mcx_text_is(name, "inactive")) {
        section->sends = sends;
        section->receives = receives;
    }
}

static void read_media(parser *p, mcx_bytes line)
{
    mcx_bytes type = take_word(&line), port = take_word(&line), protocol = take_word(&line);
    mcx_bytes formats = line;
    mcx_service service = service_named(take_word(&line));
    mcx_sdp_media *section =
        p->sdp->media_count < MCX_SDP_MAX_MEDIA ? &p->sdp->media[p->sdp->media_count++] : &p->ignored;

    p->sdp->over_limit |= section == &p->ignored;
    *section = p->session;
    p->section = section;
    section->endpoint.port = (uint16_t)number_or_zero(before(port, '/'), UINT16_MAX);
    section->secure_profile = mcx_find(protocol, mcx_bytes_of_text("SAVP"), NULL);
    if (mcx_text_is(type, "audio") || mcx_text_is(type, "video")) {
        section->kind = mcx_text_is(type, "audio") ? MCX_MEDIA_AUDIO : MCX_MEDIA_VIDEO;
        section->rtcp_port = section->endpoint.port ? section->endpoint.port + 1 : 0;
        read_payload_types(section, formats);
    } else if (mcx_text_is(type, "application") && service != MCX_SERVICE_UNKNOWN) {
        section->kind = MCX_MEDIA_CONTROL;
        p->sdp->service = service;
    }
}

/* a=fmtp may come before its a=rtpmap. NULL over the limit. */
static mcx_rtp_format *format_for(mcx_sdp_media *section, mcx_bytes number)
{
    uint64_t type;

    if (!mcx_decimal(number, 127, &type))
        return NULL;
    for (size_t i = 0; i < section->format_count; i++) {
        if (section->formats[i].payload_type == type)
            return &section->formats[i];
    }
    if (section->format_count == MCX_SDP_MAX_FORMATS)
        return NULL;
    section->formats[section->format_count].payload_type = (uint8_t)type;
    return &section->formats[section->format_count++];
}

static void read_rtpmap(mcx_sdp_media *section, mcx_bytes line)
{
    mcx_rtp_format *format = format_for(section, take_word(&line));
    mcx_bytes description = take_word(&line), name, rate = MCX_NO_BYTES;

    if (!format || !mcx_take_until(&description, '/', &name))
        return;
    char *printable = mcx_printable(name);
    if (g_str_is_ascii(printable))
        g_strlcpy(format->encoding, printable, sizeof format->encoding);
    g_free(printable);
    mcx_take_until(&description, '/', &rate);
    format->clock_rate = (uint32_t)number_or_zero(rate, INT32_MAX);
    if (number_or_zero(description, UINT8_MAX) > 1)
        format->rare_layout = MCX_AMR_CHANNELS;
}

static void read_ssrc(mcx_bytes text, bool *present, uint32_t *ssrc)
{
    uint64_t value = 0;

    *present = mcx_decimal(text, UINT32_MAX, &value);
    *ssrc = (uint32_t)value;
}

static void read_amr_parameter(mcx_rtp_format *format, mcx_bytes text)
{
    if (mcx_text_is(text, "octet-align=1"))
        format->octet_aligned = true;
    else if (mcx_text_is(text, "crc=1"))
        format->rare_layout = MCX_AMR_CRC;
    else if (mcx_text_is(text, "robust-sorting=1"))
        format->rare_layout = MCX_AMR_ROBUST_SORTING;
    else if (mcx_take_prefix(&text, "interleaving="))
        format->rare_layout = MCX_AMR_INTERLEAVING;
}

static void read_parameter(mcx_floor_options *floor, mcx_rtp_format *format, mcx_bytes text)
{
    floor->queueing |= mcx_text_is(text, "mc_queueing");
    floor->implicit_request |= mcx_text_is(text, "mc_implicit_request");
    floor->granted |= mcx_text_is(text, "mc_granted");
    floor->no_floor_control |= mcx_text_is(text, "mc_no_floor_ctrl");
    if (format)
        read_amr_parameter(format, text);
    if (mcx_take_prefix(&text, "mc_ssrc="))
        read_ssrc(text, &floor->has_ssrc, &floor->ssrc);
    else if (mcx_take_prefix(&text, "mc_floor_ssrc=") || mcx_take_prefix(&text, "mc_transmission_ssrc="))
        read_ssrc(text, &floor->has_floor_ssrc, &floor->floor_ssrc);
}

/* The ABNF of TS 24.380 12.1.2 separates with colons, and its example with semicolons. */
static void read_fmtp(mcx_sdp_media *section, mcx_bytes line)
{
    mcx_rtp_format *format = format_for(section, take_word(&line));
    mcx_bytes group, parameter;

    section->tunnels_ip |= mcx_find(line, mcx_bytes_of_text("mcdata-ipconn"), NULL);
    while (mcx_take_until(&line, ';', &group)) {
        while (mcx_take_until(&group, ':', &parameter))
            read_parameter(&section->floor, format, mcx_trim(parameter));
    }
}

static void read_key_management(parser *p, mcx_bytes line)
{
    bool is_mikey = mcx_text_is(take_word(&line), "mikey");
    mcx_bytes start = mcx_trim(line);

    /* Base64 of version 1 and data type 26. A camera's MIKEY is of another type. */
    mcx_take_prefix(&start, "mikey ");
    p->section->other_keying |=
        !is_mikey || !(mcx_take_prefix(&start, "ARo") || mcx_take_prefix(&start, "011a"));
    if (!is_mikey)
        return;
    if (p->keys->count < MCX_SDP_MAX_KEYS)
        p->keys->messages[p->keys->count++] = mcx_trim(line);
    else
        p->sdp->over_limit = true;
}

static void read_line(parser *p, mcx_bytes line)
{
    if (mcx_take_prefix(&line, "m="))
        read_media(p, line);
    else if (mcx_take_prefix(&line, "c="))
        read_connection(p->section, line);
    else if (mcx_take_prefix(&line, "a=rtpmap:"))
        read_rtpmap(p->section, line);
    else if (mcx_take_prefix(&line, "a=fmtp:"))
        read_fmtp(p->section, line);
    else if (mcx_take_prefix(&line, "a=rtcp:"))
        p->section->rtcp_port = (uint16_t)number_or_zero(take_word(&line), UINT16_MAX);
    else if (mcx_take_prefix(&line, "a=path:"))
        p->section->path = mcx_msrp_path(line);
    else if (mcx_take_prefix(&line, "a=key-mgmt:"))
        read_key_management(p, line);
    else if (mcx_take_prefix(&line, "a=crypto:") || mcx_take_prefix(&line, "a=fingerprint:"))
        p->section->other_keying = true;
    else if (mcx_take_prefix(&line, "a="))
        read_direction(p->section, line);
}

/* Under its usual name, such a payload would be read as if it had the usual layout. */
static void name_layout(mcx_rtp_format *format)
{
    static const char *const layouts[] = { "", " with CRC", " with interleaving", " with robust sorting",
                                           " with several channels" };

    if (g_ascii_strcasecmp(format->encoding, "AMR-WB") != 0)
        format->rare_layout = MCX_AMR_USUAL;
    g_strlcat(format->encoding, layouts[format->rare_layout], sizeof format->encoding);
}

void mcx_sdp_parse(mcx_bytes text, mcx_sdp *sdp, mcx_sdp_keys *keys)
{
    parser p = { .sdp = sdp, .keys = keys, .session = { .sends = true, .receives = true } };
    mcx_bytes line;

    memset(sdp, 0, sizeof *sdp);
    keys->count = 0;
    p.section = &p.session;
    while (mcx_take_line(&text, &line))
        read_line(&p, mcx_trim(line));
    for (size_t i = 0; i < sdp->media_count; i++) {
        for (size_t f = 0; f < sdp->media[i].format_count; f++)
            name_layout(&sdp->media[i].formats[f]);
    }
}

guint mcx_rtp_format_hash(gconstpointer format)
{
    const mcx_rtp_format *self = format;

    return g_str_hash(self->encoding) + 257 * self->clock_rate + 2U * self->payload_type +
           self->octet_aligned;
}

gboolean mcx_rtp_format_equal(gconstpointer a, gconstpointer b)
{
    const mcx_rtp_format *one = a, *other = b;

    return one->payload_type == other->payload_type && one->clock_rate == other->clock_rate &&
           one->octet_aligned == other->octet_aligned && strcmp(one->encoding, other->encoding) == 0;
}
