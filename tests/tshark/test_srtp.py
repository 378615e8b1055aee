"""SRTP and SRTCP under a key table."""
# SPDX-License-Identifier: GPL-2.0-or-later
from mcxgen import MbmsCall, Media, OffNetworkGroupCall, OffNetworkPrivateCall, Options, Purpose, Style
from mcxgen import control, group_call, media, mikey, private_call
from scenes import Stage, bare_call, rows, solo

stage = Stage(encapsulate=False)
test_a_tree_changes_nothing = stage.tree_test()


@stage.each(["RTP/SAVP", "RTP/AVP"])
def test_each_talker_has_a_key_and_a_name(make_lab, profile):
    lab = make_lab()
    users, group = lab.users("alice", "bob", "carol"), lab.group()
    lab.sign_in(group, *users)
    call = group_call(lab, group, *users, sdp=Media(profile))
    bursts = {user: call.burst(user, 3) for user in users}
    call.hang_up()
    seen = yield
    seen.assert_flawless(lab.frames, floor=True)
    for user, frames in bursts.items():
        assert seen.values(frames, "mcx.talker") == [user.uri] * 3
        assert seen.values(frames, "rtp.ssrc") == [call.source(user).ssrc] * 3
        assert seen.values(frames, "amr.wb.toc.ft") == ["2"] * 3


@stage.scene(group=(Purpose.GMK, False), private=(Purpose.PCK, False), group_video=(Purpose.GMK, True),
             private_video=(Purpose.PCK, True))
def test_a_call_opens_without_signalling(make_lab, case):
    lab, (purpose, video) = make_lab(), case
    users = lab.users("alice", "bob")
    call = bare_call(lab, lab.key(purpose), *users, sdp=Media(video=video))
    for user in users:
        call.send(user, control.TRANSMISSION_REQUEST if video else control.REQUEST)
        call.talk(user, 3)
    seen = yield
    seen.assert_flawless(lab.frames)


@stage.scene(default=(Options(), Style()), with_map=(Options(cs_ids=(0, 1)), Style()),
             roc_carried=(Options(policy=mikey.GCM_ROC_POLICY), Style(roc_rate=1)))
def test_both_directions_of_a_private_call(make_lab, case):
    lab, (options, style) = make_lab(), case
    alice, bob = lab.users("alice", "bob")
    call = private_call(lab, alice, bob, options=options)
    frames = call.talk(bob, 2, style) + call.talk(alice, 2, style)
    seen = yield
    seen.assert_flawless(lab.frames)
    assert seen.values(frames, "mcx.cs_id") == [1, 1, 0, 0]


@stage.scene(long_mki=Style(), short_mki=Style(mki="short"))
def test_off_network_control_goes_under_the_media_key(make_lab, style):
    lab = make_lab()
    alice, bob = lab.party("alice"), lab.party("bob")
    alice.style = bob.style = style
    for call in (OffNetworkGroupCall(lab, lab.group(), alice, bob), OffNetworkPrivateCall(lab, alice, bob)):
        call.burst(alice, 2)
        call.burst(bob, 2)
    seen = yield
    seen.assert_flawless(lab.frames)


@stage.scene(musik=(Purpose.MUSIK, False), mkfc=(Purpose.MKFC, False), one_port=(Purpose.MUSIK, True))
def test_multicast_keys(make_lab, case):
    lab = make_lab()
    alice, bob = lab.users("alice", "bob")
    call = MbmsCall(lab, lab.group(), alice, bob, floor_key=case[0], shared_port=case[1])
    call.burst(alice, 2)
    call.burst(bob, 2)
    seen = yield lab.key_table(rands=False) + rows(call.key.row(), alice.csk.row(), bob.csk.row())
    seen.assert_flawless(lab.frames, floor=True)


@stage.scene(spk_6=(Purpose.SPK, 6), spk_8=(Purpose.SPK, 8), mkfc_4=(Purpose.MKFC, 4),
             mscck_0=(Purpose.MSCCK, 0))
def test_a_cs_id_that_the_standard_leaves_open_is_a_note(make_lab, case):
    lab, (purpose, cs_id) = make_lab(), case
    sender = lab.sender(lab.key(purpose), style=Style(cs_id=cs_id))
    unmap = control.UNMAP_GROUP(group="sip:g@example.org")
    message = unmap if purpose == Purpose.MSCCK else control.IDLE(sequence=1)
    target = lab.party("peer").address if purpose == Purpose.SPK else "232.9.9.9"
    frame = lab.net.udp(lab.ports(lab.server.address).control, lab.ports(target).control,
                        sender.rtcp(message.encode(7)))
    seen = yield
    seen.assert_opened(frame)
    assert seen.findings(frame) == {"key.cs_id_open"}


@stage.each(["user-row", "csk-row", "floor-taken", "mikey", "named-later"])
def test_a_short_mki_needs_the_talker(make_lab, named_by):
    lab = make_lab()
    alice, bob, group = lab.user("alice"), lab.user("bob"), lab.group()
    call = bare_call(lab, group, alice, bob)
    if named_by == "floor-taken":
        call.grant(alice)
    if named_by == "mikey":
        lab.deliver(group, alice)
    frames = call.talk(alice, 3, Style(mki="short"))
    if named_by == "named-later":
        call.grant(alice)
    after = call.talk(alice, 3, Style(mki="short"))
    extra = {"user-row": f"USER {alice.uri}", "csk-row": f"{alice.csk.row()} user={alice.uri}"}
    seen = yield rows(group.gmk.row(), bob.csk.row(), extra.get(named_by, ""))
    opened = after if named_by == "named-later" and not seen.two_pass else frames + after
    seen.assert_flawless(opened)
    assert seen.values(opened, "mcx.talker") == [alice.uri] * len(opened)


@stage.scene
def test_an_unknown_talker_matters_only_with_a_short_mki(make_lab):
    lab = make_lab()
    alice, bob = lab.party("alice"), lab.party("bob")
    call = bare_call(lab, lab.group(), alice, bob)
    long, short = call.talk(alice, 2), call.talk(bob, 3, Style(mki="short"))
    seen = yield
    seen.assert_opened(long)
    assert seen.values(long, "mcx.talker") == []
    seen.assert_closed(short)
    assert seen.findings(short) == {"key.no_talker"}


@stage.scene(carried=(Purpose.GMK, 65533), estimated=(Purpose.PCK, 65533),
             carried_mid_call=(Purpose.GMK, 0x12345 << 16 | 65533),
             estimated_mid_call=(Purpose.PCK, 3 << 16 | 65533))
def test_the_roc_crosses_a_wrap_with_packets_out_of_order(make_lab, case):
    lab = make_lab()
    alice, call = solo(lab, case[0])
    call.source(alice).index = case[1]
    with lab.net.unseen() as sent:
        call.talk(alice, 7)
    for place in (0, 3, 1, 4, 2, 6, 5):
        lab.net.add(sent[place])
        lab.wait(0.02)
    seen = yield
    seen.assert_flawless(lab.frames)


@stage.scene
def test_the_roc_follows_a_stream_through_many_wraps(make_lab):
    lab = make_lab()
    alice, call = solo(lab, Purpose.PCK)
    for _ in range(100):
        call.talk(alice, 1)
        call.source(alice).index += 30000
    seen = yield
    seen.assert_flawless(lab.frames)


@stage.scene(generic=mikey.GENERIC_ID_MAP)
def test_the_roc_starts_where_the_mikey_map_says(make_lab, map_type):
    lab = make_lab()
    alice, bob = lab.users("alice", "bob")
    call = private_call(lab, alice, bob,
                        options=Options(cs_ids=(0,), ssrc_and_roc=(77, 5000), map_type=map_type))
    call.source(alice).ssrc, call.source(alice).index = 77, 5000 << 16 | 9
    frames = call.talk(alice, 3)
    seen = yield
    seen.assert_opened(frames)


@stage.scene(every_4th=(4, 65532), starting_between=(4, 65530), every_10th=(10, 5 << 16 | 65530))
def test_a_roc_rate_above_one(make_lab, case):
    lab, (rate, index) = make_lab(), case
    alice, group = lab.user("alice"), lab.group()
    lab.deliver(group, alice, options=Options(cs_ids=(4,), policy={**mikey.GCM_ROC_POLICY, 13: rate}))
    call = bare_call(lab, group, alice)
    call.source(alice).index = index
    frames = call.talk(alice, 12, Style(roc_rate=rate))
    seen = yield
    seen.assert_flawless(frames)


@stage.scene(gcm=Style(encrypt_rtcp=False), cm=Style(cipher="cm", encrypt_rtcp=False))
def test_srtcp_that_is_only_authenticated(make_lab, style):
    lab = make_lab()
    alice, call = solo(lab)
    alice.style = style
    frames = [call.request(alice), call.release(alice), call.report(alice)]
    seen = yield
    seen.assert_opened(frames)
    assert seen.values(frames, "mcx.app.subtype") == [0, 4]
    assert seen.values(frames, "_ws.malformed") == []


CIPHERS = {"aes-256-gcm": (32, Style(), {**mikey.GCM_POLICY, 1: 32}),
           "aes-cm-80": (16, Style(cipher="cm"), mikey.CM_POLICY),
           "aes-cm-32": (16, Style(cipher="cm", tag_length=4), {**mikey.CM_POLICY, 18: 4, 19: 10}),
           "aes-256-cm": (32, Style(cipher="cm"), {**mikey.CM_POLICY, 1: 32}),
           "aes-cm-rccm2": (16, Style(cipher="cm", tag_length=14, roc_rate=1),
                            {**mikey.CM_POLICY, 14: 3, 13: 1, 18: 14})}


@stage.each(CIPHERS)
def test_an_announced_cipher(make_lab, case):
    lab, (size, style, policy) = make_lab(), case
    alice, bob = lab.users("alice", "bob")
    call = private_call(lab, alice, bob, options=Options(policy=policy), pck=lab.key(Purpose.PCK, size))
    call.source(alice).index = 65535
    frames = call.talk(alice, 3, style) + call.talk(bob, 3, style)
    seen = yield
    seen.assert_flawless(frames)


@stage.each({name: CIPHERS[name] for name in ("aes-256-gcm", "aes-cm-80", "aes-cm-32")})
def test_a_cipher_that_nothing_announces(make_lab, case):
    lab, (size, style, _) = make_lab(), case
    alice, call = solo(lab, Purpose.PCK, size)
    alice.csk, alice.style = lab.key(Purpose.CSK, size), style
    call.request(alice)
    call.talk(alice, 3)
    seen = yield
    seen.assert_opened(lab.frames)


@stage.scene(group=(Purpose.GMK, 16, Style()), private=(Purpose.PCK, 16, Style()),
             aes_256=(Purpose.PCK, 32, Style()), counter_mode=(Purpose.PCK, 16, Style(cipher="cm")))
def test_master_rows(make_lab, case):
    lab, (purpose, size, style) = make_lab(), case
    users = lab.users("alice", "bob")
    call = bare_call(lab, lab.key(purpose, size), *users)
    for user in users:
        call.request(user)
        call.talk(user, 3, style)
    seen = yield rows(*sorted({frame.protected.sender.row() for frame in lab.frames}))
    seen.assert_plaintext(lab.frames)
    assert seen.values(lab.frames, "mcx.mki") == [frame.protected.sender.mki for frame in lab.frames]
    seen.assert_clean(lab.frames)


@stage.scene
def test_keys_change_in_mid_call(make_lab):
    lab = make_lab()
    alice, bob, group = lab.user("alice"), lab.user("bob"), lab.group()
    call = group_call(lab, group, alice, bob)
    old = group.gmk
    for gmk in (old, lab.key(Purpose.GMK), old):
        group.gmk, alice.csk = gmk, lab.key(Purpose.CSK)
        call.burst(alice, 3)
    seen = yield
    seen.assert_flawless(lab.frames, floor=True)


@stage.scene
def test_the_roc_outlives_a_change_of_key(make_lab):
    """RFC 3711 3.3.1: re-keying does not reset the ROC."""
    lab = make_lab()
    alice, call = solo(lab, Purpose.PCK)
    for _ in range(100):
        call.talk(alice, 1)
        call.source(alice).index += 30000
    call.keyed_by = lab.key(Purpose.PCK)
    frames = call.talk(alice, 3)
    seen = yield
    seen.assert_opened(frames)


@stage.scene(csrcs=(0x82, bytes(8), b""), extension=(0x90, bytes.fromhex("bede0001 10aa0000"), b""),
             padding=(0xA0, b"", b"\0\0\3"), all_three=(0xB1, bytes.fromhex("00000001 10000000"), b"\1"))
def test_rtp_header_variants(make_lab, case):
    lab, (first, extra, padding) = make_lab(), case
    alice, call = solo(lab)
    plain, roc = call.source(alice).next(extra + media.amr_payload([media.noise_frame(lab.random)]) + padding)
    frame = call.send_media(alice, call.protect(alice, bytes([first]) + plain[1:], roc))
    seen = yield
    seen.assert_flawless(frame)
    assert seen[frame]["rtp.seq"] == [call.source(alice).index - 1]


@stage.each(["with-sdp", "without-sdp"])
def test_reports_reach_the_rtcp_dissector(make_lab, case):
    lab = make_lab()
    alice, bob, group = lab.user("alice"), lab.user("bob"), lab.group()
    call = (group_call if case == "with-sdp" else bare_call)(lab, group, alice, bob)
    call.talk(alice, 1)
    frames = [call.report(alice), call.report(bob)]
    seen = yield
    seen.assert_flawless(frames)
    assert seen.values(frames, "rtcp.senderssrc") == [call.source(user).ssrc for user in (alice, bob)]
    assert seen.values(frames, "rtcp.sdes.text") == ["alice", "bob"]


@stage.scene
def test_a_compound_packet(make_lab):
    lab = make_lab()
    alice, call = solo(lab)
    ssrc = call.legs[alice].ssrc
    frame = call.send(alice, call.source(alice).report(lab.now, "alice") + control.RELEASE.encode(ssrc)
                      + control.REQUEST(priority=1).encode(ssrc))
    seen = yield
    seen.assert_flawless(frame)
    assert (seen[frame]["rtcp.sdes.text"], seen[frame]["mcx.app.subtype"]) == (["alice"], [4, 0])


@stage.scene
def test_the_highest_srtcp_index_and_roc(make_lab):
    lab = make_lab()
    alice, call = solo(lab)
    call.source(alice).index = 2**48 - 2
    call.talk(alice, 2)
    call.send_media(alice, lab.sender(alice.csk).rtcp(control.REQUEST.encode(1), 2**31 - 1), port="control")
    seen = yield
    seen.assert_flawless(lab.frames)


@stage.scene
def test_talkers_that_share_an_ssrc_on_the_downlink(make_lab):
    lab = make_lab()
    users = lab.users("alice", "bob", "carol", "dave", "erin", "frank")
    call, frames = bare_call(lab, lab.group(), *users), {}
    for user in users[1:] * 2:
        call.source(user).ssrc = 5
        frames.setdefault(user, []).extend(call.talk(user, 2))
    seen = yield
    seen.assert_flawless(lab.frames)
    for user, sent in frames.items():
        assert seen.values(sent, "mcx.talker") == [user.uri] * 4
