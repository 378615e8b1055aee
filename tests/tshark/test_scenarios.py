"""--scenario: the ready scenarios on their samples, the choice of frames, values, and wrong files."""
# SPDX-License-Identifier: GPL-2.0-or-later
import filecmp

import pytest
from checking import GROUP_CALL, Checked, Scene, check_lab
from harness import ROOT, SAMPLES
from mcxgen import scenarios

VALUES = ["--set", "A=sip:alice@example.org", "--set", "B=sip:bob@example.org",
          "--set", "GROUP=sip:fire-1@example.org"]
FAILS_AT = {
    "sign-in": "The server accepts it", "affiliation": "A NOTIFY confirms it",
    "de-affiliation": "A NOTIFY confirms it", "prearranged-group-call": "A is granted it",
    "chat-group-call": "B is let in", "private-call": "A is sent the speech of B",
    "floor-queueing": "B is granted it", "pre-emption": "A is pre-empted",
    "emergency-upgrade": "B is told of it",
    "emergency-alert": "B gets it", "short-data": "B is sent it"}
REQUEST, GRANTED = "mcx.app.subtype == 0", "mcx.app.subtype == 1"


def results(done):
    return [step["result"] for step in done.json["scenario"]["steps"]]


def written(tmp_path, text):
    (tmp_path / "test.scenario").write_bytes(text if isinstance(text, bytes) else text.encode())
    return ["--scenario", tmp_path / "test.scenario"]


@pytest.mark.parametrize("name", sorted(path.stem for path in (ROOT / "scenarios").glob("*.scenario")))
def test_ready_scenario(name):
    common = ["--keys", SAMPLES / "scenarios/keys.txt", "--scenario", ROOT / f"scenarios/{name}.scenario",
              *VALUES]
    passed = Checked(SAMPLES / f"scenarios/{name}-passes.pcap", "--require-working", *common).expect(0)
    assert set(results(passed)) == {"passed"}
    failed = Checked(SAMPLES / f"scenarios/{name}-fails.pcap", *common).expect(1, "of the scenario failed")
    assert failed.json["scenario"]["steps"][results(failed).index("failed")]["name"] == FAILS_AT[name]
    assert failed.junit.find(f".//testcase[@name='{FAILS_AT[name]}']/failure") is not None


def test_samples_are_what_the_generator_makes(tmp_path):
    scenarios.save_all(tmp_path)
    names = sorted(path.name for path in (SAMPLES / "scenarios").iterdir())
    assert filecmp.cmpfiles(tmp_path, SAMPLES / "scenarios", names, shallow=False) == (names, [], [])


def test_any_choice_of_frames_may_fit(tmp_path):
    scene = Scene()
    scene.call.burst(scene.alice, access_time=0.5)
    request = scene.call.request(scene.bob)
    grant = scene.call.grant(scene.bob)
    text = f"[asks]\nexpect = {REQUEST}\n[gets]\nexpect = {GRANTED}\nwithin = 100\n"
    done = check_lab(scene.lab, tmp_path, *written(tmp_path, text)).expect(0)
    assert [step["frame"] for step in done.json["scenario"]["steps"]] == [request.number, grant.number]


def test_failed_step_shows_the_nearest_frames(tmp_path):
    scene = Scene()
    scene.call.request(scene.alice)
    scene.lab.wait(0.4899)
    grant = scene.call.grant(scene.alice)
    text = (f"[asks]\nexpect = {REQUEST}\n[gets]\nexpect = {GRANTED}\nwithin = 100\n"
            f"[more]\nexpect = rtp\n[none]\nnever = {GRANTED}\n")
    done = check_lab(scene.lab, tmp_path, *written(tmp_path, text)).expect(1)
    assert results(done) == ["passed", "failed", "skipped", "failed"]
    assert f"comes 500 ms after frame {grant.number - 1}, and the limit is 100 ms" in done.stdout
    assert f"{grant.number} (Floor Granted from server to {scene.alice.uri})" in done.stdout


def test_missing_frame_proves_nothing_while_packets_are_closed(tmp_path):
    scene = Scene()
    scene.call.burst(scene.alice)
    check_lab(scene.lab, tmp_path, *written(tmp_path, '[a]\nexpect = mcx.app.name == "MCPT"\n'),
              table="").expect(2, "stayed closed")


@pytest.mark.parametrize("filter_text, value, status", [
    ('mcx.sender == "${A}"', "sip:alice@example.org", 0), ("mcx.sender == ${A}", "sip:alice@example.org", 0),
    ('mcx.sender == "${A}"', 'x" || frame || mcx.sender == "x', 1), ("mcx.sender == ${A}", '"x" || frame', 1),
    ('mcx.sender == "${A}"', "x\\", 1), ('mcx.sender == "${A}"', "${macro}", 1),
    ('mcx.sender matches "^sip:${A}@"', "alice", 0), ('mcx.sender matches "^sip:${A}@"', ".*", 1),
    ("mcx.floor.priority == ${A}", "5", 0), ("ip.src == ${A}", "10.0.0.3", 0)])
def test_a_value_stays_one_value(tmp_path, filter_text, value, status):
    Checked(*GROUP_CALL, *written(tmp_path, f"[a]\nexpect = {filter_text}\n"), "--set",
            f"A={value}").expect(status)


@pytest.mark.parametrize("coding", ["utf-8-sig", "utf-16", "cp1252"])
def test_file_from_any_editor(tmp_path, coding):
    done = Checked(*GROUP_CALL, *written(tmp_path, "  [Süd]\r\n\texpect=sip  \r\n".encode(coding))).expect(0)
    assert done.json["scenario"]["steps"][0]["name"] == "Süd"


@pytest.mark.parametrize("text, reason", [
    ("", "1 to 200 steps"), ("GMK 0x1 00112233445566778899aabbccddeeff\n", "Line 1"),
    ("[a]\nexpect = sip\n[a]\nexpect = rtp\n", "Line 3 of the scenario repeats"),
    ("[a]\nexpect = sip\nexpect = rtp\n", "Line 3 of the scenario repeats"),
    ("[a]\nexpect = sip\nwithn = 3\n", "Line 3"), ("[a]\nExpect = sip\n", "lower case"),
    ("[a]\n", "needs one filter"),
    ("[a]\nexpect = sip\nnever = rtp\n", "needs one filter"),
    ("[a]\nexpect = sip\nwithin = 3\n", "earlier step"),
    ("[a]\nexpect = sip\n[b]\nexpect = sip\nwithin = 0.3\n", "whole number"),
    ('[a]\nexpect = mcx.sender == "${B}"\n', "--set B="),
    ('[a]\nexpect = mcx.sender == r"${A}"\n', "raw string"),
    ("[fine]\nexpect = sip\n[odd]\nexpect = mcx.nothing\n", 'step "odd" is refused'),
    ("#" * 70000, "64 KiB")],
    ids=lambda value: value[:30])
def test_wrong_file_gives_no_verdict(tmp_path, text, reason):
    done = Checked(*GROUP_CALL, *written(tmp_path, text), "--set", "A=x").expect(2, reason)
    assert "00112233" not in done.everything
