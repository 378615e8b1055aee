"""Procedures from request to result, as TS 24.379 clauses 7 to 16 have them."""
# SPDX-License-Identifier: GPL-2.0-or-later
import pytest
from checking import Scene, check_lab
from harness import column, tshark
from mcxgen import Lab, Procedures, bodies

FIRE, POLICE, CHIEF = "sip:fire-1@example.org", "sip:police@example.org", "sip:chief@example.org"


class Desk(Procedures):
    def __init__(self, **options):
        super().__init__(Lab(encapsulate=False, **options))
        self.alice, self.bob = self.lab.users("alice", "bob")
        self.group = self.lab.group()

    def stay_alive(self):
        self.lab.wait(40)
        self.lab.dialog(self.lab.server, self.alice).exchange("OPTIONS")


def listed(done, *left_out):
    return [(each["kind"], each["subject"], each["result"]) for each in done.json["procedures"]
            if each["kind"] not in ("subscription", "authorisation", *left_out)]


@pytest.mark.parametrize("protect_xml", [True, False])
def test_each_publish_is_the_whole_list(tmp_path, protect_xml):
    desk = Desk(protect_xml=protect_xml)
    desk.sign_in(desk.alice)
    desk.subscribe(desk.alice)
    desk.subscribe(desk.alice, aliases=True)
    first = desk.publish(desk.alice, FIRE, POLICE)
    desk.notify(desk.alice, {FIRE: "affiliating", POLICE: "affiliating"})
    desk.notify(desk.alice, {FIRE: "affiliated"})
    desk.publish(desk.alice, CHIEF, aliases=True)
    desk.notify(desk.alice, {CHIEF: "activated"}, aliases=True)
    desk.lab.wait(60)
    desk.publish(desk.alice)
    desk.notify(desk.alice, {})
    done = check_lab(desk.lab, tmp_path).expect(0)
    assert listed(done) == [("affiliation", FIRE, "succeeded"), ("affiliation", POLICE, "refused"),
                            ("alias", CHIEF, "succeeded"), ("deaffiliation", FIRE, "succeeded"),
                            ("deaffiliation", POLICE, "succeeded")]
    assert [finding["side"] for finding in done.findings("procedure.refused")] == ["server"]
    lines = tshark(tmp_path / "capture.pcap", keys=tmp_path / "keys.txt").stdout.splitlines()
    assert lines[first.number - 1].endswith("[alice affiliates to fire-1]")


def test_refusal_says_what_its_code_means(tmp_path):
    desk = Desk()
    request = desk.publish(desk.alice, FIRE, POLICE, status=486, code=102)
    done = check_lab(desk.lab, tmp_path, "--require-working").expect(1, "required to work")
    assert [each["warning"] for each in done.json["procedures"]] == [102, 102]
    finding, = done.findings("procedure.refused")
    assert "too many affiliations" in finding["text"] and finding["first"]["frame"] == request.number + 1
    saved = (tmp_path / "capture.pcap", tmp_path / "keys.txt")
    assert column(saved[0], "mcx.warning", keys=saved[1]) == ["102"]
    assert column(saved[0], "mcx.receiver", keys=saved[1]) == ["server", desk.alice.uri]
    assert "too many affiliations" in tshark(saved[0], keys=saved[1]).stdout


def test_denial_counts_only_if_no_later_notify_is_missing(tmp_path):
    desk = Desk()
    desk.subscribe(desk.alice)
    desk.publish(desk.alice, FIRE)
    desk.notify(desk.alice, {})
    desk.lab.frames.remove(desk.notify(desk.alice, {FIRE: "affiliated"}))
    desk.stay_alive()
    done = check_lab(desk.lab, tmp_path).expect(0)
    assert listed(done) == [("affiliation", FIRE, "unknown")]
    assert done.findings("procedure.refused") == []


@pytest.mark.parametrize("goes_on, subscribed, result, sides, status", [
    (True, True, "unanswered", ["server"], 1), (True, False, "unanswered", [None], 1),
    (False, True, "unknown", [], 2)])
def test_no_notify_confirms(tmp_path, goes_on, subscribed, result, sides, status):
    desk = Desk()
    if subscribed:
        desk.subscribe(desk.alice)
    desk.publish(desk.alice, FIRE)
    if goes_on:
        desk.stay_alive()
    done = check_lab(desk.lab, tmp_path, "--require-working").expect(status)
    assert listed(done) == [("affiliation", FIRE, result)]
    assert [finding["side"] for finding in done.findings("procedure.unanswered")] == sides
    assert ("unless the capture missed" in done.stdout) == (sides == ["server"])


@pytest.mark.parametrize("transport, repeats, side",
                         [("udp", 10, "server"), ("udp", 0, None), ("tcp", 0, "server")])
def test_no_answer(tmp_path, transport, repeats, side):
    desk = Desk(sip=transport)
    request = desk.sign_in(desk.alice, status=0)
    for _ in range(repeats):
        desk.lab.wait(3)
        desk.lab.net.add(request)
    desk.stay_alive()
    done = check_lab(desk.lab, tmp_path).expect(0)
    assert [each["result"] for each in done.json["procedures"]] == ["unanswered"]
    assert [finding["side"] for finding in done.findings("procedure.unanswered")] == [side]


@pytest.mark.parametrize("tries_again, result", [(True, "succeeded"), (False, "refused")])
def test_challenge_is_a_result_only_if_it_is_not_met(tmp_path, tries_again, result):
    desk = Desk()
    dialog = desk.lab.dialog(desk.alice, desk.lab.server)
    for status in (401, 200)[:1 + tries_again]:
        desk.ask(dialog, "REGISTER", [bodies.info(None, access_token="a.b.c")], status=status)
    desk.stay_alive()
    procedure, = check_lab(desk.lab, tmp_path).json["procedures"]
    assert (procedure["kind"], procedure["result"]) == ("authorisation", result)


def test_later_141_shows_that_a_register_did_not_sign_in(tmp_path):
    desk = Desk()
    desk.lab.register(desk.alice)
    desk.publish(desk.alice, FIRE, status=404, code=141)
    assert [each["result"] for each in check_lab(desk.lab, tmp_path).json["procedures"]] == ["refused"] * 2


def test_what_a_server_sends_on_belongs_to_the_request(tmp_path):
    scene = Scene()
    procedures = Procedures(scene.lab)
    procedures.alert(scene.alice, scene.group, scene.bob)
    procedures.upgrade(scene.call, scene.alice)
    procedures.upgrade(scene.call, scene.alice, value=False)
    procedures.upgrade(scene.call, scene.bob, "imminentperil_ind", code=149)
    procedures.message(scene.bob, bodies.location(scene.lab.protector(scene.bob), 1, 2))
    procedures.message(scene.alice, bodies.regroup("create", POLICE), status=403, code=160)
    done = check_lab(scene.lab, tmp_path).expect(0)
    assert listed(done) == [("emergency_alert", FIRE, "succeeded"), ("emergency", FIRE, "succeeded"),
                            ("emergency", FIRE, "succeeded"), ("imminent_peril", FIRE, "refused"),
                            ("location", None, "succeeded"), ("regroup", POLICE, "refused")]
    alert = next(each for each in done.json["procedures"] if each["kind"] == "emergency_alert")
    assert [message["receiver"] for message in alert["messages"] if message["title"] == "MESSAGE"] == [
        "server", scene.bob.uri, scene.alice.uri]
    for_bob = check_lab(scene.lab, tmp_path, "--user", scene.bob.uri)
    assert "regroup" not in [kind for kind, *_ in listed(for_bob)]
