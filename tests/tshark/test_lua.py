"""The plugin beside a Lua dissector for MCPTT. tshark refuses the script's fields unless it has run."""
# SPDX-License-Identifier: GPL-2.0-or-later
from pathlib import Path

import pytest
from harness import SAMPLES, column, fields, tshark
from mcxgen import Endpoint, Lab

SCRIPT = ["-X", f"lua_script:{Path(__file__).with_name('other_dissector.lua')}"]
SCRIPTED = ["mcptt.called", "mcpc.called", "mcmc.called", "scripted_monp.called", "scripted_xml.called"]
OURS = ["mcx.plaintext", "mcx.app.name", "mcx.app.subtype", "mcx.xml.plaintext", "mcx.xml.signature_ok",
        "mcx.mikey.csb_id", "mcx.monp.type", "mcx.finding", "rtp.seq", "_ws.malformed"]


@pytest.mark.parametrize("name, field, value", [("pre-established", "mcx.app.name", "MCPC"),
                                                ("mbms", "mcx.app.name", "MCMC"),
                                                ("off-network", "mcx.monp.type", "2")])
def test_the_plugin_shows_the_same(name, field, value, passes):
    capture, keys = SAMPLES / name / "capture.pcap", SAMPLES / name / "kms"
    beside = fields(capture, [*OURS, *SCRIPTED, "_ws.lua.error"], *SCRIPT, *passes, keys=keys)
    alone = fields(capture, OURS, *passes, keys=keys)
    assert [{each: frame[each] for each in OURS} for frame in beside] == alone
    assert any(value in frame[field] for frame in beside)
    assert any(frame["mcx.plaintext"] and frame["rtp.seq"] for frame in beside)
    assert not any(frame["_ws.lua.error"] for frame in beside)


def test_xml_goes_to_both(passes):
    sample = SAMPLES / "group-call"
    frames = fields(sample / "capture.pcap", ["mcx.xml.plaintext", "scripted_xml.called", "xml.tag"], *SCRIPT,
                    *passes, keys=sample / "kms")
    decrypted = [frame for frame in frames if frame["mcx.xml.plaintext"]]
    assert decrypted
    assert all(frame["scripted_xml.called"] and frame["xml.tag"] for frame in decrypted)


def test_both_load_without_a_complaint():
    done = tshark(SAMPLES / "mcdata/capture.pcap", *SCRIPT, "-Y", "mcptt || mcpc || mcmc || mcx")
    assert [line for line in done.stderr.splitlines() if "Running as user" not in line] == []


def test_the_script_keeps_what_is_not_ours(tmp_path):
    lab = Lab()
    lab.net.udp(Endpoint("192.0.2.1", 40000), Endpoint("192.0.2.2", 8809), b"\x7f other")
    assert column(lab.save(tmp_path).capture, "scripted_monp.called", *SCRIPT) == ["7"]
