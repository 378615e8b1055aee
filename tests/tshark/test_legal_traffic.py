"""Traffic that is unusual and legal: it is read, and nobody is blamed."""
# SPDX-License-Identifier: GPL-2.0-or-later
import base64
from dataclasses import replace
from xml.etree.ElementTree import canonicalize

import pytest
from checking import Scene, check_lab
from harness import column, run, tshark
from mcxgen import Endpoint, Lab, Media, Options, Purpose, Style, bodies, control
from mcxgen import media, mikey, mime, sdp
from mcxgen.network import Tcp
from mcxgen.sip import message
from mcxgen.xmlsec import EXCLUSIVE
from scenes import Stage, bare_call

stage = Stage(encapsulate=False)
test_a_tree_changes_nothing = stage.tree_test()


def in_a_row(scene, style=Style()):
    sender = scene.lab.sender(scene.alice.csk, style=style)
    packets = [sender.rtcp(each.encode(scene.call.server_ssrc))
               for each in (control.IDLE(sequence=1), control.TAKEN(granted_party=scene.bob.uri, sequence=2))]
    near, far = scene.call.legs[scene.alice].ends("control")
    return scene.lab.net.udp(far, near, b"".join(packet.wire for packet in packets)), packets


@stage.scene(gcm=Style(), counter_mode=Style(cipher="cm"), not_encrypted=Style(encrypt_rtcp=False))
def test_srtcp_packets_in_a_row(make_lab, style):
    frame, packets = in_a_row(Scene(make_lab()), style)
    seen = yield
    assert seen[frame]["mcx.plaintext"] == [packet.plaintext for packet in packets]
    assert seen[frame]["mcx.app.subtype"] == [5, 2]
    assert seen.findings(frame, floor=True) <= {"srtp.policy_mismatch"}


def test_srtcp_packets_in_a_row_are_shown_and_exported(tmp_path):
    scene = Scene()
    frame, packets = in_a_row(scene)
    check_lab(scene.lab, tmp_path, "--decrypted", tmp_path / "plain").expect(0)
    payload = column(tmp_path / "plain", "udp.payload")[frame.number - 1].replace(":", "")
    assert payload == b"".join(packet.plaintext for packet in packets).hex()
    summary = tshark(tmp_path / "capture.pcap", keys=tmp_path / "keys.txt").stdout
    assert f"Floor Idle; Floor Taken by {scene.bob.uri}" in summary


def signed_with(lab, algorithm, transform):
    alice = lab.user("alice")
    lab.register(alice)
    protector = replace(lab.protector(alice), transform=(algorithm, transform))
    part = bodies.xml_part("vnd.3gpp.mcptt-info", "<mcpttinfo  b='2' a='1'><!-- x --><empty/></mcpttinfo>")
    return lab.message(alice, lab.server, *bodies.signed(protector, [part]))


def canonical(content):
    return canonicalize(content.decode()).encode()


@stage.scene(canonical=(EXCLUSIVE, canonical, [1]), digest_as_sent=(EXCLUSIVE, bytes, [0]),
             unknown=("http://www.w3.org/TR/1999/REC-xslt-19991116", bytes.upper, []))
def test_reference_with_a_transform(make_lab, case):
    frame = signed_with(make_lab(), *case[:2])
    seen = yield
    assert seen[frame]["mcx.xml.signature_ok"] == case[2]
    assert seen.findings(frame) == ({"xml.bad_signature"} if case[2] == [0] else set())


@stage.each(["digest-of-the-content", "digest-of-the-base64", "whole-body"])
def test_parts_in_base64(make_lab, case):
    lab = make_lab()
    alice = lab.user("alice")
    lab.register(alice)
    protector = lab.protector(alice)
    info = bodies.info(protector, request_uri="sip:fire@example.org")
    parts = {"digest-of-the-content": [part.in_base64() for part in bodies.signed(protector, [info])],
             "digest-of-the-base64": bodies.signed(protector, [info.in_base64()]),
             "whole-body": [info.in_base64()]}[case]
    frame = lab.message(alice, lab.server, *parts)
    seen = yield
    assert seen[frame]["mcx.xml.plaintext"] == info.plaintexts
    assert seen[frame]["mcx.xml.signature_ok"] == [1] * (len(parts) - 1)
    seen.assert_clean(frame)


@stage.each(["mcptt-mbs-usage-info", "mcvideo-user-profile", "mcptt-of-the-future", "mcdata-of-the-future"])
def test_media_types_of_later_releases(make_lab, name):
    lab = make_lab()
    alice = lab.user("alice")
    lab.register(alice)
    part = bodies.info(lab.protector(alice), request_uri=alice.uri)
    part = part._replace(type=f"application/vnd.3gpp.{name}+xml")
    frames = [lab.message(alice, lab.server, part), lab.message(alice, lab.server, part, bodies.info(None))]
    seen = yield
    assert seen.values(frames, "mcx.xml.plaintext") == part.plaintexts * 2


@stage.scene(announced=(True, 300), not_announced=(False, 3), not_announced_and_high=(False, 300))
def test_roc_in_every_fourth_packet(make_lab, case):
    is_announced, roc = case
    lab = make_lab()
    alice, group = lab.party("alice"), lab.group()
    if is_announced:
        lab.deliver(group, alice, options=Options(policy={**mikey.GCM_ROC_POLICY, 13: 4}))
    call = bare_call(lab, group, alice)
    call.source(alice).index = roc << 16 | 401
    frames = call.talk(alice, 24, Style(roc_rate=4))
    seen = yield
    seen.assert_plaintext(frames if seen.two_pass else frames[3:])
    assert seen.findings(frames) <= {"srtp.roc_unknown"}
    assert not (seen.two_pass and seen.findings(frames))


@pytest.mark.parametrize("options, cause", [
    ({"amr_options": "crc=1; "}, "CRC"), ({"amr_options": "interleaving=4; "}, "interleaving"),
    ({"amr_options": "robust-sorting=1; "}, "robust sorting"), ({"channels": 2}, "several channels")])
def test_speech_in_a_rare_layout_is_refused_with_its_cause(tmp_path, options, cause):
    scene = Scene(sdp=Media(**options))
    scene.call.burst(scene.alice)
    done = check_lab(scene.lab, tmp_path, "--audio", tmp_path / "audio").expect(0)
    assert f"AMR-WB with {cause}" in done.findings("media.not_decoded")[0]["text"]
    assert not list((tmp_path / "audio").iterdir())
    assert not column(tmp_path / "capture.pcap", "amr.wb.cmr", keys=tmp_path / "keys.txt")


def test_camera_with_gcm_and_an_mki_is_left_alone(tmp_path, passes):
    lab = Lab(encapsulate=False)
    viewer, camera = Endpoint("10.5.0.1", 41000), Endpoint("10.5.0.2", 42000)
    pre_shared_mikey = base64.b64encode(bytes([1, 0, 5, 0]) + bytes(40)).decode()
    body = sdp.description("0.0.0.0", ["m=video 0 RTP/SAVP 96", f"a=key-mgmt:mikey {pre_shared_mikey}"])
    rtsp = Tcp(lab.net, viewer, camera._replace(port=554))
    rtsp.send(True, message("DESCRIBE rtsp://camera/video RTSP/1.0", ["CSeq: 1"]).content)
    rtsp.send(False, message("RTSP/1.0 200 OK", ["CSeq: 1"], [mime.body([body])]).content)
    sender, source = lab.sender(lab.key(Purpose.PCK)), media.Source(7)
    for _ in range(10):
        lab.net.udp(camera, viewer, sender.rtp(*source.next(lab.random.randbytes(100))))
    assert not column(lab.save(tmp_path).capture, "mcx", *passes)


def test_closed_esp_gets_the_advice_for_a_null_cipher(tmp_path):
    done = check_lab(Scene(Lab(encapsulate=False, sip="esp")).lab, tmp_path).expect(2)
    assert "-o esp.enable_null_encryption_decode_heuristic:TRUE" in done.stdout
    assert "esp.enable_null_encryption_decode_heuristic" in run("tshark", "-G", "defaultprefs").stdout
