"""MCVideo group calls (TS 24.581), with a tiny H.264 Baseline stream (RFC 6184)."""
# SPDX-License-Identifier: GPL-2.0-or-later
from . import control, media
from .calls import Call, set_up_group
from .capture import Frame
from .lab import Group, Lab
from .octets import uint
from .sdp import Media
from .sip import Party

_MACROBLOCKS = 2  # in one row: 32 by 16 pixels
_PICTURE_TICKS, _FRAMES_A_PICTURE = 9000, 5


def _golomb(*values: int) -> str:
    return "".join(f"{value + 1:b}".zfill(2 * (value + 1).bit_length() - 1) for value in values)


def _aligned(bits: str) -> str:
    return bits + "0" * (-len(bits) % 8)


def _nal_unit(header: int, bits: str) -> bytes:
    """No unit made here has two zero octets in a row, so none needs emulation prevention."""
    bits = _aligned(bits + "1")
    return uint(header, 1) + uint(int(bits, 2), len(bits) // 8)


def picture(count: int) -> list[bytes]:
    """The NAL units of a picture. One in ten is an IDR of raw samples, and the others repeat it."""
    if count % 10:
        header = _golomb(0, 5, 0) + f"{count % 10:04b}" + "000" + _golomb(0)
        return [_nal_unit(0x41, header + _golomb(_MACROBLOCKS))]
    sequence = f"{0x42C00A:024b}" + _golomb(0, 0, 2, 1) + "0" + _golomb(_MACROBLOCKS - 1, 0) + "1100"
    parameters = _golomb(0, 0) + "00" + _golomb(0, 0, 0) + "000" + _golomb(0, 0, 0) + "000"
    bits = _golomb(0, 7, 0) + "0000" + _golomb(count // 10 % 2) + "00" + _golomb(0)
    samples = [16 + (12 * place + count) % 192 for place in range(256)] + [128] * 128
    for _ in range(_MACROBLOCKS):
        bits = _aligned(bits + _golomb(25)) + "".join(f"{sample:08b}" for sample in samples)
    return [_nal_unit(0x67, sequence), _nal_unit(0x68, parameters), _nal_unit(0x65, bits)]


class VideoCall(Call):
    def __init__(self, lab: Lab, group: Group, caller: Party, *members: Party) -> None:
        super().__init__(lab, group, Media(video=True))
        set_up_group(self, group, caller, members)

    def transmit(self, user: Party, voice: list[bytes]) -> list[Frame]:
        """A whole transmission: these AMR-WB frames, and ten pictures a second. Returns the video frames."""
        ssrc, indicator = self.source(user).ssrc, self.indicator
        video_ssrc = self.source(user, media.VIDEO_TYPE).ssrc
        self.send(user, control.TRANSMISSION_REQUEST(priority=5, indicator=indicator))
        self.tell(user,
                  control.TRANSMISSION_GRANTED(duration=30, ssrc=ssrc, video_ssrc=video_ssrc, priority=5))
        for other in self.others(user):
            self.tell(other, control.TRANSMISSION_NOTIFICATION(user_id=user.uri, ssrc=ssrc, reception_mode=1))
            self.send(other, control.RECEIVE_REQUEST(user_id=other.uri, ssrc=ssrc, indicator=indicator))
            self.tell(other, control.RECEIVE_RESPONSE(result=1, ssrc=ssrc, indicator=indicator))
        frames = []
        for count, start in enumerate(range(0, len(voice), _FRAMES_A_PICTURE)):
            frames += self.show(user, picture(count))
            self.talk(user, voice[start:start + _FRAMES_A_PICTURE])
        self.send(user, control.END_REQUEST(user_id=user.uri))
        self.tell(user, control.END_RESPONSE(user_id=user.uri))
        for other in self.others(user):
            self.tell(other, control.END_NOTIFY(user_id=user.uri, ssrc=ssrc))
        self.announce(control.TRANSMISSION_IDLE)
        return frames

    def show(self, user: Party, units: list[bytes]) -> list[Frame]:
        """One picture, with a packet for each NAL unit."""
        source, frames = self.source(user, media.VIDEO_TYPE), []
        for place, unit in enumerate(units, 1):
            last = place == len(units)
            packet, roc = source.next(unit, last, _PICTURE_TICKS * last)
            frames.append(self.send_media(user, self.protect(user, packet, roc), port="video"))
        return frames
