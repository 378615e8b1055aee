/* The floor checks: each violation is caught, and neither a correct call nor its capture is blamed.
 * The expected behaviour is that of TS 24.380 6.2.4, 6.3.4 and 7.2.3, and TS 24.581 9.2.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/unit/test_track.h"

#define STRAY " !floor.media_without_grant"
#define STRAY_LATER " !!floor.media_without_grant"
#define PROVED " !?floor.media_without_grant"
#define CLOSED " !floor.unauthenticated"
#define OFF "A * MONP 2 sdp group=fire;"
#define TAKES_FLOOR \
    "A * Request user=A; A * Request user=A; A * Request user=A; A * Taken user=A; A * media 40;"
#define VIDEO "A > INVITE sdp video group=fire; A < 200 sdp video; wait 600;"

static const scene without_grant[] = {
    { "after-deny", CALL "A > Request; A < Deny; A > media 3" STRAY, "[group fire 200 A/3]" },
    { "after-release", CALL TALK "A > Release; A < Idle; A > media 40" STRAY, NULL },
    { "after-idle", CALL TALK "A < Idle; A > media 40" STRAY, NULL },
    { "after-revoke", CALL TALK "A < Revoke cause=2; A > media 75" STRAY, NULL },
    { "after-taken", CALL "A > Request; A < Taken by=B; A > media 9" STRAY, NULL },
    { "while-another-talks", CALL "A < Taken by=B; A < media 40 of=B; A > media 9" STRAY,
      "[group fire 200 B/40 A/9]" },
    { "while-queued", CALL "A < Taken by=B; A < media 9 of=B; A > Request; A < Queued; A > media 9" STRAY,
      NULL },
    { "once-for-each-burst",
      CALL "A < Idle; A > media 200" STRAY "; A < Revoke cause=3; A > media 200;"
           "wait 5000; A > media 9" STRAY,
      NULL },
    { "no-request-after-register", "A > REGISTER id=r;" CALL "A > media 9" STRAY, NULL },
    { "no-request-role-known-later",
      "A > INVITE sdp; A < 200 sdp; wait 600; A > media 9" STRAY_LATER "; wait 5000; A < Idle", NULL },
    { "called-client", "B > REGISTER id=r;" CALL_B "B < media 9 of=A; wait 600; B > media 9" STRAY, NULL },
    { "before-the-grant", CALL "A > Request; A > media 50" STRAY_LATER "; A < Granted" PROVED "; A > media 5",
      "[group fire 200 A/50 A/5/1020ms]" },
    { "before-the-deny", CALL "A > Request; A > media 50" STRAY_LATER "; A < Deny" PROVED, NULL },
    { "while-still-asking", CALL "A > Request; A > media 50" STRAY_LATER "; A > Request" PROVED, NULL },
    { "revoked-for-it", CALL "A > Request; A > media 9" STRAY_LATER "; A < Revoke cause=3" PROVED, NULL },
    { "never-granted-never-released",
      CALL "A > Request; A > media 50" STRAY_LATER "; wait 4000; A < Idle" PROVED, NULL },
    { "never-granted-none-lost",
      CALL "A < Idle; A > Request; A > media 50" STRAY_LATER "; A > Release; A < Idle" PROVED, NULL },
    { "after-giving-up",
      CALL "A > Request !!floor.no_answer !!floor.never_granted; wait 1000; A > Request; wait 5000; A > "
           "media 9" STRAY,
      NULL },
    { "no-signalling", "A > Request; A < Deny; A > media 9" STRAY, "[group A/9]" },
    { "in-clear", "A > Request clear; A < Deny clear; A > media 9 clear" STRAY, NULL },
    { "late-start", "A > media 9; A > Release; A < Idle; A > media 50" STRAY, NULL },
    { "late-start-own-ssrc",
      "A > media 9 ssrc=7; A > Release; A < Idle; A > Request; A < Granted; A > media 9 ssrc=7;"
      "A > Release; A > media 50 ssrc=7" STRAY,
      NULL },
    { "implicit-request-is-no-grant",
      "A > INVITE sdp implicit; A < 200 sdp implicit; A > media 50" STRAY_LATER
      "; wait 4000; A < Idle" PROVED,
      NULL },
    { "behind-nat",
      "A > INVITE sdp nat; A < 200 sdp; A > Request port=70; A < Deny port=70; A > media 9 port=90" STRAY,
      "[group 200 A/9]" },
    { "behind-nat-and-proxy",
      "A > INVITE sdp nat proxy; A < 200 sdp proxy; A > Request port=70; A < Deny port=70;"
      "A > media 9 port=90" STRAY,
      "[group 200 A/9]" },
    { "key-came-late",
      CALL "A > Request late !?floor.unauthenticated; A < Deny late; A > media 9" STRAY_LATER, NULL },
    { "video", VIDEO "A > VideoRequest; A < VideoRejected; A > media 9" STRAY, NULL },
    { "video-after-end",
      VIDEO "A > VideoRequest; A < VideoGranted; A > VideoEnd; A < VideoEndResponse; A > media 50" STRAY,
      NULL },
    { "off-network-denied", OFF TAKES_FLOOR "B * Request user=B; A * Deny user=B; B * media 9" STRAY, NULL },
    { "off-network-unasked", OFF TAKES_FLOOR "B * media 9" STRAY, NULL },
    { "off-network-released", OFF TAKES_FLOOR "A * Release user=A; A * media 50" STRAY, NULL },
};

static const scene correct[] = {
    { "burst",
      CALL "A > Request; wait 100; A < Granted ack; A > Ack type=17; A > media 10; A > Release; A < Idle" END,
      "[group fire 200 A/10/120ms]" },
    { "in-flight-after-release", CALL TALK "A > Release; A < Idle; A > media 15" END,
      "[group fire 200 A/25/20ms]" },
    { "in-flight-after-revoke", CALL TALK "A < Revoke; A > media 20; A > Release; A < Idle" END,
      "[group fire 200 A/30/20ms/revoked]" },
    { "first-revoke-did-not-arrive",
      CALL TALK "A < Revoke; A > media 50; A < Revoke; A > media 4; A > Release", NULL },
    { "media-overtakes-grant", CALL "A > Request; A > media 5; A < Granted; A > media 5",
      "[group fire 200 A/10/120ms]" },
    { "idle-crosses-request", CALL "A > Request; A < Idle; A < Granted; A > media 50",
      "[group fire 200 A/50/40ms]" },
    { "request-repeated", CALL "A > Request; wait 980; A > Request; A < Granted; A > media 9" END,
      "[group fire 200 A/9/1020ms]" },
    { "request-crosses-grant", CALL "A > Request; A < Granted; A > Request; A > media 9" END,
      "[group fire 200 A/9/20ms]" },
    { "grant-repeated",
      CALL "A > Request; A < Granted ack; wait 980; A < Granted ack; A > Ack type=1; A > media 9" END,
      "[group fire 200 A/9/20ms]" },
    { "request-withdrawn", CALL "A > Request; A > Release" END, "[group fire 200]" },
    { "queue",
      CALL "A < Taken by=B; A < media 9 of=B; A > Request; A < Queued; A > Position; A < Queued; wait 9000;"
           "A < Granted; A > media 9" END,
      "[group fire 200 B/9 A/9/9080ms/queued]" },
    { "pre-emption",
      CALL CALL_B TALK "B < Taken by=A; B > Request; A < Revoke cause=4; A > media 3; A > Release;"
                       "B < Granted; A < Taken by=B; B > media 99; A < media 99 of=B relayed" END,
      "[group fire 200 A/13/20ms/revoked B/99/120ms]" },
    { "implicit-request", "A > INVITE sdp implicit; A < 200 sdp implicit; A < Granted; A > media 9" END,
      "[group 200 A/9/40ms]" },
    { "grant-overtakes-200", "A > INVITE sdp implicit; A < Granted; A > media 9; A < 200 sdp; A > media 50",
      "[group 200 A/59/20ms]" },
    { "granted-in-answer",
      "A > REGISTER id=r; A > INVITE sdp implicit granted; wait 200; A < 200 sdp implicit granted;"
      "A > media 50; A > Release; A < 200 sdp granted; A < Idle" END,
      "[group 200 A/50/220ms]" },
    { "session-refresh", CALL TALK "A > INVITE sdp cseq=2; A < 200 sdp cseq=2; A > media 50",
      "[group fire 200 A/60/20ms]" },
    { "dual-floor",
      CALL CALL_B TALK "B < Taken by=A; B > Request; B < Granted dual; A < Taken by=B dual; B > media 9;"
                       "A > media 99; B > Release; A < Idle dual; A > media 99",
      "[group fire 200 A/208/20ms B/9/20ms]" },
    { "multi-talker",
      CALL "A > Request; A < Granted multi; A > media 9; A < Taken by=B multi ssrcs=AB; A < media 9 of=B;"
           "A > media 99; A < Released user=B; A > media 99; A > Release; A < Idle" END,
      "[group fire 200 A/207/20ms B/9]" },
    { "no-floor-control",
      "A > REGISTER id=r; A > INVITE sdp callee=B no_control; A < 200 sdp no_control;"
      "A > media 50; A < media 50 of=B; A > media 50",
      "[private 200 A/100 B/50]" },
    { "channel-for-mcpc-only",
      "A > REGISTER id=r; A > INVITE sdp no_floor; A < 200 sdp no_floor; wait 600; A > media 50", NULL },
    { "server-relays", CALL "A < Idle; A < media 99 of=B; A < Taken by=B; A < media 9 of=B",
      "[group fire 200 B/108]" },
    { "server-invites", CALL_B "wait 600; B < media 99 of=A", "[group fire 200 A/99]" },
    { "keep-alives",
      CALL "A < Idle; A > Ack type=1; A > media 1; wait 5000; A > media 1; wait 5000; A > media 1;"
           "A > Ack clear" END,
      NULL },
    { "ssrc-from-the-grant", CALL "A > Request; A < Granted ssrcs=X; A > media 9 ssrc=88",
      "[group fire 200 A/9/20ms]" },
    { "link-between-servers", "A > Request key=0x30000001; A < Deny key=0x30000001; A > media 9", NULL },
    { "poc-is-not-judged",
      "A > PocRequest clear; wait 9000; A > PocRequest clear; A < PocDeny clear; A > media 9 clear", NULL },
    { "video-by-two",
      VIDEO "A > VideoRequest; A < VideoNotify user=B; A < VideoGranted; A > media 50; A > media 9 ssrc=7;"
            "A < media 9 of=B; A < VideoEnded user=B; A > media 50; A > VideoEnd; A < VideoEndResponse" END,
      "[group fire 200 B/9 A/109/40ms]" },
    { "video-start-is-not-judged", "A > REGISTER id=r;" VIDEO "A > media 50", NULL },
    { "off-network",
      OFF TAKES_FLOOR "B * Request user=B; A * Queued user=B; A * Granted user=B; A * Granted user=B;"
                      "A * media 2; B * media 50; B * Release user=B; wait 9000; A * MONP 2 sdp group=fire",
      "[group off fire A/42/60ms B/50/40ms/queued]" },
    { "off-network-caller-grants-itself", OFF "A * Granted user=A; A * media 50; A * Release user=A",
      "[group off fire A/50]" },
    { "off-network-in-clear",
      "A > Request to=B clear; A > Request to=B clear; A > Taken to=B clear; A > media 9 to=B clear;"
      "wait 9000; A > Release to=B clear",
      "[unknown off ?/9/40ms]" },
};

static const scene imperfect_capture[] = {
    { "two-revokes-did-not-arrive",
      CALL TALK "A < Revoke; A > media 50; A < Revoke; A > media 50 !?floor.media_without_grant;"
                "A < Revoke; A > media 4; A > Release",
      NULL },
    { "old-idle-after-grant", CALL "A < Idle seq=4;" TALK "A < Idle seq=4; A > media 50",
      "[group fire 200 A/60/20ms]" },
    { "starts-in-a-burst", "A > media 99; A > Release; A > media 5; A < Idle", "[group A/104]" },
    { "starts-with-a-refresh",
      "A > REGISTER id=r; A > INVITE sdp cseq=7; A < 200 sdp cseq=7; wait 600; A > media 99", NULL },
    { "refresh-amid-media", "A > REGISTER id=r; A > media 9; A > INVITE sdp; A < 200 sdp; A > media 99",
      NULL },
    { "ends-early", CALL "A > Request; wait 1000; A > Request; A < Idle ack", NULL },
    { "gap-between-files", CALL "A > Request; wait 3600000; B > media 9", NULL },
    { "uplink-only",
      "A > INVITE sdp; A > Request; A > media 99; A > Release ack; wait 9000; A > Request; wait 9000;"
      "A > media 99; A > Release; A > BYE cseq=2",
      NULL },
    { "downlink-only",
      "A < 200 sdp; A < Granted ack; wait 9000; A < Taken by=B ack; A < media 9 of=B; wait 9000; A < Idle",
      NULL },
    { "lost-request", CALL "A > Request lost; A < Granted; A > media 99" END, "[group fire 200 A/99]" },
    { "lost-grant", CALL "A < Idle; A > Request; A < Granted lost; A > media 99; A > Release; A < Idle" END,
      NULL },
    { "lost-first-grant", CALL "A > Request; A < Granted lost; A > media 99; A > Release; A < Idle" END,
      NULL },
    /* Both counts may have started at 0, and the link loses packets. */
    { "may-lack-first-request-and-grant",
      CALL "A > media 99 !?floor.media_without_grant "
           "!!capture.inconclusive; A > Release; A < Idle; A < Idle lost; A < Idle" END,
      NULL },
    { "lost-grant-in-clear",
      CALL "A < Idle clear; A > Request clear; A < Granted lost; A > media 99; A > Release clear;"
           "A < Idle clear" END,
      NULL },
    { "lost-grant-after-queue",
      CALL "A < Taken by=B; A > Request; A < Queued; A < media 9 of=B; wait 200; A < Granted lost;"
           "A > media 99; A > Release; A < Idle" END,
      NULL },
    { "lost-unasked-grant",
      "A < Idle; A < Granted lost; A > media 99 !?floor.media_without_grant !!capture.inconclusive; A > "
      "Release; A < Idle",
      NULL },
    { "lost-deny", CALL "A < Idle; A > Request; A < Deny lost; wait 9000; A < Idle" END, NULL },
    { "lost-deny-acknowledged", CALL "A > Request; A < Deny ack lost; A > Ack type=3" END, NULL },
    { "lost-ack", CALL "A > Request; A < Granted ack; A > Ack lost; A > media 300; A > Release; A < Idle" END,
      NULL },
    { "lost-idle", CALL TALK "A > Release; A < Idle lost" END, NULL },
    { "lost-release", CALL CALL_B TALK "A > Release lost; B > Request; B < Granted; B > media 99" END, NULL },
    { "lost-connect",
      "A > INVITE sdp; A < 200 sdp; wait 900; A < Connect caller=B lost; A > Acknowledge; A > media 99",
      NULL },
    { "before-and-after-nat", CALL TALK "A > media 9 host=99 relayed; A > Release; A < Idle" END, NULL },
    { "two-calls-no-signalling",
      "A > Request; A < Granted; A < Idle at=10; A > media 99 ssrc=5; A > media 99 at=10 ssrc=6", NULL },
    { "stranger-on-a-shared-port", "A > INVITE sdp nat proxy; A < 200 sdp proxy; A < Idle; B > media 99",
      NULL },
    { "closed-control",
      CALL "A > Request closed" CLOSED "; wait 100; A < Granted ack closed; A > media 9; A > Release closed;"
           "A < Idle closed; wait 600; A > media 9; A > Request closed" END,
      "[group fire 200 A/9/120ms/unauthenticated A/9]" },
    { "closed-media", CALL "A > Request; A < Deny; A > media 99 closed", NULL },
    { "one-damaged-answer",
      CALL "A < Idle; A > Request; A < Position closed" CLOSED "; wait 5000; A > media 9" END, NULL },
};

static const scene unanswered[] = {
    { "request", CALL "A > Request !!floor.no_answer !!floor.never_granted" END, NULL },
    { "request-three-times",
      CALL
      "A > Request !!floor.no_answer !!floor.never_granted; wait 1000; A > Request; wait 1000; A > Request;"
      "wait 1500; A > Release",
      NULL },
    { "late-taken-is-no-answer",
      CALL "A > Request !!floor.no_answer !!floor.never_granted; wait 15000; A < Taken by=B", NULL },
    { "second-attempt-succeeds", CALL "A > Request !!floor.no_answer; wait 9000;" TALK,
      "[group fire 200 A/10/20ms]" },
    { "slow-answer", CALL "A > Request !!floor.never_granted; wait 5000; A < Deny" END, NULL },
    { "release", CALL TALK "A > Release !!floor.no_answer !!floor.no_idle; wait 1000; A > Release" END,
      NULL },
    { "queue-position", CALL "A > Request; A < Queued; A > Position !!floor.no_answer" END, NULL },
    { "video-reception", VIDEO "A > VideoReceive !!floor.no_answer" END, NULL },
    { "connect", "A > INVITE sdp; A < 200 sdp; A < Connect group=fire !!floor.no_answer" END, NULL },
    { "connect-in-a-call",
      "A > INVITE sdp; A < 200 sdp; A < Connect group=fire; A > Acknowledge; wait 900;"
      "A < Connect group=fire; A < Disconnect" END,
      NULL },
    { "ack-of-deny", CALL "A > Request !!floor.never_granted; A < Deny ack !!floor.missing_ack" END, NULL },
    { "ack-of-grant",
      CALL "A > Request; A < Granted ack !!floor.missing_ack; A > media 9; A > Release; A < Idle" END, NULL },
    { "ack-of-release", CALL TALK "A > Release ack !!floor.missing_ack; A < Idle" END, NULL },
    { "ack-of-disconnect",
      "A > INVITE sdp; A < 200 sdp; A < Connect ack; A > Acknowledge; wait 900;"
      "A < Disconnect ack !!floor.missing_ack" END,
      NULL },
    { "ack-of-something-else", CALL "A < Idle ack !!floor.missing_ack; A > Ack type=2" END, NULL },
    { "keep-alive-is-no-ack", CALL "A < Idle ack !!floor.missing_ack; wait 9000; A > Ack type=5" END, NULL },
    { "call-ends-first", CALL "A < Idle ack; A > BYE cseq=2; wait 9000; B > media 1", NULL },
    { "settled-too-early",
      CALL "A > Request !!floor.never_granted; wait 5000; A < Idle; settle; A < Deny" END, NULL },
};

static const scene others[] = {
    { "two-talkers",
      CALL CALL_B TALK "B > Request; B < Granted !!floor.two_talkers; A > media 99 !?floor.two_talkers",
      NULL },
    { "taken-from-the-talker",
      CALL TALK "wait 600; A < Taken by=B !!floor.two_talkers; A > media 99 !?floor.two_talkers", NULL },
    { "sequence-gap", CALL "A < Idle seq=1; A < Taken by=B seq=2; A < Idle seq=5 !floor.sequence_gap", NULL },
    { "sequence-wraps-and-repeats", CALL "A < Idle seq=65535; A < Idle seq=65535; A < Taken by=B seq=0",
      NULL },
    { "talker-gets-no-taken", CALL "A < Idle seq=1;" TALK "A > Release; A < Idle seq=3", NULL },
    { "clear-media", CALL TALK "A > media 9 clear !srtp.mixed_protection; A > media 9; A > media 9 clear",
      NULL },
    { "clear-media-first",
      CALL "A < Taken; A < media 9 of=B clear !!srtp.mixed_protection; wait 900;"
           "A > Request; A < Granted; A > media 9 !?srtp.mixed_protection",
      NULL },
    { "clear-control", CALL TALK "A > Release clear !srtp.mixed_protection", NULL },
    { "all-control-in-clear", CALL CALL_B "B < Idle; A > Request clear; A < Granted clear; A > media 9",
      NULL },
};

static void assert_blameless(char **steps, const char *how)
{
    g_autofree char *script = g_strjoinv(";", steps);
    mcx_tracker *tracker = play_script(script, false);
    const GPtrArray *findings = mcx_tracker_findings(tracker);

    for (guint i = 0; i < findings->len; i++) {
        const mcx_call_finding *found = findings->pdata[i];

        if (mcx_findings[found->finding].severity != MCX_NOTE && found->blame != MCX_BLAME_NETWORK &&
            found->blame != MCX_BLAME_CAPTURE) {
            g_test_message("%s: %s: %s", how, script, found->text);
            g_test_fail();
        }
    }
    mcx_tracker_free(tracker);
}

/* Plays a correct call with the steps that are chosen kept out of the capture. */
static void play_impaired(const scene *whole, const char *how, unsigned place,
                          bool (*is_lost)(const char *step, unsigned index, unsigned place))
{
    /* A lost packet shows only if another follows it. */
    g_autofree char *script = g_strconcat(whole->script, "; A > Ack; A < Ack", NULL);
    g_auto(GStrv) steps = g_strsplit(script, ";", -1);

    for (unsigned i = 0; steps[i]; i++) {
        char *step = steps[i];

        steps[i] = g_strconcat(step, *step && is_lost(step, i, place) ? " lost" : "", NULL);
        g_free(step);
    }
    assert_blameless(steps, how);
}

static bool is_at(const char *step, unsigned index, unsigned place)
{
    return step && index == place;
}

static bool is_before(const char *step, unsigned index, unsigned place)
{
    return step && index < place;
}

static bool is_after(const char *step, unsigned index, unsigned place)
{
    return step && index > place;
}

static bool goes_one_way(const char *step, unsigned index, unsigned place)
{
    (void)index;
    return strchr(step, place == 0 ? '<' : '>') != NULL;
}

/* No correct call is blamed, wherever its capture starts, ends or has a hole. */
static void test_impaired_captures(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(correct); i++) {
        g_auto(GStrv) steps = g_strsplit(correct[i].script, ";", -1);

        for (unsigned place = 0; steps[place]; place++) {
            play_impaired(&correct[i], "one lost", place, is_at);
            play_impaired(&correct[i], "late start", place, is_before);
            play_impaired(&correct[i], "early end", place, is_after);
        }
        for (unsigned way = 0; way < 2; way++)
            play_impaired(&correct[i], "one direction", way, goes_one_way);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_set_nonfatal_assertions();
    add_scenes("without-grant", without_grant, G_N_ELEMENTS(without_grant));
    add_scenes("correct", correct, G_N_ELEMENTS(correct));
    add_scenes("capture", imperfect_capture, G_N_ELEMENTS(imperfect_capture));
    add_scenes("unanswered", unanswered, G_N_ELEMENTS(unanswered));
    add_scenes("other", others, G_N_ELEMENTS(others));
    g_test_add_func("/track/impaired-captures", test_impaired_captures);
    return g_test_run();
}
