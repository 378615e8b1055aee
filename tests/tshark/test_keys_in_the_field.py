"""Keys as real KMSs and clients make them. A loaded key set outranks the standard's arithmetic."""
# SPDX-License-Identifier: GPL-2.0-or-later
from dataclasses import replace

import pytest
from checking import Scene, check_lab
from harness import tshark
from mcxgen import Lab, Options, Purpose, Style, mikey, private_call, sakke
from mcxgen.kms import TransportKey
from scenes import Stage, bare_call, rows
from test_kms import assert_works, delivery

stage = Stage()
test_a_tree_changes_nothing = stage.tree_test()
YEAR = 365 * 86400


@stage.scene(from_1970=({"epoch": 0}, Options(), "counted from 1970"),
             from_1970_hidden=({"epoch": 0}, Options(hidden=True), "counted from 1970"),
             far_period=({}, Options(period_shift=-13), "key period 1513; by TS 33.180 F.2.1"),
             far_period_hidden=({}, Options(period_shift=13, hidden=True), "key period 1539"),
             wrong_clock=({}, Options(clock_error=-20 * YEAR), "key period 1526"))
def test_key_set_of_another_period(make_lab, case):
    kms, options, text = case
    lab = make_lab()
    vars(lab.kms).update(kms)
    _, frame, packet = delivery(lab, options)
    seen = yield lab.kms_documents()
    assert_works(seen, frame, packet, ["deviation.key_period"])
    assert text in seen.explanation(frame)


@stage.scene
def test_master_secret_with_periods_from_1970(make_lab):
    lab = make_lab()
    lab.kms.epoch = 0
    alice, frame, packet = delivery(lab)
    seen = yield {"init.xml": lab.kms.init(alice.uri, lab.now), "keys.txt": lab.kms.row()}
    assert_works(seen, frame, packet, ["deviation.key_period"])


@stage.scene(with_the_signers_key_set=True, without_it=False)
def test_user_ids_of_the_kms_own_making(make_lab, has_signer):
    lab = make_lab()
    lab.kms.own_user_ids = True
    _, frame, packet = delivery(lab)
    seen = yield {**lab.kms_documents(), "gms.xml": lab.kms.key_prov(lab.gms.uri, lab.now) * has_signer}
    assert_works(seen, frame, packet, ["deviation.uid_form"], signature=[1] * has_signer)


@stage.scene
def test_uid_in_upper_case_hex(make_lab):
    lab = make_lab()
    lab.kms.sakke_form = lab.kms.eccsi_form = "HEX"
    _, frame, packet = delivery(lab)
    seen = yield lab.kms_documents()
    assert_works(seen, frame, packet, ["deviation.uid_form"])
    assert "upper-case hex" in seen.explanation(frame)


@stage.scene
def test_wrong_id_scheme(make_lab):
    lab = make_lab()
    _, frame, packet = delivery(lab, Options(id_scheme=1))
    seen = yield lab.kms_documents()
    assert_works(seen, frame, packet, ["mikey.header"])


@stage.scene(hex_inside={"content_form": "hex"},
             hex_inside_rfc_5649={"content_form": "HEX", "rfc5649": True},
             base64_inside={"content_form": "base64"},
             in_encrypted_data={"element": "EncryptedData", "rfc5649": True},
             value_in_hex={"value_form": "hex"},
             all_three={"content_form": "hex", "element": "EncryptedData", "value_form": "HEX"})
def test_ways_of_wrapping(make_lab, way):
    lab = make_lab()
    alice, frame, packet = delivery(lab)
    trk = TransportKey(lab.random.randbytes(4), lab.random.randbytes(32), **way)
    seen = yield {"init.xml": lab.kms.init(alice.uri, lab.now), "keys.txt": trk.row(),
                  "alice.xml": lab.kms.key_prov(alice.uri, lab.now, trk=trk)}
    assert_works(seen, frame, packet)


@stage.scene
def test_hint_without_its_leading_zero(make_lab):
    lab = make_lab()
    alice, group = lab.party("alice"), lab.group()
    uid = lab.kms.uid(alice.uri, lab.now)
    while sakke.encapsulate(lab.kms.master_secret, uid, group.gmk.secret)[257] != 0:
        group.gmk = replace(group.gmk, secret=lab.random.randbytes(16))
    frame = lab.deliver(group, alice, options=Options(sakke_fault="short-hint"))
    packet, = bare_call(lab, group, alice).talk(alice, 1)
    seen = yield lab.kms_documents()
    assert_works(seen, frame, packet, ["deviation.sakke_hash"])


@stage.scene(asks_for_16=(32, 16, 16, set()), asks_for_32=(16, 32, 32, set()),
             sender_ignores_it=(32, 16, 32, {"srtp.policy_mismatch"}))
def test_the_policy_sets_the_length_of_the_master_key(make_lab, case):
    size, asked, used, findings = case
    lab = make_lab(encapsulate=False)
    alice, bob = lab.users("alice", "bob")
    call = private_call(lab, alice, bob, options=Options(policy={**mikey.GCM_POLICY, 1: asked}),
                        pck=lab.key(Purpose.PCK, size))
    frames = call.talk(alice, 2, Style(key_length=used))
    seen = yield
    seen.assert_opened(frames)
    assert seen.findings(frames) == findings


@stage.scene
def test_each_crypto_session_has_its_own_policy(make_lab):
    lab = make_lab(encapsulate=False)
    alice, bob = lab.users("alice", "bob")
    options = Options(cs_ids=(0, 1), policies=(mikey.GCM_POLICY, {**mikey.GCM_ROC_POLICY, 1: 32}))
    call = private_call(lab, alice, bob, options=options)
    frames = call.talk(alice, 2) + call.talk(bob, 2, Style(roc_rate=1, key_length=32))
    seen = yield
    seen.assert_flawless(lab.frames)
    seen.assert_opened(frames)


@stage.scene(tag_as_key_length=({3: 16}, "authentication key length to 16; with AES-GCM it is 0"),
             room_for_more_than_the_roc=({18: 16}, "to 16; with AES-GCM and a ROC it is 4"),
             srtcp_tag=({19: 10}, "SRTCP authentication tag length to 10"),
             prefix=({12: 4}, "prefix length to 4"), no_rate=({13: 0}, "rate to 0"))
def test_policy_whose_lengths_make_no_sense(make_lab, case):
    lab = make_lab(encapsulate=False)
    _, frame, packet = delivery(lab, Options(policy={**mikey.GCM_ROC_POLICY, **case[0]}))
    seen = yield
    assert_works(seen, frame, packet, ["mikey.policy"], signature=())
    assert case[1] in seen.explanation(frame)


@pytest.mark.parametrize("is_delivered, talker", [(True, "bob"), (False, "alice"), (False, "bob")])
def test_row_with_alices_guk_id(tmp_path, is_delivered, talker):
    lab = Lab(encapsulate=False)
    alice, bob, group = lab.party("alice"), lab.party("bob"), lab.group()
    if is_delivered:
        lab.deliver(group, alice)
    user = alice if talker == "alice" else bob
    bare_call(lab, group, user).talk(user, 4)
    table = rows(replace(group.gmk, id=group.gmk.guk_id(alice.uri)).row(), f"USER {alice.uri}")
    done = check_lab(lab, tmp_path, table=table).expect(0)
    note, = done.json["findings"]
    assert (note["id"], done.json["packets"]["opened"]) == ("key.guk_id_in_table", 4)
    assert f"the GMK-ID is {group.gmk.id:08x}" in note["text"]


@stage.scene
def test_row_with_any_other_id_opens_nothing(make_lab):
    lab = make_lab(encapsulate=False)
    alice, group = lab.party("alice"), lab.group()
    frames = bare_call(lab, group, alice).talk(alice, 4)
    seen = yield rows(replace(group.gmk, id=group.gmk.id ^ 0x100).row(), f"USER {alice.uri}")
    seen.assert_closed(frames)


def test_info_does_not_call_a_guk_id_the_id_of_the_gmk(tmp_path):
    scene = Scene()
    saved, gmk = scene.lab.save(tmp_path), scene.group.gmk
    closed, known = (tshark(saved.capture, keys=keys).stdout for keys in (None, saved.keys))
    assert f"[GMK for GUK-ID {gmk.guk_id(scene.alice.uri):08x}, closed]" in closed
    assert f"[GMK {gmk.id:08x}]" in known


def test_uid_in_base64_is_a_warning_and_in_hex_an_error(tmp_path):
    for form, status, severity in [("base64", 0, "warning"), ("hex", 1, "error")]:
        lab = Lab()
        lab.kms.sakke_form = form
        delivery(lab)
        done = check_lab(lab, tmp_path / form, "--keys", tmp_path / form / "kms").expect(status)
        assert [finding["severity"] for finding in done.findings("deviation.uid_form")] == [severity]
