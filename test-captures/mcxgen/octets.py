"""Big-endian integers, length prefixes and the few helpers that every layout needs."""
# SPDX-License-Identifier: GPL-2.0-or-later
import base64


def uint(value: int, size: int) -> bytes:
    return value.to_bytes(size, "big")


def number(octets: bytes) -> int:
    return int.from_bytes(octets, "big")


def counted(value: bytes | str, size: int = 2) -> bytes:
    """The length in `size` octets, then the value."""
    octets = value.encode() if isinstance(value, str) else value
    return uint(len(octets), size) + octets


def derivation_input(code: int, *parameters: bytes) -> bytes:
    """S of TS 33.220 B.2, in which each length follows its parameter."""
    return uint(code, 1) + b"".join(value + uint(len(value), 2) for value in parameters)


def padded(octets: bytes) -> bytes:
    return octets + bytes(-len(octets) % 4)


def flipped(octets: bytes, position: int = -1) -> bytes:
    """The same octets with the lowest bit of one of them changed."""
    changed = bytearray(octets)
    changed[position] ^= 1
    return bytes(changed)


def b64(octets: bytes) -> str:
    return base64.b64encode(octets).decode()
