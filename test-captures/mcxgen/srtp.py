"""SRTP and SRTCP as TS 33.180 asks for them (RFC 3711, 4771, 7714), and as implementations get them wrong."""
# SPDX-License-Identifier: GPL-2.0-or-later
import hmac
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from .keys import Key, Purpose
from .octets import number, uint


@dataclass(frozen=True)
class Style:
    """How a sender protects packets. The defaults are the 3GPP profile; a 32-octet key gives AES-256."""
    cipher: str = "gcm"  # or "cm", with HMAC-SHA1
    tag_length: int | None = None
    roc_rate: int | None = None  # the ROC goes with every n-th packet; 0 is never, None the key's default
    mki: str = "full"  # or "short", "guk-id", "reversed", "none"
    encrypt_rtcp: bool = True
    first_index: int = 0  # of SRTCP; libsrtp starts at 1
    cs_id: int | None = None
    csb_id: int | None = None
    user_salt: str = "standard"  # a form of Key.guk_id, or "unused" to derive from the GMK-ID
    prf_hash: str = "sha256"
    prf_label: str = "tek"  # or "message", "encryption"
    key_length: int | None = None  # of the master key; None is that of the key that it comes from
    salt_length: int | None = None
    salt_in_front: bool = False
    srtcp_label_at: int = 7
    order: str = "standard"  # or "roc-first", "tag-after-mki", "tag-last", "index-first"
    srtcp_aad: str = "standard"  # or "name", "swapped"

    def __or__(self, other: "Style") -> "Style":
        """The departures of both."""
        changes = {f.name: getattr(other, f.name)
                   for f in fields(self) if getattr(other, f.name) != f.default}
        return replace(self, **changes)


class Deviation(NamedTuple):
    finding: str
    style: Style
    shows_in: str  # "rtp", "rtcp", "both", or "group" for RTP under a GMK


DEVIATIONS = {
    "srtcp-label": Deviation("deviation.srtcp_label", Style(srtcp_label_at=9), "rtcp"),
    "salt-in-front": Deviation("deviation.salt_padding", Style(salt_in_front=True), "both"),
    "long-salt": Deviation("deviation.salt_length", Style(salt_length=14), "both"),
    "message-label": Deviation("deviation.prf_label", Style(prf_label="message"), "both"),
    "encryption-label": Deviation("deviation.prf_label", Style(prf_label="encryption"), "both"),
    "sha1": Deviation("deviation.prf_hash", Style(prf_hash="sha1"), "both"),
    "cs-id-0": Deviation("deviation.cs_id", Style(cs_id=0), "both"),
    "cs-id-1": Deviation("deviation.cs_id", Style(cs_id=1), "both"),
    "no-roc": Deviation("deviation.no_roc", Style(roc_rate=0), "group"),
    "roc-first": Deviation("deviation.trailer_order", Style(order="roc-first"), "group"),
    "tag-after-mki": Deviation("deviation.trailer_order", Style(order="tag-after-mki"), "rtp"),
    "tag-last": Deviation("deviation.trailer_order", Style(order="tag-last"), "group"),
    "index-first": Deviation("deviation.trailer_order", Style(order="index-first"), "rtcp"),
    "mki-guk-id": Deviation("deviation.mki_form", Style(mki="guk-id"), "group"),
    "mki-reversed": Deviation("deviation.mki_form", Style(mki="reversed"), "group"),
    "mki-none": Deviation("deviation.mki_form", Style(mki="none"), "both"),
    "no-user-salt": Deviation("deviation.no_user_salt", Style(user_salt="unused"), "group"),
    "salt-unmasked": Deviation("deviation.user_salt_form", Style(user_salt="unmasked"), "group"),
    "salt-terminated": Deviation("deviation.user_salt_form", Style(user_salt="terminated"), "group"),
    "salt-no-scheme": Deviation("deviation.user_salt_form", Style(user_salt="no-scheme"), "group"),
    "tag-8": Deviation("deviation.tag_length", Style(tag_length=8), "both"),
    "tag-12": Deviation("deviation.tag_length", Style(tag_length=12), "both"),
    "name-in-clear": Deviation("deviation.srtcp_aad", Style(srtcp_aad="name"), "rtcp"),
    "index-swapped": Deviation("deviation.srtcp_aad", Style(srtcp_aad="swapped"), "rtcp"),
}

# For MCPTT and MCVideo (table E.1.3-1). The table has no row for an SPK, MKFC or MSCCK.
CS_IDS = {Purpose.GMK: (4, 5), Purpose.PCK: (0, 2), Purpose.CSK: (6, 8), Purpose.SPK: (6, 8),
          Purpose.MKFC: (7, 9), Purpose.MSCCK: (7, 9), Purpose.MUSIK: (7, 9)}
_PRF_CONSTANTS = {"tek": (0x2AD01C64, 0x39A2C14B), "message": (0x150533E1, 0x29B88916),
                  "encryption": (0x15798CEF, 0x39A2C14B)}


def prf(secret: bytes, label: bytes, size: int, digest: str) -> bytes:
    """RFC 3830 4.1.2, for keys of up to 32 octets."""
    output, chain = b"", label
    while len(output) < size:
        chain = hmac.digest(secret, chain, digest)
        output += hmac.digest(secret, chain + label, digest)
    return output[:size]


def counter_mode(key: bytes, block: bytes, data: bytes) -> bytes:
    return Cipher(algorithms.AES(key), modes.CTR(block)).encryptor().update(data)


class Session:
    """The session keys of SRTP or of SRTCP, and the cipher that uses them."""

    def __init__(self, key: bytes, salt: bytes, authentication_key: bytes = b"") -> None:
        self.key, self.salt, self.authentication_key = key, salt, authentication_key
        self._gcm, self._salt = AESGCM(key), number(salt)

    @classmethod
    def derive(cls, master_key: bytes, master_salt: bytes, style: Style, rtcp: bool) -> "Session":
        """RFC 3711 4.3 at a key derivation rate of 0."""
        def output(label: int, size: int) -> bytes:
            block = bytearray(master_salt.rjust(14 * style.salt_in_front, b"\0").ljust(16, b"\0"))
            block[style.srtcp_label_at if rtcp else 7] ^= label + 3 * rtcp
            return counter_mode(master_key, bytes(block), bytes(size))
        return cls(output(0, len(master_key)), output(2, 12 if style.cipher == "gcm" else 14), output(1, 20))

    def iv(self, ssrc: bytes, index: int) -> bytes:
        return uint((number(ssrc) << 48 | index) ^ self._salt, len(self.salt))

    def gcm(self, ssrc: bytes, index: int, plaintext: bytes, associated: bytes) -> tuple[bytes, bytes]:
        sealed = self._gcm.encrypt(self.iv(ssrc, index), plaintext, associated)
        return sealed[:-16], sealed[-16:]

    def cm(self, ssrc: bytes, index: int, plaintext: bytes) -> bytes:
        return counter_mode(self.key, self.iv(ssrc, index) + bytes(2), plaintext)

    def mac(self, octets: bytes) -> bytes:
        return hmac.digest(self.authentication_key, octets, "sha1")


class Protected(NamedTuple):
    """A protected packet and the truth about it. RTP has a `roc`, and RTCP an `srtcp_index`."""
    wire: bytes
    plaintext: bytes
    sender: "Sender"
    roc: int | None
    srtcp_index: int | None


def _header_size(rtp: bytes) -> int:
    size = 12 + 4 * (rtp[0] & 15)
    return size + 4 + 4 * number(rtp[size + 2:size + 4]) if rtp[0] & 0x10 else size


class Sender:
    """Protects packets under one key. `uri` is the talker of a group; `callee` the direction under a PCK."""

    def __init__(self, key: Key, uri: str = "", style: Style = Style(), *, video: bool = False,
                 callee: bool = False) -> None:
        self.key, self.uri, self.style = key, uri, style
        self.guk_id = key.guk_id(uri, style.user_salt)
        csb_id = key.id if style.user_salt == "unused" else self.guk_id
        self.csb_id = csb_id if style.csb_id is None else style.csb_id
        cs_id = CS_IDS[key.purpose][video] + (callee and key.purpose == Purpose.PCK)
        self.cs_id = cs_id if style.cs_id is None else style.cs_id
        self.mki = self._mki()
        self._roc_rate = key.purpose == Purpose.GMK if style.roc_rate is None else style.roc_rate
        self._next_index: dict[bytes, int] = {}
        self.set_master(*self._master())

    def set_master(self, key: bytes, salt: bytes) -> None:
        self.master_key, self.master_salt = key, salt
        self.rtp_session = Session.derive(key, salt, self.style, rtcp=False)
        self.rtcp_session = Session.derive(key, salt, self.style, rtcp=True)

    def row(self) -> str:
        """The MASTER row of a key table."""
        return f"MASTER {self.mki.hex()} {self.master_key.hex()} {self.master_salt.hex()}"

    def rtp(self, packet: bytes, roc: int = 0) -> Protected:
        style, session, size = self.style, self.rtp_session, _header_size(packet)
        header, ssrc, sequence = packet[:size], packet[8:12], packet[2] << 8 | packet[3]
        carried = uint(roc, 4) if self._roc_rate and sequence % self._roc_rate == 0 else b""
        if style.cipher == "cm":
            body = header + session.cm(ssrc, roc << 16 | sequence, packet[size:])
            tag = carried + session.mac(body + uint(roc, 4))
            return Protected(body + self.mki + tag[:style.tag_length or 10], packet, self, roc, None)
        ciphertext, tag = session.gcm(ssrc, roc << 16 | sequence, packet[size:], header)
        trailer = self._rtp_trailer(tag[:style.tag_length], carried)
        return Protected(header + ciphertext + trailer, packet, self, roc, None)

    def rtcp(self, packet: bytes, index: int | None = None) -> Protected:
        """Without an index, each SSRC counts on."""
        style, session, ssrc = self.style, self.rtcp_session, packet[4:8]
        index = self._next_index.get(ssrc, style.first_index) if index is None else index
        self._next_index[ssrc] = index + 1
        word = uint(style.encrypt_rtcp << 31 | index, 4)
        size = (12 if style.srtcp_aad == "name" else 8) if style.encrypt_rtcp else len(packet)
        clear = packet[:size]
        if style.cipher == "cm":
            body = clear + session.cm(ssrc, index, packet[size:]) + word
            return Protected(body + self.mki + session.mac(body)[:10], packet, self, None, index)
        associated = clear + (word[::-1] if style.srtcp_aad == "swapped" else word)
        ciphertext, tag = session.gcm(ssrc, index, packet[size:], associated)
        tag = tag[:style.tag_length]
        trailer = word + tag if style.order == "index-first" else tag + word
        return Protected(clear + ciphertext + trailer + self.mki, packet, self, None, index)

    def _rtp_trailer(self, tag: bytes, roc: bytes) -> bytes:
        match self.style.order:
            case "roc-first":
                return tag + roc + self.mki
            case "tag-after-mki":
                return self.mki + tag + roc
            case "tag-last":
                return self.mki + roc + tag
        return tag + self.mki + roc

    def _mki(self) -> bytes:
        key_id, guk_id = self.key.id_octets, uint(self.guk_id, 4) * (self.key.purpose == Purpose.GMK)
        return {"full": key_id + guk_id, "short": key_id, "guk-id": guk_id or key_id,
                "reversed": guk_id + key_id, "none": b""}[self.style.mki]

    def _master(self) -> tuple[bytes, bytes]:
        key, style = self.key, self.style
        cs_id = 0xFF if style.prf_label == "message" else self.cs_id
        label = uint(cs_id, 1) + uint(self.csb_id, 4) + key.rand
        for_key, for_salt = (uint(constant, 4) + label for constant in _PRF_CONSTANTS[style.prf_label])
        salt_length = style.salt_length or (12 if style.cipher == "gcm" else 14)
        return (prf(key.secret, for_key, style.key_length or len(key.secret), style.prf_hash),
                prf(key.secret, for_salt, salt_length, style.prf_hash))
