"""Plain RTP and RTCP (RFC 3550), and AMR-WB payloads (RFC 4867)."""
# SPDX-License-Identifier: GPL-2.0-or-later
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

from .kms import NTP_EPOCH
from .octets import counted, number, padded, uint

AUDIO_TYPE, VIDEO_TYPE = 97, 98
FRAME_SECONDS, FRAME_SAMPLES = 0.02, 320
SID, NO_DATA = 9, 15
# Speech bits by frame type (TS 26.201 table 2)
FRAME_BITS = {0: 132, 1: 177, 2: 253, 3: 285, 4: 317, 5: 365, 6: 397, 7: 461, 8: 477, SID: 40, NO_DATA: 0}


@dataclass
class Source:
    """One RTP stream. `index` is that of the next packet: the ROC, then 16 bits of sequence number."""
    ssrc: int
    index: int = 1000
    timestamp: int = 0
    payload_type: int = AUDIO_TYPE
    packets: int = 0
    octets: int = 0

    def next(self, payload: bytes, marker: bool = False, ticks: int = FRAME_SAMPLES) -> tuple[bytes, int]:
        """The next packet and its ROC."""
        roc, sequence = divmod(self.index, 65536)
        header = struct.pack("!BBHII", 0x80, marker << 7 | self.payload_type, sequence,
                             self.timestamp & 0xFFFFFFFF, self.ssrc)
        self.index += 1
        self.timestamp += ticks
        self.packets += 1
        self.octets += len(payload)
        return header + payload, roc

    def report(self, time: float, name: str) -> bytes:
        """A compound packet: SR (or RR, if nothing was sent), then SDES."""
        ssrc = uint(self.ssrc, 4)
        first = _rtcp(0, 201, ssrc)
        if self.packets:
            counts = struct.pack("!III", self.timestamp & 0xFFFFFFFF, self.packets, self.octets)
            first = _rtcp(0, 200, ssrc + uint(int((time + NTP_EPOCH) * 2**32) % 2**64, 8) + counts)
        return first + _rtcp(1, 202, padded(ssrc + b"\x01" + counted(name, 1) + b"\0"))


def _rtcp(count: int, kind: int, body: bytes) -> bytes:
    return bytes([0x80 | count, kind]) + uint(len(body) // 4, 2) + body


def noise_frame(random: Random, frame_type: int = 2) -> bytes:
    """A well-formed frame of random bits, in the storage format of RFC 4867 5.3."""
    bits = FRAME_BITS[frame_type]
    return uint(frame_type << 3 | 4, 1) + uint(random.getrandbits(bits) << -bits % 8, (bits + 7) // 8)


def amr_payload(frames: Sequence[bytes], octet_aligned: bool = True) -> bytes:
    """Frames in storage format as one RTP payload, with no mode request."""
    contents = [(place < len(frames)) << 7 | frame[0] for place, frame in enumerate(frames, 1)]
    if octet_aligned:
        return b"\xf0" + bytes(contents) + b"".join(frame[1:] for frame in frames)
    bits = "1111" + "".join(f"{entry >> 2:06b}" for entry in contents)
    for frame in frames:
        bits += f"{number(frame):0{8 * len(frame)}b}"[8:8 + FRAME_BITS[frame[0] >> 3]]
    return uint(int(bits, 2) << -len(bits) % 8, (len(bits) + 7) // 8)
