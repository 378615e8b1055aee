"""MCData in SIP and MONP: opening, signatures and findings."""
# SPDX-License-Identifier: GPL-2.0-or-later
import base64
from dataclasses import replace

import pytest
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from harness import column, fields, tshark
from mcxgen import Conversation, Lab, Options, Purpose, monp
from mcxgen.mcdata import authenticated, data_payload, part, protected
from mcxgen.octets import counted

TEXT = "Two crews to <Süd> gate"
MESSAGE = data_payload(TEXT)
IV = bytes(range(16))


def outcomes(lab, folder, bodies, *arguments, keys="keys", names=("mcx.data.text", "mcx.finding")):
    """Sends each body in a SIP MESSAGE. For each, the values of the named fields."""
    sent = [lab.message(lab.gms, lab.server, part("payload", body)) for body in bodies]
    saved = lab.save(folder)
    frames = fields(saved.capture, names, *arguments, keys=getattr(saved, keys))
    return [tuple(frames[frame.number - 1].values()) for frame in sent]


@pytest.mark.parametrize("keys", ["keys", "kms"])
def test_conversation(tmp_path, passes, keys):
    lab = Lab()
    alice, bob = lab.users("alice", "bob")
    group = lab.group()
    lab.sign_in(group, alice, bob)
    chat = Conversation(lab)
    to_group = chat.to_group(alice, group, TEXT, bob)
    chat.to_user(alice, bob, "For you")
    report = chat.confirm(bob, alice)[0]
    chat.off_network(bob, group, "No network")
    saved = lab.save(tmp_path)
    frames = fields(saved.capture, ["mcx.data.text", "mcx.key_id", "mcx.key_frame", "mcx.finding",
                                    "mcx.data.sds_disposition"], *passes, keys=getattr(saved, keys))
    assert [text for frame in frames for text in frame["mcx.data.text"]] == [
        TEXT, TEXT, "For you", "For you", "No network"]
    first = frames[to_group[0].number - 1]
    assert first["mcx.key_id"] == [f"0x{key.id:08x}" for key in (alice.csk, group.gmk)]
    assert len(first["mcx.key_frame"]) == 2
    assert frames[report.number - 1]["mcx.data.sds_disposition"] == ["2"]
    assert not any(frame["mcx.finding"] for frame in frames)


def test_forms_of_protection(tmp_path):
    lab = Lab(encapsulate=False)
    key, long_key = lab.key(Purpose.PCK), lab.key(Purpose.PCK, 32)
    header = b"\x43" + bytes(10) + b"\1" + IV + key.id_octets
    detached = AESGCM(key.dpck(key.id)).encrypt(IV, b"\1" + TEXT.encode(), header)
    bodies = [
        MESSAGE,
        base64.b64encode(protected(lab, key, MESSAGE)),
        protected(lab, long_key, MESSAGE),
        long_key.seal(MESSAGE, IV * 2, 0, message_type=0x43),
        key.seal(MESSAGE, IV, 0, message_type=0x43, signalling_algorithm=True),
        b"\3\1\x7a" + counted(protected(lab, key, MESSAGE)),
        b"\3\1\x7a" + counted(key.seal(b"\1" + TEXT.encode(), IV, 0, message_type=0x43)),
        b"\x43\1\x23" + header[1:] + b"\x78" + counted(detached),
    ]
    assert outcomes(lab, tmp_path, bodies) == [([TEXT], [])] * len(bodies)


def test_findings(tmp_path, passes):
    lab = Lab(encapsulate=False)
    key = lab.key(Purpose.GMK)
    wrong = replace(key, secret=bytes(16))
    nested = MESSAGE
    for _ in range(5):
        nested = protected(lab, key, nested)
    cases = [
        (protected(lab, replace(key, id=key.id ^ 1), MESSAGE), "key.missing"),
        (protected(lab, wrong, MESSAGE), "data.auth_failed"),
        (wrong.seal(MESSAGE, IV, 0, message_type=0x43, signalling_algorithm=True), "data.unknown"),
        (MESSAGE[:-1], "data.malformed"),
        (protected(lab, key, MESSAGE[:-1]), "data.malformed"),
        (b"\x3f\0", "data.unknown"),
        (nested, "data.unknown"),
    ]
    assert outcomes(lab, tmp_path, [body for body, _ in cases], *passes) == [([], [name]) for _,
                                                                             name in cases]


def test_no_changed_octet_gives_plaintext(tmp_path):
    lab = Lab(encapsulate=False)
    body = protected(lab, lab.key(Purpose.GMK), data_payload("x"))
    iei = 32  # not part of the associated data (TS 33.180 8.5.4.2)
    changed = [body[:at] + bytes([body[at] ^ 1]) + body[at + 1:] for at in range(len(body)) if at != iei]
    shown = outcomes(lab, tmp_path, [body, *changed], names=["mcx.data.plaintext"])
    assert [bool(plaintext) for plaintext, in shown] == [True] + [False] * len(changed)


def test_signatures(tmp_path, passes):
    lab = Lab()
    alice, stranger = lab.user("alice"), lab.user("eve", kms=lab.new_kms("kms.example.net"))
    lab.register(alice)
    lab.parties.remove(stranger)  # so that the certificate of that KMS is not saved
    good = authenticated(lab, alice, MESSAGE)
    bodies = [good, authenticated(lab, alice, protected(lab, alice.csk, MESSAGE)),
              protected(lab, alice.csk, good), good.replace(b"Two", b"Ten"),
              authenticated(lab, stranger, MESSAGE)]
    assert outcomes(lab, tmp_path, bodies, *passes, keys="kms",
                    names=["mcx.data.text", "mcx.data.signature_ok", "mcx.finding"]) == [
        *[([TEXT], ["1"], [])] * 3, ([TEXT.replace("Two", "Ten")], ["0"], ["data.bad_signature"]),
                        ([TEXT], [], [])]


@pytest.mark.parametrize("iei", [b"\x79", b""])
def test_trailing_i_message_opens_its_own_payload(tmp_path, passes, iei):
    lab = Lab()
    alice, bob = lab.users("alice", "bob")
    pck = lab.key(Purpose.PCK)
    body = protected(lab, pck, MESSAGE) + iei + counted(lab.i_message(pck, alice, bob).wire)
    monp.send(lab, alice, bob.address, monp.message(monp.MCDATA_CARRIER, body))
    saved = lab.save(tmp_path)
    assert fields(saved.capture, ["mcx.data.text", "mcx.mikey.initiator", "mcx.finding"], *passes,
                  keys=saved.kms) == [{"mcx.data.text": [TEXT], "mcx.mikey.initiator": [alice.uri],
                                       "mcx.finding": []}]


def test_late_key_opens_in_two_passes(tmp_path):
    lab = Lab()
    alice, group = lab.user("alice"), lab.group()
    Conversation(lab).off_network(alice, group, TEXT)
    lab.deliver(group, alice)
    saved = lab.save(tmp_path)
    assert column(saved.capture, "mcx.finding", keys=saved.kms) == ["key.missing"]
    assert column(saved.capture, "mcx.data.text", "-2", keys=saved.kms) == [TEXT]


def test_gmk_of_a_hidden_recipient(tmp_path):
    """Without the recipient's URI the GUK-ID does not tell the GMK-ID, so the tag has to."""
    lab = Lab()
    group = lab.group()
    lab.deliver(group, lab.user("alice", "sip:nowhere-named@example.org"), options=Options(hidden=True))
    for frame in lab.frames:
        frame.packet = frame.packet.replace(b"nowhere-named", b"someone-other")
    lab.message(lab.gms, lab.server, part("payload", protected(lab, group.gmk, MESSAGE)))
    saved = lab.save(tmp_path)
    saved.keys.write_text(lab.kms.row())
    assert column(saved.capture, "mcx.data.text", keys=saved.keys) == [TEXT]


def test_text_stays_on_its_line_in_the_info_column(tmp_path):
    lab = Lab(encapsulate=False)
    assert outcomes(lab, tmp_path, [data_payload("a\nb %s")]) == [(["a\nb %s"], [])]
    line = tshark(tmp_path / "capture.pcap").stdout.splitlines()[0]
    assert "SIP/MCData" in line and line.endswith('.org | Data Payload "a\\x0ab %s"')
