"""Off-network call control as tshark shows it. tests/unit/test_monp.c has the layout of every message."""
# SPDX-License-Identifier: GPL-2.0-or-later
from harness import column, fields, tshark
from mcxgen import Endpoint, Lab, OffNetworkGroupCall, OffNetworkPrivateCall, ip, monp

GROUP = "sip:fire-1@example.org"
PROBE = monp.message(monp.GROUP_PROBE, GROUP)


def send(lab, payload, ports=(monp.PORT, monp.PORT)):
    lab.wait(0.1)
    return lab.net.udp(Endpoint("10.0.0.2", ports[0]), Endpoint("10.0.0.3", ports[1]), payload)


def test_private_call_gets_its_pck_and_streams_from_monp(tmp_path, passes):
    lab = Lab()
    alice, bob = lab.users("alice", "bob")
    call = OffNetworkPrivateCall(lab, alice, bob)
    media = call.burst(alice, 2) + call.burst(bob, 2)
    call.hang_up()
    saved = lab.save(tmp_path)
    frames = fields(saved.capture, ["mcx.monp.type", "mcx.monp.caller", "mcx.monp.call_id", "sdp.media.media",
                                    "mcx.key_frame", "amr.wb.toc.ft", "mcx.finding"], *passes, keys=saved.kms)
    assert [value for frame in frames for value in frame["mcx.monp.type"]] == ["8", "10", "14", "12", "13"]
    setup = frames[call.setup.number - 1]
    assert setup["mcx.monp.caller"] == [alice.uri]
    assert setup["mcx.monp.call_id"] == [str(int.from_bytes(call.call_id, "big"))]
    assert setup["sdp.media.media"] == ["audio", "application"]
    for frame in media:
        assert frames[frame.number - 1]["mcx.key_frame"] == [str(call.setup.number)]
        assert frames[frame.number - 1]["amr.wb.toc.ft"]
    assert not any(frame["mcx.finding"] for frame in frames)


def test_group_call_over_ipv6(tmp_path):
    lab = Lab(encapsulate=False, ipv6=True)
    alice, bob = lab.party("alice"), lab.party("bob")
    media = OffNetworkGroupCall(lab, lab.group(), alice, bob).burst(bob, 1)[0]
    saved = lab.save(tmp_path)
    frames = fields(saved.capture, ["mcx.talker", "amr.wb.toc.ft"], keys=saved.keys)
    assert frames[media.number - 1]["mcx.talker"] == [bob.uri]
    assert frames[media.number - 1]["amr.wb.toc.ft"]
    assert column(saved.capture, "frame.number", "-Y",
                  'mcx.monp.confirm_mode and mcx.monp.start_time == "2025-06-02T10:00:00Z"') == ["2"]
    line = tshark(saved.capture).stdout.splitlines()[1]
    assert " MONP " in line and f"Group Call Announcement for {GROUP}, started by {alice.uri}" in line


def test_findings(tmp_path, passes):
    lab = Lab(encapsulate=False)
    send(lab, PROBE[:-1])
    send(lab, PROBE + b"\x9f")
    send(lab, b"\x16\x81" + PROBE[1:])
    send(lab, b"\x16\x93" + PROBE[1:])
    send(lab, PROBE).cut = 3
    frames = fields(lab.save(tmp_path).capture, ["mcx.finding"], *passes)
    assert [frame["mcx.finding"] for frame in frames] == [
        ["monp.malformed"], ["monp.unknown"], [], ["monp.unknown"], ["capture.truncated"]]


def test_a_quote_in_icmp_is_not_malformed(tmp_path):
    lab = Lab(encapsulate=False)
    quoted = send(lab, PROBE).packet[:-5]
    lab.net.ip("10.0.0.3", "10.0.0.2", 1, ip.port_unreachable(quoted))
    assert column(lab.save(tmp_path).capture, "mcx.finding") == []


def test_other_traffic_on_the_port_is_left_alone(tmp_path):
    lab = Lab(encapsulate=False)
    query = bytes.fromhex("0100 0100 0001 0000 0000 0000 0161 00 0001 0001")
    send(lab, query, (monp.PORT, 53))
    send(lab, PROBE, (40000, monp.PORT))
    assert fields(lab.save(tmp_path).capture, ["dns.qry.name", "mcx.monp.group"]) == [
        {"dns.qry.name": ["a"], "mcx.monp.group": []}, {"dns.qry.name": [], "mcx.monp.group": [GROUP]}]


def test_decode_as(tmp_path):
    lab = Lab(encapsulate=False)
    send(lab, PROBE, (42000, 42000))
    capture = lab.save(tmp_path).capture
    assert column(capture, "mcx.monp.group") == []
    assert column(capture, "mcx.monp.group", "-d", "udp.port==42000,mcx") == [GROUP]
