"""A key management server: UIDs (TS 33.180 F.2.1), key sets, and the documents of annex D."""
# SPDX-License-Identifier: GPL-2.0-or-later
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timezone
from hashlib import sha256, sha512
from html import escape

from cryptography.hazmat.primitives import keywrap

from . import eccsi, sakke
from .keys import xml_keys
from .octets import b64, derivation_input, number, uint
from .xmlsec import DSIG, XMLENC

NTP_EPOCH = 2208988800
NAMESPACE = "urn:3gpp:ns:mcsecKMSInterface:1.0"
SERVICE_PATH = "/keymanagement/identity/v1/"


def uid(uri: str, kms_uri: str, period: int, offset: int, period_number: int) -> bytes:
    integers = (uint(value, max(1, (value.bit_length() + 7) // 8))
                for value in (period, offset, period_number))
    return sha256(derivation_input(0, b"MIKEY-SAKKE-UID", uri.encode(), kms_uri.encode(), *integers)).digest()


def in_form(octets: bytes, form: str) -> bytes:
    """A UID as it is ("raw"), or as "hex", "HEX" or "base64" text."""
    texts = {"hex": octets.hex(), "HEX": octets.hex().upper(), "base64": b64(octets)}
    return octets if form == "raw" else texts[form].encode()


def _date(time: float) -> str:
    return datetime.fromtimestamp(time, timezone.utc).strftime("%Y-%m-%dT%H:%M:%S")


def _elements(**values: object) -> str:
    return "".join(f"<{name}>{escape(str(value))}</{name}>\n" for name, value in values.items())


@dataclass(frozen=True)
class TransportKey:
    """A TrK. `derived` wraps with the key of F.1.4 and not the TrK itself; `rfc5649` selects that padding."""
    id: bytes
    secret: bytes
    derived: bool = True
    rfc5649: bool = False
    element: str = "EncryptedKey"
    content_form: str = "raw"  # of what is wrapped, and of the CipherValue: see `in_form`
    value_form: str = "base64"

    def row(self) -> str:
        return f"TRK {self.id.hex()} {self.secret.hex()}"

    def wrap(self, octets: bytes, uri: str) -> str:
        key = xml_keys(self.secret, self.id, uri)[0] if self.derived else self.secret
        octets = in_form(octets, self.content_form)
        if self.rfc5649:
            wrapped = keywrap.aes_key_wrap_with_padding(key, octets)
        else:
            count = 8 - len(octets) % 8
            wrapped = keywrap.aes_key_wrap(key, octets + uint(count, count))
        return (f'<{self.element} xmlns="{XMLENC}"><EncryptionMethod Algorithm="{XMLENC}kw-aes256"/>'
                f'<KeyInfo xmlns="{DSIG}"><KeyName>{b64(self.id)}</KeyName></KeyInfo>'
                f"<CipherData><CipherValue>{in_form(wrapped, self.value_form).decode()}</CipherValue>"
                f"</CipherData></{self.element}>")


@dataclass
class Kms:
    """`sakke_form` and `eccsi_form` say how the UID enters each algorithm (see `in_form`)."""
    uri: str
    master_secret: int
    ksak: int
    period: int = 2592000
    offset: int = 0
    sakke_form: str = "raw"
    eccsi_form: str = "raw"
    epoch: int = NTP_EPOCH  # seconds before 1970 from which it counts periods
    own_user_ids: bool = False  # made in a way that no standard has

    def period_number(self, time: float) -> int:
        return (int(time) + self.epoch - self.offset) // self.period

    def uid(self, uri: str, time: float) -> bytes:
        standard = uid(uri, self.uri, self.period, self.offset, self.period_number(time))
        return sha256(standard).digest() if self.own_user_ids else standard

    def signer(self, identifier: bytes) -> eccsi.Signer:
        return eccsi.issue(self.ksak, identifier, number(sha512(uint(self.ksak, 32) + identifier).digest()))

    def sign(self, identifier: bytes, message: bytes) -> bytes:
        signer = self.signer(identifier)
        return signer.sign(message, number(sha512(uint(signer.ssk, 32) + message).digest()))

    def row(self) -> str:
        """The KMS-SECRET row of a key table."""
        return f"KMS-SECRET {self.uri} {self.master_secret:0256x}"

    def certificate(self) -> str:
        content = _elements(KmsUri=self.uri, UserIdFormat=2, UserKeyPeriod=self.period,
                            UserKeyOffset=self.offset,
                            PubEncKey=sakke.CURVE.multiple(self.master_secret).hex(),
                            PubAuthKey=eccsi.CURVE.multiple(self.ksak).hex(), ParameterSet=1)
        return f'<KmsCertificate Version="1.1.0" Role="Root">\n{content}</KmsCertificate>\n'

    def key_set(self, uri: str, time: float, trk: TransportKey | None = None) -> str:
        user_id, period_number = self.uid(uri, time), self.period_number(time)
        start = period_number * self.period + self.offset - self.epoch
        signer = self.signer(in_form(user_id, self.eccsi_form))
        rsk = sakke.receiver_key(self.master_secret, in_form(user_id, self.sakke_form))
        secrets = {"UserDecryptKey": rsk, "UserSigningKeySSK": uint(signer.ssk, 32),
                   "UserPubTokenPVT": signer.pvt}
        content = _elements(KmsUri=self.uri, UserUri=uri, UserID=b64(user_id), ValidFrom=_date(start),
                            ValidTo=_date(start + self.period - 1), KeyPeriodNo=period_number,
                            Revoked="false")
        for name, value in secrets.items():
            kind, text = ("EncKey", trk.wrap(value, uri)) if trk else ("Key", value.hex())
            content += f'<{name} xsi:type="{kind}ContentType">{text}</{name}>\n'
        return f'<KmsKeySet Version="1.1.0">\n{content}</KmsKeySet>\n'

    def init(self, uri: str, time: float) -> str:
        return self._response(uri, time, "init", "KmsInit", self.certificate())

    def key_prov(self, uri: str, *times: float, trk: TransportKey | None = None) -> str:
        """One key set for the period of each time."""
        key_sets = "".join(self.key_set(uri, time, trk) for time in times)
        return self._response(uri, times[0], "keyprov", "KmsKeyProv", key_sets)

    def cert_cache(self, uri: str, time: float, others: Iterable["Kms"]) -> str:
        certificates = "".join(other.certificate().replace('"Root"', '"External"') for other in others)
        return self._response(uri, time, "certcache", "KmsCertCache", certificates)

    def _response(self, uri: str, time: float, request: str, kind: str, content: str) -> str:
        head = _elements(UserUri=uri, KmsUri=self.uri, Time=_date(time),
                         ClientReqUrl=f"https://{self.uri}{SERVICE_PATH}{request}")
        return (f'<?xml version="1.0" encoding="UTF-8"?>\n<KmsResponse xmlns="{NAMESPACE}"\n'
                ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Id="response" Version="1.0.0">\n'
                f'{head}<KmsMessage>\n<{kind} Version="1.0.0">\n{content}</{kind}>\n</KmsMessage>\n'
                "</KmsResponse>\n")
