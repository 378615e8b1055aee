"""What the reports of mcx-check hold, and what they must not."""
# SPDX-License-Identifier: GPL-2.0-or-later
import base64
import hashlib
from datetime import datetime
from html.parser import HTMLParser

from checking import Checked, Scene, check_lab
from harness import tshark
from mcxgen import Call, Lab, Purpose, Style, bodies
from scenes import bare_call

HOSTILE = "</i><script>alert(1)</script><img/src=x>\"'&amp;\\]]>%s"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.elements, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data

    def of_class(self, name):
        return [attributes for _, attributes in self.elements if name in attributes.get("class", "").split()]


def secrets_of(lab):
    senders = {frame.protected.sender for frame in lab.frames if frame.protected}
    octets = ([key.secret for key in lab.keys] + [sender.master_key for sender in senders]
              + [sender.master_salt for sender in senders])
    return ([secret.hex() for secret in octets] + [secret.hex(":") for secret in octets]
            + [base64.b64encode(secret).decode().lower()[:14] for secret in octets] + ["token-of-"])


def test_report_is_a_test_record(tmp_path):
    scene = Scene()
    lab, call = scene.lab, scene.call
    request, grant = call.request(scene.alice), call.grant(scene.alice)
    old_key, before = scene.group.gmk, call.talk(scene.alice, 3)
    scene.group.gmk = lab.key(Purpose.GMK)
    after, release = call.talk(scene.alice, 4), call.release(scene.alice)
    call.idle()
    call.hang_up()
    lab.wait(5)
    refused = Call(lab, scene.group)
    refused.invite(scene.bob,
                   parts=[bodies.info(None, "mcptt", "prearranged", request_uri="sip:ems@example.org")])
    refused.answer(scene.bob, 403)
    done = check_lab(lab, tmp_path).expect(0)

    first, second = done.json["calls"]
    assert (first["group"], first["sip_status"], second["sip_status"]) == (scene.group.uri, 200, 403)
    burst, = first["bursts"]
    assert [burst[name]["frame"]
            for name in ("request", "grant", "first_media", "last_media", "release")] == [
        frame.number for frame in (request, grant, before[0], after[-1], release)]
    assert (burst["talker"], burst["packets"]) == (scene.alice.uri, 7)
    assert datetime.fromisoformat(burst["grant"]["time"]).timestamp() == grant.time
    assert [(change["at"]["frame"], change["old_key_id"], change["key_id"])
            for change in first["key_changes"]] == [
        (after[0].number, f"0x{old_key.id:08x}", f"0x{scene.group.gmk.id:08x}")]

    digest = hashlib.sha256((tmp_path / "capture.pcap").read_bytes()).hexdigest()
    properties = {entry.get("name"): entry.get("value") for entry in done.junit.iter("property")}
    assert properties["capture.1.sha256"] == digest == done.json["captures"][0]["sha256"]
    assert properties["mcx.version"] == done.json["versions"]["plugin"]
    page = Page(done.html)
    assert digest in page.text and "SIP 403" in page.text and "SIP 403" in done.stdout
    titles = [mark.get("title", "") for name in ("held", "change") for mark in page.of_class(name)]
    assert any(f"holds the floor: frames {grant.number} to {release.number}" in title for title in titles)
    assert f"Replaces GMK 0x{old_key.id:08x} in frame {after[0].number}" in titles


def test_findings_are_counted_not_listed(tmp_path):
    scene = Scene()
    scene.call.request(scene.alice)
    scene.call.grant(scene.alice)
    frames = scene.call.talk(scene.alice, 300, relay=False)
    for frame in frames[10:]:
        frame.packet = frame.packet[:45] + bytes([frame.packet[45] ^ 1]) + frame.packet[46:]
    finding, = check_lab(scene.lab, tmp_path).expect(1).findings("srtp.auth_failed")
    assert (finding["count"], finding["last"]["frame"]) == (290, frames[-1].number)
    assert [entry["frame"] for entry in finding["frames"]] == [frame.number for frame in frames[10:18]]
    records = tshark(tmp_path / "capture.pcap", "-2", "-q", "-z", "mcx,records",
                     keys=tmp_path / "keys.txt").stdout
    assert len(records.splitlines()) < 100


def test_missing_answer_names_who_owes_it(tmp_path):
    scene = Scene()
    for user in (scene.alice, scene.bob):
        scene.call.request(user)
        scene.call.grant(user, ack=True)
        scene.call.talk(user)
        scene.call.release(user)
        scene.call.idle()
    scene.lab.wait(10)
    scene.call.hang_up()
    done = check_lab(scene.lab, tmp_path).expect(0, "2 warnings")
    for user, finding in zip((scene.alice, scene.bob), done.findings("floor.missing_ack"), strict=True):
        assert finding["destination"].startswith(user.address) and f") to {user.uri} (" in done.stdout


def test_no_secret_in_reports_or_records(tmp_path):
    scene = Scene(Lab())
    scene.alice.style = Style(salt_in_front=True)
    frames = scene.call.burst(scene.alice)
    saved = scene.lab.save(tmp_path)
    done = Checked(saved.capture, "--keys", saved.kms, "-o", "mcx.show_keys:TRUE", "--audio",
                   tmp_path / "audio",
                   "--export-keys", tmp_path / "exported", "--decrypted", tmp_path / "plain").expect(1)
    records = tshark(saved.capture, "-2", "-q", "-z", "mcx,records", keys=saved.kms).stdout
    assert "salt" in records and "\tkey_row" not in records
    for secret in secrets_of(scene.lab) + [frames[0].protected.plaintext[12:].hex()]:
        assert secret not in (done.everything + records).lower()


def test_hostile_text_stays_text(tmp_path):
    lab = Lab(encapsulate=False)
    alice, bob = lab.users("alice", "bob")
    call = bare_call(lab, lab.group(), alice, bob)
    # The name travels in floor control, which takes any octets.
    alice.uri = f"sip:../../{HOSTILE}\x1b[2J\t\n@example.org"
    alice.style = Style(roc_rate=0)
    call.burst(alice, 20)
    saved = lab.save(tmp_path)
    name = saved.capture.rename(tmp_path / (HOSTILE.replace("/", "") + "\x07\udcff.pcap"))
    saved.keys.write_text("".join(key.row() + ' name="<script>"\n' for key in lab.keys))
    done = Checked(name, "--keys", saved.keys, "--audio", tmp_path / "audio").expect(1)

    page = Page(done.html)
    assert HOSTILE in page.text and HOSTILE in "".join(done.junit.itertext())
    assert HOSTILE in done.findings("deviation.no_roc")[0]["sender"]
    assert done.json["captures"][0]["path"].endswith("%s\\x07\\xff.pcap")
    assert not {"script", "img", "link", "iframe"} & {tag for tag, _ in page.elements}
    assert {name for _, attributes in page.elements for name in attributes} <= {
        "lang", "charset", "http-equiv", "content", "name", "class", "id", "style", "title", "href", "open"}
    assert not set(done.everything) & set("\x1b\x07\t")
    assert [path.parent for path in tmp_path.rglob("*.wav")] == [tmp_path / "audio"]

    targets = {attributes["id"] for _, attributes in page.elements if "id" in attributes}
    links = {attributes["href"] for _, attributes in page.elements if "href" in attributes}
    assert links and links <= {f"#{target}" for target in targets}
