"""Whether a call worked, why not, and whose turn it is. docs/outcomes.md has the rules."""
# SPDX-License-Identifier: GPL-2.0-or-later
import base64
from dataclasses import replace

import pytest
from checking import Checked, check_lab
from harness import SAMPLES, column
from mcxgen import Call, Endpoint, Lab, Media, Procedures, Style, bodies, control, group_call, private_call

ALICE, BOB, CAROL = (f"sip:{name}@example.org" for name in ("alice", "bob", "carol"))


class Three:
    def __init__(self, call=True):
        self.lab = Lab(encapsulate=False)
        self.users = self.alice, self.bob, self.carol = self.lab.users("alice", "bob", "carol")
        self.group = self.lab.group()
        self.lab.sign_in(self.group, *self.users)
        self.call = group_call(self.lab, self.group, *self.users) if call else Call(self.lab, self.group)
        self.lab.wait(1)

    def turn(self, act=None, duration=30):
        self.call.request(self.alice)
        self.call.grant(self.alice, duration=duration)
        (act or (lambda: self.call.talk(self.alice, 50)))()
        self.call.release(self.alice)
        self.call.idle()

    def dial(self):
        self.call.invite(self.alice,
                         parts=[bodies.info(None, "mcptt", "prearranged", request_uri=self.group.uri)])

    def drop(self, is_dropped):
        self.lab.frames[:] = [frame for frame in self.lab.frames if not is_dropped(frame)]

    def seen_at(self, user):
        self.drop(lambda frame: user.address not in (source(frame), target(frame)))

    def check(self, folder, *arguments, **options):
        self.lab.wait(1)
        self.call.hang_up()
        return check_lab(self.lab, folder, *arguments, **options)


def source(frame):
    return ".".join(map(str, frame.packet[12:16]))


def target(frame):
    return ".".join(map(str, frame.packet[16:20]))


def is_media(frame):
    return frame.protected and frame.protected.roc is not None


def verdict(done):
    """The outcome, and each error or warning with its side and sender."""
    return done.json["calls"][0]["outcome"], sorted({
        (each["id"], each["side"] or "", each["sender"] or "") for each in done.json["findings"]
        if each["severity"] != "note"})


def denied(three):
    for _ in range(2):
        three.call.request(three.alice)
        three.call.deny(three.alice, 2)
        three.lab.wait(2)


def ignored(three):
    for _ in range(3):
        three.call.request(three.alice)
        three.lab.wait(1)
    three.call.release(three.alice)
    three.call.idle()


def left_out(three):
    three.turn()
    three.drop(lambda frame: is_media(frame) and target(frame) == three.carol.address)


def cut_off(three):
    three.turn()
    three.drop(lambda frame: is_media(frame) and target(frame) == three.carol.address
               and frame.time > three.lab.now - 0.6)


def lossy(three):
    three.turn(lambda: [(three.call.talk(three.alice, 3), setattr(three.call.source(three.alice), "index",
                         three.call.source(three.alice).index + 2)) for _ in range(10)])


def dropped_by_capture(three):
    three.turn()
    three.drop(lambda frame: is_media(frame) and source(frame) == three.alice.address
               and frame.number % 4 == 0)


def no_taken(three):
    three.call.request(three.alice)
    three.call.tell(three.alice, control.GRANTED(duration=30))
    three.call.talk(three.alice, 20)
    three.call.release(three.alice)
    three.call.idle()


def no_idle(three):
    three.call.request(three.alice)
    three.call.grant(three.alice)
    three.call.talk(three.alice, 20)
    three.call.release(three.alice)
    three.lab.wait(10)


def other_payload_type(three):
    three.call.source(three.alice).payload_type = 111
    three.turn()


def other_port(three):
    leg = three.call.legs[three.alice]
    leg.far = leg.far._replace(audio=Endpoint(leg.far.audio.address, 39998))
    three.turn(lambda: three.call.talk(three.alice, 50, relay=False))


def in_clear(three):
    three.call.keyed_by = None
    three.turn()


def other_groups_key(three):
    three.call.keyed_by = three.lab.group("police")
    for user in three.users:
        three.lab.deliver(three.call.keyed_by, user)
    three.turn()


def new_key_for_two(three):
    three.group.gmk = three.lab.key(three.group.gmk.purpose)
    for user in (three.alice, three.carol):
        three.lab.deliver(three.group, user)
    three.turn()


def taken_names_carol(three):
    three.call.request(three.alice)
    three.call.tell(three.alice, control.GRANTED(duration=30))
    three.call.announce(control.TAKEN(granted_party=CAROL, ssrc=three.call.source(three.alice).ssrc),
                        but=three.alice)
    three.call.talk(three.alice, 20)


def talks_as_carol(three):
    def talk():
        three.alice.uri = CAROL
        three.call.talk(three.alice, 20)
        three.alice.uri = ALICE
    three.turn(talk)


@pytest.mark.parametrize("act, outcome, findings", [
    (lambda three: three.turn(), "worked", []),
    (lambda three: None, "unknown", []),
    (denied, "failed", [("floor.never_granted", "server", "")]),
    (ignored, "failed", [("floor.never_granted", "server", ""), ("floor.no_answer", "server", ALICE)]),
    (lambda three: three.turn(lambda: three.lab.wait(2)), "failed", [("media.silent", "client", ALICE)]),
    (lambda three: three.turn(lambda: three.lab.wait(0.5)), "unknown", []),
    (lambda three: three.turn(lambda: three.call.talk(three.alice, 50, relay=False)), "failed",
     [("media.not_relayed", "server", "")]),
    (left_out, "degraded", [("media.not_relayed", "server", "")]),
    (cut_off, "degraded", [("media.loss", "network", "")]),
    (lossy, "degraded", [("media.loss", "network", "")]),
    (dropped_by_capture, "worked", [("media.loss", "capture", "")]),
    (no_taken, "worked", [("floor.no_taken", "server", "")]),
    (no_idle, "worked", [("floor.no_idle", "server", "")]),
    (lambda three: three.turn(lambda: three.call.talk(three.alice, 200), 1), "worked",
     [("floor.overrun", "server", "")]),
    # An hour has more microseconds than 31 bits hold, and 65535 s is the most that a grant can give.
    (lambda three: three.turn(lambda: three.call.talk(three.alice, 200), 3600), "worked", []),
    (lambda three: three.turn(lambda: three.call.talk(three.alice, 200), 65535), "worked", []),
    (other_payload_type, "failed", [("media.sdp_mismatch", "client", ALICE)]),
    (other_port, "failed", [("media.sdp_mismatch", "client", ALICE)]),
    (in_clear, "worked", [("media.unprotected", "client", ALICE)]),
    (other_groups_key, "worked", [("key.wrong_group", "client", ALICE)]),
    (new_key_for_two, "degraded", [("key.not_delivered", "server", "")]),
    (taken_names_carol, "worked", [("floor.wrong_talker", "server", "")]),
    (talks_as_carol, "worked", [("floor.wrong_talker", "client", ALICE)]),
])
def test_at_the_server(tmp_path, act, outcome, findings):
    three = Three()
    act(three)
    done = three.check(tmp_path)
    assert verdict(done) == (outcome, findings), done.stdout
    has_causes = outcome in ("failed", "degraded")
    causes = [name for name, *_ in findings if has_causes and name != "floor.no_answer"]
    assert done.json["calls"][0]["causes"] == causes
    assert ("; but 1 call" in done.stdout.splitlines()[-1]) == bool(causes)


@pytest.mark.parametrize("act, outcome, findings", [
    (lambda three: three.turn(lambda: three.lab.wait(2)), "unknown", []),
    (taken_names_carol, "worked", [("floor.wrong_talker", "", "")]),
    (talks_as_carol, "worked", [("floor.wrong_talker", "", "")]),
    (other_payload_type, "failed", [("media.sdp_mismatch", "", "")]),
    (in_clear, "worked", [("media.unprotected", "", "")]),
])
def test_a_listener_cannot_tell_the_talker_from_the_server(tmp_path, act, outcome, findings):
    three = Three()
    act(three)
    three.seen_at(three.bob)
    assert verdict(check_lab(three.lab, tmp_path)) == (outcome, findings)


@pytest.mark.parametrize("style", [Style(mki="none"), Style()])
def test_closed_media_is_neither_clear_nor_working(tmp_path, style):
    three = Three()
    three.turn(lambda: three.call.talk(three.alice, 50, style))
    done = three.check(tmp_path, table="".join(user.csk.row() + "\n" for user in three.users)).expect(2)
    assert (verdict(done)[0], done.findings("media.unprotected")) == ("unknown", [])


def test_media_cut_by_the_snap_length_is_not_silence(tmp_path):
    three = Three()
    three.turn(lambda: three.call.talk(three.alice, 100))
    for frame in filter(is_media, three.lab.frames):
        frame.cut = 30
    assert verdict(three.check(tmp_path)) == ("unknown", [])


def test_regroup_explains_another_groups_key(tmp_path):
    three = Three()
    Procedures(three.lab).message(three.alice, bodies.regroup("create", "sip:both@example.org"))
    other_groups_key(three)
    assert verdict(three.check(tmp_path)) == ("worked", [])


@pytest.mark.parametrize("status, code, outcome, findings", [
    (403, 120, "failed", [("call.refused", "server", "")]), (487, 0, "failed", []), (302, 0, "unknown", [])])
def test_final_response(tmp_path, status, code, outcome, findings):
    three = Three(call=False)
    three.dial()
    three.call.answer(three.alice, status, code=code)
    done = three.check(tmp_path, "--require-working").expect(1 if outcome == "failed" else 2)
    assert verdict(done) == (outcome, findings)
    assert ("not affiliated" in done.stdout, done.json["calls"][0]["warning"]) == (bool(code), code or None)
    assert column(tmp_path / "capture.pcap", "mcx.call.outcome", "-2",
                  keys=tmp_path / "keys.txt")[-1] == outcome


def test_a_refusal_that_is_passed_on_is_the_callees(tmp_path):
    three = Three(call=False)
    three.call.invite(three.alice, True,
                      [bodies.info(None, "mcptt", "private"), bodies.resource_list(None, BOB)])
    three.call.invite(three.bob, False,
                      [bodies.info(None, "mcptt", "private", request_uri=BOB, calling_user_id=ALICE)])
    for user in (three.bob, three.alice):
        three.call.answer(user, 480, code=110)
    assert verdict(three.check(tmp_path)) == ("failed", [("call.refused", "client", BOB)])


@pytest.mark.parametrize("seconds, outcome, findings", [
    (40, "failed", [("call.unanswered", "server", "")]), (20, "unknown", [])])
def test_no_final_response(tmp_path, seconds, outcome, findings):
    three = Three(call=False)
    three.dial()
    three.call.legs.pop(three.alice).dialog.respond(100)
    three.lab.wait(seconds)
    three.lab.register(three.alice)
    assert verdict(three.check(tmp_path)) == (outcome, findings)


def test_loss_that_could_hide_the_grant_is_said(tmp_path):
    three = Three()
    three.turn()
    with three.lab.net.unseen():
        three.call.request(three.alice)
        three.lab.wait(1)
        three.call.grant(three.alice)
    three.call.talk(three.alice, 20)
    three.call.release(three.alice)
    three.call.idle()
    done = three.check(tmp_path).expect(0, "No errors or warnings")
    assert [finding["side"] for finding in done.findings("capture.inconclusive")] == ["capture"]


def test_what_each_listener_was_sent(tmp_path):
    three = Three()
    three.turn()
    to_bob = [frame for frame in three.lab.frames if is_media(frame) and target(frame) == three.bob.address]
    for place, frame in enumerate(to_bob):
        frame.microseconds += 7000 + 4000 * (place % 2)
    three.drop(lambda frame: frame in to_bob[20:22])
    three.lab.frames.sort(key=lambda frame: frame.microseconds)
    call = three.check(tmp_path).json["calls"][0]
    assert sorted((each["user"], each["packets"], each["lost"], each["jitter_us"], each["delay_us"])
                  for each in call["bursts"][0]["listeners"]) == [(BOB, 48, 2, 4000, 7100),
                                                                  (CAROL, 50, 0, 0, 200)]
    assert (call["outcome"], call["mouth_to_ear_us"]) == ("worked", 7100)


def test_end_to_end_access_time(tmp_path):
    lab = Lab(encapsulate=False)
    call = group_call(lab, lab.group(), *lab.users("alice", "bob"),
                      sdp=Media(offer="mc_implicit_request;mc_granted", answer="mc_granted"))
    invite, answer = next(iter(call.legs.values())).invite, lab.frames[-2]
    reported = check_lab(lab, tmp_path).json["calls"][0]
    assert reported["end_to_end_access_us"] == answer.microseconds - invite.microseconds


@pytest.mark.parametrize("name", ["group-call", "private-call", "pre-established", "off-network", "mbms",
                                  "mcvideo",
                                  "mcdata"])
def test_samples_work(name):
    Checked(SAMPLES / name / "capture.pcap", "--keys", SAMPLES / name / "keys.txt",
            "--require-working").expect(0)


@pytest.mark.parametrize("signs_in", [True, False])
def test_sip_names_are_not_service_ids(tmp_path, signs_in):
    lab = Lab(encapsulate=False, protect_xml=False)
    users, group = lab.users("alice", "bob"), lab.group()
    for number, user in enumerate(users):
        user.sip_name = f"sip:+1555010{number}@ims.example.org"
        if signs_in:
            lab.register(user)
    users[0].style = replace(Style(), roc_rate=0)
    call = group_call(lab, group, *users)
    for user in users:
        call.burst(user, 20)
    for name in (ALICE, users[0].sip_name):
        done = check_lab(lab, tmp_path, "--user", name).expect(1, "deviation.no_roc")
        shown, = done.json["calls"]
        assert (shown["caller"], [burst["talker"] for burst in shown["bursts"]]) == (ALICE, [ALICE, BOB])
        assert {(party["user"], party["sip_name"]) for party in shown["parties"] if not party["server"]} == {
            (user.uri, user.sip_name) for user in users}


@pytest.mark.parametrize("at_callee", [False, True])
def test_a_forwarded_fault_is_its_authors_and_counts_once(tmp_path, at_callee):
    lab = Lab()
    alice, bob = lab.users("alice", "bob")
    private_call(lab, alice, bob)
    message = next(frame.mikey[0].wire for frame in lab.frames if frame.mikey)
    good, bad = (base64.b64encode(message[:-100] + bytes([message[-100] ^ flip]) + message[-99:])
                 for flip in (0, 1))
    for frame in lab.frames:
        frame.packet = frame.packet.replace(good, bad)
    if at_callee:
        lab.frames[:] = [frame for frame in lab.frames if bob.address in (source(frame), target(frame))]
    saved = lab.save(tmp_path)
    for user in (ALICE, BOB):
        done = Checked(saved.capture, "--keys", saved.keys, "--keys", saved.kms, "--user", user).expect(1)
        finding, = done.findings("mikey.bad_signature")
        assert (finding["sender"], finding["side"], finding["count"]) == (ALICE, "client", 1)
        assert [step["step"] for step in finding["evidence"] if step["differs"]] == ["ECCSI: signature"]
