"""Confidentiality and integrity of XML bodies (TS 33.180 9.3.4, 9.3.5)."""
# SPDX-License-Identifier: GPL-2.0-or-later
import hmac
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from hashlib import sha256
from random import Random

from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from .keys import Key, xml_keys
from .octets import b64

XMLENC = "http://www.w3.org/2001/04/xmlenc#"
DSIG = "http://www.w3.org/2000/09/xmldsig#"
SIGNED_NAMESPACE = "urn:3gpp:ns:mcpttSignedDoc:1.0"
INCLUSIVE = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315"
EXCLUSIVE = "http://www.w3.org/2001/10/xml-exc-c14n#"


@dataclass
class Protector:
    """Works with the CSK of the user `uri`, or an SPK. Without `derived`, the key is used as it is."""
    key: Key
    uri: str
    random: Random
    derived: bool = True
    key_name: bool = True
    canonical_form: str = INCLUSIVE
    transform: tuple[str, Callable[[bytes], bytes]] | None = None  # its algorithm, and what it does

    def encrypt(self, plaintext: str, kind: str = "Content") -> str:
        """An EncryptedData for the content of an element, or (`kind` "Element") for a whole one."""
        iv, sealed = self._seal(plaintext)
        algorithm = f"http://www.w3.org/2009/xmlenc11#aes{8 * len(self.key.secret)}-gcm"
        return (f'<EncryptedData xmlns="{XMLENC}" Type="{XMLENC}{kind}">'
                f'<EncryptionMethod Algorithm="{algorithm}"/>'
                f"{self._key_info()}<CipherData><CipherValue>{b64(iv + sealed)}</CipherValue></CipherData>"
                "</EncryptedData>")

    def encrypt_uri(self, uri: str, url_safe: bool = False) -> str:
        iv, sealed, key_id = (b64(value) for value in (*self._seal(uri), self.key.id_octets))
        if url_safe:
            iv, sealed, key_id = (text.translate(str.maketrans("+/", "-_", "="))
                                  for text in (iv, sealed, key_id))
        return f"sip:{sealed};iv={iv};key-id={key_id};alg=128-aes-gcm@mc1-encryption.3gppnetwork.org"

    def signatures(self, bodies: Sequence[tuple[str, bytes]]) -> str:
        """The signatures document for pairs of Content-ID and content."""
        signed = "".join(self._signature(content_id, content) for content_id, content in bodies)
        return f'<signatures xmlns="{SIGNED_NAMESPACE}" xmlns:ds="{DSIG}">{signed}</signatures>'

    def _keys(self) -> tuple[bytes, bytes]:
        secret = self.key.secret
        return xml_keys(secret, self.key.id_octets, self.uri) if self.derived else (secret, secret)

    def _seal(self, plaintext: str) -> tuple[bytes, bytes]:
        iv = self.random.randbytes(12)
        return iv, AESGCM(self._keys()[0]).encrypt(iv, plaintext.encode(), None)

    def _key_info(self) -> str:
        name = f'<KeyInfo xmlns="{DSIG}"><KeyName>{b64(self.key.id_octets)}</KeyName></KeyInfo>'
        return name if self.key_name else ""

    def _signature(self, content_id: str, content: bytes) -> str:
        """SignedInfo is written in canonical form, so only its namespace declarations have to be added."""
        def method(name: str, algorithm: str) -> str:
            return f'<ds:{name}Method Algorithm="{algorithm}"></ds:{name}Method>'
        transforms = ""
        if self.transform:
            transforms = (f'<ds:Transforms><ds:Transform Algorithm="{self.transform[0]}"></ds:Transform>'
                          "</ds:Transforms>")
            content = self.transform[1](content)
        rest = (f">{method('Canonicalization', self.canonical_form)}"
                f"{method('Signature', 'http://www.w3.org/2001/04/xmldsig-more#hmac-sha256')}"
                f'<ds:Reference URI="cid:{content_id}">{transforms}{method("Digest", XMLENC + "sha256")}'
                f"<ds:DigestValue>{b64(sha256(content).digest())}</ds:DigestValue>"
                "</ds:Reference></ds:SignedInfo>")
        inherited = f' xmlns="{SIGNED_NAMESPACE}"' if self.canonical_form == INCLUSIVE else ""
        canonical = f'<ds:SignedInfo{inherited} xmlns:ds="{DSIG}"{rest}'
        value = b64(hmac.digest(self._keys()[1], canonical.encode(), "sha256"))
        return (f"<ds:Signature><ds:SignedInfo{rest}<ds:SignatureValue>{value}</ds:SignatureValue>"
                f"{self._key_info()}</ds:Signature>")
