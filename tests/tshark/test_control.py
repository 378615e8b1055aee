"""Control messages as tshark shows them. tests/unit/test_control.c has the values of every field."""
# SPDX-License-Identifier: GPL-2.0-or-later
import pytest

from harness import SAMPLES, column, fields, tshark
from mcxgen import Endpoint, Lab, PreEstablished, control, group_call
from mcxgen.control import Message, field

ALICE = "sip:alice@example.org"
RECEIVER_REPORT = bytes.fromhex("80c90001 11223344")


def packet(name, subtype, *pairs):
    """A message with these pairs of field ID and value; a value that is no URI is in hex."""
    body = b"".join(field(id_, value if ":" in value else bytes.fromhex(value)) for id_, value in pairs)
    return Message(name, subtype, body).encode(0x11223344)


def capture_of(folder, datagrams, cuts=()):
    """Each datagram has a flow of its own."""
    lab = Lab(encapsulate=False)
    for index, datagram in enumerate(datagrams):
        frame = lab.net.udp(Endpoint("10.0.0.2", 42000 + 2 * index), Endpoint("10.0.0.1", 38000), datagram)
        frame.cut = cuts[index] if cuts else 0
        lab.wait(0.1)
    return lab.save(folder).capture


def summaries(capture, *arguments, keys=None):
    """The Protocol and Info columns of each frame."""
    columns = 'gui.column.format:"P","%p","I","%i"'
    lines = tshark(capture, "-o", columns, *arguments, keys=keys).stdout.splitlines()
    return [tuple(line.split(None, 1)) for line in lines]


def control_findings(frame):
    return [name for name in frame["mcx.finding"] if name.startswith("control.")]


# The datagram, and the values that it must show. Most of these Wireshark's own dissector misreads.
SOUND = [
    (bytes.fromhex("80cc0004 11223344 4d435054 00020500 0d028000"),
     {"app.name": ["MCPT"], "app.subtype": ["0"], "app.ssrc": ["0x11223344"], "floor.priority": ["5"],
      "floor.normal": ["1"], "floor.emergency": ["0"]}),
    (bytes.fromhex("93cc0005 11223344 4d435054 02070001 62757379 21000000"),
     {"app.subtype": ["3"], "app.ack": ["1"], "floor.cause": ["1"], "floor.phrase": ["busy!"],
      "floor.cause_name": ["Another MCPTT client has permission"]}),
    (bytes.fromhex("8acc0004 11223344 4d435054 0a020002 0c021400"),
     {"app.message": ["Floor Ack"], "floor.source": ["2"], "floor.acked_type": ["20"]}),
    (bytes.fromhex("82cc0005 11223344 4d435054 100a0200 aaaaaaaa bbbbbbbb"),
     {"floor.ssrc": ["0xaaaaaaaa", "0xbbbbbbbb"]}),
    (packet("MCPT", 5, (8, "0001")) + packet("MCPT", 2, (8, "0002")),
     {"app.subtype": ["5", "2"], "floor.sequence": ["1", "2"]}),
    (packet("MCPT", 7, (25, ALICE)), {"app.message": ["Floor Revoke Request"],
                                      "floor.revoked_user": [ALICE]}),
    (packet("MCPT", 6, (2, "0002")), {"floor.cause_name": ["Media burst too long"]}),
    (packet("MCPT", 0, (11, "0104 66697265 00000007")),
     {"floor.participant_type": ["fire"], "floor.participant_ref": ["0x00000007"]}),
    (packet("MCPT", 0, (13, "1400")), {"floor.emergency": ["1"], "floor.queueing": ["1"],
                                       "floor.normal": ["0"]}),
    (packet("MCPT", 0, (19, "06 a00000 e00000")),
     {"location.latitude": ["-22.5"], "location.longitude": ["-45"]}),
    (packet("MCPT", 0, (19, "07 0064"), (0, "0700")),
     {"location.altitude": ["100"], "floor.priority": ["7"]}),
    (packet("MCPT", 2, (20, "02 00 01 62f210 f0000101")),
     {"location.type": ["0", "1"], "location.mcc": ["262"], "location.mnc": ["01"], "location.eci": ["257"]}),
    (packet("MCPT", 14, (21, "0001"), (22, "01 05 7369703a61"), (23, "0002")),
     {"app.message": ["Queued Floor Requests"], "floor.queue_purpose": ["1"], "floor.queued_user": ["sip:a"],
      "floor.queue_result": ["2"]}),
    (packet("MCPT", 11, (24, "8000")), {"floor.media_flow": ["1"]}),
    (packet("MCPT", 1, (103, "0019"), (109, ALICE)), {"floor.duration": ["25"], "floor.user_id": [ALICE]}),
    (packet("MCPC", 1, (7, "0004"), (8, ALICE), (0, "0102")),
     {"session.reason_cause": ["4"], "session.invited_user": [ALICE], "session.control_line": ["2"]}),
    (packet("MCMC", 3, (1, "00000a 00f110"), (3, "01")),
     {"bearer.service_id": ["0x00000a"], "bearer.monitoring": ["1"]}),
    (bytes.fromhex("83cc0003 4d434d43 01030000 07000000"),
     {"app.message": ["Bearer Announcement"], "app.ssrc": [], "bearer.service_id": ["0x000007"]}),
    (packet("MCMC", 0, (0, "1010 00001388 ff05" + "00" * 13 + "01")),
     {"bearer.audio_line": ["1"], "bearer.media_port": ["5000"], "bearer.ipv6": ["ff05::1"]}),
    (packet("MCCP", 1, (2, "sip:a"), (3, "sip:b")), {"bearer.group": ["sip:a", "sip:b"]}),
    (packet("MCNC", 0, (0, "0001"), (1, ALICE)), {"bearer.status": ["1"], "bearer.status_user": [ALICE]}),
    (packet("MCSC", 0, (0, "1000 0a0b0c0d 00001388 ef010101")),
     {"bearer.control_ssrc": ["0x0a0b0c0d"], "bearer.ipv4": ["239.1.1.1"]}),
    (packet("MCDM", 0, (0, "0000 00001388 ef010102")), {"bearer.ipv4": ["239.1.1.2"]}),
    (packet("MCV1", 6, (22, "0001"), (23, "00000017 0000"), (24, "00000018 0000")),
     {"video.reception_mode": ["1"], "video.ssrc": ["0x00000017", "0x00000018"]}),
    (packet("MCV1", 13, (17, "sip:a"), (18, "sip:b"), (20, "sip:g")),
     {"video.overriding_user": ["sip:a"], "video.overridden_user": ["sip:b"], "video.group": ["sip:g"]}),
    (packet("MCV1", 7, (15, "0000"), (2, "0005")), {"floor.cause_name": ["Send only"]}),
    (packet("MCV3", 0, (0, "1000 00000000 00001388 ef010103")), {"bearer.video_port": ["5000"]}),
    (packet("MCV4", 0, (2, "01")), {"bearer.call_ongoing": ["1"]}),
    (packet("MCV5", 1, (2, "sip:g")), {"bearer.group": ["sip:g"]}),
]


def test_sound_messages(tmp_path, passes):
    names = sorted({f"mcx.{name}" for _, values in SOUND for name in values})
    frames = fields(capture_of(tmp_path, [datagram for datagram, _ in SOUND]),
                    names + ["mcx.finding", "_ws.malformed"], *passes)
    for frame, (_, values) in zip(frames, SOUND, strict=True):
        assert {name: frame[f"mcx.{name}"] for name in values} == values
        assert (control_findings(frame), frame["_ws.malformed"]) == ([], [])


def test_faults(tmp_path, passes):
    idle = packet("MCPT", 5, (8, "0001"))
    cases = [
        (idle[:-4], "control.malformed"),
        (idle[:13] + b"\x40" + idle[14:], "control.malformed"),
        (idle + b"\0\0", "control.malformed"),
        (packet("MCPT", 12), "control.unknown"),
        (packet("MCPT", 5, (99, "00")), "control.unknown"),
        (packet("MCPT", 5, (8, "01")), "control.bad_field"),
        (packet("MCPC", 1, (192, "00000000")), "control.bad_field"),
        (packet("MCPT", 10, (10, "0000")), "control.missing_field"),
    ]
    capture = capture_of(tmp_path, [datagram for datagram, _ in cases])
    frames = fields(capture, ["mcx.finding"], *passes)
    assert [control_findings(frame) for frame in frames] == [[finding] for _, finding in cases]
    assert "Field 8 runs past the end" in tshark(capture, "-q", "-z", "expert", *passes).stdout


def test_what_the_capture_cut_is_not_malformed(tmp_path):
    datagram = packet("MCPT", 2, (8, "0009"), (4, ALICE)) + packet("MCPT", 5, (8, "000a"))
    cuts = range(1, len(datagram) - 15)
    frames = fields(capture_of(tmp_path, [datagram] * len(cuts), cuts),
                    ["mcx.floor.sequence", "mcx.finding", "_ws.malformed"])
    assert len(frames) == len(cuts)
    for frame in frames:
        assert frame["mcx.floor.sequence"] == ["9"]
        assert frame["_ws.malformed"] == control_findings(frame) == []
        assert "capture.truncated" in frame["mcx.finding"]


def test_columns(tmp_path, passes):
    capture = capture_of(tmp_path, [
        packet("MCPT", 2, (4, ALICE)),
        packet("MCPT", 6, (2, "0002")) + packet("MCPT", 5),
        packet("MCPC", 2, (6, "0001")),
        packet("MCV1", 15),
        RECEIVER_REPORT + packet("MCPT", 5) + RECEIVER_REPORT,
        packet("PoC1", 5)])
    assert summaries(capture, *passes) == [
        ("MCPTT", f"Floor Taken by {ALICE}"), ("MCPTT", "Floor Revoke: Media burst too long; Floor Idle"),
        ("MCPC", "Acknowledge: Busy"), ("MCVideo", "Transmission Idle"), ("MCPTT", "Floor Idle"),
        ("TBCP", "Talk Burst Idle")]


def test_other_rtcp_and_the_body_of_tbcp_go_to_wireshark(tmp_path):
    granted = bytes.fromhex("81cc0003 11223344 506f4331 6502001e")
    capture = capture_of(tmp_path, [RECEIVER_REPORT + packet("MCPT", 5), granted])
    assert fields(capture, ["mcx.app.name", "rtcp.pt", "rtcp.app.poc1.stt"]) == [
        {"mcx.app.name": ["MCPT"], "rtcp.pt": ["201"], "rtcp.app.poc1.stt": []},
        {"mcx.app.name": ["PoC1"], "rtcp.pt": ["204"], "rtcp.app.poc1.stt": ["30"]}]


def test_filter_by_the_name_of_a_value(tmp_path):
    capture = capture_of(tmp_path, [packet("MCPC", 2, (6, code)) for code in ("0000", "0001")])
    assert column(capture, "frame.number", "-Y", 'mcx.session.reason_code == "Busy"') == ["2"]


def test_connect_delivers_the_pck(tmp_path, passes):
    lab = Lab()
    alice, bob = lab.users("alice", "bob")
    lab.register(bob)
    call = PreEstablished(lab, alice, bob)
    refer, connect = call.connect_private(alice, bob)
    lab.frames.remove(refer)
    media = call.burst(alice, 2)[0]
    saved = lab.save(tmp_path)
    frames = fields(saved.capture, ["mcx.mikey.csb_id", "mcx.key_frame", "mcx.plaintext"], *passes,
                    keys=saved.kms)
    assert frames[connect.number - 1]["mcx.mikey.csb_id"] == [f"0x{call.key.id:08x}"]
    assert frames[media.number - 1]["mcx.key_frame"] == [str(connect.number)]
    assert frames[media.number - 1]["mcx.plaintext"]


def test_floor_control_names_the_talker(tmp_path):
    lab = Lab(encapsulate=False)
    talker = lab.party("hidden")
    call = group_call(lab, lab.group(), lab.party("alice"))
    call.add_leg(talker)
    call.tell(talker, control.TAKEN(granted_party=talker.uri))
    media = call.talk(talker, 1)[0]
    saved = lab.save(tmp_path)
    assert fields(saved.capture, ["mcx.talker"],
                  keys=saved.keys)[media.number - 1]["mcx.talker"] == [talker.uri]


def test_closed_control_is_marked_unauthenticated():
    lines = [info for _, info in summaries(SAMPLES / "group-call/capture.pcap") if "Floor Request" in info]
    assert lines and all("unauthenticated" in info for info in lines)


@pytest.mark.parametrize("sample", ["group-call", "pre-established", "off-network", "mbms", "mcvideo",
                                    "mcdata"])
def test_samples_raise_no_message_finding(sample):
    frames = fields(SAMPLES / sample / "capture.pcap",
                    ["mcx.finding", "mcx.message.undecoded", "_ws.malformed"],
                    "-Y", "mcx.app.name or mcx.monp.type or mcx.data.type",
                    keys=SAMPLES / sample / "keys.txt")
    assert frames
    assert {item for frame in frames for items in frame.values() for item in items} <= {"key.cs_id_open"}
