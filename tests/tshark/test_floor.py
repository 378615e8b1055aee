"""The floor checks on whole captures. tests/unit/test_track_floor.c goes through the rules one by one."""
# SPDX-License-Identifier: GPL-2.0-or-later
import pytest
from harness import column, tshark
from mcxgen import Lab, Media, OffNetworkGroupCall, VideoCall, control, group_call
from scenes import Stage, bare_call

stage = Stage(encapsulate=False)
test_findings_do_not_depend_on_a_tree = stage.tree_test()


def start(lab, sdp=Media(), nat=None):
    alice, bob = lab.users("alice", "bob")
    alice.nat = nat
    group = lab.group()
    lab.sign_in(group, alice, bob)
    call = group_call(lab, group, alice, bob, sdp=sdp)
    lab.wait(1)
    return call, alice, bob


def finish(call):
    call.idle()
    call.lab.wait(10)
    call.idle()
    call.hang_up()


def raised(seen, lab):
    """Each finding of the tracker, with its frame."""
    return [(found, frame) for frame in lab.frames for found in seen[frame]["mcx.finding"]
            if found.startswith("floor.") or found == "srtp.mixed_protection"]


def hold(call, user):
    call.request(user)
    call.grant(user)
    call.talk(user)


# How a user comes to lack the floor, and which of the packets that follow is the third one too late.
WITHOUT_FLOOR = {
    "denied": (lambda call, user: (call.request(user), call.deny(user)), 2),
    "queued": (lambda call, user: (call.request(user), call.queue(user)), 2),
    "never-asked": (lambda call, user: None, 2),
    "released": (lambda call, user: (hold(call, user), call.release(user), call.lab.wait(0.005)), 27),
    "idle": (lambda call, user: (hold(call, user), call.tell(user, control.IDLE), call.lab.wait(0.005)), 27),
    "revoked": (lambda call, user: (hold(call, user), call.revoke(user), call.lab.wait(0.005)), 64),
}


@stage.each(WITHOUT_FLOOR)
def test_media_without_a_grant_is_reported_once(make_lab, case):
    lab, (lose_floor, third) = make_lab(), case
    call, alice, _ = start(lab)
    lose_floor(call, alice)
    frames = call.talk(alice, 75)
    finish(call)
    seen = yield
    assert raised(seen, lab) == [("floor.media_without_grant", frames[third])]
    assert "sip:alice@" in seen.explanation(frames[third])


@stage.scene
def test_media_without_a_grant_is_found_behind_nat(make_lab):
    lab = make_lab()
    call, alice, _ = start(lab, nat="203.0.113.9")
    call.burst(alice)
    lab.wait(1)
    frames = call.talk(alice)
    seen = yield
    assert raised(seen, lab) == [("floor.media_without_grant", frames[2])]


@stage.scene
def test_media_without_a_grant_is_found_without_signalling(make_lab):
    lab = make_lab()
    alice, bob = lab.users("alice", "bob")
    call = bare_call(lab, lab.group(), alice, bob)
    call.request(alice)
    call.deny(alice)
    frames = call.talk(alice)
    seen = yield
    assert raised(seen, lab) == [("floor.media_without_grant", frames[2])]


@stage.scene
def test_media_without_a_grant_is_found_off_network(make_lab):
    lab = make_lab()
    alice, bob = lab.users("alice", "bob")
    call = OffNetworkGroupCall(lab, lab.group(), alice, bob)
    call.take(alice)
    call.talk(alice)
    call.request(bob)
    call.deny(alice, bob)
    frames = call.talk(bob)
    seen = yield
    assert raised(seen, lab) == [("floor.media_without_grant", frames[2])]


@stage.scene
def test_video_after_the_end_of_a_transmission_is_found(make_lab):
    lab = make_lab()
    alice, bob = lab.users("alice", "bob")
    call = VideoCall(lab, lab.group(), alice, bob)
    call.send(alice, control.TRANSMISSION_REQUEST)
    call.tell(alice, control.TRANSMISSION_GRANTED)
    call.talk(alice)
    call.send(alice, control.END_REQUEST)
    call.tell(alice, control.END_RESPONSE)
    lab.wait(1)
    frames = call.talk(alice)
    seen = yield
    assert raised(seen, lab) == [("floor.media_without_grant", frames[2])]


@stage.scene
def test_one_pass_reports_early_media_on_the_message_that_proves_it(make_lab):
    lab = make_lab()
    call, alice, _ = start(lab)
    call.request(alice)
    frames = call.talk(alice, 40)
    denied = call.deny(alice)
    seen = yield
    assert raised(seen, lab) == [("floor.media_without_grant", frames[2] if seen.two_pass else denied)]


@stage.scene
def test_no_answer_stands_on_the_first_request(make_lab):
    lab = make_lab()
    call, alice, _ = start(lab)
    first = call.request(alice)
    for _ in range(2):
        lab.wait(1)
        call.request(alice)
    finish(call)
    seen = yield
    assert raised(seen, lab) == [("floor.never_granted", first), ("floor.no_answer", first)] * seen.two_pass


@stage.scene
def test_a_missing_ack_stands_on_the_message_that_asked(make_lab):
    lab = make_lab()
    call, alice, _ = start(lab)
    call.request(alice)
    granted = call.grant(alice, ack=True)
    call.talk(alice)
    call.report(alice)
    call.release(alice)
    finish(call)
    seen = yield
    assert raised(seen, lab) == [("floor.missing_ack", granted)] * seen.two_pass


@stage.scene
def test_a_second_grant_is_reported_when_the_first_talker_goes_on(make_lab):
    lab = make_lab()
    call, alice, bob = start(lab)
    hold(call, alice)
    call.request(bob)
    granted = call.tell(bob, control.GRANTED(duration=30))
    lab.wait(1.5)
    frames = call.talk(alice)
    seen = yield
    assert raised(seen, lab) == [("floor.two_talkers", granted if seen.two_pass else frames[0])]


@stage.scene
def test_a_skipped_sequence_number_is_noted(make_lab):
    lab = make_lab()
    call, _, _ = start(lab)
    call.idle()
    call.sequence += 2
    frames = call.idle()
    seen = yield
    assert raised(seen, lab) == [("floor.sequence_gap", frame) for frame in frames]


@stage.scene
def test_clear_media_in_a_protected_call_is_blamed_on_its_sender(make_lab):
    lab = make_lab()
    call, alice, bob = start(lab)
    call.burst(alice)
    call.keyed_by = None
    frames = call.burst(bob)
    seen = yield
    assert raised(seen, lab) == [("srtp.mixed_protection", frames[0])]


@stage.scene
def test_clear_control_on_a_protected_leg_is_reported(make_lab):
    lab = make_lab()
    call, alice, _ = start(lab)
    hold(call, alice)
    release = lab.net.udp(*call.legs[alice].ends("control"), control.RELEASE.encode(call.legs[alice].ssrc))
    seen = yield
    assert raised(seen, lab) == [("srtp.mixed_protection", release)]


def pre_emption(call, alice, bob):
    hold(call, alice)
    call.request(bob, priority=200)
    call.revoke(alice)
    call.talk(alice, 10)
    call.release(alice)
    call.grant(bob)
    call.talk(bob, 75)
    call.release(bob)


def several_talkers(indicator):
    def act(call, alice, bob):
        hold(call, alice)
        call.indicator |= indicator
        hold(call, bob)
        call.talk(alice, 75)
        call.release(bob)
        call.release(alice)
    return act


def retransmissions(call, alice, _):
    for _ in range(2):
        call.request(alice)
        call.lab.wait(1)
    call.request(alice)
    for _ in range(2):
        call.tell(alice, control.GRANTED(duration=30, ack=True))
        call.announce(control.TAKEN(granted_party=alice.uri), but=alice)
    call.acknowledge(alice, control.GRANTED)
    call.talk(alice)
    call.release(alice)


def lost_ack(call, alice, _):
    call.request(alice)
    call.grant(alice, ack=True)
    with call.lab.net.unseen():
        call.acknowledge(alice, control.GRANTED)
    call.talk(alice)
    call.release(alice)


def captured_twice(call, alice, _):
    before = len(call.lab.frames)
    call.burst(alice)
    originals = call.lab.frames[before:]
    del call.lab.frames[before:]
    for frame in originals:
        call.lab.frames.append(frame)
        copy = call.lab.net.add(frame)
        copy.microseconds, copy.interface = frame.microseconds, 1


@stage.each({"pre-emption": pre_emption, "dual-floor": several_talkers(0x0200),
             "multi-talker": several_talkers(0x0080), "retransmissions": retransmissions,
             "lost-ack": lost_ack, "captured-twice": captured_twice})
def test_a_correct_call_raises_nothing(make_lab, act):
    lab = make_lab()
    call, alice, bob = start(lab)
    act(call, alice, bob)
    finish(call)
    seen = yield
    assert raised(seen, lab) == []


@stage.scene
def test_a_grant_in_the_sdp_answer_allows_media(make_lab):
    lab = make_lab()
    call, alice, _ = start(lab, Media(offer="mc_implicit_request;mc_granted", answer="mc_granted"))
    call.announce(control.TAKEN(granted_party=alice.uri), but=alice)
    call.talk(alice, 50)
    call.release(alice)
    finish(call)
    seen = yield
    assert raised(seen, lab) == []


def busy_call(lab):
    """Acknowledgements, a denial and a queue. Returns the place of its first floor message, and alice."""
    call, alice, bob = start(lab)
    first = len(lab.frames)
    call.idle()
    call.request(alice)
    call.grant(alice, ack=True)
    call.acknowledge(alice, control.GRANTED)
    call.request(bob)
    call.deny(bob)
    call.talk(alice, 4)
    call.request(bob)
    call.queue(bob)
    call.release(alice)
    call.grant(bob)
    call.talk(bob, 40)
    call.release(bob)
    call.idle()
    lab.wait(1)
    call.burst(alice, 40)
    finish(call)
    return first, alice


def is_control(frame):
    return frame.protected and frame.protected.plaintext[1] == 204


@stage.each({f"message-{place}": place for place in range(23)})
def test_a_capture_that_loses_any_one_message_blames_nobody(make_lab, place):
    lab = make_lab()
    busy_call(lab)
    lost = list(filter(is_control, lab.frames))[place]
    lab.frames[:] = [frame for frame in lab.frames if frame is not lost]
    seen = yield
    if seen.two_pass:
        assert {found for found, _ in raised(seen, lab)} <= {"floor.sequence_gap"}


@stage.each({f"from-{skipped}": skipped for skipped in (0, 3, 5, 9, 13, 18, 21, 40, 102)})
def test_a_capture_that_starts_late_blames_nobody(make_lab, skipped):
    lab = make_lab()
    first, _ = busy_call(lab)
    del lab.frames[:first + skipped]
    seen = yield
    assert raised(seen, lab) == []


@pytest.mark.parametrize("side", ["ip.src", "ip.dst"])
def test_a_capture_of_one_direction_blames_nobody(side, tmp_path):
    lab = Lab(encapsulate=False)
    _, alice = busy_call(lab)
    saved = lab.save(tmp_path)
    tshark(saved.capture, "-Y", f"{side} == {alice.address}", "-w", tmp_path / "half.pcapng")
    assert column(tmp_path / "half.pcapng", "mcx.app.name", keys=saved.keys)
    assert not [found for found in column(tmp_path / "half.pcapng", "mcx.finding", "-2", keys=saved.keys)
                if found.startswith("floor.")]


@stage.scene
def test_closed_floor_control_is_marked_and_never_judged(make_lab):
    lab = make_lab()
    call, alice, bob = start(lab)
    request = call.request(alice)
    call.deny(alice)
    call.talk(alice, 75)
    unanswered = call.request(bob)
    finish(call)
    seen = yield call.key.row() + "\n"
    assert raised(seen, lab) == [("floor.unauthenticated", request), ("floor.unauthenticated", unanswered)]


@stage.scene
def test_keys_that_come_late_get_the_call_judged(make_lab):
    lab = make_lab()
    alice, bob = lab.users("alice", "bob")
    group = lab.group()
    call = group_call(lab, group, alice, bob)
    request = call.request(alice)
    call.deny(alice)
    frames = call.talk(alice)
    lab.sign_in(group, alice, bob)
    seen = yield lab.key_table(rands=False)
    assert raised(seen, lab) == ([("floor.media_without_grant", frames[2])] if seen.two_pass
                                 else [("floor.unauthenticated", request)])
