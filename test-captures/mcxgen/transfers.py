"""MCData by MSRP (TS 24.582 clauses 6 and 7, RFC 4975) and by HTTP (TS 24.282 10.2)."""
# SPDX-License-Identifier: GPL-2.0-or-later
from collections.abc import Sequence

from . import bodies, mime, sdp
from .capture import Frame
from .ip import Endpoint
from .keys import Key
from .lab import Lab
from .mime import Part
from .network import Tcp, Tls
from .octets import uint
from .sip import Party, message

_PROTECTED_FILE, _PAYLOAD_SIZE = 0x42, 60000


def file_part(lab: Lab, key: Key | None, content: bytes, kind: str = "vnd.3gpp.mcdata-file") -> Part:
    """Protected as OpenMCX does: its length and the file, as a series of payloads."""
    if key:
        plain = uint(len(content), 8) + content
        content = b"".join(key.seal(plain[start:start + _PAYLOAD_SIZE], lab.random.randbytes(16),
                                    int(lab.now), message_type=_PROTECTED_FILE,
                                    sequence=start // _PAYLOAD_SIZE % 256)
                           for start in range(0, len(plain), _PAYLOAD_SIZE))
    return Part(f"application/{kind}", content)


class MsrpLeg:
    """A session between a user and the server. The user opens the connection."""

    def __init__(self, lab: Lab, user: Party, port: int = 2855, tls: bool = False) -> None:
        self.lab, self.user, self._tls = lab, user, tls
        self._ends = {user: lab.ports(user.address).audio, lab.server: Endpoint(lab.server.address, port)}
        self._paths = {party: f"msrp://{party.host}:{end.port}/{self._token()};tcp"
                       for party, end in self._ends.items()}
        self._connection: Tcp | None = None

    def set_up(self, caller: Party, target: str, request_type: str, parts: Sequence[Part] = (),
               file_name: str = "") -> Frame:
        """The server calls unless the user is the caller. `target` is a group or a user."""
        lab = self.lab
        ends = (self.user, lab.server) if caller is self.user else (lab.server, self.user)
        names = {"request_uri": target}
        if caller is not self.user:
            names = {"request_uri": self.user.uri, "calling_user_id": caller.uri}
            names.update({"calling_group_id": target} if "group" in request_type else {})
        info = bodies.info(lab.protector(self.user), "mcdata", "", (), request_type=request_type, **names)
        self.dialog = lab.dialog(*ends)
        invite = self.dialog.request("INVITE", [self._describe(ends[0], file_name), info, *parts])
        self.dialog.respond(200, [self._describe(ends[1], file_name)])
        self.dialog.request("ACK")
        return invite

    def chunks(self, sender: Party, content: Part, size: int = 2048, total: bool = True,
               longest_told: int = 2048) -> list[bytes]:
        """Without `total` the ranges end in */*. A chunk above `longest_told` does not tell its end."""
        message_id, whole, made = self._token(), len(content.content), []
        for start in range(0, max(whole, 1), size):
            piece = content.content[start:start + size]
            end = start + len(piece) if len(piece) <= longest_told and total else "*"
            headers = (f"Message-ID: {message_id}\r\n"
                       f"Byte-Range: {start + 1}-{end}/{whole if total else '*'}\r\n").encode()
            body = f"Content-Type: {content.type}\r\n\r\n".encode() + piece + b"\r\n" if piece else b""
            flag = "$" if start + size >= whole else "+"
            made.append(self._unit(sender, self._token(), "SEND", headers + body, flag))
        return made

    def answer(self, sender: Party, chunk: bytes, status: int = 200) -> bytes:
        """The other side's answer to the sender's chunk."""
        return self._unit(self._peer(sender), chunk.split()[1].decode(), f"{status} Done", b"", "$")

    def write(self, sender: Party, octets: bytes) -> Frame:
        if not self._connection:
            client, server = self._ends.values()
            self._connection = (Tls if self._tls else Tcp)(self.lab.net, client, server)
        self.lab.wait(0.005)
        return [self._connection.send(sender is self.user, octets[start:start + 16000])
                for start in range(0, len(octets), 16000)][-1]

    def send(self, sender: Party, content: Part, size: int = 2048, status: int = 200) -> Frame:
        """Returns the frame that completes the message. `status` answers its last chunk; 0 for none."""
        chunks = self.chunks(sender, content, size)
        for chunk in chunks:
            frame = self.write(sender, chunk)
            if answer := status if chunk is chunks[-1] else 200:
                self.write(self._peer(sender), self.answer(sender, chunk, answer))
        return frame

    def _peer(self, party: Party) -> Party:
        return self.lab.server if party is self.user else self.user

    def _token(self) -> str:
        return f"{self.lab.random.getrandbits(48):012x}"

    def _unit(self, sender: Party, transaction: str, start: str, content: bytes, flag: str) -> bytes:
        head = (f"MSRP {transaction} {start}\r\nTo-Path: {self._paths[self._peer(sender)]}\r\n"
                f"From-Path: {self._paths[sender]}\r\n")
        return head.encode() + content + f"-------{transaction}{flag}\r\n".encode()

    def _describe(self, party: Party, file_name: str) -> Part:
        lines = [f"m=message {self._ends[party].port} TCP/{'TLS/' * self._tls}MSRP *",
                 f"a=path:{self._paths[party]}", f"a=setup:{'active' if party is self.user else 'passive'}"]
        selector = [f'a=file-selector:name:"{file_name}"'] * bool(file_name)
        return sdp.description(party.address, lines + selector)


class FileServer:
    """The media storage function."""

    def __init__(self, lab: Lab) -> None:
        self.lab, self._files = lab, dict[str, Part]()

    def upload(self, user: Party, file: Part, status: int = 201) -> str:
        """Returns its URL."""
        url = f"http://files.example.org/mcdata/{self.lab.random.getrandbits(48):012x}"
        self._files[url] = file._replace(type="application/octet-stream")
        info = bodies.info(None, "mcdata", request_type="one-to-one-fd", calling_user_id=user.uri)
        self._exchange(user, "POST /mcdata", [mime.body([info, self._files[url]])], status,
                       [f"Location: {url}"] * (status == 201), [])
        return url

    def download(self, user: Party, url: str, status: int = 200) -> Frame:
        return self._exchange(user, "GET /" + url.split("/", 3)[3], [], status, [],
                              [self._files[url]] * (status == 200))

    def _exchange(self, user: Party, request: str, sent: list[Part], status: int, headers: list[str],
                  received: list[Part]) -> Frame:
        lab = self.lab
        server = Endpoint(lab.address("172.16.0.2", "2001:db8:1::2"), 80)
        connection = Tcp(lab.net, lab.ports(user.address).audio, server)
        connection.send(True, message(f"{request} HTTP/1.1", ["Host: files.example.org"], sent).content)
        return connection.send(False, message(f"HTTP/1.1 {status} Done", headers, received).content)
