"""The exit status of mcx-check, and the options that shape it."""
# SPDX-License-Identifier: GPL-2.0-or-later
import re

import pytest
from checking import GROUP_CALL, Checked, Scene, check_lab
from harness import SAMPLES
from mcxgen import Call, Conversation, Endpoint, Lab, Style, bodies, group_call, mcdata, private_call, samples
from mcxgen.network import Tcp

PADS_IN_FRONT = Style(salt_in_front=True)


@pytest.mark.parametrize("keys", ["keys.txt", "kms"])
@pytest.mark.parametrize("name", samples.SAMPLES)
def test_clean_sample_passes_without_a_warning(name, keys):
    done = Checked(SAMPLES / name / "capture.pcap", "--keys", SAMPLES / name / keys).expect(0)
    assert [finding for finding in done.json["findings"] if finding["severity"] != "note"] == []
    assert done.json["packets"]["opened"] > 0
    assert done.stderr == ""


def deviating_scene():
    scene = Scene()
    scene.call.burst(scene.alice)
    scene.call.request(scene.bob)
    scene.call.grant(scene.bob)
    scene.wrong = scene.call.talk(scene.bob, 12, PADS_IN_FRONT)
    scene.call.release(scene.bob)
    scene.call.idle()
    return scene


def test_error_names_sender_frame_and_clause(tmp_path):
    scene = deviating_scene()
    done = check_lab(scene.lab, tmp_path).expect(1, "deviation.salt_padding")
    finding, = done.findings("deviation.salt_padding")
    assert (finding["sender"], finding["call"], finding["first"]["frame"]) == (scene.bob.uri, 1,
                                                                               scene.wrong[0].number)
    for text in (done.stdout, done.html, done.junit.find(".//failure").text):
        assert scene.bob.uri in text and "erratum 4938" in text


@pytest.mark.parametrize("option, status, standing", [
    (["--waive", "deviation.salt_padding"], 0, "waived"),
    (["--waive", "srtp.replay,deviation.*"], 0, "waived"),
    (["--waive", "deviation.cs_id"], 1, "counts"),
    (["--expect", "deviation.salt_padding"], 0, "expected"),
    (["--expect", "deviation.salt_padding", "--expect", "srtp.replay"], 1, "expected"),
    (["--raise", "deviation.*", "--waive", "deviation.salt_padding"], 0, "waived"),
])
def test_policy(tmp_path, option, status, standing):
    done = check_lab(deviating_scene().lab, tmp_path, *option).expect(status)
    assert [finding["standing"] for finding in done.findings("deviation.salt_padding")] == [standing]


def test_warning_fails_only_when_raised(tmp_path):
    scene = Scene()
    first = scene.call.burst(scene.alice)[0]
    scene.lab.net.add(first)
    assert check_lab(scene.lab, tmp_path).expect(0, "1 warning").findings("srtp.replay")
    check_lab(scene.lab, tmp_path, "--raise", "srtp.replay").expect(1, "srtp.replay")


def test_expectation_is_open_while_packets_are_closed():
    Checked(GROUP_CALL[0], "--expect", "srtp.replay").expect(2, "stayed closed")


def test_access_time_limit(tmp_path):
    scene = Scene()
    scene.call.burst(scene.alice, access_time=0.3)
    scene.call.burst(scene.bob, access_time=0.35)
    done = check_lab(scene.lab, tmp_path, "--max-access-time", "300").expect(1, "floor.access_time")
    finding, = done.findings("floor.access_time")
    assert (finding["address"], finding["count"]) == (scene.lab.server.address, 1)
    assert f"{scene.bob.uri} came 350 ms after" in finding["text"]
    assert done.json["calls"][0]["access_time"] == {"count": 2, "median_us": 300000, "p95_us": 350000,
                                                    "max_us": 350000}
    check_lab(scene.lab, tmp_path, "--max-access-time", "350").expect(0)
    check_lab(scene.lab, tmp_path, "--max-access-time", "300", "--user", scene.alice.uri).expect(0)

    # Without the CSK the times are shown, but prove nothing.
    closed = check_lab(scene.lab, tmp_path, "--max-access-time", "300",
                       table=scene.table_without(scene.bob.csk))
    assert [finding["severity"] for finding in closed.expect(2).findings("floor.access_time")] == ["note"]


def test_wait_in_the_queue_is_no_access_time():
    done = Checked(*GROUP_CALL, "--max-access-time", "100").expect(0)
    assert any(burst["queued"] and burst["access_us"] > 100000 for burst in done.json["calls"][0]["bursts"])


def test_missing_keys_are_a_table_to_fill_in(tmp_path):
    scene = Scene()
    scene.call.burst(scene.alice)
    done = check_lab(scene.lab, tmp_path, "--waive", "key.missing", table="").expect(2, "stayed closed")
    assert len([found for found in done.findings("key.missing") if found["sender"] == scene.alice.uri
                and found["address"].startswith(scene.alice.address)]) == 2
    table = done.stdout[done.stdout.index("# Missing keys"):done.stdout.rindex("\n\n")]
    for key in scene.lab.keys:
        table, count = re.subn(rf"(0x{key.id:08x} +)<key>( +<RAND>)?",
                               rf"\g<1>0x{key.secret.hex()} 0x{key.rand.hex()}", table)
        assert count == 1
    assert check_lab(scene.lab, tmp_path, table=table).expect(0).stderr == ""


def test_missing_rand_and_talker(tmp_path):
    scene = Scene()
    scene.lab.frames.clear()
    scene.call.talk(scene.alice, 4, Style(mki="short"), relay=False)
    for table, cause in ((scene.group.gmk.row(rand=False), "no_rand"), (scene.group.gmk.row(), "no_user")):
        done = check_lab(scene.lab, tmp_path, table=table).expect(2, "4 protected packets")
        assert [key["cause"] for key in done.json["missing_keys"]] == [cause]


def test_wrong_key_is_no_verdict(tmp_path):
    scene = Scene()
    scene.call.burst(scene.alice)
    table = scene.lab.key_table().replace(scene.group.gmk.secret.hex(), "5a" * 16)
    for policy in ([], ["--waive", "srtp.auth_failed"], ["--raise", "srtp.auth_failed"]):
        done = check_lab(scene.lab, tmp_path, *policy, table=table).expect(2, "stayed closed")
        assert {finding["standing"] for finding in done.findings("srtp.auth_failed")} == {"key_in_doubt"}


def test_damaged_packet_fails_unless_waived(tmp_path):
    scene = Scene()
    frame = scene.call.burst(scene.alice, 8)[4]
    frame.packet = frame.packet[:45] + bytes([frame.packet[45] ^ 1]) + frame.packet[46:]
    check_lab(scene.lab, tmp_path).expect(1, "srtp.auth_failed")
    assert check_lab(scene.lab, tmp_path, "--waive",
                     "srtp.auth_failed").expect(0).json["packets"]["failed"] == 1


def test_cut_packet_is_no_verdict_unless_waived(tmp_path):
    scene = Scene()
    scene.call.burst(scene.alice, 8)[4].cut = 10
    check_lab(scene.lab, tmp_path).expect(2, "1 protected packet stayed closed")
    check_lab(scene.lab, tmp_path, "--waive", "capture.truncated").expect(0)


def test_error_goes_before_closed_packets(tmp_path):
    scene = deviating_scene()
    done = check_lab(scene.lab, tmp_path, table=scene.table_without(scene.alice.csk)).expect(1)
    assert done.json["verdict"]["closed"] > 0


def test_closed_i_message_and_bad_row_do_not_count(tmp_path):
    lab = Lab(encapsulate=False)
    lab.register(lab.user("alice"))
    done = check_lab(lab, tmp_path, table="GMK 0a1b2c3d c0ffeec0ffee\n").expect(0)
    assert done.findings("mikey.closed")
    assert "keys.txt" in done.stderr and "keys.txt" in done.json["key_file_problems"][0]
    assert "c0ffee" not in done.everything


def test_closed_mcdata_is_no_verdict(tmp_path):
    scene = Scene()
    Conversation(scene.lab).to_group(scene.alice, scene.group, "Road closed", scene.bob)
    done = check_lab(scene.lab, tmp_path, table=scene.table_without(scene.group.gmk)).expect(2,
                                                                                             "stayed closed")
    assert [key["key_id"] for key in done.json["missing_keys"]] == [f"0x{scene.group.gmk.id:08x}"]


def test_mcdata_in_msrp_is_seen(tmp_path):
    """Wireshark reads these bodies only when it builds a tree."""
    scene = Scene()
    body = mcdata.protected(scene.lab, scene.group.gmk, mcdata.data_payload("Road closed"))
    connection = Tcp(scene.lab.net, Endpoint(scene.alice.address, 40000),
                     Endpoint(scene.lab.server.address, 2855))
    connection.send(True, b"MSRP abcd SEND\r\nTo-Path: msrp://b/1;tcp\r\nFrom-Path: msrp://a/1;tcp\r\n"
                          b"Content-Type: application/vnd.3gpp.mcdata-payload\r\n\r\n"
                    + body + b"\r\n-------abcd$\r\n")
    assert check_lab(scene.lab, tmp_path).expect(0).json["packets"]["opened"] == 1


def test_mcdata_that_fails_authentication(tmp_path):
    scene = Scene()
    conversation = Conversation(scene.lab)
    conversation.off_network(scene.alice, scene.group, "Road closed")
    frame = conversation.off_network(scene.alice, scene.group, "Road open")
    frame.packet = frame.packet[:-1] + bytes([frame.packet[-1] ^ 1])
    check_lab(scene.lab, tmp_path).expect(1, "data.auth_failed")
    check_lab(scene.lab, tmp_path, "--waive", "data.auth_failed").expect(0)
    table = scene.lab.key_table().replace(scene.group.gmk.secret.hex(), "5a" * 16)
    check_lab(scene.lab, tmp_path, table=table).expect(2, "stayed closed")


@pytest.mark.parametrize("datagrams", [0, 3])
def test_no_mission_critical_traffic(tmp_path, datagrams):
    lab = Lab(encapsulate=False)
    for _ in range(datagrams):
        lab.net.udp(Endpoint("192.0.2.1", 40000), Endpoint("192.0.2.2", 40002), b"hello")
    check_lab(lab, tmp_path).expect(2, "No Mission Critical traffic")


@pytest.mark.parametrize("nat", [None, "203.0.113.9"])
def test_verdict_on_one_user(tmp_path, nat):
    lab = Lab(encapsulate=False)
    scene = Scene(lab)
    if nat:
        lab.frames.clear()
        scene.alice.nat = scene.bob.nat = nat
        scene.call = group_call(lab, scene.group, scene.alice, scene.bob)
    scene.call.burst(scene.alice)
    scene.call.burst(scene.bob)
    table = scene.table_without(scene.bob.csk)
    check_lab(lab, tmp_path, table=table).expect(2, "stayed closed")
    check_lab(lab, tmp_path, "--user", scene.bob.uri, table=table).expect(2, "stayed closed")
    done = check_lab(lab, tmp_path, "--user", "alice@example.org", table=table).expect(0)
    assert done.json["verdict"]["out_of_scope"] > 0
    check_lab(lab, tmp_path, "--user", "sip:nobody@example.org").expect(2,
                                                                        "No Mission Critical traffic of user")


def test_verdict_on_one_call(tmp_path):
    scene = deviating_scene()
    scene.call.hang_up()
    scene.lab.wait(5)
    second = group_call(scene.lab, scene.lab.group("police"), scene.bob, scene.alice)
    second.burst(scene.alice)
    check_lab(scene.lab, tmp_path, "--call", "1").expect(1)
    for name in ("2", second.legs[scene.bob].dialog.call_id):
        done = check_lab(scene.lab, tmp_path, "--call", name).expect(0)
        assert [call["number"] for call in done.json["calls"]] == [2]
        assert "deviation.salt_padding" not in done.everything
    check_lab(scene.lab, tmp_path, "--call", "3").expect(2, "No Mission Critical traffic of call 3")


@pytest.mark.parametrize("ending, status", [("bye", 200), ("refusal", 486)])
def test_call_set_up_over_udp_ends_over_tcp(tmp_path, ending, status):
    lab = Lab(encapsulate=False)
    alice, group = lab.user("alice"), lab.group()
    call = Call(lab, group)
    call.invite(alice, parts=[bodies.info(None, session_type="chat", request_uri=group.uri)])
    if ending == "bye":
        call.answer(alice)
    lab.sip.kind = "tcp"
    last = call.legs[alice].dialog.request("BYE") if ending == "bye" else call.answer(alice, status)
    shown, = check_lab(lab, tmp_path).json["calls"]
    assert (shown["end_seen"], shown["sip_status"]) == (True, status)
    assert shown["end"]["frame"] >= last.number


@pytest.mark.parametrize("session_type", ["prearranged", ""])
def test_late_key_names_the_call(tmp_path, session_type):
    lab = Lab()
    alice, bob = lab.users("alice", "bob")
    group = lab.group()
    call = Call(lab, group)
    call.invite(alice, parts=[bodies.info(lab.protector(alice), session_type=session_type,
                                          request_uri=group.uri)])
    call.answer(alice)
    private_call(lab, alice, bob)
    lab.register(alice)
    saved = lab.save(tmp_path)
    (saved.kms / "bob.xml").unlink()
    first, second, *_ = Checked(saved.capture, "--keys", saved.kms).json["calls"]
    assert (first["kind"], first["group"], second["callee"]) == ("group", group.uri, bob.uri)
