/* The MONP parser. The octets are put together from the tables of TS 24.379 clause 15.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/messages/monp.h"
#include "tests/support.h"
#include "tests/unit/describe_items.h"

#define A "0001 61"
#define B "0001 62"
#define G "0001 67"
#define SDP "0003 763d30"
#define PRIVATE "call_id=7 caller=a callee=b"
#define ENDED "call_id=7 change_time=2 last_changer=b group=g originator=a"
#define ALERT "group=g originator=a sender=b"

typedef struct {
    const char *octets, *expected;
} row;

static const row sound[] = {
    { "01" G, "type=1 group=g" },
    { "02 0007 01 2710 0100000001 0000000002" G SDP A B,
      "type=2 call_id=7 call_type=1 refresh_interval=10000 start_time=4294967297 change_time=2 group=g sdp "
      "originator=a last_changer=b" },
    { "03 0007 03" G B, "type=3 call_id=7 call_type=3 group=g sender=b" },
    { "04 0007 0000000002" B G A, "type=4 " ENDED },
    { "05 0007 0000000002" B G A, "type=5 " ENDED },
    { "06 0007 02" A G SDP, "type=6 call_id=7 call_type=2 originator=a group=g sdp" },
    { "07 0007" G A, "type=7 call_id=7 group=g originator=a" },
    { "08 0007 01 05" A B SDP, "type=8 call_id=7 commencement_mode=1 call_type=5 caller=a callee=b sdp" },
    { "09 0007" A B, "type=9 " PRIVATE },
    { "0a 0007" A B SDP, "type=10 " PRIVATE " sdp" },
    { "0b 0007 03" A B, "type=11 call_id=7 reason=3 caller=a callee=b" },
    { "0c 0007" A B, "type=12 " PRIVATE },
    { "0d 0007" A B, "type=13 " PRIVATE },
    { "0e 0007" A B, "type=14 " PRIVATE },
    { "0f 0007" A B, "type=15 " PRIVATE },
    { "10 0007" A B, "type=16 " PRIVATE },
    { "11" G A B, "type=17 group=g originator=a organization=b" },
    { "12" G A B, "type=18 " ALERT },
    { "13" G A B, "type=19 " ALERT },
    { "14" G A B, "type=20 " ALERT },
    { "15 0a 01", "type=21 mcdata" },
    { "16 81" G, "type=22 video_type=129 group=g" },
    { "16 90" G A B, "type=22 video_type=144 " ALERT },
};

static void check(const row *test, bool is_cut)
{
    mcx_items *items = mcx_items_new();

    mcx_monp_parse(hex(test->octets), is_cut, items);
    assert_items(items, test->expected);
    mcx_items_free(items);
}

static void test_every_message(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(sound); i++) {
        mcx_bytes octets = hex(sound[i].octets);

        check(&sound[i], false);
        g_assert_true(mcx_monp_is_valid(octets));
        for (size_t len = 0; len < octets.len; len++)
            g_assert_false(mcx_monp_is_valid(mcx_slice(octets, 0, len)));
    }
}

static void test_optional_and_faulty(void)
{
    static const row rows[] = {
        { "01" G "80 81 78 0002 abcd", "type=1 group=g confirm_mode probe_response location=abcd" },
        { "01" G "9f 71 0001 00 80",
          "type=1 group=g undecoded=9f !monp.unknown undecoded=71000100 !monp.unknown confirm_mode" },
        { "01" G "20 80", "type=1 group=g undecoded=2080 !monp.unknown" },
        { "03 0007 09" G B, "type=3 call_id=7 call_type=9 !monp.unknown group=g sender=b" },
        { "30 00", "type=48 !monp.unknown undecoded=00" },
        { "16 81 0009", "type=22 video_type=129 undecoded=0009 !monp.unknown" },
        { "16 93" G, "type=22 video_type=147 undecoded=000167 !monp.unknown" },
        { "01 0002 67", "type=1 undecoded=000267 !monp.malformed" },
        { "01" G "78 0002 ab", "type=1 group=g undecoded=780002ab !monp.malformed" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++)
        check(&rows[i], false);
    check(&(row){ "01 0002 67", "type=1 undecoded=000267 !capture.truncated" }, true);
}

static void test_limit(void)
{
    uint8_t octets[3 + MCX_MAX_OPTIONAL_ELEMENTS + 1] = { 1, 0, 0 };

    memset(octets + 3, 0x80, sizeof octets - 3);
    g_assert_true(mcx_monp_is_valid((mcx_bytes){ octets, sizeof octets - 1 }));
    g_assert_false(mcx_monp_is_valid(MCX_BYTES(octets)));
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/monp/every-message", test_every_message);
    g_test_add_func("/monp/optional-and-faulty", test_optional_and_faulty);
    g_test_add_func("/monp/limit", test_limit);
    return g_test_run();
}
