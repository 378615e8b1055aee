"""The wire: a clock, the frames seen so far, and TCP and TLS connections."""
# SPDX-License-Identifier: GPL-2.0-or-later
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from hashlib import sha256
from random import Random

from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from . import ip
from .capture import Frame
from .ip import Endpoint
from .octets import counted, uint
from .srtp import Protected, prf

START = 1748858400  # 2025-06-02 10:00:00 UTC
_SYN, _PUSH, _ACK = 0x02, 0x08, 0x10


class Network:
    """Each frame moves the clock on by 0.1 ms. A method that makes several frames returns the last."""

    def __init__(self, random: Random, start: int = START) -> None:
        self.random = random
        self.frames: list[Frame] = []
        self.microseconds = start * 10**6
        self.mtu: int | None = None  # longer packets are fragmented
        self.tunnel: ip.Tunnel | None = None
        self.tls_key_log = ""

    @property
    def now(self) -> float:
        return self.microseconds / 1e6

    def wait(self, seconds: float) -> None:
        self.microseconds += round(seconds * 1e6)

    @contextmanager
    def meanwhile(self, offset: float = 0) -> Iterator[None]:
        """The block starts `offset` seconds from now, and the clock is put back after it."""
        resume = self.microseconds
        self.wait(offset)
        try:
            yield
        finally:
            self.microseconds = resume

    @contextmanager
    def unseen(self) -> Iterator[list[Frame]]:
        """What is sent in this block goes to the list, and not to the capture."""
        kept, self.frames = self.frames, []
        try:
            yield self.frames
        finally:
            self.frames = kept

    def add(self, frame: Frame) -> Frame:
        """Captures a copy of the frame now. Soon after the original it is a duplicate, and later a replay."""
        return self._append(replace(frame, microseconds=self.microseconds))

    def packet(self, packet: bytes) -> Frame:
        return self._append(Frame(self.microseconds, self.tunnel(packet) if self.tunnel else packet))

    def ip(self, source: str, target: str, protocol: int, payload: bytes) -> Frame:
        if self.mtu and len(payload) + (40 if ":" in source else 20) > self.mtu:
            pieces = ip.fragments(source, target, protocol, payload, self.mtu, len(self.frames) + 1)
            return [self.packet(piece) for piece in pieces][-1]
        return self.packet(ip.packet(source, target, protocol, payload))

    def udp(self, source: Endpoint, target: Endpoint, payload: bytes | Protected) -> Frame:
        if isinstance(payload, bytes):
            return self.ip(source.address, target.address, ip.UDP, ip.udp_segment(source, target, payload))
        frame = self.udp(source, target, payload.wire)
        frame.protected = payload
        return frame

    def _append(self, frame: Frame) -> Frame:
        self.frames.append(frame)
        frame.number = len(self.frames)
        self.microseconds += 100
        return frame


class Tcp:
    """A connection, which opens when it is made."""

    def __init__(self, net: Network, client: Endpoint, server: Endpoint, segment_size: int = 1400) -> None:
        self._net, self._ends, self.segment_size = net, (server, client), segment_size
        self._next = [net.random.getrandbits(30), net.random.getrandbits(30)]
        for from_client, flags in ((True, _SYN), (False, _SYN | _ACK), (True, _ACK)):
            self._segment(from_client, flags, b"")

    def send(self, from_client: bool, data: bytes) -> Frame:
        return [self._segment(from_client, _PUSH | _ACK, data[start:start + self.segment_size])
                for start in range(0, len(data), self.segment_size)][-1]

    def _segment(self, from_client: bool, flags: int, data: bytes) -> Frame:
        source, target = self._ends[from_client], self._ends[not from_client]
        acknowledged = self._next[not from_client] if flags & _ACK else 0
        segment = ip.tcp_segment(source, target, self._next[from_client], acknowledged, flags, data)
        self._next[from_client] += len(data) + bool(flags & _SYN)
        return self._net.ip(source.address, target.address, ip.TCP, segment)


class Tls(Tcp):
    """TLS 1.2 with TLS_PSK_WITH_AES_128_GCM_SHA256, which needs no certificate. The secret is logged."""
    _VERSION, _SUITE = b"\3\3", b"\0\xa8"

    def __init__(self, net: Network, client: Endpoint, server: Endpoint, segment_size: int = 1400) -> None:
        super().__init__(net, client, server, segment_size)
        client_random, server_random, master = (net.random.randbytes(size) for size in (32, 32, 48))
        net.tls_key_log += f"CLIENT_RANDOM {client_random.hex()} {master.hex()}\n"
        # The PRF of TLS 1.2 is the same construction as that of MIKEY.
        block = prf(master, b"key expansion" + server_random + client_random, 40, "sha256")
        self._keys = ((block[16:32], block[36:]), (block[:16], block[32:36]))
        self._counts, self._transcript = [0, 0], b""
        self._clear(True, 22, self._handshake(1, self._VERSION + client_random + b"\0" + counted(self._SUITE)
                                              + b"\1\0"))
        self._clear(False, 22, self._handshake(2, self._VERSION + server_random + b"\0" + self._SUITE + b"\0")
                    + self._handshake(14, b""))
        self._clear(True, 22, self._handshake(16, counted("lab")))
        for from_client, label in ((True, b"client finished"), (False, b"server finished")):
            self._clear(from_client, 20, b"\1")
            proof = prf(master, label + sha256(self._transcript).digest(), 12, "sha256")
            self._sealed(from_client, 22, self._handshake(20, proof))

    def send(self, from_client: bool, data: bytes) -> Frame:
        return [self._sealed(from_client, 23, data[start:start + 2**14])
                for start in range(0, len(data), 2**14)][-1]

    def _handshake(self, kind: int, body: bytes) -> bytes:
        message = uint(kind, 1) + counted(body, 3)
        self._transcript += message
        return message

    def _clear(self, from_client: bool, kind: int, body: bytes) -> Frame:
        return super().send(from_client, uint(kind, 1) + self._VERSION + counted(body))

    def _sealed(self, from_client: bool, kind: int, body: bytes) -> Frame:
        (key, salt), count = self._keys[from_client], uint(self._counts[from_client], 8)
        self._counts[from_client] += 1
        associated = count + uint(kind, 1) + self._VERSION + uint(len(body), 2)
        return self._clear(from_client, kind, count + AESGCM(key).encrypt(salt + count, body, associated))
