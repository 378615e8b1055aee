"""Off-network calls: MONP (TS 24.379 clause 15), and floor control without a server (TS 24.380 clause 7)."""
# SPDX-License-Identifier: GPL-2.0-or-later
from . import control
from .calls import Talk, Voice
from .capture import Frame
from .control import Message
from .ip import Endpoint
from .keys import Key, Purpose
from .lab import Group, Lab
from .mikey import Options
from .octets import counted, uint
from .sdp import Media, Ports
from .sip import Party
from .srtp import Protected, Style

PORT = 8809
GROUP_PROBE, GROUP_ANNOUNCEMENT, GROUP_ACCEPT = 1, 2, 3
SETUP_REQUEST, RINGING, ACCEPT, RELEASE, RELEASE_ACK, ACCEPT_ACK, MCDATA_CARRIER = 8, 9, 10, 12, 13, 14, 21
_BASIC_GROUP_CALL, _PRIVATE_CALL, _AUTOMATIC = b"\1", b"\5", b"\0"
_MEDIA = Media(profile="RTP/AVP")


def message(kind: int, *elements: bytes | str) -> bytes:
    """Text goes as LV-E, and octets as they are."""
    return uint(kind, 1) + b"".join(counted(each) if isinstance(each, str) else each for each in elements)


def group_address(lab: Lab) -> str:
    return lab.address("239.1.1.1", "ff05::1:1")


def send(lab: Lab, sender: Party, address: str, payload: bytes) -> Frame:
    frame = lab.net.udp(Endpoint(sender.address, PORT), Endpoint(address, PORT), payload)
    lab.wait(0.01)
    return frame


class OffNetworkCall(Talk):
    """Floor control goes under the call's own key. Each message takes 10 ms."""

    def __init__(self, lab: Lab, keyed_by: Group | Key | None, sdp: Media = _MEDIA) -> None:
        super().__init__(lab, sdp, keyed_by)
        self.call_id = lab.random.randbytes(2)
        self._flows: dict[Party, tuple[Ports, Ports]] = {}  # what each user sends from, and to

    def send_media(self, user: Party, packet: Protected | bytes, relay: bool = True,
                   port: str = "audio") -> Frame:
        source, target = (getattr(ports, port) for ports in self._flows[user])
        return self.lab.net.udp(source, target, packet)

    def send(self, user: Party, message: Message, style: Style | None = None) -> Frame:
        packet = self.protect(user, message.encode(self.source(user).ssrc), None, style)
        frame = self.send_media(user, packet, port="control")
        self.lab.wait(0.01)
        return frame

    def request(self, user: Party) -> Frame:
        return self.send(user, control.REQUEST(priority=5, user_id=user.uri, indicator=control.NORMAL))

    def take(self, user: Party) -> Frame:
        """Three requests that nobody answers, and then Floor Taken."""
        for _ in range(3):
            self.request(user)
            self.lab.wait(0.03)
        return self.send(user, control.TAKEN(user_id=user.uri, ssrc=self.source(user).ssrc))

    def grant(self, arbitrator: Party, user: Party) -> Frame:
        ssrc = self.source(user).ssrc
        return self.send(arbitrator, control.GRANTED(duration=30, ssrc=ssrc, priority=5, user_id=user.uri))

    def deny(self, arbitrator: Party, user: Party) -> Frame:
        return self.send(arbitrator, control.DENY(cause=1, user_id=user.uri))

    def release(self, user: Party) -> Frame:
        return self.send(user, control.RELEASE(user_id=user.uri, indicator=control.NORMAL))

    def burst(self, user: Party, voice: Voice = 5) -> list[Frame]:
        self.take(user)
        frames = self.talk(user, voice)
        self.release(user)
        return frames


class OffNetworkGroupCall(OffNetworkCall):
    def __init__(self, lab: Lab, group: Group, caller: Party, *members: Party, sdp: Media = _MEDIA) -> None:
        super().__init__(lab, group, sdp)
        address, time = group_address(lab), uint(int(lab.now), 5)
        ports = lab.ports(address)
        self._flows = {user: (Ports.at(user.address, ports.audio.port), ports) for user in (caller, *members)}
        send(lab, caller, address, message(GROUP_PROBE, group.uri))
        lab.wait(0.15)
        send(lab, caller, address,
             message(GROUP_ANNOUNCEMENT, self.call_id, _BASIC_GROUP_CALL, uint(10000, 2), time, time,
                     group.uri, sdp.describe(ports).content.decode(), caller.uri, caller.uri, b"\x80"))
        for user in members:
            send(lab, user, address,
                 message(GROUP_ACCEPT, self.call_id, _BASIC_GROUP_CALL, group.uri, user.uri))


class OffNetworkPrivateCall(OffNetworkCall):
    """`setup` is the frame that carries the PCK."""

    def __init__(self, lab: Lab, caller: Party, callee: Party, sdp: Media = _MEDIA,
                 options: Options = Options()) -> None:
        pck = lab.key(Purpose.PCK)
        super().__init__(lab, pck, sdp)
        self._parties, self.callee = (caller, callee), callee
        near, far = lab.ports(caller.address), lab.ports(callee.address)
        self._flows = {caller: (near, far), callee: (far, near)}
        offer = sdp.describe(near, mikey=lab.i_message(pck, caller, callee, options))
        self.setup = send(lab, caller, callee.address,
                          message(SETUP_REQUEST, self.call_id, _AUTOMATIC, _PRIVATE_CALL, caller.uri,
                                  callee.uri, offer.content.decode()))
        self.setup.mikey = offer.mikey
        self._signal(callee, ACCEPT, sdp.describe(far).content.decode())
        self._signal(caller, ACCEPT_ACK)

    def hang_up(self) -> None:
        for party, kind in zip(self._parties, (RELEASE, RELEASE_ACK)):
            self._signal(party, kind)

    def _signal(self, sender: Party, kind: int, *elements: str) -> None:
        caller, callee = self._parties
        send(self.lab, sender, self._flows[sender][1].audio.address,
             message(kind, self.call_id, caller.uri, callee.uri, *elements))
