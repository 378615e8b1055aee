"""IPv4, IPv6, UDP, TCP and ICMP packets, and the tunnels that carry them."""
# SPDX-License-Identifier: GPL-2.0-or-later
import hmac
import ipaddress
import struct
from collections.abc import Callable
from functools import cache
from random import Random
from typing import NamedTuple

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from .octets import number, uint

ICMP, TCP, UDP, FRAGMENT, ESP, ICMP6 = 1, 6, 17, 44, 50, 58
Tunnel = Callable[[bytes], bytes]


class Endpoint(NamedTuple):
    address: str
    port: int


@cache
def _packed(address: str) -> bytes:
    return ipaddress.ip_address(address).packed


def _checksum(octets: bytes) -> bytes:
    """RFC 1071. A sum of 16-bit words with end-around carry is the remainder modulo 2^16 - 1."""
    return uint(0xFFFF - (number(octets) << 8 * (len(octets) % 2)) % 0xFFFF, 2)


def _summed(source: str, target: str, protocol: int, segment: bytes, at: int) -> bytes:
    pseudo_header = _packed(source) + _packed(target) + struct.pack("!HH", protocol, len(segment))
    return segment[:at] + _checksum(pseudo_header + segment) + segment[at + 2:]


def packet(source: str, target: str, protocol: int, payload: bytes, fragment: bytes = b"\0\0\x40\0") -> bytes:
    """`fragment` holds the identification, flags and offset of IPv4."""
    addresses = _packed(source) + _packed(target)
    if ":" in source:
        return struct.pack("!IHBB", 6 << 28, len(payload), protocol, 64) + addresses + payload
    start = struct.pack("!HH4sBB", 0x4500, 20 + len(payload), fragment, 64, protocol)
    return start + _checksum(start + addresses) + addresses + payload


def fragments(source: str, target: str, protocol: int, payload: bytes, mtu: int,
              identity: int) -> list[bytes]:
    size, pieces = (mtu - (48 if ":" in source else 20)) & ~7, []
    for offset in range(0, len(payload), size):
        piece, more = payload[offset:offset + size], offset + size < len(payload)
        if ":" in source:
            header = struct.pack("!BxHI", protocol, offset | more, identity)
            pieces.append(packet(source, target, FRAGMENT, header + piece))
        else:
            header = struct.pack("!HH", identity & 0xFFFF, more << 13 | offset // 8)
            pieces.append(packet(source, target, protocol, piece, header))
    return pieces


def udp_segment(source: Endpoint, target: Endpoint, payload: bytes) -> bytes:
    header = struct.pack("!HHHxx", source.port, target.port, 8 + len(payload))
    return _summed(source.address, target.address, UDP, header + payload, 6)


def udp(source: Endpoint, target: Endpoint, payload: bytes) -> bytes:
    return packet(source.address, target.address, UDP, udp_segment(source, target, payload))


def tcp_segment(source: Endpoint, target: Endpoint, sequence: int, acknowledged: int, flags: int,
                payload: bytes) -> bytes:
    header = struct.pack("!HHIIBBH4x", source.port, target.port, sequence, acknowledged, 0x50, flags, 65535)
    return _summed(source.address, target.address, TCP, header + payload, 16)


def port_unreachable(quoted: bytes) -> bytes:
    """The answer of a packet's destination, which quotes the whole packet."""
    ipv6 = quoted[0] >> 4 == 6
    addresses = (quoted[8:24], quoted[24:40]) if ipv6 else (quoted[12:16], quoted[16:20])
    target, source = (str(ipaddress.ip_address(address)) for address in addresses)
    if ipv6:
        return packet(source, target, ICMP6, _summed(source, target, ICMP6, b"\1\4" + bytes(6) + quoted, 2))
    return packet(source, target, ICMP, b"\3\3" + _checksum(b"\3\3" + quoted) + bytes(4) + quoted)


def gtp_u(teid: int = 1, source: str = "198.51.100.1", target: str = "198.51.100.2") -> Tunnel:
    """TS 29.281."""
    return lambda inner: udp(Endpoint(source, 2152), Endpoint(target, 2152),
                             struct.pack("!BBHI", 0x30, 0xFF, len(inner), teid) + inner)


def mb2_u(port: int = 46000, source: str = "198.51.100.3", target: str = "198.51.100.4") -> Tunnel:
    """IP directly inside UDP, on a port that the BM-SC chose (TS 29.468 clause 7)."""
    return lambda inner: udp(Endpoint(source, port + 1), Endpoint(target, port), inner)


class Esp:
    """One security association in transport mode, with AES-CBC and HMAC-SHA1-96 (RFC 4303)."""

    def __init__(self, random: Random) -> None:
        self._random, self._sequence = random, 0
        self._spi, self._key, self._mac_key = random.randbytes(4), random.randbytes(16), random.randbytes(20)

    def protect(self, protocol: int, segment: bytes) -> bytes:
        self._sequence += 1
        iv, count = self._random.randbytes(16), -(len(segment) + 2) % 16
        ciphertext = Cipher(algorithms.AES(self._key), modes.CBC(iv)).encryptor().update(
            segment + bytes([*range(1, count + 1), count, protocol]))
        body = self._spi + uint(self._sequence, 4) + iv + ciphertext
        return body + hmac.digest(self._mac_key, body, "sha1")[:12]

    def tshark_options(self, ipv6: bool = False) -> list[str]:
        row = ("IPv6" if ipv6 else "IPv4", "*", "*", f"0x{self._spi.hex()}", "AES-CBC [RFC3602]",
               f"0x{self._key.hex()}", "HMAC-SHA-1-96 [RFC2404]", f"0x{self._mac_key.hex()}")
        return ["-o", "esp.enable_encryption_decode:TRUE",
                "-o", "uat:esp_sa:" + ",".join(f'"{cell}"' for cell in row)]
