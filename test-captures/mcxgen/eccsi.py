"""The KMS's and the signer's side of ECCSI (RFC 6507) on NIST P-256."""
# SPDX-License-Identifier: GPL-2.0-or-later
from hashlib import sha256
from typing import NamedTuple

from .curve import Curve
from .octets import number, uint

CURVE = Curve(0xFFFFFFFF00000001000000000000000000000000FFFFFFFFFFFFFFFFFFFFFFFF,
              0xFFFFFFFF00000000FFFFFFFFFFFFFFFFBCE6FAADA7179E84F3B9CAC2FC632551,
              0x6B17D1F2E12C4247F8BCE6E563A440F277037D812DEB33A0F4A13945D898C296,
              0x4FE342E2FE1A7F9B8EE7EB4A7C0F9E162BCE33576B315ECECBB6406837BF51F5)
SIGNATURE_SIZE = 129


class Signer(NamedTuple):
    ssk: int
    pvt: bytes
    hs: bytes

    def sign(self, message: bytes, ephemeral: int) -> bytes:
        """r || s || PVT (5.2.1)."""
        r = CURVE.multiple(ephemeral)[1:33]
        he = number(sha256(self.hs + r + message).digest())
        s = ephemeral * pow(he + number(r) * self.ssk, -1, CURVE.order) % CURVE.order
        return r + uint(s, 32) + self.pvt


def issue(ksak: int, identifier: bytes, ephemeral: int) -> Signer:
    """The key pair of one identifier (5.1.1)."""
    pvt = CURVE.multiple(ephemeral)
    hs = sha256(CURVE.generator + CURVE.multiple(ksak) + identifier + pvt).digest()
    return Signer((ksak + number(hs) * ephemeral) % CURVE.order, pvt, hs)
