"""From KMS documents or a master secret alone to the whole call: SAKKE and ECCSI."""
# SPDX-License-Identifier: GPL-2.0-or-later
from dataclasses import replace

from harness import tshark
from mcxgen import Lab, Options, PreEstablished, Purpose, group_call, mikey, private_call, sakke
from mcxgen.kms import NTP_EPOCH, TransportKey
from scenes import SHOW_KEYS, Stage, bare_call, rows

stage = Stage()
test_a_tree_changes_nothing = stage.tree_test()


def delivery(lab, options=Options()):
    """Alice gets a GMK and talks. Returns her, the notification and her packet."""
    alice, group = lab.party("alice"), lab.group()
    return alice, lab.deliver(group, alice, options=options), bare_call(lab, group, alice).talk(alice, 1)[0]


def assert_works(seen, frame, packet, findings=(), signature=(1,)):
    seen.assert_delivered(frame)
    seen.assert_opened(packet)
    assert seen.findings([frame, packet]) == set(findings), seen.explanation([frame, packet])
    assert seen[frame]["mcx.mikey.signature_ok"] == list(signature)


def assert_stays_closed(seen, frame, packet, finding):
    assert seen[frame]["mcx.mikey.key"] == []
    assert finding in seen.findings(frame)
    seen.assert_closed(packet)


@stage.each(["documents", "master-secret", "http", "https"])
def test_a_whole_session(make_lab, source):
    lab = make_lab()
    alice, bob, group = lab.user("alice"), lab.user("bob"), lab.group()
    for party in (alice, bob, lab.server) if source.startswith("http") else ():
        lab.fetch_keys(party, tls=source == "https")
    lab.sign_in(group, alice, bob)
    group_call(lab, group, alice, bob).burst(alice, 2)
    sessions = PreEstablished(lab, alice, bob)
    sessions.connect_private(alice, bob)
    sessions.burst(bob, 2)
    secret = {"init.xml": lab.kms.init(alice.uri, lab.now), "keys.txt": lab.kms.row()}
    seen = yield {"documents": lab.kms_documents(), "master-secret": secret}.get(source, "")
    seen.assert_delivered(lab.frames)
    seen.assert_flawless(lab.frames)
    assert seen.values(lab.frames, "mcx.mikey.signature_ok") == [1] * 6


@stage.scene
def test_a_kms_response_after_the_call(make_lab):
    lab = make_lab()
    alice, frame, packet = delivery(lab)
    lab.fetch_keys(alice)
    later = bare_call(lab, packet.protected.sender.key, alice).talk(alice, 1)
    seen = yield ""
    seen.assert_opened(later)
    if seen.two_pass:
        assert_works(seen, frame, packet)


@stage.scene(raw=Options(hidden=True), hex=Options(hidden=True, hidden_form="hex"),
             base64=Options(hidden=True, hidden_form="base64"),
             private_use=Options(hidden=True, private_use=True))
def test_hidden_identities_are_resolved(make_lab, options):
    lab = make_lab()
    alice, frame, packet = delivery(lab, options)
    seen = yield {**lab.kms_documents(), "keys.txt": f"USER {lab.gms.uri}"}
    seen.assert_delivered(frame)
    seen.assert_opened(packet)
    assert seen[frame]["mcx.mikey.signature_ok"] == [1]
    assert (seen[frame]["mcx.mikey.initiator"], seen[frame]["mcx.mikey.responder"]) == ([lab.gms.uri],
                                                                                        [alice.uri])


@stage.each(["key-set", "master-secret"])
def test_a_hidden_identity_needs_no_certificate(make_lab, source):
    lab = make_lab()
    alice, frame, packet = delivery(lab, Options(hidden=True))
    seen = yield {"alice.xml": lab.kms.key_prov(alice.uri, lab.now)} if source == "key-set" else lab.kms.row()
    assert_works(seen, frame, packet, signature=())


@stage.scene(registered=Options(to_self=True),
             private_use=Options(to_self=True, private_use=True, hidden=True))
def test_sakke_to_self_opens_with_the_senders_key_set(make_lab, options):
    lab = make_lab()
    alice = lab.user("alice")
    frame, packet = lab.register(alice, options), bare_call(lab, None, alice).request(alice)
    seen = yield {"init.xml": lab.kms.init(alice.uri, lab.now),
                  "alice.xml": lab.kms.key_prov(alice.uri, lab.now)}
    assert_works(seen, frame, packet)


@stage.scene
def test_the_monthly_identifiers_of_rfc_6509(make_lab):
    lab = make_lab()
    alice, bob = lab.party("alice", "tel:+447700900001"), lab.party("bob", "tel:+447700900002")
    call = private_call(lab, alice, bob, options=Options(monthly=True))
    packet = call.talk(alice, 1)
    seen = yield {"init.xml": lab.kms.init(alice.uri, lab.now), "keys.txt": lab.kms.row()}
    seen.assert_opened(packet)
    assert seen[call.legs[alice].invite]["mcx.mikey.signature_ok"] == [1]


@stage.scene
def test_two_kmss_and_several_periods(make_lab):
    lab = make_lab()
    partner = replace(lab.new_kms(f"kms.partner.{lab.domain}"), period=600, offset=17)
    alice, bob = lab.party("alice"), lab.party("bob", kms=partner)
    for _ in range(2):
        private_call(lab, alice, bob).talk(alice, 1)
        private_call(lab, bob, alice).talk(alice, 1)
        lab.wait(1800)
    documents = lab.kms_documents()
    documents[f"init-{partner.uri}.xml"] = lab.kms.cert_cache(alice.uri, lab.now, [partner])
    seen = yield documents
    seen.assert_delivered(lab.frames)
    seen.assert_opened(lab.frames)
    assert seen.findings(lab.frames) == set()
    assert seen.values(lab.frames, "mcx.mikey.signature_ok") == [1] * 8


@stage.scene(before=-1, after=1)
def test_a_neighbouring_key_period(make_lab, shift):
    lab = make_lab()
    _, frame, packet = delivery(lab, Options(period_shift=shift))
    seen = yield lab.kms_documents()
    assert_works(seen, frame, packet, ["mikey.key_period"])


@stage.scene(derived={}, direct={"derived": False}, rfc_5649={"rfc5649": True})
def test_keys_wrapped_under_a_transport_key(make_lab, variant):
    lab = make_lab()
    trk = TransportKey(lab.random.randbytes(4), lab.random.randbytes(32), **variant)
    alice, frame, packet = delivery(lab)
    seen = yield {**lab.kms_documents(), "alice.xml": lab.kms.key_prov(alice.uri, lab.now, trk=trk),
                  "trk.txt": trk.row()}
    assert_works(seen, frame, packet)


@stage.scene
def test_wrapped_keys_in_the_capture(make_lab):
    lab = make_lab()
    trk, alice = TransportKey(lab.random.randbytes(4), lab.random.randbytes(32)), lab.party("alice")
    lab.fetch_keys(alice, [lab.kms.init(alice.uri, lab.now), lab.kms.key_prov(alice.uri, lab.now, trk=trk)])
    _, frame, packet = delivery(lab)
    seen = yield trk.row()
    assert_works(seen, frame, packet)


@stage.scene(hex=("hex", "hex"), base64=("base64", "base64"), only_eccsi=("raw", "hex"),
             only_sakke=("base64", "raw"))
def test_a_uid_as_text(make_lab, forms):
    lab = make_lab()
    lab.kms.sakke_form, lab.kms.eccsi_form = forms
    _, frame, packet = delivery(lab)
    seen = yield lab.kms_documents()
    assert_works(seen, frame, packet, ["deviation.uid_form"])


@stage.scene(
    signature_scope=(Options(sign_header=False), ["deviation.signature_scope"], [1]),
    bad_signature=(Options(bad_signature=True), ["mikey.bad_signature"], [0]),
    signature_length_32=(Options(signature_length=32), ["mikey.header"], [1]),
    seconds_in_fraction=(Options(seconds_in_fraction=True), ["mikey.header"], [1]))
def test_a_fault_beside_the_key_does_not_stop_decryption(make_lab, case):
    lab = make_lab()
    _, frame, packet = delivery(lab, case[0])
    seen = yield lab.kms_documents()
    assert_works(seen, frame, packet, *case[1:])


@stage.scene
def test_a_signature_from_another_kms_is_bad(make_lab):
    lab = make_lab()
    certificate = lab.kms.init(lab.gms.uri, lab.now)
    lab.kms.ksak += 1
    alice, frame, packet = delivery(lab)
    seen = yield {"init.xml": certificate, "alice.xml": lab.kms.key_prov(alice.uri, lab.now)}
    assert_works(seen, frame, packet, ["mikey.bad_signature"], [0])


@stage.scene(long_key=("", 32, []), extra_round=("extra-round", 32, ["deviation.sakke_hash"]),
             short_secret=("short-secret", 16, ["deviation.sakke_hash"]), leading_zero=("", 16, []))
def test_key_lengths_and_leading_zeros(make_lab, case):
    lab, (fault, size, findings) = make_lab(), case
    alice, group = lab.party("alice"), lab.group()
    group.gmk = replace(group.gmk, secret=b"\0" + lab.random.randbytes(size - 1))
    policy = {**mikey.GCM_ROC_POLICY, 1: size}
    frame = lab.deliver(group, alice, options=Options(sakke_fault=fault, policy=policy))
    packet = bare_call(lab, group, alice).talk(alice, 1)[0]
    seen = yield lab.kms_documents()
    assert_works(seen, frame, packet, findings)


@stage.scene(kept=("", []), dropped=("short-power", ["deviation.sakke_hash"]))
def test_a_power_with_a_leading_zero(make_lab, case):
    """One key in 153 has one, so this is a known one: the identifier of RFC 6508 with the key 5F."""
    lab, secret = make_lab(), bytes(15) + b"\x5f"
    r = sakke.hash_to_range(secret + b"2011-02\0tel:+447700900123\0", sakke.CURVE.order)
    assert sakke.power_of_g(r)[0] == 0
    alice, bob = lab.party("alice", "tel:+447700900124"), lab.party("bob", "tel:+447700900123")
    pck = replace(lab.key(Purpose.PCK), secret=secret)
    with lab.net.meanwhile(1297000000 - lab.now):
        message = lab.i_message(pck, alice, bob, Options(monthly=True, sakke_fault=case[0]))
    frame = bare_call(lab, pck).invite(alice, mikey=message).invite
    seen = yield lab.kms.row()
    seen.assert_delivered(frame)
    assert seen.findings(frame) - {"mikey.header"} == set(case[1])


@stage.each(["damaged", "other-master-secret"])
def test_a_key_that_fails_the_final_check_is_not_used(make_lab, case):
    lab = make_lab()
    _, frame, packet = delivery(lab, Options(sakke_fault="damaged" * (case == "damaged")))
    lab.kms.master_secret += case != "damaged"
    seen = yield lab.kms_documents()
    assert_stays_closed(seen, frame, packet, "mikey.bad_encapsulation")


@stage.each(["other-user", "other-period"])
def test_a_closed_message_says_whose_key_set_it_needs(make_lab, held):
    lab = make_lab()
    alice, frame, packet = delivery(lab)
    key_set = (lab.kms.key_prov(lab.party("bob").uri, lab.now) if held == "other-user"
               else lab.kms.key_prov(alice.uri, lab.now - 3 * lab.kms.period))
    seen = yield {"init.xml": lab.kms.init(alice.uri, lab.now), "held.xml": key_set}
    assert_stays_closed(seen, frame, packet, "mikey.closed")
    assert seen[frame]["mcx.mikey.signature_ok"] == [1]
    for fact in (alice.uri, lab.kms.uri, str((int(frame.time) + NTP_EPOCH) // lab.kms.period)):
        assert fact in seen.explanation(frame)


def test_a_damaged_document_is_named_and_the_others_load(tmp_path):
    lab = Lab()
    _, _, packet = delivery(lab)
    saved = lab.save(tmp_path)
    (saved.kms / "a-cut.xml").write_text(lab.kms.key_prov("sip:bob@example.org", lab.now)[:900])
    (saved.kms / "keys.txt").write_text(rows("USER sip:carol@example.org"))
    done = tshark(saved.capture, "-Y", "mcx.plaintext", "-T", "fields", "-e", "frame.number", keys=saved.kms)
    assert done.stdout.split() == [str(packet.number)]
    assert "a-cut.xml" in done.stderr


def test_the_derivation_shows_only_with_show_keys(passes, tmp_path):
    lab = Lab()
    alice, _, packet = delivery(lab)
    saved, (_, plaintext, sender, roc, _) = lab.save(tmp_path), packet.protected
    session = sender.rtp_session
    secrets = [sender.key.secret, sender.master_key, sender.master_salt, session.key, session.salt,
               session.iv(plaintext[8:12], roc << 16 | int.from_bytes(plaintext[2:4], "big"))]
    shown, hidden = (tshark(saved.capture, "-T", "pdml", *passes, *options,
                            keys=saved.kms).stdout.replace(":", "")
                     for options in (SHOW_KEYS, []))
    for value in secrets:
        assert value.hex() in shown and value.hex() not in hidden
    assert lab.kms.uid(alice.uri, lab.now).hex() in shown
    assert f"{sender.key.id ^ sender.guk_id:08x}" in shown


@stage.scene
def test_a_timestamp_after_the_ntp_era_ends_in_2036(make_lab):
    lab = make_lab()
    with lab.net.meanwhile(2**32 - NTP_EPOCH + 10**7 - lab.now):
        _, frame, packet = delivery(lab)
    seen = yield lab.kms_documents()
    assert_works(seen, frame, packet)


@stage.each(["cut", "wrapped"])
def test_a_kms_response_in_the_capture_that_cannot_be_used(make_lab, fault):
    lab = make_lab()
    alice, trk = lab.party("alice"), TransportKey(lab.random.randbytes(4), lab.random.randbytes(32))
    document = lab.kms.key_prov(alice.uri, lab.now, trk=trk if fault == "wrapped" else None)
    frame = lab.fetch_keys(alice, [document[:900] if fault == "cut" else document])
    seen = yield ""
    assert seen.findings(frame) == {"kms.unusable"}
