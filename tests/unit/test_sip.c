/* SDP, MIME and the URIs of headers.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/sip/mime.h"
#include "keys/sip/sdp.h"
#include "tests/support.h"

#define TEXT mcx_bytes_of_text

static mcx_sdp_keys keys;

static mcx_sdp parse_sdp(const char *text)
{
    mcx_sdp sdp;

    mcx_sdp_parse(TEXT(text), &sdp, &keys);
    return sdp;
}

static void assert_endpoint(const mcx_sdp_media *media, const char *address, uint16_t port)
{
    assert_bytes((mcx_bytes){ media->endpoint.address, media->endpoint.address_len }, hex(address));
    g_assert_cmpuint(media->endpoint.port, ==, port);
}

static void test_offer(void)
{
    mcx_sdp sdp =
        parse_sdp("v=0\r\nc=IN IP4 239.1.2.3/127\r\na=key-mgmt:mikey ARoF\r\n"
                  "m=audio 49152/2 RTP/SAVP 97\r\na=fmtp:97 mode-set=2; octet-align=1\r\n"
                  "a=rtpmap:97 AMR-WB/16000/1\r\n"
                  "m=video 0 RTP/AVP 98\na=rtcp:53020 IN IP4 192.0.2.9\na=crypto:1 x\n"
                  "m=application 1234 udp MCPTT\r\nc=IN IP6 2001:db8::1\r\na=key-mgmt: mikey  AAAA \r\n");
    const mcx_sdp_media *audio = &sdp.media[0], *video = &sdp.media[1], *control = &sdp.media[2];

    g_assert_true(!sdp.over_limit && sdp.service == MCX_SERVICE_MCPTT && sdp.media_count == 3 &&
                  keys.count == 2);
    assert_bytes(keys.messages[0], TEXT("ARoF"));
    assert_bytes(keys.messages[1], TEXT("AAAA"));

    assert_endpoint(audio, "ef010203", 49152);
    g_assert_true(audio->kind == MCX_MEDIA_AUDIO && audio->secure_profile && !audio->other_keying);
    g_assert_true(audio->rtcp_port == 49153 && audio->format_count == 1 && audio->formats[0].octet_aligned);
    g_assert_true(audio->formats[0].payload_type == 97 && audio->formats[0].clock_rate == 16000);
    g_assert_cmpstr(audio->formats[0].encoding, ==, "AMR-WB");

    assert_endpoint(video, "ef010203", 0);
    g_assert_true(video->kind == MCX_MEDIA_VIDEO && !video->secure_profile && video->other_keying);
    g_assert_cmpuint(video->rtcp_port, ==, 53020);

    assert_endpoint(control, "20010db8000000000000000000000001", 1234);
    g_assert_true(control->kind == MCX_MEDIA_CONTROL);
}

/* TS 24.380 12.1.2 has both separators. */
static void test_floor_options(void)
{
    mcx_sdp sdp =
        parse_sdp("m=application 1 udp MCVideo\n"
                  "a=fmtp:MCVideo mc_queueing;mc_priority=5:mc_granted; mc_transmission_ssrc=4294967295\n"
                  "m=application 2 udp MCVideo\na=fmtp:MCVideo mc_implicit_request;mc_ssrc=4294967296\n");
    const mcx_floor_options *first = &sdp.media[0].floor, *second = &sdp.media[1].floor;

    g_assert_true(sdp.service == MCX_SERVICE_MCVIDEO);
    g_assert_true(first->queueing && first->granted && !first->implicit_request);
    g_assert_true(first->has_floor_ssrc && first->floor_ssrc == UINT32_MAX);
    g_assert_true(second->implicit_request && !second->queueing && !second->has_ssrc);
}

static void test_nonsense_in_sdp(void)
{
    mcx_sdp sdp = parse_sdp("c=IN IP4 host.example.org\nm=audio 65536 RTP/AVP 0\na=rtpmap:128 X/1\n"
                            "a=key-mgmt:other AAAA\nm=application 9 TCP/MSRP *\nm=\n");

    g_assert_true(sdp.service == MCX_SERVICE_UNKNOWN && sdp.media_count == 3 && keys.count == 0);
    assert_endpoint(&sdp.media[0], "", 0);
    g_assert_true(sdp.media[0].format_count == 0 && sdp.media[1].kind == MCX_MEDIA_OTHER);
}

static void test_sdp_limits(void)
{
    GString *text = g_string_new(NULL);

    for (unsigned section = 1; section <= 2 * MCX_SDP_MAX_MEDIA; section++) {
        g_string_append_printf(text, "m=audio %u RTP/AVP\nc=IN IP4 10.0.0.%u\na=key-mgmt:mikey A\n", section,
                               section);
        for (unsigned type = 0; type <= MCX_SDP_MAX_FORMATS; type++)
            g_string_append_printf(text, "a=rtpmap:%u a-name-that-is-far-too-long/8000\n", type);
    }
    mcx_sdp sdp = parse_sdp(text->str);
    g_assert_true(sdp.over_limit && sdp.media_count == MCX_SDP_MAX_MEDIA && keys.count == MCX_SDP_MAX_KEYS);
    assert_endpoint(&sdp.media[15], "0a000010", 16);
    g_assert_cmpuint(sdp.media[15].format_count, ==, MCX_SDP_MAX_FORMATS);
    g_string_free(text, TRUE);
}

/* Each leaf as "type,id,content|". */
static void assert_leaves(const char *type, const char *content, const char *expected)
{
    mcx_mime_part body = { .content = TEXT(content) };
    GString *found = g_string_new(NULL);

    mcx_mime_set_type(&body, TEXT(type));
    GArray *leaves = mcx_mime_leaves(&body);
    for (guint i = 0; i < leaves->len; i++) {
        const mcx_mime_part *leaf = &g_array_index(leaves, mcx_mime_part, i);
        const mcx_bytes pieces[] = { leaf->type, leaf->content_id, leaf->content };

        if (leaf->unread)
            g_string_append(found, "unread");
        for (size_t piece = 0; piece < G_N_ELEMENTS(pieces); piece++) {
            g_string_append_len(found, (const char *)pieces[piece].data, (gssize)pieces[piece].len);
            g_string_append_c(found, ",,|"[piece]);
        }
    }
    g_assert_cmpstr(found->str, ==, expected);
    g_array_unref(leaves);
    g_string_free(found, TRUE);
}

/* RFC 2046 5.1.1: the line end before a delimiter belongs to it, and white space may follow it. */
static void test_multipart(void)
{
    assert_leaves(" text/plain ;charset=x", "--b\r\n", "text/plain,,--b\r\n|");
    assert_leaves("Multipart/Mixed; x=y; Boundary=\"simple boundary\"",
                  "preamble\r\n--simple boundary\r\n\r\nbare\r\n--simple boundary \t\r\n"
                  "content-type:\r\n a/b; p=1\r\nContent-ID: <one@x>\r\n\r\n--simple boundary2\r\n\r\n"
                  "--simple boundary--\r\nepilogue\r\n--simple boundary\r\n\r\nno part",
                  ",,bare|a/b,one@x,--simple boundary2\r\n|");
    assert_leaves("multipart/mixed;boundary=b", "--b\nc: a/b\n\nno end", "a/b,,no end|");
    assert_leaves("multipart/mixed", "--\n\nno boundary", "multipart/mixed,,--\n\nno boundary|");
}

static void test_message_in_a_part(void)
{
    assert_leaves(
        "multipart/mixed;boundary=outer",
        "--outer\nContent-Type: message/sip\n\nREGISTER sip:x SIP/2.0\nc: "
        "multipart/related;boundary=inner\n\n"
        "--inner\nContent-Type: a/b\n\ndeep\n--inner--\n--outer\nContent-Type: c/d\n\nflat\n--outer--",
        "a/b,,deep|c/d,,flat|");
}

/* What is beside a part that lies too deep is still found. */
static void test_mime_depth(void)
{
    for (unsigned depth = MCX_MIME_MAX_DEPTH; depth <= MCX_MIME_MAX_DEPTH + 1; depth++) {
        GString *body = g_string_new("--b\n");

        for (unsigned level = 1; level < depth; level++)
            g_string_append(body, "c: message/sip\n\n");
        g_string_append(body, "c: a/b\n\ndeep\n--b\nc: c/d\n\nflat\n--b--");
        assert_leaves("multipart/mixed;boundary=b", body->str,
                      depth > MCX_MIME_MAX_DEPTH ? "unread,,|c/d,,flat|" : "a/b,,deep|c/d,,flat|");
        g_string_free(body, TRUE);
    }
}

static void test_mime_parts(void)
{
    GString *body = g_string_new(NULL), *expected = g_string_new(NULL);

    for (unsigned part = 0; part < 2 * MCX_MIME_MAX_PARTS; part++) {
        g_string_append_printf(body, "--b\n\n%u\n", part);
        if (part < MCX_MIME_MAX_PARTS)
            g_string_append_printf(expected, ",,%u|", part);
    }
    g_string_append(expected, "unread,,|");
    assert_leaves("multipart/mixed;boundary=b", body->str, expected->str);
    g_string_free(expected, TRUE);
    g_string_free(body, TRUE);
}

/* RFC 3261 20.10: without angle brackets, parameters belong to the header. */
static void test_uri_of_header(void)
{
    static const char *const cases[][2] = {
        { "Bob <sip:bob@biloxi.com;user=phone>;tag=a6c85cf", "sip:bob@biloxi.com;user=phone" },
        { " sip:+12125551212@phone2net.com ;tag=887s", "sip:+12125551212@phone2net.com" },
        { "\"Engine <1>; \\\"<crew>\\\"\" <sip:e1@example.org>", "sip:e1@example.org" },
        { "", "" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        assert_bytes(mcx_sip_uri_of(TEXT(cases[i][0])), TEXT(cases[i][1]));
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/sdp/offer", test_offer);
    g_test_add_func("/sdp/floor-options", test_floor_options);
    g_test_add_func("/sdp/nonsense", test_nonsense_in_sdp);
    g_test_add_func("/sdp/limits", test_sdp_limits);
    g_test_add_func("/mime/multipart", test_multipart);
    g_test_add_func("/mime/message-in-a-part", test_message_in_a_part);
    g_test_add_func("/mime/depth", test_mime_depth);
    g_test_add_func("/mime/parts", test_mime_parts);
    g_test_add_func("/sip/uri-of-header", test_uri_of_header);
    return g_test_run();
}
