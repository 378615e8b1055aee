/* Any octets as a SIP message with its MIME parts, as SDP, and as coded text.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/base/text.h"
#include "keys/sip/export.h"
#include "keys/sip/headers.h"
#include "keys/sip/mime.h"
#include "keys/sip/sdp.h"
#include "keys/streams/setups.h"

static void check_inside(mcx_bytes whole, mcx_bytes part)
{
    g_assert_true(part.len == 0 || mcx_slice(whole, mcx_offset_in(whole, part), part.len).len == part.len);
}

static void check_media(const mcx_sdp_media *media)
{
    g_assert_cmpuint(media->format_count, <=, MCX_SDP_MAX_FORMATS);
    for (size_t i = 0; i < media->format_count; i++)
        g_assert_true(media->formats[i].payload_type < 128 && g_str_is_ascii(media->formats[i].encoding));
}

static void parse_as_sdp(mcx_bytes text)
{
    mcx_setups *setups = mcx_setups_new();
    mcx_sdp sdp;
    mcx_sdp_keys keys;

    mcx_sdp_parse(text, &sdp, &keys);
    g_assert_true(sdp.media_count <= MCX_SDP_MAX_MEDIA && keys.count <= MCX_SDP_MAX_KEYS);
    for (size_t i = 0; i < keys.count; i++)
        check_inside(text, keys.messages[i]);
    mcx_setups_add_sdp(setups, &sdp, MCX_SET_UP_BY_SIP, 1);
    for (size_t i = 0; i < sdp.media_count; i++) {
        const mcx_endpoint *endpoint = &sdp.media[i].endpoint;

        check_media(&sdp.media[i]);
        mcx_setups_add_bearer(setups, &(mcx_origin){ .frame = 2, .dst = *endpoint }, text.len % 20, endpoint);
        g_assert_null(mcx_setups_find(setups, endpoint, 0));
    }
    mcx_setups_free(setups);
}

static void parse_as_message(mcx_bytes text)
{
    GArray *leaves =
        mcx_mime_leaves(&(mcx_mime_part){ .type = mcx_bytes_of_text("message/sip"), .content = text });

    g_assert_cmpuint(leaves->len, <=, MCX_MIME_MAX_PARTS + 1);
    for (guint i = 0; i < leaves->len; i++) {
        const mcx_mime_part *leaf = &g_array_index(leaves, mcx_mime_part, i);

        check_inside(text, leaf->type);
        check_inside(text, leaf->content_id);
        check_inside(text, leaf->content);
        if (mcx_text_is(leaf->type, "application/sdp"))
            parse_as_sdp(leaf->content);
    }
    g_array_unref(leaves);
    check_inside(text, mcx_sip_uri_of(text));
}

static void read_headers(mcx_bytes text)
{
    uint8_t *copy = g_memdup2(text.data, text.len);
    mcx_sip_headers headers;

    for (mcx_bytes reader = text; mcx_sip_take_message(&reader, &headers);) {
        check_inside(text, headers.whole);
        check_inside(headers.whole, headers.call_id);
        check_inside(headers.whole, headers.body.content);
    }
    if (copy) {
        mcx_sip_hide_secrets(copy, text.len);
        mcx_sip_say_plain_rtp(copy, text.len);
    }
    g_free(copy);
}

static void check_round_trip(mcx_bytes octets, char *text, GBytes *(*decode)(mcx_bytes))
{
    GBytes *decoded = decode(mcx_bytes_of_text(text));

    g_assert_true(decoded && mcx_bytes_equal(mcx_bytes_of(decoded), octets));
    g_bytes_unref(decoded);
    g_bytes_unref(decode(octets));
    g_free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const mcx_bytes input = { data, size }, start = mcx_slice(input, 0, 64);
    char *printable = mcx_printable(start);

    parse_as_message(input);
    parse_as_sdp(input);
    read_headers(input);
    check_round_trip(start, mcx_hex_encode(start), mcx_hex_decode);
    check_round_trip(start, g_base64_encode(start.data, start.len), mcx_base64_decode);
    g_assert_true(g_utf8_validate(printable, -1, NULL) && !strpbrk(printable, "\r\n\t\x1b"));
    g_free(printable);
    return 0;
}
