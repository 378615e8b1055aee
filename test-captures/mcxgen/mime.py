"""Bodies of SIP messages, with a record of the secrets inside them."""
# SPDX-License-Identifier: GPL-2.0-or-later
import base64
from collections.abc import Sequence
from typing import NamedTuple
from zlib import crc32

from .mikey import IMessage


class Part(NamedTuple):
    type: str
    content: bytes
    mikey: Sequence[IMessage] = ()
    plaintexts: Sequence[str] = ()
    content_id: str = ""
    is_base64: bool = False

    def headers(self) -> str:
        content_id = f"Content-ID: <{self.content_id}>\r\n" if self.content_id else ""
        encoding = "Content-Transfer-Encoding: base64\r\n" * self.is_base64
        return f"Content-Type: {self.type}\r\n{content_id}{encoding}"

    def in_base64(self) -> "Part":
        return self._replace(content=base64.encodebytes(self.content).replace(b"\n", b"\r\n"), is_base64=True)


def body(parts: Sequence[Part]) -> Part:
    """The only part, or all of them as multipart/mixed."""
    if len(parts) == 1:
        return parts[0]
    boundary = f"part-{crc32(b''.join(part.content for part in parts)):08x}"
    content = b"".join(f"--{boundary}\r\n{part.headers()}\r\n".encode() + part.content + b"\r\n"
                       for part in parts)
    return Part(f"multipart/mixed;boundary={boundary}", content + f"--{boundary}--\r\n".encode(),
                [message for part in parts for message in part.mikey],
                [text for part in parts for text in part.plaintexts])


def mikey_part(message: IMessage, coding: str = "base64") -> Part:
    """`coding` is "binary", "base64", "folded", "prefixed" or "hex"."""
    text = base64.b64encode(message.wire)
    content = {"binary": message.wire, "base64": text, "prefixed": b"mikey " + text,
               "folded": base64.encodebytes(message.wire).replace(b"\n", b"\r\n"),
               "hex": message.wire.hex().encode()}[coding]
    return Part("application/mikey", content, [message])
