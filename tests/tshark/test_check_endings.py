"""mcx-check on a pipe, and runs that are cut short. Each signal is sent at a known point of the run."""
# SPDX-License-Identifier: GPL-2.0-or-later
import array
import fcntl
import json
import os
import resource
import select
import shutil
import signal
import subprocess
import termios
import time

import pytest
from checking import CHECK, GROUP_CALL, Checked, Scene
from harness import BUILD, ENVIRONMENT, run

CAPTURE, _, KEYS = GROUP_CALL
ENDINGS = [signal.SIGINT, signal.SIGTERM, signal.SIGHUP]
PATIENCE = 120  # seconds, after which a run counts as hung
SMALL_PIPE = 4096
REPORTS = ["--json", "report.json", "--junit", "report.xml", "--html", "report.html"]


class Running:
    """mcx-check at work in folder/out, with a temporary folder and a process group of its own."""

    def __init__(self, folder, *arguments, file_limit=resource.RLIM_INFINITY, **streams):
        def prepare():
            resource.setrlimit(resource.RLIMIT_FSIZE, (file_limit, file_limit))
            for number in ENDINGS:
                signal.signal(number, signal.SIG_DFL)

        self.out, self.temporary = folder / "out", folder / "tmp"
        for each in (self.out, self.temporary):
            each.mkdir(exist_ok=True)
        self.process = subprocess.Popen(
            [CHECK, *arguments], cwd=self.out, env={**ENVIRONMENT, "TMPDIR": str(self.temporary)},
            start_new_session=True, preexec_fn=prepare,
            **{"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams})

    def feed(self, octets):
        """Returns once it has read them all. The pipe stays open."""
        self.process.stdin.write(octets)
        self.process.stdin.flush()
        wait_until(lambda: unread(self.process.stdin) == 0)
        return self

    def send(self, number):
        self.process.send_signal(number)
        return self

    def ends_with(self, status, reason=""):
        """Nothing of the run may be left, whatever its status."""
        with self.process:
            try:
                self.process.wait(PATIENCE)
            finally:
                had_survivors = stop_group(self.process.pid)
            self.stdout = self.process.stdout.read().decode() if self.process.stdout else ""
            stderr = self.process.stderr.read().decode()
        assert (self.process.returncode, reason in stderr) == (status, True), self.stdout + stderr
        assert not had_survivors and list(self.temporary.iterdir()) == []
        assert status == 0 or "PASSED" not in self.stdout
        return self

    def files(self):
        return {str(path.relative_to(self.out)) for path in self.out.rglob("*") if path.is_file()}

    def report(self):
        return json.loads((self.out / "report.json").read_text())

    def assert_reports_say(self, reason):
        assert self.report()["verdict"]["exit_status"] == 2
        for name, end in (("report.json", "}"), ("report.xml", "</testsuites>"), ("report.html", "</html>")):
            text = (self.out / name).read_text()
            assert reason in text and text.rstrip().endswith(end)


def stop_group(leader):
    try:
        os.killpg(leader, signal.SIGKILL)
    except ProcessLookupError:
        return False
    return True


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError
        time.sleep(0.01)


def unread(pipe):
    count = array.array("i", [0])
    fcntl.ioctl(pipe, termios.FIONREAD, count)
    return count[0]


def script(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


@pytest.fixture(scope="module")
def usual():
    return Checked(*GROUP_CALL).expect(0).json


@pytest.mark.parametrize("kind", ["pcap", "pcapng"])
def test_pipe_gives_the_report_of_the_file(usual, kind):
    with subprocess.Popen(["editcap", "-F", kind, CAPTURE, "-"], stdout=subprocess.PIPE) as writer:
        done = Checked("-", "--keys", KEYS, stdin=writer.stdout).expect(0)
    assert done.json["calls"] == usual["calls"] != []
    assert done.json["captures"][0]["frames"] == usual["captures"][0]["frames"]


def test_pipe_serves_the_exports(tmp_path):
    running = Running(tmp_path, "-", "--keys", KEYS, "--decrypted", "plain.pcapng", "--audio", "audio")
    running.feed(CAPTURE.read_bytes()).process.stdin.close()
    assert any(name.endswith(".wav") for name in running.ends_with(0).files())
    assert "MCPT" in run("tshark", "-r", running.out / "plain.pcapng").stdout


@pytest.mark.parametrize("length, reason", [(0, "is empty"), (-10, "cut short")])
def test_pipe_whose_writer_fails(tmp_path, length, reason):
    running = Running(tmp_path, "-", "--keys", KEYS).feed(CAPTURE.read_bytes()[:length])
    running.process.stdin.close()
    running.ends_with(2, reason)


def test_file_behind_the_standard_input_is_not_overwritten(tmp_path):
    with open(shutil.copy(CAPTURE, tmp_path), "rb") as capture:
        Running(tmp_path, "-", "--decrypted", capture.name, stdin=capture).ends_with(2, "which is an input")
        assert os.path.getsize(capture.name) == CAPTURE.stat().st_size


@pytest.mark.parametrize("half_frame", [b"", CAPTURE.read_bytes()[24:60]], ids=["whole", "cut"])
def test_ctrl_c_on_a_pipe_gives_the_report_so_far(tmp_path, usual, half_frame):
    running = Running(tmp_path, "-", "--keys", KEYS, *REPORTS).feed(CAPTURE.read_bytes() + half_frame)
    assert "PASSED" in running.send(signal.SIGINT).ends_with(0).stdout
    assert running.report()["calls"] == usual["calls"]


def test_ctrl_c_that_also_ends_the_writer(tmp_path, usual):
    running = Running(tmp_path, "-", "--keys", KEYS, *REPORTS).feed(CAPTURE.read_bytes())
    running.send(signal.SIGINT).process.stdin.close()
    assert running.ends_with(0).report()["calls"] == usual["calls"]


def test_ctrl_c_on_a_pipe_before_any_frame_is_no_pass(tmp_path):
    running = Running(tmp_path, "-", *REPORTS).feed(CAPTURE.read_bytes()[:24]).send(signal.SIGINT)
    assert running.ends_with(2).report()["captures"][0]["frames"] == 0


def test_second_ctrl_c_ends_the_run(tmp_path):
    stalling = script(tmp_path / "tshark", "kill -INT $PPID; exec sleep 1000")
    running = Running(tmp_path, "-", "--tshark", stalling).feed(CAPTURE.read_bytes())
    running.send(signal.SIGINT).ends_with(2, "interrupted")


def test_only_ctrl_c_asks_for_the_report_of_a_pipe(tmp_path):
    running = Running(tmp_path, "-", "--keys", KEYS, *REPORTS).feed(CAPTURE.read_bytes())
    running.send(signal.SIGTERM).ends_with(2, "interrupted").assert_reports_say("interrupted")


@pytest.mark.parametrize("number, share", [*zip(ENDINGS, ["0", "1 / 2", "1"]), (signal.SIGINT, "1 - 3")])
def test_signal_while_tshark_runs(tmp_path, number, share):
    stalling = script(tmp_path / "tshark", f'''"{BUILD}/mcx-tshark" "$@" >../records
        head -n $(($(wc -l <../records) * {share})) ../records
        yes "more than a pipe holds, so that the records have been read" | head -n 5000
        kill -{number:d} $PPID; exec sleep 1000''')
    running = Running(tmp_path, *GROUP_CALL, *REPORTS, "--tshark", stalling, "--audio", "audio",
                      "--export-keys", "keys", "--decrypted", "plain", "--data", "data")
    running.ends_with(2, "interrupted").assert_reports_say("interrupted")
    assert running.files() == set(REPORTS[1::2]) and running.stdout == ""


@pytest.mark.parametrize("program, arguments",
                         [("editcap", ["--decrypted", "plain"]), ("mergecap", ["../more"])])
def test_signal_while_a_capture_is_written(tmp_path, program, arguments):
    (tmp_path / "more").write_bytes(CAPTURE.read_bytes()[:24])
    script(tmp_path / "tshark", f'exec "{BUILD}/mcx-tshark" "$@"')
    script(tmp_path / program, f'''{shutil.which(program)} "$@" >../whole; head -c 100000 ../whole
        kill -TERM $PPID; exec sleep 1000''')
    running = Running(tmp_path, *GROUP_CALL, *arguments, "--tshark", tmp_path / "tshark")
    assert running.ends_with(2, "interrupted").files() == set()


@pytest.mark.parametrize("number", ENDINGS[:2])
def test_signal_during_audio(tmp_path, number):
    """The second file is a pipe that nobody empties, so the run is held there."""
    scene = Scene()
    for user in (scene.alice, scene.bob, scene.alice):
        scene.call.burst(user, 100)
    saved = scene.lab.save(tmp_path)
    arguments = [saved.capture, "--keys", saved.keys, "--audio"]
    assert run(CHECK, *arguments, tmp_path / "whole").returncode == 0
    first, second, _ = sorted((tmp_path / "whole").iterdir())
    (tmp_path / "out").mkdir()
    os.mkfifo(tmp_path / "out" / second.name)
    with open(os.open(tmp_path / "out" / second.name, os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, SMALL_PIPE)
        running = Running(tmp_path, *arguments, ".", *REPORTS)
        wait_until(lambda: unread(pipe) > 0)
        running.send(number).ends_with(2, "interrupted").assert_reports_say("interrupted")
    assert running.files() == {first.name, *REPORTS[1::2]}
    assert (running.out / first.name).read_bytes() == first.read_bytes()


def test_signal_while_nobody_reads_the_output(tmp_path):
    reader, writer = os.pipe()
    fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, SMALL_PIPE)
    running = Running(tmp_path, *GROUP_CALL, "--json", "report.json", "--html", "/dev/stdout", stdout=writer)
    assert select.select([reader], [], [], PATIENCE)[0]
    running.send(signal.SIGTERM).ends_with(2, "interrupted")
    assert "interrupted" in running.report()["verdict"]["reason"]
    os.close(reader)
    os.close(writer)


def test_summary_to_a_full_disk(tmp_path):
    with open("/dev/full", "wb") as full:
        running = Running(tmp_path, *GROUP_CALL, *REPORTS, stdout=full)
    running.ends_with(2, "standard output: No space left").assert_reports_say("No space left")


def test_summary_to_a_closed_pipe(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    running = Running(tmp_path, *GROUP_CALL, *REPORTS, stdout=writer)
    os.close(writer)
    running.ends_with(2, "standard output: Broken pipe").assert_reports_say("Broken pipe")


@pytest.mark.parametrize("option", ["--json", "--html", "--decrypted", "--audio"])
def test_disk_fills_one_octet_before_the_end(tmp_path, option):
    whole = Running(tmp_path, *GROUP_CALL, option, "result").ends_with(0)
    contents = {name: (whole.out / name).read_bytes() for name in whole.files()}
    shutil.rmtree(whole.out)
    limit = max(map(len, contents.values())) - 1
    cut = Running(tmp_path, *GROUP_CALL, option, "result", file_limit=limit).ends_with(2, "File too large")
    assert cut.files() < set(contents)
    assert all((cut.out / name).read_bytes() == contents[name] for name in cut.files())


@pytest.mark.parametrize("arguments", [["-"], [CAPTURE, "../more"], [CAPTURE, "--audio", "audio"]],
                         ids=["pipe", "merge", "spool"])
def test_temporary_folder_fills(tmp_path, arguments):
    (tmp_path / "more").write_bytes(CAPTURE.read_bytes()[:24])
    with open(CAPTURE, "rb") as capture:
        running = Running(tmp_path, *arguments, "--keys", KEYS, stdin=capture, file_limit=1000)
    assert running.ends_with(2, "File too large").files() == set()


def test_full_temporary_folder_stops_tshark(tmp_path):
    endless = script(tmp_path / "tshark", f'''"{BUILD}/mcx-tshark" "$@" | grep -v '^mcx.end'; exec yes''')
    running = Running(tmp_path, *GROUP_CALL, "--audio", "audio", "--tshark", endless, file_limit=1000)
    assert running.ends_with(2, "File too large").files() == set()
