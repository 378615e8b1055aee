"""SIP dialogs (RFC 3261) over UDP, TCP, TLS or ESP."""
# SPDX-License-Identifier: GPL-2.0-or-later
from collections.abc import Sequence
from dataclasses import dataclass
from http import HTTPStatus

from . import ip, mime
from .capture import Frame
from .ip import Endpoint
from .keys import Key
from .kms import Kms
from .mime import Part
from .network import Network, Tcp, Tls
from .srtp import Style

_REASONS = {100: "Trying", 180: "Ringing", 183: "Session Progress", 480: "Temporarily Unavailable",
            486: "Busy Here", 487: "Request Terminated", 488: "Not Acceptable Here", 603: "Decline"}


@dataclass(eq=False)
class Party:
    """A user or a server. Without a CSK a user's XML and control are in clear."""
    name: str
    uri: str
    address: str
    kms: Kms
    csk: Key | None = None
    style: Style = Style()
    nat: str | None = None  # the address that the capture shows; the SDP keeps the private one
    sip_name: str = ""  # its From and To, if that is not its URI

    def seen(self, endpoint: Endpoint) -> Endpoint:
        return Endpoint(self.nat, endpoint.port + 20000) if self.nat else endpoint

    @property
    def host(self) -> str:
        return f"[{self.address}]" if ":" in self.address else self.address


class Transport:
    """`kind` is "udp", "tcp", "tls" or "esp", and may change between messages."""

    def __init__(self, net: Network, kind: str = "udp") -> None:
        self.net, self.kind = net, kind
        self.esp = ip.Esp(net.random)
        self._connections: dict[tuple[str, str, str], Tcp] = {}

    def send(self, sender: Party, receiver: Party, message: bytes) -> Frame:
        source, target = (party.seen(Endpoint(party.address, 5060)) for party in (sender, receiver))
        if self.kind == "udp":
            return self.net.udp(source, target, message)
        if self.kind == "esp":
            sealed = self.esp.protect(ip.UDP, ip.udp_segment(source, target, message))
            return self.net.ip(source.address, target.address, ip.ESP, sealed)
        if opened_by_receiver := self._connections.get((self.kind, target.address, source.address)):
            return opened_by_receiver.send(False, message)
        ends = (self.kind, source.address, target.address)
        if ends not in self._connections:
            connect, port = {"tcp": (Tcp, 5060), "tls": (Tls, 5061)}[self.kind]
            self._connections[ends] = connect(self.net, source._replace(port=50600),
                                              target._replace(port=port))
        return self._connections[ends].send(True, message)


def message(start_line: str, headers: Sequence[str], parts: Sequence[Part] = ()) -> Part:
    """A whole SIP message, which can itself be a body."""
    content = mime.body(parts) if parts else Part("", b"")
    head = "".join(line + "\r\n" for line in (start_line, *headers)) + content.headers() * bool(parts)
    wire = f"{head}Content-Length: {len(content.content)}\r\n\r\n".encode() + content.content
    return Part("message/sip", wire, content.mikey, content.plaintexts)


def warning(code: int) -> list[str]:
    """The header of TS 24.379 4.4.2, or none for code 0."""
    return [f'Warning: 399 server.example.org "{code} as the test wants"'] * bool(code)


class Dialog:
    """The messages of one Call-ID. Each takes 5 ms."""

    def __init__(self, transport: Transport, caller: Party, callee: Party) -> None:
        self._transport, self._random = transport, transport.net.random
        self.caller, self.callee = caller, callee
        self.call_id = f"{self._random.getrandbits(64):016x}@example.org"
        self._tags = {party: f";tag={self._random.getrandbits(32):08x}" for party in (caller, callee)}
        self._sequence = {caller: 0, callee: 0}
        self._established = False
        self._request = (caller, "", "")  # the sender, method and branch of the last one

    def request(self, method: str, parts: Sequence[Part] = (), headers: Sequence[str] = (),
                sender: Party | None = None) -> Frame:
        sender = sender or self.caller
        receiver = self._peer(sender)
        self._sequence[sender] += method != "ACK"
        self._request = (sender, method, f"z9hG4bK{self._random.getrandbits(48):012x}")
        target = "sip:" + receiver.uri.rpartition("@")[2] if method == "REGISTER" else receiver.uri
        return self._send(sender, f"{method} {target} SIP/2.0", ["Max-Forwards: 70", *headers], parts)

    def respond(self, status: int = 200, parts: Sequence[Part] = (), headers: Sequence[str] = ()) -> Frame:
        self._established |= status > 100
        reason = _REASONS.get(status) or HTTPStatus(status).phrase
        return self._send(self._peer(self._request[0]), f"SIP/2.0 {status} {reason}", headers, parts)

    def exchange(self, method: str, parts: Sequence[Part] = (), headers: Sequence[str] = (),
                 sender: Party | None = None) -> Frame:
        """A request and its 200. Returns the request."""
        frame = self.request(method, parts, headers, sender)
        self.respond()
        return frame

    def _peer(self, party: Party) -> Party:
        return self.callee if party is self.caller else self.caller

    def _send(self, sender: Party, start_line: str, headers: Sequence[str], parts: Sequence[Part]) -> Frame:
        client, method, branch = self._request
        server, kind = self._peer(client), self._transport.kind
        addressee = client if method == "REGISTER" else server
        common = [f"Via: SIP/2.0/{'UDP' if kind == 'esp' else kind.upper()} {client.host};branch={branch}",
                  f"From: <{client.sip_name or client.uri}>{self._tags[client]}",
                  f"To: <{addressee.sip_name or addressee.uri}>{self._tags[server] * self._established}",
                  f"Call-ID: {self.call_id}", f"CSeq: {self._sequence[client]} {method}"]
        if method in ("INVITE", "REGISTER", "SUBSCRIBE", "NOTIFY", "REFER"):
            common.append(f"Contact: <sip:{sender.name}@{sender.host}>")
        whole = message(start_line, [*common, *headers], parts)
        frame = self._transport.send(sender, self._peer(sender), whole.content)
        frame.mikey, frame.plaintexts = whole.mikey, whole.plaintexts
        self._transport.net.wait(0.005)
        return frame
