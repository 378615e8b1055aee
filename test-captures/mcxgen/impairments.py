"""What networks and taps do to a capture. Each function changes a lab's frames, which are IPv4."""
# SPDX-License-Identifier: GPL-2.0-or-later
from collections.abc import Callable
from dataclasses import replace
from random import Random

from . import ip
from .capture import Frame
from .lab import Lab

Impairment = Callable[[Lab, Random], None]


def _source(frame: Frame) -> str:
    return ".".join(map(str, frame.packet[12:16]))


def _settle(lab: Lab, frames: list[Frame]) -> None:
    lab.frames[:] = sorted(frames, key=lambda frame: frame.microseconds)


def _later(frame: Frame, seconds: float, interface: int = 0) -> Frame:
    return replace(frame, microseconds=frame.microseconds + round(seconds * 1e6), interface=interface)


def number_packets(lab: Lab) -> None:
    """Gives each packet its own IP ID, as most senders do. Call it before the others."""
    for number, frame in enumerate(lab.frames):
        target = ".".join(map(str, frame.packet[16:20]))
        frame.packet = ip.packet(_source(frame), target, frame.packet[9], frame.packet[20:],
                                 (1 + number % 65535).to_bytes(2, "big") + b"\x40\0")


def loss(share: float) -> Impairment:
    def lose(lab: Lab, random: Random) -> None:
        _settle(lab, [frame for frame in lab.frames if random.random() >= share])
    return lose


def gap(lab: Lab, random: Random) -> None:
    """The capture stops for up to 3 s."""
    start, length = random.choice(lab.frames).time, random.uniform(0.05, 3)
    _settle(lab, [frame for frame in lab.frames if not start <= frame.time < start + length])


def cut_ends(lab: Lab, random: Random) -> None:
    """The capture starts late and ends early."""
    third = len(lab.frames) // 3
    _settle(lab, lab.frames[random.randint(0, third):len(lab.frames) - random.randint(0, third)])


def duplicates(lab: Lab, random: Random) -> None:
    """One packet in ten comes again, up to 200 ms later."""
    _settle(lab, lab.frames
            + [_later(frame, random.uniform(0, 0.2)) for frame in lab.frames if random.random() < 0.1])


def jitter(lab: Lab, random: Random) -> None:
    """What a client sends is up to 60 ms late, and may be overtaken. The server's answers keep order."""
    _settle(lab, [_later(frame, -random.uniform(0, 0.06) * (_source(frame) != lab.server.address
                                                            and bool(frame.protected)))
                  for frame in lab.frames])


def two_taps(lab: Lab, random: Random) -> None:
    """A second tap, whose clock is up to 1 s off. Each tap misses one packet in twenty."""
    skew = random.uniform(-1, 1)
    second = [_later(frame, skew + (-0.002 if _source(frame) != lab.server.address else 0.002), 1)
              for frame in lab.frames]
    _settle(lab, [frame for frame in lab.frames + second if random.random() >= 0.05])


def split_taps(lab: Lab, random: Random) -> None:
    """Each direction has a tap of its own, and their clocks are up to 1 s apart."""
    skew, servers = random.uniform(-1, 1), (lab.server.address, lab.gms.address)
    _settle(lab, [frame if _source(frame) in servers else _later(frame, skew, 1) for frame in lab.frames])


def one_direction(lab: Lab, random: Random) -> None:
    servers, downlink = (lab.server.address, lab.gms.address), random.random() < 0.5
    _settle(lab, [frame for frame in lab.frames if (_source(frame) in servers) == downlink])
