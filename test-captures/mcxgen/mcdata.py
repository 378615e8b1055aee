"""MCData short data messages (TS 24.282 clause 15) and their protection (TS 33.180 8.5)."""
# SPDX-License-Identifier: GPL-2.0-or-later
from . import bodies, mime, monp
from .capture import Frame
from .keys import Key, Purpose
from .lab import Group, Lab
from .mime import Part
from .octets import counted, uint
from .sip import Party

SIGNALLING, FILE_SIGNALLING, DATA_PAYLOAD, NOTIFICATION, FILE_NOTIFICATION, OFF_NETWORK = 1, 2, 3, 5, 6, 7
PROTECTED, AUTHENTICATED = 0x40, 0x80
UNDELIVERED, DELIVERED, READ, DOWNLOAD_COMPLETED = 1, 2, 3, 3
_TEXT, _FILE_URL, _ASK_DELIVERY = b"\1", b"\4", b"\x81"


def _text_element(text: str) -> bytes:
    return b"\x78" + counted(_TEXT + text.encode())


def data_payload(*texts: str) -> bytes:
    return bytes([DATA_PAYLOAD, len(texts)]) + b"".join(map(_text_element, texts))


def protected(lab: Lab, key: Key | None, message: bytes) -> bytes:
    if not key:
        return message
    return key.seal(message, lab.random.randbytes(16), int(lab.now), message_type=message[0] | PROTECTED)


def authenticated(lab: Lab, signer: Party, message: bytes) -> bytes:
    """8.5.5 assigns no IEIs, so those here are only one choice."""
    uid = signer.kms.uid(signer.uri, lab.now)
    signing_data = b"\x73" + counted(uid, 1) + b"\x74" + counted(signer.kms.uri, 1)
    signed = (bytes([message[0] | AUTHENTICATED, 0x71]) + counted(message) + b"\1\x72" + counted(signing_data)
              + b"\x75" + uint(129, 2))
    return signed + signer.kms.sign(uid, signed)


def part(kind: str, content: bytes) -> Part:
    """`kind` is "signalling" or "payload"."""
    return Part(f"application/vnd.3gpp.mcdata-{kind}", content)


class Conversation:
    """Signalling goes under each user's CSK, and text end to end under a GMK or a new PCK."""

    def __init__(self, lab: Lab) -> None:
        self.lab = lab
        self._id, self._last_message = lab.random.randbytes(16), bytes(16)

    def to_group(self, sender: Party, group: Group, text: str, *members: Party) -> list[Frame]:
        payload = part("payload", protected(self.lab, group.gmk, data_payload(text)))
        return self._relay(sender, group.uri, members, self.signalling(), [payload])

    def to_user(self, sender: Party, recipient: Party, text: str) -> list[Frame]:
        """Asks for a report of delivery: see `confirm`."""
        lab, pck = self.lab, self.lab.key(Purpose.PCK)
        parts = [mime.mikey_part(lab.i_message(pck, sender, recipient)),
                 part("payload", protected(lab, pck, data_payload(text)))]
        return self._relay(sender, recipient.uri, (recipient,), self.signalling() + _ASK_DELIVERY, parts)

    def offer(self, sender: Party, recipient: Party, url: str, name: str) -> list[Frame]:
        """A file that waits on the server."""
        elements = b"\x78" + counted(_FILE_URL + url.encode()) + b"\x79" + counted(f'name:"{name}"')
        return self._relay(sender, recipient.uri, (recipient,), self.signalling(FILE_SIGNALLING) + elements,
                           [])

    def confirm(self, recipient: Party, sender: Party, disposition: int = DELIVERED,
                kind: int = NOTIFICATION) -> list[Frame]:
        notification = bytes([kind, disposition]) + self._time() + self._id + self._last_message
        return self._relay(recipient, sender.uri, (sender,), notification, [])

    def off_network(self, sender: Party, group: Group, text: str) -> Frame:
        lab = self.lab
        message = (uint(OFF_NETWORK, 1) + self._time() + b"\1" + self._id + lab.random.randbytes(16)
                   + counted(sender.uri) + b"\x7b" + counted(group.uri) + _text_element(text))
        return monp.send(lab, sender, monp.group_address(lab),
                         monp.message(monp.MCDATA_CARRIER, protected(lab, group.gmk, message)))

    def _time(self) -> bytes:
        return uint(int(self.lab.now), 5)

    def signalling(self, kind: int = SIGNALLING) -> bytes:
        """Starts a new message."""
        self._last_message = self.lab.random.randbytes(16)
        return uint(kind, 1) + self._time() + self._id + self._last_message

    def _relay(self, sender: Party, target: str, recipients: tuple[Party, ...], signalling: bytes,
               end_to_end: list[Part]) -> list[Frame]:
        lab, frames = self.lab, []
        for user in (sender, *recipients):
            protector = lab.protector(user)
            parts = [bodies.info(protector, "mcdata", request_uri=target, calling_user_id=sender.uri),
                     part("signalling", protected(lab, user.csk, signalling)), *end_to_end]
            ends = (user, lab.server) if user is sender else (lab.server, user)
            frames.append(lab.message(*ends, *bodies.signed(protector, parts, "mcdata")))
        return frames
