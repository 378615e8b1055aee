"""A group call whose downlink goes over an MBMS bearer (TS 24.379 clause 14, TS 24.380 clause 10)."""
# SPDX-License-Identifier: GPL-2.0-or-later
from . import bodies, control, sdp
from .calls import Call, set_up_group
from .capture import Frame
from .control import Message
from .ip import Endpoint
from .keys import Key, Purpose
from .lab import Group, Lab
from .sip import Party
from .srtp import Protected

TMGI = bytes.fromhex("000001 00f110")


class MbmsCall(Call):
    """Announces the bearer with its MSCCK, delivers a MuSiK or an MKFC, sets the call up and maps it.

    With `shared_port`, multicast RTP and floor control go to one port.
    """

    def __init__(self, lab: Lab, group: Group, caller: Party, *members: Party,
                 floor_key: Purpose = Purpose.MUSIK, shared_port: bool = False) -> None:
        super().__init__(lab, group)
        self._group, self.mscck, self.floor_key = group, lab.key(Purpose.MSCCK), lab.key(floor_key)
        address = lab.address("232.1.1.1", "ff3e::8000:1")
        self._origin, self._general = lab.ports(lab.server.address), lab.ports(address).control
        ports = lab.ports(address)
        self._audio, self._floor = ports.audio, ports.audio if shared_port else ports.control
        for user in (caller, *members):
            self._announce_bearer(user)
            if floor_key == Purpose.MUSIK:
                lab.download(self.floor_key, user)
            else:
                lab.deliver(group, user, self.floor_key)
        set_up_group(self, group, caller, members)
        channel = control.subchannel(address, self._audio.port, None if shared_port else self._floor.port)
        self._multicast(self._general, self.mscck,
                        control.MAP_GROUP(group=group.uri, tmgi=TMGI, subchannel=channel))

    def send_media(self, user: Party, packet: Protected | bytes, relay: bool = True,
                   port: str = "audio") -> Frame:
        frame = super().send_media(user, packet, False, port)
        if relay:
            self.lab.net.udp(self._origin.audio, self._audio, packet)
        return frame

    def announce(self, message: Message, but: Party | None = None) -> list[Frame]:
        return [self._multicast(self._floor, self.floor_key, self._numbered(message))]

    def unmap(self) -> Frame:
        return self._multicast(self._floor, self.floor_key, control.UNMAP_GROUP(group=self._group.uri))

    def _announce_bearer(self, user: Party) -> None:
        lab, general = self.lab, self._general
        mikey = lab.i_message(self.mscck, lab.server, user)
        lines = [*self.sdp.audio_lines(9), "m=application 9 udp MCPTT",
                 f"m=application {general.port} udp MCPTT",
                 f"c={sdp.connection(general.address)}{'' if lab.ipv6 else '/64'}", *sdp.key_lines(mikey)]
        description = sdp.description("::" if lab.ipv6 else "0.0.0.0", lines, mikey)
        lab.message(lab.server, user, description, bodies.bearer_announcement(TMGI, 3))

    def _multicast(self, target: Endpoint, key: Key, message: Message) -> Frame:
        source = self._origin.audio if target == self._audio else self._origin.control
        sender = self.lab.sender(key, style=self.lab.server.style)
        frame = self.lab.net.udp(source, target, sender.rtcp(message.encode(self.server_ssrc)))
        self.lab.wait(0.01)
        return frame
