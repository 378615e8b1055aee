"""Call numbers, talk bursts, links and times as fields."""
# SPDX-License-Identifier: GPL-2.0-or-later
import pytest
from harness import SAMPLES, column, fields
from mcxgen import Lab, PreEstablished, control, group_call, private_call

NAMES = ["mcx.call", "mcx.call.kind", "mcx.call.group", "mcx.call.setup_in", "mcx.burst", "mcx.burst.talker",
         "mcx.burst.request_in", "mcx.burst.grant_in", "mcx.burst.release_in", "mcx.floor.request_in",
         "mcx.floor.answer_in", "mcx.floor.acknowledges", "mcx.floor.ack_in", "mcx.floor.repeats",
         "mcx.floor.response_time", "mcx.floor.access_time", "mcx.floor.closed"]


def show(lab, folder, passes, keys=True):
    """A function from a frame and a field's name, less "mcx.", to its one value or None."""
    saved = lab.save(folder)
    rows = fields(saved.capture, NAMES, *passes, keys=saved.keys if keys else None)

    def value(frame, name):
        values = rows[frame.number - 1]["mcx." + name]
        assert len(values) <= 1
        return values[0] if values else None
    return value


@pytest.fixture
def lab():
    made = Lab(encapsulate=False)
    made.alice, made.bob = made.users("alice", "bob")
    made.fire = made.group("fire-1")
    made.sign_in(made.fire, made.alice, made.bob)
    return made


def test_every_frame_of_a_call_has_its_number(lab, tmp_path, passes):
    first = len(lab.frames)
    call = group_call(lab, lab.fire, lab.alice, lab.bob)
    call.burst(lab.alice)
    call.report(lab.alice)
    call.hang_up()
    second = len(lab.frames)
    call = private_call(lab, lab.bob, lab.alice)
    call.burst(lab.alice)
    call.hang_up()
    value = show(lab, tmp_path, passes)
    assert [value(frame, "call") for frame in lab.frames] == (
        [None] * first + ["1"] * (second - first) + ["2"] * (len(lab.frames) - second))
    assert value(lab.frames[second - 1], "call.group") == lab.fire.uri
    assert value(lab.frames[-1], "call.kind") == "private"
    assert value(lab.frames[-1], "call.setup_in") == str(second + 1)


def test_calls_follow_one_another_on_a_pre_established_session(lab, tmp_path, passes):
    sessions = PreEstablished(lab, lab.alice, lab.bob)
    sessions.connect_private(lab.alice, lab.bob)
    private = sessions.burst(lab.alice)
    sessions.disconnect()
    lab.wait(1)
    sessions.connect_group(lab.fire, lab.bob)
    group = sessions.burst(lab.bob)
    sessions.disconnect()
    value = show(lab, tmp_path, passes)
    assert [value(frames[0], "call.kind") for frames in (private, group)] == ["private", "group"]
    assert value(private[0], "call") != value(group[0], "call")
    assert value(lab.frames[-1], "call") == value(group[0], "call")
    if passes:
        assert {value(frame, "call") for frame in lab.frames} == {None, "1", "2"}


@pytest.mark.parametrize("keys", [True, False], ids=["opened", "closed"])
def test_messages_are_linked_and_timed(lab, tmp_path, passes, keys):
    call = group_call(lab, lab.fire, lab.alice, lab.bob)
    request = call.request(lab.alice)
    lab.wait(1)
    repeat = call.request(lab.alice)
    lab.wait(0.1)
    granted = call.grant(lab.alice, ack=True)
    ack = call.acknowledge(lab.alice, control.GRANTED)
    media = call.talk(lab.alice)
    relayed = lab.frames[-1]
    release = call.release(lab.alice)
    value = show(lab, tmp_path, passes, keys)

    backward = [(repeat, "floor.repeats", request), (granted, "floor.request_in", request),
                (ack, "floor.acknowledges", granted), (media[0], "burst.request_in", request),
                (media[0], "burst.grant_in", granted)]
    forward = [(request, "floor.answer_in", granted), (granted, "floor.ack_in", ack),
               (media[0], "burst.release_in", release)]
    for frame, name, target in backward:
        assert value(frame, name) == str(target.number), name
    for frame, name, target in forward:
        assert value(frame, name) == (str(target.number) if passes else None), name
    assert float(value(granted, "floor.access_time")) == pytest.approx(1.12, abs=0.002)
    assert value(granted, "floor.response_time") == value(granted, "floor.access_time")
    assert value(granted, "floor.closed") == (None if keys else "1")
    # Without keys the group's name is hidden, and only the relayed media joins the two legs.
    if keys or passes:
        assert value(relayed, "burst.grant_in") == str(granted.number)
        assert value(relayed, "burst.talker") == lab.alice.uri


@pytest.mark.parametrize("name, calls", [("group-call", 1), ("private-call", 1), ("pre-established", 1),
                                         ("off-network", 2), ("mbms", 1), ("mcvideo", 1), ("mcdata", 0)])
def test_the_samples_hold_their_calls_and_no_floor_finding(name, calls):
    capture, keys = SAMPLES / name / "capture.pcap", SAMPLES / name / "keys.txt"
    assert set(column(capture, "mcx.call", "-2", keys=keys)) == {str(n + 1) for n in range(calls)}
    assert column(capture, "frame.number", "-2", "-Y", 'mcx.finding contains "floor." || '
                  '(mcx.plaintext && !mcx.call)', keys=keys) == []
