"""mcx-check --decrypted, read back by a tshark without the plugin."""
# SPDX-License-Identifier: GPL-2.0-or-later
import struct

import pytest
from checking import Checked, Scene, decrypt, stock
from harness import SAMPLES
from mcxgen import Endpoint, Frame, Lab, bodies, ip, private_call, samples
from mcxgen.network import Tcp

STATUSES = [f"{layer}.checksum.status" for layer in ("ip", "udp", "tcp", "gre")]


def assert_plain(path, lab, speech, options=()):
    """Each protected packet is its plaintext, the speech is AMR-WB, and no length or checksum is wrong."""
    rows = stock(path, "udp.payload", "amr.wb.toc.ft", "frame.time_epoch", "_ws.expert.message", "frame.len",
                 "frame.cap_len", *STATUSES, options=options)
    assert len(rows) == len(lab.frames)
    for frame, row in zip(lab.frames, rows):
        assert round(float(row["frame.time_epoch"][0]) * 1e6) == frame.microseconds
        assert row["frame.len"] == row["frame.cap_len"]
        assert "0" not in [status for name in STATUSES for status in row[name]], frame.number
        if frame.protected:
            assert row["udp.payload"][-1].replace(":", "") == frame.protected.plaintext.hex(), frame.number
    for frame in speech:
        row = rows[frame.number - 1]
        assert (row["amr.wb.toc.ft"], row["_ws.expert.message"]) == (["2"], []), frame.number


@pytest.mark.parametrize("name", ["group-call", "private-call", "pre-established"])
def test_stock_tshark_dissects_the_samples(tmp_path, name):
    path, source = tmp_path / "plain.pcapng", SAMPLES / name / "capture.pcap"
    Checked(source, "--keys", SAMPLES / name / "kms", "--decrypted", path).expect(0)
    names = ["ip.src", "ip.dst", "udp.srcport", "udp.dstport", "frame.time_epoch", "sdp.media.port"]
    assert stock(path, *names) == stock(source, *names)
    rows = stock(path, "amr.wb.toc.ft", "sdp.media.proto")
    # The server relays each packet.
    assert sum(len(row["amr.wb.toc.ft"]) for row in rows) == 2 * sum(
        len(samples.speech(talker).frames) for talker in ("alice", "bob"))
    assert {proto for row in rows for proto in row["sdp.media.proto"]} == {"RTP/AVP", "udp"}


def gtp_u_with_extension(inner):
    more = bytes.fromhex("0000 00 85 01 1009 00")
    return ip.udp(Endpoint("2001:db8:5::1", 2152), Endpoint("2001:db8:5::2", 2152),
                  struct.pack("!BBHI", 0x34, 0xFF, len(more + inner), 7) + more + inner)


def vxlan(inner):
    return ip.udp(Endpoint("198.51.100.1", 50000), Endpoint("198.51.100.2", 4789),
                  bytes.fromhex("08000000 00000100") + Frame(0, inner).captured())


def gre(inner):
    rest = bytes.fromhex("0000 00000007") + inner
    flags = bytes.fromhex("a000 0800")
    return ip.packet("198.51.100.1", "198.51.100.2", 47, flags + ip._checksum(flags + rest) + rest)


def ip_in_ip(inner):
    return ip.packet("2001:db8:5::1", "2001:db8:5::2", 4, inner)


def source_routed(packet):
    """On its way to a waypoint, with the destination in a segment routing header."""
    routing = bytes([packet[6], 4, 4, 1, 1, 0, 0, 0]) + packet[24:40] + packet[8:23] + b"\x99"
    return (packet[:4] + struct.pack("!HB", len(packet), 43) + packet[7:24] + routing[-16:] + routing
            + packet[40:])


@pytest.mark.parametrize("options, mtu, tunnel", [
    ({}, 576, None),
    ({}, 68, None),
    ({"ipv6": True}, None, None),
    ({"ipv6": True}, 128, None),
    ({"sip": "tcp"}, None, None),
    ({"sip": "tcp", "ipv6": True}, 1280, None),
    ({}, 576, ip.gtp_u()),
    ({}, None, gtp_u_with_extension),
    ({"ipv6": True}, None, ip.mb2_u()),
    ({}, None, vxlan),
    ({}, None, gre),
    ({}, None, ip_in_ip),
    ({"ipv6": True}, None, source_routed),
])
def test_transports(tmp_path, options, mtu, tunnel):
    lab = Lab(encapsulate=False, **options)
    lab.net.mtu, lab.net.tunnel = mtu, tunnel
    scene = Scene(lab)
    speech = scene.call.burst(scene.alice)
    decode_as = ["-d", "udp.port==46000,ip"]
    path, done = decrypt(lab, tmp_path, *decode_as)
    assert_plain(path, lab, speech, decode_as)
    assert "still" not in done.stdout


def test_fragments_of_fragments_out_of_order(tmp_path):
    lab = Lab(encapsulate=False)
    lab.net.mtu, lab.net.tunnel = 1000, ip.gtp_u()
    scene = Scene(lab)
    speech = scene.call.burst(scene.alice)
    frames = []
    for identity, frame in enumerate(lab.frames, 1):
        *first, frame.packet = reversed(ip.fragments("198.51.100.1", "198.51.100.2", ip.UDP,
                                                     frame.packet[20:], 100, identity))
        frames += [Frame(frame.microseconds, piece) for piece in first] + [frame]
    lab.frames[:] = frames
    assert_plain(decrypt(lab, tmp_path)[0], lab, speech)


@pytest.mark.parametrize("link_type, header", [
    (1, "020000000002 020000000001 88a8 0007 8100 0005 0800"),
    (1, "020000000002 020000000001 8847 00010040 00020140"),
    (113, "0000 0001 0006 0200000000010000 0800"),
    (276, "0800 0000 00000002 0001 00 06 0200000000010000"),
    (101, ""),
    (0, "00000002"),
], ids=["vlan", "mpls", "cooked", "cooked2", "raw", "loopback"])
def test_link_layers_in_big_endian_pcap(tmp_path, link_type, header):
    scene, link = Scene(), bytes.fromhex(header)
    speech = scene.call.burst(scene.alice)
    saved = scene.lab.save(tmp_path)
    saved.capture.write_bytes(struct.pack(">IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, link_type) + b"".join(
        struct.pack(">IIII", *divmod(frame.microseconds, 10**6),
                    *[len(link + frame.packet)] * 2) + link + frame.packet
        for frame in scene.lab.frames))
    Checked(saved.capture, "--keys", saved.keys, "--decrypted", tmp_path / "plain").expect(0)
    assert_plain(tmp_path / "plain", scene.lab, speech)


@pytest.mark.parametrize("segment_size", [7, 61])
def test_sdp_across_retransmitted_segments(tmp_path, monkeypatch, segment_size):
    monkeypatch.setattr(Tcp.__init__, "__defaults__", (segment_size,))
    lab = Lab(encapsulate=False, sip="tcp", protect_xml=False)
    alice, bob = lab.users("alice", "bob")
    call = private_call(lab, alice, bob)
    for frame in lab.frames[:]:
        lab.net.add(frame)
    speech = call.burst(alice)
    path, _ = decrypt(lab, tmp_path)
    assert_plain(path, lab, speech)
    payloads = {}
    for row in stock(path, "tcp.stream", "tcp.srcport", "tcp.seq_raw", "tcp.len", "tcp.payload"):
        payload = row.pop("tcp.payload")
        assert payloads.setdefault(str(row["tcp.seq_raw"] + row["tcp.len"]), payload) == payload


def test_what_did_not_open_is_kept(tmp_path):
    scene = Scene()
    lab = scene.lab
    speech = scene.call.burst(scene.alice)
    lab.net.add(speech[-1]).interface = 1
    scene.call.hang_up()
    lab.wait(5)
    second = private_call(lab, scene.alice, scene.bob)
    second.burst(scene.bob)

    def unchanged(*arguments, **options):
        path, _ = decrypt(lab, tmp_path, *arguments, **options)
        data = path.read_bytes()
        return [frame for frame in lab.frames if frame.captured() in data]

    kept = unchanged(table=scene.table_without(second.key), status=2)
    assert [frame for frame in kept if frame.protected] == [
        frame for frame in lab.frames if frame.protected and frame.protected.sender.key is second.key]
    assert second.legs[scene.alice].invite in kept


def test_other_sdp_is_left_alone(tmp_path):
    scene = Scene()
    scene.call.burst(scene.alice)
    ordinary = scene.lab.message(scene.alice, scene.lab.server, bodies.Part(
        "application/sdp", b"v=0\r\nc=IN IP4 10.0.0.3\r\nm=audio 9000 RTP/SAVP 0\r\n"
                           b"a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:" + b"A" * 40 + b"\r\n"))
    assert ordinary.captured() in decrypt(scene.lab, tmp_path)[0].read_bytes()


def test_xml_goes_into_comments(tmp_path):
    scene = Scene()
    path, _ = decrypt(scene.lab, tmp_path)
    invite = scene.call.legs[scene.bob].invite
    assert stock(path, "frame.comment")[invite.number - 1]["frame.comment"] == list(invite.plaintexts)
    assert b"token-of-" not in path.read_bytes()


@pytest.mark.parametrize("kind", ["http", "tls", "lost segment", "fragments"])
def test_secrets_are_left_out(tmp_path, kind):
    lab = Lab()
    lab.net.mtu = 576 if kind == "fragments" else None
    scene = Scene(lab)
    start = len(lab.frames)
    lab.fetch_keys(scene.alice, tls=kind == "tls")
    exchange = [frame.packet[-24:] for frame in lab.frames[start:] if len(frame.packet) > 100]
    if kind == "lost segment":
        del lab.frames[-2]
    speech = scene.call.burst(scene.alice)
    path, done = decrypt(lab, tmp_path)
    data = path.read_bytes()
    assert len(exchange) > 4 and not any(ending in data for ending in exchange)
    assert stock(path, "tcp.seq_raw") == stock(done.json["captures"][0]["path"], "tcp.seq_raw")
    assert b"CLIENT_RANDOM" not in data and b"Kms" not in data and "blanked" in done.stdout
    assert_plain(path, lab, speech)


def test_layer_that_cannot_be_rewritten(tmp_path):
    """Wireshark reads Geneve, and mcx-check does not."""
    lab = Lab()
    lab.net.tunnel = lambda inner: ip.udp(Endpoint("198.51.100.1", 50000), Endpoint("198.51.100.2", 6081),
                                          bytes.fromhex("0000 0800 00000100") + inner)
    scene = Scene(lab)
    start = len(lab.frames)
    lab.fetch_keys(scene.alice)
    exchange = [frame.packet[-24:] for frame in lab.frames[start:] if len(frame.packet) > 136]
    speech = scene.call.burst(scene.alice)
    path, done = decrypt(lab, tmp_path)
    data = path.read_bytes()
    assert len(exchange) > 4 and not any(ending in data for ending in exchange)
    assert all(frame.captured() in data for frame in speech) and "still encrypted" in done.stdout
