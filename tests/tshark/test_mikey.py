"""I_MESSAGEs under a key table: where they travel, what is learnt from them, and what is wrong with them."""
# SPDX-License-Identifier: GPL-2.0-or-later
from dataclasses import replace

from mcxgen import Call, Conversation, MbmsCall, Media, OffNetworkPrivateCall, Options, Parameters
from mcxgen import PreEstablished, Purpose, bodies, control, mikey, mime, private_call, sip
from scenes import Stage, bare_call, rows

stage = Stage(encapsulate=False)
test_a_tree_changes_nothing = stage.tree_test()


def use(lab, key, user):
    """A packet under the key, which opens only if the plugin has found its RAND."""
    call = bare_call(lab, key, user)
    if key.purpose in (Purpose.GMK, Purpose.PCK):
        return call.talk(user, 1)[0]
    sender = lab.sender(key)
    target = call.legs[user].near.control if key.purpose == Purpose.CSK else lab.ports("232.9.9.9").control
    return lab.net.udp(call.legs[user].far.control, target, sender.rtcp(control.IDLE(sequence=1).encode(9)))


def assert_learnt(seen, lab):
    seen.assert_delivered(lab.frames, by_table=True)
    messages = [message for frame in lab.frames for message in frame.mikey]
    assert seen.values(lab.frames, "mcx.mikey.initiator") == [message.initiator for message in messages]
    assert seen.values(lab.frames, "mcx.mikey.responder") == [message.responder for message in messages]
    seen.assert_opened(lab.frames)
    assert seen.findings(lab.frames, notes=False) == set(), seen.explanation(lab.frames)


@stage.each(["binary", "base64", "folded", "prefixed", "hex"])
def test_each_coding_as_a_part_and_as_a_whole_body(make_lab, coding):
    lab = make_lab()
    alice, musik = lab.user("alice"), lab.key(Purpose.MUSIK)
    lab.register(alice, coding=coding)
    lab.download(musik, alice, coding=coding)
    use(lab, alice.csk, alice)
    use(lab, musik, alice)
    seen = yield lab.key_table(rands=False)
    assert_learnt(seen, lab)


@stage.each(["PUBLISH", "SUBSCRIBE", "third-party-REGISTER", "download", "nested-multipart",
             "one-tcp-segment"])
def test_carriers_of_a_csk(make_lab, carrier):
    lab = make_lab()
    alice = lab.user("alice")
    part, info = mime.mikey_part(lab.i_message(alice.csk, alice, lab.server)), bodies.info(None)
    register = sip.message("REGISTER sip:example.org SIP/2.0",
                           [f"From: <{alice.uri}>;tag=1", f"To: <{alice.uri}>", f"Call-ID: inner{lab.site}",
                            "CSeq: 1 REGISTER"], [info, part])
    if carrier == "download":
        lab.download(alice.csk, alice)
    elif carrier == "third-party-REGISTER":
        lab.dialog(lab.party("scscf"), lab.server).exchange("REGISTER", [register])
    elif carrier == "nested-multipart":
        lab.dialog(alice, lab.server).exchange("REGISTER", [info, mime.body([part, info])])
    elif carrier == "one-tcp-segment":
        lab.sip.kind = "tcp"
        lab.sip.send(alice, lab.server, register.content * 2).mikey = [*part.mikey] * 2
    else:
        lab.dialog(alice, lab.server).exchange(carrier, [part, info])
    use(lab, alice.csk, alice)
    seen = yield lab.key_table(rands=False)
    assert_learnt(seen, lab)


@stage.each(["session-level", "media-level", "space-after-colon", "answer", "refer-and-connect",
             "base64-in-connect", "off-network", "mcdata"])
def test_carriers_of_a_pck(make_lab, carrier):
    lab = make_lab()
    alice, bob = lab.users("alice", "bob")
    for user in (alice, bob):
        lab.register(user)
    if carrier.endswith("level"):
        private_call(lab, alice, bob, Media(key_at_media_level=carrier == "media-level")).talk(bob, 1)
    elif carrier == "refer-and-connect":
        sessions = PreEstablished(lab, alice, bob)
        sessions.connect_private(alice, bob)
        sessions.talk(bob, 1)
    elif carrier == "off-network":
        OffNetworkPrivateCall(lab, alice, bob).talk(bob, 1)
    elif carrier == "mcdata":
        Conversation(lab).to_user(alice, bob, "hello")
        use(lab, lab.keys[-1], alice)
    else:
        _unusual_pck(lab, alice, bob, carrier)
    seen = yield lab.key_table(rands=False)
    assert_learnt(seen, lab)


def _unusual_pck(lab, alice, bob, carrier):
    call = Call(lab, lab.key(Purpose.PCK))
    if carrier == "answer":
        call.invite(alice)
        call.answer(alice, mikey=lab.i_message(call.key, bob, alice))
    elif carrier == "space-after-colon":
        leg = call.add_leg(alice)
        offer = call.sdp.describe(leg.near, mikey=lab.i_message(call.key, alice, bob))
        leg.dialog.request("INVITE", [offer._replace(content=offer.content.replace(b":mikey", b": mikey"))])
    else:
        part = mime.mikey_part(lab.i_message(call.key, alice, bob))
        call.add_leg(alice)
        call.add_leg(bob)
        call.tell(bob, control.CONNECT(session=(1, "sip:s@example.org"),
                                       i_message=part.content)).mikey = part.mikey
    call.talk(alice, 1)


@stage.each(["several", "regrouped", "lower-case", "undeclared-prefix", "mcptt-info"])
def test_carriers_of_group_keys(make_lab, carrier):
    lab = make_lab()
    alice, group = lab.user("alice"), lab.group()
    keys = [group.gmk, lab.key(Purpose.GMK), lab.key(Purpose.MKFC)][2 if carrier == "mcptt-info" else 0:]
    messages = [lab.i_message(key, lab.gms, alice, Options(Parameters((group.uri,)))) for key in keys]
    part = bodies.group_keys(group.uri, messages, "sip:temporary@example.org" * (carrier == "regrouped"))
    content = part.content
    for message in messages if carrier == "lower-case" else []:
        content = content.replace(message.wire.hex().upper().encode(),
                                  b"\n  %b\n" % message.wire.hex().encode())
    if carrier == "undeclared-prefix":
        content = content.replace(b"<GKTP ", b"<mgktp:GKTP ").replace(b"</GKTP>", b"</mgktp:GKTP>")
    if carrier == "mcptt-info":
        Call(lab, group).invite(alice, False, [bodies.info(None, mkfc=messages)])
    else:
        lab.notify(alice, part._replace(content=content))
    for key in keys:
        use(lab, key, alice)
    seen = yield rows(alice.csk.row(), *(key.row(rand=False) for key in keys))
    assert_learnt(seen, lab)


@stage.scene
def test_a_bearer_announcement_carries_the_mscck(make_lab):
    lab = make_lab()
    MbmsCall(lab, lab.group(), lab.user("alice"))
    seen = yield lab.key_table(rands=False) + rows(lab.parties[-1].csk.row())
    assert_learnt(seen, lab)


@stage.scene(
    generic_map=Options(cs_ids=(4, 5)), policy_without_session=Options(policy=mikey.GCM_ROC_POLICY),
    extensions_first=Options(extensions_first=True, to_self=True),
    private_use=Options(private_use=True, to_self=True),
    wrapped=Options(Parameters(("sip:a@example.org",), "Wrapped", form="wrapped")),
    signalling_algorithm=Options(Parameters(("sip:a@example.org",), "Longer", signalling_algorithm=True)),
    many_groups=Options(Parameters(("sip:a@example.org", "sip:b@example.org"), "Feuerwehr Süd")),
    no_group=Options(Parameters((), "Nobody's")))
def test_correct_variants_and_their_parameters(make_lab, options):
    lab = make_lab()
    alice, group = lab.user("alice"), lab.group()
    frame = lab.deliver(group, alice, options=options)
    use(lab, group.gmk, alice)
    seen = yield lab.key_table(rands=False)
    assert_learnt(seen, lab)
    parameters = options.parameters or Parameters((group.uri,), group.name)
    assert seen[frame]["mcx.mikey.group"] == list(parameters.groups)
    assert seen[frame]["mcx.mikey.text"] == [parameters.text]


@stage.scene(empty_map=(), spi=(4,))
def test_a_hidden_recipient_of_a_gmk(make_lab, cs_ids):
    """Nothing names the recipient, so only the SPI or the tag of the parameters tells which GMK it is."""
    lab = make_lab()
    alice, bob, group = lab.party("alice"), lab.party("bob"), lab.group()
    frame = lab.deliver(group, alice, options=Options(hidden=True, cs_ids=cs_ids))
    packet = use(lab, group.gmk, bob)
    seen = yield lab.key_table(rands=False)
    seen.assert_opened(packet)
    assert seen[frame]["mcx.mikey.responder"] == []


@stage.scene
def test_without_the_key_the_clear_parts_show(make_lab):
    lab = make_lab()
    alice, group = lab.user("alice"), lab.group()
    frame = lab.deliver(group, alice)
    seen = yield ""
    assert seen.findings(frame) == {"mikey.closed"}
    assert seen[frame]["mcx.mikey.csb_id"] == [group.gmk.guk_id(alice.uri)]
    assert seen[frame]["mcx.mikey.responder"] == [alice.uri]
    for name in ("mcx.mikey.key", "mcx.mikey.text", "mcx.mikey.signature_ok"):
        assert seen[frame][name] == []


@stage.scene(
    verify_flag=(Options(verify_flag=True), "mikey.header"), old_prf=(Options(prf=0), "mikey.header"),
    srtp_id_map=(Options(cs_ids=(1, 2), map_type=mikey.SRTP_ID_MAP), "mikey.header"),
    generic_map_without_session=(Options(map_type=mikey.GENERIC_ID_MAP), "mikey.header"),
    signature_length_32=(Options(signature_length=32), "mikey.header"),
    seconds_in_fraction=(Options(seconds_in_fraction=True), "mikey.header"),
    counter_mode=(Options(policy=mikey.CM_POLICY), "mikey.policy"),
    key_derivation_rate=(Options(policy={**mikey.GCM_POLICY, 6: 8}), "mikey.policy"),
    no_initiator=(Options(omit_roles=(1,)), "mikey.identity"),
    no_kms=(Options(omit_roles=(6, 7)), "mikey.identity"),
    uid_as_uri=(Options(hidden=True, hidden_roles=(1, 2)), "mikey.identity"),
    terminated_kms=(Options(kms_terminator=b"\0"), "mikey.identity"),
    clear_parameters=(Options(Parameters(form="clear")), "mikey.parameters"),
    damaged_parameters=(Options(Parameters(text="unproven", form="damaged")), "mikey.parameters"))
def test_a_message_outside_the_profile_is_still_read(make_lab, case):
    lab, (options, finding) = make_lab(), case
    frame = lab.register(lab.user("alice"), options)
    seen = yield lab.key_table(rands=False)
    assert seen.findings(frame, notes=False) == {finding}
    assert seen[frame]["mcx.mikey.rand"] == [lab.keys[0].rand]
    assert "unproven" not in seen[frame]["mcx.mikey.text"]


@stage.each(["pck-in-register", "csk-in-sdp", "csk-in-gktp"])
def test_a_key_in_the_wrong_carrier(make_lab, case):
    lab = make_lab(protect_xml=False)
    alice, bob = lab.users("alice", "bob")
    if case == "pck-in-register":
        alice.csk = lab.key(Purpose.PCK)
        frame = lab.register(alice)
    elif case == "csk-in-sdp":
        frame = private_call(lab, alice, bob, pck=lab.key(Purpose.CSK)).legs[alice].invite
    else:
        frame = lab.deliver(lab.group(), alice, alice.csk)
    seen = yield
    assert seen.findings(frame) == {"mikey.wrong_carrier"}


@stage.scene(in_the_header=lambda wire: wire[:7], in_an_identity=lambda wire: wire[:50],
             in_the_signature=lambda wire: wire[:-1],
             unknown_payload=lambda wire: wire[:10] + b"\x63" + wire[11:],
             too_many_sessions=lambda wire: wire[:8] + b"\xff\x00" + wire[10:])
def test_a_message_that_cannot_be_parsed_spares_the_next(make_lab, damage):
    lab = make_lab()
    alice, group = lab.user("alice"), lab.group()
    broken, good = (lab.i_message(key, lab.gms, alice, Options(Parameters((group.uri,))))
                    for key in (lab.key(Purpose.GMK), group.gmk))
    frame = lab.notify(alice, bodies.group_keys(group.uri, [broken._replace(wire=damage(broken.wire)), good]))
    packet = use(lab, group.gmk, alice)
    seen = yield lab.key_table(rands=False)
    assert seen.findings(frame, notes=False) == {"mikey.malformed"}
    seen.assert_opened(packet)


@stage.scene
def test_a_table_key_that_is_not_the_one_delivered(make_lab):
    lab = make_lab()
    alice = lab.user("alice")
    frame = lab.download(alice.csk, alice, Options(Parameters(text="unproven")))
    seen = yield rows(replace(alice.csk, secret=bytes(16)).row(rand=False))
    assert seen[frame]["mcx.mikey.text"] == []
    assert seen.findings(frame)
