"""Calls through a server, captured at that server so that every leg is seen."""
# SPDX-License-Identifier: GPL-2.0-or-later
from collections.abc import Sequence
from dataclasses import dataclass

from . import bodies, control, media, mime
from .capture import Frame
from .control import Message
from .ip import Endpoint
from .keys import Key, Purpose
from .lab import Group, Lab
from .media import Source
from .mikey import IMessage, Options
from .mime import Part
from .sdp import Media, Ports
from .sip import Dialog, Party, warning
from .speech import Speech
from .srtp import Protected, Style

Voice = int | Speech | Sequence[bytes]  # so many frames of noise, speech, or AMR-WB frames


class Talk:
    """What all calls share: each user's RTP stream, and how it is protected."""

    def __init__(self, lab: Lab, sdp: Media, keyed_by: Group | Key | None) -> None:
        self.lab, self.sdp = lab, sdp
        self.keyed_by = keyed_by  # None sends media in clear
        self.callee: Party | None = None
        self._sources: dict[tuple[Party, int], Source] = {}
        self._last_sent: dict[Party, float] = {}

    @property
    def key(self) -> Key | None:
        return self.keyed_by.gmk if isinstance(self.keyed_by, Group) else self.keyed_by

    def source(self, user: Party, payload_type: int = media.AUDIO_TYPE) -> Source:
        """The user's stream. Set its `index` or `ssrc` to choose those of the next packet."""
        if (user, payload_type) not in self._sources:
            bits = self.lab.random.getrandbits
            self._sources[user, payload_type] = Source(bits(32), bits(14), bits(24), payload_type)
        return self._sources[user, payload_type]

    def protect(self, user: Party, packet: bytes, roc: int | None,
                style: Style | None = None) -> Protected | bytes:
        """RTP, or RTCP if there is no ROC, under the call's key."""
        if not self.key:
            return packet
        sender = self.lab.sender(self.key, user.uri, style or user.style, video=self.sdp.video,
                                 callee=user is self.callee)
        return sender.rtcp(packet) if roc is None else sender.rtp(packet, roc)

    def talk(self, user: Party, voice: Voice = 5, style: Style | None = None, frames_per_packet: int = 1,
             relay: bool = True) -> list[Frame]:
        """Sends voice in real time, whoever has the floor. Returns the frames that the talker sent."""
        if isinstance(voice, int):
            voice = [media.noise_frame(self.lab.random) for _ in range(voice)]
        frames, source, sent = voice.frames if isinstance(voice, Speech) else voice, self.source(user), []
        pause = self.lab.now - self._last_sent.get(user, self.lab.now)
        resumed = user not in self._last_sent or pause >= media.FRAME_SECONDS
        source.timestamp += round(pause / media.FRAME_SECONDS) * media.FRAME_SAMPLES
        for start in range(0, len(frames), frames_per_packet):
            chosen = frames[start:start + frames_per_packet]
            packet, roc = source.next(media.amr_payload(chosen, self.sdp.octet_aligned),
                                      resumed and not start, media.FRAME_SAMPLES * len(chosen))
            with self.lab.net.meanwhile():
                sent.append(self.send_media(user, self.protect(user, packet, roc, style), relay))
            self.lab.wait(media.FRAME_SECONDS * len(chosen))
        self._last_sent[user] = self.lab.now
        return sent

    def send_media(self, user: Party, packet: Protected | bytes, relay: bool = True,
                   port: str = "audio") -> Frame:
        """Sends any octets from the user's port of that name."""
        raise NotImplementedError


@dataclass
class Leg:
    """A user's session with the server."""
    user: Party
    dialog: Dialog
    near: Ports
    far: Ports
    ssrc: int  # in the user's control messages
    invite: Frame | None = None

    def ends(self, port: str) -> tuple[Endpoint, Endpoint]:
        """The user's and the server's end of a flow, as the capture shows them."""
        return self.user.seen(getattr(self.near, port)), getattr(self.far, port)


class Call(Talk):
    """Floor control is scripted: nothing is sent unless a method says so. Each message takes 10 ms."""

    def __init__(self, lab: Lab, keyed_by: Group | Key | None, sdp: Media = Media()) -> None:
        super().__init__(lab, sdp, keyed_by)
        self.legs: dict[Party, Leg] = {}
        self.server_ssrc = lab.random.getrandbits(32)
        self.indicator = control.NORMAL | (0 if sdp.video else control.QUEUEING)
        self.sequence = 0

    # SIP

    def add_leg(self, user: Party, outgoing: bool = True) -> Leg:
        """A leg without any SIP, as when the capture starts in mid-call."""
        lab = self.lab
        dialog = lab.dialog(user, lab.server) if outgoing else lab.dialog(lab.server, user)
        self.legs[user] = Leg(user, dialog, lab.ports(user.address), lab.ports(lab.server.address),
                              self.source(user).ssrc)
        return self.legs[user]

    def invite(self, user: Party, outgoing: bool = True, parts: Sequence[Part] = (),
               mikey: IMessage | None = None) -> Leg:
        """The user's INVITE, or the server's to the user. `answer` completes it."""
        leg, service = self.add_leg(user, outgoing), self.sdp.service
        parameters = self.sdp.offer if outgoing else Media().offer
        offer = self.sdp.describe(leg.near if outgoing else leg.far, parameters, mikey)
        leg.invite = leg.dialog.request("INVITE",
                                        bodies.signed(self.lab.protector(user), [offer, *parts], service),
                                        [f"P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.{service}"])
        return leg

    def answer(self, user: Party, status: int = 200, mikey: IMessage | None = None, code: int = 0) -> Frame:
        """The final response and its ACK. A refusal ends the leg, and may have a Warning code."""
        leg = self.legs[user]
        outgoing = leg.dialog.caller is user
        ports, parameters = (leg.far, self.sdp.answer) if outgoing else (leg.near, Media().answer)
        parts = [self.sdp.describe(ports, parameters, mikey)] if status == 200 else []
        frame = leg.dialog.respond(status, parts, warning(code))
        leg.dialog.request("ACK")
        if status != 200:
            del self.legs[user]
        return frame

    def hang_up(self, *users: Party) -> None:
        """These users leave. By default the first one does, and the server ends the other legs."""
        for place, user in enumerate(users or list(self.legs)):
            self.legs.pop(user).dialog.exchange("BYE", sender=user if users or not place else self.lab.server)

    # Any packet

    def send_media(self, user: Party, packet: Protected | bytes, relay: bool = True,
                   port: str = "audio") -> Frame:
        frame = self.lab.net.udp(*self.legs[user].ends(port), packet)
        for other in self.others(user) if relay else []:
            near, far = self.legs[other].ends(port)
            self.lab.net.udp(far, near, packet)
        return frame

    def send(self, user: Party, message: Message | bytes, style: Style | None = None,
             port: str = "control") -> Frame:
        """From the user to the server, under the user's CSK. Octets are a whole plain RTCP packet."""
        leg = self.legs[user]
        return self._control(leg, *leg.ends(port), leg.ssrc, message, style or user.style)

    def tell(self, user: Party, message: Message | bytes, style: Style | None = None) -> Frame:
        """From the server to the user."""
        near, far = self.legs[user].ends("control")
        return self._control(self.legs[user], far, near, self.server_ssrc, message,
                             style or self.lab.server.style)

    def report(self, user: Party) -> Frame:
        return self.send(user, self.source(user).report(self.lab.now, user.name), port="rtcp")

    def others(self, user: Party | None) -> list[Party]:
        return [other for other in self.legs if other is not user]

    def announce(self, message: Message, but: Party | None = None) -> list[Frame]:
        """To all but one, with the next message sequence number."""
        numbered = self._numbered(message)
        return [self.tell(user, numbered) for user in self.others(but)]

    def _numbered(self, message: Message) -> Message:
        self.sequence = (self.sequence + 1) % 65536
        return message(sequence=self.sequence, indicator=self.indicator)

    def _control(self, leg: Leg, source: Endpoint, target: Endpoint, ssrc: int, message: Message | bytes,
                 style: Style) -> Frame:
        packet, csk = message if isinstance(message, bytes) else message.encode(ssrc), leg.user.csk
        sender = self.lab.sender(csk, style=style, video=self.sdp.video) if csk else None
        frame = self.lab.net.udp(source, target, sender.rtcp(packet) if sender else packet)
        self.lab.wait(0.01)
        return frame

    # Floor control

    def request(self, user: Party, priority: int = 5) -> Frame:
        return self.send(user, control.REQUEST(priority=priority, indicator=self.indicator))

    def grant(self, user: Party, ack: bool = False, duration: int = 30) -> Frame:
        """Floor Granted, and Floor Taken to the others. `ack` only sets the bit: see `acknowledge`."""
        ssrc = self.source(user).ssrc
        frame = self.tell(user, control.GRANTED(duration=duration, ssrc=ssrc, priority=5,
                                                indicator=self.indicator, ack=ack))
        self.announce(control.TAKEN(granted_party=user.uri, permission=1, ssrc=ssrc), but=user)
        return frame

    def deny(self, user: Party, cause: int = 1) -> Frame:
        return self.tell(user, control.DENY(cause=cause, indicator=self.indicator))

    def queue(self, user: Party, position: int = 1) -> Frame:
        return self.tell(user,
                         control.QUEUE_POSITION_INFO(queue_info=(position, 5), indicator=self.indicator))

    def revoke(self, user: Party, cause: int = 4) -> Frame:
        return self.tell(user, control.REVOKE(cause=cause, indicator=self.indicator))

    def release(self, user: Party, ack: bool = False) -> Frame:
        return self.send(user, control.RELEASE(indicator=self.indicator, ack=ack))

    def idle(self) -> list[Frame]:
        return self.announce(control.IDLE)

    def acknowledge(self, user: Party, message: Message, by_server: bool = False) -> Frame:
        ack = control.ACK(source=2 if by_server else 0, message_type=message.subtype)
        return self.tell(user, ack) if by_server else self.send(user, ack)

    def burst(self, user: Party, voice: Voice = 5, access_time: float = 0.04) -> list[Frame]:
        """Request, grant, talk, release, idle. Returns the talker's RTP frames."""
        with self.lab.net.meanwhile():
            self.request(user)
        self.lab.wait(access_time)
        self.grant(user)
        frames = self.talk(user, voice)
        self.release(user)
        self.idle()
        return frames


def group_call(lab: Lab, group: Group, caller: Party, *members: Party, sdp: Media = Media()) -> Call:
    """A prearranged group call, set up and with the floor free."""
    call = Call(lab, group, sdp)
    set_up_group(call, group, caller, members)
    return call


def set_up_group(call: Call, group: Group, caller: Party, members: Sequence[Party]) -> None:
    protector, service = call.lab.protector, call.sdp.service
    call.invite(caller, parts=[bodies.info(protector(caller), service, "prearranged", request_uri=group.uri)])
    for member in members:
        info = bodies.info(protector(member), service, "prearranged", request_uri=member.uri,
                           calling_user_id=caller.uri, calling_group_id=group.uri)
        call.invite(member, False, [info])
        call.answer(member)
    call.answer(caller)


def private_call(lab: Lab, caller: Party, callee: Party, sdp: Media = Media(), options: Options = Options(),
                 pck: Key | None = None) -> Call:
    """A private call whose PCK travels in the SDP offer."""
    pck = pck or lab.key(Purpose.PCK)
    call, mikey = Call(lab, pck, sdp), lab.i_message(pck, caller, callee, options)
    call.callee = callee
    call.invite(caller, True, [bodies.info(lab.protector(caller), sdp.service, "private"),
                               bodies.resource_list(lab.protector(caller), callee.uri)], mikey)
    info = bodies.info(lab.protector(callee), sdp.service, "private", request_uri=callee.uri,
                       calling_user_id=caller.uri)
    call.invite(callee, False, [info], mikey)
    call.answer(callee)
    call.answer(caller)
    return call


class PreEstablished(Call):
    """Sessions that are set up in advance, and then carry one call after another (TS 24.380 clause 9)."""

    def __init__(self, lab: Lab, *users: Party, sdp: Media = Media()) -> None:
        super().__init__(lab, None, sdp)
        self._session = (0, "")
        for user in users:
            self.invite(user)
            self.answer(user)

    def connect_private(self, caller: Party, callee: Party, options: Options = Options()) -> tuple[Frame,
                                                                                                   Frame]:
        """Returns the two frames that carry the PCK: the caller's REFER and the callee's Connect."""
        lab, pck = self.lab, self.lab.key(Purpose.PCK)
        self.keyed_by, self.callee, mikey = pck, callee, lab.i_message(pck, caller, callee, options)
        inner = mime.body([self.sdp.describe(self.legs[caller].near, self.sdp.offer, mikey),
                           bodies.info(None, session_type="private")])
        refer = self._refer(caller, bodies.uri_with_body(callee.uri, inner), [mikey], session_type=1)
        connect = self._connect(callee, control.CONNECT(inviting_user=caller.uri, i_message=mikey.wire))
        connect.mikey = [mikey]
        self._connect(caller, control.CONNECT(answer_state=1))
        return refer, connect

    def connect_group(self, group: Group, caller: Party) -> None:
        self.keyed_by, self.callee = group, None
        self._refer(caller, bodies.uri_with_body(group.uri, bodies.info(None, session_type="prearranged")),
                    [], 3)
        for member in self.others(caller):
            self._connect(member, control.CONNECT(group=group.uri, inviting_user=caller.uri))
        self._connect(caller, control.CONNECT(group=group.uri, answer_state=1))

    def disconnect(self) -> None:
        for user in self.legs:
            self.tell(user, control.DISCONNECT(session=self._session, ack=True))
            self.send(user, control.ACKNOWLEDGE(reason=0))

    def _refer(self, caller: Party, uri: str, mikey: list[IMessage], session_type: int) -> Frame:
        lab = self.lab
        self._session = (session_type, f"sip:session-{lab.random.getrandbits(24):06x}@example.org")
        entries = bodies.resource_list(None, uri)._replace(mikey=mikey, content_id="list@example.org")
        parts = bodies.signed(lab.protector(caller), [entries])
        headers = [f"Refer-To: <cid:{parts[0].content_id}>", "Refer-Sub: false",
                   f"Target-Dialog: {self.legs[caller].dialog.call_id}"]
        return lab.dialog(caller, lab.server).exchange("REFER", parts, headers)

    def _connect(self, user: Party, connect: Message) -> Frame:
        frame = self.tell(user, connect(session=self._session, media_streams=(1, 2), ack=True))
        self.send(user, control.ACKNOWLEDGE(reason=0))
        return frame
