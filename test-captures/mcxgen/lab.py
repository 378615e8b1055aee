"""A test lab: a KMS, a server, a group management server, users, and a capture of all that they send."""
# SPDX-License-Identifier: GPL-2.0-or-later
import ipaddress
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random
from typing import NamedTuple

from . import bodies, capture, eccsi, mikey, mime, sakke
from .capture import Frame
from .ip import Endpoint
from .keys import Key, Purpose
from .kms import SERVICE_PATH, Kms
from .mikey import IMessage, Options, Parameters
from .mime import Part
from .network import START, Network, Tcp, Tls
from .sdp import Ports
from .sip import Dialog, Party, Transport, message
from .srtp import Sender, Style
from .xmlsec import Protector


@dataclass
class Group:
    name: str
    uri: str
    gmk: Key  # calls read it for each burst, so a new one takes over in mid-call


class Saved(NamedTuple):
    capture: Path
    keys: Path
    kms: Path  # exists if the lab encapsulates and has made an I_MESSAGE


class Lab:
    """The same seed and steps give the same bytes.

    Without `encapsulate` an I_MESSAGE takes a tenth of the time, and only a key table opens the capture.
    `sip` is the kind of Transport. Without `protect_xml`, XML bodies stay in clear.
    Labs at different sites (up to 65535) share no address or URI, so their frames can go into one capture.
    """

    def __init__(self, seed: int | str = 1, *, encapsulate: bool = True, ipv6: bool = False, sip: str = "udp",
                 protect_xml: bool = True, start: int = START, site: int = 0) -> None:
        self.site, self.domain = site, f"site{site}.example.org" if site else "example.org"
        self.random = Random(seed)
        self.encapsulate, self.ipv6, self.protect_xml = encapsulate, ipv6, protect_xml
        self.net = Network(self.random, start)
        self.sip = Transport(self.net, sip)
        self.keys: list[Key] = []
        self.parties: list[Party] = []
        self._recipients: dict[Party, dict[int, float]] = {}
        self._senders: dict[tuple[Key, str, Style, bool, bool], Sender] = {}
        self._next_port: dict[str, int] = {}
        self.kms = self.new_kms(f"kms.{self.domain}")
        self.server, self.gms = self.party("mcptt"), self.party("gms")

    # Who and what there is

    def new_kms(self, uri: str) -> Kms:
        return Kms(uri, self.random.randrange(2, sakke.CURVE.order),
                   self.random.randrange(2, eccsi.CURVE.order))

    def address(self, ipv4: str, ipv6: str, step: int = 0) -> str:
        """This site's address of that kind."""
        return str(ipaddress.ip_address(ipv6 if self.ipv6 else ipv4) + 256 * self.site + step)

    def party(self, name: str, uri: str = "", kms: Kms | None = None) -> Party:
        """A server, or a user without a CSK."""
        address = self.address("10.0.0.1", "2001:db8::1", len(self.parties))
        self.parties.append(Party(name, uri or f"sip:{name}@{self.domain}", address, kms or self.kms))
        return self.parties[-1]

    def user(self, name: str, uri: str = "", kms: Kms | None = None) -> Party:
        user = self.party(name, uri, kms)
        user.csk = self.key(Purpose.CSK)
        return user

    def users(self, *names: str) -> list[Party]:
        return [self.user(name) for name in names]

    def group(self, name: str = "fire-1") -> Group:
        return Group(name, f"sip:{name}@{self.domain}", self.key(Purpose.GMK))

    def key(self, purpose: Purpose, size: int = 16, key_id: int | None = None) -> Key:
        key_id = purpose << 28 | self.random.getrandbits(28) if key_id is None else key_id
        self.keys.append(Key(purpose, key_id, self.random.randbytes(size), self.random.randbytes(16)))
        return self.keys[-1]

    def ports(self, address: str) -> Ports:
        """Ports of that address that nothing has used. Wireshark has no dissector for the first 450 sets."""
        first = self._next_port.get(address, 38000 if address == self.server.address else 42000)
        self._next_port[address] = first + 6
        return Ports.at(address, first)

    def sender(self, key: Key, uri: str = "", style: Style = Style(), *, video: bool = False,
               callee: bool = False) -> Sender:
        """The same Sender for the same arguments, so that no SRTCP index is used twice."""
        which = (key, uri, style, video, callee)
        if which not in self._senders:
            self._senders[which] = Sender(key, uri, style, video=video, callee=callee)
        return self._senders[which]

    def protector(self, user: Party) -> Protector | None:
        return Protector(user.csk, user.uri, self.random) if user.csk and self.protect_xml else None

    def i_message(self, key: Key, initiator: Party, responder: Party,
                  options: Options = Options()) -> IMessage:
        time = self.now + options.period_shift * responder.kms.period
        self._recipients.setdefault(responder, {})[responder.kms.period_number(time)] = time
        return mikey.Writer(key, mikey.Identity(initiator.uri, initiator.kms),
                            mikey.Identity(responder.uri, responder.kms), int(self.now), self.random, options,
                            self.encapsulate).message()

    # What happens. Each step returns the frame that carries its key.

    @property
    def now(self) -> float:
        return self.net.now

    @property
    def frames(self) -> list[Frame]:
        return self.net.frames

    def wait(self, seconds: float) -> None:
        self.net.wait(seconds)

    def dialog(self, caller: Party, callee: Party) -> Dialog:
        return Dialog(self.sip, caller, callee)

    def message(self, sender: Party, receiver: Party, *parts: Part) -> Frame:
        return self.dialog(sender, receiver).exchange("MESSAGE", parts)

    def access_token(self, user: Party) -> str:
        return f"eyJhbGciOiJub25lIn0.token-of-{user.name}."

    def register(self, user: Party, options: Options = Options(), coding: str = "base64",
                 method: str = "REGISTER") -> Frame:
        """Signs in, and uploads the user's CSK."""
        protector = self.protector(user)
        parts = [bodies.info(protector, access_token=self.access_token(user))]
        if user.csk:
            parts.append(mime.mikey_part(self.i_message(user.csk, user, self.server, options), coding))
        headers = ["Expires: 3600"] + ["Event: poc-settings"] * (method == "PUBLISH")
        return self.dialog(user, self.server).exchange(method, bodies.signed(protector, parts), headers)

    def download(self, key: Key, user: Party, options: Options = Options(), coding: str = "base64") -> Frame:
        """The server sends a CSK or a MuSiK."""
        part = mime.mikey_part(self.i_message(key, self.server, user, options), coding)
        return self.message(self.server, user, part)

    def deliver(self, group: Group, user: Party, *keys: Key, options: Options = Options()) -> Frame:
        """The GMS notifies a member of the group's GMK, or of the keys given."""
        if not options.parameters:
            options = replace(options, parameters=Parameters((group.uri,), group.name))
        messages = [self.i_message(key, self.gms, user, options) for key in keys or [group.gmk]]
        return self.notify(user, bodies.group_keys(group.uri, messages))

    def notify(self, user: Party, document: Part) -> Frame:
        dialog = self.dialog(user, self.gms)
        dialog.exchange("SUBSCRIBE", headers=["Event: xcap-diff", "Expires: 3600"])
        return dialog.exchange("NOTIFY", [document], ["Event: xcap-diff", "Subscription-State: active"],
                               self.gms)

    def sign_in(self, group: Group, *users: Party) -> None:
        """Each user registers and gets the group's GMK."""
        for user in users:
            self.register(user)
            self.deliver(group, user)
            self.wait(0.1)

    def fetch_keys(self, user: Party, documents: Sequence[str] = (), tls: bool = False) -> Frame:
        """The user gets the certificate and a key set from the KMS, or these documents, over HTTP."""
        kms, address = user.kms, self.address("172.16.0.1", "2001:db8:1::1")
        connect, port = (Tls, 443) if tls else (Tcp, 80)
        connection = connect(self.net, self.ports(user.address).audio, Endpoint(address, port))
        for document in documents or (kms.init(user.uri, self.now), kms.key_prov(user.uri, self.now)):
            path = SERVICE_PATH + ("keyprov" if "KmsKeyProv" in document else "init")
            connection.send(True, message(f"POST {path} HTTP/1.1", [f"Host: {kms.uri}"]).content)
            response = message("HTTP/1.1 200 OK", [], [Part("application/xml", document.encode())])
            frame = connection.send(False, response.content)
        return frame

    # What a tester is given

    def key_table(self, rands: bool = True) -> str:
        """Every key that the lab has made."""
        owners = {party.csk: f" user={party.uri}" for party in self.parties}
        return "".join(key.row(rands) + owners.get(key, "") + "\n" for key in self.keys)

    def kms_documents(self) -> dict[str, str]:
        """By file name: each KMS's certificate, and the key sets of all who were sent an I_MESSAGE."""
        every_kms = {party.kms.uri: party.kms for party in self.parties}
        documents = {f"init-{uri}.xml": kms.init(self.server.uri, self.now) for uri, kms in every_kms.items()}
        for party, times in self._recipients.items():
            documents[f"{party.name}.xml"] = party.kms.key_prov(party.uri, *times.values())
        return documents

    def save(self, folder: Path) -> Saved:
        """Writes the capture, keys.txt and kms/. TLS or a second interface makes it a pcapng."""
        folder.mkdir(parents=True, exist_ok=True)
        for number, frame in enumerate(self.frames, 1):
            frame.number = number
        saved = Saved(folder / "capture.pcap", folder / "keys.txt", folder / "kms")
        if self.net.tls_key_log or any(frame.interface for frame in self.frames):
            saved = saved._replace(capture=folder / "capture.pcapng")
            capture.write_pcapng(saved.capture, self.frames, self.net.tls_key_log)
        else:
            capture.write_pcap(saved.capture, self.frames)
        saved.keys.write_text("# Synthetic keys: type, key ID, key, RAND\n" + self.key_table(), "utf-8")
        if self.encapsulate and self._recipients:
            saved.kms.mkdir(exist_ok=True)
            for name, document in self.kms_documents().items():
                (saved.kms / name).write_text(document, "utf-8")
        return saved
