"""What is said about packets that stay closed, are sent twice, or are protected in the wrong way."""
# SPDX-License-Identifier: GPL-2.0-or-later
from dataclasses import replace

from mcxgen import Media, Options, Purpose, Style, control, group_call, mikey, private_call
from mcxgen.octets import flipped
from scenes import Stage, bare_call, rows, solo

stage = Stage(encapsulate=False)
test_a_tree_changes_nothing = stage.tree_test()


@stage.each(["with-sdp", "without-sdp"])
def test_without_keys_the_trailer_shows_and_names_the_key(make_lab, case):
    lab = make_lab()
    alice, bob, group = lab.user("alice"), lab.user("bob"), lab.group()
    call = (group_call if case == "with-sdp" else bare_call)(lab, group, alice, bob)
    for _ in range(5):
        call.burst(alice, 4)
    seen = yield ""
    # Shape alone takes several packets, which only a second pass can go back to.
    protected = [frame for frame in lab.frames if frame.protected]
    frames = protected if case == "with-sdp" or seen.two_pass else protected[len(protected) * 4 // 5:]
    seen.assert_closed(frames)
    seen.assert_clean([frame for frame in lab.frames if not frame.protected])
    assert seen.findings(frames) == {"key.missing"}
    assert seen.values(frames, "mcx.mki") == [frame.protected.sender.mki for frame in frames]
    assert seen.values(frames, "mcx.key_id") == [frame.protected.sender.key.id for frame in frames]
    assert f"{group.gmk.id:08x}" in seen.explanation(frames).lower()


@stage.scene
def test_a_key_without_its_rand(make_lab):
    lab = make_lab()
    alice, call = solo(lab)
    frames = [call.request(alice), *call.talk(alice, 3)]
    seen = yield lab.key_table(rands=False)
    seen.assert_closed(frames)
    assert seen.findings(frames[0]) == seen.findings(frames[1:]) == {"key.no_rand"}


@stage.each(["secret", "rand"])
def test_a_wrong_table_is_the_first_suspect(make_lab, wrong):
    lab = make_lab()
    alice, call = solo(lab)
    frames = call.talk(alice, 20)
    seen = yield rows(replace(call.key, **{wrong: flipped(getattr(call.key, wrong))}).row())
    seen.assert_closed(frames)
    assert seen.findings(frames) == {"srtp.auth_failed", "key.never_verified"}


@stage.scene(marker=1, sequence=3, timestamp=7, payload=20, tag=-13, guk_id=-5)
def test_one_damaged_packet_in_a_good_stream(make_lab, position):
    lab = make_lab()
    alice, call = solo(lab)
    good = call.talk(alice, 3)
    with lab.net.unseen():
        lost = call.talk(alice, 1)[0]
    damaged = call.send_media(alice, flipped(lost.protected.wire, position))
    good += call.talk(alice, 3)
    seen = yield
    seen.assert_flawless(good)
    if position == -5 and seen[damaged]["mcx.plaintext"]:
        # The tag does not cover the MKI, so the packet may open, but not as a correct one.
        assert seen.findings(damaged, notes=False)
    else:
        seen.assert_closed(damaged)
        assert seen.findings(damaged) == {"srtp.auth_failed"}


@stage.scene(encrypted=Style(), in_clear=Style(encrypt_rtcp=False), counter_mode=Style(cipher="cm"))
def test_damaged_srtcp(make_lab, style):
    lab = make_lab()
    alice, call = solo(lab)
    alice.style = style
    call.request(alice)
    with lab.net.unseen():
        lost = call.request(alice)
    damaged = call.send_media(alice, flipped(lost.protected.wire, 14), port="control")
    seen = yield
    seen.assert_closed(damaged)
    assert seen.findings(damaged) == {"srtp.auth_failed"}


@stage.each(["rtp", "rtcp"])
def test_a_replay_is_shown_and_reported(make_lab, kind):
    lab = make_lab()
    alice, call = solo(lab)
    frames = call.talk(alice, 5) if kind == "rtp" else [call.request(alice), call.release(alice)]
    lab.wait(1)
    again = lab.net.add(frames[0])
    seen = yield
    seen.assert_opened(lab.frames)
    seen.assert_clean(frames)
    assert seen.findings(again) == {"srtp.replay"}


@stage.each(["rtp", "rtcp", "rtp-on-another-flow"])
def test_a_nonce_used_twice(make_lab, kind):
    lab = make_lab()
    alice, call = solo(lab)
    if kind == "rtcp":
        first = [call.request(alice), call.release(alice)]
        packet = lab.sender(alice.csk).rtcp(control.REQUEST(priority=9).encode(call.legs[alice].ssrc), 0)
        again = call.send_media(alice, packet, port="control")
    else:
        first = call.talk(alice, 5)
        call.source(alice).index -= 5
        if kind == "rtp-on-another-flow":
            call.add_leg(alice)
        again = call.talk(alice, 1)
    seen = yield
    seen.assert_opened(lab.frames)
    seen.assert_clean(first)
    assert seen.findings(again) == {"srtp.nonce_reuse"}


@stage.each(["media-under-a-csk", "media-under-a-musik", "unicast-control-under-a-gmk"])
def test_a_key_of_the_wrong_kind_still_opens(make_lab, case):
    lab = make_lab()
    alice, bob, group = lab.user("alice"), lab.user("bob"), lab.group()
    call = group_call(lab, group, alice, bob)
    if case.startswith("media"):
        call.keyed_by = alice.csk if case.endswith("csk") else lab.key(Purpose.MUSIK)
        frames = call.talk(alice, 2)
    else:
        packet = call.protect(alice, control.REQUEST.encode(call.legs[alice].ssrc), None)
        frames = [call.send_media(alice, packet, False, "control")]
    seen = yield
    seen.assert_opened(frames)
    assert seen.findings(frames) == {"key.wrong_purpose"}


@stage.each(["media", "control"])
def test_clear_packets_in_a_protected_call(make_lab, kind):
    lab = make_lab()
    alice, bob, group = lab.user("alice"), lab.user("bob"), lab.group()
    call = group_call(lab, group, alice, bob)
    call.burst(alice, 3)
    before = len(lab.frames)
    if kind == "media":
        call.keyed_by = None
    else:
        alice.csk = None
    call.burst(alice, 3)
    seen = yield
    assert seen.findings(lab.frames[before:]) == {"srtp.mixed_protection"}


@stage.scene
def test_a_call_that_is_all_in_clear_is_no_finding(make_lab):
    lab = make_lab()
    alice, bob = lab.party("alice"), lab.party("bob")
    call = group_call(lab, lab.group(), alice, bob, sdp=Media("RTP/AVP"))
    call.keyed_by = None
    frames = call.burst(alice, 10)
    seen = yield
    assert seen.findings(lab.frames, floor=True) == set()
    assert seen.values(frames, "amr.wb.toc.ft") == ["2"] * 10
    assert seen.values(lab.frames, "mcx.mki") == []


@stage.scene(cm_announced=(mikey.CM_POLICY, Style()), gcm_announced=(mikey.GCM_POLICY, Style(cipher="cm")),
             roc_not_announced=(mikey.GCM_POLICY, Style(roc_rate=1)))
def test_packets_that_do_not_follow_the_policy(make_lab, case):
    lab, (policy, style) = make_lab(), case
    alice, bob = lab.users("alice", "bob")
    frames = private_call(lab, alice, bob, options=Options(policy=policy)).talk(alice, 3, style)
    seen = yield
    seen.assert_opened(frames)
    assert seen.findings(frames) == {"srtp.policy_mismatch"}


@stage.scene
def test_both_directions_under_a_csk_with_one_ssrc_reuse_a_nonce(make_lab):
    lab = make_lab()
    alice, call = solo(lab)
    request = call.request(alice)
    answer = lab.sender(alice.csk).rtcp(control.DENY(cause=1).encode(call.legs[alice].ssrc), 0)
    denial = lab.net.udp(*reversed(call.legs[alice].ends("control")), answer)
    seen = yield
    assert (seen.findings(request), seen.findings(denial)) == (set(), {"srtp.nonce_reuse"})


@stage.scene
def test_one_ssrc_and_index_under_two_keys_is_no_reuse(make_lab):
    lab = make_lab()
    alice, bob = lab.users("alice", "bob")
    call = bare_call(lab, lab.group(), alice, bob)
    for user in (alice, bob):
        call.source(user).ssrc, call.source(user).index, call.legs[user].ssrc = 1, 1, 1
        call.request(user)
        call.talk(user, 3)
    seen = yield
    seen.assert_flawless(lab.frames)


@stage.scene
def test_a_replay_from_before_a_wrap_and_many_packets_ago(make_lab):
    lab = make_lab()
    alice, call = solo(lab, Purpose.PCK)
    call.source(alice).index = 65500
    frames = call.talk(alice, 300)
    again = lab.net.add(frames[0])
    frames += call.talk(alice, 2)
    seen = yield
    seen.assert_opened(lab.frames)
    seen.assert_clean(frames)
    assert seen.findings(again) == {"srtp.replay"}


@stage.scene(first=0, later=3)
def test_a_stream_recovers_at_once_from_a_run_of_damaged_packets(make_lab, good_before):
    lab = make_lab()
    alice, call = solo(lab)
    good = call.talk(alice, good_before)
    with lab.net.unseen():
        lost = call.talk(alice, 10)
    damaged = [call.send_media(alice, flipped(frame.protected.wire, 20)) for frame in lost]
    good += call.talk(alice, 3)
    seen = yield
    seen.assert_flawless(good)
    seen.assert_closed(damaged)
    if seen.two_pass or good_before:
        assert seen.findings(damaged) == {"srtp.auth_failed"}
