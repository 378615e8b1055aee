"""One Wireshark process through changes of keys and files. sharkd keeps its state as the GUI does."""
# SPDX-License-Identifier: GPL-2.0-or-later
import json
import subprocess
import threading
from contextlib import contextmanager
from random import Random

import pytest
from damage import sample_frames
from harness import BUILD, ENVIRONMENT, SAMPLES
from mcxgen import Lab, group_call, private_call


@contextmanager
def sharkd():
    """Yields a function that sends a list of requests, and returns their results."""
    def ask(method, parameters):
        request = {"jsonrpc": "2.0", "id": 1, "method": method, "params": parameters}
        print(json.dumps(request), file=process.stdin, flush=True)
        line = next(line for line in process.stdout if line.startswith("{"))
        assert "Dissector bug" not in line
        return json.loads(line)["result"]

    with subprocess.Popen([BUILD / "mcx-sharkd", "-"], env=ENVIRONMENT, stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, encoding="utf-8", errors="replace") as process:
        watchdog = threading.Timer(600, process.kill)
        watchdog.start()
        try:
            yield lambda requests: [ask(*request) for request in requests]
            process.communicate()
        finally:
            watchdog.cancel()
    assert process.returncode == 0


def session(*steps):
    """Runs lists of requests in a new process. Returns the results of each list."""
    with sharkd() as ask:
        return [ask(step) for step in steps]


def load(capture, keys):
    return [("setconf", {"name": "mcx.key_file", "value": str(keys)}), ("load", {"file": str(capture)})]


def show(numbers):
    return [("frame", {"frame": number, "proto": True, "columns": True}) for number in numbers]


def opened(frames):
    return sum('"mcx.plaintext' in json.dumps(frame) for frame in frames)


def save_call(folder, seed):
    """The same addresses, ports and key IDs for each seed, but other keys, RANDs and SSRCs."""
    lab = Lab(seed)
    make_key = lab.key
    lab.key = lambda purpose: make_key(purpose, key_id=purpose << 28 | 0x1234560 + len(lab.keys))
    alice, bob = lab.users("alice", "bob")
    group = lab.group()
    lab.sign_in(group, alice, bob)
    call = group_call(lab, group, alice, bob)
    call.burst(alice, 3)
    call.hang_up()
    private_call(lab, alice, bob).burst(bob, 3)
    return lab, lab.save(folder)


def test_nothing_stays_from_other_keys_or_files(tmp_path):
    (lab, first), (_, second) = (save_call(tmp_path / str(seed), seed) for seed in (1, 2))
    no_keys = tmp_path / "no-keys.txt"
    no_keys.write_text("USER sip:nobody@example.org\n")
    every_frame, protected = show(range(1, len(lab.frames) + 1)), sum(bool(f.protected) for f in lab.frames)
    loads = [(first.capture, no_keys, 0), (first.capture, first.keys, protected), (first.capture, no_keys, 0),
             (first.capture, first.kms, protected), (second.capture, first.keys, 0),
             (second.capture, second.kms, protected), (first.capture, second.kms, 0)]

    steps = [step for capture, keys, _ in loads for step in (load(capture, keys), every_frame)]
    for (capture, keys, count), frames in zip(loads, session(*steps)[1::2]):
        assert opened(frames) == count, (capture, keys)
        assert frames == session(load(capture, keys), every_frame)[1], (capture, keys)


def test_reload_reads_the_key_file_again(tmp_path):
    lab, saved = save_call(tmp_path, 1)
    table, keys = saved.keys.read_text(), tmp_path / "changing.txt"
    frame = next(frame.number for frame in lab.frames if frame.protected)
    with sharkd() as ask:
        for text, count in (("# none yet\n", 0), (table, 1), ("# none again\n", 0)):
            keys.write_text(text)
            ask(load(saved.capture, keys))
            assert opened(ask(show([frame]))) == count


def assert_same_in_any_order(capture, keys, count):
    forwards = list(range(1, count + 1))
    shuffled = Random(1).sample(forwards, count)
    expected = session(load(capture, keys), show(forwards))[1]
    _, backwards, again = session(load(capture, keys), show(forwards[::-1]), show(shuffled))
    assert backwards[::-1] == expected
    assert again == [expected[number - 1] for number in shuffled]
    return expected


@pytest.mark.parametrize("name", ["pre-established", "off-network", "mbms", "mcdata"])
def test_any_order_of_a_sample(name):
    frames = assert_same_in_any_order(SAMPLES / name / "capture.pcap", SAMPLES / name / "kms",
                                      len(sample_frames(name)))
    assert '"mcx.mikey.csb_id' in json.dumps(frames)


def test_any_order_when_the_keys_come_last(tmp_path):
    lab, _ = save_call(tmp_path, 1)
    lab.frames.sort(key=lambda frame: bool(frame.mikey))
    saved = lab.save(tmp_path)
    frames = assert_same_in_any_order(saved.capture, saved.kms, len(lab.frames))
    assert opened(frames) == sum(bool(frame.protected) for frame in lab.frames)
