/* The parser of control messages. The octets are put together from the tables of TS 24.380 and TS 24.581.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/messages/control.h"
#include "keys/messages/control_names.h"
#include "keys/messages/control_values.h"
#include "tests/support.h"
#include "tests/unit/describe_items.h"

#define SIP_A "7369703a61"
#define SIP_B "7369703a62"

static mcx_items *parse(mcx_bytes datagram, size_t missing, mcx_rtcp_packet *packet)
{
    mcx_items *items = mcx_items_new();

    g_assert_true(mcx_rtcp_next(&datagram, missing, packet));
    g_assert_nonnull(packet->protocol);
    mcx_control_parse(packet, items);
    return items;
}

/* A message with this body, padded. */
static mcx_bytes message(const char *name, unsigned subtype, const char *body)
{
    static uint8_t octets[256];
    mcx_bytes fields = hex(body);
    size_t words = 3 + (fields.len + 3) / 4;

    memset(octets, 0, sizeof octets);
    mcx_put_uint(octets, 4, 0x80cc0000 | subtype << 24 | (words - 1));
    mcx_put_uint(octets + 8, 4, mcx_uint(mcx_bytes_of_text(name)));
    if (fields.len > 0)
        memcpy(octets + 12, fields.data, fields.len);
    return (mcx_bytes){ octets, words * 4 };
}

static void test_fields(void)
{
    static const struct {
        const char *name, *field, *expected;
    } rows[] = {
        { "MCPT", "0002 0500", "priority=5" },
        { "MCPT", "0102 001e", "duration=30" },
        { "MCPT", "0204 0001 6e6f", "cause=1 phrase=no" },
        { "MCPT", "0302 fe03", "queue_position=254 queue_priority=3" },
        { "MCPT", "0405" SIP_A, "granted_party=sip:a" },
        { "MCPT", "0502 0001", "may_request=1" },
        { "MCPT", "0605" SIP_A, "user_id=sip:a" },
        { "MCPT", "0702 0102", "queue_size=258" },
        { "MCPT", "0802 ffff", "sequence=65535" },
        { "MCPT", "0905" SIP_B, "queued_user=sip:b" },
        { "MCPT", "0a02 0003", "source=3" },
        { "MCPT", "0b0a 0104 66697265 00000007",
          "can_queue=1 participant_type=fire participant_ref=00000007" },
        { "MCPT", "0b0e 0001 61000000 00000001 00000002",
          "can_queue=0 participant_type=a participant_ref=00000001 participant_ref=00000002" },
        { "MCPT", "0b07 0001 61 00000009", "can_queue=0 participant_type=a participant_ref=00000009" },
        { "MCPT", "0c02 1500", "acked_type=21" },
        { "MCPT", "0d02 9480", "indicator=9480 normal emergency queueing multi_talker" },
        { "MCPT", "0d02 6b00", "indicator=6b00 broadcast system imminent_peril dual_floor temporary_group" },
        { "MCPT", "0e06 01020304 0000", "ssrc=01020304" },
        { "MCPT", "0f0d 02 05" SIP_A "05" SIP_B, "list_size=2 granted_user=sip:a granted_user=sip:b" },
        { "MCPT", "100a 0200 aaaaaaaa bbbbbbbb", "list_size=2 ssrc=aaaaaaaa ssrc=bbbbbbbb" },
        { "MCPT", "1105" SIP_A, "functional_alias=sip:a" },
        { "MCPT", "1208 02 00 05" SIP_B, "list_size=2 functional_alias= functional_alias=sip:b" },
        { "MCPT", "1301 00", "type=0" },
        { "MCPT", "1308 01 62f210 f0000101", "type=1 mcc=262 mnc=01 eci=257" },
        { "MCPT", "1306 02 130062 0102", "type=2 mcc=310 mnc=260 tac=258" },
        { "MCPT", "1304 03 00f110", "type=3 mcc=001 mnc=01" },
        { "MCPT", "1303 04 0009", "type=4 service_area=9" },
        { "MCPT", "1302 05 07", "type=5 mbsfn_area=7" },
        { "MCPT", "1307 06 400000 400000", "type=6 latitude=45.000 longitude=90.000" },
        { "MCPT", "1307 06 a00000 e00000", "type=6 latitude=-22.500 longitude=-45.000" },
        { "MCPT", "1303 07 8064", "type=7 is_depth altitude=100" },
        { "MCPT", "1405 02 00 04 0009", "list_size=2 type=0 type=4 service_area=9" },
        { "MCPT", "1502 0002", "queue_purpose=2" },
        { "MCPT", "1607 01 05" SIP_A, "list_size=1 queued_user=sip:a" },
        { "MCPT", "1608 01 0005" SIP_A, "list_size=1 queued_user=sip:a" },
        { "MCPT", "1702 0005", "queue_result=5" },
        { "MCPT", "1802 8000", "media_flow=1" },
        { "MCPT", "1905" SIP_A, "revoked_user=sip:a" },
        /* The first IDs of Release 13 */
        { "MCPT", "6602 0700 6a05" SIP_A "00 6c02 0001 7402 8000",
          "priority=7 granted_party=sip:a may_request=1 indicator=8000 normal" },
        { "MCPT", "6b02 0000", "undecoded=0000 !control.unknown" },
        { "MCV0", "6602 0700", "undecoded=0700 !control.unknown" },

        { "MCV0", "0002 0900 0d02 1480", "priority=9 indicator=1480 emergency" },
        { "MCV1", "0f02 0001 1006 4d435630 0000", "result=1 acked_name=MCV0" },
        { "MCV1", "1105" SIP_A "00 1205" SIP_B, "overriding_user=sip:a overridden_user=sip:b" },
        { "MCV1", "1302 0400 1405" SIP_A "00 1505" SIP_B,
          "reception_priority=4 group=sip:a functional_alias=sip:b" },
        { "MCV2", "1602 0001 1706 00000017 0000 1806 00000018 0000",
          "reception_mode=1 ssrc=00000017 ssrc=00000018" },

        { "MCPC", "0002 0102 0106 03" SIP_A, "audio_line=1 control_line=2 type=3 id=sip:a" },
        { "MCPC", "0203 313030 000000 0305" SIP_A "00 0402 0001", "warning=100 group=sip:a answer_state=1" },
        { "MCPC", "0505" SIP_A "00 0602 0002 0702 000a 0805" SIP_B,
          "inviting_user=sip:a reason_code=2 reason_cause=10 invited_user=sip:b" },
        { "MCPC", "c00002 011a 000000 0402 0000", "i_message=011a answer_state=0" },

        { "MCMC", "000a 1000 00001388 ef010101",
          "audio_line=1 control_line=0 ip_version=0 media_port=5000 ipv4=ef010101" },
        { "MCMC", "001a 1210 0000138a 00001388 ff050000000000000000000000000001",
          "audio_line=1 control_line=2 ip_version=1 control_port=5002 media_port=5000 "
          "ipv6=ff050000000000000000000000000001" },
        { "MCMC", "0106 00000a 00f110 0103 00000b", "service_id=00000a mcc=001 mnc=01 service_id=00000b" },
        { "MCMC", "0205" SIP_A "00 0301 01", "group=sip:a monitoring=1" },
        { "MCCP", "0305" SIP_A "00 0301 00", "group=sip:a monitoring=0" },
        { "MCSC", "0012 1200 0000138a 0a0b0c0d 00001388 ef010101 0102 abcd",
          "audio_line=1 control_line=2 ip_version=0 control_port=5002 control_ssrc=0a0b0c0d media_port=5000 "
          "ipv4=ef010101 mbs_session=abcd" },
        { "MCV3", "001a 1234 00000000 00000003 00000001 00000002 00000004 ef010101",
          "video_line=1 audio_line=2 control_line=3 fec_line=4 ip_version=0 control_port=3 video_port=1 "
          "audio_port=2 fec_port=4 ipv4=ef010101" },
        { "MCV5", "0012 1000 00000000 0a0b0c0d 00000001 ef010101",
          "video_line=1 audio_line=0 control_line=0 fec_line=0 ip_version=0 control_ssrc=0a0b0c0d "
          "video_port=1 "
          "ipv4=ef010101" },
        { "MCDM", "000a 0000 00001388 ef010101", "ip_version=0 media_port=5000 ipv4=ef010101" },
        { "MCNC", "0002 0001 0105" SIP_A "00 0201 0100 0205" SIP_B,
          "status=1 status_user=sip:a call_ongoing=1 group=sip:b" },
        { "MCV4", "0305" SIP_A "00 0405" SIP_B, "broadcast_alias=sip:a regroup_alias=sip:b" },

        /* A field that is wrong or unknown is skipped, and the next one is still read. */
        { "MCPT", "0001 0500 0102 0001", "undecoded=05 !control.bad_field duration=1" },
        { "MCPT", "0103 000100", "undecoded=000100 !control.bad_field" },
        { "MCPT", "1006 0200 aaaaaaaa", "undecoded=0200aaaaaaaa !control.bad_field" },
        { "MCPT", "0602 6100", "user_id=a\\x00 !control.bad_field" },
        { "MCPT", "6301 aa00 c80001 bb 0102 0001",
          "undecoded=aa !control.unknown undecoded=bb !control.unknown duration=1" },
        { "MCPT", "1404 03 09 aabb 0000 0102 0001",
          "list_size=3 type=9 !control.unknown undecoded=aabb duration=1" },
        { "MCPT", "1501 00", "undecoded=00 !control.unknown" },
        { "MCMC", "000a 1000 00010000 ef010101", "undecoded=100000010000ef010101 !control.bad_field" },
        { "MCMC", "000a 1040 00001388 ef010101", "undecoded=104000001388ef010101 !control.bad_field" },
        { "MCPT", "0102 0001 0640 6162", "duration=1 undecoded=06406162 !control.malformed" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        /* A subtype that needs no field in particular. */
        unsigned subtype = strstr("MCNC MCV4", rows[i].name) ? 0 : strcmp(rows[i].name, "MCPC") == 0 ? 1 : 2;
        mcx_rtcp_packet packet;
        mcx_items *items = parse(message(rows[i].name, subtype, rows[i].field), 0, &packet);

        assert_items(items, rows[i].expected);
        mcx_items_free(items);
    }
}

static void test_stories(void)
{
    static const struct {
        const char *name;
        unsigned subtype;
        const char *body, *expected;
    } rows[] = {
        { "MCPT", 0, "0002 0500 0d02 9000", "Floor Request, priority 5, emergency" },
        { "MCPT", 17, "0102 001e", "Floor Granted for 30 s, ack required" },
        { "MCPT", 2, "0405" SIP_A, "Floor Taken by sip:a" },
        { "MCPT", 2, "0f0d 02 05" SIP_A "05" SIP_B, "Floor Taken by sip:a and 1 more" },
        { "MCPT", 2, "0402 610a", "Floor Taken by a\\x0a" },
        { "MCPT", 3, "0202 0002", "Floor Deny: Internal floor control server error" },
        { "MCPT", 6, "0202 0002", "Floor Revoke: Media burst too long" },
        { "MCPT", 6, "0202 0005", "Floor Revoke: 5" },
        { "MCPT", 9, "0302 fe00", "Floor Queue Position Info, position not queued" },
        { "MCPT", 10, "0c02 1500", "Floor Ack for Floor Idle" },
        { "MCPT", 10, "0c02 0500", "Floor Ack for Floor Idle" },
        { "MCPT", 16, "", "Unknown MCPT message 16" },
        { "MCV1", 7, "0f02 0000 0202 0005", "Receive Media Response: Rejected: Send only" },
        { "MCV2", 0, "0202 0008", "Transmission End Request: No receiving participant" },
        { "MCV2", 4, "0c02 1400 1006 4d435631 0000", "Transmission Control Ack for Transmission Revoked" },
        { "MCPC", 0, "0305" SIP_B "00 0505" SIP_A, "Connect from sip:a to sip:b" },
        { "MCMC", 1, "0205" SIP_A, "Unmap Group To Bearer for sip:a" },
        { "PoC1", 18, "00000001", "Talk Burst Taken, ack required" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        mcx_rtcp_packet packet;
        mcx_items *items = parse(message(rows[i].name, rows[i].subtype, rows[i].body), 0, &packet);
        GString *summary = g_string_new(NULL);

        mcx_control_summarise(&packet, items, summary);
        g_assert_cmpstr(summary->str, ==, rows[i].expected);
        g_string_free(summary, TRUE);
        mcx_items_free(items);
    }
}

static void test_framing(void)
{
    static const struct {
        const char *datagram;
        size_t missing;
        const char *expected;
    } rows[] = {
        { "81cc0005 00000001 4d435054 01020001", 0, "!control.malformed duration=1" },
        { "81cc0005 00000001 4d435054 01020001", 8, "duration=1" },
        { "81cc0005 00000001 4d435054 01020001", 4, "!control.malformed duration=1" },
        { "82cc0004 00000001 4d435054 04057369", 4, "undecoded=04057369" },
        { "85cc0001 00000001 4d435054", 0, "!control.malformed" },
        { "a1cc0004 00000001 4d435054 01020001 00000004", 0, "duration=1" },
        { "a1cc0003 00000001 4d435054 01020009", 0, "!control.malformed duration=9" },
        { "8ccc0003 00000001 4d435054 01020001", 0, "!control.unknown duration=1" },
        { "83cc0002 00000001 4d435054", 0, "!control.missing_field" },
        { "83cc0003 00000001 4d435054", 4, "" },
        { "8acc0003 00000001 4d435054 0a020000", 0, "source=0 !control.missing_field" },
        { "8acc0002 00000001 4d435054", 0, "" },
        { "83cc0003 4d434d43 0103000007000000", 0, "service_id=000007" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        mcx_rtcp_packet packet;
        mcx_items *items = parse(hex(rows[i].datagram), rows[i].missing, &packet);

        assert_items(items, rows[i].expected);
        mcx_items_free(items);
    }
}

static void test_streams(void)
{
    mcx_rtcp_packet packet;
    mcx_items *items = parse(message("MCMC", 0, "000e 1200 0000138a 00001388 ef010101"), 0, &packet);
    const mcx_subchannel *found = mcx_find_item(items, MCX_F_IPV4)->detail;
    const mcx_endpoint control = mcx_endpoint_of(hex("ef010101"), 5002);
    const mcx_endpoint audio = mcx_endpoint_of(hex("ef010101"), 5000);

    g_assert_cmpuint(found->count, ==, 2);
    g_assert_cmpuint(found->streams[0].m_line, ==, 2);
    g_assert_true(mcx_endpoint_equal(&found->streams[0].endpoint, &control));
    g_assert_cmpuint(found->streams[1].m_line, ==, 1);
    g_assert_true(mcx_endpoint_equal(&found->streams[1].endpoint, &audio));
    mcx_items_free(items);
}

static void test_names(void)
{
    mcx_bytes after_report = hex("80c90001 00000001 85cc0002 00000001 4d435054");

    g_assert_true(mcx_is_control_name(mcx_bytes_of_text("PoC1")));
    g_assert_false(mcx_is_control_name(mcx_bytes_of_text("MCV6")));
    g_assert_true(mcx_is_bearer_control_name(mcx_bytes_of_text("MCV3")));
    g_assert_false(mcx_is_bearer_control_name(mcx_bytes_of_text("MCV2")));
    g_assert_false(mcx_starts_with_control(after_report));
    g_assert_true(mcx_holds_control(after_report));
    g_assert_false(mcx_holds_control(mcx_slice(after_report, 0, after_report.len - 1)));
    g_assert_true(mcx_starts_with_control(hex("83cc0001 4d434d43")));
    g_assert_false(mcx_starts_with_control(hex("80cc0001 4d434d43")));
    g_assert_false(mcx_starts_with_control(hex("83cc0001 4d435054")));
    g_assert_false(mcx_starts_with_control(hex("45cc0002 00000001 4d435054")));
}

/* The parser takes for granted that a field which a message needs has a row. */
static void test_every_empty_message(void)
{
    for (const mcx_control_protocol *protocol = mcx_control_protocols; protocol->name; protocol++) {
        for (const mcx_control_type *type = protocol->types; type->title; type++) {
            mcx_rtcp_packet packet;
            mcx_items *items = parse(message(protocol->name, type->subtype, ""), 0, &packet);

            g_assert_true(packet.type == type);
            g_assert_true(type->needs || !mcx_has_fault(items, 0));
            mcx_items_free(items);
        }
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/control/fields", test_fields);
    g_test_add_func("/control/stories", test_stories);
    g_test_add_func("/control/framing", test_framing);
    g_test_add_func("/control/streams", test_streams);
    g_test_add_func("/control/names", test_names);
    g_test_add_func("/control/every-empty-message", test_every_empty_message);
    return g_test_run();
}
