"""What goes to another vendor: only the chosen calls, with signalling that needs no keys."""
# SPDX-License-Identifier: GPL-2.0-or-later
import pytest
from checking import Scene, check_lab, decrypt, stock
from harness import tshark
from mcxgen import Lab, group_call, private_call


def two_calls(sip):
    """Alice and Bob talk, and meanwhile Carol and Dave. Returns the first call's speech too."""
    scene = Scene(Lab(encapsulate=False, sip=sip))
    carol, dave = scene.lab.users("carol", "dave")
    second = private_call(scene.lab, carol, dave)
    second.burst(carol)
    speech = scene.call.burst(scene.alice)
    second.hang_up()
    scene.call.hang_up()
    return scene, speech


@pytest.mark.parametrize("choice", [["--call", "1"], ["--user", "sip:alice@example.org"]],
                         ids=["call", "user"])
@pytest.mark.parametrize("sip", ["udp", "tcp", "tls", "esp"])
def test_only_the_chosen_call_is_written(tmp_path, sip, choice):
    scene, speech = two_calls(sip)
    path, _ = decrypt(scene.lab, tmp_path, *choice, *scene.lab.sip.esp.tshark_options())
    rows = stock(path, "sip.Method", "amr.wb.toc.ft", "ip.addr", "exported_pdu.ipv4_src")
    assert [method for row in rows
            for method in row["sip.Method"]] == ["INVITE"] * 2 + ["ACK"] * 2 + ["BYE"] * 2
    assert sum(len(row["amr.wb.toc.ft"]) for row in rows) == 2 * len(speech)
    assert {address for row in rows for address in row["ip.addr"] + row["exported_pdu.ipv4_src"]} == {
        party.address for party in (scene.alice, scene.bob, scene.lab.server)}
    assert b"carol" not in path.read_bytes()
    assert f"Frame {speech[0].number} of the whole capture".encode() in path.read_bytes()


def test_another_call_on_the_same_connection_stays_out(tmp_path):
    scene = Scene(Lab(encapsulate=False, sip="tcp", protect_xml=False))
    scene.call.burst(scene.alice)
    group_call(scene.lab, scene.lab.group("police-9"), scene.alice, scene.bob).burst(scene.bob)
    data = decrypt(scene.lab, tmp_path, "--call", "1")[0].read_bytes()
    assert b"fire-1" in data and b"police-9" not in data


@pytest.mark.parametrize("sip", ["tls", "esp"])
def test_hidden_sip_is_readable_without_keys(tmp_path, sip):
    scene = Scene(Lab(encapsulate=False, sip=sip, protect_xml=False))
    speech = scene.call.burst(scene.alice)
    path, _ = decrypt(scene.lab, tmp_path, *scene.lab.sip.esp.tshark_options())
    rows = stock(path, "sip.Method", "amr.wb.toc.ft", "sdp.media.proto", "_ws.malformed")
    methods = [method for row in rows for method in row["sip.Method"]]
    assert methods == ["REGISTER", "SUBSCRIBE", "NOTIFY"] * 2 + ["INVITE"] * 2 + ["ACK"] * 2
    assert {proto for row in rows for proto in row["sdp.media.proto"]} == {"RTP/AVP", "udp"}
    assert all(rows[frame.number - 1]["amr.wb.toc.ft"] for frame in speech)
    assert not any(row["_ws.malformed"] for row in rows)
    assert b"token-of-" not in path.read_bytes() and b"CLIENT_RANDOM" not in path.read_bytes()


@pytest.mark.parametrize("sip", ["udp", "tls"])
def test_export_pdus(tmp_path, sip):
    scene = Scene(Lab(encapsulate=False, sip=sip))
    scene.call.burst(scene.alice)
    saved, path = scene.lab.save(tmp_path), tmp_path / "pdus.pcapng"
    tshark(saved.capture, "-U", "MCX", "-w", path, keys=saved.keys)
    rows = stock(path, "sip.Method", "rtp.seq", "rtcp.app.name")
    plaintexts = [frame.protected.plaintext for frame in scene.lab.frames if frame.protected]
    assert sum(len(row["rtp.seq"] + row["rtcp.app.name"]) for row in rows) == len(plaintexts)
    assert all(plaintext in path.read_bytes() for plaintext in plaintexts)
    assert sum(row["sip.Method"] == ["INVITE"] for row in rows) == 2


@pytest.mark.parametrize("cause, status, words", [("silence", 0, "nobody talks"), ("closed", 2, "closed")])
def test_audio_says_why_it_writes_nothing(tmp_path, cause, status, words):
    scene = Scene()
    if cause == "closed":
        scene.call.burst(scene.alice)
    done = check_lab(scene.lab, tmp_path, "--audio", tmp_path / "out",
                     table=scene.table_without(scene.group.gmk)).expect(status)
    assert words in done.stdout.partition("Wrote 0")[2].partition("\n\n")[0]


@pytest.mark.parametrize("is_delivered", [True, False])
def test_rand_is_asked_for_only_if_the_capture_has_none(tmp_path, is_delivered):
    lab = Lab(encapsulate=False)
    alice, group = lab.party("alice"), lab.group()
    if is_delivered:
        lab.deliver(group, alice)
    group_call(lab, group, alice).burst(alice)
    done = check_lab(lab, tmp_path, table="").expect(2)
    [row] = [line for line in done.stdout.splitlines()
             if line.split()[:2] == ["GMK", f"0x{group.gmk.id:08x}"]]
    assert ("<RAND>" in row) != is_delivered
