"""Encrypted and signed XML in SIP bodies."""
# SPDX-License-Identifier: GPL-2.0-or-later
import pytest
from harness import tshark
from mcxgen import Lab, Options, Parameters, Purpose, bodies, mime, xmlsec
from mcxgen.xmlsec import Protector
from scenes import SHOW_KEYS, Stage, rows

stage = Stage(encapsulate=False)
test_a_tree_changes_nothing = stage.tree_test()


def protected_message(lab, protector, user):
    parts = [bodies.info(protector, request_uri="sip:fire-1@example.org", calling_user_id=user.uri),
             bodies.resource_list(protector, "sip:bob@example.org;a=<b>&c"),
             bodies.location(protector, 1234, 567)]
    return lab.message(user, lab.server, *bodies.signed(protector, parts))


def assert_read(seen, frame, signatures, findings=()):
    assert seen[frame]["mcx.xml.plaintext"] == list(frame.plaintexts) != []
    assert seen[frame]["mcx.xml.signature_ok"] == signatures
    assert seen.findings(frame) == set(findings), seen.explanation(frame)


@stage.scene(standard=({}, []), exclusive=({"canonical_form": xmlsec.EXCLUSIVE}, []),
             no_key_name=({"key_name": False}, []),
             key_not_derived=({"derived": False}, ["deviation.xml_key"]))
def test_elements_attributes_and_signatures(make_lab, case):
    lab, (variant, findings) = make_lab(), case
    alice = lab.user("alice")
    lab.register(alice)
    frame = protected_message(lab, Protector(alice.csk, alice.uri, lab.random, **variant), alice)
    seen = yield
    assert_read(seen, frame, [1, 1, 1], findings)


@stage.each(["csk-row", "user-row", "spk", "aes-256"])
def test_the_user_of_the_key_comes_from_the_table(make_lab, case):
    lab = make_lab()
    hidden = f"sip:hidden@{lab.domain}"
    key = lab.key(Purpose.SPK if case == "spk" else Purpose.CSK, 32 if case == "aes-256" else 16)
    protector = Protector(key, hidden, lab.random)
    frame = lab.message(lab.party("peer"), lab.server,
                        *bodies.signed(protector, [bodies.info(protector, request_uri="sip:a@example.org")]))
    seen = yield rows(key.row(), f"USER {hidden}") if case == "user-row" else f"{key.row()} user={hidden}"
    assert_read(seen, frame, [1])


@stage.scene(clear_identities=Options(), hidden_identities=Options(hidden=True))
def test_a_register_opens_with_the_csk_that_it_uploads(make_lab, options):
    lab = make_lab(encapsulate=True)
    alice = lab.user("alice")
    frame = lab.register(alice, options)
    seen = yield {**lab.kms_documents(), "alice.xml": lab.kms.key_prov(alice.uri, lab.now)}
    assert_read(seen, frame, [1])


@stage.each(["mcptt", "mcvideo", "mcdata"])
def test_each_service(make_lab, service):
    lab = make_lab()
    alice = lab.user("alice")
    protector = lab.protector(alice)
    info = bodies.info(protector, service, calling_user_id=alice.uri)
    frame = lab.message(lab.server, alice, *bodies.signed(protector, [info], service))
    seen = yield
    assert_read(seen, frame, [1])


@stage.each(["whole-document", "bare-text", "url-safe-uri", "presence"])
def test_other_shapes(make_lab, shape):
    lab = make_lab()
    alice, uri = lab.user("alice"), "sip:fire-1@example.org"
    protector = lab.protector(alice)
    presence = '<presence xmlns="urn:ietf:params:xml:ns:pidf" entity="{}"/>'
    whole = bodies.xml_part("vnd.3gpp.mcptt-info", f"<mcpttinfo><mcpttURI>{uri}</mcpttURI></mcpttinfo>")
    part = {"whole-document": bodies.encrypted_whole(protector, whole),
            "bare-text": bodies.xml_part("vnd.3gpp.mcptt-info",
                                         f"<mcpttinfo>{protector.encrypt(uri)}</mcpttinfo>",
                                         plaintexts=[uri]),
            "url-safe-uri": bodies.xml_part("pidf",
                                            presence.format(protector.encrypt_uri(uri, url_safe=True)),
                                            plaintexts=[uri]),
            "presence": bodies.xml_part("pidf", presence.format(protector.encrypt_uri(uri)),
                                        plaintexts=[uri])}[shape]
    frame = lab.message(alice, lab.server, part)
    seen = yield
    assert_read(seen, frame, [])


@stage.scene
def test_a_key_inside_an_encrypted_document(make_lab):
    lab = make_lab()
    alice, mkfc = lab.user("alice"), lab.key(Purpose.MKFC)
    info = bodies.info(None, mkfc=[lab.i_message(mkfc, lab.gms, alice, Options(Parameters()))])
    frame = lab.message(lab.server, alice, bodies.encrypted_whole(lab.protector(alice), info))
    seen = yield
    seen.assert_delivered(frame)


@stage.each(["body-rewritten", "wrong-hmac"])
def test_a_bad_signature_does_not_stop_decryption(make_lab, fault):
    lab = make_lab()
    alice = lab.user("alice")
    protector = lab.protector(alice)
    parts = [bodies.info(protector, request_uri=alice.uri), bodies.location(protector, 1, 2)]
    if fault == "wrong-hmac":
        protector.uri = "sip:nobody@example.org"
    parts = bodies.signed(protector, parts)
    if fault == "body-rewritten":
        parts[1] = parts[1]._replace(content=parts[1].content + b" ")
    frame = lab.message(alice, lab.server, *parts)
    seen = yield
    assert_read(seen, frame, [1, 0] if fault == "body-rewritten" else [0, 0], ["xml.bad_signature"])


@stage.each(["no-key", "unknown-user"])
def test_xml_that_stays_closed_is_only_a_note(make_lab, case):
    lab = make_lab()
    alice = lab.user("alice")
    frame = protected_message(lab, Protector(alice.csk, f"sip:hidden@{lab.domain}", lab.random), alice)
    seen = yield "" if case == "no-key" else alice.csk.row()
    assert seen.findings(frame) == {"xml.closed"}
    assert seen[frame]["mcx.xml.plaintext"] == seen[frame]["mcx.xml.signature_ok"] == []


@stage.scene
def test_a_late_csk_opens_earlier_xml_in_a_second_pass(make_lab):
    lab = make_lab(encapsulate=True)
    alice = lab.user("alice")
    frame = protected_message(lab, lab.protector(alice), alice)
    lab.register(alice)
    seen = yield lab.kms_documents()
    if seen.two_pass:
        assert_read(seen, frame, [1, 1, 1])
    else:
        assert seen.findings(frame) == {"xml.closed"}


@stage.scene(cut=lambda content: content[:-8],
             too_deep=lambda content: content.replace(b"<mcptt-Params>",
                                                      b"<mcptt-Params>" + b"<a>" * 300 + b"</a>" * 300))
def test_unreadable_xml_spares_the_other_parts(make_lab, damage):
    lab = make_lab()
    alice = lab.user("alice")
    broken = bodies.info(lab.protector(alice), request_uri=alice.uri)
    frame = lab.message(alice, lab.server, mime.Part(broken.type, damage(broken.content)),
                        bodies.location(lab.protector(alice), 1, 2))
    seen = yield
    is_too_deep = len(damage(broken.content)) > len(broken.content)
    assert_read(seen, frame, [], ["xml.unreadable"] + ["capture.over_limit"] * is_too_deep)


@pytest.mark.parametrize("shape", ["element", "whole-document"])
def test_an_access_token_shows_only_with_show_keys(shape, passes, tmp_path):
    lab = Lab(encapsulate=False)
    alice = lab.user("alice")
    token = lab.access_token(alice)
    if shape == "element":
        lab.register(alice)
    else:
        info = bodies.info(None, access_token=token)
        lab.message(alice, lab.server, bodies.encrypted_whole(lab.protector(alice), info))
    saved = lab.save(tmp_path)
    assert token in tshark(saved.capture, "-T", "pdml", *passes, *SHOW_KEYS, keys=saved.keys).stdout
    hidden = tshark(saved.capture, "-T", "json", "-x", *passes, keys=saved.keys).stdout
    assert "token-of" not in hidden and b"token-of".hex() not in hidden.replace(":", "")
    dump = tshark(saved.capture, "-x", *passes, keys=saved.keys).stdout
    octets = " ".join(line[6:53].strip() for line in dump.splitlines())
    assert b"SIP/2.0".hex(" ") in octets and b"token-of".hex(" ") not in octets
