"""Media plane control messages (TS 24.380 clause 8, TS 24.581 clause 9)."""
# SPDX-License-Identifier: GPL-2.0-or-later
import ipaddress
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from .octets import counted, padded, uint

# Bits of the Floor Indicator
NORMAL, BROADCAST, SYSTEM, EMERGENCY, PERIL, QUEUEING, DUAL_FLOOR, TEMPORARY, MULTI_TALKER = (
    0x8000 >> bit for bit in range(9))


def field(field_id: int, value: bytes | str) -> bytes:
    return padded(uint(field_id, 1) + counted(value, 2 if field_id >= 192 else 1))


def _u16(value: int) -> bytes:
    return uint(value, 2)


def _high_octet(value: int) -> bytes:
    return bytes([value, 0])


def _ssrc(value: int) -> bytes:
    return uint(value, 4) + bytes(2)


def _uris(values: list[str]) -> bytes:
    return uint(len(values), 1) + b"".join(counted(value, 1) for value in values)


Layout = dict[str, tuple[int, Callable[[Any], bytes]]]
_COMMON: Layout = {
    "priority": (0, _high_octet), "duration": (1, _u16), "cause": (2, _u16), "queue_info": (3, bytes),
    "granted_party": (4, str.encode), "permission": (5, _u16), "user_id": (6, str.encode),
    "queue_size": (7, _u16), "sequence": (8, _u16), "queued_user_id": (9, str.encode), "source": (10, _u16),
    "message_type": (12, _high_octet), "indicator": (13, _u16), "ssrc": (14, _ssrc)}
_FLOOR: Layout = {
    **_COMMON, "granted_users": (15, _uris), "functional_alias": (17, str.encode), "location": (19, bytes),
    "ssrcs": (16, lambda values: _high_octet(len(values)) + b"".join(uint(value, 4) for value in values))}
_TRANSMISSION: Layout = {
    **_COMMON, "result": (15, _u16), "message_name": (16, lambda name: str.encode(name) + bytes(2)),
    "reception_mode": (22, _u16), "video_ssrc": (23, _ssrc)}
_SESSION: Layout = {
    "media_streams": (0, bytes), "session": (1, lambda pair: uint(pair[0], 1) + str.encode(pair[1])),
    "group": (3, str.encode), "answer_state": (4, _u16), "inviting_user": (5, str.encode),
    "reason": (6, _u16), "i_message": (192, bytes)}
_BEARER: Layout = {"subchannel": (0, bytes), "tmgi": (1, bytes), "group": (2, str.encode)}
_LAYOUTS = {"MCPT": _FLOOR, "MCPC": _SESSION, "MCMC": _BEARER, "MCV3": _BEARER,
            "MCV0": _TRANSMISSION, "MCV1": _TRANSMISSION, "MCV2": _TRANSMISSION}


@dataclass(frozen=True)
class Message:
    """Calling a message adds fields: `GRANTED(duration=30, ack=True)`, or `GRANTED(field(99, b"x"))`."""
    name: str
    subtype: int
    body: bytes = b""
    ack: bool = False

    def __call__(self, *raw: bytes, ack: bool = False, **values: object) -> "Message":
        """A value of None leaves its field out."""
        body = self.body
        for name, value in values.items():
            field_id, encode = _LAYOUTS[self.name][name]
            if value is not None:
                body += field(field_id, encode(value))
        return replace(self, body=body + b"".join(raw), ack=ack or self.ack)

    def encode(self, ssrc: int) -> bytes:
        return (bytes([0x80 | self.ack << 4 | self.subtype, 204]) + uint(2 + len(self.body) // 4, 2)
                + uint(ssrc, 4) + self.name.encode() + self.body)


def subchannel(address: str, media_port: int, floor_port: int | None) -> bytes:
    """An MBMS Subchannel (TS 24.380 8.4.3.3) for m-lines 1 and 2. Without a floor port, one port has both."""
    host = ipaddress.ip_address(address)
    ports = (uint(floor_port, 4) if floor_port else b"") + uint(media_port, 4)
    return bytes([0x12 if floor_port else 0x10, (host.version == 6) << 4]) + ports + host.packed


REQUEST, GRANTED, TAKEN, DENY, RELEASE, IDLE, REVOKE = (Message("MCPT", subtype) for subtype in range(7))
QUEUE_POSITION_REQUEST, QUEUE_POSITION_INFO, ACK, RELEASE_MULTI_TALKER = (
    Message("MCPT", subtype) for subtype in (8, 9, 10, 15))
CONNECT, DISCONNECT, ACKNOWLEDGE = (Message("MCPC", subtype) for subtype in range(3))
MAP_GROUP, UNMAP_GROUP = Message("MCMC", 0), Message("MCMC", 1)
TRANSMISSION_REQUEST, RECEIVE_REQUEST = Message("MCV0", 0), Message("MCV0", 4)
TRANSMISSION_GRANTED, TRANSMISSION_NOTIFICATION, RECEIVE_RESPONSE, END_NOTIFY, TRANSMISSION_IDLE = (
    Message("MCV1", subtype) for subtype in (0, 6, 7, 14, 15))
END_REQUEST, END_RESPONSE = Message("MCV2", 0), Message("MCV2", 1)
