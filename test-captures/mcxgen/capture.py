"""Frames with the truth about them, and the pcap and pcapng files that hold them."""
# SPDX-License-Identifier: GPL-2.0-or-later
import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from .mikey import IMessage
from .octets import padded
from .srtp import Protected

_ETHERNET, _SNAP_LENGTH = 1, 262144
_LINK_HEADERS = {version: bytes.fromhex("020000000002 020000000001" + kind)
                 for version, kind in ((4, "0800"), (6, "86dd"))}


@dataclass(slots=True, eq=False)
class Frame:
    microseconds: int
    packet: bytes  # from the IP header on
    number: int = 0  # its place in the capture; saving sets it again
    interface: int = 0
    cut: int = 0  # octets that the snap length takes off the end
    protected: Protected | None = None
    mikey: Sequence[IMessage] = ()
    plaintexts: Sequence[str] = ()  # of encrypted XML, in wire order

    @property
    def time(self) -> float:
        return self.microseconds / 1e6

    def captured(self) -> bytes:
        return _LINK_HEADERS[self.packet[0] >> 4] + self.packet[:len(self.packet) - self.cut]


def write_pcap(path: Path, frames: Iterable[Frame]) -> None:
    """Takes the frames one by one, so an iterator of any length fits in memory."""
    with path.open("wb") as file:
        file.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, _SNAP_LENGTH, _ETHERNET))
        for frame in frames:
            data = frame.captured()
            file.write(struct.pack("<IIII", *divmod(frame.microseconds, 10**6), len(data),
                                   len(data) + frame.cut)
                       + data)


def _block(kind: int, body: bytes) -> bytes:
    size = struct.pack("<I", len(padded(body)) + 12)
    return struct.pack("<I", kind) + size + padded(body) + size


def write_pcapng(path: Path, frames: Sequence[Frame], tls_key_log: str = "") -> None:
    interfaces = 1 + max((frame.interface for frame in frames), default=0)
    with path.open("wb") as file:
        file.write(_block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1)))
        file.write(_block(1, struct.pack("<HHI", _ETHERNET, 0, _SNAP_LENGTH)) * interfaces)
        if tls_key_log:
            file.write(_block(10, struct.pack("<II", 0x544C534B, len(tls_key_log)) + tls_key_log.encode()))
        for frame in frames:
            data = frame.captured()
            file.write(_block(6, struct.pack("<IIIII", frame.interface, *divmod(frame.microseconds, 2**32),
                                             len(data), len(data) + frame.cut) + data))
