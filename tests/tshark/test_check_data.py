"""The texts and files of MCData in the reports and exports, with what became of each."""
# SPDX-License-Identifier: GPL-2.0-or-later
import hashlib

import pytest
from checking import check_lab
from harness import tshark
from mcxgen import Conversation, FileServer, Lab, MsrpLeg, Purpose, bodies, mcdata, sdp
from mcxgen.transfers import file_part


class Chat:
    def __init__(self):
        self.lab = Lab(encapsulate=False)
        self.alice, self.bob, self.carol = self.lab.users("alice", "bob", "carol")
        self.group = self.lab.group()
        self.lab.sign_in(self.group, self.alice, self.bob, self.carol)
        self.talk = Conversation(self.lab)

    def data(self, folder, *arguments, status=0, table=None):
        return check_lab(self.lab, folder, *arguments, table=table).expect(status).json["data"]


def results(item):
    return item["result"], {each["user"][4:-12]: each["detail"] or each["result"]
                            for each in item["recipients"]}


def written(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*")}


def test_each_message_stands_once_for_all_its_hops(tmp_path):
    chat, text = Chat(), 'Süd "gate"\n<b>\u202e\\'
    for _ in range(2):
        chat.talk.to_group(chat.alice, chat.group, text, chat.bob, chat.carol)
    chat.talk.to_user(chat.bob, chat.alice, "For you")
    chat.talk.off_network(chat.carol, chat.group, "No network")
    items = chat.data(tmp_path, "--data", tmp_path / "out")
    assert [(item["sender"], item["receiver"], item["text"], item["transport"]) for item in items] == [
        *[(chat.alice.uri, chat.group.uri, text, "SIP")] * 2,
        (chat.bob.uri, chat.alice.uri, "For you", "SIP"),
        (chat.carol.uri, chat.group.uri, "No network", "MONP")]
    assert (items[0]["size"], items[0]["sha256"]) == (len(text.encode()),
                                                      hashlib.sha256(text.encode()).hexdigest())
    assert results(items[0]) == ("accepted", {"bob": "accepted", "carol": "accepted"})
    assert results(items[3]) == ("sent", {})
    assert written(tmp_path / "out") == {f"message{number}.txt": item["text"].encode()
                                         for number, item in enumerate(items, 1)}
    page = check_lab(chat.lab, tmp_path).html
    assert "&lt;b&gt;\\xe2\\x80\\xae" in page and "\u202e" not in page
    for_carol = chat.data(tmp_path, "--user", chat.carol.uri)
    assert [item["text"] for item in for_carol] == [text, text, "No network"]


@pytest.mark.parametrize("reports, expected", [
    ({"bob": [mcdata.DELIVERED]}, ("accepted", {"bob": "Delivered", "carol": "accepted"})),
    ({"bob": [mcdata.DELIVERED, mcdata.READ], "carol": [mcdata.UNDELIVERED, mcdata.DELIVERED]},
     ("delivered", {"bob": "Read", "carol": "Delivered"})),
    ({"bob": [mcdata.UNDELIVERED]}, ("undelivered", {"bob": "Undelivered", "carol": "accepted"})),
])
def test_dispositions(tmp_path, reports, expected):
    chat = Chat()
    chat.talk.to_group(chat.alice, chat.group, "Earlier", chat.bob)
    chat.talk.to_group(chat.alice, chat.group, "Go", chat.bob, chat.carol)
    for name, dispositions in reports.items():
        for disposition in dispositions:
            chat.talk.confirm(getattr(chat, name), chat.alice, disposition)
    has_failed = expected[0] == "undelivered"
    done = check_lab(chat.lab, tmp_path, "--require-working").expect(int(has_failed))
    earlier, item = done.json["data"]
    assert ("was undelivered (sip:bob@example.org: Undelivered" in done.stdout) == has_failed
    assert (results(earlier), results(item)) == (("accepted", {"bob": "accepted"}), expected)


def test_closed_message_is_listed_without_content(tmp_path):
    chat = Chat()
    chat.talk.to_group(chat.alice, chat.group, "Secret", chat.bob)
    table = "".join(row for row in chat.lab.key_table().splitlines(True) if not row.startswith("GMK"))
    done = check_lab(chat.lab, tmp_path, "--data", tmp_path / "out", table=table).expect(2)
    [item] = done.json["data"]
    assert (item["closed"], item["text"], item["sha256"], item["sender"]) == (True, None, None,
                                                                              chat.alice.uri)
    assert "Wrote 0 files" in done.stdout and "<RAND>" not in done.stdout


@pytest.mark.parametrize("name, kept", [("map.png", "map.png"), ("../../etc/pass wd", "_.__._etc_pass_wd"),
                                        ("C:\\con.", "C__con_")])
@pytest.mark.parametrize("is_protected", [True, False])
def test_file_by_msrp(tmp_path, name, kept, is_protected):
    chat = Chat()
    lab, content = chat.lab, b"BM" + chat.lab.random.randbytes(130_000)
    file = file_part(lab, chat.group.gmk if is_protected else None, content)
    signalling = mcdata.part("signalling", chat.talk.signalling(mcdata.FILE_SIGNALLING))
    for user, sender in ((chat.alice, chat.alice), (chat.bob, lab.server)):
        leg = MsrpLeg(lab, user)
        leg.set_up(chat.alice, chat.group.uri, "group-fd", [signalling], name)
        leg.send(sender, file, size=50_000)
    chat.talk.confirm(chat.bob, chat.alice, mcdata.DOWNLOAD_COMPLETED, mcdata.FILE_NOTIFICATION)
    [item] = chat.data(tmp_path, "--data", tmp_path / "out")
    assert (item["kind"], item["name"], item["sender"], item["size"]) == ("file", name, chat.alice.uri,
                                                                          len(content))
    assert results(item) == ("delivered", {"bob": "Download completed"})
    assert written(tmp_path / "out") == {f"message1-{kept}": content}

    tshark(tmp_path / "capture.pcap", "-2", "-q", "--export-objects", f"mcx,{tmp_path}/objects",
           keys=tmp_path / "keys.txt")
    assert [(name.split("-", 2)[2], octets) for name, octets in written(tmp_path / "objects").items()] == [
        (kept, content)] * 2


@pytest.mark.parametrize("fault, status", [("changed", 1), ("payload missing", 2), ("cut", 2)])
def test_damaged_file_is_never_written(tmp_path, fault, status):
    chat = Chat()
    file = file_part(chat.lab, chat.group.gmk, bytes(130_000))
    one, octets = 60_000 + 51, file.content
    octets = {"changed": octets[:-1] + bytes([octets[-1] ^ 1]), "cut": octets[:-1],
              "payload missing": octets[:one] + octets[2 * one:]}[fault]
    leg = MsrpLeg(chat.lab, chat.alice)
    leg.set_up(chat.alice, chat.group.uri, "group-fd")
    leg.send(chat.alice, file._replace(content=octets), size=50_000)
    [item] = chat.data(tmp_path, "--data", tmp_path / "out", status=status)
    assert item["closed"] and written(tmp_path / "out") == {}


@pytest.mark.parametrize("is_protected", [True, False])
@pytest.mark.parametrize("seen, status, result", [("both", 200, "delivered"), ("download", 200, "delivered"),
                                                  ("both", 404, "undelivered")])
def test_file_by_http(tmp_path, is_protected, seen, status, result):
    chat = Chat()
    lab, content, server = chat.lab, chat.lab.random.randbytes(5000), FileServer(chat.lab)
    file = file_part(lab, lab.key(Purpose.PCK) if is_protected else None, content)
    start = len(lab.frames)
    url = server.upload(chat.alice, file)
    other = server.upload(chat.carol, file_part(lab, None, b"other"), 413)
    if seen == "download":
        del lab.frames[start:]
    chat.talk.offer(chat.alice, chat.bob, url, "plan.pdf")
    server.download(chat.bob, url, status)
    server.download(chat.carol, other)
    *refused, item = chat.data(tmp_path, "--data", tmp_path / "out")
    assert (item["url"], item["sender"], item["receiver"]) == (url, chat.alice.uri, chat.bob.uri)
    assert results(item) == (result, {"bob": f"HTTP {status}"})
    assert written(tmp_path / "out")[f"message{len(refused) + 1}-plan.pdf"] == content
    assert [(each["result"], each["status"]) for each in refused] == [("refused", 413)] * (seen == "both")


def test_offer_whose_transfer_is_not_captured(tmp_path):
    chat = Chat()
    chat.talk.offer(chat.alice, chat.bob, "https://files.example.org/1", "plan.pdf")
    done = check_lab(chat.lab, tmp_path).expect(0)
    assert done.json["data"][0]["sha256"] is None and "whose transfer is not in the capture" in done.stdout


def test_ip_connectivity_is_named_and_not_judged(tmp_path):
    chat = Chat()
    lab, dialog = chat.lab, chat.lab.dialog(chat.alice, chat.lab.server)
    ends = [lab.ports(party.address).audio for party in (chat.alice, lab.server)]
    offer, answer = (sdp.description(end.address, [f"m=application {end.port} udp MCDATA",
                                                   "a=fmtp:MCDATA mcdata-ipconn-s-port=5000"])
                     for end in ends)
    info = bodies.info(None, "mcdata", request_type="one-to-one-ipconn", request_uri=chat.bob.uri)
    dialog.request("INVITE", [offer, info])
    dialog.respond(200, [answer])
    dialog.request("ACK")
    lab.net.udp(*ends, bytes.fromhex("00000800") + lab.frames[0].packet[:60])
    done = check_lab(lab, tmp_path).expect(0)
    assert [found["id"] for found in done.json["findings"]] == ["data.ip_connectivity"]
    assert done.json["calls"][0]["outcome"] == "unknown" and "tunnels IP" in done.json["calls"][0]["remark"]
