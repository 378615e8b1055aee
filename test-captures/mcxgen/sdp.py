"""Session descriptions for MCPTT and MCVideo (TS 24.379 6.2.1, TS 24.380 clause 12)."""
# SPDX-License-Identifier: GPL-2.0-or-later
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .ip import Endpoint
from .media import AUDIO_TYPE, VIDEO_TYPE
from .mikey import IMessage
from .mime import Part
from .octets import b64


class Ports(NamedTuple):
    """Where one side of a call listens."""
    audio: Endpoint
    rtcp: Endpoint
    control: Endpoint
    video: Endpoint

    @classmethod
    def at(cls, address: str, first: int) -> "Ports":
        return cls(*(Endpoint(address, first + step) for step in (0, 1, 2, 4)))


@dataclass(frozen=True)
class Media:
    """What a call's SDP says. `offer` and `answer` are the fmtp parameters of its control line."""
    profile: str = "RTP/SAVP"
    octet_aligned: bool = True
    video: bool = False
    offer: str = "mc_queueing;mc_priority=5"
    answer: str = "mc_queueing;mc_priority=5"
    key_at_media_level: bool = False
    amr_options: str = ""  # more of the fmtp line
    channels: int = 1
    floor_control: bool = True

    @property
    def service(self) -> str:
        return "mcvideo" if self.video else "mcptt"

    def audio_lines(self, port: int) -> list[str]:
        return [f"m=audio {port} {self.profile} {AUDIO_TYPE}", "i=speech",
                f"a=rtpmap:{AUDIO_TYPE} AMR-WB/16000" + f"/{self.channels}" * (self.channels > 1),
                f"a=fmtp:{AUDIO_TYPE} {'octet-align=1; ' * self.octet_aligned}{self.amr_options}max-red=0",
                "a=ptime:20"]

    def describe(self, ports: Ports, parameters: str = "", mikey: IMessage | None = None) -> Part:
        key, lines = key_lines(mikey), self.audio_lines(ports.audio.port)
        lines = lines + key if self.key_at_media_level else key + lines
        if self.video:
            lines += [f"m=video {ports.video.port} {self.profile} {VIDEO_TYPE}",
                      f"a=rtpmap:{VIDEO_TYPE} H264/90000", f"a=fmtp:{VIDEO_TYPE} packetization-mode=1"]
        name = "MCVideo" if self.video else "MCPTT"
        if self.floor_control:
            lines += [f"m=application {ports.control.port} udp {name}"]
            lines += [f"a=fmtp:{name} {parameters}"] if parameters else []
        return description(ports.audio.address, lines, mikey)


def key_lines(mikey: IMessage | None) -> list[str]:
    return [f"a=key-mgmt:mikey {b64(mikey.wire)}"] if mikey else []


def connection(address: str) -> str:
    return f"IN IP{6 if ':' in address else 4} {address}"


def description(address: str, lines: Sequence[str], mikey: IMessage | None = None) -> Part:
    head = ["v=0", f"o=- 1 1 {connection(address)}", "s=-", f"c={connection(address)}", "t=0 0"]
    text = "".join(line + "\r\n" for line in (*head, *lines))
    return Part("application/sdp", text.encode(), [mikey] if mikey else [])
