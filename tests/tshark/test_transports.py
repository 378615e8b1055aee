"""A call opens over any transport, and a device is never blamed for the network or the capture."""
# SPDX-License-Identifier: GPL-2.0-or-later
import re

import pytest
from harness import column, tshark
from mcxgen import Lab, MbmsCall, Media, Purpose, control, group_call, ip, media, private_call
from scenes import Seen, Stage, bare_call

stage = Stage(encapsulate=False)
test_a_tree_changes_nothing = stage.tree_test()

TRANSPORTS = {
    "udp": {}, "tcp": {"sip": "tcp"}, "tls": {"sip": "tls"}, "esp": {"sip": "esp"}, "fragments": {"mtu": 576},
    "gtp-u": {"tunnel": ip.gtp_u()}, "ipv6": {"ipv6": True}, "ipv6-tls": {"ipv6": True, "sip": "tls"},
    "ipv6-fragments": {"ipv6": True, "mtu": 1280}, "ipv6-in-gtp-u": {"ipv6": True, "tunnel": ip.gtp_u(2)},
    "esp-fragments-in-gtp-u": {"sip": "esp", "mtu": 1400, "tunnel": ip.gtp_u(3)}}


def signed_in_call(lab, sdp=Media()):
    alice, bob, group = lab.user("alice"), lab.user("bob"), lab.group()
    lab.sign_in(group, alice, bob)
    return alice, bob, group_call(lab, group, alice, bob, sdp=sdp)


def rtp_streams(capture, keys, *arguments):
    """The SSRC, packet count and loss of each row of RTP Streams."""
    output = tshark(capture, "-q", "-z", "rtp,streams", *arguments, keys=keys).stdout
    return sorted((int(ssrc, 16), int(count), int(lost))
                  for ssrc, count, lost in re.findall(r"(0x[0-9A-F]{8}) +\S+ +(\d+) +(-?\d+) \(", output))


@stage.each(TRANSPORTS)
def test_a_whole_call(make_lab, transport):
    """The table has no RANDs, so nothing opens unless the I_MESSAGEs are found."""
    lab = make_lab(ipv6=transport.get("ipv6", False), sip=transport.get("sip", "udp"))
    lab.net.mtu, lab.net.tunnel = transport.get("mtu"), transport.get("tunnel")
    alice, bob, call = signed_in_call(lab)
    frames = call.burst(alice, 2)
    call.hang_up()
    frames += private_call(lab, alice, bob).burst(bob, 2)
    seen = yield lab.key_table(rands=False)
    seen.assert_flawless(lab.frames, floor=True)
    seen.assert_delivered(lab.frames, by_table=True)
    assert seen.values(frames, "amr.wb.toc.ft") == ["2"] * 4


@stage.scene(ipv4=False, ipv6=True)
def test_multicast_inside_mb2_u(make_lab, ipv6):
    lab = make_lab(ipv6=ipv6)
    alice, bob = lab.users("alice", "bob")
    call = MbmsCall(lab, lab.group(), alice, bob)
    call.burst(alice, 3)
    tunnel = ip.mb2_u(46000 + 2 * ipv6)
    for frame in lab.frames:
        if frame.packet[24 if ipv6 else 16] >= 224:
            frame.packet = tunnel(frame.packet)
    seen = yield
    seen.assert_flawless(lab.frames, floor=True)


@stage.scene
def test_fragmented_media(make_lab):
    lab = make_lab()
    alice, _, call = signed_in_call(lab)
    lab.net.mtu = 68
    frames = call.talk(alice, 3)
    seen = yield
    seen.assert_opened(frames)
    seen.assert_clean(lab.frames)


@stage.scene
def test_ports_that_belong_to_other_protocols(make_lab):
    lab = make_lab()
    alice = lab.user("alice")
    call, frames = bare_call(lab, lab.group(), alice), []
    for port in (53, 443, 5060, 32000):
        call.legs[alice].far = call.legs[alice].far.at(lab.server.address, port)
        frames += call.talk(alice, 2)
    seen = yield
    seen.assert_flawless(frames)


@stage.each(["other-interface", "other-interface-late", "same-interface", "tunnel", "tunnel-late"])
def test_every_packet_twice(make_lab, how):
    lab = make_lab()
    with lab.net.unseen() as sent:
        alice, bob, call = signed_in_call(lab)
        call.burst(alice, 3)
        call.burst(bob, 3)
    for frame in sent:
        lab.frames.append(frame)
        lab.net.microseconds = frame.microseconds + (8000 if how.endswith("late") else 50)
        copy = lab.net.add(frame)
        copy.interface = int(how.startswith("other-interface"))
        copy.packet = ip.gtp_u(lab.site)(copy.packet) if how.startswith("tunnel") else copy.packet
    lab.frames.sort(key=lambda frame: frame.microseconds)
    seen = yield
    seen.assert_flawless(lab.frames, floor=True)


@stage.scene
def test_a_slow_relay_is_no_replay(make_lab):
    lab = make_lab()
    alice, bob, call = signed_in_call(lab)
    call.request(alice)
    call.grant(alice)
    sent = call.talk(alice, 5, relay=False)
    for frame in sent:
        lab.net.udp(*reversed(call.legs[bob].ends("audio")), frame.protected)
    call.release(alice)
    call.idle()
    seen = yield
    seen.assert_flawless(lab.frames, floor=True)


@stage.scene
def test_a_device_behind_nat(make_lab):
    lab = make_lab()
    alice, bob, group = lab.user("alice"), lab.user("bob"), lab.group()
    alice.nat = lab.address("100.64.0.1", "")
    lab.sign_in(group, alice, bob)
    call = group_call(lab, group, alice, bob)
    frames = call.burst(alice, 3) + call.burst(bob, 3)
    seen = yield
    seen.assert_flawless(lab.frames, floor=True)
    assert seen.values(frames, "amr.wb.toc.ft") == ["2"] * 6


@stage.scene(ipv4=(False, 0), ipv6=(True, 0), part_quoted=(False, 20))
def test_packets_quoted_by_icmp(make_lab, case):
    lab = make_lab(ipv6=case[0])
    alice, _, call = signed_in_call(lab)
    call.burst(alice, 3)
    lab.wait(1)
    quotes = [lab.net.packet(ip.port_unreachable(frame.packet[:len(frame.packet) - case[1]]))
              for frame in list(lab.frames) if frame.protected]
    seen = yield
    assert seen.findings(quotes, floor=True) == set()
    seen.assert_clean([frame for frame in lab.frames if frame not in quotes], floor=True)


@stage.scene(one_octet=1, the_trailer=28, most=40)
def test_packets_cut_by_the_snap_length(make_lab, cut):
    lab = make_lab()
    alice, _, call = signed_in_call(lab)
    call.request(alice)
    granted = call.grant(alice)
    first, short, last = call.talk(alice, 3)
    call.release(alice)
    call.idle()
    granted.cut = short.cut = cut
    seen = yield
    seen.assert_opened([first, last])
    seen.assert_closed([granted, short])
    assert seen.findings(granted) == seen.findings(short) == {"capture.truncated"}
    seen.assert_clean(lab.frames, floor=True)


@stage.each(["empty", "stun", "rtp-header", "srtp-without-payload", "floor-ack"])
def test_keep_alives(make_lab, kind):
    lab = make_lab()
    alice, bob, call = signed_in_call(lab)
    call.burst(alice, 2)
    for user in (alice, bob) * 3:
        lab.wait(5)
        header, roc = call.source(user).next(b"")
        if kind == "floor-ack":
            call.acknowledge(user, control.IDLE)
        elif kind in ("empty", "stun"):
            binding = bytes.fromhex("0011 0000 2112a442") + lab.random.randbytes(12)
            for port in ("audio", "control"):
                call.send_media(user, binding if kind == "stun" else b"", False, port)
        else:
            call.send_media(user, header if kind == "rtp-header" else call.protect(user, header, roc), False)
    call.burst(bob, 2)
    seen = yield
    seen.assert_opened(lab.frames)
    assert seen.findings(lab.frames, floor=True, notes=False) == set()


def test_rtp_streams_counts_each_packet_once(passes, tmp_path):
    lab = Lab(encapsulate=False)
    alice, bob, savp = signed_in_call(lab)
    avp = group_call(lab, lab.group("avp"), bob, sdp=Media("RTP/AVP"))
    bare = bare_call(lab, lab.key(Purpose.PCK), alice)
    savp.burst(alice, 7)
    avp.burst(bob, 8)
    bare.talk(alice, 9)
    saved = lab.save(tmp_path)
    assert rtp_streams(saved.capture, saved.keys, *passes) == sorted(
        [(savp.source(alice).ssrc, 7, 0)] * 2 + [(avp.source(bob).ssrc, 8, 0),
                                                 (bare.source(alice).ssrc, 9, 0)])


@pytest.mark.parametrize("octet_aligned", [True, False])
def test_both_packings_of_amr_wb(octet_aligned, passes, tmp_path):
    lab = Lab(encapsulate=False)
    alice, _, call = signed_in_call(lab, Media(octet_aligned=octet_aligned))
    types = [0, 1, 2, 8, media.SID, 5]
    frames = call.talk(alice, [media.noise_frame(lab.random, kind) for kind in types], frames_per_packet=2)
    saved = lab.save(tmp_path)
    preference = [] if octet_aligned else ["-o", "amr.encoding.version:RFC 3267 Bandwidth-efficient"]
    seen = Seen(saved.capture, saved.keys, *passes, *preference)
    seen.assert_opened(frames)
    assert seen.values(frames, "amr.wb.toc.ft") == [str(kind) for kind in types]


def test_the_other_packing_is_read_or_names_the_preference(tmp_path):
    lab = Lab(encapsulate=False)
    alice, _, call = signed_in_call(lab, Media(octet_aligned=False))
    frame = call.talk(alice, 1)[0]
    saved = lab.save(tmp_path)
    details = tshark(saved.capture, "-V", keys=saved.keys).stdout
    assert (Seen(saved.capture, saved.keys)[frame]["amr.wb.toc.ft"] == ["2"]
            or "amr.encoding.version" in details)


def exports_dependencies(folder):
    lab = Lab()
    lab.net.mtu = 68
    lab.net.udp(lab.ports("10.0.0.1").audio, lab.ports("10.0.0.2").audio, bytes(60))
    tshark(lab.save(folder).capture, "-2", "-Y", "udp", "-w", folder / "slice.pcapng")
    return len(column(folder / "slice.pcapng", "frame.number")) == 2


@pytest.mark.parametrize("transport", ["udp", "tcp", "fragments"])
def test_an_exported_slice_still_opens(transport, tmp_path):
    if not exports_dependencies(tmp_path / "probe"):
        pytest.skip("this tshark exports no frame that another depends on, not even an IP fragment")
    lab = Lab(sip=TRANSPORTS[transport].get("sip", "udp"))
    lab.net.mtu = TRANSPORTS[transport].get("mtu")
    alice, bob, call = signed_in_call(lab)
    call.burst(alice, 3)
    wanted = call.burst(bob, 3)
    saved, part = lab.save(tmp_path), tmp_path / "slice.pcapng"
    tshark(saved.capture, "-2", "-Y", " || ".join(f"frame.number == {frame.number}" for frame in wanted),
           "-w", part, keys=saved.kms)
    assert len(column(part, "frame.number")) < len(lab.frames) / 2
    assert ([bytes.fromhex(value.replace(":", "")) for value in column(part, "mcx.plaintext", keys=saved.kms)]
            == [frame.protected.plaintext for frame in wanted])
    assert column(part, "amr.wb.toc.ft", keys=saved.kms) == ["2"] * 3
