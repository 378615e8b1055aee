"""MCData over MSRP: putting chunks together, and what is said when that cannot be done."""
# SPDX-License-Identifier: GPL-2.0-or-later
from dataclasses import replace

import pytest
from checking import check_lab
from harness import column, fields, stock_tshark, tshark
from mcxgen import Conversation, Lab, MsrpLeg, mime
from mcxgen.mcdata import data_payload, part, protected
from mcxgen.mime import Part
from mcxgen.transfers import file_part

LONG = "Meet at the north gate. " * 200


class Session:
    """Alice has opened a session of short data to a group."""

    def __init__(self, signalled=True, **options):
        self.lab = Lab(encapsulate=False)
        self.alice, self.bob = self.lab.users("alice", "bob")
        self.group = self.lab.group()
        self.lab.sign_in(self.group, self.alice, self.bob)
        self.leg = MsrpLeg(self.lab, self.alice, **options)
        if signalled:
            self.leg.set_up(self.alice, self.group.uri, "group-sds")

    def message(self, text, key=None):
        signalling = protected(self.lab, self.alice.csk, Conversation(self.lab).signalling())
        payload = protected(self.lab, key or self.group.gmk, data_payload(text))
        return mime.body([part("signalling", signalling), part("payload", payload)])

    def chunks(self, text, **options):
        return self.leg.chunks(self.alice, self.message(text), **options)

    def shown(self, folder, *arguments):
        saved = self.lab.save(folder)
        frames = fields(saved.capture, ["mcx.data.text", "mcx.finding"], *arguments, keys=saved.keys)
        return [[value for frame in frames for value in frame[name]] for name in frames[0]]


@pytest.mark.parametrize("options", [{}, {"port": 7777}, {"port": 7777, "signalled": False}, {"tls": True},
                                     {"tls": True, "port": 7777}], ids=str)
def test_chunks_are_put_together_on_any_port(tmp_path, passes, options):
    session = Session(**options)
    session.leg.send(session.alice, Part("", b""))
    session.leg.send(session.alice, session.message("Short"))
    session.leg.send(session.alice, session.message(LONG))
    assert session.shown(tmp_path, *passes) == [["Short", LONG], []]
    done = check_lab(session.lab, tmp_path).expect(0)
    assert [(item["text"], item["result"]) for item in done.json["data"]] == [
        ("Short", "accepted"), (LONG, "accepted")]


@pytest.mark.parametrize("segment", [1, 7, 100, 1400])
def test_tcp_may_cut_and_join_anywhere(tmp_path, passes, segment):
    session = Session()
    stream = b"".join(session.chunks("One", size=150) + session.chunks("Two")
                      + session.chunks("Six", size=99))
    for start in range(0, len(stream), segment):
        session.leg.write(session.alice, stream[start:start + segment])
    assert session.shown(tmp_path, *passes) == [["One", "Two", "Six"], []]


def test_chunks_out_of_order_and_of_two_messages(tmp_path, passes):
    session = Session()
    first, second = session.chunks(LONG, total=False), session.chunks(LONG.upper())
    for chunk in (first[2], second[0], first[0], second[1], second[2], first[1]):
        last = session.leg.write(session.alice, chunk)
    assert session.shown(tmp_path, *passes) == [[LONG.upper(), LONG], []]
    links = column(tmp_path / "capture.pcap", "mcx.data.whole_in", "-2")
    assert links.count(str(last.number)) == 2


def test_end_line_of_another_transaction_is_content(tmp_path):
    session = Session()
    text = "a\r\n-------0123456789ab$\r\nMSRP 0123456789ab 200 OK\r\n"
    session.leg.send(session.alice, part("payload", data_payload(text)))
    assert check_lab(session.lab, tmp_path).expect(0).json["data"][0]["text"] == text


def test_call_outcome_and_ladder(tmp_path):
    session = Session()
    whole = session.leg.send(session.alice, session.message(LONG))
    session.leg.dialog.exchange("BYE")
    done = check_lab(session.lab, tmp_path, "--require-working").expect(0)
    [call], [item] = done.json["calls"], done.json["data"]
    assert (call["service"], call["outcome"]) == ("MCData", "worked")
    assert (item["sender"], item["receiver"], item["call"]) == (session.alice.uri, session.group.uri, 1)
    assert [(message["title"], message["at"]["frame"]) for message in call["messages"]
            if message["kind"] == "msrp"] == [("SEND", whole.number), ("200 to SEND", whole.number + 1)]
    assert f"text of {len(LONG)} octets: accepted" in done.html and "north gate" not in done.stdout


@pytest.mark.parametrize("statuses, outcome, results", [
    ([413], "failed", ["refused"]), ([200, 415], "degraded", ["accepted", "refused"]),
    ([0], "unknown", ["sent"])])
def test_what_the_receiver_answers(tmp_path, statuses, outcome, results):
    session = Session()
    for status in statuses:
        session.leg.send(session.alice, session.message(LONG), status=status)
    done = check_lab(session.lab, tmp_path).expect(0)
    assert done.json["calls"][0]["outcome"] == outcome
    assert [item["result"] for item in done.json["data"]] == results
    assert [found["side"] for found in done.findings("data.refused")] == [None] * results.count("refused")


@pytest.mark.parametrize("lost", ["chunk", "first segment", "later segment", "end", "range"])
def test_message_that_cannot_be_put_together_never_passes(tmp_path, lost):
    session = Session()
    chunks = session.chunks(LONG)
    if lost == "range":
        chunks[0] = chunks[0].replace(b"Byte-Range: 1-", b"Byte-Range: 0-")
    sent = [session.leg.write(session.alice, chunk) for chunk in chunks[:2 if lost == "end" else 3]
            if lost != "chunk" or chunk is not chunks[1]]
    if "segment" in lost:
        del session.lab.frames[session.lab.frames.index(sent[1]) - (lost == "first segment")]
    done = check_lab(session.lab, tmp_path).expect(2, "stayed closed")
    assert {found["side"] for found in done.findings("capture.truncated")} == {"capture"}
    assert done.json["calls"][0]["outcome"] == "unknown"


def test_aborted_message(tmp_path):
    session = Session()
    chunks = session.chunks(LONG)
    session.leg.write(session.alice, chunks[0] + chunks[1][:-3] + b"#\r\n")
    done = check_lab(session.lab, tmp_path).expect(0)
    assert (done.json["calls"][0]["outcome"], done.json["data"]) == ("failed", [])


def test_message_over_the_limit(tmp_path):
    session = Session()
    session.leg.write(session.alice, session.chunks(LONG)[1].replace(b"Range: 2049-", b"Range: 99999999999-"))
    assert "64 MiB" in check_lab(session.lab, tmp_path).expect(2).findings("capture.over_limit")[0]["text"]


@pytest.mark.parametrize("spoilt, side", [("payload", "client"), ("signalling", "server")])
def test_whose_fault_a_relayed_message_is(tmp_path, spoilt, side):
    session = Session(signalled=False)
    lab, leg = session.lab, MsrpLeg(session.lab, session.bob)
    leg.set_up(session.alice, session.group.uri, "group-sds")
    keys = {"signalling": session.bob.csk, "payload": session.group.gmk}
    for wrong in (None, spoilt):
        messages = {"signalling": Conversation(lab).signalling(), "payload": data_payload("x")}
        used = {kind: replace(key, secret=bytes(16)) if kind == wrong else key for kind, key in keys.items()}
        leg.send(lab.server,
                 mime.body([part(kind, protected(lab, used[kind], messages[kind])) for kind in keys]))
    [found] = check_lab(lab, tmp_path).expect(1).findings("data.auth_failed")
    assert (found["side"], found["sender"]) == (side, session.alice.uri if side == "client" else None)


@pytest.mark.parametrize("octets, size, is_told", [(6_000_000, 7_000_000, True), (900_000, 300_000, True),
                                                   (900_000, 300_000, False)])
def test_long_chunks(tmp_path, octets, size, is_told):
    session = Session()
    content = session.lab.random.randbytes(octets)
    file = file_part(session.lab, session.group.gmk, content)
    chunks = session.leg.chunks(session.alice, file, size, longest_told=size * is_told)
    session.leg.write(session.alice, b"".join(chunks))
    check_lab(session.lab, tmp_path, "--data", tmp_path / "out").expect(0)
    assert (tmp_path / "out/message1.bin").read_bytes() == content


def test_chunk_over_the_limit(tmp_path):
    session = Session()
    session.leg.send(session.alice, file_part(session.lab, None, bytes(4_300_000)), size=5_000_000)
    assert "4 MiB" in check_lab(session.lab, tmp_path).expect(2).findings("capture.over_limit")[0]["text"]


def test_decode_as_still_reaches_mcx(tmp_path):
    session = Session(port=7777)
    session.leg.send(session.alice, session.message(LONG))
    assert session.shown(tmp_path, "-d", "tcp.port==7777,msrp") == [[LONG], []]


@pytest.mark.parametrize("port", [2855, 7777])
def test_msrp_of_others_is_left_alone(tmp_path, passes, port):
    lab = Lab(encapsulate=False)
    alice = lab.user("alice")
    leg = MsrpLeg(lab, alice, port)
    leg.send(alice, Part("text/plain", LONG.encode()))
    leg.send(alice, Part("application/octet-stream", b"abc"))
    capture = lab.save(tmp_path).capture
    for options in ([], ["-V"]):
        stock = stock_tshark(capture, *passes, *options)
        assert "MSRP" in stock and tshark(capture, *passes, *options).stdout == stock
