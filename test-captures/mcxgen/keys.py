"""The keys of TS 33.180, what annex F derives from them, and the payloads that a DPCK protects."""
# SPDX-License-Identifier: GPL-2.0-or-later
import hmac
from dataclasses import dataclass
from enum import IntEnum

from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from .octets import counted, derivation_input, number, uint


class Purpose(IntEnum):
    GMK = 0
    PCK = 1
    CSK = 2
    SPK = 3
    MKFC = 4
    MSCCK = 5
    MUSIK = 6


@dataclass(frozen=True)
class Key:
    purpose: Purpose
    id: int
    secret: bytes
    rand: bytes

    @property
    def id_octets(self) -> bytes:
        return uint(self.id, 4)

    def row(self, rand: bool = True) -> str:
        """The key as a row of a key table."""
        return f"{self.purpose.name:5} {self.id:08x} {self.secret.hex()} {self.rand.hex() * rand}".rstrip()

    def guk_id(self, uri: str, form: str = "standard") -> int:
        """The ID of a GMK for one user (F.1.3); any other key's own ID.

        The wrong forms of the User Salt are "unmasked", "terminated" and "no-scheme".
        """
        if self.purpose != Purpose.GMK:
            return self.id
        hashed = {"terminated": uri + "\0", "no-scheme": uri.removeprefix("sip:")}.get(form, uri)
        salt = number(derive(self.secret, 0x50, hashed.encode())[-4:])
        return self.id ^ (salt if form == "unmasked" else salt & 0x0FFFFFFF)

    def dpck(self, key_id: int, size: int | None = None) -> bytes:
        """F.1.5."""
        return derive(self.secret, 0x53, uint(key_id, 4))[-(size or len(self.secret)):]

    def seal(self, plaintext: bytes, iv: bytes, time: int, *, message_type: int, key_id: int | None = None,
             iei: int = 0x78, size: int | None = None, signalling_algorithm: bool = False,
             sequence: int = 0) -> bytes:
        """A protected payload (8.5.4), which holds key parameters or an MCData message."""
        key_id = self.id if key_id is None else key_id
        dpck = self.dpck(key_id, size)
        algorithms = uint(len(dpck) // 16, 1) * (1 + signalling_algorithm)
        header = (uint(message_type, 1) + uint(time, 5) + bytes(4) + uint(sequence, 1) + algorithms + iv
                  + uint(key_id, 4))
        return header + uint(iei, 1) + counted(AESGCM(dpck).encrypt(iv, plaintext, header))


def derive(secret: bytes, code: int, *parameters: bytes) -> bytes:
    """The KDF of F.1."""
    return hmac.digest(secret, derivation_input(code, *parameters), "sha256")


def xml_keys(secret: bytes, key_id: bytes, uri: str) -> tuple[bytes, bytes]:
    """The keys for confidentiality and integrity (F.1.4)."""
    size, user = len(secret), uri.encode()
    return derive(secret, 0x51, user, key_id)[-size:], derive(secret, 0x52, user, key_id)[-size:]
