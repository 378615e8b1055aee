"""XML that the xmlsec1 program has encrypted and signed, inside SIP, opened by the plugin."""
# SPDX-License-Identifier: GPL-2.0-or-later
import pytest
from harness import fields, run, tshark
from mcxgen import Lab, Purpose
from mcxgen.keys import xml_keys
from mcxgen.mime import Part
from mcxgen.octets import b64
from mcxgen.xmlsec import DSIG, EXCLUSIVE, INCLUSIVE, SIGNED_NAMESPACE, XMLENC

BOB = "<mcpttURI>sip:bob@example.org</mcpttURI>"
FIRE = "<mcpttURI>sip:fire-1@example.org</mcpttURI>"
TOKEN = "eyJhbGciOiJub25lIn0.c2VjcmV0."
INFO = ('<mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>'
        f"<mcptt-access-token><mcpttString>{TOKEN}</mcpttString></mcptt-access-token>"
        f"<mcptt-request-uri>{BOB}</mcptt-request-uri><mcptt-calling-group-id>{FIRE}</mcptt-calling-group-id>"
        "</mcptt-Params></mcpttinfo>")
LIST = ('<resource-lists xmlns="urn:ietf:params:xml:ns:resource-lists">'
        '<list><entry uri="sip:bob@example.org"/></list></resource-lists>')
PLAINTEXT, SIGNATURE_OK, FINDING = "mcx.xml.plaintext", "mcx.xml.signature_ok", "mcx.finding"


class Client:
    """A user with a CSK, whose XML security is xmlsec1."""

    def __init__(self, folder, key_size=16):
        self.folder, self.key_size = folder, key_size
        self.lab = Lab(encapsulate=False)
        self.user = self.lab.party("alice")
        csk = self.user.csk = self.lab.key(Purpose.CSK, key_size)
        self.key_name = b64(csk.id_octets)
        self.key_info = f"<ds:KeyInfo><ds:KeyName>{self.key_name}</ds:KeyName></ds:KeyInfo>"
        self.cipher_key, self.integrity_key = xml_keys(csk.secret, csk.id_octets, self.user.uri)

    def file(self, name, content):
        (self.folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return self.folder / name

    def xmlsec(self, *arguments):
        done = run("xmlsec1", *arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def encrypt(self, document, element, kind="Content"):
        template = (f'<EncryptedData xmlns="{XMLENC}" xmlns:ds="{DSIG}" Type="{XMLENC}{kind}">\n'
                    "<EncryptionMethod"
                    f' Algorithm="http://www.w3.org/2009/xmlenc11#aes{8 * self.key_size}-gcm"/>\n'
                    f"{self.key_info}\n<CipherData><CipherValue/></CipherData>\n</EncryptedData>")
        return self.xmlsec("--encrypt", f"--aeskey:{self.key_name}", self.file("key", self.cipher_key),
                           "--xml-data", self.file("clear.xml", document),
                           "--node-xpath", f"//*[local-name()='{element}']",
                           self.file("template.xml", template))

    def sign(self, parts, c14n=INCLUSIVE, in_c14n="", in_method=""):
        """The signatures part, with a signature for each of these parts."""
        def template(part):
            return ("<ds:Signature>\n  <ds:SignedInfo>\n  <!-- a comment -->\n"
                    f"  <ds:CanonicalizationMethod Algorithm='{c14n}'>{in_c14n}</ds:CanonicalizationMethod>\n"
                    "  <ds:SignatureMethod Algorithm='http://www.w3.org/2001/04/xmldsig-more#hmac-sha256'>"
                    f"{in_method}</ds:SignatureMethod>\n  <ds:Reference URI='cid:{part.content_id}'>"
                    f"<ds:DigestMethod Algorithm='{XMLENC}sha256'/><ds:DigestValue/></ds:Reference>\n"
                    f"  </ds:SignedInfo>\n  <ds:SignatureValue/>{self.key_info}</ds:Signature>\n")
        document = (f"<signatures xmlns='{SIGNED_NAMESPACE}' xmlns:ds='{DSIG}' xmlns:unused='urn:unused'"
                    f" xml:lang='en'>\n{''.join(template(part) for part in parts)}</signatures>")
        key = self.file("key", self.integrity_key)
        for number, part in enumerate(parts, 1):
            document = self.xmlsec("--sign", f"--hmackey:{self.key_name}", key,
                                   f"--url-map:cid:{part.content_id}", self.file("body", part.content),
                                   "--node-xpath", f"/*/*[{number}]", self.file("template.xml", document))
        return Part("application/vnd.3gpp.mcptt-signed+xml", document.encode())

    def send(self, *parts, arguments=()):
        """What the plugin shows of a MESSAGE with these parts."""
        frame = self.lab.message(self.user, self.lab.server, *parts)
        self.saved = self.lab.save(self.folder / "capture")
        names = [PLAINTEXT, SIGNATURE_OK, FINDING]
        return fields(self.saved.capture, names, *arguments, keys=self.saved.keys)[frame.number - 1]


@pytest.fixture
def client(tmp_path):
    return Client(tmp_path)


def info(document=INFO):
    return Part("application/vnd.3gpp.mcptt-info+xml", document.encode(), content_id="info@example.org")


def resource_list():
    return Part("application/resource-lists+xml", LIST.encode(), content_id="list@example.org")


def changed(part, old, new):
    assert old in part.content
    return part._replace(content=part.content.replace(old, new, 1))


@pytest.mark.parametrize("key_size", [16, 32])
def test_encrypted_contents_open_in_order(tmp_path, key_size, passes):
    client = Client(tmp_path, key_size)
    document = client.encrypt(client.encrypt(INFO, "mcptt-calling-group-id"), "mcptt-request-uri")
    assert "sip:" not in document
    shown = client.send(info(document), arguments=passes)
    assert shown[PLAINTEXT] == [BOB, FIRE]
    assert shown[FINDING] == []


def test_whole_document_opens(client):
    document = client.encrypt(INFO, "mcpttinfo", "Element")
    assert "mcpttinfo" not in document
    assert client.send(info(document), arguments=["-o", "mcx.show_keys:TRUE"])[PLAINTEXT] == [INFO]


def test_encrypted_content_inside_an_encrypted_document_opens(client):
    document = client.encrypt(client.encrypt(INFO, "mcptt-request-uri"), "mcpttinfo", "Element")
    assert BOB in client.send(info(document))[PLAINTEXT]


@pytest.mark.parametrize("element, kind", [
    ("mcptt-access-token", "Content"), ("mcptt-access-token", "Element"), ("mcpttString", "Content"),
    ("mcptt-Params", "Content"), ("mcpttinfo", "Element")])
def test_access_token_is_shown_only_on_request(client, element, kind):
    assert len(client.send(info(client.encrypt(INFO, element, kind)))[PLAINTEXT]) == 1
    capture, keys = client.saved.capture, client.saved.keys
    for output in (["-V"], ["-x"], ["-T", "pdml"], ["-T", "json", "-x"]):
        hidden = tshark(capture, *output, keys=keys).stdout
        assert TOKEN[:8] not in hidden and TOKEN[-8:] not in hidden and TOKEN.encode().hex() not in hidden
    assert TOKEN in tshark(capture, "-T", "pdml", "-o", "mcx.show_keys:TRUE", keys=keys).stdout


def test_changed_ciphertext_stays_closed(client):
    document = client.encrypt(client.encrypt(INFO, "mcptt-calling-group-id"), "mcptt-request-uri")
    at = document.index("<CipherValue>") + 40
    shown = client.send(info(document[:at] + ("A" if document[at] != "A" else "B") + document[at + 1:]))
    assert shown[PLAINTEXT] == [FIRE]
    assert shown[FINDING] == ["xml.closed"]


@pytest.mark.parametrize("options", [
    {"c14n": INCLUSIVE},
    {"c14n": INCLUSIVE + "#WithComments"},
    {"c14n": "http://www.w3.org/2006/12/xml-c14n11"},
    {"c14n": EXCLUSIVE},
    {"c14n": EXCLUSIVE + "WithComments"},
    {"c14n": EXCLUSIVE,
     "in_c14n": f"<InclusiveNamespaces xmlns='{EXCLUSIVE}' PrefixList='unused #default'/>"},
    {"in_method": "<ds:HMACOutputLength>128</ds:HMACOutputLength>"},
], ids=["inclusive", "inclusive-comments", "1.1", "exclusive", "exclusive-comments", "prefixes", "short-mac"])
def test_signatures_verify(client, options):
    parts = [info(client.encrypt(INFO, "mcptt-request-uri")), resource_list()]
    shown = client.send(*parts, client.sign(parts, **options))
    assert shown == {PLAINTEXT: [BOB], SIGNATURE_OK: ["1", "1"], FINDING: []}


def test_changed_body_fails_its_own_signature_and_still_opens(client, passes):
    parts = [info(client.encrypt(INFO, "mcptt-request-uri")), resource_list()]
    signatures = client.sign(parts)
    shown = client.send(changed(parts[0], b"fire-1", b"fire-2"), parts[1], signatures, arguments=passes)
    assert shown == {PLAINTEXT: [BOB], SIGNATURE_OK: ["0", "1"], FINDING: ["xml.bad_signature"]}


@pytest.mark.parametrize("c14n, old, new, expected", [
    (INCLUSIVE, b"  <ds:Reference", b" <ds:Reference", "0"),
    (INCLUSIVE, b"urn:unused", b"urn:other", "0"),
    (EXCLUSIVE, b"urn:unused", b"urn:other", "1"),
    (INCLUSIVE, b"a comment", b"another", "1"),
    (INCLUSIVE + "#WithComments", b"a comment", b"another", "0"),
])
def test_changed_signature_fails_if_its_canonical_form_changes(client, c14n, old, new, expected):
    part = info(client.encrypt(INFO, "mcptt-request-uri"))
    shown = client.send(part, changed(client.sign([part], c14n), old, new))
    assert shown[SIGNATURE_OK] == [expected]
    assert ("xml.bad_signature" in shown[FINDING]) == (expected == "0")
