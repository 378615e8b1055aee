/* The MCData parser. The octets are put together from TS 24.282 clause 15 and TS 33.180 8.5.
 * Opening and signatures are tested through tshark, against the generator.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/messages/mcdata.h"
#include "tests/support.h"
#include "tests/unit/describe_items.h"

#define A "0001 61"
#define B "0001 62"
#define G "0001 67"
#define ONES "11111111111111111111111111111111"
#define TWOS "22222222222222222222222222222222"
#define TIME "0000000009"
#define IDS "conversation_id=" ONES " message_id=" TWOS

#define HEADER TIME "00000001 02 01" ONES "20000001"
#define HEADER_ITEMS "protected_time=9 payload_id=1 payload_sequence=2 algorithm=1 iv=" ONES
#define SEALED_ITEMS "protected " HEADER_ITEMS " ciphertext=" TWOS
#define SIGNED "71 0001 0b 01 72 0006 7301aa 74016b 75 0002 cccc"
#define SIGNED_ITEMS "signed_payload signing_algorithm=1 signer_uid=aa signer_kms=k signature=cccc"

static void test_messages(void)
{
    static const struct {
        const char *octets, *expected;
    } rows[] = {
        { "01" TIME ONES TWOS "21" ONES "22 05 83 7d 0002 0178 7e 0001 ff 51" A,
          "type=1 time=9 " IDS " in_reply_to=" ONES " application_id=5 sds_request=3 application_form=1 "
          "application=x user_location=ff sender=a" },
        { "02" TIME ONES TWOS "91 a1 78 0002 0475 79" B "52 0001 01 53 0001 02",
          "type=2 time=9 " IDS " fd_request=1 download=1 payload content_type=4 url=u metadata=b "
          "deferred_payload=01 application_metadata=02" },
        { "03 02 78 0003 016869 78 0002 02ff",
          "type=3 payload_count=2 payload content_type=1 text=hi payload content_type=2 content=ff" },
        { "05 04" TIME ONES TWOS, "type=5 sds_disposition=4 time=9 " IDS },
        { "06 03" TIME ONES TWOS, "type=6 fd_disposition=3 time=9 " IDS },
        { "07" TIME "01" ONES TWOS A "7b" G "7c" B "78 0002 0178",
          "type=7 time=9 payload_count=1 " IDS
          " sender=a group=g recipient=b payload content_type=1 text=x" },
        { "08 02" TIME ONES TWOS A, "type=8 sds_disposition=2 time=9 " IDS " sender=a" },
        { "09 01" TIME ONES TWOS, "type=9 notification=1 time=9 " IDS },
        { "0a 03 b1 c2", "type=10 release=3 query=1 extension_response=2" },
        { "0b", "type=11" },
        { "0c 00", "type=12 payload_count=0" },
        { "0d" ONES TWOS "07 d2", "type=13 " IDS " termination=7 release_response=2" },
        { "11" G A "7f" B, "type=17 group=g originator=a organization=b" },
        { "12" G A B, "type=18 group=g originator=a sender=b" },
        { "13" G A, "type=19 group=g originator=a" },
        { "14" G A B, "type=20 group=g originator=a sender=b" },

        /* Kinds of content */
        { "0b 78 0007 05 c00000 400000", "type=11 payload content_type=5 latitude=-45.000 longitude=90.000" },
        { "0b 78 0003 05 c000", "type=11 payload content_type=5 content=c000" },
        { "0b 78 0003 08 0010", "type=11 payload content_type=8 altitude=16" },
        { "0b 78 0003 09 0154", "type=11 payload content_type=9 location_time=T" },
        { "0b 78 0005 0a 03f5 00fc", "type=11 payload content_type=10 charset=1013 text=\xc3\xbc" },
        { "0b 78 0004 0a 0011 88", "type=11 payload content_type=10 charset=17 content=88" },
        { "0b 78 0002 63 00", "type=11 payload content_type=99 content=00 !data.unknown" },

        /* Protected and authenticated */
        { "41" HEADER "78 0010" TWOS, "is_protected type=1 " SEALED_ITEMS },
        { "47" HEADER "78 0010" TWOS "79 0001 01", "is_protected type=7 " SEALED_ITEMS " i_message=01" },
        { "47" HEADER "78 0010" TWOS "0001 01", "is_protected type=7 " SEALED_ITEMS " i_message=01" },
        { "47" HEADER "78 0010" TWOS "ff",
          "is_protected type=7 " SEALED_ITEMS " undecoded=ff !data.unknown" },
        { "03 01 7a 0033 43" HEADER "78 0010" TWOS, "type=3 payload_count=1 " SEALED_ITEMS },
        { "03 01 7a 0001 43", "type=3 payload_count=1 undecoded=43 !data.unknown" },
        { "43 01 23" HEADER "78 0010" TWOS,
          "is_protected type=3 payload_count=1 security " HEADER_ITEMS " payload ciphertext=" TWOS },
        { "8b" SIGNED, "is_authenticated type=11 " SIGNED_ITEMS },
        { SIGNED, SIGNED_ITEMS },

        /* Faults */
        { "", "!data.malformed" },
        { "04 00", "type=4 !data.unknown undecoded=00" },
        { "44 00", "is_protected type=4 !data.unknown undecoded=00" },
        { "01" TIME "11", "type=1 time=9 undecoded=11 !data.malformed" },
        { "03 02 78 0002 0178", "type=3 payload_count=2 payload content_type=1 text=x !data.malformed" },
        { "03 01 78 0000", "type=3 payload_count=1 !data.malformed" },
        { "41 00", "is_protected type=1 undecoded=00 !data.malformed" },
        { "81 00", "is_authenticated type=1 undecoded=00 !data.malformed" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        mcx_items *items = mcx_items_new();

        mcx_mcdata_parse(hex(rows[i].octets), false, items);
        assert_items(items, rows[i].expected);
        mcx_items_free(items);
    }
}

static void test_plaintext_of_an_element(void)
{
    static const struct {
        const char *octets, *expected;
    } rows[] = {
        { "03 01 78 0002 0178", "type=3 payload_count=1 payload content_type=1 text=x" },
        { "78 0002 0178", "payload content_type=1 text=x" },
        { "01 78", "content_type=1 text=x" },
        { "03 68747470", "content_type=3 url=http" },
    };
    const mcx_sealed sealed = { .kind = MCX_SEALED_ELEMENT };

    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        mcx_items *items = mcx_items_new();

        mcx_mcdata_parse_plaintext(&sealed, hex(rows[i].octets), items);
        assert_items(items, rows[i].expected);
        mcx_items_free(items);
    }
}

static void test_signed_octets(void)
{
    mcx_items *items = mcx_items_new();

    mcx_mcdata_parse(hex("8b" SIGNED), false, items);

    const mcx_signing *signing = mcx_find_item(items, MCX_F_DATA_SIGNATURE)->detail;

    assert_bytes(signing->covered[0], hex("8b 71 0001 0b 01 72 0006 7301aa 74016b 75 0002"));
    assert_bytes(signing->covered[1], hex("71 0001 0b 01 72 0006 7301aa 74016b 75 0002"));
    mcx_items_free(items);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/mcdata/messages", test_messages);
    g_test_add_func("/mcdata/plaintext-of-an-element", test_plaintext_of_an_element);
    g_test_add_func("/mcdata/signed-octets", test_signed_octets);
    return g_test_run();
}
