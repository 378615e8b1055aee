"""How mcx-check finds its inputs, runs tshark, and says what went wrong."""
# SPDX-License-Identifier: GPL-2.0-or-later
import gzip
import hashlib
import os
import pty
import re
import shutil
import signal
import subprocess

import pytest
from checking import CHECK, GROUP_CALL, Checked, Scene, check_lab
from harness import BUILD, ENVIRONMENT, is_installed, run
from mcxgen import Endpoint, Lab, Style, capture

CAPTURE, _, KEYS = GROUP_CALL


def script(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


@pytest.mark.parametrize("arguments, reason", [
    ([], "No capture"),
    ([CAPTURE, "--kees=secret"], "Unknown option --kees"),
    ([CAPTURE, "--waive", "srtp.replays"], 'No finding has the ID "srtp.replays"'),
    ([CAPTURE, "--max-access-time", "0.3"], "whole number of milliseconds"),
    ([CAPTURE, "--masters-only"], "needs --export-keys"),
    (["absent.pcap"], "Cannot read the capture absent.pcap"),
    ([os.devnull], "regular file"),
    ([KEYS], "tshark failed"),
    ([CAPTURE, KEYS], "capinfos failed"),
    ([CAPTURE, "--keys", "absent.txt"], "Cannot read the keys absent.txt"),
    ([CAPTURE, "--tshark", "./absent"], "Cannot run ./absent"),
    ([CAPTURE, "-C", "absent"], "tshark failed"),
    ([CAPTURE, "-d", "udp.port==1,absent"], "tshark failed"),
    ([CAPTURE, "-o", 'uat:esp_sa:"secret'], "tshark refuses -o uat:esp_sa"),
])
def test_failed_run_is_reported(tmp_path, arguments, reason):
    done = Checked(*arguments, cwd=tmp_path).expect(2, reason)
    assert done.stderr == f"mcx-check: {done.reason}\n"
    assert "secret" not in done.everything.replace("hold no secret", "")


def test_finding_after_thousands_of_messages_in_one_frame(tmp_path):
    scene = Scene()
    scene.call.burst(scene.alice)
    without_its_fields = bytes.fromhex("82cc0002 00000001") + b"MCPT"
    too_long = bytes.fromhex("82cc0009 00000001") + b"MCPT"
    scene.lab.net.udp(*scene.call.legs[scene.alice].ends("control"), without_its_fields * 5300 + too_long)
    check_lab(scene.lab, tmp_path).expect(1, "control.malformed")


def test_help_version_and_quiet():
    assert "--export-keys" in run(CHECK, "--help").stdout
    assert run(CHECK, "--version").stdout.startswith("mcx-check 0.")
    assert run(CHECK, "--json").returncode == 2
    assert Checked(*GROUP_CALL, "-q").expect(0).stdout == ""


def test_capture_that_ends_in_mid_packet(tmp_path):
    (tmp_path / "cut.pcap").write_bytes(CAPTURE.read_bytes()[:-10])
    done = Checked(tmp_path / "cut.pcap", "--keys", KEYS).expect(2, "cut short")
    assert len(done.json["calls"]) == 1


@pytest.mark.parametrize("path", ["absent/report.xml", "/dev/full"])
def test_unwritable_report_is_named_in_the_others(tmp_path, path):
    done = run(CHECK, *GROUP_CALL, "--json", "report.json", "--html", path, cwd=tmp_path)
    assert done.returncode == 2 and f"Cannot write {path}" in done.stderr
    assert f'"reason": "Cannot write {path}' in (tmp_path / "report.json").read_text()


def test_missing_plugin(tmp_path):
    if is_installed():
        pytest.skip("mcx is installed")
    Checked(*GROUP_CALL, "--tshark", "tshark").expect(2, "The mcx plugin is missing")
    Checked(*GROUP_CALL, env={**ENVIRONMENT, "MCX_TSHARK": "tshark"}).expect(2, "The mcx plugin is missing")

    # Away from the build folder it runs the tshark on the PATH; a link to it does not.
    assert "plugin is missing" in run(shutil.copy(CHECK, tmp_path), *GROUP_CALL).stderr
    (tmp_path / "link").symlink_to(CHECK)
    assert run(tmp_path / "link", *GROUP_CALL).returncode == 0


def test_plugin_that_needs_the_libraries_of_another_wireshark(tmp_path):
    for name in ("plugins", "preload"):
        shutil.copytree(BUILD / name, tmp_path / name, symlinks=True)
    [plugin] = tmp_path.glob("plugins/*/epan/mcx.so")
    plugin.write_bytes(re.sub(rb"(?<=libwireshark\.so\.)\d\d", b"99", plugin.read_bytes()))
    launcher = shutil.copy(BUILD / "mcx-tshark", tmp_path)
    Checked(*GROUP_CALL, "--tshark", launcher).expect(2, "was built for another Wireshark")


@pytest.mark.parametrize("body, reason", [
    ('[ "$1" = --version ] && echo "TShark (Wireshark) 9.2.1" && exit\n'
     'echo "tshark: Invalid -z argument" >&2; exit 1', "is Wireshark 9.2. Build and install mcx for 9.2"),
    ("echo \"tshark: The plugin 'mcx.so' was compiled for Wireshark version 3.6\" >&2\n"
     'echo "tshark: Invalid -z argument" >&2; exit 1', "was built for another Wireshark"),
    (r"printf 'mcx\thello\t99\t7.0\t4.0\nmcx\tend\t0\n'", "plugin 7.0 does not fit"),
    (r"printf 'mcx\thello\tformat=1\tplugin=0.1.0\nmcx\tend\n'", "does not fit"),
    ("exit 0", "ended without a result"),
    ("kill -SEGV $$", "ended without a result"),
    (f'"{BUILD}/mcx-tshark" "$@"; exit 1', "tshark failed"),
    (f'"{BUILD}/mcx-tshark" "$@" --disable-protocol mcx', "disabled"),
])
def test_tshark_that_does_not_do_its_part(tmp_path, body, reason):
    Checked(*GROUP_CALL, "--tshark", script(tmp_path / "tshark", body), cwd=tmp_path).expect(2, reason)


def test_interrupt_leaves_no_temporary_file(tmp_path):
    (tmp_path / "tmp").mkdir()
    stalling = script(tmp_path / "tshark", f"kill -{signal.SIGTERM:d} $PPID; exec sleep 100")
    Checked(*GROUP_CALL, "--tshark", stalling, "--export-keys", tmp_path / "out",
            env={**ENVIRONMENT, "TMPDIR": str(tmp_path / "tmp")}).expect(2, "interrupted")
    assert list((tmp_path / "tmp").iterdir()) == []


def test_profile_is_empty_unless_named(tmp_path):
    (tmp_path / "profiles/lab").mkdir(parents=True)
    for folder in (tmp_path, tmp_path / "profiles/lab"):
        (folder / "preferences").write_text(f"mcx.key_file: {KEYS}\n")
    environment = {**ENVIRONMENT, "WIRESHARK_CONFIG_DIR": str(tmp_path)}
    Checked(CAPTURE, env=environment).expect(2, "stayed closed")
    Checked(CAPTURE, "-C", "lab", env=environment).expect(0)


def test_awkward_file_names(tmp_path):
    name = '-a "b", \\x41 $(c) é\udcff'
    (tmp_path / f"{name}.gz").write_bytes(gzip.compress(CAPTURE.read_bytes()))
    shutil.copy(KEYS, tmp_path / name)
    Checked(f"--keys={name}", "--", f"{name}.gz", cwd=tmp_path).expect(0)


def test_several_key_files(tmp_path):
    rows = KEYS.read_text().splitlines()
    (tmp_path / "a").write_text("\n".join(rows[:2]))
    (tmp_path / "b").write_text("\n".join(rows[2:]))
    Checked(CAPTURE, "-k", tmp_path / "a").expect(2)
    Checked(CAPTURE, "-k", tmp_path / "a", "-k", tmp_path / "b").expect(0)


@pytest.mark.parametrize("split", ["ring", "two taps"])
def test_several_captures_count_as_one(tmp_path, split):
    scene = Scene()
    signalling = len(scene.lab.frames)
    scene.call.burst(scene.bob)
    scene.alice.style = Style(roc_rate=0)
    wrong = scene.call.burst(scene.alice)[0]
    frames, folder = scene.lab.frames, tmp_path / "captures"
    parts = [frames[signalling:], frames[:signalling]] if split == "ring" else [frames[::2], frames[1::2]]
    folder.mkdir()
    capture.write_pcap(folder / "a.pcap1", parts[0])
    parts[1][0].interface = 1
    capture.write_pcapng(folder / "b.pcapng", parts[1])
    (folder / "keys.txt").write_text(scene.lab.key_table(rands=False))
    holder = int(wrong in parts[1])

    for inputs in ([folder], [folder / "a.pcap1", folder / "b.pcapng", folder]):
        done = Checked(*inputs, "--keys", folder / "keys.txt").expect(1)
        assert [(entry["frames"], entry["sha256"]) for entry in done.json["captures"]] == [
            (len(part), hashlib.sha256((folder / name).read_bytes()).hexdigest())
            for part, name in zip(parts, ["a.pcap1", "b.pcapng"])]
        first = done.findings("deviation.no_roc")[0]["first"]
        assert (first["capture"], first["frame"]) == (holder, parts[holder].index(wrong) + 1)
        assert f"{['a.pcap1', 'b.pcapng'][holder]}:{first['frame']}" in done.reason
    Checked(tmp_path).expect(2, "holds no pcap")


@pytest.mark.parametrize("sip", ["esp", "tls"])
def test_closed_signalling_may_hold_the_key(tmp_path, sip):
    scene = Scene(Lab(encapsulate=False, sip=sip))
    scene.call.burst(scene.alice)
    (tmp_path / "tls.log").write_text(scene.lab.net.tls_key_log)
    scene.lab.net.tls_key_log, table = "", scene.lab.key_table(rands=False)
    done = check_lab(scene.lab, tmp_path, table=table).expect(2)
    assert f"Closed {sip.upper()} may hold a missing key" in done.stdout

    opening = scene.lab.sip.esp.tshark_options() + ["-o", f"tls.keylog_file:{tmp_path}/tls.log"]
    check_lab(scene.lab, tmp_path, *opening, table=table).expect(0)
    assert check_lab(scene.lab, tmp_path, *opening, table="").expect(2).json["hints"] == []


@pytest.mark.parametrize("ipv6", [False, True])
@pytest.mark.parametrize("lost", [0, 1])
def test_lost_fragment_may_hold_the_key(tmp_path, ipv6, lost):
    lab = Lab(encapsulate=False, ipv6=ipv6)
    lab.net.mtu = 1280
    scene = Scene(lab)
    scene.call.burst(scene.alice)
    assert check_lab(lab, tmp_path, table="").expect(2).json["hints"] == []
    del lab.frames[lost]
    hint, = check_lab(lab, tmp_path, table="").expect(2).json["hints"]
    assert "lost IP fragment" in hint and "from frame 1)" in hint


def test_decode_as_reaches_tshark(tmp_path):
    recorder = script(tmp_path / "tshark", f'printf "%s\\n" "$@" >words; exec "{BUILD}/mcx-tshark" "$@"')
    Checked(*GROUP_CALL, "-d", "udp.port==5070,sip", "--tshark", recorder, cwd=tmp_path).expect(0)
    assert "\n-d\nudp.port==5070,sip\n" in (tmp_path / "words").read_text()


def test_progress_shows_on_a_terminal_only(tmp_path):
    lab = Lab(encapsulate=False)
    frame = lab.net.udp(Endpoint("192.0.2.1", 40000), Endpoint("192.0.2.2", 40002), b"hello")
    capture.write_pcap(tmp_path / "long.pcap", [frame] * 20000)
    screen, terminal = pty.openpty()
    subprocess.run([CHECK, tmp_path / "long.pcap"], stdout=subprocess.DEVNULL, stderr=terminal, timeout=100)
    os.write(terminal, b".")
    shown = os.read(screen, 4096).decode()
    os.close(screen)
    os.close(terminal)
    assert "Pass 1 of 2: 16384 frames" in shown and "Pass 2 of 2:  50%" in shown
    assert Checked(tmp_path / "long.pcap").stderr == ""


def test_udp_chosen_by_decode_as_is_still_seen(tmp_path):
    wrapper = script(tmp_path / "tshark", f'"{BUILD}/mcx-tshark" "$@" -d ip.proto==17,udp')
    usual = Checked(*GROUP_CALL).expect(0).json
    assert Checked(*GROUP_CALL, "--tshark", wrapper).expect(0).json["calls"] == usual["calls"] != []


def test_another_dissector_in_place_of_udp_gives_no_verdict(tmp_path):
    scene = Scene(Lab(encapsulate=False, sip="tcp"))
    scene.call.burst(scene.alice)
    wrapper = script(tmp_path / "tshark", f'"{BUILD}/mcx-tshark" "$@" -d ip.proto==17,udplite')
    check_lab(scene.lab, tmp_path, "--tshark", wrapper).expect(2, "sees no media")
