"""MIKEY-SAKKE I_MESSAGEs (RFC 3830, RFC 6509, TS 33.180 annex E), right and wrong."""
# SPDX-License-Identifier: GPL-2.0-or-later
from dataclasses import dataclass
from datetime import datetime, timezone
from random import Random
from typing import NamedTuple

from . import eccsi, sakke
from .keys import Key, Purpose
from .kms import NTP_EPOCH, Kms, in_form
from .octets import counted, flipped, uint

SIGN, TIMESTAMP, POLICY, RAND, IDR, EXTENSION, SAKKE = 4, 5, 10, 11, 14, 21, 26
SRTP_ID_MAP, EMPTY_MAP, GENERIC_ID_MAP = range(3)

# SP parameters by type (TS 33.180 tables E.2.2-1 and E.3.2-1).
GCM_POLICY = {0: 6, 1: 16, 4: 12, 5: 0, 6: 0, 20: 16}
GCM_ROC_POLICY = {**GCM_POLICY, 2: 4, 13: 1, 18: 4, 19: 0}
CM_POLICY = {0: 1, 1: 16, 2: 1, 3: 20, 4: 14, 11: 10}

Payload = tuple[int, bytes]


class Identity(NamedTuple):
    uri: str
    kms: Kms


@dataclass(frozen=True)
class Parameters:
    """Key parameters (E.6). `form` is "protected", "wrapped" (with an inner IEI), "clear" or "damaged"."""
    groups: tuple[str, ...] = ()
    text: str = ""
    activation: int = 0
    expiry: int = 0
    revoked: bool = False
    form: str = "protected"
    signalling_algorithm: bool = False

    def plaintext(self, purpose: Purpose) -> bytes:
        content = (uint(purpose, 1) + uint(not self.revoked, 4) + uint(self.activation, 5)
                   + uint(self.expiry, 5) + counted(self.text))
        if purpose in (Purpose.GMK, Purpose.MKFC, Purpose.MUSIK):
            groups = b"".join(b"\x7b" + counted(group) for group in self.groups)
            content += counted(uint(len(self.groups), 1) + groups)
        return b"\x79" + counted(content) if self.form == "wrapped" else content

    def encode(self, key: Key, csb_id: int, iv: bytes, time: int) -> bytes:
        if self.form == "clear":
            return self.plaintext(key.purpose)
        sealed = key.seal(self.plaintext(key.purpose), iv, time, message_type=0x43, key_id=csb_id,
                          signalling_algorithm=self.signalling_algorithm)
        return flipped(sealed) if self.form == "damaged" else sealed


@dataclass(frozen=True)
class Options:
    """How a sender writes its message. The defaults are correct."""
    parameters: Parameters | None = None
    policy: dict[int, int] | None = None
    policies: tuple[dict[int, int], ...] = ()  # in its place: one for each of cs_ids
    cs_ids: tuple[int, ...] = ()  # none makes the empty map
    map_type: int | None = None
    ssrc_and_roc: tuple[int, int] | None = None  # session data of the map
    hidden: bool = False  # UIDs in place of URIs (E.7)
    hidden_form: str = "raw"
    hidden_roles: tuple[int, int] | None = None
    private_use: bool = False  # the roles, schemes and extension types of TS 24.481 7.5
    to_self: bool = False
    monthly: bool = False  # the identifiers of RFC 6509
    extensions_first: bool = False
    # Faults
    prf: int = 1
    verify_flag: bool = False
    period_shift: int = 0
    seconds_in_fraction: bool = False
    clock_error: int = 0  # seconds, in the timestamp alone
    id_scheme: int | None = None
    omit_roles: tuple[int, ...] = ()
    kms_terminator: bytes = b""
    sakke_fault: str = ""  # one of sakke.encapsulate, or "damaged"
    sign_header: bool = True
    signature_length: int = eccsi.SIGNATURE_SIZE
    bad_signature: bool = False


class IMessage(NamedTuple):
    wire: bytes
    key: Key
    csb_id: int
    initiator: str
    responder: str


@dataclass
class Writer:
    """Writes one message. Without `encapsulate`, the SAKKE data is filler that no key set opens."""
    key: Key
    initiator: Identity
    responder: Identity
    time: int
    random: Random
    options: Options = Options()
    encapsulate: bool = True

    def message(self) -> IMessage:
        csb_id = self.key.guk_id(self.responder.uri)
        payloads = self._payloads(csb_id)
        kinds = [kind for kind, _ in payloads] + [SIGN]
        flags = self.options.verify_flag << 7 | self.options.prf
        body = bytes([1, 26, kinds[0], flags]) + uint(csb_id, 4) + self._map(csb_id)
        body += b"".join(uint(following, 1) + content for following, (_, content) in zip(kinds[1:], payloads))
        return IMessage(self._signed(body), self.key, csb_id, self.initiator.uri, self.responder.uri)

    def _map(self, csb_id: int) -> bytes:
        options = self.options
        kind = options.map_type
        if kind is None:
            kind = GENERIC_ID_MAP if options.cs_ids else EMPTY_MAP
        session = b"".join(uint(value, 4) for value in options.ssrc_and_roc or ())
        spi = self.key.id_octets + uint(csb_id, 4) * (self.key.purpose == Purpose.GMK)
        entries = b""
        for place, cs_id in enumerate(options.cs_ids):
            if kind == SRTP_ID_MAP:
                entries += b"\0" + session.ljust(8, b"\0")
            else:
                entries += (bytes([cs_id, 0, 0x81 if session else 0x01, place if options.policies else 0])
                            + counted(session and session + bytes(2)) + counted(spi, 1))
        return bytes([len(options.cs_ids), kind]) + entries

    def _payloads(self, csb_id: int) -> list[Payload]:
        options = self.options
        seconds = (self.time + options.clock_error + NTP_EPOCH) % 2**32
        payloads = [(TIMESTAMP, b"\0" + uint(seconds if options.seconds_in_fraction else seconds << 32, 8)),
                    (RAND, counted(self.key.rand, 1)), *self._identities()]
        policy = options.policy
        if policy is None and options.cs_ids:
            policy = GCM_ROC_POLICY if self.key.purpose == Purpose.GMK else GCM_POLICY
        for number, each in enumerate(options.policies or ([] if policy is None else [policy])):
            values = (uint(kind, 1) + counted(uint(value, 2 if kind == 13 else 1), 1)
                      for kind, value in sorted(each.items()))
            payloads.append((POLICY, bytes([number, 0]) + counted(b"".join(values))))
        key_data, extensions = [(SAKKE, self._sakke(self.responder, 240))], self._extensions(csb_id)
        return payloads + (extensions + key_data if options.extensions_first else key_data + extensions)

    def _identities(self) -> list[Payload]:
        options, parties = self.options, (self.initiator, self.responder)
        roles, names = (1, 2), [party.uri.encode() for party in parties]
        if options.hidden:
            roles = options.hidden_roles or ((241, 240) if options.private_use else (8, 9))
            names = [in_form(self._identifier(party, "raw"), options.hidden_form) for party in parties]
        names += [party.kms.uri.encode() + options.kms_terminator for party in parties]
        return [(IDR, bytes([role, 1]) + counted(name))
                for role, name in zip((*roles, 6, 7), names) if role not in options.omit_roles]

    def _extensions(self, csb_id: int) -> list[Payload]:
        to_self, parameters = (241, 242) if self.options.private_use else (6, 7)
        found = {}
        if self.options.to_self:
            found[to_self] = b"\0" + self._sakke(self.initiator, 241)
        if self.options.parameters:
            found[parameters] = self.options.parameters.encode(self.key, csb_id, self.random.randbytes(16),
                                                               self.time)
        return [(EXTENSION, uint(kind, 1) + counted(data)) for kind, data in found.items()]

    def _identifier(self, party: Identity, form: str) -> bytes:
        if self.options.monthly:
            return f"{datetime.fromtimestamp(self.time, timezone.utc):%Y-%m}\0{party.uri}\0".encode()
        time = self.time + self.options.period_shift * party.kms.period
        return in_form(party.kms.uid(party.uri, time), form)

    def _sakke(self, party: Identity, private_scheme: int) -> bytes:
        options = self.options
        if self.encapsulate:
            data = sakke.encapsulate(party.kms.master_secret, self._identifier(party, party.kms.sakke_form),
                                     self.key.secret, options.sakke_fault)
        else:
            data = sakke.CURVE.generator + self.random.randbytes(len(self.key.secret))
        scheme = 1 if options.monthly else private_scheme if options.private_use else 2
        data = flipped(data) if options.sakke_fault == "damaged" else data
        return bytes([1, options.id_scheme or scheme]) + counted(data)

    def _signed(self, body: bytes) -> bytes:
        kms, header = self.initiator.kms, uint(0x2000 | self.options.signature_length, 2)
        signature = kms.sign(self._identifier(self.initiator, kms.eccsi_form),
                             body + header * self.options.sign_header)
        return body + header + (flipped(signature, 40) if self.options.bad_signature else signature)
