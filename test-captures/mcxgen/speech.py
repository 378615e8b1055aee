"""Synthetic speech: espeak-ng speaks, and libvo-amrwbenc encodes."""
# SPDX-License-Identifier: GPL-2.0-or-later
import ctypes
import ctypes.util
import subprocess
from array import array
from functools import cache
from typing import NamedTuple

from .media import FRAME_SAMPLES
from .octets import number

RATE = 16000
_WAV_HEADER = 44


class Speech(NamedTuple):
    pcm: list[int]  # what went into the encoder: 16-bit samples at 16 kHz
    frames: list[bytes]  # what came out: a frame in storage format for each 20 ms


@cache
def say(text: str, voice: str = "en", mode: int = 2, silence: float = 0.0, dtx: bool = False) -> Speech:
    """`silence` adds seconds of it at the end, which `dtx` turns into SID and NO_DATA frames."""
    wav = subprocess.run(["espeak-ng", "--stdout", "-z", "-v", voice, "--", text], check=True,
                         capture_output=True).stdout
    pcm = _resample(array("h", wav[_WAV_HEADER:]).tolist(), number(wav[24:28][::-1]))
    pcm += [0] * int(silence * RATE)
    pcm += [0] * (-len(pcm) % FRAME_SAMPLES)
    return Speech(pcm, encode(pcm, mode, dtx))


def _resample(samples: list[int], rate: int) -> list[int]:
    """Linear interpolation is enough, as espeak-ng has little energy above 8 kHz."""
    places = (divmod(count * rate, RATE) for count in range((len(samples) - 1) * RATE // rate))
    return [samples[at] + (samples[at + 1] - samples[at]) * part // RATE for at, part in places]


def encode(pcm: list[int], mode: int = 2, dtx: bool = False) -> list[bytes]:
    path = ctypes.util.find_library("vo-amrwbenc")
    if not path:
        raise FileNotFoundError("Speech needs libvo-amrwbenc (Debian: libvo-amrwbenc0)")
    library = ctypes.CDLL(path)
    library.E_IF_init.restype = ctypes.c_void_p
    state, output, frames = ctypes.c_void_p(library.E_IF_init()), ctypes.create_string_buffer(64), []
    for start in range(0, len(pcm), FRAME_SAMPLES):
        samples = (ctypes.c_short * FRAME_SAMPLES)(*pcm[start:start + FRAME_SAMPLES])
        size = library.E_IF_encode(state, mode, samples, output, int(dtx))
        frames.append(output.raw[:size])
    library.E_IF_exit(state)
    return frames
