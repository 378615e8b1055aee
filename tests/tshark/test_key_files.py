"""Every way of giving the plugin its keys, and what it says when they are wrong."""
# SPDX-License-Identifier: GPL-2.0-or-later
import re
from dataclasses import replace

import pytest
from harness import tshark
from mcxgen import Key, Lab, Purpose, group_call
from mcxgen.kms import TransportKey
from mcxgen.octets import b64
from mcxgen.xmlsec import XMLENC, Protector

TRK = TransportKey(bytes.fromhex("39fc6245"), bytes(range(100, 132)))


class Scene:
    """A talk burst whose GMK was delivered to Alice, and the files that open it."""

    def __init__(self, folder):
        self.lab = lab = Lab()
        self.alice, self.bob = lab.party("alice"), lab.party("bob")
        group = lab.group()
        lab.deliver(group, self.alice)
        frames = group_call(lab, group, self.alice, self.bob).talk(self.alice, 2)
        self.capture = lab.save(folder).capture
        self.gmk, self.plaintext = group.gmk, frames[0].protected.plaintext.hex()
        self.certificate = lab.kms.init(self.alice.uri, lab.now)
        self.key_set = self.key_prov(0)
        self.wrapped = self.key_prov(0, trk=TRK)

    def key_prov(self, *period_shifts, trk=None):
        times = [self.lab.now + shift * self.lab.kms.period for shift in period_shifts]
        return self.lab.kms.key_prov(self.alice.uri, *times, trk=trk)

    def run(self, *arguments, keys=None):
        """Whether the burst opened, and the messages, which must not hold anything like a key."""
        done = tshark(self.capture, "-T", "fields", "-e", "mcx.plaintext", *arguments, keys=keys)
        messages = "".join(line for line in done.stderr.splitlines(True) if "Running as user" not in line)
        assert not re.search(r"[0-9a-fA-F]{12}|[0-9a-zA-Z+]{40}", messages)
        return self.plaintext in done.stdout.replace(":", ""), messages


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    return Scene(tmp_path_factory.mktemp("scene"))


@pytest.fixture
def folder(tmp_path):
    """Writes files into a new folder: `keys_txt="..."` makes keys.txt."""
    def write(**files):
        for name, content in files.items():
            path = tmp_path / ".".join(name.rsplit("_", 1))
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path
    return write


def uat(table, *cells):
    return ["-o", f"uat:{table}:" + ",".join(f'"{cell}"' for cell in cells)]


def line_of(text, part):
    return text[:text.index(part)].count("\n") + 1


def assert_says(messages, file, line, cause):
    assert re.search(rf"{re.escape(file)}\D+{line}\b.*{cause}", messages), messages


def test_closed_without_keys(scene):
    assert scene.run() == (False, "")


def test_key_table_file(scene, folder, passes):
    keys = folder(keys_txt=scene.gmk.row(rand=False)) / "keys.txt"
    assert scene.run(*passes, keys=keys) == (True, "")


@pytest.mark.parametrize("encoding, separator, line_end", [
    ("utf-8-sig", ",", "\r\n"), ("cp1252", ";", "\r\n"), ("utf-16", "\t", "\r\n"), ("utf-8", ",", "\r")])
def test_key_table_from_a_spreadsheet(scene, folder, encoding, separator, line_end):
    rows = [["Schlüssel für Labor 3", "", "", "", ""], [""] * 5, ["Type", "Key ID", "Key", "RAND", "Options"],
            ["gmk", f"0x{scene.gmk.id:08X}", f'"{scene.gmk.secret.hex(":")}"', "", '"name=“Süd, 1”"']]
    text = "".join(separator.join(row) + line_end for row in rows)
    assert scene.run(keys=folder(keys_csv=text.encode(encoding))) == (True, "")


def test_bad_rows_are_named_and_the_others_load(scene, folder):
    secret = scene.gmk.secret.hex()
    rows = [f"GKM 0a1b2c3d {secret}", "PCK;1a1b2c3d;1,23E+31", scene.gmk.row(), f"CSK 2a1b2c3d {secret[:-1]}",
            f"{secret} {secret}", f"SPK 3a1b2c3d {secret} {secret}=1"]
    opened, messages = scene.run(keys=folder(keys_txt="\n".join(rows)))
    assert opened
    for line, cause in [(1, "type"), (2, "spreadsheet.*0x"), (4, "31 hex digits"), (5, "type")]:
        assert_says(messages, "keys.txt", line, cause)


def test_table_of_keys(scene):
    row = uat("mcx_keys", "GMK", f"{scene.gmk.id:08x}", scene.gmk.secret.hex(), "", "name=Fire 1")
    assert scene.run(*uat("mcx_keys", "USER", "sip:carol@example.org", "", "", ""), *row) == (True, "")


def test_bad_row_in_the_table_of_keys_leaves_the_next(scene):
    opened, messages = scene.run(*uat("mcx_keys", "PCK", "1a1b2c3d", scene.gmk.secret.hex()[:-1], "", ""),
                                 *uat("mcx_keys", *scene.gmk.row().split(), ""))
    assert opened
    assert_says(messages, "mcx_keys", 1, "column 3: the key has 31 hex digits")


def test_table_of_key_files(scene, folder):
    files = folder(trk_txt=TRK.row(), alice_xml=scene.wrapped, init_xml=scene.certificate)
    paths = [*uat("mcx_key_files", files / "alice.xml"), *uat("mcx_key_files", files / "init.xml")]
    assert scene.run(*paths, keys=files / "trk.txt") == (True, "")


def test_missing_file_is_named(scene, folder):
    files = folder(keys_txt=scene.gmk.row())
    opened, messages = scene.run(*uat("mcx_key_files", files / "keys.txt"), keys=files / "absent.txt")
    assert opened and "absent.txt" in messages


def test_oversize_and_binary_files_are_refused_and_the_others_load(scene, folder):
    files = folder(big_txt=b"#" * (16 << 20) + b"\n", book_xlsx=b"PK\x03\x04" + bytes(100),
                   keys_txt=scene.gmk.row())
    opened, messages = scene.run(keys=files)
    assert opened
    assert re.search(r"big\.txt.*16 MiB", messages) and re.search(r"book\.xlsx.*CSV", messages)


def test_kind_of_file_is_told_from_its_content(scene, folder):
    files = folder(a_txt=("\r\n" + scene.key_set).encode("utf-16"), b_csv=scene.certificate)
    assert scene.run(keys=files) == (True, "")


def test_responses_of_several_users_periods_and_kmss_in_one_file(scene, folder):
    other = Lab(seed=2).new_kms("kms.example.net")
    responses = [other.init(scene.alice.uri, scene.lab.now), other.key_prov(scene.alice.uri, scene.lab.now),
                 scene.lab.kms.key_prov(scene.bob.uri, scene.lab.now), scene.key_prov(-1, 0, 1),
                 scene.certificate]
    log = "".join(f"HTTP/1.1 200 OK\r\n\r\n{response}" for response in responses)
    assert scene.run(keys=folder(kms_log=log)) == (True, "")


def test_master_secret_with_its_periods(scene, folder):
    row = f"{scene.lab.kms.row()} period={scene.lab.kms.period} offset=0"
    assert scene.run(keys=folder(keys_txt=row)) == (True, "")


def test_master_secret_of_another_kms(scene, folder):
    row = scene.lab.new_kms(scene.lab.kms.uri).row()
    opened, said = scene.run(keys=folder(keys_txt=row, init_xml=scene.certificate))
    assert not opened
    assert "line 1: warning: the master secret does not give the PubEncKey" in said
    assert row.split()[2] not in said


@pytest.mark.parametrize("derived", [True, False])
@pytest.mark.parametrize("rfc5649", [True, False])
def test_wrapped_keys(scene, folder, derived, rfc5649):
    document = scene.key_prov(0, trk=replace(TRK, derived=derived, rfc5649=rfc5649))
    assert scene.run(keys=folder(a_xml=document, init_xml=scene.certificate, z_txt=TRK.row())) == (True, "")


@pytest.mark.parametrize("name", [b64(TRK.id), "the-lab-key"])
def test_transport_key_by_name(scene, folder, name):
    files = folder(a_xml=scene.wrapped, init_xml=scene.certificate, z_txt=f"TRK {name} {TRK.secret.hex()}")
    assert scene.run(keys=files) == (True, "")


def test_new_transport_key_opens_an_earlier_file(scene, folder):
    old = TransportKey(bytes(4), bytes(range(32)))
    carried = old.wrap(TRK.secret, scene.alice.uri).replace(
        "</EncryptedKey>", f"<CarriedKeyName>{b64(TRK.id)}</CarriedKeyName></EncryptedKey>")
    init = scene.certificate.replace("</KmsInit>", f"<NewTransportKey>{carried}</NewTransportKey></KmsInit>")
    assert scene.run(keys=folder(a_xml=scene.wrapped, b_xml=init, c_txt=old.row())) == (True, "")


@pytest.mark.parametrize("pattern, kind", [("<KmsMessage>.*</KmsMessage>", "Element"),
                                           ("<KmsKeyProv .*</KmsKeyProv>", "Content")])
def test_encrypted_message(scene, folder, pattern, kind):
    key = Key(Purpose.SPK, int.from_bytes(TRK.id, "big"), TRK.secret, b"")
    protector = Protector(key, scene.alice.uri, scene.lab.random)
    document = re.sub(pattern, lambda clear: protector.encrypt(clear[0], kind), scene.key_set, flags=re.S)
    assert XMLENC in document and "KmsKeySet" not in document
    assert scene.run(keys=folder(a_xml=document, init_xml=scene.certificate, z_txt=TRK.row())) == (True, "")


@pytest.mark.parametrize("row, cause", [("", "add it as a TRK row"),
                                        (replace(TRK, secret=bytes(32)).row(), "TRK row is wrong")],
                         ids=["missing", "wrong"])
def test_transport_key_that_does_not_open(scene, folder, row, cause):
    opened, messages = scene.run(keys=folder(alice_xml=scene.wrapped, init_xml=scene.certificate, z_txt=row))
    assert not opened
    assert_says(messages, "alice.xml", line_of(scene.wrapped, "<UserDecryptKey"), cause)
    assert messages.count(cause) == 1


@pytest.mark.parametrize("new, cause", [("0", "even number of hex digits"), ("<", "damaged"),
                                        ("0000", "has 258 octets"), ("05", "not a point of the curve")])
def test_damage_in_one_key_set_leaves_the_next(scene, folder, new, cause):
    document = scene.key_prov(-5, 0).replace('KeyContentType">04', f'KeyContentType">{new}', 1)
    opened, messages = scene.run(keys=folder(alice_xml=document, init_xml=scene.certificate))
    assert opened
    assert_says(messages, "alice.xml", line_of(document, "<UserDecryptKey"), cause)


@pytest.mark.parametrize("shifts, expected", [((0, 5), True), ((5, 0), False)])
def test_truncated_document_keeps_its_whole_key_sets(scene, folder, shifts, expected):
    document = scene.key_prov(*shifts)
    document = document[:document.rindex("</UserDecryptKey>") - 100]
    opened, messages = scene.run(keys=folder(alice_xml=document, init_xml=scene.certificate))
    assert opened == expected
    assert_says(messages, "alice.xml", document.count("\n") + 1, "KmsKeySet.*cut short")


def test_wrong_period_says_which_key_set_is_needed(scene, folder):
    files = folder(alice_xml=scene.key_prov(-5), init_xml=scene.certificate)
    assert not scene.run(keys=files)[0]
    said = tshark(scene.capture, "-T", "fields", "-e", "_ws.expert.message", keys=files).stdout
    needed = [scene.alice.uri, scene.lab.kms.uri, str(scene.lab.kms.period_number(scene.lab.now))]
    assert any(all(word in line for word in needed) for line in said.splitlines()), said
