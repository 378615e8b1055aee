"""A live capture, whose key file changes while it runs. Packets are sent until tshark shows the change."""
# SPDX-License-Identifier: GPL-2.0-or-later
import os
import queue
import re
import socket
import subprocess
import threading
import time
from contextlib import suppress

import pytest
from harness import BUILD, ENVIRONMENT
from mcxgen import Endpoint, Frame, Lab, Purpose, Sender, capture, ip, media

PATIENCE = 120  # seconds; only a failing test waits that long
PCAP_HEADER = 24


class Tshark:
    def __init__(self, keys, *interface):
        self._errors = keys.with_name("errors.txt")
        with self._errors.open("w") as errors:
            self.process = subprocess.Popen(
                [BUILD / "mcx-tshark", "-n", "-l", *interface, "-a", f"duration:{4 * PATIENCE}", "-o",
                 f"mcx.key_file:{keys}", "-T", "fields", "-e", "mcx.plaintext", "-e", "mcx.finding"],
                env=ENVIRONMENT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=errors)
        self._lines = queue.Queue()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        for line in self.process.stdout:
            self._lines.put(line.decode().replace(":", ""))

    def send_until(self, send, wanted):
        """Returns the first line that matches."""
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline and self.process.poll() is None:
            try:
                line = self._lines.get(timeout=0.05)
            except queue.Empty:
                send()
                continue
            if re.search(wanted, line):
                return line
        errors = self._errors.read_text()
        if re.search("permission|not permitted", errors, re.IGNORECASE):
            pytest.skip("This user may not capture")
        pytest.fail(f"No line matches {wanted}: {errors}")

    def stop(self):
        self.process.terminate()
        self.process.stdin.close()
        self.process.wait(PATIENCE)


class Talker:
    def __init__(self):
        lab = Lab()
        self.key, self.plaintexts = lab.key(Purpose.GMK), []
        self._sender, self._random = Sender(self.key, "sip:alice@example.org"), lab.random
        self._source = media.Source(0x11223344, 1, 0, media.AUDIO_TYPE)

    def next(self):
        packet, roc = self._source.next(self._random.randbytes(33), False, media.FRAME_SAMPLES)
        self.plaintexts.append(packet.hex())
        return self._sender.rtp(packet, roc).wire


def check_key_arrives(tshark, talker, keys, send):
    """No key, then one with a typing error, and then the right one in a file of the same size."""
    secret = talker.key.secret.hex()
    try:
        assert tshark.send_until(send, "key.missing").startswith("\t")
        with keys.open("a") as file:
            file.write(talker.key.row().replace(secret, secret[::-1]) + "\n")
        assert tshark.send_until(send, "srtp.auth_failed").startswith("\t")
        with keys.open("r+") as file:
            file.write(talker.key.row())
        assert tshark.send_until(send, r"^\w").split("\t")[0] in talker.plaintexts
    finally:
        tshark.stop()
    assert tshark.process.returncode == 0


@pytest.fixture
def keys(tmp_path):
    (tmp_path / "keys.txt").touch()
    return tmp_path / "keys.txt"


def test_on_loopback(keys):
    with socket.socket(type=socket.SOCK_DGRAM) as own:
        own.bind(("127.0.0.1", 0))
        talker, address = Talker(), own.getsockname()
        tshark = Tshark(keys, "-i", "lo", "-p", "-f",
                        f"host 127.0.0.1 and udp src port {address[1]} and udp dst port {address[1]}")
        check_key_arrives(tshark, talker, keys, lambda: own.sendto(talker.next(), address))


def test_through_a_pipe(keys, tmp_path):
    talker, tshark, scratch = Talker(), Tshark(keys, "-i", "-"), tmp_path / "frame.pcap"

    def send():
        start = PCAP_HEADER if talker.plaintexts else 0
        packet = ip.udp(Endpoint("192.0.2.1", 42000), Endpoint("192.0.2.2", 38000), talker.next())
        capture.write_pcap(scratch, [Frame(time.time_ns() // 1000, packet)])
        with suppress(BrokenPipeError):
            os.write(tshark.process.stdin.fileno(), scratch.read_bytes()[start:])

    check_key_arrives(tshark, talker, keys, send)
