"""Delivery, activation, expiry, revocation and replacement of keys that come from SAKKE alone."""
# SPDX-License-Identifier: GPL-2.0-or-later
from dataclasses import replace

from mcxgen import MbmsCall, Options, Parameters, PreEstablished, Purpose, Style, group_call, private_call
from scenes import Stage, bare_call, rows

stage = Stage()
test_a_tree_changes_nothing = stage.tree_test()


def member(lab):
    alice, group = lab.party("alice"), lab.group()
    return alice, group, bare_call(lab, group, alice)


def saying(**parameters):
    return Options(Parameters(**parameters))


@stage.scene
def test_each_packet_links_to_the_delivery_of_its_key(make_lab):
    lab = make_lab()
    alice, group = lab.user("alice"), lab.group()
    upload, notification = lab.register(alice), lab.deliver(group, alice)
    call = group_call(lab, group, alice)
    links = [(call.request(alice), upload), (call.talk(alice, 1)[0], notification)]
    alice.csk, group.gmk = lab.key(Purpose.CSK), lab.key(Purpose.GMK)
    download, notification = lab.download(alice.csk, alice), lab.deliver(group, alice)
    links += [(call.grant(alice), download), (call.talk(alice, 1)[0], notification)]
    seen = yield lab.kms_documents()
    seen.assert_flawless(lab.frames)
    for packet, delivery in links:
        assert seen[packet]["mcx.key_frame"] == [delivery.number]
        assert not seen.two_pass or seen[delivery]["mcx.mikey.first_use"] == [packet.number]


@stage.scene
def test_a_gmk_and_an_mkfc_in_one_notification(make_lab):
    lab = make_lab()
    alice, group = lab.user("alice"), lab.group()
    lab.register(alice)
    with lab.net.unseen():
        call = MbmsCall(lab, group, alice, floor_key=Purpose.MKFC)
    notification = lab.deliver(group, alice, group.gmk, call.floor_key)
    frames = call.talk(alice, 1) + call.idle()
    seen = yield lab.kms_documents()
    seen.assert_delivered(notification)
    seen.assert_opened(frames)
    assert seen.values(frames, "mcx.key_frame") == [notification.number] * 2


@stage.scene
def test_a_pck_inside_a_connect_under_the_csk(make_lab):
    lab = make_lab()
    alice, bob = lab.party("alice"), lab.user("bob")
    lab.register(bob)
    sessions = PreEstablished(lab, alice, bob)
    refer, connect = sessions.connect_private(alice, bob)
    lab.frames.remove(refer)
    frames = sessions.talk(alice, 1) + sessions.talk(bob, 1)
    seen = yield lab.kms_documents()
    seen.assert_opened([connect, *frames])
    assert seen.values(frames, "mcx.key_frame") == [connect.number] * 2


@stage.scene(activation=({"activation": 10}, "key.not_active", 0), expiry=({"expiry": 10}, "key.expired", 1))
def test_a_key_used_outside_its_time(make_lab, case):
    lab, (times, finding, wrong) = make_lab(), case
    alice, group, call = member(lab)
    lab.deliver(group, alice, options=saying(**{name: int(lab.now) + value for name, value in times.items()}))
    bursts = [call.talk(alice, 2)]
    lab.wait(60)
    bursts.append(call.talk(alice, 2))
    seen = yield lab.kms_documents()
    seen.assert_opened(lab.frames)
    assert seen.findings(bursts[wrong][0]) == {finding}
    assert seen.findings(bursts[not wrong]) == set()


@stage.each(["documents", "table"])
def test_revocation_counts_from_its_frame_on(make_lab, source):
    lab = make_lab()
    alice, group, call = member(lab)
    lab.deliver(group, alice)
    before = call.talk(alice, 2)
    lab.wait(10)
    notice = lab.deliver(group, alice, options=saying(groups=(group.uri,), revoked=True))
    lab.wait(10)
    revoked = call.talk(alice, 2)
    group.gmk = lab.key(Purpose.GMK)
    lab.deliver(group, alice)
    replaced = call.talk(alice, 2)
    seen = yield lab.kms_documents() if source == "documents" else None
    seen.assert_opened(lab.frames)
    assert seen.findings(revoked[0]) == {"key.revoked"}
    assert seen.findings([*before, notice, *replaced]) == set()


@stage.scene
def test_a_later_notification_extends_a_key(make_lab):
    lab = make_lab()
    alice, group, call = member(lab)
    for seconds in (10, 1000):
        lab.deliver(group, alice, options=saying(expiry=int(lab.now) + seconds))
    lab.wait(60)
    packet = call.talk(alice, 1)
    seen = yield lab.kms_documents()
    seen.assert_opened(packet)
    assert seen.findings(lab.frames) == set()


@stage.scene(other_key=("secret", "key.duplicate_id"), other_rand=("rand", "key.rand_differs"))
def test_two_deliveries_under_one_id_are_both_kept(make_lab, case):
    lab, (changed, finding) = make_lab(), case
    alice, bob, group = lab.party("alice"), lab.party("bob"), lab.group()
    keys = {alice: group.gmk, bob: replace(group.gmk, **{changed: lab.random.randbytes(16)})}
    first, second = (lab.deliver(group, user, key) for user, key in keys.items())
    frames = [frame for user, key in keys.items() for frame in bare_call(lab, key, user).talk(user, 2)]
    seen = yield lab.kms_documents()
    seen.assert_opened(frames)
    assert (seen.findings(first), seen.findings(second)) == (set(), {finding})
    assert seen.values(frames, "mcx.key_frame") == [first.number] * 2 + [second.number] * 2


@stage.scene
def test_the_same_key_again_is_no_finding(make_lab):
    lab = make_lab()
    alice, group, call = member(lab)
    notification = lab.deliver(group, alice)
    lab.wait(0.5)
    lab.net.add(notification)
    lab.deliver(group, alice)
    call.talk(alice, 1)
    seen = yield {**lab.kms_documents(), "keys.txt": lab.key_table()}
    seen.assert_delivered(lab.frames)
    assert seen.findings(lab.frames) == set()


@stage.scene
def test_a_delivered_key_beats_a_wrong_row(make_lab):
    lab = make_lab()
    alice, group, call = member(lab)
    notification, packet = lab.deliver(group, alice), call.talk(alice, 1)
    seen = yield {**lab.kms_documents(), "keys.txt": rows(replace(group.gmk, secret=bytes(16)).row())}
    seen.assert_opened(packet)
    assert seen.findings(notification) == {"key.duplicate_id"}


@stage.each(["with-sdp", "without-sdp", "only-the-rand"])
def test_a_late_key_opens_earlier_packets_in_a_second_pass(make_lab, case):
    lab = make_lab()
    alice, group = lab.user("alice"), lab.group()
    call = (group_call if case == "with-sdp" else bare_call)(lab, group, alice)
    early = [call.request(alice), call.grant(alice), *call.talk(alice, 2)]
    upload, notification = lab.register(alice), lab.deliver(group, alice)
    late = [*call.talk(alice, 2), call.release(alice)]
    seen = yield lab.key_table(rands=False) if case == "only-the-rand" else lab.kms_documents()
    seen.assert_flawless(late)
    if seen.two_pass:
        seen.assert_opened(early)
        assert seen.findings(lab.frames) == set()
        assert seen.values(early, "mcx.key_frame") == [upload.number] * 2 + [notification.number] * 2
        assert len(seen.values(early, "rtp.seq")) == 2
        assert case != "with-sdp" or seen.values(early, "amr.wb.toc.ft") == ["2"] * 2
    else:
        assert seen.values(early, "mcx.plaintext") == []


@stage.scene(one_packet=(1, Style()), counter_mode=(3, Style(cipher="cm", roc_rate=0)),
             tag_last=(3, Style(order="tag-last")))
def test_a_late_key_opens_packets_that_were_not_recognised(make_lab, case):
    lab, (count, style) = make_lab(), case
    alice, group = lab.party("alice"), lab.group()
    early = bare_call(lab, group, alice).talk(alice, count, style)
    lab.deliver(group, alice)
    seen = yield lab.kms_documents()
    if seen.two_pass:
        seen.assert_opened(early)
    else:
        assert seen.values(early, "mcx.plaintext") == []


@stage.scene
def test_a_late_key_opens_a_stream_that_wrapped_and_ended(make_lab):
    lab = make_lab()
    alice, bob = lab.party("alice"), lab.party("bob")
    with lab.net.unseen():
        call = private_call(lab, alice, bob)
    for _ in range(40):
        call.talk(alice, 1)
        call.source(alice).index += 30000
    lab.net.add(call.legs[alice].invite)
    seen = yield lab.kms_documents()
    if seen.two_pass:
        seen.assert_opened(lab.frames)
    seen.assert_delivered(lab.frames)


@stage.scene
def test_a_late_csk_opens_the_connect_that_holds_the_pck(make_lab):
    lab = make_lab()
    alice, bob = lab.party("alice"), lab.user("bob")
    sessions = PreEstablished(lab, alice, bob)
    refer, connect = sessions.connect_private(alice, bob)
    lab.frames.remove(refer)
    early = sessions.talk(alice, 2)
    upload = lab.register(bob)
    seen = yield lab.kms_documents()
    seen.assert_delivered(upload)
    if seen.two_pass:
        seen.assert_opened([connect, *early])
        seen.assert_delivered(connect)
