/* How events are joined into calls and talk bursts, and what the tracker then tells of them.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/unit/test_track.h"

#include "plugin/track/model.h"

#define SESSION "A > INVITE sdp; A < 200 sdp; wait 9000;"
#define DONE "A > Release; A < Idle;"

static const scene joining[] = {
    { "legs-of-a-group",
      CALL CALL_B
      "C < INVITE sdp group=fire caller=A; C > 200 sdp; A > Request; B < Taken by=A;"
      "A < Granted; C < Taken by=A; A > media 5; B < media 5 of=A relayed; C < media 5 of=A relayed;" DONE,
      "[group fire 200 A/5/40ms]" },
    { "relayed-in-clear",
      CALL CALL_B "A > Request; A < Granted; B < Taken by=A; A > media 5 clear; B < media 5 of=A clear",
      "[group fire 200 A/5/20ms]" },
    { "two-groups", CALL "B > INVITE sdp group=police; B < 200 sdp", "[group fire 200][group police 200]" },
    { "one-after-another", CALL TALK "A > BYE cseq=2; A > INVITE sdp group=fire id=2; A < 200 sdp id=2;" TALK,
      "[group fire 200 A/10/20ms][group fire 200 A/10/20ms]" },
    { "lost-bye", "A > INVITE sdp; A < 200 sdp;" TALK DONE "A > INVITE sdp id=2; A < 200 sdp id=2;" TALK,
      "[group 200 A/10/20ms][group 200 A/10/20ms]" },
    { "legs-of-a-private-call",
      "A > INVITE sdp callee=B; B < INVITE sdp callee=B caller=A; B > 200 sdp; A < 200 sdp",
      "[private 200]" },
    { "refused", "A > INVITE sdp group=fire; A < 100; A < 486 !!call.refused", "[group fire 486]" },
    { "cancelled", "A > INVITE sdp group=fire; A > CANCEL; A < 200; A < 487", "[group fire 487]" },
    { "challenged",
      "A > INVITE sdp group=fire; A < 407; A > INVITE sdp group=fire cseq=2; A < 200 sdp cseq=2;" TALK,
      "[group fire 200 A/10/20ms]" },
    { "other-sip", "A > INVITE; A < 200; A > MESSAGE sdp id=2; A > BYE", "" },
    { "joined-by-relay",
      "B < Idle; C < Idle;" TALK "B < media 5 of=A relayed; C < media 5 of=A relayed;" DONE,
      "[group A/10/20ms]" },
    { "joined-though-unnamed",
      "A > INVITE sdp; A < 200 sdp; B < INVITE sdp; B > 200 sdp;" TALK
      "B < Taken by=A; B < media 5 of=A relayed",
      "[group 200 A/10/20ms]" },
    { "long-silence", TALK DONE "wait 601000;" TALK, "[group A/10/20ms][group A/10/20ms]" },
    { "keep-alive-alone", "A > Ack", "" },
    { "listener",
      CALL "A < Taken by=B; A < media 5 of=B; A < Taken by=C; A < media 6 of=C; A < Idle; A < media 1 of=C;"
           "A < Taken by=C; A < media 8 of=C",
      "[group fire 200 B/5 C/7 C/8]" },
    { "talker-withheld", CALL "A < Taken; A < media 5 of=B anonymous; A < Taken; A < media 6 of=C anonymous",
      "[group fire 200 ?/5 ?/6]" },
    { "nat-changes-ports",
      "A > INVITE sdp nat; A < 200 sdp; A > Request port=7; A < Granted port=7; A > media 5 port=8;"
      "A > media 5 port=9; A > Release port=6",
      "[group 200 A/10/20ms]" },
    { "floor-ssrc",
      "A > INVITE sdp group=fire floor_ssrc=1; A < 200 sdp floor_ssrc=2;"
      "A > INVITE sdp group=police floor_ssrc=3 id=2; A < 200 sdp floor_ssrc=4 id=2; A < Idle header=3;"
      "A > Request header=2; A < Granted header=1 ssrcs=A; A < Taken by=B ssrcs=B header=3; A > media 50; A "
      "< media 7 of=B",
      "[group fire 200 A/50/20ms][group police 200 B/7]" },
    { "pre-established",
      SESSION "A < Connect group=fire session=1; A < Connect group=fire session=1; A > Acknowledge;" TALK DONE
              "A < Disconnect; wait 9000; A > Ack; A < Connect caller=B session=2; A > Acknowledge; A > "
              "media 7 key=0x10000001",
      "[group fire A/10/20ms][private A/7]" },
    { "refer",
      SESSION
      "A > REFER sdp group=fire implicit id=r; A < 200 id=r; A < Connect; A > Acknowledge; A < Granted;"
      "A > media 5",
      "[group fire 200 A/5/80ms]" },
    { "grant-overtakes-connect",
      SESSION "A > REFER sdp group=fire id=r; A < 200 id=r; A < Granted; A < Connect;"
              "A > Acknowledge; A > media 50",
      "[group fire 200 A/50]" },
    { "taken-overtakes-connect",
      SESSION "A < Taken by=B; A < Connect group=fire; A > Acknowledge; A < media 5 of=B",
      "[group fire 200 B/5]" },
    { "private-without-floor-control", SESSION "A < Connect caller=B; A > Acknowledge; A > media 50",
      "[private A/50]" },
    { "refer-without-its-session",
      "A > REFER sdp group=fire id=r; A < 200 id=r; A < Connect; A > Acknowledge;" TALK,
      "[group fire 200 A/10/20ms]" },
    { "refer-refused",
      SESSION
      "A > REFER sdp group=fire id=r; A < 403 id=r !!call.refused; A < Connect caller=B; A > Acknowledge",
      "[group fire 403][private]" },
    { "session-joins-a-group", "B > INVITE sdp; B < 200 sdp;" CALL "B < Connect group=fire; B > Acknowledge",
      "[group fire 200]" },
    { "closed-session",
      SESSION "A < Connect ack closed !floor.unauthenticated; A > Acknowledge closed; A > Request closed;"
              "A < Granted ack closed; A > media 5; A > Release closed; A < Disconnect ack closed; A > "
              "Acknowledge closed; wait 9000;"
              "A < Connect ack closed !floor.unauthenticated",
      "[group A/5/20ms/unauthenticated][unknown]" },
    { "opened-late",
      SESSION
      "A < Connect group=fire ack late !?floor.unauthenticated; A > Acknowledge late; A > Request late;"
      "A < Granted late; A > media 5",
      "[group fire A/5/20ms]" },
    { "bearer",
      CALL
      "A < Map group=fire streams bearer at=500; A < Map group=fire streams bearer at=500;"
      "A < Taken by=B bearer; A < media 5 of=B bearer; A < Idle bearer; A < Unmap group=fire bearer at=500",
      "[group fire 200 B/5]" },
    { "bearer-alone", "A < Map group=fire streams bearer at=500; A < media 5 of=B bearer",
      "[group fire B/5]" },
    { "off-network-private",
      "A > MONP 8 sdp to=B; B > MONP 10 sdp to=A; A > Granted user=A to=B; A > media 5 to=B;"
      "A > Release user=A to=B; B > Request user=B to=A; B > Taken user=B to=A; B > media 6 to=A; A > MONP "
      "12 to=B;"
      "B > MONP 13 to=A; A > MONP 8 sdp to=B id=2",
      "[private off A/5 B/6/20ms][private off]" },
    { "off-network-announced-late", "A * Taken user=A; A * media 5; A * MONP 2 sdp group=fire; A * media 5",
      "[group off fire A/10]" },
    { "events-after-settling", CALL TALK "settle; A > media 5; settle; settle;" DONE TALK,
      "[group fire 200 A/15/20ms A/10/20ms]" },
};

static const mcx_call *first_call(const mcx_tracker *tracker)
{
    return mcx_tracker_calls(tracker)->pdata[0];
}

static void test_links(void)
{
    /* Frames 3 to 8, media in 9 to 18, then 19 to 23. */
    mcx_tracker *tracker =
        play(CALL "A > Request; A > Request; A < Granted ack; A < Granted ack; A > Ack type=1; A > Ack;"
                  "A > media 10; A > Release; A < Idle seq=1; A < Idle seq=1" END);
    const mcx_call *call = first_call(tracker);
    const mcx_burst *burst = call->bursts->pdata[0];
    static const struct {
        uint32_t frame, repeats, request_in, answer_in, acknowledges, ack_in;
        int64_t response_us;
    } wanted[] = {
        { 3, 0, 0, 5, 0, 0, -1 },   { 4, 3, 0, 0, 0, 0, -1 },      { 5, 0, 3, 0, 0, 7, 40000 },
        { 6, 5, 0, 0, 0, 0, -1 },   { 7, 0, 0, 0, 5, 0, 40000 },   { 8, 0, 0, 0, 0, 0, -1 },
        { 19, 0, 0, 20, 0, 0, -1 }, { 20, 0, 19, 0, 0, 0, 20000 }, { 21, 20, 0, 0, 0, 0, -1 },
    };

    /* With four SIP messages and one run of media. */
    g_assert_cmpuint(call->events->len, ==, G_N_ELEMENTS(wanted) + 5);
    for (size_t i = 0; i < G_N_ELEMENTS(wanted); i++) {
        const mcx_event *message = mcx_tracker_events_of(tracker, wanted[i].frame);

        g_assert_cmpuint(message->kind, ==, MCX_EVENT_CONTROL);
        g_assert_cmpuint(message->repeats, ==, wanted[i].repeats);
        g_assert_cmpuint(message->request_in, ==, wanted[i].request_in);
        g_assert_cmpuint(message->answer_in, ==, wanted[i].answer_in);
        g_assert_cmpuint(message->acknowledges, ==, wanted[i].acknowledges);
        g_assert_cmpuint(message->ack_in, ==, wanted[i].ack_in);
        g_assert_cmpint(message->response_us, ==, wanted[i].response_us);
    }
    g_assert_cmpuint(burst->request.frame, ==, 3);
    g_assert_cmpuint(burst->grant.frame, ==, 5);
    g_assert_cmpuint(burst->first_media.frame, ==, 9);
    g_assert_cmpuint(burst->last_media.frame, ==, 18);
    g_assert_cmpuint(burst->release.frame, ==, 19);
    g_assert_true(call->start_seen && call->end_seen);
    g_assert_cmpuint(call->end.frame, ==, 23);
    mcx_tracker_free(tracker);
}

static void test_parties_and_key_changes(void)
{
    mcx_tracker *tracker =
        play(CALL CALL_B TALK "A > media 1 key=2; A > media 1; A > media 1 key=2;" DONE "A < Taken by=C");
    const mcx_call *call = first_call(tracker);
    g_autoptr(GString) parties = g_string_new(NULL);

    for (guint i = 0; i < call->parties->len; i++) {
        const mcx_party *party = &g_array_index(call->parties, mcx_party, i);

        g_string_append_printf(parties, "%s@%u ", party->role == MCX_SERVER ? "server" : party->user,
                               party->address.address[3]);
    }
    g_assert_cmpstr(parties->str, ==, "A@65 server@1 B@66 C@0 ");
    g_assert_cmpuint(call->call_ids->len, ==, 2);
    g_assert_cmpuint(call->key_changes->len, ==, 1);
    g_assert_cmpuint(g_array_index(call->key_changes, mcx_key_change, 0).at.frame, ==, 17);
    g_assert_cmpuint(g_array_index(call->key_changes, mcx_key_change, 0).key_id, ==, 2);
    mcx_tracker_free(tracker);
}

/* A packet of A's, between the same ports at both ends, that came with the frame of this moment. */
static mcx_place place_at(const mcx_tracker *tracker, mcx_moment at, int port)
{
    mcx_origin origin = { at.frame, at.time_us, endpoint(10, 'A', port), endpoint(10, SERVER, port), 0, 0 };

    return mcx_tracker_locate(tracker, &(mcx_locator){ origin, MCX_EVENT_MEDIA, .ssrc = 'A' });
}

static void test_places_when_ports_are_used_again(void)
{
    mcx_tracker *tracker =
        play(CALL TALK "A > BYE cseq=2; A > INVITE sdp group=fire id=2; A < 200 sdp id=2;" TALK);

    for (unsigned i = 0; i < 2; i++) {
        const mcx_call *call = mcx_tracker_calls(tracker)->pdata[i];
        const mcx_burst *burst = call->bursts->pdata[0];

        g_assert_true(place_at(tracker, burst->last_media, MEDIA_PORT).burst == burst);
        g_assert_true(place_at(tracker, burst->last_media, MEDIA_PORT + 1).call == call);
        g_assert_cmpstr(place_at(tracker, burst->last_media, MEDIA_PORT + 1).user, ==, "A");
        g_assert_null(place_at(tracker, burst->last_media, 4444).call);
        g_assert_true(mcx_tracker_events_of(tracker, call->start.frame)->call == call);
        g_assert_true(mcx_tracker_events_of(tracker, burst->request.frame)->burst == burst);
    }
    mcx_tracker_free(tracker);
}

static void test_media_opened_by_a_late_key(void)
{
    mcx_tracker *tracker = play("A > Request; A < Deny; A > media 9 closed");

    mcx_tracker_add_key(tracker, GMK_ID, 99, "fire");
    mcx_tracker_settle(tracker);
    g_assert_cmpstr(first_call(tracker)->group, ==, "fire");
    g_assert_cmpuint(mcx_tracker_findings(tracker)->len, ==, 1);
    mcx_tracker_free(tracker);
}

static void test_media_is_folded_into_runs(void)
{
    mcx_tracker *tracker = play(CALL "A > Request; A < Granted; A > media 100000");

    g_assert_cmpuint(tracker->log.segments->len, ==, 1);
    g_assert_cmpuint(tracker->model->events->len, ==, 5);
    mcx_tracker_free(tracker);
}

/* Nearest rank: of 1 to 40 ms, the 20th and the 38th. */
static void test_access_times(void)
{
    mcx_burst bursts[42] = {
        [40] = { .access_us = 999000, .queued = true }, [41] = { .access_us = MCX_NO_TIME }
    };
    g_autoptr(GPtrArray) list = g_ptr_array_new();

    g_assert_cmpint(mcx_access_times_of(list).median_us, ==, MCX_NO_TIME);
    for (int i = 0; i < 40; i++)
        bursts[i].access_us = (i * 7 % 40 + 1) * 1000;
    for (size_t i = 0; i < G_N_ELEMENTS(bursts); i++)
        g_ptr_array_add(list, &bursts[i]);

    mcx_access_times times = mcx_access_times_of(list);

    g_assert_cmpuint(times.count, ==, 40);
    g_assert_cmpint(times.median_us, ==, 20000);
    g_assert_cmpint(times.p95_us, ==, 38000);
    g_assert_cmpint(times.max_us, ==, 40000);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_set_nonfatal_assertions();
    add_scenes("joining", joining, G_N_ELEMENTS(joining));
    g_test_add_func("/track/links", test_links);
    g_test_add_func("/track/parties-and-key-changes", test_parties_and_key_changes);
    g_test_add_func("/track/places", test_places_when_ports_are_used_again);
    g_test_add_func("/track/late-media-key", test_media_opened_by_a_late_key);
    g_test_add_func("/track/runs", test_media_is_folded_into_runs);
    g_test_add_func("/track/access-times", test_access_times);
    return g_test_run();
}
