"""A sender that departs from the standard is decrypted all the same, and the departure is named."""
# SPDX-License-Identifier: GPL-2.0-or-later
from dataclasses import replace

from mcxgen import DEVIATIONS, OffNetworkGroupCall, Options, Purpose, Style, group_call, mikey, private_call
from scenes import Stage, bare_call, rows

stage = Stage(encapsulate=False)
test_a_tree_changes_nothing = stage.tree_test()

IN_MEDIA = [name for name, deviation in DEVIATIONS.items() if deviation.shows_in != "rtcp"]
IN_CONTROL = [name for name, deviation in DEVIATIONS.items() if deviation.shows_in in ("rtcp", "both")]
IN_PRIVATE_MEDIA = [name for name in IN_MEDIA if DEVIATIONS[name].shows_in != "group" and "cs-id" not in name]
MEDIA_PAIRS = ["salt-in-front+no-roc", "sha1+cs-id-0", "long-salt+tag-12", "encryption-label+roc-first",
               "no-user-salt+no-roc", "mki-reversed+salt-in-front", "salt-no-scheme+tag-8",
               "message-label+long-salt", "mki-guk-id+no-roc"]
CONTROL_PAIRS = ["srtcp-label+salt-in-front", "index-first+name-in-clear", "cs-id-0+index-swapped",
                 "sha1+tag-8", "srtcp-label+encryption-label"]


def combined(names):
    """The style and the findings of "a" or "a+b"."""
    chosen = [DEVIATIONS[name] for name in names.split("+")]
    return chosen[0].style | chosen[-1].style, {deviation.finding for deviation in chosen}


def signed_in_call(lab):
    alice, bob, group = lab.user("alice"), lab.user("bob"), lab.group()
    # The unmasked User Salt differs from the right one only if it has one of its top bits set.
    while group.gmk.guk_id(alice.uri) == group.gmk.guk_id(alice.uri, "unmasked"):
        group.gmk = lab.key(Purpose.GMK)
    lab.sign_in(group, alice, bob)
    return alice, bob, group_call(lab, group, alice, bob)


def assert_diagnosed(seen, frames, findings):
    seen.assert_plaintext(frames)
    assert seen.findings(frames[0]) == seen.findings(frames) == findings


def test_the_generator_can_make_each_deviation_of_a_packet():
    assert {deviation.finding for deviation in DEVIATIONS.values()} == {
        "deviation.srtcp_label", "deviation.salt_padding", "deviation.salt_length", "deviation.prf_label",
        "deviation.prf_hash", "deviation.cs_id", "deviation.no_roc", "deviation.trailer_order",
        "deviation.mki_form", "deviation.no_user_salt", "deviation.user_salt_form", "deviation.tag_length",
        "deviation.srtcp_aad"}


@stage.each(IN_MEDIA + MEDIA_PAIRS)
def test_group_media(make_lab, names):
    lab, (style, findings) = make_lab(), combined(names)
    alice, bob, call = signed_in_call(lab)
    wrong, right = call.talk(alice, 6, style), call.talk(bob, 2)
    seen = yield
    assert_diagnosed(seen, wrong, findings)
    seen.assert_flawless(right)


@stage.each(IN_PRIVATE_MEDIA)
def test_private_media(make_lab, name):
    lab, (style, findings) = make_lab(), combined(name)
    alice, bob = lab.users("alice", "bob")
    call = private_call(lab, alice, bob)
    right, wrong = call.talk(alice, 2), call.talk(bob, 4, style)
    seen = yield
    assert_diagnosed(seen, wrong, findings)
    seen.assert_clean(right)


@stage.each(IN_CONTROL + CONTROL_PAIRS)
def test_control(make_lab, names):
    lab, (style, findings) = make_lab(), combined(names)
    alice, _, call = signed_in_call(lab)
    alice.style = style
    wrong, right = [call.request(alice)], call.grant(alice)
    wrong.append(call.release(alice))
    seen = yield
    assert_diagnosed(seen, wrong, findings)
    assert seen.values(wrong, "mcx.app.subtype") == [0, 4]
    seen.assert_flawless(right)


@stage.each(["salt-in-front", "cs-id-0", "no-roc", "roc-first", "tag-after-mki", "tag-last", "mki-reversed",
             "tag-8"])
def test_without_signalling(make_lab, name):
    lab, (style, findings) = make_lab(), combined(name)
    alice = lab.user("alice")
    frames = bare_call(lab, lab.group(), alice).talk(alice, 20, style)
    seen = yield
    # Without the I_MESSAGE, 16 packets must lack the ROC before a rate above 1 is ruled out.
    assert_diagnosed(seen, frames[15:] if name == "no-roc" else frames, findings)


@stage.each(["salt-in-front", "no-roc", "salt-no-scheme", "no-user-salt"])
def test_behind_a_short_mki(make_lab, name):
    lab, (style, findings) = make_lab(), combined(name)
    alice, _, call = signed_in_call(lab)
    frames = call.talk(alice, 4, style | Style(mki="short"))
    seen = yield
    assert_diagnosed(seen, frames, findings)


@stage.scene(swapped=(1, 0), both_0=(0, 0), both_1=(1, 1))
def test_the_directions_of_a_private_call_confused(make_lab, cs_ids):
    lab = make_lab()
    users = lab.users("alice", "bob")
    call = private_call(lab, *users)
    bursts = [call.talk(user, 2, Style(cs_id=cs_id), relay=False) for user, cs_id in zip(users, cs_ids)]
    seen = yield
    seen.assert_opened(lab.frames)
    for right, (used, frames) in enumerate(zip(cs_ids, bursts)):
        assert seen.findings(frames) == (set() if used == right else {"deviation.cs_id"})


@stage.scene
def test_the_listeners_guk_id_as_csb_id(make_lab):
    lab = make_lab()
    alice, bob, call = signed_in_call(lab)
    frames = call.talk(alice, 3, Style(csb_id=call.key.guk_id(bob.uri)))
    seen = yield
    assert_diagnosed(seen, frames, {"deviation.no_user_salt"})


@stage.scene(says_sha1_uses_sha256=("sha256", {"deviation.prf_hash"}), says_and_uses_sha1=("sha1", set()))
def test_a_header_that_names_the_old_prf(make_lab, case):
    lab = make_lab()
    alice, bob = lab.users("alice", "bob")
    frames = private_call(lab, alice, bob, options=Options(prf=0)).talk(alice, 2, Style(prf_hash=case[0]))
    seen = yield lab.key_table(rands=False)
    assert_diagnosed(seen, frames, case[1])


@stage.scene
def test_a_release_13_map_gives_the_cs_id_by_position(make_lab):
    lab = make_lab()
    alice, bob = lab.users("alice", "bob")
    call = private_call(lab, alice, bob, options=Options(cs_ids=(1, 2), map_type=mikey.SRTP_ID_MAP))
    frames = call.talk(alice, 2, Style(cs_id=1)) + call.talk(bob, 2, Style(cs_id=2))
    seen = yield
    seen.assert_opened(frames)


@stage.scene
def test_off_network_control_may_be_keyed_by_the_gmk_id(make_lab):
    """TS 33.180 7.4.2 and 9.4.6 disagree, so neither reading is a fault."""
    lab = make_lab()
    alice, group = lab.party("alice"), lab.group()
    call = OffNetworkGroupCall(lab, group, alice)
    alice.style = Style(mki="short", user_salt="unused")
    frames = [call.take(alice), call.release(alice)]
    seen = yield
    seen.assert_plaintext(frames)
    seen.assert_clean(frames)


@stage.scene(spk=(Purpose.SPK, 0x1C5F7886), csk=(Purpose.CSK, 0xF3C4D5E6), gmk=(Purpose.GMK, 0x7A1B2C3D))
def test_a_key_id_with_the_wrong_purpose_tag(make_lab, case):
    lab = make_lab()
    alice, key = lab.user("alice"), lab.key(case[0], key_id=case[1])
    call = bare_call(lab, key, alice)
    if key.purpose == Purpose.GMK:
        frames = call.talk(alice, 2)
    else:
        alice.csk = key
        frames = [call.request(alice), call.release(alice)]
    seen = yield
    seen.assert_opened(frames)
    assert seen.findings(frames[0], notes=False) == {"deviation.purpose_tag"}


@stage.scene(text=b"0123456789abcdef", long=bytes(range(32)))
def test_an_unusual_rand_is_harmless(make_lab, rand):
    lab = make_lab()
    alice, bob = lab.users("alice", "bob")
    frames = private_call(lab, alice, bob, pck=replace(lab.key(Purpose.PCK), rand=rand)).talk(alice, 2)
    seen = yield lab.key_table(rands=False)
    assert_diagnosed(seen, frames, set())


@stage.scene
def test_a_sender_that_is_mended_in_mid_call(make_lab):
    lab = make_lab()
    alice, _, call = signed_in_call(lab)
    wrong, right = call.talk(alice, 5, Style(salt_in_front=True)), call.talk(alice, 5)
    seen = yield
    assert_diagnosed(seen, wrong, {"deviation.salt_padding"})
    assert_diagnosed(seen, right, set())


@stage.scene
def test_a_deviation_does_not_hide_a_wrong_key(make_lab):
    lab = make_lab()
    alice, _, call = signed_in_call(lab)
    frames = call.talk(alice, 5, Style(salt_in_front=True))
    seen = yield rows(replace(call.key, secret=bytes(16)).row())
    seen.assert_closed(frames)
    assert seen.findings(frames) == {"srtp.auth_failed", "key.never_verified"}
